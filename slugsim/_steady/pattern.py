"""The flow pattern, from the same layer and slug unit that give the holdup.

Slugs start where a layer is unstable (Taitel and Dukler, 1976), and last where it would hold more
liquid than they do (Bendiksen et al., 1991). The tests for bubbles and for annular flow are those
of Barnea's (1987) map.
"""

import math

from slugsim._flow.friction import LAMINAR_LIMIT, TURBULENT_LIMIT, fanning
from slugsim._flow.layers import (
    Bore,
    balance,
    equilibrium,
    flat_layer,
    flattened,
    is_stable,
    smooth_step,
    unstable_flux,
)
from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step

PATTERNS = ("stratified", "annular", "bubbly", "dispersed_bubble", "intermittent", "liquid", "gas")
STRATIFIED, ANNULAR, BUBBLY, DISPERSED, INTERMITTENT, LIQUID, GAS = range(7)
_PACKED = 0.52  # void of cubic packing, past which bubbles must merge
_BLOCKED = 0.24  # half the holdup of the leanest slug: a thicker annulus bridges the pipe
_DEEP = 0.35  # a stable layer with more holdup than this is bridged by its roll waves
_KUTATELADZE = 3.1
_BUBBLY_VOID = 0.25
_LAYERED_SINE = math.sin(math.radians(20))  # no flat layer is seen on a steeper climb
_BUBBLY_SINE = math.sin(math.radians(60))


@inline
def rise_velocity(b: Bore) -> float:
    """Harmathy's (1960) rise velocity of a small bubble."""
    lift = b.surface_tension * GRAVITY * (b.liquid_density - b.gas_density)
    return 1.53 * math.sqrt(math.sqrt(lift) / b.liquid_density)


@inline
def _reynolds(b: Bore, mixture: float) -> float:
    return b.liquid_density * mixture * b.diameter / b.liquid_viscosity


@inline
def is_viscous(b: Bore, mixture: float) -> bool:
    """Whether a slug at this velocity would not be fully turbulent."""
    return _reynolds(b, mixture) < TURBULENT_LIMIT


@inline
def in_wide_riser(b: Bore, liquid: float, gas: float, holdup: float) -> int:
    """The pattern of a flow that would have slugs, in a riser too wide for long bubbles.

    Small bubbles stay apart to a higher void in a dense gas (Reilly et al., 1994), up to that at
    which they pack. No slug can bridge such a pipe, so a thin film is annular if drops are lifted.
    """
    apart = 4.457 * math.sqrt(b.gas_density**0.96 * b.surface_tension**0.12 / b.liquid_density)
    if gas < min(apart, _PACKED) * (liquid + gas + 0.75 * rise_velocity(b) * b.sine):
        return BUBBLY
    return ANNULAR if holdup < _BLOCKED and _lifts_drops(b, gas) else INTERMITTENT


@inline
def coalescence(b: Bore, liquid: float, gas: float) -> float:
    """The ratio that tests for dispersed bubble flow.

    It is under 1 where turbulence breaks the gas into bubbles too small to deform or to cream.
    """
    mixture = liquid + gas
    reynolds = _reynolds(b, mixture)
    # Bubbles cream in a pipe that is not steep, unless its flow is fully turbulent.
    least = LAMINAR_LIMIT if b.annulus > 0 else TURBULENT_LIMIT
    crowding = max(gas / (_PACKED * mixture), least / reynolds)
    if crowding > 1:
        return crowding
    factor = fanning(reynolds, b.wall)
    buoyancy = (b.liquid_density - b.gas_density) * GRAVITY
    size = (0.725 + 4.15 * math.sqrt(gas / mixture)) * (b.surface_tension / b.liquid_density) ** 0.6
    size *= (2 * factor * mixture**3 / b.diameter) ** -0.4
    deforms = 2 * math.sqrt(0.4 * b.surface_tension / buoyancy)
    creams = 0.375 * b.liquid_density * factor * mixture**2 / (buoyancy * max(b.cosine, 1e-9))
    return max(crowding, size / min(deforms, creams))


@inline
def _is_torn(b: Bore, holdup: float, liquid: float) -> bool:
    """Whether a fast downhill layer throws drops to the top of the pipe, wetting the whole wall."""
    wetted, _, depth = flat_layer(holdup)
    factor = fanning(b.liquid_density * liquid * b.diameter / (b.liquid_viscosity * wetted), b.wall)
    return factor * (liquid / holdup) ** 2 > GRAVITY * b.diameter * (1 - depth) * b.cosine


@inline
def _lifts_drops(b: Bore, gas: float) -> bool:
    """Taitel, Barnea and Dukler's (1980) test that the gas carries the largest stable drop."""
    lift = b.surface_tension * GRAVITY * (b.liquid_density - b.gas_density)
    return b.gas_density * gas**2 > _KUTATELADZE**2 * math.sqrt(lift)


@inline
def bubbling(b: Bore, liquid: float, gas: float, bubbles: float, sinking: float) -> float:
    """The ratio that tests for bubbly flow, which is under 1 where small bubbles stay apart.

    `bubbles` is their velocity. They outrun long bubbles in a narrow pipe, and gather at the top of
    a gently sloping one.
    """
    rise = rise_velocity(b)
    if b.sine > _BUBBLY_SINE and b.diameter > 19 * (rise / 1.53) ** 2 / GRAVITY:
        return gas / (_BUBBLY_VOID * (liquid + gas + 0.75 * rise * b.sine))
    if b.sine < -_BUBBLY_SINE and bubbles > 0:
        return gas / (sinking * bubbles)
    return math.inf


@step
def _slugs_with_less_gas(b: Bore, liquid: float, gas: float, layer: float) -> bool:
    """Whether the layer is unstable at some lower gas rate."""
    liquid *= 1.02  # The 2% covers the gaps between the holdups that are tried.
    for k in range(1, 48):
        holdup = k / 50
        flux = unstable_flux(b, holdup)
        if (
            holdup > layer - 0.04
            and flux < gas
            and balance(b, holdup, liquid, liquid + flux)[0] > 0
        ):
            return True
    return False


@step
def classify(
    b: Bore, liquid: float, gas: float, layer: float, in_slugs: float, falling: float
) -> tuple[int, float]:
    """Choose stratified, annular or intermittent flow, from the layer's and slug flow's holdups.

    Also returns the holdup in the absence of slugs. Large waves carry liquid much as slugs do,
    so a layer that has them holds no more than slug flow would.
    """
    coated, thin, lasting = _lifts_drops(b, gas), layer < _BLOCKED, layer > in_slugs
    # A developed laminar slug sheds its liquid fast. A new one is too short to have that profile,
    # so a viscous layer that fills half the pipe bridges it, as in Taitel and Dukler's map.
    lasting = lasting or (layer > 0.5 and in_slugs < 1 and is_viscous(b, liquid + gas))
    wavy, flat = min(layer, in_slugs), layer
    if b.annulus > 0 and b.sine > 0:
        return ANNULAR if coated and thin else INTERMITTENT, wavy
    if b.annulus > 0:
        # A film that falls through slow gas bridges a wide pipe sooner than a narrow one.
        wide = smooth_step(b.diameter * GRAVITY / (rise_velocity(b) / 1.53) ** 2, 20.0, 35.0)
        bridged = layer * b.annulus > _BLOCKED + wide * (falling - _BLOCKED)
        if bridged and not (coated and thin):
            return INTERMITTENT, wavy
        flat = equilibrium(flattened(b), 0.0, -liquid, liquid + gas)
    torn = b.sine < 0 and _is_torn(b, flat, liquid)
    if is_stable(b, flat, gas) and not torn and b.sine < _LAYERED_SINE:
        if not (lasting and _slugs_with_less_gas(b, liquid, gas, layer)):
            return STRATIFIED, layer
        return INTERMITTENT if layer > _DEEP else STRATIFIED, wavy
    if lasting and not (coated and thin):
        return INTERMITTENT, wavy
    return ANNULAR if thin else STRATIFIED, wavy
