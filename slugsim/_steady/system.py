"""The steady state of a line whose feed or whose outlet's pressure responds to the flow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._model import controller
from slugsim._model.line import Line
from slugsim._model.schedule import SchedulePoint, column_of, row_of
from slugsim._steady.boundary import driven_by
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.wells import solve_wells

_HIGHEST = 3.0  # times the case's own pressure, past which a vessel has no steady state
_STRONGEST = 5e7  # Pa, the same where the case gives none
_CLOSE = 1e-3  # of the gas, within which a valve passes it


def _fed(point: SchedulePoint, pressure: float) -> Line:
    """The line with the feed that it gets against this pressure at its outlet."""
    line = point.line.fed(point.line.feed._replace(outlet_pressure=pressure))
    if point.inlet_pressure > 0:
        return driven_by(line, point.inlet_pressure)
    return solve_wells(line) if line.wells else line


def gas_valve_share(march: SteadySolution) -> float:
    """The opening at which the vessel's gas valve passes the steady line's gas."""
    stream, vessel = march.delivered, march.line.vessel
    assert vessel
    density = stream.phases.gas_density
    capacity = vessel.gas_valve.capacity(stream.pressure, density)
    return stream.gas_rate and (stream.gas_rate * density / capacity if capacity else math.inf)


def holds_pressure(own: controller.Controller) -> bool:
    """Whether a controller holds the vessel's pressure with its gas valve, from the start."""
    return (own.measure, own.acts_on, own.start) == (
        controller.VESSEL_PRESSURE,
        controller.GAS_VALVE,
        0,
    )


def held_pressure(line: Line) -> float:
    """The setpoint of the controller on the vessel's gas valve, or NaN if the valve is set."""
    assert line.vessel
    if line.vessel.gas_valve_opening >= 0:
        return math.nan
    own = (c.setpoint for c in line.controllers if holds_pressure(c))
    return next(own, line.vessel.set_pressure)


def _against_valve(point: SchedulePoint) -> Line:
    """The line at the pressure that its vessel settles at, or at the case's own if there is none.

    A controller holds its setpoint until the valve is wide open, and then the pressure rises.
    """
    from scipy.optimize import brentq

    vessel, held = point.line.vessel, held_pressure(point.line)
    assert vessel
    opening = 1.0 if held > 0 else vessel.gas_valve_opening
    own = held if held > 0 else vessel.set_pressure
    lines: dict[float, Line] = {}

    def excess(pressure: float) -> float:
        """Positive where the valve passes less gas than arrives."""
        line = lines[pressure] = lines.get(pressure) or _fed(point, pressure)
        if not line.flows:
            return -1.0
        if isinstance(march := march_lines([line])[0], SolveError):
            raise march
        return min(gas_valve_share(march) / opening, 10.0) - 1

    high = held if held > 0 else vessel.gas_valve.downstream_pressure * (1 + 1e-9)
    if opening and excess(high) <= 0:
        return lines[high]
    most = min(_HIGHEST * own if own > 0 else _STRONGEST, point.line.fluid.limits.highest_pressure)
    while opening and (high := min(1.25 * (low := high), most)) > low:
        if excess(high) < 0:
            found = brentq(excess, low, high, rtol=1e-6)
            return lines.get(found) or _fed(point, found)
    if not own > 0:
        raise SolveError(
            "The vessel's gas valve cannot pass the gas at any pressure. Open it, give a larger "
            "gas_valve_cv, or give flow.outlet_pressure for the vessel to start at."
        )
    return lines.get(own) or _fed(point, own)


def settled(point: SchedulePoint) -> SchedulePoint:
    """A point of a schedule, with the steady rates and the vessel's pressure of its boundaries."""
    line = point.line
    solved = _against_valve(point) if line.vessel else _fed(point, line.feed.outlet_pressure)
    return point._replace(line=solved)


def all_settled(points: Sequence[SchedulePoint], first: Line | None) -> list[SchedulePoint]:
    """Each point of a schedule, solved once for all that differ only in time or in setpoints.

    `first` is the solved line of the first point, if that is known.
    """
    lines, found = dict[bytes, Line](), []
    for point in points:
        own = point.line
        row = row_of(point)[1 : column_of(own, "controllers", 0)]
        key = np.array([*row, held_pressure(own) if own.vessel else 0.0]).tobytes()
        if key not in lines:
            lines[key] = first if first and not lines else settled(point).line
        line = replace(lines[key], vessel=own.vessel, controllers=own.controllers)
        found.append(point._replace(line=line))
    return found


def vessel_notices(march: SteadySolution) -> Iterator[Notice]:
    """Warnings for a gas valve that cannot hold the vessel's pressure."""
    if not (vessel := march.line.vessel):
        return
    held, pressure = held_pressure(march.line), march.outlet_pressure
    share, opening = gas_valve_share(march), 1.0 if held > 0 else vessel.gas_valve_opening
    if share > (1 + _CLOSE) * opening:
        message = (
            f"At {pressure / 1e5:.4g} bara the gas valve passes {opening / share:.0%} of the gas, "
            "so the vessel has no steady state and its pressure rises. The steady line is for "
            "that pressure."
        )
        yield Notice("gas_valve_limits", message)
    elif pressure > (1 + _CLOSE) * held:
        message = (
            f"The gas valve is wide open, and the vessel settles at {pressure / 1e5:.4g} bara. It "
            f"cannot hold {held / 1e5:.4g} bara."
        )
        yield Notice("gas_valve_limits", message)
    if pressure > vessel.high_trip_pressure:
        message = (
            f"The vessel's steady pressure, {pressure / 1e5:.4g} bara, is over its trip at "
            f"{vessel.high_trip_pressure / 1e5:.4g} bara."
        )
        yield Notice("vessel_trips", message)
