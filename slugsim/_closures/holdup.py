"""Liquid holdup of the slug body, Hs = 1 − α."""

from typing import Any

import numpy as np

from slugsim._closures.catalogue import LEVEL, THIN, UPWARD, VERTICAL, closure
from slugsim._closures.velocity import critical_froude, edb_branch
from slugsim._flow.friction import fanning_factors
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array

_ANDREUSSI = "Andreussi & Bendiksen (1989), Int. J. Multiphase Flow 15, 937"
_C1, _C2 = 13.33, 114.5  # Paglianti et al. (1996), figure 10


def onset_froude(p: Point) -> Array:
    """The Froude number at which a slug's front starts to take in gas (Andreussi and Bendiksen)."""
    return np.maximum(0, 2.6 * (1 - 2 * (0.025 / p.diameter) ** 2))


@closure(
    "holdup",
    _ANDREUSSI,
    "recalled",
    diameter=(0.025, 0.1),
    liquid_viscosity=THIN,
    inclination=LEVEL,
)
def andreussi_bendiksen(p: Point) -> Array:
    """α = max(0, (Fr − F0)/(Fr + F1)); F0 = max(0, 2.6(1 − 2(0.025/D)²));
    F1 = 2400(1 − sin θ/3) Bo^−0.75."""
    loss = 2400 * (1 - p.sine / 3) * p.bond**-0.75
    return 1 - np.maximum(0, (p.froude - onset_froude(p)) / (p.froude + loss))


@closure(
    "holdup",
    f"{_ANDREUSSI}; Paglianti et al. (1996)",
    "derived",
    diameter=(0.0317, 0.05),
    liquid_viscosity=THIN,
    inclination=LEVEL,
)
def andreussi_bendiksen_full(p: Point) -> Array:
    """α = max(0, (vm − V_MF)/(β vm + V_M0)), the gas balance on a slug, with the velocity
    constants of its subregime.

    The paper gives no value for V', the relative velocity at which the front starts to take in
    gas. Unless `aeration_velocity` sets it, aeration starts where the simplified form starts.
    """
    slope, drift = edb_branch(p)
    onset: Any = p.constants.aeration_velocity
    if onset is None:
        onset = drift + (slope - 1) * onset_froude(p) * p.gravity_velocity
    slow = p.froude < critical_froude(p)
    gain = np.where(slow, slope - 1, 0.2)
    drift = np.where(slow, drift, 0.0)
    beta = np.where(slow, 0.0, 1 + 1 / _C1)
    start = (onset - drift) / gain
    loss = (_C2 * 1.18 * p.capillary_velocity / _C1 + (1 + 1 / _C1) * drift) / gain
    return 1 - np.maximum(0, (p.mixture_velocity - start) / (beta * p.mixture_velocity + loss))


@closure(
    "holdup",
    "Gomez, Shoham & Taitel (2000), Int. J. Multiphase Flow 26, 517",
    "paper",
    diameter=(0.051, 0.203),
    inclination=UPWARD,
    liquid_viscosity=(1e-3, 6.5e-3),
    slug_reynolds=(0, 4e5),
)
def gomez(p: Point) -> Array:
    """exp(−(0.45 θ + 2.48e-6 Re)), with θ taken as 0 downhill.

    The paper states no range of Re. The one declared ends where a level slug would hold 0.37.
    """
    return np.exp(-(0.45 * np.maximum(p.inclination, 0) + 2.48e-6 * p.slug_reynolds))


@closure(
    "holdup",
    "Gregory, Nicholson & Aziz (1978), Int. J. Multiphase Flow 4, 33",
    "secondary",
    diameter=(0.0258, 0.0512),
    inclination=LEVEL,
    liquid_viscosity=THIN,
    mixture_velocity=(0, 10),
)
def gregory(p: Point) -> Array:
    """1/(1 + (vm/8.66)^1.39)."""
    return 1 / (1 + (p.mixture_velocity / 8.66) ** 1.39)


@closure(
    "holdup",
    "Gregory et al. (1978); Gomez et al. (2000)",
    "derived",
    diameter=(0.0258, 0.078),
    inclination=UPWARD,
    liquid_viscosity=(2e-4, 0.05),
    mixture_velocity=(0, 13),
)
def gregory_gomez(p: Point) -> Array:
    """e^(−0.45 θ)/(1 + (vm/V)^1.39): `gregory` with the angle's factor of `gomez`.
    V is `half_void_velocity`."""
    level = 1 / (1 + (p.mixture_velocity / p.constants.half_void_velocity) ** 1.39)
    return level * np.exp(-0.45 * np.maximum(p.inclination, 0))


@closure(
    "holdup",
    "Abdul-Majeed (2000), J. Pet. Sci. Eng. 27, 27",
    "secondary",
    diameter=(0.0258, 0.2032),
    inclination=(-np.radians(10), np.radians(9)),
    liquid_viscosity=(1e-3, 7e-3),
)
def abdul_majeed(p: Point) -> Array:
    """(1.009 − (0.006 + 1.3377 μG/μL) vm) B, at most 1; B = 1 − sin θ uphill, else 1."""
    slope = 0.006 + 1.3377 * p.gas_viscosity / p.liquid_viscosity
    return np.minimum(1, (1.009 - slope * p.mixture_velocity) * (1 - np.maximum(p.sine, 0)))


def kora_group(p: Point) -> Array:
    """Kora's dimensionless group, X = Fr √(ρL/Δρ) (vm μL/(g D² Δρ))^0.2."""
    viscous = p.mixture_velocity * p.liquid_viscosity / (GRAVITY * p.diameter**2)
    densimetric = p.froude * np.sqrt(p.liquid_density / p.density_difference)
    return densimetric * (viscous / p.density_difference) ** 0.2


@closure(
    "holdup",
    "Kora, Sarica, Zhang, Al-Sarkhi & Al-Safran (2011), SPE 146954",
    "secondary",
    diameter=(0.0508, 0.0508),
    inclination=LEVEL,
    liquid_viscosity=(0.181, 0.589),
)
def kora(p: Point) -> Array:
    """1 up to X = 0.15, 1.012 e^(−0.085X) up to 1.5, then 0.9473 e^(−0.041X);
    X = Fr √(ρL/Δρ) (vm μL/(g D² Δρ))^0.2.

    The branches are joined where they cross, which moves the holdup by about 0.001.
    """
    x = kora_group(p)
    return np.minimum(1, np.maximum(1.012 * np.exp(-0.085 * x), 0.9473 * np.exp(-0.041 * x)))


@closure(
    "holdup",
    "Barnea & Brauner (1985), Int. J. Multiphase Flow 11, 43",
    "secondary",
    diameter=(0.025, 0.051),
    inclination=UPWARD,
    liquid_viscosity=THIN,
)
def barnea_brauner(p: Point) -> Array:
    """α = 0.058 max(0, dc (2 f vm³/D)^0.4 (ρL/σ)^0.6 − 0.725)², at most 0.52;
    dc = 2√(0.4σ/(Δρ g))."""
    size = 2 * np.sqrt(0.4 * p.surface_tension / (p.density_difference * GRAVITY))
    factor = fanning_factors(p.slug_reynolds, p.roughness / p.diameter)
    dissipation = 2 * factor * p.mixture_velocity**3 / p.diameter
    breakup = size * dissipation**0.4 * (p.liquid_density / p.surface_tension) ** 0.6
    return 1 - np.minimum(0.52, 0.058 * np.maximum(0, breakup - 0.725) ** 2)


@closure(
    "holdup",
    "Malnes (1983), report IFE/KR/E-83/002",
    "recalled",
    diameter=(0.025, 0.051),
    inclination=LEVEL,
    liquid_viscosity=THIN,
)
def malnes(p: Point) -> Array:
    """α = vm/(vm + 83 (gσ/ρL)^0.25)."""
    loss = 83 * np.sqrt(np.sqrt(GRAVITY * p.surface_tension / p.liquid_density))
    return loss / (p.mixture_velocity + loss)


@closure(
    "holdup",
    "Sylvester (1987), J. Energy Resour. Technol. 109, 206",
    "secondary",
    inclination=VERTICAL,
    liquid_viscosity=THIN,
)
def sylvester(p: Point) -> Array:
    """α = vsg/(0.425 + 2.65 vm)."""
    return 1 - p.superficial_gas_velocity / (0.425 + 2.65 * p.mixture_velocity)
