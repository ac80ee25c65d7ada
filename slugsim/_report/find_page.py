"""The answer, the runs and the picture of a search along one key."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from slugsim._record import kind_of, stored
from slugsim._report.blocks import Block, columns_block, with_values, words
from slugsim._report.display import Display
from slugsim._report.inputs import inputs
from slugsim._report.pages import Part, picture, write_page
from slugsim._report.style import GREEN, GREY, RED, finish
from slugsim._results.contents import FindingContents

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _named(found: FindingContents) -> list[str]:
    """The columns that the condition names."""
    used = dict.fromkeys(re.findall(r"\w+", found.summary.condition))
    return [name for name in used if name in found.table]


def _plotted(found: FindingContents) -> list[str]:
    """Their columns of numbers. The swing says more than the flag `stable` does."""
    names = ["swing" if name == "stable" else name for name in _named(found)]
    numbers = (n for n in dict.fromkeys(names) if stored(found.table)[n].dtype.kind == "f")
    return with_values(found.table, " ".join(numbers)) or ["holds"]


def blocks(found: FindingContents, show: Display) -> list[Block]:
    """The answer, and the runs in the order in which they were chosen."""
    own = found.summary
    span = f"from {show(own, 'start', 4)} to {show(own, 'end', 4)}"
    rows: list[tuple[str, ...]] = [("Condition", own.condition), ("Varied", f"{own.key}, {span}")]
    rows.append(("It holds at", show(own, "value", 4) if own.value is not None else "no value"))
    if own.last_miss is not None:
        rows.append(("It does not at", show(own, "last_miss", 4)))
    if own.safe_value is not None and own.safe_value != own.value:
        rows.append(("With another seed, at", show(own, "safe_value", 4)))
    names = ["run", own.key, *with_values(found.table, "seed"), *_named(found), *_plotted(found)]
    names += ["holds", *["status"] * any(found.table["status"] != "ok")]
    runs = columns_block("The runs", found.table, list(dict.fromkeys(names)), show)
    return [Block("Answer", rows), runs]


def _plot(found: FindingContents, name: str, show: Display, ax: "Axes") -> None:
    table, own = found.table, found.summary
    x, y, held = show.numbers(table, own.key), show.numbers(table, name), stored(table)["holds"]
    ax.plot(x[held], y[held], "o", color=GREEN, label="the condition holds")
    ax.plot(x[~held], y[~held], "x", color=RED, label="it does not")
    if own.value is not None:
        label = f"the answer, {show(own, 'value', 4)}"
        ax.axvline(float(show.numbers(own, "value")), color=GREY, ls="--", lw=1, label=label)
    ax.set_xlim(np.add([x.min(), x.max()], 0.03 * np.ptp(x) * np.array([-1, 1])).tolist())
    labels = show.label(own.key, kind_of(table, own.key))
    finish(ax, own.condition, labels, show.label(words(name), kind_of(table, name)), "best")


def write_finding(found: FindingContents, folder: Path, units: str) -> None:
    """Write the search's `report.html`."""
    show = Display(units)
    answer, runs = blocks(found, show)
    pictures = [picture(partial(_plot, found, name, show), True) for name in _plotted(found)]
    parts = [Part("Search", [runs], pictures), Part("The base case", inputs(found.case, show))]
    path = folder / "report.html"
    write_page(path, found.case.name, "Search", [answer], found.warnings, parts, units=units)
