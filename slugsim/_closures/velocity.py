"""Translational velocity of the bubble nose, Vt = C0 vm + V0."""

from typing import Any

import numpy as np

from slugsim._closures.catalogue import LEVEL, THIN, UPWARD, VERTICAL, closure
from slugsim._flow.friction import LAMINAR_LIMIT, TURBULENT_LIMIT
from slugsim._flow.point import Point, ramp
from slugsim._jit import Array

_BENDIKSEN = "Bendiksen (1984), Int. J. Multiphase Flow 10, 467"
PAGLIANTI = "Paglianti, Giona & Soldati (1996), Int. J. Multiphase Flow 22, 781"
DUKLER = "Dukler, Maron & Brauner (1985), Chem. Eng. Sci. 40, 1379"
_TURBULENT = (TURBULENT_LIMIT, np.inf)


def two_branches(p: Point, drift: Any = 0.54, buoyancy: Any = 1.0, laminar: Any = 0.0) -> Array:
    """The larger of Bendiksen's two branches, which avoids the jump between them."""
    vm, rise = p.mixture_velocity, 0.35 * p.sine
    speed = buoyancy * p.gravity_velocity
    slow = 1.05 + 0.15 * p.sine**2
    return np.maximum(
        (slow + laminar * (2 - slow)) * vm + (drift * p.cosine + rise) * speed,
        (1.2 + laminar * 0.8) * vm + rise * speed,
    )


def laminar_share(p: Point) -> Array:
    """A weight that is 1 for a laminar slug, falling linearly to 0 for a turbulent one."""
    return np.clip((TURBULENT_LIMIT - p.slug_reynolds) / (TURBULENT_LIMIT - LAMINAR_LIMIT), 0, 1)


def capillary_loss(p: Point) -> Array:
    """How much surface tension lowers the drift coefficient of a horizontal pipe."""
    return 1.76 * p.bond**-0.56


def viscous_loss(p: Point) -> Array:
    """How much viscosity lowers the drift coefficient of a horizontal pipe."""
    return 1 / (1.886 + 0.01443 * p.inverse_viscosity)


def buoyancy_factor(p: Point) -> Array:
    """The factor by which a dense gas slows the drift, √(Δρ/ρL)."""
    return np.sqrt(p.density_difference / p.liquid_density)


def oiliness(p: Point) -> Array:
    """A weight that is 0 for water and 1 for Paglianti's oil, by surface tension."""
    return ramp(p.surface_tension, 0.06, 0.035)


def critical_froude(p: Point) -> Array:
    """The Froude number between the EDB and slug subregimes: 3 for water, 6 for light oil.

    The passage between the two liquids, by surface tension, is slugsim's own."""
    given = p.constants.critical_froude
    return 3 + 3 * oiliness(p) if given is None else np.full_like(p.diameter, given)


def edb_branch(p: Point) -> tuple[Array, Array]:
    """The coefficient C0 and the drift velocity V0 below the critical Froude number."""
    oil = oiliness(p)
    return 1.05 + 0.059 * oil, (0.54 - 0.006 * oil) * p.gravity_velocity


@closure(
    "velocity",
    _BENDIKSEN,
    "secondary",
    inclination=(-np.pi / 6, np.pi / 2),
    slug_reynolds=_TURBULENT,
)
def bendiksen(p: Point) -> Array:
    """The larger of (1.05 + 0.15 sin²θ) vm + (0.54 cos θ + 0.35 sin θ)√(gD) and
    1.2 vm + 0.35 sin θ √(gD)."""
    return two_branches(p)


@closure("velocity", PAGLIANTI, "paper", inclination=LEVEL, liquid_viscosity=THIN)
def edb(p: Point) -> Array:
    """1.2 vm above the critical Froude number. Below it, 1.05 vm + 0.54√(gD) for water and
    1.109 vm + 0.534√(gD) for light oil."""
    slope, drift = edb_branch(p)
    vm = p.mixture_velocity
    return np.where(p.froude < critical_froude(p), slope * vm + drift, 1.2 * vm)


@closure("velocity", DUKLER, "paper", inclination=LEVEL, slug_reynolds=_TURBULENT)
def dukler(p: Point) -> Array:
    """1.225 vm."""
    return 1.225 * p.mixture_velocity


@closure(
    "velocity",
    "Nicklin, Wilkes & Davidson (1962)",
    "secondary",
    inclination=VERTICAL,
    slug_reynolds=_TURBULENT,
)
def nicklin(p: Point) -> Array:
    """1.2 vm + 0.35√(gD)."""
    return 1.2 * p.mixture_velocity + 0.35 * p.gravity_velocity


@closure("velocity", "Bendiksen (1984); Taitel & Barnea (1990)", "secondary", inclination=UPWARD)
def laminar(p: Point) -> Array:
    """`bendiksen` with C0 = 2 below Re 2000, falling linearly to its turbulent value at 4000."""
    return two_branches(p, laminar=laminar_share(p))


@closure(
    "velocity",
    "Bendiksen (1984); Weber (1981)",
    "secondary",
    inclination=UPWARD,
    slug_reynolds=_TURBULENT,
)
def small_bore(p: Point) -> Array:
    """`bendiksen` with max(0, 0.54 − 1.76 Bo^−0.56) in place of 0.54."""
    return two_branches(p, drift=np.maximum(0, 0.54 - capillary_loss(p)))


@closure("velocity", "Bendiksen (1984)", "secondary", inclination=UPWARD, slug_reynolds=_TURBULENT)
def dense_gas(p: Point) -> Array:
    """`bendiksen` with V0 times √(Δρ/ρL)."""
    return two_branches(p, buoyancy=buoyancy_factor(p))


@closure(
    "velocity",
    "Bendiksen (1984); Moreiras et al. (2014)",
    "recalled",
    inclination=UPWARD,
    diameter=(0.03, 0.16),
    liquid_viscosity=(1e-3, 0.71),
)
def viscous_drift(p: Point) -> Array:
    """`bendiksen` with 0.54 − 1/(1.886 + 0.01443 Nf) in place of 0.54."""
    return two_branches(p, drift=0.54 - viscous_loss(p))


@closure("velocity", "Kataoka & Ishii (1987)", "recalled", inclination=VERTICAL, bond=(900, np.inf))
def kataoka_ishii(p: Point) -> Array:
    """(1.2 − 0.2√(ρG/ρL)) vm + 0.030 (ρG/ρL)^−0.157 N^−0.562 (σ g Δρ/ρL²)^0.25, where
    N = μL/√(ρL σ √(σ/(g Δρ))) is at most 2.25e-3. The gas of a wide riser, which has no long
    bubbles."""
    ratio, capillary = p.gas_density / p.liquid_density, p.diameter / np.sqrt(p.bond)
    number = p.liquid_viscosity / np.sqrt(p.liquid_density * p.surface_tension * capillary)
    drift = 0.030 * ratio**-0.157 * np.minimum(number, 2.25e-3) ** -0.562 * p.capillary_velocity
    return (1.2 - 0.2 * np.sqrt(ratio)) * p.mixture_velocity + drift
