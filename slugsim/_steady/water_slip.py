"""Steady stratified flow whose water slips against its oil.

The pipe then holds another cut than the feed has. Its two liquids count as one layer, with the
density and the viscosity of that cut, so liquids that mix or are alike give the two-phase answer.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._flow.layers import Bore, bore_at, equilibrium, friction_forces, with_liquid
from slugsim._flow.water_layer import Liquids, buoyant_speed, nearer_slip, separation
from slugsim._fluids.water import emulsion_viscosity
from slugsim._jit import Array, inline, kernel, step
from slugsim._steady import film, models, pattern

# The search steps in the logarithm of the cut's odds.
_FIRST_STEP, _GROWTH, _FURTHEST, _CLOSE = 0.3, 1.3, 30.0, 1e-7
_emulsion = inline(emulsion_viscosity)


class Water(NamedTuple):
    """The water at each point of a call."""

    rows: Array  # the fields of `Liquids`, and then the inversion point
    is_in_pipe: bool = False  # whether the cut is that in the pipe, and not that of the feed


class _Flow(NamedTuple):
    """One point, with what `two_phases` needs for it."""

    b: Bore
    feed: Liquids
    inversion: float
    froude: float
    liquid: float
    gas: float
    slug: Array
    by_length: bool
    mode: int
    profile: Array


@step
def _layered(f: _Flow, cut: float, out: Array) -> tuple[float, float]:
    """Solve the flow with this cut in the pipe, if its liquids lie in layers.

    Returns how far they are separated, which is 0 if they are not, and the gas's pull on them.
    """
    _, oil, water, thin, thick = f.feed
    density, viscosity = oil + cut * (water - oil), thin * (thick / thin) ** cut
    layer = equilibrium(with_liquid(f.b, density, viscosity), 0.0, -f.liquid, f.liquid + f.gas)
    share = separation(f.feed, f.b.diameter, f.liquid / layer, f.froude)
    if not share:
        return 0.0, 0.0
    viscosity *= (_emulsion(thin, thick, cut, f.inversion) / viscosity) ** (1 - share)
    b = with_liquid(f.b, density, viscosity)
    out[:] = np.nan
    out[models.STATUS] = models.SOLVED
    models.two_phases(b, f.liquid, f.gas, f.slug, f.by_length, f.mode, f.profile, out)
    if out[models.PATTERN] > pattern.ANNULAR or not 0 < out[models.HOLDUP] < 1:
        return 0.0, 0.0
    return share, friction_forces(b, out[models.HOLDUP], f.liquid, f.liquid + f.gas)[2]


@step
def _surplus(f: _Flow, log_odds: float, out: Array) -> float:
    """The slip that the forces give, less that which this cut needs. NaN if there are no layers."""
    cut, (fed, oil, water, thin, thick) = 1 / (1 + math.exp(-log_odds)), f.feed
    share, shear = _layered(f, cut, out)
    if not share:
        return math.nan
    both, holdup = Liquids(cut, oil, water, thin, thick), out[models.HOLDUP]
    speed, most = f.liquid / holdup, buoyant_speed(both, f.b.diameter)
    needed = speed * ((1 - fed) / (1 - cut) - fed / cut)
    trial = min(max(needed / share, -most), most)
    return share * nearer_slip(f.b, both, holdup, speed, shear, trial) - needed


@step
def _steady_cut(f: _Flow, out: Array) -> float:
    """The cut nearest the feed's at which the slip is steady, or NaN if there are no layers.

    Water that gathers can start slugs, which carry it off. The cut then stays where they start.
    """
    inner = math.log(f.feed.water_cut / (1 - f.feed.water_cut))
    at_inner = _surplus(f, inner, out)
    if math.isnan(at_inner):
        return math.nan
    way, width = math.copysign(1.0, at_inner), _FIRST_STEP
    while True:
        outer = inner + way * width
        at_outer = _surplus(f, outer, out)
        if not way * at_outer > 0:
            break
        if abs(outer) > _FURTHEST:
            return 1 / (1 + math.exp(-outer))
        inner, at_inner, width = outer, at_outer, width * _GROWTH
    side = 0
    for _ in range(60):  # the Illinois method, which bisects where there are no layers
        part = at_inner / (at_inner - at_outer) if at_outer == at_outer else 0.5
        if not (abs(outer - inner) > _CLOSE and _CLOSE < part <= 1):
            break
        middle = inner + part * (outer - inner)
        value = _surplus(f, middle, out)
        if way * value >= 0:
            inner, at_inner, at_outer, side = middle, value, at_outer * (0.5 if side > 0 else 1), 1
        else:
            outer, at_outer, at_inner, side = middle, value, at_inner * (0.5 if side < 0 else 1), -1
    return 1 / (1 + math.exp(-inner))


@kernel
def separate(
    rows: Array,
    liquid: Array,
    gas: Array,
    slugs: Array,
    by_length: bool,
    modes: Any,
    water: Water,
    froude: float,
    results: Array,
) -> Array:
    """Rewrite the `results` of each point whose liquids lie in layers. Returns the pipe's cuts."""
    cuts, w = water.rows[0].copy(), water.rows
    profile, out = np.empty((film.NODES + 1, 6)), np.empty(len(models.OUTPUTS))
    for i in range(liquid.size):
        b, own = bore_at(rows, i), results[i]
        single = own[models.PATTERN] >= pattern.LIQUID or own[models.STATUS] == models.TRACE
        if single or b.annulus > 0 or not 0 < cuts[i] < 1 or w[1, i] <= b.gas_density:
            continue
        both = Liquids(w[0, i], w[1, i], w[2, i], w[3, i], w[4, i])
        mode = models.ALWAYS if modes[i] == models.ALWAYS else models.NEVER
        f = _Flow(b, both, w[5, i], froude, liquid[i], gas[i], slugs[i], by_length, mode, profile)
        cut = cuts[i] if water.is_in_pipe else _steady_cut(f, out)
        if cut == cut and _layered(f, cut, out)[0]:
            cuts[i] = cut
            for k in range(out.size):
                own[k] = out[k]
    return cuts
