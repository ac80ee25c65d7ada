"""The layout of the slip tables, and the reading of them around a cell's state."""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array, inline, kernel, step
from slugsim._transient.drift_flux.state import Cell
from slugsim._transient.records import Record, index

HOLDUPS = 65  # nodes of a row. They are even in √H + ⁴√H, which resolves thin layers
HOLDUP_NODES = (np.sqrt(np.linspace(0.25, 2.25, HOLDUPS)) - 0.5) ** 4
_NODE_DENSITY = 1 / np.diff(HOLDUP_NODES)
# Rows are even in asinh(j/(SLOW √(gD))), in ln(pressure) and in temperature. So they are 10% apart
# in velocity, but for a flow that is nearly at rest, and 20% apart in pressure.
SLOW, VELOCITY_STEP, PRESSURE_STEP = 0.1, 0.1, 0.18
LAYERED, SLUGGING = range(2)  # the branches
# The values that a row has once. Those from the fourth on are in `slug_rows.py`.
NOTES = 12
ONSET, WAVE_SPEED, MONOTONE, NOSE_VELOCITY, SLUG_HOLDUP, FILM_HOLDUP, FILM_FLUX = range(7)
SLUG_FRICTION, MIXING_LOSS, BULGE_FRICTION, BULGE, BULGE_LENGTH = range(7, NOTES)
_SIDE = 1024  # the range of each part of a key
_CUTS = 64  # the range of the index of the water cut
_FASTEST = 110  # the highest velocity index, which is some thousand times √(gD)
_SAME_ROW = 0.6  # steps from a row's temperature or water cut, within which a cell keeps that row
_SPEEDS = SLOW * np.sinh(VELOCITY_STEP * np.arange(-_FASTEST, _FASTEST + 2))  # over √(gD)
_PRESSURES = np.exp(PRESSURE_STEP * np.arange(256))


class Slip(NamedTuple):
    """The rows that have been worked out so far, and a hash table of their keys."""

    flux: Array  # [row, branch, holdup]: the liquid's superficial velocity
    friction: Array  # [row, branch, holdup]: the pressure gradient less the weight
    slug_length: Array  # [row, 0, holdup]: the mean slug of the steady flow, or 0 if it has none
    notes: Array  # [row, column]
    keys: Any
    places: Any
    missing: Any  # keys that the step could not find


def empty_tables(count: int) -> Slip:
    """Tables with room for this many rows."""
    shapes = (2, HOLDUPS), (2, HOLDUPS), (1, HOLDUPS), (NOTES,)
    flux, friction, slug, notes = (np.zeros((count, *shape), np.float32) for shape in shapes)
    keys, places = np.full((2, 4 * count), -1, np.int64)
    return Slip(flux, friction, slug, notes, keys, places, np.zeros(4096, np.int64))


def split_keys(keys: Array) -> tuple[Array, Array, Array, Array, Array]:
    """The zone of each key, and its indexes of water cut, temperature, pressure and velocity."""
    zone, temperature, pressure = keys // _SIDE**3, keys // _SIDE**2 % _SIDE, keys // _SIDE % _SIDE
    return (
        zone // _CUTS,
        zone % _CUTS,
        temperature - _SIDE // 2,
        pressure,
        keys % _SIDE - _SIDE // 2,
    )


def at_rest(keys: Array) -> Array:
    """The keys of the same rows with no flow."""
    return keys - keys % _SIDE + _SIDE // 2


def around(keys: Array, has_water: bool) -> Array:
    """These keys, with those of the next few pressures and any water cuts."""
    cuts = keys[:, None] // _SIDE**3 % _CUTS
    moved = np.clip(cuts + np.arange(-3, 4) * has_water, 0, _CUTS - 1) - cuts
    return np.unique((keys[:, None] + moved * _SIDE**3)[..., None] + np.arange(-2, 3) * _SIDE)


@inline
def _slot(t: Slip, key: int) -> int:
    """The slot that holds the key, or where it would go."""
    mask = t.keys.size - 1
    slot = (key * 0x2545F4914F6CDD1D >> 32) & mask
    while t.keys[slot] != key and t.keys[slot] >= 0:
        slot = (slot + 1) & mask
    return slot


@kernel
def enter(t: Slip, keys: Array, first: int) -> None:
    """Record that these keys have the rows from `first` on."""
    for k in range(keys.size):
        slot = _slot(t, keys[k])
        t.keys[slot], t.places[slot] = keys[k], first + k


@inline
def _row(t: Slip, clock: Record, key: int) -> int:
    row = t.places[_slot(t, key)]
    if row < 0 and clock.missing_rows < t.missing.size:
        t.missing[clock.missing_rows] = key
        clock.missing_rows += 1
    return row


@inline
def _interval(nodes: Array, k: int, value: float) -> int:
    """The interval that holds a value, or the nearest one. The search starts from interval `k`."""
    while k > 0 and value < nodes[k]:
        k -= 1
    while k < nodes.size - 2 and value >= nodes[k + 1]:
        k += 1
    return k


@step
def _find(r: Record, c: Cell, speed: float, pressure: float, t: Slip, clock: Record) -> bool:
    unit = c.mesh.gravity_velocity
    r.speed_index = _interval(_SPEEDS, r.speed_index, speed / unit)
    r.pressure_index = pressure_index = _interval(_PRESSURES, r.pressure_index, pressure)
    velocity_index = r.speed_index - _FASTEST
    temperature_index = math.floor(c.state.temperature + 0.5)
    cut_index = min(max(math.floor(c.phases.cut_index + 0.5), 0), _CUTS - 1)
    key = (
        (c.mesh.zone * _CUTS + cut_index) * _SIDE + temperature_index + _SIDE // 2
    ) * _SIDE + pressure_index
    key = key * _SIDE + velocity_index + _SIDE // 2
    r.r0, r.r1 = _row(t, clock, key), _row(t, clock, key + 1)
    r.r2, r.r3 = _row(t, clock, key + _SIDE), _row(t, clock, key + _SIDE + 1)
    if min(r.r0, r.r1, r.r2, r.r3) < 0:
        r.highest = 0.0
        return False
    r.slowest, r.fastest = unit * _SPEEDS[r.speed_index], unit * _SPEEDS[r.speed_index + 1]
    r.lowest, r.highest = _PRESSURES[pressure_index], _PRESSURES[pressure_index + 1]
    r.temperature, r.cut_index, notes = temperature_index, cut_index, t.notes[:, MONOTONE]
    r.per_speed, r.per_pressure = 1 / (r.fastest - r.slowest), 1 / (r.highest - r.lowest)
    r.monotone = min(notes[r.r0], notes[r.r1], notes[r.r2], notes[r.r3]) > 0
    return True


@inline
def locate(r: Record, c: Cell, flow: float, t: Slip, clock: Record) -> bool:
    """Set the rows and their weights. Returns False if a row has yet to be worked out."""
    speed, pressure = flow * c.mesh.per_area, min(c.state.pressure, c.phases.bubble_point)
    inside = r.slowest <= speed <= r.fastest and r.lowest <= pressure <= r.highest
    inside = inside and abs(c.state.temperature - r.temperature) < _SAME_ROW
    inside = inside and abs(c.phases.cut_index - r.cut_index) < _SAME_ROW
    if not inside and not _find(r, c, speed, pressure, t, clock):
        return False
    a = min(max((speed - r.slowest) * r.per_speed, 0.0), 1.0)
    b = r.by_pressure = (pressure - r.lowest) * r.per_pressure
    r.w0, r.w1, r.w2, r.w3 = (1 - a) * (1 - b), a * (1 - b), (1 - a) * b, a * b
    return True


@inline
def node_of(holdup: float) -> tuple[int, float]:
    """The node below a holdup, and the share of the way to the next."""
    root = math.sqrt(holdup) if holdup > 0 else 0.0
    n = min(int((root + math.sqrt(root)) * (0.5 * (HOLDUPS - 1))), HOLDUPS - 2)
    return n, (holdup - HOLDUP_NODES[index(n)]) * _NODE_DENSITY[index(n)]


@inline
def at_node(table: Array, r: Record, a: int, b: int) -> float:
    """The value of `table[row, a, b]`, interpolated between the four rows."""
    r0, r1, r2, r3, i, j = index(r.r0), index(r.r1), index(r.r2), index(r.r3), index(a), index(b)
    slow = r.w0 * table[r0, i, j] + r.w2 * table[r2, i, j]
    return slow + r.w1 * table[r1, i, j] + r.w3 * table[r3, i, j]


@inline
def read(table: Array, r: Record, branch: int, holdup: float) -> float:
    """The flux or the friction at a holdup."""
    n, part = node_of(holdup)
    low = at_node(table, r, branch, n)
    return low + part * (at_node(table, r, branch, n + 1) - low)


@inline
def note(t: Slip, r: Record, column: int) -> float:
    """A value that each row has once, interpolated between the four rows."""
    slow = r.w0 * t.notes[index(r.r0), column] + r.w2 * t.notes[index(r.r2), column]
    return slow + r.w1 * t.notes[index(r.r1), column] + r.w3 * t.notes[index(r.r3), column]
