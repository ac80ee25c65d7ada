"""Control valves for a liquid and for a gas, by IEC 60534 for turbulent flow with no fittings.

The flow is in proportion to the opening, which is the share of the Cv in use.
"""

import math
from typing import NamedTuple

from slugsim._jit import inline
from slugsim._model.choke import AREA_PER_CV

# The pressure drop ratio at which a globe valve chokes, xT, and the heat capacity ratio of a
# natural gas. The standard's tables give 0.65 to 0.75 for the first.
CHOKED_RATIO, HEAT_CAPACITY_RATIO = 0.7, 1.3


def _liquid_drop(
    pressure: float, downstream: float, recovery: float, vapour: float, critical: float
) -> float:
    """The pressure drop that drives a liquid, whose flashing may choke the flow."""
    vapour = min(pressure, vapour)
    factor = 0.96 - 0.28 * math.sqrt(min(vapour / critical, 1.0))
    return max(min(pressure - downstream, recovery**2 * (pressure - factor * vapour)), 0.0)


def _liquid_flow(drop: float, density: float) -> float:
    """The volume rate of a liquid for each unit of Cv."""
    return AREA_PER_CV * math.sqrt(2 * drop / density)


def _gas_flow(pressure: float, downstream: float, density: float, choked_ratio: float) -> float:
    """The mass rate of a gas for each unit of Cv. Nothing flows back."""
    limit = choked_ratio * HEAT_CAPACITY_RATIO / 1.4
    ratio = min(max(1 - downstream / pressure, 0.0), limit)
    return AREA_PER_CV * (1 - ratio / (3 * limit)) * math.sqrt(2 * ratio * pressure * density)


# The same laws, for the compiled step of the drift-flux model.
liquid_drop, liquid_flow, gas_flow = inline(_liquid_drop), inline(_liquid_flow), inline(_gas_flow)


class Valve(NamedTuple):
    """What the drain valve works against. Without a vapour pressure, the liquid is saturated."""

    downstream_pressure: float | None = None
    pressure_recovery: float = 0.9
    vapour_pressure: float | None = None
    critical_pressure: float = 45e5

    def flow_per_cv(self, pressure: float, density: float) -> float:
        """Return the volume rate per unit of Cv, or NaN without a downstream pressure."""
        downstream, recovery, vapour, critical = self
        if not downstream:
            return math.nan
        vapour = pressure if vapour is None else vapour
        return _liquid_flow(_liquid_drop(pressure, downstream, recovery, vapour, critical), density)


class GasValve(NamedTuple):
    """The valve on a vessel's gas outlet."""

    cv: float  # of all the vessels together
    downstream_pressure: float
    choked_ratio: float = CHOKED_RATIO

    def capacity(self, pressure: float, density: float) -> float:
        """The mass rate with the valve wide open."""
        return self.cv * _gas_flow(pressure, self.downstream_pressure, density, self.choked_ratio)
