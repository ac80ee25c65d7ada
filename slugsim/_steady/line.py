"""A pipeline with its fluid, rates and closures, in SI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._flow.pipe import Section, sections_at
from slugsim._flow.point import Constants, Point
from slugsim._flow.route import Route
from slugsim._fluids.fluid import Fluid, Heat, Phases
from slugsim._fluids.stack import Stack
from slugsim._jit import Array
from slugsim._many import number
from slugsim._steady.choke import Choke
from slugsim._steady.unit import Units, solve_units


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
    """Linear between the two, or from the inlet's by the energy balance. NaN if none is needed."""

    inlet: float = math.nan
    outlet: float = math.nan  # with the balance, only a first guess
    balance: bool = False

    @property
    def vary(self) -> bool:
        """Along the line."""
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
        """A mass rate of the fluid, and one of gas that is added to it."""
        phases = Phases(*map(number, fluid.state(pressure, temperature)))
        released = mass * phases.gas_fraction
        liquid, gas = (mass - released) / phases.liquid_density, released + added
        whole = Phases(gas / (mass + added + 1e-300), *phases[1:])
        return cls(pressure, temperature, liquid, gas and gas / phases.gas_density, whole)


class StandardRates(NamedTuple):
    """NaN where the fluid does not say."""

    oil_rate: float
    water_rate: float
    gas_rate: float  # mol/s


def heat_of(fluid: Fluid, mass: Any, added: Any, pressure: Any, temperature: Any) -> Heat:
    """Of a kilogram of the same stream."""
    whole, gas = fluid.heat(pressure, temperature, fluid.state(pressure, temperature))
    # A phase that never flows need not have a heat capacity.
    whole = Heat(
        *(np.where((mass > 0) | (added == 0), w, g) for w, g in zip(whole, gas, strict=True))
    )
    gas = Heat(*(np.where(added > 0, g, w) for w, g in zip(whole, gas, strict=True)))
    return whole.mixed(gas, added / (mass + added + 1e-300))


# Rows of an array of places: all that the steady flow depends on but pressure and temperature.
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
    slugs_seen: bool = False  # the case states what slugs enter

    @property
    def diameter(self) -> float:
        """At the inlet."""
        return self.sections[0].diameter

    @property
    def area(self) -> float:
        """Of the bore at the inlet."""
        return self.sections[0].area

    @property
    def volume(self) -> float:
        """Of the whole pipe."""
        ends = [*(section.start for section in self.sections[1:]), self.route.length]
        return sum(s.area * (end - s.start) for s, end in zip(self.sections, ends, strict=True))

    @property
    def uniform(self) -> bool:
        """One slope, one pipe and one stream."""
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
        """At the outlet."""
        return sum(self.outflow)

    @property
    def standard_rates(self) -> StandardRates:
        """Of all that reaches the outlet."""
        (mass, added), per = self.outflow, self.fluid.standard
        gas = mass * per.gas + (added and added / per.gas_molar_mass)
        return StandardRates(mass * per.oil, mass * per.water, gas)

    def fed(self, feed: Feed) -> "Line":
        """The same line with other rates or another outlet pressure."""
        return replace(self, feed=feed)

    def leaving(self, pressure: float, temperature: float) -> Stream:
        """The outflow, brought to a state."""
        return Stream.of(self.fluid, *self.outflow, pressure, temperature)

    def end_pressure(self, temperature: float) -> float:
        """Inside the end of the pipe, ahead of the choke."""
        if not self.choke.fitted:
            return self.feed.outlet_pressure
        return self.choke.upstream(
            self.feed.outlet_pressure,
            self.mass_rate,
            self.sections[-1].area,
            lambda pressure: self.leaving(pressure, temperature).phases,
        )

    def places(self, distance: Array) -> Array:
        """The pipe that ends at each distance, and its stream."""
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

    def units_at(self, inclination: Any, pressure: Any) -> Units:
        """The steady flow of the inlet's pipe, stream and temperature, at other angles and
        pressures."""
        inclination, pressure = np.broadcast_arrays(np.atleast_1d(inclination), pressure)
        places = self.places(np.zeros(pressure.size))
        places[INCLINATION] = inclination
        temperature = np.full(pressure.size, self.temperatures.inlet)
        return Lines([self]).units(np.zeros(pressure.size, int), places, pressure, temperature)


def only_places(lines: Sequence[Line]) -> Array:
    """The one place of each of these uniform lines."""
    rows = [(x.route.inclination[0], *x.sections[0][1:3], *x.feed[:2]) for x in lines]
    return np.array(rows).T


class Lines:
    """Lines that share their closures, held as arrays so that one call solves them all.

    Point `i` of a call is in line `index[i]`, at `places[:, i]`.
    """

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines, self._fluids = lines, Stack([x.fluid for x in lines])
        self._table = np.array([(x.route.length, x.given, x.slugs_seen) for x in lines]).T

    def heat(self, index: Array, places: Array, pressure: Array, temperature: Array) -> Array:
        """The rows of `Heat`."""
        rows = np.empty((2, index.size))
        for part, fluid in self._fluids.split(index):
            rows[0, part], rows[1, part] = heat_of(
                fluid, places[FLUID, part], places[GAS, part], pressure[part], temperature[part]
            )
        return rows

    def units(self, index: Array, places: Array, pressure: Array, temperature: Array) -> Units:
        """The steady flow."""
        rows = np.empty((len(Phases._fields), index.size))
        for part, fluid in self._fluids.split(index):
            with np.errstate(all="ignore"):  # a state with no value is marked below
                found = fluid.state(pressure[part], temperature[part])
            for row, value in zip(rows, found, strict=True):
                row[part] = value
        s, (length, given, seen) = Phases(*rows), self._table[:, index]
        possible = s.gas_density < s.liquid_density
        density = np.where(possible, s.gas_density, 0.5 * s.liquid_density)
        released, area = places[FLUID] * s.gas_fraction, np.pi / 4 * places[DIAMETER] ** 2
        gas, first = released + places[GAS], self.lines[0]
        point = Point(
            diameter=places[DIAMETER],
            inclination=places[INCLINATION],
            superficial_liquid_velocity=(places[FLUID] - released) / (area * s.liquid_density),
            superficial_gas_velocity=gas / (area * density),
            liquid_density=s.liquid_density,
            gas_density=density,
            liquid_viscosity=s.liquid_viscosity,
            gas_viscosity=np.where(possible, s.gas_viscosity, s.liquid_viscosity),
            surface_tension=s.surface_tension,
            roughness=places[ROUGHNESS],
            pipe_length=length,
            pressure=pressure,
            constants=first.constants,
        )
        units = solve_units(point, first.selection, given, seen=seen > 0)
        return replace(units, condensed=~possible & (gas > 0))
