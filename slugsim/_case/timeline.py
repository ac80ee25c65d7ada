"""Turn the case's schedules and `[[pigs]]` into what changes in time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from slugsim._case import model, wells
from slugsim._case.controllers import setpoint_of
from slugsim._case.rates import Meter
from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim._model.choke import AREA_PER_CV, SHUT
from slugsim._model.controller import GAS_VALVE
from slugsim._model.line import Line
from slugsim._model.schedule import (
    OF_SOURCE,
    Pig,
    SchedulePoint,
    merged,
    point_of,
    table_of,
    with_injection,
)
from slugsim._model.well import SCHEDULED

_FLUID_RATES = ("liquid", "oil", "mass")
# A well's curve is worked out at this many times along a ramp of its reservoir or of its fluid.
_RAMP_PIECES = 4


def _check_order(entries: Sequence[Any], key: str) -> None:
    for k, (before, entry) in enumerate(zip(entries, entries[1:], strict=False), 1):
        if entry.time < before.time:
            raise InputError(f"{key}.{k}.time: it is before the one above. Put them in order.")


def _with_valves(line: Line, change: model.Change, key: str) -> Line:
    """With a gas valve, the outlet's pressure is what that valve's controller is set to hold."""
    openings = {n: v for n in model.Valves.model_fields if (v := getattr(change, n)) is not None}
    vessel = line.vessel
    for name in openings:
        if not vessel or (name == "water_valve_opening" and not vessel.three_phase):
            needs = "three phases" if vessel else "a gas_valve_cv"
            raise InputError(f"{key}.{name} needs a [sizing.vessel] with {needs}.")
    if not vessel:
        return line
    vessel = vessel._replace(**openings)
    if change.outlet_pressure:
        if vessel.gas_valve_opening >= 0 or any(c.acts_on == GAS_VALVE for c in line.controllers):
            raise InputError(
                f"{key}.outlet_pressure: the gas valve's opening or its controller sets the "
                "vessel's pressure. Change gas_valve_opening, or that controller's setpoint."
            )
        vessel = vessel._replace(set_pressure=change.outlet_pressure)
    return replace(line, vessel=vessel)


def changed_point(
    case: model.CaseModel, meter: Meter, before: SchedulePoint, change: model.Change, key: str
) -> SchedulePoint:
    """The point of the schedule that one entry leads to."""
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
    line = _with_valves(line, change, key)
    if change.inlet_temperature:
        if not line.temperatures.balance or case.flow.inlet_temperature is None:
            raise InputError(
                f"{key}.inlet_temperature needs flow.inlet_temperature, and the energy balance of "
                "pipe.heat_transfer or [[pipe.layers]]."
            )
        if case.wells and not line.feed.fluid + line.feed.gas:
            raise InputError(
                f"{key}.inlet_temperature: only the wells feed the line, at their own temperatures."
            )
        line = replace(
            line, temperatures=line.temperatures._replace(inlet=change.inlet_temperature)
        )
    if change.choke_opening is not None:
        if case.pipe.choke_cv is None:
            raise InputError(
                f"{key}.choke_opening needs pipe.choke_cv, the Cv when wide open. Add it."
            )
        throat = AREA_PER_CV * case.pipe.choke_cv * change.choke_opening
        line = replace(line, choke=line.choke._replace(throat_area=throat or SHUT))
    return SchedulePoint(change.time, line, change.inlet_pressure or before.inlet_pressure)


def changed_source(before: model.Source, change: model.SourceChange) -> model.Source:
    """A source with the keys of an entry in place of its own. A rate replaces any other."""
    given = {name: value for name, value in change if value is not None and name != "time"}
    rates = dict.fromkeys(_FLUID_RATES) if given.keys() & _FLUID_RATES else {}
    return before.model_copy(update=rates | given)


def _source_rows(case: model.CaseModel, meter: Meter, line: Line, k: int) -> Iterator[list[float]]:
    given = case.sources[k]
    yield [0.0, *(getattr(line.sources[k], name) for name in OF_SOURCE)]
    for n, entry in enumerate(given.schedule):
        given = changed_source(given, entry)
        source = meter.source(given, f"sources.{k}.schedule.{n}", line.feed.outlet_pressure)
        yield [entry.time, *(getattr(source, name) for name in OF_SOURCE)]


def _well_rows(case: model.CaseModel, meter: Meter, line: Line, k: int) -> Iterator[list[float]]:
    well = line.wells[k]
    yield (row := [0.0, *(getattr(well, name) for name in SCHEDULED)])
    for n, entry in enumerate(case.wells[k].schedule):
        well, before = wells.changed(well, entry, f"wells.{k}.schedule.{n}", meter, line), row
        row = [entry.time, *(getattr(well, name) for name in SCHEDULED)]
        if row[0] > before[0] and row[3:] != before[3:]:
            yield from np.linspace(before, row, _RAMP_PIECES + 1)[1:-1].tolist()
        yield row


def _setpoint_rows(case: model.CaseModel, _: Meter, line: Line, k: int) -> Iterator[list[float]]:
    own = line.controllers[k]
    yield [0.0, value := own.setpoint]
    for n, entry in enumerate(case.controllers[k].schedule):
        if entry.setpoint is not None:
            value = setpoint_of(own.measure, entry.setpoint, f"controllers.{k}.schedule.{n}")
        yield [entry.time, value]


def schedule_points_of(case: model.CaseModel, line: Line, meter: Meter) -> list[SchedulePoint]:
    """The boundaries at each time of the schedule, starting with the case's own at time 0."""
    driven = case.flow.outlet_pressure and case.flow.inlet_pressure
    points = [SchedulePoint(0.0, line, driven or math.nan)]
    _check_order(case.schedule, "schedule")
    for k, change in enumerate(case.schedule):
        points.append(changed_point(case, meter, points[-1], change, f"schedule.{k}"))
    own: list[Array] = []
    kinds = {"sources": _source_rows, "wells": _well_rows, "controllers": _setpoint_rows}
    for table, rows in kinds.items():
        for k, entry in enumerate(getattr(case, table)):
            _check_order(entry.schedule, f"{table}.{k}.schedule")
            own.append(np.array(list(rows(case, meter, line, k))))
    if not line.injection:
        return merged(points, own)
    own.insert(len(case.sources), np.array([[0.0, 0.0, 0.0, 0.0, line.injection]]))
    pumped = with_injection(line, table_of(points := merged(points, own)))
    return [points[0], *(point_of(line, row) for row in pumped[1:].tolist())]


def pigs_of(case: model.CaseModel) -> list[Pig]:
    """The case's pigs, in the order of their launch."""
    return sorted(Pig(pig.time, pig.bypass, pig.friction) for pig in case.pigs)
