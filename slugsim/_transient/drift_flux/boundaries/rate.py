"""An inlet, a source or a well. Its mass rates are given, and a well's respond to the pressure."""

from slugsim._jit import inline
from slugsim._transient.drift_flux.forces import resistance
from slugsim._transient.drift_flux.phases import feed_volume
from slugsim._transient.drift_flux.state import Cell
from slugsim._transient.records import Record


@inline
def _volumes(node: Record, c: Cell) -> tuple[float, float]:
    """The volume of all the rates, and that of the added gas, which does not respond."""
    whole = feed_volume(c, node, node.fluid_rate, node.own_gas + node.gas_rate, node.own_water)
    return whole, node.gas_rate / c.phases.gas_density


@inline
def linearise(node: Record, c: Cell, dt: float) -> tuple[float, float]:
    """A well's flow also raises the pressure across the half cell between it and the middle."""
    whole, added = _volumes(node, c)
    slope = node.response * max(whole - added, 0.0)
    behind = -slope * resistance(c, dt)
    return (whole + behind * node.flow) / (1 + behind), slope / (1 + behind)


@inline
def share_fed(node: Record, c: Cell) -> float:
    """The solved flow of the fluid, as a share of the given one."""
    if node.response == 0:
        return 1.0
    whole, added = _volumes(node, c)
    return max((node.flow - added) / (whole - added), 0.0) if whole > added else 1.0


@inline
def feed(node: Record, c: Cell) -> tuple[float, float, float]:
    """The given rates, with a well's scaled to the solved flow."""
    share = share_fed(node, c)
    return share * node.fluid_rate, share * node.own_gas + node.gas_rate, share * node.own_water
