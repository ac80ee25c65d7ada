"""Turn `[[schedule]]`, the schedules of sources and `[[pigs]]` into what changes in time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.checking import read_section
from slugsim._case.keys import about
from slugsim._case.rates import Meter
from slugsim._errors import InputError, suggest
from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._model.choke import AREA_PER_CV
from slugsim._model.line import Line
from slugsim._model.schedule import (
    FLUID,
    GAS,
    INLET,
    OUTLET,
    SHUT,
    SOURCES,
    THROAT_AREA,
    Pig,
    SchedulePoint,
    row_of,
    with_sources,
)

# The column of the schedule's table that each key sets. Any rate of a live fluid sets the whole.
_COLUMNS = dict.fromkeys(model.Rates.model_fields, FLUID) | {
    "outlet_pressure": OUTLET,
    "inlet_pressure": INLET,
    "choke_opening": THROAT_AREA,
}


def _check_order(entries: Sequence[model.Change | model.SourceChange], key: str) -> None:
    for k, (before, entry) in enumerate(zip(entries, entries[1:], strict=False), 1):
        if entry.time < before.time:
            raise InputError(f"{key}.{k}.time: it is before the one above. Put them in order.")


def _changed(
    case: model.CaseModel, meter: Meter, before: SchedulePoint, change: model.Change, key: str
) -> SchedulePoint:
    line = before.line
    rates = [name for name in model.Rates.model_fields if getattr(change, name) is not None]
    if before.inlet_pressure > 0 and rates:
        raise InputError(
            f"{key}.{rates[0]}: with both pressures in [flow], they set the rate. Schedule "
            "inlet_pressure, outlet_pressure or choke_opening."
        )
    if change.inlet_pressure and not before.inlet_pressure > 0:
        raise InputError(
            f"{key}.inlet_pressure: it needs both pressures in [flow], and no rate. Otherwise "
            "schedule the rate."
        )
    line = line.fed(meter.feed(line.feed, change, key, change.outlet_pressure))
    if change.choke_opening is not None:
        if case.pipe.choke_cv is None:
            raise InputError(
                f"{key}.choke_opening needs pipe.choke_cv, the Cv when wide open. Add it."
            )
        throat = AREA_PER_CV * case.pipe.choke_cv * change.choke_opening
        line = replace(line, choke=line.choke._replace(throat_area=throat or SHUT))
    return SchedulePoint(change.time, line, change.inlet_pressure or before.inlet_pressure)


def _source_table(case: model.CaseModel, meter: Meter, line: Line, k: int) -> Array:
    """The schedule of one source, as rows of time, fluid and gas."""
    rows, entries = [(0.0, line.sources[k].fluid, line.sources[k].gas)], case.sources[k].schedule
    _check_order(entries, f"sources.{k}.schedule")
    for n, entry in enumerate(entries):
        key, (_, fluid, gas) = f"sources.{k}.schedule.{n}", rows[-1]
        new_fluid = meter.fluid_rate(entry, key, "liquid", "oil", "mass")
        new_gas = meter.added_gas(entry, key, line.feed.outlet_pressure)
        rows.append(
            (
                entry.time,
                fluid if new_fluid is None else new_fluid,
                gas if new_gas is None else new_gas,
            )
        )
    return np.array(rows)


def schedule_points_of(case: model.CaseModel, line: Line, meter: Meter) -> list[SchedulePoint]:
    """The boundaries at each time of the schedule, starting with the case's own at time 0."""
    driven = case.flow.outlet_pressure and case.flow.inlet_pressure
    schedule_points = [SchedulePoint(0.0, line, driven or math.nan)]
    _check_order(case.schedule, "schedule")
    for k in range(len(case.schedule)):
        schedule_points.append(
            _changed(case, meter, schedule_points[-1], case.schedule[k], f"schedule.{k}")
        )
    own = [_source_table(case, meter, line, k) for k in range(len(case.sources))]
    return with_sources(schedule_points, own)


def pigs_of(case: model.CaseModel) -> list[Pig]:
    """The case's pigs, in the order of their launch."""
    return sorted(Pig(pig.time, pig.bypass, pig.friction) for pig in case.pigs)


def _by_table(case: model.CaseModel, values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Dotted keys, grouped as the entries of the schedules that could change them."""
    known = {f"flow.{name}": "flow" for name in model.Change.model_fields if name != "time"}
    known["pipe.choke_opening"] = known.pop("flow.choke_opening")
    for k in range(len(case.sources)):
        known |= {f"sources.{k}.{name}": f"sources.{k}" for name in model.Rates.model_fields}
    tables: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        if key not in known:
            raise InputError(
                f"'{key}' is not a key that can change in time. {suggest(str(key), known)}"
            )
        if value is None:
            raise InputError(f"{key}: give a value.")
        tables.setdefault(known[key], {"time": "0 s"})[key.rpartition(".")[2]] = value
    return tables


def columns_set_by(
    case: model.CaseModel, meter: Meter, now: SchedulePoint, values: Mapping[str, Any]
) -> dict[int, float]:
    """The columns of the schedule's table that these dotted keys set, with their values in SI."""
    found: dict[int, float] = {}
    for key, table in _by_table(case, values).items():
        with about(key if key != "flow" or "choke_opening" not in table else "set"):
            change = read_section(model.Change, table)
        if key == "flow":
            row = row_of(_changed(case, meter, now, change, key))
            columns = _COLUMNS | ({"gas": GAS} if isinstance(now.line.fluid, Fixed) else {})
            found |= {columns[name]: row[columns[name]] for name in table if name != "time"}
        else:
            first = SOURCES + 2 * int(key.partition(".")[2])
            fluid = meter.fluid_rate(change, key, "liquid", "oil", "mass")
            gas = meter.added_gas(change, key, now.line.feed.outlet_pressure)
            found |= {first + k: rate for k, rate in enumerate((fluid, gas)) if rate is not None}
    return found
