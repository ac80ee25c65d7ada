"""The liquid's part of the flow through each face."""

import math

from slugsim._flow.layers import flat_layer
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.state import Cell, Cells, cell_at
from slugsim._transient.records import Record, Records

_FLAT = 0.003  # a surface's slope is left out under this share of what else drives the layer
_LAYER_FRICTION = 0.006  # the Fanning factor in the levelling of a pool, which sets only its speed
_HYDRAULIC_DEPTHS = 1.6  # a shallow layer's hydraulic diameter is taken as this many depths
_LAMINAR = 16.0  # the Fanning factor times the Reynolds number in laminar flow
_NARROWEST = 0.2  # of the bore: the least width of a surface, so a full or dry cell still has one


@step
def _godunov(table: Array, r: Record, branch: int, left: float, right: float, own: float) -> float:
    """Godunov's flux: the least between two holdups if they rise, and the most if they fall."""
    way = 1.0 if left <= right else -1.0
    best = min(way * own, way * rows.read(table, r, branch, right))
    for n in range(rows.node_of(min(left, right))[0] + 1, rows.node_of(max(left, right))[0] + 1):
        best = min(best, way * rows.at_node(table, r, branch, n))
    return way * best


@inline
def _joint_side(
    table: Array, c: Cell, r: Record, holdup: float, own: float, way: float, flows: Array
) -> None:
    """Fill `flows` with what a cell passes for each holdup at the joint. `way` is 1 before it."""
    below, best = rows.node_of(holdup)[0], way * own
    for n in range(below, -1, -1):
        best = max(best, way * rows.at_node(table, r, c.state.slugging, n))
        flows[n] = way * best * c.mesh.area
    best = way * own
    for n in range(below + 1, rows.HOLDUPS):
        best = min(best, way * rows.at_node(table, r, c.state.slugging, n))
        flows[n] = way * best * c.mesh.area


@step
def _across_joint(
    table: Array, c: Cell, r: Record, d: Cell, back: Record, own: float, work: Array
) -> float:
    """Where two pipes meet, the holdup at the face is the one at which both pass the same flow.

    What the first can give falls as that holdup rises, and what the second can take rises.
    """
    behind = d.phases.holdup_behind
    _joint_side(table, c, r, c.phases.holdup_ahead, own, 1.0, work[0])
    _joint_side(
        table, d, back, behind, rows.read(table, back, d.state.slugging, behind), -1.0, work[1]
    )
    n = 1
    while n < rows.HOLDUPS - 1 and work[0, n] > work[1, n]:
        n += 1
    before, after = work[0, n - 1] - work[1, n - 1], work[0, n] - work[1, n]
    part = min(max(before / (before - after), 0.0), 1.0) if before > after else 0.0
    return work[0, n - 1] + part * (work[0, n] - work[0, n - 1])


@step
def liquid_flows(
    cells: Cells, lookups: Records, t: rows.Slip, choked: bool, work: Array, first: int
) -> None:
    """Set each face's liquid flow by the tables, and move each cell to the branch of its flux."""
    last = cells.mesh.size - 1
    for i in range(first, last + 1):
        c, r = cell_at(cells, i), lookups[2 * i]
        x, holdup = c.state, c.phases.holdup_ahead
        own = rows.read(t.flux, r, x.slugging, holdup)
        if r.monotone:
            x.liquid_flow = own * c.mesh.area
        elif c.mesh.joint:
            d = cell_at(cells, i + 1)
            x.liquid_flow = _across_joint(t.flux, c, r, d, lookups[2 * i + 1], own, work)
        else:  # the outlet is open, and gives no liquid back
            right = cells.phases[i + 1].holdup_behind if i < last else 0.0
            x.liquid_flow = _godunov(t.flux, r, x.slugging, holdup, right, own) * c.mesh.area
        x.slugging = (own if x.flow >= 0 else -own) > rows.note(t, r, rows.ONSET)
    if choked:  # both phases pass a choke the same way
        x = cells.state[last]
        x.liquid_flow = min(x.liquid_flow, max(x.flow, 0.0))


@inline
def _levelling(c: Cell, d: Cell, fall: float) -> float:
    """The flow for each metre by which the surface of `c` stands over that of `d`."""
    high, low = (c, d) if fall > 0 else (d, c)
    p, m, n = c.phases, c.mesh, d.mesh
    span, cosine = 0.5 * (m.length + n.length), min(m.cosine, n.cosine)
    hydraulic = min(m.diameter, n.diameter) * min(_HYDRAULIC_DEPTHS * high.work.depth, 1.0)
    lift = GRAVITY * (1 - p.gas_density / p.liquid_density) * hydraulic / (2 * _LAYER_FRICTION)
    slope = max(abs(m.sine), abs(n.sine), cosine * abs(fall) / span)
    own = abs(c.state.liquid_flow) / max(high.phases.film, 1e-9)
    moving = 2 * min(own, abs(c.state.flow)) * m.per_area
    viscous = _LAMINAR * p.viscosity / (p.liquid_density * _LAYER_FRICTION * max(hydraulic, 1e-9))
    mobility = lift / max(math.sqrt(lift * slope), moving, viscous)
    moved = max(high.phases.film, 0.0) * (1 - low.phases.holdup)
    return mobility * moved * cosine * min(m.area, n.area) / span


@step
def level_pools(cells: Cells, first: int) -> None:
    """Add the flow that a sloping surface drives.

    The level is implicit. If it were explicit, it would erase severe slugging in short cells.
    """
    last = cells.mesh.size - 1
    upper, known, back, inflow = 0.0, 0.0, 0.0, 0.0
    for i in range(first, last + 1):
        _, cells.work[i].width, cells.work[i].depth = flat_layer(max(cells.phases[i].film, 0.0))
    for i in range(first, last + 1):
        c = cell_at(cells, i)
        m, p, work = c.mesh, c.phases, c.work
        surface = m.length * m.diameter * max(work.width, _NARROWEST)
        work.level_conductance = work.level_flow = 0.0
        if i < last:
            d = cell_at(cells, i + 1)
            fall = (work.depth - d.work.depth) * min(m.diameter, d.mesh.diameter)
            weight = p.liquid_density * GRAVITY
            drive = weight * abs(m.sine) + abs(p.gradient)
            pigged = c.state.has_pig or d.state.has_pig
            if weight * abs(fall) > _FLAT * drive * m.length and not pigged:
                work.level_conductance = _levelling(c, d, fall)
                work.level_flow = work.level_conductance * fall
        outflow = c.state.liquid_flow + work.level_flow
        if i == first:  # the first cell is taken to pass what it is fed
            inflow = c.state.liquid_flow
        pivot = 1 / (surface / work.dt + work.level_conductance + back * (1 - upper))
        inflow += cells.work[i].fed_liquid if i > first else 0.0
        known, upper = (inflow - outflow + back * known) * pivot, work.level_conductance * pivot
        work.sweep, work.level_change, back, inflow = upper, known, work.level_conductance, outflow
    ahead = 0.0
    for i in range(last, first - 1, -1):
        work = cells.work[i]
        work.level_change += work.sweep * ahead
        cells.state[i].liquid_flow += work.level_flow + work.level_conductance * (
            work.level_change - ahead
        )
        ahead = work.level_change
