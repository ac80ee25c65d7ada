"""Slug frequency, and Nakazatomi's limits for vanishing slugs."""

import numpy as np

from slugsim._closures.catalogue import LEVEL, THIN, UPWARD, VERTICAL, closure
from slugsim._flow.layers import stratified
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array

_NAKAZATOMI = "Nakazatomi, Shimizu, Ochiai & Kakuno (1995), Res. Rep. Ube Tech. Coll. 41"
_UBE = {
    "diameter": (0.0192, 0.0192),
    "inclination": VERTICAL,
    "superficial_liquid_velocity": (0.01, 0.503),
    "liquid_viscosity": THIN,
    "gas_density": (3.4, 226.0),  # air from 0.3 to 20 MPa
}
_LEVEL_WATER = {"inclination": LEVEL, "liquid_viscosity": THIN}


def _slug_froude(p: Point, turning: float = 19.75) -> Array:
    vm = p.mixture_velocity
    return p.superficial_liquid_velocity / (GRAVITY * p.diameter) * (turning / vm + vm)


def _greskovich_group(p: Point) -> Array:
    return p.liquid_fraction * (2.02 / p.diameter + p.froude**2)


@closure(
    "frequency",
    "Gregory & Scott (1969), AIChE J. 15, 933",
    "paper",
    diameter=(0.019, 0.035),
    superficial_liquid_velocity=(0, 1.3),
    superficial_gas_velocity=(0, 10),
    **_LEVEL_WATER,
)
def gregory_scott(p: Point) -> Array:
    """0.0226 [vsl/(gD) (19.75/vm + vm)]^1.2."""
    return 0.0226 * _slug_froude(p) ** 1.2


@closure(
    "frequency",
    "Greskovich & Shrier (1972), Ind. Eng. Chem. Process Des. Dev. 11, 317",
    "paper",
    diameter=(0.019, 0.045),
    **_LEVEL_WATER,
)
def greskovich_shrier(p: Point) -> Array:
    """0.0226 [λ (2.02/D + Fr²)]^1.2."""
    return 0.0226 * _greskovich_group(p) ** 1.2


@closure(
    "frequency",
    "Heywood & Richardson (1979), Chem. Eng. Sci. 34, 17",
    "paper",
    diameter=(0.042, 0.042),
    **_LEVEL_WATER,
)
def heywood_richardson(p: Point) -> Array:
    """0.0434 [λ (2.02/D + Fr²)]^1.02."""
    return 0.0434 * _greskovich_group(p) ** 1.02


@closure(
    "frequency",
    "Tronconi (1990), AIChE J. 36, 701",
    "recalled",
    diameter=(0.019, 0.1),
    **_LEVEL_WATER,
)
def tronconi(p: Point) -> Array:
    """c ρG VG/(ρL hG) of equilibrium stratified flow. c is `tronconi_coefficient`."""
    holdup, depth, _ = stratified(p)
    gas = p.gas_density * p.superficial_gas_velocity / (1 - holdup)
    return p.constants.tronconi_coefficient * gas / (p.liquid_density * (1 - depth) * p.diameter)


@closure(
    "frequency",
    "Nydal (1991), thesis, University of Oslo",
    "paper",
    diameter=(0.031, 0.09),
    **_LEVEL_WATER,
)
def nydal(p: Point) -> Array:
    """0.088 (vsl + 1.5)²/(gD)."""
    return 0.088 * (p.superficial_liquid_velocity + 1.5) ** 2 / (GRAVITY * p.diameter)


@closure(
    "frequency",
    "Jepson & Taylor (1993), Int. J. Multiphase Flow 19, 411",
    "paper",
    diameter=(0.0254, 0.306),
    **_LEVEL_WATER,
)
def jepson_taylor(p: Point) -> Array:
    """(vsl/D)(0.00759 vm + 0.01)."""
    return p.superficial_liquid_velocity / p.diameter * (7.59e-3 * p.mixture_velocity + 0.01)


@closure(
    "frequency",
    "Manolis, Mendes-Tatsis & Hewitt (1995)",
    "paper",
    diameter=(0.078, 0.078),
    **_LEVEL_WATER,
)
def manolis(p: Point) -> Array:
    """0.0037 [vsl/(gD) (25/vm + vm)]^1.8."""
    return 0.0037 * _slug_froude(p, 25.0) ** 1.8


@closure(
    "frequency",
    "Zabaras (1999), SPE 56462",
    "secondary",
    diameter=(0.0254, 0.2032),
    inclination=(0, np.radians(11)),
    liquid_viscosity=THIN,
)
def zabaras(p: Point) -> Array:
    """`gregory_scott` times 0.836 + 2.75 (sin θ)^0.25, with θ taken as 0 downhill."""
    return gregory_scott(p) * (0.836 + 2.75 * np.maximum(p.sine, 0) ** 0.25)


@closure(
    "frequency",
    "Hernandez-Perez, Abdulkadir & Azzopardi (2010)",
    "paper",
    diameter=(0.038, 0.067),
    inclination=UPWARD,
    liquid_viscosity=THIN,
    superficial_liquid_velocity=(0, 0.73),
)
def hernandez_perez(p: Point) -> Array:
    """`gregory_scott` cos θ + 0.8428 [vsl/(gD) (19.75/vm + vm)]^0.25 sin θ."""
    return gregory_scott(p) * p.cosine + 0.8428 * _slug_froude(p) ** 0.25 * p.sine


@closure(
    "frequency",
    "Okezue (2014), high-viscosity slug flow by gamma radiation",
    "paper",
    diameter=(0.0732, 0.0742),
    inclination=LEVEL,
    liquid_viscosity=(1.1, 4.0),
    superficial_liquid_velocity=(0.06, 0.2),
    superficial_gas_velocity=(0, 4),
)
def okezue(p: Point) -> Array:
    """3.6102 (vm/D) λ^1.299 Fr^0.497 Re^−0.531, with the densimetric Froude number."""
    froude = p.froude * np.sqrt(p.liquid_density / p.density_difference)
    strouhal = 3.6102 * p.liquid_fraction**1.299 * froude**0.497 * p.slug_reynolds**-0.531
    return strouhal * p.mixture_velocity / p.diameter


@closure("frequency", _NAKAZATOMI, "paper", **_UBE)
def nakazatomi(p: Point) -> Array:
    """0.5 (e^(1.55 vsl) − 0.4 + 4.2 vsl^0.424), below the limit `nakazatomi_decline`."""
    vsl = p.superficial_liquid_velocity
    return 0.5 * (np.exp(1.55 * vsl) - 0.4 + 4.2 * vsl**0.424)


@closure(
    "frequency",
    "Gokcal, Al-Sarkhi, Sarica & Al-Safran (2009), SPE 124057",
    "recalled",
    diameter=(0.0508, 0.0508),
    inclination=LEVEL,
    liquid_viscosity=(0.181, 0.589),
)
def gokcal(p: Point) -> Array:
    """2.816 Nf^−0.612 vsl/D. Viscous oil."""
    return 2.816 * p.inverse_viscosity**-0.612 * p.superficial_liquid_velocity / p.diameter


@closure(
    "frequency",
    "Shea, Eidesmoen, Nordsveen, Rasmussen, Xu & Nossen (2004)",
    "recalled",
    diameter=(0.1, 0.7),
    inclination=LEVEL,
)
def shea(p: Point) -> Array:
    """0.68 vsl^0.75/(D^1.2 L^0.6), with L the `pipe_length`. Field lines."""
    return 0.68 * p.superficial_liquid_velocity**0.75 / (p.diameter**1.2 * p.pipe_length**0.6)


@closure(
    "frequency",
    "Schulkes (2011)",
    "secondary",
    diameter=(0.019, 0.1),
    inclination=(0, np.radians(80)),
    liquid_viscosity=(1e-3, 0.589),
)
def schulkes(p: Point) -> Array:
    """0.016 (vm/D) λ (2 + 3λ) Φ Θ, with factors Φ for laminar liquid and Θ for inclination."""
    share, angle = p.liquid_fraction, p.inclination
    reynolds = p.slug_reynolds * share
    viscous = np.where(reynolds < 4000, 12.1 * reynolds**-0.37, 1.0)
    inverse = p.gravity_velocity * np.sqrt(p.cosine) / p.superficial_liquid_velocity
    gentle = 1 + 2 * inverse * np.sign(angle) * np.sqrt(np.abs(angle))
    tilt = np.where(angle <= 0.17, gentle, 1.8 * inverse * (0.6 + 2 * angle - angle**2))
    return 0.016 * share * (2 + 3 * share) * viscous * tilt * p.mixture_velocity / p.diameter


def _ube_groups(p: Point) -> tuple[Array, Array, Array]:
    vsl = p.superficial_liquid_velocity
    weber = p.liquid_density * vsl**2 * p.diameter / p.surface_tension
    return weber, p.slug_reynolds * p.liquid_fraction, np.log(p.liquid_density / p.gas_density)


@closure("limit", _NAKAZATOMI, "paper", **_UBE)
def nakazatomi_decline(p: Point) -> Array:
    """The vsg at which slug frequency starts to fall:
    7.40 We^0.1 exp(1.3e-6 ReL − 2.55) m √(gD), with m = ln(ρL/ρG)."""
    weber, reynolds, contrast = _ube_groups(p)
    return 7.40 * weber**0.1 * np.exp(1.3e-6 * reynolds - 2.55) * contrast * p.gravity_velocity


@closure("limit", _NAKAZATOMI, "paper", **_UBE)
def nakazatomi_vanishing(p: Point) -> Array:
    """The vsg at which slugs vanish: 5.6 We^0.05 exp(0.34e-4 ReL m^0.32 − 2.31) m^1.35 √(gD)."""
    weber, reynolds, contrast = _ube_groups(p)
    froude = 5.6 * weber**0.05 * np.exp(0.34e-4 * reynolds * contrast**0.32 - 2.31)
    return froude * contrast**1.35 * p.gravity_velocity
