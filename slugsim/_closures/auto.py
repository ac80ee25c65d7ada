"""The default closures: smooth blends of published ones, by diameter, angle and viscosity."""

from collections.abc import Callable, Iterator

import numpy as np

from slugsim._closures import holdup, length, velocity, wake
from slugsim._closures.catalogue import CATALOGUE, Flag, closure, outside_range
from slugsim._errors import Notice
from slugsim._flow.point import Point, ramp
from slugsim._jit import Array

_COVERS = {
    "diameter": (0.019, 1.0),
    "inclination": (-np.radians(10), np.pi / 2),
    "liquid_viscosity": (3e-4, 4.0),
    "gas_density": (0.0, 300.0),
}
Share = tuple[Callable[..., Array], Array, str]  # a closure, its weight, and why it has it


def _steep(p: Point) -> Array:
    return ramp(p.inclination, np.radians(10), np.radians(60))


def _viscous(p: Point) -> Array:
    return ramp(np.log(p.liquid_viscosity), np.log(0.02), np.log(0.18))


def _wide(p: Point) -> Array:
    return ramp(p.diameter, 0.1, 0.2)


def field_share(p: Point) -> Array:
    """1 for a wide, long, near-level line, where slugs are some hundred diameters long."""
    long = np.fmin(ramp(p.pipe_length / p.diameter, 300, 1500), 1.0)  # 1 if it is not known
    level = ramp(np.abs(p.inclination), np.radians(45), np.radians(15))
    return _wide(p) * long * level


def developed(p: Point) -> Array:
    """`developed_length` diameters."""
    return p.constants.developed_length * p.diameter


def _holdup_shares(p: Point) -> list[Share]:
    viscous, wide = _viscous(p), _wide(p)
    return [
        (holdup.andreussi_bendiksen, (1 - viscous) * (1 - wide), "thin liquid, narrow pipe"),
        (holdup.gregory, (1 - viscous) * wide, "thin liquid, wide pipe"),
        (holdup.kora, viscous, "viscous liquid"),
    ]


def _length_shares(p: Point) -> list[Share]:
    field, viscous = field_share(p), _viscous(p)
    return [
        (developed, (1 - field) * (1 - viscous), "narrow, short or steep pipe"),
        (length.al_safran, (1 - field) * viscous, "viscous liquid"),
        (length.scott, field, "field line"),
    ]


def _wake_shares(p: Point) -> list[Share]:
    steep = _steep(p)
    return [
        (wake.cook_behnia_stable, 1 - steep, "near level"),
        (wake.moissis_griffith, steep, "steep"),
    ]


_SHARES = {"holdup": _holdup_shares, "length": _length_shares, "wake": _wake_shares}


def _blend(shares: list[Share], p: Point, *arguments: Array) -> Array:
    total = np.zeros(len(p))
    for function, weight, _ in shares:
        if weight.any():
            total = total + np.where(weight > 0, weight * function(p, *arguments), 0.0)
    return total


@closure(
    "velocity",
    "Bendiksen (1984); Weber (1981); Moreiras et al. (2014)",
    "derived",
    "auto",
    **_COVERS,
)
def auto_velocity(p: Point) -> Array:
    """`bendiksen` with the `laminar` and `dense_gas` corrections, and the larger of the
    `small_bore` and `viscous_drift` corrections."""
    loss = np.maximum(velocity.capillary_loss(p), velocity.viscous_loss(p))
    return velocity.two_branches(
        p, np.maximum(0, 0.54 - loss), velocity.buoyancy_factor(p), velocity.laminar_share(p)
    )


@closure(
    "holdup",
    "Andreussi & Bendiksen (1989); Gregory et al. (1978); Kora et al. (2011)",
    "derived",
    "auto",
    **_COVERS,
)
def auto_holdup(p: Point) -> Array:
    """`andreussi_bendiksen`, passing to `gregory` from 0.1 to 0.2 m bore and to `kora` from 20
    to 180 cP."""
    return _blend(_holdup_shares(p), p)


@closure("length", "Scott et al. (1989); Al-Safran et al. (2013)", "derived", "auto", **_COVERS)
def auto_length(p: Point) -> Array:
    """`developed_length` diameters, passing to `al_safran` from 20 to 180 cP, and to `scott`
    from 0.1 to 0.2 m bore in lines that are long and near level."""
    return _blend(_length_shares(p), p)


@closure("wake", "Cook & Behnia (2000); Moissis & Griffith (1962)", "derived", "auto", **_COVERS)
def auto_wake(p: Point, slug_length: Array) -> Array:
    """`cook_behnia_stable`, passing to `moissis_griffith` from 10° to 60°."""
    return _blend(_wake_shares(p), p, slug_length)


def extrapolations(kind: str, p: Point) -> Iterator[Flag]:
    """Where the closure that `auto` leans on most is outside the range of its own data."""
    for function, weight, _ in _SHARES[kind](p) if kind in _SHARES else ():
        used, known = weight >= 0.5, CATALOGUE[kind].get(function.__name__)
        if known and used.any():
            outside = np.any([mask for _, mask in outside_range(known, p)], axis=0)
            message = (
                f"The {kind} closure 'auto' uses '{known.name}' beyond its data "
                f"({known.fitted_range}), for want of a better one."
            )
            yield Notice("auto_extrapolates", message), used & outside


def explain(kind: str, p: Point) -> str:
    """What `auto` chose at these points, and why."""
    if kind == "velocity":
        corrections = {
            "laminar (Re under 4000)": velocity.laminar_share(p),
            "small_bore (surface tension slows the drift)": velocity.capillary_loss(p),
            "viscous_drift (viscosity slows the drift)": velocity.viscous_loss(p),
            "dense_gas (less buoyancy)": 1 - velocity.buoyancy_factor(p),
        }
        used = [name for name, size in corrections.items() if np.max(size) > 0.01]
        return "bendiksen (fits all angles)" + (" with " + ", ".join(used) if used else "")
    parts = []
    for function, weight, reason in _SHARES[kind](p):
        low, high = np.min(weight), np.max(weight)
        if high > 0.005:
            amount = f"{high:.0%} " if high - low < 0.01 else f"{low:.0%} to {high:.0%} "
            name = function.__name__
            if function is developed:
                name = f"{p.constants.developed_length:g} diameters"
            parts.append(f"{'' if low > 0.995 else amount}{name} ({reason})")
    return " + ".join(parts)
