"""Cut the route into cells, and group those that share their slip tables."""

import math

import numpy as np

from slugsim._arrays import spans
from slugsim._flow.route import RISER_SLOPE
from slugsim._jit import Array
from slugsim._model.line import Line

MAX_CELLS = 20_000
_ALONG, _IN_RISER, _FINEST = 150, 24, 1500  # cells in the line, in a riser, and at most
_GROWTH = 0.15  # of a cell's length, for each metre from a riser
_ZONES = 80  # the most sets of slip tables, each of which costs time to fill
_SHORTEST, _SHORTEST_IN_RISER = 4, 2  # bores; the closures describe nothing shorter
_FEWEST = 8  # cells in a line, however short it is
_REFINED_RISERS = 10  # the longest climbs that get finer cells, to bound a rough route's cost
_CROWDED = 0.3  # of the spacing: the least distance between faces at the corners of a dense survey
# Cells share a zone if these agree to within their steps: the inverse hyperbolic sine of the slope
# over `_LEVEL`, and the logarithms of the bore and of the roughness. The first is finest near the
# level, where the holdup is most sensitive to the slope.
_LEVEL, _SLOPE_STEP, _BORE_STEP, _ROUGHNESS_STEP, _SMOOTH = 0.001, 0.02, 0.004, 0.1, 1e-6
_COARSENING = 1.4  # of those steps, each time that there are still too many zones


def default_spacing(line: Line) -> float:
    """The length of a cell away from risers."""
    length = line.route.length
    return min(max(length / _ALONG, _SHORTEST * line.diameter), length / _FEWEST)


def risers(line: Line) -> Array:
    """The start and end of each climb that is steeper than 30°."""
    return line.route.distance[spans(line.route.inclination > RISER_SLOPE)]


def _marks(line: Line, least: float) -> Array:
    """Where a face must be: sources, changes of pipe and corners, unless they are too close."""
    route = line.route
    first = [*risers(line).ravel(), *(s.position for s in line.inflows)]
    marks = [0.0, route.length]
    for group in (first, [s.start for s in line.sections], route.distance):
        taken, last = np.array(sorted(marks)), -math.inf
        wanted = np.unique(group)
        after = np.searchsorted(taken, wanted).clip(1, taken.size - 1)
        gaps = np.minimum(wanted - taken[after - 1], taken[after] - wanted)
        for place in wanted[gaps >= least].tolist():
            if place - last >= least:
                marks.append(last := place)
    return np.array(sorted(marks))


def edges_of(line: Line, spacing: float) -> Array:
    """The faces. Cells shrink towards a riser, in proportion to `spacing`."""
    length, factor = line.route.length, spacing / default_spacing(line)
    finest = min(factor * max(length / _FINEST, _SHORTEST_IN_RISER * line.diameter), spacing)
    many = line.route.distance.size > 2 * length / spacing
    marks = _marks(line, max(finest, _CROWDED * spacing * many))
    x = np.union1d(np.linspace(0, length, 4 * math.ceil(length / finest) + 1), marks)
    size = np.full(x.size, spacing)
    climbs = risers(line)
    for foot, top in climbs[np.argsort(climbs[:, 0] - climbs[:, 1])[:_REFINED_RISERS]]:
        if top - foot >= finest:
            away = np.maximum(np.maximum(foot - x, x - top), 0)
            size = np.minimum(size, factor * ((top - foot) / _IN_RISER + _GROWTH * away))
    count = np.r_[0, np.cumsum(np.diff(x) / np.maximum(size[1:], finest))]
    at = np.interp(marks, x, count)
    pieces = [
        np.r_[mark, np.interp(np.linspace(a, b, max(round(b - a), 1) + 1)[1:-1], count, x)]
        for mark, a, b in zip(marks, at, at[1:], strict=False)
    ]
    return np.concatenate([*pieces, [length]])


def zones_of(sines: Array, bores: Array, roughness: Array) -> Array:
    """The zone of each cell. Slopes are grouped ever more coarsely until the zones are few."""
    coarseness = 1.0
    while True:
        keys = [np.arcsinh(sines / _LEVEL) / _SLOPE_STEP, np.log(bores) / _BORE_STEP]
        keys = np.round(
            np.array([*keys, np.log(roughness + _SMOOTH) / _ROUGHNESS_STEP]) / coarseness
        ).tolist()
        zone = np.unique(np.transpose(keys), axis=0, return_inverse=True)[1].ravel()
        if zone.max() < _ZONES:
            return zone
        coarseness *= _COARSENING
