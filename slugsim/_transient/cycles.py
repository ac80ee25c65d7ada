"""Cycles that a line keeps up by itself, in every stretch of its schedule."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from slugsim._cycles import period_of, turning_points
from slugsim._flow.route import RISER_SLOPE
from slugsim._flow.survey import corners_of
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._transient.settings import RunSettings

Span = tuple[float, float]
_SMALL_CHANGE = 0.05  # of a boundary's largest value; less does not start a new stretch
_SETTLING = 0.3  # of a stretch that follows a change, which is left for the change to die away
# The least swing of a regular cycle and of an irregular one, over the mean drop or the mean feed.
_REGULAR, _IRREGULAR = 0.03, 0.25
_LEAST_SWING = 200.0  # Pa
_OWN_RISE = 0.3  # of the swing: a smaller rise and fall is part of a cycle, and not one of its own
_ALIKE, _LONGEST_PATTERN = 0.05, 4  # share of the swing within which peaks are alike; blow-outs
_FEWEST_ROWS = 32
_MOSTLY = 0.75  # of a spell of swings; cycles that cover less of it do not stand for it
# Large swings have a period if the times between them scatter by under this share, over so many.
_EVEN, _FEWEST_GAPS = 0.25, 3
# Among slugs, a cycle lasts at least two units of up to five slugs' length, and half the time that
# liquid spends in the risers.
_SLUG_TIMES, _LONGEST_UNIT, _RESIDENCE = 2, 5, 0.5
# Slugs make a calm riser ring at its own period, with a height that comes and goes. The range of
# that is over this many standard deviations, and the range of a true cycle is 3 or 4.
_RINGING = 5.0
_FAINT = 0.06  # of the mean drop: the largest standard deviation that is taken for ringing
_SMOOTHING = 0.5  # of that shortest cycle, over which slugs are averaged out of large swings


class Cycle(NamedTuple):
    """One spell of cycling. NaN stands for what it does not have."""

    start: float
    end: float
    period: float  # from one blow-out to the next
    swing: float  # of the inlet pressure
    repeat_period: float  # of the whole pattern, where large and small blow-outs alternate
    rate_swing: float  # of the feed, where the inlet pressure is held
    liquid_volume: float  # that one period brings


def _boundaries(settings: RunSettings) -> Iterator[Array]:
    """Each scheduled boundary that changes, over its largest value."""
    for column in settings.schedule[:, settings.scheduled_columns].T:
        if np.ptp(column := np.nan_to_num(column, nan=-1.0)) > 0:
            yield column / np.abs(column).max()


def _between(marks: Sequence[float], duration: float) -> list[Span]:
    ends = np.unique(np.clip([0.0, *marks, duration], 0, duration)).tolist()
    return list(zip(ends, ends[1:], strict=False))


def stretches(settings: RunSettings, pigged: Sequence[Span]) -> list[Span]:
    """Spans in which each boundary holds still or moves at one pace, with no pig in the line."""
    times, marks = settings.schedule[:, schedule.TIME], [end for span in pigged for end in span]
    marks += settings.switch_times
    apart = times + 1e-9 * max(times[-1], 1) * np.arange(times.size)  # a step has two times
    for values in _boundaries(settings):
        held = np.r_[apart, 2 * apart[-1] + settings.duration], np.r_[values, values[-1]]
        marks += times[corners_of(*held, _SMALL_CHANGE)[:-1]].tolist()
    spans = _between(marks, settings.duration)
    return [(a, b) for a, b in spans if not any(s < 0.5 * (a + b) < e for s, e in pigged)]


def _pattern_length(turns: Array, swing: float) -> int:
    """The blow-outs after which the heights of the peaks and troughs repeat. 1 if they never do."""
    for count in range(1, min(_LONGEST_PATTERN, turns.size // 3) + 1):
        if np.abs(turns[2 * count :] - turns[: -2 * count]).mean() < _ALIKE * swing:
            return count
    return 1


def _shortest_period(settings: RunSettings, gap: float) -> float:
    """Anything quicker comes from single slugs, and cannot fill and empty a riser."""
    unit = min(settings.period, _LONGEST_UNIT * settings.slug_length / settings.nose_speed)
    units, distance = settings.reference.units, settings.reference.march.distance
    steep = (units.point.inclination[1:] > RISER_SLOPE) & (distance[1:] > settings.line.dead_leg)
    slowness = units.mean_holdup / np.maximum(units.point.superficial_liquid_velocity, 1e-9)
    residence = float(np.sum((np.diff(distance) * slowness[1:])[steep]))
    unit = max(unit, min(gap, _RESIDENCE * residence))
    return max(_SLUG_TIMES * unit, min(_RESIDENCE * residence, settings.transit))


class _Search:
    """The record in which cycles show: the inlet pressure, or the feed where that is held."""

    def __init__(
        self, settings: RunSettings, time: Array, signal: Array, liquid: Array, gap: float
    ) -> None:
        self.settings, self.time, self.signal, self.liquid = settings, time, signal, liquid
        self.shortest = _shortest_period(settings, gap) if gap > 0 else 0.0
        width = max(round(_SMOOTHING * self.shortest / time[1]), 1)
        self.slow = scipy.ndimage.uniform_filter1d(signal, width) if width > 1 else signal

    def _rows(self, start: float, end: float) -> slice:
        return slice(*np.searchsorted(self.time, (start, end * (1 + 1e-12))))

    def _least(self, rows: slice, share: float) -> float:
        """The smallest swing that counts."""
        if self.settings.driven:
            return max(share * self.settings.line.mass_rate, share * self.signal[rows].mean())
        drop = self.signal[rows] - self.settings.outlet_pressure_at(self.time[rows])
        return max(share * abs(drop.mean()), share / _REGULAR * _LEAST_SWING)

    def flows(self, start: float, end: float) -> bool:
        """Whether the schedule asks for any flow there."""
        settings, line = self.settings, self.settings.line
        row = schedule.values_at(settings.schedule, np.array([0.5 * (start + end)]))
        given = (
            row[:, [schedule.FLUID, schedule.GAS]].sum() + schedule.source_rates(line, row).sum()
        )
        return bool((settings.driven or line.wells or given > 0) and schedule.is_open(line, row)[0])

    def _cycle(self, span: Span, swing: float, period: float, repeat: float) -> Cycle:
        """It lasts for as much of the span as has its turns."""
        rows = self._rows(*span)
        turns = self.time[rows][turning_points(self.signal[rows], _OWN_RISE * swing)]
        reach = 2 * np.diff(turns).max() if turns.size > 1 else math.inf
        start = max(span[0], turns.min(initial=math.inf) - 0.5 * reach) if turns.size else span[0]
        end = min(span[1], turns.max(initial=0) + reach)
        # The first half is left out, since the line's inventory may still be settling there.
        whole = period * max(0.5 * (end - start) // period, 1) if period > 0 else math.nan
        volume = np.diff(np.interp([end - whole, end], self.time, self.liquid))[0] * period / whole
        swings = (math.nan, swing) if self.settings.driven else (swing, math.nan)
        return Cycle(start, end, period, swings[0], repeat, swings[1], float(volume))

    def regular(self, span: Span, skipped: float) -> Cycle | None:
        """A cycle with one period, that is still going at the end of the span."""
        rows = self._rows(span[0] + skipped * (span[1] - span[0]), span[1])
        if (signal := self.signal[rows]).size < _FEWEST_ROWS:
            return None
        lag = period_of(signal, self._least(rows, _REGULAR))
        if not lag * self.time[1] > self.shortest:
            return None
        swing = float(np.ptp(signal[signal.size // 2 :]))
        slow = self.slow[rows]
        faint = slow.std() < self._least(rows, _FAINT)
        if self.shortest and faint and np.ptp(slow) > _RINGING * slow.std():
            return None
        turns = turning_points(slow, _OWN_RISE * np.ptp(slow[slow.size // 2 :]))
        count = max(round(lag / np.diff(turns[::2]).mean()), 1) if turns.size > 2 else 1
        period, pattern = lag * self.time[1] / count, _pattern_length(signal[turns], swing)
        return self._cycle(span, swing, period, pattern * period if pattern > 1 else math.nan)

    def irregular(self, span: Span, fewest: int, timed: bool = True) -> Cycle | None:
        """Large swings that do not repeat exactly. If `timed`, even ones are given a period.

        They must turn at least `fewest` times, and go on into the second half of the span.
        """
        if (signal := self.signal[rows := self._rows(*span)]).size < _FEWEST_ROWS:
            return None
        turns = turning_points(self.slow[rows], self._least(rows, _IRREGULAR))
        if turns.size < fewest or turns[-1] < signal.size // 2:
            return None
        gaps = (turns[2:] - turns[:-2]) * self.time[1]
        even = timed and gaps.size >= 2 * _FEWEST_GAPS - 1 and gaps.std() < _EVEN * gaps.mean()
        swing = float(np.ptp(signal[turns[0] : turns[-1] + 1]))
        return self._cycle(span, swing, float(gaps.mean()) if even else math.nan, math.nan)

    def in_stretch(self, span: Span) -> Iterator[Cycle]:
        """Along a ramp a cycle may start, stop or change its period, so its parts are tried."""
        ends = schedule.values_at(self.settings.schedule, np.array(span) + (1e-6, -1e-6))
        ends = ends[:, self.settings.scheduled_columns]
        changed = span[0] > 0
        if found := self.regular(span, _SETTLING * changed):
            yield found
            return
        parts = []
        if np.any(np.abs(ends[1] - ends[0]) > _SMALL_CHANGE * np.abs(ends).max(axis=0)):
            marks = np.linspace(*span, 4).tolist()
            parts = [self.regular(part, 0.0) for part in zip(marks, marks[1:], strict=False)]
        yield from filter(None, parts if any(parts) else [self.irregular(span, 3 + changed)])


def _one_way_spans(settings: RunSettings, pigged: Sequence[Span]) -> list[Span]:
    """Spans in which no boundary turns back, such as a turndown in steps."""
    times, marks = settings.schedule[:, schedule.TIME], [end for span in pigged for end in span]
    marks += settings.switch_times
    for values in _boundaries(settings):
        marks += times[turning_points(values, _SMALL_CHANGE)].tolist()
    return _between(marks, settings.duration)


def cycles_of(
    settings: RunSettings,
    time: Array,
    signal: Array,
    liquid: Array,
    pigged: Sequence[Span],
    gap: float,
) -> list[Cycle]:
    """The cycles in order of time. `signal` is the inlet pressure, or a driven line's feed.

    `liquid` is the volume that has left by each time. `pigged` has the spans with a pig on its way.
    `gap` is the usual time from slug to slug, or 0 if there are none.
    """
    search = _Search(settings, time, signal, liquid, gap)
    spans = [span for span in stretches(settings, pigged) if search.flows(*span)]
    found = [cycle for span in spans for cycle in search.in_stretch(span)]
    # Steps that come faster than the cycles hide them. Each step explains two turns at most.
    for start, end in _one_way_spans(settings, pigged):
        steps = sum(start <= a and b <= end for a, b in spans)
        inside = [c for c in found if start < c.end and c.start < end]
        whole = search.irregular((start, end), steps + 5, timed=False) if steps > 1 else None
        if whole and sum(c.end - c.start for c in inside) < _MOSTLY * (whole.end - whole.start):
            found = [*(c for c in found if c not in inside), whole]
    return sorted(found)
