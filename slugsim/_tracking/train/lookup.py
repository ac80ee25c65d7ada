"""Reading the tables, and the small relations between a cell's fields."""

import math
from typing import Any

from slugsim._jit import Array, inline
from slugsim._tracking.records import Record
from slugsim._tracking.train import state as s

Place = tuple[int, float]  # a row of a table, and the share of the way to the next
MARGIN = 0.03  # the least step in holdup between a slug and its film


@inline
def _place(position: float, count: int) -> Place:
    position = min(position, count - 1.000001) if position > 0 else 0.0  # NaN reads row 0
    row = int(position)
    return row, position - row


@inline
def velocity_place(run: Record, velocity: float) -> Place:
    """Rows are even in U/(|U| + scale)."""
    squeezed = velocity / (abs(velocity) + run.velocity_scale)
    return _place((squeezed / s.VELOCITY_EDGE + 1) * (0.5 * (s.VELOCITIES - 1)), s.VELOCITIES)


@inline
def distance_place(run: Record, distance: float) -> Place:
    """Rows are even in √(z/(z + scale))."""
    distance = max(distance, 0.0)
    squeezed = math.sqrt(distance / (distance + s.DISTANCE_SCALE * run.diameter))
    return _place(squeezed * (s.DISTANCES - 1), s.DISTANCES)


@inline
def holdup_place(holdup: float) -> Place:
    """Rows are even in √H."""
    return _place(math.sqrt(max(holdup, 0.0) / s.HOLDUP_EDGE) * (s.HOLDUPS - 1), s.HOLDUPS)


@inline
def read(table: Array, zone: int, at: Place, column: int) -> float:
    """A value of the slug table."""
    low = table[zone, at[0], column]
    return low + at[1] * (table[zone, at[0] + 1, column] - low)


@inline
def read_row(table: Array, zone: int, at: Place, row: int, column: int) -> float:
    """A value of the film or bulge table, on one row of its second axis."""
    low = table[zone, at[0], row, column]
    return low + at[1] * (table[zone, at[0] + 1, row, column] - low)


@inline
def read_both(table: Array, zone: int, at: Place, along: Place, column: int) -> float:
    """A value of the film or bulge table."""
    low = read_row(table, zone, at, along[0], column)
    return low + along[1] * (read_row(table, zone, at, along[0] + 1, column) - low)


@inline
def section_of(nodes: Array, position: float, hint: int) -> int:
    """The section that holds a position, found by walking from a nearby one."""
    while hint < nodes.size - 2 and position >= nodes[hint + 1]:
        hint += 1
    while hint > 0 and position < nodes[hint]:
        hint -= 1
    return hint


@inline
def density_at(run: Record, pressure: float) -> float:
    """Of the gas, whose pressure is ρ (linear + square ρ)."""
    root = math.sqrt(max(run.eos_linear**2 + 4 * run.eos_square * pressure, 0.0))
    return 2 * pressure / (run.eos_linear + root)


@inline
def head_of(cells: Any, j: int, run: Record) -> float:
    """The downstream border of cell `j`."""
    return cells[j - 1].tail if j > 0 else run.length


@inline
def locate_front(c: Record, head: float) -> None:
    """Share the cell between film and slug so that they hold its liquid.

    The front may land past either border; the cell then merges or empties into the outlet.
    """
    span = head - c.tail
    if c.slug:
        c.film = min(max(c.film, 0.0), c.body - MARGIN)
        deficit = c.body * span - c.liquid
        c.bulge = min(c.bulge, 30 * max(deficit, 0.0))
        c.front = head - (deficit + c.bulge) / (c.body - c.film)
    else:
        c.bulge = min(c.bulge, 0.9 * max(c.liquid, 0.0))
        c.film = min(max((c.liquid - c.bulge) / span, 0.0), s.HOLDUP_EDGE)
        c.front = c.tail
