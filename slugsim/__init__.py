"""A mechanistic simulator of gas-liquid slug flow.

The names in `__all__` here, in `slugsim.analysis`, `slugsim.plots` and `slugsim.results` are public
and stable. Anything whose name starts with an underscore is private. Names load on first use, so
that importing slugsim is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from slugsim._errors import InputError, Notice, SlugsimWarning, SolveError
from slugsim._version import __version__

if TYPE_CHECKING:
    from slugsim._case.case import Case, load_case
    from slugsim._closures.catalogue import Closure
    from slugsim._flow.point import Point
    from slugsim._jobs.analyze import Analysis, analyze
    from slugsim._jobs.catalogue import closures, compare_closures
    from slugsim._jobs.points import unit, unit_table
    from slugsim._jobs.result import Result, load_results
    from slugsim._jobs.simulate import run, steady
    from slugsim._jobs.simulation import Simulation, Snapshot
    from slugsim._jobs.standalone import VesselResult, load_vessel, vessel
    from slugsim._jobs.templates import new
    from slugsim._jobs.vessels import bend_force, rate_vessel, size_separator, surge
    from slugsim._record import Record
    from slugsim._study.calibrate import calibrate
    from slugsim._study.envelope import Envelope, envelope
    from slugsim._study.find import Finding, find
    from slugsim._study.scoring import score
    from slugsim._study.signal_fit import calibrate_signal
    from slugsim._study.study import Study, load_study, sweep
    from slugsim._study.synth import synth
    from slugsim._units import QuantityLike, quantity

__all__ = [
    "Analysis", "Case", "Closure", "InputError", "Notice", "Point", "Record", "Result",
    "SlugsimWarning", "SolveError", "Study", "__version__", "analyze", "bend_force", "closures",
    "compare_closures", "load_case", "load_results", "load_study", "new", "quantity",
    "rate_vessel", "run", "score", "size_separator", "steady", "surge", "sweep", "synth", "unit",
    "unit_table", "VesselResult", "load_vessel", "vessel", "calibrate", "calibrate_signal",
    "QuantityLike", "Simulation", "Snapshot", "Envelope", "Finding", "envelope", "find",
]  # fmt: skip

_HOMES = {
    "_case.case": "Case load_case",
    "_closures.catalogue": "Closure",
    "_flow.point": "Point",
    "_jobs.analyze": "Analysis analyze",
    "_jobs.catalogue": "closures compare_closures",
    "_jobs.points": "unit unit_table",
    "_jobs.result": "Result load_results",
    "_jobs.simulate": "run steady",
    "_jobs.simulation": "Simulation Snapshot",
    "_jobs.standalone": "VesselResult load_vessel vessel",
    "_jobs.templates": "new",
    "_jobs.vessels": "bend_force rate_vessel size_separator surge",
    "_record": "Record",
    "_study.calibrate": "calibrate",
    "_study.envelope": "Envelope envelope",
    "_study.find": "Finding find",
    "_study.signal_fit": "calibrate_signal",
    "_study.scoring": "score",
    "_study.study": "Study load_study sweep",
    "_study.synth": "synth",
    "_units": "QuantityLike quantity",
}


def __getattr__(name: str) -> Any:
    if name in ("analysis", "plots", "results"):
        return import_module(f"slugsim.{name}")
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"slugsim.{module}"), name)
    raise AttributeError(f"module 'slugsim' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "analysis", "plots", "results"]
