"""The wake: the share by which a bubble nose speeds up behind a short slug."""

import numpy as np

from slugsim._closures.catalogue import VERTICAL, closure
from slugsim._flow.point import Point
from slugsim._jit import Array


@closure("wake", "Cook & Behnia (2000)", "secondary", inclination=(-np.radians(5), np.radians(10)))
def cook_behnia(p: Point, slug_length: Array) -> Array:
    """0.56 e^(−0.46 Ls/D)."""
    return 0.56 * np.exp(-0.46 * slug_length / p.diameter)


@closure(
    "wake",
    "Cook & Behnia (2000); Barnea & Taitel (1993)",
    "derived",
    inclination=(-np.radians(5), np.radians(10)),
)
def cook_behnia_stable(p: Point, slug_length: Array) -> Array:
    """`cook_behnia` less its value at `stable_length` diameters, and zero behind longer slugs.

    The plain law never quite decays, so it goes on merging slugs that real pipes keep.
    """
    stable = cook_behnia(p, p.constants.stable_length * p.diameter)
    return np.maximum(cook_behnia(p, slug_length) - stable, 0)


@closure("wake", "Moissis & Griffith (1962)", "secondary", inclination=VERTICAL)
def moissis_griffith(p: Point, slug_length: Array) -> Array:
    """8 e^(−1.06 Ls/D)."""
    return 8 * np.exp(-1.06 * slug_length / p.diameter)


@closure("wake", "Barnea & Taitel (1993)", "recalled", inclination=(0, np.pi / 2))
def barnea_taitel(p: Point, slug_length: Array) -> Array:
    """5.5 e^(−0.6 Ls/D).

    It is often quoted with Ls over the stable length, a form that never decays.
    """
    return 5.5 * np.exp(-0.6 * slug_length / p.diameter)
