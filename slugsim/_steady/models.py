"""Holdup and pressure gradient in each pattern: the compiled core of the steady unit."""

import math
from typing import Any

import numpy as np

from slugsim._flow.friction import fanning
from slugsim._flow.layers import Bore, balance, bore_at, equilibrium, shaped, wavy
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, kernel, step
from slugsim._steady import film
from slugsim._steady import pattern as patterns

OUTPUTS = (
    "pattern",
    "status",
    "mean_holdup",
    "static_gradient",  # weight and wall friction, without the gas's expansion
    "film_holdup",
    "slug_length",
    "bubble_length",
    "equilibrium_film",
)
PATTERN, STATUS, HOLDUP, GRADIENT, FILM, SLUG, BUBBLE, LEVEL = range(len(OUTPUTS))
SOLVED, NO_SLUG, NO_BUBBLE, CROWDED, BAD_CLOSURE, TRACE, OVERRIDDEN = range(7)
# When to solve the slug unit: where the map has slugs; also where it has bubbles, since slugs
# were seen; or everywhere.
BY_MAP, SEEN, ALWAYS = range(3)

# A phase below the first share of the flow would need over 1e5 transits to reach its steady
# holdup. Its effect fades out, and is gone at the second share.
_TRACE, _NONE = 1e-5, 1e-9


@inline
def mixed_gradient(b: Bore, holdup: float, mixture: float) -> float:
    """Weight and wall friction of a full bore of liquid with gas dispersed in it."""
    density = b.gas_density + holdup * (b.liquid_density - b.gas_density)
    viscosity = b.gas_viscosity + holdup * (b.liquid_viscosity - b.gas_viscosity)
    factor = fanning(density * abs(mixture) * b.diameter / viscosity, b.wall)
    return density * (GRAVITY * b.sine + 2 * factor * mixture * abs(mixture) / b.diameter)


@step
def _slug_unit(
    b: Bore, liquid: float, gas: float, slug: Array, by_length: bool, profile: Array, out: Array
) -> int:
    nose, body, bubbles, closing = slug[0], slug[1], slug[2], slug[3]
    if not (0 < body <= 1 and 0 < closing < math.inf and abs(nose) < math.inf):
        return BAD_CLOSURE
    if nose <= 0:
        return NO_SLUG
    mixture = liquid + gas
    through = body * nose - (mixture - (1 - body) * bubbles)
    mean = (liquid + through) / nose
    if mean >= body:
        return NO_BUBBLE
    level, gradient = film.drain(b, nose, through, mixture, body, profile)
    if mean <= level:
        return NO_SLUG
    if by_length:
        length = closing
        bubble = film.bubble_length(profile, mean - level, (body - mean) * length)
    else:
        bubble = film.bubble_length(profile, body - level, (body - mean) * nose / closing)
        length = nose / closing - bubble
        if length <= 0:
            return CROWDED
    _, volume, force = film.bulge_at(profile, bubble)
    force += gradient * bubble + mixed_gradient(b, body, mixture) * length
    out[HOLDUP], out[GRADIENT] = mean, force / (length + bubble)
    out[FILM], out[LEVEL] = level + volume / bubble, level
    out[SLUG], out[BUBBLE] = length, bubble
    return SOLVED


@step
def _two_phases(
    b: Bore,
    liquid: float,
    gas: float,
    slug: Array,
    by_length: bool,
    mode: int,
    profile: Array,
    out: Array,
) -> None:
    mixture = liquid + gas
    pattern = patterns.classify(b, liquid, gas)
    out[PATTERN] = pattern
    layer = wavy(b if pattern == patterns.ANNULAR else shaped(b, 0.0))
    if mode == SEEN and (pattern == patterns.DISPERSED or pattern == patterns.BUBBLY):
        if _slug_unit(b, liquid, gas, slug, by_length, profile, out) == SOLVED:
            out[PATTERN], out[STATUS] = patterns.INTERMITTENT, OVERRIDDEN
            return
    elif mode == ALWAYS or pattern == patterns.INTERMITTENT:
        status = _slug_unit(b, liquid, gas, slug, by_length, profile, out)
        out[STATUS] = status
        if mode == ALWAYS or (status != NO_SLUG and status != NO_BUBBLE):
            return
        if status == NO_BUBBLE:
            pattern = patterns.DISPERSED
        else:  # the unit's own limit: slugs of no length, on the same film
            layer = b
            pattern = patterns.ANNULAR if b.annulus > 0.5 else patterns.STRATIFIED
        out[PATTERN] = pattern
    if pattern == patterns.STRATIFIED or pattern == patterns.ANNULAR:
        out[HOLDUP] = equilibrium(layer, 0.0, -liquid, mixture)
        out[GRADIENT] = balance(layer, out[HOLDUP], liquid, mixture)[1]
        return
    speed = slug[2] if pattern == patterns.BUBBLY else mixture
    out[HOLDUP] = 1 - gas / speed
    out[GRADIENT] = mixed_gradient(b, out[HOLDUP], mixture)


@kernel
def solve_points(
    rows: Array, liquid: Array, gas: Array, slugs: Array, by_length: bool, modes: Any
) -> Array:
    """The `OUTPUTS` of each point. A row of `slugs` is Vt, Hs, bubble velocity and Ls or f."""
    results = np.full((liquid.size, len(OUTPUTS)), np.nan)
    profile = np.empty((film.NODES + 1, 6))
    for i in range(liquid.size):
        b, out = bore_at(rows, i), results[i]
        mixture = liquid[i] + gas[i]
        lesser = min(liquid[i], gas[i]) / mixture if mixture > 0 else 0.0
        pure = 1.0 if liquid[i] >= gas[i] else 0.0
        out[STATUS] = SOLVED
        if lesser <= _NONE:
            out[PATTERN] = patterns.LIQUID if pure else patterns.GAS
            out[HOLDUP], out[GRADIENT] = pure, mixed_gradient(b, pure, mixture)
            continue
        _two_phases(b, liquid[i], gas[i], slugs[i], by_length, modes[i], profile, out)
        if lesser < _TRACE and not math.isnan(out[HOLDUP]):
            fade = math.log(_TRACE / lesser) / math.log(_TRACE / _NONE)
            fade = fade * fade * (3 - 2 * fade)
            out[HOLDUP] += fade * (pure - out[HOLDUP])
            out[GRADIENT] += fade * (mixed_gradient(b, pure, mixture) - out[GRADIENT])
            out[STATUS] = TRACE
    return results
