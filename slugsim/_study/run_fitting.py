"""Least squares for a few factors, where each trial is a transient run and so has a scatter.

The slope between two such runs is mostly scatter. So each round runs a two-level design around the
best factors so far, and fits a plane to every residual over all the runs that are near them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import hadamard
from scipy.optimize import lsq_linear
from scipy.special import stdtrit

from slugsim._jit import Array

# The residuals of several trials at once. One is NaN where a trial or the plant has no such figure.
Trials = Callable[[Array], Array]
_DESIGN = hadamard(8)[:, [1, 2, 4, 7, 3, 5, 6]]  # a full factorial for up to three factors
_PRIOR = 1.0  # the standard deviation of each logarithm, before the data
# In half widths of the design: the longest step, the reach of a run, and a step that ends the fit.
_LONGEST_STEP, _REACH, _SETTLED = 3.0, 2.0, 0.75
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 6
_MISSING = 10.0  # the residual of a figure that the plant has and a trial lacks
_LOOSEST = np.log(2.0)  # the widest half interval of a factor that counts as determined


class Fit(NamedTuple):
    """The logarithms of the factors, with their half intervals. One that is loose stays at 0."""

    logs: Array
    half: Array
    settled: bool = True


def _planes(points: Array, residuals: Array, weights: Array) -> tuple[Array, Array]:
    """Each residual where the logarithms are 0, and its slopes, over its scatter between runs.

    A factor's slopes are shrunk by as much of them as that scatter could have made.
    """
    rows, errors, terms = [], [], np.column_stack([np.ones(len(points)), points])
    for own in residuals.T:
        w = weights * np.isfinite(own)
        if (freedom := w.sum() ** 2 / (w @ w + 1e-300) - terms.shape[1]) > 1:
            solver = np.linalg.pinv(terms * np.sqrt(w)[:, None]) * np.sqrt(w)
            plane = solver @ (own := np.nan_to_num(own))
            variance = w @ (own - terms @ plane) ** 2 / w.sum() * (1 + terms.shape[1] / freedom)
            scale = max(variance, 1.0)
            rows.append(plane / scale**0.5)
            errors.append(variance / scale * (solver[1:] ** 2).sum(axis=1))
    if not rows:
        return np.zeros(0), np.zeros((0, points.shape[1]))
    values, slopes = np.array(rows)[:, 0], np.array(rows)[:, 1:]
    kept = (1 - np.sum(errors, axis=0) / (np.sum(slopes**2, axis=0) + 1e-300)).clip(0)
    middle = weights @ points / weights.sum()
    return values + (slopes - kept * slopes) @ middle, kept * slopes


def _solved(values: Array, slopes: Array, free: Array, low: Array, high: Array) -> Fit:
    """The best factors on the planes. A misfit that is over the scatter widens every interval."""
    logs, half = np.zeros(free.size), np.full(free.size, np.inf)
    if free.any():
        matrix = np.vstack([slopes[:, free], np.eye(free.sum()) / _PRIOR])
        logs[free] = lsq_linear(matrix, -np.r_[values, logs[free]], (low[free], high[free])).x
        freedom = max(values.size - free.sum(), 1)
        misfit = np.sum((values + slopes @ logs) ** 2) / freedom
        spread = stdtrit(freedom, 0.975) * misfit**0.5 if misfit > 1 else 1.96
        half[free] = spread * np.sqrt(np.linalg.inv(matrix.T @ matrix).diagonal())
    return Fit(logs, half)


def _determined(values: Array, slopes: Array, low: Array, high: Array) -> Fit:
    """Drop the loosest factor until none is loose. One that is plainly not 1 is never loose."""
    free = np.ones(low.size, bool)
    while True:
        fit = _solved(values, slopes, free, low, high)
        if not (loose := free & (fit.half > _LOOSEST) & (fit.half > np.abs(fit.logs))).any():
            return fit
        free[np.argmax(np.where(loose, fit.half, 0))] = False


def fit_factors(trials: Trials, starts: Array, widths: Array, lowest: Array) -> Fit:
    """Fit from the best of the `starts`. `widths` are the design's half widths, as logarithms."""
    points, residuals = starts, trials(starts)
    there = np.isfinite(residuals).any(axis=0)
    logs = starts[np.abs(np.nan_to_num(residuals[:, there], nan=_MISSING)).sum(axis=1).argmin()]
    for count in range(1, _MOST_ROUNDS + 1):
        design = np.maximum(logs, lowest + widths) + _DESIGN[:, : logs.size] * widths
        points, residuals = np.vstack([points, design]), np.vstack([residuals, trials(design)])
        distances = np.mean(((points - design.mean(axis=0)) / widths) ** 2, axis=1)
        planes = _planes(points, residuals, np.exp(-((distances / _REACH) ** 2)))
        bounds = np.maximum(logs - _LONGEST_STEP * widths, lowest), logs + _LONGEST_STEP * widths
        found = _solved(*planes, np.ones(logs.size, bool), *bounds).logs
        moved, logs = np.abs((found - logs) / widths).max(), found
        if moved < _SETTLED and count >= _FEWEST_ROUNDS:
            break
    return _determined(*planes, *bounds)._replace(settled=moved < 2 * _SETTLED)
