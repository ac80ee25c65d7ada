"""Wall friction."""

import math

import numpy as np

from slugsim._jit import Array, inline, kernel

LAMINAR_LIMIT, TURBULENT_LIMIT = 2000.0, 4000.0

# Haaland's (1983) factor depends on one sum. A table over its fourth root replaces the logarithm.
_STEPS, _TOP = 2048, 0.8
_ROOT = np.maximum(np.linspace(0, _TOP, _STEPS + 1), 1e-6)
_HAALAND = 0.25 / (1.8 * np.log10(_ROOT**4)) ** 2


@inline
def roughness_term(roughness: float, diameter: float) -> float:
    """The part of Haaland's sum that comes from the wall."""
    return (roughness / (3.7 * diameter)) ** 1.11 if roughness > 0 else 0.0


@inline
def fanning(reynolds: float, wall: float) -> float:
    """Fanning factor: 16/Re, Haaland's, and a linear blend of them from Re 2000 to 4000."""
    inverse = 1.0 / max(reynolds, 1e-30)
    if not reynolds > LAMINAR_LIMIT:
        return 16.0 * inverse
    place = min(math.sqrt(math.sqrt(6.9 * inverse + wall)) * (_STEPS / _TOP), _STEPS - 1.0)
    index = int(place)
    turbulent = _HAALAND[index] + (place - index) * (_HAALAND[index + 1] - _HAALAND[index])
    if reynolds >= TURBULENT_LIMIT:
        return turbulent
    share = (reynolds - LAMINAR_LIMIT) / (TURBULENT_LIMIT - LAMINAR_LIMIT)
    return share * turbulent + (1 - share) * 16.0 * inverse


@kernel
def fanning_factors(reynolds: Array, relative_roughness: Array) -> Array:
    """The Fanning friction factor for arrays of Reynolds number and relative roughness."""
    factors = np.empty(reynolds.size)
    for i in range(reynolds.size):
        factors[i] = fanning(reynolds[i], roughness_term(relative_roughness[i], 1.0))
    return factors
