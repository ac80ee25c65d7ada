"""A liquid and a gas that exchange no mass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._fluids import named, natural_gas
from slugsim._fluids.fluid import UNLIMITED, Heat, Phases, Span, Standard
from slugsim._jit import Array


class Liquid(NamedTuple):
    """An incompressible liquid. NaN stands for a property that is not known."""

    density: Any = math.nan
    viscosity: Any = math.nan
    surface_tension: Any = math.nan
    heat_capacity: Any = math.nan


@dataclass(frozen=True)
class Curve:
    """A liquid's properties against temperature, for a line whose temperature varies."""

    temperatures: tuple[float, ...]
    liquids: tuple[Liquid, ...]

    def at(self, temperature: Any) -> Liquid:
        """The liquid at a temperature, interpolated in the logarithms, which suits viscosity."""
        with np.errstate(invalid="ignore"):
            logs: Array = np.log(self.liquids).T
        return Liquid(*(np.exp(np.interp(temperature, self.temperatures, row)) for row in logs))


class Gas(NamedTuple):
    """A named gas, a natural gas with its own z-factor, or a gas whose z-factor is constant."""

    molar_mass: float
    viscosity: float
    per_pressure: float  # density over pressure, at the temperature below
    temperature: float  # NaN if the case has none
    heat_capacity: float = math.nan  # NaN unless the case gives it
    name: str | None = None
    natural: bool = False

    def density(self, pressure: Any, temperature: Any) -> Any:
        """The density of the gas, or NaN where a named gas condenses."""
        if self.name:
            return named.gas_density(self.name, pressure, temperature)
        if self.natural:
            return natural_gas.density(self.molar_mass, pressure, temperature)
        cooled = self.temperature / temperature
        if isinstance(cooled, float):
            return self.per_pressure * pressure * (cooled if cooled > 0 else 1.0)
        return self.per_pressure * pressure * np.where(cooled > 0, cooled, 1.0)

    def heat(self, pressure: Any, temperature: Any) -> Heat:
        """The thermal properties of the gas.

        A gas with a constant z-factor does not cool as it expands.
        """
        own = Heat(self.heat_capacity, 0.0)
        if self.name:
            own = named.gas_heat(self.name, pressure, temperature)
        elif self.natural:
            own = natural_gas.heat(self.molar_mass, pressure, temperature)
        given = np.where(self.heat_capacity > 0, self.heat_capacity, own.capacity)
        return Heat(given, own.throttling)


class Fixed(NamedTuple):
    """A liquid and a gas that exchange no mass.

    The fluid is the liquid alone. All its gas is the feed's added gas.
    """

    liquid: Liquid  # at the case's reference temperature
    gas: Gas
    curve: Curve | None = None
    water_cut: float = 0.0  # of the liquid, whose properties include it
    parts: tuple[Any, ...] = ()  # its oil and its water, each as a `Fixed`, if it has water
    inversion_point: float = math.nan

    @property
    def standard(self) -> Standard:
        """The fluid at standard conditions: it releases no gas, and has no standard volume."""
        return Standard(math.nan, math.nan, 0.0, self.gas.molar_mass)

    @property
    def limits(self) -> Span:
        """The temperatures that the liquid's curve covers. Without a curve there are no limits."""
        if self.curve is None:
            return UNLIMITED
        return Span(coldest=self.curve.temperatures[0], hottest=self.curve.temperatures[-1])

    def liquid_at(self, temperature: Any) -> Liquid:
        """The liquid at a temperature."""
        return self.curve.at(temperature) if self.curve else self.liquid

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The properties of both phases at a pressure and temperature. The gas fraction is zero."""
        gas = self.gas.density(pressure, temperature)
        return Phases(0.0, gas, self.gas.viscosity, *self.liquid_at(temperature)[:3])

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of the liquid and of the gas.

        All the work of a fall in pressure heats an incompressible liquid.
        """
        return self.liquid_heat(pressure, temperature, phases), self.gas.heat(pressure, temperature)

    def liquid_heat(self, pressure: Any, temperature: Any, phases: Phases) -> Heat:
        """The thermal properties of the liquid."""
        return Heat(self.liquid_at(temperature).heat_capacity, -1 / phases.liquid_density)

    def caveats(self, span: Span) -> Iterator[Notice]:
        """Warnings for where a natural gas leaves the range of the z-factor's data."""
        if self.gas.natural:
            yield from natural_gas.caveats(self.gas.molar_mass, span)
