"""Run a plan on its engine."""

from collections.abc import Sequence
from typing import Any

from slugsim._transient.result import Engine, Progress, TransientRun
from slugsim._transient.settings import RunSettings, extend_duration


def engine_for(settings: RunSettings, positions: Sequence[float], tables: Any = None) -> Engine:
    """Compiled and ready. `tables` are those of a run that differs only in its seed."""
    if settings.inlet:
        from slugsim._transient.lagrangian.run import LagrangianTracker

        return LagrangianTracker(settings, positions, tables)
    from slugsim._transient.drift_flux.run import DriftFluxModel

    return DriftFluxModel(settings, positions, tables)


def track(
    settings: RunSettings,
    positions: Sequence[float],
    frames: bool = False,
    progress: Progress | None = None,
) -> TransientRun:
    """With probes at these positions. A default duration is drawn out until the line settles."""
    while True:
        (engine := engine_for(settings, positions)).finish(frames, progress)
        found = engine.track()
        done = settings.inlet or found.settled or any(pig.stalled for pig in found.pig_runs)
        if done or (longer := extend_duration(settings)) is None:
            return found
        settings = longer
