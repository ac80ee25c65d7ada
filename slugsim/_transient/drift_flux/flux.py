"""The liquid's part of the flow through each face."""

import math

from slugsim._flow.layers import flat_layer
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Record, Records

_FLAT = 0.003  # a surface's slope is left out under this share of what else drives the layer
_LAYER_FRICTION = 0.006  # Fanning factor in the levelling of a pool, which sets only its pace


@step
def _godunov(table: Array, r: Record, branch: int, left: float, right: float, own: float) -> float:
    """The least flux between two holdups if they rise, and the most if they fall."""
    way = 1.0 if left <= right else -1.0
    best = min(way * own, way * rows.read(table, r, branch, right))
    for n in range(rows.node_of(min(left, right))[0] + 1, rows.node_of(max(left, right))[0] + 1):
        best = min(best, way * rows.at_node(table, r, branch, n))
    return way * best


@step
def _across_joint(
    table: Array, c: Record, r: Record, d: Record, back: Record, own: float, work: Array
) -> float:
    """Where two pipes meet, the holdup at the face is the one at which both pass the same flow.

    What the first can give falls as that holdup rises, and what the second can take rises.
    """
    for side in range(2):
        cell, at, holdup = (c, r, c.ahead) if side == 0 else (d, back, d.behind)
        way = 1.0 if side == 0 else -1.0
        start = own if side == 0 else rows.read(table, back, d.slugging, holdup)
        below, best = rows.node_of(holdup)[0], way * start
        for n in range(below, -1, -1):
            best = max(best, way * rows.at_node(table, at, cell.slugging, n))
            work[side, n] = way * best * cell.area
        best = way * start
        for n in range(below + 1, s.HOLDUPS):
            best = min(best, way * rows.at_node(table, at, cell.slugging, n))
            work[side, n] = way * best * cell.area
    n = 1
    while n < s.HOLDUPS - 1 and work[0, n] > work[1, n]:
        n += 1
    before, after = work[0, n - 1] - work[1, n - 1], work[0, n] - work[1, n]
    part = min(max(before / (before - after), 0.0), 1.0) if before > after else 0.0
    return work[0, n - 1] + part * (work[0, n] - work[0, n - 1])


@inline
def _levelling(c: Record, d: Record, fall: float) -> float:
    """The flow for each metre by which the surface of `c` stands over that of `d`."""
    high, low = (c, d) if fall > 0 else (d, c)
    span, cosine = 0.5 * (c.length + d.length), min(c.cosine, d.cosine)
    bore = min(c.diameter, d.diameter)
    reach = bore * min(1.6 * high.depth, 1.0)  # about the hydraulic diameter
    lift = GRAVITY * (1 - c.gas_density / c.liquid_density) * reach / (2 * _LAYER_FRICTION)
    slope = max(abs(c.sine), abs(d.sine), cosine * abs(fall) / span)
    moving = 2 * min(abs(c.liquid_flow) / max(high.holdup, 1e-9), abs(c.flow)) * c.per_area
    viscous = 16 * c.viscosity / (c.liquid_density * _LAYER_FRICTION * max(reach, 1e-9))
    mobility = lift / max(math.sqrt(lift * slope), moving, viscous)
    return mobility * high.holdup * (1 - low.holdup) * cosine * min(c.area, d.area) / span


@step
def liquid_flows(cells: Records, reads: Records, t: s.Slip, run: Record, work: Array) -> None:
    """By slip. Also move each cell to the branch that its flux calls for."""
    last = cells.size - 1
    for i in range(last + 1):
        c, r = cells[i], reads[2 * i]
        own = rows.read(t.flux, r, c.slugging, c.ahead)
        if r.monotone:
            c.liquid_flow = own * c.area
        elif c.joint:
            c.liquid_flow = _across_joint(t.flux, c, r, cells[i + 1], reads[2 * i + 1], own, work)
        else:  # the outlet is open, and gives no liquid back
            right = cells[i + 1].behind if i < last else 0.0
            c.liquid_flow = _godunov(t.flux, r, c.slugging, c.ahead, right, own) * c.area
        c.slugging = (own if c.flow >= 0 else -own) > rows.note(t, r, s.ONSET)
    if run.jet > 0 or run.choke > 0:  # the phases pass a choke one way
        cells[last].liquid_flow = min(cells[last].liquid_flow, max(cells[last].flow, 0.0))


@step
def level_pools(cells: Records, dt: float) -> None:
    """Add the flow that a sloping surface drives.

    The level is implicit. Explicit, it would erase severe slugging in short cells.
    """
    last = cells.size - 1
    upper, known, back, inflow = 0.0, 0.0, 0.0, 0.0
    for i in range(last + 1):
        _, cells[i].width, cells[i].depth = flat_layer(cells[i].holdup)
    for i in range(last + 1):
        c, surface = cells[i], cells[i].length * cells[i].diameter * max(cells[i].width, 0.2)
        c.conductance = c.level = 0.0
        if i < last:
            d = cells[i + 1]
            fall = (c.depth - d.depth) * min(c.diameter, d.diameter)
            weight = c.liquid_density * GRAVITY
            drive = weight * abs(c.sine) + abs(c.gradient)
            if weight * abs(fall) > _FLAT * drive * c.length and not (c.has_pig or d.has_pig):
                c.conductance = _levelling(c, d, fall)
                c.level = c.conductance * fall
        outflow = c.liquid_flow + c.level
        if i == 0:
            inflow = c.liquid_flow  # the feed is not known by phase here, so take it to pass
        pivot = 1 / (surface / dt + c.conductance + back * (1 - upper))
        inflow += c.source_fluid * (1 - c.gas_share) / c.bulk if i > 0 else 0.0
        known, upper = (inflow - outflow + back * known) * pivot, c.conductance * pivot
        c.sweep, c.change, back, inflow = upper, known, c.conductance, outflow
    ahead = 0.0
    for i in range(last, -1, -1):
        c = cells[i]
        c.change += c.sweep * ahead
        c.liquid_flow += c.level + c.conductance * (c.change - ahead)
        ahead = c.change
