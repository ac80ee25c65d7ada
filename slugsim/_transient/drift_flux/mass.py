"""Move the masses. What one cell loses the next gains, so each is conserved to rounding."""

from slugsim._jit import inline, step
from slugsim._transient.drift_flux import boundaries
from slugsim._transient.drift_flux.phases import find_volumes, liquid_volume, main_share, split_feed
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at, first_face
from slugsim._transient.records import Record, Records

_MOST = 1 - 1e-9  # of a phase that may leave a cell in one step, which keeps its mass positive
_PASSED_ON = 0.8  # of the gas that enters a cell with a pool, which may leave it in the same step
_NOTABLE = 1e-6  # of a cell's volume; a smaller bound on its outflow is only rounding


@step
def take_feeds(cells: Cells, nodes: Records, fixed: Record, clock: Record) -> None:
    """Give each cell the rates of the inlet, the sources and the wells that join it."""
    dt = clock.dt
    for k in range(nodes.size - 1):
        cells.work[nodes[k].cell].fed_liquid = 0.0
    for k in range(nodes.size - 1):
        node, c = nodes[k], cell_at(cells, nodes[k].cell)
        fluid, gas, water = boundaries.feed(node, c)
        boundaries.accept(node, dt * fluid, dt * gas, dt * water)
        oil, free, water = split_feed(c, node, fluid, gas, water)
        c.work.fed_liquid += liquid_volume(c, oil, water)
        c.work.fed_oil += oil
        c.work.fed_gas += free
        c.work.fed_water += water
        c.work.fed_inhibitor += water * node.strength
        c.work.fed_carrier += fluid * node.to_carrier
        if fixed.gas_carries:
            c.work.fed_carrier += gas / main_share(fixed, c.phases.gas_share)
        clock.released += dt * (free - gas)


@inline
def _gas_inflow(cells: Cells, i: int, dt: float) -> float:
    """The volume of gas that a cell gets from upstream and from a source, at its own density."""
    mass, before = dt * cells.work[i].fed_gas, cell_at(cells, max(i - 1, 0))
    if i > 0 and before.work.gas_flow > 0:
        mass += before.work.dt * before.work.gas_flow * before.state.gas / before.phases.gas_volume
    return mass / cells.phases[i].gas_density


@step
def limit_flows(cells: Cells, units: Records, clock: Record) -> None:
    """A cell gives no more than it has. Where it lacks gas, liquid takes the gas's place.

    Gas is fast over a pool, so there a cell may also pass on what it gets within the step.
    """
    last = cells.mesh.size - 1
    liquid, gas = 0.0, 0.0  # the volumes that leave a cell through its upstream face
    for i in range(first_face(clock), last + 1):
        x, p, ahead = cells.state[i], cells.phases[i], cells.phases[min(i + 1, last)]
        dt = cells.work[i].dt
        rate = _MOST / dt
        gas -= _PASSED_ON * _gas_inflow(cells, i, clock.dt) if units[i].in_pools > 0 else 0.0
        flow = max(x.liquid_flow, x.flow - rate * (p.gas_volume - gas))
        if i < last:
            flow = min(flow, x.flow + rate * ahead.gas_volume)
        flow = min(flow, rate * (p.liquid_volume - liquid))
        flow = max(flow, -rate * ahead.liquid_volume if i < last else 0.0)
        if abs(flow - x.liquid_flow) > _NOTABLE * rate * cells.mesh[i].volume:
            clock.outflow_bounded += 1
        gas_flow = min(x.flow - flow, rate * (p.gas_volume - gas))
        if i < last:
            gas_flow = max(gas_flow, -rate * ahead.gas_volume)
        x.liquid_flow, cells.work[i].gas_flow = flow, gas_flow
        liquid = gas = 0.0
        if min(flow, gas_flow) < 0:
            liquid, gas = max(-flow, 0.0) * dt, max(-gas_flow, 0.0) * dt


@inline
def _add_feed(c: Cell, dt: float) -> None:
    """Several nodes may join one cell, so its feed is cleared once it has been added."""
    x, work = c.state, c.work
    x.liquid += dt * (work.fed_oil + work.fed_water)
    x.gas += dt * work.fed_gas
    x.water += dt * work.fed_water
    x.inhibitor += dt * work.fed_inhibitor
    x.carrier += dt * work.fed_carrier
    work.fed_oil = work.fed_gas = work.fed_water = work.fed_inhibitor = work.fed_carrier = 0.0


@step
def _recount(c: Cell) -> None:
    """Set the volumes of a cell that waits for a long step, after its masses have changed."""
    x, p = c.state, c.phases
    find_volumes(c)
    if x.water > 0:
        water = x.water / p.water_density
        p.liquid_volume = water + max(x.liquid - x.water, 0.0) / p.oil_density
        p.water_cut = water / p.liquid_volume


@inline
def _share(part: float, whole: float) -> float:
    """The share of a cell's mass that crosses a face. A trace is all rounding, so it is bounded."""
    return min(max(part / max(whole, 1e-300), -1.0), 1.0)


@step
def _liquids_through(cells: Cells, i: int, dt: float) -> tuple[float, float, float, float]:
    """The masses of oil and of water that cross a face, with their carrier and their inhibitor."""
    after, water = min(i + 1, cells.mesh.size - 1), cells.work[i].water_flow
    oil = cells.state[i].liquid_flow - water
    oily, wet = cell_at(cells, i if oil > 0 else after), cell_at(cells, i if water > 0 else after)
    oil, water = dt * oil * oily.phases.oil_density, dt * water * wet.phases.water_density
    carrier = oily.state.carrier * _share(oil, oily.state.liquid - oily.state.water)
    return oil, water, carrier, wet.state.inhibitor * _share(water, wet.state.water)


@step
def move_masses(
    cells: Cells, nodes: Records, fixed: Record, clock: Record
) -> tuple[float, float, float, float]:
    """Each phase crosses a face at the density of the cell that gives it.

    Returns the masses of liquid, gas, carrier and water that leave the line.
    """
    last = cells.mesh.size - 1
    liquid_in = gas_in = carrier_in = water_in = vapour_in = inhibitor_in = 0.0
    for i in range(first_face(clock), last + 1):
        c, after = cell_at(cells, i), min(i + 1, last)
        x, gas_flow, dt = c.state, c.work.gas_flow, c.work.dt
        wet = cell_at(cells, i if x.liquid_flow > 0 else after)
        dry = cell_at(cells, i if gas_flow > 0 else after)
        liquid = dt * x.liquid_flow * wet.phases.compressed_density
        gas, backflow = dt * gas_flow * dry.state.gas / dry.phases.gas_volume, False
        if i == last and gas_flow < 0:  # the vessel's gas flows back
            gas, backflow = dt * gas_flow * c.phases.gas_density, True
        carrier = vapour = water = inhibitor = 0.0
        if fixed.blended:
            oil, water, carrier, inhibitor = _liquids_through(cells, i, dt)
            liquid, vapour = oil + water, gas * _share(dry.state.vapour, dry.state.gas)
        elif fixed.exchanges and not fixed.gas_carries:
            carrier = wet.state.carrier * liquid / max(wet.state.liquid, 1e-300)
        if fixed.gas_carries and backflow:
            carrier = (gas - vapour) / main_share(fixed, c.phases.gas_share)
        elif fixed.gas_carries:
            carrier = dry.state.carrier * gas / max(dry.state.gas, 1e-300)
        if fixed.blended:
            x.water, water_in = x.water + water_in - water, water
            x.vapour, vapour_in = x.vapour + vapour_in - vapour, vapour
            x.inhibitor, inhibitor_in = x.inhibitor + inhibitor_in - inhibitor, inhibitor
        x.liquid += liquid_in - liquid
        x.gas += gas_in - gas
        x.carrier += carrier_in - carrier
        liquid_in, gas_in, carrier_in = liquid, gas, carrier
    for k in range(nodes.size - 1):
        _add_feed(cell_at(cells, nodes[k].cell), clock.dt)
        if nodes[k].cell < clock.first:
            _recount(cell_at(cells, nodes[k].cell))
    if clock.first:
        _recount(cell_at(cells, clock.first - 1))
    boundaries.accept(nodes[nodes.size - 1], -liquid_in, -gas_in, -water_in)
    p = cells.phases[last]
    clock.carrier_out += carrier_in
    clock.vapour_out += vapour_in
    clock.inhibitor_out += inhibitor_in
    # Volumes are reported at the tabulated densities, which leave out the strain of the pipe.
    swell = clock.dt * p.compressed_density / p.liquid_density
    clock.volume_out += swell * cells.state[last].liquid_flow
    clock.aqueous_out += swell * cells.work[last].water_flow
    return liquid_in, gas_in, carrier_in, water_in
