"""Counting slugs as holdup crosses a threshold."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._jit import Array, inline, kernel
from slugsim._units import QuantityLike
from slugsim.analysis._distribution import Distribution, holdup_distribution
from slugsim.analysis._signal import (
    MIN_SLUGS,
    NO_INTERVAL,
    Interval,
    as_positive,
    as_signal,
    denoised,
    present,
    smoothing,
)

USUAL_THRESHOLD = 0.7  # Nydal (1991)


@dataclass(frozen=True)
class SlugCount:
    """Slugs found by threshold. Times are seconds from the first sample.

    A tail is NaN where the record ends or breaks inside the slug. `frequency` is NaN for fewer
    than five slugs. `thresholds` and `counts` show how the count depends on the threshold.
    """

    count: int
    frequency: float
    frequency_interval: Interval
    threshold: float
    front_times: Array = field(repr=False)
    tail_times: Array = field(repr=False)
    gaps: Array = field(repr=False)  # from each tail to the next front; NaN across a break
    thresholds: Array = field(repr=False)
    counts: Array = field(repr=False)


@inline
def _start_of_fall(holdup: Array, crossed: float, body: float) -> float:
    """The sample at which a slug's holdup starts to fall.

    The search goes back from a falling crossing to where holdup left the level `body`, or stopped
    rising.
    """
    i = int(crossed)
    if holdup[i] >= body:  # a sharp edge, which the crossing times best
        return crossed
    while i > 0 and holdup[i] < holdup[i - 1] < body:
        i -= 1
    return float(i)


@kernel
def _crossings(holdup: Array, threshold: float, band: float, body: float) -> Array:
    """Find the slugs, as rows of front, tail and the gap that follows, in samples.

    The state flips only beyond the band, and is timed where the threshold was last crossed.
    """
    rows = np.full((256, 3), np.nan)
    count, state, crossed, unbroken = 0, 0, 0.0, False
    for i in range(holdup.size):
        value = holdup[i]
        if np.isnan(value):
            state, unbroken = 0, False
        elif state == 0:  # a slug that is already passing has no front and is not counted
            state = 1 if value > threshold else -1
        else:
            if (holdup[i - 1] > threshold) != (value > threshold):
                crossed = i - (value - threshold) / (value - holdup[i - 1])
            if state < 0 and value > threshold + band:
                if count == rows.shape[0]:
                    rows = np.concatenate((rows, np.full(rows.shape, np.nan)))
                if unbroken:
                    rows[count - 1, 2] = crossed - rows[count - 1, 1]
                rows[count, 0], state, count, unbroken = crossed, 1, count + 1, True
            elif state > 0 and value < threshold - band:
                state = -1
                if unbroken:
                    rows[count - 1, 1] = max(
                        _start_of_fall(holdup, crossed, body), rows[count - 1, 0]
                    )
    return rows[:count]


def choose_threshold(modes: Distribution) -> tuple[float, float]:
    """The threshold and the hysteresis for counting slugs.

    The threshold is 0.7, or the nearest level that lies well between the two modes.
    """
    gap = modes.slug_holdup - modes.film_holdup
    if np.isnan(gap):
        return USUAL_THRESHOLD, 0.05
    return float(
        np.clip(USUAL_THRESHOLD, *(modes.film_holdup + gap * np.array([0.55, 0.75])))
    ), 0.12 * gap


def count_slugs(
    holdup: Any,
    rate: QuantityLike | float,
    threshold: float | None = None,
    hysteresis: float | None = None,
) -> SlugCount:
    """Count the slugs in a holdup trace sampled at `rate` (Hz). NaN marks a break in the record.

    Holdup must pass the threshold by `hysteresis` for a slug to start or end. The defaults follow
    the trace's two modes. A noisy trace is smoothed first. Unless a threshold is given, a tail is
    timed where holdup starts to fall from the slug's level.
    """
    holdup = as_signal(holdup, "holdup")
    return count_with(
        holdup,
        as_positive(rate, "frequency", "rate"),
        holdup_distribution(holdup),
        threshold,
        hysteresis,
    )


def count_with(
    holdup: Array,
    rate: float,
    modes: Distribution,
    threshold: float | None,
    hysteresis: float | None = None,
) -> SlugCount:
    """Count slugs as `count_slugs` does, with a holdup distribution that is already known."""
    if threshold is not None and not 0 < threshold < 1:
        raise InputError(f"threshold: {threshold} is not a holdup. Give a value between 0 and 1.")
    usual, band = choose_threshold(modes)
    band = max(band, min(1.5 * smoothing(holdup)[1], 0.15))
    level, band = threshold or usual, band if hysteresis is None else hysteresis
    smooth = denoised(holdup)
    # A film drains slowly through the threshold, so the nose is ahead of that crossing.
    body = 0.0 if threshold else float(np.nan_to_num(modes.slug_holdup - band))
    fronts, tails, gaps = (_crossings(smooth, float(level), float(band), body) / rate).T
    frequency, interval = np.nan, NO_INTERVAL
    if fronts.size >= MIN_SLUGS:
        frequency = fronts.size * rate / np.count_nonzero(~np.isnan(holdup))
        periods = present(tails - fronts + gaps)
        scatter = periods.std() / periods.mean() if periods.size > 2 else 1.0
        share = np.hypot(1.96 * scatter / np.sqrt(fronts.size), 1 / fronts.size)
        interval = (frequency * max(1 - share, 0.0), frequency * (1 + share))
    levels = np.linspace(0.3, 0.95, 14)
    counts = np.array([len(_crossings(smooth, trial, float(band), 0.0)) for trial in levels])
    return SlugCount(fronts.size, frequency, interval, level, fronts, tails, gaps, levels, counts)
