"""Pigs. Each is a moving wall inside one cell, which passes only what leaks through its bypass.

A pig never moves backwards. While the flow is reversed, or another pig holds the next cell, all
that flows is taken to leak past it.
"""

import math

from slugsim._jit import inline, step
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Record, Records

_BYPASS_LOSS = 1.5  # velocity heads
_CREEP = 1e-3  # m/s below which friction is taken to fade, so that a pig at rest holds no force


@inline
def _enter(pig: Record, cells: Records, i: int, share: float) -> None:
    pig.cell, pig.share, pig.behind, pig.film = i, share, 0.0, cells[i].holdup
    cells[i].has_pig = 1


@inline
def _leak_speed(pig: Record, c: Record) -> float:
    """The superficial velocity through the bypass at the pressure that moves the pig."""
    density = c.gas_density + c.behind * (c.liquid_density - c.gas_density)
    return pig.bypass * math.sqrt(2 * pig.friction / (_BYPASS_LOSS * density))


@step
def place_pigs(pigs: Records, cells: Records, run: Record) -> None:
    """Launch those that are due, part each one's cell, and set its loss of pressure."""
    for k in range(pigs.size):
        pig = pigs[k]
        if pig.cell == s.WAITING and run.time >= pig.time and not cells[0].has_pig:
            _enter(pig, cells, 0, 0.0)
        if pig.cell < 0:
            continue
        c = cells[pig.cell]
        pig.behind = min(pig.behind, c.liquid_volume, pig.share * c.volume)
        c.behind = pig.behind / max(pig.share * c.volume, 1e-300)
        # The film leaves as before until the slug ahead of the pig reaches the face.
        c.ahead = min((c.liquid_volume - pig.behind) / ((1 - pig.share) * c.volume), pig.film)
        speed, pig.leak = c.flow / c.area, _leak_speed(pig, c)
        held = min((speed / pig.leak) ** 2, 1.0) if pig.leak > 0 else 1.0
        drag = pig.friction * held / (max(abs(speed), _CREEP) * c.area)
        # The cell has one pressure, so its two faces share the loss as they share the cell.
        behind = 1 - pig.share if pig.cell > 0 else 0.0
        for face, share in ((max(pig.cell - 1, 0), behind), (pig.cell, 1 - behind)):
            cells[face].pig_drop += share * drag * cells[face].flow
            cells[face].pig_drag += share * drag * (2 if held < 1 else 1)


@step
def push_liquid(pigs: Records, cells: Records, dt: float) -> None:
    """What no longer fits ahead of a pig leaves its cell."""
    for k in range(pigs.size):
        pig = pigs[k]
        if pig.cell < 0:
            continue
        c = cells[pig.cell]
        pig.speed = max(c.flow / c.area - pig.leak, 0.0)
        if pig.cell + 1 < cells.size and cells[pig.cell + 1].has_pig:
            pig.speed = min(pig.speed, (1 - pig.share) * 0.5 * c.length / dt)
        room = max((1 - pig.share) * c.volume - pig.speed * c.area * dt, 0.0)
        ahead = c.liquid_volume - pig.behind
        flow = max(c.liquid_flow, min((ahead - room) / dt, 2 * max(c.flow, 0.0)))
        c.liquid_flow = min(flow, ahead / dt)
        if pig.cell > 0:
            back = cells[pig.cell - 1]
            back.liquid_flow = max(back.liquid_flow, min(back.flow, 0.0) - pig.behind / dt)


@step
def move_pigs(pigs: Records, cells: Records, run: Record, dt: float) -> None:
    """Over the step that starts at `run.time`."""
    for k in range(pigs.size):
        pig = pigs[k]
        if pig.cell < 0:
            continue
        i, c = pig.cell, cells[pig.cell]
        inflow = cells[i - 1].liquid_flow if i > 0 else 0.0
        inflow += c.source_fluid * (1 - c.gas_share) / c.bulk
        leak = max(c.flow - pig.speed * c.area, 0.0)
        pig.behind = max(pig.behind + dt * (inflow - leak * c.behind), 0.0)
        pig.share += pig.speed * dt / c.length
        pig.stalled = pig.stalled + dt if pig.speed == 0 and c.flow > _CREEP * c.area else 0.0
        cells[max(i - 1, 0)].pig_drop = cells[max(i - 1, 0)].pig_drag = c.pig_drop = c.pig_drag = (
            0.0
        )
        if pig.share >= 1:
            c.has_pig, past = 0, (pig.share - 1) * c.length
            if i + 1 < cells.size:
                _enter(pig, cells, i + 1, min(past / cells[i + 1].length, 0.9))
            else:
                pig.cell, pig.arrival = s.ARRIVED, run.time + dt - past / pig.speed
