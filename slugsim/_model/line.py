"""A pipeline with its fluid, rates and closures, in SI."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._flow.pipe import Section, sections_at
from slugsim._flow.point import Constants
from slugsim._flow.route import Route
from slugsim._fluids.fluid import Fluid, Heat, Phases
from slugsim._jit import Array
from slugsim._many import number
from slugsim._model.choke import Choke


class Feed(NamedTuple):
    """The boundary conditions. Rates are by mass."""

    fluid: float
    gas: float  # added to the fluid, and never dissolved in it
    outlet_pressure: float


class Source(NamedTuple):
    """A tie-in or gas lift. Without a temperature of its own, it joins at the line's."""

    position: float
    fluid: float
    gas: float
    temperature: float = math.nan


class Temperatures(NamedTuple):
    """The temperatures at the inlet and the outlet, or NaN if none is needed.

    Along the line the temperature is linear between the two, or follows from the inlet's by the
    energy balance.
    """

    inlet: float = math.nan
    outlet: float = math.nan  # with the balance, only a first guess
    balance: bool = False

    @property
    def vary(self) -> bool:
        """Whether the temperature varies along the line."""
        return self.balance or abs(self.inlet - self.outlet) > 0


class Stream(NamedTuple):
    """All that flows at one state. Rates are actual volumes."""

    pressure: float
    temperature: float
    liquid_rate: float
    gas_rate: float
    phases: Phases

    @classmethod
    def of(
        cls, fluid: Fluid, mass: float, added: float, pressure: float, temperature: float
    ) -> "Stream":
        """The stream of a mass rate of the fluid, and one of added gas, at this state."""
        phases = Phases(*map(number, fluid.state(pressure, temperature)))
        released = mass * phases.gas_fraction
        liquid, gas = (mass - released) / phases.liquid_density, released + added
        whole = Phases(gas / (mass + added + 1e-300), *phases[1:])
        return cls(pressure, temperature, liquid, gas and gas / phases.gas_density, whole)


class StandardRates(NamedTuple):
    """The rates of oil, water and gas at standard conditions, or NaN where they are not known."""

    oil_rate: float
    water_rate: float
    gas_rate: float  # mol/s


def heat_of(fluid: Fluid, mass: Any, added: Any, pressure: Any, temperature: Any) -> Heat:
    """The thermal properties per kilogram of a stream of the fluid and added gas."""
    whole, gas = fluid.heat(pressure, temperature, fluid.state(pressure, temperature))
    # A phase that never flows need not have a heat capacity.
    whole = Heat(
        *(np.where((mass > 0) | (added == 0), w, g) for w, g in zip(whole, gas, strict=True))
    )
    gas = Heat(*(np.where(added > 0, g, w) for w, g in zip(whole, gas, strict=True)))
    return whole.mixed(gas, added / (mass + added + 1e-300))


# These are the rows of `Line.places`: all that the steady flow depends on but pressure and
# temperature.
INCLINATION, DIAMETER, ROUGHNESS, FLUID, GAS = range(5)


@dataclass(frozen=True)
class Line:
    """All that the steady line and the tracker need to know."""

    route: Route
    sections: tuple[Section, ...]
    fluid: Fluid
    feed: Feed
    temperatures: Temperatures
    selection: Selection
    given: float = math.nan  # a measured slug length or frequency
    constants: Constants = Constants()
    choke: Choke = Choke()
    sources: tuple[Source, ...] = ()
    upstream_volume: float = 0.0
    slugs_seen: bool = False  # true if the case states what slugs enter

    @property
    def diameter(self) -> float:
        """The pipe's inner diameter at the inlet."""
        return self.sections[0].diameter

    @property
    def area(self) -> float:
        """The cross-sectional area of the bore at the inlet."""
        return self.sections[0].area

    @property
    def volume(self) -> float:
        """The internal volume of the whole pipe."""
        ends = [*(section.start for section in self.sections[1:]), self.route.length]
        return sum(s.area * (end - s.start) for s, end in zip(self.sections, ends, strict=True))

    @property
    def uniform(self) -> bool:
        """Whether the whole line has one slope, one pipe section and no sources."""
        return self.route.distance.size == 2 and len(self.sections) == 1 and not self.sources

    @property
    def outflow(self) -> tuple[float, float]:
        """The mass rates of fluid and of added gas that reach the outlet."""
        fluid, gas, _ = self.feed
        for source in self.sources:
            fluid, gas = fluid + source.fluid, gas + source.gas
        return fluid, gas

    @property
    def mass_rate(self) -> float:
        """The total mass rate at the outlet."""
        return sum(self.outflow)

    @property
    def standard_rates(self) -> StandardRates:
        """The rates at standard conditions of all that reaches the outlet."""
        (mass, added), per = self.outflow, self.fluid.standard
        gas = mass * per.gas + (added and added / per.gas_molar_mass)
        return StandardRates(mass * per.oil, mass * per.water, gas)

    def fed(self, feed: Feed) -> "Line":
        """The same line with other rates or another outlet pressure."""
        return replace(self, feed=feed)

    def leaving(self, pressure: float, temperature: float) -> Stream:
        """The stream that leaves the line, brought to this pressure and temperature."""
        return Stream.of(self.fluid, *self.outflow, pressure, temperature)

    def end_pressure(self, temperature: float) -> float:
        """The pressure inside the end of the pipe, upstream of the choke."""
        if not self.choke.fitted:
            return self.feed.outlet_pressure
        return self.choke.upstream(
            self.feed.outlet_pressure,
            self.mass_rate,
            self.sections[-1].area,
            lambda pressure: self.leaving(pressure, temperature).phases,
        )

    def places(self, distance: Array) -> Array:
        """The slope, bore, roughness and mass rates of the pipe that ends at each distance."""
        places = np.empty((5, distance.size))
        pipe = sections_at(self.sections, distance) if self.sections[1:] else self.sections[0]
        slopes = self.route.inclination
        places[INCLINATION] = slopes[self.route.segment_at(distance)] if slopes.size > 1 else slopes
        places[DIAMETER], places[ROUGHNESS] = pipe.diameter, pipe.roughness
        places[FLUID], places[GAS] = self.feed[:2]
        for source in self.sources:
            joined = (distance > source.position) | (source.position == 0)
            places[FLUID] += joined * source.fluid
            places[GAS] += joined * source.gas
        return places
