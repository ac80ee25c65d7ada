"""The march along a line, from the outlet pressure to the inlet.

The steady flow is solved on a ladder of pressures for each slope, and a compiled march reads the
ladder. A march that runs off it asks for more rungs. So closures stay plain Python functions,
many lines share each call, and no iteration has to converge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._jit import Array, kernel
from slugsim._steady import models
from slugsim._steady.line import Line, Lines
from slugsim._steady.unit import CHOKED, CHOKING, REASONS, Units

_RUNG = 0.025  # in ln(pressure)
_REACH = 320  # rungs each way from the outlet pressure: a ratio of 3000
_POINTS_AT_ONCE = 300_000  # for one line, which bounds the memory of a long route
_INTERVALS = 100  # at least, in a profile
_DONE, _HIGHER, _LOWER, _CHOKED, _UNDEFINED = range(5)
# Columns of the ladder.
_GRADIENT, _EXPANSION, _HOLDUP, _NO_SLIP, _SLUG, _FAULT = range(6)


@dataclass(frozen=True)
class March:
    """Pressure along a line, and its totals."""

    line: Line
    distance: Array
    pressure: Array
    liquid_inventory: float
    no_slip_inventory: float  # what the line would hold if both phases moved together
    longest_slug: float  # 0 if no part of the line has slugs

    @property
    def inlet_pressure(self) -> float:
        """Absolute."""
        return float(self.pressure[0])

    @property
    def pressure_drop(self) -> float:
        """From the inlet to past the choke."""
        return self.inlet_pressure - self.line.feed.outlet_pressure

    @property
    def choke_pressure_drop(self) -> float:
        """Zero without a choke."""
        return float(self.pressure[-1]) - self.line.feed.outlet_pressure

    @property
    def mean_holdup(self) -> float:
        """Over the whole pipe."""
        return self.liquid_inventory / (self.line.area * self.line.route.length)


@kernel
def _march(
    ladder: Array, low: int, high: int, row: Any, distance: Array, end: float, pressure: Array
) -> tuple[int, float, float, float, float, float]:
    """Fill `pressure`. Return the outcome, where it was reached, the rung there, and the totals."""
    level, liquid, no_slip, longest = 0.0, 0.0, 0.0, 0.0
    pressure[-1] = end
    for node in range(distance.size - 2, -1, -1):
        left, r = distance[node + 1] - distance[node], row[node]
        while left > 0:
            trial, span = level, left
            for stage in range(2):  # the midpoint rule, in steps of a fifth of a rung at most
                k = math.floor(trial)
                if k < low or k >= high:
                    return (_LOWER if k < low else _HIGHER), distance[node] + left, trial, 0, 0, 0
                below, above, part = ladder[k - low, r], ladder[k + 1 - low, r], trial - k
                expansion = below[_EXPANSION] + part * (above[_EXPANSION] - below[_EXPANSION])
                gradient = below[_GRADIENT] + part * (above[_GRADIENT] - below[_GRADIENT])
                if math.isnan(gradient):
                    rung = k if math.isnan(below[_GRADIENT]) else k + 1
                    return _UNDEFINED, distance[node] + left, rung, r, 0, 0
                if expansion >= CHOKED:
                    return _CHOKED, distance[node] + left, trial, 0, 0, 0
                slope = gradient / ((1 - expansion) * end * math.exp(trial * _RUNG) * _RUNG)
                if stage == 0:
                    span = min(left, 0.2 / max(abs(slope), 1e-300))
                    trial = level + 0.5 * span * slope
            level += span * slope
            left -= span
            liquid += span * (below[_HOLDUP] + part * (above[_HOLDUP] - below[_HOLDUP]))
            no_slip += span * (below[_NO_SLIP] + part * (above[_NO_SLIP] - below[_NO_SLIP]))
            if below[_SLUG] > 0 and above[_SLUG] > 0:
                longest = max(longest, below[_SLUG] + part * (above[_SLUG] - below[_SLUG]))
            else:
                longest = max(longest, below[_SLUG] if part < 0.5 else above[_SLUG])
        pressure[node] = end * math.exp(level * _RUNG)
    return _DONE, 0.0, level, liquid, no_slip, longest


class _Climb:
    """One line's ladder, and how far it is filled."""

    def __init__(self, line: Line) -> None:
        route = line.route
        self.line, self.end = line, line.end_pressure
        self.distance = np.arange(_INTERVALS + 1) * (route.length / _INTERVALS)
        self.distance[-1] = route.length
        self.slopes, self.row = route.inclination, np.zeros(_INTERVALS, np.int64)
        if self.slopes.size > 1:
            self.distance = np.union1d(self.distance, route.distance)
            self.slopes, rows = np.unique(route.inclination, return_inverse=True)
            self.row = rows[route.segment_at(self.distance[1:])].astype(np.int64)
        self.ladder = np.empty((0, self.slopes.size, 6))
        self.low, self.high = 0, -1
        self.wanted = np.arange(-1, 3)

    def advance(self, rows: Array) -> March | SolveError | None:
        """Take the wanted rungs and march. None means that more rungs are wanted."""
        parts = [self.ladder, rows.reshape(self.wanted.size, -1, 6)]
        self.ladder = np.concatenate(parts[::-1] if self.wanted[0] < self.low else parts)
        self.low, self.high = min(self.low, self.wanted[0]), max(self.high, self.wanted[-1])
        pressure = np.empty(self.distance.size)
        outcome, where, level, liquid, no_slip, longest = _march(
            self.ladder, self.low, self.high, self.row, self.distance, self.end, pressure
        )
        if outcome == _DONE:
            area = self.line.area
            return March(self.line, self.distance, pressure, area * liquid, area * no_slip, longest)
        length = self.distance[-1]
        more = min(int(abs(level) * where / max(length - where, 1e-9 * length)) + 2, 32)
        more = min(more, max(_POINTS_AT_ONCE // self.slopes.size, 2))
        if outcome == _HIGHER and self.high < _REACH:
            self.wanted = np.arange(self.high + 1, min(self.high + more, _REACH) + 1)
        elif outcome == _LOWER and self.low > -_REACH:
            self.wanted = np.arange(max(self.low - more, -_REACH), self.low)
        else:
            fault = (
                self.ladder[int(level) - self.low, int(liquid), _FAULT]
                if outcome == _UNDEFINED
                else 0
            )
            reason = _reason(outcome, fault, level < -40)
            return SolveError(f"No steady solution at {where:.6g} m from the inlet. {reason}")
        return None


def _reason(outcome: int, fault: float, drained: bool) -> str:
    if outcome == _LOWER or (outcome == _CHOKED and drained):
        return (
            "The pressure would fall below zero upstream: the descent gains more head than the "
            "outlet holds back. Raise the outlet pressure."
        )
    if outcome == _HIGHER:
        return "The pressure would pass 3000 times the outlet's. Check the diameter and the rates."
    if outcome == _CHOKED:
        return CHOKING.message
    if fault < 0:
        return "The pressure is so high that the gas condenses or is as dense as the liquid."
    return REASONS.get(int(fault), REASONS[models.BAD_CLOSURE]).message


def _rungs(units: Units) -> Array:
    with np.errstate(invalid="ignore"):
        no_slip = np.nan_to_num(units.point.liquid_fraction)
    return np.column_stack(
        [
            np.where(units.condensed, np.nan, units.static_gradient),
            units.expansion,
            units.mean_holdup,
            no_slip,
            np.nan_to_num(units.slug_length),
            np.where(units.condensed, -1, units.status),
        ]
    )


def march_lines(lines: Sequence[Line]) -> list[March | SolveError]:
    """Solve lines that share their closures. A line with no solution gives its error."""
    batch, climbs = Lines(lines), dict(enumerate(map(_Climb, lines)))
    results: dict[int, March | SolveError] = {}
    while climbs:
        sizes = [c.wanted.size * c.slopes.size for c in climbs.values()]
        slopes = [
            np.broadcast_to(c.slopes, (c.wanted.size, c.slopes.size)) for c in climbs.values()
        ]
        rungs = np.concatenate([c.wanted.repeat(c.slopes.size) for c in climbs.values()])
        pressure = np.repeat([c.end for c in climbs.values()], sizes) * np.exp(_RUNG * rungs)
        units = batch.units(np.repeat(list(climbs), sizes), np.concatenate(slopes, None), pressure)
        rows, start = _rungs(units), 0
        for (index, climb), size in zip(list(climbs.items()), sizes, strict=True):
            result = climb.advance(rows[start : start + size])
            start += size
            if result is not None:
                results[index] = result
                del climbs[index]
    return [results[index] for index in range(len(lines))]


@dataclass(frozen=True)
class Profile:
    """A solved line, with the steady flow at each node of its march."""

    march: March
    units: Units

    @property
    def line(self) -> Line:
        """That was solved."""
        return self.march.line

    @property
    def pattern_shares(self) -> dict[str, float]:
        """The share of the length that each pattern has."""
        names, index = np.unique(self.units.columns().pattern[1:], return_inverse=True)
        lengths = np.bincount(index, np.diff(self.march.distance)) / self.line.route.length
        return dict(zip(names, lengths.tolist(), strict=True))

    @property
    def notices(self) -> list[Notice]:
        """The caveats of the closures along the line."""
        return [notice for notice, _ in self.units.flags()]


def solve_line(line: Line) -> Profile:
    """Solve one line, or raise `SolveError`."""
    (march,) = march_lines([line])
    if isinstance(march, SolveError):
        raise march
    return profile_of(march)


def profile_of(march: March) -> Profile:
    """The steady flow at each node of a march."""
    line = march.line
    slopes = line.route.inclination[line.route.segment_at(march.distance)]
    return Profile(march, line.units_at(slopes, march.pressure))
