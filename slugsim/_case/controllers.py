"""From `[[controllers]]` to the control loops of a line."""

import math
from typing import NamedTuple

from slugsim._case import model
from slugsim._case.keys import ignored
from slugsim._case.rates import Meter
from slugsim._errors import InputError, Notice, suggest
from slugsim._model import controller as loop
from slugsim._model.choke import AREA_PER_CV
from slugsim._model.controller import Controller
from slugsim._model.line import Line
from slugsim._sensors.instruments import PRESETS
from slugsim._units import Measure

_OF_VESSEL = {
    "vessel_pressure": loop.VESSEL_PRESSURE,
    "vessel_level": loop.VESSEL_LEVEL,
    "interface_level": loop.INTERFACE_LEVEL,
}
_VALVES = {
    "gas_valve": loop.GAS_VALVE,
    "liquid_valve": loop.LIQUID_VALVE,
    "water_valve": loop.WATER_VALVE,
}
_SENSED = {"pressure": loop.PRESSURE, "differential_pressure": loop.DIFFERENTIAL_PRESSURE}
RESERVED = ("choke", "inlet_pressure", *_OF_VESSEL, *_VALVES)
_LIFT_RANGE = 2.0  # times the case's own lift gas: the most that a controller gives by default


class _Units(NamedTuple):
    """The kinds of a controller's setpoint and gain, and examples of both."""

    setpoint: str
    gain: str
    examples: tuple[str, str]


def _units(measure: int) -> _Units:
    if measure == loop.HOLDUP:
        return _Units("", "", ("0.5", "0.2"))
    if measure in (loop.VESSEL_LEVEL, loop.INTERFACE_LEVEL):
        return _Units("length", "gain on level", ('"1.2 m"', '"2 1/m"'))
    example = '"5 bar"' if measure == loop.DIFFERENTIAL_PRESSURE else '"72 bara"'
    return _Units("pressure", "gain on pressure", (example, '"0.04 1/bar"'))


def setpoint_of(measure: int, given: Measure, key: str) -> float:
    """A setpoint in SI, if it is of the kind that the controller measures."""
    units = _units(measure)
    if given.kind != units.setpoint or (given.value <= 0 and measure != loop.DIFFERENTIAL_PRESSURE):
        raise InputError(
            f"{key}.setpoint: it does not suit what the controller measures. Give one such as "
            f"{units.examples[0]}."
        )
    return float(given.value)


def _needs_vessel(line: Line, name: str, key: str) -> None:
    if not line.vessel:
        raise InputError(
            f"{key}: '{name}' needs a vessel that is solved with the line. Give [sizing.vessel] a "
            "gas_valve_cv."
        )
    if name in ("interface_level", "water_valve") and not line.vessel.three_phase:
        raise InputError(f"{key}: '{name}' needs a three-phase vessel. Set sizing.phases = 3.")


def _measured(case: model.CaseModel, line: Line, name: str, key: str) -> tuple[int, float, float]:
    """The kind of a measure, its place, and the spacing of its taps."""
    sensors = {sensor.name: sensor for sensor in case.sensors}
    if sensor := sensors.get(name):
        kind = sensor.kind or PRESETS.get(sensor.preset or "", {}).get("kind", "")
        if kind == "differential_pressure" and not sensor.spacing:
            raise InputError(f"{key}: give the sensor '{name}' a spacing, to its second tap.")
        return _SENSED.get(str(kind), loop.HOLDUP), sensor.position, sensor.spacing or 0.0
    if name in _OF_VESSEL:
        _needs_vessel(line, name, key)
        return _OF_VESSEL[name], 0.0, 0.0
    if name != "inlet_pressure":
        known = ["inlet_pressure", *_OF_VESSEL, *sensors]
        raise InputError(f"{key}: there is no sensor '{name}'. {suggest(name, known)}")
    return loop.PRESSURE, 0.0, 0.0


def _actuators(case: model.CaseModel, line: Line) -> dict[str, tuple[int, int, float]]:
    """By name: the kind, the number of its well or source, and a throat area or a rate of gas."""
    found = {"choke": (loop.CHOKE, 0, AREA_PER_CV * (case.pipe.choke_cv or 0.0))}
    found |= {name: (kind, 0, 1.0) for name, kind in _VALVES.items()}
    for k, (given, source) in enumerate(zip(case.sources, line.sources, strict=True)):
        found[given.name or f"sources.{k}"] = loop.SOURCE_GAS, k, source.gas
    for k, well in enumerate(line.wells):
        choke, lift = (loop.WELL_CHOKE, k, well.choke_area), (loop.WELL_LIFT, k, well.lift_gas)
        lifted = case.wells[k].lift_gas is not None or not well.choke_area
        found[well.name] = lift if lifted else choke
        found |= {f"{well.name}.choke": choke, f"{well.name}.lift_gas": lift}
    return found


def _moved(
    case: model.CaseModel, line: Line, meter: Meter, given: model.Controller, key: str
) -> tuple[int, int, float]:
    """The kind of what a controller moves, the number of its well or source, and its scale."""
    name, known = given.acts_on, _actuators(case, line)
    if name not in known:
        raise InputError(
            f"{key}.acts_on: there is no valve, well or source '{name}'. {suggest(name, known)}"
        )
    kind, number, scale = known[name]
    if kind in (loop.WELL_LIFT, loop.SOURCE_GAS):
        most = meter.added_gas(given.largest_rate, f"{key}.largest_rate", line.feed.outlet_pressure)
        if not (most := _LIFT_RANGE * scale if most is None else most):
            raise InputError(
                f"{key}.acts_on: '{name}' has no lift gas to scale. Give the controller a "
                'largest_rate, such as "100000 Sm3/d".'
            )
        if most < scale:
            raise InputError(f"{key}.largest_rate: it is under the gas that '{name}' starts with.")
        return kind, number, most
    meter.notices.extend(ignored(given, key, "largest_rate", "it goes with lift gas"))
    if name in _VALVES:
        _needs_vessel(line, name, f"{key}.acts_on")
    if not scale:
        table = "pipe" if kind == loop.CHOKE else f"wells.{number}"
        raise InputError(f"{key}.acts_on: '{name}' needs {table}.choke_cv, the Cv when wide open.")
    return kind, number, scale


def _controller(case: model.CaseModel, line: Line, meter: Meter, k: int) -> Controller:
    given, key = case.controllers[k], f"controllers.{k}"
    measure, position, spacing = _measured(case, line, given.measure, f"{key}.measure")
    acts_on, number, scale = _moved(case, line, meter, given, key)
    if given.gain.kind != _units(measure).gain or not given.gain.value:
        raise InputError(
            f"{key}.gain: give the change of opening for each unit of '{given.measure}', such as "
            f"{_units(measure).examples[1]}."
        )
    if given.lowest_opening >= given.highest_opening:
        raise InputError(f"{key}.lowest_opening: it is not under highest_opening.")
    if given.end and given.end <= given.start:
        raise InputError(f"{key}.end: it is not after the controller's start.")
    return Controller(
        given.name or given.acts_on,
        measure,
        acts_on,
        setpoint_of(measure, given.setpoint, key),
        given.gain.value,
        given.integral_time or math.inf,
        given.stroke_time,
        given.filter_time,
        given.lowest_opening,
        given.highest_opening,
        given.start,
        given.end or math.inf,
        position,
        spacing,
        number,
        scale,
    )


def _overruled(case: model.CaseModel, own: Controller) -> list[Notice]:
    """A notice if a schedule sets what the controller moves while that is in charge of it."""
    times: list[float] = []
    if own.acts_on == loop.CHOKE:
        times = [c.time for c in case.schedule if c.choke_opening is not None]
    elif own.acts_on == loop.SOURCE_GAS:
        times = [c.time for c in case.sources[own.number].schedule if c.gas]
    elif own.acts_on in (loop.WELL_CHOKE, loop.WELL_LIFT):
        key = "choke_opening" if own.acts_on == loop.WELL_CHOKE else "lift_gas"
        times = [c.time for c in case.wells[own.number].schedule if getattr(c, key) is not None]
    message = (
        f"A schedule sets what the controller '{own.name}' moves, and is not used while that runs. "
        "Give the controller a start or an end."
    )
    return [Notice("input_ignored", message)] * any(own.start < time < own.end for time in times)


def controllers_of(case: model.CaseModel, line: Line, meter: Meter) -> tuple[Controller, ...]:
    """The case's own controllers, for a line that has its wells, sources and vessel."""
    found: list[Controller] = []
    for k in range(len(case.controllers)):
        own = _controller(case, line, meter, k)
        for n, other in enumerate(found):
            if (other.acts_on, other.number) == (own.acts_on, own.number):
                raise InputError(f"controllers.{k}.acts_on: controllers.{n} moves that already.")
            if other.name == own.name:
                raise InputError(f"controllers.{k}.name: '{own.name}' is taken. Choose another.")
        meter.notices.extend(_overruled(case, own))
        found.append(own)
    return tuple(found)
