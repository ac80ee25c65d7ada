"""What a study says: percentiles, the closures' share, sensitivity and the governing run."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._jit import Array
from slugsim._record import build, fields_of
from slugsim._results.study import Outputs, Summary
from slugsim._sizing.layout import SHAPE, Needs
from slugsim._sizing.separator import Shape, shape_of
from slugsim._study.axes import Axis
from slugsim._study.design import Design
from slugsim._warning_codes import ADVICE

_MOST_GROUPS = 24


class Sensitivity(NamedTuple):
    """Sobol indices by key."""

    method: str
    first_order: dict[str, float]
    total_order: dict[str, float]


def _percentiles(values: Array) -> dict[str, float]:
    """Return the P10, P50 and P90 of the values.

    P90 is exceeded by one run in ten. Each is a value that some run has.
    """
    return dict(
        zip(
            ("p10", "p50", "p90"),
            np.percentile(values, [10, 50, 90], method="inverted_cdf"),
            strict=True,
        )
    )


def _explained(values: Array, groups: Array, sampled: bool) -> float:
    """The share of variance between the means of groups, less what chance gives in a sample."""
    _, index, counts = np.unique(groups, return_inverse=True, return_counts=True)
    means = np.bincount(index, values) / counts
    share = counts @ (means - values.mean()) ** 2 / (values.size * values.var())
    chance = (counts.size - 1) / (values.size - 1) * sampled
    return max(float((share - chance) / (1 - chance)), 0.0) if chance < 1 else np.nan


def sobol_indices(values: Array, count: int) -> tuple[Array, Array]:
    """First-order and total indices from the results of a Saltelli design, in its order."""
    from scipy.stats import sobol_indices as estimate

    blocks = values.reshape(-1, 1, count) - values.mean()
    width = len(blocks) - 2
    if width == 1:
        return np.ones(1), np.ones(1)
    found = estimate(func={"f_A": blocks[0], "f_B": blocks[1], "f_AB": blocks[2:]}, n=count)
    return found.first_order, found.total_order


def _bins(axis: Axis, ok: Any) -> Array:
    numbers = np.nan_to_num(axis.numbers[ok])
    count = max(int(numbers.size**0.5), 2)
    if np.unique(numbers).size <= count:
        return numbers
    return np.argsort(np.argsort(numbers)) * count // numbers.size


def _sensitivity(design: Design, values: Array, ok: Any) -> Sensitivity | None:
    if design.method == "table" or not design.axes or not np.ptp(values[ok]) > 0:
        return None
    first: Any
    total: Any = np.full(len(design.axes), np.nan)
    if design.base_samples and ok.all():
        method, (first, total) = "saltelli", sobol_indices(values, design.base_samples)
    elif design.shape and ok.all():
        method, grid = "grid", values.reshape(design.shape)
        first = [_explained(values, axis.numbers, False) for axis in design.axes]
        total = [grid.var(axis=k).mean() / grid.var() for k in range(grid.ndim)]
    else:
        method, first = (
            "binned",
            [_explained(values[ok], _bins(axis, ok), True) for axis in design.axes],
        )
    keys = [axis.key for axis in design.axes]
    return Sensitivity(method, *(dict(zip(keys, order, strict=True)) for order in (first, total)))


def run_notices(table: Mapping[str, Array], known_notices: list[Notice]) -> list[Notice]:
    """Warn of how many runs failed, and how many have each warning not in `known_notices`."""
    failed, runs, notices = np.flatnonzero(table["status"] != "ok"), table["status"].size, []
    if failed.size:
        message = (
            f"{failed.size} of {runs} runs failed and have no vessel, which may bias what the rest "
            f"say. The first, run {failed[0]}: {table['reason'][failed[0]]}"
        )
        notices.append(Notice("runs_failed", message))
    counts, first = Counter[str](), dict[str, int]()
    for text, count in Counter(texts := table["warnings"].tolist()).items():
        counts.update(dict.fromkeys(text.split(), count))
        first = dict.fromkeys(text.split(), texts.index(text)) | first
    for code in sorted(set(counts) - {notice.code for notice in known_notices}):
        affects = f" It bears on: {ADVICE[code].affects.lower()}." if code in ADVICE else ""
        message = (
            f"{counts[code]} of {runs} runs have this warning; the first is run {first[code]}."
            f"{affects} Run that one alone for the details."
        )
        notices.append(Notice(code, message))
    return notices


def _spread(design: Design, values: Array, ok: Any) -> Mapping[str, object]:
    """Return the fields of `Spread` for one output."""
    drawn = ok & (np.arange(design.runs) < (2 * design.base_samples or design.runs))
    drawn = drawn if drawn.any() else ok
    chosen = [a.column()[drawn] for a in design.axes if a.key.startswith("closures.") and a.choices]
    groups = np.array([", ".join(names) for names in zip(*chosen, strict=True)])
    sample, share = values[drawn], None
    if chosen:
        share = _explained(sample, groups, not design.shape) if np.ptp(sample) else 0.0
    return {
        **_percentiles(sample),
        "max": values[ok].max(),
        "closure_share": share,
        "by_closure": {
            g: _percentiles(sample[groups == g]) for g in np.unique(groups)[:_MOST_GROUPS]
        },
        "sensitivity": _sensitivity(design, values, ok),
    }


def _common_vessel(needs: Array) -> Shape | None:
    """Lay out one vessel for the largest of each need, or return None if none serves every run."""
    if not needs.size or np.ptp(needs[:, :SHAPE], axis=0).any():
        return None
    try:
        return shape_of(Needs(*needs.max(axis=0).tolist()))
    except InputError:  # Each run fits the diameter that was given, but not all the runs at once.
        return None


def summarise(design: Design, table: dict[str, Array], needs: Array) -> Summary:
    """The study's answers. Runs that failed are left out of them."""
    ok, governing, outputs = table["status"] == "ok", None, Outputs({})
    if ok.any():
        sizes = [np.where(ok, table[name], -np.inf) for name in ("surge_volume", "vessel_volume")]
        governing = int(np.lexsort(sizes)[-1])
        outputs = build(Outputs, **{n: _spread(design, table[n], ok) for n in fields_of(Outputs)})
    return build(
        Summary,
        design,
        model="tracking" if design.tracked else "steady",
        failed=int((~ok).sum()),
        inputs=[a.key for a in design.axes],
        grid_shape=list(design.shape),
        governing_run=governing,
        outputs=outputs,
        common_vessel=_common_vessel(needs[ok]),
    )
