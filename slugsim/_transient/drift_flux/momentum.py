"""The momentum of the mixture, and the pressures at which the phases fill each cell.

Both are implicit, in one tridiagonal system, so sound does not limit the step.
"""

from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step
from slugsim._transient.drift_flux import boundaries
from slugsim._transient.drift_flux.forces import resistance
from slugsim._transient.drift_flux.properties import LOWEST_PRESSURE
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Record, Records

# The share of a cell's error in volume that one step removes. A full correction makes the pressure
# oscillate.
_CORRECTION = 0.8
_STIFFEST = 0.2  # of the isothermal compliance, which the heat of compression may leave
# The most that a pressure falls or rises in one step, as a share, since the gas law is linearised.
_LARGEST_FALL, _LARGEST_RISE = 0.5, 2.0
_COLDEST, _HOTTEST = -0.5, 1.0  # the gas's relative rise in temperature, as a pocket collapses


@inline
def _linearise_boundaries(cells: Cells, nodes: Records, dt: float) -> None:
    """Inlets and sources add to their cells. The outlet is the last cell's downstream face."""
    for k in range(nodes.size):
        work = cells.work[nodes[k].cell]
        work.inflow = work.inflow_slope = 0.0
    for k in range(nodes.size):
        node, c = nodes[k], cell_at(cells, nodes[k].cell)
        node.trial_flow, node.slope = boundaries.linearise(node, c, dt)
        if k < nodes.size - 1:
            c.work.inflow += node.trial_flow
            c.work.inflow_slope -= node.slope
        else:
            c.work.trial_flow, c.work.conductance = -node.trial_flow, -node.slope


@inline
def _linearise_face(c: Cell, d: Cell, own: float, dt: float) -> None:
    """The flow from `c` to `d` at their present pressures, and its rise with their difference.

    `own` is the resistance of the two half cells.
    """
    own += c.work.pig_drag
    # A surface that the flow lifts pushes back within the step.
    lifted = abs(c.phases.holdup - d.phases.holdup) * max(abs(c.mesh.sine), abs(d.mesh.sine))
    own += c.phases.liquid_density * GRAVITY * lifted * dt * c.mesh.per_area
    loss = 0.5 * (c.mesh.length * c.phases.gradient + d.mesh.length * d.phases.gradient)
    loss += c.work.pig_drop
    c.work.conductance = 1 / own
    c.work.trial_flow = c.state.flow + c.work.conductance * (
        c.state.pressure - d.state.pressure - loss
    )


@inline
def correction_of(clock: Record) -> float:
    """The share of an error in volume that this step removes.

    A step that is cut short makes its share of the correction, or its flows would jump.
    """
    return _CORRECTION if clock.dt == clock.step else _CORRECTION * clock.dt / clock.step


@step
def solve_pressure(cells: Cells, nodes: Records, long_cells: int, clock: Record) -> float:
    """Set each cell's change of pressure and trial flow. Returns the largest relative change."""
    dt, last = clock.dt, cells.mesh.size - 1
    rate, correction = 1 / dt, correction_of(clock)
    # A long cell's error is removed evenly over its own step.
    gradually = _CORRECTION * dt / max(clock.long_step, clock.step)
    _linearise_boundaries(cells, nodes, dt)
    upper = known = back = inflow = entering = 0.0
    behind = resistance(cell_at(cells, 0), dt)
    for i in range(last + 1):
        c = cell_at(cells, i)
        x, p, work = c.state, c.phases, c.work
        if i < last:
            d = cell_at(cells, i + 1)
            own, behind = behind, resistance(d, dt)
            _linearise_face(c, d, own + behind, dt)
        kept = x.cooling_time / (x.cooling_time + dt)  # the share of its heat that the gas keeps
        compliance = max(p.compliance - kept * p.warming, _STIFFEST * p.compliance) * rate
        surplus = (gradually if i < long_cells else correction) * p.volume_error
        surplus -= (1 - kept) * x.compression_heat * p.void_volume
        surplus = surplus * rate + inflow - work.trial_flow + work.inflow
        surplus += entering * p.expansion  # gas expands as it enters
        pivot = 1 / (compliance + work.conductance + work.inflow_slope + back - back * upper)
        known, upper = (surplus + back * known) * pivot, work.conductance * pivot
        work.sweep, work.pressure_change = upper, known
        back, inflow, entering = work.conductance, work.trial_flow, max(x.flow - x.liquid_flow, 0.0)
    ahead = largest = 0.0
    for i in range(last, -1, -1):
        work = cells.work[i]
        work.pressure_change += work.sweep * ahead
        work.trial_flow += work.conductance * (work.pressure_change - ahead)
        ahead = work.pressure_change
        if abs(ahead) > largest * cells.state[i].pressure:
            largest = abs(ahead) / cells.state[i].pressure
    return largest


@step
def take_pressures(cells: Cells, nodes: Records, clock: Record) -> None:
    """Accept the solved pressures and the nodes' flows. What a bound leaves, the next step does."""
    for i in range(cells.mesh.size):
        x, work = cells.state[i], cells.work[i]
        change = min(
            max(work.pressure_change, -_LARGEST_FALL * x.pressure), _LARGEST_RISE * x.pressure
        )
        change = max(change, LOWEST_PRESSURE - x.pressure)
        middle = x.pressure + 0.5 * change
        heat = (x.compression_heat * middle + cells.mesh[i].heating * change) * x.cooling_time
        heat /= middle * (x.cooling_time + clock.dt)
        x.compression_heat = min(max(heat, _COLDEST), _HOTTEST)
        if change != work.pressure_change or heat != x.compression_heat:
            clock.pressure_bounded += change != work.pressure_change
            clock.heating_bounded += heat != x.compression_heat
        x.pressure += change
    for k in range(nodes.size):
        node = nodes[k]
        flow = node.trial_flow + node.slope * cells.work[node.cell].pressure_change
        node.flow = max(flow, 0.0) if k < nodes.size - 1 else flow
