"""Rescaled range analysis."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._jit import Array, kernel
from slugsim.analysis._diffusion import standardised
from slugsim.analysis._signal import Interval, around


@dataclass(frozen=True)
class RescaledRange:
    """The mean R/S for each window size, and the Hurst exponent fitted to them."""

    hurst: float
    hurst_interval: Interval
    windows: Array = field(repr=False)
    ratios: Array = field(repr=False)


_BLOCKS = 8


@kernel
def _ratios(values: Array, windows: Any) -> Array:
    """Sums of R/S and counts of windows, for each size and each eighth of the record."""
    walk, squares = np.zeros(values.size + 1), np.zeros(values.size + 1)
    for i in range(values.size):
        walk[i + 1], squares[i + 1] = walk[i] + values[i], squares[i] + values[i] ** 2
    out = np.zeros((2, windows.size, _BLOCKS))
    for k, width in enumerate(windows):
        for start in range(0, values.size - width + 1, width):
            part = walk[start : start + width + 1]
            mean = (part[width] - part[0]) / width
            scatter = squares[start + width] - squares[start] - width * mean**2
            if scatter < 1e-12 * (width + squares[start + width]):
                continue
            low_a = low_b = high_a = high_b = part[0]
            trend = 0.0
            for i in range(width // 2):  # two chains, so that the comparisons overlap
                a, b = part[2 * i + 1] - (trend + mean), part[2 * i + 2] - (trend + 2 * mean)
                low_a, high_a = (a if a < low_a else low_a), (a if a > high_a else high_a)
                low_b, high_b = (b if b < low_b else low_b), (b if b > high_b else high_b)
                trend += 2 * mean
            spread = max(high_a, high_b) - min(low_a, low_b)
            block = start * _BLOCKS // values.size
            out[0, k, block] += spread / math.sqrt(scatter / (width - 1))
            out[1, k, block] += 1
    return out


def _expected(width: int) -> float:
    """R/S of white noise (Anis and Lloyd, 1976, with Peters's factor)."""
    i = np.arange(1, width)
    gamma = math.exp(math.lgamma((width - 1) / 2) - math.lgamma(width / 2)) / math.sqrt(math.pi)
    return (width - 0.5) / width * gamma * float(np.sqrt((width - i) / i).sum())


def rescaled_range(signal: Any, windows: Any = None) -> RescaledRange:
    """The Hurst exponent from R/S, corrected for the bias of short windows.

    The default windows span the middle quarter of the logarithm of the record's length.
    """
    values = standardised(signal)
    if windows is None:
        windows = np.maximum(
            values.size ** np.linspace(3 / 8, 5 / 8, 15, endpoint=False), 4
        ).round()
    sizes = np.unique(np.asarray(windows, dtype=np.int64))
    if sizes.size < 2 or sizes[0] < 4 or sizes[-1] > values.size:
        raise InputError(f"windows: give two or more sizes from 4 to {values.size}.")
    sums, counts = _ratios(values, sizes)
    expected = np.array([_expected(int(size)) for size in sizes])

    def fit(total: Array, count: Array) -> float:
        seen = (count > 0) & (total > 0)
        if seen.sum() < 2:
            return np.nan
        excess = np.log(total[seen] / count[seen] / expected[seen])
        return 0.5 + float(np.polyfit(np.log(sizes[seen]), excess, 1)[0])

    hurst = fit(sums.sum(axis=1), counts.sum(axis=1))
    parts = [fit(sums[:, block], counts[:, block]) for block in range(_BLOCKS)]
    ratios = sums.sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    return RescaledRange(hurst, around(hurst, parts), sizes.astype(float), ratios)
