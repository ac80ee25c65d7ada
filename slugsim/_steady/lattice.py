"""The compiled march: pressure from the outlet, and temperature from the inlet.

The steady flow is known at points of a lattice in zone, ln(pressure) and temperature, and is
interpolated between them. That makes it continuous even where the pattern changes. Where a march
meets a point that is not known, it asks for it and goes on with the nearest one. A march that asks
for nothing is final, and does not depend on the guesses before it.
"""

import math

import numpy as np

from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, kernel, step
from slugsim._steady.unit import CHOKED

PRESSURE_STEP = 0.025  # the lattice's spacing in ln(pressure)
DEGREES = 3.0  # the lattice's spacing in temperature, K
REACH = 320  # pressure steps each way from the outlet pressure: a ratio of 3000
_SIDE = 1024  # the number of indexes that a key has room for on each axis of the lattice
# Pressure and temperature are marched in turn, for at most this many passes, until they change by
# less than this (in kelvin, and as a share of the inlet pressure).
_PASSES, _SETTLED = 100, 1e-7
DONE, HIGHER, LOWER, SONIC, UNDEFINED, UNSETTLED, ASKING, BLOCKED = range(8)
# Columns of the lattice.
GRADIENT, EXPANSION, HOLDUP, NO_SLIP, SLUG, BODY, FAULT, WATER, NO_SLIP_WATER = range(9)
CAPACITY, THROTTLING = range(9, COLUMNS := 11)
# A node of a line holds the pipe that ends at it.
NODE = np.dtype(
    [("zone", np.int64)]
    + [
        (name, float)
        for name in (
            "distance",
            "area",
            "pressure",
            "temperature",
            "entering",  # the temperature at the start of that pipe, after any source has joined
            "rise",
            "cooling",  # U π D divided by the mass rate
            "ambient",
            "joining",  # the share of its mass that joins at its start at another temperature
            "joining_temperature",
            "slug",  # the longest mean slug in that pipe, fully grown
        )
    ]
)
LINE = np.dtype(
    [(name, np.int64) for name in ("first", "last", "varies", "balance", "outcome")]
    # The lattice is centred on this pressure and this temperature.
    + [(name, float) for name in ("origin", "datum")]
    + [(name, float) for name in ("where", "fault", "liquid", "no_slip", "longest", "largest")]
    + [("water", float), ("no_slip_water", float), ("in_largest", float)]
    + [("slug_zone", np.int64)]  # where the slug with the most liquid is
)
# These index the march's state: the cell that was last read, the rows of its corners, how many
# points are wanted, and how many look-ups have missed.
_CELL, _CORNERS, _COUNT, _MISSES = 0, 1, 5, 6


def key_of(zone: Array, pressure_index: Array) -> Array:
    """The keys of lattice points at a line's datum temperature, by zone and pressure index."""
    return (zone * _SIDE + pressure_index + _SIDE // 2) * _SIDE + _SIDE // 2


def with_neighbours(keys: Array) -> Array:
    """These keys, and those one pressure step to either side."""
    return np.unique(keys + np.array([[-_SIDE], [0], [_SIDE]]))


def split_keys(keys: Array) -> tuple[Array, Array, Array]:
    """Split lattice keys into their zone, pressure index and temperature index."""
    return keys // _SIDE**2, keys // _SIDE % _SIDE - _SIDE // 2, keys % _SIDE - _SIDE // 2


@inline
def _position(keys: Array, key: int) -> int:
    low, high = 0, keys.size - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low


@step
def _row(keys: Array, key: int, wanted: Array, state: Array) -> int:
    """The row of a lattice point, or of a near one in its zone if the point is not yet known.

    A missing point is added to `wanted`.
    """
    at = _position(keys, key)
    if keys[at] == key:
        return at
    state[_MISSES] += 1
    if state[_COUNT] < wanted.size:
        wanted[state[_COUNT]] = key
        state[_COUNT] += 1
    if at > 0 and key - keys[at - 1] < abs(keys[at] - key):
        at -= 1
    same_temperature = keys[at] - keys[at] % _SIDE + key % _SIDE
    other = _position(keys, same_temperature)
    return other if keys[other] // _SIDE == keys[at] // _SIDE else at


@step
def _locate(
    keys: Array, wanted: Array, state: Array, line: Array, zone: int, level: float, kelvin: float
) -> tuple[float, float]:
    """Put the corners of a cell in `state`. Return the place inside it."""
    temperature_index = (
        min(max((kelvin - line["datum"]) / DEGREES, -500.0), 500.0) if line["varies"] else 0.0
    )
    i, j = math.floor(level), math.floor(temperature_index)
    key = (zone * _SIDE + i + _SIDE // 2) * _SIDE + j + _SIDE // 2
    if key != state[_CELL]:
        state[_CELL] = key
        for k in range(4):
            corner = key + _SIDE * (k % 2) + (k // 2) * line["varies"]
            # The point at the next temperature is the next row, if it is known.
            at = min(state[_CORNERS + k % 2] + line["varies"], keys.size - 1)
            is_next = k > 1 and keys[at] == corner
            state[_CORNERS + k] = at if is_next else _row(keys, corner, wanted, state)
    return level - i, temperature_index - j


@inline
def _read(rows: Array, state: Array, column: int, a: float, b: float) -> float:
    cold = (1 - a) * rows[state[_CORNERS], column] + a * rows[state[_CORNERS + 1], column]
    warm = (1 - a) * rows[state[_CORNERS + 2], column] + a * rows[state[_CORNERS + 3], column]
    return cold + b * (warm - cold)


@inline
def _slug_length(rows: Array, state: Array, a: float, b: float) -> float:
    """The slug length in a lattice cell.

    Where only some corners have slugs, the nearest one decides.
    """
    for k in range(4):
        if rows[state[_CORNERS + k], SLUG] <= 0:
            return rows[state[_CORNERS + (a >= 0.5) + 2 * (b >= 0.5)], SLUG]
    return _read(rows, state, SLUG, a, b)


@inline
def _fault(rows: Array, state: Array) -> float:
    for k in range(4):
        if math.isnan(rows[state[_CORNERS + k], GRADIENT]):
            return rows[state[_CORNERS + k], FAULT]
    return 0.0


@inline
def _growth(pressure_steps: float) -> float:
    """The pressure ratio exp(pressure_steps × PRESSURE_STEP), by a short series.

    It is exact to rounding within a fifth of a pressure step.
    """
    x = pressure_steps * PRESSURE_STEP
    return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))


@step
def _pressures(
    keys: Array, rows: Array, wanted: Array, state: Array, line: Array, nodes: Array
) -> int:
    """March the pressure upstream from the last node, and return the outcome.

    Upstream of a failure, the pressure is left level.
    """
    pressure, outcome = nodes[line["last"]]["pressure"], DONE
    level = math.log(pressure / line["origin"]) / PRESSURE_STEP
    line["liquid"] = line["no_slip"] = line["longest"] = line["largest"] = line["in_largest"] = 0.0
    line["water"] = line["no_slip_water"] = 0.0
    for n in range(line["last"], line["first"], -1):
        node, start = nodes[n], nodes[n - 1]["distance"]
        left = length = node["distance"] - start
        node["slug"] = 0.0
        warming = (node["temperature"] - node["entering"]) / length
        while left > 0 and outcome == DONE:
            trial, span, a, b, slope = level, 0.0, 0.0, 0.0, 0.0
            line["where"], line["fault"] = start + left, level
            # This is the midpoint rule, in steps of at most a fifth of a pressure step.
            for stage in range(2):
                if not -REACH < trial < REACH:
                    outcome = LOWER if trial < 0 else HIGHER
                    break
                kelvin = node["entering"] + warming * (left - 0.5 * span)
                a, b = _locate(keys, wanted, state, line, node["zone"], trial, kelvin)
                gradient = _read(rows, state, GRADIENT, a, b)
                expansion = _read(rows, state, EXPANSION, a, b)
                if math.isnan(gradient):
                    outcome, line["fault"] = UNDEFINED, _fault(rows, state)
                    break
                if expansion >= CHOKED:
                    outcome = SONIC
                    break
                slope = gradient / (
                    (1 - expansion) * pressure * _growth(0.5 * span * slope) * PRESSURE_STEP
                )
                if stage == 0:
                    span = left if abs(slope) * left <= 0.2 else 0.2 / abs(slope)
                    if abs(warming) * span > DEGREES:
                        span = DEGREES / abs(warming)
                    trial = level + 0.5 * span * slope
            if outcome == DONE:
                level += span * slope
                # Near choking, the second slope may be far steeper than the first.
                rise = span * slope
                pressure *= _growth(rise) if abs(rise) < 0.25 else math.exp(rise * PRESSURE_STEP)
                left -= span
                line["liquid"] += span * node["area"] * _read(rows, state, HOLDUP, a, b)
                line["no_slip"] += span * node["area"] * _read(rows, state, NO_SLIP, a, b)
                line["water"] += span * node["area"] * _read(rows, state, WATER, a, b)
                fed = _read(rows, state, NO_SLIP_WATER, a, b)
                line["no_slip_water"] += span * node["area"] * fed
                slug = _slug_length(rows, state, a, b)
                line["longest"], node["slug"] = max(line["longest"], slug), max(node["slug"], slug)
                line["largest"] = max(line["largest"], slug * node["area"])
                # A riser's slugs are lean, so the longest may not be those with the most liquid.
                liquid = slug * node["area"] * _read(rows, state, BODY, a, b)
                if liquid > line["in_largest"]:
                    line["in_largest"], line["slug_zone"] = liquid, node["zone"]
        nodes[n - 1]["pressure"] = pressure
    return outcome


@step
def _temperatures(
    keys: Array, rows: Array, wanted: Array, state: Array, line: Array, nodes: Array
) -> float:
    """The energy balance, exact over each pipe for the properties at its middle.

    Returns the largest change from the temperatures before.
    """
    change = 0.0
    for n in range(line["first"] + 1, line["last"] + 1):
        before, node = nodes[n - 1], nodes[n]
        start = before["temperature"]
        if node["joining"] > 0:
            start += node["joining"] * (node["joining_temperature"] - start)
        drop, length = before["pressure"] - node["pressure"], node["distance"] - before["distance"]
        level = math.log((node["pressure"] + 0.5 * drop) / line["origin"]) / PRESSURE_STEP
        end = start
        for _ in range(2):
            a, b = _locate(keys, wanted, state, line, node["zone"], level, 0.5 * (start + end))
            capacity = _read(rows, state, CAPACITY, a, b)
            work = _read(rows, state, THROTTLING, a, b) * drop + GRAVITY * node["rise"]
            decay = max(node["cooling"] * length / capacity, 1e-30)
            step_up = -math.expm1(-decay) * (node["ambient"] - start - work / (capacity * decay))
            if not math.isnan(step_up):
                # A state with no value is left for the pressure march to report.
                end = start + step_up
        change = max(change, abs(end - node["temperature"]))
        node["entering"], node["temperature"] = start, end
    return change


@step
def _own_points(keys: Array, line: Array, nodes: Array) -> tuple[int, int]:
    """The range of the keys that are in a line's zones. A search is far quicker among so few."""
    low = high = nodes[line["first"]]["zone"]
    for n in range(line["first"], line["last"] + 1):
        low, high = min(low, nodes[n]["zone"]), max(high, nodes[n]["zone"])
    past = (high + 1) * _SIDE * _SIDE
    end = _position(keys, past)
    return _position(keys, low * _SIDE * _SIDE), end + (keys[end] < past)


@kernel
def march(known: Array, values: Array, lines: Array, nodes: Array, wanted: Array) -> int:
    """March each line that is `ASKING`. Returns how many keys it put in `wanted`.

    `known` has the sorted keys of the lattice's points, and `values` their rows.
    """
    state = np.zeros(7, np.int64)
    for k in range(lines.size):
        line = lines[k]
        if line["outcome"] != ASKING:
            continue
        state[_CELL], state[_MISSES] = -1, 0
        start, end = _own_points(known, line, nodes)
        keys, rows = known[start:end], values[start:end]
        for _ in range(_PASSES):
            change = (
                _temperatures(keys, rows, wanted, state, line, nodes) if line["balance"] else 0.0
            )
            inlet = nodes[line["first"]]["pressure"]
            line["outcome"] = _pressures(keys, rows, wanted, state, line, nodes)
            moved = abs(nodes[line["first"]]["pressure"] / inlet - 1) * line["balance"]
            if state[_MISSES]:
                line["outcome"] = ASKING
            if state[_MISSES] or (change < _SETTLED and moved < _SETTLED):
                break
        else:
            line["outcome"] = line["outcome"] or UNSETTLED
    return state[_COUNT]
