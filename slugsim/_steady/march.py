"""Solve lines, by filling the lattice that their compiled march reads.

So closures and fluids stay plain Python functions, and many lines share each call of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from slugsim._errors import SolveError
from slugsim._fluids.fluid import UNLIMITED, Phases, Span
from slugsim._jit import Array
from slugsim._model.line import FLUID, INCLINATION, Delivery, Line, Stream
from slugsim._steady import lattice, models
from slugsim._steady.nodes import nodes_of
from slugsim._steady.outlets import Outlets
from slugsim._steady.points import Lines
from slugsim._steady.unit import CHOKING, REASONS

_POINTS_AT_ONCE = 600_000  # This bounds the memory that a long route needs.
_CHEAP_POINTS = 300  # This many points cost about as much as a call for one.
_SPARSE = 8  # A large batch with heat solves one in this many of the points on its first path.
_ROUNDS = 1000
_BLOCKED = "No pressure drives this flow through the choke. Open it."
_COLDEST = 20.0  # K; a trial state is evaluated no colder


@dataclass(frozen=True)
class SteadySolution:
    """Pressure and temperature along a line, and its totals."""

    line: Line
    distance: Array
    pressure: Array
    temperature: Array
    slug_lengths: Array  # the fully grown mean slug in the pipe that ends at each node, or 0
    zone: Array  # the column of `zones` for the pipe that ends at each node
    zones: Array  # the `Line.places` of stretches that are alike, in this line and in others
    delivery: Delivery
    throat_pressure: float  # that in the choke, which is above the outlet's in critical flow
    coldest: float  # the range of temperature in the pipe
    hottest: float
    lowest_pressure: float
    highest_pressure: float
    liquid_inventory: float
    no_slip_inventory: float  # what the line would hold if both phases moved together
    longest_slug: float  # 0 if no part of the line has slugs
    largest_slug: float  # the volume of pipe that the largest slug fills
    slug_slope: float  # the inclination of the pipe at the slug with the most liquid
    water_inventory: float  # the part of the liquid that is water, with any inhibitor
    no_slip_water: float

    @property
    def places(self) -> Array:
        """The slope, bore, roughness and mass rates of the pipe that ends at each node."""
        return self.zones[:, self.zone]

    @property
    def inlet_pressure(self) -> float:
        """The absolute pressure at the inlet."""
        return float(self.pressure[0])

    @property
    def outlet_pressure(self) -> float:
        """The absolute pressure at the outlet, downstream of the choke."""
        return self.line.feed.outlet_pressure

    @property
    def pressure_drop(self) -> float:
        """The pressure drop from the inlet to downstream of the choke."""
        return self.inlet_pressure - self.outlet_pressure

    @property
    def choke_pressure_drop(self) -> float:
        """The pressure drop across the choke, which is zero without a choke."""
        return float(self.pressure[-1]) - self.outlet_pressure

    @property
    def junction_pressures(self) -> Array:
        """The line's pressure where each of its wells joins it."""
        return np.interp([well.position for well in self.line.wells], self.distance, self.pressure)

    @property
    def mean_holdup(self) -> float:
        """The liquid holdup averaged over the volume of the whole pipe."""
        return self.liquid_inventory / self.line.volume

    @property
    def outlet_temperature(self) -> float:
        """The temperature downstream of the choke, across which enthalpy is conserved."""
        return self.delivery.stream.temperature

    @property
    def delivered(self) -> Stream:
        """The stream that reaches the vessel, at the outlet's pressure and temperature."""
        return self.delivery.stream

    @property
    def delivered_water(self) -> float:
        """The volume rate of the water that reaches the vessel, with any inhibitor."""
        stream, both = self.delivery
        return both.water_cut * stream.liquid_rate if both else 0.0

    @property
    def span(self) -> Span:
        """The range of pressure and temperature from the inlet to the vessel."""
        pressure, kelvin = self.delivery.stream[:2]
        return Span(
            min(self.lowest_pressure, pressure),
            self.highest_pressure,
            min(self.coldest, kelvin),
            max(self.hottest, kelvin),
        )


class _Batch:
    """Lines, and the part of their lattice that is known."""

    def __init__(self, outlets: Outlets, ends: Array) -> None:
        self.solver, self.outlets, lines = outlets.solver, outlets, outlets.solver.lines
        self.nodes, self.zones, sizes, counts = nodes_of(lines)
        self.owner = np.arange(len(lines)).repeat(counts)
        self.nodes["pressure"] = np.repeat(ends, sizes)
        self.lines = own = np.zeros(len(lines), lattice.LINE)
        own["last"], own["outcome"] = np.cumsum(sizes) - 1, lattice.ASKING
        own["first"] = own["last"] + 1 - sizes
        own["origin"], own["datum"] = ends, [x.temperatures.inlet for x in lines]
        own["varies"] = [x.temperatures.vary for x in lines]
        own["balance"] = [x.temperatures.balance for x in lines]
        self.settled = np.zeros(len(lines), bool)  # true once the pressure at its choke stands
        self.keys, self.rows = np.empty(0, np.int64), np.empty((0, lattice.COLUMNS))
        # A call costs as much as a hundred points, so a batch with few zones starts with many
        # pressure steps.
        # Only a descent makes the pressure fall upstream.
        lowest = -1 if self.zones[INCLINATION].min() < 0 else 0
        pressure_steps = np.arange(lowest, min(3 + 100 // self.owner.size, 24))
        if self.owner.size > _POINTS_AT_ONCE // 8 or own["varies"].all():
            pressure_steps = np.arange(1)
        self.fill_rows(lattice.key_of(np.arange(self.owner.size)[:, None], pressure_steps).ravel())

    def fill_rows(self, keys: Array) -> None:
        """Solve the steady flow at these points."""
        zone, pressure_index, steps = lattice.split_keys(keys)
        index, places = self.owner[zone], self.zones[:, zone]
        pressure = self.lines["origin"][index] * np.exp(lattice.PRESSURE_STEP * pressure_index)
        kelvin = np.maximum(self.lines["datum"][index] + lattice.DEGREES * steps, _COLDEST)
        fluids = self.solver.fluids(index, places[FLUID:], pressure, kelvin)
        units = self.solver.units_of(index, places, pressure, fluids)
        rows = np.zeros((keys.size, lattice.COLUMNS))
        p, heated = units.point, self.lines["balance"][index] > 0
        rows[:, lattice.GRADIENT] = np.where(units.condensed, np.nan, units.static_gradient)
        rows[:, lattice.EXPANSION], rows[:, lattice.HOLDUP] = units.expansion, units.mean_holdup
        rows[:, lattice.NO_SLIP] = p.superficial_liquid_velocity / (p.mixture_velocity + 1e-300)
        rows[:, lattice.WATER] = units.water_share * units.mean_holdup
        rows[:, lattice.NO_SLIP_WATER] = units.water_cut * rows[:, lattice.NO_SLIP]
        rows[:, lattice.SLUG] = units.design_length
        rows[:, lattice.BODY] = np.fmin(np.fmax(units.slug_holdup, 1e-3), 1.0)
        rows[:, lattice.FAULT] = np.where(units.condensed, -1, units.status)
        if heated.any():
            state = (
                pressure[heated],
                kelvin[heated],
                Phases(*(own[heated] for own in fluids.phases)),
            )
            with np.errstate(all="ignore"):
                heat = self.solver.heat(index[heated], places[FLUID:, heated], *state)
            rows[heated, lattice.CAPACITY :] = heat.T
            unknown = np.flatnonzero(heated)[~(heat[0] > 0) | np.isnan(heat[1])]
            rows[unknown, lattice.GRADIENT], rows[unknown, lattice.FAULT] = np.nan, -2
            rows[units.condensed, lattice.FAULT] = -1
        order = np.argsort(keys := np.concatenate([self.keys, keys]), kind="stable")
        self.keys, self.rows = keys[order], np.concatenate([self.rows, rows])[order]

    def reopen_chokes(self) -> bool:
        """Update the pressure ahead of each choke, and return whether any changed.

        That pressure depends on the temperature that reaches the choke.
        """
        own, pressures = self.lines, self.nodes["pressure"]
        ready = self.outlets.choked & (own["balance"] > 0) & (own["outcome"] == lattice.DONE)
        if not (index := np.flatnonzero(ready & ~self.settled)).size:
            return False
        last = own["last"][index]
        found = self.outlets.end_pressures(index, self.nodes["temperature"][last], pressures[last])
        moved = np.abs(found / pressures[last] - 1) > 1e-8
        pressures[last[moved]], own["outcome"][index[moved]] = found[moved], lattice.ASKING
        own["outcome"][index[np.isnan(found)]] = lattice.BLOCKED
        self.settled[index[~moved]] = True
        return bool(moved.any())

    def solve(self) -> None:
        """March, and fill in the lattice points that are missing, until no line needs more."""
        wanted = np.empty(min(_POINTS_AT_ONCE, 40 * self.nodes.size + 4000), np.int64)
        for turn in range(_ROUNDS):
            count = lattice.march(self.keys, self.rows, self.lines, self.nodes, wanted)
            if count:
                keys = np.unique(wanted[:count])
                if keys.size < _CHEAP_POINTS:  # their neighbours may spare another call
                    keys = np.setdiff1d(lattice.with_neighbours(keys), self.keys, True)
                elif turn == 0 and self.lines["varies"].all():
                    # The first path is a guess from one point, and a few more correct it.
                    keys = keys[::_SPARSE]
                self.fill_rows(keys)
            elif not self.reopen_chokes():
                return

    def results(self) -> list[SteadySolution | SolveError]:
        """The solution of each line, or the error that says why it has none."""
        names = "distance", "pressure", "temperature", "slug", "zone"
        x, p, t, slugs, zone = (self.nodes[name].copy() for name in names)
        own, found = self.lines, list[SteadySolution | SolveError]()
        ends = p[own["last"]], t[own["last"]]
        deliveries = self.outlets.deliveries(*ends, own["balance"] > 0)
        columns = [own[name] for name in ("first", "last", "outcome", "where", "fault")]
        columns.append(self.outlets.throat_pressures(*ends))
        for values in (t, p):
            columns += [most.reduceat(values, own["first"]) for most in (np.minimum, np.maximum)]
        columns += [own[name] for name in ("liquid", "no_slip", "longest", "largest")]
        columns.append(self.zones[INCLINATION, own["slug_zone"]])
        columns += [own["water"], own["no_slip_water"]]
        for line, delivery, first, last, outcome, where, fault, *totals in zip(
            self.solver.lines, deliveries, *(column.tolist() for column in columns), strict=True
        ):
            part = slice(first, last + 1)
            along = x[part], p[part], t[part], slugs[part], zone[part]
            march = SteadySolution(line, *along, self.zones, delivery, *totals)
            error = SolveError(_BLOCKED) if outcome == lattice.BLOCKED else _outside_limits(march)
            if error is None and outcome != lattice.DONE:
                reason = _reason(outcome, fault)
                error = SolveError(f"No steady solution at {where:.6g} m from the inlet. {reason}")
            found.append(error or march)
        return found


def _outside_limits(march: SteadySolution) -> SolveError | None:
    """An error for where the line first leaves its fluid's data, or None if it stays inside.

    Pressure is checked from the outlet and temperature from the inlet, as each is marched.
    """
    limits = march.line.fluid.limits
    if limits == UNLIMITED:
        return None
    low, high, cold, hot = march.span
    if limits[0] <= low <= high <= limits[1] and limits[2] <= cold <= hot <= limits[3]:
        return None
    x = np.r_[march.distance, math.nan]
    p = np.r_[march.pressure, march.outlet_pressure]
    t = np.r_[march.temperature, march.outlet_temperature]
    low, high, cold, hot = np.multiply(limits, (1 - 1e-9, 1 + 1e-9) * 2)
    nodes = [*np.flatnonzero((p < low) | (p > high))[-1:], *np.flatnonzero((t < cold) | (t > hot))]
    if not nodes:
        return None
    n = nodes[0]
    place = "the outlet" if n == x.size - 1 else f"{x[n]:.6g} m from the inlet"
    return SolveError(
        f"At {place} the fluid is at {p[n] / 1e5:.4g} bara and {t[n] - 273.15:.4g} °C, outside "
        f"its data, which cover {limits}. Nothing is extrapolated: give data that cover the line."
    )


def _reason(outcome: int, fault: float) -> str:
    """Explain to the user why a march failed.

    `fault` is the lattice's `FAULT` column for an undefined flow. Otherwise it is the pressure
    index that was reached.
    """
    if outcome == lattice.LOWER or (outcome == lattice.SONIC and fault < -40):
        return (
            "The pressure would fall below zero upstream: the descent gains more head than the "
            "outlet holds back. The line would be in slack flow, which is not modelled. Raise the "
            "outlet pressure."
        )
    if outcome == lattice.HIGHER:
        return "The pressure would pass 3000 times the outlet's. Check the diameter and the rates."
    if outcome == lattice.SONIC:
        return CHOKING.message
    if outcome != lattice.UNDEFINED:
        return "Pressure and temperature do not settle on each other. Give both temperatures."
    if fault == -1:
        return "The pressure is so high that the gas condenses or is as dense as the liquid."
    if fault == -2:
        return "The fluid has no positive heat capacity there. Check its enthalpies."
    return REASONS.get(int(fault), REASONS[models.BAD_CLOSURE]).message


def march_lines(lines: Sequence[Line]) -> list[SteadySolution | SolveError]:
    """Solve lines that share their closures. A line with no solution gives its error."""
    if not lines:
        return []
    outlets = Outlets(Lines(lines))
    ends, index = outlets.pressure.copy(), np.flatnonzero(outlets.choked)
    if index.size:
        kelvin = np.array([line.temperatures.outlet for line in lines])
        ends[index] = outlets.end_pressures(index, kelvin[index])
    if (blocked := np.isnan(ends)).any():
        rest = iter(march_lines(list(compress(lines, ~blocked))))
        return [SolveError(_BLOCKED) if fails else next(rest) for fails in blocked]
    batch = _Batch(outlets, ends)
    batch.solve()
    return batch.results()
