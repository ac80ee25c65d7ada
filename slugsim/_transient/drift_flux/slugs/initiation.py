"""The birth of slugs. Where slug flow starts, liquid gathers in a pool until it makes a slug.

Slug flow starts at a face if the liquid that comes through it would be in slug flow in the next
cell, and was not before. That finds the inlet, dips, a riser's base and a gradual transition. A
slug that comes from upstream sweeps the pool up, so none is born there while they come often.
"""

import math

from slugsim._jit import inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.slugs.bulge import slug_of_unit, steady_bulge
from slugsim._transient.drift_flux.slugs.crossings import first_behind
from slugsim._transient.drift_flux.slugs.excess import (
    BRIDGED,
    cell_step,
    film_inflow,
    lay_pool,
    overlap,
    take_film,
)
from slugsim._transient.drift_flux.state import Cells, Model, State
from slugsim._transient.records import Record, Records, index
from slugsim._transient.wakes import lognormal

_POOL_DEPTH = 0.5  # of the way from the film's holdup to a slug's
# Bores of height, past which the gas lifts a pool. Slugs in a vertical pipe are 8 to 25 bores long.
_TALLEST_POOL = 20.0
# The least and the most slug in a flow that feeds a pool. Past the most, bubbles are too short to
# keep slugs apart. Within the line a pool needs less to start, so that it stays in one place.
_LEAST_FRACTION, _MOST_FRACTION, _MOST_AT_FIRST = 0.002, 0.95, 0.75
_FLOODED = 0.03  # of a slug's holdup, by which a full cell with a pool may exceed its steady flow
_MOSTLY_NEW = 2.0  # times the slug flow that comes from upstream, which does not start a pool
_SLUMPING = 0.3  # of √(gD): the least speed at which a pool that is no longer fed runs away


@inline
def _draw(model: Model, clock: Record) -> float:
    """A random factor on a slug's length, whose mean is 1."""
    clock.draws += 1
    fixed, normals = model.parameters[0], model.normals
    normal = normals[int(clock.time >= fixed.seeded_from), clock.draws % normals.shape[1]]
    return lognormal(normal, fixed.spread) * math.exp(-0.5 * fixed.spread**2)


@inline
def _in_row(t: rows.Slip, row: int, weight: float, n: int, part: float) -> tuple[float, float]:
    """A row's weight as far as it has slugs between two nodes, and its part of their length."""
    low, high = t.slug_length[index(row), 0, index(n)], t.slug_length[index(row), 0, index(n + 1)]
    below, above = weight * (1 - part), weight * part
    return below * (low > 0) + above * (high > 0), below * low + above * high


@step
def _mean_length(t: rows.Slip, r: Record, holdup: float) -> float:
    """The length of the steady flow's slugs, or 0 if most of the rows around have none."""
    n, part = rows.node_of(min(holdup, 1.0))
    a, b = _in_row(t, r.r0, r.w0, n, part), _in_row(t, r.r1, r.w1, n, part)
    c, d = _in_row(t, r.r2, r.w2, n, part), _in_row(t, r.r3, r.w3, n, part)
    total = a[0] + b[0] + c[0] + d[0]
    return (a[1] + b[1] + c[1] + d[1]) / total if total > 0.25 else 0.0


@step
def _stretch(cells: Cells, state: State, t: rows.Slip, i: int, inflow: float, most: float) -> float:
    """The length from cell `i` on in which this inflow is in slug flow, up to about `most`."""
    length = cells.mesh[i].length
    for k in range(i + 1, cells.mesh.size):
        onset = rows.note(t, state.lookups[2 * k], rows.ONSET) * cells.mesh[k].area
        if length >= most or inflow <= onset or cells.state[k].has_pig:
            break
        length += cells.mesh[k].length
    return length


@step
def _drain(cells: Cells, u: Record, i: int, dt: float) -> None:
    """A pool that is no longer fed goes back to the film."""
    start, k = cells.mesh[i].start, i
    speed = max(u.nose_velocity, _SLUMPING * cells.mesh[i].gravity_velocity)
    span = u.pool_end - start
    lost = u.pool * min(speed * dt / span, 1.0)
    if u.pool - lost < 1e-3 * span * cells.mesh[i].area:
        lost = u.pool
    while k < cells.mesh.size and cells.mesh[k].start < u.pool_end:
        take_film(cells, k, -lost * overlap(cells.mesh[k], start, u.pool_end) / span)
        k += 1
    u.pool -= lost


@inline
def _spare(cells: Cells, state: State, t: rows.Slip, i: int, flow: float) -> float:
    """How much of a liquid flow slugs would carry in a cell, or 0 if it is not in slug flow."""
    m, u, r = cells.mesh[i], state.units[i], state.lookups[2 * i]
    if flow <= 0 or u.nose_velocity <= 0 or cells.state[i].has_pig:
        return 0.0
    spare, height = flow - rows.note(t, r, rows.FILM_FLUX) * m.area, u.slug_holdup - u.film_holdup
    if spare <= _LEAST_FRACTION * height * m.area * u.nose_velocity:
        return 0.0
    mean = u.film_holdup + spare * m.per_area / u.nose_velocity
    most = _MOST_FRACTION if i == 0 or u.pool > 0 else _MOST_AT_FIRST
    fullest = BRIDGED * u.slug_holdup
    flooded = cells.phases[i].film > max(fullest, mean + _FLOODED * u.slug_holdup)
    if flooded or u.film_holdup > fullest or mean - u.film_holdup > most * height:
        return 0.0
    if flow <= rows.note(t, r, rows.ONSET) * m.area or _mean_length(t, r, mean) == 0:
        return 0.0
    return spare


@inline
def _feed_pool(cells: Cells, u: Record, i: int, spare: float, dt: float) -> None:
    """The film keeps what it needs, so a pool under a dry climb gains only what really comes."""
    m = cells.mesh[i]
    gained = max(min(spare * dt, (cells.phases[i].film - u.film_holdup) * m.volume), 0.0)
    take_film(cells, i, gained)
    if u.pool == 0:
        u.pool_end = m.start
    u.pool, u.pool_inflow = u.pool + gained, gained / dt


@inline
def _pool_length(volume: float, height: float, room: float) -> float:
    """A pool is deeper than usual where it has too little room."""
    return max(min(volume / (_POOL_DEPTH * height), room), volume / height)


@step
def _release(
    cells: Cells, model: Model, state: State, t: rows.Slip, i: int, spare: float, born: Records
) -> int:
    """Start as many slugs as a pool has the liquid for, and return their number."""
    clock, fixed, count = state.clock[0], model.parameters[0], 0
    m, u, r = cells.mesh[i], state.units[i], state.lookups[2 * i]
    height, mean = (u.slug_holdup - u.film_holdup) * m.area, spare * m.per_area / u.nose_velocity
    length = _mean_length(t, r, u.film_holdup + mean)
    if i == 0 and fixed.inlet_slug > 0:
        length = fixed.inlet_slug
    elif i == 0 and fixed.inlet_frequency > 0:
        unit = u.nose_velocity / fixed.inlet_frequency
        length = max(slug_of_unit(t, r, u, mean, unit), m.diameter)
    elif i > 0 and length * m.sine > _TALLEST_POOL * m.diameter:
        length = _TALLEST_POOL * m.diameter / m.sine
    k = first_behind(state.slugs, clock.slugs, m.start - 1e-9)
    now, ahead = clock.time + clock.dt, state.slugs[max(k - 1, 0)]
    gap = ahead.tail + u.nose_velocity * (now - ahead.time) - m.start if k else math.inf
    reach = max(length * u.length_factor, u.pool / height) / _POOL_DEPTH
    stretch = _stretch(cells, state, t, i, film_inflow(cells, i), 2 * reach)
    while u.pool > 0 and count < born.size:
        to_shed = m.area * steady_bulge(t, r, u, mean, min(length * u.next_factor, stretch))
        volume = min(length * u.length_factor * height + to_shed, stretch * height)
        u.pool_cover = u.pool_inflow / (height * u.nose_velocity) * max(1 - to_shed / volume, 0.0)
        early = (u.pool - volume) / max(u.pool_inflow, 1e-300)  # the time since it was full
        if early < 0:
            break
        slug, early, count = born[count], min(early, cell_step(cells, i)), count + 1
        slug.tail = slug.front = m.start
        slug.volume = slug.bulge = slug.bulge_length = slug.trail = 0.0
        slug.holdup, slug.cell, slug.time = u.slug_holdup, i, now - early
        slug.pool, slug.to_shed, slug.from_inlet = volume, to_shed, i == 0
        slug.pool_end = max(m.start + _pool_length(volume, height, min(stretch, gap)), u.pool_end)
        u.length_factor, u.next_factor = u.next_factor, _draw(model, clock)
        u.pool, u.pool_end, gap = u.pool - volume, m.start, u.nose_velocity * early
    span = min(_pool_length(u.pool, height, min(stretch, gap)), stretch)
    u.pool_end = max(u.pool_end, m.start + span + 1e-6 * m.diameter)
    return count


@step
def gather_pools(cells: Cells, model: Model, state: State, t: rows.Slip, born: Records) -> int:
    """Feed the pools, and start a slug from each that is full. Returns how many were born."""
    count = 0
    for i in range(cells.mesh.size - 1, state.clock[0].first - 1, -1):
        u, dt = state.units[i], cell_step(cells, i)
        spare = _spare(cells, state, t, i, film_inflow(cells, i))
        if spare > 0 and i > 0 and u.pool == 0:
            before = _spare(cells, state, t, i - 1, cells.state[i - 1].liquid_flow)
            spare *= spare > _MOSTLY_NEW * before
        u.pool_inflow = 0.0
        if spare > 0:
            _feed_pool(cells, u, i, spare, dt)
            count += _release(cells, model, state, t, i, spare, born[count:])
        elif u.pool > 0:
            _drain(cells, u, i, dt)
    return count


@step
def lay_pools(cells: Cells, units: Records, first: int) -> None:
    """Add the pools to their cells, which get the friction of the slug flow that feeds them.

    The inlet's pool stands for the making of slugs upstream of the line. So it has only the weight
    of that slug flow too.
    """
    for i in range(first, units.size):
        u, start, k = units[i], cells.mesh[i].start, i
        if u.pool <= 0:
            continue
        lay_pool(cells, units, i, start, u.pool_end, u.pool, i == 0)
        while u.pool_inflow > 0 and k < units.size and cells.mesh[k].start < u.pool_end:
            span = overlap(cells.mesh[k], start, u.pool_end)
            units[k].weightless -= span * u.pool_inflow / u.nose_velocity * (i == 0)
            units[k].cover += span * u.pool_cover * cells.mesh[k].per_length
            k += 1
