"""Finger slug catchers (Sarica, Shoham and Brill, 1990)."""

import math
from dataclasses import dataclass

import numpy as np

from slugsim._flow.layers import bore_at, equilibrium, flattened, stable_limit
from slugsim._flow.pipe import Section
from slugsim._fluids.fluid import Phases
from slugsim._jit import Array, kernel
from slugsim._sizing.separator import Duty

_BORES = 0.0254 * np.array([4, 6, 8, 10, 12, 16, 20, 24, 30, 36, 42, 48, 56])
_COUNTS = np.array([1, 2, 4, 6, 8, 12, 16, 24, 32])
_SHORTEST = 10  # diameters, for the inflow to settle into layers


@dataclass(frozen=True)
class Catcher:
    """Equal fingers that fall at one slope."""

    count: int
    diameter: float
    length: float
    operating_holdup: float
    transition_holdup: float
    slope: float

    @property
    def surge_capacity(self) -> float:
        """Between the two holdups."""
        room = self.transition_holdup - self.operating_holdup
        return self.count * math.pi / 4 * self.diameter**2 * self.length * room


@kernel
def _least_steel(
    rows: Array, narrowest: float, liquid: float, gas: float, surge: float, longest: float
) -> tuple[int, float, float, float, float]:
    """Count, bore, length and the two holdups.

    Each bore gets the fewest fingers that fit, since flow divides unevenly among many. The bore
    with the least steel wins; wall thickness goes as the bore.
    """
    best, least = (0, 0.0, 0.0, 0.0, 0.0), math.inf
    for bore in _BORES:
        rows[0, 0] = bore
        b = flattened(bore_at(rows, 0))
        for count in _COUNTS:
            area = count * math.pi / 4 * bore**2
            if bore < narrowest or surge > area * longest:
                continue
            running = equilibrium(b, 0.0, -liquid / area, (liquid + gas) / area)
            limit = stable_limit(b, gas / area)
            if limit > running:
                length = math.ceil(max(surge / (area * (limit - running)), _SHORTEST * bore))
                # A header, valves and supports cost about as much as ten diameters of finger.
                steel = area * (length + _SHORTEST * bore)
                if length <= longest:
                    if steel < least:
                        best, least = (int(count), bore, float(length), running, limit), steel
                    break
    return best


def size_catcher(
    pipe: Section, fluid: Phases, duty: Duty, liquid_rate: float, slope: float, longest: float
) -> Catcher | None:
    """Fingers that fall at `slope` and stay stratified at the peak gas rate while they hold the
    surge over their running holdup. None if no standard layout fits in the length allowed."""
    rows = [0.0, -math.sin(slope), fluid.liquid_density, fluid.gas_density, fluid.liquid_viscosity]
    rows += [fluid.gas_viscosity, fluid.surface_tension, pipe.roughness, 1.0]
    narrowest = min(0.99 * pipe.diameter, _BORES[-1])
    best = _least_steel(
        np.array(rows)[:, None].copy(),
        narrowest,
        max(liquid_rate, 1e-12),
        duty.peak_gas_rate,
        duty.surge_volume,
        longest,
    )
    return Catcher(*best, slope) if best[0] else None
