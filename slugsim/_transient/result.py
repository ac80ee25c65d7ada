"""A finished run, and what can be read from its record."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slugsim._arrays import detrended
from slugsim._errors import Notice
from slugsim._flow.probe_record import ProbeRecord
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._steady.march import SteadySolution
from slugsim._transient.cycles import Cycle, cycles_of
from slugsim._transient.frames import Frames
from slugsim._transient.peaks import Outflow, Peaks
from slugsim._transient.settings import RunSettings
from slugsim._transient.system import SystemRun, final_line
from slugsim._transient.thermal import ThermalRun

Progress = Callable[[float], None]
_DRIFT = 0.01  # of the inventory, between the last two tenths of a run that has settled
_WARMING = 0.1  # K, likewise of the outlet's temperature where the wall stores heat
_NOISE = 2.0  # standard deviations about the trend, by which slugs may set those tenths apart
_LATEST_EVENT = 0.8  # of the duration; after a later event the last two tenths cannot show rest
_FAR, _CREEP = 0.03, 0.05  # of the inventory, and of `_DRIFT`: a slow approach that is not over
_SLUG_RATE = 0.05  # of the way from the usual liquid rate to a full bore, where a pig's slug starts
_REFILLED = 0.98  # of the liquid that the line held before the first pig


class BoundaryTrends(NamedTuple):
    """The two ends of the line against time."""

    time: Array
    cumulative_liquid: Array
    cumulative_gas: Array
    inlet_pressure: Array
    liquid_inventory: Array
    mixture_velocity: Array  # at the outlet
    liquid_mass_inventory: Array
    gas_mass_inventory: Array
    cumulative_liquid_mass: Array
    cumulative_feed: Array

    def outflow(self, outlet: ProbeRecord, settings: RunSettings) -> Outflow:
        """What a meter of peaks needs of it, with the slugs that pass the outlet."""
        index, inside = outlet.locate(self.time)
        return Outflow(
            self.time,
            self.cumulative_gas,
            self.cumulative_liquid_mass,
            self.cumulative_liquid,
            self.mixture_velocity,
            np.r_[outlet.holdup, 0.0][index] * inside,
            self.inlet_pressure,
            outlet.pressure,
            settings.outlet_pressure_at(self.time),
        )


class PigRun(NamedTuple):
    """One pig as the loop left it. NaN stands for what has not happened."""

    launch_time: float
    arrival_time: float
    distance: float  # if it is in the pipe
    stalled: float  # the time for which it has stood in a flow


class PigFigures(NamedTuple):
    """What a pig brought."""

    launch_time: float
    arrival_time: float
    liquid_ahead: float
    peak_inlet_pressure: float
    refill_time: float
    stalled_at: float


@dataclass(frozen=True)
class TransientRun:
    """A finished run, in SI. Time 0 is the end of the warm-up."""

    settings: RunSettings
    history: BoundaryTrends
    probe_records: list[ProbeRecord]  # one for each probe
    frames: Frames | None
    peaks: Peaks
    liquid_balance_error: float
    gas_balance_error: float
    simulated_time: float
    wall_time: float
    steps: int
    cell_steps: int
    largest_courant: float = math.nan
    limiter_counts: dict[str, int] = field(default_factory=dict)
    pig_runs: list[PigRun] = field(default_factory=list)
    caveats: list[Notice] = field(default_factory=list)
    random: bool = True  # whether any slug was born, with a length that the seed sets
    system: SystemRun = SystemRun()
    thermal: ThermalRun = ThermalRun()

    @property
    def outlet_pressure(self) -> Array:
        """The vessel's pressure at each time of the record."""
        solved = self.system.columns.get("vessel_pressure")
        return self.settings.outlet_pressure_at(self.history.time) if solved is None else solved

    @cached_property
    def final(self) -> SteadySolution | None:
        """The steady line that the run should end at, if there is one."""
        return final_line(self.settings, self.system)

    @property
    def mean_pressure_drop(self) -> float:
        """The mean pressure drop from the inlet to past the choke."""
        return float(np.mean(self.history.inlet_pressure - self.outlet_pressure))

    @property
    def peak_inlet_pressure(self) -> float:
        """The highest inlet pressure that was recorded."""
        return max(float(self.history.inlet_pressure.max()), self.peaks.highest_pressure)

    @property
    def pressure_swing(self) -> float:
        """The range of the inlet pressure, from its lowest mean to its highest."""
        return self.peaks.highest_pressure - self.peaks.lowest_pressure

    @property
    def peak_outlet_velocity(self) -> float:
        """The largest mean of the mixture's velocity."""
        return self.peaks.velocity

    @cached_property
    def inlet_rate(self) -> Array:
        """The mass rate through the inlet and from the wells, without the sources and lift gas."""
        time, line = self.history.time, self.settings.line
        others = schedule.source_rates(line, schedule.totals_at(self.settings.schedule, time)).sum(
            0
        )
        for lift in (w.trends for w in self.system.wells if w.trends["cumulative_lift_gas"].any()):
            moles = np.interp(time, lift["time"], lift["cumulative_lift_gas"])
            others += moles * line.fluid.standard.gas_molar_mass
        return np.gradient(self.history.cumulative_feed - others, time)

    @property
    def mean_holdup(self) -> float:
        """The holdup, averaged over the pipe and the record."""
        return float(self.history.liquid_inventory.mean() / self.settings.line.volume)

    @property
    def mean_outlet_liquid_rate(self) -> float:
        """The liquid's rate at the outlet, averaged over the record."""
        return float(self.history.cumulative_liquid[-1] / self.settings.duration)

    @cached_property
    def cycles(self) -> list[Cycle]:
        """The cycles of the whole record. The Lagrangian tracker has slugs, and no cycle."""
        settings, ends = self.settings, self.history
        if settings.inlet:
            return []
        pigged = [(pig.launch_time, np.fmin(pig.arrival_time, math.inf)) for pig in self.pig_runs]
        signal = self.inlet_rate if settings.driven else ends.inlet_pressure
        fronts = self.probe_records[-1].front_time
        gap = np.median(np.diff(fronts)) if fronts.size > 1 else settings.period
        return cycles_of(
            settings, ends.time, signal, ends.cumulative_liquid, pigged, gap * self.random
        )

    @property
    def last_cycle(self) -> Cycle | None:
        """The cycle that is still going when the run ends."""
        return next((cycle for cycle in self.cycles if cycle.end >= self.settings.duration), None)

    @property
    def period(self) -> float:
        """The period of the last cycle, or NaN."""
        return self.last_cycle.period if self.last_cycle else math.nan

    @property
    def cycle_swing(self) -> float:
        """The swing of the last cycle if that has a period, or NaN."""
        return self.last_cycle.swing if self.last_cycle and self.period > 0 else math.nan

    def _last_means(self, values: Array, count: int) -> tuple[float, float, float]:
        """The means of the last rows and of as many before, and the gap that slugs can explain."""
        last, before = (float(values[-k * count :][:count].mean()) for k in (1, 2))
        if not self.random or self.period > 0:
            return last, before, 0.0
        return last, before, _NOISE * float(np.std(detrended(values[-3 * count :])))

    @cached_property
    def settled(self) -> bool:
        """The inventory and the temperature have stopped drifting, or cycle about one value."""
        settings, ends = self.settings, self.history
        if settings.inlet:
            return True
        if settings.last_event > _LATEST_EVENT * settings.duration or any(
            p.distance >= 0 for p in self.pig_runs
        ):
            return False
        count = ends.time.size // 10
        if self.last_cycle and self.period > 0:
            cycle = np.fmax(self.period, self.last_cycle.repeat_period) / ends.time[1]
            count = round(max(count // cycle, 1) * cycle)
        last, before, noise = self._last_means(ends.liquid_inventory, count)
        scale, steady = max(last, 0.1 * ends.liquid_inventory.max(), 1e-12), self.final
        if abs(last - before) > noise + _DRIFT * scale * (3 if self.period > 0 else 1):
            return False
        if steady is None or self.period > 0:
            return True
        if settings.line.stores_heat:
            now, earlier, scatter = self._last_means(
                self.thermal.columns["outlet_temperature"], count
            )
            if abs(now - earlier) > scatter + _WARMING:
                return False
        if settings.driven or settings.line.wells:
            fed, earlier, scatter = self._last_means(self.inlet_rate, count)
            if abs(fed - earlier) > scatter + _DRIFT * settings.line.mass_rate:
                return False
        # Slow as it is, a drift towards a steady line that is far off has not ended.
        gap = steady.liquid_inventory - last
        creeping = (last - before) * np.sign(gap) > noise + _CREEP * _DRIFT * scale
        return not (abs(gap) > _FAR * scale and creeping)

    def _pig(self, pig: PigRun, until: float) -> PigFigures:
        ends, stalled = self.history, pig.distance if pig.stalled > 0 else math.nan
        end = pig.arrival_time if pig.arrival_time >= 0 else math.inf
        first, last = np.searchsorted(ends.time, (pig.launch_time, end)) + (0, 1)
        peak = float(ends.inlet_pressure[first:last].max(initial=0)) or math.nan
        if not end <= ends.time[-1]:
            return PigFigures(pig.launch_time, math.nan, math.nan, peak, math.nan, stalled)
        # Its slug is the liquid that arrives just before it, well above the rate until then.
        ahead = max((p.arrival_time for p in self.pig_runs if p.arrival_time < end), default=0.0)
        step = self.settings.time_step  # over which the last of it leaves
        first, last = np.searchsorted(ends.time, (max(pig.launch_time, ahead + step), end + step))
        first, last = min(first, last - 1), last + 1
        time, volume = ends.time[first:last], ends.cumulative_liquid[first:last]
        usual = np.median(np.diff(volume)) / ends.time[1]
        flow = self.settings.line.sections[-1].area * np.median(ends.mixture_velocity[first:last])
        start = int(np.argmin(volume - (usual + _SLUG_RATE * (flow - usual)) * time))
        held = ends.liquid_inventory
        before = np.interp(self.pig_runs[0].launch_time, ends.time, held)
        full = np.flatnonzero(
            (held >= _REFILLED * before) & (ends.time > end) & (ends.time < until)
        )
        refill = ends.time[full[0]] - pig.launch_time if full.size else math.nan
        return PigFigures(pig.launch_time, end, volume[-1] - volume[start], peak, refill, math.nan)

    @cached_property
    def pigs(self) -> list[PigFigures]:
        """What each pig brought, in the order of their launch."""
        later = [*(pig.launch_time for pig in self.pig_runs[1:]), math.inf]
        return [self._pig(pig, until) for pig, until in zip(self.pig_runs, later, strict=False)]
