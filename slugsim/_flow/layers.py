"""The force balance on a liquid layer and the gas above or inside it.

One balance serves stratified flow, annular flow, the film of a slug unit and the tracker's film.
"""

import math
from typing import NamedTuple

import numpy as np

from slugsim._flow.friction import fanning, roughness_term
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array, inline, kernel, step

# The film lies flat up to the first angle and is an annulus from the second.
FLAT, _ANNULUS = math.sin(math.radians(50)), math.sin(math.radians(85))
# The gas densities between which the waves of air at 1 atm give way to those of a dense gas.
_LIGHT, _DENSE = 3.0, 12.0
FULL = 1 - 1e-12
# Each interfacial friction closure has a weight for the waves of a dense gas (`auto` sets it by
# density), and a scale for those waves.
INTERFACES = {
    "auto": (-1.0, None),
    "andreussi_persen": (1.0, 1.0),
    "andritsos_hanratty": (0.0, 0.0),
    "smooth": (1.0, 0.0),
}

# This tabulates half the wetted angle against the square root of the thinner layer's share of the
# bore.
_STEPS = 2048
_ANGLES = np.linspace(0, np.pi / 2, 8 * _STEPS)
_ANGLE = np.interp(
    np.linspace(0, math.sqrt(0.5), _STEPS + 1),
    np.sqrt((_ANGLES - np.sin(2 * _ANGLES) / 2) / np.pi),
    _ANGLES,
)
_SHAPE = np.column_stack([_ANGLE / np.pi, np.sin(_ANGLE), np.cos(_ANGLE)])


class Bore(NamedTuple):
    """A cross-section and its fluids."""

    diameter: float
    sine: float
    cosine: float
    liquid_density: float
    gas_density: float
    liquid_viscosity: float
    gas_viscosity: float
    surface_tension: float
    wall: float  # see `roughness_term`
    annulus: float  # 0 for a flat film, 1 for an annulus
    wave_velocity: float  # superficial gas velocity at which roll waves start in a light gas
    light_waves: float  # the coefficient of their friction, times the weight that it has here
    dense_waves: float  # the same weighted coefficient for the waves of a dense gas
    wave_scale: float  # a layer's squared Froude number is this times slip² width/void
    friction: float  # the factor on every friction factor


def pack(point: Point) -> Array:
    """Pack operating points into the rows of an array, which `bore_at` reads in a kernel."""
    p, (dense, scale) = point, INTERFACES[point.constants.interface]
    return np.array(
        [p.diameter, p.sine, p.liquid_density, p.gas_density, p.liquid_viscosity]
        + [p.gas_viscosity, p.surface_tension, p.roughness]
        + [
            np.full(len(p), p.constants.wave_friction if scale is None else scale),
            np.full(len(p), dense),
            np.full(len(p), p.constants.friction_scale),
        ]
    )


@inline
def smooth_step(value: float, start: float, end: float) -> float:
    """A weight that rises smoothly from 0 at `start` to 1 at `end`: `ramp` for kernels."""
    share = min(max((value - start) / (end - start), 0.0), 1.0)
    return share * share * (3 - 2 * share)


@inline
def bore_at(rows: Array, i: int) -> Bore:
    """The cross-section of point `i` in packed rows."""
    bore, sine, liquid, gas = rows[0, i], rows[1, i], rows[2, i], rows[3, i]
    cosine = math.sqrt(1 - sine * sine)
    dense = smooth_step(gas, _LIGHT, _DENSE) if rows[9, i] < 0 else rows[9, i]
    return Bore(
        bore,
        sine,
        cosine,
        liquid,
        gas,
        rows[4, i],
        rows[5, i],
        rows[6, i],
        roughness_term(rows[7, i], bore),
        smooth_step(abs(sine), FLAT, _ANNULUS),
        5 * math.sqrt(1.2 / gas),
        15 * (1 - dense),
        29.7 * dense * rows[8, i],
        4 * gas / (math.pi * bore * (liquid - gas) * GRAVITY * max(cosine, 0.05)),
        rows[10, i],
    )


@inline
def flattened(b: Bore) -> Bore:
    """The same cross-section with a flat film."""
    return Bore(
        b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8], 0.0,
        b[10], b[11], b[12], b[13], b[14]
    )  # fmt: skip


@inline
def with_liquid(b: Bore, density: float, viscosity: float) -> Bore:
    """The same cross-section with another liquid."""
    waves = b.wave_scale * (b.liquid_density - b.gas_density) / (density - b.gas_density)
    return Bore(
        b[0], b[1], b[2], density, b[4], viscosity, b[6], b[7], b[8], b[9],
        b[10], b[11], b[12], waves, b[14]
    )  # fmt: skip


@inline
def calmed(b: Bore) -> Bore:
    """The same cross-section with no waves on a flat film."""
    return Bore(
        b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8], b[9], b[10], 0.0, 0.0, b[13], b[14]
    )


@inline
def flat_layer(holdup: float) -> tuple[float, float, float]:
    """Wetted share of the wall, width over D and depth over D of a flat layer."""
    thin = min(holdup, 1 - holdup)
    place = math.sqrt(2 * thin) * (_STEPS - 1e-9) if thin > 0 else 0.0
    i = int(place)
    part = place - i
    wetted = _SHAPE[i, 0] + part * (_SHAPE[i + 1, 0] - _SHAPE[i, 0])
    width = _SHAPE[i, 1] + part * (_SHAPE[i + 1, 1] - _SHAPE[i, 1])
    depth = 0.5 - 0.5 * (_SHAPE[i, 2] + part * (_SHAPE[i + 1, 2] - _SHAPE[i, 2]))
    if holdup > 0.5:
        return 1 - wetted, width, 1 - depth
    return wetted, width, depth


@inline
def _waves(b: Bore, depth: float, gap: float, slip: float, gas_flux: float) -> float:
    """The friction of a flat interface over that of a smooth one. `gap` is void over width.

    A light gas follows Andritsos and Hanratty (1987), and a dense one Andreussi and Persen (1987).
    """
    ratio = 1 + b.light_waves * math.sqrt(depth) * max(abs(gas_flux) / b.wave_velocity - 1, 0.0)
    if b.dense_waves > 0:
        excess = abs(slip) * math.sqrt(b.wave_scale / gap) - 0.36
        if excess > 0:
            ratio += b.dense_waves * math.exp(0.67 * math.log(excess) + 0.2 * math.log(depth))
    return ratio


@inline
def friction_forces(
    b: Bore, holdup: float, flux: float, mixture: float
) -> tuple[float, float, float]:
    """The wall's friction on a layer and on the gas, and the gas's on the layer, per volume.

    An annulus has the interface friction of Wallis (1969).
    """
    void = 1 - holdup
    per_liquid, per_gas = 1 / holdup, 1 / void
    liquid, gas = flux * per_liquid, (mixture - flux) * per_gas
    slip = gas - liquid
    wetted, width, depth = flat_layer(holdup)
    interface = width / math.pi
    if b.annulus > 0:
        wetted += b.annulus * (1 - wetted)
        interface += b.annulus * (math.sqrt(void) - interface)
    liquid_re = b.liquid_density * abs(flux) * b.diameter / (b.liquid_viscosity * wetted)
    gas_re = b.gas_density * max(abs(gas), abs(slip)) * b.diameter * void
    gas_re /= b.gas_viscosity * (1 - wetted + interface)
    scale = 2 * b.friction / b.diameter
    on_liquid = (
        scale * fanning(liquid_re, b.wall) * b.liquid_density * liquid * abs(liquid) * wetted
    )
    smooth = fanning(gas_re, b.wall)
    rough = b.annulus * (1 + 75 * holdup)
    if b.annulus < 1:
        rough += (1 - b.annulus) * _waves(b, depth, void / width, slip, mixture - flux)
    on_gas = scale * smooth * b.gas_density * gas * abs(gas) * (1 - wetted)
    between = scale * smooth * rough * b.gas_density * slip * abs(slip) * interface
    return on_liquid, on_gas, between


@step
def balance(b: Bore, holdup: float, flux: float, mixture: float) -> tuple[float, float]:
    """Forces per volume on a layer that carries the superficial velocity `flux`.

    Returns the net force that slows the layer, zero in equilibrium, and the weight and wall
    friction of both phases, which is the pressure gradient in equilibrium.
    """
    on_liquid, on_gas, between = friction_forces(b, holdup, flux, mixture)
    per_liquid, per_gas = 1 / holdup, 1 / (1 - holdup)
    buoyancy = (b.liquid_density - b.gas_density) * GRAVITY * b.sine
    net = (on_liquid - between) * per_liquid - (on_gas + between) * per_gas + buoyancy
    return net, on_liquid + on_gas + buoyancy * holdup + b.gas_density * GRAVITY * b.sine


@inline
def _residual(b: Bore, odds: float, frame: float, through: float, mixture: float) -> float:
    holdup = odds / (1 + odds)
    net = balance(b, holdup, frame * holdup - through, mixture)[0]
    # The residual is positive while the layer is too thin. The weight tames the poles at both ends.
    return (-net if through >= 0 else net) * (holdup * (1 - holdup)) ** 2


@step
def equilibrium(b: Bore, frame: float, through: float, mixture: float) -> float:
    """The thinnest layer in equilibrium that passes `through` backwards in a moving frame.

    Its liquid flux is `frame * holdup - through`. A film behind a bubble nose has the nose's
    velocity as its frame; a stratified layer has a frame of 0 and `through = -vsl`.
    """
    guess = min(max(abs(through) / max(abs(frame), abs(mixture), 1e-30), 1e-12), 0.5)
    low = high = guess / (1 - guess)
    at_low = at_high = _residual(b, low, frame, through, mixture)
    while at_low <= 0:
        high, at_high = low, at_low
        low *= 0.4
        if low < 1e-14:
            return low
        at_low = _residual(b, low, frame, through, mixture)
    while at_high > 0:
        low, at_low = high, at_high
        high *= 1.8
        if high > 1e12:
            return FULL
        at_high = _residual(b, high, frame, through, mixture)
    for _ in range(100):  # Anderson and Björck's false position, which keeps the bracket
        odds = high - at_high * (high - low) / (at_high - at_low)
        if abs(odds - high) <= 1e-9 * odds:
            break
        value = _residual(b, odds, frame, through, mixture)
        if value * at_high < 0:
            low, at_low = high, at_high
        else:
            shrink = 1 - value / at_high
            at_low *= shrink if shrink > 0 else 0.5
        high, at_high = odds, value
    return odds / (1 + odds)


@step
def layer_flux(b: Bore, holdup: float, mixture: float, guess: float) -> float:
    """The liquid flux at which a layer of this holdup is in equilibrium."""
    width = 0.05 * abs(guess) + 1e-4 * holdup
    low, high = guess - width, guess + width
    at_low, at_high = balance(b, holdup, low, mixture)[0], balance(b, holdup, high, mixture)[0]
    while at_low > 0:
        high, at_high, width = low, at_low, 3 * width
        low -= width
        at_low = balance(b, holdup, low, mixture)[0]
    while at_high < 0:
        low, at_low, width = high, at_high, 3 * width
        high += width
        at_high = balance(b, holdup, high, mixture)[0]
    for _ in range(60):  # the Illinois method
        flux = high - at_high * (high - low) / (at_high - at_low)
        if not abs(flux - high) > 1e-6 * width:
            break
        value = balance(b, holdup, flux, mixture)[0]
        low, at_low = (high, at_high) if value * at_high < 0 else (low, 0.5 * at_low)
        high, at_high = flux, value
    return high


@inline
def unstable_flux(b: Bore, holdup: float) -> float:
    """The gas flux at which waves on a flat layer grow to the roof (Taitel and Dukler, 1976)."""
    _, width, depth = flat_layer(holdup)
    head = (b.liquid_density - b.gas_density) * GRAVITY * b.cosine * math.pi * b.diameter / 4
    return (1 - depth) * math.sqrt(head * (1 - holdup) ** 3 / (b.gas_density * width))


@inline
def is_stable(b: Bore, holdup: float, gas_flux: float) -> bool:
    """Whether the gas is slower than `unstable_flux`."""
    return abs(gas_flux) < unstable_flux(b, holdup)


@step
def stable_limit(b: Bore, gas_flux: float) -> float:
    """The largest holdup that `is_stable` accepts."""
    low, high = 0.0, 1.0
    for _ in range(30):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if is_stable(b, middle, gas_flux) else (low, middle)
    return low


@kernel
def _stratified(rows: Array, liquid: Array, gas: Array) -> Array:
    out = np.empty((3, liquid.size))
    for i in range(liquid.size):
        b = flattened(bore_at(rows, i))
        out[0, i] = equilibrium(b, 0.0, -liquid[i], liquid[i] + gas[i])
        out[1, i] = flat_layer(out[0, i])[2]
        out[2, i] = stable_limit(b, gas[i])
    return out


def stratified(point: Point) -> Array:
    """Solve flat stratified flow at each point.

    The rows are the equilibrium holdup, its depth over D, and the largest stable holdup.
    """
    return _stratified(
        pack(point), point.superficial_liquid_velocity, point.superficial_gas_velocity
    )
