"""The power spectrum, and how clear its peak is."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from slugsim._arrays import detrended, dot
from slugsim._cycles import period_of
from slugsim._jit import Array
from slugsim._units import QuantityLike
from slugsim.analysis._signal import (
    NO_INTERVAL,
    Interval,
    as_positive,
    as_signal,
    is_flat,
    present,
    vertex,
)

_CLEAR, _BROAD = 5.0, 1.5  # the peak over the floor beside it
_FEWEST_CYCLES = 4


@dataclass(frozen=True)
class Spectrum:
    """A power spectrum by Welch's method.

    `verdict` is "clear", "broad" or "none"; with "none" the peak is NaN.

    `contrast` is the peak's power over the floor on its higher side, and `peak_interval` the band
    in which power is above half the peak's.
    """

    frequency: Array = field(repr=False)
    power: Array = field(repr=False)
    verdict: str = "none"
    peak_frequency: float = np.nan
    peak_interval: Interval = NO_INTERVAL
    contrast: float = np.nan


def _welch(signal: Array, rate: float, width: int) -> tuple[Array, Array, int]:
    """Welch's power spectrum, with Hann windows that overlap by half.

    It is written here because scipy.signal would take longer to import than a run.
    """
    width = scipy.fft.prev_fast_len(int(max(width, 16)), real=True)
    segments = sliding_window_view(signal, width)[:: width // 2]
    window, power = np.hanning(width + 1)[:-1], np.zeros(width // 2 + 1)
    for block in np.array_split(segments, min(len(segments), 1 + segments.size // 2_000_000)):
        power += (np.abs(scipy.fft.rfft(detrended(block) * window)) ** 2).sum(axis=0)
    return (
        scipy.fft.rfftfreq(width, 1 / rate),
        2 * power / (len(segments) * rate * dot(window, window)),
        len(segments),
    )


def _repeat(values: Array, rate: float) -> float:
    """The time after which the signal is like itself again, or NaN."""
    block = 1 + values.size // 20_000
    means = values[: values.size // block * block].reshape(-1, block).mean(axis=1)
    return period_of(means, 0.0) * block / rate


def cycle_of(values: Array, rate: float, found: Spectrum) -> tuple[float, float]:
    """The period of a signal that cycles, and its median swing within one. NaN if it does not."""
    period = math.nan if is_flat(values) else _repeat(values, rate)
    period = period if period > 0 else 1 / found.peak_frequency
    if not period > 0:
        return math.nan, math.nan
    width = min(max(round(period * rate), 2), values.size)
    cycles = values[: values.size // width * width].reshape(-1, width)
    return period, float(np.median(np.ptp(cycles, axis=1)))


def spectrum(signal: Any, rate: QuantityLike | float) -> Spectrum:
    """The power spectral density of any signal sampled at `rate` (Hz), and its peak.

    A first pass finds where the variance lies, and sets the segment length of the second.
    """
    values, rate = present(as_signal(signal)), as_positive(rate, "frequency", "rate")
    frequency, power, _ = _welch(values, rate, values.size // 2)
    if is_flat(values):
        return Spectrum(frequency, power)
    octaves = 2 ** np.arange(1, np.log2(power.size - 1), 0.5)
    bands = [power[int(low) : int(1.42 * low) + 1].mean() * low**0.5 for low in octaves]
    scale = frequency[int(octaves[np.argmax(bands)])]
    frequency, power, segments = _welch(values, rate, min(int(12 * rate / scale), values.size // 2))
    top = 2 + int(np.argmax(power[2:-1]))
    below, above = (
        power[1 : max(2 * top // 3, 2)],
        power[min(3 * top // 2 + 1, power.size - 1) : 3 * top],
    )
    contrast = float(power[top] / max(np.median(below), np.median(above), 1e-300))
    chance = 1 + 5 / np.sqrt(segments) + 10 / segments  # what noise alone can reach
    peak = (top + vertex(*np.log(power[top - 1 : top + 2] + 1e-300))) * frequency[1]
    if contrast > 3 and power[top - 1 : top + 2].sum() > 0.6 * power.sum():
        chance = 0.0  # a few long cycles that hold most of the variance
    if contrast < max(_BROAD, chance) or peak * values.size / rate < _FEWEST_CYCLES:
        # A short record has too few segments to tell a peak from chance, but it repeats itself.
        peak = 1 / _repeat(values, rate)
        if not (peak * values.size / rate >= _FEWEST_CYCLES and peak < rate / 4):
            return Spectrum(frequency, power, contrast=contrast)
        band = (max(peak - frequency[1], 0.0), peak + frequency[1])
        return Spectrum(frequency, power, "broad", peak, band, contrast)
    weak = np.flatnonzero(np.r_[True, power[1:-1] < 0.5 * power[top], True])
    band = (
        (weak[weak < top].max() + 0.5) * frequency[1],
        (weak[weak > top].min() - 0.5) * frequency[1],
    )
    verdict = "clear" if contrast >= _CLEAR else "broad"
    return Spectrum(frequency, power, verdict, float(peak), band, contrast)
