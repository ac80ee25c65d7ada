"""The choke at the outlet. The phases pass it without slip, and too fast to flash."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import SolveError
from slugsim._fluids.fluid import Phases
from slugsim._jit import Array, inline

# The jet's area for a Cv of 1: Kv is m³/h of cold water over 1 bar, and Cv is 1.156 Kv.
AREA_PER_CV = 1 / (1.156 * 3600 * (2e5 / 999.1) ** 0.5)
SHUT = 1e-30  # the jet of a shut choke; 0 would be no choke
_HIGHEST, _SECANT_STEPS = 1e9, 5


def _jet_flux(pressure: Any, ratio: Any, gas: Any, liquid: Any, exponent: float) -> Any:
    """The mass flux through a throat at `ratio` times the inlet's pressure (Sachdeva et al., 1986).

    `gas` and `liquid` are the volumes of the two phases in a kilogram at the inlet. The gas
    expands as p v^exponent = constant.
    """
    swell = ratio ** (-1 / exponent)
    work = liquid * (1 - ratio) + gas * (1 - ratio * swell) / (1 - 1 / exponent)
    return np.sqrt(2 * pressure * np.maximum(work, 0.0)) / (gas * swell + liquid)


def _head_loss(coefficient: Any, density: Any) -> Any:
    """The loss of pressure over the squared velocity, for a loss in velocity heads."""
    return 0.5 * coefficient * density


# The same two laws, for the compiled steps of the transient engines.
jet_flux, head_loss = inline(_jet_flux), inline(_head_loss)


def mass_flux(pressure: float, ratio: Array, inlet: Phases, exponent: float) -> Array:
    """The mass flux of a stream through a throat at `ratio` times the inlet's pressure."""
    gas, liquid = (
        inlet.gas_fraction / inlet.gas_density,
        (1 - inlet.gas_fraction) / inlet.liquid_density,
    )
    return _jet_flux(pressure, ratio, gas, liquid, exponent)


def throat(pressure: float, outlet: float, inlet: Phases, exponent: float) -> tuple[float, float]:
    """The mass flux, and the throat's pressure ratio, which in critical flow stays above the
    outlet's at the ratio of largest flux."""
    low, high = min(outlet / pressure, 1.0), 1.0
    for _ in range(4):
        ratios = np.linspace(low, high, 33)
        fluxes = mass_flux(pressure, ratios, inlet, exponent)
        k = int(np.argmax(fluxes))
        low, high = ratios[max(k - 1, 0)], ratios[min(k + 1, 32)]
    return float(fluxes[k]), float(ratios[k])


class Choke(NamedTuple):
    """A loss in velocity heads of the pipe, which is never critical, or a valve's jet."""

    coefficient: float = 0.0
    throat_area: float = 0.0
    exponent: float = 1.3

    @property
    def fitted(self) -> bool:
        """Whether there is a choke at all."""
        return self.coefficient > 0 or self.throat_area > 0

    def upstream(
        self,
        outlet: float,
        mass: float,
        area: float,
        state: Callable[[float], Phases],
        near: float = 0.0,
    ) -> float:
        """The pressure ahead of it. `state` gives the whole stream there, at a pressure.

        `near` is a pressure that is known to be close, if there is one.
        """
        from scipy.optimize import brentq

        def surplus(pressure: float) -> float:
            s = state(pressure)
            s = s._replace(gas_density=np.nan_to_num(s.gas_density, nan=s.liquid_density))
            if self.throat_area:
                return throat(pressure, outlet, s, self.exponent)[0] * self.throat_area - mass
            volume = s.gas_fraction / s.gas_density + (1 - s.gas_fraction) / s.liquid_density
            return (
                pressure
                - outlet
                - _head_loss(self.coefficient, 1 / volume) * (mass * volume / area) ** 2
            )

        if not mass:
            return outlet
        if near > outlet:  # the secant method takes a third of the evaluations
            before, pressure = near, near * (1 + 1e-6)
            last = surplus(before)
            for _ in range(_SECANT_STEPS):
                if not pressure > outlet or (now := surplus(pressure)) == last:
                    break
                before, pressure = pressure, pressure - now * (pressure - before) / (now - last)
                if abs(pressure / before - 1) < 1e-10:
                    return float(pressure)
                last = now
        high = 2 * outlet
        while not surplus(high) > 0:
            high *= 2
            if high > _HIGHEST:
                raise SolveError("No pressure drives this flow through the choke. Open it.")
        return float(brentq(surplus, outlet, high, rtol=1e-13))
