"""The main job, and its steady part alone."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._errors import Notice, announce, ranked
from slugsim._fork import in_fork, may_fork
from slugsim._jobs import sensing
from slugsim._jobs.grid_check import Checked, check_grid
from slugsim._jobs.result import Result
from slugsim._jobs.run_settings import settings_of
from slugsim._jobs.scatter import Scatter
from slugsim._jobs.sizing import line_states, size_line
from slugsim._record import build, stored
from slugsim._results import line as lines
from slugsim._results import tracking
from slugsim._results.sizing import Sizing
from slugsim._sizing.options import Options
from slugsim._steady.models import solve_points
from slugsim._steady.profile import Profile, solve_line
from slugsim._transient.checks import notices_of
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.run import track
from slugsim._transient.settings import RunSettings

NO_SLUGS = Notice(
    "no_slugs", "No part of the line is in slug flow, so only the steady results are given."
)


class _Steady(NamedTuple):
    """A solved line, its sizing options with their caveats, and the line at each of their rates."""

    profile: Profile
    options: Options
    notices: list[Notice]
    states: list[Any]

    @classmethod
    def of(cls, setup: Setup) -> "_Steady":
        profile = solve_line(setup.line)
        options, said = setup.sizing_for(profile.march)
        return cls(profile, options, said, line_states(profile, options))


def _result(
    setup: Setup,
    solved: _Steady,
    notices: list[Notice],
    tracked: TransientRun | None = None,
    finer: TransientRun | None = None,
) -> Result:
    profile, options, said, states = solved
    line, march, units = profile.line, profile.march, profile.units
    with about(setup.source):
        sizing, level, caveats = size_line(profile, options, states, tracked, finer)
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
    result = _result(setup, _Steady.of(setup), notices)
    announce(result.warnings)
    return result


def _sensed(setup: Setup, solved: _Steady, tracked: TransientRun, check: Checked) -> Result:
    settings = (
        tracked.settings
    )  # one that was drawn out may need slower sensors, at the same places
    with about(setup.source):
        devices = sensing.place_sensors(setup.model.sensors, settings)
    traces = sensing.read_sensors(setup.model.signal, tracked, devices)
    sensors, notices = sensing.compare(traces)
    if not setup.model.sensors and (
        settings.changes or not tracked.probe_records[0].slugs().time.size
    ):
        notices = []  # nobody asked these sensors to find slugs
    return replace(
        _result(
            setup, solved, [*notices_of(tracked), *check.notices, *notices], tracked, check.finer
        ),
        tracking=build(
            tracking.Tracking,
            tracked,
            settings,
            section_length=settings.spacing or None,
            grid_check=check.record,
        ),
        sensors=sensors,
        traces=sensing.trace_table(traces),
        slugs=sensing.slug_table(traces),
        outlet=build(tracking.Outlet, tracked.history),
        frames=build(tracking.Frames, tracked.frames),
    )


def _compiling_sizing(setup: Setup, solved: _Steady) -> AbstractContextManager[object]:
    """In a first run, fill the cache with the vessel's kernels while the engine compiles."""
    stats = getattr(solve_points, "stats", None)
    if stats and stats.cache_misses and may_fork():
        return in_fork(lambda: _result(setup, solved, []).warnings)
    return nullcontext()


def _tracked(
    setup: Setup, solved: _Steady, settings: RunSettings, progress: Progress | None
) -> Result:
    with about(setup.source):
        devices = sensing.place_sensors(setup.model.sensors, settings)
    report = progress or (lambda _: None)

    def part(start: float, end: float) -> Progress:
        return lambda share: report(start + (end - start) * share)

    # The shares of the wait at which the first run and the check of its grid end, if both follow.
    checks = settings.options.grid_check and not settings.inlet
    waits = np.cumsum([1, 4 * checks, 2 * ((settings.options.seeds or 1 + settings.has_slugs) > 1)])
    first, second = waits[:2] / waits[2]
    positions = sensing.probe_positions(devices, settings.line.route.length)
    with _compiling_sizing(setup, solved):
        tracked = track(settings, positions, True, part(0.0, first))
    with ExitStack() as stack:
        others = Scatter(tracked, solved.options.drain_rate, stack)
        check = check_grid(tracked, solved.states, solved.options, part(first, second))
        result = _sensed(setup, solved, tracked, check)
        scatter, said = others.of(result.sizing, part(second, 1.0))
    report(1.0)
    sizing = Sizing({**stored(result.sizing), "seed_scatter": scatter})
    return replace(result, sizing=sizing, warnings=ranked([*result.warnings, *said]))


def run(case: CaseLike, *, progress: Callable[[float], None] | None = None) -> Result:
    """The main job: the steady line, slug tracking, sensors, their analysis, and sizing.

    `progress` is called now and then with the share of the tracking that is done.
    """
    setup = open_case(case).with_boundaries()
    solved = _Steady.of(setup)
    settings = settings_of(setup, solved.profile, bool(setup.model.sensors))
    result = (
        _tracked(setup, solved, settings, progress)
        if settings
        else _result(setup, solved, [NO_SLUGS])
    )
    announce(result.warnings)
    return result
