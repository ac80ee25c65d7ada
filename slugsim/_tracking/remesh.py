"""Changes to the train itself: cells merge, split and give birth to slugs."""

import math

from slugsim._jit import Array, inline, step
from slugsim._tracking import lookup as look
from slugsim._tracking import state as s
from slugsim._tracking.state import Record, Records, Tables

# Film is split at a node if both parts are this share of a section, and merged below the second.
_SPLIT, _MERGE = 0.5, 0.4
BRIDGED = 0.85  # a film this thick closes the pipe
_OPEN = 0.2  # film is split only if it leaves this much more room for gas than a slug does
_GROWING = 0.1  # a wave needs a film this far from a slug's own towards its body to grow
SPREAD_LIMIT = 4.0  # standard deviations at which random lengths are cut off


@inline
def draw(run: Record, normals: Array, median: float) -> float:
    run.draws += 1
    normal = min(max(normals[run.draws - 1], -SPREAD_LIMIT), SPREAD_LIMIT)
    return median * math.exp(run.inlet_spread * normal)


@inline
def cut_off(
    c: Record, part: Record, head: float, position: float, liquid: float, tank: float
) -> None:
    """`part`, a copy of `c`, takes the stretch downstream of `position` with this much liquid."""
    part.gas = c.gas * (head - position - liquid) / (head - c.tail - c.liquid + tank)
    part.tail, part.liquid, part.slug = position, liquid, 0
    c.gas -= part.gas
    c.liquid -= liquid


@inline
def add_slug(c: Record, film: float, body: float, bulge: float) -> None:
    c.slug, c.film, c.body, c.bulge, c.pickup = 1, film, body, bulge, 0.0
    c.tail_section = c.front_section = c.film_section
    c.tail_slip = 1.0  # a nose, until the next step reads the tables


@inline
def gathers_feed(c: Record, run: Record, head: float) -> bool:
    """Whether the last cell is gathering the feed for the next inlet slug."""
    return run.slugging_inlet and head - c.tail < run.longest_unit


@inline
def _is_dead(c: Record) -> bool:
    return c.slug and c.front <= c.tail


@inline
def _must_merge(a: Record, b: Record, head: float, run: Record, feed: bool) -> bool:
    """Whether cell `b` joins the cell `a` downstream of it, whose own head is `head`."""
    if _is_dead(a):
        return True
    if a.slug:  # the bubble between two slugs has gone
        return b.slug and b.body * (a.tail - b.tail) - b.liquid < 0.01 * run.diameter
    if run.spacing == 0 or (feed and run.slugging_inlet and a.tail < 0):
        return True
    return min(head - a.tail, a.tail - b.front) < _MERGE * run.spacing


@inline
def _merge(a: Record, b: Record, head: float) -> None:
    """`a` takes over `b`. Their liquid and gas add."""
    if a.slug and not _is_dead(a):
        share = b.liquid / (b.liquid + a.body * (a.front - a.tail))
        a.velocity += share * (b.velocity - a.velocity)
        a.body += share * (b.body - a.body)
    else:
        film = a.liquid - a.bulge + b.film * (a.tail - b.front) + b.bulge
        a.film = film / max(head - b.front, 1e-9)
        a.slug, a.body, a.velocity, a.pickup = b.slug, b.body, b.velocity, b.pickup
    a.tail, a.liquid, a.gas = b.tail, a.liquid + b.liquid, a.gas + b.gas
    a.tail_section, a.front_section = b.tail_section, b.front_section
    a.speed, a.tail_slip = b.speed, b.tail_slip
    look.locate_front(a, head)


@inline
def _trails_nose(cells: Records, j: int, run: Record) -> bool:
    """Whether the film of cell `j` starts at a bubble nose, in the pipe or lately gone."""
    if j == 0:
        return run.exit_distance < s.TRAIL * run.diameter
    return cells[j - 1].slug and cells[j - 1].tail_slip > 0


@inline
def _split_node(c: Record, t: Tables, run: Record, head: float, nose: bool, feed: bool) -> float:
    """The node at which the cell's film is to be split, or NaN.

    The film behind a nose stays whole as far as the slope holds, so that it keeps its profile.
    """
    reach = _SPLIT * run.spacing
    if run.spacing == 0 or head - c.front < 2 * reach or (feed and gathers_feed(c, run, head)):
        return math.nan
    if c.film + c.bulge / (head - c.front) > (c.body if c.slug else 1.0) - _OPEN:
        return math.nan
    section = look.section_of(t.nodes, head - reach, c.film_section)
    node = t.trail[section] if nose else t.nodes[section]
    return node if node - c.front >= reach else math.nan


@inline
def _film_left(c: Record, t: Tables, run: Record, span: float, nose: bool) -> float:
    """The film that a new slug would leave in this cell, or NaN if none is born.

    A slug is born where the film bridges the pipe. It is also born where the film cannot stay
    stratified, because it is unstable or runs back, once there is liquid to spare for one.
    Behind a nose, liquid gathers until it makes a slug as long as the length closure's, as at the
    inlet. A fixed section cannot hold a field slug, so it starts a short one.
    """
    zone, at = t.zone[c.film_section], look.velocity_place(run, c.velocity)
    level = look.read(t.slug, zone, at, s.LEVEL)
    if c.liquid >= BRIDGED * span:
        return min(level, 0.5 * c.film)
    depth, spare = look.read(t.slug, zone, at, s.BODY) - level, c.film - level
    seed = t.seed[zone] if nose else min(t.seed[zone], run.short_seed)
    if depth <= 0 or spare * span < depth * seed * run.next_seed:
        return math.nan
    unstable = spare > _GROWING * depth and c.film > look.read(t.slug, zone, at, s.STABLE)
    return level if unstable or c.film_flux < 0 else math.nan


@step
def needs_remesh(cells: Records, t: Tables, run: Record) -> bool:
    """Whether `remesh` would change anything."""
    last, head = run.cells - 1, run.length
    for j in range(run.cells):
        c = cells[j]
        if j < last and _must_merge(c, cells[j + 1], head, run, j + 1 == last):
            return True
        if run.spacing > 0:
            nose = _trails_nose(cells, j, run)
            if not math.isnan(_split_node(c, t, run, head, nose, j == last)):
                return True
            if (
                j < last
                and not c.slug
                and not math.isnan(_film_left(c, t, run, head - c.tail, nose))
            ):
                return True
        head = c.tail
    return False


@step
def remesh(cells: Records, spare: Records, t: Tables, run: Record, normals: Array) -> None:
    """Merge cells into `spare`, then split them back into `cells` and start new slugs."""
    count = 0
    for j in range(run.cells):
        spare[count] = cells[j]
        while count > 0:
            head = look.head_of(spare, count - 1, run)
            if not _must_merge(spare[count - 1], spare[count], head, run, j == run.cells - 1):
                break
            _merge(spare[count - 1], spare[count], head)
            count -= 1
        count += 1
    n, head = 0, run.length
    for j in range(count):
        c, feed = spare[j], j == count - 1
        node = _split_node(c, t, run, head, _trails_nose(cells, n, run), feed)
        while not math.isnan(node):
            cells[n] = c
            part, share = cells[n], (head - node) / (head - c.front)
            part.bulge = c.bulge * min(1.2 * share, 1.0)  # the bulge is highest at the nose
            film = (c.liquid - c.body * (c.front - c.tail) * c.slug - part.bulge) / (head - c.front)
            liquid = max(film, 0.0) * (head - node) + part.bulge
            cut_off(c, part, head, node, liquid, run.tank * feed)
            c.bulge, c.film = 0.0, film
            look.locate_front(part, head)
            look.locate_front(c, node)
            n, head = n + 1, node
            node = _split_node(c, t, run, head, False, feed)
        if run.spacing > 0 and not (c.slug or feed) and run.draws < normals.size:
            level = _film_left(c, t, run, head - c.tail, _trails_nose(cells, n, run))
            if not math.isnan(level):
                at = look.velocity_place(run, c.velocity)
                body = look.read(t.slug, t.zone[c.film_section], at, s.BODY)
                c.velocity = (
                    c.film_flux * (head - c.tail) / c.liquid
                )  # the gas has yet to speed this liquid up
                add_slug(c, level, min(max(body, c.liquid / (head - c.tail) + 0.1), 1.0), 0.0)
                look.locate_front(c, head)
                run.next_seed = draw(run, normals, math.exp(-0.5 * run.inlet_spread**2))
        cells[n] = c
        n, head = n + 1, c.tail
    run.cells = n
