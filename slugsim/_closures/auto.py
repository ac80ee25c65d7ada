"""The default closures: smooth blends of published ones, by diameter, angle and viscosity."""

from collections.abc import Callable, Iterator
from typing import Any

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
# A slug may hold this share of the void at which all the gas would fit in slugs.
VOID_LIMIT = 0.9
Share = tuple[Callable[..., Array], Array, str]  # a closure, its weight, and why it has it


def _steep(p: Point) -> Array:
    return ramp(p.inclination, np.radians(10), np.radians(60))


def _viscous(p: Point) -> Array:
    return ramp(np.log(p.liquid_viscosity), np.log(0.02), np.log(0.18))


def _wide(p: Point) -> Array:
    return ramp(p.diameter, 0.1, 0.2)


def field_share(p: Point) -> Array:
    """The weight of the field-line slug length.

    It is 1 for a wide, long, near-level line, where slugs are some hundred diameters long.
    """
    # This is 1 if the pipe's length is not known.
    long = np.fmin(ramp(p.pipe_length / p.diameter, 300, 1500), 1.0)
    level = ramp(np.abs(p.inclination), np.radians(45), np.radians(15))
    return _wide(p) * long * level


def churn_share(p: Point) -> Array:
    """The weight of churn flow.

    It is 1 for a riser too wide for long bubbles: 30 to 40 capillary lengths, in a thin liquid.
    """
    steep = ramp(p.inclination, np.radians(60), np.radians(80))
    if not steep.any():
        return steep
    return steep * ramp(p.bond, 30**2, 40**2) * ramp(p.inverse_viscosity, 300, 1000)


def _growth(p: Point, distance: Array) -> Array:
    """How far slugs have grown to field length: from 0 at a tenth of `growth_distance` to 1 at
    it, evenly in the logarithm. 1 if the distance is not known."""
    with np.errstate(divide="ignore"):
        return np.fmin(np.maximum(1 + np.log10(distance / p.constants.growth_distance), 0), 1)


def developed(p: Point) -> Array:
    """The length of a developed slug, which is `developed_length` diameters."""
    return p.constants.developed_length * p.diameter


def _holdup_shares(p: Point) -> list[Share]:
    viscous, churn = ramp(np.log(p.liquid_viscosity), np.log(0.01), np.log(0.1)), churn_share(p)
    thin, watery = (1 - viscous) * (1 - churn), 1 - velocity.oiliness(p)
    steep, narrow = watery * _steep(p), watery * (1 - _steep(p)) * ramp(p.diameter, 0.075, 0.025)
    return [
        (holdup.gregory_gomez, thin * (1 - steep - narrow), "thin liquid"),
        (holdup.andreussi_bendiksen, thin * narrow, "water in a narrow pipe"),
        (holdup.sylvester, thin * steep, "water in a steep pipe"),
        (holdup.kora, viscous * (1 - churn), "viscous liquid"),
        (churning, churn, "wide riser"),
    ]


def churning(p: Point) -> Array:
    """The slug holdup in churn flow, where the slug is a froth that holds nearly all the gas."""
    return 1 - VOID_LIMIT * p.superficial_gas_velocity / auto_velocity(p)


def _length_shares(p: Point, field: Any = None) -> list[Share]:
    field, viscous = (
        field_share(p) if field is None else np.broadcast_to(field, len(p)),
        _viscous(p),
    )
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


_SHARES: dict[str, Callable[[Point], list[Share]]] = {
    "holdup": _holdup_shares,
    "length": _length_shares,
    "wake": _wake_shares,
}


def _blend(shares: list[Share], p: Point, *arguments: Array) -> Array:
    total = np.zeros(len(p))
    for function, weight, _ in shares:
        if weight.any():
            total = total + np.where(weight > 0, weight * function(p, *arguments), 0.0)
    return total


@closure(
    "velocity",
    "Bendiksen (1984); Weber (1981); Moreiras et al. (2014); Kataoka & Ishii (1987)",
    "derived",
    "auto",
    **_COVERS,
)
def auto_velocity(p: Point) -> Array:
    """`bendiksen` with the `laminar` and `dense_gas` corrections, and the larger of the
    `small_bore` and `viscous_drift` corrections. In a wide riser it passes to `kataoka_ishii`."""
    loss = np.maximum(velocity.capillary_loss(p), velocity.viscous_loss(p))
    nose = velocity.two_branches(
        p, np.maximum(0, 0.54 - loss), velocity.buoyancy_factor(p), velocity.laminar_share(p)
    )
    churn = churn_share(p)
    return nose + churn * (velocity.kataoka_ishii(p) - nose) if churn.any() else nose


@closure(
    "holdup",
    "Gregory et al. (1978); Gomez et al. (2000); Kora et al. (2011); "
    "Andreussi & Bendiksen (1989); Sylvester (1987)",
    "derived",
    "auto",
    **_COVERS,
)
def auto_holdup(p: Point) -> Array:
    """`gregory_gomez`, passing to `kora` from 10 to 100 cP. Water passes to `andreussi_bendiksen`
    from 75 to 25 mm bore, and to `sylvester` from 10° to 60°. In a wide riser the slugs are a
    froth that holds nearly all the gas."""
    return _blend(_holdup_shares(p), p)


@closure("length", "Scott et al. (1989); Al-Safran et al. (2013)", "derived", "auto", **_COVERS)
def auto_length(p: Point) -> Array:
    """`developed_length` diameters, passing to `al_safran` from 20 to 180 cP, and to `scott`
    from 0.1 to 0.2 m bore in lines that are long and near level. There slugs grow towards that
    length as a power of `pipe_length`, and reach it at `growth_distance`."""
    return grown_length(p, p.pipe_length)


def grown_length(p: Point, distance: Array) -> Array:
    """The slug length of `auto_length` at a distance from the inlet.

    An infinite distance gives fully grown slugs, the safe side of the evidence.
    """
    start, field = _blend(_length_shares(p, 0.0), p), field_share(p)
    if not field.any():
        return start
    return start * (_blend(_length_shares(p, field), p) / start) ** _growth(p, distance)


@closure("wake", "Cook & Behnia (2000); Moissis & Griffith (1962)", "derived", "auto", **_COVERS)
def auto_wake(p: Point, slug_length: Array) -> Array:
    """`cook_behnia_stable`, passing to `moissis_griffith` from 10° to 60°."""
    return _blend(_wake_shares(p), p, slug_length)


def extrapolations(kind: str, p: Point) -> Iterator[Flag]:
    """Warnings for where the closure that `auto` weights most is outside its own data's range."""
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
            "kataoka_ishii (a wide riser churns)": churn_share(p),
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
    if kind == "length" and np.any((field_share(p) > 0.005) & (_growth(p, p.pipe_length) < 1)):
        return " + ".join(parts) + "; the line is too short for slugs to grow fully"
    return " + ".join(parts)
