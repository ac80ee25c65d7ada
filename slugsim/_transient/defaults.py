"""Choose the engine of a run, and work out its default cells, step and duration."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slugsim._closures.auto import churn_share
from slugsim._errors import InputError, Notice
from slugsim._flow.point import GRAVITY
from slugsim._flow.route import RISER_SLOPE
from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._model.line import Line
from slugsim._model.outlet_vessel import Drains
from slugsim._model.schedule import Pig, SchedulePoint
from slugsim._steady import models
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.profile import Profile, as_churn, profile_of
from slugsim._transient import mesh, time_steps
from slugsim._transient.inlet_slugs import inlet_of
from slugsim._transient.options import Options
from slugsim._transient.settings import MAX_SLUGS, WET_RISER, RunSettings, rounded_up
from slugsim._transient.thermal import thermal_times

MAX_CELL_STEPS = 2e11
_DEFAULT_SLUGS = 500  # in a default run, which gives their mean length to a few percent
_STILL_DURATION = 60.0  # s, of a run in which only the sensors' noise changes
# A warm-up and a default run last this many transits of a bubble. The mean flow starts from its
# steady state, and has no slugs to bring through the line.
_WARM_UP, _MEAN_WARM_UP, _TRANSITS = 2, 1, 4
# A riser's cycle takes several periods to grow, and more to show. Each pair has the number of
# estimated periods, and the most transits that they may come to.
_RISER_WARM_UP, _RISER_RUN = (4, 6), (12, 16)
# The straight-pipe tracker's step moves the mixture by a share of a slug, within a range in bores.
_SLUG_TRAVEL, _LEAST_TRAVEL, _MOST_TRAVEL = 0.25, 2, 8
_INTEGRAL_TIMES = 3  # in which a controller is taken to settle
# A line that stays shut cools for this many of its time constants, but for at most three days.
_COOLING_TIMES, _LONGEST_COOLING = 3, 72 * 3600.0
_SLUG_SAMPLE = 0.05  # of the time that a slug takes to pass: the finest interval of the record
_DEFAULT_WORK = 1e8  # cell steps that a default duration may spend on settling
_LONG_TRACKING = 2000, 1e9  # cells and cell steps, past both of which drift flux is used
_STRAIGHT = math.radians(0.25)  # slopes within this of each other count as one
_EXTENSION, _LEAST_GAIN = 4, 1.3  # of an unsettled run's time, and the least worth a second run


def _boundaries(line: Line) -> tuple[object, ...]:
    rates = tuple(source.rates for source in line.inflows)
    return line.feed, line.choke, rates, line.temperatures.balance and line.temperatures.inlet


def marches_of(
    steady: Profile, schedule_points: Sequence[SchedulePoint]
) -> list[SteadySolution | None]:
    """The steady line at each point of a schedule. One with no feed or a shut choke has none."""
    lines = {_boundaries(m.line): m.line for m in schedule_points[1:]}
    flowing = [x for x in lines.values() if x.flows]
    solved = dict(zip(map(_boundaries, flowing), march_lines(flowing), strict=True))
    found = [solved.get(_boundaries(moment.line)) for moment in schedule_points[1:]]
    return [
        steady.march,
        *(march if isinstance(march, SteadySolution) else None for march in found),
    ]


def _outflow(march: SteadySolution) -> float:
    """The volume flow at the end of the pipe."""
    stream = march.line.leaving(float(march.pressure[-1]), float(march.temperature[-1]))
    return float(stream.liquid_rate + stream.gas_rate)


def _typical_unit(profiles: Sequence[Profile]) -> tuple[float, float]:
    """The length of a slug and of its unit, in the first of these lines that has slugs."""
    line = profiles[0].line
    for units in (profile.units for profile in profiles):
        if units.slugging.any():
            slugs, bubbles = units.slug_length[units.slugging], units.bubble_length[units.slugging]
            return float(np.median(slugs)), float(
                min(np.median(slugs + bubbles), line.route.length)
            )
    slug = line.constants.developed_length * line.diameter
    return slug, 4 * slug


def _transit(profile: Profile) -> float:
    """The time that a bubble takes through the line and any upstream volume."""
    units, p = profile.units, profile.units.point
    speed = np.where(units.slugging, units.translational_velocity, 0)
    speed = np.maximum(np.maximum(speed, p.mixture_velocity), 1e-3)
    if dead_leg := profile.line.dead_leg:
        speed[profile.march.distance <= dead_leg] = math.inf
    tank = profile.line.upstream_volume / (profile.line.area * speed[0])
    return float(np.trapezoid(1 / speed, profile.march.distance) + tank)


def _suits_tracker(steady: Profile, options: Options) -> bool:
    """Slugs of one fixed fluid fill a straight pipe, and their noses point ahead.

    The pipe must hold two units, or most of its slugs would be upstream of it.
    """
    line, units = steady.line, steady.units
    plain = isinstance(line.fluid, Fixed) and not (line.temperatures.vary or line.sources)
    plain = plain and not (options.mean_flow or options.bends_at or options.density_at)
    plain = plain and not (line.choke.throat_area or line.upstream_volume or options.section_length)
    straight = (
        len({s[1:3] for s in line.sections}) == 1 and np.ptp(line.route.inclination) < _STRAIGHT
    )
    whole = units.slugging & (units.status != models.WAVES) & (units.static_gradient > 0)
    whole &= units.slug_length + units.bubble_length < line.route.length / 2
    return bool(plain and straight and whole.all() and not churn_share(units.point).any())


def _for_tracker(settings: RunSettings) -> RunSettings:
    options, line = settings.options, settings.line
    inlet = inlet_of(settings.start, options)
    slug, speed = inlet.mean_slug, float(settings.start.units.point.mixture_velocity.max())
    step = (
        options.time_step
        or float(
            np.clip(
                _SLUG_TRAVEL * slug, _LEAST_TRAVEL * line.diameter, _MOST_TRAVEL * line.diameter
            )
        )
        / speed
    )
    period, notices = inlet.mean_unit / settings.nose_speed, []
    if step * speed > max(slug, _MOST_TRAVEL * line.diameter):
        message = "A slug travels more than its own length in one step. Shorten time_step."
        notices.append(Notice("coarse_time_step", message))
    duration = options.duration or rounded_up(max(_DEFAULT_SLUGS * period, 2 * settings.transit))
    return replace(
        settings,
        inlet=inlet,
        time_step=step,
        slug_length=slug,
        period=period,
        warm_up=_WARM_UP * settings.transit + 5 * period
        if options.warm_up is None
        else options.warm_up,
        duration=duration,
        longest=duration,
        finest=max(step, _SLUG_SAMPLE * slug / settings.nose_speed),
        notices=notices,
    )


def _cycle_time(settings: RunSettings) -> float:
    """A generous estimate of the period of the risers' cycle, or 0 if none holds liquid.

    It is the time that the liquid needs to fill them and the gas to reach their head (Bøe, 1981).
    Equipment and a driven feed add slow responses of their own, so there it has no bound.
    """
    line, march, p = settings.line, settings.start.march, settings.start.units.point
    wet = (p.inclination > RISER_SLOPE) & (settings.start.units.mean_holdup > WET_RISER)
    if line.uniform or not wet.any():
        return 0.0
    if line.has_equipment or settings.driven:
        return math.inf
    lengths = np.diff(march.distance, prepend=0.0) * wet
    head = GRAVITY * np.sum(p.liquid_density * p.sine * lengths)
    filling = np.sum(lengths / np.maximum(p.superficial_liquid_velocity, 1e-9))
    packing = settings.transit * head / march.pressure[np.argmax(wet)]
    return float(filling + packing)


def _settling(settings: RunSettings, last: Profile | None) -> float:
    """The time that the line needs after its last event."""
    line = settings.line
    if last is None:  # at rest, gravity waves level it
        crossing = line.route.length / math.sqrt(GRAVITY * line.diameter)
        cooling = _COOLING_TIMES * thermal_times(settings.start)[1] if line.stores_heat else 0.0
        return max(20 * crossing, 4 * settings.transit, min(cooling, _LONGEST_COOLING))
    rate = last.march.delivered.liquid_rate
    residence = last.march.liquid_inventory / rate if rate > 0 else 0.0
    resets = [own.integral_time for own in line.controllers if own.integral_time < math.inf]
    passing = 2 * residence + (4 if settings.pigs else 3) * _transit(last)
    warming = 2 * min(*thermal_times(last), _LONGEST_COOLING) if line.stores_heat else 0.0
    return max(passing, warming, _INTEGRAL_TIMES * max(resets, default=0.0))


def _for_drift_flux(settings: RunSettings, slowest: Profile, last: Profile | None) -> RunSettings:
    options, line, units = settings.options, settings.line, settings.start.units
    spacing = options.section_length or mesh.default_spacing(line)
    if line.route.length / spacing > mesh.MAX_CELLS:
        raise InputError(
            f"tracking.section_length: the limit is {mesh.MAX_CELLS} sections. Lengthen it."
        )
    edges = mesh.edges_of(line, spacing)
    longer = (options.inlet_slug_length or settings.slug_length) / settings.slug_length
    if options.inlet_frequency and not options.inlet_slug_length:
        longer = 1 / (options.inlet_frequency * settings.period)
    settings = replace(settings, period=longer * settings.period)
    settings = replace(settings, slug_length=(slug := longer * settings.slug_length), edges=edges)
    step = options.time_step or time_steps.short_step(settings, slowest)
    cycle = _cycle_time(settings)
    transits = _MEAN_WARM_UP if options.mean_flow and not line.has_equipment else _WARM_UP
    growing, showing = (
        min(cycles * cycle, most * settings.transit)
        for cycles, most in (_RISER_WARM_UP, _RISER_RUN)
    )
    warm_up = max(transits * settings.transit, growing)
    usual = max(
        _DEFAULT_SLUGS * settings.period * (settings.has_slugs and bool(units.slugging.any())),
        _TRANSITS * settings.transit,
        showing,
    )
    affordable = _DEFAULT_WORK * min(step, time_steps.courant_step(last or slowest, edges))
    affordable /= edges.size
    duration = longest = min(usual, affordable)
    if line.controllers:
        duration = longest = min(max(usual, _settling(settings, last)), affordable)
    if settings.changes:
        end = max(settings.schedule_points[-1].time, settings.last_event)
        duration, longest = end + min(_settling(settings, last), affordable), end + affordable
    fast = min(step, time_steps.courant_step(settings.reference, edges))
    settings = replace(
        settings,
        spacing=spacing,
        time_step=step,
        warm_up=warm_up if options.warm_up is None else options.warm_up,
        seeded_from=-_WARM_UP * settings.transit,
        duration=options.duration or rounded_up(duration),
        longest=options.duration or longest,
        finest=min(_SLUG_SAMPLE * slug / settings.nose_speed, 4 * fast)
        if settings.has_slugs
        else fast,
    )
    # The first rates choose the long cells, so that a stepped run has those of a scheduled one.
    typical = (
        settings.start if units.slugging.any() or not settings.has_slugs else settings.reference
    )
    return time_steps.with_long_steps(settings, typical, longer * _typical_unit([typical])[0])


def _size(settings: RunSettings) -> tuple[float, float]:
    """About how many cells a run has, and how many steps of a cell it takes."""
    slugs = (
        settings.has_slugs * settings.line.route.length / (settings.period * settings.nose_speed)
    )
    count = slugs + settings.edges.size + 5
    return count, count * (settings.warm_up + settings.duration) / settings.time_step


def expected_work(settings: RunSettings) -> float:
    """About how many cell steps a run would take if no cell waited for a long step."""
    return _size(settings)[1]


def longest_duration(settings: RunSettings) -> float:
    """The simulated time in which a run would reach the limit on cell steps."""
    return MAX_CELL_STEPS * settings.time_step / _size(settings)[0]


def _check_size(settings: RunSettings) -> None:
    length = settings.line.route.length
    if settings.slug_length > length and (settings.inlet or settings.options.inlet_slug_length):
        raise InputError(
            f"tracking: inlet slugs of {settings.slug_length:.4g} m are longer than the pipe. "
            "Give a shorter inlet_slug_length."
        )
    count, work = _size(settings)
    if count > MAX_SLUGS or work > MAX_CELL_STEPS:
        raise InputError(
            f"tracking: this run needs about {count:,.0f} cells and {work:.2g} cell steps, some "
            f"{work * 1e-7 / 3600:,.1f} hours. The limits are {MAX_SLUGS} cells and "
            f"{MAX_CELL_STEPS:.0e} cell steps. Shorten the duration, or lengthen time_step, "
            "section_length or inlet_slug_length."
        )


def make_settings(
    steady: Profile,
    schedule_points: Sequence[SchedulePoint],
    pigs: Sequence[Pig],
    options: Options,
    sensed: bool = False,
    drains: Drains | None = None,
) -> RunSettings | None:
    """Work out a run. None means a straight line with no slugs, in which nothing changes.

    Such a line is run only if it is `sensed`.
    """
    constant = len(schedule_points) == 1 and not pigs and not steady.line.has_equipment
    if constant and steady.line.uniform and not steady.units.slugging.any():
        if not sensed:
            return None
        duration, warm_up = options.duration or _STILL_DURATION, options.warm_up or 0.0
        options = replace(options, duration=duration, warm_up=warm_up)
    marches = marches_of(steady, schedule_points)
    flows = {id(march): (_outflow(march), march) for march in marches if march}
    slow, fast = (pick(flows.values(), key=lambda pair: pair[0])[1] for pick in (min, max))
    wanted = {id(march): march for march in (slow, fast, marches[-1]) if march}
    profiles = {k: steady if m is steady.march else profile_of(m) for k, m in wanted.items()}
    given = {"start": steady, "reference": profiles[id(fast)]}
    if not (constant and steady.line.uniform):
        steady, profiles = as_churn(steady), {k: as_churn(own) for k, own in profiles.items()}
    reference, shown = profiles[id(fast)], [profiles[id(fast)], steady, *profiles.values()]
    slug, unit = _typical_unit(shown)
    nose = time_steps.nose_speed(reference)
    has_slugs = not options.mean_flow and any(profile.units.slugging.any() for profile in shown)
    settings = RunSettings(
        steady, reference, schedule_points, marches, pigs, None, np.empty(0), 0.0, 0.0, nose, slug,
        unit / nose, _transit(steady), 0.0, 0.0, 0.0, 0.0, has_slugs, options, [],
        drains=drains,
    )  # fmt: skip
    tracked = (
        _for_tracker(settings)
        if constant and not settings.driven and _suits_tracker(steady, options)
        else None
    )
    if tracked and (options.time_step or not all(np.greater(_size(tracked), _LONG_TRACKING))):
        settings = tracked
    else:
        settings = _for_drift_flux(settings, profiles[id(slow)], profiles.get(id(marches[-1])))
    _check_size(settings)
    return replace(settings, start=given["start"], reference=given["reference"])


def extend_duration(settings: RunSettings) -> RunSettings | None:
    """The settings with a longer default duration, or None if it may not be extended."""
    duration = min(
        settings.last_event + _EXTENSION * (settings.duration - settings.last_event),
        settings.longest,
    )
    return (
        replace(settings, duration=rounded_up(duration))
        if duration > _LEAST_GAIN * settings.duration
        else None
    )


def as_stepped(
    settings: RunSettings,
    points: Sequence[SchedulePoint],
    applied: Array,
    controlled: frozenset[int],
) -> RunSettings:
    """The settings of a run whose boundaries a user set. `points` stand for the `applied` table."""
    marches = marches_of(settings.start, points)
    fastest = max(filter(None, marches), key=_outflow)
    reference = settings.start if fastest is settings.start.march else profile_of(fastest)
    return replace(
        settings,
        schedule_points=points,
        marches=marches,
        reference=reference,
        has_slugs=settings.has_slugs
        or bool(as_churn(reference).units.slugging.any() and not settings.options.mean_flow),
        applied=applied,
        controlled=controlled,
    )


def on_finer_cells(settings: RunSettings, duration: float) -> RunSettings:
    """The start of the same run, with half its `section_length` and half of any `time_step`."""
    own = settings.options
    options = replace(
        own,
        section_length=0.5 * settings.spacing,
        time_step=own.time_step and 0.5 * own.time_step,
        duration=duration,
    )
    given = settings.start, settings.schedule_points, settings.pigs
    finer = make_settings(*given, options, sensed=True, drains=settings.drains)
    assert finer
    return finer
