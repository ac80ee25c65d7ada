"""An inlet whose pressure is given, and drives the feed. Nothing flows back through it."""

from slugsim._jit import inline
from slugsim._transient.drift_flux.forces import resistance
from slugsim._transient.drift_flux.phases import feed_volume
from slugsim._transient.drift_flux.state import Cell
from slugsim._transient.records import Record


@inline
def linearise(node: Record, c: Cell, dt: float) -> tuple[float, float]:
    """The momentum balance of the half cell between the inlet and the first cell's middle."""
    conductance = 1 / resistance(c, dt)
    push = node.pressure - c.state.pressure - 0.5 * c.mesh.length * c.phases.gradient
    flow = node.flow + conductance * push
    return (flow, -conductance) if flow > 0 else (0.0, 0.0)


@inline
def feed(node: Record, c: Cell) -> tuple[float, float, float]:
    """The masses of the solved flow, in the case's own ratio of added gas."""
    mass = node.flow / feed_volume(c, node, 1 - node.gas_ratio, node.gas_ratio, 0.0)
    return mass * (1 - node.gas_ratio), mass * node.gas_ratio, 0.0
