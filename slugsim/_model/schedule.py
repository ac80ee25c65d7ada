"""What changes in time: the line's boundaries, and pigs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array
from slugsim._model.line import Feed, Line

# Columns of a table of moments. Each source then adds its fluid and its gas.
TIME, FLUID, GAS, OUTLET, THROAT_AREA, INLET, SOURCES = range(7)
SHUT = 1e-30  # the jet of a shut choke; 0 would be no choke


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


def row_of(moment: SchedulePoint) -> list[float]:
    """The time and the boundaries of a point of the schedule, as a row of its table."""
    line = moment.line
    rates = [rate for source in line.sources for rate in (source.fluid, source.gas)]
    return [moment.time, *line.feed, line.choke.throat_area, moment.inlet_pressure, *rates]


def table_of(schedule_points: Sequence[SchedulePoint]) -> Array:
    """The table of a schedule, with a row for each of its points."""
    return np.array([row_of(moment) for moment in schedule_points])


def point_of(line: Line, row: list[float]) -> SchedulePoint:
    """The line with the boundaries of one row of a table."""
    rates = zip(line.sources, row[SOURCES::2], row[SOURCES + 1 :: 2], strict=True)
    changed = replace(
        line,
        feed=Feed(*row[FLUID:THROAT_AREA]),
        choke=line.choke._replace(throat_area=row[THROAT_AREA]),
        sources=tuple(source._replace(fluid=fluid, gas=gas) for source, fluid, gas in rates),
    )
    return SchedulePoint(row[TIME], changed, row[INLET])


def moves(columns: Array) -> Array:
    """Whether any column changes from each row to the next. One that is NaN never does."""
    return np.asarray((np.abs(np.diff(columns, axis=0)) > 0).any(axis=1))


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


def with_sources(schedule_points: list[SchedulePoint], own: Sequence[Array]) -> list[SchedulePoint]:
    """Add the schedule of each source, as rows of time, fluid and gas."""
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
    line, merged = schedule_points[0].line, []
    for before, after in zip(*sides, strict=True):
        step = not np.array_equal(before, after, equal_nan=True)
        merged += [point_of(line, row) for row in (before, after)[: 1 + step]]
    return merged


def overridden(table: Array, time: float, values: Mapping[int, float]) -> tuple[Array, Array]:
    """The rows up to a time, and the table from then on with these columns held at new values."""
    first = np.searchsorted(table[:, TIME], time, "right")
    now = values_at(table, np.array([time])) if first < len(table) else table[-1:].copy()
    now[:, TIME] = time
    future = np.concatenate([now, table[first:]])
    future[:, list(values)] = list(values.values())
    return np.concatenate([table[:first], now]), future
