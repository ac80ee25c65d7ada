"""Slugs, tracked one by one through the cells. They are listed from the outlet back.

A slug owns a volume of liquid above the film. Its tail is a bubble's nose, which moves at the local
velocity closure's speed, and faster in the wake of a short slug. Its front is where that volume
runs out, when the pipe is filled to the slug's holdup. The film under it is the one that its tail
will leave, so it grows on a thicker layer and shortens on a thinner one.
"""

from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import initiation, rows
from slugsim._transient.drift_flux.crossings import log_crossings
from slugsim._transient.drift_flux.excess import (
    LEAST_STEP,
    TRAIL,
    bulge_within,
    carry_excess,
    cell_of,
    fed_liquid,
    lay_pool,
    overlap,
    take_film,
)
from slugsim._transient.drift_flux.state import Cells, Model, Scratch, State
from slugsim._transient.records import Record, Records
from slugsim._transient.wakes import wake_at

_DEEPEST_POOL = 0.9  # of the way to a slug's holdup, which keeps the speed of a front finite


@step
def _read_units(cells: Cells, state: State, t: rows.Slip) -> None:
    for i in range(cells.mesh.size):
        u, r, work = state.units[i], state.lookups[2 * i], cells.work[i]
        u.nose_velocity = rows.note(t, r, rows.NOSE_VELOCITY)
        u.slug_holdup = rows.note(t, r, rows.SLUG_HOLDUP)
        u.film_holdup = rows.note(t, r, rows.FILM_HOLDUP)
        u.in_pools = u.weightless = u.in_bodies = u.cover = u.fronts = work.taken = work.excess = 0.0


@inline
def _bulge(slug: Record) -> float:
    return bulge_within(slug.bulge, slug.bulge_length, slug.trail) if slug.trail > 0 else 0.0


@inline
def _merge(cells: Cells, slug: Record, ahead: Record) -> None:
    """`ahead` takes in the slug that has reached it, and the bubble between them is gone."""
    take_film(cells, cell_of(cells.mesh, ahead.cell, ahead.tail - ahead.trail), -_bulge(ahead))
    share = slug.volume / max(slug.volume + ahead.volume, 1e-300)
    ahead.holdup += share * (slug.holdup - ahead.holdup)
    ahead.volume += slug.volume
    ahead.pool, ahead.pool_end = ahead.pool + slug.pool, max(ahead.pool_end, slug.pool_end)
    ahead.tail, ahead.cell = min(slug.tail, ahead.tail), min(slug.cell, ahead.cell)
    ahead.front, ahead.delay, ahead.to_shed = max(slug.front, ahead.front), 0.0, slug.to_shed
    ahead.bulge, ahead.bulge_length, ahead.trail = slug.bulge, slug.bulge_length, slug.trail


@step
def _join(cells: Cells, state: State, scratch: Scratch, count: int, length: float) -> None:
    """Put new slugs in their places. Drop the dead and the gone, and merge those that touch."""
    slugs, clock, born, joined = state.slugs, state.clock[0], scratch.born, scratch.joined
    old = new = kept = 0
    while old < clock.slugs or new < count:
        if new == count or (old < clock.slugs and slugs[old].tail >= born[new].tail):
            slug, old = slugs[old], old + 1
        else:
            slug, new = born[new], new + 1
        if slug.tail - slug.trail >= length or (slug.tail < length and slug.volume + slug.pool <= 0):
            continue
        ahead = joined[max(kept - 1, 0)]
        if kept and slug.front > ahead.tail and ahead.tail < length:
            _merge(cells, slug, ahead)
        else:
            joined[kept] = slug
            kept += 1
    for k in range(kept):
        slugs[k] = joined[k]
    clock.slugs = kept


@inline
def _take_pool(slug: Record, u: Record) -> None:
    if u.pool > 0:
        slug.from_inlet = False
        slug.pool, slug.pool_end, u.pool = slug.pool + u.pool, max(slug.pool_end, u.pool_end), 0.0


@inline
def _sweep_film(cells: Cells, units: Records, slug: Record, travel: float, unit: float) -> None:
    """The film under a slug becomes that which it will leave, and pools there become its own."""
    front = slug.front
    for i in range(slug.cell, cells.mesh.size):
        m, u = cells.mesh[i], units[i]
        if m.start >= front:
            break
        if i > slug.cell:
            _take_pool(slug, u)
        ahead = m.start + m.length - front
        if i > slug.cell or ahead > 0:
            part = min(travel, unit) / max(ahead, m.length - unit, 1e-300) if ahead > 0 else 1.0
            part = min(part, 1.0)
            taken = max(part * (cells.phases[i].film - u.film_holdup) * m.volume, -slug.volume)
            take_film(cells, i, taken)
            slug.volume += taken


@inline
def _sweep_pool(slug: Record, height: float, travel: float) -> None:
    """A front runs over a pool at rest, at the speed that conserves the liquid."""
    depth = slug.pool / max(slug.pool_end - slug.front, 1e-9)
    swept = depth * max(travel, 0.0) / (1 - min(depth / height, _DEEPEST_POOL))
    swept = min(max(swept, -slug.volume), slug.pool)
    slug.volume, slug.pool = slug.volume + swept, slug.pool - swept


@inline
def _gap_behind(cells: Cells, state: State, k: int, travel: float) -> float:
    """The length that the bubble behind a slug will have, or 0 if no slug follows."""
    clock = state.clock[0]
    if k + 1 == clock.slugs:
        return 0.0
    behind = state.slugs[k + 1]
    u, area = state.units[behind.cell], cells.mesh[behind.cell].area
    front = behind.front + u.nose_velocity * (clock.dt - behind.delay)
    if behind.pool > 0:
        kept = behind.pool * max(1 - behind.to_shed / (behind.volume + behind.pool), 0.0)
        front += kept / (max(behind.holdup - u.film_holdup, LEAST_STEP) * area)
    return max(state.slugs[k].tail + travel - front, 1e-12)


@inline
def _follow_bulge(
    cells: Cells, state: State, t: rows.Slip, slug: Record, gap: float, travel: float
) -> None:
    """The bulge takes its shape from the local flow.

    A new slug sheds it. After that its far end trades with the film, at the front behind.
    """
    r, m, before = state.lookups[2 * slug.cell], cells.mesh[slug.cell], _bulge(slug)
    if slug.volume + slug.pool > 0:
        part = travel / (travel + slug.trail + 1e-12)
        slug.bulge += part * (rows.note(t, r, rows.BULGE) * m.area - slug.bulge)
        slug.bulge_length += part * (rows.note(t, r, rows.BULGE_LENGTH) - slug.bulge_length)
        slug.volume += before - _bulge(slug)
        before = _bulge(slug)
    i = cell_of(cells.mesh, slug.cell, slug.tail - slug.trail)
    fed = gap > 0 and cells.phases[i].film > 0.5 * state.units[i].film_holdup
    trail = slug.trail + travel * (fed or slug.to_shed > 0)
    slug.trail = min(trail, TRAIL * slug.bulge_length, gap if gap > 0 else trail)
    shed = slug.to_shed if slug.trail < trail else min(_bulge(slug) - before, slug.to_shed)
    shed = max(min(shed, slug.volume + slug.pool), 0.0)
    slug.volume, slug.to_shed = slug.volume - shed, slug.to_shed - shed
    take_film(cells, i, _bulge(slug) - before - shed)


@inline
def _lay_bulge(cells: Cells, slug: Record) -> None:
    i, last = slug.cell, cells.mesh[slug.cell]
    near = min(max(slug.tail - last.start - last.length, 0.0), slug.trail)
    held = bulge_within(slug.bulge, slug.bulge_length, near) if near > 0 else 0.0
    while i >= 0 and near < slug.trail:
        near = min(slug.tail - cells.mesh[i].start, slug.trail)
        whole = bulge_within(slug.bulge, slug.bulge_length, near)
        cells.work[i].excess += whole - held
        i, held = i - 1, whole


@inline
def _lay_body(cells: Cells, units: Records, slug: Record) -> None:
    """Fill the pipe from the tail on.

    What reaches the outlet, a pig or a full pipe is given up.
    """
    left, x, height = slug.volume, slug.tail, 0.0
    kept = max(1 - slug.to_shed / max(slug.volume + slug.pool, 1e-300), 0.0)  # the rest is bulge
    for i in range(slug.cell, cells.mesh.size):
        m, u = cells.mesh[i], units[i]
        height = slug.holdup - max(cells.phases[i].film, 0.0)
        if height < LEAST_STEP or cells.state[i].has_pig:
            take_film(cells, i, -left - slug.pool)
            slug.front, slug.volume, slug.pool = x, slug.volume - left, 0.0
            return
        span = min(max(m.start + m.length - x, 0.0), left * m.per_area / height)
        put = span * height * m.area
        cells.work[i].excess += put
        u.in_bodies, u.cover = u.in_bodies + put, u.cover + kept * span * m.per_length
        x, left = x + span, left - put
        if left <= 1e-12 * slug.volume:
            slug.front, u.fronts = x, u.fronts + 1
            return
    slug.front = x + left * cells.mesh[cells.mesh.size - 1].per_area / height
    slug.volume, slug.pool, slug.to_shed = max(slug.volume - left, 0.0), 0.0, 0.0


@inline
def _dissolve(cells: Cells, slug: Record) -> None:
    """All that a slug owns becomes film where it lies."""
    first = cell_of(cells.mesh, slug.cell, slug.tail - slug.trail)
    cells.work[first].taken -= slug.volume + slug.pool + _bulge(slug)
    slug.front = slug.tail
    slug.volume = slug.pool = slug.trail = slug.to_shed = 0.0


@inline
def _follow_wake(cells: Cells, model: Model, state: State, k: int, travel: float) -> float:
    """The further distance that a tail goes in the wake of its slug, whose liquid it sheds."""
    slug = state.slugs[k]
    m, behind = cells.mesh[slug.cell], state.slugs[min(k + 1, state.clock[0].slugs - 1)]
    wake = wake_at(model.wake, m.zone, (slug.front - slug.tail) / m.diameter)
    height = max(slug.holdup - cells.phases[slug.cell].film, LEAST_STEP) * m.area
    lost = min(wake * travel * height, slug.volume)
    slug.volume, slug.speed = slug.volume - lost, slug.speed * (1 + wake)
    if k + 1 < state.clock[0].slugs and behind.front > m.start:
        behind.volume += lost
    else:
        take_film(cells, slug.cell, -lost)
    return lost / height


@inline
def _swell_body(cells: Cells, slug: Record, dt: float) -> None:
    """The gas in a body takes its share of what expands, is released or is added in its cells."""
    gained = size = 0.0
    for i in range(max(slug.cell, 1), cells.mesh.size):
        m, p = cells.mesh[i], cells.phases[i]
        if m.start >= slug.front:
            break
        part = overlap(m, slug.tail, slug.front) * m.per_length
        gas = cells.state[i].flow - cells.state[i - 1].flow - fed_liquid(cells, i)
        gained += gas * dt * min(part * (1 - slug.holdup) / max(1 - p.holdup, 1e-9), 1.0)
        size += part * m.volume
    if size > 0:
        slug.holdup = min(slug.holdup * size / max(size + gained, 0.5 * size), 1.0)


@inline
def _renew_body(cells: Cells, units: Records, slug: Record, travel: float) -> None:
    """A body tends to the closure's holdup at its front, as fast as its tail sheds liquid."""
    mixture = cells.state[slug.cell].flow * cells.mesh[slug.cell].per_area
    shed = travel * max(1 - mixture / slug.speed, 0.0)
    goal = units[cell_of(cells.mesh, slug.cell, slug.front)].slug_holdup
    slug.holdup += (goal - slug.holdup) * shed / (shed + slug.front - slug.tail + 1e-12)


@step
def _move(cells: Cells, model: Model, state: State, t: rows.Slip, k: int) -> None:
    """Move one slug, and lay its liquid in the cells."""
    slug, length, units = state.slugs[k], model.parameters[0].length, state.units
    slug.old_tail, slug.old_front = slug.tail, slug.front
    slug.speed, area = units[slug.cell].nose_velocity, cells.mesh[slug.cell].area
    travel, slug.delay = slug.speed * (state.clock[0].dt - slug.delay), 0.0
    height, inside = slug.holdup - cells.phases[slug.cell].film, slug.tail < length
    least = height if inside else slug.holdup - units[slug.cell].film_holdup
    if slug.speed <= 0 or least < LEAST_STEP or cells.state[slug.cell].has_pig:
        _dissolve(cells, slug)
        return
    if inside:
        unit = state.slugs[k - 1].old_tail - slug.tail if k else length
        _sweep_film(cells, units, slug, travel, unit)
        _swell_body(cells, slug, state.clock[0].dt)
    if slug.front < length:
        _renew_body(cells, units, slug, travel)
        travel += _follow_wake(cells, model, state, k, travel) if slug.pool == 0 else 0.0
    before = slug.volume
    _follow_bulge(cells, state, t, slug, _gap_behind(cells, state, k, travel), travel)
    if slug.pool > 0:
        _sweep_pool(slug, height * area, travel + (slug.volume - before) / (height * area))
    if inside and slug.volume + slug.pool <= 0:
        _dissolve(cells, slug)
        return
    slug.tail += travel
    while slug.cell + 1 < units.size and slug.tail >= cells.mesh[slug.cell + 1].start:
        slug.cell += 1
        _take_pool(slug, units[slug.cell])
    if inside:
        _lay_body(cells, units, slug)
    if slug.pool > 0:
        slug.pool_end = max(slug.pool_end, slug.front + slug.pool / (height * area))
        lay_pool(cells, units, slug.cell, slug.front, slug.pool_end, slug.pool, slug.from_inlet)
    if slug.tail < length and slug.volume + slug.pool <= 0:
        _dissolve(cells, slug)
    _lay_bulge(cells, slug)


@inline
def move_slugs(
    cells: Cells, model: Model, state: State, scratch: Scratch, t: rows.Slip, events: Array
) -> None:
    """Start and move the slugs over the step, and add what they carry to the liquid's flows."""
    clock, fixed = state.clock[0], model.parameters[0]
    _read_units(cells, state, t)
    count = initiation.gather_pools(cells, model, state, t, scratch.born[: state.slugs.size // 2])
    _join(cells, state, scratch, count, fixed.length)
    for k in range(clock.slugs):
        _move(cells, model, state, t, k)
    initiation.lay_pools(cells, state.units)
    carry_excess(cells, state, fixed, clock.dt)
    log_crossings(model, state, events)
