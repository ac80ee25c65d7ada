"""Surge volume: the most liquid that a vessel must hold over what it drains."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError
from slugsim._jit import Array


class Pulse(NamedTuple):
    """Liquid that arrives at one rate for a while."""

    rate: float
    duration: float

    def surge(self, drain_rate: float) -> float:
        """What the drain does not take."""
        return max(self.rate - drain_rate, 0.0) * self.duration


@dataclass(frozen=True)
class History:
    """Liquid that has entered a vessel by each time."""

    time: Array
    volume: Array

    @classmethod
    def of(cls, time: Array, cumulative: Array) -> "History":
        """Backflow comes from the pipe and not from the vessel, so it counts as no flow."""
        return cls(time - time[0], np.r_[0.0, np.maximum(np.diff(cumulative), 0).cumsum()])

    @classmethod
    def of_kind(cls, time: Array, liquid: Array, kind: str) -> "History":
        """From a user's cumulative "volume", or a "volume rate" by the trapezoidal rule."""
        if np.ndim(time) != 1 or np.shape(time) != np.shape(liquid) or time.size < 2:
            raise InputError("A history needs two or more times, and one value for each.")
        if not (np.isfinite(time + liquid).all() and np.all(np.diff(time) >= 0) and np.ptp(time)):
            raise InputError("A history's times must rise, and no value may be missing.")
        if kind == "volume rate":
            rate = np.maximum(liquid, 0)
            liquid = np.r_[0.0, np.cumsum(0.5 * (rate[1:] + rate[:-1]) * np.diff(time))]
        elif np.minimum(np.diff(liquid), 0).sum() < -0.5 * np.maximum(np.diff(liquid), 0).sum():
            raise InputError(
                "The volume falls about as much as it rises. Give a cumulative volume."
            )
        return cls.of(time, liquid)

    @property
    def mean_rate(self) -> float:
        """Over the whole history."""
        return float(self.volume[-1] / self.time[-1])

    def held(self, drain_rate: float) -> Array:
        """V ← max(0, V + ΔV_in − Q Δt), which is the rise over the lowest point so far."""
        excess = self.volume - drain_rate * self.time
        return excess - np.minimum.accumulate(excess)

    def surge(self, drain_rate: float) -> float:
        """The most that is held."""
        return float(self.held(drain_rate).max())


def check_drain(drain_rate: float, mean_rate: float, key: str = "drain_rate") -> None:
    """Refuse a drain that cannot keep up."""
    if drain_rate < mean_rate * (1 - 1e-9):
        raise InputError(
            f"{key}: {drain_rate * 3600:.4g} m^3/h is below the mean inflow of "
            f"{mean_rate * 3600:.4g} m^3/h, so the level would rise without end and no vessel is "
            "large enough. Give a drain above the mean inflow."
        )
