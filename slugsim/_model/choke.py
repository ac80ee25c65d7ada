"""The choke at the outlet. The phases pass it without slip, and too fast to flash."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from slugsim._fluids.fluid import Phases
from slugsim._jit import Array, inline

# The jet's area for a Cv of 1: Kv is m³/h of cold water over 1 bar, and Cv is 1.156 Kv.
AREA_PER_CV = 1 / (1.156 * 3600 * (2e5 / 999.1) ** 0.5)
SHUT = 1e-30  # the jet of a shut choke; 0 would be no choke
_HIGHEST = 1e9  # Pa; a choke that needs more than this passes no steady flow
_SECANT_STEPS, _MOST_STEPS, _CLOSE = 16, 200, 1e-10
# The ratio of largest flux is sought on this grid, which then closes in on it this many times.
_GRID, _ZOOMS = np.linspace(0, 1, 33), 4


def _jet_flux(pressure: Any, ratio: Any, gas: Any, liquid: Any, exponent: Any) -> Any:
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


def mass_flux(pressure: Any, ratio: Array, inlet: Phases, exponent: Any) -> Array:
    """The mass flux of a stream through a throat at `ratio` times the inlet's pressure."""
    gas, liquid = (
        inlet.gas_fraction / inlet.gas_density,
        (1 - inlet.gas_fraction) / inlet.liquid_density,
    )
    return _jet_flux(pressure, ratio, gas, liquid, exponent)


def throat(pressure: Any, outlet: Any, inlet: Phases, exponent: Any) -> tuple[Any, Any]:
    """The mass flux, and the throat's pressure ratio, which in critical flow stays above the
    outlet's at the ratio of largest flux."""
    ratio = np.minimum(outlet / pressure, 1.0)
    flux = mass_flux(pressure, ratio, inlet, exponent)
    critical = mass_flux(pressure, ratio + 1e-5 * (1 - ratio), inlet, exponent) > flux
    if not critical.any():
        return flux, ratio
    low, high, step = ratio + 0 * flux, 1.0, _GRID[1]
    for _ in range(_ZOOMS):
        ratios = low + np.multiply.outer(_GRID, high - low)
        fluxes = mass_flux(pressure, ratios, inlet, exponent)
        width = step * (high - low)
        best = low + width * fluxes.argmax(axis=0)
        low, high = np.maximum(best - width, low), np.minimum(best + width, high)
    return np.where(critical, fluxes.max(axis=0), flux)[()], np.where(critical, best, ratio)[()]


class Choke(NamedTuple):
    """A loss in velocity heads of the pipe, which is never critical, or a valve's jet."""

    coefficient: float = 0.0
    throat_area: float = 0.0
    exponent: float = 1.3

    @property
    def fitted(self) -> bool:
        """Whether there is a choke at all."""
        return self.coefficient > 0 or self.throat_area > 0


class Chokes(NamedTuple):
    """The chokes of many lines, with what passes each. Every field has a value for each line."""

    coefficient: Array
    throat_area: Array
    exponent: Array
    outlet: Array  # the pressure downstream
    mass: Array  # the mass rate
    area: Array  # that of the pipe's bore

    def at(self, index: Array) -> "Chokes":
        """The chokes at these indexes."""
        return Chokes(*(column[index] for column in self))

    def surplus(self, pressure: Array, s: Phases) -> Array:
        """A value that is over zero where this pressure would drive more than the mass rate.

        It is nearly linear in the pressure.
        """
        s = s._replace(gas_density=np.where(s.gas_density > 0, s.gas_density, s.liquid_density))
        volume = s.gas_fraction / s.gas_density + (1 - s.gas_fraction) / s.liquid_density
        loss = _head_loss(self.coefficient, 1 / volume) * (self.mass * volume / self.area) ** 2
        surplus = pressure - self.outlet - loss
        if not self.throat_area.any():
            return surplus
        passed = throat(pressure, self.outlet, s, self.exponent)[0] * self.throat_area
        return np.where(self.throat_area > 0, (passed / self.mass) ** 2 - 1, surplus)

    def upstream(self, state: Callable[[Array, Array], Phases], near: Array | None = None) -> Array:
        """The pressure ahead of each choke, or NaN where none drives the flow through it.

        `state` gives the whole streams ahead of the chokes at some indexes, at a pressure for each.
        `near` has pressures that are known to be close. This is the secant method inside a bracket,
        and each choke leaves it as soon as its own pressure is found.
        """
        found = np.full(self.outlet.size, np.nan)
        left: Array = np.arange(found.size)
        before, now = (self.outlet, 2 * self.outlet) if near is None else (near, 1.000001 * near)
        last = self.surplus(before, state(left, before))
        low, high = self.outlet, np.where(last > 0, before, np.inf)
        for step in range(_MOST_STEPS):
            surplus = self.at(left).surplus(now, state(left, now))
            high = np.where(surplus > 0, np.minimum(now, high), high)
            low = np.where(surplus > 0, low, now)
            trial = now - surplus * (now - before) / (surplus - last)
            fallback = np.where(high < np.inf, 0.5 * (low + high), 2 * now)
            inside = (low <= trial) & (trial <= np.minimum(high, 2 * now))
            trial = np.where(inside & (step < _SECANT_STEPS), trial, fallback)
            done = np.abs(trial - now) <= _CLOSE * now
            found[left[done]] = np.where(np.isnan(surplus + last), np.nan, trial)[done]
            going = ~done & (trial <= _HIGHEST)
            if not going.any():
                break
            left, before, now, last, low, high = (
                values[going] for values in (left, now, trial, surplus, low, high)
            )
        return found
