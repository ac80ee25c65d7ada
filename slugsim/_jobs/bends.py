"""The loads on a run's bends and the density along its pipe, as records."""

from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._dimensions import DENSITY, FORCE
from slugsim._errors import Notice
from slugsim._flow.pipe import sections_at
from slugsim._record import build
from slugsim._results import bends
from slugsim._transient.bends import BendLoad, contents_of, interval_means
from slugsim._transient.result import TransientRun

_FEWEST_CYCLES = 30


def load_positions(case: model.CaseModel) -> list[float]:
    """The places whose probes come just before the outlet's."""
    return [*(bend.position for bend in case.bends), *case.tracking.density_at]


def without_a_run(case: model.CaseModel) -> list[Notice]:
    """A warning for loads that a steady result cannot give."""
    message = "The loads on [[bends]] and the densities of tracking.density_at need `slugsim run`."
    return [Notice("loads_not_evaluated", message)] * bool(load_positions(case))


def _bends(case: model.CaseModel, loads: list[BendLoad]) -> dict[str, Any]:
    named = {bend.name: load for bend, load in zip(case.bends, loads, strict=True)}
    time = np.unique(np.concatenate([load.time for load in loads]))
    forces = {name: np.interp(time, load.time, load.force) for name, load in named.items()}
    ranges, means, counts = np.concatenate([load.counted for load in loads]).T
    names = np.repeat(list(named), [len(load.counted) for load in loads])
    return {
        "bends": [build(bends.BendLoad, load, name=name) for name, load in named.items()],
        "forces": bends.Forces({"time": time} | forces, dict.fromkeys(forces, FORCE)),
        "rainflow": build(bends.Rainflow, name=names, range=ranges, mean=means, count=counts),
    }


def load_parts(case: model.CaseModel, run: TransientRun) -> tuple[dict[str, Any], list[Notice]]:
    """The parts of a result that the case asks for, and their warnings."""
    probes, parts = run.probe_records[-1 - len(load_positions(case)) : -1], dict[str, Any]()
    loads, clock = [], run.history.time
    for bend, probe in zip(case.bends, probes, strict=False):
        bore = float(sections_at(run.settings.line.sections, np.array(bend.position)).diameter)
        loads.append(BendLoad.of(probe, np.pi / 4 * bore**2, bend.angle, bend.fatigue_exponent))
    if loads:
        parts |= _bends(case, loads)
    if places := case.tracking.density_at:
        columns = {
            f"{place:.7g} m": interval_means(*contents_of(probe)[:2], clock)
            for place, probe in zip(places, probes[len(loads) :], strict=True)
        }
        parts["density"] = bends.Densities(
            {"time": clock} | columns, dict.fromkeys(columns, DENSITY)
        )
    few = [
        b.name for b, own in zip(case.bends, loads, strict=True) if 0 < own.cycles < _FEWEST_CYCLES
    ]
    message = (
        f"The run has under {_FEWEST_CYCLES} cycles of load at {', '.join(few)}, which is too few "
        "to fix a peak or an equivalent range."
    )
    notices = [Notice("few_load_cycles", message)] * bool(few)
    if loads and case.tracking.mean_flow:
        message = "tracking.mean_flow leaves out single slugs, so the loads on bends lack theirs."
        notices.append(Notice("loads_not_evaluated", message))
    return parts, notices
