"""One tag of a historian: its compression and its gaps."""

from typing import NamedTuple

import numpy as np

from slugsim._arrays import spans
from slugsim._errors import Notice
from slugsim._jit import Array

# A trend is compressed if at least this share of its steps are long, and they take this share of
# its time. A long step is half as long again as the scan.
_LONG_STEPS, _LONG_TIME, _LONG = 0.03, 0.2, 1.5
_FEW_ROWS = 20  # a tag that seldom moves, such as a setpoint, has no scan to be found
_OUTAGE = 5.0  # times the longest usual step of a compressed trend
_MOST_SAMPLES = 4_000_000


class Tag(NamedTuple):
    """A trend that is linear between its points. A value of NaN marks a gap."""

    name: str
    unit: str
    time: Array
    values: Array
    notices: tuple[Notice, ...] = ()
    scan: float = 0.0  # the step at which a compressed trend is rebuilt; 0 if it is not one

    def noting(self, code: str, message: str) -> "Tag":
        """The tag with one more repair to report."""
        return self._replace(notices=(*self.notices, Notice(code, f"{self.name}: {message}")))

    def present(self) -> tuple[Array, Array]:
        """The times and the values of the points that are not missing."""
        there = ~np.isnan(self.values)
        return self.time[there], self.values[there]

    def gaps(self) -> Array:
        """A row for each gap: the times of the good points on either side of it."""
        runs = spans(np.isnan(self.values))
        return self.time[runs[(runs[:, 0] > 0) & (runs[:, 1] < self.time.size)] - (1, 0)]

    def evenly(self) -> tuple[Array, Array]:
        """The trend at even steps if it was compressed, and otherwise its good points."""
        if not self.scan:
            return self.present()
        span = self.time[-1] - self.time[0]
        step = max(min(self.scan, span / 5000), span / _MOST_SAMPLES)
        time = self.time[0] + step * np.arange(int(span / step + 1e-6) + 1)
        return time, np.interp(time, self.time, self.values)


def duration(seconds: float) -> str:
    """A duration in words."""
    for unit, size in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


def scan_of(steps: Array) -> float:
    """The scan time of a compressed trend, or 0 for one that was logged at even steps."""
    if not steps.size or not (scan := float(np.quantile(steps, 0.02, method="higher"))) > 0:
        return 0.0
    long = steps > _LONG * scan
    usual = np.abs(steps / np.median(steps) - 1) < 0.25
    if usual.mean() > 1 - _LONG_STEPS or steps[~usual].sum() < _LONG_TIME * steps.sum():
        return 0.0
    return scan if long.sum() > 3 or steps.size < _FEW_ROWS else 0.0


def _with_points(tag: Tag, after: Array, time: Array, values: Array | float) -> Tag:
    at = np.flatnonzero(after) + 1
    return tag._replace(
        time=np.insert(tag.time, at, time), values=np.insert(tag.values, at, values)
    )


def _is_held(steps: Array, moves: Array, scan: float) -> bool:
    """Whether a row was written each time that the value moved, and not at each corner.

    Nearly every row then differs from the last, and a long step ends in a move of one scan.
    """
    there = ~np.isnan(moves)
    moves, long = moves[there], steps[there] > _LONG * scan
    if not moves.size or (moves == 0).mean() > 0.1:
        return False
    return moves.size < _FEW_ROWS or moves[long].max(initial=0) <= 1.05 * moves[~long].max(
        initial=0
    )


def restored(tag: Tag) -> Tag:
    """The tag with each stretch that has no rows marked as a gap, or filled if compressed."""
    steps, moves = np.diff(tag.time), np.abs(np.diff(tag.values))
    if not steps.size:
        return tag
    if not (scan := scan_of(steps)):
        lost = steps > 1.75 * (usual := np.median(steps))
        return _with_points(tag, lost, tag.time[:-1][lost] + usual, np.nan)
    held, longest = _is_held(steps, moves, scan), steps.max()
    lost = (steps > _OUTAGE * np.quantile(steps, 0.98)) & (moves > 3 * np.nanmedian(moves))
    how = "Each value was held until the next" if held else "Its rows were joined by straight lines"
    tag = tag._replace(scan=scan).noting(
        "compressed_trend",
        f"it is compressed, with up to {duration(longest)} between rows, which could hide an "
        f"outage. {how}.",
    )
    added, before = lost | held, steps * np.where(lost, 0.5, 1e-6)
    values = np.where(lost, np.nan, tag.values[:-1])
    return _with_points(tag, added, (tag.time[1:] - before)[added], values[added])
