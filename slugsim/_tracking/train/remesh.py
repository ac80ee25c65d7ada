"""Changes to the train itself: slugs die, and cells merge."""

from slugsim._jit import Array, inline, step
from slugsim._tracking.records import Record, Records
from slugsim._tracking.train import lookup as look
from slugsim._tracking.wakes import lognormal

BRIDGED = 0.85  # a film this thick closes the pipe


@inline
def draw(run: Record, normals: Array, median: float) -> float:
    run.draws += 1
    return median * lognormal(normals[run.draws - 1], run.inlet_spread)


@inline
def cut_off(c: Record, part: Record, head: float, position: float, liquid: float) -> None:
    """`part`, a copy of `c`, takes the stretch downstream of `position` with this much liquid."""
    part.gas = c.gas * (head - position - liquid) / (head - c.tail - c.liquid)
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
    return head - c.tail < run.longest_unit


@inline
def _is_dead(c: Record) -> bool:
    return c.slug and c.front <= c.tail


@inline
def _must_merge(a: Record, b: Record, run: Record) -> bool:
    """Whether cell `b` joins the cell `a` downstream of it."""
    if _is_dead(a) or not a.slug:
        return True
    return b.slug and b.body * (a.tail - b.tail) - b.liquid < 0.01 * run.diameter  # no bubble left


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


@step
def merge_cells(cells: Records, run: Record) -> bool:
    """Join each cell whose slug has died, or whose bubble has gone. True if there was one."""
    count = 1
    for j in range(1, run.cells):
        if count < j:
            cells[count] = cells[j]
        while count > 0 and _must_merge(cells[count - 1], cells[count], run):
            _merge(cells[count - 1], cells[count], look.head_of(cells, count - 1, run))
            count -= 1
        count += 1
    merged, run.cells = count < run.cells, count
    return merged
