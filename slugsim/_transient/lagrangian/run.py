"""Drive the compiled loop, and gather what it records."""

import math
import time
from collections.abc import Sequence

import numpy as np

from slugsim._errors import SolveError
from slugsim._jit import Array
from slugsim._transient.lagrangian import loop
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.cells import MARGINS, column, enlarged
from slugsim._transient.lagrangian.probe_record import probe_record_at
from slugsim._transient.lagrangian.start import build_tables, fill_pipe, new_run, parts_of
from slugsim._transient.peaks import PeakMeter
from slugsim._transient.result import (
    BINS,
    BoundaryTrends,
    Frames,
    Progress,
    TransientRun,
    frame_times,
)
from slugsim._transient.settings import MAX_SLUGS, RunSettings

_BUDGET = 1_000_000  # cell steps between returns to Python, where Ctrl-C is seen


class LagrangianTracker:
    """The `Engine` for a train of slugs, with probes at some positions."""

    def __init__(
        self, settings: RunSettings, positions: Sequence[float], tables: s.Tables | None = None
    ) -> None:
        self.settings, self.tables, self.runs = (
            settings,
            tables or build_tables(settings),
            new_run(settings),
        )
        filling, self.random = np.random.default_rng(settings.options.seed).spawn(2)
        self.run = self.runs[0]
        self.cells, self.run["cells"] = fill_pipe(settings, filling)
        self.normals = np.empty(0)
        inside = settings.line.route.length - 0.01 * settings.line.diameter
        self.asked = len(positions)
        if not positions or positions[-1] < inside:
            positions = [*positions, inside]  # the peaks need a probe at the outlet
        self.probes = np.array([(min(x, inside), 0.0) for x in positions]).reshape(-1, 2)
        self.events = np.empty((8 * loop.HEADROOM * max(len(positions), 1), len(s.EVENT_COLUMNS)))
        self.logged: list[Array] = []
        rows = round(settings.duration / settings.interval) + 1
        self.history = np.empty((rows, len(s.HISTORY_COLUMNS) + 2 * len(positions)))
        self.initial = self.inventory()
        self.frames: Frames | None = None
        self.advance(-math.inf, 0)  # compile before the clock starts

    def field(self, name: str) -> Array:
        return column(self.cells, name, self.run["cells"])

    def inventory(self) -> Array:
        return np.array([math.fsum(self.field("liquid")), math.fsum(self.field("gas"))])

    def _restock(self) -> None:
        run, reserve = self.run, 2 * loop.HEADROOM
        if run["cells"] + reserve + 2 * MARGINS > self.cells.shape[1]:
            if run["cells"] > 2 * MAX_SLUGS:
                raise SolveError(f"Tracking stopped at {run['time']:.6g} s: too many slugs formed.")
            self.cells = enlarged(self.cells, run["cells"], 2 * (run["cells"] + reserve))
        if run["draws"] + reserve > self.normals.size:
            fresh = self.random.standard_normal(4 * reserve)
            self.normals, run["draws"] = np.r_[self.normals[run["draws"] :], fresh], 0

    def advance(self, until: float, budget: int = _BUDGET) -> None:
        self._restock()
        run, before = self.run, (self.run["time"], self.run["steps"])
        outcome = loop.advance(
            self.runs, self.cells, self.tables, self.normals, self.probes,
            self.events, self.history, float(until), budget,
        )  # fmt: skip
        if run["events"]:
            self.logged.append(self.events[: run["events"]].copy())
            run["events"] = 0
        steps = run["steps"] - before[1]
        crawling = steps > 200 and run["time"] - before[0] < 1e-4 * steps * self.settings.time_step
        if outcome == loop.STALLED or crawling:
            stiffest = np.argmax(np.nan_to_num(self.field("stiffness"), nan=np.inf))
            where = self.field("tail")[stiffest]
            raise SolveError(
                f"Tracking stopped at {run['time']:.6g} s: a gas pocket near {where:.6g} m "
                f"from the "
                "inlet collapses faster than any time step follows. The line may be nearly full "
                "of liquid; give a section_length, to follow it on the grid."
            )

    def holdup(self, edges: Array) -> Array:
        """The mean holdup between the edges."""
        tail, front, body, liquid = (
            self.field(name)[::-1] for name in ("tail", "front", "body", "liquid")
        )
        slugs = body * (front - tail)
        places, amounts = np.empty(2 * tail.size + 1), np.zeros(2 * tail.size + 1)
        places[:-1:2], places[1::2], places[-1] = tail, front, edges[-1]
        amounts[1::2], amounts[2::2] = slugs, liquid - slugs
        held = np.interp(edges, places, amounts.cumsum())
        return np.minimum((held[1:] - held[:-1]) / (edges[1:] - edges[:-1]), 1.0)

    def finish(self, frames: bool, progress: Progress | None) -> None:
        """See `Engine`."""
        settings, run = self.settings, self.run
        edges = np.linspace(0, settings.line.route.length, BINS + 1)
        stops = frame_times(settings) if frames else np.empty(0)
        pictures: list[Array] = []
        started = time.perf_counter()
        for stop in (*stops, settings.duration * (1 + 1e-12)):
            while run["time"] < stop:
                self.advance(stop)
                if progress:
                    progress(settings.share_done(run["time"]))
            if len(pictures) < len(stops):
                pictures.append(self.holdup(edges))
        self.wall_time = time.perf_counter() - started
        if frames:
            self.frames = Frames.between(edges, stops, pictures, np.empty((stops.size, 0)))

    def track(self) -> TransientRun:
        """See `Engine`."""
        settings, run, rows = self.settings, self.run, self.history
        rates = settings.start.inlet_rates.liquid_rate, settings.line.feed.gas  # the case's own
        fed = np.array(rates) / settings.line.area * (run["time"] + settings.warm_up)
        lost = fed - [run["liquid_out"], run["gas_out"]] - (self.inventory() - self.initial)
        errors = np.abs(lost) / np.maximum(fed, self.initial)
        if not (np.isfinite(rows).all() and np.isfinite(errors).all()):
            raise SolveError("Tracking became unstable. Try a shorter time_step.")
        ends = _ends(settings, rows.T[: len(s.HISTORY_COLUMNS)], -self.tables.sections[0, s.START])
        events = np.concatenate([*self.logged, self.events[:0]])
        local = rows.T[len(s.HISTORY_COLUMNS) :].reshape(-1, 2, ends.time.size)
        shape = self.tables.bulge, float(run["velocity_scale"]), settings.line.diameter
        probe_records = [
            probe_record_at(events[events[:, 0] == k], ends.time, pressure, film, *shape)
            for k, (pressure, film) in enumerate(local)
        ]
        (meter := PeakMeter(settings)).add(ends.outflow(probe_records[-1]))
        return TransientRun(
            settings,
            ends,
            probe_records[: self.asked],
            self.frames,
            meter.peaks,
            liquid_balance_error=errors[0],
            gas_balance_error=errors[1],
            simulated_time=run["time"] + settings.warm_up,
            wall_time=self.wall_time,
            steps=int(run["steps"]),
            cell_steps=int(run["cell_steps"]),
            tables=self.tables,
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
