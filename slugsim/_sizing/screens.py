"""Quick checks: force on bends, erosion, severe slugging, and what they say of the surge."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._flow.point import Point
from slugsim._flow.route import RISER_SLOPE
from slugsim._jit import Array
from slugsim._sizing.arrivals import Arrivals
from slugsim._sizing.options import SCHEDULED, Options
from slugsim._sizing.risers import SevereSlugging, screen_risers
from slugsim._sizing.slugs import FEWEST_IN_TRAIN
from slugsim._steady import pattern
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import Flows, Profile

_DYNAMIC_LOAD_FACTOR = 2.0
_POOLING = 1.0  # Water may stay behind below this densimetric Froude number of the liquid.


class BendForce(NamedTuple):
    """The force of slugs that turn through a bend."""

    density: float
    mixture_velocity: float
    diameter: float
    bend_angle: float
    frequency: float = math.nan
    source: str = "steady"  # or "tracked"

    @property
    def force(self) -> float:
        """The resultant force on the bend from the slugs' change of momentum."""
        flux = self.density * math.pi / 4 * self.diameter**2 * self.mixture_velocity**2
        return flux * math.sqrt(2 * (1 - math.cos(self.bend_angle)))

    @property
    def design_force(self) -> float:
        """The force times the dynamic load factor, which allows for a sudden load."""
        return _DYNAMIC_LOAD_FACTOR * self.force


class Erosion(NamedTuple):
    """The steady flow at the place nearest its erosional limit."""

    distance: float
    mixture_velocity: float
    erosional_velocity: float

    @property
    def ratio(self) -> float:
        """The mixture velocity divided by the erosional velocity. A ratio above 1 fails."""
        return self.mixture_velocity / self.erosional_velocity


class Screens(NamedTuple):
    """Every screen of a line, with a notice for each that fails."""

    slug_force: BendForce | None
    erosion: Erosion
    severe_slugging: SevereSlugging | None
    riser_profile: Profile  # the line at the rates for which `severe_slugging` is given
    notices: list[Notice]
    not_evaluated: dict[str, str]


class Operating(NamedTuple):
    """The steady line at one of the case's rates."""

    kind: str  # as in `Other.kind`; the rates of `[flow]` count as scheduled
    basis: str
    profile: Profile
    notices: list[Notice]  # those of the profile, and of its margins if its rates are scheduled
    riser: SevereSlugging | None


def operating(rates: Sequence[tuple[str, str, SteadySolution]]) -> list[Operating]:
    """Work out what the screens need, for the kind, the basis and the solution of each line.

    The lines share their closures. The margins already look at a turndown's rates, so only
    scheduled rates need their own.
    """
    flows = Flows.along([march for _, _, march in rates])
    profiles = flows.profiles()
    found = zip(rates, profiles, flows.margin_notices(), screen_risers(profiles), strict=True)
    return [
        Operating(kind, basis, profile, profile.notices + margins * (kind == SCHEDULED), riser)
        for (kind, basis, _), profile, margins, riser in found
    ]


def steady_force(profile: Profile, angle: float) -> BendForce | None:
    """Return the bend force where steady slugs hit hardest, or None without slugs."""
    units, p = profile.units, profile.units.point
    if not units.slugging.any():
        return None
    density = p.gas_density + units.slug_holdup * p.density_difference
    forces = density * (p.mixture_velocity * p.diameter) ** 2
    k = int(np.argmax(np.where(units.slugging, forces, 0)))
    frequency = units.columns().frequency[k]
    return BendForce(density[k], p.mixture_velocity[k], p.diameter[k], angle, frequency)


def tracked_force(tracked: Arrivals, diameter: float, angle: float) -> BendForce:
    """Return the peak force of the transient run's flow on a bend at the outlet."""
    velocity = tracked.impact_velocity
    density = tracked.momentum_flux / velocity**2 if velocity else 0.0
    return BendForce(density, velocity, diameter, angle, tracked.frequency, "tracked")


def slug_force(
    states: Sequence[Operating], angle: float, tracked: Arrivals | None
) -> BendForce | None:
    """Return the largest bend force of the steady slugs and the transient run.

    If the run has enough slugs, the frequency is theirs.
    """
    passed = [state.profile for state in states if state.kind == SCHEDULED]
    found = list(filter(None, (steady_force(profile, angle) for profile in passed)))
    if tracked and (found or tracked.frequency or tracked.cycles or tracked.pig_volumes):
        if tracked.probe_record.slugs().time.size >= FEWEST_IN_TRAIN:
            found = [force._replace(frequency=tracked.frequency) for force in found]
        found.append(tracked_force(tracked, states[0].profile.line.sections[-1].diameter, angle))
    return max(found, key=lambda force: force.force, default=None)


def erosional_velocity(p: Point, constant: Any) -> Array:
    """Return the erosional velocity of API RP 14E, with the no-slip density."""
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
    climbs = np.flatnonzero((slope > 0) & (slope <= RISER_SLOPE) & (kind == pattern.INTERMITTENT))
    return bool(descents.size and climbs.size and descents[0] < climbs[-1])


def _water_pools(profile: Profile, options: Options) -> Iterator[Notice]:
    """Warn where oil climbs too slowly to drag the water with it."""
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
            f"{profile.march.distance[max(slow[0] - 1, 0)]:.5g} m. "
            "The water surge counts that only in stratified flow, and takes the water as mixed "
            "into the surge. For a while the inflow may be all water."
        )
        yield Notice("water_pools", message)


def _caveats(states: Sequence[Operating], options: Options) -> Iterator[Notice]:
    """Each warning that a state adds to those before it, with the rates that it is for."""
    yield from (pools := list(_water_pools(states[0].profile, options)))
    seen_codes = {notice.code for notice in (*states[0].notices, *pools)}
    for _, basis, profile, notices, _ in states[1:]:
        own = [*notices, *_water_pools(profile, options)]
        for code, message in own:
            if code not in seen_codes:
                yield Notice(code, f"At {basis}: {message}")
        seen_codes |= {notice.code for notice in own}


def _risk(riser: SevereSlugging) -> tuple[bool, bool, float]:
    return riser.boe_possible, riser.dips_upstream, -np.fmin(riser.pots_number, math.inf)


def _riser_findings(
    risers: Sequence[tuple[Operating, SevereSlugging]],
    tracked: Arrivals | None,
    left: dict[str, str],
) -> Iterator[Notice]:
    """Yield the severe slugging warning of the worst state.

    If no transient run has covered that state, it is added to `left` as not evaluated.
    """
    for state, riser in risers:
        judged, where = bool(tracked) and state.kind == SCHEDULED, f"at {state.basis}"
        if riser.boe_possible:
            message = (
                f"Bøe's criterion says that severe slugging is possible in the riser, {where}."
            )
        elif riser.dips_upstream and not judged:
            message = (
                f"Severe slugging is not ruled out {where}. The riser passes Bøe's criterion, but "
                "the gas behind the dips further up the line could feed a cycle."
            )
        else:
            continue
        if not judged:
            name = "severe slugging" if state.kind == SCHEDULED else "severe slugging at turndown"
            left[name] = f"It is possible {where}. Use `slugsim run` at those rates."
        if not (judged and tracked and tracked.cycles):
            yield Notice("severe_slugging", message + " The run did not show it." * judged)
        return


def screen(
    states: Sequence[Operating],
    options: Options,
    tracked: Arrivals | None = None,
    force: BendForce | None = None,
) -> Screens:
    """Screen the line for erosion and severe slugging, beside any `slug_force`.

    The first state is that of `[flow]`. Each screen gives its worst over the schedule.
    """
    passed = [state for state in states if state.kind == SCHEDULED]
    erosion = max(
        (_erosion(s.profile, options.erosion_constant) for s in states), key=lambda e: e.ratio
    )
    notices = list(_caveats(states, options))
    if erosion.ratio > 1:
        message = f"The velocity is {erosion.ratio:.2f} times the erosional limit of API RP 14E."
        notices.append(Notice("erosional_velocity", message))
    elif tracked and force and force.mixture_velocity > erosion.erosional_velocity:
        message = (
            "Tracked slugs exceed the erosional limit of API RP 14E, though steady flow does not."
        )
        notices.append(Notice("erosional_velocity", message))
    risers = [(state, state.riser) for state in states if state.riser]
    risers.sort(key=lambda pair: _risk(pair[1]), reverse=True)
    own, left = [pair for pair in risers if pair[0].kind == SCHEDULED], dict[str, str]()
    notices += _riser_findings(own, tracked, left)
    if not (left or any(riser.boe_possible for _, riser in own)):
        notices += _riser_findings(
            [pair for pair in risers if pair[0].kind != SCHEDULED], tracked, left
        )
    if not tracked and any(_has_dips(state.profile) for state in passed):
        left["terrain slugging"] = "Liquid gathers in the line's dips. Use `slugsim run`."
    state, riser = own[0] if own else (states[0], None)
    return Screens(force, erosion, riser, state.profile, notices, left)
