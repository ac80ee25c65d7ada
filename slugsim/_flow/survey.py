"""Take the noise out of a surveyed route, and keep its real dips and crests."""

from collections import deque

import numpy as np

from slugsim._flow.route import Route
from slugsim._jit import Array

# The steps to which files round an elevation, from the coarsest: in metres, feet and inches.
_STEPS = (1.0, 0.5, 0.3048, 0.25, 0.2, 0.1524, 0.1, 0.05, 0.03048, 0.0254, 0.02, 0.01)
# A route with fewer corners was typed by hand, and its round numbers are meant.
_FEWEST_CORNERS = 12
_STAIR_SHARE = 0.25  # Rounding counts if it alone could have made this share of the corners.
Corner = tuple[int, float, float]  # index, distance, elevation


def _slope(a: Corner, b: Corner) -> float:
    return (b[2] - a[2]) / (b[1] - a[1])


def _taut_string(x: Array, z: Array, reach: float) -> list[Corner]:
    """The corners of the shortest path that stays within `reach` of every point."""
    path: list[Corner] = [(0, float(x[0]), float(z[0]))]
    walls: dict[int, deque[Corner]] = {1: deque(), -1: deque()}  # a funnel's roof and floor
    for k, (distance, height) in enumerate(zip(x[1:].tolist(), z[1:].tolist(), strict=True), 1):
        for side, wall in walls.items():
            point, other = (k, distance, height + side * reach * (k < x.size - 1)), walls[-side]
            while wall:
                before = wall[-2] if len(wall) > 1 else path[-1]
                if side * (_slope(before, point) - _slope(before, wall[-1])) > 0:
                    break
                wall.pop()
            while (
                not wall
                and other
                and other[0][0] < k
                and side * (_slope(path[-1], point) - _slope(path[-1], other[0])) < 0
            ):
                path.append(other.popleft())
            wall.append(point)
    return [*path, walls[1][-1]]


def corners_of(x: Array, z: Array, reach: float) -> Array:
    """Douglas and Peucker's (1973) choice of the points that stand out by more than `reach`."""
    keep, left = np.zeros(x.size, bool), [(0, x.size - 1)]
    keep[[0, -1]] = True
    while left:
        a, b = left.pop()
        off = np.abs(z[a:b] - np.interp(x[a:b], x[[a, b]], z[[a, b]]))
        # Among equals, one near the middle keeps the search short.
        far = np.flatnonzero(off >= 0.999 * off.max())
        if off.max() > reach:
            k = a + int(far[far.size // 2])
            keep[k] = True
            left += [(a, k), (k, b)]
    return keep


def smoothed(route: Route, height: float) -> Route:
    """The route without bumps under `height`. A route that has none is returned as it is.

    Every point that stays keeps its surveyed place, and a stretch that only curves is left alone.
    """
    x, z = route.distance, route.elevation
    slopes = np.diff(z) / np.diff(x)
    turns = np.diff(slopes)
    if x.size < 3 or not np.any(
        np.abs(turns) / (1 / np.diff(x)[1:] + 1 / np.diff(x)[:-1]) < 2 * height
    ):
        return route
    index, *string = map(np.array, zip(*_taut_string(x, z, 0.5 * height), strict=True))
    corners = index[corners_of(string[0], string[1], 0.5 * height)]
    keep = np.ones(x.size, bool)
    for a, b in zip(corners.tolist(), corners[1:].tolist(), strict=False):
        wiggles = np.count_nonzero(np.diff(turns[a : b - 1] > 0)) if b - a > 3 else 0
        keep[a + 1 : b] = wiggles < 2
    return route if keep.all() else Route(x[keep], z[keep])


def rounding_step(route: Route) -> float:
    """The step to which the elevations were rounded, if that shapes the slopes. Otherwise 0."""
    x, z = route.distance, route.elevation
    if x.size < _FEWEST_CORNERS:
        return 0.0
    rises, runs = np.diff(z), np.diff(x)
    off_chord = np.abs(np.diff(rises / runs)) / (1 / runs[1:] + 1 / runs[:-1])
    for step in _STEPS:
        if np.abs(rises / step - np.round(rises / step)).max() < 1e-3:
            return step * bool(np.mean(off_chord < 0.999 * step) >= _STAIR_SHARE)
    return 0.0


def unrounded(route: Route, step: float) -> Route:
    """The straightest route that rounds to this one, so a staircase becomes a slope again."""
    _, distance, elevation = map(
        np.array, zip(*_taut_string(route.distance, route.elevation, 0.5 * step), strict=True)
    )
    return Route.of_bends(distance, elevation)
