"""The flow as one place on the pipe sees it: what the tracker records and sensors draw from."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array


class Slugs(NamedTuple):
    """One row for each slug that arrives during a record."""

    time: Array
    duration: Array
    translational_velocity: Array
    slug_length: Array
    bubble_length: Array
    slug_holdup: Array


class Motion(NamedTuple):
    """The flow of the cell that holds a probe, at each time of its record."""

    liquid_flux: Array  # the superficial velocity
    velocity: Array  # of the mixture
    liquid_density: Array
    gas_density: Array


@dataclass(frozen=True)
class ProbeRecord:
    """The slugs that pass a place, in order, and the film and pressure there.

    The first slug may pass before time 0, and the last may never end.
    """

    front_time: Array
    tail_time: Array
    velocity: Array  # of the nose behind each slug; NaN if it died or fell back here
    length: Array  # as its front arrives
    holdup: Array
    bulge_distance: Array  # behind a nose
    bulge_height: Any  # [slug, distance]: what the film behind each slug has over `film`
    time: Array  # of the two series below
    film: Array
    pressure: Array
    resolved: Any = None  # marks the slugs whose holdup is in `film`, since they fill whole cells
    motion: Motion | None = None  # only the drift-flux model records it

    @property
    def duration(self) -> float:
        """The length of the record."""
        return float(self.time[-1])

    def slugs(self) -> Slugs:
        """The slugs that arrive during the record."""
        keep = (self.front_time >= 0) & (self.front_time < self.duration)
        gap = np.r_[self.front_time[1:], np.nan][: keep.size] - self.tail_time
        whole = np.isfinite(self.tail_time)
        every = Slugs(
            time=self.front_time,
            duration=np.where(whole, self.tail_time - self.front_time, np.nan),
            translational_velocity=np.where(whole, self.velocity, np.nan),
            slug_length=self.length,
            bubble_length=gap * self.velocity,
            slug_holdup=self.holdup,
        )
        return Slugs(*(column[keep] for column in every))

    def locate(self, times: Array) -> tuple[Any, Any]:
        """For each time: the last slug to arrive (−1 if none), and whether it is still here."""
        index = np.searchsorted(self.front_time, times, side="right") - 1
        return index, times < np.r_[self.tail_time, -np.inf][index]

    def holdup_at(self, times: Array) -> Array:
        """The true holdup: flat in a slug, and the draining profile behind it."""
        film = np.interp(times, self.time, self.film)
        if not self.front_time.size:
            return film
        index, inside = self.locate(times)
        moving = (index >= 0) & (self.velocity[index] > 0) & ~inside
        behind = (
            np.where(moving, times - self.tail_time[index], 0) * np.nan_to_num(self.velocity)[index]
        )
        place = np.interp(behind, self.bulge_distance, np.arange(self.bulge_distance.size))
        row = np.minimum(place.astype(int), self.bulge_distance.size - 2)
        low, high = self.bulge_height[index, row], self.bulge_height[index, row + 1]
        body = self.holdup[index]
        film += moving * np.minimum(low + (place - row) * (high - low), np.maximum(body - film, 0))
        if self.resolved is not None:
            inside &= ~self.resolved[index]
        return np.where(inside, body, film)
