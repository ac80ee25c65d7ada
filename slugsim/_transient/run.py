"""Choose the engine of a run, and take it to its end."""

from collections.abc import Callable, Sequence
from typing import Any

from slugsim._transient.defaults import extend_duration
from slugsim._transient.engine import Engine
from slugsim._transient.frames import FrameLog
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.settings import RunSettings


def engine_for(settings: RunSettings, positions: Sequence[float], shared: Any = None) -> Engine:
    """An engine that is compiled and ready. `shared` comes from a run with another seed."""
    if settings.inlet:
        from slugsim._transient.lagrangian.engine import LagrangianTracker

        return LagrangianTracker(settings, positions, shared)
    from slugsim._transient.drift_flux.engine import DriftFluxModel

    return DriftFluxModel(settings, positions, shared)


def track(
    settings: RunSettings,
    positions: Sequence[float],
    frames: bool = False,
    progress: Progress | None = None,
    on_shared: Callable[[RunSettings, Any], None] | None = None,
) -> TransientRun:
    """A whole run, with probes at these positions.

    A default duration is extended until the line settles. In each try, `on_shared` is given the
    settings and what other seeds can use, as soon as they could start.
    """
    while True:
        engine = engine_for(settings, positions)
        if frames:
            engine.frame_log = FrameLog.of_run(settings)
        if on_shared:
            on_shared(settings, engine.share(progress))
        engine.finish(progress)
        found = engine.record(settings)
        longer = extend_duration(settings)
        if longer is None or found.settled or any(pig.stalled for pig in found.pig_runs):
            return found
        settings = longer
