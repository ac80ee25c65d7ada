"""The episodes of slugging in a long record: stretches that rise and fall in like cycles.

The record is cut into rises and falls at many resolutions and many least heights. A run of them is
an episode if they are more alike than those of noise would be, or are large beside the signal's
own level. Drift gives no run, and steps give one only if they come at even times.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from slugsim._arrays import spans
from slugsim._jit import Array, kernel, step
from slugsim.analysis._signal import is_flat, noise_level

LONGEST_PERIOD = 36_000.0  # s; tides and the day's heat are slower
_LEAST_SWING = 0.004  # of the signal's level
_COARSER, _LOWER = 4, 1.4  # the ratios from one resolution, and from one least height, to the next
_FEWEST_SAMPLES, _MOST_SAMPLES = 6, 400  # in a cycle, at the resolution that finds it
_CLEAN = 2.0  # a rise or a fall is this many times any move against it
_NEXT_PERIOD, _NEXT_HEIGHT = math.log(1.8), math.log(3.0)  # the most by which neighbours differ
# The mean change in the logarithms of the period and of the height from one cycle to the next, in
# smoothed noise, and the least that counts. These and the next three were chosen on synthetic
# records and on three real ones.
_OF_NOISE, _LEAST_CHANGE = (0.22, 0.6), (0.02, 0.05)
_EVIDENCE = 8.0  # the logarithm of the odds against noise that an episode needs
_LARGE, _WEIGHT = (0.015, 0.12), 5.0  # swings in this range of the level count more and more
_RETURNS = 1.6  # the most by which the rises and the falls of an episode differ in height
# A move is a step if much of it takes this share of a period. To tell needs so many samples in one.
_ABRUPT, _RESOLVED = 0.01, 60
_QUIET = 150  # a swing is measured with the noise smoothed to one part in so many of it
_JOINED, _ALIKE = (
    3.0,
    1.35,
)  # episodes under so many periods apart are one, if theirs are this alike


class Episode(NamedTuple):
    """One spell of cycling. Its period is the usual one, and its swing is from trough to peak."""

    start: float
    end: float
    period: float
    swing: float
    cycles: float


class _Run(NamedTuple):
    """Rises and falls that may be an episode. `middles` has the time of each one's middle."""

    episode: Episode
    middles: Array
    is_regular: bool  # enough to pass by that alone, however abrupt its moves


@step
def _crossing(time: Array, values: Array, a: int, b: int) -> float:
    """When a move from point `a` to point `b` is half done.

    It counts the time spent short of that level, so noise on the way moves it little.
    """
    level, way = 0.5 * (values[a] + values[b]), np.sign(values[b] - values[a])
    spent = 0.0
    for k in range(a, b):
        here, there = way * (values[k] - level), way * (values[k + 1] - level)
        part = 1.0 if max(here, there) < 0 else 0.0
        if min(here, there) < 0 <= max(here, there):
            part = -min(here, there) / abs(there - here)
        spent += part * (time[k + 1] - time[k])
    return time[a] + spent


@kernel
def _moves(time: Array, values: Array, least: float, found: Array) -> int:
    """Cut a record into rises and falls of over `least`, and return their number.

    Each gets a row: the time of its middle, its height, and its middle level.
    """
    count, last, low, high, way = 0, 0, 0, 0, 0
    for k in range(1, values.size + 1):
        ends = k == values.size
        if not ends:
            low, high = (
                (k if values[k] < values[low] else low),
                (k if values[k] > values[high] else high),
            )
        falls = way >= 0 and (ends or values[high] - values[k] > least)
        if falls or (way <= 0 and (ends or values[k] - values[low] > least)):
            turn = high if falls else low
            if way:
                found[count, 0] = _crossing(time, values, last, turn)
                found[count, 1] = abs(values[turn] - values[last])
                found[count, 2] = 0.5 * (values[turn] + values[last])
                count += 1
            last, low, high, way = turn, k, k, -1 if falls else 1
    return count


def _evidence(changes: Array, runs: Array, kind: int) -> Array:
    """The logarithm of the odds that each run's changes are smaller than those of noise."""
    count = np.diff(runs)[:, 0]
    mean = np.diff(np.r_[0, changes.cumsum()][runs])[:, 0] / count
    ratio = np.clip(mean, _LEAST_CHANGE[kind], _OF_NOISE[kind]) / _OF_NOISE[kind]
    return np.asarray(count * (ratio - 1 - np.log(ratio)))


def _usual(values: Array) -> float:
    """The mean of the values that are near their median."""
    middle = np.median(values)
    near = np.abs(values / middle - 1) < 0.15
    return float(values[near].mean() if near.sum() > 0.6 * values.size else middle)


def _runs(moves: Array, least: float, interval: float) -> Iterator[_Run]:
    """The runs of like moves that could pass as episodes."""
    middle, height, level = moves.T
    periods, clean = middle[2:] - middle[:-2], height >= _CLEAN * least
    of_period, of_height = np.abs(np.diff(np.log(periods))), np.log(height[2:] / height[:-2])
    of_height = 0.5 * (np.abs(of_height[1:]) + np.abs(of_height[:-1]))
    alike = (of_period < _NEXT_PERIOD) & (of_height < _NEXT_HEIGHT)
    runs = spans(alike & clean[3:] & clean[2:-1] & clean[1:-2] & clean[:-3])
    count = np.diff(runs)[:, 0]
    mean = (middle[runs[:, 1] + 2] - middle[runs[:, 0]]) / (count + 2) * 2
    fits = (count > 1) & (mean > _FEWEST_SAMPLES * interval) & (mean < _MOST_SAMPLES * interval)
    runs, count = runs[fits], count[fits]
    odds = _evidence(of_period, runs, 0) + _evidence(of_height, runs, 1)
    odds -= np.log(len(moves) / (count + 3))  # a long record has many chances
    hopeful = odds + _WEIGHT * math.log(_LARGE[1] / _LARGE[0]) > _EVIDENCE
    for (a, b), own in zip(runs[hopeful], odds[hopeful], strict=True):
        period, swing = _usual(periods[a : b + 1]), float(np.median(height[a : b + 3]))
        share = swing / max(abs(level[a : b + 3].mean()), 1e-300)
        one, other = (np.median(height[k : b + 3 : 2]) for k in (a, a + 1))
        plain = share < 2 and swing > 1.5 * _CLEAN * least
        large = plain * _WEIGHT * math.log(np.clip(share, *_LARGE) / _LARGE[0])
        returns = 1 / _RETURNS < one / other < _RETURNS
        if own + large > _EVIDENCE and returns and share > _LEAST_SWING and period < LONGEST_PERIOD:
            start, end = float(middle[a] - 0.25 * period), float(middle[b + 2] + 0.25 * period)
            episode = Episode(start, end, period, swing, 0.5 * float(b + 3 - a))
            yield _Run(episode, middle[a : b + 3].copy(), own > _EVIDENCE)


def _measured(run: _Run, time: Array, values: Array) -> Episode | None:
    """The episode with its swing from every sample, or None if it is only a few large steps."""
    own, (first, last) = run.episode, np.searchsorted(time, run.episode[:2])
    time, values = time[first:last], values[first:last]
    samples = values.size / own.cycles
    width = min((_QUIET * noise_level(values) / own.swing) ** 2, samples / 10)
    smooth = scipy.ndimage.uniform_filter1d(values, max(round(width), 1), mode="nearest")
    parts = np.split(smooth, np.searchsorted(time, run.middles))[1:-1]
    ends = np.array([(own.min(), own.max()) if own.size else (np.nan, np.nan) for own in parts])
    if np.isnan(ends).mean() > 0.2:
        return None
    peaks_first = np.nanmean(ends[::2]) > np.nanmean(ends[1::2])
    turns = ends[np.arange(len(parts)), (np.arange(len(parts)) + peaks_first) % 2]
    swing, lag = float(np.nanmedian(np.abs(np.diff(turns)))), math.ceil(_ABRUPT * samples)
    steps = len(spans(np.abs(smooth[lag:] - smooth[:-lag]) > 0.4 * swing))
    gradual = samples > _RESOLVED and steps < 0.6 * own.cycles
    # A last digit that flickers has moves of one height, so only even periods can speak for it.
    if swing < 2.5 * np.diff(np.unique(values)).min(initial=np.inf):
        is_even = np.std(np.log(run.middles[2:] - run.middles[:-2])) < _OF_NOISE[0] / 2
        return own._replace(swing=swing) if run.is_regular and is_even else None
    return own._replace(swing=swing) if run.is_regular or gradual else None


def _at_every_scale(time: Array, values: Array) -> Iterator[_Run]:
    interval = float(np.median(np.diff(time)))
    found, floor = np.empty((values.size, 3)), _LEAST_SWING * np.quantile(np.abs(values), 0.05)
    while values.size > 3 * _FEWEST_SAMPLES and _FEWEST_SAMPLES * interval < LONGEST_PERIOD:
        least = np.ptp(values) / (1.1 * _CLEAN)
        lowest = max(0.2 * floor, 0.1 * noise_level(values), 1e-4 * least)
        while least > lowest:
            if (count := _moves(time, values, least, found)) > 4:
                yield from _runs(found[:count], least, interval)
            least /= _LOWER
        size, interval = values.size // _COARSER * _COARSER, _COARSER * interval
        time, values = (own[:size].reshape(-1, _COARSER).mean(axis=1) for own in (time, values))


def _joined(a: Episode, b: Episode) -> Episode | None:
    """Two episodes as one, if only an upset or a short gap parts them."""
    ratios = np.array([a.period / b.period, math.sqrt(a.swing / b.swing)])
    if b.start - a.end > _JOINED * a.period or np.abs(np.log(ratios)).max() > math.log(_ALIKE):
        return None
    period, swing = np.average([a[2:4], b[2:4]], 0, [a.cycles, b.cycles]).tolist()
    return Episode(a.start, b.end, period, swing, a.cycles + b.cycles)


def find_episodes(time: Array, values: Array) -> list[Episode]:
    """The episodes of a record in order. NaN marks a missing value, and times must rise."""
    time, values = time[there := np.isfinite(values)], values[there]
    if values.size <= 3 * _FEWEST_SAMPLES or is_flat(values):
        return []
    kept, values = np.empty((0, 5)), scipy.ndimage.median_filter(values, 3, mode="nearest")
    runs = list(_at_every_scale(time, values))
    # Where two overlap, the one that explains more of the record's variance stands.
    for run in sorted(runs, key=lambda r: (r.episode[0] - r.episode[1]) * r.episode.swing**2):
        start, end, period, *_ = run.episode
        is_free = np.all(np.minimum(kept[:, 1], end) - np.maximum(kept[:, 0], start) < period)
        if is_free and (measured := _measured(run, time, values)):
            kept = np.vstack([kept, measured])
    found: list[Episode] = []
    for own in map(Episode._make, sorted(kept.tolist())):
        own = own._replace(end=min(own.end, float(time[-1])))
        if found and (both := _joined(found[-1], own)):
            found[-1] = both
        else:
            found.append(own._replace(start=max(own.start, found[-1].end if found else time[0])))
    return found


def typical(episodes: list[Episode]) -> tuple[float, float]:
    """The median period and swing of the episodes, each weighted by its part of the variance."""
    start, end, period, swing, _ = np.array(episodes).T
    weights = (end - start) * swing**2
    found = np.quantile([period, swing], 0.5, 1, method="inverted_cdf", weights=weights)
    return float(found[0]), float(found[1])
