"""Design slugs: from a correlation's lognormal, and from a tracked population."""

import math
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array, kernel
from slugsim._steady.march import SteadySolution

# Each design slug and its probability of not being exceeded; None is the mean.
LEVELS = {"mean": None, "1_in_100": 0.99, "1_in_1000": 0.999}
_NORMAL = {0.99: 2.3263478740408408, 0.999: 3.090232306167813}
# The length that a slug loses for each metre outside slug flow. Its tail moves at 1.2 vm, and with
# no layer to pick up its front moves at vm.
_SHEDDING = 1 - 1 / 1.2
FEWEST_FOR_MEAN = 10
# Fewer slugs than this, in a line with no steady slugs, belong to a pig or a ramp-up.
FEWEST_IN_TRAIN = 30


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


@kernel
def _longest_made(distance: Array, wanted: Array) -> float:
    """Return the length of the longest slug that the line can make.

    A slug grows by at most the distance that it goes in slug flow, up to the local `wanted`.
    """
    length = longest = 0.0
    for k in range(1, distance.size):
        run = distance[k] - distance[k - 1]
        if wanted[k] > 0:
            length = max(length, min(length + run, wanted[k]))
        else:
            length = max(length - _SHEDDING * run, 0.0)
        longest = max(longest, length)
    return longest


def length_made(march: SteadySolution, wanted: float) -> float:
    """As much of a design length as the line's stretches of slug flow can make."""
    if march.line.uniform:
        return min(wanted, march.line.route.length)
    return _longest_made(march.distance, march.slug_lengths * (wanted / march.longest_slug))


def slugs_needed(level: str) -> int:
    """The fewest slugs for which the level's 95% interval has an upper end."""
    share = LEVELS[level]
    return FEWEST_FOR_MEAN if share is None else math.ceil(math.log(0.025) / math.log(share))


def tracked_slug(lengths: Array, volumes: Array, level: str) -> Slug:
    """Return one of the `LEVELS` of the tracked slugs, with a distribution-free 95% interval."""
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
