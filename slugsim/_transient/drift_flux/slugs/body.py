"""A slug's body: the liquid that it gains and loses, its holdup, and the place of its front."""

from slugsim._jit import inline
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.slugs.excess import (
    BRIDGED,
    cell_of,
    cell_step,
    overlap,
    take_film,
)
from slugsim._transient.drift_flux.state import Cells
from slugsim._transient.records import Record, Records

_IN_SLUGS = 0.25  # of the way from the film's holdup to a slug's; less than that is swept up
_SWEPT = 0.02  # of that way, within which a film is the one that slugs leave
_DEEPEST_POOL = 0.9  # of the way to a slug's holdup, which keeps the speed of a front finite


@inline
def take_pool(slug: Record, u: Record) -> None:
    """Give a cell's pool to a slug that has reached it."""
    if u.pool > 0:
        slug.from_inlet = False
        slug.pool, slug.pool_end, u.pool = slug.pool + u.pool, max(slug.pool_end, u.pool_end), 0.0


@inline
def _runs_ahead(cells: Cells, u: Record, i: int) -> bool:
    """Whether a cell is in a mean slug flow, which moves as fast as a slug and is not overtaken."""
    over = cells.phases[i].film - u.film_holdup
    return cells.state[i].slugging and over > _IN_SLUGS * (u.slug_holdup - u.film_holdup)


@inline
def sweep_film(cells: Cells, units: Records, slug: Record, travel: float, unit: float) -> None:
    """The film under a slug becomes that which it will leave, and pools there become its own.

    The cell at its front gets there as the front does. Where that holds several slugs, each sweeps
    no more than its own `unit`, which reaches to the tail ahead.
    """
    for i in range(slug.cell, cells.mesh.size):
        m, u = cells.mesh[i], units[i]
        if m.start >= slug.front:
            break
        ahead, part = m.start + m.length - slug.front, 1.0
        if i > slug.cell:
            take_pool(slug, u)
        if ahead > 0:
            part = min(min(travel, unit) / max(ahead, m.length - unit), 1.0)
            part *= not _runs_ahead(cells, u, i)
        if i > slug.cell or ahead > 0:
            taken = max(part * (cells.phases[i].film - u.film_holdup) * m.volume, -slug.volume)
            take_film(cells, i, taken)
            slug.volume += taken
        if cells.phases[i].film - u.film_holdup < _SWEPT * (u.slug_holdup - u.film_holdup):
            cells.state[i].slugging = rows.SLUGGING  # a level film between slugs moves with them


@inline
def sweep_pool(slug: Record, height: float, travel: float) -> None:
    """A front runs over a pool at rest, at the speed that conserves the liquid."""
    depth = slug.pool / max(slug.pool_end - slug.front, 1e-9)
    swept = depth * max(travel, 0.0) / (1 - min(depth / height, _DEEPEST_POOL))
    swept = min(max(swept, -slug.volume), slug.pool)
    slug.volume, slug.pool = slug.volume + swept, slug.pool - swept


@inline
def swell_body(cells: Cells, slug: Record, dt: float) -> None:
    """The gas in a body takes its share of what expands, is released or is added in its cells."""
    gained = size = 0.0
    for i in range(max(slug.cell, 1), cells.mesh.size):
        m, p = cells.mesh[i], cells.phases[i]
        if m.start >= slug.front:
            break
        part = overlap(m, slug.tail, slug.front) * m.per_length
        gas = cells.state[i].flow - cells.state[i - 1].flow - cells.work[i].fed_liquid
        gained += gas * dt * min(part * (1 - slug.holdup) / max(1 - p.holdup, 1e-9), 1.0)
        size += part * m.volume
    if size > 0:
        slug.holdup = min(slug.holdup * size / max(size + gained, 0.5 * size), 1.0)


@inline
def renew_body(cells: Cells, units: Records, slug: Record, travel: float) -> None:
    """A body tends to the closure's holdup at its front, as fast as its tail sheds liquid."""
    mixture = cells.state[slug.cell].flow * cells.mesh[slug.cell].per_area
    shed = travel * max(1 - mixture / slug.speed, 0.0)
    goal = units[cell_of(cells.mesh, slug.cell, slug.front)].slug_holdup
    slug.holdup += (goal - slug.holdup) * shed / (shed + slug.front - slug.tail + 1e-12)


@inline
def lay_body(cells: Cells, units: Records, slug: Record) -> None:
    """Fill the pipe from the tail on.

    What reaches the outlet, a pig or a full pipe is given up.
    """
    left, x, height = slug.volume, slug.tail, 0.0
    kept = max(1 - slug.to_shed / max(slug.volume + slug.pool, 1e-300), 0.0)  # the rest is bulge
    for i in range(slug.cell, cells.mesh.size):
        m, u = cells.mesh[i], units[i]
        height = slug.holdup - max(cells.phases[i].film, 0.0)
        if cells.phases[i].film > BRIDGED * slug.holdup or cells.state[i].has_pig:
            take_film(cells, i, -left - slug.pool)
            slug.front, slug.volume, slug.pool = x, slug.volume - left, 0.0
            return
        span = min(max(m.start + m.length - x, 0.0), left * m.per_area / height)
        put = span * height * m.area
        cells.phases[i].laid += put
        x, left = x + span, left - put
        ends = left <= 1e-12 * slug.volume
        if cell_step(cells, i):
            u.in_bodies, u.fronts = u.in_bodies + put, u.fronts + ends
            u.cover += kept * span * m.per_length * slug.holdup / u.slug_holdup
        if ends:
            slug.front = x
            return
    slug.front = x + left * cells.mesh[cells.mesh.size - 1].per_area / height
    slug.volume, slug.pool, slug.to_shed = max(slug.volume - left, 0.0), 0.0, 0.0
