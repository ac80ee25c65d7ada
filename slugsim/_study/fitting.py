"""Least squares on the logarithms of a few factors, with intervals and cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from slugsim._jit import Array

Factors = dict[str, float]
_BOUND = np.log(10.0)
_LOOSEST = np.log(1.5)  # the widest half interval of a factor that counts as determined
_STEP = 0.01  # The finite-difference step is wide enough to pass over the model's small kinks.
_FOLDS = 5


@dataclass(frozen=True)
class Problem:
    """A least-squares problem for the factors on a few constants.

    `residuals` has an entry for each measurement, which is of one quantity and in one row.

    Measurements with the same `row` are left out together.
    """

    residuals: Callable[[Factors], Array]
    quantity: Array
    row: Array

    def _weights(self, residuals: Array, use: Array) -> Array:
        """Return each residual's weight, which is one over the scatter of its quantity.

        The scatter of a quantity with few values is pulled towards the scatter of all.
        """
        squares, quantity = residuals[use] ** 2, self.quantity[use]
        size = int(self.quantity.max()) + 1
        total, count = np.bincount(quantity, squares, size), np.bincount(quantity, minlength=size)
        prior = squares.mean() / np.maximum(count, 1)
        return (
            1 / np.sqrt((total + 2 * prior) / (count + 2 / np.maximum(count, 1)) + 1e-8)[quantity]
        )

    def solve(self, names: list[str], use: Array) -> tuple[Array, Array]:
        """The logarithms of the factors, and their half intervals."""
        logs, weights = np.zeros(len(names)), np.ones(use.sum())

        def at(x: Array) -> Array:
            return self.residuals(dict(zip(names, np.exp(x).tolist(), strict=True)))

        def slopes(x: Array) -> Array:
            steps = _STEP * np.eye(x.size)
            change = np.array([at(x + step) - at(x - step) for step in steps]).T
            return weights[:, None] * change[use] / (2 * _STEP)

        for last in (False, True) if np.ptp(self.quantity[use]) else (True,):
            found = least_squares(
                lambda x: weights * at(x)[use], logs, slopes, (-_BOUND, _BOUND),
                method="dogbox", xtol=1e-4, ftol=1e-5, max_nfev=40,
            )  # fmt: skip
            logs = found.x
            if not last:
                weights[:] = self._weights(at(logs), use)
        freedom = int(use.sum()) - len(names)
        if freedom < 1 or not found.success:
            return logs, np.full(len(names), np.inf)
        normal = found.jac.T @ found.jac
        inverse = np.linalg.inv(normal + 1e-12 * (1 + normal.trace()) * np.eye(len(names)))
        # The floor keeps exact data from making a factor with no effect look certain.
        variance = max(2 * found.cost / freedom, (1e-3 * weights.min()) ** 2)
        half = stdtrit(freedom, 0.975) * np.sqrt(variance * inverse.diagonal())
        return logs, np.where(np.abs(logs) > 0.999 * _BOUND, np.inf, half)

    def determined(self, names: list[str]) -> dict[str, tuple[float, float]]:
        """Return each factor that the data determine, and its half interval as a ratio.

        Factors whose intervals are too wide are dropped one by one, and the rest are fitted again.
        """
        names = list(names)
        while names:
            logs, half = self.solve(names, np.ones(self.row.size, bool))
            if half.max() <= _LOOSEST:
                ends = zip(np.exp(logs).tolist(), np.exp(half).tolist(), strict=True)
                return dict(zip(names, ends, strict=True))
            del names[len(names) - 1 - int(np.argmax(half[::-1]))]
        return {}

    def folds(self, names: list[str]) -> list[tuple[Array, Factors]]:
        """Return each cross-validation fold's rows, with the factors that the other rows give."""
        rows, index = np.unique(self.row, return_inverse=True)
        fold, found = np.random.default_rng(0).permutation(rows.size)[index] % _FOLDS, []
        for k in np.unique(fold):
            fits = names and (fold != k).any()
            logs = self.solve(names, fold != k)[0] if fits else np.zeros(len(names))
            found.append((fold == k, dict(zip(names, np.exp(logs).tolist(), strict=True))))
        return found
