"""What a plant's historian keeps of a signal: it scans, compresses, and sometimes loses it."""

from typing import NamedTuple

import numpy as np

from slugsim._jit import Array

FLAGGED, TIMED_OUT = 1, 2  # the two ways in which a row is bad


class Historian(NamedTuple):
    """`noise` and `compression` are shares of an instrument's span."""

    scan: float = 10.0
    noise: float = 0.0005
    compression: float = 0.001
    longest_step: float = 1800.0
    dropouts: float = 0.01  # the share of the time
    dropout_duration: float = 300.0


class Logged(NamedTuple):
    """The scans that have a row, with their values and their faults, which are 0 for none."""

    scans: Array
    values: Array
    faults: Array


def swinging_door(values: Array, deviation: float, longest: int) -> list[int]:
    """The scans that Bristol's (1990) method keeps. Lines through them err by `deviation`."""
    points, kept, low, high = values.tolist(), [0], -np.inf, np.inf
    for k in range(1, len(points)):
        slope = (points[k] - points[kept[-1]]) / (k - kept[-1])
        if not low <= slope <= high or k - kept[-1] > longest:
            kept.append(k - 1)
            low, high, slope = -np.inf, np.inf, points[k] - points[k - 1]
        reach = deviation / (k - kept[-1])
        low, high = max(low, slope - reach), min(high, slope + reach)
    return [*kept, len(points) - 1] if len(points) > 1 else kept


def log(own: Historian, scans: Array, span: float, random: np.random.Generator) -> Logged:
    """The rows of a signal with these true values at its scans. Each dropout leaves one bad row."""
    values = scans + own.noise * span * random.standard_normal(scans.size)
    faults, width = np.zeros(scans.size, int), max(round(own.dropout_duration / own.scan), 1)
    for start in random.integers(1, scans.size, random.poisson(own.dropouts * scans.size / width)):
        faults[start : start + width] = random.choice([FLAGGED, TIMED_OUT])
    rows, longest = [], max(int(own.longest_step / own.scan), 1)
    for part in np.split(np.arange(scans.size), np.flatnonzero(np.diff(faults)) + 1):
        if faults[part[0]] or not own.compression:
            rows.append(part[:1] if own.compression else part)
        else:
            rows.append(part[swinging_door(values[part], own.compression * span, longest)])
    kept = np.concatenate(rows)
    return Logged(kept, np.where(faults[kept] > 0, np.nan, values[kept]), faults[kept])
