"""Reading the tables, and the small relations between a cell's fields."""

import math

from slugsim._jit import Array, inline
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.cells import Cell, cell
from slugsim._transient.lagrangian.state import Tables
from slugsim._transient.records import Record
from slugsim._transient.simd import Lanes, Mask, floor, maximum, minimum, pair, size, sqrt

Place = Lanes  # a row of a table, plus the share of the way to the next
Pair = tuple[Lanes, Lanes]  # a column of a table, and the next
MARGIN = 0.03  # the least step in holdup between a slug and its film
_ROW_HOLDUP = s.HOLDUP_EDGE / (s.HOLDUPS - 1) ** 2
_NEAR_OUTLET = 1e-3  # bores from the outlet, within which a front has reached it despite rounding
_MOST_BULGE = 0.9  # of the last cell's liquid that lies in its thick part, so a film remains


@inline
def _place(position: Lanes, count: int) -> Place:
    return minimum(maximum(0.0, position), count - 1.000001)  # NaN reads row 0


@inline
def _parts(place: Place) -> Pair:
    row = floor(place)
    return row, place - row


@inline
def velocity_place(run: Record, velocity: Lanes) -> Place:
    """The place of a velocity in the tables, whose rows are even in U/(|U| + scale)."""
    squeezed, middle = velocity / (size(velocity) + run.velocity_scale), 0.5 * (s.VELOCITIES - 1)
    return _place(squeezed * (middle / s.VELOCITY_EDGE) + middle, s.VELOCITIES)


@inline
def distance_place(run: Record, distance: Lanes) -> Place:
    """The place in the tables of a distance behind the nose. Rows are even in √(z/(z + scale))."""
    distance = maximum(distance, 0.0)
    squeezed = sqrt(distance / (distance + s.DISTANCE_SCALE * run.diameter))
    return _place(squeezed * (s.DISTANCES - 1), s.DISTANCES)


@inline
def holdup_place(holdup: Lanes) -> Place:
    """The place of a holdup in the tables, whose rows are even in √H."""
    return _place(sqrt(maximum(holdup, 0.0) / s.HOLDUP_EDGE) * (s.HOLDUPS - 1), s.HOLDUPS)


@inline
def section_at(t: Tables, run: Record, position: Lanes) -> tuple[Lanes, Lanes]:
    """The zone and the height of a position."""
    row = floor(_place(position * run.sections_per_metre + 1, s.SECTIONS + 2)) * s.SECTION_COLUMNS
    datum, sine = pair(t.sections, row, s.DATUM)
    return pair(t.sections, row, s.ZONE)[0], datum + sine * position


@inline
def _blend(low: Pair, high: Pair, part: Lanes) -> Pair:
    return low[0] + part * (high[0] - low[0]), low[1] + part * (high[1] - low[1])


@inline
def read_slug(t: Tables, zone: Lanes, at: Place, column: int) -> Pair:
    row, part = _parts(at)
    index = (zone * s.VELOCITIES + row) * s.SLUG_COLUMNS
    return _blend(pair(t.slug, index, column), pair(t.slug, index, column + s.SLUG_COLUMNS), part)


@inline
def read_film(t: Tables, zone: Lanes, at: Place, along: Place) -> tuple[Pair, Pair]:
    """Read the film table, as two pairs.

    The first is the liquid flux and the gradient. The second is the flux's slope in holdup, and the
    gradient's rise over a row.
    """
    (row, part), (thin, thicker) = _parts(at), _parts(along)
    index = ((zone * s.VELOCITIES + row) * s.HOLDUPS + thin) * s.FILM_COLUMNS
    faster = s.HOLDUPS * s.FILM_COLUMNS
    slow, fast = pair(t.film, index, s.FILM_COLUMNS), pair(t.film, index, faster + s.FILM_COLUMNS)
    low = _blend(pair(t.film, index, 0), pair(t.film, index, faster), part)
    high = _blend(slow, fast, part)
    slope = (high[0] - low[0]) / ((2 * thin + 1) * _ROW_HOLDUP)
    return _blend(low, high, thicker), (slope, fast[1] - slow[1])


@inline
def read_bulge(t: Tables, zone: Lanes, at: Place, along: Place) -> Pair:
    """The bulge's volume and mixing loss, to a distance behind the nose."""
    (row, part), (distance, beyond) = _parts(at), _parts(along)
    index = ((zone * s.VELOCITIES + row) * s.DISTANCES + distance) * s.BULGE_COLUMNS
    faster, further = s.DISTANCES * s.BULGE_COLUMNS, s.BULGE_COLUMNS
    near = _blend(pair(t.bulge, index, 0), pair(t.bulge, index, faster), part)
    far = _blend(pair(t.bulge, index, further), pair(t.bulge, index, faster + further), part)
    return _blend(near, far, beyond)


@inline
def bulge_within(t: Tables, run: Record, zone: float, at: Place, distance: float) -> float:
    """The bulge's volume to this distance behind the nose."""
    return read_bulge(t, zone, at, distance_place(run, distance))[0]


@inline
def density_at(run: Record, pressure: float) -> float:
    """The density of the gas, from its equation of state p = ρ (linear + square ρ)."""
    root = math.sqrt(max(run.eos_linear**2 + 4 * run.eos_square * pressure, 0.0))
    return 2 * pressure / (run.eos_linear + root)


@inline
def head_of(cells: Array, j: int) -> float:
    """The downstream border of cell `j`."""
    return cell(cells, j - 1).tail


@inline
def at_outlet(c: Cell, run: Record) -> Mask:
    """Whether the cell's slug is leaving the pipe."""
    return c.front >= run.length - _NEAR_OUTLET * run.diameter


@inline
def locate_front(c: Cell, head: Lanes) -> None:
    """Share a cell between film and slug so that they hold its liquid.

    The front may land past either border; the cell then merges or empties into the outlet.
    """
    body = c.body
    film = minimum(maximum(c.film, 0.0), body - MARGIN)
    deficit = body * (head - c.tail) - c.liquid
    bulge = minimum(c.bulge, 30 * maximum(deficit, 0.0))
    c.film, c.bulge, c.front = film, bulge, head - (deficit + bulge) / (body - film)


@inline
def level_feed(c: Cell, head: float) -> None:
    """Spread the last cell's liquid as a film."""
    c.bulge = min(c.bulge, _MOST_BULGE * max(c.liquid, 0.0))
    c.film = min(max((c.liquid - c.bulge) / (head - c.tail), 0.0), s.HOLDUP_EDGE)
    c.front = c.tail
