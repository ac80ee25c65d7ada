"""Find the rows of the slip tables around a cell's state, and read between them."""

import math

from slugsim._jit import Array, inline, kernel, step
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Record, index

_SIDE = 1024  # of each part of a key
_FASTEST = 110  # rung: some thousand times √(gD)


def split_keys(keys: Array) -> tuple[Array, Array, Array, Array]:
    """Zone, and the steps of temperature, pressure and velocity."""
    zone, warmth, level = keys // _SIDE**3, keys // _SIDE**2 % _SIDE, keys // _SIDE % _SIDE
    return zone, warmth, level, keys % _SIDE - _SIDE // 2


@inline
def _slot(t: s.Slip, key: int) -> int:
    """That holds the key, or where it would go."""
    mask = t.keys.size - 1
    slot = (key * 0x2545F4914F6CDD1D >> 32) & mask
    while t.keys[slot] != key and t.keys[slot] >= 0:
        slot = (slot + 1) & mask
    return slot


@kernel
def enter(t: s.Slip, keys: Array, first: int) -> None:
    """Say which rows these keys have."""
    for k in range(keys.size):
        slot = _slot(t, keys[k])
        t.keys[slot], t.places[slot] = keys[k], first + k


@inline
def _row(t: s.Slip, run: Record, key: int) -> int:
    row = t.places[_slot(t, key)]
    if row < 0 and run.wanted < t.wanted.size:
        t.wanted[run.wanted] = key
        run.wanted += 1
    return row


@step
def _find(r: Record, c: Record, speed: float, t: s.Slip, run: Record) -> bool:
    unit = s.SLOW * c.scale
    rung = math.asinh(speed / unit) / s.FLOW_STEP
    rung = math.floor(min(rung, _FASTEST)) if rung > -_FASTEST else -_FASTEST
    level, warmth = math.floor(math.log(c.pressure) / s.PRESSURE_STEP), int(c.warmth + 0.5)
    key = ((c.zone * _SIDE + warmth) * _SIDE + level) * _SIDE + rung + _SIDE // 2
    r.r0, r.r1 = _row(t, run, key), _row(t, run, key + 1)
    r.r2, r.r3 = _row(t, run, key + _SIDE), _row(t, run, key + _SIDE + 1)
    if min(r.r0, r.r1, r.r2, r.r3) < 0:
        r.highest = 0.0
        return False
    r.slowest = unit * math.sinh(s.FLOW_STEP * rung)
    r.fastest = unit * math.sinh(s.FLOW_STEP * (rung + 1))
    r.lowest, r.warmth = math.exp(s.PRESSURE_STEP * level), warmth
    r.highest, notes = r.lowest * math.exp(s.PRESSURE_STEP), t.notes[:, s.MONOTONE]
    r.per_speed, r.per_pressure = 1 / (r.fastest - r.slowest), 1 / (r.highest - r.lowest)
    r.monotone = min(notes[r.r0], notes[r.r1], notes[r.r2], notes[r.r3]) > 0
    return True


@inline
def locate(r: Record, c: Record, flow: float, t: s.Slip, run: Record) -> bool:
    """Set the rows and their weights. False if a row has yet to be worked out."""
    speed = flow * c.per_area
    inside = r.slowest <= speed <= r.fastest and r.lowest <= c.pressure <= r.highest
    if not (inside and abs(c.warmth - r.warmth) < 0.6) and not _find(r, c, speed, t, run):
        return False
    a = min(max((speed - r.slowest) * r.per_speed, 0.0), 1.0)
    b = r.by_pressure = (c.pressure - r.lowest) * r.per_pressure
    r.w0, r.w1, r.w2, r.w3 = (1 - a) * (1 - b), a * (1 - b), (1 - a) * b, a * b
    return True


@inline
def node_of(holdup: float) -> tuple[int, float]:
    """The node below a holdup, and the share of the way to the next."""
    root = math.sqrt(holdup) if holdup > 0 else 0.0
    n = min(int((root + math.sqrt(root)) * (0.5 * (s.HOLDUPS - 1))), s.HOLDUPS - 2)
    return n, (holdup - s.HOLDUP_NODES[index(n)]) * s.NODE_DENSITY[index(n)]


@inline
def at_node(table: Array, r: Record, a: int, b: int) -> float:
    """`table[row, a, b]` between the rows."""
    r0, r1, r2, r3, i, j = index(r.r0), index(r.r1), index(r.r2), index(r.r3), index(a), index(b)
    slow = r.w0 * table[r0, i, j] + r.w2 * table[r2, i, j]
    return slow + r.w1 * table[r1, i, j] + r.w3 * table[r3, i, j]


@inline
def read(table: Array, r: Record, branch: int, holdup: float) -> float:
    """The flux or the friction."""
    n, part = node_of(holdup)
    low = at_node(table, r, branch, n)
    return low + part * (at_node(table, r, branch, n + 1) - low)


@inline
def note(t: s.Slip, r: Record, column: int) -> float:
    """A value that each row has once."""
    slow = r.w0 * t.notes[index(r.r0), column] + r.w2 * t.notes[index(r.r2), column]
    return slow + r.w1 * t.notes[index(r.r1), column] + r.w3 * t.notes[index(r.r3), column]
