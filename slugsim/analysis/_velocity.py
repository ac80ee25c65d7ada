"""Velocity from two sensors, and the lengths that follow from it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from slugsim._arrays import dot
from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim._units import QuantityLike
from slugsim.analysis._counting import SlugCount
from slugsim.analysis._signal import (
    MIN_SLUGS,
    NO_INTERVAL,
    Interval,
    around,
    as_positive,
    as_signal,
    present,
    vertex,
)

_WEAKEST = 0.3  # correlation below which the two sensors did not see the same slugs
_REACH = 300.0  # spacings over which a velocity between two sensors may be taken to hold


@dataclass(frozen=True)
class Velocity:
    """The cross-correlation of two traces. `velocity` is negative if the second sensor leads.

    It is NaN if the correlation is under 0.3 or the lag under one sample. `ambiguous` means that
    another peak is nearly as high, as in a periodic trace.
    """

    velocity: float
    velocity_interval: Interval
    lag: float
    correlation: float
    ambiguous: bool
    lags: Array = field(repr=False)
    correlations: Array = field(repr=False)


@dataclass(frozen=True)
class Lengths:
    """Lengths and their lognormal fit: `median`, and `spread`, the deviation of ln(length)."""

    values: Array = field(repr=False)
    mean: float = np.nan
    mean_interval: Interval = NO_INTERVAL
    median: float = np.nan
    spread: float = np.nan


def _correlate(a: Array, b: Array, reach: int) -> Array:
    """The normalised cross-correlation of two traces, for lags from −reach to reach."""
    size = scipy.fft.next_fast_len(a.size + reach, real=True)
    full = scipy.fft.irfft(np.conj(scipy.fft.rfft(a, size)) * scipy.fft.rfft(b, size), size)
    scale = np.sqrt(dot(a, a) * dot(b, b))
    return np.r_[full[size - reach :], full[: reach + 1]] / max(scale, 1e-300)


def _peak(curve: Array, low: int, high: int) -> tuple[float, float]:
    low, high = max(low, 1), min(high, curve.size - 1)
    top = low + int(np.argmax(curve[low:high]))
    return top + vertex(*curve[top - 1 : top + 2]) - curve.size // 2, float(curve[top])


def cross_velocity(
    first: Any, second: Any, rate: QuantityLike | float, spacing: QuantityLike | float
) -> Velocity:
    """The velocity from the lag between two traces, to a fraction of a sample.

    `rate` is in Hz and `spacing` in metres, unless they are quantities.
    """
    a, b = as_signal(first, "first"), as_signal(second, "second")
    rate, spacing = (
        as_positive(rate, "frequency", "rate"),
        as_positive(spacing, "length", "spacing"),
    )
    if a.size != b.size:
        raise InputError(f"The traces have {a.size} and {b.size} samples. Give two of one length.")
    a, b = np.nan_to_num(a - np.nanmean(a)), np.nan_to_num(b - np.nanmean(b))
    reach = a.size // 4
    curve = _correlate(a, b, reach)
    lag, height = _peak(curve, 0, curve.size)
    top = reach + round(lag)
    dips = np.flatnonzero(np.r_[True, curve[1:-1] < 0.5 * height, True])
    low, high = dips[dips < top].max(initial=0), dips[dips > top].min(initial=curve.size - 1)
    ambiguous = bool(max(curve[: low + 1].max(), curve[high:].max()) > 0.9 * height)
    shown = min(reach, 4 * max(abs(top - reach), high - low))
    lags, correlations = (
        np.arange(-shown, shown + 1) / rate,
        curve[reach - shown : reach + shown + 1],
    )
    if height < _WEAKEST or abs(lag) < 1:
        return Velocity(np.nan, NO_INTERVAL, lag / rate, height, False, lags, correlations.copy())
    velocity, near, parts = spacing * rate / lag, int(1.5 * abs(lag)) + 3, []
    if a.size // 8 > 4 * near:
        for x, y in zip(np.array_split(a, 8), np.array_split(b, 8), strict=True):
            own, strength = _peak(_correlate(x, y, near), 0, 2 * near + 1)
            parts.append(spacing * rate / own if own * lag > 0 and strength > _WEAKEST else np.nan)
    return Velocity(
        velocity, around(velocity, parts), lag / rate, height, ambiguous, lags, correlations.copy()
    )


def slug_velocities(
    first: SlugCount, second: SlugCount, spacing: QuantityLike | float, lag: float
) -> tuple[Array, Array]:
    """The velocity of each front and each tail counted at the first sensor.

    An edge is matched to the one at the second sensor nearest to `lag` seconds later. It gets NaN
    if none is within half the lag of that.
    """
    spacing = as_positive(spacing, "length", "spacing")

    def speeds(here: Array, there: Array) -> Array:
        there = np.r_[-np.inf, present(there), np.inf]
        after = np.clip(np.searchsorted(there, here + lag), 1, there.size - 1)
        early, late = there[after - 1] - here, there[after] - here
        delay = np.where(lag - early < late - lag, early, late)
        return spacing / np.where(np.abs(delay - lag) < 0.5 * abs(lag), delay, np.nan)

    return speeds(first.front_times, second.front_times), speeds(
        first.tail_times, second.tail_times
    )


def fit_lengths(lengths: Any) -> Lengths:
    """The mean and the lognormal fit of a set of lengths. NaN for fewer than five."""
    values = np.asarray(lengths, dtype=float)
    known = values[values > 0]
    if known.size < MIN_SLUGS:
        return Lengths(values)
    mean, logs = float(known.mean()), np.log(known)
    return Lengths(
        values, mean, around(mean, known), float(np.exp(logs.mean())), float(logs.std(ddof=1))
    )


def slug_lengths(
    slugs: SlugCount, velocity: QuantityLike | float | Array
) -> tuple[Lengths, Lengths]:
    """The lengths of the slugs, and of the bubble behind each, at one velocity or one for each."""
    speed = np.abs(velocity.m_as("m/s") if hasattr(velocity, "m_as") else velocity)
    return fit_lengths(speed * (slugs.tail_times - slugs.front_times)), fit_lengths(
        speed * slugs.gaps
    )


def lengths_hold(lengths: Lengths, fronts: Array, tails: Array, spacing: float) -> bool:
    """Whether the velocity between two sensors can stand for that of a whole slug."""
    both = present(np.log(np.abs(fronts / tails)))
    uneven = both.size >= MIN_SLUGS and abs(np.median(both)) > np.log(2)
    return not (uneven or lengths.mean > _REACH * spacing)
