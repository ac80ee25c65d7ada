"""The errors behind the intervals of a line, and how well they hold for a laboratory left out."""

from pathlib import Path

import numpy as np
import pandas as pd

from slugsim._steady.errors import ERRORS, kinds_of_flow
from slugsim._steady.pattern import PATTERNS
from validation import measurements
from validation.conditions import solve
from validation.page import table

_FULL_WEIGHT = 30  # rows; each laboratory with so many of a kind of flow counts the same
_FEWEST_LABORATORIES = 3  # with fewer, the two kinds of layers share their errors


def _ratios(d: pd.DataFrame, column: str) -> pd.DataFrame:
    """Each row's kind of flow, and its measured value over the predicted one."""
    found = solve(p := measurements.points(d))
    kinds = kinds_of_flow(p, np.array([PATTERNS.index(name) for name in found["pattern"]]))
    d = d.assign(kind=kinds, ratio=d.y / found[column])
    return d.assign(weight=1 / d.groupby(["kind", "source"]).y.transform("size").clip(_FULL_WEIGHT))


def _ends(d: pd.DataFrame, kind: int, without: str = "") -> np.ndarray:
    own = d[d.kind == kind]
    own = own if own.source.nunique() >= _FEWEST_LABORATORIES else d[d.kind >= 2]
    own = own[own.source != without]
    return np.quantile(own.ratio, [0.1, 0.9], weights=own.weight, method="inverted_cdf")


def _held(d: pd.DataFrame) -> pd.Series:
    """Whether each row is inside the interval that the other laboratories give."""
    parts = d.groupby(["kind", "source"]).ratio
    return pd.concat([own.between(*_ends(d, *key)) for key, own in parts]).reindex(d.index)


def coverage(folder: Path) -> str:
    """Quintino's gradients are left out, since they are several times off every model tried."""
    holdups = _ratios(measurements.holdups(folder), "mean_holdup")
    gradients = measurements.gradients(folder).query("source != 'Quintino'")
    both = {"holdup": holdups, "gradient": _ratios(gradients, "pressure_gradient")}
    rows = []
    for name, d in both.items():
        d = d.assign(held=100.0 * _held(d))
        for (kind, own), (label, shipped) in zip(d.groupby("kind"), ERRORS.items(), strict=True):
            ends, share = _ends(d, kind), np.average(own.held, weights=own.weight)
            stale = not np.allclose(ends, getattr(shipped, name), atol=0.011)
            text = "{:.2f} to {:.2f}".format(*ends) + " (not as shipped)" * stale
            rows.append(
                (f"{name.title()}: {label}", own.source.nunique(), text, share, own.held.mean())
            )
        share = np.average(d.held, weights=d.weight)
        rows.append((f"**All {name}s**", d.source.nunique(), "", share, d.held.mean()))
    header = "Kind of flow", "Laboratories", "Measured over predicted", "Held, by laboratory [%]"
    return table((*header, "By row [%]"), rows)
