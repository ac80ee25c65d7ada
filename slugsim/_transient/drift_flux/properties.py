"""The line's fluid as a table against temperature and pressure, and the reading of that table."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from slugsim._flow.water_layer import Liquids
from slugsim._fluids.black_oil import BlackOil
from slugsim._fluids.blend import Rates, apart, fluid_of
from slugsim._fluids.fluid import Fluid, Heat, Phases
from slugsim._fluids.water import LATENT_HEAT, Watered
from slugsim._jit import Array, inline
from slugsim._model.line import Line
from slugsim._steady.march import SteadySolution
from slugsim._transient.records import Record, index

# The table is even in temperature and in ln(pressure), from 100 Pa to 2000 bar.
TEMPERATURE_STEP = 4.0
LOWEST_PRESSURE, PRESSURE_STEP = 100.0, 0.04
PRESSURES = LOWEST_PRESSURE * np.exp(PRESSURE_STEP * np.arange(364))
# The columns. The first is over the pressure, and the liquid is the oil without any water.
GAS_DENSITY, LIQUID_DENSITY, GAS_SHARE, VISCOSITY = range(4)
# A line with water adds these: the mass of vapour in a kilogram of saturated gas, and the water's
# share of the mass of the liquid that the steady line delivers.
WATER_DENSITY, WATER_VISCOSITY, VAPOUR, STEADY_SHARE = range(4, 8)
# A wall with layers adds the hydrate temperature, and the two columns of a `Heat` for each of
# these. The latent ones are for a kilogram of the table's fluid, and of vapour.
HYDRATE = 8
OIL_HEAT, GAS_HEAT, WATER_HEAT, LATENT, VAPOUR_LATENT = range(9, 19, 2)
# The slip tables have this many steps of the water's share on each side of the steady line's.
CUT_STEPS = 31
_DENSEST = 0.9  # the most gas density over liquid density, so that buoyancy never vanishes
_THINNEST = 2e3  # Pa; below this the correlations are not asked, and the gas is ideal
_MOSTLY_GAS = 0.75  # the share of the mass at which the gas may be the main phase
DEFAULT_RATIO = 1.4  # of the heat capacities of a gas whose own the case does not give, as for air
_MOST_HEATING = 0.6  # the heat capacity and the expansivity both diverge at the critical point
_STAND_IN = 1000.0  # J/kg/K, for a phase that is never fed, and whose heat capacity is not given


def _inside(fluid: Fluid, pressure: Array, temperature: Array) -> tuple[Array, Array]:
    """Past the ends of its data a fluid keeps their values. A run that goes there says so."""
    low, high, cold, hot = fluid.limits
    return np.clip(pressure, max(low, _THINNEST), high), np.clip(temperature, cold, hot)


def phases_at(fluid: Fluid, pressure: Array, temperature: Array) -> Phases:
    """The phases at any state. Past the ends of the fluid's data, its gas is ideal."""
    inside, temperature = _inside(fluid, pressure, temperature)
    with np.errstate(all="ignore"):
        state = fluid.state(inside, temperature)
    found = Phases(*np.broadcast_arrays(*state, inside)[:-1])
    gas = np.fmin(found.gas_density * pressure / inside, _DENSEST * found.liquid_density)
    viscosity = np.where(found.gas_viscosity > 0, found.gas_viscosity, found.liquid_viscosity)
    return found._replace(gas_density=gas, gas_viscosity=viscosity)


class RunFluid(NamedTuple):
    """A line's fluid as a run carries it: the hydrocarbons, and any water apart from them.

    The water has the salt and the inhibitor of the stream that the steady line delivers.
    """

    line: Line
    dry: Any  # with all the gas that it can dissolve
    wet: Watered | None  # that stream

    @classmethod
    def of(cls, line: Line) -> "RunFluid":
        """The fluid of a line."""
        if (blend := apart(line.fluid)) is None:
            return cls(line, line.fluid, None)
        wet = fluid_of(blend, line.outflow)[0]
        wet = wet if isinstance(wet, Watered) else blend.own._replace(share=0.0)
        return cls(line, blend.saturated, wet)

    @property
    def basis(self) -> tuple[float, float, float]:
        """The masses of the table's fluid, of gas and of water in a kilogram of the case's."""
        if (blend := apart(self.line.fluid)) is None:
            return 1.0, 0.0, 0.0
        water, own = blend.own.share, blend.own.dry
        if own == self.dry:
            return 1 - water, 0.0, water
        carrier = (1 - water) * (own.standard.oil / self.dry.standard.oil)
        return carrier, 1 - water - carrier, water

    def water(self, pressure: Array, temperature: Array) -> tuple[tuple[Any, Any, Any], Any, Any]:
        """The water's density, viscosity and tension, its inhibitor, and its `STEADY_SHARE`."""
        wet, state = self.wet, _inside(self.dry, pressure, temperature)
        assert wet
        dry = phases_at(wet.dry, *state)
        free, strength = wet.free_water(*state, dry)
        oil = (1 - wet.share) * (1 - dry.gas_fraction)
        return wet.aqueous(*state, strength), strength, free / np.maximum(free + oil, 1e-300)

    def of_row(
        self, pressure: Array, temperature: Array, cut_index: Array
    ) -> tuple[Phases, Liquids | None]:
        """The phases of rows of the slip tables, and their two liquids."""
        dry = phases_at(self.dry, pressure, temperature)
        if not self.wet:
            return dry, None
        water, _, steady = self.water(pressure, temperature)
        share = np.clip(steady + cut_index / CUT_STEPS - 1, 0, 1)
        cut = share / (share + (1 - share) * water[0] / dry.liquid_density)
        both = Liquids(cut, dry.liquid_density, water[0], dry.liquid_viscosity, water[1])
        return self.wet.emulsion(dry, water, cut), both

    def _water_columns(self, pressure: Array, temperature: Array) -> list[Any]:
        if not self.wet:
            return [1.0, 1.0, 0.0, 0.0]
        (density, viscosity, _), _, share = self.water(pressure, temperature)
        vapour, state = self.wet.vapour, _inside(self.dry, pressure, temperature)
        return [density, viscosity, vapour.ratio(*state) if vapour else 0.0, share]

    def _heat_columns(self, pressure: Array, temperature: Array) -> list[Any]:
        p, t = _inside(self.dry, pressure, temperature)
        state = phases_at(self.dry, p, t)
        with np.errstate(all="ignore"):
            whole, gas = self.dry.heat(p, t, state)
            oil = self.dry.liquid_heat(p, t, state)
        oil, gas = (
            Heat(np.where(own.capacity > 0, own.capacity, _STAND_IN), np.nan_to_num(own.throttling))
            for own in (oil, gas)
        )
        sensible = oil.mixed(gas, state.gas_fraction)
        latent = [np.nan_to_num(a - b) for a, b in zip(whole, sensible, strict=True)]
        water, condensing = Heat(0.0, 0.0), [0.0, 0.0]
        if self.wet:
            water = self.wet.aqueous_heat(p, t, self.water(p, t)[1])
        if self.wet and (vapour := self.wet.vapour):
            here = vapour.ratio(p, t) + 1e-300
            warmer, higher = vapour.ratio(p, t + 0.5) / here, vapour.ratio(1.01 * p, t) / here
            condensing = [LATENT_HEAT * (warmer - 1) / 0.5, LATENT_HEAT * (1 - higher) / (0.01 * p)]
        hydrate = self.line.solids.hydrate_temperature(pressure)
        return [hydrate, *oil, *gas, *water, *latent, *condensing]

    def table(self, temperatures: Array) -> Array:
        """The columns at each of these temperatures and each of the `PRESSURES`."""
        pressure, temperature = (own.ravel() for own in np.meshgrid(PRESSURES, temperatures))
        found = phases_at(self.dry, pressure, temperature)
        columns = [found.gas_density / pressure, found.liquid_density, found.gas_fraction]
        columns.append(found.liquid_viscosity)
        if self.wet or self.line.stores_heat:
            columns += self._water_columns(pressure, temperature)
        if self.line.stores_heat:
            columns += self._heat_columns(pressure, temperature)
        stacked = np.stack(np.broadcast_arrays(*columns), -1)
        return stacked.reshape(len(temperatures), PRESSURES.size, -1)

    def gas_carries(self, marches: Sequence[SteadySolution]) -> bool:
        """Whether liquid condenses from the gas, and not gas from the liquid."""
        if self.wet and isinstance(self.dry, BlackOil):
            return False  # its oil never evaporates, so the liquid can carry any gas-oil ratio
        shares = np.concatenate(
            [phases_at(self.dry, m.pressure, m.temperature).gas_fraction for m in marches]
        )
        return bool(shares.max() > _MOSTLY_GAS and shares.min() > 1 - shares.max())


def flows_at(
    fluid: Fluid, rates: Rates, pressure: Array, temperature: Array
) -> tuple[Array, Array]:
    """The volume flows of the liquid and of the gas in streams of these mass rates."""
    own, mass, added = fluid_of(fluid, rates)
    found = phases_at(own, pressure, temperature)
    released = mass * found.gas_fraction
    return (mass - released) / found.liquid_density, (released + added) / found.gas_density


def heating(fluid: Fluid, pressure: Array, temperature: Array) -> Array:
    """The share of itself by which the gas's heat swells it, in a quick unit rise of ln p.

    That is p v T α²/cp, with α the thermal expansivity, and (γ − 1)/γ for an ideal gas. A gas whose
    heat capacity or temperature is not known has `DEFAULT_RATIO` for γ.
    """
    low, high, cold, hot = fluid.limits
    pressure, temperature = np.clip(pressure, low, high), np.clip(temperature, cold, hot)
    state = phases_at(fluid, pressure, temperature)
    with np.errstate(all="ignore"):
        gas, volume = fluid.heat(pressure, temperature, state)[1], 1 / state.gas_density
        found = pressure * (volume + gas.throttling) ** 2 / (volume * gas.capacity * temperature)
    return np.where(found > 0, np.minimum(found, _MOST_HEATING), 1 - 1 / DEFAULT_RATIO)


class Place(NamedTuple):
    """A state in the table: its node on each axis, and the share of the way to the next."""

    j: int  # of temperature
    b: float
    i: int  # of pressure
    a: float


@inline
def _pressure_place(pressure: float, table: Array) -> float:
    place = math.log(pressure * (1 / LOWEST_PRESSURE)) * (1 / PRESSURE_STEP)
    return min(place, table.shape[1] - 1.000001) if place > 0 else 0.0


@inline
def place_of(cell: Record, table: Array, fixed: Record) -> Place:
    """Where a cell's state lies in the table."""
    warm, high = cell.temperature - fixed.first_temperature, _pressure_place(cell.pressure, table)
    return Place(int(warm), warm - int(warm), int(high), high - int(high))


@inline
def read(table: Array, at: Place, column: int) -> tuple[float, float]:
    """A value, and its rise with ln(pressure)."""
    cold, warm, lower, upper = index(at.j), index(at.j + 1), index(at.i), index(at.i + 1)
    low, high = table[cold, lower, column], table[cold, upper, column]
    if at.b > 0:
        low += at.b * (table[warm, lower, column] - low)
        high += at.b * (table[warm, upper, column] - high)
    return low + at.a * (high - low), (high - low) * (1 / PRESSURE_STEP)


@inline
def read_at(table: Array, pressure: float, column: int) -> tuple[float, float]:
    """A value of a table of one temperature, and its rise with ln(pressure)."""
    place = _pressure_place(pressure, table)
    return read(table, Place(0, 0.0, int(place), place - int(place)), column)
