"""Water as a liquid and as vapour in the gas, and the mixed liquid that it makes with oil."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from slugsim._arrays import clipped
from slugsim._errors import Notice
from slugsim._flow.point import ATMOSPHERE
from slugsim._flow.water_layer import Liquids
from slugsim._fluids import inhibitors
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import STANDARD_TEMPERATURE, Fluid, Heat, Phases, Span, Standard, beyond
from slugsim._fluids.inhibitors import INHIBITORS
from slugsim._fluids.natural_gas import PSI
from slugsim._fluids.oil import fahrenheit

INVERSION_POINT = 0.5  # the low end of what crudes usually show
_COMPRESSIBILITY = 4.4e-10  # 1/Pa
LATENT_HEAT = 2.43e6  # J/kg, of water at 30 °C
_SATURATED_STEAM = 47484.0  # the pounds in a million standard cubic feet of water vapour
_MOST_VAPOUR = 0.9  # the largest mole fraction of water in a gas, where the water would boil
_TRACE = 1e-12  # the least share of the mass that counts as liquid
# As a share of the water: a table's figures cannot tell less free water from none.
_ROUNDING = 1e-4
_FROZEN, _HOTTEST = -10.0, 200.0  # °C; the fits are held at their values past these


def _celsius(temperature: Any) -> Any:
    return clipped(temperature - 273.15, _FROZEN, _HOTTEST)


class Water(Protocol):
    """The aqueous phase."""

    def state(self, pressure: Any, temperature: Any) -> tuple[Any, Any, Any]:
        """The water's density, viscosity, and surface tension against gas."""


class Brine(NamedTuple):
    """Salt water, by Sharqawy, Lienhard and Zubair's (2010) fits.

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
        share = clipped((fahrenheit(temperature) - 74) / 206, 0.0, 1.0)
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


class GivenWater(NamedTuple):
    """The water of a liquid with fixed properties."""

    own: Fixed
    salinity: float = 0.0

    def state(self, pressure: Any, temperature: Any) -> tuple[Any, Any, Any]:
        """The water's density, viscosity, and surface tension against gas."""
        return self.own.liquid_at(temperature)[:3]

    def heat(self, pressure: Any, temperature: Any) -> Heat:
        """The thermal properties of the water, which is incompressible."""
        liquid = self.own.liquid_at(temperature)
        return Heat(liquid.heat_capacity, -1 / liquid.density)


class Vapour(Protocol):
    """The water that a gas holds when it is saturated over fresh water."""

    def ratio(self, pressure: Any, temperature: Any) -> Any:
        """The mass of vapour with each kilogram of dry gas."""


class Bukacek(NamedTuple):
    """The water content of a sweet natural gas, by Bukacek (1955)."""

    gas_molar_mass: float

    def ratio(self, pressure: Any, temperature: Any) -> Any:
        """The mass of vapour with each kilogram of dry gas.

        The vapour pressure is Buck's (1981), which is within 2% up to 150 °C.
        """
        t = clipped(temperature - 273.15, -80.0, _HOTTEST)
        boiling = 611.21 * np.exp((18.678 - t / 234.5) * t / (257.14 + t))
        real = 10 ** (6.69449 - 3083.87 / (1.8 * (t + 273.15))) / _SATURATED_STEAM
        moles = np.minimum(boiling / pressure + real, _MOST_VAPOUR)
        return moles / (1 - moles) * inhibitors.WATER_MOLAR_MASS / self.gas_molar_mass


def emulsion_viscosity(oil: Any, water: Any, cut: Any, inversion_point: Any) -> Any:
    """The viscosity of an emulsion of oil and water (Brinkman, 1952).

    Oil is the continuous phase up to the inversion point, and water above it. An inversion point
    of NaN gives the mean by volume.
    """
    oily, watery = cut <= inversion_point, cut > inversion_point
    continuous = 1 - oily * cut - watery * (1 - cut)
    mean = (1 - oily) * (1 - watery) * (oil + cut * (water - oil))
    return (oily * oil + watery * water) * continuous**-2.5 + mean


class Watered(NamedTuple):
    """A fluid with water, some of which its gas may hold. Its liquid is both of them, mixed."""

    dry: Fluid
    share: float  # the share of the whole mass that is water and inhibitor
    brine: Brine | GivenWater
    inversion_point: float = INVERSION_POINT
    tabulated: Water | None = None  # This replaces the brine, except for its thermal properties.
    vapour: Vapour | None = None
    inhibitor: str = ""
    strength: float = 0.0  # the inhibitor's share by mass, with all the water liquid

    def with_cut(self, cut: float) -> "Watered":
        """The fluid with more water: this share of its liquid at standard conditions."""
        mass = self.dry.standard.oil * cut / (1 - cut) * self.tank_density
        mass += self.share / (1 - self.share)
        return self._replace(share=mass / (1 + mass))

    def aqueous(self, pressure: Any, temperature: Any, strength: Any) -> tuple[Any, Any, Any]:
        """The density, viscosity and surface tension of the water with this share of inhibitor."""
        density, viscosity, tension = (self.tabulated or self.brine).state(pressure, temperature)
        if not self.inhibitor:
            return density, viscosity, tension
        denser, thicker, _ = inhibitors.ratios(self.inhibitor, strength, temperature)
        weaker = INHIBITORS[self.inhibitor].tension ** strength
        return density * denser, viscosity * thicker, tension * weaker

    def aqueous_density(self, pressure: Any, temperature: Any, strength: Any) -> Any:
        """The first of `aqueous`, which for plain brine is far quicker alone."""
        if isinstance(self.brine, Brine) and not (self.tabulated or self.inhibitor):
            return self.brine.density(pressure, temperature)
        return self.aqueous(pressure, temperature, strength)[0]

    def aqueous_heat(self, pressure: Any, temperature: Any, strength: Any) -> Heat:
        """The thermal properties of the water with this share of inhibitor."""
        own = self.brine.heat(pressure, temperature)
        if not self.inhibitor:
            return own
        denser, _, capacity = inhibitors.ratios(self.inhibitor, strength, temperature)
        return Heat(own.capacity * capacity, own.throttling / denser)

    def tank_density_of(self, strength: Any) -> Any:
        """The density at standard conditions of the water with this share of inhibitor."""
        return self.aqueous_density(ATMOSPHERE, STANDARD_TEMPERATURE, strength)

    @property
    def tank_density(self) -> Any:
        """The density of the fluid's own water at standard conditions."""
        return self.tank_density_of(self.strength)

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

    def free_water(self, pressure: Any, temperature: Any, dry: Phases) -> tuple[Any, Any]:
        """The aqueous liquid's share of the whole mass, and the inhibitor's share of that liquid.

        The rest of the water is in the gas. No inhibitor evaporates.
        """
        if self.vapour is None:
            return self.share, self.strength
        room = (1 - self.share) * dry.gas_fraction * self.vapour.ratio(pressure, temperature)
        solute = self.share * self.strength
        free = liquid_water(self.share - solute, solute * self.moles_as_water, room) + solute
        return np.where(free > _ROUNDING * self.share, free, 0.0), solute / (free + 1e-300)

    @property
    def moles_as_water(self) -> float:
        """The mass of water that has as many moles as a kilogram of the inhibitor."""
        own = INHIBITORS.get(self.inhibitor)
        return inhibitors.WATER_MOLAR_MASS / own.molar_mass if own else 0.0

    def parts(self, pressure: Any, temperature: Any) -> tuple[Phases, Liquids]:
        """The two phases with oil and water as one liquid, and the two liquids apart."""
        dry = self.dry.state(pressure, temperature)
        free, strength = self.free_water(pressure, temperature, dry)
        own = self.aqueous(pressure, temperature, strength)
        gas, water = dry.gas_fraction * (1 - self.share) + (self.share - free), free / own[0]
        liquid = np.maximum(1 - gas, _TRACE)  # a gas with no liquid still needs a liquid's density
        volume = water + np.maximum(liquid - free, 0.0) / dry.liquid_density
        cut = np.minimum(water / volume, 1)
        mixed = self.emulsion(dry, own, cut)._replace(
            gas_fraction=gas, liquid_density=liquid / volume
        )
        return mixed, Liquids(cut, dry.liquid_density, own[0], dry.liquid_viscosity, own[1])

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The gas fraction and the properties of both phases, with oil and water as one liquid."""
        return self.parts(pressure, temperature)[0]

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
        """The thermal properties of the whole fluid with its water, and of its gas alone.

        Water that condenses gives up its latent heat.
        """
        water = self.aqueous_heat(pressure, temperature, self.strength)
        if self.vapour:
            dry = self.dry.state(pressure, temperature)
            whole, gas = self.dry.heat(pressure, temperature, dry)
            whole = whole.mixed(water, self.share)
            here, warmer, higher = (
                LATENT_HEAT * self.free_water(pressure * factor, temperature + step, dry)[0]
                for factor, step in ((1.0, 0.0), (1.0, 0.5), (1.01, 0.0))
            )
            latent = (here - warmer) / 0.5, (higher - here) / (0.01 * pressure)
            return Heat(whole.capacity + latent[0], whole.throttling + latent[1]), gas
        density = self.aqueous_density(pressure, temperature, self.strength)
        oil = 1 - self.share - phases.gas_fraction
        volume = (1 - phases.gas_fraction) / phases.liquid_density - self.share / density
        dry = phases._replace(
            gas_fraction=phases.gas_fraction / np.maximum(1 - self.share, 1e-300),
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


def liquid_water(water: Any, solute: Any, room: Any) -> Any:
    """The part of a mass of water that is liquid, beside a gas that has `room` for some vapour.

    `solute` is the inhibitor, as the mass of as many moles of water. By Raoult's law the gas takes
    `room` times the water's mole fraction in the liquid, which makes this a quadratic.
    """
    half = 0.5 * (water - solute - room)
    return np.minimum(half + np.sqrt(half * half + water * solute), water)
