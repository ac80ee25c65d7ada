"""Each cell's phases, from its masses."""

import math

from slugsim._fluids.water import liquid_water
from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import properties as t
from slugsim._transient.drift_flux.properties import Place, read
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Record, Records

BULK_MODULUS = 1e9  # Pa, of an oil together with the pipe's wall
_LOWEST_BUBBLE_POINT = 1e5  # Pa, at which the tables are read for an oil with no gas at all
_VAPOUR = 1e-5  # the void at a cell's first pressure, which keeps a full cell's pressure positive
_TRACE = 1e-3  # the least share of the fluid that its main phase is taken to have
_DRY = 1e-9  # kg/m³; a cell with less liquid keeps the rows and the inhibitor that it had
_STIFFEST = 0.2  # the least compressibility of a gas, over an ideal one's
_COOLING_STEPS = 8  # the cooling time changes slowly, so it is worked out only this often
# The viscosity, the Prandtl number and the laminar Nusselt number of the gas that the wall cools.
_GAS_VISCOSITY, _PRANDTL, _LAMINAR_NUSSELT = 1.5e-5, 0.7, 4.0
_liquid_water = inline(liquid_water)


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
def _exchange(c: Cell, table: Array, at: Place, fixed: Record, clock: Record) -> bool:
    """Bring the phases to equilibrium. Returns False if the lesser one runs out first."""
    x = c.state
    whole = x.liquid - x.water + x.gas - x.vapour
    main = x.carrier * main_share(fixed, c.phases.gas_share)
    gas = min(main, whole) if fixed.gas_carries else whole - min(main, whole)
    if fixed.evaporates:
        water, room = x.water + x.vapour, max(gas, 0.0) * read(table, at, t.VAPOUR)[0]
        solute = min(max(x.inhibitor, 0.0), water)
        x.water = solute + _liquid_water(water - solute, solute * fixed.moles_as_water, room)
        x.vapour = water - x.water
    clock.released += gas + x.vapour - x.gas
    x.liquid, x.gas = whole - gas + x.water, gas + x.vapour
    return main <= whole * (1 + 1e-9)


@inline
def read_properties(c: Cell, table: Array, at: Place) -> tuple[float, float, float]:
    """Set a cell's densities. Returns the rise with ln(pressure) of the gas's ln(density), of
    the liquid's, and of the liquid's share of the mass."""
    x, p = c.state, c.phases
    gas, gas_rise = read(table, at, t.GAS_DENSITY)
    p.liquid_density, liquid_rise = read(table, at, t.LIQUID_DENSITY)
    p.gas_share, share_rise = read(table, at, t.GAS_SHARE)
    p.viscosity = table[at.j, at.i, t.VISCOSITY]
    p.gas_density = gas * x.pressure / (1 + x.compression_heat)
    strain = (x.pressure - c.mesh.reference_pressure) * (1 / BULK_MODULUS)
    p.compressed_density = p.oil_density = p.water_density = p.liquid_density * (1 + strain)
    return 1 + gas_rise / gas, liquid_rise / p.liquid_density, -share_rise


@step
def _undersaturate(c: Cell, table: Array, at: Place, fixed: Record) -> None:
    """An oil that has no gas to take in keeps the density that it has at its own bubble point."""
    x, p, j, b = c.state, c.phases, at.j, at.b
    i, wanted = min(at.i + 1, table.shape[1] - 2), 1 - (x.liquid - x.water) / x.carrier
    while i > 0 and read(table, Place(j, b, i, 0.0), t.GAS_SHARE)[0] < wanted:
        i -= 1
    share, rise = read(table, Place(j, b, i, 0.0), t.GAS_SHARE)
    # An oil with no gas at all is past the table's end, where the share no longer rises.
    a = min(max((wanted - share) / (rise * t.PRESSURE_STEP), 0.0), 1.0) if rise < 0 else 0.0
    density = read(table, Place(j, b, i, a), t.LIQUID_DENSITY)[0]
    p.compressed_density = p.compressed_density * density / p.liquid_density
    p.liquid_density = density
    if fixed.blended:  # so a lean oil has its own viscosity, and not that of the richest
        pressure = t.LOWEST_PRESSURE * math.exp(t.PRESSURE_STEP * (i + a))
        p.bubble_point = max(pressure, _LOWEST_BUBBLE_POINT)


@inline
def _add_water(c: Cell, table: Array, at: Place) -> None:
    """Make one liquid of a cell's oil and water."""
    x, p = c.state, c.phases
    share = min(max(x.water / x.liquid, 0.0), 1.0) if x.liquid > 0 else 0.0
    if x.liquid > _DRY * c.mesh.volume:
        p.cut_index = t.CUT_STEPS * (1 + share - read(table, at, t.STEADY_SHARE)[0])
    if x.water > _DRY * c.mesh.volume:
        p.strength = min(max(x.inhibitor / x.water, 0.0), 1.0)
    density, strain = read(table, at, t.WATER_DENSITY)[0], p.compressed_density / p.liquid_density
    p.oil_density, p.water_density = p.compressed_density, density * strain
    p.liquid_density = 1 / (share / density + (1 - share) / p.liquid_density)
    p.compressed_density = p.liquid_density * strain
    p.water_cut = min(share * p.liquid_density / density, 1.0)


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
    x, p, at = c.state, c.phases, t.place_of(c.state, table, fixed)
    by_gas, by_liquid, flash = read_properties(c, table, at)
    flashing, p.bubble_point = 0.0, math.inf
    if fixed.exchanges:
        if _exchange(c, table, at, fixed, clock):
            swell = flash * x.carrier * (1 / p.gas_density - 1 / p.compressed_density)
            flashing = max(swell + by_liquid * (x.liquid - x.water) / p.compressed_density, 0.0)
        elif not fixed.gas_carries and x.liquid > x.water:
            _undersaturate(c, table, at, fixed)
    if fixed.blended:
        _add_water(c, table, at)
    return by_gas, flashing


@inline
def find_volumes(c: Cell) -> None:
    """Set the volumes of a cell's phases, at the densities that it has."""
    x, p = c.state, c.phases
    p.liquid_volume = x.liquid / p.compressed_density
    p.gas_volume = x.gas / p.gas_density + vapour_volume(c)


@step
def settle_phases(cells: Cells, units: Records, table: Array, fixed: Record, clock: Record) -> None:
    """Find each cell's densities, volumes and holdup, and how its contents yield to pressure."""
    for i in range(clock.first, cells.mesh.size):
        c = cell_at(cells, i)
        x, p, per_volume = c.state, c.phases, c.mesh.per_length * c.mesh.per_area
        by_gas, flashing = equilibrate(c, table, fixed, clock)
        find_volumes(c)
        p.holdup = min(p.liquid_volume / c.mesh.volume, 1.0)
        p.film = p.holdup - units[i].excess * per_volume
        p.holdup_ahead = p.holdup_behind = max(p.film, 0.0)
        if (clock.long_steps if i < fixed.long_cells else clock.steps) % _COOLING_STEPS == 0:
            x.cooling_time = _cooling_time(c)
        squeezed = p.gas_volume * max(by_gas, _STIFFEST) + flashing
        p.compliance = squeezed / x.pressure + p.liquid_volume * (1 / BULK_MODULUS)
        p.warming = c.mesh.heating * p.gas_volume / x.pressure
        p.volume_error = p.liquid_volume + p.gas_volume - c.mesh.capacity
        p.void_volume, p.read_pressure = p.gas_volume, x.pressure
        p.expansion = cells.phases[max(i - 1, 0)].gas_density / p.gas_density - 1
