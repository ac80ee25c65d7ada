"""Solve lines, by filling the lattice that their compiled march reads.

So closures and fluids stay plain Python functions, and many lines share each call of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slugsim._errors import SolveError
from slugsim._flow.pipe import sections_at
from slugsim._fluids.blend import Rates, liquids_of
from slugsim._fluids.fluid import UNLIMITED, Span
from slugsim._jit import Array
from slugsim._many import number
from slugsim._model.line import (
    DIAMETER,
    FLUID,
    INCLINATION,
    Line,
    Stream,
    heat_of,
    throttled,
)
from slugsim._steady import lattice, models
from slugsim._steady.points import Lines, only_places
from slugsim._steady.unit import CHOKING, REASONS

_POINTS_AT_ONCE = 600_000  # This bounds the memory that a long route needs.
_INTERVALS = 100  # the least number of intervals in a profile
_EVEN = np.linspace(0, 1, _INTERVALS + 1)
_ROUNDS = 1000
_COLDEST = 20.0  # K; a trial state is evaluated no colder


@dataclass(frozen=True)
class SteadySolution:
    """Pressure and temperature along a line, and its totals."""

    line: Line
    distance: Array
    pressure: Array
    temperature: Array
    slug_lengths: Array  # the fully grown mean slug in the pipe that ends at each node, or 0
    lowest_pressure: float
    highest_pressure: float
    liquid_inventory: float
    no_slip_inventory: float  # what the line would hold if both phases moved together
    longest_slug: float  # 0 if no part of the line has slugs
    largest_slug: float  # the volume of pipe that the largest slug fills
    slug_slope: float  # the inclination of the pipe at the largest slug
    water_inventory: float  # the part of the liquid that is water, with any inhibitor
    no_slip_water: float

    @property
    def inlet_pressure(self) -> float:
        """The absolute pressure at the inlet."""
        return number(self.pressure[0])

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
        choked = self.line.temperatures.balance and self.line.choke.fitted
        return self._throttled if choked else number(self.temperature[-1])

    @cached_property
    def _throttled(self) -> float:
        ends = self.pressure[-1], self.outlet_pressure
        return float(throttled(self.line.fluid, self.line.outflow, *ends, self.temperature[-1]))

    @cached_property
    def delivered(self) -> Stream:
        """The stream that reaches the vessel, at the outlet's pressure and temperature."""
        return self.line.leaving(self.outlet_pressure, self.outlet_temperature)

    @cached_property
    def delivered_water(self) -> float:
        """The volume rate of the water that reaches the vessel, with any inhibitor."""
        state = self.outlet_pressure, self.outlet_temperature
        both = liquids_of(self.line.delivered_fluid, *state)
        return number(both.water_cut * self.delivered.liquid_rate) if both else 0.0

    @property
    def span(self) -> Span:
        """The range of pressure and temperature from the inlet to the vessel."""
        cold = hot = outlet = self.outlet_temperature
        if self.line.temperatures.vary:
            cold, hot = min(self.temperature.min(), outlet), max(self.temperature.max(), outlet)
        return Span(
            min(self.lowest_pressure, self.outlet_pressure), self.highest_pressure, cold, hot
        )


def _distances(line: Line) -> Array:
    """The distances of a line's nodes: even steps, and every place where something changes."""
    even = _EVEN * line.route.length
    if line.uniform:
        return even
    starts = [s.start for s in line.sections] + [s.position for s in line.inflows]
    marks = np.union1d(line.route.distance, starts)
    after = np.searchsorted(marks, even).clip(1, marks.size - 1)
    gap = np.minimum(even - marks[after - 1], marks[after] - even)
    return np.union1d(marks, even[gap > 1e-9 * line.route.length])


def _add_heat(line: Line, nodes: Array, places: Array) -> None:
    x, mass = nodes["distance"], places[FLUID:].sum(axis=0)
    pipe = sections_at(line.sections, x)
    nodes["rise"][1:] = np.diff(line.route.elevation_at(x))
    transfer = line.constants.heat_transfer_scale * pipe.heat_transfer
    nodes["cooling"] = transfer * np.pi * pipe.diameter / np.maximum(mass, 1e-30)
    # An insulated pipe needs no ambient temperature.
    nodes["ambient"] = np.nan_to_num(pipe.ambient_temperature)
    pressure = line.feed.outlet_pressure
    # A source's temperature is weighted by heat capacities taken at the outlet pressure.
    for source in line.inflows:
        if source.temperature > 0 and (brought := sum(source.rates)) > 0:
            n, state = np.searchsorted(x, source.position) + 1, (pressure, source.temperature)
            own = heat_of(line.fluid, source.rates, *state).capacity
            whole = heat_of(line.fluid, Rates(*places[FLUID:, n]), *state).capacity
            share, earlier = brought * own / (mass[n] * whole), nodes[n]
            heat = earlier["joining"] * earlier["joining_temperature"] + share * source.temperature
            nodes["joining"][n] += share
            nodes["joining_temperature"][n] = heat / max(nodes["joining"][n], 1e-300)


def _nodes(line: Line) -> tuple[Array, Array]:
    """A line's nodes, and the places of its zones: the stretches that are alike."""
    x, (inlet, outlet, balance) = _distances(line), line.temperatures
    nodes, places = np.zeros(x.size, lattice.NODE), line.places(x)
    nodes["distance"], nodes["area"] = x, np.pi / 4 * places[DIAMETER] ** 2
    order = np.lexsort(places)
    new = np.r_[True, np.diff(places[:, order]).any(axis=0)]
    zones, nodes["zone"][order] = places[:, order[new]], np.cumsum(new) - 1
    if balance:
        _add_heat(line, nodes, places)
    nodes["temperature"] = nodes["entering"] = inlet
    if line.temperatures.vary and not balance:
        nodes["temperature"] = np.interp(x, (0, x[-1]), (inlet, outlet))
        nodes["entering"][1:] = nodes["temperature"][:-1]
    return nodes, zones


def _joined_nodes(lines: Sequence[Line]) -> tuple[Array, Array, list[int], list[int]]:
    """The nodes and the zones of all the lines, and how many of each a line has."""
    if all(line.uniform and not line.temperatures.vary for line in lines):
        # Uniform lines at one temperature are built all at once.
        zones, even = only_places(lines), np.zeros((len(lines), _EVEN.size), lattice.NODE)
        length, kelvin = np.array([(x.route.length, x.temperatures.inlet) for x in lines]).T[
            ..., None
        ]
        even["distance"], even["area"] = _EVEN * length, np.pi / 4 * zones[DIAMETER, :, None] ** 2
        even["temperature"] = even["entering"] = kelvin
        return even.ravel(), zones, [_EVEN.size] * len(lines), [1] * len(lines)
    nodes, places = zip(*map(_nodes, lines), strict=True)
    # Joining them as plain numbers is far quicker than as records.
    joined = np.concatenate([n.view(np.int64) for n in nodes]).view(lattice.NODE)
    return joined, np.concatenate(places, 1), [n.size for n in nodes], [z.shape[1] for z in places]


class _Batch:
    """Lines, and the part of their lattice that is known."""

    def __init__(self, lines: Sequence[Line], ends: Sequence[float]) -> None:
        self.solver = Lines(lines)
        self.nodes, self.zones, sizes, counts = _joined_nodes(lines)
        self.owner = np.arange(len(lines)).repeat(counts)
        self.nodes["pressure"] = np.repeat(ends, sizes)
        self.nodes["zone"] += (np.cumsum(counts) - counts).repeat(sizes)
        self.lines = own = np.zeros(len(lines), lattice.LINE)
        own["last"], own["outcome"] = np.cumsum(sizes) - 1, lattice.ASKING
        own["first"] = own["last"] + 1 - sizes
        own["origin"], own["datum"] = ends, [x.temperatures.inlet for x in lines]
        own["varies"] = [x.temperatures.vary for x in lines]
        own["balance"] = [x.temperatures.balance for x in lines]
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
        units = self.solver.units(index, places, pressure, kelvin)
        rows = np.zeros((keys.size, lattice.COLUMNS))
        p, heated = units.point, self.lines["balance"][index] > 0
        rows[:, lattice.GRADIENT] = np.where(units.condensed, np.nan, units.static_gradient)
        rows[:, lattice.EXPANSION], rows[:, lattice.HOLDUP] = units.expansion, units.mean_holdup
        rows[:, lattice.NO_SLIP] = p.superficial_liquid_velocity / (p.mixture_velocity + 1e-300)
        rows[:, lattice.WATER] = units.water_share * units.mean_holdup
        rows[:, lattice.NO_SLIP_WATER] = units.water_cut * rows[:, lattice.NO_SLIP]
        rows[:, lattice.SLUG] = units.design_length
        rows[:, lattice.FAULT] = np.where(units.condensed, -1, units.status)
        if heated.any():
            with np.errstate(all="ignore"):
                heat = self.solver.heat(
                    index[heated], places[:, heated], pressure[heated], kelvin[heated]
                )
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
        moved = False
        for k in np.flatnonzero(self.lines["balance"] * (self.lines["outcome"] == lattice.DONE)):
            line, end = self.solver.lines[int(k)], self.nodes[self.lines["last"][k]]
            pressure = line.end_pressure(float(end["temperature"]), float(end["pressure"]))
            if abs(pressure / end["pressure"] - 1) > 1e-8:
                end["pressure"], self.lines["outcome"][k], moved = pressure, lattice.ASKING, True
        return moved

    def solve(self) -> None:
        """March, and fill in the lattice points that are missing, until no line needs more."""
        wanted = np.empty(min(_POINTS_AT_ONCE, 40 * self.nodes.size + 4000), np.int64)
        for _ in range(_ROUNDS):
            count = lattice.march(self.keys, self.rows, self.lines, self.nodes, wanted)
            if count:
                self.fill_rows(np.unique(wanted[:count]))
            elif not self.reopen_chokes():
                return

    def results(self) -> list[SteadySolution | SolveError]:
        """The solution of each line, or the error that says why it has none."""
        names = "distance", "pressure", "temperature", "slug"
        x, p, t, slugs = (self.nodes[name].copy() for name in names)
        own, found = self.lines, list[SteadySolution | SolveError]()
        columns = [own[name] for name in ("first", "last", "outcome", "where", "fault")]
        columns += [extreme.reduceat(p, own["first"]) for extreme in (np.minimum, np.maximum)]
        columns += [own[name] for name in ("liquid", "no_slip", "longest", "largest")]
        columns.append(self.zones[INCLINATION, own["slug_zone"]])
        columns += [own["water"], own["no_slip_water"]]
        for line, first, last, outcome, where, fault, *totals in zip(
            self.solver.lines, *(column.tolist() for column in columns), strict=True
        ):
            part = slice(first, last + 1)
            march = SteadySolution(line, x[part], p[part], t[part], slugs[part], *totals)
            error = _outside_limits(march)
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
    results: dict[int, Any] = {}
    ends: dict[int, float] = {}
    for k, line in enumerate(lines):
        try:
            ends[k] = line.end_pressure(line.temperatures.outlet)
        except SolveError as error:
            results[k] = error
    if ends:
        batch = _Batch([lines[k] for k in ends], list(ends.values()))
        batch.solve()
        results |= zip(ends, batch.results(), strict=True)
    return [results[k] for k in range(len(lines))]
