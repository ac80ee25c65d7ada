"""A pipeline with its fluid, rates and closures, in SI."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._flow.pipe import Section, sections_at
from slugsim._flow.point import Constants
from slugsim._flow.route import Route
from slugsim._flow.water_layer import Liquids
from slugsim._fluids.blend import Rates, StockTank, fluid_of, liquids_of
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Fluid, Heat, Phases
from slugsim._fluids.solids import Solids
from slugsim._fluids.water import Watered
from slugsim._jit import Array
from slugsim._model.choke import SHUT, Choke
from slugsim._model.controller import Controller
from slugsim._model.outlet_vessel import OutletVessel
from slugsim._model.well import Well

_STAGNANT = 1e-6  # of the outflow, at which the steady flow of a dead leg is worked out
_STAGES = 12  # of pressure, in which a stream is taken through a choke


class Feed(NamedTuple):
    """The boundary conditions. Rates are by mass."""

    fluid: float
    gas: float  # added to the fluid, and never dissolved in it
    outlet_pressure: float

    @property
    def rates(self) -> Rates:
        """The stream that enters at the inlet."""
        return Rates(self.fluid, self.gas)


class Source(NamedTuple):
    """A tie-in or gas lift. Without a temperature of its own, it joins at the line's."""

    position: float
    fluid: float
    gas: float
    temperature: float = math.nan
    # The mass rates by which its own gas-oil ratio and water cut differ from those of the fluid.
    own_gas: float = 0.0
    own_water: float = 0.0
    is_injection: bool = False  # whether its water is the inhibitor solution of `[fluid]`

    @classmethod
    def of_well(cls, well: Well) -> "Source":
        """What a well brings in the steady state. Its lift gas flows unless its choke is shut."""
        fluid, gas, water = well.flow.rates
        lift = well.lift_gas * (well.throat_area != SHUT)
        return cls(well.position, fluid, lift, well.flow.temperature, gas, water)

    @property
    def rates(self) -> Rates:
        """The stream that it brings."""
        return Rates(self.fluid, self.gas + self.own_gas, self.own_water)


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
    def of(cls, fluid: Fluid, rates: Rates, pressure: float, temperature: float) -> "Stream":
        """The stream of these mass rates at this state."""
        fluid, mass, added = fluid_of(fluid, rates)
        phases = Phases(*map(float, fluid.state(pressure, temperature)))
        return cls.of_phases(phases, float(mass), float(added), pressure, temperature)

    @classmethod
    def of_phases(
        cls, phases: Phases, mass: Any, added: Any, pressure: Any, temperature: Any
    ) -> "Stream":
        """The stream of a fluid with these phases, and of added gas. Arrays give many streams."""
        released = mass * phases.gas_fraction
        liquid, gas = (mass - released) / phases.liquid_density, released + added
        whole = Phases(gas / (mass + added + 1e-300), *phases[1:])
        # A gas that does not flow need not have a density.
        if isinstance(gas, float):
            return cls(pressure, temperature, liquid, gas and gas / phases.gas_density, whole)
        volume: Any = np.where(gas == 0, 0.0, gas / phases.gas_density)
        return cls(pressure, temperature, liquid, volume, whole)


class Delivery(NamedTuple):
    """What reaches the vessel, at the outlet's pressure and temperature."""

    stream: Stream
    liquids: Liquids | None  # its oil and its water, if it has water


class StandardRates(NamedTuple):
    """The rates of oil, water and gas at standard conditions, or NaN where they are not known."""

    oil_rate: float
    water_rate: float
    gas_rate: float  # mol/s


def heat_of(
    fluid: Fluid, rates: Rates, pressure: Any, temperature: Any, phases: Phases | None = None
) -> Heat:
    """The thermal properties per kilogram of a stream, whose fluid's `phases` may be known."""
    fluid, mass, added = fluid_of(fluid, rates)
    whole, gas = fluid.heat(pressure, temperature, phases or fluid.state(pressure, temperature))
    # A phase that never flows need not have a heat capacity.
    whole = Heat(
        *(np.where((mass > 0) | (added == 0), w, g) for w, g in zip(whole, gas, strict=True))
    )
    gas = Heat(*(np.where(added > 0, g, w) for w, g in zip(whole, gas, strict=True)))
    return whole.mixed(gas, added / (mass + added + 1e-300))


def throttled(fluid: Fluid, rates: Rates, high: Any, low: Any, kelvin: Any) -> Any:
    """The temperature of a stream after a choke, across which its enthalpy is conserved."""
    stages = np.geomspace(high, low, _STAGES + 1)
    for before, after in zip(stages, stages[1:], strict=False):
        change = 0.0
        for _ in range(2):
            heat = heat_of(fluid, rates, 0.5 * (before + after), kelvin + 0.5 * change)
            change = (after - before) * heat.throttling / heat.capacity
        kelvin = kelvin + change
    return kelvin


# These are the rows of `Line.places`: all that the steady flow depends on but pressure and
# temperature.
INCLINATION, DIAMETER, ROUGHNESS, FLUID, GAS, WATER = range(6)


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
    wells: tuple[Well, ...] = ()
    vessel: OutletVessel | None = None  # only if it is solved with the line
    controllers: tuple[Controller, ...] = ()
    solids: Solids = Solids()

    @property
    def injection(self) -> float:
        """The mass rate of the inhibitor solution that is injected."""
        return sum(source.own_water for source in self.sources if source.is_injection)

    @property
    def stores_heat(self) -> bool:
        """Whether the wall has layers, so that a run solves the energy equation in time."""
        return any(section.construction for section in self.sections)

    @property
    def inflows(self) -> tuple[Source, ...]:
        """All that joins the line: its sources, and then its wells."""
        return (*self.sources, *map(Source.of_well, self.wells)) if self.wells else self.sources

    @property
    def has_equipment(self) -> bool:
        """Whether wells, a vessel or controllers respond to the flow."""
        return bool(self.wells or self.vessel or self.controllers)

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
        return self.route.distance.size == 2 and len(self.sections) == 1 and not self.inflows

    @cached_property
    def outflow(self) -> Rates:
        """The mass rates that reach the outlet."""
        fluid, gas, water = self.feed.rates
        for more in (source.rates for source in self.inflows):
            fluid, gas, water = fluid + more.fluid, gas + more.gas, water + more.water
        return Rates(fluid, gas, water)

    @cached_property
    def delivered_fluid(self) -> Fluid:
        """The fluid that reaches the outlet, without the gas that stays apart from it."""
        return fluid_of(self.fluid, self.outflow)[0]

    @property
    def delivers_water(self) -> bool:
        """Whether the fluid that reaches the outlet has water, as a liquid or as vapour."""
        fluid = self.delivered_fluid
        return isinstance(fluid, Watered) or (isinstance(fluid, Fixed) and bool(fluid.parts))

    @property
    def flows(self) -> bool:
        """Whether there is a feed and a way out for it, so that the line has a steady state."""
        return self.mass_rate > 0 and self.choke.throat_area != SHUT

    @property
    def dead_leg(self) -> float:
        """The length from the inlet in which nothing flows, ahead of the first well or source."""
        if not self.wells or sum(self.feed.rates) > 0:
            return 0.0
        return min((s.position for s in self.inflows if sum(s.rates) > 0), default=0.0)

    @property
    def mass_rate(self) -> float:
        """The total mass rate at the outlet."""
        return sum(self.outflow)

    @property
    def standard_rates(self) -> StandardRates:
        """The rates at standard conditions of all that reaches the outlet."""
        if self.wells or self.injection:
            tank = StockTank.of(self.fluid)
            return StandardRates(*map(float, tank.standard(self.outflow, self.injection)))
        fluid, mass, added = fluid_of(self.fluid, self.outflow)
        per = fluid.standard
        gas = mass * per.gas + (added and added / per.gas_molar_mass)
        return StandardRates(mass * per.oil, mass * per.water, gas)

    def fed(self, feed: Feed) -> "Line":
        """The same line with other rates or another outlet pressure."""
        return replace(self, feed=feed)

    def leaving(self, pressure: float, temperature: float) -> Stream:
        """The stream that leaves the line, brought to this pressure and temperature."""
        return Stream.of(self.fluid, self.outflow, pressure, temperature)

    def delivery(self, temperature: float) -> Delivery:
        """What the line delivers to a vessel at this temperature."""
        state = self.feed.outlet_pressure, temperature
        both = liquids_of(self.delivered_fluid, *state) if self.delivers_water else None
        return Delivery(self.leaving(*state), both and Liquids(*map(float, both)))

    def places(self, distance: Array) -> Array:
        """The slope, bore, roughness and mass rates of the pipe that ends at each distance."""
        places = np.zeros((6, distance.size))
        pipe = sections_at(self.sections, distance) if self.sections[1:] else self.sections[0]
        slopes = self.route.inclination
        places[INCLINATION] = slopes[self.route.segment_at(distance)] if slopes.size > 1 else slopes
        places[DIAMETER], places[ROUGHNESS] = pipe.diameter, pipe.roughness
        places[FLUID], places[GAS] = self.feed[:2]
        for source in self.inflows:
            joined = (distance > source.position) | (source.position == 0)
            places[FLUID:] += np.outer(source.rates, joined)
        if end := self.dead_leg:
            places[FLUID:, distance <= end] = self._stagnant(distance[distance <= end], end)
        return places

    def _stagnant(self, distance: Array, end: float) -> Array:
        """A trace of flow for a dead leg: liquid where it is under its end, and gas elsewhere."""
        tank, outflow = StockTank.of(self.fluid), self.outflow
        oil, water, _ = tank.standard(outflow)
        liquid = tank.rates(oil + water, 0.0, water / (oil + water or 1.0))
        wet = (self.route.elevation_at(distance) < self.route.elevation_at(np.array(end))) & (
            oil > 0
        )
        gas = Rates(0.0, sum(outflow))
        return _STAGNANT * np.where(wet, np.array(liquid)[:, None], np.array(gas)[:, None])
