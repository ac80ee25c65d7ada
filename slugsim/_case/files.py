"""The files that a case names: its route, its history, its composition and its hydrate curve."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from slugsim._errors import InputError, Notice, suggest
from slugsim._flow.route import Route
from slugsim._fluids.solids import HydrateCurve
from slugsim._sizing.surge import History
from slugsim._units import KINDS, measure

if TYPE_CHECKING:
    from slugsim._io.compositions import Analysis
    from slugsim._io.routes import Course
    from slugsim._io.survey_columns import Naming
    from slugsim._io.tables import Table

# For each column that a route file may have: its kind, its limits and its other names.
ALONG = {
    "diameter": ("length", 1e-3, 10.0, "inner_diameter internal_diameter inside_diameter bore"),
    "roughness": ("length", 0.0, 1e7, "wall_roughness"),
    "heat_transfer": ("heat transfer coefficient", 0.0, 1e6, "heat_transfer_coefficient u_value u"),
    "ambient_temperature": ("temperature", 10.0, 1500.0, "ambient sea_temperature"),
}


@dataclass(frozen=True, eq=False)
class Survey(Route):
    """A route whose file also says what the pipe is, from each distance on."""

    changes: tuple[tuple[float, dict[str, float]], ...] = ()


@dataclass(frozen=True)
class CompositionFile:
    """A composition that was read from a file."""

    analysis: "Analysis"


def beside(folder: Path, name: Any) -> Path:
    """Resolve a path in a case file against its folder. It may have been typed on Windows."""
    if not isinstance(name, str | Path):
        raise InputError("Give a file name, in quotes.")
    return folder / str(name).replace("\\", "/")


def _options(value: Any, **kinds: Any) -> dict[str, Any]:
    """Check a file's options, and return them as a dictionary.

    The value is a file's name alone, or a table with it and these keys. A list of names may be one
    name.
    """
    given = dict(value) if isinstance(value, Mapping) else {"file": value}
    for name, item in given.items():
        if name != "file" and name not in kinds:
            raise InputError(f"{name} is not a known key. {suggest(name, ['file', *kinds])}")
        if kinds.get(name) is list:
            given[name] = item = [item] if isinstance(item, str) else item
        texts = not isinstance(item, list) or all(isinstance(own, str) for own in item)
        if name != "file" and not (isinstance(item, kinds[name]) and texts):
            wanted = {bool: "true or false", dict: "a table"}.get(kinds[name], "a name in quotes")
            raise InputError(f"{name}: give {wanted}.")
    return given


def read_history(value: Any, folder: Path) -> tuple[History, list[Notice]]:
    """Read the outlet history that a case names.

    The value is a file's name, or a table with it and its `column`, `variable`, `position`,
    `branch` or `unit`.
    """
    from slugsim._io import history

    given = _options(value, column=list, variable=list, position=str, branch=str, unit=str)
    names = [*given.get("column", ()), *given.get("variable", ())]
    choice = history.Choice(names, *map(given.get, ("position", "branch", "unit")))
    time, liquid, notices = history.read_history(beside(folder, given.get("file")), choice)
    found = History.of_kind(time, liquid.value, liquid.kind)
    return replace(found, stock_tank=liquid.note == history.STOCK_TANK), notices


def read_composition(value: Any, folder: Path) -> tuple[CompositionFile, list[Notice]]:
    """Read a composition's file. The value is its name, or a table with that and a `column`."""
    from slugsim._io import compositions

    given = _options(value, column=str)
    found = compositions.read_composition(beside(folder, given["file"]), given.get("column"))
    return CompositionFile(found[0]), found[1]


def read_hydrate_curve(value: Any, folder: Path) -> tuple[HydrateCurve, list[Notice]]:
    """Read a hydrate curve from a file, or from pairs of a temperature and a pressure."""
    if isinstance(value, list | tuple):
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value):
            raise InputError('Give a file name, or pairs such as [["5 degC", "17 bara"], ...].')
        kelvin, pascals = (
            np.array([measure(pair[k], kind).value for pair in value])
            for k, kind in enumerate(("temperature", "pressure"))
        )
        return HydrateCurve.through(kelvin, pascals), []
    from slugsim._io.table_files import read_table

    table, columns = read_table(beside(folder, value)), []
    for kind in ("temperature", "pressure"):
        names = kind, f"hydrate_{kind}", kind[0], kind[:4], kind[:5], f"{kind[0]}_hyd"
        columns.append(table.measure(table.require(*names), kind).value)
    for line in table.frame.index[np.isnan(columns).any(axis=0)]:
        raise InputError(f"{table.source}, line {line}: a value is missing. Remove the row.")
    return HydrateCurve.through(*columns), table.notices


def _pipe_columns(table: "Table") -> dict[str, int]:
    found = {name: table.find(name, *others.split()) for name, (*_, others) in ALONG.items()}
    if found["diameter"] is None and (ids := table.find("id")) is not None and table.units[ids]:
        # Without a unit, "ID" names the point and is not an inner diameter.
        found["diameter"] = ids
    return {name: k for name, k in found.items() if k is not None and not table.missing(k).all()}


def _changes(
    table: "Table", columns: dict[str, int], course: "Course"
) -> list[tuple[float, dict[str, float]]]:
    """The distances at which a route file changes the pipe, each with its new values.

    An empty cell keeps the value above it.
    """
    starts, found = course.distance[:-1] - course.distance[0], dict[float, dict[str, float]]()
    for name, column in columns.items():
        (kind, low, high, _), last = ALONG[name], np.nan
        given = table.measure(column, kind).value
        values = given[np.maximum.accumulate(np.where(np.isnan(given), 0, np.arange(given.size)))]
        for k in np.flatnonzero(np.diff(course.distance) > 0).tolist():
            if (value := float(values[course.rows[k]])) == value and value != last:
                if not low <= value <= high:
                    place = f"{table.source}, line {table.frame.index[course.rows[k]]}"
                    raise InputError(
                        f"{place}: {name} is outside {low:g} to {high:g} {KINDS[kind][0]}. "
                        "Check the unit."
                    )
                found.setdefault(float(starts[k]), {})[name] = last = value
        if given[-1] == given[-1] and given[-1] not in values[course.rows]:
            message = (
                f"{table.source}, line {table.frame.index[-1]}: this {name} is not used. Each "
                "value holds from its row to the next."
            )
            table.notices.append(Notice("input_ignored", message))
    return sorted(found.items())


def _listed_route(pairs: Any) -> Route:
    if not isinstance(pairs, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise InputError('Give a file name, or pairs such as [["0 m", "0 m"], ["2 km", "-30 m"]].')
    points = np.array([[measure(cell, "length").value for cell in pair] for pair in pairs]).reshape(
        -1, 2
    )
    return Route.through(points[:, 0], points[:, 1], [f"point {k + 1}" for k in range(len(points))])


def _naming(given: Mapping[str, Any]) -> "Naming":
    from slugsim._io.survey_columns import Naming

    found = Naming(given.get("columns", {}), given.get("units", {}))
    if not all(type(own) in (str, int) for own in found.columns.values()):
        raise InputError("columns: give each column's name in quotes, or its number.")
    return found


def _route_of(table: "Table", given: Mapping[str, Any]) -> tuple[Route, list[Notice]]:
    from slugsim._io import routes

    routes.one_well(table, given.get("well"))
    columns = _pipe_columns(table)
    course = routes.read_course(table, given.get("reverse"), list(columns.values()), _naming(given))
    route = Route.through(*course[:3])
    changes = tuple(_changes(table, columns, course))
    return Survey(route.distance, route.elevation, changes), table.notices


def read_route(value: Any, folder: Path) -> tuple[Route, list[Notice]]:
    """Read the route of a case.

    The value is pairs of points, a file's name, or a table with that and its options.
    """
    if not isinstance(value, str | Path | Mapping):
        return _listed_route(value), []
    from slugsim._io import olga_input, olga_plot, routes
    from slugsim._io.survey_report import table_in_report
    from slugsim._io.table_files import read_table
    from slugsim._io.text import check_file

    given = _options(value, branches=list, reverse=bool, columns=dict, units=dict | str, well=str)
    start = check_file(path := beside(folder, given.get("file")))
    if olga_plot.is_plot(start) or olga_input.is_input(path, start):
        for name in given.keys() & {"columns", "units", "well"}:
            raise InputError(f"{name} is for a table, and {path.name} is one of OLGA's files.")
        course, notices = routes.olga_course(path, given.get("branches", ()), given.get("reverse"))
        return Route.through(*course[:3]), notices
    if "branches" in given:
        raise InputError(f"branches are for OLGA's files, and {path.name} is not one.")
    try:
        return _route_of(read_table(path), given)
    except InputError:
        with suppress(InputError):
            if table := table_in_report(path):
                return _route_of(table, given)
        raise
