"""What a run will do: its inlet slugs, its grid, its step and its length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slugsim._arrays import spans
from slugsim._closures.selection import measured
from slugsim._errors import InputError, Notice, SolveError
from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._steady import pattern
from slugsim._steady.line import Feed, Line
from slugsim._steady.profile import Profile, solve_line
from slugsim._steady.unit import Units, solve_units
from slugsim._tracking.remesh import SPREAD_LIMIT

MAX_CELLS = 200_000
MAX_CELL_STEPS = 2e11
MAX_SAMPLES = 400_000  # rows of the outlet history; longer runs are sampled more coarsely
_DEFAULT_SLUGS = 500
_BUBBLES = (pattern.BUBBLY, pattern.DISPERSED)
UNIFORM = math.radians(0.25)  # slopes within this of each other need no film sections


@dataclass(frozen=True)
class Options:
    """The `[tracking]` table in SI. None asks for the default."""

    duration: float | None = None
    warm_up: float | None = None
    seed: int = 1
    inlet_slug_length: float | None = None
    inlet_frequency: float | None = None
    inlet_spread: float = 0.5
    time_step: float | None = None
    section_length: float | None = None


class Inlet(NamedTuple):
    """The slugs that the inlet makes."""

    median: float  # slug length
    mean_slug: float
    mean_unit: float
    longest_unit: float


@dataclass(frozen=True)
class Plan:
    """Every setting of a run, with the defaults worked out."""

    profiles: list[Profile]  # the steady line at each point of the schedule
    reference: Profile  # the fastest of them
    schedule: Array
    inlet: Inlet | None
    spacing: float  # of the film sections; 0 where a bubble is one cell
    time_step: float
    nose_speed: float  # typical
    slug_length: float  # typical
    period: float  # typical time from slug to slug
    transit: float  # of a slug through the line
    warm_up: float
    duration: float
    interval: float  # of the history
    options: Options
    notices: list[Notice]

    @property
    def line(self) -> Line:
        """At the start of the run."""
        return self.profiles[0].line


def fixed_fluid(line: Line) -> Fixed:
    """The fluid of a line that the tracker can follow. Any other line is refused."""
    lacks = {
        "[fluid]": not isinstance(line.fluid, Fixed),
        "a temperature that changes along the line": line.temperatures.vary,
        "a pipe that changes along the route": len({s[1:3] for s in line.sections}) > 1,
        "[[sources]]": line.sources,
        "pipe.choke_cv": line.choke.jet_area,
    }
    if found := [name for name, used in lacks.items() if used]:
        raise InputError(refusal(" or ".join(found)))
    assert isinstance(line.fluid, Fixed)
    return line.fluid


def refusal(what: str) -> str:
    """The message for an input that tracking would have to ignore."""
    return f"the tracker cannot follow {what}. Use `slugsim steady`."


def _fluxes(line: Line) -> tuple[float, float, float]:
    """The liquid's superficial velocity, the gas's mass flux and the outlet pressure."""
    liquid, gas, pressure = line.feed
    return liquid / (fixed_fluid(line).liquid.density * line.area), gas / line.area, pressure


def _inlet_units(profile: Profile, lengths: Array) -> Units:
    selection = replace(profile.line.selection, closing=measured("length"))
    return solve_units(profile.units.point[np.zeros(lengths.size, int)], selection, lengths, True)


def _inlet(profile: Profile, options: Options) -> Inlet:
    """Lognormal slugs with the mean length, or the frequency, that was asked for."""
    normals, weights = np.polynomial.hermite_e.hermegauss(9)
    factors = np.exp(
        options.inlet_spread * np.r_[normals.clip(-SPREAD_LIMIT, SPREAD_LIMIT), SPREAD_LIMIT]
    )
    weights = np.r_[weights / weights.sum(), 0.0]

    def inlet(median: float) -> Inlet:
        units = _inlet_units(profile, median * factors)
        whole = units.slug_length + units.bubble_length
        return Inlet(median, median * weights @ factors, weights @ whole, whole[-1])

    frequency, steady = options.inlet_frequency, profile.units
    if options.inlet_slug_length is None and profile.line.selection.closing.kind == "frequency":
        frequency = frequency or steady.columns().frequency[0]
    if frequency is None:
        return inlet((options.inlet_slug_length or steady.slug_length[0]) / (weights @ factors))
    from scipy.optimize import brentq

    unit = steady.translational_velocity[0] / frequency
    if inlet(1e-4 * unit).mean_unit > unit:
        raise SolveError(
            f"At an inlet frequency of {frequency:.3g} Hz a unit is too short to hold a slug. "
            "Give a lower frequency, or inlet_slug_length."
        )
    return inlet(brentq(lambda median: inlet(median).mean_unit - unit, 1e-4 * unit, unit))


def _typical_unit(profile: Profile) -> tuple[float, float]:
    """The length of a slug and of its unit where the line makes its own."""
    units, line = profile.units, profile.line
    if not units.slugging.any():
        slug = line.constants.developed_length * line.diameter
        return slug, 4 * slug
    slugs, bubbles = units.slug_length[units.slugging], units.bubble_length[units.slugging]
    return float(np.median(slugs)), float(min(np.median(slugs + bubbles), line.route.length))


def _section_length(line: Line) -> float:
    """Short enough to resolve the line and its riser, but no shorter than a stable slug."""
    route = line.route
    ends = spans(route.inclination > math.radians(30))
    riser = np.diff(route.distance[ends]).max(initial=0) or math.inf
    wanted = max(min(route.length / 200, riser / 6), route.length / 2000, 10 * line.diameter)
    return float(min(wanted, route.length / 8))


def _slugs_enter(profile: Profile) -> bool:
    """Slugs form at the inlet, and pressure falls along them so that their noses point ahead."""
    return bool(profile.units.slugging[0] and profile.units.static_gradient[0] > 0)


def _has_trap(profile: Profile) -> bool:
    """Liquid can gather where stratified flow meets a climb that the gas does not sweep."""
    kind, climbing = profile.units.pattern, profile.units.point.inclination > 0
    after = np.logical_or.accumulate(kind == pattern.STRATIFIED)
    return bool(np.any(after & climbing & np.isin(kind, _BUBBLES)))


def _solve_schedule(
    line: Line, feeds: Sequence[tuple[float, Feed]], solved: dict[Feed, Profile]
) -> list[Profile]:
    for time, feed in feeds:
        if feed not in solved:
            try:
                solved[feed] = solve_line(line.fed(feed))
            except SolveError as error:
                raise SolveError(f"At {time:g} s in the schedule: {error}") from None
    return [solved[feed] for _, feed in feeds]


def make_plan(
    steady: Profile, feeds: Sequence[tuple[float, Feed]], options: Options
) -> Plan | None:
    """Work out a run. None means that the line has no slugs to track."""
    line, route = steady.line, steady.line.route
    profiles = _solve_schedule(line, feeds, {line.feed: steady})
    if not any(p.units.slugging.any() or _has_trap(p) for p in profiles):
        return None
    notices = _pattern_notices(profiles)
    if any(np.isin(p.units.pattern, _BUBBLES).any() for p in profiles):
        # The tracker's nearest thing to bubbly flow is slugs with short bubbles between them.
        profiles = _solve_schedule(replace(line, slugs_seen=True), feeds, {})
    reference = max(profiles, key=lambda p: p.units.point.mixture_velocity[-1])
    entering = [p for p in profiles if _slugs_enter(p)]
    inlet = _inlet(entering[0], options) if entering else None
    if inlet and inlet.mean_slug > route.length:
        raise InputError(
            f"tracking: inlet slugs of {inlet.mean_slug:.4g} m are longer than the pipe. "
            "Give a shorter inlet_slug_length."
        )

    bore, speed = line.diameter, float(reference.units.point.mixture_velocity.max())
    nose = max(float(np.nanmax(reference.units.translational_velocity)), 1.2 * speed)
    everywhere = len(entering) == len(profiles) and all(p.units.slugging.all() for p in profiles)
    spacing = options.section_length or 0.0
    if not spacing and not (everywhere and np.ptp(route.inclination) < UNIFORM):
        spacing = _section_length(line)
    slug, unit = (inlet.mean_slug, inlet.mean_unit) if inlet else _typical_unit(reference)
    step = float(np.clip(0.25 * slug, 2 * bore, 8 * bore)) / speed
    step = options.time_step or (min(step, 0.25 * spacing / nose) if spacing else step)
    transit = np.trapezoid(
        1 / np.fmax(steady.units.translational_velocity, steady.units.point.mixture_velocity),
        steady.march.distance,
    )
    period = unit / nose
    settle = float(transit)
    if spacing and line.feed.fluid > 0:  # films and terrain cycles move with the liquid
        residence = steady.march.liquid_inventory / line.area / _fluxes(line)[0]
        settle = float(np.clip(residence, transit, 10 * transit))
    warm_up = 2 * settle + 5 * period if options.warm_up is None else options.warm_up
    duration = options.duration or _rounded(
        max(_DEFAULT_SLUGS * period, (10 if spacing else 2) * settle, feeds[-1][0] + 4 * settle)
    )
    cells = route.length / (period * nose) + (route.length / spacing if spacing else 0) + 5
    work = cells * (warm_up + duration) / step
    if cells > MAX_CELLS or work > MAX_CELL_STEPS or (spacing and route.length / spacing > 20_000):
        raise InputError(
            f"tracking: this run needs about {cells:,.0f} cells and {work:.2g} cell steps, some "
            f"{work * 1e-7 / 3600:,.1f} hours. The limits are {MAX_CELLS} cells, 20000 "
            f"sections and "
            f"{MAX_CELL_STEPS:.0e} cell steps. Shorten the duration, or lengthen time_step, "
            "section_length or inlet_slug_length."
        )
    if step * speed > max(slug, 8 * bore):
        message = "A slug travels more than its own length in one step. Shorten time_step."
        notices.append(Notice("coarse_time_step", message))
    interval = max(step, 0.05 * slug / nose, duration / MAX_SAMPLES)
    return Plan(
        profiles,
        reference,
        np.array(
            [
                (time, *_fluxes(p.line), _slugs_enter(p))
                for (time, _), p in zip(feeds, profiles, strict=True)
            ]
        ),
        inlet,
        spacing,
        step,
        nose,
        slug,
        period,
        float(transit),
        warm_up,
        duration,
        duration / math.ceil(duration / interval),
        options,
        notices,
    )


def _pattern_notices(profiles: list[Profile]) -> list[Notice]:
    modelled = (pattern.STRATIFIED, pattern.INTERMITTENT)
    if all(np.isin(p.units.pattern, modelled).all() for p in profiles):
        return []
    message = (
        "Part of the line is neither stratified nor intermittent. The tracker has only slugs and "
        "film, so it shows slugs there that may not exist, and its holdup and pressure are rough."
    )
    return [Notice("pattern_not_tracked", message)]


def _rounded(value: float) -> float:
    """Up to two figures."""
    scale = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / scale) * scale
