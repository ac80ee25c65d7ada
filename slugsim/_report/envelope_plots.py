"""Pictures of an envelope and of its cures."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import to_rgb

from slugsim._jit import Array
from slugsim._record import kind_of, stored
from slugsim._report.blocks import with_values, words
from slugsim._report.display import Display
from slugsim._report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, finish, logarithmic
from slugsim._results.contents import EnvelopeContents
from slugsim._results.searches import Cure, MapAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The words, the colour and the marker of each verdict.
VERDICTS = {
    "calm": ("The line is calm", GREEN, "o"),
    "cycles": ("The line cycles", ORANGE, "s"),
    "trips": ("The vessel trips", RED, "^"),
    "stops": ("The flow stops", PURPLE, "v"),
    "undecided": ("The run is too short to tell", BLUE, "d"),
    "failed": ("The run failed", GREY, "x"),
}
_PIXELS, _TINT = 240, 0.25


def places_on(axis: MapAxis, values: Array) -> Array:
    """The share of the way along an axis at which each value lies."""
    ends = np.array([stored(axis)["start"], stored(axis)["end"]])
    if axis.logarithmic:
        ends, values = np.log(ends), np.log(values)
    return np.asarray((values - ends[0]) / (ends[1] - ends[0] or 1.0))


def nearest_verdicts(found: EnvelopeContents, places: Array) -> Array:
    """The verdict of the run nearest to each row of places."""
    from scipy.spatial import KDTree

    table = stored(found.table)
    runs = np.column_stack([places_on(a, table[a.column]) for a in found.summary.axes])
    return np.asarray(table["verdict"][KDTree(runs).query(places)[1]])


def _edges(axis: MapAxis, show: Display) -> Array:
    spaced = np.geomspace if axis.logarithmic else np.linspace
    values = spaced(stored(axis)["start"], stored(axis)["end"], _PIXELS + 1)
    return np.asarray(show.convert(kind_of(axis, "start"), values))


def _shade(found: EnvelopeContents, ax: "Axes", x: Array, y: Array) -> None:
    middles = [(np.arange(_PIXELS) + 0.5) / _PIXELS] * len(found.summary.axes)
    places = np.stack(np.meshgrid(*middles), -1).reshape(-1, len(middles))
    tints = {name: 1 - _TINT * (1 - np.array(to_rgb(own[1]))) for name, own in VERDICTS.items()}
    colours = np.array([tints[name] for name in nearest_verdicts(found, places)])
    ax.pcolormesh(x, y, colours.reshape(-1, _PIXELS, 3), rasterized=True, zorder=0)


def envelope_map(found: EnvelopeContents, show: Display, ax: "Axes") -> None:
    """Each run as a point, on ground that has the colour of the nearest run.

    The runs of a table stand at the height of their oil rate, or else of their swing.
    """
    table, (first, *others) = found.table, found.summary.axes
    name = others[0].column if others else with_values(table, "final_oil_rate swing run")[0]
    x, y = show.numbers(table, first.column), np.nan_to_num(show.numbers(table, name))
    heights = _edges(others[0], show) if others else np.array([0, 1.1 * y.max() or 1])
    _shade(found, ax, _edges(first, show), heights)
    for verdict, (label, colour, marker) in VERDICTS.items():
        if (own := stored(table)["verdict"] == verdict).any():
            ax.plot(x[own], y[own], marker, color=colour, ms=4, label=label, clip_on=False)
    if others and others[0].own is not None:
        height = float(show.numbers(others[0], "own"))
        ax.plot(1.0, height, "*", color="black", ms=13, label="The case")
    for which, axis in zip("xy", found.summary.axes, strict=False):
        if axis.logarithmic and _edges(axis, show).min() > 0:
            logarithmic(ax, which)
    label = words(name.rpartition(".")[2]) if name.count(".") < 2 else name
    finish(ax, "", first.label, show.label(label, kind_of(table, name)))
    ax.legend(fontsize=8, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 0.99), ncols=7)


def label_of(cure: Cure) -> str:
    """A cure's name in words."""
    return "No cure" if cure.name == "none" else words(cure.name)


def cost_of_cures(found: EnvelopeContents, cures: list[Cure], show: Display, ax: "Axes") -> None:
    """A bar for each cure: the oil that it defers, or else the inlet pressure that it needs."""
    name = "inlet_pressure" if found.summary.steady_oil_rate is None else "oil_deferred"
    values = [float(show.numbers(cure, name)) for cure in cures]
    colours = [RED if cure.trips else BLUE if cure.stable else ORANGE for cure in cures]
    bars = ax.barh(list(map(label_of, cures)), values, color=colours)
    notes = [
        f"{show(c, name)}, {'calm' if c.stable else 'cycles'}" + ", trips" * bool(c.trips)
        for c in cures
    ]
    ax.bar_label(bars, notes, padding=3, fontsize=8)
    ax.invert_yaxis()
    low, high = min(*values, 0.0), max(*values, 0.0)
    ax.set_xlim(low - 0.35 * (high - low) * (low < 0), high + 0.35 * (high - low or 1))
    ax.axvline(0, color=GREY, lw=0.8)
    finish(ax, "What each cure costs", show.label(words(name), kind_of(cures[0], name)), "")
