"""Slugs, tracked one by one over the mesh. They are listed from the outlet back.

A slug's tail is a bubble's nose. It moves at the local velocity closure's speed, and faster in the
wake of a short slug, which then hands its liquid to the one behind. A slug's length tends to the
local slug fraction of its unit. It is born where slug flow starts, and it slumps and dies where
that ends. Slugs take their liquid from the cells' holdup, and do not act on it.
"""

import math

from slugsim._flow.point import DISTRIBUTION
from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.state import Cells, Model, Scratch, State
from slugsim._transient.records import Record, Records
from slugsim._transient.wakes import lognormal, wake_at

EVENT_COLUMNS = ("probe", "time", "speed", "length", "body", "bulge", "swing")
_SETTLING = 5.0  # own lengths over which a slug adapts to the local unit
_SHEDDING, _SLUMPING = 0.15, 0.3  # of Vt and of √(gD): how fast it shortens with no slug flow
_PATIENCE = 6.0  # units that may pass a place with no slug before slugs are born there
_MOST_STEPS = 16  # of the mesh in one of the slugs
_LONGEST = 3.0  # local mean slugs, past which a slug does not grow
_LEAST_FRACTION, _MOST_FRACTION = 1e-3, 0.98  # of a unit that is slug
_FORGETTING = 0.02  # of the distance travelled, by which a cell forgets the last unit's length
_NEWBORN = 0.3  # of its length, at which a slug starts that has yet to gather its liquid
_MOST_STRETCH = 2.0  # of a unit from one cell to the next, since the tables jump where slugs end
# A slug that reaches the one ahead merges with it only if it is this many times the gap between
# their tails, or this many times the other's length. Otherwise it just stops growing.
_MERGING_GAPS, _MERGING_LENGTHS = 2.0, 3.0


@step
def _read_units(cells: Cells, state: State, t: rows.Slip, fixed: Record) -> None:
    """The steady slug unit at each cell's holdup and flow. Its fraction is 0 without slugs."""
    for i in range(cells.mesh.size):
        u, x, r = state.units[i], cells.state[i], state.lookups[2 * i]
        n, part = rows.node_of(cells.phases[i].holdup)
        u.slug_fraction, u.nose_velocity = 0.0, DISTRIBUTION * max(x.flow, 0.0) / cells.mesh[i].area
        if not x.slugging or x.has_pig:
            continue
        low = rows.at_node(t.slug, r, n, rows.SLUG_FRACTION)
        share = low + part * (rows.at_node(t.slug, r, n + 1, rows.SLUG_FRACTION) - low)
        if share < _LEAST_FRACTION:
            continue
        # The rest comes from the rows with slugs, as lengths that stay finite where slugs end.
        total = nose = body = slug = bulge = 0.0
        for row, weight in ((r.r0, r.w0), (r.r1, r.w1), (r.r2, r.w2), (r.r3, r.w3)):
            for node, along in ((n, 1 - part), (n + 1, part)):
                unit = t.slug[row, node]
                w = weight * along * (unit[rows.SLUG_FRACTION] > 0)
                total, nose = total + w, nose + w * unit[rows.NOSE_VELOCITY]
                body, slug = body + w * unit[rows.SLUG_HOLDUP], slug + w * unit[rows.SLUG_LENGTH]
                bulge += w * unit[rows.BULGE]
        u.slug_fraction, u.nose_velocity = min(share, _MOST_FRACTION), nose / total
        u.slug_holdup, u.bulge = body / total, bulge / total
        u.unit_length = slug / (total * u.slug_fraction)
    u = state.units[0]
    if u.slug_fraction > 0 and fixed.inlet_slug > 0:
        u.unit_length = fixed.inlet_slug / u.slug_fraction
    elif u.slug_fraction > 0 and fixed.inlet_frequency > 0:
        u.unit_length = u.nose_velocity / fixed.inlet_frequency


@inline
def _log_fronts(
    slug: Record, speed: float, model: Model, state: State, events: Array, dt: float
) -> None:
    """Log the probes that the slug's front has passed in the step that has just ended."""
    front, clock = slug.tail + slug.length, state.clock[0]
    for probe in range(model.probes.size):
        x = model.probes[probe]
        if slug.reach <= x < front and clock.events < events.shape[0] and speed > 0:
            row, i = events[clock.events], model.probe_cells[probe]
            u = state.units[i]
            row[0], row[1] = probe, clock.time - min((front - x) / speed, dt)
            row[2], row[3], row[4] = speed, slug.length, slug.holdup
            row[5] = state.units[slug.cell].bulge
            # A unit loses its pressure across its slug, and none along its bubble.
            bubble = slug.length * (1 / u.slug_fraction - 1) if u.slug_fraction > 0 else 0.0
            bubble = min(bubble, _LONGEST * u.unit_length, model.parameters[0].length - x)
            row[6] = state.phases[i].gradient * bubble
            clock.events += 1
    slug.reach = max(slug.reach, front)


@step
def _move_slugs(model: Model, state: State, events: Array, dt: float) -> None:
    """Move each slug, and log those that pass a probe."""
    mesh, length = model.mesh, model.parameters[0].length
    gained = claimed = 0.0  # from the slug ahead
    for k in range(state.clock[0].slugs):
        slug = state.slugs[k]
        u, m = state.units[slug.cell], mesh[slug.cell]
        travel, lost, given = u.nose_velocity * dt, 0.0, 0.0
        if u.slug_fraction > 0 and slug.tail > slug.origin and slug.tail + slug.length < length:
            wake = wake_at(model.wake, m.zone, slug.length / m.diameter)
            lost = min(wake * travel, slug.length + gained)
            given = (slug.unit_length + claimed) * lost / (slug.length + gained)
        slug.tail += travel + lost
        slug.length += gained - lost
        slug.unit_length += claimed - given
        gained, claimed = lost, given
        if u.slug_fraction == 0:
            slug.length -= max(_SHEDDING * travel, _SLUMPING * m.gravity_velocity * dt)
        elif slug.length > 0:
            most = max(slug.length / u.slug_fraction, _LONGEST * u.unit_length)
            goal = min(slug.unit_length, most) * u.slug_fraction
            part = travel / (travel + _SETTLING * slug.length)
            slug.length += part * (goal - slug.length)
            slug.holdup += part * (u.slug_holdup - slug.holdup)
        if slug.length > 0:
            _log_fronts(slug, (travel + lost) / dt, model, state, events, dt)
        while slug.cell + 1 < mesh.size and slug.tail >= mesh[slug.cell + 1].start:
            slug.cell += 1
            ahead = state.units[slug.cell]
            if ahead.slug_fraction > 0 and u.slug_fraction > 0:  # a unit stretches with the flow
                stretch = ahead.nose_velocity / u.nose_velocity
                slug.unit_length *= min(max(stretch, 1 / _MOST_STRETCH), _MOST_STRETCH)
            u, ahead.bubble_length = ahead, 0.0
        # A slug stands for no more pipe than its length is the local fraction of.
        own = min(slug.unit_length, slug.length / max(u.slug_fraction, 1e-9))
        u.idle_length, u.recent_unit = 0.0, max(own, u.recent_unit)


@inline
def _draw(model: Model, clock: Record) -> float:
    """A random factor on a unit's length, whose mean is 1."""
    clock.draws += 1
    normal, spread = model.normals[clock.draws % model.normals.size], model.parameters[0].spread
    return lognormal(normal, spread) * math.exp(-0.5 * spread**2)


@inline
def _start_slug(slug: Record, u: Record, i: int, start: float, past: float) -> None:
    slug.unit_length = u.length_factor * u.unit_length
    slug.tail, slug.length = start + past, u.slug_fraction * slug.unit_length
    slug.holdup, slug.cell, slug.origin, slug.reach = u.slug_holdup, i, start, start


@step
def _initiate_slugs(model: Model, state: State, born: Records, events: Array, dt: float) -> int:
    """Where slug flow starts, a slug enters after each bubble. A stretch that has long had none
    fills with them. Returns how many were born."""
    mesh, units, clock = model.mesh, state.units, state.clock[0]
    count, gathered, first = 0, 0.0, mesh.size - 1
    for i in range(mesh.size - 1, -1, -1):
        u, m = units[i], mesh[i]
        if u.slug_fraction == 0:
            u.idle_length = u.bubble_length = u.recent_unit = gathered = 0.0
            first = i - 1
            continue
        u.idle_length += u.nose_velocity * dt
        u.recent_unit *= 1 - min(_FORGETTING * u.nose_velocity * dt / max(u.recent_unit, 1e-9), 1.0)
        waiting = u.idle_length > _PATIENCE * max(u.unit_length, u.recent_unit)
        gathered, first = (gathered + m.length / u.unit_length, first) if waiting else (0.0, i - 1)
        while gathered >= u.length_factor and count < born.size:
            gathered -= u.length_factor
            slug = born[count]
            _start_slug(slug, u, i, m.start, gathered * u.unit_length)
            slug.origin, slug.reach = 0.0, slug.tail + slug.length
            slug.length *= 1.0 if clock.slug_time == dt else _NEWBORN
            for passed in range(i, first + 1):
                units[passed].idle_length = 0.0
            count, first, u.length_factor = count + 1, i, _draw(model, clock)
        if i == 0 or units[i - 1].slug_fraction == 0:
            u.bubble_length += u.nose_velocity * dt
            while (
                u.bubble_length > (1 - u.slug_fraction) * u.length_factor * u.unit_length
                and count < born.size
            ):
                u.bubble_length -= u.length_factor * u.unit_length
                _start_slug(born[count], u, i, m.start, u.bubble_length)
                _log_fronts(born[count], u.nose_velocity, model, state, events, dt)
                count, u.length_factor = count + 1, _draw(model, clock)
    return count


@step
def _join_slugs(state: State, scratch: Scratch, count: int, length: float) -> None:
    """Put new slugs in their places. Drop the dead and the gone, and merge those that touch."""
    slugs, clock, born, joined = state.slugs, state.clock[0], scratch.born, scratch.joined
    old = new = kept = 0
    while old < clock.slugs or new < count:
        if new == count or (old < clock.slugs and slugs[old].tail >= born[new].tail):
            slug, old = slugs[old], old + 1
        else:
            slug, new = born[new], new + 1
        if slug.length <= 1e-9 or slug.tail >= length:
            continue
        ahead = joined[max(kept - 1, 0)]
        gap = ahead.tail - slug.tail if kept and ahead.tail > ahead.origin else math.inf
        if gap < slug.length < min(_MERGING_GAPS * gap, _MERGING_LENGTHS * ahead.length):
            slug.length = _MOST_FRACTION * gap
        if gap < slug.length:
            whole = max(slug.length, ahead.length + max(gap, 0.0))
            if slug.length > ahead.length:
                ahead.holdup = slug.holdup
            ahead.length, ahead.unit_length = whole, ahead.unit_length + slug.unit_length
            ahead.tail, ahead.cell = min(slug.tail, ahead.tail), min(slug.cell, ahead.cell)
        elif kept < slugs.size:
            joined[kept] = slug
            kept += 1
    for k in range(kept):
        slugs[k] = joined[k]
    clock.slugs = kept


@inline
def advance_slugs(
    cells: Cells,
    model: Model,
    state: State,
    scratch: Scratch,
    slip: rows.Slip,
    events: Array,
    ending: bool,
) -> None:
    """Catch up with the cells. Where slugs far outnumber cells, that is done every few steps."""
    clock, fixed = state.clock[0], model.parameters[0]
    clock.slug_time_owed += clock.dt
    clock.slug_steps_owed += 1
    if (
        clock.slug_steps_owed < min(2 + 2 * clock.slugs // cells.mesh.size, _MOST_STEPS)
        and not ending
    ):
        return
    dt, clock.slug_time_owed, clock.slug_steps_owed = clock.slug_time_owed, 0.0, 0
    clock.slug_time += dt
    _read_units(cells, state, slip, fixed)
    _move_slugs(model, state, events, dt)
    _join_slugs(
        state, scratch, _initiate_slugs(model, state, scratch.born, events, dt), fixed.length
    )
