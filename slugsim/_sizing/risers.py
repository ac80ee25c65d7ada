"""Severe slugging: the screens of a riser, and what would stop it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from slugsim._arrays import spans
from slugsim._flow.point import GRAVITY, Point
from slugsim._flow.route import RISER_SLOPE
from slugsim._jit import Array
from slugsim._model.line import Line, Source, Temperatures
from slugsim._steady import pattern
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.profile import Profile
from slugsim._steady.unit import solve_units

_BUBBLE_VOID = 0.89  # The void fraction of a long bubble that enters a full riser (Taitel, 1986).
_PRESSURE_MARGIN = 1.5  # Taitel's pressure alone leaves small tracked risers cycling
_HIGHEST_PRESSURE = 10.0  # times the outlet's own; no plant could be run at more
_LADDER = np.geomspace(1.2, 1.2**36, 36).tolist()


class SevereSlugging(NamedTuple):
    """The severe slugging screens of one riser.

    The defaults are for a riser with no gas cushion ahead of it.
    """

    riser_height: float
    line_length: float
    stratified_line: bool
    foot: float  # the distance of the riser base from the inlet
    climb: float  # the total height of the riser's climbs
    pots_number: float = math.nan
    stable_pressure: float = math.nan
    taitel_stable: bool = True
    # Whether dips upstream could feed a cycle that the screens do not see.
    dips_upstream: bool = False

    @property
    def boe_possible(self) -> bool:
        """Whether Bøe's criterion allows severe slugging: Pots's number is at most 1."""
        return bool(self.pots_number <= 1)


def _risers(profile: Profile) -> Iterator[list[tuple[int, int]]]:
    """Yield each riser's climbs as pairs of nodes. A climb must somewhere be steeper than 30°.

    Climbs with less pipe between them than in them are one riser, as in a lazy wave.
    """
    x, slope = profile.march.distance, profile.units.point.inclination[1:]
    group: list[tuple[int, int]] = []
    for a, b in spans(slope > 0):
        steep = np.flatnonzero(slope[a:b] > RISER_SLOPE)
        if not steep.size or a + steep[0] == 0:
            continue
        if group and x[a] - x[group[-1][1]] > x[b] - x[a] + x[group[-1][1]] - x[group[0][0]]:
            yield group
            group = []
        group.append((a, b))
    if group:
        yield group


def _lighten_with_gas(climbs: Sequence[tuple[Profile, Array]]) -> Iterator[bool]:
    """Whether more gas lowers the drop of the pipes that end at the given nodes of each line.

    A cycle needs that (Schmidt et al., 1980).
    """
    p = Point.joined([profile.units.point[nodes] for profile, nodes in climbs])
    more = replace(p, superficial_gas_velocity=1.05 * p.superficial_gas_velocity)
    sizes = [nodes.size for _, nodes in climbs]
    given = np.repeat([profile.line.given for profile, _ in climbs], sizes)
    gradients = solve_units(more, climbs[0][0].units.selection, given).static_gradient
    for (profile, nodes), end in zip(climbs, accumulate(sizes), strict=True):
        x, change = profile.march.distance, gradients[end - nodes.size : end]
        yield bool((x[nodes] - x[nodes - 1]) @ (change - profile.units.static_gradient[nodes]) < 0)


def _rising(climbs: list[tuple[int, int]]) -> Array:
    """The node at the start of each pipe of these climbs."""
    return np.concatenate([np.arange(*climb) for climb in climbs])


def _screened(profile: Profile, climbs: list[tuple[int, int]]) -> SevereSlugging:
    """Screen one riser by the criteria of Bøe (1981), Pots (1987) and Taitel (1986).

    The gas cushion is the gas in the stratified pipe that leads into the foot, and any upstream
    volume that it reaches. Every climb fills with liquid, and a descent between two stays gas.
    `dips_upstream` is left to be confirmed by `_lighten_with_gas`.
    """
    line, units, x = profile.line, profile.units, profile.march.distance
    height, widths, holdup = line.route.elevation_at(x), np.diff(x), units.mean_holdup[1:]
    foot, top, rising = climbs[0][0], climbs[-1][1], _rising(climbs)
    climb = float(np.diff(height)[rising].sum())
    layered = units.pattern[1 : foot + 1] == pattern.STRATIFIED
    start = int(np.flatnonzero(~layered).max(initial=-1)) + 1
    found = (height[top] - height[foot], x[foot] - x[start], bool(start < foot), x[foot], climb)
    # Volumes are lengths of the riser's bore, and the rates are those that enter it.
    p, area = units.point, np.pi / 4 * units.point.diameter[1:] ** 2
    liquid = p.superficial_liquid_velocity[foot] * area[foot - 1] / area[foot]
    if not liquid:
        return SevereSlugging(*found)
    voids, per_volume = widths * area * (1 - holdup), climb / (widths[rising].sum() * area[foot])
    cushion = per_volume * (voids[start:foot].sum() + line.upstream_volume * (start == 0))
    weight = p.liquid_density[foot] * GRAVITY
    gas = (
        profile.march.pressure[foot]
        * p.superficial_gas_velocity[foot]
        * area[foot - 1]
        / area[foot]
    )
    full = float(holdup[rising] @ widths[rising] / widths[rising].sum())
    # Liquid that blocks a dip further up compresses all the gas behind it, whatever its pattern.
    descents = np.any(layered[:start] & (p.inclination[1 : start + 1] < 0))
    whole = per_volume * (voids[:foot].sum() + line.upstream_volume)
    dips = bool(descents and gas <= weight * whole * liquid)
    if start == foot:
        return SevereSlugging(*found, dips_upstream=dips)
    stable_pressure = max(full * weight * (cushion / _BUBBLE_VOID - climb), 0.0)
    stable = bool(profile.march.pressure[top] > stable_pressure)
    return SevereSlugging(
        *found, float(gas / (weight * cushion * liquid)), stable_pressure, stable, dips
    )


def screen_risers(profiles: Sequence[Profile]) -> list[SevereSlugging | None]:
    """The `severe_slugging` of each of several lines that share their closures."""
    found = [[(_screened(p, climbs), climbs) for climbs in _risers(p)] for p in profiles]
    lighter = _lighten_with_gas(
        [
            (profile, _rising(climbs) + 1)
            for profile, own in zip(profiles, found, strict=True)
            for riser, climbs in own
            if riser.dips_upstream
        ]
    )
    return [
        max(
            (
                riser._replace(dips_upstream=riser.dips_upstream and next(lighter))
                for riser, _ in own
            ),
            key=lambda riser: (riser.boe_possible, riser.dips_upstream, riser.climb),
            default=None,
        )
        for own in found
    ]


def severe_slugging(profile: Profile) -> SevereSlugging | None:
    """Screen the tallest riser in which severe slugging is possible, or else the tallest.

    The answer is None for a line without a riser.
    """
    return screen_risers([profile])[0]


class Remedies(NamedTuple):
    """The screens' estimates of what would each stop severe slugging.

    A remedy is NaN if no value within reach does.
    """

    choke_coefficient: float
    choke_opening: float
    choke_pressure_drop: float
    outlet_pressure: float
    gas_lift_mass_rate: float
    gas_lift_rate: float


def _lifted(line: Line, foot: float, gas: float) -> Line:
    return replace(line, sources=(*line.sources, Source(foot, 0.0, gas)))


def _first_stable(lines: Sequence[Line], foot: float, nudge: float) -> SteadySolution | None:
    """Return the steady solution of the first line from which all the later ones are stable.

    A line is stable if more gas raises the pressure at the riser base (Schmidt et al., 1980).
    """
    found = march_lines([own for line in lines for own in (line, _lifted(line, foot, nudge))])
    stable = None
    for base, more in reversed(list(zip(found[::2], found[1::2], strict=True))):
        if isinstance(base, SteadySolution) and isinstance(more, SteadySolution):
            if np.interp(foot, more.distance, more.pressure) < np.interp(
                foot, base.distance, base.pressure
            ):
                break
            stable = base
    return stable


def remedies(profile: Profile, riser: SevereSlugging, opening: float) -> Remedies:
    """Find the choke, back pressure and gas lift that would each stop severe slugging.

    `opening` is the opening of the case's choke, if it is a valve.
    """
    line, march, p = profile.line, profile.march, profile.units.point
    if line.temperatures.balance:  # the trials keep the ends' temperatures, which is far quicker
        line = replace(line, temperatures=Temperatures(*march.temperature[[0, -1]].tolist()))
    k = int(np.searchsorted(march.distance, riser.foot))
    gas = float(p.superficial_gas_velocity[k] * p.gas_density[k] * np.pi / 4 * p.diameter[k] ** 2)
    weight = float(p.liquid_density[k]) * GRAVITY
    mixed = p.gas_density[-1] + p.liquid_fraction[-1] * p.density_difference[-1]
    # The series of trial chokes starts from one that loses a hundredth of the riser's head.
    least = 0.02 * weight * riser.climb / float(mixed * p.mixture_velocity[-1] ** 2)
    choke = line.choke
    chokes = [
        choke._replace(throat_area=choke.throat_area / step) if choke.throat_area
        else choke._replace(coefficient=max(choke.coefficient, least) * step)
        for step in _LADDER
    ]  # fmt: skip
    choked = _first_stable([replace(line, choke=own) for own in chokes], riser.foot, 0.05 * gas)
    lifted = _first_stable(
        [_lifted(line, riser.foot, 0.1 * gas * step) for step in _LADDER], riser.foot, 0.05 * gas
    )
    lift = lifted.line.sources[-1].gas if lifted else math.nan
    # Taitel's pressure for a full riser, with no credit for the riser's own head.
    cushion = (
        march.pressure[k]
        * p.superficial_gas_velocity[k]
        / (riser.pots_number * p.superficial_liquid_velocity[k])
    )
    # A cycle that Bøe's criterion does not explain draws on gas further up the line than that.
    pressure = _PRESSURE_MARGIN * cushion / _BUBBLE_VOID if riser.boe_possible else math.nan
    found = (
        choked.line.choke if choked else choke._replace(coefficient=math.nan, throat_area=math.nan)
    )
    return Remedies(
        math.nan if choke.throat_area else found.coefficient,
        opening * found.throat_area / choke.throat_area if choke.throat_area else math.nan,
        choked.choke_pressure_drop if choked else math.nan,
        pressure if 1 < pressure / march.outlet_pressure < _HIGHEST_PRESSURE else math.nan,
        lift,
        lift / line.fluid.standard.gas_molar_mass,
    )
