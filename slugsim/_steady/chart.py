"""The flow pattern map around an operating point."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._flow.point import Point
from slugsim._jit import Array
from slugsim._steady.unit import solve_units


class Chart(NamedTuple):
    """Superficial velocities, and the pattern or slug subregime at each pair."""

    liquid: Array
    gas: Array
    names: Array  # indexed by [liquid velocity, gas velocity]


def commonest_slope(distance: Array, inclination: Array) -> int:
    """The last node of a profile at the slope that most of its length has."""
    slopes, index = np.unique(inclination[1:], return_inverse=True)
    slope = slopes[np.argmax(np.bincount(index, np.diff(distance)))]
    return int(np.flatnonzero(inclination == slope)[-1])


def pattern_chart(here: Point, chosen: Selection) -> Chart:
    """The map for the pipe and fluids of one point, wide enough to hold its rates."""
    vsl, vsg = here.superficial_liquid_velocity[0], here.superficial_gas_velocity[0]
    liquid = np.geomspace(min(0.003, vsl / 2 or 1), max(10, 2 * vsl), 110)
    gas = np.geomspace(min(0.02, vsg / 2 or 1), max(60, 2 * vsg), 130)
    grid = replace(
        here[np.zeros(liquid.size * gas.size, int)],
        superficial_liquid_velocity=liquid.repeat(gas.size),
        superficial_gas_velocity=np.tile(gas, liquid.size),
    )
    # The map does not depend on slug length, so any length closure will do.
    found = solve_units(grid, Selection.of(chosen.velocity, chosen.holdup)).columns()
    names = np.where(found.slug_length > 0, found.subregime, found.pattern)
    return Chart(liquid, gas, names.reshape(liquid.size, -1))
