"""Drive the compiled loop, and gather what it records."""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._flow.probe_record import ProbeRecord
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._transient.drift_flux import arrivals, loop, start
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.slip import SlipTables
from slugsim._transient.peaks import Outflow, PeakMeter, Peaks
from slugsim._transient.result import (
    BINS,
    BoundaryTrends,
    Frames,
    PigRun,
    Progress,
    TransientRun,
    frame_times,
)
from slugsim._transient.settings import RunSettings

_BUDGET = 1_000_000  # cell steps between returns to Python, where Ctrl-C is seen
_MAX_SLUGS = 1_000_000
_BUFFER, _MAX_ROWS = 8192, 200_000  # rows that the loop writes between returns, and that are kept


class DriftFluxModel:
    """The `Engine` for every other line, with probes at some positions and at the outlet.

    Slugs do not act on the grid, so every seed needs just the rows of `slip` that the first did.
    """

    def __init__(
        self, settings: RunSettings, positions: Sequence[float], slip: SlipTables | None = None
    ) -> None:
        length = settings.line.route.length
        probes = np.minimum(np.array([*positions, length], float), length * (1 - 1e-9))
        self.settings, (self.cells, own, self.tables) = settings, start.prepare(settings, probes)
        self.slip = slip or own
        self.runs = start.new_run(settings, self.cells)
        self.run, self.reads = self.runs[0], np.zeros(2 * self.cells.size, s.READ)
        self.pigs = np.zeros(len(settings.pigs), s.PIG)
        for name, values in zip(
            schedule.Pig._fields, zip(*settings.pigs, strict=True), strict=False
        ):
            self.pigs[name] = values
        self.pigs["cell"], self.pigs["arrival"] = s.WAITING, np.nan
        expected = settings.line.route.length / (settings.period * settings.nose_speed)
        self.trains = np.zeros((3, int(min(4096 + 4 * expected, _MAX_SLUGS))), s.SLUG)
        self.normals = np.random.default_rng(settings.options.seed).standard_normal(2**18)
        self.events = np.empty((4096 * (8 + probes.size), len(s.EVENT_COLUMNS)))
        self.logged: list[Array] = []
        self.history = np.empty((_BUFFER, len(s.HISTORY_COLUMNS) + 2 * probes.size))
        self.kept: list[Array] = []
        outlet = self.tables.fluid[round(self.cells["warmth"][-1])]
        self.flash = s.FLUID_PRESSURES, outlet[:, s.GAS_SHARE]
        self.meter = PeakMeter(settings, self.flash)
        self.work = np.empty((2, s.HOLDUPS))
        self.frames: Frames | None = None
        self.advance(-math.inf)  # compile before the clock starts

    def advance(self, until: float, budget: int = _BUDGET) -> None:
        run = self.run
        loop.advance(
            self.runs, self.cells, self.reads, self.pigs, self.trains, self.slip.tables,
            self.tables, self.normals, self.events, self.history, self.work, float(until), budget,
        )  # fmt: skip
        self._check_pressures()
        if run["samples"] == _BUFFER or run["stage"] == s.FINISHED:
            self._keep_rows()
        if run["wanted"]:
            self.slip.fill_rows(self.slip.tables.wanted[: run["wanted"]])
            run["wanted"] = 0
        if run["events"]:
            self.logged.append(self.events[: run["events"]].copy())
            run["events"] = 0
        if 2 * run["slugs"] >= self.trains.shape[1]:
            if run["slugs"] > _MAX_SLUGS:
                raise SolveError(f"Tracking stopped at {run['time']:.6g} s: too many slugs formed.")
            self.trains = np.concatenate([self.trains, np.zeros_like(self.trains)], axis=1)

    def _check_pressures(self) -> None:
        """Stop a run whose pressure has run away, with the cause and the time."""
        cells, table = self.cells, self.settings.schedule
        finite = np.isfinite(cells["pressure"].sum() + cells["flow"].sum() + self.run["time"])
        if finite and cells["pressure"].max() < s.FLUID_PRESSURES[-1]:
            return
        rows = np.concatenate([*self.kept, self.history[: self.run["samples"]]])
        sound = rows[:, s.HISTORY_COLUMNS.index("highest_pressure")] < s.FLUID_PRESSURES[-1]
        now = rows[np.logical_and.accumulate(sound), 0].max(initial=0)
        past = table[table[:, schedule.TIME] <= now]
        shut = np.logical_and.accumulate(past[::-1, schedule.THROAT_AREA] == schedule.SHUT)
        if shut.any():
            since = past[::-1][shut][-1, schedule.TIME]
            raise SolveError(
                f"The choke is shut from {since:.0f} s while the feed goes on, so the line packs "
                f"until its pressure passes 2000 bara at {now:.0f} s. Stop the feed in "
                "[[schedule]] too, open the choke again, or give a shorter tracking.duration."
            )
        if not finite:
            when = f"at {now:.0f} s" if now else "during the warm-up"
            raise SolveError(f"Tracking became unstable {when}. Try a shorter tracking.time_step.")

    def _keep_rows(self) -> None:
        """Take the peaks from every step in the buffer, and keep enough of them for the record."""
        rows, self.run["samples"] = self.history[: self.run["samples"]], 0
        named = dict(zip(s.HISTORY_COLUMNS, rows.T, strict=False))
        names = "time", "gas_out", "liquid_out", "volume_out", "outlet_velocity", "slug_holdup"
        pressures = rows[:, -2], named["inlet_pressure"]  # the last probe is at the outlet
        columns = [*(named[name] for name in names), *pressures]
        self.meter.add(Outflow(*columns))
        ticks = np.floor(named["time"] * _MAX_ROWS / self.settings.duration)
        self.kept.append(rows[np.r_[True, np.diff(ticks) > 0] | (ticks == ticks[-1])])

    def pig_places(self) -> Array:
        """NaN for one that is not in the pipe."""
        cells = self.cells[np.maximum(self.pigs["cell"], 0)]
        places = cells["start"] + self.pigs["share"] * cells["length"]
        return np.where(self.pigs["cell"] >= 0, places, np.nan)

    def holdup(self, edges: Array) -> Array:
        """The mean holdup between the edges, with the slugs drawn on the film that they leave."""
        cells, slugs = self.cells, self.trains[0, : self.run["slugs"]][::-1]
        liquid = np.r_[0, np.cumsum(cells["holdup"] * cells["length"])]
        mean = np.diff(np.interp(edges, self.settings.edges, liquid)) / np.diff(edges)
        if not slugs.size:
            return mean
        ends = np.column_stack(
            [np.maximum(slugs["tail"], slugs["origin"]), slugs["tail"] + slugs["length"]]
        )
        ends = np.maximum.accumulate(ends.ravel())
        covered = np.r_[0, np.cumsum(np.diff(ends) * (1 - np.arange(ends.size - 1) % 2))]
        inside = np.diff(np.interp(edges, ends, covered)) / np.diff(edges)
        middles = 0.5 * (edges[1:] + edges[:-1])
        local = cells[np.searchsorted(self.settings.edges, middles) - 1]
        body = np.maximum(np.interp(middles, slugs["tail"], slugs["body"]), mean)
        film = np.maximum((mean - local["share"] * body) / (1 - local["share"]), 0)
        return film + inside * (body - film)

    def finish(self, frames: bool, progress: Progress | None) -> None:
        """See `Engine`."""
        settings, run = self.settings, self.run
        edges = np.linspace(0, settings.line.route.length, BINS + 1)
        stops, pictures, places = frame_times(settings) if frames else np.empty(0), [], []
        started = time.perf_counter()
        for stop in (*stops, math.inf):
            while (run["time"] < stop or not run["elapsed"]) and run["stage"] != s.FINISHED:
                self.advance(stop)
                if progress:
                    progress(settings.share_done(run["time"]))
            if stop < math.inf:
                pictures.append(self.holdup(edges))
                places.append(self.pig_places())
        self.wall_time = time.perf_counter() - started
        if frames:
            self.frames = Frames.between(edges, stops, pictures, np.array(places))

    def track(self) -> TransientRun:
        """See `Engine`."""
        settings, run = self.settings, self.run
        record, count = np.concatenate(self.kept).T, len(s.HISTORY_COLUMNS)
        rows = dict(zip(s.HISTORY_COLUMNS, record, strict=False))
        clock = np.linspace(0, settings.duration, round(settings.duration / settings.interval) + 1)
        events = np.concatenate([*self.logged, self.events[:0]])
        local = np.array([np.interp(clock, rows["time"], row) for row in record[count:]])
        local = local.reshape(-1, 2, clock.size)  # each probe's pressure and holdup
        probe_records = [
            arrivals.probe_record_at(
                events[events[:, 0] == k], clock, local[k, 0], local[k, 1], bore
            )
            for k, bore in enumerate(self.cells["diameter"][self.tables.probe_cells])
        ]
        errors, ends = (
            _balance_errors(settings, rows),
            _ends(settings, rows, clock, probe_records[-1], local[-1, 1]),
        )
        # The steps do not show the burst of gas that follows each slug, and the record does.
        (meter := PeakMeter(settings, self.flash)).add(ends.outflow(probe_records[-1]))
        bursts = Peaks(meter.peaks.gas_mass_rate, meter.peaks.gas_pressure)
        return TransientRun(
            settings,
            ends,
            probe_records[:-1],
            self.frames,
            self.meter.peaks.joined(bursts),
            liquid_balance_error=errors[0],
            gas_balance_error=errors[1],
            simulated_time=run["time"] + settings.warm_up,
            wall_time=self.wall_time,
            steps=int(run["steps"]),
            cell_steps=int(run["cell_steps"]),
            pig_runs=[
                PigRun(pig["time"], pig["arrival"], place, pig["stalled"])
                for pig, place in zip(self.pigs, self.pig_places(), strict=True)
            ],
            caveats=list(_notices(self, rows)),
            tables=self.slip,
            mean_liquid=np.interp(clock, rows["time"], rows["volume_out"]),
        )


def _about_mean(waiting: Array, inventory: Array) -> Array:
    """The grid's inventory is the mean over slugs, so what waits for one swings about it."""
    return waiting - min(waiting.mean(), (inventory + waiting).min())


def _scheduled_feed(settings: RunSettings, times: Array) -> Array:
    """The masses of fluid and of added gas that the case feeds by each time, if it gives them."""
    totals = schedule.totals_at(settings.schedule, times)
    inlet = totals[:, [schedule.FLUID, schedule.GAS]] * (not settings.driven)
    return (inlet + totals[:, schedule.SOURCES :].reshape(times.size, -1, 2).sum(axis=1)).T


def _ends(
    settings: RunSettings, rows: dict[str, Array], clock: Array, outlet: ProbeRecord, holdup: Array
) -> BoundaryTrends:
    """The solver's own masses, at even times.

    Between two recorded steps, the feed curves as the schedule does. That is zero at every step,
    so it cannot make up for a feed that the solver did not take.
    """
    times, area = rows["time"], settings.line.sections[-1].area
    even = {name: np.interp(clock, times, column) for name, column in rows.items()}
    chords = [np.interp(clock, times, total) for total in _scheduled_feed(settings, times)]
    fluid, gas = _scheduled_feed(settings, clock) - chords
    released = settings.start.inlet_rates.phases.gas_fraction * settings.live
    liquid, gas_held = even["liquid"] + (1 - released) * fluid, even["gas"] + released * fluid + gas
    fed = even["fluid_in"] + fluid + even["gas_in"] + gas
    # Liquid that slugs bring late stays in the pipe, and lets as much gas out early.
    volume = arrivals.bunched(outlet, even["volume_out"], holdup, even["outlet_velocity"], area)
    late = even["volume_out"] - volume
    liquid_out = np.interp(volume, rows["volume_out"], rows["liquid_out"])
    liquid_out = np.where(late > 0, liquid_out, even["liquid_out"])
    gas_out = even["gas_out"] + late * even["outlet_gas_density"]
    held = (
        even["liquid_volume"]
        + (1 - released) * fluid / settings.start.inlet_rates.phases.liquid_density
    )
    return BoundaryTrends(
        clock,
        volume - volume[0],
        gas_out - gas_out[0],
        even["inlet_pressure"],
        held + _about_mean(late, held),
        even["outlet_velocity"],
        liquid + _about_mean(even["liquid_out"] - liquid_out, liquid),
        gas_held + _about_mean(even["gas_out"] - gas_out, gas_held),
        liquid_out - liquid_out[0],
        fed - fed[0],
    )


def _balance_errors(settings: RunSettings, rows: dict[str, Array]) -> Array:
    """Of liquid and gas over the record, allowing for what one phase gave the other.

    The feed is the case's, and not the solver's, wherever the case gives it.
    """
    change = {name: column[-1] - column[0] for name, column in rows.items()}
    if not settings.driven:
        change["fluid_in"], change["gas_in"] = np.diff(
            _scheduled_feed(settings, rows["time"][[0, -1]])
        )[:, 0]
    fed = np.array([change["fluid_in"] - change["released"], change["gas_in"] + change["released"]])
    lost = fed - [change["liquid_out"] + change["liquid"], change["gas_out"] + change["gas"]]
    scale = np.maximum(np.abs(fed), [rows["liquid"].max(), rows["gas"].max()])
    return np.abs(lost) / np.maximum(scale, 1e-6 * scale.max())


def _notices(grid: DriftFluxModel, rows: dict[str, Array]) -> Iterator[Notice]:
    yield from grid.slip.notices()
    limits, low, high = (
        grid.settings.line.fluid.limits,
        rows["lowest_pressure"],
        rows["highest_pressure"],
    )
    if low.min() < limits.lowest_pressure or high.max() > limits.highest_pressure:
        message = (
            f"The run reaches {low.min() / 1e5:.3g} to {high.max() / 1e5:.3g} bara, and the "
            f"fluid's data cover {limits}. Past them, the properties are those at their edge."
        )
        yield Notice("fluid_range", message)
    if low.min() < 0.1 * min(
        moment.line.feed.outlet_pressure for moment in grid.settings.schedule_points
    ):
        message = (
            f"Pressure falls to {low.min() / 1e5:.2g} bara inside the line, where the liquid would "
            "boil. That vapour is modelled only as a void."
        )
        yield Notice("low_pressure", message)
