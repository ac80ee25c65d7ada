"""The components of a mixture: pure ones, cuts and plus fractions, and their interaction terms."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT
from slugsim._fluids import named
from slugsim._fluids.fluid import STANDARD_TEMPERATURE
from slugsim._fluids.peng_robinson import CAPACITY_TEMPERATURES, liquid_volume

# CoolProp takes two seconds to load, so its values for the components of a usual analysis stand
# here: g/mol, the critical point in K and bara, the acentric factor, the critical volume in
# cm³/mol, and the ideal gas's heat capacity in J/mol/K at the three `CAPACITY_TEMPERATURES`.
USUAL = {
    "Nitrogen": (28.0135, 126.19, 33.958, 0.0372, 89.4, 29.11, 29.17, 29.39),
    "CarbonDioxide": (44.0098, 304.13, 73.773, 0.2239, 94.1, 34.84, 39.39, 43.07),
    "HydrogenSulfide": (34.0809, 373.10, 90.000, 0.1005, 98.2, 33.65, 34.78, 36.36),
    "Methane": (16.0428, 190.56, 45.992, 0.0114, 98.6, 34.27, 37.96, 43.51),
    "Ethane": (30.0690, 305.32, 48.722, 0.0990, 145.8, 47.01, 58.97, 71.8),
    "n-Propane": (44.0956, 369.89, 42.512, 0.1521, 200.0, 64.29, 83.66, 103.18),
    "IsoButane": (58.1222, 407.82, 36.290, 0.1835, 257.7, 83.94, 110.88, 137.3),
    "n-Butane": (58.1222, 425.12, 37.960, 0.2008, 254.9, 86.84, 111.88, 137.1),
    "Isopentane": (72.1488, 460.35, 33.780, 0.2274, 305.7, 102.31, 136.47, 168.52),
    "n-Pentane": (72.1488, 469.70, 33.700, 0.2510, 311.5, 105.8, 136.57, 167.9),
    "n-Hexane": (86.1754, 507.82, 30.340, 0.2990, 369.6, 125.16, 163.39, 201.63),
}
# The molar mass in g/mol and the density in kg/m³ of each cut from C6 to C45, where a laboratory
# gives neither (Katz and Firoozabadi, 1978, with Whitson's molar masses from C22 on).
_GENERALISED = (
    (84, 685), (96, 722), (107, 745), (121, 764), (134, 778), (147, 789), (161, 800), (175, 811),
    (190, 822), (206, 832), (222, 839), (237, 847), (251, 852), (263, 857), (275, 862), (291, 867),
    (300, 872), (312, 877), (324, 881), (337, 885), (349, 889), (360, 893), (372, 896), (382, 899),
    (394, 902), (404, 906), (415, 909), (426, 912), (437, 914), (445, 917), (456, 919), (464, 922),
    (475, 924), (484, 926), (495, 928), (502, 930), (512, 931), (521, 933), (531, 935), (539, 937),
)  # fmt: skip
FIRST_CUT = 6
_HEAVIEST = 80  # the carbon number at which the split of a plus fraction ends
# A plus fraction becomes this many pseudo-components. Twice as many move the dew point of a lean
# gas, which its heaviest molecules set, by under 3%.
LUMPS = 12
_BEFORE_PLUS = 0.86  # of a plus fraction's density: that of the cut before it, if none is given
# The interaction terms of the Peng-Robinson equation between each of these gases and methane,
# ethane, propane, and any heavier hydrocarbon. They are the usual values for reservoir fluids,
# after Knapp et al. (1982). Those between hydrocarbons are zero.
_WITH_HYDROCARBONS = {
    "Nitrogen": (0.031, 0.052, 0.085, 0.08),
    "CarbonDioxide": (0.1, 0.13, 0.125, 0.11),
    "HydrogenSulfide": (0.08, 0.083, 0.088, 0.05),
}
_BETWEEN_GASES = {
    ("CarbonDioxide", "Nitrogen"): -0.017,
    ("CarbonDioxide", "HydrogenSulfide"): 0.097,
    ("HydrogenSulfide", "Nitrogen"): 0.177,
}
_LIGHTEST = ("Methane", "Ethane", "n-Propane")
_HYDROCARBON_ENDINGS = ("ane", "ene")


class Component(NamedTuple):
    """One component, in SI. Those that a plus fraction is split into all have its name."""

    name: str
    molar_mass: float
    critical_temperature: float
    critical_pressure: float
    acentric_factor: float
    critical_volume: float
    shift: float  # Péneloux's, which is taken off the equation's molar volume
    capacities: tuple[float, ...]  # of the ideal gas, at the `CAPACITY_TEMPERATURES`
    is_cut: bool = False


class Mixture(NamedTuple):
    """Components with their mole fractions, and the interaction terms that the case gives."""

    components: tuple[Component, ...]
    moles: tuple[float, ...]
    interactions: tuple[tuple[str, str, float], ...] = ()

    def share(self, *names: str) -> float:
        """The mole fraction of these components together."""
        return sum(
            z for own, z in zip(self.components, self.moles, strict=True) if own.name in names
        )

    def interaction_terms(self) -> list[list[float]]:
        """The term between each two components."""
        given = {frozenset(pair): term for *pair, term in self.interactions}
        return [
            [given.get(frozenset((a.name, b.name)), _usual_term(a, b)) for b in self.components]
            for a in self.components
        ]


def _usual_term(a: Component, b: Component) -> float:
    for gas, other in ((a, b), (b, a)):
        if (gas.name, other.name) in _BETWEEN_GASES:
            return _BETWEEN_GASES[gas.name, other.name]
        hydrocarbon = other.is_cut or other.name.endswith(_HYDROCARBON_ENDINGS)
        if gas.name in _WITH_HYDROCARBONS and hydrocarbon:
            column = _LIGHTEST.index(other.name) if other.name in _LIGHTEST else -1
            return _WITH_HYDROCARBONS[gas.name][column]
    return 0.0


def from_coolprop(name: str) -> tuple[float, ...]:
    """The values of `USUAL` for any of CoolProp's fluids."""
    library, capacities = named.coolprop(), []
    try:
        cubic, reference = (library.AbstractState(kind, name) for kind in ("PR", "HEOS"))
    except ValueError:
        raise InputError(f"{name} cannot be flashed. Leave it out.") from None
    keys = library.imolar_mass, library.iT_critical, library.iP_critical, library.iacentric_factor
    mass, kelvin, pascals, acentric = (cubic.get_fluid_constant(0, key) for key in keys)
    for temperature in CAPACITY_TEMPERATURES:
        with suppress(ValueError):  # a state is refused under the triple point, but is still set
            reference.specify_phase(library.iphase_gas)
            reference.update(library.DmolarT_INPUTS, 1e-6, temperature)
        capacities.append(reference.cp0molar())
    volume = 1e6 / reference.rhomolar_critical()
    return 1e3 * mass, kelvin, pascals / 1e5, acentric, volume, *capacities


@cache
def pure(name: str) -> Component:
    """A pure component by CoolProp's name, with the shift of Péneloux et al. (1982)."""
    grams, kelvin, bars, acentric, volume, *capacities = USUAL.get(name) or from_coolprop(name)
    rackett = 0.29056 - 0.08775 * acentric
    shift = 0.50033 * GAS_CONSTANT * kelvin / (1e5 * bars) * (0.25969 - rackett)
    critical = kelvin, 1e5 * bars, acentric, 1e-6 * volume
    return Component(name, 1e-3 * grams, *critical, shift, tuple(capacities))


def generalised(carbon_number: int) -> tuple[float, float] | None:
    """The usual molar mass and density of a cut, or None outside the table."""
    if not 0 <= carbon_number - FIRST_CUT < len(_GENERALISED):
        return None
    grams, density = _GENERALISED[carbon_number - FIRST_CUT]
    return 1e-3 * grams, float(density)


def _critical_point(molar_mass: np.ndarray, density: np.ndarray) -> np.ndarray:
    """The critical temperature and pressure of cuts, and the slope m of their attraction.

    These are the fits of Pedersen, Milter and Sørensen (2004) for the Peng-Robinson equation.
    """
    m, d = 1e3 * molar_mass, 1e-3 * density
    kelvin = 73.4043 * d + 97.3562 * np.log(m) + 0.618744 * m - 2059.32 / m
    atmospheres = np.exp(0.0728462 + 2.18811 * d**0.25 + 163.91 / m - 4043.23 / m**2)
    slope = 0.373765 + 5.49269e-3 * m + 1.17934e-2 * d - 4.93049e-6 * m**2
    return np.array([kelvin, ATMOSPHERE * atmospheres, slope])


def _pseudo(name: str, molar_mass: float, density: float, critical: Sequence[float]) -> Component:
    """A pseudo-component, whose shift gives it its density at standard conditions.

    The critical volume is that of Lohrenz, Bray and Clark (1964), for their viscosity. The heat
    capacity is Kesler and Lee's (1976), with Whitson's (1983) estimate of the Watson factor.
    """
    (kelvin, pascals, slope), m, d = map(float, critical), 1e3 * molar_mass, 1e-3 * density
    acentric = (1.54226 - math.sqrt(1.54226**2 - 4 * 0.26992 * (slope - 0.37464))) / 0.53984
    volume = 6.2428e-5 * (21.573 + 0.015122 * m - 27.656 * d + 0.070615 * m * d)
    watson = 4.5579 * m**0.15178 * d**-0.84573
    rise = 1e-4 * (8.69326 * watson - 0.27715 * watson**2 - 6.99724)
    capacities = tuple(
        m * (0.11828 * watson - 1.41779 + rise * t - 2.2582e-6 * t * t)
        for t in CAPACITY_TEMPERATURES
    )
    unshifted = liquid_volume(kelvin, pascals, acentric, ATMOSPHERE, STANDARD_TEMPERATURE)
    shift = unshifted - molar_mass / density
    return Component(name, molar_mass, kelvin, pascals, acentric, volume, shift, capacities, True)


def cut(name: str, molar_mass: float, density: float) -> Component:
    """A boiling-point cut, from its molar mass and its density at standard conditions."""
    critical = _critical_point(np.array(molar_mass), np.array(density))
    return _pseudo(name, molar_mass, density, critical.tolist())


def lightest_plus(carbon_number: int) -> float:
    """The molar mass of the first cut of a plus fraction, under which the fraction cannot be."""
    return 1e-3 * (14 * carbon_number - 4)


def split_plus(
    name: str, first: int, molar_mass: float, density: float, before: float | None = None
) -> list[tuple[Component, float]]:
    """The pseudo-components of a plus fraction, each with its share of the fraction's moles.

    As in Pedersen et al. (1984), the moles of each carbon number from `first` on fall
    exponentially, and the density rises with the logarithm of that number from the density
    `before` it. Both match the fraction's own. The groups get smaller towards the heavy end.
    """
    return list(_lumped(name, first, molar_mass, density, before, LUMPS))


@lru_cache(maxsize=64)  # The runs of a study mostly share their fluid.
def _lumped(
    name: str, first: int, molar_mass: float, density: float, before: float | None, lumps: int
) -> list[tuple[Component, float]]:
    from scipy.optimize import brentq

    numbers = np.arange(first, _HEAVIEST + 1)
    masses = 1e-3 * (14.0 * numbers - 4)
    if not 1.001 * masses[0] < molar_mass < 0.999 * masses[-1]:
        return [(cut(name, molar_mass, density), 1.0)]

    def moles_at(fall: float) -> np.ndarray:
        found = np.exp(-fall * (numbers - first))
        return found / found.sum()

    moles = moles_at(brentq(lambda fall: moles_at(fall) @ masses - molar_mass, -5, 10))
    weights, logarithms = moles * masses / molar_mass, np.log(numbers / (first - 1))
    before = before if before and before < density else _BEFORE_PLUS * density
    rise = brentq(lambda d: (weights / (before + d * logarithms)).sum() - 1 / density, 0, 1e6)
    densities = before + rise * logarithms
    critical = _critical_point(masses, densities)
    # Each group starts where the square root of the mass that is left has fallen by one more step.
    left = np.cumsum(weights[::-1])[::-1]
    groups, found = np.floor(lumps * (1 - np.sqrt(left)) + 1e-9).clip(0, lumps - 1), []
    for group in np.unique(groups):
        own, share = weights * (groups == group), float(moles[groups == group].sum())
        mass, volume = float(own.sum()), float((own / densities).sum())
        means = (critical @ own / mass).tolist()
        found.append((_pseudo(name, mass * molar_mass / share, mass / volume, means), share))
    return found
