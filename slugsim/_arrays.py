"""Array tools that several layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def spans(mask: Any) -> NDArray[np.intp]:
    """A row for each run of True: its first index, and the index after its last."""
    return np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)
