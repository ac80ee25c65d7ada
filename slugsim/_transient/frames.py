"""The state along the line at even times."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array
from slugsim._transient.settings import RunSettings

_BINS, _FRAMES = 600, 500


class Frame(NamedTuple):
    """The mean of each bin along the line at one time, and where the pigs are."""

    holdup: Array
    pressure: Array
    temperature: Array
    density: Array  # of the pipe's contents
    water_holdup: Array  # empty if the line has no water
    pig_distance: Array


@dataclass(frozen=True)
class Frames:
    """Every frame of a run. The arrays are by time, and then by distance or by pig."""

    time: Array
    distance: Array
    holdup: Array
    pressure: Array
    temperature: Array
    density: Array
    water_holdup: Array
    pig_distance: Array


def bin_edges(settings: RunSettings) -> Array:
    """The ends of the bins of a frame."""
    return np.linspace(0, settings.line.route.length, _BINS + 1)


def _window(settings: RunSettings) -> float:
    """A time short enough to show single slugs, or the whole of a schedule."""
    window = settings.transit + 10 * settings.period
    if settings.inlet is None:  # terrain cycles can be far slower than single slugs
        cycles = min(5 * settings.transit, 150 * settings.period)
        window = max(window, cycles if settings.has_slugs else math.inf)
    if settings.pigs:
        window = max(settings.last_event + 3 * settings.transit, settings.schedule_points[-1].time)
    elif settings.changes:
        window = settings.duration
    return min(window, settings.duration)


class FrameLog(NamedTuple):
    """The times at which frames are due, and those that have been taken."""

    times: Array = np.empty(0)
    taken: tuple[Frame, ...] = ()
    endless: bool = False  # once it is full, it drops every other frame and covers twice the time

    @classmethod
    def of_run(cls, settings: RunSettings) -> "FrameLog":
        """An empty log for a run whose duration is known."""
        return cls(np.linspace(0, _window(settings), _FRAMES))

    @classmethod
    def of_steps(cls, settings: RunSettings) -> "FrameLog":
        """An empty log for a run that is stepped for as long as its user likes."""
        return cls(settings.time_step * np.arange(_FRAMES), endless=True)

    @property
    def due(self) -> float:
        """The time of the next frame."""
        return float(self.times[len(self.taken)]) if len(self.taken) < self.times.size else math.inf

    def added(self, frame: Frame) -> "FrameLog":
        """The log with the frame that was due added to it."""
        taken = (*self.taken, Frame._make([*(v.astype(np.float32) for v in frame[:-1]), frame[-1]]))
        if self.endless and len(taken) == self.times.size:
            return FrameLog(2 * self.times, taken[::2], True)
        return self._replace(taken=taken)

    def frames(self, edges: Array) -> Frames | None:
        """The frames that have been taken, if there are two or more."""
        if len(self.taken) < 2:
            return None
        columns = map(np.array, zip(*self.taken, strict=True))
        return Frames(self.times[: len(self.taken)], 0.5 * (edges[1:] + edges[:-1]), *columns)
