"""The quantities of a run that a plant would have a tag for."""

from typing import NamedTuple

import numpy as np

from slugsim._case.setup import Setup
from slugsim._dimensions import LENGTH, LIQUID_RATE, PRESSURE, TEMPERATURE, Kind
from slugsim._jit import Array
from slugsim._jobs.result import Result
from slugsim._jobs.simulate import run_setup
from slugsim._model.vessel import Vessel
from slugsim._record import stored

_OF_WELLS = ("bottom_hole_pressure", "wellhead_pressure", "line_pressure")


class Signal(NamedTuple):
    """One quantity against time, in SI."""

    time: Array
    values: Array


def quiet_run(case: Setup) -> Result:
    """A run with one seed and no check of its grid, which keeps its warnings to its result."""
    return run_setup(case.with_values({"tracking.seeds": 1, "tracking.grid_check": False}))


def vessel_of(case: Setup) -> Vessel | None:
    """The shape of the case's existing vessel."""
    if not (v := case.model.sizing.vessel):
        return None
    return Vessel(v.orientation, v.diameter, v.length, 0.0, 0.0, 0.0, v.count, heads=v.heads)


def signal_kinds(case: Setup) -> dict[str, Kind]:
    """The name and the kind of each quantity that `signals_of` gives for a case."""
    model, found = case.model, {"inlet_pressure": PRESSURE}
    found |= {own.name: PRESSURE for own in model.sensors if own.kind == "pressure"}
    found |= {f"wells.{own.name}.{name}": PRESSURE for own in model.wells for name in _OF_WELLS}
    if case.line.temperatures.vary:
        found["outlet_temperature"] = TEMPERATURE
    if case.line.vessel:
        found["vessel_pressure"] = PRESSURE
    if model.sizing.vessel:
        found |= {"vessel_level": LENGTH, "vessel_outflow": LIQUID_RATE}
    return found


def signals_of(case: Setup, result: Result) -> dict[str, Signal]:
    """Those quantities in a run. A vessel that was not rated on the run has none."""
    tables = [stored(own) for own in (result.outlet, result.traces) if own]
    rating = result.sizing.rating
    if result.level and rating and rating.history == "tracked history":
        tables.append({**stored(result.level), "vessel_outflow": stored(result.level)["outflow"]})
    for well in case.model.wells:
        every = stored(result.wells) if result.wells else {}
        rows = every["name"] == well.name
        own = {f"wells.{well.name}.{name}": every[name][rows] for name in _OF_WELLS}
        tables.append({"time": every["time"][rows], **own})
    found: dict[str, Signal] = {}
    for name in signal_kinds(case):
        for table in [own for own in tables if own.get(name) is not None][:1]:
            there = np.isfinite(table[name])
            found |= {name: Signal(table["time"][there], table[name][there])} if there.any() else {}
    return found
