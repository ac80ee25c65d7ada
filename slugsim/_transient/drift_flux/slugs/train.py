"""The train of slugs, which is listed from the outlet back, and its move over one step.

A slug owns a volume of liquid above the film. Its tail is a bubble's nose, which moves at the local
velocity closure's speed, and faster in the wake of a short slug. Its front is where that volume
runs out, when the pipe is filled to the slug's holdup. The film under it is the one that its tail
will leave, so it grows on a thicker layer and shortens on a thinner one.
"""

from slugsim._flow.point import DISTRIBUTION
from slugsim._jit import Array, cached_step, inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.slugs import body, initiation
from slugsim._transient.drift_flux.slugs.bulge import bulge_of, follow_bulge, lay_bulge
from slugsim._transient.drift_flux.slugs.crossings import first_behind, log_crossings
from slugsim._transient.drift_flux.slugs.excess import (
    BRIDGED,
    carry_excess,
    cell_of,
    cell_step,
    film_inflow,
    lay_pool,
    take_film,
)
from slugsim._transient.drift_flux.state import Cells, Model, Scratch, State
from slugsim._transient.records import Record
from slugsim._transient.wakes import wake_at


@step
def _read_units(cells: Cells, state: State, t: rows.Slip, long_cells: int) -> None:
    """Read each cell's slug from the tables, and give its film the holdup that this step leaves.

    If slugs met the film as it was, they would move its waves a second time, and those would grow.
    """
    clock = state.clock[0]
    if clock.first:
        clock.film_passed += cells.state[clock.first - 1].liquid_flow * clock.dt
    for i in range(clock.first, cells.mesh.size):
        u, r, p = state.units[i], state.lookups[2 * i], cells.phases[i]
        net = film_inflow(cells, i) * cell_step(cells, i)
        net -= cells.state[i].liquid_flow * cells.work[i].dt
        if i + 1 == long_cells:
            net, clock.film_passed = net - clock.film_passed, 0.0
        p.film += net * cells.mesh[i].per_length * cells.mesh[i].per_area
        u.nose_velocity = rows.note(t, r, rows.NOSE_VELOCITY)
        u.slug_holdup = rows.note(t, r, rows.SLUG_HOLDUP)
        u.film_holdup = rows.note(t, r, rows.FILM_HOLDUP)
        u.in_pools = u.weightless = u.in_bodies = u.cover = u.fronts = p.laid = 0.0


@inline
def _merge(cells: Cells, slug: Record, ahead: Record) -> None:
    """`ahead` takes in the slug that has reached it, and the bubble between them is gone."""
    take_film(cells, cell_of(cells.mesh, ahead.cell, ahead.tail - ahead.trail), -bulge_of(ahead))
    share = slug.volume / max(slug.volume + ahead.volume, 1e-300)
    ahead.holdup += share * (slug.holdup - ahead.holdup)
    ahead.volume += slug.volume
    ahead.pool, ahead.pool_end = ahead.pool + slug.pool, max(ahead.pool_end, slug.pool_end)
    ahead.time = slug.time if slug.tail <= ahead.tail else ahead.time
    ahead.tail, ahead.cell = min(slug.tail, ahead.tail), min(slug.cell, ahead.cell)
    ahead.front, ahead.to_shed = max(slug.front, ahead.front), slug.to_shed
    ahead.bulge, ahead.bulge_length, ahead.trail = slug.bulge, slug.bulge_length, slug.trail


@step
def _join(
    cells: Cells, state: State, scratch: Scratch, count: int, moving: int, length: float
) -> int:
    """Put new slugs in their places. Drop the dead and the gone, and merge those that touch.

    That is done among the first slugs, which are `moving`. Returns how many of those there now are.
    """
    slugs, clock, born, joined = state.slugs, state.clock[0], scratch.born, scratch.joined
    old = new = kept = 0
    while old < moving or new < count:
        if new == count or (old < moving and slugs[old].tail >= born[new].tail):
            slug, old = slugs[old], old + 1
        else:
            slug, new = born[new], new + 1
        dead = slug.tail < length and slug.volume + slug.pool <= 0
        if dead or slug.tail - slug.trail >= length:
            continue
        ahead = joined[max(kept - 1, 0)]
        if kept and slug.front > ahead.tail and ahead.tail < length:
            _merge(cells, slug, ahead)
        else:
            joined[kept] = slug
            kept += 1
    more = kept - moving
    for n in range(clock.slugs - moving if more else 0):
        k = clock.slugs - 1 - n if more > 0 else moving + n
        slugs[k + more] = slugs[k]
    for k in range(kept):
        slugs[k] = joined[k]
    clock.slugs += more
    return kept


@inline
def _gap_behind(cells: Cells, state: State, k: int, travel: float) -> float:
    """The length that the bubble behind a slug will have, or 0 if no slug follows."""
    clock = state.clock[0]
    if k + 1 == clock.slugs:
        return 0.0
    behind = state.slugs[k + 1]
    u, area = state.units[behind.cell], cells.mesh[behind.cell].area
    front = behind.front + u.nose_velocity * (clock.time + clock.dt - behind.time)
    if behind.pool > 0:
        kept = behind.pool * max(1 - behind.to_shed / (behind.volume + behind.pool), 0.0)
        front += kept / ((behind.holdup - min(u.film_holdup, BRIDGED * behind.holdup)) * area)
    return max(state.slugs[k].tail + travel - front, 1e-12)


@inline
def _slump(cells: Cells, slug: Record) -> None:
    """All that a slug owns becomes film where it lies.

    It is given up at its upstream end. No face passes a slug's liquid backwards, so none moves.
    """
    first = cell_of(cells.mesh, slug.cell, slug.tail - slug.trail)
    cells.phases[first].taken -= slug.volume + slug.pool + bulge_of(slug)
    slug.front = slug.tail
    slug.volume = slug.pool = slug.trail = slug.to_shed = 0.0


@inline
def _follow_wake(cells: Cells, model: Model, state: State, k: int, travel: float) -> float:
    """The further distance that a tail goes in the wake of its slug, whose liquid it sheds."""
    slug, clock = state.slugs[k], state.clock[0]
    m, behind = cells.mesh[slug.cell], state.slugs[min(k + 1, clock.slugs - 1)]
    wake = wake_at(model.wake, m.zone, (slug.front - slug.tail) / m.diameter)
    height = (slug.holdup - min(cells.phases[slug.cell].film, BRIDGED * slug.holdup)) * m.area
    lost = min(wake * travel * height, slug.volume)
    slug.volume, slug.speed = slug.volume - lost, slug.speed * (1 + wake)
    if k + 1 < (clock.near_slugs if clock.first else clock.slugs) and behind.front > m.start:
        behind.volume += lost
    else:
        take_film(cells, slug.cell, -lost)
    return lost / height


@inline
def _nose_velocity(cells: Cells, u: Record, i: int) -> float:
    """The tables' velocity, which follows the flow in a cell that waits for a long step."""
    change = (cells.state[i].flow - cells.phases[i].read_flow) * cells.mesh[i].per_area
    return u.nose_velocity + DISTRIBUTION * change if u.nose_velocity > 0 else 0.0


@step
def _move(cells: Cells, model: Model, state: State, t: rows.Slip, k: int) -> None:
    """Move one slug, and lay its liquid in the cells. Past the outlet, only its bulge is left."""
    slug, length, units = state.slugs[k], model.parameters[0].length, state.units
    slug.old_tail, slug.old_front, slug.old_time = slug.tail, slug.front, slug.time
    slug.time = max(state.clock[0].time + state.clock[0].dt, slug.time)
    slug.speed = _nose_velocity(cells, units[slug.cell], slug.cell)
    dt, area = slug.time - slug.old_time, cells.mesh[slug.cell].area
    travel = slug.speed * dt
    height, inside = slug.holdup - cells.phases[slug.cell].film, slug.tail < length
    film = cells.phases[slug.cell].film if inside else units[slug.cell].film_holdup
    if slug.speed <= 0 or film > BRIDGED * slug.holdup or cells.state[slug.cell].has_pig:
        _slump(cells, slug)
        return
    if inside:
        unit = state.slugs[k - 1].old_tail - slug.tail if k else length
        body.sweep_film(cells, units, slug, travel, unit)
        body.swell_body(cells, slug, dt)
    if slug.front < length:
        body.renew_body(cells, units, slug, travel)
        travel += _follow_wake(cells, model, state, k, travel) if slug.pool == 0 else 0.0
    before = slug.volume
    follow_bulge(cells, state, t, slug, _gap_behind(cells, state, k, travel), travel)
    if slug.pool > 0:
        body.sweep_pool(slug, height * area, travel + (slug.volume - before) / (height * area))
    if inside and slug.volume + slug.pool <= 0:
        _slump(cells, slug)
        return
    slug.tail += travel
    while slug.cell + 1 < units.size and slug.tail >= cells.mesh[slug.cell + 1].start:
        slug.cell += 1
        body.take_pool(slug, units[slug.cell])
    if inside:
        body.lay_body(cells, units, slug)
    if slug.pool > 0:
        slug.pool_end = max(slug.pool_end, slug.front + slug.pool / (height * area))
        lay_pool(cells, units, slug.cell, slug.front, slug.pool_end, slug.pool, slug.from_inlet)
    if slug.tail < length and slug.volume + slug.pool <= 0:
        _slump(cells, slug)
    lay_bulge(cells, slug)


@inline
def _near_count(cells: Cells, state: State, long_cells: int) -> int:
    """The number of slugs that have reached the last two long cells, and so take short steps."""
    slugs, count = state.slugs, state.clock[0].slugs
    border = cells.mesh[max(long_cells - 2, 0)].start
    near = first_behind(slugs, count, border)
    while (
        near < count
        and max(slugs[near].front, slugs[near].pool_end * (slugs[near].pool > 0)) > border
    ):
        near += 1
    return near


@step
def _tally(cells: Cells, state: State, first: int, long_cells: int) -> tuple[float, float]:
    """Collect what slugs have laid in the long cells from `first` on, which is then cleared.

    Also returns the pools there, less the film that slugs have taken.
    """
    laid = rest = 0.0
    for i in range(first, long_cells):
        laid += cells.phases[i].laid
        rest += state.units[i].pool - cells.phases[i].taken
        if state.clock[0].first:
            cells.phases[i].laid = 0.0
    return laid, rest


@cached_step
def move_slugs(
    cells: Cells, model: Model, state: State, scratch: Scratch, t: rows.Slip, events: Array
) -> None:
    """Start and move the slugs over the step, and add what they carry to the liquid's flows.

    While the long cells wait, so do their slugs, but for those that are near the short cells.
    """
    clock, fixed = state.clock[0], model.parameters[0]
    _read_units(cells, state, t, fixed.long_cells)
    first, moving = 0, clock.near_slugs if clock.first else clock.slugs
    if clock.first:
        last = state.slugs[max(moving - 1, 0)]
        first = cell_of(cells.mesh, last.cell, last.tail - last.trail) if moving else clock.first
    before = clock.laid_behind + _tally(cells, state, first, clock.first)[1]
    count = initiation.gather_pools(cells, model, state, t, scratch.born[: state.slugs.size // 2])
    moving = _join(cells, state, scratch, count, moving, fixed.length)
    clock.near_slugs = moving if clock.first else _near_count(cells, state, fixed.long_cells)
    after = 0.0
    for k in range(moving + 1):
        if k == clock.near_slugs:
            clock.laid_behind, after = _tally(cells, state, first, fixed.long_cells)
        if k < moving:
            _move(cells, model, state, t, k)
    initiation.lay_pools(cells, state.units, clock.first)
    carry_excess(cells, state, fixed, before - after - clock.laid_behind if clock.first else 0.0)
    log_crossings(model, state, moving, events)
