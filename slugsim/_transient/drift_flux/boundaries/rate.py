"""An inlet or a source whose mass rates are given."""

from slugsim._jit import inline
from slugsim._transient.drift_flux.phases import feed_volume
from slugsim._transient.drift_flux.state import Cell
from slugsim._transient.records import Record


@inline
def linearise(node: Record, c: Cell, dt: float) -> tuple[float, float]:
    """The volume of the given rates, which the pipe's pressure does not change within a step."""
    return feed_volume(c, node.fluid_rate, node.gas_rate), 0.0


@inline
def feed(node: Record, c: Cell) -> tuple[float, float]:
    """The given rates."""
    return node.fluid_rate, node.gas_rate
