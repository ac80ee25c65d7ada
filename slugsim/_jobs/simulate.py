"""The main job, and its steady part alone."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace

from slugsim._aside import aside, may_fork
from slugsim._case.case import CaseLike, open_case
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._errors import Notice, announce, ranked
from slugsim._jobs import sensing
from slugsim._jobs.planning import plan_of
from slugsim._jobs.result import Result
from slugsim._jobs.scatter import Scatter
from slugsim._jobs.sizing import size_line
from slugsim._record import build, stored
from slugsim._results import line as lines
from slugsim._results import tracking
from slugsim._results.sizing import Sizing
from slugsim._steady.models import solve_points
from slugsim._steady.profile import Profile, solve_line
from slugsim._tracking.plan import Plan
from slugsim._tracking.result import Progress, Track
from slugsim._tracking.run import track

NO_SLUGS = Notice(
    "no_slugs", "No part of the line is in slug flow, so only the steady results are given."
)


def _result(
    setup: Setup, profile: Profile, notices: list[Notice], tracked: Track | None = None
) -> Result:
    line, march, units = profile.line, profile.march, profile.units
    options, said = setup.sizing_for(march)
    with about(setup.source):
        sizing, level, caveats = size_line(profile, options, tracked)
    columns, margins = profile.columns(), profile.margins
    point = units.point[units.slugging] if units.slugging.any() else units.point
    elevation = line.route.elevation_at(march.distance)
    return Result(
        case=setup.understood(march),
        closures=build(lines.Closures, **line.selection.describe(point)),
        warnings=ranked(
            [*setup.notices, *said, *profile.notices, *margins.notices(), *notices, *caveats]
        ),
        steady=build(lines.Steady, march, profile, line, margins, outlet=columns.at(-1)),
        sizing=sizing,
        profile=build(lines.Profile, columns, units.point, march, elevation=elevation),
        level=level,
        _selection=line.selection,
    )


def steady(case: CaseLike) -> Result:
    """Solve the steady line, and size vessels from correlations alone.

    `case` is a file's path, a dictionary with the same tables, or a `Case`.
    """
    setup, notices = open_case(case).with_boundaries(), []
    if len(setup.schedule) > 1 or setup.model.pigs:
        message = (
            "The steady line is for [flow]. The surges of the schedule and of [[pigs]] are only "
            "estimated."
        )
        notices.append(Notice("schedule_ignored", message))
    result = _result(setup, solve_line(setup.line), notices)
    announce(result.warnings)
    return result


def _sensed(setup: Setup, profile: Profile, tracked: Track) -> Result:
    plan = tracked.plan  # one that was drawn out may need slower sensors, at the same places
    with about(setup.source):
        devices = sensing.place_sensors(setup.model.sensors, plan)
    traces = sensing.read_sensors(setup.model.signal, tracked, devices)
    sensors, notices = sensing.compare(traces)
    if not setup.model.sensors and (plan.changes or not tracked.passages[0].slugs().time.size):
        notices = []  # nobody asked these sensors to find slugs
    return replace(
        _result(setup, profile, [*tracked.notices, *notices], tracked),
        tracking=build(tracking.Tracking, tracked, plan, section_length=plan.spacing or None),
        sensors=sensors,
        traces=sensing.trace_table(traces),
        slugs=sensing.slug_table(traces),
        outlet=build(tracking.Outlet, tracked.history),
        frames=build(tracking.Frames, tracked.frames),
    )


def _compiling_sizing(setup: Setup, profile: Profile) -> AbstractContextManager[object]:
    """In a first run, fill the cache with the vessel's kernels while the engine compiles."""
    stats = getattr(solve_points, "stats", None)
    if stats and stats.cache_misses and may_fork():
        return aside(lambda: _result(setup, profile, []).warnings)
    return nullcontext()


def _tracked(setup: Setup, profile: Profile, plan: Plan, progress: Progress | None) -> Result:
    with about(setup.source):
        devices = sensing.place_sensors(setup.model.sensors, plan)
    report, seeds = progress or (lambda _: None), plan.options.seeds
    lead = 1 / 3 if (seeds or 1 + plan.has_slugs) > 1 else 1.0  # the first seed's share of the wait
    positions = sensing.probe_positions(devices, plan.line.route.length)
    with _compiling_sizing(setup, profile):
        tracked = track(plan, positions, True, lambda share: report(lead * share))
    with ExitStack() as stack:
        others = Scatter(tracked, stack)
        result = _sensed(setup, profile, tracked)
        scatter, said = others.of(result.sizing, lambda share: report(lead + (1 - lead) * share))
    report(1.0)
    sizing = Sizing({**stored(result.sizing), "seed_scatter": scatter})
    return replace(result, sizing=sizing, warnings=ranked([*result.warnings, *said]))


def run(case: CaseLike, *, progress: Callable[[float], None] | None = None) -> Result:
    """The main job: the steady line, slug tracking, sensors, their analysis, and sizing.

    `progress` is called now and then with the share of the tracking that is done.
    """
    setup = open_case(case).with_boundaries()
    profile = solve_line(setup.line)
    plan = plan_of(setup, profile, bool(setup.model.sensors))
    result = (
        _tracked(setup, profile, plan, progress) if plan else _result(setup, profile, [NO_SLUGS])
    )
    announce(result.warnings)
    return result
