"""A well, and the rate at which it flows against the line's pressure.

A well is quasi-steady. Its curve is a table of the wellhead against the rate, which starts at no
flow. Both solvers read it with `operating_point`, so a run that settles has the steady rates.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._fluids.blend import Rates
from slugsim._jit import Array, inline, kernel, step
from slugsim._model.choke import Choke, jet_flux

# The columns of a curve. The three mass rates leave out the lift gas. The two volumes are those in
# a kilogram at the wellhead, and the last is the pressure ratio at which a choke is critical.
FLUID, GAS, WATER, LIQUID_RATE, BOTTOM_HOLE, WELLHEAD, TEMPERATURE = range(7)
GAS_VOLUME, LIQUID_VOLUME, CRITICAL_RATIO = range(7, COLUMNS := 10)
NODES = 65
DEAD = -1.0  # the operating point of a well that cannot flow
EXPONENT = Choke().exponent
_BISECTIONS = 30


class Tubing(NamedTuple):
    """The pipe from the bottom of a well to its head, in short straight steps."""

    diameter: float
    roughness: float
    lengths: tuple[float, ...]
    rises: tuple[float, ...]
    # Without a heat transfer coefficient, the flow's temperature is linear from the reservoir's to
    # the last of these. With one, that of the rock is.
    heat_transfer: float
    top_temperature: float


class WellFlow(NamedTuple):
    """A well in the steady state. The defaults are those of one that does not flow."""

    liquid_rate: float = 0.0  # at standard conditions
    rates: Rates = Rates(0.0, 0.0)  # without the lift gas
    bottom_hole_pressure: float = math.nan
    wellhead_pressure: float = math.nan
    temperature: float = math.nan  # past its choke
    limit: float = math.nan  # the highest pressure of the line against which it can flow

    def scaled(self, share: float) -> "WellFlow":
        """The well choked back to this share of its rates."""
        rates = Rates(*(share * rate for rate in self.rates))
        return self._replace(liquid_rate=share * self.liquid_rate, rates=rates)


class Well(NamedTuple):
    """A well that joins the line. A schedule can change the fields that `SCHEDULED` names."""

    name: str
    position: float
    productivity_index: float
    temperature: float
    tubing: Tubing | None
    choke_area: float  # of its jet when wide open, or 0 without a choke
    restart_pressure: float  # of the line, under which it flows again after it has died; or NaN
    throat_area: float
    lift_gas: float
    gas_oil_ratio: float
    water_cut: float
    reservoir_pressure: float
    flow: WellFlow = WellFlow()


SCHEDULED = ("throat_area", "lift_gas", "gas_oil_ratio", "water_cut", "reservoir_pressure")


def inflow(index: float, reservoir: float, bubble_point: float, pressure: Any) -> Any:
    """The standard rate of liquid at a bottom-hole pressure.

    It is linear down to the bubble point, and follows Vogel (1968) from there.
    """
    bubble_point = min(max(bubble_point, 1e-9), reservoir)
    x = np.minimum(pressure / bubble_point, 1.0)
    linear = reservoir - np.maximum(pressure, bubble_point)
    return index * (linear + bubble_point / 1.8 * (1 - x) * (1 + 0.8 * x))


@inline
def curve_at(curve: Array, point: float, column: int) -> float:
    """A column of a curve at an operating point, which counts its rows."""
    n = min(int(max(point, 0.0)), NODES - 2)
    return curve[n, column] + max(point - n, 0.0) * (curve[n + 1, column] - curve[n, column])


@inline
def _can_deliver(curve: Array, point: float, lift: float, pressure: float, throat: float) -> bool:
    """Whether the wellhead's pressure drives this rate through the choke, and more."""
    head = curve_at(curve, point, WELLHEAD)
    if head <= pressure or throat == 0:
        return head > pressure
    ratio = max(pressure / head, curve_at(curve, point, CRITICAL_RATIO))
    gas, liquid = curve_at(curve, point, GAS_VOLUME), curve_at(curve, point, LIQUID_VOLUME)
    mass = lift + curve_at(curve, point, FLUID) + curve_at(curve, point, GAS)
    mass += curve_at(curve, point, WATER)
    return throat * jet_flux(head, ratio, gas, liquid, EXPONENT) > mass


@step
def operating_point(curve: Array, lift: float, pressure: float, throat: float) -> float:
    """The highest rate that a well can hold against the line's pressure, which is the stable one.

    `throat` is the area of its choke's jet, or 0 without one.
    """
    n = NODES - 1
    while n >= 0 and not _can_deliver(curve, n, lift, pressure, throat):
        n -= 1
    if n < 0 or n == NODES - 1:
        return DEAD if n < 0 else float(n)
    if throat == 0:
        return n + (curve[n, WELLHEAD] - pressure) / (curve[n, WELLHEAD] - curve[n + 1, WELLHEAD])
    point, span = float(n), 1.0
    for _ in range(_BISECTIONS):
        span *= 0.5
        point += span * _can_deliver(curve, point + span, lift, pressure, throat)
    return point


@kernel
def operating_points(curve: Array, lift: float, pressures: Array, throat: float) -> Array:
    """The operating point at each of these pressures of the line."""
    points = np.empty(pressures.size)
    for k in range(pressures.size):
        points[k] = operating_point(curve, lift, pressures[k], throat)
    return points
