"""What changes in time: the line's boundaries, and pigs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array
from slugsim._model import controller, outlet_vessel, well
from slugsim._model.choke import SHUT
from slugsim._model.line import Feed, Line

# The first columns of a schedule's table. `VESSEL` is the first of those of the outlet's vessel.
# Each source, each well and each controller then adds its own. NaN stands for what the line lacks.
TIME, FLUID, GAS, OUTLET, THROAT_AREA, INLET, TEMPERATURE, VESSEL = range(8)
SOURCES = VESSEL + len(outlet_vessel.SCHEDULED)
OF_SOURCE = ("fluid", "gas", "own_gas", "own_water")
_OWN = {"sources": OF_SOURCE, "wells": well.SCHEDULED, "controllers": ("setpoint",)}


class SchedulePoint(NamedTuple):
    """A point of the schedule. Values move linearly between two, and step if they share a time."""

    time: float
    line: Line
    inlet_pressure: float = math.nan  # where that drives the feed


class Pig(NamedTuple):
    """A pig, which is launched at the inlet."""

    time: float
    bypass: float  # share of the bore
    friction: float  # the pressure difference that moves it


def column_of(line: Line, kind: str, number: int, name: str = "") -> int:
    """The column of a field of one of the "sources", "wells" or "controllers", or of its first."""
    column = SOURCES
    for own, names in _OWN.items():
        if own == kind:
            return column + number * len(names) + names.index(name or names[0])
        column += len(getattr(line, own)) * len(names)
    raise KeyError(kind)


def actuator_column(line: Line, own: controller.Controller) -> int:
    """The column of what a controller moves."""
    if own.acts_on == controller.SOURCE_GAS:
        return column_of(line, "sources", own.number, "gas")
    if own.acts_on in (controller.WELL_CHOKE, controller.WELL_LIFT):
        name = "throat_area" if own.acts_on == controller.WELL_CHOKE else "lift_gas"
        return column_of(line, "wells", own.number, name)
    return THROAT_AREA if own.acts_on == controller.CHOKE else VESSEL + 1 + own.acts_on


def source_rates(line: Line, table: Array) -> Array:
    """The three mass rates that all the sources bring together, in each row of a table."""
    columns = table[:, SOURCES : column_of(line, "wells", 0)]
    fluid, gas, own_gas, water = columns.reshape(len(table), -1, len(OF_SOURCE)).sum(axis=1).T
    return np.array([fluid, gas + own_gas, water])


def is_open(line: Line, table: Array) -> Array:
    """Whether each row has the outlet's choke open, and a well's too if wells are all the feed."""
    shut = (table > 0) & (table <= SHUT)
    chokes = [column_of(line, "wells", k) for k in range(len(line.wells))]
    only_wells = bool(chokes) & (table[:, FLUID] + table[:, GAS] == 0)
    return ~shut[:, THROAT_AREA] & ~(only_wells & shut[:, chokes].all(axis=1))


def is_shut_in(line: Line, table: Array) -> Array:
    """Whether each row has no feed, or a choke that stops it."""
    fed = (table[:, FLUID] + table[:, GAS] > 0) & np.isnan(table[:, INLET])
    fed |= (table[:, INLET] > 0) & (table[:, INLET] != table[:, OUTLET])
    return ~((fed | (source_rates(line, table)[0] > 0) | bool(line.wells)) & is_open(line, table))


def with_injection(line: Line, table: Array) -> Array:
    """The table with the inhibitor's pump stopped while the line is shut in, and on otherwise."""
    table = table.copy()
    for k in (k for k, source in enumerate(line.sources) if source.is_injection):
        table[:, column_of(line, "sources", k, "own_water")] = line.injection * ~is_shut_in(
            line, table
        )
    return table


def row_of(moment: SchedulePoint) -> list[float]:
    """The time and the boundaries of a point of the schedule, as a row of its table."""
    line = moment.line
    row = [moment.time, *line.feed, line.choke.throat_area, moment.inlet_pressure]
    row.append(line.temperatures.inlet)
    row += [getattr(line.vessel, name, math.nan) for name in outlet_vessel.SCHEDULED]
    for kind, names in _OWN.items():
        row += [getattr(own, name) for own in getattr(line, kind) for name in names]
    return row


def table_of(schedule_points: Sequence[SchedulePoint]) -> Array:
    """The table of a schedule, with a row for each of its points."""
    return np.array([row_of(moment) for moment in schedule_points])


def point_of(line: Line, row: list[float]) -> SchedulePoint:
    """The line with the boundaries of one row of a table. Its wells are not solved again."""
    values = iter(row[VESSEL:])
    of_vessel = dict(zip(outlet_vessel.SCHEDULED, values, strict=False))
    lists: dict[str, Any] = {
        kind: tuple(
            own._replace(**dict(zip(names, values, strict=False))) for own in getattr(line, kind)
        )
        for kind, names in _OWN.items()
    }
    changed = replace(
        line,
        feed=Feed(*row[FLUID:THROAT_AREA]),
        choke=line.choke._replace(throat_area=row[THROAT_AREA]),
        temperatures=line.temperatures._replace(inlet=row[TEMPERATURE]),
        vessel=line.vessel and line.vessel._replace(**of_vessel),  # type: ignore[arg-type]
        **lists,
    )
    return SchedulePoint(row[TIME], changed, row[INLET])


def moves(columns: Array) -> Array:
    """Whether any column changes from each row to the next, or stops being NaN."""
    changes = (np.abs(np.diff(columns, axis=0)) > 0) | np.diff(np.isnan(columns), axis=0)
    return np.asarray(changes.any(axis=1))


def values_at(table: Array, times: Array, after: bool = True) -> Array:
    """The rows at these times, just after any step there or just before it."""
    find: Callable[..., Array] = np.searchsorted
    high = find(table[:, TIME], times, "right" if after else "left")
    a, b = table[np.maximum(high - 1, 0)], table[np.minimum(high, len(table) - 1)]
    span = b[:, TIME] - a[:, TIME]
    share = np.clip((times - a[:, TIME]) / np.where(span > 0, span, np.inf), 0, 1)[:, None]
    return np.where(share == 1, b, a + share * (b - a))


def totals_at(table: Array, times: Array) -> Array:
    """The integral of each column from time 0. Before that, the first row holds."""
    clock = table[:, TIME]
    areas = 0.5 * (table[1:] + table[:-1]) * np.diff(clock)[:, None]
    k = np.maximum(np.searchsorted(clock, times, "right") - 1, 0)
    last = 0.5 * (table[k] + values_at(table, times)) * (times - clock[k])[:, None]
    return np.vstack([np.zeros(table.shape[1]), areas.cumsum(axis=0)])[k] + last


def merged(schedule_points: list[SchedulePoint], own: Sequence[Array]) -> list[SchedulePoint]:
    """Add the schedule of each source, well and controller, as rows of a time and its columns."""
    if all(len(table) == 1 for table in own):
        return schedule_points
    main = table_of(schedule_points)
    times = np.unique(np.concatenate([table[:, TIME] for table in (main, *own)]))
    sides = [
        np.column_stack(
            [times, values_at(main, times, after)[:, FLUID:SOURCES]]
            + [values_at(table, times, after)[:, 1:] for table in own]
        ).tolist()
        for after in (False, True)
    ]
    line, points = schedule_points[0].line, []
    for before, after in zip(*sides, strict=True):
        step = not np.array_equal(before, after, equal_nan=True)
        points += [point_of(line, row) for row in (before, after)[: 1 + step]]
    return points


def overridden(table: Array, time: float, values: Mapping[int, float]) -> tuple[Array, Array]:
    """The rows up to a time, and the table from then on with these columns held at new values."""
    first = np.searchsorted(table[:, TIME], time, "right")
    now = values_at(table, np.array([time])) if first < len(table) else table[-1:].copy()
    now[:, TIME] = time
    future = np.concatenate([now, table[first:]])
    future[:, list(values)] = list(values.values())
    return np.concatenate([table[:first], now]), future
