"""The bulge: the film behind a slug's tail is thicker than in equilibrium, and moves with it."""

import math

from slugsim._jit import inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.slugs.excess import cell_of, take_film
from slugsim._transient.drift_flux.state import Cells, State
from slugsim._transient.records import Record

_TRAIL = 10.0  # a bulge is followed for this many times the length that holds half of it
_DRY = 0.5  # of its equilibrium holdup, under which a film gives nothing to a bulge


@inline
def bulge_within(bulge: float, length: float, distance: float) -> float:
    """The volume by which a film is thicker within a distance of the nose that left it.

    `bulge` is that of an endless bubble, and half of it lies within `length`.
    """
    return bulge * distance / (distance + length)


@step
def steady_bulge(t: rows.Slip, r: Record, u: Record, depth: float, slug: float) -> float:
    """The bulge, over the pipe's area, of a unit whose mean holdup is `depth` above the film."""
    bulge, length = rows.note(t, r, rows.BULGE), rows.note(t, r, rows.BULGE_LENGTH)
    deficit = max(u.slug_holdup - u.film_holdup - depth, 0.0) * slug
    # The bubble's length makes up the slug's liquid and its own bulge, which is a quadratic.
    half = 0.5 * (bulge + deficit - depth * length) / depth
    bubble = half + math.sqrt(half * half + deficit * length / depth)
    return bulge_within(bulge, length, min(bubble, _TRAIL * length))


@step
def slug_of_unit(t: rows.Slip, r: Record, u: Record, depth: float, unit: float) -> float:
    """The slug of a unit with this length, whose mean holdup is `depth` above the film."""
    bulge, length, slug = rows.note(t, r, rows.BULGE), rows.note(t, r, rows.BULGE_LENGTH), 0.0
    for _ in range(8):
        behind = bulge_within(bulge, length, min(unit - slug, _TRAIL * length))
        slug = min(max((depth * unit - behind) / (u.slug_holdup - u.film_holdup), 0.0), unit)
    return slug


@inline
def bulge_of(slug: Record) -> float:
    """The volume of a slug's bulge."""
    return bulge_within(slug.bulge, slug.bulge_length, slug.trail) if slug.trail > 0 else 0.0


@inline
def follow_bulge(
    cells: Cells, state: State, t: rows.Slip, slug: Record, gap: float, travel: float
) -> None:
    """The bulge takes its shape from the local flow.

    A new slug sheds it. After that its far end trades with the film, at the front behind.
    """
    r, m, before = state.lookups[2 * slug.cell], cells.mesh[slug.cell], bulge_of(slug)
    if slug.volume + slug.pool > 0:
        part = travel / (travel + slug.trail + 1e-12)
        slug.bulge += part * (rows.note(t, r, rows.BULGE) * m.area - slug.bulge)
        slug.bulge_length += part * (rows.note(t, r, rows.BULGE_LENGTH) - slug.bulge_length)
        slug.volume += before - bulge_of(slug)
        before = bulge_of(slug)
    i = cell_of(cells.mesh, slug.cell, slug.tail - slug.trail)
    fed = gap > 0 and cells.phases[i].film > _DRY * state.units[i].film_holdup
    trail = slug.trail + travel * (fed or slug.to_shed > 0)
    slug.trail = min(trail, _TRAIL * slug.bulge_length, gap if gap > 0 else trail)
    shed = slug.to_shed if slug.trail < trail else min(bulge_of(slug) - before, slug.to_shed)
    shed = max(min(shed, slug.volume + slug.pool), 0.0)
    slug.volume, slug.to_shed = slug.volume - shed, slug.to_shed - shed
    take_film(cells, i, bulge_of(slug) - before - shed)


@inline
def lay_bulge(cells: Cells, slug: Record) -> None:
    """Add a slug's bulge to the cells behind its tail."""
    i, last = slug.cell, cells.mesh[slug.cell]
    near = min(max(slug.tail - last.start - last.length, 0.0), slug.trail)
    held = bulge_within(slug.bulge, slug.bulge_length, near) if near > 0 else 0.0
    while i >= 0 and near < slug.trail:
        near = min(slug.tail - cells.mesh[i].start, slug.trail)
        whole = bulge_within(slug.bulge, slug.bulge_length, near)
        cells.phases[i].laid += whole - held
        i, held = i - 1, whole
