"""Run a plan on its engine."""

from collections.abc import Sequence
from typing import Any

from slugsim._tracking.plan import Plan, drawn_out
from slugsim._tracking.result import Engine, Progress, Track


def engine_for(plan: Plan, positions: Sequence[float], tables: Any = None) -> Engine:
    """Compiled and ready. `tables` are those of a run that differs only in its seed."""
    if plan.inlet:
        from slugsim._tracking.train.run import Train

        return Train(plan, positions, tables)
    from slugsim._tracking.grid.run import Grid

    return Grid(plan, positions, tables)


def track(
    plan: Plan, positions: Sequence[float], frames: bool = False, progress: Progress | None = None
) -> Track:
    """With probes at these positions. A default duration is drawn out until the line settles."""
    while True:
        (engine := engine_for(plan, positions)).finish(frames, progress)
        found = engine.track()
        done = plan.inlet or found.settled or any(pig.stalled for pig in found.pig_runs)
        if done or (longer := drawn_out(plan)) is None:
            return found
        plan = longer
