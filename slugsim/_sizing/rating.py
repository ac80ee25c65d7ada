"""A vessel under level control, driven by an outlet history."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array, kernel
from slugsim._model.controller import pi_step, watch_trips
from slugsim._model.outlet_vessel import VesselRun
from slugsim._model.vessel import Vessel
from slugsim._sizing.fittings import Tuning, damped
from slugsim._sizing.surge import History

_FEWEST_STEPS, _MOST_SUBSTEPS, _ROWS = 2000, 50, 513


class Control(NamedTuple):
    """A vessel's own controller and valve. None is a setting that was not given."""

    proportional_band: float | None = None
    integral_time: float | None = None
    valve_cv: float | None = None
    stroke_time: float | None = None
    gas_valve_cv: float | None = None

    def is_pi(self, vessel: Vessel) -> bool:
        """Return whether the vessel has a PI controller, as any setting or trip level implies.

        Otherwise the valve is shut at the low level and wide open at the normal level.
        """
        return any(self) or vessel.low_trip_level >= 0 or vessel.high_trip_level > 0

    def tuning(self, vessel: Vessel, drain_rate: float) -> Tuning:
        """The PI controller's tuning, with its defaults.

        The band runs from the low alarm to the normal level, and the loop is critically damped.
        """
        band = self.proportional_band or vessel.normal_level - vessel.low_level
        return Tuning(band, self.integral_time or damped(vessel, band, drain_rate).integral_time)


class Response(NamedTuple):
    """The response of a vessel's liquid volume and drain to an inflow history."""

    held: Array
    drained: Array  # the cumulative volume drained by each time
    high_trips: int
    low_trips: int
    most: float
    least: float
    peak_outflow: float


@kernel
def _control(
    time: Array,
    inflow: Array,
    drain: float,
    marks: Array,
    volumes: Array,
    height: float,
    gain: float,
    reset: float,
    stroke: float,
) -> Response:
    """Integrate the liquid volume of a vessel under level control.

    `marks` are the volumes at the low trip, the low and normal levels, and the high trip.

    `volumes` are those at even heights. Without a `gain`, the valve opens in proportion to volume.
    The controller starts at the early inflow. `stroke` is the valve's time from shut to open.
    """
    floor, low, normal, ceiling = marks
    rise, held, drained = (
        height / (volumes.size - 1),
        np.full(time.size, normal),
        np.zeros(time.size),
    )
    early = max(np.searchsorted(time, 0.1 * time[-1], "right") - 1, 1)
    flow = integral = min(inflow[early] / max(time[early], 1e-300), drain)
    row = min(max(np.searchsorted(volumes, normal) - 1, 0), volumes.size - 2)
    wanted = rise * (row + (normal - volumes[row]) / (volumes[row + 1] - volumes[row]))
    pace = gain * rise / (volumes[row + 1] - volumes[row]) + 1 / reset
    volume, most, least, peak, highs, lows, armed = normal, normal, normal, 0.0, 0, 0, True
    for k in range(1, time.size):
        span, drained[k] = time[k] - time[k - 1], drained[k - 1]
        steps = int(min(1 + 20 * span * pace, _MOST_SUBSTEPS))
        dt, added = span / steps, (inflow[k] - inflow[k - 1]) / steps
        for _ in range(steps):
            volume += added
            if gain > 0:
                while row > 0 and volumes[row] > volume:
                    row -= 1
                while row < volumes.size - 2 and volumes[row + 1] < volume:
                    row += 1
                surface = (volumes[row + 1] - volumes[row]) / rise
                error = rise * row + (volume - volumes[row]) / surface - wanted
                damping, travel = gain * dt / surface, drain * dt / stroke if stroke else drain
                flow, integral = pi_step(
                    flow, integral, gain * error, damping, (0.0, drain), travel, dt / reset
                )
            else:
                flow = min(drain * (volume - low) / (max(normal - low, 1e-300) + drain * dt), drain)
            taken = min(flow * dt, volume - volumes[0])
            volume, drained[k] = volume - taken, drained[k] + taken
            trip, armed = watch_trips(volume, floor, normal, ceiling, armed)
            highs, lows = highs + (trip > 0), lows + (trip < 0)
            # Liquid that overfills the vessel is carried over with the gas.
            volume = min(volume, volumes[-1])
            most, least, peak = max(most, volume), min(least, volume), max(peak, flow)
        held[k] = volume
    return Response(held, drained, highs, lows, most, least, peak)


def _boundary(passes: Callable[[float], bool], good: float, bad: float, tolerance: float) -> float:
    """Bisect between `good` and `bad` for the value nearest `bad` that passes."""
    while abs(math.log(good / bad)) > tolerance:
        middle = math.sqrt(good * bad)
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good


@dataclass(frozen=True)
class Rating:
    """The performance of a vessel under level control on one inflow history.

    A trip is a pass through a trip level, or the high level if there is none. Another counts only
    after the level has been halfway back to normal.
    """

    vessel: Vessel
    history: History
    drain_rate: float  # the lesser of the plant's limit and the valve's
    tuning: Tuning | None  # the PI controller's tuning; None for proportional control
    stroke_time: float = 0.0

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        heights = np.linspace(0, self.vessel.height, _ROWS)
        return heights, np.array([self.vessel.volume_at(height) for height in heights])

    @cached_property
    def _steps(self) -> History:
        """The history, refined if a PI controller needs finer steps than it has."""
        return self.history.refined(_FEWEST_STEPS) if self.tuning else self.history

    def _respond(self, drain: float, tuning: Tuning | None, steps: History) -> Response:
        v = self.vessel
        floor = v.bottom_level if tuning else 0.0
        marks = np.array(
            [v.volume_at(h) for h in (floor, v.low_level, v.normal_level, v.top_level)]
        )
        gain, reset = (self.drain_rate / tuning[0], tuning[1]) if tuning else (0.0, math.inf)
        shape = marks, self._table[1], v.height
        return _control(steps.time, steps.volume, drain, *shape, gain, reset, self.stroke_time)

    @cached_property
    def _response(self) -> Response:
        return self._respond(self.drain_rate, self.tuning, self._steps)

    def _level(self, volume: Array | float) -> Array:
        return np.asarray(np.interp(volume, self._table[1], self._table[0]))

    @property
    def time(self) -> Array:
        """The times at which the level and the outflow are given."""
        return self._steps.time

    @property
    def vessel_level(self) -> Array:
        """The liquid level at each time, from the bottom of the vessel."""
        return self._level(self._response.held)

    @property
    def outflow(self) -> Array:
        """The mean drain flow over the step that ends at each time."""
        rate = np.diff(self._response.drained) / np.maximum(np.diff(self.time), 1e-300)
        return np.r_[rate[0], rate]

    @property
    def controller(self) -> str:
        """The kind of level controller: "PI" or "proportional"."""
        return "PI" if self.tuning else "proportional"

    @property
    def trips(self) -> int:
        """The number of trips, high and low together."""
        return self._response.high_trips + self.low_trips

    @property
    def low_trips(self) -> int:
        """The number of low trips."""
        return self._response.low_trips

    @property
    def trips_per_day(self) -> float:
        """The mean number of trips per day over the history."""
        return float(self.trips * 86400 / self.time[-1])

    @property
    def peak_level(self) -> float:
        """The highest level reached."""
        return float(self._level(self._response.most))

    @property
    def lowest_level(self) -> float:
        """The lowest level reached."""
        return float(self._level(self._response.least))

    @property
    def peak_outflow(self) -> float:
        """The highest flow through the drain."""
        return self._response.peak_outflow

    @property
    def smallest_drain_rate(self) -> float:
        """The smallest drain rate that avoids a high trip with the same gain; NaN if none does."""

        def passes(drain: float) -> bool:
            return not self._respond(drain, self.tuning, self._steps).high_trips

        mean = self.history.mean_rate
        if passes(mean):
            return mean
        enough = next((mean * 4.0**k for k in range(1, 16) if passes(mean * 4.0**k)), math.nan)
        return _boundary(passes, enough, enough / 4, 1e-4)

    @cached_property
    def gentlest(self) -> Tuning:
        """The critically damped tuning with the widest proportional band that avoids a trip.

        The band is at most ten times the vessel's height. It is NaN if no band avoids a trip.
        """
        steps = self.history.refined(_FEWEST_STEPS)

        def passes(band: float) -> bool:
            found = self._respond(
                self.drain_rate, damped(self.vessel, band, self.drain_rate), steps
            )
            return not found.high_trips + found.low_trips

        good = math.nan
        for band in (self.vessel.height * np.geomspace(1e-3, 10, 7)).tolist():
            if not passes(band):
                good = _boundary(passes, good, band, 0.02)
                break
            good = band
        return damped(self.vessel, good, self.drain_rate)


@dataclass(frozen=True, kw_only=True)
class SolvedRating(Rating):
    """A vessel that was solved with the line, whose level and trips are those of that run.

    The smallest drain and the widest band are still searched for on the run's inflow.
    """

    run: VesselRun

    @property
    def time(self) -> Array:
        """The times of the run's record."""
        return self.run.time

    @cached_property
    def _response(self) -> Response:
        run, (heights, volumes) = self.run, self._table
        held, (most, least) = (
            np.interp(x, heights, volumes)
            for x in (run.vessel_level, (run.peak_level, run.lowest_level))
        )
        others = run.trips - run.low_level_trips
        return Response(
            held, run.drained, others, run.low_level_trips, most, least, run.peak_outflow
        )

    @property
    def causes(self) -> str:
        """The kinds of trip, as words that follow their count."""
        counts = self.run.high_level_trips, self.run.low_level_trips, self.run.high_pressure_trips
        kinds = zip(counts, ("high level", "low level", "high pressure"), strict=True)
        return f" ({', '.join(f'{count} on {kind}' for count, kind in kinds if count)})"


def rate_vessel(vessel: Vessel, control: Control, history: History, drain_rate: float) -> Rating:
    """Rate a vessel on an inflow history."""
    if not control.is_pi(vessel):
        return Rating(vessel, history, drain_rate, None)
    tuning = control.tuning(vessel, drain_rate)
    return Rating(vessel, history, drain_rate, tuning, control.stroke_time or 0.0)
