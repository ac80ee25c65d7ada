"""A well's curve: its inflow, and the steady flow of each rate up its tubing.

The bottom's pressure and temperature are both known, so all the rates are marched upward together.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from slugsim._errors import InputError
from slugsim._flow.pipe import Section
from slugsim._flow.point import GRAVITY
from slugsim._flow.route import Route
from slugsim._fluids.black_oil import SCF_PER_STB, BlackOil
from slugsim._fluids.blend import Blend, Rates, StockTank, fluid_of
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Fluid, Phases
from slugsim._jit import Array
from slugsim._model import well as columns
from slugsim._model.choke import mass_flux
from slugsim._model.line import DIAMETER, FLUID, INCLINATION, ROUGHNESS, Line
from slugsim._model.well import COLUMNS, EXPONENT, NODES, Tubing, Well, inflow
from slugsim._steady.points import Lines
from slugsim._steady.unit import CHOKED

_LOWEST = 2e4  # Pa; a rate that leaves less in the tubing cannot be lifted
_TRIALS = np.geomspace(1e-4, 1, 48)  # drawdowns over the reservoir's pressure, to find the largest
# A curve's drawdowns, over the largest. They are closest where its nose is, and where it is steep.
_DRAWDOWNS = 0.5 * (1 - np.cos(np.linspace(0, np.pi, NODES)))
_SEEP = 1e-4  # of the largest drawdown, at which a well with no flow is worked out
_RATIOS = np.linspace(0.005, 0.995, 199)  # of pressure, among which a choke's critical one is found


class Producer(NamedTuple):
    """All that a well's curves depend on, which can be a key."""

    fluid: Fluid  # with the well's own gas and water
    per_liquid: Rates  # the line's mass rates in a cubic metre of its liquid
    mass: float  # of `fluid` in that cubic metre
    gas: float  # and of the gas that stays apart from it
    productivity_index: float
    reservoir_pressure: float
    temperature: float
    tubing: Tubing | None

    @classmethod
    def of(cls, fluid: Fluid, well: Well) -> "Producer":
        """The well in a line of this fluid."""
        rates = StockTank.of(fluid).rates(1.0, well.gas_oil_ratio, well.water_cut)
        if isinstance(fluid, Blend):
            fluid = fluid._replace(richest=well.gas_oil_ratio / SCF_PER_STB, injection=0.0)
        own = well.productivity_index, well.reservoir_pressure, well.temperature, well.tubing
        fluid, mass, gas = fluid_of(fluid, rates)
        return cls(fluid, rates, float(mass), float(gas), *own)

    @property
    def bubble_point(self) -> float:
        """The pressure under which the reservoir's oil releases gas."""
        if isinstance(self.fluid, Fixed):
            return 0.0
        if isinstance(oil := getattr(self.fluid, "dry", self.fluid), BlackOil):
            return float(oil.bubble_point(self.temperature))
        pressure = np.linspace(self.fluid.limits.lowest_pressure, self.reservoir_pressure, 400)[1:]
        gassy = self.fluid.state(pressure, np.full(pressure.size, self.temperature)).gas_fraction
        return np.inf if self.gas else float(pressure[gassy > 0].max(initial=0.0))

    def rates_at(self, drawdown: Array) -> Array:
        """The standard rates of liquid at these shares of the reservoir's pressure."""
        index, reservoir = self.productivity_index, self.reservoir_pressure
        return inflow(index, reservoir, self.bubble_point, reservoir * (1 - drawdown))


def _bounded(fluid: Fluid, pressure: Array, kelvin: Array) -> tuple[Array, Array]:
    low, high, cold, hot = fluid.limits
    return np.clip(pressure, max(low, _LOWEST), high), np.clip(kelvin, cold, hot)


def _lifted(pipe: Line, own: Producer, drawdown: Array, lift: Array) -> tuple[Array, Array]:
    """The wellhead's pressure and temperature, by the midpoint rule.

    The pressure is 0 where the flow chokes or the pressure runs out on the way.
    """
    pressure = own.reservoir_pressure * (1 - drawdown)
    kelvin = np.full(drawdown.size, own.temperature)
    if (tubing := own.tubing) is None:
        return pressure, kelvin
    solver, index, liquid = Lines([pipe]), np.zeros(drawdown.size, int), own.rates_at(drawdown)
    places = np.zeros((6, drawdown.size))
    places[DIAMETER], places[ROUGHNESS] = tubing.diameter, tubing.roughness
    places[FLUID : FLUID + 2] = own.mass * liquid, own.gas * liquid + lift
    cooling = tubing.heat_transfer * np.pi * tubing.diameter / places[FLUID:].sum(axis=0)
    heights = np.cumsum([0.0, *tubing.rises]) / sum(tubing.rises)
    rock = own.temperature + heights * (tubing.top_temperature - own.temperature)
    # Each step's middle is found from the change over the step before, so it costs one solution.
    (fall, change), lost = np.zeros((2, drawdown.size)), pressure < _LOWEST
    steps = zip(tubing.lengths, tubing.rises, rock, rock[1:], strict=False)
    for length, rise, below, above in steps:
        places[INCLINATION] = np.arcsin(np.clip(rise / length, -1, 1))
        middle = _bounded(
            pipe.fluid, pressure - 0.5 * length * fall, kelvin + 0.5 * length * change
        )
        fluids = solver.fluids(index, places[FLUID:], *middle)
        units = solver.units_of(index, places, middle[0], fluids)
        fall = units.static_gradient / (1 - np.minimum(units.expansion, CHOKED))
        if tubing.heat_transfer >= 0:
            capacity, throttling = solver.heat(index, places[FLUID:], *middle, fluids.phases)
            work = (throttling * fall * length + GRAVITY * rise) / capacity
            decay = np.maximum(cooling * length / capacity, 1e-30)
            # The rock's temperature is linear along the step, for which this is exact.
            lag = (work + above - below) / decay
            change = (above - below - np.expm1(-decay) * (below - kelvin - lag)) / length
        else:
            change = np.full(drawdown.size, (above - below) / length)
        pressure, kelvin = pressure - fall * length, kelvin + change * length
        lost |= (
            ~(pressure > _LOWEST)
            | (units.expansion >= CHOKED)
            | (np.isnan(kelvin) > np.isnan(above))
        )
        pressure, kelvin = np.where(lost, 0.0, pressure), np.where(lost, above, kelvin)
        fall, change = np.where(lost, 0.0, fall), np.where(lost, 0.0, change)
    return pressure, kelvin


def _at_wellhead(own: Producer, curves: Array, liquid: Array, lift: Array) -> None:
    """Fill in what a choke needs. `liquid` has a little flow in place of none."""
    state = _bounded(own.fluid, curves[:, columns.WELLHEAD], curves[:, columns.TEMPERATURE])
    phases = Phases(*np.broadcast_arrays(*own.fluid.state(*state), liquid)[:-1])
    mass, added = own.mass * liquid, own.gas * liquid + lift
    phases = phases._replace(
        gas_fraction=(mass * phases.gas_fraction + added) / (mass + added),
        gas_density=np.fmin(phases.gas_density, phases.liquid_density),
    )
    curves[:, columns.GAS_VOLUME] = phases.gas_fraction / phases.gas_density
    curves[:, columns.LIQUID_VOLUME] = (1 - phases.gas_fraction) / phases.liquid_density
    fluxes = mass_flux(1.0, _RATIOS[:, None], phases, EXPONENT)
    curves[:, columns.CRITICAL_RATIO] = _RATIOS[fluxes.argmax(axis=0)]


class _Closures(NamedTuple):
    """The line whose closures a tubing takes. Lines with the same closures are the same key."""

    line: Line

    def _key(self) -> tuple[object, ...]:
        given = self.line.given
        return self.line.selection.key, given if given > 0 else 0.0, self.line.constants

    def __hash__(self) -> int:
        return hash(self._key())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Closures) and self._key() == other._key()


def tubing_line(line: Line, own: Producer) -> Line:
    """A well's tubing as a line with no feed, and with the closures of the line that it joins."""
    tubing = own.tubing
    assert tubing
    route = Route(np.cumsum([0.0, *tubing.lengths]), np.cumsum([0.0, *tubing.rises]))
    pipe = (Section(0.0, tubing.diameter, tubing.roughness),)
    rest = line.feed, line.temperatures, line.selection, line.given, line.constants
    return Line(route, pipe, own.fluid, *rest)


@lru_cache(maxsize=256)
def _curves(closures: _Closures, own: Producer, lifts: tuple[float, ...]) -> Array:
    pipe, largest = tubing_line(closures.line, own) if own.tubing else closures.line, 1.0
    if own.tubing:
        trials = np.tile(_TRIALS, len(lifts))
        reached = _lifted(pipe, own, trials, np.repeat(lifts, _TRIALS.size))[0] > 0
        last = np.searchsorted(_TRIALS, trials[reached].max(initial=0.0))
        largest = _TRIALS[min(last + 1, _TRIALS.size - 1)]
    drawdown, lift = np.tile(largest * _DRAWDOWNS, len(lifts)), np.repeat(lifts, NODES)
    moving = np.maximum(drawdown, _SEEP * largest * bool(own.tubing))
    curves = np.empty((drawdown.size, COLUMNS))
    curves[:, columns.LIQUID_RATE] = liquid = own.rates_at(drawdown)
    curves[:, : columns.LIQUID_RATE] = np.outer(liquid, own.per_liquid)
    curves[:, columns.BOTTOM_HOLE] = own.reservoir_pressure * (1 - drawdown)
    curves[:, [columns.WELLHEAD, columns.TEMPERATURE]] = np.transpose(
        _lifted(pipe, own, moving, lift)
    )
    _at_wellhead(own, curves, np.maximum(liquid, 1e-6 * liquid.max()), lift)
    curves.flags.writeable = False
    return curves.reshape(len(lifts), NODES, COLUMNS)


def curves_of(line: Line, well: Well, lifts: tuple[float, ...] | None = None) -> Array:
    """A well's curve at each of these rates of lift gas, or at its own."""
    low, high, cold, hot = limits = line.fluid.limits
    if (
        not low <= well.reservoir_pressure <= high
        or well.temperature < cold
        or well.temperature > hot
    ):
        raise InputError(
            f"well '{well.name}': its reservoir is at {well.reservoir_pressure / 1e5:.4g} bara and "
            f"{well.temperature - 273.15:.4g} °C, outside the fluid's data, which cover {limits}. "
            "Nothing is extrapolated: give data that cover the well."
        )
    closures = _Closures(replace(line, wells=(), sources=()))
    with np.errstate(all="ignore"):  # a rate that cannot be lifted is marked in the march
        return _curves(
            closures, cast(Hashable, Producer.of(line.fluid, well)), lifts or (well.lift_gas,)
        ).copy()
