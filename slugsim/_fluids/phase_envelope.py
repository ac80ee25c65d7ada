"""The dew and bubble points of a mixture."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from slugsim._flow.point import ATMOSPHERE
from slugsim._fluids.components import Mixture
from slugsim._fluids.mixture import GAS, Flasher
from slugsim._jit import Array

_TEMPERATURES = 273.15 + np.arange(-100.0, 551.0, 10.0)
_SCAN = np.geomspace(ATMOSPHERE, 1000e5, 25)
_FINE_SCAN = np.geomspace(ATMOSPHERE, 300e5, 400)  # for a nearly pure fluid, whose region is narrow
_HALVINGS = 10  # of a step of the scan, which leaves 0.03% in pressure
_ENDS = 4  # times that the step in temperature is halved at the cricondentherm


class Envelope(NamedTuple):
    """Points in order round the two-phase region: up its high pressures, and back down its low."""

    temperature: Array
    pressure: Array
    is_dew: Array  # and otherwise a bubble point


def _edges(own: Flasher, kelvin: Array, scan: Array) -> Array:
    """The highest and lowest pressure of two phases at each temperature, by row.

    Both are NaN where there is one phase at every pressure. One that is past the scan is infinite.
    """
    split = own.has_two_phases(np.tile(scan, kelvin.size), kelvin.repeat(scan.size))
    split = split.reshape(kelvin.size, scan.size)
    found = np.where(split.any(axis=1), np.inf, np.nan) * np.ones((2, 1))
    # Two liquids can form again far over the bubble point, so the first run of the scan counts.
    first = split.argmax(axis=1)
    last = (split | (np.arange(scan.size) < first[:, None])).cumprod(axis=1).sum(axis=1) - 1
    for row, inner, outer in ((0, last, last + 1), (1, first, first - 1)):
        known = split.any(axis=1) & (outer >= 0) & (outer < scan.size)
        inside, outside = scan[inner[known]], scan[outer[known]]
        for _ in range(_HALVINGS):
            middle = np.sqrt(inside * outside)
            two = own.has_two_phases(middle, kelvin[known])
            inside, outside = np.where(two, middle, inside), np.where(two, outside, middle)
        found[row, known] = inside
    return found


def saturation_pressure(mixture: Mixture, kelvin: float) -> float:
    """The highest pressure at which the mixture has two phases, or NaN if it has none."""
    return float(_edges(Flasher(mixture), np.array([kelvin]), _FINE_SCAN * 3)[0, 0])


@lru_cache(maxsize=16)
def envelope_of(mixture: Mixture) -> Envelope:
    """The envelope from −100 to 550 °C and from 1 atm to 1000 bara. A pure fluid has none."""
    own, kelvin = Flasher(mixture), _TEMPERATURES[: _TEMPERATURES.size * (len(mixture.moles) > 1)]
    narrow = max(mixture.moles) > 0.9 and not any(part.is_cut for part in mixture.components)
    scan = _FINE_SCAN if narrow else _SCAN
    if narrow:
        kelvin = kelvin[kelvin < own.tc.max()]
    edges, width = _edges(own, kelvin, scan), _TEMPERATURES[1] - _TEMPERATURES[0]
    for _ in range(_ENDS if np.isfinite(edges).any() else 0):
        width /= 2
        more = kelvin[~np.isnan(edges[0])].max() + np.array([-width, width])
        kelvin = np.r_[kelvin, more]
        edges = np.hstack([edges, _edges(own, more, np.union1d(scan, _FINE_SCAN[::4]))])
    order = np.argsort(kelvin)
    temperature = np.r_[kelvin[order], kelvin[order][::-1]]
    pressure = np.r_[edges[0, order], edges[1, order][::-1]]
    known = np.isfinite(pressure)
    is_dew = own.split(pressure[known], temperature[known]).share[:, GAS] > 0.5
    return Envelope(temperature[known], pressure[known], is_dew)
