"""Rescaled range analysis."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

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


@intrinsic
def _extreme(_: Any, a: Any, b: Any) -> Any:
    """The larger of two numbers, in the form that the compiler turns into vector instructions."""

    def build(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 2)
        call = builder.module.declare_intrinsic("llvm.maxnum", [ir.DoubleType()], kind)
        return builder.call(call, values, fastmath=("nnan", "nsz"))

    return a(a, b), build


@kernel
def _ratios(values: Array, windows: Any) -> Array:
    """Sums of R/S and counts of windows, for each size and each eighth of the record."""
    walk, squares = np.empty(values.size + 1), np.empty(values.size + 1)
    total = power = walk[0] = squares[0] = 0.0
    for i in range(values.size):
        total, power = total + values[i], power + values[i] ** 2
        walk[i + 1], squares[i + 1] = total, power
    out, ramp = np.zeros((2, windows.size, _BLOCKS)), np.arange(float(windows[-1]))
    for k, width in enumerate(windows):
        for start in range(0, values.size - width + 1, width):
            part = walk[start : start + width]
            mean = (walk[start + width] - part[0]) / width
            scatter = squares[start + width] - squares[start] - width * mean**2
            if scatter < 1e-12 * (width + squares[start + width]):
                continue
            above, below = part[0], -part[0]
            for i in range(width):
                level = part[i] - mean * ramp[i]
                above, below = _extreme(above, level), _extreme(below, -level)  # type: ignore[call-arg]
            block = start * _BLOCKS // values.size
            out[0, k, block] += (above + below) / math.sqrt(scatter / (width - 1))
            out[1, k, block] += 1
    return out


def _expected(width: int) -> float:
    """The expected R/S of white noise (Anis and Lloyd, 1976, with Peters's factor)."""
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
