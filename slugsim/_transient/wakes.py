"""The wake closure as a table, and the random lengths of new slugs."""

import math

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._errors import SolveError
from slugsim._flow.point import Point
from slugsim._jit import Array, inline
from slugsim._transient.simd import Lanes, floor, maximum, minimum, pair

SPREAD_LIMIT = 4.0  # standard deviations at which random lengths are cut off
_ROWS, _REACH = 161, 80.0  # the second in diameters


def wake_table(zones: Point, selection: Selection) -> Array:
    """The wake closure as a table by zone and slug length."""
    every = zones[np.arange(len(zones)).repeat(_ROWS)]
    lengths = np.tile(np.linspace(0, _REACH, _ROWS), len(zones)) * every.diameter
    table = selection.wake(every, lengths).reshape(len(zones), -1)
    if not np.isfinite(table).all():
        raise SolveError("The wake closure is not finite for some slug lengths. Choose another.")
    return zones.constants.wake_scale * table


@inline
def wake_at(table: Array, zone: Lanes, diameters: Lanes) -> Lanes:
    """The wake behind a slug of this length."""
    place = minimum(maximum(0.0, diameters * ((_ROWS - 1) / _REACH)), _ROWS - 1.000001)
    row = floor(place)
    low, high = pair(table, zone * _ROWS + row, 0)
    return low + (place - row) * (high - low)


@inline
def lognormal(normal: float, spread: float) -> float:
    """A factor whose median is 1."""
    return math.exp(spread * min(max(normal, -SPREAD_LIMIT), SPREAD_LIMIT))
