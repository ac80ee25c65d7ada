"""The boundaries of a run as its user sets them, and the schedule that stands for them."""

from typing import NamedTuple

import numpy as np

from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._model.choke import SHUT
from slugsim._model.line import Line
from slugsim._model.schedule import SchedulePoint
from slugsim._steady.system import settled

_CONTROLLED = 10  # a boundary that is set more often than this is taken to be a controller's
_BLOCKS = 10  # of time, over each of which a controller's moves are averaged for the steady lines
# Temperatures are those of the steady line at boundaries that are rounded to these steps in their
# logarithms, so that a controller does not need a new steady line for each of its moves.
_RATE_STEP, _OPENING_STEP = 0.02, 0.2


class SetInputs(NamedTuple):
    """The table of the boundaries, in two parts. Each change makes a new one of these."""

    future: Array  # from the last change on
    past: tuple[Array, ...] = ()
    counts: tuple[int, ...] = ()  # how often each column has been set

    def changed(self, line: Line, time: float, values: dict[int, float]) -> "SetInputs":
        """The inputs with these columns held at new values from this time on."""
        before, future = schedule.overridden(self.future, time, values)
        future = schedule.with_injection(line, future) if line.injection else future
        counts = self.counts or (0,) * future.shape[1]
        counts = tuple(count + (column in values) for column, count in enumerate(counts))
        # Joining the pieces now and then keeps this quick however long the run is.
        past = self.past if len(self.past) < 256 else (np.concatenate(self.past),)
        return SetInputs(future, (*past, before), counts)

    def row_at(self, time: float) -> list[float]:
        """The boundaries at a time that is not before the last change."""
        if time >= self.future[-1, schedule.TIME]:
            return [time, *self.future[-1, 1:].tolist()]
        return [time, *schedule.values_at(self.future, np.array([time]))[0, 1:].tolist()]

    @property
    def table(self) -> Array:
        """Every row, from time 0."""
        return np.concatenate([*self.past, self.future])

    @property
    def controlled(self) -> frozenset[int]:
        """The columns that a controller has moved."""
        return frozenset(k for k, count in enumerate(self.counts) if count > _CONTROLLED)

    def points(self, line: Line, now: float) -> list[SchedulePoint]:
        """A short schedule for the steady estimates, with a controller's moves averaged."""
        table, columns = self.table, sorted(self.controlled)
        if columns:
            ends = np.linspace(0, now, _BLOCKS + 1)
            means = np.diff(schedule.totals_at(table, ends), axis=0) / ends[1]
            blocks = np.searchsorted(ends[1:-1], table[1:, schedule.TIME], "right")
            table[1:, columns] = means[blocks][:, columns]
        moves = schedule.moves(table[:, 1:])
        kept = table[1:][moves | np.r_[moves[1:], False]]
        return [
            schedule.point_of(line, table[0].tolist()),
            *(point_at(line, row) for row in kept.tolist()),
        ]


def point_at(line: Line, row: list[float]) -> SchedulePoint:
    """The line at a row of its table, with the rates and the pressure that it settles at."""
    point = schedule.point_of(line, row)
    if point.inlet_pressure > 0:  # the search for a driven feed starts from the case's own
        feed = line.feed._replace(outlet_pressure=row[schedule.OUTLET])
        point = point._replace(line=point.line.fed(feed))
    return settled(point)


def rounded(line: Line, table: Array) -> Array:
    """The boundaries of each row, rounded as far as the line's temperatures allow."""
    steps = np.full(table.shape[1], _RATE_STEP)
    steps[schedule.THROAT_AREA] = _OPENING_STEP
    # A driven feed follows the small difference between the pressures.
    steps[[schedule.INLET, schedule.OUTLET, schedule.VESSEL]] /= 10
    steps[schedule.TEMPERATURE] /= 100
    with np.errstate(divide="ignore"):
        found = np.sign(table) * np.exp(steps * np.round(np.log(np.abs(table)) / steps))
    for k in range(len(line.wells)):  # each other reservoir or fluid would need its own curve
        first = schedule.column_of(line, "wells", k, "gas_oil_ratio")
        found[:, first : first + 3] = table[:, first : first + 3]
    for k in range(len(line.sources)):  # these differences only make sense beside the whole rate
        if table[:, (first := schedule.column_of(line, "sources", k)) + 2 : first + 4].any():
            found[:, first : first + 4] = table[:, first : first + 4]
    found[:, schedule.TIME] = 0.0
    return np.where(table == SHUT, table, found)
