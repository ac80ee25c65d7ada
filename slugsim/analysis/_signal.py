"""Checks and small tools that the analysis methods share."""

from typing import Any

import numpy as np
import scipy

from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim._units import positive_si, to_si

Interval = tuple[float, float]  # 95% unless stated
NO_INTERVAL = (np.nan, np.nan)
MIN_SAMPLES = 32
MIN_SLUGS = 5


def as_signal(values: Any, name: str = "signal") -> Array:
    """Check a signal, and return it as one-dimensional floats, with NaN for missing samples."""
    try:
        signal = np.asarray(getattr(values, "magnitude", values), dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: give an array of numbers.") from None
    if signal.ndim != 1:
        raise InputError(f"{name}: give a one-dimensional array, not one of shape {signal.shape}.")
    finite = np.isfinite(signal)
    if finite.sum() < MIN_SAMPLES:
        raise InputError(
            f"{name}: {finite.sum()} samples are too little to go on; give {MIN_SAMPLES}."
        )
    return signal if finite.all() else np.where(finite, signal, np.nan)


def as_positive(value: Any, kind: str, name: str) -> float:
    """A plain SI number, text or a pint quantity, as an SI number above zero."""
    if not isinstance(value, int | float | np.number):
        return positive_si(value, kind, name)
    if not 0 < value < np.inf:
        raise InputError(f"{name}: give one value above zero.")
    return float(value)


def as_inclination(value: Any) -> float:
    """A pipe's slope in radians, or NaN if it is not given."""
    angle = np.nan if value is None else float(to_si(value, "angle", "inclination"))
    if abs(angle) > np.pi / 2 + 1e-9:
        raise InputError("inclination: give an angle from -90 to 90 deg, upward positive.")
    return angle


def present(signal: Array) -> Array:
    """The samples that are there, joined up."""
    missing = np.isnan(signal)
    return signal[~missing] if missing.any() else signal


def is_flat(signal: Array) -> bool:
    """Whether the signal varies by no more than rounding."""
    return bool(np.ptp(signal) <= 1e-12 * max(abs(signal[0]), 1e-300))


def noise_level(signal: Array) -> float:
    """The standard deviation of white noise, from differences, which slug edges barely touch."""
    return float(np.median(np.abs(np.diff(present(signal)[:200_000], 2)))) / (0.6745 * 6**0.5)


def smoothing(signal: Array) -> tuple[int, float]:
    """The width of a moving mean, and the noise that it leaves.

    It is long enough to bring white noise down to 0.025, unless that would blur the slugs: it
    stops at the lag over which the signal under the noise loses half its correlation.
    """
    noise, start = noise_level(signal), present(signal)[:200_000]
    width = min(int((noise / 0.025) ** 2), start.size // 30) | 1
    if width > 3 and (variance := start.var() - noise**2) > max(0.05, 0.2 * noise) ** 2:
        for lag in np.unique(np.geomspace(2, width, 12).astype(int)):
            if 0.5 * np.mean((start[lag:] - start[:-lag]) ** 2) - noise**2 > 0.5 * variance:
                width = int(lag) | 1
                break
    return width, noise / width**0.5


def denoised(signal: Array) -> Array:
    """The signal smoothed by a moving mean, of the width that `smoothing` chooses."""
    width = smoothing(signal)[0]
    if width == 1:
        return signal
    there = ~np.isnan(signal)
    weight = scipy.ndimage.uniform_filter1d(there.astype(float), width)
    return np.where(
        there,
        scipy.ndimage.uniform_filter1d(np.nan_to_num(signal), width) / np.maximum(weight, 1e-9),
        np.nan,
    )


def around(value: float, samples: Any) -> Interval:
    """An interval about an estimate, from the scatter of the samples whose mean it is."""
    samples = present(np.asarray(samples, dtype=float))
    if samples.size < 3:
        return NO_INTERVAL
    half = float(
        scipy.special.stdtrit(samples.size - 1, 0.975) * samples.std(ddof=1) / np.sqrt(samples.size)
    )
    return float(value - half), float(value + half)


def vertex(before: float, at: float, after: float) -> float:
    """The offset of the top of a parabola through three even points."""
    bend = before - 2 * at + after
    return float(np.clip(0.5 * (before - after) / bend, -0.5, 0.5)) if bend < 0 else 0.0
