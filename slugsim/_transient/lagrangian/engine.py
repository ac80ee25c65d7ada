"""Drive the compiled step of the Lagrangian tracker, and gather what it records."""

import copy
import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from slugsim._errors import SolveError
from slugsim._jit import Array
from slugsim._transient.engine import BUDGET, EXACTLY, PAST, Engine, Sample
from slugsim._transient.frames import Frame
from slugsim._transient.lagrangian import loop
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.cells import MARGINS, column, enlarged
from slugsim._transient.lagrangian.probe_record import probe_record_at
from slugsim._transient.lagrangian.start import build_tables, fill_pipe, new_run, parts_of
from slugsim._transient.peaks import PeakMeter
from slugsim._transient.records import Records, copied
from slugsim._transient.result import BoundaryTrends, Progress, TransientRun
from slugsim._transient.settings import MAX_SAMPLES, MAX_SLUGS, RunSettings

_FIRST_PROBE = len(s.HISTORY_COLUMNS)
_INSIDE = 0.01  # bores from the outlet, at which its probe stands so that fronts still pass it
# A run has stalled if this many steps in a row average less than this share of the time step.
_STALL_STEPS, _STALL_SHARE = 200, 1e-4


class _Saved(NamedTuple):
    runs: Records
    cells: Array
    probes: Array
    normals: Array
    generator: Any  # the state of the random numbers
    events: tuple[Array, ...]
    history: Array


class LagrangianTracker(Engine):
    """The engine for a train of slugs in a straight pipe, with probes at some positions."""

    def __init__(
        self, settings: RunSettings, positions: Sequence[float], tables: s.Tables | None = None
    ) -> None:
        super().__init__(settings)
        self.tables, self.runs = tables or build_tables(settings), new_run(settings)
        filling, self.random = np.random.default_rng(settings.options.seed).spawn(2)
        self.cells, self.runs["cells"] = fill_pipe(settings, filling)
        self.normals, self.asked = np.empty(0), len(positions)
        inside = settings.line.route.length - _INSIDE * settings.line.diameter
        if not positions or positions[-1] < inside:
            positions = [*positions, inside]  # the peaks need a probe at the outlet
        self.probes = np.array([(min(x, inside), 0.0) for x in positions])
        self.events = np.empty((8 * loop.HEADROOM * len(positions), len(s.EVENT_COLUMNS)))
        self.logged: tuple[Array, ...] = ()
        rows = round(settings.duration / settings.interval) + 1
        self.history = np.empty((rows, _FIRST_PROBE + 2 * len(positions)))
        self.now, self.initial = np.full(self.history.shape[1], np.nan), self._inventory()
        self._call(0.0, 0.0, PAST, 0)  # so that it is compiled before the clock starts

    @property
    def time(self) -> float:
        """The simulated time, which is 0 at the end of the warm-up."""
        return float(self.runs[0]["time"])

    def _field(self, name: str) -> Array:
        return column(self.cells, name, self.runs[0]["cells"])

    def _inventory(self) -> Array:
        return np.array([math.fsum(self._field("liquid")), math.fsum(self._field("gas"))])

    def _restock(self, reserve: int) -> None:
        """Make room for this many more cells, events and random numbers."""
        run = self.runs[0]
        if run["cells"] + reserve + 2 * MARGINS > self.cells.shape[1]:
            if run["cells"] > 2 * MAX_SLUGS:
                raise SolveError(f"Tracking stopped at {run['time']:.6g} s: too many slugs formed.")
            self.cells = enlarged(self.cells, run["cells"], 2 * (run["cells"] + reserve))
        if run["draws"] + reserve > self.normals.size:
            fresh = self.random.standard_normal(4 * reserve)
            self.normals, run["draws"] = np.r_[self.normals[run["draws"] :], fresh], 0
        if run["events"] + reserve * len(self.probes) > len(self.events):
            self.logged, run["events"] = self._all_events(), 0

    def _all_events(self) -> tuple[Array, ...]:
        return *self.logged, self.events[: self.runs[0]["events"]].copy()

    def _lengthen_history(self, end: float) -> None:
        """Make room for the rows up to this time. A long history keeps every other row."""
        run = self.runs[0]
        while end / run["interval"] > 2 * MAX_SAMPLES:
            self.history = self.history[::2].copy()
            run["interval"], run["samples"] = 2 * run["interval"], (run["samples"] + 1) // 2
        if (rows := int(end / run["interval"]) + 2) > len(self.history):
            self.history = np.pad(self.history, ((0, rows), (0, 0)))

    def _call(self, pause: float, end: float, stop: int, budget: int) -> int:
        state = self.runs, self.cells, self.tables, self.normals, self.probes
        return loop.advance(*state, self.events, self.history, self.now, pause, end, stop, budget)

    def share(self, progress: Progress | None = None) -> s.Tables:
        """Seeds share only the tables."""
        return self.tables

    def _advance(self, pause: float, end: float, stop: int) -> bool:
        if stop != EXACTLY:  # a copy shares the buffers, and has room left for its few steps
            self._restock(2 * loop.HEADROOM)
        if stop == PAST:
            end *= 1 + 1e-12  # so that rounding does not lose the last row
        else:
            self._lengthen_history(end)
        run = self.runs[0]
        before = run["time"], run["steps"]
        outcome = self._call(pause, float(end), stop, BUDGET)
        steps = run["steps"] - before[1]
        crawling = (
            steps > _STALL_STEPS
            and run["time"] - before[0] < _STALL_SHARE * steps * self.settings.time_step
        )
        if outcome == loop.STALLED or crawling:
            stiffest = np.argmax(np.nan_to_num(self._field("stiffness"), nan=np.inf))
            raise SolveError(
                f"Tracking stopped at {run['time']:.6g} s: a gas pocket near "
                f"{self._field('tail')[stiffest]:.6g} m from the inlet collapses faster than any "
                "time step follows. The line may be nearly full of liquid; give a section_length, "
                "to follow it with the drift-flux model."
            )
        return outcome == loop.ARRIVED

    def _copy(self) -> Self:
        self._restock(2 * loop.HEADROOM)
        other = copy.copy(self)
        other.runs, other.cells = copied(self.runs), self.cells.copy()
        other.probes, other.now = self.probes.copy(), self.now.copy()
        return other

    def saved(self) -> _Saved:
        """The cells, the random numbers and the record."""
        runs, history = copied(self.runs), self.history[: self.runs[0]["samples"]].copy()
        runs["events"] = 0
        cells, generator = self.cells.copy(), self.random.bit_generator.state
        return _Saved(
            runs, cells, self.probes.copy(), self.normals, generator, self._all_events(), history
        )

    def load(self, saved: _Saved) -> None:
        """Go to a state that an engine of the same case saved."""
        self.runs, self.cells, self.probes = (
            copied(saved.runs),
            saved.cells.copy(),
            saved.probes.copy(),
        )
        self.normals, self.random.bit_generator.state = saved.normals, saved.generator
        self.logged, self.history = saved.events, saved.history.copy()

    def _frame(self) -> Frame:
        edges, (fluid, _) = self.edges, parts_of(self.settings)
        names = "tail", "front", "body", "liquid", "pressure"
        tail, front, body, liquid, pressure = (self._field(name)[::-1] for name in names)
        slugs = body * (front - tail)
        places, amounts = np.empty(2 * tail.size + 1), np.zeros(2 * tail.size + 1)
        places[:-1:2], places[1::2], places[-1] = tail, front, edges[-1]
        amounts[1::2], amounts[2::2] = slugs, liquid - slugs
        held = np.interp(edges, places, amounts.cumsum())
        holdup = np.minimum((held[1:] - held[:-1]) / (edges[1:] - edges[:-1]), 1.0)
        # Each bubble has one pressure, which changes across the slug between it and the next.
        middles, start = 0.5 * (edges[1:] + edges[:-1]), self.settings.start
        pressure = np.interp(middles, places[1:], pressure.repeat(2))
        gas = pressure * (start.units.point.gas_density[-1] / start.march.pressure[-1])
        kelvin = np.full(middles.size, start.march.temperature[0])
        density = gas + holdup * (fluid.liquid.density - gas)
        water = holdup * fluid.water_cut if fluid.water_cut else np.empty(0)
        return Frame(holdup, pressure, kelvin, density, water, np.empty(0))

    @property
    def _lead(self) -> float:
        return float(-self.tables.sections[0, s.START])

    def sample(self) -> Sample:
        """The line now, in a run that `at` returned."""
        run, line, row = self.runs[0], self.settings.line, self.now.tolist()
        held = row[5] - self._lead * self.settings.start.units.mean_holdup[0]
        holdups, tails = row[_FIRST_PROBE + 1 :: 2], self._field("tail")[::-1]
        for k in np.flatnonzero(self.probes[:, 1]).tolist():  # a slug covers these
            cell = np.searchsorted(tails, self.probes[k, 0], "right") - 1
            holdups[k] = float(self._field("body")[::-1][cell])
        liquid, gas = line.area * run["liquid_out"], line.area * run["gas_out"]
        fed = line.mass_rate * self.time
        return Sample(
            row[3], line.area * held, row[4], liquid, gas, fed, row[_FIRST_PROBE::2], holdups
        )

    def _rows(self, settings: RunSettings) -> Array:
        """The history at even times. A run that was stepped to its end is read again at those."""
        run = self.runs[0]
        rows = self.history[: run["samples"]]
        if np.isnan(self.now[3]):
            return rows
        last = np.r_[self.time, run["liquid_out"], run["gas_out"], self.now[3:]]
        rows = np.vstack([rows[rows[:, 0] < self.time], last])
        times = np.linspace(0, settings.duration, round(settings.duration / settings.interval) + 1)
        return np.column_stack([np.interp(times, rows[:, 0], values) for values in rows.T])

    def record(self, settings: RunSettings) -> TransientRun:
        """What has been recorded, for the duration of these settings."""
        run, rows = self.runs[0], self._rows(settings)
        rates = settings.start.inlet_rates.liquid_rate, settings.line.feed.gas  # the case's own
        fed = np.array(rates) / settings.line.area * (run["time"] + settings.warm_up)
        lost = fed - [run["liquid_out"], run["gas_out"]] - (self._inventory() - self.initial)
        errors = np.abs(lost) / np.maximum(fed, self.initial)
        if not (np.isfinite(rows).all() and np.isfinite(errors).all()):
            raise SolveError("Tracking became unstable. Try a shorter time_step.")
        ends = _ends(settings, rows.T[:_FIRST_PROBE], self._lead)
        events = np.concatenate(self._all_events())
        local = rows.T[_FIRST_PROBE:].reshape(-1, 2, ends.time.size)
        shape = self.tables.bulge, float(run["velocity_scale"]), settings.line.diameter
        probes = [
            probe_record_at(events[events[:, 0] == k], ends.time, pressure, film, *shape)
            for k, (pressure, film) in enumerate(local)
        ]
        return TransientRun(
            settings,
            ends,
            probes[: self.asked],
            self.frame_log.frames(self.edges),
            PeakMeter(settings).of(ends.outflow(probes[-1], settings)),
            liquid_balance_error=errors[0],
            gas_balance_error=errors[1],
            simulated_time=run["time"] + settings.warm_up,
            wall_time=self.wall_time,
            steps=int(run["steps"]),
            cell_steps=int(run["cell_steps"]),
            limiter_counts={"halved_steps": int(run["halved_steps"])},
        )


def _ends(settings: RunSettings, rows: Array, lead: float) -> BoundaryTrends:
    """The lead-in is booked as holding its steady content.

    What it holds over that is feed that has entered the pipe and waits to become a slug.
    """
    clock, liquid, gas, pressure, velocity, liquid_held, gas_held = rows
    line, units, density = settings.line, settings.start.units, parts_of(settings)[0].liquid.density
    inventory = line.area * (liquid_held - lead * units.mean_holdup[0])
    gas_held = gas_held - lead * (1 - units.mean_holdup[0]) * units.point.gas_density[0]
    volume = line.area * (liquid - liquid[0])
    return BoundaryTrends(
        clock,
        volume,
        line.area * (gas - gas[0]),
        pressure,
        inventory,
        velocity,
        density * inventory,
        line.area * gas_held,
        density * volume,
        line.mass_rate * clock,
    )
