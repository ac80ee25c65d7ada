"""How far a line's rates are from another kind of flow."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.catalogue import Flag
from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._steady import models, pattern
from slugsim._steady.unit import UnitCells, solve_units

_STEPS = np.array([1.05, 1.1, 1.2, 1.35, 1.6, 2.0])
_TURNDOWNS = np.linspace(0.95, 0.3, 14)
_PLACES = 24  # the most places along a line that are tried
_NEAR, _NEAR_SHARE = 1.2, 0.8  # a change within this factor or turndown gets a warning


class Boundary(NamedTuple):
    """The nearest change of one rate that starts or ends slug flow somewhere."""

    rate: str
    factor: float
    distance: float
    becomes: str


class Margins(NamedTuple):
    """How far a line's rates are from a change of flow pattern.

    NaN and None stand for no change within the range that is tried.
    """

    slug_boundary: Boundary | None
    filling_share: float
    highest_inventory: float

    def notices(self) -> Iterator[Notice]:
        """Warnings for where a small change of the rates would change the answer greatly."""
        near = self.slug_boundary
        if near and near.becomes == "intermittent" and 1 / _NEAR <= near.factor <= _NEAR:
            message = (
                f"Slug flow starts at {near.distance:.4g} m with {near.factor:.0%} of the "
                f"{near.rate} rate, which is within the error of the map. Size for that rate too."
            )
            yield Notice("near_slug_flow", message)
        if self.filling_share >= _NEAR_SHARE - 1e-9:
            message = (
                f"At {self.filling_share:.0%} of these rates the gas no longer sweeps a climb, "
                "and the line holds far more liquid. Size for the lowest rate that it will run at."
            )
            yield Notice("near_filling", message)


def _places(units: UnitCells) -> Array:
    """The nodes at which to try other rates: the two ends of each slope.

    If there are many, they are an even spread by inclination, from the lowest to the highest.
    """
    angle = units.point.inclination
    changes = np.flatnonzero(np.diff(angle))
    ends = np.unique(np.r_[0, changes, changes + 1, angle.size - 1])
    if ends.size <= _PLACES:
        return ends
    ranked = ends[np.argsort(angle[ends], kind="stable")]
    return np.unique(ranked[np.linspace(0, ends.size - 1, _PLACES).astype(int)])


def _patterns(units: UnitCells, nodes: Array, given: Any, factors: Array, shares: Array) -> Array:
    """The flow pattern at scaled rates, indexed by [trial, node].

    The trials scale the gas and then the liquid by each factor, and then both by each share.
    """
    same = np.ones(factors.size)
    liquid = np.r_[np.column_stack([same, factors]).ravel(), shares]
    gas = np.r_[np.column_stack([factors, same]).ravel(), shares]
    p = units.point[np.tile(nodes, liquid.size)]
    moved = replace(
        p,
        superficial_liquid_velocity=p.superficial_liquid_velocity * liquid.repeat(nodes.size),
        superficial_gas_velocity=p.superficial_gas_velocity * gas.repeat(nodes.size),
    )
    given = np.tile(np.broadcast_to(given, len(units.point))[nodes], liquid.size)
    return solve_units(moved, units.selection, given).pattern.reshape(-1, nodes.size)


def near_flags(units: UnitCells, given: Array) -> list[Flag]:
    """The warnings of `Margins` for single points, by their codes alone."""
    nodes = np.flatnonzero(units.pattern < pattern.INTERMITTENT)
    near, fills = np.zeros((2, len(units.point)), bool)
    if nodes.size:
        factors, share = np.array([_NEAR, 1 / _NEAR]), np.array([_NEAR_SHARE])
        slugs = _patterns(units, nodes, given, factors, share) == pattern.INTERMITTENT
        near[nodes], fills[nodes] = slugs[:-1].any(axis=0), slugs[-1]
    fills &= (units.pattern <= pattern.ANNULAR) & (units.point.inclination > 0)
    return [(Notice("near_slug_flow", ""), near), (Notice("near_filling", ""), fills)]


def margins_of(units: UnitCells, distance: Array, given: float, inventory: float) -> Margins:
    """Scale the rates at places along a line, keeping their pressures and fluids."""
    nodes, factors = _places(units), np.column_stack([_STEPS, 1 / _STEPS]).ravel()
    found = _patterns(units, nodes, given, factors, _TURNDOWNS)
    now, boundary = units.pattern[nodes], None
    slugs = found == pattern.INTERMITTENT
    flips = slugs[: -_TURNDOWNS.size] != (now == pattern.INTERMITTENT)
    if flips.any():
        trial, k = np.argwhere(flips)[0]
        name = pattern.PATTERNS[int(found[trial, k])]
        boundary = Boundary(
            ("gas", "liquid")[trial % 2], factors[trial // 2], distance[nodes[k]], name
        )
    swept = (now <= pattern.ANNULAR) & (units.point.inclination[nodes] > 0)
    fills = (slugs[-_TURNDOWNS.size :] & swept).any(axis=1)
    several = np.flatnonzero(units.status[1:] == models.SEVERAL) + 1
    if several.size:
        there = units.point[several]
        extra = solve_units(there, units.selection, given, True).mean_holdup
        extra = np.nan_to_num(extra - units.mean_holdup[several]) * np.pi / 4 * there.diameter**2
        inventory += float(extra @ np.diff(distance)[several - 1])
    return Margins(
        boundary,
        _TURNDOWNS[np.argmax(fills)] if fills.any() else math.nan,
        inventory if several.size else math.nan,
    )
