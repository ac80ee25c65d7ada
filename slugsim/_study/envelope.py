"""The operating envelope of a line, and its cures in order of cost."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._case.case import Case, CaseLike, open_case
from slugsim._case.files import beside
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._case.writing import case_text
from slugsim._errors import InputError, Notice, announce, ranked, suggest
from slugsim._io import output
from slugsim._record import build, kind_of, stored
from slugsim._report.display import Display
from slugsim._results.contents import EnvelopeContents
from slugsim._results.searches import Cure, EnvelopeSummary
from slugsim._steady.profile import solve_line
from slugsim._study import envelope_map
from slugsim._study.answers import run_notices
from slugsim._study.axes import of_list
from slugsim._study.cures import Change, Cures, Tried, is_sound
from slugsim._study.design import Settings
from slugsim._study.envelope_map import Mapped, verdict_of
from slugsim._study.rows import Row
from slugsim._study.searches import pool_for, table_of

_VESSEL_VALVES = ("gas_valve", "liquid_valve", "water_valve")
_OTHER_SURGES = ("pigging_interval", "turndown", "ramp_from", "history", "surge_volume")
_USUAL_RUNS = 100
# Warnings that a verdict already gives, or that are about sizing. Each run's row still has them.
_IN_VERDICTS = (
    *("severe_slugging", "pressure_cycle", "flow_stopped", "controller_saturated", "vessel_trips"),
    *("vessel_floods", "vessel_too_small", "grid_not_checked", "no_slugs_arrive", "near_slug_flow"),
)
_HEADING = (
    "# A cure from `slugsim envelope`: {words}.\n"
    "# It is the case at its own rates, with no schedule, pigs or other controllers of the line.\n"
)


@dataclass(frozen=True, repr=False, eq=False)
class Envelope(EnvelopeContents):
    """What `envelope` returns. `table` has the runs of the map, and `summary` the cures."""

    _cases: Mapping[str, Setup] = field(default_factory=dict)

    @property
    def cures(self) -> list[Cure]:
        """The confirmed cures, cheapest first."""
        return [cure for cure in self.summary.cures if cure.confirmed]

    def case_of(self, name: str) -> Case:
        """The case of a confirmed cure, such as "choke"."""
        if name not in self._cases:
            raise InputError(f"'{name}' is not a confirmed cure. {suggest(name, self._cases)}")
        return Case(self._cases[name])

    def verdict_at(self, *point: Any) -> str:
        """The verdict of the run nearest to a point, which has a value for each axis of the map."""
        from slugsim._report.envelope_plots import nearest_verdicts, places_on

        axes, places = self.summary.axes, []
        if len(point) != len(axes):
            raise InputError(f"Give a value for each of {', '.join(a.column for a in axes)}.")
        for axis, value in zip(axes, point, strict=True):
            with about(axis.column):
                if kind_of(axis, "start").has_dimension:
                    value = of_list(axis.column, [value]).numbers[0]
                low, high = sorted(stored(axis)[end] for end in ("start", "end"))
                if not low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high):
                    raise InputError("the value is outside the map.")
                places.append(places_on(axis, np.array([value])))
        return str(nearest_verdicts(self, np.column_stack(places))[0])

    def to_dict(self) -> dict[str, Any]:
        """The content of `envelope.json`."""
        content = self.summary.to_dict() | {"case": self.case.to_dict()}
        return output.document(self.warnings, content)

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write `envelope.json`, `.csv` and `.png`, `report.html`, and the case of each cure."""
        from slugsim._report.envelope_page import write_envelope

        with output.result_folder(Path(folder)) as stage:
            output.write_json(stage / "envelope.json", self.to_dict())
            output.write_table(stage / "envelope.csv", self.table)
            for cure in self.cures:
                if cure.file:
                    text = case_text(self._cases[cure.name], Path(folder))
                    heading = _HEADING.format(words=cure.setting)
                    (stage / cure.file).write_text(heading + text, "utf-8")
            write_envelope(self, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        cures = ", ".join(cure.name for cure in self.cures) or "none"
        return f"Envelope of {self.case.name!r}: {self.summary.verdict}; cures: {cures}"


def held_still(case: Setup) -> tuple[Setup, list[Notice]]:
    """The case with nothing that changes in time, and a warning of what that leaves out.

    Only the run itself can then trip the vessel, and its drain does not follow the rate.
    """
    given, values = case.model, Settings(study=None, schedule=None, pigs=None)
    values |= {"sizing.pigging": False} | {f"sizing.{name}": None for name in _OTHER_SURGES}
    kept = [k for k, own in enumerate(given.controllers) if own.acts_on in _VESSEL_VALVES]
    values["controllers"] = [
        {name: item for name, item in case.tables["controllers"][k].items() if name != "schedule"}
        for k in kept
    ] or None
    for table in ("wells", "sources"):
        values |= {f"{table}.{k}.schedule": None for k in range(len(getattr(given, table)))}
    if given.sizing.vessel and given.sizing.drain_rate is None:
        solved = case.with_boundaries()
        drain = solved.sizing_for(solve_line(solved.line).march)[0].drain_rate
        values["sizing.drain_rate"] = f"{3600 * drain:.6g} m^3/h"
    left = {
        "the schedules": len(case.schedule) > 1,
        "the pigs": bool(given.pigs),
        "the estimated surge of pigging": bool(given.sizing.vessel and given.sizing.pigging),
        "the controllers of the line": len(kept) < len(given.controllers),
    } | {f"sizing.{name}": getattr(given.sizing, name) is not None for name in _OTHER_SURGES}
    names = " and ".join(name for name, had in left.items() if had)
    message = f"The map and the cures hold the case still at its start, and leave out {names}."
    return case.with_values(values), [Notice("input_ignored", message)] * bool(names)


def _cure(tried: Tried, steady_oil: float, file: str | None) -> Cure:
    row = tried.row or {}
    oil, stable, trips = (row.get(n, math.nan) for n in ("final_oil_rate", "stable", "trips"))
    return build(
        Cure,
        name=tried.name,
        setting=tried.change.words,
        confirmed=bool(row and tried.change.values),
        stable=bool(stable) if stable >= 0 else None,
        trips=int(trips) if trips >= 0 else None,
        swing=row.get("swing"),
        inlet_pressure=row.get("final_inlet_pressure"),
        oil_rate=oil,
        oil_deferred=steady_oil - oil,
        warnings=row.get("warnings", ""),
        file=file,
    )


def _cost(tried: Tried) -> tuple[float, ...]:
    """Trips first, then the oil, and with fixed rates the inlet pressure that they need."""
    if not (row := tried.row):
        return (math.inf,)
    costs = row["trips"], -row["final_oil_rate"], row["final_inlet_pressure"]
    return tuple(np.nan_to_num(costs).tolist())


def _gathered(
    setup: Setup,
    still: Setup,
    mapped: Mapped,
    uncured: Row,
    tried: list[Tried],
    runs: int,
    notices: list[Notice],
) -> Envelope:
    verdicts = np.array(list(map(verdict_of, mapped.rows)))
    if np.all(verdicts == "failed"):
        raise InputError(f"Every run of the map failed. The first: {mapped.rows[0]['reason']}")
    table = table_of(mapped.rows, mapped.columns | {"verdict": verdicts}, mapped.kinds)
    cases = {
        own.name: still.with_values(
            own.change.values | {"name": f"{own.name}: {setup.model.name}"[:200]}
        )
        for own in tried
        if own.row
    }
    files = {name: f"cure_{name}.toml" for name in cases}
    try:
        case_text(still, Path())
    except InputError as error:
        message = f"The cures have no files, since of the case {error} Use Envelope.case_of."
        files, notices = {}, [*notices, *[Notice("cure_not_written", message)] * bool(cases)]
    if not (cases or is_sound(uncured)):
        message = f"No single cure was confirmed. {uncured['reason']}".strip()
        notices = [*notices, Notice("no_cure_found", message)]
    oil = uncured["standard_oil_rate"] if still.line.wells else math.nan
    summary = build(
        EnvelopeSummary,
        axes=mapped.axes,
        verdict=verdict_of(uncured),
        steady_oil_rate=oil,
        uncured=_cure(Tried("none", Change({}, "the case as it stands"), uncured), oil, None),
        cures=[_cure(own, oil, files.get(own.name)) for own in sorted(tried, key=_cost)],
        runs=runs,
    )
    status = np.where(verdicts == "failed", "failed", "ok")
    of_runs = run_notices({**stored(table), "status": status}, notices)
    notices = [*notices, *(notice for notice in of_runs if notice.code not in _IN_VERDICTS)]
    return Envelope(setup.understood(), table, summary, ranked(notices), cases)


def envelope(
    case: CaseLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    vary: str | None = None,
    between: Sequence[Any] | None = None,
    rates: Sequence[float] | None = None,
    table: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    restart: bool = False,
    units: str = "si",
    progress: Callable[[float], None] | None = None,
) -> Envelope:
    """Map where the line is calm, cycles or trips its vessel, and rank the cures at its own rates.

    The map is over `rates`, two shares of the case's own (0.25 and 2), and over the key `vary`
    `between` two values (the choke's opening, or else the outlet's pressure). Or it is over a
    `table` of field life, by default that of `[study]`. The other arguments are those of `sweep`.
    """
    setup = open_case(case)
    Display(units)  # Refuse a misspelt system of units before the runs, not after.
    (still, left_out), study = held_still(setup), setup.model.study
    notices, chosen = [*setup.notices, *left_out], (vary, between, rates) != (None,) * 3
    if table is not None and chosen:
        raise InputError("A table sets the whole map. Leave out vary, between and rates.")
    if table is None and not chosen and study and study.table is not None:
        table = beside(setup.folder, study.table)
    mapping = (
        envelope_map.over_rate(still, (0.25, 2.0) if rates is None else rates, vary, between)
        if table is None
        else envelope_map.over_table(still, Path(table), notices)
    )
    cures, path = Cures(still), Path(folder) if folder else None
    with pool_for("envelope", still, True, path, workers, scheduler, restart, progress) as pool:
        searches = [cures.uncured(), *cures.searches(), mapping]
        (uncured, *tried, mapped), runs = pool.run(still, searches, True, _USUAL_RUNS)
        found = _gathered(setup, still, mapped, uncured, list(filter(None, tried)), runs, notices)
        if path:
            found.save(path, units=units)
    announce(found.warnings)
    return found
