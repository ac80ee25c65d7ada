"""The outlet, into a vessel, with or without a choke."""

import math

from slugsim._jit import inline, step
from slugsim._model.choke import head_loss, jet_flux
from slugsim._transient.drift_flux.forces import resistance
from slugsim._transient.drift_flux.state import Cell
from slugsim._transient.records import Record

_LEAST_DROP = 0.999  # the highest pressure ratio across a valve, which keeps its loss finite
# The search for critical flow raises the throat's pressure ratio in steps, up to a ratio that no
# stream with gas reaches. The flux is so flat at its peak that a finer step changes nothing.
_RATIO_STEP, _HIGHEST_CRITICAL = 0.02, 0.95


@inline
def has_choke(node: Record) -> bool:
    """Whether there is a valve or a loss coefficient."""
    return node.throat_area > 0 or node.loss_coefficient > 0


@step
def _choke_loss(node: Record, c: Cell) -> float:
    """The loss of pressure over the squared flow. The choke sees the mixture that flows into it."""
    x, p = c.state, c.phases
    share = 0.5 * p.holdup
    if x.flow > 0:
        share = min(max((x.liquid_flow - node.slug_flow) / x.flow + node.slug_share, 0.0), 1.0)
    density = p.gas_density + share * (p.liquid_density - p.gas_density)
    if node.throat_area == 0:
        return head_loss(node.loss_coefficient, density) / c.mesh.area**2
    low = min(node.pressure / x.pressure, _LEAST_DROP)
    gas, liquid, ratio = (1 - share) / density, share / density, low
    flux = jet_flux(x.pressure, ratio, gas, liquid, node.exponent)
    while ratio < _HIGHEST_CRITICAL:  # a critical throat stays at the pressure of largest flux
        ratio += _RATIO_STEP
        higher = jet_flux(x.pressure, ratio, gas, liquid, node.exponent)
        if higher <= flux:
            break
        flux = higher
    return x.pressure * (1 - low) * (density / (flux * node.throat_area)) ** 2


@inline
def linearise(node: Record, c: Cell, dt: float) -> tuple[float, float]:
    """The momentum balance of the last half cell, and the choke's loss.

    The choke's quadratic is solved exactly, so that it may shut in one step. A vessel whose
    pressure rises with the flow acts as one more resistance.
    """
    own = resistance(c, dt) + c.work.pig_drag + node.stiffness
    loss = 0.5 * c.mesh.length * c.phases.gradient + c.work.pig_drop
    push = c.state.pressure - (node.pressure + node.rise + node.stiffness * c.state.flow) - loss
    if not has_choke(node):
        return -(c.state.flow + push / own), -(1 / own)
    loss, push = _choke_loss(node, c), push + own * c.state.flow
    root = math.sqrt(own**2 + 4 * loss * abs(push))
    return -(2 * push / (own + root)), -(2 / (own + root))
