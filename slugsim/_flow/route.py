"""The pipe's path: elevation against distance along it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slugsim._errors import InputError
from slugsim._jit import Array

MAX_POINTS = 100_000
RISER_SLOPE = math.radians(30)  # a climb that is steeper than this is a riser


@dataclass(frozen=True, eq=False)
class Route:
    """A pipe's path, as points from the inlet, at distance 0, to the outlet.

    No two segments in a row are collinear.
    """

    distance: Array
    elevation: Array

    @classmethod
    def straight(cls, length: float, inclination: float) -> "Route":
        """A route of one straight segment."""
        return cls(np.array([0.0, length]), np.array([0.0, length * np.sin(inclination)]))

    @classmethod
    def through(cls, distance: Array, elevation: Array, labels: list[str]) -> "Route":
        """Check an elevation profile and make its route. `labels` name its points in messages."""
        if not 2 <= distance.size <= MAX_POINTS:
            raise InputError(
                f"A profile needs 2 to {MAX_POINTS} points and this has {distance.size}. "
                "Add points, or thin them out."
            )
        run, rise = np.diff(distance), np.diff(elevation)
        repeated = (run == 0) & (rise == 0)
        for bad, problem in (
            (~np.isfinite(run + rise), "a distance or elevation is missing"),
            ((run <= 0) & ~repeated, "the distance must increase from point to point"),
            (np.abs(rise) > run * 1.002, "the elevation changes by more than the distance"),
        ):
            if bad.any():
                raise InputError(
                    f"{labels[int(np.argmax(bad)) + 1]}: {problem}. "
                    "Distance is measured along the pipe, not on the map."
                )
        if repeated.all():
            raise InputError("The profile has no length. Give two different points.")
        keep = np.r_[True, ~repeated]
        return cls.of_bends(distance[keep], elevation[keep])

    @classmethod
    def of_bends(cls, distance: Array, elevation: Array) -> "Route":
        """The route through points that are already checked, keeping only its ends and bends."""
        bends = np.r_[True, np.abs(np.diff(np.diff(elevation) / np.diff(distance))) > 1e-9, True]
        return cls(distance[bends] - distance[0], elevation[bends])

    @property
    def length(self) -> float:
        """The length of the route, measured along the pipe."""
        return float(self.distance[-1])

    @cached_property
    def inclination(self) -> Array:
        """The inclination of each segment, in radians.

        A rounded survey may overshoot vertical by 0.2%, which counts as vertical.
        """
        return np.arcsin(np.clip(np.diff(self.elevation) / np.diff(self.distance), -1, 1))

    def segment_at(self, distance: Array) -> Array:
        """The index of the segment that ends at or after each distance."""
        return np.searchsorted(self.distance[1:-1], distance)

    def elevation_at(self, distance: Array) -> Array:
        """The elevation at each distance, interpolated linearly."""
        return np.interp(distance, self.distance, self.elevation)
