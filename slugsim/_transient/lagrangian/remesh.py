"""Changes to the train itself: slugs die, and cells merge."""

from slugsim._jit import Array, inline, step
from slugsim._transient.lagrangian import lookup as look
from slugsim._transient.lagrangian.cells import Cell, block, cell, move
from slugsim._transient.records import Record
from slugsim._transient.simd import WIDTH, Mask, anywhere
from slugsim._transient.wakes import lognormal

BRIDGED = 0.85  # a film this thick closes the pipe
_SMALLEST_BUBBLE = 0.01  # bores of gas, under which the two slugs around a bubble merge


@inline
def draw(run: Record, normals: Array, median: float) -> float:
    run.draws += 1
    return median * lognormal(normals[run.draws - 1], run.inlet_spread)


@inline
def gathers_feed(c: Cell, run: Record, head: float) -> bool:
    """Whether the last cell is gathering the feed for the next inlet slug."""
    return head - c.tail < run.longest_unit


@inline
def _must_merge(a: Cell, b: Cell, b_has_slug: Mask, run: Record) -> Mask:
    """Whether `b` joins `a` downstream of it: the slug between them has died, or the bubble."""
    no_bubble = b.body * (a.tail - b.tail) - b.liquid < _SMALLEST_BUBBLE * run.diameter
    return (a.front <= a.tail) | (b_has_slug & no_bubble)


@inline
def _merge(a: Cell, b: Cell, head: float) -> None:
    """Merge cell `b` into cell `a`, adding their liquid and their gas."""
    if a.front > a.tail:
        share = b.liquid / (b.liquid + a.body * (a.front - a.tail))
        a.velocity += share * (b.velocity - a.velocity)
        a.body += share * (b.body - a.body)
    else:
        film = a.liquid - a.bulge + b.film * (a.tail - b.front) + b.bulge
        a.film = film / max(head - b.front, 1e-9)
        a.body, a.velocity, a.pickup = b.body, b.velocity, b.pickup
    a.tail, a.liquid, a.gas, a.speed = b.tail, a.liquid + b.liquid, a.gas + b.gas, b.speed


@inline
def first_to_merge(cells: Array, run: Record) -> int:
    """The index from which to look for cells to merge, or the number of cells if none must."""
    last = run.cells - 1
    for j in range(1, run.cells, WIDTH):
        a, b = block(cells, j - 1), block(cells, j)
        if anywhere((b.number <= last) & _must_merge(a, b, b.number < last, run)):
            return j
    return run.cells


@step
def merge_cells(cells: Array, run: Record, start: int) -> None:
    """Join each cell from `start` on whose slug has died, or whose bubble has gone."""
    count = start
    for j in range(start, run.cells):
        slug = j < run.cells - 1
        if count < j:
            move(cells, j, count, 1)
        while count > 0 and _must_merge(cell(cells, count - 1), cell(cells, count), slug, run):
            count -= 1
            a, head = cell(cells, count), look.head_of(cells, count)
            _merge(a, cell(cells, count + 1), head)
            if slug:
                look.locate_front(a, head)
            else:
                look.level_feed(a, head)
        count += 1
    run.cells = count
