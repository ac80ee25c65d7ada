"""Pigs. Each is a moving wall inside one cell, which passes only what leaks through its bypass.

A pig never moves backwards. While the flow is reversed, or another pig holds the next cell, all
that flows is taken to leak past it.
"""

import math

from slugsim._jit import inline, step
from slugsim._transient.drift_flux.state import ARRIVED, WAITING, Cell, Cells, cell_at
from slugsim._transient.records import Record, Records

_BYPASS_LOSS = 1.5  # velocity heads: one for the jet's exit, and a half for its entry
_CREEP = 1e-3  # m/s below which friction is taken to fade, so that a pig at rest holds no force
_FARTHEST_ENTRY = 0.9  # of a cell, so that a pig spends at least one step in each
_FASTEST_PUSH = 2.0  # times the mixture's flow, at which liquid may leave ahead of a pig


@inline
def _enter(pig: Record, cells: Cells, i: int, share: float) -> None:
    pig.cell, pig.share, pig.liquid_behind, pig.film = i, share, 0.0, cells.phases[i].holdup
    cells.state[i].has_pig = 1


@inline
def _leak_speed(pig: Record, c: Cell) -> float:
    """The superficial velocity through the bypass at the pressure that moves the pig."""
    p = c.phases
    density = p.gas_density + p.holdup_behind * (p.liquid_density - p.gas_density)
    return pig.bypass * math.sqrt(2 * pig.friction / (_BYPASS_LOSS * density))


@step
def place_pigs(pigs: Records, cells: Cells, time: float) -> None:
    """Launch those that are due, divide each one's cell, and set its loss of pressure."""
    for k in range(pigs.size):
        pig = pigs[k]
        if pig.cell == WAITING and time >= pig.time and not cells.state[0].has_pig:
            _enter(pig, cells, 0, 0.0)
        if pig.cell < 0:
            continue
        c = cell_at(cells, pig.cell)
        p, volume = c.phases, c.mesh.volume
        pig.liquid_behind = min(pig.liquid_behind, p.liquid_volume, pig.share * volume)
        p.holdup_behind = pig.liquid_behind / max(pig.share * volume, 1e-300)
        # The film leaves as before until the slug ahead of the pig reaches the face.
        ahead = (p.liquid_volume - pig.liquid_behind) / ((1 - pig.share) * volume)
        p.holdup_ahead = min(ahead, pig.film)
        speed, pig.leak = c.state.flow / c.mesh.area, _leak_speed(pig, c)
        held = min((speed / pig.leak) ** 2, 1.0) if pig.leak > 0 else 1.0
        drag = pig.friction * held / (max(abs(speed), _CREEP) * c.mesh.area)
        # The cell has one pressure, so its two faces share the loss as they share the cell.
        behind = 1 - pig.share if pig.cell > 0 else 0.0
        for face, share in ((max(pig.cell - 1, 0), behind), (pig.cell, 1 - behind)):
            cells.work[face].pig_drop += share * drag * cells.state[face].flow
            cells.work[face].pig_drag += share * drag * (2 if held < 1 else 1)


@step
def push_liquid(pigs: Records, cells: Cells, dt: float) -> None:
    """The liquid that no longer fits ahead of a pig leaves its cell."""
    for k in range(pigs.size):
        pig = pigs[k]
        if pig.cell < 0:
            continue
        c = cell_at(cells, pig.cell)
        x, m = c.state, c.mesh
        pig.speed = max(x.flow / m.area - pig.leak, 0.0)
        if pig.cell + 1 < cells.mesh.size and cells.state[pig.cell + 1].has_pig:
            pig.speed = min(pig.speed, (1 - pig.share) * 0.5 * m.length / dt)
        capacity = max((1 - pig.share) * m.volume - pig.speed * m.area * dt, 0.0)
        ahead = c.phases.liquid_volume - pig.liquid_behind
        flow = max(x.liquid_flow, min((ahead - capacity) / dt, _FASTEST_PUSH * max(x.flow, 0.0)))
        x.liquid_flow = min(flow, ahead / dt)
        if pig.cell > 0:
            back = cells.state[pig.cell - 1]
            back.liquid_flow = max(back.liquid_flow, min(back.flow, 0.0) - pig.liquid_behind / dt)


@step
def move_pigs(pigs: Records, cells: Cells, time: float, dt: float) -> None:
    """Move each pig over the step that starts at `time`."""
    for k in range(pigs.size):
        pig = pigs[k]
        if pig.cell < 0:
            continue
        i, c = pig.cell, cell_at(cells, pig.cell)
        x, p, m, back = c.state, c.phases, c.mesh, cells.work[max(i - 1, 0)]
        inflow = cells.state[i - 1].liquid_flow if i > 0 else 0.0
        inflow += cells.work[i].fed_liquid
        leak = max(x.flow - pig.speed * m.area, 0.0)
        pig.liquid_behind = max(pig.liquid_behind + dt * (inflow - leak * p.holdup_behind), 0.0)
        pig.share += pig.speed * dt / m.length
        pig.stalled = pig.stalled + dt if pig.speed == 0 and x.flow > _CREEP * m.area else 0.0
        back.pig_drop = back.pig_drag = c.work.pig_drop = c.work.pig_drag = 0.0
        if pig.share >= 1:
            x.has_pig, past = 0, (pig.share - 1) * m.length
            if i + 1 < cells.mesh.size:
                _enter(pig, cells, i + 1, min(past / cells.mesh[i + 1].length, _FARTHEST_ENTRY))
            else:
                pig.cell, pig.arrival = ARRIVED, time + dt - past / pig.speed
