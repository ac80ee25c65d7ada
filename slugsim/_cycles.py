"""The period of a pressure that cycles."""

import math

import numpy as np
from numpy.typing import NDArray

from slugsim._arrays import detrended

_LIKENESS = 0.4  # the least autocorrelation, one period on


def period_of(pressure: NDArray[np.float64], least_swing: float) -> float:
    """The period in samples. It is NaN unless the record repeats, and still swings at its end."""
    size = pressure.size
    if size < 32 or np.ptp(pressure[size // 2 :]) < max(least_swing, 0.3 * np.ptp(pressure)):
        return math.nan
    x, signal = np.arange(size), detrended(pressure)
    length = 1 << (2 * size).bit_length()
    likeness = np.fft.irfft(np.abs(np.fft.rfft(signal, length)) ** 2, length)[: size // 2]
    likeness /= likeness[0] * (1 - x[: size // 2] / size)
    low = np.flatnonzero(likeness < 0)
    if not low.size or likeness[low[0] :].max() < _LIKENESS:
        return math.nan
    # The first peak that is nearly the highest, and not a multiple of it.
    high = likeness >= 0.75 * likeness[low[0] :].max()
    start = low[0] + int(np.argmax(high[low[0] :]))
    width = int(np.argmin(high[start:]))
    lag = start + int(np.argmax(likeness[start : start + max(width, 1)]))
    # With few repeats, noise can look like a cycle.
    return (
        float(lag) if width and likeness[lag] >= min(_LIKENESS + 2 * lag / size, 0.85) else math.nan
    )


def turning_points(values: NDArray[np.float64], least: float) -> NDArray[np.int64]:
    """The indexes of the peaks and troughs that stand out by `least` on both sides."""
    moves = np.flatnonzero(np.diff(values))
    rising = values[moves + 1] > values[moves]
    candidates = np.r_[moves[1:][rising[1:] != rising[:-1]], values.size - 1]
    found, low, high, way = [], 0, 0, 0
    for k in candidates.tolist():
        low, high = (
            (k if values[k] < values[low] else low),
            (k if values[k] > values[high] else high),
        )
        if way >= 0 and values[high] - values[k] > least:
            found += [high] * (way > 0)
            way, low = -1, k
        elif way <= 0 and values[k] - values[low] > least:
            found += [low] * (way < 0)
            way, high = 1, k
    return np.array(found, np.int64)
