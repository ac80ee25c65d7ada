"""Write tables and figures into the marked places of a page of the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from slugsim.analysis import error_scores

ROOT = Path(__file__).resolve().parent.parent
DOCS, CASES = ROOT / "docs", ROOT / "cases"


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Markdown, with floats to three figures."""

    def cell(value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        return "–" if value != value else f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"

    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(cell, line)) + " |\n" for line in lines)


def aape(predicted: Any, measured: Any) -> float:
    """The mean absolute error in percent. No row may drop out of it unnoticed."""
    scores = error_scores(predicted, measured)
    if scores.count != np.size(measured):
        raise ValueError(f"{np.size(measured) - scores.count} rows have no prediction")
    return scores.aape


def publish(page: str, name: str, text: str) -> None:
    """Print a section, and put it between its markers in the page."""
    print(f"\n## {name}\n\n{text}", flush=True)
    path, marks = DOCS / page, (f"<!-- {name} -->\n", f"<!-- end {name} -->")
    new, count = re.subn(
        f"{marks[0]}.*?{marks[1]}", lambda _: text.join(marks), path.read_text("utf-8"), flags=re.S
    )
    if count != 1:
        raise ValueError(f"{path} has no place for '{name}'")
    path.write_text(new, "utf-8")


def parity(name: str, panels: dict[str, dict[str, tuple[Any, Any]]]) -> str:
    """A figure with a panel for each quantity and a colour for each series. Returns its link."""
    figure = Figure((3.7 * len(panels), 3.7), layout="constrained")
    for ax, (title, series) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for k, (label, (predicted, measured)) in enumerate(series.items()):
            size = 5 if np.size(measured) < 100 else 2
            ax.loglog(
                measured, predicted, "ox"[k % 2], ms=size, alpha=0.7, label=label, zorder=5 - k
            )
        ends = np.array(
            [min(ax.get_xlim()[0], ax.get_ylim()[0]), max(ax.get_xlim()[1], ax.get_ylim()[1])]
        )
        for factor, style in ((1, "-"), (1.2, ":"), (0.8, ":")):
            ax.plot(ends, factor * ends, style, color="grey", lw=0.8)
        ax.set(xlim=ends, ylim=ends, title=title, xlabel="Measured", ylabel="Predicted")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(
                lambda x, _, wide=ends[1] > 60 * ends[0]: (
                    "" if wide or f"{x:e}"[0] not in "235" else f"{x:g}"
                )
            )
        ax.legend(fontsize=8, loc="upper left")
    figure.savefig(DOCS / "figures" / f"{name}.png", dpi=85)
    return f"\n![Predicted against measured; dotted lines are ±20%](figures/{name}.png)\n"
