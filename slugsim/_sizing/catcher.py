"""Finger slug catchers: Sarica, Shoham and Brill (1990), with the wedge and uneven flow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._flow.layers import bore_at, equilibrium, flattened, stable_limit
from slugsim._fluids.fluid import Phases
from slugsim._jit import Array, kernel, step
from slugsim._sizing.shell import level_of

_BORES = 0.0254 * np.array([4, 6, 8, 10, 12, 16, 20, 24, 30, 36, 42, 48, 56])
_COUNTS = np.array([1, 2, 4, 6, 8, 12, 16, 24, 32])
_SHORTEST = 10  # diameters, for the inflow to settle into layers
_ROUGHNESS = 4.5e-5  # of steel


class Fingers(NamedTuple):
    """The keys of `[sizing]` that shape a finger catcher."""

    finger_slope: float = math.radians(1)
    finger_length_limit: float = 150.0
    finger_imbalance: float = 0.2  # by which the worst finger exceeds an even share


@dataclass(frozen=True)
class Catcher:
    """Equal fingers that fall at one slope."""

    count: int
    diameter: float
    length: float
    operating_holdup: float
    transition_holdup: float
    worst_share: float  # of the flow, in the busiest finger
    stratified_capacity: float  # of one finger
    wedge_capacity: float
    slope: float

    @property
    def surge_capacity(self) -> float:
        """At which the busiest finger is full."""
        return min(self.stratified_capacity, self.wedge_capacity) / self.worst_share


@step
def _filled(depth: float) -> float:
    """The integral of a circle's filled share over depth, in diameters."""
    angle = math.acos(1 - 2 * min(depth, 1.0))
    sine = math.sin(angle)
    return (sine - angle * math.cos(angle) - sine**3 / 3) / (2 * math.pi) + max(depth - 1, 0.0)


@step
def _wedge(bore: float, length: float, fall: float, running: float, limit: float) -> float:
    """What a pool with a level surface holds over the running layer.

    Its toe may reach the gas outlet, at the end of the settling length. In a finger so flat that
    gas can pass all along the pool, the deep end may rise to the stratified limit.
    """
    storage, area = length - _SHORTEST * bore, math.pi / 4 * bore**2
    deepening = max(storage * fall / bore, 1e-7)
    low = level_of(math.pi / 4 * running, 1.0, 1.0, 0.0, True)
    high = level_of(math.pi / 4 * limit, 1.0, 1.0, 0.0, True)
    start = max(low, high - deepening)
    return area * storage * ((_filled(start + deepening) - _filled(start)) / deepening - running)


@kernel
def _least_steel(
    rows: Array,
    narrowest: float,
    liquid: float,
    gas: float,
    surge: float,
    longest: float,
    uneven: float,
) -> tuple[int, float, float, float, float, float, float, float]:
    """The fields of `Catcher`.

    Each bore gets the fewest fingers that fit. The bore with the least steel wins; wall thickness
    goes as the bore.
    """
    best, least = (0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), math.inf
    for bore in _BORES:
        rows[0, 0] = bore
        b, area = flattened(bore_at(rows, 0)), math.pi / 4 * bore**2
        for count in _COUNTS:
            share, fall = min((1 + uneven) / count, 1.0), -b.sine / b.cosine
            held, shortest = share * surge, _SHORTEST * bore
            if bore < narrowest or held > area * longest or count * area * 2 * shortest > least:
                continue
            running = equilibrium(b, 0.0, -share * liquid / area, share * (liquid + gas) / area)
            limit = stable_limit(b, share * gas / area)
            if limit <= running:
                continue
            length = float(
                math.ceil(max(held / (area * (limit - running)), shortest + held / area))
            )
            while length <= longest and _wedge(bore, length, fall, running, limit) < held:
                length += 1 + length // 200
            if length <= longest:
                # A header, valves and supports cost about as much as ten diameters of finger.
                steel = count * area * (length + shortest)
                if steel < least:
                    room, pool = (
                        area * length * (limit - running),
                        _wedge(bore, length, fall, running, limit),
                    )
                    best, least = (
                        (int(count), bore, length, running, limit, share, room, pool),
                        steel,
                    )
                break
    return best


def size_catcher(
    inlet: float, fluid: Phases, liquid_rate: float, gas_rate: float, surge: float, fingers: Fingers
) -> Catcher | None:
    """Fingers no narrower than the inlet, whose busiest stays stratified and holds its share of
    the surge. None if no standard layout fits in the length allowed."""
    slope, longest, uneven = fingers
    rows = [0.0, -math.sin(slope), fluid.liquid_density, fluid.gas_density, fluid.liquid_viscosity]
    rows += [fluid.gas_viscosity, fluid.surface_tension, _ROUGHNESS, 1.0, -1.0, 1.0]
    narrowest = min(0.99 * inlet, _BORES[-1])
    best = _least_steel(
        np.array(rows)[:, None].copy(),
        narrowest,
        max(liquid_rate, 1e-12),
        gas_rate,
        surge,
        longest,
        uneven,
    )
    return Catcher(*best, slope) if best[0] else None
