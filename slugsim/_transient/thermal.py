"""A run's temperatures, and the time that a shut line takes to reach hydrates or wax."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slugsim._arrays import spans
from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._model.line import Line, heat_of
from slugsim._steady.profile import Profile
from slugsim._transient.settings import RunSettings

_NOTABLE_SHUT_IN = 600.0  # s; a line hardly cools in less


def shut_ins(line: Line, table: Array) -> list[tuple[float, float]]:
    """The start and the end of each time in which a schedule has the line shut in."""
    times, shut = np.r_[table[:, schedule.TIME], math.inf], schedule.is_shut_in(line, table)
    ends = [(times[a], times[b - (b < shut.size)]) for a, b in spans(shut)]
    return [(float(start), float(end)) for start, end in ends if end > start]


def thermal_times(profile: Profile) -> tuple[float, float]:
    """About how long warm fluid takes to cross a line, and its slowest part takes to cool by e.

    Each ring of the wall counts as far as it follows the fluid's temperature.
    """
    line, march, units = profile.line, profile.march, profile.units
    own = heat_of(line.fluid, line.outflow, march.outlet_pressure, march.outlet_temperature)
    p, holdup = units.point, units.mean_holdup
    density = p.gas_density + holdup * p.density_difference
    fluid = float(own.capacity) * density * np.pi / 4 * p.diameter**2
    walls, losses = [], []
    for section in line.sections:
        capacities, joins = section.rings(line.constants.heat_transfer_scale)
        losses.append(1 / (1 / joins).sum() if joins.all() else 0.0)
        walls.append(capacities @ (1 - losses[-1] * np.cumsum(1 / joins[:-1])))
    index = np.maximum(np.searchsorted([s.start for s in line.sections], march.distance) - 1, 0)
    whole = fluid + np.array(walls)[index]
    crossing = np.trapezoid(whole, march.distance) / (float(own.capacity) * line.mass_rate)
    return float(crossing), float(np.max(whole / (np.array(losses)[index] + 1e-300)))


class Crossing(NamedTuple):
    """The soonest that a margin falls to zero in any shut-in. NaN if it never does."""

    delay: float = math.nan  # from the start of that shut-in
    row: int = 0  # of the record


class ThermalRun(NamedTuple):
    """The columns of `outlet.csv` that need a temperature, and what follows from them."""

    settings: RunSettings | None = None
    time: Array = np.empty(0)
    columns: dict[str, Array] = {}
    nearest: Array = np.empty(0)  # the place of the least margin to hydrates, at each time

    @property
    def _shut_ins(self) -> list[tuple[float, float]]:
        if not self.settings:
            return []
        found = shut_ins(self.settings.line, self.settings.schedule)
        return [(start, min(end, self.time[-1])) for start, end in found if start < self.time[-1]]

    @property
    def longest_shut_in(self) -> float:
        """The longest time for which the run had the line shut in and cooling, or NaN."""
        cools = "wall_heat" in self.columns
        return max((end - start for start, end in self._shut_ins if cools), default=math.nan)

    def _crossing(self, margin: Array | None) -> Crossing:
        found = []
        for start, end in self._shut_ins if "wall_heat" in self.columns else ():
            inside = (self.time >= start) & (self.time <= end)
            for k in np.flatnonzero(inside & (margin <= 0))[:1] if margin is not None else ():
                assert margin is not None
                pair = [k, max(k - 1, 0)]
                time = np.interp(0, margin[pair], self.time[pair]) if margin[pair[1]] > 0 else start
                found.append(Crossing(max(float(time) - start, 0.0), int(k)))
        return min(found, default=Crossing())

    @property
    def time_to_hydrate(self) -> float:
        """The time from a shut-in until any place is in the hydrate region."""
        return self._crossing(self.columns.get("hydrate_margin")).delay

    @property
    def hydrate_distance(self) -> float:
        """The place that is first in that region."""
        delay, row = self._crossing(self.columns.get("hydrate_margin"))
        return float(self.nearest[row]) if delay >= 0 else math.nan

    @property
    def time_to_wax(self) -> float:
        """The time from a shut-in until any place is at the wax appearance temperature."""
        if not self.settings:
            return math.nan
        wax = self.settings.line.solids.wax_temperature
        return self._crossing(self.columns["lowest_temperature"] - wax).delay

    @property
    def hydrate_margin(self) -> float:
        """The least margin to hydrates at any place and time."""
        return float(self.columns.get("hydrate_margin", np.array(math.nan)).min())

    def _solid_notices(self, line: Line, highest: float) -> Iterator[Notice]:
        if line.solids.is_wet and self.hydrate_margin < 0:
            k = int(np.argmax(self.columns["hydrate_margin"] < 0))
            when = f"{self.time[k] / 3600:.3g} h into the run, at {self.nearest[k]:.5g} m"
            if (delay := self.time_to_hydrate) > 0:
                when = f"{delay / 3600:.3g} h after it is shut in, at {self.hydrate_distance:.5g} m"
            message = (
                f"The line enters the hydrate region {when}, and goes up to "
                f"{-self.hydrate_margin:.3g} K into it. The run has no hydrate plug."
            )
            if k:  # and otherwise the steady line has said so
                yield Notice("hydrate_region", message)
                yield from line.solids.caveats(highest)
        margin = self.columns["lowest_temperature"] - line.solids.wax_temperature
        if margin[0] > 0 > margin.min():
            when = f"{self.time[np.argmax(margin < 0)] / 3600:.3g} h into the run"
            if self.time_to_wax > 0:
                when = f"{self.time_to_wax / 3600:.3g} h after it is shut in"
            message = (
                f"The line is under the wax appearance temperature from {when}. The oil does not "
                "gel in the run, so a restart may need more pressure than it shows."
            )
            yield Notice("wax_region", message)

    def notices(self, inlet_pressure: Array) -> Iterator[Notice]:
        """Warnings for solids in the run, and for a shut line that was not allowed to cool."""
        if not self.settings:
            return
        line = self.settings.line
        if line.stores_heat:
            worst = int(np.argmin(self.columns.get("hydrate_margin", self.time)))
            yield from self._solid_notices(line, float(inlet_pressure[worst]))
            return
        longest = max((end - start for start, end in self._shut_ins), default=0.0)
        if line.temperatures.vary and longest > _NOTABLE_SHUT_IN:
            message = (
                f"The line is shut in for {longest / 3600:.3g} h and stays as warm as it was, so "
                "it restarts hot and has no time to hydrates. Give [[pipe.layers]] to let it cool."
            )
            yield Notice("cooldown_not_modelled", message)
