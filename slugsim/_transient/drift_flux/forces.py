"""The weight, friction and inertia of each cell's contents."""

from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Records, index


@step
def read_forces(cells: Cells, lookups: Records, units: Records, t: rows.Slip) -> None:
    """Set each cell's pressure gradient, its rise with the flow, and its inertia."""
    for i in range(cells.mesh.size):
        c, r, u = cell_at(cells, i), lookups[2 * i], units[i]
        p, slugging, film = c.phases, c.state.slugging, max(c.phases.film, 0.0)
        n, part = rows.node_of(film)
        low = rows.at_node(t.friction, r, slugging, n)
        friction = level = low + part * (rows.at_node(t.friction, r, slugging, n + 1) - low)
        node, branch = index(n + (part > 0.5)), index(slugging)
        row = index(r.r2 if r.by_pressure > 0.5 else r.r0)
        faster = index(r.r3 if r.by_pressure > 0.5 else r.r1)
        drag = abs(t.friction[faster, branch, node] - t.friction[row, branch, node])
        # The liquid adds to the inertia as far as its flux follows the mixture's. That is at least
        # the cube of the holdup, so a cell that is nearly full has nearly all the liquid's inertia.
        follows = (t.flux[faster, branch, node] - t.flux[row, branch, node]) * r.per_speed
        follows = min(max(follows, film * film * film), film)
        per_volume = c.mesh.per_length * c.mesh.per_area
        bulge = (u.excess - u.in_bodies - u.in_pools) * per_volume
        if bulge > 0:
            friction += bulge * rows.note(t, r, rows.BULGE_FRICTION)
            rise = t.notes[faster, rows.BULGE_FRICTION] - t.notes[row, rows.BULGE_FRICTION]
            drag += bulge * abs(rise)
        cover, in_film = min(u.cover, 1.0), friction
        if cover > 0:
            in_slugs = t.notes[faster, rows.SLUG_FRICTION] - t.notes[row, rows.SLUG_FRICTION]
            friction += cover * (rows.note(t, r, rows.SLUG_FRICTION) - level)
            drag += cover * (abs(in_slugs) - drag)
            follows += cover * (u.slug_holdup - follows)
        if u.fronts > 0:
            fronts = u.fronts * c.mesh.per_length
            friction += fronts * rows.note(t, r, rows.MIXING_LOSS)
            drag += fronts * abs(t.notes[faster, rows.MIXING_LOSS] - t.notes[row, rows.MIXING_LOSS])
        moving = max(p.holdup - u.weightless * per_volume, 0.0)
        density = p.gas_density + moving * (p.liquid_density - p.gas_density)
        p.gradient, p.drag = friction + density * GRAVITY * c.mesh.sine, drag * r.per_speed
        bodies = u.in_bodies * per_volume
        weight = bodies * (p.liquid_density - p.gas_density) * GRAVITY * c.mesh.sine
        p.slug_gradient = friction - in_film + weight
        p.inertia = p.gas_density + follows * (p.liquid_density - p.gas_density)


@inline
def resistance(c: Cell, dt: float) -> float:
    """The pressure across half a cell that changes its flow by one unit within the step."""
    return 0.5 * c.mesh.length * (c.phases.inertia / dt + c.phases.drag) * c.mesh.per_area
