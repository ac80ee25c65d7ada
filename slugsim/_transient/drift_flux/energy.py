"""The energy equation of the fluid, and the conduction through the rings of its wall.

The phases of a cell share one temperature. Flows carry it explicitly, with limited slopes, and the
wall is implicit.
"""

import math

from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import boundaries
from slugsim._transient.drift_flux import properties as t
from slugsim._transient.drift_flux.phases import split_feed
from slugsim._transient.drift_flux.state import Cell, Cells, Model, Scratch, State, cell_at
from slugsim._transient.records import Record, Records

CAPACITY, CONDUCTANCE = range(2)  # the columns of `Model.rings`
_COLDEST, _HOTTEST = 100.0, 800.0  # K, which only a pocket of gas that collapses or bursts can pass
_CREEP = 1e-9  # of a phase in a second, so that the rates of two phases at rest have a ratio


@inline
def kelvin_of(cell: Record, fixed: Record) -> float:
    """The temperature at a cell's middle."""
    return fixed.datum + t.TEMPERATURE_STEP * cell.temperature


@inline
def _condensing_share(c: Cell, fixed: Record) -> float:
    """The share of a change in the gas's room for water by which its vapour changes.

    It is 0 with no liquid water, and under 1 where condensing water weakens an inhibitor.
    """
    x, p = c.state, c.phases
    water, solute = max(x.water - x.inhibitor, 0.0), x.inhibitor * fixed.moles_as_water
    of_water = abs(c.work.water_flow) / max(p.water_cut * p.liquid_volume, 1e-300) + _CREEP
    vapour = x.vapour * (abs(c.work.gas_flow) / p.gas_volume + _CREEP) / of_water
    return water * (water + solute) / (water * (water + solute) + abs(vapour * solute) + 1e-300)


@inline
def _by_volume(
    c: Cell, table: Array, at: t.Place, fixed: Record, part: int, condensing: float
) -> tuple[float, float, float]:
    """One part of the `Heat` of a volume of oil, of gas and of water. The carrier is latent."""
    x, p = c.state, c.phases
    latent = x.carrier * t.read(table, at, t.LATENT + part)[0]
    oil, water = t.read(table, at, t.OIL_HEAT + part)[0], t.read(table, at, t.WATER_HEAT + part)[0]
    gas = (x.gas - x.vapour) * t.read(table, at, t.GAS_HEAT + part)[0]
    if condensing > 0:
        gas += x.vapour * condensing * t.read(table, at, t.VAPOUR_LATENT + part)[0]
    if fixed.gas_carries:
        gas += latent
    elif x.liquid - x.water > 1e-9 * x.carrier > 0:
        oil += latent / (x.liquid - x.water)
    return oil * p.oil_density, (gas + x.vapour * water) / p.gas_volume, water * p.water_density


@step
def _read_cell(c: Cell, h: Record, table: Array, fixed: Record) -> None:
    """Set what a cell holds, and the heat that a change of pressure and its flows make in it."""
    x, p, m, work = c.state, c.phases, c.mesh, c.work
    at = t.place_of(x, table, fixed)
    condensing = _condensing_share(c, fixed) if fixed.evaporates else 0.0
    h.oil, h.gas, h.water = _by_volume(c, table, at, fixed, 0, condensing)
    oil, gas, water = _by_volume(c, table, at, fixed, 1, condensing)
    wet, oily = p.water_cut * p.liquid_volume, (1 - p.water_cut) * p.liquid_volume
    h.capacity = oily * h.oil + p.gas_volume * h.gas + wet * h.water
    h.squeezing = oily * oil + p.gas_volume * gas + wet * water + m.capacity
    throttling = (x.liquid_flow - work.water_flow) * oil + work.water_flow * water
    mass = (x.liquid_flow - work.water_flow) * p.oil_density + work.water_flow * p.water_density
    throttling += work.gas_flow * gas
    mass += work.gas_flow * x.gas / p.gas_volume
    h.work = -m.length * (throttling * p.gradient + mass * GRAVITY * m.sine)
    h.kelvin, h.fed, h.fed_heat = kelvin_of(x, fixed), 0.0, 0.0


@step
def _take_feeds(cells: Cells, heat: Records, nodes: Records, table: Array, fixed: Record) -> None:
    for k in range(nodes.size - 1):
        node, c, h = nodes[k], cell_at(cells, nodes[k].cell), heat[nodes[k].cell]
        fluid, gas, water = boundaries.feed(node, c)
        oil, gas, water = split_feed(c, node, fluid, gas, water)
        at = t.place_of(c.state, table, fixed)
        fed = oil * t.read(table, at, t.OIL_HEAT)[0] + gas * t.read(table, at, t.GAS_HEAT)[0]
        fed += water * t.read(table, at, t.WATER_HEAT)[0]
        fed += fluid * node.to_carrier * t.read(table, at, t.LATENT)[0]
        if fed > 0:
            own = node.temperature if node.temperature > 0 else h.kelvin - c.state.half_rise
            h.fed, h.fed_heat = h.fed + fed, h.fed_heat + fed * own


@inline
def _carry(c: Cell, h: Record, ahead: Record) -> None:
    """Set the heat capacities that the phases carry each way through a cell's downstream face."""
    water, gas = c.work.water_flow, c.work.gas_flow
    oil = c.state.liquid_flow - water
    h.forward = max(oil, 0.0) * h.oil + max(gas, 0.0) * h.gas + max(water, 0.0) * h.water
    h.backward = -min(oil, 0.0) * ahead.oil - min(gas, 0.0) * ahead.gas
    h.backward -= min(water, 0.0) * ahead.water


@inline
def _half_rise(cells: Cells, heat: Records, wall: Record, i: int, dt: float) -> float:
    """The change of temperature over the second half of a cell, with van Leer's (1974) limiter.

    The last cell has no neighbour ahead, and the slope of a steady flow limits its own.
    """
    h, length, last = heat[i], cells.mesh[i].length, cells.mesh.size - 1
    if i > 0:
        step_up = h.kelvin - heat[i - 1].kelvin
        behind = step_up * length / (length + cells.mesh[i - 1].length)
    else:
        step_up = behind = h.kelvin - h.fed_heat / h.fed if h.fed > 0 else 0.0
    if i < last:
        next_up = heat[i + 1].kelvin - h.kelvin
        ahead = next_up * length / (length + cells.mesh[i + 1].length)
        size = min(2 * behind * ahead / (abs(behind + ahead) + 1e-300), abs(next_up))
    else:
        gained = h.work + wall.conductance * (wall.ambient - h.kelvin)
        ahead = gained / (2 * h.forward + wall.conductance + 1e-300)
        size = min(abs(behind), abs(ahead))
    if behind * ahead <= 0:
        return 0.0
    kept = max(h.capacity / (dt * h.forward + 1e-300) - 1, 0.0)  # so no new extreme is made
    return math.copysign(min(size, kept * abs(step_up)), behind)


@step
def _conduct(
    rings: Array, kelvins: Array, wall: Record, work: Array, rate: float, own: float, heat: float
) -> float:
    """Solve one cell's fluid and wall together, and return the fluid's new temperature.

    Without its wall the fluid would come to `heat` over `own`, which is a conductance.
    """
    outward, beyond = rings[wall.rings, CONDUCTANCE], wall.ambient
    for k in range(wall.rings - 1, -1, -1):
        storing, inward = rate * rings[k, CAPACITY], rings[k, CONDUCTANCE]
        whole = storing + outward
        beyond = (storing * kelvins[k] + outward * beyond) / whole
        work[k] = inward / (inward + whole)
        kelvins[k], outward = beyond, whole * work[k]
    fluid = inner = (heat + outward * beyond) / (own + outward + 1e-300)
    for k in range(wall.rings):
        kelvins[k] = inner = kelvins[k] + work[k] * (inner - kelvins[k])
    return fluid


@step
def move_heat(cells: Cells, model: Model, state: State, scratch: Scratch) -> None:
    """Take each cell's temperature and its wall's through the step, before its masses move."""
    clock, fixed, heat = state.clock[0], model.parameters[0], scratch.heat
    last, rate = cells.mesh.size - 1, 1 / clock.dt
    for i in range(last + 1):
        _read_cell(cell_at(cells, i), heat[i], model.fluid, fixed)
    _take_feeds(cells, heat, state.nodes, model.fluid, fixed)
    inflow = entering = lost = 0.0  # the capacity and the heat from upstream, and what goes there
    for i in range(last + 1):
        c, h, ahead, wall = cell_at(cells, i), heat[i], heat[min(i + 1, last)], model.walls[i]
        _carry(c, h, ahead)
        x = c.state
        x.half_rise = _half_rise(cells, heat, wall, i, clock.dt)
        kept = max(rate * h.capacity - h.forward - lost, 0.0)
        gained = kept * h.kelvin + entering + h.backward * ahead.kelvin + h.fed_heat + h.work
        gained += rate * h.squeezing * c.work.pressure_change - h.forward * x.half_rise
        own, rings, kelvins = kept + inflow + h.backward + h.fed, model.rings[i], state.rings[i]
        found = _conduct(rings, kelvins, wall, scratch.rings, rate, own, gained)
        outer = kelvins[wall.rings - 1] if wall.rings else found
        clock.heat_lost += clock.dt * rings[wall.rings, CONDUCTANCE] * (outer - wall.ambient)
        kelvin = min(max(found, _COLDEST), _HOTTEST) if own > 0 or wall.rings else h.kelvin
        clock.heating_bounded += own > 0 and kelvin != found
        x.temperature = (kelvin - fixed.datum) * (1 / t.TEMPERATURE_STEP)
        place = x.temperature - fixed.first_temperature
        clock.past_table |= not 0 <= place < model.fluid.shape[0] - 1
        inflow, entering, lost = h.forward, h.forward * (h.kelvin + x.half_rise), h.backward
