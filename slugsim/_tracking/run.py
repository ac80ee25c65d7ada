"""Drive the compiled loop, and gather what it records."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._closures.catalogue import outside_range
from slugsim._errors import Notice, SolveError
from slugsim._flow.passage import Passage
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array
from slugsim._tracking import loop
from slugsim._tracking import state as s
from slugsim._tracking.passage import passage_at
from slugsim._tracking.plan import MAX_CELLS, Plan, fixed_fluid
from slugsim._tracking.start import build_tables, fill_pipe, new_run

Progress = Callable[[float], None]
_BUDGET = 1_000_000  # cell steps between returns to Python, where Ctrl-C is seen
_FRAMES, _BINS = 500, 600


@dataclass(frozen=True)
class Frames:
    """Holdup along the pipe at even times."""

    time: Array
    distance: Array
    holdup: Array  # [time, distance]


class Ends(NamedTuple):
    """The two ends of the line against time."""

    time: Array
    cumulative_liquid: Array
    cumulative_gas: Array
    inlet_pressure: Array
    liquid_inventory: Array
    mixture_velocity: Array  # at the outlet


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

    @property
    def mean_pressure_drop(self) -> float:
        """From the inlet to past the choke."""
        outlet = np.interp(self.history.time, *self.plan.schedule[:, [0, 3]].T)
        return float(np.mean(self.history.inlet_pressure - outlet))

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
        line = self.plan.line
        return float(self.history.liquid_inventory.mean() / (line.area * line.route.length))

    @property
    def mean_outlet_liquid_rate(self) -> float:
        """Over the record."""
        return float(self.history.cumulative_liquid[-1] / self.plan.duration)

    @property
    def notices(self) -> list[Notice]:
        """The plan's caveats, the wake closure's, and whether slugs failed to arrive."""
        plan, units = self.plan, self.plan.reference.units
        flags = outside_range(plan.line.selection.wake, units.point)
        notices = [
            *plan.notices,
            *(notice for notice, mask in flags if (mask & units.slugging).any()),
        ]
        if self.passages and not self.passages[-1].slugs().time.size:
            notices.append(Notice("no_slugs_arrive", "No slug reached the outlet during the run."))
        line, steady = plan.line, max(p.march.pressure[0] for p in plan.profiles)
        climb = np.maximum(np.diff(line.route.elevation), 0).sum()
        flooded = fixed_fluid(line).liquid.density * GRAVITY * climb
        if (
            self.peak_inlet_pressure
            > 2 * steady - line.feed.outlet_pressure + 1.5 * flooded + 0.1 * steady
        ):
            message = (
                "Inlet pressure has spikes from small gas pockets that are squeezed between slugs. "
                "The liquid is rigid and the pipe is too, so their height is not to be trusted."
            )
            notices.append(Notice("pressure_spikes", message))
        return notices


class _Tracker:
    """The buffers of one run."""

    def __init__(self, plan: Plan, positions: Sequence[float]) -> None:
        self.plan, self.tables, self.runs = plan, build_tables(plan), new_run(plan)
        filling, self.random = np.random.default_rng(plan.options.seed).spawn(2)
        self.cells = fill_pipe(plan, self.tables, filling)
        self.run = self.runs[0]
        self.run["cells"] = self.cells.size
        self.spare, self.normals = self.cells[:0], np.empty(0)
        inside = plan.line.route.length - 0.01 * plan.line.diameter
        self.probes = np.array([(min(x, inside), 0.0) for x in positions]).reshape(-1, 2)
        self.events = np.empty((8 * loop.HEADROOM * max(len(positions), 1), len(s.EVENT_COLUMNS)))
        self.logged: list[Array] = []
        rows = round(plan.duration / plan.interval) + 1
        self.history = np.empty((rows, len(s.HISTORY_COLUMNS) + 2 * len(positions)))
        self.initial = self.inventory()

    def inventory(self) -> Array:
        cells = self.cells[: self.run["cells"]]
        return np.array([math.fsum(cells["liquid"]), math.fsum(cells["gas"])])

    def _restock(self) -> None:
        run, reserve = self.run, self.tables.nodes.size + loop.HEADROOM
        if run["cells"] + reserve > self.cells.size:
            if run["cells"] > 2 * MAX_CELLS:
                raise SolveError(f"Tracking stopped at {run['time']:.6g} s: too many slugs formed.")
            self.spare = np.zeros(2 * (run["cells"] + reserve), s.CELL)
            self.spare[: run["cells"]] = self.cells[: run["cells"]]
            self.cells = self.spare.copy()
        if run["draws"] + reserve > self.normals.size:
            fresh = self.random.standard_normal(4 * reserve)
            self.normals, run["draws"] = np.r_[self.normals[run["draws"] :], fresh], 0

    def advance(self, until: float, budget: int = _BUDGET) -> None:
        self._restock()
        run, before = self.run, (self.run["time"], self.run["steps"])
        outcome = loop.advance(
            self.runs, self.cells, self.spare, self.tables, self.normals, self.probes,
            self.events, self.history, float(until), budget,
        )  # fmt: skip
        if run["events"]:
            self.logged.append(self.events[: run["events"]].copy())
            run["events"] = 0
        steps = run["steps"] - before[1]
        crawling = steps > 200 and run["time"] - before[0] < 1e-4 * steps * self.plan.time_step
        if outcome == loop.STALLED or crawling:
            cells = self.cells[: run["cells"]]
            where = cells["tail"][np.argmax(np.nan_to_num(cells["stiffness"], nan=np.inf))]
            raise SolveError(
                f"Tracking stopped at {run['time']:.6g} s: a gas pocket near {where:.6g} m "
                f"from the "
                "inlet collapses faster than any time step follows. The line may be nearly full "
                "of liquid; use the steady results, or add gas or upstream_volume."
            )

    def holdup(self, edges: Array) -> Array:
        """The mean holdup between the edges."""
        cells = self.cells[: self.run["cells"]][::-1]
        slugs = cells["body"] * (cells["front"] - cells["tail"])
        places = np.r_[np.column_stack([cells["tail"], cells["front"]]).ravel(), edges[-1]]
        amounts = np.r_[0, np.column_stack([slugs, cells["liquid"] - slugs]).ravel().cumsum()]
        # Liquid that has backed up into the upstream volume is booked to the last cell.
        return np.minimum(np.diff(np.interp(edges, places, amounts)) / np.diff(edges), 1.0)


def _frame_times(plan: Plan) -> Array:
    """A window short enough to show single slugs, or the whole of a schedule."""
    window = plan.transit + 10 * plan.period
    if plan.inlet is None:  # terrain cycles can be far slower than single slugs
        window = max(window, min(5 * plan.warm_up, 150 * plan.period))
    return np.linspace(
        0, plan.duration if len(plan.schedule) > 1 else min(window, plan.duration), _FRAMES
    )


def compile_tracker(plan: Plan) -> None:
    """Fill the cache of compiled kernels, so that workers need not each do so."""
    _Tracker(plan, []).advance(-math.inf, 0)


def track(
    plan: Plan, positions: Sequence[float], frames: bool = False, progress: Progress | None = None
) -> Track:
    """Run a plan with probes at these positions."""
    tracker = _Tracker(plan, positions)
    run, line = tracker.run, plan.line
    tracker.advance(-math.inf, 0)  # compile before the clock starts
    edges = np.linspace(0, line.route.length, _BINS + 1)
    stops = _frame_times(plan) if frames else np.empty(0)
    pictures: list[Array] = []
    started = time.perf_counter()
    for stop in (*stops, plan.duration * (1 + 1e-12)):
        while run["time"] < stop:
            tracker.advance(stop)
            if progress:
                progress(min((run["time"] + plan.warm_up) / (plan.duration + plan.warm_up), 1.0))
        if len(pictures) < len(stops):
            pictures.append(tracker.holdup(edges))
    wall_time = time.perf_counter() - started

    fed = np.array([run["liquid_in"], run["gas_in"]])
    lost = fed - [run["liquid_out"], run["gas_out"]] - (tracker.inventory() - tracker.initial)
    errors = np.abs(lost) / np.maximum(fed, tracker.initial)
    rows = tracker.history
    if not (np.isfinite(rows).all() and (errors < 1e-6).all()):
        raise SolveError("Tracking became unstable. Try a shorter time_step.")
    clock, liquid, gas, pressure, inventory, velocity = rows.T[: len(s.HISTORY_COLUMNS)]
    events = np.concatenate([*tracker.logged, tracker.events[:0]])
    local = rows.T[len(s.HISTORY_COLUMNS) :].reshape(-1, 2, clock.size)
    scale = float(run["velocity_scale"])
    return Track(
        plan,
        Ends(
            clock,
            line.area * (liquid - liquid[0]),
            line.area * (gas - gas[0]),
            pressure,
            line.area * inventory,
            velocity,
        ),
        [
            passage_at(
                events[events[:, 0] == k],
                clock,
                local[k, 0],
                local[k, 1],
                tracker.tables.bulge,
                scale,
                line.diameter,
            )
            for k in range(len(positions))
        ],
        Frames(stops, 0.5 * (edges[1:] + edges[:-1]), np.array(pictures, np.float32))
        if frames
        else None,
        liquid_balance_error=errors[0],
        gas_balance_error=errors[1],
        simulated_time=run["time"] + plan.warm_up,
        wall_time=wall_time,
        steps=int(run["steps"]),
        cell_steps=int(run["cell_steps"]),
    )
