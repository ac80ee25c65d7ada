"""The default time steps of the drift-flux model: the short one, and that of its long cells."""

import math
from dataclasses import replace

import numpy as np

from slugsim._flow.point import DISTRIBUTION
from slugsim._jit import Array
from slugsim._steady.profile import Profile
from slugsim._transient import mesh
from slugsim._transient.settings import COURANT, RunSettings

# A short step moves a slug by at most its length, so that the outlet sees it pass. But it is never
# under this share of the step that the cells allow.
_LEAST_STEP = 0.25
# A step is at most this share of a controller's stroke and integral times, and of the time that gas
# spends in the vessel. That never shortens it below the second of these, in seconds.
_EQUIPMENT_STEP, _LEAST_EQUIPMENT_STEP = 0.1, 0.5
# A cell that waits for a long step costs the first of these shares of one that moves. Long steps
# are used if they save the second share of all the work.
_WAITING_WORK, _LEAST_SAVING = 0.15, 0.25
_MOST_SHORT_STEPS = 12  # in a long one
# This many cells before a riser base or the outlet take short steps, since liquid runs back there.
_SHORT_CELLS = 10


def _cell_steps(profile: Profile, edges: Array) -> Array:
    """About the longest step that the fastest waves of a steady line allow in each cell."""
    p = profile.units.point
    speed = DISTRIBUTION * p.mixture_velocity + 0.1 * p.gravity_velocity
    return COURANT * np.diff(edges) / np.interp(edges[1:], profile.march.distance, speed)


def courant_step(profile: Profile, edges: Array) -> float:
    """About the longest step that those waves allow in all the cells."""
    return float(_cell_steps(profile, edges).min())


def nose_speed(profile: Profile) -> float:
    """The velocity of a steady line's fastest long bubble."""
    units = profile.units
    noses = np.where(units.slugging, units.translational_velocity, 0)
    return max(float(noses.max()), DISTRIBUTION * float(units.point.mixture_velocity.max()))


def _equipment_step(settings: RunSettings, profile: Profile) -> float:
    """The longest step that follows the vessel's pressure and the controllers' valves."""
    line, gas = settings.line, profile.march.delivered.gas_rate
    times = [t for own in line.controllers for t in (own.stroke_time, own.integral_time) if t]
    times += [line.vessel.gas_space / gas] if line.vessel and gas else []
    return max(_EQUIPMENT_STEP * min(times, default=math.inf), _LEAST_EQUIPMENT_STEP)


def _following_slugs(step: float, passing: float) -> float:
    """This step, cut to the time that a slug takes to pass."""
    return min(max(passing, _LEAST_STEP * step), step)


def short_step(settings: RunSettings, slowest: Profile) -> float:
    """The longest step of the whole line."""
    passing = settings.slug_length / settings.nose_speed if settings.has_slugs else math.inf
    step = _following_slugs(courant_step(slowest, settings.edges), passing)
    return min(step, _equipment_step(settings, settings.reference))


def with_long_steps(settings: RunSettings, profile: Profile, slug_length: float) -> RunSettings:
    """Choose the cells from the inlet that take the longest step which their own waves allow.

    Their number is the one that leaves the least work in a steady line with these slugs.
    """
    if settings.options.time_step or settings.line.stores_heat:
        return settings
    allowed = np.minimum.accumulate(_cell_steps(profile, settings.edges))
    passing = slug_length / nose_speed(profile) if settings.has_slugs else math.inf
    short = min(_following_slugs(allowed[-1], passing), _equipment_step(settings, profile))
    ratio, count = np.minimum(allowed / short, _MOST_SHORT_STEPS), allowed.size
    saving = np.arange(1, count + 1) * (1 - _WAITING_WORK - 1 / ratio)
    base = np.searchsorted(settings.edges, mesh.risers(settings.line).min(initial=math.inf))
    last = int(np.argmax(saving[: max(min(base, count) - _SHORT_CELLS, 1)]))
    if saving[last] < _LEAST_SAVING * count:
        return settings
    return replace(settings, long_cells=last + 1, long_step=float(ratio[last]) * settings.time_step)
