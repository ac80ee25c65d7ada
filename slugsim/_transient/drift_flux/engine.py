"""Drive the compiled step of the drift-flux model, and gather what it records."""

import copy
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._model.choke import SHUT
from slugsim._steady.march import SteadySolution
from slugsim._transient.drift_flux import arrivals, fit_out, start, step, trends
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.painter import Painter, pig_places
from slugsim._transient.drift_flux.properties import PRESSURES, TEMPERATURE_STEP, phases_at
from slugsim._transient.drift_flux.recorder import (
    COLUMNS,
    FIRST_PROBE,
    PER_PROBE,
    Recorded,
    Recorder,
)
from slugsim._transient.drift_flux.slip import SavedRows, SlipTables
from slugsim._transient.drift_flux.system_trends import Equipment, system_of
from slugsim._transient.drift_flux.thermal_trends import thermal_of
from slugsim._transient.engine import BEFORE, BUDGET, EXACTLY, PAST, Engine, Sample
from slugsim._transient.frames import Frame
from slugsim._transient.peaks import PeakMeter
from slugsim._transient.records import copied
from slugsim._transient.result import PigRun, Progress, TransientRun
from slugsim._transient.settings import RunSettings

_SPARE_STEPS = 2  # of temperature, by which the fluid's table grows past what a run has reached
# Cell steps between returns in the caller's thread, which fills the rows that other seeds wait for.
_BRIEF = 30_000


class _Saved(NamedTuple):
    state: s.State
    inputs: s.Inputs
    rows: SavedRows
    recorded: Recorded
    history: Array  # the part of each buffer that is in use
    events: Array


class Shared(NamedTuple):
    """What a run leaves for those with other seeds."""

    slip: SlipTables  # which goes on gaining rows
    model: s.Model
    state: s.State  # just before the seed began to act


class DriftFluxModel(Engine):
    """The engine for any line, with probes at some positions and at the outlet."""

    def __init__(
        self, settings: RunSettings, positions: Sequence[float], shared: Shared | None = None
    ) -> None:
        super().__init__(settings)
        length = settings.line.route.length
        probes = np.minimum(np.array([*positions, length], float), length * (1 - 1e-9))
        self.model, self.inputs, self.slip = start.new_model(settings, probes)
        datum = self.slip.first_temperature
        self.state, self.scratch = start.new_state(settings, self.model, datum)
        kelvin = datum + TEMPERATURE_STEP * round(self.state.cells["temperature"][-1])
        outlet = phases_at(settings.line.delivered_fluid, PRESSURES, np.array(kelvin))
        meter = PeakMeter(settings, (PRESSURES, outlet.gas_fraction))
        self.recorder = Recorder(meter, probes.size, self.state.sample.size, settings.duration)
        self._painter = Painter(self.model, settings.edges, self.edges, bool(self.slip.fluid.wet))
        self._first_rows: SlipTables | None = None  # those of the first seed, in a later one
        if shared:
            self._go_on_from(shared)
        self._call(0.0, 0.0, PAST, 0)  # so that it is compiled before the clock starts

    def _go_on_from(self, shared: Shared) -> None:
        """Take over another seed's warm-up. Its probes were others, and did not act on the flow."""
        slip, model, state = shared
        self.slip.load(slip.saved())
        self._first_rows = slip
        if not state.clock[0]["steps"]:
            return
        self.model = self.model._replace(parameters=model.parameters, fluid=model.fluid)
        own = {"covered": self.state.covered, "sample": self.state.sample}
        self._use(s.State._make(map(copied, state))._replace(**own))
        self.state.clock["events"] = self.state.clock["samples"] = 0
        self.scratch.cells.fill(0)

    def share(self, progress: Progress | None = None) -> Shared:
        """Step until the seed is about to act, and return the run there."""
        if self.time < self.settings.seeded_from:
            self._drive(self.settings.seeded_from, BEFORE, progress)
        return Shared(self.slip, self.model, s.State._make(map(copied, self.state)))

    @property
    def time(self) -> float:
        """The simulated time, which is 0 at the end of the warm-up."""
        return float(self.state.clock[0]["time"])

    def _call(self, pause: float, end: float, stop: int, budget: int) -> bool:
        buffers = self.recorder.history, self.recorder.events
        given = self.model, self.inputs, self.state, self.scratch, self.slip.tables
        return step.advance(*given, *buffers, pause, end, stop, budget)

    def _advance(self, pause: float, end: float, stop: int) -> bool:
        budget = BUDGET if self.is_in_thread else _BRIEF
        arrived, clock = self._call(pause, float(end), stop, budget), self.state.clock[0]
        self._check_pressures()
        if stop != EXACTLY:  # a copy shares the buffers, so room is left for its few steps
            self.recorder.drain(clock, 1.0 if stop == PAST else 0.5)
        if (missing := self.slip.tables.missing[: clock["missing_rows"]]).size:
            if not (self._first_rows and self.slip.copy_rows(self._first_rows, missing)):
                self.in_caller(partial(self.slip.fill_rows, missing))
            clock["missing_rows"] = 0
        if clock["past_table"]:
            kelvin = self.state.cells["temperature"]
            self.in_caller(
                partial(self._cover, np.r_[kelvin - _SPARE_STEPS, kelvin + _SPARE_STEPS])
            )
            clock["past_table"] = 0
        if 2 * clock["slugs"] >= self.state.slugs.size:
            if clock["slugs"] > start.MAX_SLUGS:
                raise SolveError(f"Tracking stopped at {self.time:.6g} s: too many slugs formed.")
            self._use(self.state._replace(slugs=np.tile(self.state.slugs, 2)))
        return arrived

    def _use(self, state: s.State) -> None:
        self.state = state
        if self.scratch.born.size != state.slugs.size:
            self.scratch = self.scratch._replace(born=state.slugs.copy(), joined=state.slugs.copy())

    def _check_pressures(self) -> None:
        """Stop a run whose pressure has run away, with the cause and the time."""
        cells, table, highest = self.state.cells, self.inputs.schedule, PRESSURES[-1]
        pressure = cells["pressure"].max()
        finite = math.isfinite(
            pressure + cells["flow"].sum() + cells["temperature"].sum() + self.time
        )
        if finite and pressure < highest:
            return
        rows = [
            *self.recorder.recorded.rows,
            self.recorder.history[: self.state.clock[0]["samples"]],
        ]
        time, pressures = np.concatenate(rows)[:, [0, COLUMNS.index("highest_pressure")]].T
        now = time[np.logical_and.accumulate(pressures < highest)].max(initial=0)
        past = table[table[:, schedule.TIME] <= now][::-1]
        if (shut := np.logical_and.accumulate(past[:, schedule.THROAT_AREA] == SHUT)).any():
            raise SolveError(
                f"The choke is shut from {past[shut][-1, schedule.TIME]:.0f} s while the feed goes "
                f"on, so the line packs until its pressure passes 2000 bara at {now:.0f} s. Stop "
                "the feed too, open the choke again, or give a shorter tracking.duration."
            )
        if self.state.vessel.size and self.state.vessel[0]["pressure"] > 0.5 * highest:
            raise SolveError(
                f"The vessel's pressure passes 1000 bara by {now:.0f} s, since its valves pass "
                "less than it is fed. Open them, or give a shorter tracking.duration."
            )
        if not finite:
            when = f"at {now:.0f} s" if now else "during the warm-up"
            raise SolveError(f"Tracking became unstable {when}. Try a shorter tracking.time_step.")

    def _copy(self) -> Self:
        other = copy.copy(self)
        other.state, other.recorder = (
            s.State._make(map(copied, self.state)),
            copy.copy(self.recorder),
        )
        return other

    def _cover(self, steps: Array) -> None:
        """Widen the fluid's table to these temperatures, which are counted in its steps."""
        parameters, datum = self.model.parameters.copy(), self.slip.first_temperature
        first = int(parameters["first_temperature"][0])
        last = first + len(self.model.fluid) - 1
        if steps.any() and not first <= steps.min() <= steps.max() < last:
            colder = np.arange(math.floor(steps.min()), first)
            warmer = np.arange(last, math.floor(steps.max()) + 1) + 1
            more = self.slip.fluid.table(datum + TEMPERATURE_STEP * np.r_[colder, warmer])
            fluid = np.concatenate([more[: colder.size], self.model.fluid, more[colder.size :]])
            parameters["first_temperature"] = first - colder.size
            self.model = self.model._replace(parameters=parameters, fluid=fluid)

    def follow(self, table: Array, marches: Sequence[SteadySolution | None]) -> None:
        """Take another schedule, which starts now.

        `marches` has the steady line of each row, or is empty if the line has no energy balance.
        """
        steps, datum = self.inputs.temperatures[:0], self.slip.first_temperature
        curves = fit_out.curves_for(self.settings.line, table, self.inputs.lifts)
        if marches:
            present = datum + TEMPERATURE_STEP * self.state.cells["temperature"]
            kelvin = start.temperatures_of(marches, self.model.mesh, present)
            self._cover(steps := (kelvin - datum) / TEMPERATURE_STEP)
        self.inputs, self.state.clock[0]["schedule_row"] = s.Inputs(table, steps, *curves), 0

    def saved(self) -> _Saved:
        """The state, the inputs, the slip tables and the record."""
        clock, recorder = self.state.clock[0], self.recorder
        buffers = (
            recorder.history[: clock["samples"]].copy(),
            recorder.events[: clock["events"]].copy(),
        )
        state = s.State._make(map(copied, self.state))
        return _Saved(state, self.inputs, self.slip.saved(), recorder.recorded, *buffers)

    def load(self, saved: _Saved) -> None:
        """Go to a state that an engine of the same case saved."""
        self._use(s.State._make(map(copied, saved.state)))
        self.inputs, self.recorder.recorded = saved.inputs, saved.recorded
        self.recorder.history[: len(saved.history)] = saved.history
        self.recorder.events[: len(saved.events)] = saved.events
        self.scratch.cells.fill(0)
        self.slip.load(saved.rows)
        self._cover(np.r_[saved.inputs.temperatures.ravel(), saved.state.cells["temperature"]])

    def _frame(self) -> Frame | None:
        clock = self.state.clock[0]
        return self._painter.frame(self.state) if clock["steps"] and not clock["lag"] else None

    def _holdup_at(self, place: float, film: float) -> float:
        """The holdup at a probe: that of a slug's body, or of the film behind the last slug."""
        slugs = self.state.slugs[: self.state.clock[0]["slugs"]]
        passed = int(np.count_nonzero(slugs["tail"] > place))
        if passed < slugs.size and place < slugs[passed]["front"]:
            return float(slugs[passed]["holdup"])
        if not passed:
            return film
        last = slugs[passed - 1]
        half, area = last["bulge_length"], self.model.mesh["area"][last["cell"]]
        bulge = last["bulge"] / area * half / (last["tail"] - place + half) ** 2
        return float(max(min(film + bulge, last["holdup"]), film))

    def sample(self) -> Sample:
        """The line now, in a run that `at` returned."""
        row = self.state.sample.tolist()
        now, last = (
            dict(zip(COLUMNS, row, strict=False)),
            FIRST_PROBE + PER_PROBE * self.model.probes.size,
        )
        parts = Equipment.of(self.state, iter(row[last:]))
        return Sample(
            now["inlet_pressure"],
            now["liquid_volume"],
            now["outlet_velocity"],
            now["volume_out"],
            now["gas_out"],
            now["fluid_in"] + now["gas_in"] + now["water_in"],
            row[FIRST_PROBE:last:PER_PROBE],
            list(map(self._holdup_at, self.model.probes, row[FIRST_PROBE + 1 : last : PER_PROBE])),
            parts.vessel and parts.vessel | {"pressure": now["outlet_pressure"]},
            parts.wells,
            parts.loops,
        )

    def _limiter_notices(self) -> list[Notice]:
        clock = self.state.clock[0]
        message = (
            f"In {clock['forced_steps']} of its time steps the run was forced on, though a wave "
            "or a pressure still moved too far. Mass is conserved, but short peaks may be "
            "wrong. Try a shorter tracking.time_step."
        )
        return [Notice("step_forced", message)] * bool(clock["forced_steps"])

    def record(self, settings: RunSettings) -> TransientRun:
        """What has been recorded, for the duration and the schedule of these settings."""
        clock, meter = self.state.clock[0], self.recorder.meter
        recorded = self.recorder.with_buffers(clock)
        columns, events = np.concatenate(recorded.rows).T.copy(), np.concatenate(recorded.events)
        rows = dict(zip(COLUMNS, columns, strict=False))
        times = np.linspace(0, settings.duration, round(settings.duration / settings.interval) + 1)
        of_probes = columns[FIRST_PROBE : FIRST_PROBE + PER_PROBE * self.model.probes.size]
        probes, length = [], settings.line.route.length
        for k, i in enumerate(self.model.probe_cells[:-1]):
            pressure, *others = of_probes[PER_PROBE * k : PER_PROBE * (k + 1)]
            # A long cell keeps its holdup and its densities while it waits for its step.
            held = rows["time"] - rows["lag"] * (i < self.settings.long_cells)
            local = [np.interp(times, rows["time"], pressure)]
            local += [np.interp(times, np.maximum.accumulate(held), row) for row in others]
            passing, cell = events[events[:, 0] == k], self.model.mesh[i]
            probes.append(arrivals.probe_record_at(passing, times, local, cell, length))
        even, curve = (
            trends.Resampled(rows, times),
            trends.between_steps(settings, rows["time"], times),
        )
        errors = trends.balance_errors(settings, rows)
        return TransientRun(
            settings,
            trends.trends_of(settings, even, curve),
            probes,
            self.frame_log.frames(self.edges),
            meter.peaks(recorded.metered),
            liquid_balance_error=errors[0],
            gas_balance_error=errors[1],
            simulated_time=self.time + settings.warm_up,
            wall_time=self.wall_time,
            steps=int(clock["steps"]),
            cell_steps=int(clock["cell_steps"]),
            largest_courant=float(clock["largest_courant"]),
            limiter_counts={name: int(clock[name]) for name in s.LIMITERS} | self.slip.capped,
            pig_runs=[
                PigRun(pig["time"], pig["arrival"], place, pig["stalled"])
                for pig, place in zip(
                    self.state.pigs, pig_places(self.model, self.state), strict=True
                )
            ],
            caveats=[
                *self.slip.notices(),
                *trends.range_notices(settings, rows),
                *self._limiter_notices(),
            ],
            thermal=thermal_of(settings, even, of_probes[-PER_PROBE]),
            system=system_of(settings, self.model, self.state, columns, even, curve),
            random=bool(clock["draws"]),
        )
