"""Measurements, and the model's values for them under other constants."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from slugsim._case.constants_file import SPANNED
from slugsim._case.setup import Setup
from slugsim._closures.selection import Selection
from slugsim._errors import InputError, Notice, SolveError, suggest
from slugsim._flow.point import Constants
from slugsim._io import clock
from slugsim._io.table_files import read_table
from slugsim._io.tables import Table, key
from slugsim._jit import Array
from slugsim._jobs.points import points_in, solve_rows
from slugsim._model.line import Line
from slugsim._model.schedule import SchedulePoint
from slugsim._sizing.risers import severe_slugging
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.profile import profile_of
from slugsim._steady.system import settled
from slugsim._study.design import design_of
from slugsim.analysis._episodes import find_episodes

# The kind of each quantity's unit; none for a holdup.
AT_POINTS = {
    "pressure_gradient": "pressure gradient", "mean_holdup": "", "slug_holdup": "",
    "translational_velocity": "velocity", "frequency": "frequency", "slug_length": "length",
}  # fmt: skip
OF_LINES = {
    "inlet_pressure": "pressure",
    "outlet_temperature": "temperature",
    "liquid_inventory": "volume",
}
_OF_SLUGS = ("slug_holdup", "translational_velocity", "frequency", "slug_length")


@dataclass(frozen=True)
class Evidence:
    """The measurements, as columns in SI, with a function that predicts them.

    A missing value is NaN. An inlet pressure is stored as the pressure drop.
    """

    measured: dict[str, Array]
    predict: Callable[[Mapping[str, float]], dict[str, Array]]
    start: Constants
    # gives the flow conditions of the rows in a mask
    conditions: Callable[[Array], dict[str, Array]]
    notices: list[Notice]
    runs: Array  # rows of one run share their errors, so they are left out together


def _holdups(table: Table, column: int) -> Array:
    unit, values = table.units[column], table.numbers(column)
    values = values / 100 if unit == "%" else values
    if unit not in ("", "-", "1", "%") or np.any((values < 0) | (values > 1)):
        raise InputError(f"{table.source}: {table.names[column]} runs from 0 to 1, or takes [%].")
    return values


def _measured(table: Table, kinds: Mapping[str, str]) -> dict[str, Array]:
    found, known = {}, [f"measured_{name}" for name in kinds]
    for k, header in enumerate(map(key, table.names)):
        if not header.startswith("measured_"):
            continue
        if (name := header.removeprefix("measured_")) not in kinds:
            other = "needs --case." if name in OF_LINES else "is for points, with no --case."
            advice = (
                other if name in AT_POINTS | OF_LINES else f"is unknown. {suggest(header, known)}"
            )
            raise InputError(f"{table.source}: {header} {advice}")
        if name in found:
            raise InputError(f"{table.source}: two columns are {header}. Remove one.")
        found[name] = table.measure(k, kinds[name]).value if kinds[name] else _holdups(table, k)
        if name != "pressure_gradient" and np.any(found[name] < 0):
            raise InputError(f"{table.source}: {header} has a value below zero.")
    if not found:
        raise InputError(f"{table.source}: nothing is measured. Add any of {', '.join(known)}.")
    return found


def _runs(table: Table) -> Array:
    if (column := table.find("run")) is None or table.text(column).nunique() < 3:
        return np.arange(len(table.frame))
    return np.unique(table.text(column).to_numpy(str), return_inverse=True)[1]


def of_points(path: Path) -> Evidence:
    """Read measurements from a table of points.

    A row that measures a slug is solved as slug flow, whatever the map says.
    """
    table = read_table(path, keep_text=True)
    measured, (values, faults) = _measured(table, AT_POINTS), points_in(table, False)
    seen = np.zeros(len(table.frame), bool)
    for name in set(_OF_SLUGS) & set(measured):
        seen |= measured[name] > 0

    def predict(constants: Mapping[str, float]) -> dict[str, Array]:
        found = {name: np.full(seen.size, np.nan) for name in measured}
        for slugs in np.unique(seen).tolist():
            rows, chosen = seen == slugs, replace(Constants(), **constants)  # type: ignore[arg-type]
            own, bad = ({n: v[rows] for n, v in part.items()} for part in (values, faults))
            columns = solve_rows(own, Selection.of(), chosen, slugs, bad)[0]
            for name in found:
                found[name][rows] = columns[name]
        return found

    def conditions(rows: Array) -> dict[str, Array]:
        return {name: values[name][rows] for name in SPANNED}

    return Evidence(measured, predict, Constants(), conditions, table.notices, _runs(table))


def _fed(point: SchedulePoint, constants: Constants) -> Line | SolveError:
    """A test's line with these constants, and the rates that its wells then give."""
    line = replace(point.line, constants=constants)
    if not (line.wells or line.vessel):
        return line
    try:
        line = settled(point._replace(line=line)).line
    except SolveError as error:
        return error
    return line if line.flows else SolveError("No well flows.")


def _slugging_rows(
    table: Table, marches: list[SteadySolution | SolveError], drops: Array | None
) -> list[Notice]:
    """A warning if the tests may not be steady: their pressure cycles, or their riser could."""
    why, columns = [], clock.time_columns(table)
    if drops is not None and columns and np.all(np.diff(time := clock.seconds(table, columns)) > 0):
        found = find_episodes(time, drops)
        count = sum(int(np.sum((time >= own.start) & (time <= own.end))) for own in found)
        why += [f"The measured pressure cycles through {count} rows."] * bool(count)
    risers = [isinstance(m, SteadySolution) and severe_slugging(profile_of(m)) for m in marches]
    if lines := table.frame.index[[bool(own and own.boe_possible) for own in risers]].tolist():
        listed = ", ".join(map(str, lines[:8])) + ", ..." * (len(lines) > 8)
        why.append(
            f"Severe slugging is possible in {len(lines)} rows (line {listed}), by Bøe's test."
        )
    advice = (
        "A line that cycles has another mean pressure than a steady one, and the constants would "
        "take up the difference. Leave those rows out, or match their record with --tags."
    )
    return [Notice("rows_slugging", " ".join([*why, advice]))] * bool(why)


def of_lines(path: Path, case: Setup) -> Evidence:
    """Read tests of a line from a table. Each row changes the case, as in a study's table."""
    measured = _measured(table := read_table(path, keep_text=True), OF_LINES)
    design = design_of(case.with_values({"study": {"table": str(path.resolve())}}))
    cases = [design.case.with_values(design.settings(run)) for run in range(design.runs)]
    if any(own.model.flow.inlet_pressure for own in cases):
        raise InputError(
            f"{case.source}: a test needs its rates and its outlet pressure. Remove "
            "flow.inlet_pressure, and give it as measured_inlet_pressure."
        )
    lines = [own.line for own in cases]
    if any((x.selection, x.constants) != (lines[0].selection, lines[0].constants) for x in lines):
        raise InputError(f"{path}: the tests of a calibration share their closures.")
    outlets = np.array([line.feed.outlet_pressure for line in lines])
    if "inlet_pressure" in measured:
        measured["inlet_pressure"] = measured["inlet_pressure"] - outlets

    def solved(constants: Mapping[str, float]) -> list[SteadySolution | SolveError]:
        chosen = replace(lines[0].constants, **constants)  # type: ignore[arg-type]
        trials = [_fed(own.schedule[0], chosen) for own in cases]
        marches = iter(march_lines([line for line in trials if isinstance(line, Line)]))
        return [next(marches) if isinstance(line, Line) else line for line in trials]

    def predict(constants: Mapping[str, float]) -> dict[str, Array]:
        rows = [
            (m.inlet_pressure - outlet, m.outlet_temperature, m.liquid_inventory)
            if isinstance(m, SteadySolution)
            else (np.nan,) * 3
            for m, outlet in zip(solved(constants), outlets, strict=True)
        ]
        return dict(zip(OF_LINES, np.array(rows).T, strict=True))

    def conditions(rows: Array) -> dict[str, Array]:
        marches = (m for m, used in zip(solved({}), rows, strict=True) if used)
        points = [profile_of(m).units.point for m in marches if isinstance(m, SteadySolution)]
        return {name: np.concatenate([getattr(p, name) for p in points]) for name in SPANNED}

    notices = [notice for notice in design.notices if notice.code != "label_columns"]
    labels = [a.key for a in design.axes if a.is_label and not key(a.key).startswith("measured_")]
    if labels:
        notices.append(Notice("label_columns", f"These change nothing: {', '.join(labels)}."))
    notices += _slugging_rows(table, solved({}), measured.get("inlet_pressure"))
    return Evidence(measured, predict, lines[0].constants, conditions, notices, _runs(table))
