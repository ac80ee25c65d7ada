"""Run a plan on its engine."""

from collections.abc import Sequence

from slugsim._tracking.plan import Plan, drawn_out
from slugsim._tracking.result import Progress, Track


def compile_tracker(plan: Plan) -> None:
    """Fill the cache of compiled kernels, so that workers need not each do so."""
    from slugsim._tracking.grid.run import compile_grid
    from slugsim._tracking.train.run import compile_train

    (compile_train if plan.inlet else compile_grid)(plan)


def track(
    plan: Plan, positions: Sequence[float], frames: bool = False, progress: Progress | None = None
) -> Track:
    """With probes at these positions. A default duration is drawn out until the line settles."""
    if plan.inlet:
        from slugsim._tracking.train.run import follow

        return follow(plan, positions, frames, progress)
    from slugsim._tracking.grid import run as grid

    found = grid.follow(plan, positions, frames, progress)
    while not found.settled and not any(pig.stalled for pig in found.pig_runs):
        if (longer := drawn_out(found.plan)) is None:
            break
        found = grid.follow(longer, positions, frames, progress)
    return found
