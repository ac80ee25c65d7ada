"""The film that drains behind a bubble nose (Taitel and Barnea, 1990).

The film is its equilibrium holdup plus a bulge that decays with distance from the nose. The
profile is integrated over holdup, which avoids the singular start at the critical level. Between
two nodes the bulge decays exponentially, so its length, volume and force are exact sums.
"""

import math

import numpy as np

from slugsim._flow.layers import Bore, balance, equilibrium, flat_layer
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step

NODES = 16
# These are the columns of a profile. At each node they hold the distance from the nose, the bulge's
# height, and its volume and force so far. From there to the next node they hold its decay length
# and its force per unit volume.
DISTANCE, HEIGHT, VOLUME, FORCE, DECAY, DRAG = range(6)
_FOLDS = 7.0 * np.linspace(0, 1, NODES + 1) ** 1.7  # e-foldings of the bulge at each node
_LEFT = np.exp(-_FOLDS)
_MIDDLE = np.sqrt(_LEFT[1:] * _LEFT[:-1])


@inline
def _stiffness(b: Bore, through: float, holdup: float) -> float:
    """The film's inertia less its level gradient: positive where the film is supercritical."""
    head = (b.liquid_density - b.gas_density) * GRAVITY * b.cosine * (1 - b.annulus) * b.diameter
    width = max(flat_layer(holdup)[1], 1e-9)
    return b.liquid_density * through**2 / holdup**3 - head * math.pi / (4 * width)


@step
def _start(b: Bore, through: float, low: float, high: float) -> float:
    """The holdup at the nose: the slug's own, or the critical level if that is lower."""
    if high <= low or _stiffness(b, through, high) >= 0:
        return max(low, high)
    for _ in range(14):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if _stiffness(b, through, middle) > 0 else (low, middle)
    return low


@step
def drain(
    b: Bore, nose: float, through: float, mixture: float, slug_holdup: float, profile: Array
) -> tuple[float, float]:
    """Fill `profile`. Return the equilibrium film's holdup and pressure gradient.

    `through` is the liquid that passes the nose, Hs (Vt − V_Ls). A bubble that points against
    the flow has `through` below zero and gets a flat film.
    """
    level = equilibrium(b, nose, through, mixture)
    gradient = balance(b, level, nose * level - through, mixture)[1]
    bulge = _start(b, through, level, min(slug_holdup, 0.999)) - level if through > 0 else 0.0
    profile[:] = 0.0
    if bulge < 1e-6:
        return level, gradient
    slowing = 1e-30
    for k in range(NODES - 1, -1, -1):
        height = bulge * _MIDDLE[k]
        holdup = level + height
        net, force = balance(b, holdup, nose * holdup - through, mixture)
        # Gas drag diverges in the narrow gap at the nose, where the layer model does not hold.
        slowing = max(slowing, net)
        profile[k, DECAY] = max(_stiffness(b, through, holdup), 0.0) * height / slowing
        profile[k, DRAG] = (force - gradient) / height
    profile[0, HEIGHT] = bulge
    for k in range(NODES):
        profile[k + 1, HEIGHT] = bulge * _LEFT[k + 1]
        volume = profile[k, DECAY] * (profile[k, HEIGHT] - profile[k + 1, HEIGHT])
        length = profile[k, DECAY] * (_FOLDS[k + 1] - _FOLDS[k])
        profile[k + 1, DISTANCE] = profile[k, DISTANCE] + length
        profile[k + 1, VOLUME] = profile[k, VOLUME] + volume
        profile[k + 1, FORCE] = profile[k, FORCE] + volume * profile[k, DRAG]
    profile[NODES, DECAY] = profile[NODES - 1, DECAY]
    profile[NODES, DRAG] = profile[NODES - 1, DRAG]
    return level, gradient


@step
def bulge_at(profile: Array, distance: float) -> tuple[float, float, float]:
    """The bulge's height at a distance from the nose, and its volume and force up to there."""
    k = NODES
    while k > 0 and profile[k, DISTANCE] > distance:
        k -= 1
    if profile[k, DECAY] <= 0:
        return 0.0, profile[k, VOLUME], profile[k, FORCE]
    height = profile[k, HEIGHT] * math.exp((profile[k, DISTANCE] - distance) / profile[k, DECAY])
    volume = profile[k, DECAY] * (profile[k, HEIGHT] - height)
    return height, profile[k, VOLUME] + volume, profile[k, FORCE] + volume * profile[k, DRAG]


@step
def bubble_length(profile: Array, depth: float, deficit: float) -> float:
    """Solve `depth * length - bulge volume = deficit`.

    The left side is convex, so Newton's method falls to the root from above.
    """
    length = (deficit + profile[NODES, VOLUME] * 1.01) / depth
    for _ in range(100):
        height, volume, _ = bulge_at(profile, length)
        change = (depth * length - volume - deficit) / max(depth - height, 1e-12)
        length -= change
        if abs(change) <= 1e-11 * length:
            break
    return length


@inline
def mixing_loss(b: Bore, through: float, film_holdup: float, slug_holdup: float) -> float:
    """The pressure that speeds the film up to the slug behind it, times cos θ."""
    gain = max(1 / film_holdup - 1 / slug_holdup, 0.0)
    return b.liquid_density * max(through, 0.0) ** 2 * gain * b.cosine
