"""Episodes of slugging: in real wells' records, and in synthetic ones that are calm or not."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import find_peaks, lfilter

import slugsim
from slugsim.analysis._episodes import find_episodes
from validation.page import table

RECORDS = ("3w_severe_slugging", "3w_irregular_1", "3w_irregular_2")


def _filtered(random: np.random.Generator, size: int, samples: float, order: int) -> np.ndarray:
    """Noise with a standard deviation of 1, through first-order lags of so many samples."""
    noise, kept = random.normal(size=size), np.exp(-1 / samples)
    for _ in range(order):
        noise = lfilter([1 - kept], [1, -kept], noise)
    return noise / noise.std()


def calm(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """5 to 100 h of a pressure in bar. It drifts, wanders, follows the day, and takes steps."""
    r = np.random.default_rng(seed)
    step, level = r.choice([1.0, 10.0, 60.0]), r.uniform(10, 200)
    time = np.arange(0, min(3600 * np.exp(r.uniform(np.log(5), np.log(100))), 4e4 * step), step)
    share = r.normal(0, 0.05) * time / time[-1]
    share += r.uniform(0, 0.02) * np.sin(2 * np.pi * time / 86400 + r.uniform(0, 7))
    share += r.uniform(0, 0.03) * r.normal(size=time.size).cumsum() / time.size**0.5
    share += r.uniform(0, 0.004) * _filtered(r, time.size, r.uniform(2, 200), r.integers(1, 3))
    for start in r.uniform(0, time[-1], r.integers(1, 9)):
        lag = r.choice([1e-3, 60, 600])
        share += r.normal(0, 0.06) * -np.expm1(-np.maximum(time - start, 0) / lag)
    return time, level * (1 + share + r.uniform(0, 0.003) * r.normal(size=time.size))


def slugging(seed: int) -> tuple[np.ndarray, np.ndarray, tuple[float, float, float, float]]:
    """A calm record with 3 to 12 uneven cycles in it, and their start, end, period and swing."""
    (time, values), r = calm(seed), np.random.default_rng([seed, 1])
    count, swing = r.integers(3, 13), r.uniform(0.1, 0.4) * values.mean()
    periods = min(time[-1] / count * r.uniform(0.3, 0.9), 9000) * r.lognormal(0, 0.08, count)
    troughs = r.uniform(0, max(time[-1] - periods.sum(), 0)) + np.r_[0, periods.cumsum()]
    peaks, heights = troughs[:-1] + r.uniform(0.5, 0.85) * periods, r.lognormal(0, 0.1, count)
    order = np.argsort(corners := np.r_[troughs, peaks])
    shape = np.interp(time, corners[order], np.r_[0 * troughs, heights][order])
    truth = troughs[0], troughs[-1], np.median(periods), swing * np.median(heights)
    return time, values + swing * shape, truth


def synthetic(count: int = 200, first: int = 10_000) -> str:
    """These seeds had no part in choosing the method's constants."""
    seeds, errors = range(first, first + count), []
    alarms = [bool(find_episodes(*calm(seed))) for seed in seeds]
    for time, values, (start, end, *truth) in map(slugging, seeds):
        found = [e for e in find_episodes(time, values) if e.start < 0.5 * (start + end) < e.end]
        errors += [np.abs(np.divide(own[2:4], truth) - 1) for own in found]
    period, swing = np.quantile(errors, 0.9, axis=0)
    rows = [
        ("Calm, with an episode: of the first 50; of all", f"{sum(alarms[:50])}; {sum(alarms)}"),
        ("Slugging, with its episode found", str(len(errors))),
        ("The error of period and of swing in nine of ten", f"under {period:.0%} and {swing:.0%}"),
    ]
    return table((f"Of {count} records of each kind", "Result"), rows)


def real(data: Path) -> str:
    """The pressure at the tree in Petrobras's records, against the spacing of its troughs."""
    rows = []
    for name in RECORDS:
        frame = pd.read_csv(data / f"{name}.csv", parse_dates=["timestamp"]).dropna(subset="P-TPT")
        pressure, time = (
            frame["P-TPT"],
            (frame.timestamp - frame.timestamp.iloc[0]).dt.total_seconds(),
        )
        troughs = find_peaks(-pressure, prominence=0.3 * np.ptp(pressure))[0]
        spacing = np.median(np.diff(time.iloc[troughs]))
        own = slugsim.analyze(data / f"{name}.csv", columns=["P-TPT"]).channels["P-TPT"]
        period = own.period.m
        rows.append((f"`{name}`", period, spacing, f"{period / spacing - 1:+.1%}", own.swing / 1e5))
    return table(("Record", "Period, s", "Between troughs, s", "Difference", "Swing, bar"), rows)
