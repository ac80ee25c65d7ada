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
_FLAT, _ANNULUS = math.sin(math.radians(50)), math.sin(math.radians(85))
_RIPPLED = 0.014  # Fanning factor of an interface with small waves (Cohen and Hanratty, 1968)
FULL = 1 - 1e-12

# Half the wetted angle against the square root of the thinner layer's share of the bore.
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
    wave_velocity: float  # superficial gas velocity at which roll waves start; 0 for ripples only


def pack(point: Point) -> Array:
    """The rows that `bore_at` reads."""
    p = point
    return np.array(
        [p.diameter, p.sine, p.liquid_density, p.gas_density, p.liquid_viscosity]
        + [p.gas_viscosity, p.surface_tension, p.roughness]
    )


@inline
def bore_at(rows: Array, i: int) -> Bore:
    """The cross-section of point `i` in packed rows."""
    sine = rows[1, i]
    steep = min(max((abs(sine) - _FLAT) / (_ANNULUS - _FLAT), 0.0), 1.0)
    return Bore(
        rows[0, i],
        sine,
        math.sqrt(1 - sine * sine),
        rows[2, i],
        rows[3, i],
        rows[4, i],
        rows[5, i],
        rows[6, i],
        roughness_term(rows[7, i], rows[0, i]),
        steep * steep * (3 - 2 * steep),
        0.0,
    )


@inline
def shaped(b: Bore, annulus: float) -> Bore:
    """The same cross-section with another film shape."""
    return Bore(b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8], annulus, b[10])


@inline
def wavy(b: Bore, dense: bool = True) -> Bore:
    """The same cross-section with the roll waves that grow on a long separated layer.

    They start at 5 m/s in air at 1 atm, and sooner in a denser gas unless `dense` is False.
    """
    onset = 5 * math.sqrt(1.2 / b.gas_density) if dense else 5.0
    return Bore(b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8], b[9], onset)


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


@step
def balance(b: Bore, holdup: float, flux: float, mixture: float) -> tuple[float, float]:
    """Forces per volume on a layer that carries the superficial velocity `flux`.

    Returns the net force that slows the layer, zero in equilibrium, and the weight and wall
    friction of both phases, which is the pressure gradient in equilibrium. A flat interface is
    rippled, or has Andritsos and Hanratty's (1987) roll waves. An annulus follows Wallis (1969).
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
    scale = 2 / b.diameter
    on_liquid = (
        scale * fanning(liquid_re, b.wall) * b.liquid_density * liquid * abs(liquid) * wetted
    )
    smooth = fanning(gas_re, b.wall)
    rough = max(smooth, _RIPPLED)
    if b.wave_velocity > 0:
        rough = smooth * (
            1 + 15 * math.sqrt(depth) * max(abs(mixture - flux) / b.wave_velocity - 1, 0)
        )
    rough += b.annulus * (smooth * (1 + 75 * holdup) - rough)
    on_gas = scale * smooth * b.gas_density * gas * abs(gas) * (1 - wetted)
    between = scale * rough * b.gas_density * slip * abs(slip) * interface
    buoyancy = (b.liquid_density - b.gas_density) * GRAVITY * b.sine
    net = (on_liquid - between) * per_liquid - (on_gas + between) * per_gas + buoyancy
    return net, on_liquid + on_gas + buoyancy * holdup + b.gas_density * GRAVITY * b.sine


@inline
def _residual(b: Bore, odds: float, frame: float, through: float, mixture: float) -> float:
    holdup = odds / (1 + odds)
    net = balance(b, holdup, frame * holdup - through, mixture)[0]
    # Positive while the layer is too thin. The weight tames the poles at both ends.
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


@inline
def is_stable(b: Bore, holdup: float, gas_flux: float) -> bool:
    """Taitel and Dukler's (1976) test that waves on a flat layer do not grow to the roof."""
    _, width, depth = flat_layer(holdup)
    head = (b.liquid_density - b.gas_density) * GRAVITY * b.cosine * math.pi * b.diameter / 4
    return b.gas_density * gas_flux**2 * width < (1 - depth) ** 2 * head * (1 - holdup) ** 3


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
        b = shaped(bore_at(rows, i), 0.0)
        out[0, i] = equilibrium(b, 0.0, -liquid[i], liquid[i] + gas[i])
        out[1, i] = flat_layer(out[0, i])[2]
        out[2, i] = stable_limit(b, gas[i])
    return out


def stratified(point: Point) -> Array:
    """Rows: equilibrium holdup of stratified flow, its depth over D, the largest stable holdup."""
    return _stratified(
        pack(point), point.superficial_liquid_velocity, point.superficial_gas_velocity
    )
