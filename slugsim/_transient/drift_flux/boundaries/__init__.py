"""The boundaries of the line, behind one interface.

The step calls three kernels for each node:

- `linearise` gives the volume flow into the pipe at the cell's present pressure, and the derivative
  of that flow by the pressure. That makes the boundary implicit.
- `feed` turns the solved flow of an inlet or a source into mass rates.
- `accept` updates the node with the masses that crossed in the step.

Each kind of boundary is a module. To add one, give it a number in `state.py` and a branch here.

A well and a separator have a state of their own. Before each solve, they set the inputs of their
node and how those respond; see `equipment.py`.
"""

from slugsim._jit import inline
from slugsim._transient.drift_flux.boundaries import outlet, pressure, rate
from slugsim._transient.drift_flux.state import OUTLET, PRESSURE, Cell
from slugsim._transient.records import Record


@inline
def linearise(node: Record, c: Cell, dt: float) -> tuple[float, float]:
    """The volume flow into the pipe, and its derivative by the pipe's pressure."""
    if node.kind == OUTLET:
        return outlet.linearise(node, c, dt)
    if node.kind == PRESSURE:
        return pressure.linearise(node, c, dt)
    return rate.linearise(node, c, dt)


@inline
def feed(node: Record, c: Cell) -> tuple[float, float, float]:
    """The mass rates of fluid, gas and water that an inlet, a source or a well brings."""
    return pressure.feed(node, c) if node.kind == PRESSURE else rate.feed(node, c)


@inline
def accept(node: Record, liquid: float, gas: float, water: float) -> None:
    """Update a node with the masses that crossed into the pipe in this step.

    A live fluid that is fed counts as liquid, with the gas that it holds.
    """
    node.total_liquid += liquid
    node.total_gas += gas
    node.total_water += water
