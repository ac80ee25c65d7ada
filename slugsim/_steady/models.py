"""Holdup and pressure gradient in each pattern: the compiled core of the steady unit."""

import math
from typing import Any

import numpy as np

from slugsim._flow.friction import fanning
from slugsim._flow.layers import FLAT, Bore, balance, bore_at, calmed, equilibrium, smooth_step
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
SOLVED, NO_SLUG, NO_BUBBLE, CROWDED, BAD_CLOSURE, TRACE, OVERRIDDEN, SEVERAL, WAVES = range(9)
# These say when to solve the slug unit: where the map has slugs; also where it has bubbles, since
# slugs were seen; everywhere; or nowhere, for a caller that only wants the flow if it is layered.
BY_MAP, SEEN, ALWAYS, NEVER = range(4)

# A phase below the first share of the flow would need over 1e5 transits to reach its steady
# holdup. Its effect fades out, and is gone at the second share.
_TRACE, _NONE = 1e-5, 1e-9
_APART = 0.65  # Bubbles start to gather past this share of the limit of a bubble pattern.
_BASE_FILM = 0.7  # the share of a churning annulus that lies outside its large waves
# Columns of the closures' values and constants.
NOSE, BODY, BUBBLES, CLOSING, MIXING, FALLING, SINKING, CROWDING, WIDE = range(9)


@inline
def mixed_gradient(b: Bore, holdup: float, mixture: float) -> float:
    """Weight and wall friction of a full bore of liquid with gas dispersed in it."""
    density = b.gas_density + holdup * (b.liquid_density - b.gas_density)
    viscosity = b.gas_viscosity + holdup * (b.liquid_viscosity - b.gas_viscosity)
    factor = b.friction * fanning(density * abs(mixture) * b.diameter / viscosity, b.wall)
    return density * (GRAVITY * b.sine + 2 * factor * mixture * abs(mixture) / b.diameter)


@inline
def slug_gradient(b: Bore, body: float, mixture: float, bubbles: float) -> float:
    """The pressure gradient in a slug body, with friction at the velocity of its centre of mass."""
    in_gas = (1 - body) * bubbles
    mass = b.liquid_density * (mixture - in_gas) + b.gas_density * in_gas
    return mixed_gradient(b, body, mass / (b.liquid_density * body + b.gas_density * (1 - body)))


@inline
def _passing(slug: Array, mixture: float) -> float:
    """The liquid flux that passes backwards through a bubble nose, in the nose's frame."""
    return slug[BODY] * slug[NOSE] - (mixture - (1 - slug[BODY]) * slug[BUBBLES])


@inline
def _is_physical(slug: Array) -> bool:
    return 0 < slug[BODY] <= 1 and 0 < slug[CLOSING] < math.inf and abs(slug[NOSE]) < math.inf


@step
def _slug_unit(
    b: Bore, liquid: float, gas: float, slug: Array, by_length: bool, profile: Array, out: Array
) -> int:
    nose, body, closing, mixture = slug[NOSE], slug[BODY], slug[CLOSING], liquid + gas
    if not _is_physical(slug):
        return BAD_CLOSURE
    if nose <= 0:
        return NO_SLUG
    through = _passing(slug, mixture)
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
    height, volume, force = film.bulge_at(profile, bubble)
    force += gradient * bubble + slug_gradient(b, body, mixture, slug[BUBBLES]) * length
    force += slug[MIXING] * film.mixing_loss(b, through, level + height, body)
    out[HOLDUP], out[GRADIENT] = mean, force / (length + bubble)
    out[FILM], out[LEVEL] = level + volume / bubble, level
    out[SLUG], out[BUBBLE] = length, bubble
    return SOLVED


@inline
def _large_waves(holdup: float, slug: Array, by_length: bool, out: Array) -> None:
    """Describe a thick annular film as waves with the closures' holdup, velocity and length."""
    base = _BASE_FILM * min(holdup, slug[BODY])
    share = (holdup - base) / (slug[BODY] - base)
    if slug[NOSE] > 0 and 0 < share < 1:
        unit = slug[CLOSING] / share if by_length else slug[NOSE] / slug[CLOSING]
        out[STATUS], out[FILM], out[LEVEL] = WAVES, base, base
        out[SLUG], out[BUBBLE] = share * unit, (1 - share) * unit


@step
def _without_bubbles(
    b: Bore,
    liquid: float,
    gas: float,
    slug: Array,
    by_length: bool,
    mode: int,
    profile: Array,
    out: Array,
) -> None:
    """Solve stratified, annular or slug flow into `out`, without testing for bubble flow."""
    mixture = liquid + gas
    layer = equilibrium(b, 0.0, -liquid, mixture)
    in_slugs = (liquid + _passing(slug, mixture)) / slug[NOSE]
    # Bubbles that lag in a descent never thin a layer.
    lagging = b.sine < 0 and (
        slug[NOSE] <= 0 or in_slugs < min(layer, max(liquid / mixture, slug[FALLING]))
    )
    in_slugs = 1.0 if lagging else in_slugs if _is_physical(slug) else liquid / mixture
    pattern, holdup = patterns.classify(b, liquid, gas, layer, in_slugs, slug[FALLING])
    out[PATTERN] = pattern
    if pattern == patterns.INTERMITTENT:
        if mode == NEVER:
            return
        # Slugs that bridge a viscous layer and do not last leave it as deep as it was.
        brief = layer < in_slugs and b.annulus == 0
        status = NO_SLUG
        if not (lagging or brief):
            status = _slug_unit(b, liquid, gas, slug, by_length, profile, out)
        out[STATUS] = status
        if status == NO_BUBBLE:
            out[PATTERN], out[HOLDUP] = patterns.DISPERSED, in_slugs
            out[GRADIENT] = mixed_gradient(b, in_slugs, mixture)
        if status != NO_SLUG:
            return
        _large_waves(holdup, slug, by_length, out)
    elif b.sine > 0 and layer < in_slugs < 1 and balance(b, in_slugs, liquid, mixture)[0] > 0:
        out[STATUS] = SEVERAL
    lighter = (layer - holdup) * (b.liquid_density - b.gas_density) * GRAVITY * b.sine
    out[HOLDUP], out[GRADIENT] = holdup, balance(b, layer, liquid, mixture)[1] - lighter


@inline
def _bubbles(b: Bore, pattern: int, holdup: float, near: float, mixture: float, out: Array) -> None:
    """Write bubble flow into `out`.

    Bubbles gather as `near` rises to 1, so their flow blends into the one that `out` already has.
    """
    gradient, share = mixed_gradient(b, holdup, mixture), smooth_step(near, _APART, 1.0)
    if share > 0 and not math.isnan(out[HOLDUP]):
        holdup += share * (out[HOLDUP] - holdup)
        gradient += share * (out[GRADIENT] - gradient)
    out[:] = np.nan
    out[PATTERN], out[STATUS], out[HOLDUP], out[GRADIENT] = pattern, SOLVED, holdup, gradient


@step
def two_phases(
    b: Bore,
    liquid: float,
    gas: float,
    slug: Array,
    by_length: bool,
    mode: int,
    profile: Array,
    out: Array,
) -> None:
    """Write the `OUTPUTS` of a flow that has both phases into `out`."""
    mixture, dispersed = liquid + gas, patterns.coalescence(b, liquid, gas)
    if dispersed > _APART:
        _without_bubbles(b, liquid, gas, slug, by_length, mode, profile, out)
        near = patterns.bubbling(b, liquid, gas, slug[BUBBLES], slug[SINKING])
        if out[PATTERN] == patterns.INTERMITTENT and near < 1:
            # In a descent, the liquid sweeps the bubbles down.
            pattern = patterns.BUBBLY if b.sine > 0 else patterns.DISPERSED
            _bubbles(b, pattern, 1 - gas / slug[BUBBLES], near, mixture, out)
        elif out[PATTERN] == patterns.INTERMITTENT and slug[WIDE] and mode == BY_MAP:
            # The gas has one drift velocity in all three patterns, so only the slugs go.
            out[PATTERN] = patterns.in_wide_riser(b, liquid, gas, out[HOLDUP])
            if out[PATTERN] != patterns.INTERMITTENT:
                out[STATUS], out[FILM:] = SOLVED, np.nan
        elif out[PATTERN] == patterns.INTERMITTENT and patterns.is_viscous(b, mixture):
            # Small bubbles hardly rise out of such a slug. If it holds all the gas, none is left.
            dispersed = min(dispersed, slug[CROWDING] if abs(b.sine) < FLAT else 1.0)
    if dispersed < 1:
        _bubbles(b, patterns.DISPERSED, liquid / mixture, dispersed, mixture, out)
    bubbly = out[PATTERN] == patterns.DISPERSED or out[PATTERN] == patterns.BUBBLY
    if mode == SEEN and bubbly:
        if _slug_unit(b, liquid, gas, slug, by_length, profile, out) == SOLVED:
            out[PATTERN], out[STATUS] = patterns.INTERMITTENT, OVERRIDDEN
    elif mode == ALWAYS and not out[SLUG] > 0:
        out[HOLDUP:] = np.nan
        out[STATUS] = _slug_unit(b, liquid, gas, slug, by_length, profile, out)
        if out[STATUS] == NO_SLUG:  # Slugs that already exist leave waves no room to grow.
            out[STATUS] = _slug_unit(calmed(b), liquid, gas, slug, by_length, profile, out)


@kernel
def solve_points(
    rows: Array, liquid: Array, gas: Array, slugs: Array, by_length: bool, modes: Any
) -> Array:
    """The `OUTPUTS` of each point. A row of `slugs` has what the closures give there."""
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
        two_phases(b, liquid[i], gas[i], slugs[i], by_length, modes[i], profile, out)
        if lesser < _TRACE and not math.isnan(out[HOLDUP]):
            fade = math.log(_TRACE / lesser) / math.log(_TRACE / _NONE)
            fade = fade * fade * (3 - 2 * fade)
            out[HOLDUP] += fade * (pure - out[HOLDUP])
            out[GRADIENT] += fade * (mixed_gradient(b, pure, mixture) - out[GRADIENT])
            out[STATUS] = TRACE
    return results
