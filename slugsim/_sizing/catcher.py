"""Finger slug catchers: Sarica, Shoham and Brill (1990), with the wedge and uneven flow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._flow.layers import bore_at, equilibrium, flattened, is_stable, stable_limit
from slugsim._fluids.fluid import Phases
from slugsim._jit import Array, kernel, step
from slugsim._many import by_rows, each, largest, least
from slugsim._model.vessel import level_of

_BORES = 0.0254 * np.array([4, 6, 8, 10, 12, 16, 20, 24, 30, 36, 42, 48, 56])
_COUNTS = np.array([1, 2, 4, 6, 8, 12, 16, 24, 32])
_SHORTEST = 10  # The length, in diameters, that the inflow needs to stratify.
_ROUGHNESS = 4.5e-5  # The wall roughness of steel, in metres.


class Fingers(NamedTuple):
    """The keys of `[sizing]` that shape a finger catcher."""

    finger_slope: float = math.radians(1)
    finger_length_limit: float = 150.0
    finger_imbalance: float = 0.2  # the fraction by which the worst finger exceeds an even share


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
def _length(
    bore: float, fall: float, running: float, limit: float, held: float, longest: float
) -> tuple[float, float]:
    """Return the shortest finger, in whole metres, that holds a volume, and its wedge capacity.

    The length is infinite if no finger up to `longest` holds the volume.
    """
    if limit <= running:
        return math.inf, 0.0
    area = math.pi / 4 * bore**2
    low = level_of(math.pi / 4 * running, 1.0, 1.0, 0.0, True)
    layer = running, low, level_of(math.pi / 4 * limit, 1.0, 1.0, 0.0, True)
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
def _least_steel(duty: Array, rows: Array, left: Array) -> tuple[float, ...]:
    """Return the fields of `Catcher` for the layout that needs the least steel.

    Each bore gets the fewest fingers that fit. The bore with the least steel wins; wall thickness
    goes as the bore.
    """
    best, lightest = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), math.inf
    narrowest, liquid, gas, surge, longest, uneven = duty[:6]
    for k, bore in enumerate(_BORES):
        left[k] = bore >= narrowest
    for count in _COUNTS:  # Try few fingers first: they mostly win, which spares trying the others.
        share = min((1 + uneven) / count, 1.0)
        for k, bore in enumerate(_BORES):
            area, held, shortest = math.pi / 4 * bore**2, share * surge, _SHORTEST * bore
            # Test whether this layout could be the lightest even if its fingers ran full.
            lighter = count * (2 * area * shortest + held) <= lightest
            if not (left[k] and held <= area * longest and lighter):
                continue
            rows[0, 0] = bore
            b = flattened(bore_at(rows, 0))
            running = equilibrium(b, 0.0, -share * liquid / area, share * (liquid + gas) / area)
            if not is_stable(b, running, share * gas / area):
                continue
            limit = stable_limit(b, share * gas / area)
            length, pool = _length(bore, -b.sine / b.cosine, running, limit, held, longest)
            left[k] = length > longest
            # A header, valves and supports cost about as much as ten diameters of finger.
            steel = count * area * (length + shortest)
            if steel < lightest:
                room, lightest = area * length * (limit - running), steel
                best = float(count), bore, length, running, limit, share, room, pool
    return best


@kernel
def _catchers(duties: Array) -> Array:
    """Size a finger catcher for each duty.

    A duty is the six numbers that `_least_steel` names, and then the rows of `bore_at`.
    """
    out, rows, left = np.empty((len(duties), 8)), np.empty((11, 1)), np.empty(_BORES.size, np.bool_)
    for i in range(len(duties)):
        for k in range(len(rows)):
            rows[k, 0] = duties[i, 6 + k]
        for k, value in enumerate(_least_steel(duties[i], rows, left)):
            out[i, k] = value
    return out


def size_catcher(
    inlet: float, fluid: Phases, liquid_rate: float, gas_rate: float, surge: float, fingers: Fingers
) -> Catcher | None:
    """Size fingers no narrower than the inlet, or return None if no standard layout fits.

    The most heavily loaded finger must stay stratified and hold its share of the surge, within the
    length allowed.
    """
    slope, longest, uneven = fingers
    rows = [0.0, -np.sin(slope), fluid.liquid_density, fluid.gas_density, fluid.liquid_viscosity]
    rows += [fluid.gas_viscosity, fluid.surface_tension, _ROUGHNESS, 1.0, -1.0, 1.0]
    narrowest, liquid = least(0.99 * inlet, _BORES[-1]), largest(liquid_rate, 1e-12)
    count, *sizes = by_rows(_catchers, [narrowest, liquid, gas_rate, surge, longest, uneven, *rows])
    return Catcher(each(int, count), *sizes, slope) if count else None  # type: ignore[call-arg]
