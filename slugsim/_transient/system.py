"""What a run records of its production, its wells, its vessel and its controllers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._model.controller import CHOKE, Controller
from slugsim._model.outlet_vessel import VesselRun
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.system import settled
from slugsim._transient.settings import RunSettings

_LATE = 0.2  # of the record, over which a controller's last opening is averaged
_SATURATED = 0.5  # of that time; a controller that is at a limit for longer is not in control


class Production(NamedTuple):
    """The amounts at standard conditions that have entered the line over a time."""

    oil: float
    water: float
    gas: float  # in moles, without the wells' lift gas
    duration: float

    @property
    def mean_oil_rate(self) -> float:
        """The oil over the time."""
        return self.oil / self.duration


class WellRun(NamedTuple):
    """One well. Its `trends` are the columns of `wells.csv`."""

    name: str
    trends: dict[str, Array]
    deaths: int
    first_death: float
    dead_time: float
    is_dead: bool
    kick_offs: int

    @property
    def production(self) -> Production:
        """All that it gave."""
        amounts = (float(self.trends[f"cumulative_{name}"][-1]) for name in ("oil", "water", "gas"))
        return Production(*amounts, float(self.trends["time"][-1]))  # type: ignore[call-arg]


class LoopRun(NamedTuple):
    """One controller against time."""

    controller: Controller
    time: Array
    measured: Array
    setpoint: Array
    opening: Array

    @property
    def is_on(self) -> bool:
        """Whether it runs at the end of the record."""
        return bool(self.controller.start < self.time[-1] <= self.controller.end)

    @property
    def _late(self) -> Array:
        """The last part of its time in charge, or the nearest row to that."""
        start, end = max(self.controller.start, 0), min(self.controller.end, self.time[-1])
        first, last = np.searchsorted(self.time, (end - _LATE * max(end - start, 0), end), "right")
        return np.arange(min(first, last - 1), last)

    @property
    def final_opening(self) -> float:
        """Its mean opening over the last fifth of its time in charge."""
        return float(self.opening[self._late].mean())

    @property
    def final_error(self) -> float:
        """The root mean square of the measure less the setpoint, over the same time."""
        return float(np.sqrt(np.mean((self.measured - self.setpoint)[self._late] ** 2)))

    @property
    def share_at_limit(self) -> float:
        """The share of the same time in which its opening is at a limit."""
        own, opening = self.controller, self.opening[self._late]
        inside = (opening > own.lowest_opening + 1e-9) & (opening < own.highest_opening - 1e-9)
        return 1 - float(inside.mean())


class SystemRun(NamedTuple):
    """A run's further columns of `outlet.csv`, and what its equipment did."""

    columns: dict[str, Array] = {}
    production: Production | None = None
    wells: list[WellRun] = []
    loops: list[LoopRun] = []  # the case's own, and then the vessel's that were in charge
    vessel: VesselRun | None = None


def final_line(settings: RunSettings, system: SystemRun) -> SteadySolution | None:
    """The steady line at the end of the schedule, with each controller at its last opening."""
    point, own = settings.schedule_points[-1], settings.line.controllers
    loops = [loop for loop in system.loops[: len(own)] if loop.is_on]
    if not loops:
        return settings.marches[-1]
    row = schedule.row_of(point)
    for loop in loops:
        column = schedule.actuator_column(point.line, loop.controller)
        if loop.controller.acts_on >= CHOKE or math.isnan(row[column]):
            row[column] = max(loop.final_opening, 1e-6) * loop.controller.scale
    try:
        line = settled(schedule.point_of(point.line, row)).line
    except SolveError:
        return None
    march = march_lines([line])[0] if line.flows else None
    return march if isinstance(march, SteadySolution) else None


def _deaths(well: WellRun, duration: float, restart_given: bool) -> Iterator[Notice]:
    name, times = f"Well '{well.name}'", f", {well.deaths} times in all," * (well.deaths > 1)
    when = f"dies at {well.first_death:.0f} s" if well.first_death else "is dead at the start"
    if well.is_dead and well.deaths == 1:
        yield Notice("well_dies", f"{name} {when}, and stays dead.")
    elif well.deaths:
        end = "It is dead at the end" if well.is_dead else "It flows at the end"
        share = f"{100 * well.dead_time / duration:.2g}%"
        yield Notice(
            "well_dies", f"{name} {when}{times} and gives nothing for {share} of the run. {end}."
        )
    if well.kick_offs:
        message = (
            f"{name} starts again against more pressure than it could overcome with its tubing "
            "full of liquid. It may need a kick-off, so its oil after it dies may be too high. "
        ) + (
            "Its restart_pressure allows that."
            if restart_given
            else "A restart_pressure can say when it flows again."
        )
        yield Notice("well_restart_assumed", message)


def system_notices(settings: RunSettings, system: SystemRun) -> Iterator[Notice]:
    """The warnings about a run's wells, its controllers and its vessel."""
    for well, steady in zip(system.wells, settings.line.wells, strict=True):
        if steady.flow.liquid_rate or well.production.oil + well.production.water > 0:
            yield from _deaths(well, settings.duration, steady.restart_pressure > 0)
    for loop in system.loops:
        name = loop.controller.name
        if loop.controller.start >= settings.duration:
            yield Notice("input_ignored", f"The run ends before the controller '{name}' starts.")
        elif loop.share_at_limit > _SATURATED:
            message = (
                f"The controller '{name}' is at a limit of its opening for "
                f"{loop.share_at_limit:.0%} of the last fifth of its time, so it does not "
                "hold its setpoint."
            )
            yield Notice("controller_saturated", message)
    if system.vessel and system.vessel.carried_over > 0:
        lost = system.vessel.carried_over
        message = f"The vessel fills, and {lost:.3g} m³ of liquid leaves with its gas."
        yield Notice("vessel_floods", message)
    if system.vessel and system.vessel.water_in_oil_outlet > 0:
        message = (
            f"The interface reaches the weir, and {system.vessel.water_in_oil_outlet:.3g} m³ of "
            "water leaves with the oil."
        )
        yield Notice("water_over_weir", message)
