"""The rates at which all the wells of a line agree with its pressures."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._fluids.blend import Rates
from slugsim._jit import Array
from slugsim._model import well as columns
from slugsim._model.choke import SHUT
from slugsim._model.line import Feed, Line, Source, Temperatures, throttled
from slugsim._model.well import NODES, Well, WellFlow, operating_points
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.profile import profile_of
from slugsim._steady.well_curve import Producer, curves_of, tubing_line

_PRESSURES = np.linspace(0, 1, 600)[1:] ** 2  # of the wellhead's highest, at which it is tabulated
_ROUNDS = 100
_CLOSE = 1e-5  # of the line's pressure, within which each well must meet it
_NUDGE = 0.005  # of a well's rate, for the slopes of the line's pressures
_LARGEST_STEP = 0.35  # of the wells' total rate
_SEEP = 1e-7  # of a well's highest rate, at which the line is worked out in place of none


class _Delivery:
    """The stable branch of a well's rate against the line's pressure.

    It is steep at the nose and level where the choke is critical, so it is followed by the pressure
    less the rate, each over its highest. Past both ends the rate holds.
    """

    def __init__(self, line: Line, well: Well) -> None:
        self.well, (self.curve,) = well, curves_of(line, well)
        heads = self.curve[:, columns.WELLHEAD]
        pressures = np.union1d(heads.max() * _PRESSURES, heads[heads > 0] * (1 - 1e-12))
        points = operating_points(self.curve, well.lift_gas, pressures, well.throat_area)
        flows = (points > 0) & (well.throat_area != SHUT)
        self.pressures, self.points = pressures[flows], points[flows]
        self.rates = self._read(self.points, columns.LIQUID_RATE)
        self.limit, self.most = self.pressures.max(initial=0.0), self.rates.max(initial=0.0)
        self.temperatures = self._read(self.points, columns.TEMPERATURE)
        if self.most:
            self.places = self.pressures / self.limit - self.rates / self.most
        if self.most and well.throat_area and line.temperatures.balance:
            fluid, gas, water = (self._read(self.points, k) for k in range(3))
            ends = self._read(self.points, columns.WELLHEAD), self.pressures
            rates = Rates(fluid, gas + well.lift_gas, water)
            self.temperatures = throttled(line.fluid, rates, *ends, self.temperatures)

    def _read(self, points: Any, column: int) -> Array:
        return np.interp(points, np.arange(NODES), self.curve[:, column])

    def place_of(self, rate: float) -> float:
        """Where on the branch the well has this rate."""
        return float(np.interp(-rate, -self.rates, self.places))

    def at(self, place: float) -> tuple[float, float]:
        """The line's pressure and the well's rate."""
        rate = float(np.interp(place, self.places, self.rates))
        return (place + rate / self.most) * self.limit, rate

    def flowing(self, place: float, more: float = 0.0) -> Well:
        """The well at a place on the branch, with this much more liquid."""
        point = np.interp(place, self.places, self.points)
        liquid = max(self.at(place)[1], _SEEP * self.most) + more
        rates = self.curve[-1, :3] * liquid / self.curve[-1, columns.LIQUID_RATE]
        bottom, head = (
            float(self._read(point, k)) for k in (columns.BOTTOM_HOLE, columns.WELLHEAD)
        )
        kelvin = float(np.interp(place, self.places, self.temperatures))
        flow = WellFlow(liquid, Rates(*rates.tolist()), bottom, head, kelvin, self.limit)
        return self.well._replace(flow=flow)

    @property
    def dead(self) -> Well:
        """The well with no flow."""
        flow = WellFlow(bottom_hole_pressure=self.well.reservoir_pressure, limit=self.limit)
        return self.well._replace(flow=flow)


def _with_wells(line: Line, wells: list[Well]) -> Line:
    """With no feed of its own, the inlet has the temperature of the wells that are there."""
    line = replace(line, wells=tuple(wells))
    first = [s for s in map(Source.of_well, wells) if s.fluid and not s.position]
    if not (line.temperatures.balance and first) or sum(line.feed.rates):
        return line
    inlet = np.average([s.temperature for s in first], weights=[sum(s.rates) for s in first])
    return replace(line, temperatures=line.temperatures._replace(inlet=float(inlet)))


class _Balance:
    """Newton's method on the wells that are taken to flow.

    It starts from their highest rates, so it finds the highest and stable solution.
    """

    def __init__(self, line: Line, wells: list[_Delivery], live: list[int]) -> None:
        self.line, self.every, self.live = line, wells, live
        self.wells = [wells[k] for k in live]

    def line_at(self, places: Array, nudged: int = -1, more: float = 0.0) -> Line:
        wells = [own.dead for own in self.every]
        for n, (k, place) in enumerate(zip(self.live, places, strict=True)):
            wells[k] = self.every[k].flowing(place, more * (n == nudged))
        return _with_wells(self.line, wells)

    def _points(self, places: Array) -> Array:
        return np.array([own.at(x) for own, x in zip(self.wells, places, strict=True)]).T

    def _line_pressures(self, places: Array, rates: Array) -> tuple[Array, Array]:
        """The line's pressure at each well, and its slope with the rate of each."""
        seeps = [1e3 * _SEEP * own.most for own in self.wells]
        nudges = np.maximum(_NUDGE * np.maximum(rates, 0.1 * rates.mean()), seeps)
        lines = [self.line_at(places, n, more) for n, more in enumerate([*nudges, 0.0])]
        found = []
        for march in march_lines(lines):
            if isinstance(march, SolveError):
                raise march
            found.append(march.junction_pressures[self.live])
        return found[-1], np.transpose(found[:-1] - found[-1]) / nudges

    def _step(self, places: Array, excess: Array, slopes: Array) -> Array:
        """The change of places that would remove the excess of the line's pressures."""
        by_pressure, by_rate = (self._points(places + 1e-6) - self._points(places - 1e-6)) / 2e-6
        matrix = np.diag(by_pressure) - slopes * by_rate
        if np.linalg.eigvals(matrix).real.min() <= 0:  # a lighter riser outweighs all the rest
            matrix = np.diag(by_pressure + 1e-3 * np.array([own.limit for own in self.wells]))
        step, rates = np.linalg.solve(matrix, excess), self._points(places)[1]
        reach = _LARGEST_STEP * max(rates.sum(), 1e-3 * min(own.most for own in self.wells))
        while np.abs(self._points(places + step)[1] - rates).sum() > reach:
            step *= 0.7
        return step

    def solve(self) -> Array:
        """The place of each well on its branch."""
        outlet, good, step = self.line.feed.outlet_pressure, None, np.zeros(len(self.wells))
        places = np.array([np.interp(outlet, own.pressures, own.places) for own in self.wells])
        share, worst, cause = 1.0, math.inf, ""
        for _ in range(_ROUNDS):
            pressures, rates = self._points(places)
            try:
                needed, slopes = self._line_pressures(places, rates)
            except SolveError as error:  # so the rates are more than the line can take
                lower = np.array(
                    [w.place_of(0.5 * q) for w, q in zip(self.wells, rates, strict=True)]
                )
                if good is None and np.array_equal(lower, places):
                    raise
                places, cause = lower if good is None else 0.5 * (good + places), f" {error}"
                continue
            if (error_now := np.abs(needed / pressures - 1).max()) < _CLOSE:
                return places
            new = self._step(places, needed - pressures, slopes)
            # At a corner of a curve, whole steps would go back and forth.
            share = (
                0.5 * share if new @ step < 0 and error_now > 0.5 * worst else min(1.5 * share, 1)
            )
            good, step, worst = places, new, error_now
            places = places + share * step
        raise SolveError(f"The wells' rates and the line's pressures do not settle.{cause}")


def solve_wells(line: Line) -> Line:
    """The line with the steady flow of each well. One that cannot flow is dead."""
    wells = [_Delivery(line, well) for well in line.wells]
    live = [k for k, own in enumerate(wells) if own.most and line.choke.throat_area != SHUT]
    while live:
        balance = _Balance(line, wells, live)
        places = balance.solve()
        past = places - [own.places[-1] for own in balance.wells]
        if past.max() < 0:
            return balance.line_at(places)
        del live[int(np.argmax(past))]
    return _with_wells(line, [own.dead for own in wells])


def why_dead(well: Well, pressure: float) -> str:
    """Why a well does not flow where the line has at least this pressure."""
    name, limit = f"Well '{well.name}'", well.flow.limit
    reservoir = f"its reservoir, at {well.reservoir_pressure / 1e5:.4g} bara,"
    if well.throat_area == SHUT:
        return f"{name} has its choke shut."
    if not limit:
        through = " through its choke" * (well.throat_area > 0)
        return f"{name} cannot flow: {reservoir} is too weak to lift its fluid{through}."
    needed = f"the line is at {pressure / 1e5:.4g} bara"
    needed = needed if pressure > limit else "its flow would raise the line above that"
    return (
        f"{name} cannot flow: {reservoir} gives at most {limit / 1e5:.4g} bara where it joins, "
        f"and {needed}."
    )


def _in_tubing(line: Line, well: Well) -> Iterator[Notice]:
    """The warnings of the fluid and of the closures, along a well's tubing at its own rate."""
    own, flow = Producer.of(line.fluid, well), well.flow
    feed = Feed(
        own.mass * flow.liquid_rate,
        own.gas * flow.liquid_rate + well.lift_gas,
        flow.wellhead_pressure,
    )
    ends = Temperatures(well.temperature, flow.temperature)
    (march,) = march_lines([replace(tubing_line(line, own), feed=feed, temperatures=ends)])
    if isinstance(march, SteadySolution):
        flags = profile_of(march).flagged
        for code, message in (*own.fluid.caveats(march.span), *flags):
            if code in ("fluid_range", "closure_range"):
                yield Notice(code, f"In the tubing of '{well.name}': {message}")
    else:
        yield Notice("fluid_range", f"In the tubing of '{well.name}': {march}")


def well_notices(march: SteadySolution) -> Iterator[Notice]:
    """The warnings about the wells of a solved line."""
    line = march.line
    for well, pressure in zip(line.wells, march.junction_pressures.tolist(), strict=True):
        if not well.flow.liquid_rate:
            yield from [Notice("well_dead", why_dead(well, pressure))] * (well.throat_area != SHUT)
        elif well.tubing:
            yield from _in_tubing(line, well)
    if line.dead_leg:
        message = (
            f"Nothing flows in the first {line.dead_leg:.4g} m. The steady line has liquid there "
            "where the pipe is lower than the end of that stretch, and gas elsewhere."
        )
        yield Notice("dead_leg", message)
