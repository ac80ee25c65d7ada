"""The note's part on the loads on bends."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from slugsim._dimensions import FORCE
from slugsim._record import stored
from slugsim._report.blocks import Block, words
from slugsim._report.display import Display, timescale
from slugsim._report.pages import Part, picture
from slugsim._report.style import SERIES, finish, literal, logarithmic, needs, thinned
from slugsim._results.contents import RunContents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("peak_force", "mean_force", "frequency", "cycles", "equivalent_range")
_NOTE = (
    "The force is that of the flow's momentum alone, with no dynamic load factor. The equivalent "
    "range does the run's fatigue damage in the run's number of cycles."
)


def _history(result: RunContents, names: list[str], show: Display, ax: "Axes") -> None:
    forces = needs(result.forces, "bends")
    unit, size = timescale((time := stored(forces)["time"])[-1])
    for name, colour in zip(names, SERIES, strict=False):
        line = thinned(time / size, show.numbers(forces, name))
        ax.plot(*line, color=colour, lw=0.7, label=literal(name))
    finish(ax, "Force on each bend", f"Time [{unit}]", show.label("Force", FORCE), True)


def _spectrum(result: RunContents, names: list[str], show: Display, ax: "Axes") -> None:
    cycles = needs(result.rainflow, "bends")
    for name, colour in zip(names, SERIES, strict=False):
        own = cycles.name == name
        ranges = show.numbers(cycles, "range")[own]
        order = np.argsort(-ranges)
        line = thinned(np.cumsum(cycles.count[own][order]), ranges[order], 5000)
        ax.plot(*line, color=colour, drawstyle="steps-pre", label=literal(name))
    logarithmic(ax, "x")
    finish(ax, "Rainflow counts", "Cycles with a larger range", show.label("Range", FORCE), True)


def bend_parts(result: RunContents, show: Display) -> list[Part]:
    """A table of all the bends, and pictures of those with the largest loads."""
    if not result.bends:
        return []
    rows = [(bend.name, *(show(bend, name) for name in _COLUMNS)) for bend in result.bends]
    table = Block("Forces", rows, ("Bend", *map(words, _COLUMNS)), _NOTE, wide=True)
    names = [bend.name for bend in sorted(result.bends, key=lambda bend: -bend.peak_force.m)]
    plots = [_history, *[_spectrum] * any(bend.cycles for bend in result.bends)]
    pictures = [picture(partial(plot, result, names, show), True, 2.4) for plot in plots]
    return [Part("Loads on bends", [table], pictures)]
