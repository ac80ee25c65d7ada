"""Slugs, tracked one by one over the grid. They are listed from the outlet back.

A slug's tail is a bubble's nose. It moves at the local velocity closure's speed, and faster in the
wake of a short slug, which then hands its liquid to the one behind. A slug's length tends to the
local unit's share of the pipe that it claims. It is born where slug flow starts, and it slumps and
dies where that ends. Slugs take their liquid from the grid's holdup, and do not act on it.
"""

import math

from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Record, Records
from slugsim._transient.wakes import lognormal, wake_at

_SETTLING = 5.0  # own lengths over which a slug adapts to the local unit
_SHEDDING, _SLUMPING = 0.15, 0.3  # of Vt and of √(gD): how fast it shortens with no slug flow
_PATIENCE = 6.0  # units that may pass a place with no slug before slugs are born there
_MOST_STEPS = 16  # of the grid in one of the slugs
_LONGEST = 3.0  # local mean slugs, past which a slug does not grow


@step
def read_units(cells: Records, reads: Records, t: s.Slip, run: Record) -> None:
    """The steady slug unit at each cell's holdup and flow. Its `share` is 0 without slugs."""
    for i in range(cells.size):
        c, r = cells[i], reads[2 * i]
        n, part = rows.node_of(c.holdup)
        c.share, c.nose = 0.0, 1.2 * max(c.flow, 0.0) / c.area
        if not c.slugging or c.has_pig:
            continue
        low = rows.at_node(t.slug, r, n, s.SHARE)
        share = low + part * (rows.at_node(t.slug, r, n + 1, s.SHARE) - low)
        if share < 1e-3:
            continue
        # The rest comes from the rows with slugs, as lengths that stay finite where slugs end.
        total = nose = body = slug = bulge = 0.0
        for row, weight in ((r.r0, r.w0), (r.r1, r.w1), (r.r2, r.w2), (r.r3, r.w3)):
            for node, along in ((n, 1 - part), (n + 1, part)):
                unit = t.slug[row, node]
                w = weight * along * (unit[s.SHARE] > 0)
                total, nose, body = total + w, nose + w * unit[s.NOSE], body + w * unit[s.BODY]
                slug, bulge = slug + w * unit[s.LENGTH], bulge + w * unit[s.BULGE]
        c.share, c.nose, c.body = min(share, 0.98), nose / total, body / total
        c.unit, c.bulge = slug / (total * c.share), bulge / total
    c = cells[0]
    if c.share > 0 and run.inlet_slug > 0:
        c.unit = run.inlet_slug / c.share
    elif c.share > 0 and run.inlet_frequency > 0:
        c.unit = c.nose / run.inlet_frequency


@inline
def _log_fronts(
    slug: Record, speed: float, cells: Records, t: s.Tables, run: Record, events: Array, dt: float
) -> None:
    """Those that the slug's front has passed in the step that ends at `run.time`."""
    front = slug.tail + slug.length
    for probe in range(t.probes.size):
        x = t.probes[probe]
        if slug.reach <= x < front and run.events < events.shape[0] and speed > 0:
            row, c = events[run.events], cells[t.probe_cells[probe]]
            row[0], row[1] = probe, run.time - min((front - x) / speed, dt)
            row[2], row[3], row[4], row[5] = speed, slug.length, slug.body, cells[slug.cell].bulge
            # A unit loses its pressure across its slug, and none along its bubble.
            bubble = slug.length * (1 / c.share - 1) if c.share > 0 else 0.0
            row[6] = c.gradient * min(bubble, _LONGEST * c.unit, run.length - x)
            run.events += 1
    slug.reach = max(slug.reach, front)


@step
def move_slugs(
    slugs: Records, cells: Records, t: s.Tables, run: Record, events: Array, dt: float
) -> None:
    """Move each slug, and log those that pass a probe."""
    gained = claimed = 0.0  # from the slug ahead
    for k in range(run.slugs):
        slug, c = slugs[k], cells[slugs[k].cell]
        travel, lost, given = c.nose * dt, 0.0, 0.0
        if c.share > 0 and slug.tail > slug.origin and slug.tail + slug.length < run.length:
            wake = wake_at(t.wake, c.zone, slug.length / c.diameter)
            lost = min(wake * travel, slug.length + gained)
            given = (slug.claim + claimed) * lost / (slug.length + gained)
        slug.tail += travel + lost
        slug.length += gained - lost
        slug.claim += claimed - given
        gained, claimed = lost, given
        if c.share == 0:
            slug.length -= max(_SHEDDING * travel, _SLUMPING * c.scale * dt)
        elif slug.length > 0:
            goal = min(slug.claim, max(slug.length / c.share, _LONGEST * c.unit)) * c.share
            part = travel / (travel + _SETTLING * slug.length)
            slug.length += part * (goal - slug.length)
            slug.body += part * (c.body - slug.body)
        if slug.length > 0:
            _log_fronts(slug, (travel + lost) / dt, cells, t, run, events, dt)
        while slug.cell + 1 < cells.size and slug.tail >= cells[slug.cell + 1].start:
            slug.cell += 1
            d = cells[slug.cell]
            if d.share > 0 and c.share > 0:  # a unit stretches with the flow
                slug.claim *= min(max(d.nose / c.nose, 0.5), 2.0)
            c, d.clock = d, 0.0
        # A slug stands for no more pipe than its length is the local share of.
        c.idle, c.seen = 0.0, max(min(slug.claim, slug.length / max(c.share, 1e-9)), c.seen)


@inline
def _draw(run: Record, normals: Array) -> float:
    """A factor on a unit's length, whose mean is 1."""
    run.draws += 1
    return lognormal(normals[run.draws % normals.size], run.spread) * math.exp(-0.5 * run.spread**2)


@inline
def _add(born: Records, count: int, c: Record, i: int, tail: float, unit: float) -> Record:
    slug = born[count]
    slug.tail, slug.length, slug.claim, slug.body = tail, c.share * unit, unit, c.body
    slug.cell, slug.origin, slug.reach = i, c.start, c.start
    return slug


@step
def initiate_slugs(
    born: Records,
    cells: Records,
    t: s.Tables,
    run: Record,
    normals: Array,
    events: Array,
    dt: float,
) -> int:
    """Where slug flow starts, a slug enters after each bubble. A stretch that has long had none
    fills with them. Returns how many there are."""
    count, gathered, first = 0, 0.0, cells.size - 1
    for i in range(cells.size - 1, -1, -1):
        c = cells[i]
        if c.share == 0:
            c.idle = c.clock = c.seen = gathered = 0.0
            first = i - 1
            continue
        c.idle += c.nose * dt
        c.seen *= 1 - min(0.02 * c.nose * dt / max(c.seen, 1e-9), 1.0)
        waiting = c.idle > _PATIENCE * max(c.unit, c.seen)
        gathered, first = (gathered + c.length / c.unit, first) if waiting else (0.0, i - 1)
        while gathered >= c.factor and count < born.size:
            gathered -= c.factor
            slug = _add(born, count, c, i, c.start + gathered * c.unit, c.factor * c.unit)
            slug.origin, slug.reach = 0.0, slug.tail + slug.length
            slug.length *= 1.0 if run.elapsed == dt else 0.3  # it has yet to gather its liquid
            for passed in range(i, first + 1):
                cells[passed].idle = 0.0
            count, first, c.factor = count + 1, i, _draw(run, normals)
        if i == 0 or cells[i - 1].share == 0:
            c.clock += c.nose * dt
            while c.clock > (1 - c.share) * c.factor * c.unit and count < born.size:
                c.clock -= c.factor * c.unit
                slug = _add(born, count, c, i, c.start + c.clock, c.factor * c.unit)
                _log_fronts(slug, c.nose, cells, t, run, events, dt)
                count, c.factor = count + 1, _draw(run, normals)
    return count


@step
def join_slugs(slugs: Records, born: Records, count: int, spare: Records, run: Record) -> None:
    """Put new slugs in their places. Drop the dead and the gone, and merge those that touch."""
    old = new = kept = 0
    while old < run.slugs or new < count:
        if new == count or (old < run.slugs and slugs[old].tail >= born[new].tail):
            slug, old = slugs[old], old + 1
        else:
            slug, new = born[new], new + 1
        if slug.length <= 1e-9 or slug.tail >= run.length:
            continue
        ahead = spare[max(kept - 1, 0)]
        gap = ahead.tail - slug.tail if kept and ahead.tail > ahead.origin else math.inf
        if gap < slug.length < min(2 * gap, 3 * ahead.length):  # it has no room to grow
            slug.length = 0.98 * gap
        if gap < slug.length:
            length = max(slug.length, ahead.length + max(gap, 0.0))
            if slug.length > ahead.length:
                ahead.body = slug.body
            ahead.length, ahead.claim = length, ahead.claim + slug.claim
            ahead.tail, ahead.cell = min(slug.tail, ahead.tail), min(slug.cell, ahead.cell)
        elif kept < spare.size:
            spare[kept] = slug
            kept += 1
    for k in range(kept):
        slugs[k] = spare[k]
    run.slugs = kept


@inline
def advance_slugs(
    trains: Records,
    cells: Records,
    reads: Records,
    slip: s.Slip,
    t: s.Tables,
    run: Record,
    normals: Array,
    events: Array,
) -> None:
    """Catch up with the grid. Where slugs far outnumber cells, that is done every few steps."""
    run.waited, run.skipped = run.waited + run.step, run.skipped + 1
    if run.skipped < min(2 + 2 * run.slugs // cells.size, _MOST_STEPS) and run.time < run.end:
        return
    dt, run.waited, run.skipped = run.waited, 0.0, 0
    run.elapsed += dt
    read_units(cells, reads, slip, run)
    move_slugs(trains[0], cells, t, run, events, dt)
    count = initiate_slugs(trains[1], cells, t, run, normals, events, dt)
    join_slugs(trains[0], trains[1], count, trains[2], run)
