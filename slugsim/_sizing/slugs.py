"""Design slugs: from a correlation's lognormal, and from a tracked population."""

import math
from typing import Any

import numpy as np

from slugsim._jit import Array

# Each design slug and its probability of not being exceeded; None is the mean.
LEVELS = {"mean": None, "1_in_100": 0.99, "1_in_1000": 0.999}
_NORMAL = {0.99: 2.3263478740408408, 0.999: 3.090232306167813}
FEWEST_FOR_MEAN = 10


def lognormal_length(median: float, spread: float, level: str) -> float:
    """A design length, with the correlation as the median (Brill et al., 1981)."""
    share = LEVELS[level]
    return median * math.exp(0.5 * spread**2 if share is None else spread * _NORMAL[share])


def slugs_needed(level: str) -> int:
    """The fewest slugs for which the level's 95% interval has an upper end."""
    share = LEVELS[level]
    return FEWEST_FOR_MEAN if share is None else math.ceil(math.log(0.025) / math.log(share))


def tracked_slug(lengths: Array, volumes: Array, level: str) -> dict[str, Any]:
    """A level of the population, with a 95% interval that assumes no distribution."""
    from scipy.special import bdtr

    count, share = lengths.size, LEVELS[level]
    if count < slugs_needed(level):
        return {"length": None, "volume": None, "length_interval": None}
    if share is None:
        half = 1.96 * lengths.std(ddof=1) / math.sqrt(count)
        interval = [lengths.mean() - half, lengths.mean() + half]
        return {"length": lengths.mean(), "volume": volumes.mean(), "length_interval": interval}
    ranks = np.searchsorted(bdtr(np.arange(count), count, share), [0.025, 0.975])
    return {
        "length": np.quantile(lengths, share),
        "volume": np.quantile(volumes, share),
        "length_interval": np.sort(lengths)[
            [max(ranks[0] - 1, 0), min(ranks[1], count - 1)]
        ].tolist(),
    }
