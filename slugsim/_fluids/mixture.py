"""The phases of a composition, with their properties, at many states in one call.

A mixture takes the Peng-Robinson equation, and a pure fluid CoolProp's reference equation.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from slugsim._errors import SolveError
from slugsim._flow.point import ATMOSPHERE
from slugsim._fluids import named
from slugsim._fluids import peng_robinson as pr
from slugsim._fluids.components import Mixture
from slugsim._fluids.table import COLUMNS
from slugsim._jit import Array

GAS, LIQUID = range(2)
_NUDGES = (1.0, 1.002, 0.995)  # factors on the pressure, since CoolProp refuses a saturated state
_JOSSI = (0.0093324, -0.040758, 0.058533, 0.023364, 0.1023)
# A floor for the surface tension near the critical point, since the closures need some.
_LEAST_TENSION = 1e-5


class Split(NamedTuple):
    """The gas and the liquid, by state and then by phase. An absent phase has no share."""

    share: Array  # of the moles
    moles: Array  # the mole fractions, on a third axis
    density: Array  # by moles, as are the next two
    enthalpy: Array
    capacity: Array
    viscosity: Array


class Flasher:
    """A mixture as arrays. A call shares nothing with another, so threads may flash at once."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self.feed = mixture, np.array(mixture.moles)
        numbers = np.array([own[1:7] for own in mixture.components]).T.copy()
        self.masses, self.tc, self.pc, acentric, self.vc, self.shifts = numbers
        terms = np.array(mixture.interaction_terms())
        self.equation = pr.Equation(self.feed, self.tc, self.pc, acentric, terms)
        capacities = np.array([own.capacities for own in mixture.components])
        self.ideal = np.polyfit(pr.CAPACITY_TEMPERATURES, capacities.T, 2)
        # Parachors from the critical point (Broseta and Ragil, 1995), with pressure in MPa.
        self.parachors = (
            (0.85 - 0.19 * acentric) * self.tc ** (12 / 11) / (self.pc / 1e6) ** (9 / 11)
        )

    def _solved(self, pressure: Array, kelvin: Array, components: int) -> tuple[Array, Array]:
        moles, out = np.empty((pressure.size, 2, components)), np.empty((pressure.size, 2, 4))
        pressure, kelvin = np.array(pressure, float), np.array(kelvin, float)
        pr.flash(self.equation, pr.working_space(self.feed.size), pressure, kelvin, moles, out)
        return moles, out

    def has_two_phases(self, pressure: Array, kelvin: Array) -> Array:
        """Whether the mixture splits at each state."""
        return self._solved(pressure, kelvin, 0)[1][:, 1, pr.SHARE] > 0

    def _viscosity(self, moles: Array, density: Array, kelvin: Array) -> Array:
        """The viscosity of phases by Lohrenz, Bray and Clark (1964)."""
        grams, atmospheres = 1e3 * self.masses, self.pc / ATMOSPHERE
        t = kelvin[:, None, None] / self.tc
        dilute = np.where(t > 1.5, 17.78e-5 * np.abs(4.58 * t - 1.67) ** 0.625, 34e-5 * t**0.94)
        dilute *= np.sqrt(grams) * atmospheres ** (2 / 3) / self.tc ** (1 / 6)
        scale = np.sqrt(moles @ grams) * (moles @ atmospheres) ** (2 / 3)
        scale /= (moles @ self.tc) ** (1 / 6)
        dense = (np.polyval(_JOSSI, density * (moles @ self.vc)) ** 4 - 1e-4) * scale
        return 1e-3 * (((moles * dilute) @ np.sqrt(grams)) / (moles @ np.sqrt(grams)) + dense)

    def _use_reference(self, split: Split, pressure: Array, kelvin: Array) -> None:
        """Give a pure fluid the values of its reference equation, where it does not freeze."""
        library = named.coolprop()
        state = library.AbstractState("HEOS", self.mixture.components[0].name)
        # The two equations count their enthalpies from different states.
        state.update(library.DmolarT_INPUTS, 1e-6, warm := pr.CAPACITY_TEMPERATURES[-1])
        datum = state.hmolar() - np.polyval(np.polyint(self.ideal[:, 0]), warm)
        for n in range(pressure.size):
            for nudge in _NUDGES:
                with suppress(ValueError):
                    state.update(library.PT_INPUTS, pressure[n] * nudge, kelvin[n])
                    split.density[n], split.capacity[n] = state.rhomolar(), state.cpmolar()
                    split.enthalpy[n] = state.hmolar() - datum
                    split.viscosity[n] = self._viscosity(
                        split.moles[[n]], split.density[[n]], kelvin[[n]]
                    )
                    with suppress(ValueError):  # not every fluid has a viscosity
                        split.viscosity[n] = state.viscosity()
                    break

    def split(self, pressure: Array, kelvin: Array) -> Split:
        """The phases at each state.

        A single phase is a liquid if it is dense and below Li's (1971) critical temperature.
        """
        moles, out = self._solved(pressure, kelvin, self.feed.size)
        for n in np.flatnonzero(np.isnan(out).any(axis=(1, 2))):
            raise SolveError(
                f"The flash of the composition does not converge at {pressure[n] / 1e5:.4g} bara "
                f"and {kelvin[n] - 273.15:.4g} °C. Give a PVT table."
            )
        density, t = 1 / (out[..., pr.VOLUME] - moles @ self.shifts), kelvin[:, None]
        a, b, c = np.moveaxis(moles @ self.ideal.T, -1, 0)
        enthalpy = out[..., pr.ENTHALPY] + t * (c + t * (b / 2 + t * a / 3))
        enthalpy -= pressure[:, None] * (moles @ self.shifts)
        capacity = out[..., pr.CAPACITY] + c + t * (b + t * a)
        viscosity = self._viscosity(moles, density, kelvin)
        found = Split(out[..., pr.SHARE], moles, density, enthalpy, capacity, viscosity)
        if self.feed.size == 1 and not self.mixture.components[0].is_cut:
            self._use_reference(found, pressure, kelvin)
        volumes, by_mass = self.feed * self.vc, density * (moles @ self.masses)
        liquid = (density[:, 0] * volumes.sum() > 1) & (
            kelvin < np.average(self.tc, weights=volumes)
        )
        swapped = np.where(found.share[:, 1] > 0, by_mass[:, 0] > by_mass[:, 1], liquid)
        for values in found:
            values[swapped] = values[swapped, ::-1]
        return found

    def rows(self, pressure: Array, kelvin: Array) -> Array:
        """The `COLUMNS` of a table at each state."""
        s, whole = self.split(pressure, kelvin), self.feed @ self.masses
        mass, both = s.moles @ self.masses, (s.share > 0).all(axis=1)
        by_mass = s.share * mass
        contrast = 1e-6 * np.diff((s.moles @ self.parachors) * s.density)[:, 0]
        tension = np.maximum(1e-3 * np.abs(contrast) ** (11 / 3), _LEAST_TENSION)
        found = {
            "gas_fraction": by_mass[:, GAS] / by_mass.sum(axis=1),
            "enthalpy": (s.share * s.enthalpy).sum(axis=1) / whole,
            "surface_tension": np.where(both, tension, np.nan),  # Weinaug and Katz (1943)
        }
        own = {"density": s.density * mass, "heat_capacity": s.capacity / mass}
        for name, values in (own | {"viscosity": s.viscosity}).items():
            found[f"gas_{name}"], found[f"liquid_{name}"] = np.where(s.share > 0, values, np.nan).T
        return np.column_stack([found.get(n, np.full(pressure.size, np.nan)) for n in COLUMNS])
