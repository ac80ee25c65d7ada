"""Diffusional analysis and relative diffusion (Paglianti, Giona and Soldati, 1996)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim._units import QuantityLike
from slugsim.analysis._signal import (
    NO_INTERVAL,
    Interval,
    around,
    as_positive,
    as_signal,
    is_flat,
    present,
)


@dataclass(frozen=True)
class Diffusion:
    """Slopes of the mean square displacement either side of its crossover.

    `crossover` and `period`, four times as long, are in seconds. They are NaN where the curve
    has no knee; the slopes are then those of its short and long lags.
    """

    beta_1: float
    beta_2: float
    beta_1_interval: Interval
    beta_2_interval: Interval
    crossover: float
    period: float
    lags: Array = field(repr=False)
    displacement: Array = field(repr=False)


def standardised(signal: Any) -> Array:
    """The signal scaled to zero mean and unit variance, with missing samples left out."""
    values = present(as_signal(signal))
    if is_flat(values):
        raise InputError("signal: it is flat, so there is too little to go on.")
    values = values - values.mean()
    values *= (values @ values / values.size) ** -0.5
    return values


def _displacement(steps: Array, reach: int) -> Array:
    walk = np.r_[0.0, np.cumsum(steps)]
    walk -= walk.mean()
    size = scipy.fft.next_fast_len(walk.size + reach, real=True)
    power = scipy.fft.rfft(walk, size)
    power *= power.conj()
    products = scipy.fft.irfft(power, size, overwrite_x=True)[1 : reach + 1]
    ends = np.cumsum(walk[:reach] ** 2 + walk[: -reach - 1 : -1] ** 2)
    return (2 * walk @ walk - ends - 2 * products) / (walk.size - np.arange(1, reach + 1))


def mean_square_displacement(signal: Any, max_lag: int | None = None) -> Array:
    """The mean square displacement of the walk that sums the standardised signal.

    It is R²(n) for n from 1 to `max_lag`, computed by FFT.
    """
    steps = standardised(signal)
    reach = steps.size // 8 if max_lag is None else max_lag
    if not 0 < reach < steps.size:
        raise InputError(f"max_lag: give a lag from 1 to {steps.size - 1}.")
    return _displacement(steps, reach)


def _line(curve: Array, first: int, last: int, swing: int = 0) -> Array:
    """The slope and intercept of the curve between two lags, on logarithmic axes.

    Past the knee the curve oscillates with the slugs, so it is averaged over a `swing` or more.
    """
    lags = np.unique(np.geomspace(first, max(last, first + 1), 24).round().astype(int))
    values, ends = curve[lags - 1], lags + np.maximum(lags // swing, 1) * swing if swing else lags
    if swing and np.count_nonzero(ends <= last) > 2:
        lags, ends = lags[ends <= last], ends[ends <= last]
        values = np.array([curve[a - 1 : b].mean() for a, b in zip(lags, ends, strict=True)])
        lags = 0.5 * (lags + ends)
    return np.polyfit(np.log(lags), np.log(np.maximum(values, 1e-300)), 1)


def _knee(curve: Array) -> int | None:
    """The lag at which a curve that rose faster than diffusion turns slower than it."""
    lags = np.unique(np.geomspace(1, curve.size // 2, 200).astype(int))
    slopes = np.log2(np.maximum(curve[2 * lags - 1], 1e-300) / np.maximum(curve[lags - 1], 1e-300))
    steepest = np.maximum.accumulate(slopes)
    turned = (slopes < 1) & (steepest > 1.3)
    if not turned.any():
        return None
    k = int(np.argmax(turned))
    # A plain power law also sags at the far end of the record, but slowly.
    sharp = slopes[(lags >= lags[k] / 8) & (lags <= lags[k])].max() - slopes[k] > 0.5
    return max(round(1.2 * lags[k]), 2) if sharp else None


def diffusional_analysis(signal: Any, rate: QuantityLike | float) -> Diffusion:
    """β1, β2, the crossover and the period of any signal sampled at `rate` (Hz).

    β1 is fitted up to half the lag of the knee, and β2 from the knee to 16 times its lag.
    """
    steps, rate = standardised(signal), as_positive(rate, "frequency", "rate")
    curve = _displacement(steps, max(steps.size // 8, 8))
    knee = _knee(curve)
    if knee is None:
        split = min(16, curve.size // 2)
        short, long = (1, split), (split, min(max(curve.size // 32, 64), curve.size, 4096), 0)
    else:
        short = (1, max(knee // 2, 2))
        long = (min(knee, curve.size // 2), min(16 * knee, curve.size), round(3.3 * knee))
    first, second = _line(curve, *short), _line(curve, *long)
    crossover = np.nan
    if knee is not None and first[0] - second[0] > 0.3:
        crossover = float(np.exp((second[1] - first[1]) / (first[0] - second[0]))) / rate
    blocks = [
        block for block in np.array_split(steps, 6) if block.size > 4 * short[1] and block.std() > 0
    ]
    reach = long[1] if steps.size > 12 * long[1] else short[1] + 1
    parts = [_displacement(block - block.mean(), reach) for block in blocks]
    late = [_line(part, *long)[0] for part in parts if reach == long[1]]
    lags = np.unique(np.geomspace(1, curve.size, 400).astype(int))
    return Diffusion(
        float(first[0]),
        float(second[0]),
        around(first[0], [_line(part, *short)[0] for part in parts]),
        around(second[0], late) if late else NO_INTERVAL,
        crossover,
        4 * crossover,
        lags / rate,
        curve[lags - 1],
    )


def _order(values: Array) -> Array:
    """The indexes that sort the values, as `argsort` gives them, to 1e-10 of their range.

    Sorting value and index as one integer is far quicker.
    """
    bits = values.size.bit_length()
    keys = ((values - values.min()) * (2.0 ** (62 - bits) / (np.ptp(values) or 1))).astype(np.int64)
    return np.sort(keys << bits | np.arange(values.size)) & (2**bits - 1)


def relative_diffusion(signal: Any, lags: Any = (1,), epsilon: float = 0.05) -> Array:
    """How far apart two samples that start within `epsilon` of each other are after each lag.

    It is the mean of (ξ[i+n] − ξ[j+n])² over those pairs of the standardised signal: near 0 at
    lag 1 for a smooth signal, and 2 for white noise. Sorting and prefix sums make it N log N.
    """
    values, lags = standardised(signal), np.atleast_1d(np.asarray(lags, dtype=int))
    if not (lags.size and lags.min() >= 0 and lags.max() < values.size - 1 and epsilon > 0):
        raise InputError(f"Give lags from 0 to {values.size - 2}, and an epsilon above zero.")
    order = _order(values[: values.size - lags.max()])
    starts = values[order]
    # Each sample pairs with the sorted samples up to this index.
    ends = np.searchsorted(starts, starts + epsilon)
    del starts
    partners = ends - np.arange(1, order.size + 1)
    means = []
    for lag in lags:
        later = values[order + lag]
        sums = np.cumsum(later)
        total = partners @ later**2 - 2 * later @ (sums[ends - 1] - sums)
        sums = np.cumsum(later**2)
        means.append(
            (total + np.sum(sums[ends - 1] - sums)) / partners.sum() if partners.any() else np.nan
        )
    return np.array(means)
