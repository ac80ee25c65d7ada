"""From `[[schedule]]`, the schedules of sources and `[[pigs]]` to what changes in time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slugsim._case import model
from slugsim._case.rates import Meter
from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim._model.choke import AREA_PER_CV
from slugsim._model.line import Line
from slugsim._model.schedule import SHUT, Pig, SchedulePoint, with_sources


def _check_order(entries: Sequence[model.Change | model.SourceChange], key: str) -> None:
    for k, (before, entry) in enumerate(zip(entries, entries[1:], strict=False), 1):
        if entry.time < before.time:
            raise InputError(f"{key}.{k}.time: it is before the one above. Put them in order.")


def _changed(case: model.CaseModel, meter: Meter, before: SchedulePoint, k: int) -> SchedulePoint:
    change, key, line = case.schedule[k], f"schedule.{k}", before.line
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
    """Rows of time, fluid and gas."""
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
        schedule_points.append(_changed(case, meter, schedule_points[-1], k))
    own = [_source_table(case, meter, line, k) for k in range(len(case.sources))]
    return with_sources(schedule_points, own)


def pigs_of(case: model.CaseModel) -> list[Pig]:
    """In the order of their launch."""
    return sorted(Pig(pig.time, pig.bypass, pig.friction) for pig in case.pigs)
