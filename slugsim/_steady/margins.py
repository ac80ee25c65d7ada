"""How far a line's rates are from another kind of flow."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._steady import models, pattern
from slugsim._steady.unit import UnitCells, solve_units

_STEPS = np.array([1.05, 1.1, 1.2, 1.35, 1.6, 2.0])
_FACTORS = np.column_stack([_STEPS, 1 / _STEPS]).ravel()
_TURNDOWNS = np.linspace(0.95, 0.3, 14)
_PLACES = 24  # the most places along a line that are tried
_NEAR, _NEAR_SHARE = 1.2, 0.8 - 1e-9  # a change within this factor or turndown gets a warning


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
        if self.filling_share >= _NEAR_SHARE:
            message = (
                f"At {self.filling_share:.0%} of these rates the gas no longer sweeps a climb, "
                "and the line holds far more liquid. Size for the lowest rate that it will run at."
            )
            yield Notice("near_filling", message)


def tried_nodes(angle: Array) -> Array:
    """The nodes at which to try other rates, from the inclination at each: the ends of each slope.

    If there are many, they are an even spread by inclination, from the lowest to the highest.
    """
    changes = np.ones(angle.size + 1, bool)
    changes[1:-1] = angle[1:] != angle[:-1]
    ends = np.flatnonzero(changes[1:] | changes[:-1])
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


def _first_changes(
    units: UnitCells, nodes: Array, distance: Array, found: Array, factors: Array, shares: Array
) -> tuple[Boundary | None, float]:
    """The slug boundary and the filling share of a line, from the `_patterns` at its nodes."""
    now, boundary = units.pattern[nodes], None
    slugs = found == pattern.INTERMITTENT
    flips = slugs[: -shares.size] != (now == pattern.INTERMITTENT)
    if flips.any():
        trial, k = np.argwhere(flips)[0]
        name = pattern.PATTERNS[int(found[trial, k])]
        boundary = Boundary(
            ("gas", "liquid")[trial % 2], factors[trial // 2], distance[nodes[k]], name
        )
    swept = (now <= pattern.ANNULAR) & (units.point.inclination[nodes] > 0)
    fills = (slugs[-shares.size :] & swept).any(axis=1)
    return boundary, shares[np.argmax(fills)] if fills.any() else math.nan


def margin_notices(
    units: UnitCells, nodes: Array, owner: Array, distance: Array, given: Array
) -> dict[int, list[Notice]]:
    """The warnings of `Margins` for those of many lines that have any.

    `nodes` are the `tried_nodes` of all the lines in turn, and `owner` is the line of each. Only
    the changes that are near enough for a warning are tried. Each warning is of slugs that start,
    so the nodes that already have slugs are tried only in a line where some do start.
    """
    factors = _FACTORS[(_FACTORS >= 1 / _NEAR) & (_FACTORS <= _NEAR)]
    shares = _TURNDOWNS[_TURNDOWNS >= _NEAR_SHARE]
    slugging = units.pattern[nodes] == pattern.INTERMITTENT
    found = np.full((2 * factors.size + shares.size, nodes.size), float(pattern.INTERMITTENT))
    if not slugging.all():
        found[:, ~slugging] = _patterns(units, nodes[~slugging], given, factors, shares)
    starts = (found == pattern.INTERMITTENT) & ~slugging
    if (more := slugging & np.isin(owner, owner[starts[: -shares.size].any(axis=0)])).any():
        found[:, more] = _patterns(units, nodes[more], given, factors, shares)
    notices = {}
    for line in np.unique(owner[starts.any(axis=0)]).tolist():
        own = slice(*np.searchsorted(owner, (line, line + 1)))
        changes = _first_changes(units, nodes[own], distance, found[:, own], factors, shares)
        notices[line] = list(Margins(*changes, math.nan).notices())
    return notices


def margins_of(units: UnitCells, distance: Array, given: float, inventory: float) -> Margins:
    """Scale the rates at places along a line, keeping their pressures and fluids."""
    nodes = tried_nodes(units.point.inclination)
    found = _patterns(units, nodes, given, _FACTORS, _TURNDOWNS)
    changes = _first_changes(units, nodes, distance, found, _FACTORS, _TURNDOWNS)
    several = np.flatnonzero(units.status[1:] == models.SEVERAL) + 1
    if several.size:
        there = units.point[several]
        extra = solve_units(there, units.selection, given, True).mean_holdup
        extra = np.nan_to_num(extra - units.mean_holdup[several]) * np.pi / 4 * there.diameter**2
        inventory += float(extra @ np.diff(distance)[several - 1])
    return Margins(*changes, inventory if several.size else math.nan)
