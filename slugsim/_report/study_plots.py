"""Plots of a study. Each takes a study, the name of an output and optional axes."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps

from slugsim._errors import InputError, suggest
from slugsim._record import kind_of, stored
from slugsim._report.blocks import words
from slugsim._report.display import Display, figures
from slugsim._report.style import BLUE, GREY, ORANGE, RED, axes_or_new, finish, literal
from slugsim._results.contents import StudyContents

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_POINTS, _MOST_LINES = 3000, 7


def varied(study: StudyContents, numeric: bool = False) -> list[str]:
    """The inputs that take more than one value, those with the most values first."""
    table = stored(study.table)
    keys = [k for k in study.summary.inputs if not (numeric and table[k].dtype == object)]
    counts = {key: len(set(table[key][:100_000].tolist())) for key in keys}
    return sorted(
        (k for k in keys if counts[k] > 1), key=lambda k: (table[k].dtype == object, -counts[k])
    )


def _column(study: StudyContents, name: str, show: Display) -> tuple[Any, str]:
    """Return a study's column in the display's units, and its label."""
    if name not in study.table:
        raise InputError(f"The study has no column '{name}'. {suggest(name, study.table)}")
    values, kind = stored(study.table)[name], kind_of(study.table, name)
    text = name if name in study.summary.inputs else words(name)
    if values.dtype == object:
        return np.array([literal(str(value)) for value in values]), text
    return show.convert(kind, values), show.label(text, kind)


def _median_by(groups: Any, values: Any) -> tuple[Any, Any]:
    """Each distinct group, and the median of its known values."""
    levels, index = np.unique(groups, return_inverse=True)
    order = np.lexsort((values, index))  # NaN sorts last in each group
    starts, known = (
        np.searchsorted(index[order], np.arange(levels.size)),
        np.bincount(index, np.isfinite(values)).astype(int),
    )
    return levels, 0.5 * (
        values[order][starts + np.maximum(known - 1, 0) // 2] + values[order][starts + known // 2]
    )


def study_lines(
    study: StudyContents,
    output: str = "surge_volume",
    ax: "Axes | None" = None,
    *,
    x: str | None = None,
    units: str = "si",
) -> "Axes":
    """An output against one input. A grid gets a line for each value of a second input, at the
    median over any others. Samples are dots."""
    ax, show, keys = axes_or_new(ax), Display(units), varied(study)
    x = x or (keys[0] if keys else "run")
    (across, x_label), (values, y_label) = _column(study, x, show), _column(study, output, show)
    others = [key for key in keys if key != x] if study.summary.grid_shape else []
    if others:
        second, name = _column(study, others[0], show)
        levels = np.unique(second)
        levels = levels[np.unique(np.linspace(0, levels.size - 1, _MOST_LINES).round().astype(int))]
        for level, colour in zip(
            levels, colormaps["viridis"](np.linspace(0, 0.85, levels.size)), strict=True
        ):
            here = second == level
            ax.plot(
                *_median_by(across[here], values[here]),
                ".-",
                color=colour,
                lw=1.1,
                ms=3,
                label=figures(level.item()),
            )
        low, high = ax.get_ylim()
        ax.set_ylim(low, high + 0.4 * (high - low))  # room for the legend
        ax.legend(
            title=literal(name),
            fontsize=7,
            title_fontsize=7,
            loc="upper center",
            ncols=4,
            frameon=False,
        )
    elif study.summary.method in ("grid", "table"):
        order = np.argsort(across, kind="stable")
        once = np.unique(across).size == across.size
        ax.plot(across[order], values[order], "o-" if once else "o", color=BLUE, ms=3)
    else:
        ax.plot(
            across[:_MOST_POINTS],
            values[:_MOST_POINTS],
            ".",
            color=BLUE,
            ms=2.5,
            alpha=0.5,
            rasterized=True,
        )
    return finish(
        ax, words(output) + ", median over other inputs" * (len(others) > 1), x_label, y_label
    )


def study_map(
    study: StudyContents,
    output: str = "surge_volume",
    ax: "Axes | None" = None,
    *,
    x: str | None = None,
    y: str | None = None,
    units: str = "si",
) -> "Axes":
    """An output over two inputs.

    A red line bounds slug flow, and hatching marks runs without it.
    """
    ax, show = axes_or_new(ax), Display(units)
    keys = [key for key in (x, y) if key] + [
        key for key in varied(study, True) if key not in (x, y)
    ]
    if len(keys) < 2:
        raise InputError("A map needs two numeric inputs that vary.")
    (across, x_label), (up, y_label), (values, label) = (
        _column(study, name, show) for name in (*keys[:2], output)
    )
    slugging, sampled = study.table.slug_flow, not study.summary.grid_shape
    edges, places = [], []
    for side in (across, up):  # a cell for each level of a grid, or for each bin of samples
        levels = np.unique(side[np.isfinite(side)])
        if sampled or levels.size > 200:
            levels = np.linspace(levels[0], levels[-1], int(np.clip(side.size**0.5 / 2.5, 3, 30)))
        edges.append(levels)
        places.append(np.searchsorted(0.5 * (levels[1:] + levels[:-1]), side))
    shape, grids = (edges[1].size, edges[0].size), []
    for column in (values, slugging):
        cells, medians = _median_by(places[1] * shape[1] + places[0], column)
        grids.append(np.full(shape, np.nan))
        grids[-1].flat[cells] = medians
    mesh = ax.pcolormesh(*edges, grids[0], cmap="YlGnBu", shading="nearest", rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.02, fraction=0.14, aspect=14, anchor=(0, 0.5))
    bar.ax.tick_params(labelsize=8)
    title = label
    with suppress(ValueError):
        if np.any(grids[1] > 0.5) and np.any(grids[1] < 0.5):
            ax.contour(*edges, grids[1], [0.5], colors=RED, linewidths=1.5)
            ax.contourf(*edges, grids[1], [-0.5, 0.5], colors="none", hatches=["//"])
            title += "; hatched: no slugs"
        else:
            title += "; all slug flow" if np.any(grids[1] > 0.5) else "; no slug flow"
    return finish(ax, title, x_label, y_label)


def study_sensitivity(
    study: StudyContents, output: str = "surge_volume", ax: "Axes | None" = None
) -> "Axes":
    """The share of an output's variance due to each input, alone and with its interactions."""
    ax, found = axes_or_new(ax), study.summary.outputs[output].sensitivity
    if found is None:
        raise InputError(f"{output} has no sensitivity: it does not vary, or the study is a table.")
    keys = sorted(found.first_order, key=lambda key: found.first_order[key] or 0)
    first, total = (
        np.array([found[order][key] for key in keys], float)
        for order in ("first_order", "total_order")
    )
    rows = np.arange(len(keys))
    if np.isfinite(total).all():
        ax.barh(rows, total, 0.7, color=ORANGE, alpha=0.6, label="with interactions")
    ax.barh(rows, np.nan_to_num(first), 0.4, color=BLUE, label="alone")
    ax.set_yticks(rows, [literal(key) for key in keys])
    ax.set_xlim(0, 1.05)
    return finish(ax, f"Sensitivity of {words(output).lower()}", "Sobol index", "", "lower right")


def study_distribution(
    study: StudyContents,
    output: str = "surge_volume",
    ax: "Axes | None" = None,
    *,
    units: str = "si",
) -> "Axes":
    """The share of runs below each value of an output."""
    ax = axes_or_new(ax)
    values, label = _column(study, output, Display(units))
    shares = np.linspace(0, 1, 201)
    if np.isfinite(values).any():
        ax.plot(np.nanquantile(values, shares, method="inverted_cdf"), 100 * shares, color=BLUE)
    for level in (10, 50, 90):
        ax.axhline(level, color=GREY, lw=0.6, ls="--")
    return finish(ax, f"Distribution of {words(output).lower()}", label, "Runs at or below [%]")
