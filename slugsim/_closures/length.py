"""Mean slug length."""

from functools import cache

import numpy as np

from slugsim._closures import velocity
from slugsim._closures.catalogue import LEVEL, THIN, UPWARD, closure
from slugsim._flow.point import Point
from slugsim._jit import Array

_FOOT, _INCH = 0.3048, 0.0254
_PROFILE = 7  # the wall layer follows a 1/7 power law
_LABORATORY = (0.019, 0.1)
FIELD_CLOSURES = ("scott", "norris", "brill")


@cache
def _wall_layer_table() -> tuple[Array, Array]:
    """Tabulate F(C) in l_min/D = Re^0.25 F(C), with C = Vt/vm.

    A wall layer of relative thickness Δ grows from the slug front around an inviscid core.
    Momentum gives dX/dΔ = G'(Δ) / shear, integrated to Δ = 1 or to the first zero of G'.
    """
    n = _PROFILE
    ratios = np.linspace(1, 2, 401)
    layer = (np.arange(1000) + 0.5) / 1000
    core = 1 / (1 - 2 * layer / (n + 1) + layer**2 / (2 * n + 1))
    core_slope = core**2 * (2 / (n + 1) - 2 * layer / (2 * n + 1))
    momentum = 0.5 - 4 * layer / (n + 2) + layer**2 / (n + 1)
    momentum_slope = -4 / (n + 2) + 2 * layer / (n + 1)
    growth = core_slope * (2 * core * momentum + ratios[:, None]) + core**2 * momentum_slope
    growing = np.logical_and.accumulate(growth > 0, axis=1)
    shear = 0.09 * core**1.75 * (layer / 2) ** -0.25
    return ratios, np.mean(growing * growth / shear, axis=1)


def minimum_stable_length(ratio: Array, reynolds: Array) -> Array:
    """Dukler's minimum stable slug length in diameters, for Vt/vm = `ratio`."""
    ratios, table = _wall_layer_table()
    slope = (table[-1] - table[-2]) / (ratios[-1] - ratios[-2])  # F is linear above C = 1.2245
    factor = np.interp(ratio, ratios, table) + slope * np.maximum(ratio - ratios[-1], 0)
    return factor * np.sqrt(np.sqrt(reynolds))


def _dukler(p: Point, nose: Array) -> Array:
    minimum = minimum_stable_length(nose / p.mixture_velocity, p.slug_reynolds)
    return p.constants.length_multiplier * minimum * p.diameter


@closure(
    "length",
    velocity.DUKLER,
    "derived",
    diameter=_LABORATORY,
    inclination=LEVEL,
    slug_reynolds=(4000, np.inf),
)
def dukler(p: Point) -> Array:
    """K times the length in which the wall layer fills the slug, with Vt = 1.225 vm.
    K is `length_multiplier`."""
    return _dukler(p, velocity.dukler(p))


@closure(
    "length",
    velocity.PAGLIANTI,
    "derived",
    diameter=_LABORATORY,
    inclination=LEVEL,
    slug_reynolds=(4000, np.inf),
)
def dukler_edb(p: Point) -> Array:
    """`dukler` with the `edb` velocity, so that the length does not vanish with vm."""
    return _dukler(p, velocity.edb(p))


@closure(
    "length",
    velocity.PAGLIANTI,
    "paper",
    diameter=_LABORATORY,
    inclination=LEVEL,
    liquid_viscosity=THIN,
)
def paglianti(p: Point) -> Array:
    """15 D below the critical Froude number and 25 D above."""
    return np.where(p.froude < velocity.critical_froude(p), 15, 25) * p.diameter


@closure(
    "length",
    "Zhang, Wang, Sarica & Brill (2003)",
    "secondary",
    diameter=_LABORATORY,
    inclination=UPWARD,
    liquid_viscosity=THIN,
)
def zhang(p: Point) -> Array:
    """(32 cos²θ + 16 sin²θ) D."""
    return (32 - 16 * p.sine**2) * p.diameter


@closure(
    "length",
    "Scott, Shoham & Brill (1989)",
    "secondary",
    diameter=(0.3048, 0.6096),
    inclination=LEVEL,
)
def scott(p: Point) -> Array:
    """ln L = −25.4 + 28.5 (ln d)^0.1, with L in feet and d in inches. Field lines."""
    return _FOOT * np.exp(-25.4 + 28.5 * np.log(p.diameter / _INCH) ** 0.1)


@closure("length", "Norris (1982)", "secondary", diameter=(0.3048, 0.6096), inclination=LEVEL)
def norris(p: Point) -> Array:
    """ln L = −2.099 + 4.859 √(ln d), with L in feet and d in inches. Field lines."""
    return _FOOT * np.exp(-2.099 + 4.859 * np.sqrt(np.log(p.diameter / _INCH)))


@closure(
    "length",
    "Brill, Schmidt, Coberly, Herring & Moore (1981)",
    "secondary",
    diameter=(0.1016, 0.4064),
    inclination=LEVEL,
)
def brill(p: Point) -> Array:
    """ln L = −2.663 + 5.441 √(ln d) + 0.059 ln vm, in feet, inches and ft/s. Field lines."""
    bore = np.sqrt(np.log(p.diameter / _INCH))
    return _FOOT * np.exp(-2.663 + 5.441 * bore + 0.059 * np.log(p.mixture_velocity / _FOOT))


@closure(
    "length",
    "Al-Safran, Gokcal & Sarica (2013)",
    "recalled",
    diameter=(0.0508, 0.0508),
    inclination=LEVEL,
    liquid_viscosity=(0.181, 0.589),
)
def al_safran(p: Point) -> Array:
    """2.63 Nf^0.321 D. Viscous oil."""
    return 2.63 * p.inverse_viscosity**0.321 * p.diameter
