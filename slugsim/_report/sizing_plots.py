"""Plots of the sizing. Each takes a result and optional axes, and returns the axes."""

from typing import TYPE_CHECKING

import numpy as np

from slugsim._dimensions import LENGTH, LIQUID_RATE, VOLUME
from slugsim._errors import InputError
from slugsim._report.answer import LEVELS
from slugsim._report.display import Display, timescale
from slugsim._report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SERIES,
    axes_or_new,
    finish,
    needs,
    thinned,
)
from slugsim._results.contents import RunContents, VesselContents
from slugsim._results.vessels import Vessel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Sized = RunContents | VesselContents
_COLOURS = dict(zip(LEVELS, (BLUE, GREY, RED, ORANGE, GREEN, ORANGE, RED), strict=True))


def _levels(vessel: Vessel) -> list[tuple[str, str, str]]:
    """Return the key, label and colour of each level that a vessel has, from the top down."""
    return [
        (key, LEVELS[key], _COLOURS[key]) for key in reversed(LEVELS) if vessel.get(key) is not None
    ]


def surge_curve(result: Sized, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Surge volume against drain rate for each case, with the design point."""
    ax, show, sizing = axes_or_new(ax), Display(units), result.sizing
    drains = show.numbers(sizing.surge_curve, "drain_rate")
    for case, colour in zip(sizing.surge_curve.cases, SERIES, strict=False):
        ax.plot(
            drains,
            show.numbers(case, "surge_volume"),
            color=colour,
            label=case.name,
        )
    here = (show.numbers(sizing, name) for name in ("drain_rate", "surge_volume"))
    ax.plot(*here, "o", color="black", ms=5, label="design")
    ax.set_ylim(bottom=0)
    return finish(
        ax,
        "Surge against drain rate",
        show.label("Drain rate", LIQUID_RATE),
        show.label("Surge volume", VOLUME),
        True,
    )


def pigging_curve(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The pig's surge against the time between pigs."""
    ax, show, curve = axes_or_new(ax), Display(units), result.sizing.pigging_curve
    if curve is None:
        raise InputError("This result has no pigging case. Set pigging = true under [sizing].")
    unit, size = timescale(curve.interval.m[-1])
    ax.plot(
        np.r_[0, curve.interval.m] / size, np.r_[0, show.numbers(curve, "surge_volume")], color=BLUE
    )
    if (given := result.case.sizing.pigging_interval) is not None and given <= curve.interval[-1]:
        ax.axvline(given.m / size, color=GREY, ls="--", lw=0.9, label="given")
        ax.legend(fontsize=8, loc="lower right", edgecolor="none")
    ax.set_ylim(bottom=0)
    return finish(
        ax,
        "Surge against pigging interval",
        f"Time between pigs [{unit}]",
        show.label("Surge volume", VOLUME),
    )


def vessel_outflow(result: Sized, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The flow through the rated vessel's drain against time."""
    ax, show, level = axes_or_new(ax), Display(units), needs(result.level, "rated vessel")
    needs(level.outflow, "outflow")
    unit, size = timescale(level.time.m[-1])
    ax.plot(*thinned(level.time.m / size, show.numbers(level, "outflow")), color=BLUE, lw=0.6)
    ax.set_ylim(bottom=0)
    return finish(ax, "Flow through the drain", f"Time [{unit}]", show.label("Rate", LIQUID_RATE))


def vessel_level(result: Sized, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The rated vessel's level against time."""
    ax, show, level = axes_or_new(ax), Display(units), needs(result.level, "rated vessel")
    rating, (unit, size) = needs(result.sizing.rating, "rated vessel"), timescale(level.time.m[-1])
    ax.plot(
        *thinned(level.time.m / size, show.numbers(level, "vessel_level")),
        color=BLUE,
        lw=0.6,
    )
    for key, label, colour in _levels(rating):
        ax.axhline(
            show.numbers(rating, key),
            color=colour,
            ls="--" if "high" in key else ":",
            lw=0.9,
            label=label,
        )
    ax.set_ylim(0, 1.25 * max(ax.get_ylim()[1], 1e-9))
    ax.legend(fontsize=8, loc="upper right", ncols=5, edgecolor="none")
    return finish(
        ax,
        f"Level in the {rating.vessel} vessel",
        f"Time [{unit}]",
        show.label("Level", LENGTH),
    )


def vessel_sketch(result: Sized, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The separator to scale, with its dimensions and levels."""
    ax, show, v = axes_or_new(ax), Display(units), result.sizing.separator
    bore, length, flat = v.diameter.m, v.length.m, v.orientation == "horizontal"
    turn = np.linspace(-np.pi / 2, np.pi / 2, 30)
    along = np.r_[
        length + bore / 4 * np.cos(turn), -bore / 4 * np.cos(turn)
    ]  # 2:1 elliptical heads
    across = bore / 2 * (1 + np.r_[np.sin(turn), -np.sin(turn)])
    x, y = (along, across) if flat else (across, along)
    width, height, gap = (length, bore, 0.4 * bore) if flat else (bore, length, 0.25 * bore)
    for key, shade in (("high_level", "#dbe9f6"), ("normal_level", "#9cc3e4")):
        ax.fill(x, np.minimum(y, v[key].m), color=shade, lw=0)
    if v.interface_level is not None:
        ahead = np.minimum(x, v.settling_length.m) if v.settling_length else x
        ax.fill(ahead, np.minimum(y, v.interface_level.m), color="#4f8fc4", lw=0)
    if v.weir_level is not None and v.settling_length is not None:
        ax.plot(
            [v.settling_length.m] * 2,
            [0, v.weir_level.m],
            color="black",
            lw=2,
            solid_capstyle="butt",
        )
    ax.fill(x, y, fill=False, lw=1.4)
    marks, apart = _levels(v), 0.09 * max(height + bore / 2, 0.45 * length)
    place = np.inf
    for k, (key, label, colour) in enumerate(marks):
        place = max(min(v[key].m, place - apart), (len(marks) - 1 - k) * apart - 0.2 * bore)
        ax.plot(
            [0, x.max(), x.max() + 0.2 * bore],
            [v[key].m, v[key].m, place],
            color=colour,
            lw=0.8,
            ls="--",
        )
        ax.text(
            x.max() + 0.25 * bore,
            place,
            f"{label} {show(v, key)}",
            color=colour,
            va="center",
            fontsize=8,
        )
    arrow = {"arrowstyle": "<->", "color": GREY, "shrinkA": 0, "shrinkB": 0}
    below, left = y.min() - gap, x.min() - 0.2 * bore
    sizes = (show(v, "length") + " seam to seam", show(v, "diameter"))
    ax.annotate("", (0, below), (width, below), arrowprops=arrow)
    ax.text(width / 2, below - 0.08 * bore, sizes[not flat], ha="center", va="top", fontsize=8)
    ax.annotate("", (left, 0), (left, height), arrowprops=arrow)
    ax.text(
        left - 0.05 * bore,
        height / 2,
        sizes[flat],
        ha="right",
        va="center",
        rotation=90,
        fontsize=8,
    )
    ax.set(
        xlim=(left - 0.1 * length, x.max() + 0.45 * length),
        ylim=(below - 0.4 * bore, y.max() + 0.2 * bore),
    )
    ax.set_aspect("equal", adjustable="box")
    ax.set_axis_off()
    count = f", each of {v.count}" if v.count > 1 else ""
    return finish(ax, f"{v.orientation.capitalize()} separator{count}", "", "")
