"""Array tools that several layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def spans(mask: Any) -> NDArray[np.intp]:
    """A row for each run of True: its first index, and the index after its last."""
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def clipped(value: Any, low: Any, high: Any) -> Any:
    """`np.clip`, which on one number takes ten times as long as this. NaN stays NaN."""
    if type(value) is type(low) is type(high) is float:
        return np.float64(min(max(value, low), high))
    return np.minimum(np.maximum(value, low), high)


def dot(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """The sum of products along the last axis.

    For long arrays `@` would wake the threads of BLAS, which then spin on the other cores.
    """
    return np.asarray(np.einsum("...i,...i", a, b))


def detrended(values: NDArray[Any]) -> NDArray[Any]:
    """Even samples along the last axis, less the straight line that fits them best."""
    ramp, level = np.linspace(-1, 1, values.shape[-1]), values - values.mean(-1, keepdims=True)
    return np.asarray(level - np.multiply.outer(dot(level, ramp) / dot(ramp, ramp), ramp))
