"""The main job, and its steady part alone."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._case.setup import Setup
from slugsim._errors import Notice, announce, ranked
from slugsim._fork import in_fork, may_fork
from slugsim._jobs import bends, sensing
from slugsim._jobs.grid_check import check_grid
from slugsim._jobs.result import Result
from slugsim._jobs.run_settings import settings_of
from slugsim._jobs.scatter import Scatter
from slugsim._jobs.solved_case import SolvedCase, without_controllers
from slugsim._record import stored
from slugsim._results.sizing import Sizing
from slugsim._steady.models import solve_points
from slugsim._transient.result import Progress
from slugsim._transient.run import track
from slugsim._transient.settings import RunSettings

NO_SLUGS = Notice(
    "no_slugs", "No part of the line is in slug flow, so only the steady results are given."
)


def steady(case: CaseLike) -> Result:
    """Solve the steady line, and size vessels from correlations alone.

    `case` is a file's path, a dictionary with the same tables, or a `Case`.
    """
    setup, notices = open_case(case).with_boundaries(), []
    if len(setup.schedule) > 1 or setup.model.pigs:
        message = (
            "The steady line is for [flow], before any schedule acts. The surges of a schedule "
            "and of [[pigs]] are only estimated."
        )
        notices.append(Notice("schedule_ignored", message))
    notices += [*without_controllers(setup.line), *bends.without_a_run(setup.model)]
    result = SolvedCase.of(setup).result(notices)
    announce(result.warnings)
    return result


def _compiling_sizing(solved: SolvedCase) -> AbstractContextManager[object]:
    """In a first run of a straight pipe, a fork compiles the vessel's kernels beside the engine.

    Its engine is not known until its steady line is solved, so nothing starts sooner.
    """
    stats = getattr(solve_points, "stats", None)
    if solved.setup.line.uniform and stats and stats.cache_misses and may_fork():
        return in_fork(lambda: solved.result([]).warnings)
    return nullcontext()


def _compile_on_two_cores(setup: Setup) -> None:
    """In a first run of a route, a fork compiles the time step while this process does the rest.

    The steady line is solved here, so that an error in it does not wait for the fork.
    """
    if setup.line.uniform or not may_fork():
        return
    from slugsim._transient.drift_flux import compiling

    if not compiling.is_compiled():
        with in_fork(compiling.compile_step):
            compiling.compile_slugs()
            SolvedCase.of(setup.with_boundaries()).result([])
            compiling.compile_tables()


def _tracked(solved: SolvedCase, settings: RunSettings, progress: Progress | None) -> Result:
    devices = solved.instruments(settings)
    stack = ExitStack()
    others = Scatter(solved.states[0], stack)

    def report(share: float) -> None:
        others.serve()
        if progress:
            progress(share)

    def part(start: float, end: float) -> Progress:
        return lambda share: report(start + (end - start) * share)

    # The shares of the wait at which the first run and the check of its grid end, if both follow.
    asked = settings.options.grid_check
    checks = not settings.inlet and (not settings.has_slugs if asked is None else asked)
    waits = np.cumsum([1, 4 * checks, 2 * ((settings.options.seeds or 1 + settings.has_slugs) > 1)])
    first, second = waits[:2] / waits[2]
    positions = sensing.probe_positions(
        devices, settings.line.route.length, bends.load_positions(solved.setup.model)
    )
    with stack:
        with _compiling_sizing(solved):
            tracked = track(settings, positions, True, part(0.0, first), others.begin)
        check = check_grid(tracked, solved.states, solved.options, part(first, second))
        result = solved.result_of_run(tracked, check)
        scatter, notices = others.of(tracked, result.sizing, part(second, 1.0))
    if progress:
        progress(1.0)
    sizing = Sizing({**stored(result.sizing), "seed_scatter": scatter})
    return replace(result, sizing=sizing, warnings=ranked([*result.warnings, *notices]))


def run_setup(setup: Setup, progress: Progress | None = None) -> Result:
    """The result of `run` for a case that is open. Its warnings are not raised."""
    solved = SolvedCase.of(setup := setup.with_boundaries())
    settings = settings_of(
        setup, solved.profile, bool(setup.model.sensors or bends.load_positions(setup.model))
    )
    return _tracked(solved, settings, progress) if settings else solved.result([NO_SLUGS])


def run(case: CaseLike, *, progress: Callable[[float], None] | None = None) -> Result:
    """The main job: the steady line, slug tracking, sensors, their analysis, and sizing.

    `progress` is called now and then with the share of the tracking that is done.
    """
    _compile_on_two_cores(setup := open_case(case))
    result = run_setup(setup, progress)
    announce(result.warnings)
    return result
