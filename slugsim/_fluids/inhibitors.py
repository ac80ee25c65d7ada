"""Glycol or methanol in the water: the properties of the solution, and its effect on hydrates."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from slugsim._fluids import named
from slugsim._jit import Array

WATER_MOLAR_MASS = 0.018015
_KELVINS = 273.15 + np.array([1.0, 10, 20, 30, 40, 60, 80, 99])
_SHARES = np.array([0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 1.0])
_HAMMERSCHMIDT = 1.297  # K kg/mol


class Inhibitor(NamedTuple):
    """A hydrate inhibitor."""

    molar_mass: float
    solution: str  # CoolProp's name for its solution in water, which goes up to 60% by mass
    hottest: float  # the temperature at which CoolProp's solution ends
    tension: float  # its own surface tension, over that of water
    strongest: float  # the share by mass past which Hammerschmidt's equation gives too much


INHIBITORS = {
    "MEG": Inhibitor(0.062068, "MEG", 373.0, 0.66, 0.7),
    "methanol": Inhibitor(0.032042, "MMA", 313.15, 0.31, 0.4),
}
SPELLINGS = dict.fromkeys(("meg", "glycol", "ethyleneglycol", "monoethyleneglycol"), "MEG")
SPELLINGS |= dict.fromkeys(("methanol", "meoh"), "methanol")


def _pure(name: str, kelvin: float) -> tuple[float, ...]:
    """The density, viscosity and heat capacity of the inhibitor alone.

    CoolProp has no pure glycol, so it takes the fits of Sun and Teja (2003).
    """
    if name == "methanol":
        density, viscosity, _, capacity = named.liquid("Methanol", 1e6, kelvin)
        return density, viscosity, capacity
    t = kelvin - 273.15
    viscosity = 1e-3 * np.exp(986.519 / (t + 127.861) - 3.61359)
    return 1127.68 - t * (0.65816 + 6.1765e-4 * t), float(viscosity), 2290 + 4.7 * t


@cache
def _log_ratios(name: str) -> Array:
    """The logarithms of the density, viscosity and heat capacity over those of water.

    They are by temperature and then by share. The solutions are Melinder's (2010), in CoolProp.
    """
    own, found = INHIBITORS[name], np.empty((_KELVINS.size, _SHARES.size, 3))
    for i, kelvin in enumerate(np.minimum(_KELVINS, own.hottest).tolist()):
        for j, share in enumerate(_SHARES[:-1].tolist()):
            state = "T", kelvin, "P", 1e6, f"INCOMP::{own.solution}[{share}]"
            found[i, j] = [named.coolprop().PropsSI(output, *state) for output in "DVC"]
        found[i, -1] = _pure(name, kelvin)
    return np.log(found / found[:, :1])


def ratios(name: str, share: Any, temperature: Any) -> Array:
    """The density, viscosity and heat capacity of a solution over those of water, as three rows.

    They are held at their values past 1 and 99 °C.
    """
    places = []
    for axis, value in ((_KELVINS, temperature), (_SHARES, share)):
        place = np.interp(np.nan_to_num(value), axis, np.arange(axis.size))
        low = np.minimum(np.asarray(place, int), axis.size - 2)
        places += [low, np.asarray(place - low)[..., None]]
    (i, a, j, b), table = places, _log_ratios(name)
    cold, warm = (table[k, j] + b * (table[k, j + 1] - table[k, j]) for k in (i, i + 1))
    return np.moveaxis(np.exp(cold + a * (warm - cold)), -1, 0)


def depression(share: Any, molar_mass: float, strongest: float) -> Any:
    """The fall in the hydrate temperature, by Hammerschmidt (1934).

    A solution that is stronger than `strongest` counts as that strong.
    """
    share = np.minimum(share, strongest)
    return _HAMMERSCHMIDT * share / (molar_mass * (1 - share))
