"""Surge volume: the most liquid that a vessel must hold over what it drains."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._jit import Array


class Pulse(NamedTuple):
    """Liquid that arrives at one rate for a while, in a flow that is otherwise steady."""

    rate: float
    duration: float
    steady_rate: float = 0.0
    basis: str = ""  # the rates at which it was worked out
    # The values that the pulse was worked out from, by their names in the results.
    facts: Mapping[str, float] = MappingProxyType({})

    def surge(self, drain_rate: float) -> float:
        """Return the volume of the pulse that the drain does not take."""
        return max(self.rate - drain_rate, 0.0) * self.duration

    def history(self, drain_rate: float) -> "History":
        """Return the pulse as a history, with steady flow before it and time to drain after it."""
        spare = max(drain_rate - self.steady_rate, 0.1 * drain_rate)
        after = 2 * self.surge(drain_rate) / spare + 2 * self.duration
        spans = np.array([0, 0.2 * after + self.duration, self.duration, after])
        rates = np.array([0, self.steady_rate, self.rate, self.steady_rate])
        return History(spans.cumsum(), (spans * rates).cumsum())


class Volume(NamedTuple):
    """A surge that the user gives, whatever the drain."""

    volume: float

    def surge(self, drain_rate: float) -> float:
        """Return the whole given volume, whatever the drain rate."""
        return self.volume


@dataclass(frozen=True)
class History:
    """The cumulative volume of liquid that has entered a vessel by each time."""

    time: Array
    volume: Array
    stock_tank: bool = False  # the volumes are at standard conditions
    net: Array | None = None  # the volumes with backflow taken off, if there is any

    @classmethod
    def of(cls, time: Array, cumulative: Array) -> "History":
        """Make a history from a cumulative volume.

        Backflow comes from the pipe and not from the vessel, so it counts as no flow.
        """
        steps = np.diff(cumulative)
        net = cumulative - cumulative[0] if steps.min() < 0 else None
        return cls(time - time[0], np.r_[0.0, np.maximum(steps, 0).cumsum()], net=net)

    @classmethod
    def of_kind(cls, time: Array, liquid: Array, kind: str) -> "History":
        """Make a history from a user's cumulative "volume", or from a "volume rate".

        A rate is integrated by the trapezoidal rule.
        """
        if np.ndim(time) != 1 or np.shape(time) != np.shape(liquid) or time.size < 2:
            raise InputError("A history needs two or more times, and one value for each.")
        if not (np.isfinite(time + liquid).all() and np.all(np.diff(time) >= 0) and np.ptp(time)):
            raise InputError("A history's times must rise, and no value may be missing.")
        if kind == "volume rate":
            forward, net = (
                np.r_[0.0, np.cumsum(0.5 * (rate[1:] + rate[:-1]) * np.diff(time))]
                for rate in (np.maximum(liquid, 0), liquid)
            )
            return cls(time - time[0], forward, net=net if liquid.min() < 0 else None)
        if np.minimum(np.diff(liquid), 0).sum() < -0.5 * np.maximum(np.diff(liquid), 0).sum():
            raise InputError(
                "The volume falls about as much as it rises. Give a cumulative volume."
            )
        return cls.of(time, liquid)

    def scaled(self, factor: float) -> "History":
        """Return the history with its volumes scaled by `factor` to the vessel's conditions."""
        net = None if self.net is None else factor * self.net
        return History(self.time, factor * self.volume, net=net)

    def backflow_notices(self, drain_rate: float) -> list[Notice]:
        """Warn with the surge with and without backflow, if counting backflow changes it."""
        if self.net is None:
            return []
        surge, counted = self.surge(drain_rate), History(self.time, self.net).surge(drain_rate)
        message = (
            f"The history has {self.volume[-1] - self.net[-1]:.3g} m³ of backflow. It is taken as "
            "no flow, since liquid does not run back out of a vessel, and that gives a surge of "
            f"{surge:.3g} m³ at a drain of {3600 * drain_rate:.3g} m³/h. With the backflow "
            f"counted, as OLGA counts it, the surge is {counted:.3g} m³."
        )
        return [Notice("history_backflow", message)] * (counted < 0.99 * surge)

    @property
    def mean_rate(self) -> float:
        """The mean liquid rate over the whole history."""
        return float(self.volume[-1] / self.time[-1])

    def held(self, drain_rate: float) -> Array:
        """Return the volume held above the normal level at each time.

        V ← max(0, V + ΔV_in − Q Δt), which is the rise over the lowest point so far.
        """
        excess = self.volume - drain_rate * self.time
        return excess - np.minimum.accumulate(excess)

    def surge(self, drain_rate: float) -> float:
        """Return the largest volume that is held above the normal level."""
        return float(self.held(drain_rate).max())

    def worst_spell(self, drain_rate: float) -> Pulse:
        """Return the inflow from when the vessel was last at its normal level to its peak."""
        held = self.held(drain_rate)
        end = int(np.argmax(held))
        start = int(np.flatnonzero(held[: end + 1] == 0)[-1])
        span, volume = self.time[end] - self.time[start], self.volume[end] - self.volume[start]
        rate = volume / span if span else math.nan
        return Pulse(
            rate, span, self.mean_rate, "", {"start_time": self.time[start], "volume": volume}
        )

    def refined(self, count: int) -> "History":
        """Return the history with at least `count` times. A jump at one time is kept."""
        if self.time.size >= count:
            return self
        extra = np.setdiff1d(np.linspace(0, self.time[-1], count), self.time)
        time, volume = (
            np.r_[self.time, extra],
            np.r_[self.volume, np.interp(extra, self.time, self.volume)],
        )
        order = np.argsort(time, kind="stable")
        return History(time[order], volume[order])


def check_drain(drain_rate: float, mean_rate: float, key: str = "drain_rate") -> None:
    """Refuse a drain that cannot keep up."""
    if drain_rate < mean_rate * (1 - 1e-9):
        raise InputError(
            f"{key}: {drain_rate * 3600:.4g} m³/h is below the mean inflow of "
            f"{mean_rate * 3600:.4g} m³/h, so the level would rise without end and no vessel is "
            "large enough. Give a drain above the mean inflow."
        )
