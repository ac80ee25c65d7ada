"""Barnea's (1987) unified flow pattern map, for all angles."""

import math

from slugsim._flow.friction import LAMINAR_LIMIT, fanning
from slugsim._flow.layers import Bore, equilibrium, flat_layer, is_stable, shaped, wavy
from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step

PATTERNS = ("stratified", "annular", "bubbly", "dispersed_bubble", "intermittent", "liquid", "gas")
STRATIFIED, ANNULAR, BUBBLY, DISPERSED, INTERMITTENT, LIQUID, GAS = range(7)
_PACKED = 0.52  # void of cubic packing, past which bubbles must merge
_BLOCKED = 0.24  # half the holdup of the leanest slug: a thicker annulus bridges the pipe
_KUTATELADZE = 3.1
_BUBBLY_VOID = 0.25
_BUBBLY_SINE = math.sin(math.radians(60))


@inline
def rise_velocity(b: Bore) -> float:
    """Harmathy's (1960) rise velocity of a small bubble."""
    lift = b.surface_tension * GRAVITY * (b.liquid_density - b.gas_density)
    return 1.53 * math.sqrt(math.sqrt(lift) / b.liquid_density)


@inline
def _is_dispersed(b: Bore, liquid: float, gas: float) -> bool:
    """Turbulence breaks the gas into bubbles too small to deform or to cream."""
    mixture = liquid + gas
    reynolds = b.liquid_density * mixture * b.diameter / b.liquid_viscosity
    if gas > _PACKED * mixture or reynolds < LAMINAR_LIMIT:
        return False
    factor = fanning(reynolds, b.wall)
    buoyancy = (b.liquid_density - b.gas_density) * GRAVITY
    size = (0.725 + 4.15 * math.sqrt(gas / mixture)) * (b.surface_tension / b.liquid_density) ** 0.6
    size *= (2 * factor * mixture**3 / b.diameter) ** -0.4
    deforms = 2 * math.sqrt(0.4 * b.surface_tension / buoyancy)
    creams = 0.375 * b.liquid_density * factor * mixture**2 / (buoyancy * max(b.cosine, 1e-9))
    return size < min(deforms, creams)


@inline
def _is_torn(b: Bore, holdup: float, liquid: float) -> bool:
    """Downhill, a fast layer throws drops to the roof and so wets the whole wall."""
    wetted, _, depth = flat_layer(holdup)
    factor = fanning(b.liquid_density * liquid * b.diameter / (b.liquid_viscosity * wetted), b.wall)
    return factor * (liquid / holdup) ** 2 > GRAVITY * b.diameter * (1 - depth) * b.cosine


@inline
def _lifts_drops(b: Bore, gas: float) -> bool:
    """Taitel, Barnea and Dukler's (1980) test that the gas carries the largest stable drop."""
    lift = b.surface_tension * GRAVITY * (b.liquid_density - b.gas_density)
    return b.gas_density * gas**2 > _KUTATELADZE**2 * math.sqrt(lift)


@step
def classify(b: Bore, liquid: float, gas: float) -> int:
    """The pattern of two flowing phases."""
    if _is_dispersed(b, liquid, gas):
        return DISPERSED
    # Roll waves that start sooner in dense gas would clear most field lines of slugs. That is an
    # extrapolation, and an unsafe one for sizing, so the map leaves it out.
    layer = equilibrium(wavy(shaped(b, 0.0), False), 0.0, -liquid, liquid + gas)
    torn = b.sine < 0 and _is_torn(b, layer, liquid)
    if is_stable(b, layer, gas) and not torn:
        return STRATIFIED
    coated = torn or _lifts_drops(b, gas)
    if coated and equilibrium(shaped(b, 1.0), 0.0, -liquid, liquid + gas) < _BLOCKED:
        return ANNULAR
    # Small bubbles outrun long ones in a narrow pipe, and gather at the roof of a gentle one.
    rise = rise_velocity(b)
    wide = b.diameter > 19 * (rise / 1.53) ** 2 / GRAVITY
    if (
        wide
        and b.sine > _BUBBLY_SINE
        and gas < _BUBBLY_VOID * (liquid + gas + 0.75 * rise * b.sine)
    ):
        return BUBBLY
    return INTERMITTENT
