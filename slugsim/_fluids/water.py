"""Produced water, and the one liquid that it makes with oil."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from slugsim._errors import Notice
from slugsim._flow.point import ATMOSPHERE
from slugsim._fluids.fluid import STANDARD_TEMPERATURE, Fluid, Heat, Phases, Span, Standard, beyond
from slugsim._fluids.natural_gas import PSI
from slugsim._fluids.oil import fahrenheit
from slugsim._fluids.table import TableVapour

INVERSION_POINT = 0.5  # the low end of what crudes usually show
_COMPRESSIBILITY = 4.4e-10  # 1/Pa
_TRACE = 1e-12  # the least share of the mass that counts as liquid
# As a share of the water: a table's figures cannot tell less free water from none.
_ROUNDING = 1e-4
_FROZEN, _HOTTEST = -10.0, 200.0  # °C; the fits are held at their values past these


def _celsius(temperature: Any) -> Any:
    return np.clip(temperature - 273.15, _FROZEN, _HOTTEST)


class Water(Protocol):
    """The aqueous phase."""

    def state(self, pressure: Any, temperature: Any) -> tuple[Any, Any, Any]:
        """The water's density, viscosity, and surface tension against gas."""


class Brine(NamedTuple):
    """Salt water, by sharqawy, Lienhard and Zubair's (2010) fits.

    Salinity is a fraction by mass.
    """

    salinity: float = 0.0

    def density(self, pressure: Any, temperature: Any) -> Any:
        """The density of the brine, with a constant compressibility."""
        s, t = self.salinity, _celsius(temperature)
        fresh = 999.9 + t * (2.034e-2 + t * (-6.162e-3 + t * (2.261e-5 - t * 4.657e-8)))
        salt = 802.0 + t * (-2.001 + t * (1.677e-2 - 1.613e-5 * s - t * 3.06e-5))
        return (fresh + s * salt) * (1 + _COMPRESSIBILITY * (pressure - ATMOSPHERE))

    def state(self, pressure: Any, temperature: Any) -> tuple[Any, Any, Any]:
        """The brine's density, viscosity, and surface tension against gas.

        The tension is Hough's (1951), between his isotherms at 74 and 280 °F.
        """
        s, t = self.salinity, _celsius(temperature)
        fresh = 4.2844e-5 + 1 / (0.157 * (t + 64.993) ** 2 - 91.296)
        first, second = 1.541 + t * (1.998e-2 - 9.52e-5 * t), 7.974 + t * (4.724e-4 * t - 7.561e-2)
        psia = np.minimum(pressure / PSI, 9000)  # the fits end there, and then fall to zero
        cool, hot = 75 - 1.108 * psia**0.349, 53 - 0.1048 * psia**0.637
        share = np.clip((fahrenheit(temperature) - 74) / 206, 0, 1)
        return (
            self.density(pressure, temperature),
            fresh * (1 + s * (first + s * second)),
            1e-3 * (cool + share * (hot - cool)),
        )

    def heat(self, pressure: Any, temperature: Any) -> Heat:
        """The thermal properties of the brine.

        The capacity is a parabola in salinity, within 2% of Sharqawy's from 0 to 100 °C.
        """
        colder, warmer = (self.density(pressure, temperature + step) for step in (-0.5, 0.5))
        capacity = 4190 + self.salinity * (8000 * self.salinity - 5600)
        return Heat(capacity, (temperature * (colder - warmer) / colder - 1) / colder)


def emulsion_viscosity(oil: Any, water: Any, cut: Any, inversion_point: Any) -> Any:
    """The viscosity of an emulsion of oil and water (Brinkman, 1952).

    Oil is the continuous phase up to the inversion point, and water above it.
    """
    oily = cut <= inversion_point
    return np.where(oily, oil, water) * np.where(oily, 1 - cut, cut) ** -2.5


class Watered(NamedTuple):
    """A fluid with water. The liquids do not slip, and only a table's gas takes up water."""

    dry: Fluid
    share: float  # the water's share of the whole mass
    brine: Brine
    inversion_point: float = INVERSION_POINT
    tabulated: Water | None = None  # This replaces the brine, except for its thermal properties.
    vapour: TableVapour | None = None

    @classmethod
    def of_cut(cls, dry: Fluid, cut: float, brine: Brine, *others: Any) -> "Watered":
        """Add water to a fluid, from its cut: its share of the liquid at standard conditions."""
        wet = cls(dry, 0.0, brine, *others)
        mass = dry.standard.oil * cut / (1 - cut) * wet.tank_density
        return wet._replace(share=mass / (1 + mass))

    @property
    def water(self) -> Water:
        """The aqueous phase."""
        return self.tabulated or self.brine

    @property
    def tank_density(self) -> float:
        """The density of the water at standard conditions."""
        return float(self.water.state(ATMOSPHERE, STANDARD_TEMPERATURE)[0])

    @property
    def standard(self) -> Standard:
        """The oil, water and gas in a kilogram of the fluid at standard conditions."""
        oil, _, gas, molar_mass = self.dry.standard
        rest = 1 - self.share
        return Standard(oil * rest, self.share / self.tank_density, gas * rest, molar_mass)

    @property
    def limits(self) -> Span:
        """The pressures and temperatures that the dry fluid has data for."""
        return self.dry.limits

    def free_water(self, pressure: Any, temperature: Any, dry: Phases) -> Any:
        """The share of the whole mass that is liquid water. The rest of the water is in the gas."""
        if self.vapour is None:
            return self.share
        held = np.minimum(dry.gas_fraction * self.vapour.share(pressure, temperature), self.share)
        free = (self.share - held) / (1 - held)
        return np.where(free > _ROUNDING * self.share, free, 0.0)

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The gas fraction and the properties of both phases, with oil and water as one liquid."""
        dry = self.dry.state(pressure, temperature)
        own = self.water.state(pressure, temperature)
        free = self.free_water(pressure, temperature, dry)
        gas, water = dry.gas_fraction * (1 - free), free / own[0]
        liquid = np.maximum(1 - gas, _TRACE)  # a gas with no liquid still needs a liquid's density
        volume = water + (liquid - free) / dry.liquid_density
        mixed = self.emulsion(dry, own, np.minimum(water / volume, 1))
        return mixed._replace(gas_fraction=gas, liquid_density=liquid / volume)

    def emulsion(self, dry: Phases, water: tuple[Any, Any, Any], cut: Any) -> Phases:
        """The phases with this share by volume of water, in its given state, in their liquid."""
        density, viscosity, tension = water
        return dry._replace(
            liquid_density=dry.liquid_density + cut * (density - dry.liquid_density),
            liquid_viscosity=emulsion_viscosity(
                dry.liquid_viscosity, viscosity, cut, self.inversion_point
            ),
            surface_tension=dry.surface_tension + cut * (tension - dry.surface_tension),
        )

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of the whole fluid with its water, and of its gas alone."""
        water = self.brine.heat(pressure, temperature)
        if self.vapour:  # the latent heat of the water that condenses is left out
            dry = self.dry.state(pressure, temperature)
            whole, gas = self.dry.heat(pressure, temperature, dry)
            return whole.mixed(water, self.free_water(pressure, temperature, dry)), gas
        density = self.water.state(pressure, temperature)[0]
        oil = 1 - self.share - phases.gas_fraction
        volume = (1 - phases.gas_fraction) / phases.liquid_density - self.share / density
        dry = phases._replace(
            gas_fraction=phases.gas_fraction / (1 - self.share),
            liquid_density=np.where(oil > 1e-9, oil / np.maximum(volume, 1e-300), density),
        )
        whole, gas = self.dry.heat(pressure, temperature, dry)
        return whole.mixed(water, self.share), gas

    def caveats(self, span: Span) -> Iterator[Notice]:
        """The dry fluid's warnings, and those for where the brine leaves the range of its fits."""
        yield from self.dry.caveats(span)
        if self.tabulated is None:
            what, salt = "The fit for water", 100 * self.brine.salinity
            yield from beyond(what, span.coldest - 273.15, span.hottest - 273.15, (0, 180), "°C")
            yield from beyond(what, salt, salt, (0, 15), "% salt")
