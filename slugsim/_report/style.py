"""The colours and helper functions that the figures share."""

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from slugsim._errors import InputError
from slugsim._jit import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_T = TypeVar("_T")
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#1f6fb2",
    "#e08214",
    "#3a9a5b",
    "#c0392b",
    "#7b5ea7",
    "#666666",
)
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, GREY)
PATTERN_COLOURS = {
    "stratified": "#cfe8cf", "annular": "#f6d6ad", "bubbly": "#e3d5ef",
    "intermittent": "#8fbce0", "plug": "#dbe9f6", "edb": "#b3d1ea", "slug": "#7fb0da",
    "churn": "#5f8fb8",
    "liquid": "#bbbbbb", "gas": "#eeeeee", "dispersed_bubble": "#c9b8e0",
}  # fmt: skip


def literal(text: str) -> str:
    """A user's text, kept from being typeset as mathematics or hidden from a legend."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def needs(part: _T | None, what: str) -> _T:
    """Return a part of a result, or raise an error if it is missing, as in a steady result."""
    if part is None:
        raise InputError(
            f"This result has no {what}. Track a case that has slugs with slugsim.run."
        )
    return part


def finish(ax: "Axes", title: str, x: str, y: str, legend: Any = False) -> "Axes":
    """Label the axes in the common style."""
    # Fixing the title's height saves a slow search for one.
    ax.set_title(literal(title), fontsize=10.5, y=1.0)
    ax.set_xlabel(literal(x), fontsize=9)
    ax.set_ylabel(literal(y), fontsize=9)
    ax.tick_params(labelsize=8)
    ax.spines[["top", "right"]].set_visible(False)
    for axis in (ax.xaxis, ax.yaxis):
        if type(axis.get_major_locator()).__name__ == "AutoLocator":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.7g}"))
    if legend:
        ax.legend(
            fontsize=8,
            loc="upper right" if legend is True else legend,
            framealpha=0.85,
            edgecolor="none",
        )
    return ax


def logarithmic(ax: "Axes", which: str = "xy") -> None:
    """Logarithmic axes with plain numbers on them."""
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        axis = getattr(ax, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=7))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_locator(NullLocator())


def thinned(x: Array, y: Array, most: int = 700) -> tuple[Array, Array]:
    """At most `2 * most` points that keep the envelope of a long series."""
    size = -(-x.size // most)
    if size <= 2:
        return x, y
    starts = np.arange(0, x.size, size)
    ends = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)])
    return x[starts].repeat(2), ends.ravel()
