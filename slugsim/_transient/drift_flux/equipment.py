"""The part of the time step for the controllers, the wells and the separator, in their order."""

from slugsim._jit import step
from slugsim._transient.drift_flux import controllers
from slugsim._transient.drift_flux.boundaries import separator, well
from slugsim._transient.drift_flux.momentum import correction_of
from slugsim._transient.drift_flux.state import Cells, Inputs, Model, Scratch, State, cell_at


@step
def prepare(cells: Cells, model: Model, given: Inputs, state: State, scratch: Scratch) -> None:
    """Set the nodes' inputs for a step. It may be tried again, so nothing here stands yet."""
    clock, nodes = state.clock[0], state.nodes
    if state.vessel.size and not clock.steps:
        separator.settle(state.vessel[0], state.valves, model.vessel_fluid)
    controllers.act(state, given.schedule)
    for k in range(state.wells.size):
        node = nodes[state.wells[k].node]
        well.prepare(
            state.wells[k], node, cell_at(cells, node.cell), given, k, clock, scratch.curve
        )
    if state.vessel.size:
        outlet = nodes[nodes.size - 1]
        separator.prepare(state.vessel[0], state.valves, outlet, clock, correction_of(clock))


@step
def accept(
    cells: Cells, model: Model, state: State, masses: tuple[float, float, float, float]
) -> None:
    """Take the step, in which these masses of liquid, gas, carrier and water left the line."""
    clock, nodes = state.clock[0], state.nodes
    controllers.accept(state)
    for k in range(state.wells.size):
        node = nodes[state.wells[k].node]
        well.accept(state.wells[k], node, cell_at(cells, node.cell), clock)
    if state.vessel.size:
        outlet, table, fixed = nodes[nodes.size - 1], model.vessel_fluid, model.parameters[0]
        last = cell_at(cells, outlet.cell)
        separator.accept(state.vessel[0], state.valves, outlet, last, table, fixed, clock, masses)
