"""Statistics over a set of runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim.analysis._signal import NO_INTERVAL, Interval, around


@dataclass(frozen=True)
class Scores:
    """Okezue's scores, in percent: mean error, mean absolute error and standard deviation."""

    ape: float
    aape: float
    standard_deviation: float
    ape_interval: Interval
    count: int


@dataclass(frozen=True)
class Maximum:
    """Where β1 peaks against Froude number. NaN unless the runs show a peak inside their range."""

    froude: float = np.nan
    beta_1: float = np.nan
    froude_interval: Interval = NO_INTERVAL


def _pairs(first: Any, second: Any) -> tuple[Array, Array]:
    if hasattr(first, "m_as") and hasattr(second, "units"):
        first, second = first.m_as(second.units), second.magnitude
    a, b = np.ravel(np.asarray(first, dtype=float)), np.ravel(np.asarray(second, dtype=float))
    if a.size != b.size:
        raise InputError(f"The arrays have {a.size} and {b.size} values. Give two of one length.")
    both = np.isfinite(a) & np.isfinite(b)
    return a[both], b[both]


def error_scores(predicted: Any, measured: Any) -> Scores:
    """Relative errors of predictions. `count` leaves out pairs with a NaN or a measured zero."""
    ours, theirs = _pairs(predicted, measured)
    errors = 100 * (ours[theirs != 0] / theirs[theirs != 0] - 1)
    if not errors.size:
        return Scores(np.nan, np.nan, np.nan, NO_INTERVAL, 0)
    mean, scatter = float(errors.mean()), float(errors.std(ddof=1)) if errors.size > 1 else np.nan
    return Scores(mean, float(np.abs(errors).mean()), scatter, around(mean, errors), errors.size)


def locate_beta_maximum(froude: Any, beta_1: Any) -> Maximum:
    """The Froude number at which β1 peaks, which Paglianti takes as the EDB to slug transition.

    A parabola is fitted to the runs around the highest. A peak counts if at least 95% of
    resampled fits also bend down and peak among those runs.
    """
    x, y = _pairs(froude, beta_1)
    if np.unique(x).size < 5:
        raise InputError("Give runs at five or more Froude numbers.")
    near = np.argsort(np.abs(x - x[np.argmax(y)]), kind="stable")[: max(5, 2 * x.size // 3)]
    x, y = x[near], y[near]
    if np.unique(x).size < 3:
        return Maximum()
    fit = np.polyfit(x, y, 2)
    scatter = np.sqrt(np.sum((y - np.polyval(fit, x)) ** 2) / (x.size - 3))
    noise = scatter * np.random.default_rng(0).standard_t(x.size - 3, (x.size, 1000))
    bend, slope, _ = np.polyfit(x, np.polyval(fit, x)[:, None] + noise, 2)
    tops = -slope[bend < 0] / (2 * bend[bend < 0])
    tops = tops[(tops > x.min()) & (tops < x.max())]
    if tops.size < 950:
        return Maximum()
    top, (low, high) = -fit[1] / (2 * fit[0]), np.percentile(tops, [2.5, 97.5])
    return Maximum(float(top), float(np.polyval(fit, top)), (float(low), float(high)))
