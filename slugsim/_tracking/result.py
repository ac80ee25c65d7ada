"""A finished run, and what can be read from its record."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from slugsim._closures.catalogue import outside_range
from slugsim._cycles import period_of
from slugsim._errors import Notice
from slugsim._flow.passage import Passage
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array
from slugsim._steady import schedule
from slugsim._tracking.grid.cells import risers
from slugsim._tracking.plan import Plan

Progress = Callable[[float], None]
BINS, _FRAMES = 600, 500
_DRIFT = 0.01  # of the inventory, between the last two tenths of a run that has settled


@dataclass(frozen=True)
class Frames:
    """Holdup along the pipe at even times."""

    time: Array
    distance: Array
    holdup: Array  # [time, distance]
    pig_distance: Array  # [time, pig]

    @classmethod
    def between(cls, edges: Array, time: Array, holdups: list[Array], pigs: Array) -> "Frames":
        """From the mean holdups between these edges."""
        return cls(time, 0.5 * (edges[1:] + edges[:-1]), np.array(holdups, np.float32), pigs)


def frame_times(plan: Plan) -> Array:
    """A window short enough to show single slugs, or the whole of a schedule."""
    window = plan.transit + 10 * plan.period
    if plan.inlet is None:  # terrain cycles can be far slower than single slugs
        window = max(
            window, min(5 * plan.transit, 150 * plan.period) if plan.has_slugs else math.inf
        )
    if plan.pigs:
        window = max(plan.last_event + 3 * plan.transit, plan.moments[-1].time)
    elif plan.changes:
        window = plan.duration
    return np.linspace(0, min(window, plan.duration), _FRAMES)


class Ends(NamedTuple):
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
class Track:
    """A finished run, in SI. Time 0 is the end of the warm-up."""

    plan: Plan
    history: Ends
    passages: list[Passage]  # one for each probe
    frames: Frames | None
    liquid_balance_error: float
    gas_balance_error: float
    simulated_time: float
    wall_time: float
    steps: int
    cell_steps: int
    pig_runs: list[PigRun] = field(default_factory=list)
    caveats: list[Notice] = field(default_factory=list)
    tables: Any = None  # of its engine, which another seed can use again

    @cached_property
    def _outlet_pressure(self) -> Array:
        table = schedule.table_of(self.plan.moments)
        return np.interp(self.history.time, table[:, schedule.TIME], table[:, schedule.OUTLET])

    @property
    def mean_pressure_drop(self) -> float:
        """From the inlet to past the choke."""
        return float(np.mean(self.history.inlet_pressure - self._outlet_pressure))

    @property
    def peak_inlet_pressure(self) -> float:
        """The highest recorded."""
        return float(self.history.inlet_pressure.max())

    @property
    def pressure_swing(self) -> float:
        """At the inlet, without the top and bottom thousandths."""
        return float(np.ptp(np.quantile(self.history.inlet_pressure, [0.001, 0.999])))

    @property
    def mean_holdup(self) -> float:
        """Over the pipe and the record."""
        return float(self.history.liquid_inventory.mean() / self.plan.line.volume)

    @property
    def mean_outlet_liquid_rate(self) -> float:
        """Over the record."""
        return float(self.history.cumulative_liquid[-1] / self.plan.duration)

    @cached_property
    def _cycle(self) -> tuple[float, float]:
        """The period and swing of the inlet's pressure once the last event has passed."""
        plan, ends = self.plan, self.history
        if plan.inlet:  # a train has the rhythm of its slugs, and no cycle
            return math.nan, math.nan
        start = plan.last_event + 0.3 * (plan.duration - plan.last_event) * plan.changes
        pressure = ends.inlet_pressure[ends.time >= start]
        least = max(0.03 * abs(self.mean_pressure_drop), 200.0)
        period = period_of(pressure, least) * ends.time[1]
        return period, float(np.ptp(pressure[pressure.size // 2 :])) if period > 0 else math.nan

    @property
    def period(self) -> float:
        """NaN without a cycle."""
        return self._cycle[0]

    @property
    def cycle_swing(self) -> float:
        """Likewise."""
        return self._cycle[1]

    @cached_property
    def settled(self) -> bool:
        """The inventory has stopped drifting, or cycles about one value."""
        plan, ends = self.plan, self.history
        if plan.inlet:
            return True
        if plan.last_event > 0.8 * plan.duration or any(p.distance >= 0 for p in self.pig_runs):
            return False
        count = ends.time.size // 10
        if self.period > 0:
            cycle = self.period / ends.time[1]
            count = round(max(count // cycle, 1) * cycle)
        last, before = (ends.liquid_inventory[-k * count :][:count].mean() for k in (1, 2))
        scale, steady = max(last, 0.1 * ends.liquid_inventory.max(), 1e-12), plan.marches[-1]
        if abs(last - before) > _DRIFT * scale * (3 if self.period > 0 else 1):
            return False
        if steady is None or self.period > 0:
            return True
        # Slow as it is, a drift towards a steady line that is far off has not ended.
        gap = steady.liquid_inventory - last
        return not (
            abs(gap) > 0.03 * scale and (last - before) * np.sign(gap) > 0.05 * _DRIFT * scale
        )

    @cached_property
    def _velocity_limit(self) -> Array:
        """The speed at which the outflow's kinetic energy would gain all the pressure in hand.

        That is the highest pressure of the inlet over the outlet's, with the weight of a full
        descent. The model has no convection of momentum, so nothing else holds it to this.
        """
        plan, ends, stream = self.plan, self.history, self.plan.reference.march.delivered.phases
        area, route = plan.line.sections[-1].area, plan.line.route
        rate = np.gradient(ends.cumulative_liquid, ends.time) / area
        share = np.clip(rate / np.maximum(ends.mixture_velocity, 1e-9), 0, 1)
        density = stream.gas_density + share * (stream.liquid_density - stream.gas_density)
        head = stream.liquid_density * GRAVITY * (route.elevation.max() - route.elevation[-1])
        push = np.maximum(self.peak_inlet_pressure + head - self._outlet_pressure, 0)
        return np.sqrt(plan.reference.units.point.mixture_velocity[-1] ** 2 + 2 * push / density)

    @property
    def outlet_velocity(self) -> Array:
        """The mixture's, cut to what the energy allows."""
        return np.minimum(self.history.mixture_velocity, self._velocity_limit)

    @property
    def peak_outlet_velocity(self) -> float:
        """Without the top thousandth."""
        return float(np.quantile(self.outlet_velocity, 0.999))

    def _pig(self, pig: PigRun, until: float) -> PigFigures:
        ends, stalled = self.history, pig.distance if pig.stalled > 0 else math.nan
        end = pig.arrival_time if pig.arrival_time >= 0 else math.inf
        first, last = np.searchsorted(ends.time, (pig.launch_time, end)) + (0, 1)
        peak = float(ends.inlet_pressure[first:last].max(initial=0)) or math.nan
        if not end <= ends.time[-1]:
            return PigFigures(pig.launch_time, math.nan, math.nan, peak, math.nan, stalled)
        # Its slug is the liquid that arrives just before it, well above the rate until then.
        ahead = max((p.arrival_time for p in self.pig_runs if p.arrival_time < end), default=0.0)
        step = self.plan.time_step  # over which the last of it leaves
        first, last = np.searchsorted(ends.time, (max(pig.launch_time, ahead + step), end + step))
        first, last = min(first, last - 1), last + 1
        time, volume = ends.time[first:last], ends.cumulative_liquid[first:last]
        usual = np.median(np.diff(volume)) / ends.time[1]
        flow = self.plan.line.sections[-1].area * np.median(ends.mixture_velocity[first:last])
        start = int(np.argmin(volume - (usual + 0.05 * (flow - usual)) * time))
        held = ends.liquid_inventory
        before = np.interp(self.pig_runs[0].launch_time, ends.time, held)
        full = np.flatnonzero((held >= 0.98 * before) & (ends.time > end) & (ends.time < until))
        refill = ends.time[full[0]] - pig.launch_time if full.size else math.nan
        return PigFigures(pig.launch_time, end, volume[-1] - volume[start], peak, refill, math.nan)

    @cached_property
    def pigs(self) -> list[PigFigures]:
        """In the order of their launch."""
        later = [*(pig.launch_time for pig in self.pig_runs[1:]), math.inf]
        return [self._pig(pig, until) for pig, until in zip(self.pig_runs, later, strict=False)]

    def _pig_notices(self) -> Iterator[Notice]:
        for k, pig in enumerate(self.pig_runs, 1):
            if pig.stalled > 0:
                message = (
                    f"Pig {k} stalls at {pig.distance:.4g} m: all the flow passes its bypass "
                    "without the pressure to move it. Its liquid is not in the surge."
                )
                yield Notice("pig_stalled", message)
            elif not pig.arrival_time <= self.plan.duration:
                message = (
                    f"Pig {k} has not arrived when the run ends, so its liquid is not in the surge."
                )
                yield Notice("pig_not_arrived", message)

    @property
    def surges_irregularly(self) -> bool:
        """Late in the run, pressure still goes up and down by a quarter of its mean drop."""
        plan, ends = self.plan, self.history
        late = ends.inlet_pressure[ends.time >= 0.5 * (plan.duration + plan.last_event)]
        if plan.inlet or late.size < 32 or plan.marches[-1] is None:
            return False
        least = max(0.25 * abs(late.mean() - self._outlet_pressure[-1]), 1e3)
        return all(np.ptp(part) > least for part in np.array_split(late, 2)) and not self.period > 0

    def _cycle_notices(self) -> Iterator[Notice]:
        if self.period > 0:
            message = (
                f"Inlet pressure cycles by {self.cycle_swing / 1e5:.3g} bar every "
                f"{self.period:.0f} s, so the steady line is never reached."
            )
            riser = np.any(self.plan.line.route.inclination > math.radians(30))
            yield Notice("severe_slugging", message) if riser else Notice("pressure_cycle", message)
        elif self.surges_irregularly:
            message = (
                f"Inlet pressure swings by {self.pressure_swing / 1e5:.3g} bar with no one period, "
                "so the steady line is never reached."
            )
            yield Notice("pressure_cycle", message)
        if np.mean(self.history.mixture_velocity > self._velocity_limit) > 1e-3:
            message = (
                "The outflow is at times faster than the pressure in the line could drive it. "
                "Bend force and peak gas rate use the speed that the energy allows."
            )
            yield Notice("velocity_limited", message)

    def _long_slug_notices(self) -> Iterator[Notice]:
        """The grid carries the mean flow, so it does not feel one slug climb a riser."""
        plan, units = self.plan, self.plan.reference.units
        height = np.diff(plan.line.route.elevation_at(risers(plan.line))).max(initial=0)
        if plan.inlet or not plan.reference.march.longest_slug > 50 * plan.line.diameter:
            return
        k = np.argmax(units.design_length)
        weight = (units.slug_holdup[k] - units.film_holdup[k]) * units.point.density_difference[k]
        head = weight * GRAVITY * min(height, 2 * units.slug_length[k])
        if head > 0.02 * plan.reference.march.outlet_pressure:
            message = (
                f"A long slug in the riser weighs about {head / 1e5:.2g} bar more than the film. "
                "The swing of pressure and the burst of flow that this causes are not in the run."
            )
            yield Notice("slugs_in_riser", message)

    @property
    def notices(self) -> list[Notice]:
        """The plan's caveats, the wake closure's, and what the run did not finish."""
        plan, units = self.plan, self.plan.reference.units
        flags = outside_range(plan.line.selection.wake, units.point)
        notices = [*plan.notices, *self.caveats, *self._pig_notices(), *self._cycle_notices()]
        notices += self._long_slug_notices()
        notices += [notice for notice, mask in flags if (mask & units.slugging).any()]
        if plan.has_slugs and self.passages and not self.passages[-1].slugs().time.size:
            notices.append(Notice("no_slugs_arrive", "No slug reached the outlet during the run."))
        if not self.settled:
            what = "the schedule does" if plan.last_event > plan.duration else "the line settles"
            message = f"The run ends before {what}. Lengthen tracking.duration."
            notices.append(Notice("not_settled", message))
        steady = plan.start.march.inlet_pressure
        climb = np.maximum(np.diff(plan.line.route.elevation), 0).sum()
        flooded = 1.5 * units.point.liquid_density[0] * GRAVITY * climb
        if (
            plan.inlet
            and self.peak_inlet_pressure > 2.1 * steady - self._outlet_pressure[0] + flooded
        ):
            message = (
                "Inlet pressure has spikes from small gas pockets that are squeezed between slugs. "
                "The liquid is rigid and the pipe is too, so their height is not to be trusted."
            )
            notices.append(Notice("pressure_spikes", message))
        return notices


class Engine(Protocol):
    """One run, ready to start."""

    def finish(self, frames: bool, progress: Progress | None) -> None:
        """Step to the end. With the tables of an earlier seed, this calls no closure or fluid."""

    def track(self) -> Track:
        """What it recorded."""
