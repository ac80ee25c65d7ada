"""Quick checks: force on bends, erosion, and severe slugging."""

import math
from typing import Any

import numpy as np

from slugsim._arrays import spans
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array
from slugsim._steady import pattern
from slugsim._steady.march import Profile

DYNAMIC_LOAD_FACTOR = 2.0
_RISER_SLOPE = math.radians(30)
_BUBBLE_VOID = 0.89  # of a long bubble that enters a full riser (Taitel, 1986)


def bend_force(density: float, velocity: float, diameter: float, angle: float) -> float:
    """The resultant of a slug's momentum on a bend that turns it through `angle`."""
    return density * math.pi / 4 * diameter**2 * velocity**2 * math.sqrt(2 * (1 - math.cos(angle)))


def slug_force(
    profile: Profile, angle: float, tracked: tuple[float, float]
) -> dict[str, Any] | None:
    """Where steady slugs hit hardest, or at the outlet if its `tracked` slugs are faster.

    `tracked` is their highest mixture velocity, which is their liquid's, and their frequency.
    """
    units, p = profile.units, profile.units.point
    if not units.slugging.any():
        return None
    density = p.gas_density + units["slug_holdup"] * p.density_difference
    k = int(np.argmax(np.where(units.slugging, density * p.mixture_velocity**2, 0)))
    velocity, frequency = max((p.mixture_velocity[k], units.columns()["frequency"][k]), tracked)
    force = bend_force(density[k], velocity, profile.line.diameter, angle)
    return {
        "bend_angle": angle,
        "mixture_velocity": velocity,
        "force": force,
        "design_force": DYNAMIC_LOAD_FACTOR * force,
        "frequency": frequency,
    }


def erosional_velocity(p: Point, constant: Any) -> Array:
    """API RP 14E, with the no-slip density."""
    return 1.22 * constant / np.sqrt(p.gas_density + p.liquid_fraction * p.density_difference)


def erosion(profile: Profile, constant: float) -> dict[str, Any]:
    """The steady flow at the place nearest its limit."""
    p = profile.units.point
    limit = erosional_velocity(p, constant)
    k = int(np.argmax(p.mixture_velocity / limit))
    return {
        "distance": profile.march.distance[k],
        "mixture_velocity": p.mixture_velocity[k],
        "erosional_velocity": limit[k],
        "ratio": p.mixture_velocity[k] / limit[k],
    }


def severe_slugging(profile: Profile) -> dict[str, Any] | None:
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
    rise, widths, holdup = height[top] - height[foot], np.diff(x), units["mean_holdup"][1:]
    layered = units["pattern"][1 : foot + 1] == pattern.STRATIFIED
    start = int(np.flatnonzero(~layered).max(initial=-1)) + 1
    cushion = float(widths[start:foot] @ (1 - holdup[start:foot]))
    found = {
        "riser_height": rise,
        "line_length": x[foot] - x[start],
        "stratified_line": start < foot,
    }
    if start == foot or not line.feed.liquid_flux:
        return found | {
            "pots_number": None,
            "boe_possible": False,
            "stable_pressure": None,
            "taitel_stable": True,
        }
    cushion += line.upstream_volume / line.area * (start == 0)
    weight = line.liquid.density * GRAVITY
    sine = rise / (x[top] - x[foot])
    gas = profile.march.pressure[foot] * units.point.superficial_gas_velocity[foot]
    pots = gas / (weight * cushion * sine * line.feed.liquid_flux)
    riser_holdup = float(np.average(holdup[foot:top], weights=widths[foot:top]))
    stable_pressure = max(riser_holdup * weight * (cushion * sine / _BUBBLE_VOID - rise), 0.0)
    return found | {
        "pots_number": pots,
        "boe_possible": bool(pots <= 1),
        "stable_pressure": stable_pressure,
        "taitel_stable": bool(profile.march.pressure[top] > stable_pressure),
    }
