"""An existing vessel under level control, driven by an outlet history."""

from dataclasses import dataclass

import numpy as np

from slugsim._jit import Array, kernel
from slugsim._sizing.separator import Vessel
from slugsim._sizing.surge import History


@dataclass(frozen=True)
class Rating:
    """What a vessel did on a history."""

    drain_rate: float
    trips: int
    smallest_drain_rate: float
    time: Array
    vessel_level: Array

    @property
    def trips_per_day(self) -> float:
        """Over the history."""
        return float(self.trips * 86400 / self.time[-1])

    @property
    def peak_level(self) -> float:
        """The highest reached."""
        return float(self.vessel_level.max())


@kernel
def _control(
    time: Array, inflow: Array, drain: float, low: float, normal: float, high: float, full: float
) -> tuple[Array, int]:
    """The volume held, and the trips.

    The valve is shut at the low level and wide open at normal.
    """
    held, trips, armed = np.full(time.size, normal), 0, True
    for k in range(1, time.size):
        most = drain * (time[k] - time[k - 1])
        volume = held[k - 1] + inflow[k] - inflow[k - 1]
        if volume - most >= normal:
            volume -= most
        else:
            volume = low + (volume - low) / (1 + most / max(normal - low, 1e-300))
        if armed and volume > high * (1 + 1e-12):
            trips, armed = trips + 1, False
        armed = armed or volume <= 0.5 * (normal + high)
        held[k] = min(volume, full)  # the rest goes out with the gas
    return held, trips


def rate_vessel(vessel: Vessel, history: History, drain_rate: float) -> Rating:
    """Drive a vessel with a history.

    A trip is a rise through the high level. Another counts only after the level has been halfway
    back to normal.
    """
    levels = (vessel.low_level, vessel.normal_level, vessel.high_level, vessel.height)
    marks = [vessel.volume_at(level) for level in levels]

    def control(drain: float) -> tuple[Array, int]:
        return _control(history.time, history.volume, drain, *marks)

    held, trips = control(drain_rate)
    enough = slow = history.mean_rate
    for _ in range(60):
        if not control(enough)[1]:
            break
        slow, enough = enough, 2 * enough
    else:  # liquid arrives in no time at all
        slow = enough = np.nan
    while enough - slow > 1e-4 * enough:
        middle = 0.5 * (slow + enough)
        slow, enough = (middle, enough) if control(middle)[1] else (slow, middle)
    heights = np.linspace(0, vessel.height, 513)
    level = np.interp(held, [vessel.volume_at(h) for h in heights], heights)
    return Rating(drain_rate, trips, enough, history.time, level)
