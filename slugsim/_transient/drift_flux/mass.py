"""Move the two masses. What one cell loses the next gains, so both are conserved to rounding."""

from slugsim._jit import inline, step
from slugsim._transient.drift_flux import boundaries
from slugsim._transient.drift_flux.phases import main_share
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Record, Records

_MOST = 1 - 1e-9  # of a phase that may leave a cell in one step, which keeps its mass positive
_PASSED_ON = 0.8  # of the gas that enters a cell with a pool, which may leave it in the same step
_NOTABLE = 1e-6  # of a cell's volume; a smaller bound on its outflow is only rounding


@step
def take_feeds(cells: Cells, nodes: Records, dt: float) -> None:
    """Give each cell the mass rates of the inlet and the sources that join it."""
    for k in range(nodes.size - 1):
        work = cells.work[nodes[k].cell]
        work.source_fluid = work.source_gas = 0.0
    for k in range(nodes.size - 1):
        node, c = nodes[k], cell_at(cells, nodes[k].cell)
        fluid, gas = boundaries.feed(node, c)
        c.work.source_fluid += fluid
        c.work.source_gas += gas
        boundaries.accept(node, dt * fluid, dt * gas, dt)


@inline
def _gas_inflow(cells: Cells, i: int) -> float:
    """The gas that a cell gets from upstream and from a source, at its own density."""
    p, work, before = cells.phases[i], cells.work[i], max(i - 1, 0)
    mass = work.source_fluid * p.gas_share + work.source_gas
    if i > 0 and cells.work[before].gas_flow > 0:
        mass += (
            cells.work[before].gas_flow * cells.state[before].gas / cells.phases[before].gas_volume
        )
    return mass / p.gas_density


@step
def limit_flows(cells: Cells, units: Records, clock: Record) -> None:
    """A cell gives no more than it has. Where it lacks gas, liquid takes the gas's place.

    Gas is fast over a pool, so there a cell may also pass on what it gets within the step.
    """
    last, rate = cells.mesh.size - 1, _MOST / clock.dt
    liquid, gas = 0.0, 0.0  # the flows that leave a cell through its upstream face
    for i in range(last + 1):
        x, p, ahead = cells.state[i], cells.phases[i], cells.phases[min(i + 1, last)]
        gas -= _PASSED_ON * _gas_inflow(cells, i) if units[i].in_pools > 0 else 0.0
        flow = max(x.liquid_flow, x.flow - (rate * p.gas_volume - gas))
        if i < last:
            flow = min(flow, x.flow + rate * ahead.gas_volume)
        flow = min(flow, rate * p.liquid_volume - liquid)
        flow = max(flow, -rate * ahead.liquid_volume if i < last else 0.0)
        clock.outflow_bounded += abs(flow - x.liquid_flow) > _NOTABLE * rate * cells.mesh[i].volume
        gas_flow = min(x.flow - flow, rate * p.gas_volume - gas)
        if i < last:
            gas_flow = max(gas_flow, -rate * ahead.gas_volume)
        x.liquid_flow, cells.work[i].gas_flow = flow, gas_flow
        liquid, gas = max(-flow, 0.0), max(-gas_flow, 0.0)


@inline
def _add_feed(c: Cell, fixed: Record, clock: Record) -> None:
    x, share = c.state, c.phases.gas_share
    fluid, gas = clock.dt * c.work.source_fluid, clock.dt * c.work.source_gas
    x.liquid += fluid * (1 - share)
    x.gas += fluid * share + gas
    x.carrier += fluid + (gas / main_share(fixed, share) if fixed.gas_carries else 0.0)
    clock.released += fluid * share


@step
def move_masses(cells: Cells, outlet: Record, fixed: Record, clock: Record) -> None:
    """Each phase crosses a face at the density of the cell that gives it."""
    last, dt = cells.mesh.size - 1, clock.dt
    liquid_in, gas_in, carrier_in = 0.0, 0.0, 0.0
    for i in range(last + 1):
        c, after = cell_at(cells, i), min(i + 1, last)
        x, gas_flow = c.state, c.work.gas_flow
        wet = cell_at(cells, i if x.liquid_flow > 0 else after)
        dry = cell_at(cells, i if gas_flow > 0 else after)
        liquid = dt * x.liquid_flow * wet.phases.compressed_density
        gas, carrier = dt * gas_flow * dry.state.gas / dry.phases.gas_volume, 0.0
        if i == last and gas_flow < 0:  # the vessel's gas flows back
            gas = dt * gas_flow * c.phases.gas_density
            carrier = gas / main_share(fixed, c.phases.gas_share) if fixed.gas_carries else 0.0
        elif fixed.gas_carries:
            carrier = dry.state.carrier * gas / max(dry.state.gas, 1e-300)
        elif fixed.exchanges:
            carrier = wet.state.carrier * liquid / max(wet.state.liquid, 1e-300)
        x.liquid += liquid_in - liquid
        x.gas += gas_in - gas
        x.carrier += carrier_in - carrier
        if c.work.source_fluid + c.work.source_gas > 0:
            _add_feed(c, fixed, clock)
        liquid_in, gas_in, carrier_in = liquid, gas, carrier
    boundaries.accept(outlet, -liquid_in, -gas_in, dt)
    clock.volume_out += liquid_in / cells.phases[last].liquid_density
