"""The mean pressure, the period and the swing in each stretch of a record, measured or modelled."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from slugsim._jit import Array
from slugsim.analysis._episodes import find_episodes, typical

FIGURES = ("mean_pressure", "period", "swing")
MEAN, PERIOD, SWING = range(3)
_CYCLES, _MOST = 4.5, 9  # the fewest cycles in a stretch, and the most stretches
# How closely each figure can be expected to repeat. They weight the fit, and floor its intervals.
SCATTER = np.array([0.01, 0.03, 0.05])
_CALM = 0.05  # of the pressure drop, which is added to a swing so that a calm line's counts little


def _swing(time: Array, pressure: Array, period: float) -> float:
    """The usual range within a cycle, or a fifth of a calm stretch. Upsets hardly move it."""
    window = 1.2 * period if period > 0 else (time[-1] - time[0]) / 5
    width = int(np.clip(window / np.median(np.diff(time)), 2, time.size // 2))
    smooth = scipy.ndimage.median_filter(pressure, 3)
    ranges = scipy.ndimage.maximum_filter1d(smooth, width) - scipy.ndimage.minimum_filter1d(
        smooth, width
    )
    return float(scipy.stats.trim_mean(ranges[width // 2 : time.size - width // 2], 0.3))


class Stretches(NamedTuple):
    """Equal parts of a record. The last of them are left out of the fit."""

    time: Array
    missing: Array  # a mask of the plant's gaps, which are taken out of the model's record too
    edges: Array
    fitted: int
    outlet_pressure: float

    @classmethod
    def of(cls, time: Array, pressure: Array, left_out: float, outlet: float) -> "Stretches":
        """Divide a record into as many stretches as its cycles allow."""
        found = find_episodes(time, pressure)
        count = int(np.clip(time[-1] / (_CYCLES * typical(found)[0]), 2, _MOST)) if found else 6
        fitted = int(np.clip(round(count * (1 - left_out)), 1, count - 1))
        return cls(time, np.isnan(pressure), np.linspace(0, time[-1], count + 1), fitted, outlet)

    def figures(self, time: Array, pressure: Array) -> Array:
        """A row of the `FIGURES` for each stretch that a record covers, with NaN for no period."""
        rows = (self.time <= time[-1] + 1) & ~self.missing
        time, pressure = self.time[rows], np.interp(self.time[rows], time, pressure)
        whole, found = find_episodes(time, pressure), []
        for start, end in zip(self.edges, self.edges[1:], strict=False):
            if start >= time[-1] - 0.01 * (end - start):
                break
            if (own := (time >= start) & (time <= end)).sum() < 0.25 * len(self.time) / len(
                self.edges
            ):
                found.append((math.nan,) * 3)
                continue
            around = [e for e in whole if min(e.end, end) - max(e.start, start) > (end - start) / 2]
            cycles = find_episodes(time[own], pressure[own]) or around
            # A window that tapers keeps a part of a cycle from moving the mean.
            weights = np.sin(np.pi * (time[own] - start) / (end - start)) ** 2
            period = typical(cycles)[0] if cycles else math.nan
            found.append(
                (
                    np.average(pressure[own], weights=weights),
                    period,
                    _swing(time[own], pressure[own], period),
                )
            )
        return np.array(found)

    def errors(self, model: Array, plant: Array) -> Array:
        """The model's relative errors. That of a mean pressure is relative to the pressure drop."""
        plant = plant[: len(model)]
        scales = plant.copy()
        scales[:, MEAN] = np.abs(plant[:, MEAN] - self.outlet_pressure) + 1e-3 * plant[:, MEAN]
        return (model - plant) / (scales + 1e-300)

    def residuals(self, model: Array, plant: Array) -> Array:
        """The same for the stretches of the fit, as logarithms, over their scatter."""
        model, plant = model[: self.fitted], plant[: self.fitted]
        calm = _CALM * np.abs(plant[:, MEAN] - self.outlet_pressure) + 1e-300
        found = self.errors(model, plant)
        found[:, PERIOD] = np.log(model[:, PERIOD] / plant[:, PERIOD])
        found[:, SWING] = np.log((model[:, SWING] + calm) / (plant[:, SWING] + calm))
        return (found / SCATTER).ravel()
