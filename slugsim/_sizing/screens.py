"""Quick checks: force on bends, erosion, severe slugging, and what they say of the surge."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._flow.point import Point
from slugsim._jit import Array
from slugsim._sizing.arrivals import Arrivals
from slugsim._sizing.options import Options
from slugsim._sizing.risers import SevereSlugging, severe_slugging
from slugsim._steady import pattern
from slugsim._steady.profile import Profile

_DYNAMIC_LOAD_FACTOR = 2.0
_POOLING = 1.0  # densimetric Froude number of the liquid under which water may stay behind


class BendForce(NamedTuple):
    """Slugs that turn through a bend."""

    density: float
    mixture_velocity: float
    diameter: float
    bend_angle: float
    frequency: float = math.nan

    @property
    def force(self) -> float:
        """The resultant of their momentum."""
        flux = self.density * math.pi / 4 * self.diameter**2 * self.mixture_velocity**2
        return flux * math.sqrt(2 * (1 - math.cos(self.bend_angle)))

    @property
    def design_force(self) -> float:
        """Allowing for a sudden load."""
        return _DYNAMIC_LOAD_FACTOR * self.force


class Erosion(NamedTuple):
    """The steady flow at the place nearest its limit."""

    distance: float
    mixture_velocity: float
    erosional_velocity: float

    @property
    def ratio(self) -> float:
        """Above 1 fails."""
        return self.mixture_velocity / self.erosional_velocity


class Screens(NamedTuple):
    """Every screen of a line, with a notice for each that fails."""

    slug_force: BendForce | None
    erosion: Erosion
    severe_slugging: SevereSlugging | None
    notices: list[Notice]
    not_evaluated: dict[str, str]


def _slug_force(profile: Profile, angle: float, tracked: Arrivals | None) -> BendForce | None:
    """Where steady slugs hit hardest, or at the outlet if its `tracked` slugs are faster."""
    units, p = profile.units, profile.units.point
    if not units.slugging.any():
        return None
    density = p.gas_density + units.slug_holdup * p.density_difference
    forces = density * (p.mixture_velocity * p.diameter) ** 2
    k = int(np.argmax(np.where(units.slugging, forces, 0)))
    velocity, frequency = max(
        (p.mixture_velocity[k], units.columns().frequency[k]),
        (tracked.fastest_slug, tracked.frequency) if tracked else (0.0, 0.0),
    )
    return BendForce(density[k], velocity, p.diameter[k], angle, frequency)


def erosional_velocity(p: Point, constant: Any) -> Array:
    """API RP 14E, with the no-slip density."""
    return 1.22 * constant / np.sqrt(p.gas_density + p.liquid_fraction * p.density_difference)


def _erosion(profile: Profile, constant: float) -> Erosion:
    p = profile.units.point
    limit = erosional_velocity(p, constant)
    k = int(np.argmax(p.mixture_velocity / limit))
    return Erosion(profile.march.distance[k], p.mixture_velocity[k], limit[k])


def _has_dips(profile: Profile) -> bool:
    """Whether a stratified descent runs into a gentle climb in slug flow."""
    slope, kind = profile.units.point.inclination[1:], profile.units.pattern[1:]
    descents = np.flatnonzero((slope < 0) & (kind == pattern.STRATIFIED))
    climbs = np.flatnonzero((slope > 0) & (slope < 0.5) & (kind == pattern.INTERMITTENT))
    return bool(descents.size and climbs.size and descents[0] < climbs[-1])


def _water_pools(profile: Profile, options: Options) -> Iterator[Notice]:
    """Where oil climbs too slowly to drag the water with it."""
    if not (both := options.liquids):
        return
    units, p = profile.units, profile.units.point
    layer = p.superficial_liquid_velocity / np.maximum(units.mean_holdup, 1e-9)
    speed = np.where(units.pattern <= pattern.ANNULAR, layer, p.mixture_velocity)
    lighter = max(1 - both.oil_density / both.water_density, 0.0)
    slow = np.flatnonzero(
        (p.inclination > 0) & (speed < _POOLING * math.sqrt(lighter) * p.gravity_velocity)
    )
    if slow.size:
        message = (
            "Water can pool at the foot of the climb at "
            f"{profile.march.distance[max(slow[0] - 1, 0)]:.4g} m. "
            "A surge then holds more water than the cut gives it, and may be all water."
        )
        yield Notice("water_pools", message)


def screen(
    profile: Profile, options: Options, tracked: Arrivals | None, slowest: Profile | None = None
) -> Screens:
    """`slowest` is the line at its lowest rates, where those are not the profile's."""
    erosion, severe = _erosion(profile, options.erosion_constant), severe_slugging(profile)
    force, notices = _slug_force(profile, options.bend_angle, tracked), []
    if erosion.ratio > 1:
        message = f"The velocity is {erosion.ratio:.2f} times the erosional limit of API RP 14E."
        notices.append(Notice("erosional_velocity", message))
    elif tracked and force and force.mixture_velocity > erosion.erosional_velocity:
        message = (
            "Tracked slugs exceed the erosional limit of API RP 14E, though steady flow does not."
        )
        notices.append(Notice("erosional_velocity", message))
    left = {}
    if severe and severe.boe_possible and not (tracked and tracked.cycles):
        message = "Bøe's criterion says that severe slugging is possible in the riser."
        notices.append(
            Notice("severe_slugging", message + " The run did not show it." * bool(tracked))
        )
        if not tracked:
            left["severe slugging"] = "It is possible in the riser. Use `slugsim run`."
    elif (
        slowest
        and not (severe and severe.boe_possible)
        and (low := severe_slugging(slowest))
        and low.boe_possible
    ):
        message = "Bøe's criterion says that severe slugging is possible at the lowest rates."
        notices.append(Notice("severe_slugging", message))
        left["severe slugging at turndown"] = (
            "It is possible there. Use `slugsim run` at those rates."
        )
    if not tracked and _has_dips(profile):
        left["terrain slugging"] = "Liquid gathers in the line's dips. Use `slugsim run`."
    notices += _water_pools(slowest or profile, options)
    return Screens(force, erosion, severe, notices, left)
