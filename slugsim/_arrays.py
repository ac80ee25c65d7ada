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
