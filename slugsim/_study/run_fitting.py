"""Gauss-Newton steps for a few factors, where each trial is a transient run with some scatter."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from slugsim._jit import Array

# The residuals of several trials at once. One is NaN where a trial or the plant has no such figure.
Trials = Callable[[list[Array]], list[Array]]
_PRIOR = 1.0  # the standard deviation of each logarithm, before the data
_LONGEST_STEP, _ROUNDS, _GAIN = 0.8, 6, 0.05
_ROBUST = 3.0  # a residual past this counts in proportion, and not by its square
_MISSING = 10.0  # the residual of a figure that the plant has and a trial lacks
_LOOSEST = np.log(2.0)  # the widest half interval of a factor that counts as determined


class Fit(NamedTuple):
    """The logarithms of the factors, with their half intervals. One that is loose stays at 0."""

    logs: Array
    half: Array
    settled: bool


@dataclass(frozen=True)
class Search:
    """`steps` are for the slopes, and are wide so as to pass over the scatter of the slugs."""

    trials: Trials
    measured: Array  # a mask of the residuals that the plant has a figure for
    steps: Array
    lowest: Array

    def cost(self, logs: Array, residuals: Array) -> float:
        """Huber's sum of squares, with that of the prior."""
        size = np.abs(np.nan_to_num(residuals[self.measured], nan=_MISSING))
        own = np.where(size < _ROBUST, size**2, _ROBUST * (2 * size - _ROBUST))
        return float(own.sum() + np.sum((logs / _PRIOR) ** 2))

    def _linearised(self, logs: Array, residuals: Array, free: Array) -> tuple[Array, Array]:
        """The weighted slopes of the residuals by the free logarithms, and those residuals."""
        changes = np.array(self.trials(list(logs + np.diag(self.steps)[free]))) - residuals
        weights = np.sqrt(np.minimum(_ROBUST / (np.abs(residuals) + 1e-300), 1))
        slopes = np.nan_to_num(weights * changes / self.steps[free, None]).T
        return slopes, np.nan_to_num(weights * residuals)

    def _descend(self, logs: Array, residuals: Array, free: Array) -> tuple[Fit, Array]:
        settled = False
        for _ in range(_ROUNDS):
            slopes, weighted = self._linearised(logs, residuals, free)
            inverse = np.linalg.inv(slopes.T @ slopes + np.eye(free.sum()) / _PRIOR**2)
            step = np.zeros(logs.size)
            step[free] = -inverse @ (slopes.T @ weighted + logs[free] / _PRIOR**2)
            step *= min(_LONGEST_STEP / (np.abs(step).max() + 1e-300), 1)
            tried = [np.maximum(logs + share * step, self.lowest) for share in (1.0, 0.4)]
            before = self.cost(logs, residuals)
            found = [(logs, residuals), *zip(tried, self.trials(tried), strict=True)]
            logs, residuals = min(found, key=lambda own: self.cost(*own))
            if settled := before - self.cost(logs, residuals) < max(_GAIN * before, 1.0):
                break
        # Figures that the model misses by more than their scatter widen every interval.
        freedom, half = max(self.measured.sum() - free.sum(), 1), np.full(logs.size, np.inf)
        misfit = self.cost(0 * logs, residuals) / freedom
        spread = max(1.96, stdtrit(freedom, 0.975) * misfit**0.5 if misfit > 1 else 0)
        half[free] = spread * np.sqrt(inverse.diagonal())
        return Fit(logs, half, settled), residuals

    def fit(self, starts: list[Array]) -> Fit:
        """Descend from the best of the starts, and drop each factor that the data leave loose."""
        found = zip(starts, self.trials(starts), strict=True)
        logs, residuals = min(found, key=lambda own: self.cost(*own))
        free = np.ones(logs.size, bool)
        while free.any():
            fit, residuals = self._descend(logs, residuals, free)
            # A factor that is plainly not 1 is kept, however wide its interval.
            loose = free & (fit.half > _LOOSEST) & (fit.half > np.abs(fit.logs))
            if not loose.any():
                return fit
            free[np.argmax(np.where(loose, fit.half, 0))] = False
            residuals = self.trials([logs := fit.logs * free])[0]
        return Fit(0 * logs, np.full(logs.size, np.inf), True)
