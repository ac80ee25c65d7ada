"""Finger slug catchers: Sarica, Shoham and Brill (1990), with the wedge and uneven flow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._flow.layers import bore_at, equilibrium, flattened, is_stable, stable_limit
from slugsim._fluids.fluid import Phases
from slugsim._jit import Array, kernel, step
from slugsim._model.vessel import level_of

_BORES = 0.0254 * np.array([4, 6, 8, 10, 12, 16, 20, 24, 30, 36, 42, 48, 56])
_COUNTS = np.array([1, 2, 4, 6, 8, 12, 16, 24, 32])
_FEW = 8  # A header shares the flow well among up to this many fingers.
_SHORTEST = 10  # The length, in diameters, that the inflow needs to stratify.
_ROUGHNESS = 4.5e-5  # The wall roughness of steel, in metres.


class Fingers(NamedTuple):
    """The keys of `[sizing]` that shape a finger catcher."""

    finger_slope: float = math.radians(1)
    finger_length_limit: float = 150.0
    finger_imbalance: float = 0.2  # the fraction by which the worst finger exceeds an even share
    longest: float = 600.0  # to which they may grow, if a few fingers do not fit in the limit
    finger_diameter: float = 0.0  # 0 leaves each of these three to be chosen
    finger_count: int = 0
    finger_length: float = 0.0


@dataclass(frozen=True)
class Catcher:
    """A slug catcher of equal fingers that fall at one slope."""

    count: int
    diameter: float
    length: float
    operating_holdup: float
    transition_holdup: float
    worst_share: float  # the share of the flow that enters the most heavily loaded finger
    stratified_capacity: float  # the volume that one finger holds between the two holdups
    wedge_capacity: float
    slope: float

    @property
    def surge_capacity(self) -> float:
        """The surge volume at which the most heavily loaded finger is full."""
        return min(self.stratified_capacity, self.wedge_capacity) / self.worst_share


@step
def _filled(depth: float) -> float:
    """The integral of a circle's filled share over depth, in diameters."""
    if depth >= 1:
        return depth - 0.5
    cosine, sine = 1 - 2 * depth, 2 * math.sqrt(depth * (1 - depth))
    return (sine - math.acos(cosine) * cosine - sine**3 / 3) / (2 * math.pi)


@step
def _wedge(bore: float, length: float, fall: float, layer: tuple[float, float, float]) -> float:
    """Return the volume that a pool with a level surface holds above the flowing layer.

    Its toe may reach the gas outlet, at the end of the settling length. In a finger so flat that
    gas can pass all along the pool, the deep end may rise to the stratified limit. `layer` is the
    running holdup, and the depths over D at that holdup and at the limit.
    """
    storage, area = length - _SHORTEST * bore, math.pi / 4 * bore**2
    deepening, (running, low, high) = max(storage * fall / bore, 1e-7), layer
    start = max(low, high - deepening)
    return area * storage * ((_filled(start + deepening) - _filled(start)) / deepening - running)


@step
def _layer(running: float, limit: float) -> tuple[float, float, float]:
    """Return the running holdup, and the depths over D at that holdup and at the limit."""
    low = level_of(math.pi / 4 * running, 1.0, 1.0, 0.0, True)
    return running, low, level_of(math.pi / 4 * limit, 1.0, 1.0, 0.0, True)


@step
def _length(
    bore: float, fall: float, running: float, limit: float, held: float, longest: float
) -> tuple[float, float]:
    """Return the shortest finger, in whole metres, that holds a volume, and its wedge capacity.

    The length is infinite if no finger up to `longest` holds the volume.
    """
    if limit <= running:
        return math.inf, 0.0
    area, layer = math.pi / 4 * bore**2, _layer(running, limit)
    short = np.ceil(max(held / (area * (limit - running)), _SHORTEST * bore + held / area)) - 1
    if short >= longest:
        return math.inf, 0.0
    length = np.floor(longest) + 1
    while length - short > 1:
        middle = (short + length) // 2
        holds = _wedge(bore, middle, fall, layer) >= held
        short, length = (short, middle) if holds else (middle, length)
    return (length, _wedge(bore, length, fall, layer)) if length <= longest else (math.inf, 0.0)


@step
def _holdups(rows: Array, bore: float, liquid: float, gas: float) -> tuple[float, float, float]:
    """Return a finger's fall, its running holdup, and the highest at which it stays stratified."""
    rows[0, 0], area = bore, math.pi / 4 * bore**2
    b = flattened(bore_at(rows, 0))
    running = equilibrium(b, 0.0, -liquid / area, (liquid + gas) / area)
    limit = stable_limit(b, gas / area) if is_stable(b, running, gas / area) else running
    return -b.sine / b.cosine, running, limit


@step
def _least_steel(
    duty: Array, rows: Array, left: Array, most: float, longest: float
) -> tuple[float, ...]:
    """Return the fields of `Catcher` for the layout that needs the least steel.

    Each bore gets the fewest fingers that fit. The bore with the least steel wins; wall thickness
    goes as the bore.
    """
    best, lightest = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), math.inf
    narrowest, liquid, gas, surge, uneven, own_bore, own_count = duty[:7]
    for k, bore in enumerate(_BORES):
        left[k] = k == 0 if own_bore else bore >= narrowest
    for standard in _COUNTS[: 1 if own_count else _COUNTS.size]:
        count = own_count if own_count else float(standard)
        share = min((1 + uneven) / count, 1.0)
        for k in range(_BORES.size if own_count or count <= most else 0):
            bore = own_bore if own_bore else _BORES[k]
            area, held, shortest = math.pi / 4 * bore**2, share * surge, _SHORTEST * bore
            # Test whether this layout could be the lightest even if its fingers ran full.
            lighter = count * (2 * area * shortest + held) <= lightest
            if not (left[k] and held <= area * longest and lighter):
                continue
            fall, running, limit = _holdups(rows, bore, share * liquid, share * gas)
            length, pool = _length(bore, fall, running, limit, held, longest)
            left[k] = length > longest
            # A header, valves and supports cost about as much as ten diameters of finger.
            steel = count * area * (length + shortest)
            if steel < lightest:
                room, lightest = area * length * (limit - running), steel
                best = count, bore, length, running, limit, share, room, pool
    return best


@step
def _rated(duty: Array, rows: Array) -> tuple[float, ...]:
    """Return the fields of `Catcher` for fingers whose bore, count and length are given."""
    _, liquid, gas, _, uneven, bore, count, length = duty[:8]
    share = min((1 + uneven) / count, 1.0)
    fall, running, limit = _holdups(rows, bore, share * liquid, share * gas)
    room, pool = math.pi / 4 * bore**2 * length * max(limit - running, 0.0), 0.0
    if room > 0 and length > _SHORTEST * bore:
        pool = _wedge(bore, length, fall, _layer(running, limit))
    return count, bore, length, running, limit, share, room, pool


@kernel
def _catcher(duty: Array) -> tuple[float, ...]:
    """Size or rate a finger catcher for a duty. Long fingers are tried before many.

    A duty is the seven numbers that `_least_steel` names, a given length, the usual limit on the
    length and the furthest, and then the rows of `bore_at`.
    """
    rows, left = np.empty((11, 1)), np.empty(_BORES.size, np.bool_)
    for k in range(len(rows)):
        rows[k, 0] = duty[10 + k]
    found = _rated(duty, rows) if duty[7] else (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for most, longest in ((float(_FEW), duty[8]), (float(_FEW), duty[9]), (math.inf, duty[9])):
        if not found[0]:
            found = _least_steel(duty, rows, left, most, longest)
    return found


def size_catcher(
    inlet: float, fluid: Phases, liquid_rate: float, gas_rate: float, surge: float, fingers: Fingers
) -> Catcher | None:
    """Size fingers no narrower than the inlet, or return None if no standard layout fits.

    The most heavily loaded finger must stay stratified and hold its share of the surge, within the
    length allowed. Fingers whose length is given are rated instead.
    """
    slope, limit, uneven, longest, *given = fingers
    rows = [0.0, -math.sin(slope), fluid.liquid_density, fluid.gas_density, fluid.liquid_viscosity]
    rows += [fluid.gas_viscosity, fluid.surface_tension, _ROUGHNESS, 1.0, -1.0, 1.0]
    narrowest, liquid = min(0.99 * inlet, _BORES[-1]), max(liquid_rate, 1e-12)
    duty = [narrowest, liquid, gas_rate, surge, uneven, *given, limit, longest]
    count, *sizes = _catcher(np.array([*duty, *rows], float))
    return Catcher(int(count), *sizes, slope) if count else None  # type: ignore[call-arg]
