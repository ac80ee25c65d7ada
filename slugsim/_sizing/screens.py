"""Quick checks: force on bends, erosion, and severe slugging."""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._arrays import spans
from slugsim._errors import Notice
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array
from slugsim._sizing.design import Arrivals, Options
from slugsim._steady import pattern
from slugsim._steady.profile import Profile

_DYNAMIC_LOAD_FACTOR = 2.0
_RISER_SLOPE = math.radians(30)
_BUBBLE_VOID = 0.89  # of a long bubble that enters a full riser (Taitel, 1986)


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


class SevereSlugging(NamedTuple):
    """The defaults are for a riser with no gas cushion ahead of it."""

    riser_height: float
    line_length: float
    stratified_line: bool
    pots_number: float = math.nan
    stable_pressure: float = math.nan
    taitel_stable: bool = True

    @property
    def boe_possible(self) -> bool:
        """Bøe's criterion is Pots's number at 1."""
        return bool(self.pots_number <= 1)


class Screens(NamedTuple):
    """Every screen of a line, with a notice for each that fails."""

    slug_force: BendForce | None
    erosion: Erosion
    severe_slugging: SevereSlugging | None
    notices: list[Notice]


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


def _severe_slugging(profile: Profile) -> SevereSlugging | None:
    """The criteria of Bøe (1981), Pots (1987) and Taitel (1986). None if there is no riser.

    The riser is the tallest unbroken climb that is somewhere steeper than 30°. The gas cushion is
    the gas in the stratified pipe that leads into its foot, and any upstream volume it reaches.
    """
    line, units, x = profile.line, profile.units, profile.march.distance
    slope, height = units.point.inclination[1:], line.route.elevation_at(x)
    climbs = [(a, b) for a, b in spans(slope > 0) if a > 0 and slope[a:b].max() > _RISER_SLOPE]
    if not climbs:
        return None
    foot, top = max(climbs, key=lambda ends: height[ends[1]] - height[ends[0]])
    rise, widths, holdup = height[top] - height[foot], np.diff(x), units.mean_holdup[1:]
    layered = units.pattern[1 : foot + 1] == pattern.STRATIFIED
    start = int(np.flatnonzero(~layered).max(initial=-1)) + 1
    # Volumes are lengths of the riser's bore, and the rates are those that enter it.
    p, area = units.point, np.pi / 4 * units.point.diameter[1:] ** 2
    cushion = float((widths * area * (1 - holdup))[start:foot].sum() / area[foot])
    liquid = p.superficial_liquid_velocity[foot] * area[foot - 1] / area[foot]
    found = (rise, x[foot] - x[start], bool(start < foot))
    if start == foot or not liquid:
        return SevereSlugging(*found)
    cushion += line.upstream_volume / area[foot] * (start == 0)
    weight = p.liquid_density[foot] * GRAVITY
    sine = rise / (x[top] - x[foot])
    gas = profile.march.pressure[foot] * p.superficial_gas_velocity[foot]
    gas *= area[foot - 1] / area[foot]
    pots = gas / (weight * cushion * sine * liquid)
    riser_holdup = float(np.average(holdup[foot:top], weights=widths[foot:top]))
    stable_pressure = max(riser_holdup * weight * (cushion * sine / _BUBBLE_VOID - rise), 0.0)
    stable = bool(profile.march.pressure[top] > stable_pressure)
    return SevereSlugging(*found, pots, stable_pressure, stable)


def screen(profile: Profile, options: Options, tracked: Arrivals | None) -> Screens:
    """Bend force, erosion and severe slugging."""
    erosion, severe = _erosion(profile, options.erosion_constant), _severe_slugging(profile)
    force, notices = _slug_force(profile, options.bend_angle, tracked), []
    if erosion.ratio > 1:
        message = f"The velocity is {erosion.ratio:.2f} times the erosional limit of API RP 14E."
        notices.append(Notice("erosional_velocity", message))
    elif tracked and force and force.mixture_velocity > erosion.erosional_velocity:
        message = (
            "Tracked slugs exceed the erosional limit of API RP 14E, though steady flow does not."
        )
        notices.append(Notice("erosional_velocity", message))
    if severe and severe.boe_possible:
        message = "Bøe's criterion says that severe slugging is possible in the riser."
        if not tracked:
            message += " The steady sizing does not include it; track the case with `slugsim run`."
        notices.append(Notice("severe_slugging", message))
    return Screens(force, erosion, severe, notices)
