"""Design slugs: from a correlation's lognormal, and from a tracked population."""

import math
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array

# Each design slug and its probability of not being exceeded; None is the mean.
LEVELS = {"mean": None, "1_in_100": 0.99, "1_in_1000": 0.999}
_NORMAL = {0.99: 2.3263478740408408, 0.999: 3.090232306167813}
FEWEST_FOR_MEAN = 10
FEWEST_IN_TRAIN = 30  # fewer, in a line with no steady slugs, belong to a pig or a ramp


class Slug(NamedTuple):
    """A design slug. A run that is too short for it gives NaN."""

    length: float
    volume: float
    length_interval: tuple[float, float] | float | None = None  # only a tracked slug has one


class DesignSlugs(NamedTuple):
    """The slug of each of the `LEVELS`, from one source."""

    source: str
    mean: Slug
    one_in_100: Slug
    one_in_1000: Slug
    slug_count: int | None = None


def lognormal_length(median: float, spread: float, level: str) -> float:
    """A design length, with the correlation as the median (Brill et al., 1981)."""
    share = LEVELS[level]
    return median * math.exp(0.5 * spread**2 if share is None else spread * _NORMAL[share])


def slugs_needed(level: str) -> int:
    """The fewest slugs for which the level's 95% interval has an upper end."""
    share = LEVELS[level]
    return FEWEST_FOR_MEAN if share is None else math.ceil(math.log(0.025) / math.log(share))


def tracked_slug(lengths: Array, volumes: Array, level: str) -> Slug:
    """A level of the population, with a 95% interval that assumes no distribution."""
    from scipy.special import bdtr

    count, share = lengths.size, LEVELS[level]
    if count < slugs_needed(level):
        return Slug(math.nan, math.nan, math.nan)
    if share is None:
        half = 1.96 * lengths.std(ddof=1) / math.sqrt(count)
        return Slug(lengths.mean(), volumes.mean(), (lengths.mean() - half, lengths.mean() + half))
    ranks = np.searchsorted(bdtr(np.arange(count), count, share), [0.025, 0.975])
    low, high = np.sort(lengths)[[max(ranks[0] - 1, 0), min(ranks[1], count - 1)]]
    return Slug(np.quantile(lengths, share), np.quantile(volumes, share), (low, high))
