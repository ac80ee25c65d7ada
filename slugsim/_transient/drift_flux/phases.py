"""The fluid as a table, and each cell's phases from their masses."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from slugsim._fluids.black_oil import BlackOil
from slugsim._fluids.blend import Blend, Rates, fluid_of
from slugsim._fluids.fluid import Fluid, Phases
from slugsim._jit import Array, inline, step
from slugsim._steady.march import SteadySolution
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Record, Records, index

# The table is even in temperature and in ln(pressure), from 100 Pa to 2000 bar.
TEMPERATURE_STEP = 4.0
LOWEST_PRESSURE, _PRESSURE_STEP = 100.0, 0.04
PRESSURES = LOWEST_PRESSURE * np.exp(_PRESSURE_STEP * np.arange(364))
GAS_DENSITY, LIQUID_DENSITY, GAS_SHARE, VISCOSITY, WATER_DENSITY = range(5)  # the first is over p
BULK_MODULUS = 1e9  # Pa, of an oil together with the pipe's wall
# The slip tables have this many steps of the water's share on each side of the inversion point.
CUT_STEPS = 20
_LOWEST_BUBBLE_POINT = 1e5  # Pa, at which the tables are read for an oil with no gas at all
_VAPOUR = 1e-5  # the void at a cell's first pressure, which keeps a full cell's pressure positive
_DENSEST = 0.9  # the most gas density over liquid density, so that buoyancy never vanishes
_THINNEST = 2e3  # Pa; below this the correlations are not asked, and the gas is ideal
_TRACE = 1e-3  # the least share of the fluid that its main phase is taken to have
_MOSTLY_GAS = 0.75  # the share of the mass at which the gas may be the main phase
_STIFFEST = 0.2  # the least compressibility of a gas, over an ideal one's
DEFAULT_RATIO = 1.4  # of the heat capacities of a gas whose own the case does not give, as for air
_MOST_HEATING = 0.6  # the heat capacity and the expansivity both diverge at the critical point
_COOLING_STEPS = 8  # the cooling time changes slowly, so it is worked out only this often
# The viscosity, the Prandtl number and the laminar Nusselt number of the gas that the wall cools.
_GAS_VISCOSITY, _PRANDTL, _LAMINAR_NUSSELT = 1.5e-5, 0.7, 4.0


def phases_at(fluid: Fluid, pressure: Array, temperature: Array) -> Phases:
    """Past the ends of its data a fluid keeps their values, and its gas is ideal.

    A run that goes there says so.
    """
    low, high, cold, hot = fluid.limits
    inside = np.clip(pressure, max(low, _THINNEST), high)
    with np.errstate(all="ignore"):
        state = fluid.state(inside, np.clip(temperature, cold, hot))
    found = Phases(*np.broadcast_arrays(*state, inside)[:-1])
    gas = np.fmin(found.gas_density * pressure / inside, _DENSEST * found.liquid_density)
    viscosity = np.where(found.gas_viscosity > 0, found.gas_viscosity, found.liquid_viscosity)
    return found._replace(gas_density=gas, gas_viscosity=viscosity)


def water_at(fluid: Blend, pressure: Array, temperature: Array) -> tuple[Array, Array, Array]:
    """The water's properties, which also keep their values past the ends of the fluid's data."""
    low, high, cold, hot = fluid.limits
    return fluid.own.water.state(np.clip(pressure, low, high), np.clip(temperature, cold, hot))


def cut_index_of(cut: Any, inversion: float) -> Any:
    """The place of a water cut in the slip tables. It jumps where the viscosity does."""
    past = np.maximum(cut - inversion, 0.0) / (1 - inversion)
    return CUT_STEPS * (np.minimum(cut / inversion, 1.0) + past) + (cut > inversion)


_cut_index = inline(cut_index_of)


def table_basis(fluid: Fluid) -> tuple[float, float, float]:
    """The masses of the table's fluid, of gas and of water in a kilogram of the case's fluid.

    A blend's table is that of its oil with all the gas that it can dissolve, and no water.
    """
    if not isinstance(fluid, Blend):
        return 1.0, 0.0, 0.0
    water = fluid.own.share
    carrier = (1 - water) * (fluid.own.dry.standard.oil / fluid.saturated.standard.oil)
    return carrier, 1 - water - carrier, water


def phases_at_cut(fluid: Fluid, pressure: Array, temperature: Array, cut_index: Array) -> Phases:
    """The phases of a row of the slip tables. Only a blend has more than one water cut."""
    if not isinstance(fluid, Blend):
        return phases_at(fluid, pressure, temperature)
    inversion, past = fluid.own.inversion_point, cut_index - CUT_STEPS - 1
    cut = np.where(
        past < 0,
        inversion * (cut_index / CUT_STEPS),
        inversion + 1e-9 + (1 - 1e-9 - inversion) * past / CUT_STEPS,
    )
    dry = phases_at(fluid.saturated, pressure, temperature)
    return fluid.own.emulsion(dry, water_at(fluid, pressure, temperature), cut)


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


def fluid_table(fluid: Fluid, temperatures: Array) -> Array:
    """The columns at each of these temperatures and each of the `PRESSURES`."""
    pressure, temperature = np.meshgrid(PRESSURES, temperatures)
    state = pressure.ravel(), temperature.ravel()
    found = phases_at(fluid.saturated if isinstance(fluid, Blend) else fluid, *state)
    water = water_at(fluid, *state)[0] if isinstance(fluid, Blend) else found.liquid_density
    columns = found.gas_density / pressure.ravel(), found.liquid_density, found.gas_fraction
    return np.stack([*columns, found.liquid_viscosity, water], -1).reshape(*pressure.shape, -1)


def gas_carries(marches: Sequence[SteadySolution]) -> bool:
    """Whether liquid condenses from the gas, and not gas from the liquid."""
    fluid = marches[0].line.fluid
    if isinstance(fluid, Blend) and isinstance(fluid := fluid.saturated, BlackOil):
        return False  # its oil never evaporates, so the liquid can carry it at any gas-oil ratio
    shares = np.concatenate(
        [phases_at(fluid, m.pressure, m.temperature).gas_fraction for m in marches]
    )
    return bool(shares.max() > _MOSTLY_GAS and shares.min() > 1 - shares.max())


@inline
def main_share(fixed: Record, gas_share: float) -> float:
    """The main phase's share of the fluid's mass."""
    return max(gas_share if fixed.gas_carries else 1 - gas_share, _TRACE)


@inline
def split_feed(
    c: Cell, node: Record, fluid: float, gas: float, water: float
) -> tuple[float, float, float]:
    """The masses of oil, free gas and water that a node's three masses make in a cell."""
    carrier, share = fluid * node.to_carrier, c.phases.gas_share
    gas, water = gas + fluid * node.to_gas, max(water + fluid * node.to_water, 0.0)
    return min(carrier * (1 - share), carrier + gas), max(carrier * share + gas, 0.0), water


@inline
def liquid_volume(c: Cell, oil: float, water: float) -> float:
    """The volume that these masses have in a cell."""
    return oil / c.phases.oil_density + water / c.phases.water_density


@inline
def feed_volume(c: Cell, node: Record, fluid: float, gas: float, water: float) -> float:
    """The volume that a node's three masses have in a cell."""
    oil, gas, water = split_feed(c, node, fluid, gas, water)
    return liquid_volume(c, oil, water) + gas / c.phases.gas_density


@inline
def _read(table: Array, j: int, b: float, i: int, a: float, column: int) -> tuple[float, float]:
    """A value, and its rise with ln(pressure)."""
    cold, warm, lower, upper = index(j), index(j + 1), index(i), index(i + 1)
    low, high = table[cold, lower, column], table[cold, upper, column]
    if b > 0:
        low += b * (table[warm, lower, column] - low)
        high += b * (table[warm, upper, column] - high)
    return low + a * (high - low), (high - low) * (1 / _PRESSURE_STEP)


@inline
def _pressure_place(pressure: float, table: Array) -> float:
    place = math.log(pressure * (1 / LOWEST_PRESSURE)) * (1 / _PRESSURE_STEP)
    return min(place, table.shape[1] - 1.000001) if place > 0 else 0.0


@inline
def read_at(table: Array, pressure: float, column: int) -> tuple[float, float]:
    """A value of a table of one temperature, and its rise with ln(pressure)."""
    place = _pressure_place(pressure, table)
    return _read(table, 0, 0.0, int(place), place - int(place), column)


@inline
def _temperature_place(c: Cell, fixed: Record) -> tuple[int, float]:
    place = c.state.temperature - fixed.first_temperature
    return int(place), place - int(place)


@inline
def _exchange(c: Cell, fixed: Record, clock: Record) -> bool:
    """Bring the phases to equilibrium. Returns False if the lesser one runs out first."""
    x = c.state
    whole, main = x.liquid - x.water + x.gas, x.carrier * main_share(fixed, c.phases.gas_share)
    gas = min(main, whole) if fixed.gas_carries else whole - min(main, whole)
    clock.released += gas - x.gas
    x.liquid, x.gas = whole - gas + x.water, gas
    return main <= whole * (1 + 1e-9)


@inline
def read_properties(c: Cell, table: Array, fixed: Record) -> tuple[float, float, float]:
    """Set a cell's densities. Returns the rise with ln(pressure) of the gas's ln(density), of
    the liquid's, and of the liquid's share of the mass."""
    x, p = c.state, c.phases
    place, (j, b) = _pressure_place(x.pressure, table), _temperature_place(c, fixed)
    i = int(place)
    a = place - i
    gas, gas_rise = _read(table, j, b, i, a, GAS_DENSITY)
    p.liquid_density, liquid_rise = _read(table, j, b, i, a, LIQUID_DENSITY)
    p.gas_share, share_rise = _read(table, j, b, i, a, GAS_SHARE)
    p.viscosity = table[j, i, VISCOSITY]
    p.gas_density = gas * x.pressure / (1 + x.compression_heat)
    strain = (x.pressure - c.mesh.reference_pressure) * (1 / BULK_MODULUS)
    p.compressed_density = p.oil_density = p.water_density = p.liquid_density * (1 + strain)
    if fixed.blended:
        p.water_density = _read(table, j, b, i, a, WATER_DENSITY)[0]
    return 1 + gas_rise / gas, liquid_rise / p.liquid_density, -share_rise


@step
def _undersaturate(c: Cell, table: Array, fixed: Record) -> None:
    """An oil that has no gas to take in keeps the density that it has at its own bubble point."""
    x, p, (j, b) = c.state, c.phases, _temperature_place(c, fixed)
    i = min(int(_pressure_place(x.pressure, table)) + 1, table.shape[1] - 2)
    wanted = 1 - (x.liquid - x.water) / x.carrier
    while i > 0 and _read(table, j, b, i, 0.0, GAS_SHARE)[0] < wanted:
        i -= 1
    share, rise = _read(table, j, b, i, 0.0, GAS_SHARE)
    # An oil with no gas at all is past the table's end, where the share no longer rises.
    a = min(max((wanted - share) / (rise * _PRESSURE_STEP), 0.0), 1.0) if rise < 0 else 0.0
    density = _read(table, j, b, i, a, LIQUID_DENSITY)[0]
    p.compressed_density = p.compressed_density * density / p.liquid_density
    p.liquid_density = density
    if fixed.blended:  # so a lean oil has its own viscosity, and not that of the richest
        pressure = LOWEST_PRESSURE * math.exp(_PRESSURE_STEP * (i + a))
        p.bubble_point = max(pressure, _LOWEST_BUBBLE_POINT)


@inline
def _add_water(c: Cell, fixed: Record) -> None:
    """Make one liquid of a cell's oil and water. A dry cell keeps the share that it had."""
    x, p = c.state, c.phases
    if x.liquid > 1e-9 * c.mesh.volume:
        p.water_share = min(max(x.water / x.liquid, 0.0), 1.0)
    water, p.oil_density = p.water_share / p.water_density, p.compressed_density
    p.compressed_density = 1 / (water + (1 - p.water_share) / p.oil_density)
    p.liquid_density = 1 / (water + (1 - p.water_share) / p.liquid_density)
    p.cut_index = _cut_index(water * p.liquid_density, fixed.inversion_point)


@inline
def vapour_volume(c: Cell) -> float:
    """The small void that every cell has. It has no mass."""
    return _VAPOUR * c.mesh.volume * c.mesh.reference_pressure / c.state.pressure


@inline
def _cooling_time(c: Cell) -> float:
    """The time in which the wall takes the gas's heat of compression, by Dittus and Boelter."""
    m, p = c.mesh, c.phases
    per_viscosity = p.gas_density * m.diameter * (1 / _GAS_VISCOSITY)
    reynolds = per_viscosity * abs(c.state.flow - c.state.liquid_flow) / m.area
    nusselt = max(0.02 * reynolds**0.8, _LAMINAR_NUSSELT)  # 0.023 Pr^0.4 is 0.02
    return _PRANDTL * per_viscosity * m.diameter * (1 - p.holdup) / (4 * nusselt)


@inline
def equilibrate(c: Cell, table: Array, fixed: Record, clock: Record) -> tuple[float, float]:
    """Set a cell's phases and densities. Returns the rise with ln(pressure) of the gas's
    ln(density), and the volume that flashing gives up for the same."""
    x, p = c.state, c.phases
    by_gas, by_liquid, flash = read_properties(c, table, fixed)
    flashing, p.bubble_point = 0.0, math.inf
    if fixed.exchanges:
        if _exchange(c, fixed, clock):
            swell = flash * x.carrier * (1 / p.gas_density - 1 / p.compressed_density)
            flashing = max(swell + by_liquid * (x.liquid - x.water) / p.compressed_density, 0.0)
        elif not fixed.gas_carries and x.liquid > x.water:
            _undersaturate(c, table, fixed)
    if fixed.blended:
        _add_water(c, fixed)
    return by_gas, flashing


@step
def settle_phases(cells: Cells, units: Records, table: Array, fixed: Record, clock: Record) -> None:
    """Find each cell's densities, volumes and holdup, and how its contents yield to pressure."""
    for i in range(cells.mesh.size):
        c = cell_at(cells, i)
        x, p = c.state, c.phases
        by_gas, flashing = equilibrate(c, table, fixed, clock)
        p.liquid_volume = x.liquid / p.compressed_density
        p.gas_volume = x.gas / p.gas_density + vapour_volume(c)
        p.holdup = min(p.liquid_volume / c.mesh.volume, 1.0)
        p.film = p.holdup - units[i].excess * c.mesh.per_length * c.mesh.per_area
        p.holdup_ahead = p.holdup_behind = max(p.film, 0.0)
        if clock.steps % _COOLING_STEPS == 0:
            x.cooling_time = _cooling_time(c)
        squeezed = p.gas_volume * max(by_gas, _STIFFEST) + flashing
        p.compliance = squeezed / x.pressure + p.liquid_volume * (1 / BULK_MODULUS)
