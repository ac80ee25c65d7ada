"""Take the noise out of a surveyed route, and keep its real dips and crests."""

from collections import deque

import numpy as np

from slugsim._flow.route import Route
from slugsim._jit import Array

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


def _turning_points(x: Array, z: Array, reach: float) -> Array:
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
    """Without bumps under `height`. A route that has none is returned as it is.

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
    corners = index[_turning_points(string[0], string[1], 0.5 * height)]
    keep = np.ones(x.size, bool)
    for a, b in zip(corners.tolist(), corners[1:].tolist(), strict=False):
        wiggles = np.count_nonzero(np.diff(turns[a : b - 1] > 0)) if b - a > 3 else 0
        keep[a + 1 : b] = wiggles < 2
    return route if keep.all() else Route(x[keep], z[keep])
