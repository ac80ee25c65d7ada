"""The holdup distribution and its two modes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from slugsim._jit import Array
from slugsim.analysis._signal import NO_INTERVAL, Interval, around, as_signal, denoised, present

_EDGES = np.linspace(-0.25, 1.25, 301)
_CENTRES = 0.5 * (_EDGES[1:] + _EDGES[:-1])
_APART = 0.1  # two modes are at least this far apart
_DIP = 0.7  # and the density between them falls to this share of the lesser


@dataclass(frozen=True)
class Distribution:
    """The density of holdup. Both modes are NaN unless there are two."""

    holdup: Array = field(repr=False)
    density: Array = field(repr=False)
    mean_holdup: float
    mean_holdup_interval: Interval
    film_holdup: float = np.nan
    slug_holdup: float = np.nan
    film_holdup_interval: Interval = NO_INTERVAL
    slug_holdup_interval: Interval = NO_INTERVAL


def _second_mode(counts: Array, first: int) -> int | None:
    """The bin that stands highest over the dip that parts it from the first mode."""
    dips = np.r_[
        np.minimum.accumulate(counts[first::-1])[:0:-1], np.minimum.accumulate(counts[first:])
    ]
    distance = np.abs(_CENTRES - _CENTRES[first])
    peaks = np.r_[False, (counts[1:-1] >= counts[:-2]) & (counts[1:-1] > counts[2:]), False]
    rise = counts - dips
    real = peaks & (distance >= _APART) & (dips < _DIP * counts)
    real &= rise > np.maximum(np.sqrt(counts), 2e-4 * counts.sum())
    return int(np.argmax(np.where(real, np.sqrt(rise) * distance**2, 0))) if real.any() else None


def _mode(values: Array, centre: float) -> tuple[float, Interval]:
    """The mean of the samples near a peak, and its scatter along the record."""
    near = [block[np.abs(block - centre) < 0.04] for block in np.array_split(values, 8)]
    mode = sum(block.sum() for block in near) / max(sum(block.size for block in near), 1) or centre
    return float(mode), around(mode, [block.mean() for block in near if block.size])


def holdup_distribution(holdup: Any) -> Distribution:
    """The density of a holdup trace. In slug flow its two modes are the film and the slug body."""
    raw = as_signal(holdup, "holdup")
    values, raw = present(denoised(raw)), present(raw)
    counts = scipy.ndimage.gaussian_filter1d(
        np.histogram(values, _EDGES.size - 1, (-0.25, 1.25))[0].astype(float), 3
    )
    mean = float(raw.mean())
    common = (
        _CENTRES,
        counts / (values.size * (_EDGES[1] - _EDGES[0])),
        mean,
        around(mean, [block.mean() for block in np.array_split(raw, 8)]),
    )
    first = int(np.argmax(counts))
    second = _second_mode(counts, first)
    if second is None:
        return Distribution(*common)
    film, slug = (_mode(values, _CENTRES[k]) for k in sorted((first, second)))
    return Distribution(*common, film[0], slug[0], film[1], slug[1])
