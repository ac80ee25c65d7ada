"""The weight, friction and inertia of each cell's contents."""

from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Record, Records, index


@inline
def _rise(t: rows.Slip, row: int, faster: int, column: int) -> float:
    return abs(t.notes[faster, column] - t.notes[row, column])


@inline
def _add_slugs(c: Cell, u: Record, r: Record, t: rows.Slip, row: int, faster: int) -> None:
    """Add the forces of the bodies, their fronts, the bulges and the pools to those of the film."""
    p, per_volume = c.phases, c.mesh.per_length * c.mesh.per_area
    cover, fronts = u.cover, u.fronts * c.mesh.per_length
    bulge = max(u.excess - u.in_bodies - u.in_pools, 0.0) * per_volume
    weight = (p.liquid_density - p.gas_density) * GRAVITY * c.mesh.sine
    film = p.gradient - p.gas_density * GRAVITY * c.mesh.sine - max(p.film, 0.0) * weight
    friction = cover * rows.note(t, r, rows.SLUG_FRICTION) - min(cover, 1.0) * film
    friction += fronts * rows.note(t, r, rows.MIXING_LOSS)
    above = max(p.holdup - u.weightless * per_volume, 0.0) - max(p.film, 0.0)
    p.slug_gradient = friction + u.in_bodies * per_volume * weight
    p.gradient += friction + bulge * rows.note(t, r, rows.BULGE_FRICTION) + above * weight
    rise = cover * _rise(t, row, faster, rows.SLUG_FRICTION)
    rise += fronts * _rise(t, row, faster, rows.MIXING_LOSS)
    rise += bulge * _rise(t, row, faster, rows.BULGE_FRICTION)
    p.drag += rise * r.per_speed - min(cover, 1.0) * p.drag
    body = p.gas_density + u.slug_holdup * (p.liquid_density - p.gas_density)
    p.inertia += cover * body - min(cover, 1.0) * p.inertia


@step
def read_forces(cells: Cells, lookups: Records, units: Records, t: rows.Slip, first: int) -> None:
    """Set each cell's pressure gradient, its rise with the flow, and its inertia."""
    for i in range(first, cells.mesh.size):
        c, r = cell_at(cells, i), lookups[2 * i]
        p, slugging, film = c.phases, c.state.slugging, max(c.phases.film, 0.0)
        n, part = rows.node_of(film)
        low = rows.at_node(t.friction, r, slugging, n)
        friction = low + part * (rows.at_node(t.friction, r, slugging, n + 1) - low)
        density = p.gas_density + film * (p.liquid_density - p.gas_density)
        p.gradient, p.slug_gradient = friction + density * GRAVITY * c.mesh.sine, 0.0
        node, branch = index(n + (part > 0.5)), index(slugging)
        row = index(r.r2 if r.by_pressure > 0.5 else r.r0)
        faster = index(r.r3 if r.by_pressure > 0.5 else r.r1)
        p.drag = abs(t.friction[faster, branch, node] - t.friction[row, branch, node]) * r.per_speed
        # The liquid adds to the inertia as far as its flux follows the mixture's. That is at least
        # the cube of the holdup, so a cell that is nearly full has nearly all the liquid's inertia.
        follows = (t.flux[faster, branch, node] - t.flux[row, branch, node]) * r.per_speed
        follows = min(max(follows, film * film * film), film)
        p.inertia = p.gas_density + follows * (p.liquid_density - p.gas_density)
        if units[i].excess > 0:
            _add_slugs(c, units[i], r, t, row, faster)
        # A long step reads the tables at its mean flow.
        p.gradient += p.drag * (c.state.flow - p.read_flow) * c.mesh.per_area


@inline
def resistance(c: Cell, dt: float) -> float:
    """The pressure across half a cell that changes its flow by one unit within the step."""
    return 0.5 * c.mesh.length * (c.phases.inertia / dt + c.phases.drag) * c.mesh.per_area
