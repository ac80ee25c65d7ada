"""Plots of a steady line. Each takes a result and optional axes, and returns the axes."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from slugsim._arrays import spans
from slugsim._dimensions import ANGLE, LENGTH, VELOCITY
from slugsim._flow.point import Constants, Point
from slugsim._record import kind_of, stored
from slugsim._report.display import Display
from slugsim._report.style import (
    BLUE,
    GREEN,
    ORANGE,
    PATTERN_COLOURS,
    RED,
    axes_or_new,
    finish,
    logarithmic,
    thinned,
)
from slugsim._results.contents import RunContents
from slugsim._results.line import Comparison
from slugsim._steady.chart import commonest_slope, pattern_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_NEARLY_DRY = 0.2  # the highest holdup of a line whose plot does not go up to 1
_NAMES = {"edb": "EDB", "dispersed_bubble": "dispersed bubble"}


def route(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Elevation along the pipe, over the steady flow pattern."""
    ax, show, p = axes_or_new(ax), Display(units), result.profile
    x, z = show.numbers(p, "distance"), show.numbers(p, "elevation")
    for name in dict.fromkeys(p.pattern[1:]):
        bands = [(a, b - a) for a, b in x[spans(p.pattern[1:] == name)]]
        ax.broken_barh(
            bands,
            (0, 1),
            transform=ax.get_xaxis_transform(),
            color=PATTERN_COLOURS[name],
            lw=0,
            alpha=0.6,
            label=_NAMES.get(name, name),
        )
    ax.plot(x, z, color="black", lw=1.4)
    room = np.ptp(z) or 1.0
    ax.set(xlim=(0, 1.01 * x[-1]), ylim=(z.min() - 0.1 * room, z.max() + 0.45 * room))
    return finish(
        ax,
        "Route and flow pattern",
        show.label("Distance along the pipe", LENGTH),
        show.label("Elevation", LENGTH),
        "upper left",
    )


def _along(result: RunContents, ax: "Axes | None", units: str, name: str, title: str) -> "Axes":
    ax, show, p = axes_or_new(ax), Display(units), result.profile
    ax.plot(*thinned(show.numbers(p, "distance"), show.numbers(p, name)), color=BLUE)
    return finish(
        ax,
        f"Steady {title.lower()}",
        show.label("Distance along the pipe", LENGTH),
        show.label(title, kind_of(p, name)),
    )


def pressure_profile(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady pressure along the pipe."""
    return _along(result, ax, units, "pressure", "Pressure")


def rate_profile(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Superficial velocities along the pipe."""
    ax, show, p = axes_or_new(ax), Display(units), result.profile
    for phase, colour in (("gas", ORANGE), ("liquid", BLUE)):
        speed = show.numbers(p, f"superficial_{phase}_velocity")
        ax.plot(*thinned(show.numbers(p, "distance"), speed), color=colour, label=phase)
    ax.set_ylim(bottom=0)
    labels = show.label("Distance along the pipe", LENGTH), show.label("Velocity", VELOCITY)
    return finish(ax, "Superficial velocities", *labels, "upper left")


def holdup_profile(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady mean holdup along the pipe, and the part of it that is water."""
    ax, p = _along(result, ax, units, "mean_holdup", "Holdup"), result.profile
    if "water_holdup" in p:
        x = Display(units).numbers(p, "distance")
        ax.lines[-1].set_label("liquid")
        ax.plot(*thinned(x, p.water_holdup), color=GREEN, label="water")
        ax.legend(fontsize=8, loc="best", ncols=2, edgecolor="none")
    ax.set_ylim(0, 1 if p.mean_holdup.max() > _NEARLY_DRY else 1.4 * p.mean_holdup.max() or 1)
    return ax


def _operating_point(result: RunContents) -> Point:
    """The flow at the slope that most of the line has."""
    case, profile = result.case, result.profile
    node = commonest_slope(profile.distance.m, profile.inclination.m)
    # A profile of format 1 may have only the gas's columns; its case has the rest.
    values = {
        "diameter": case.pipe.diameter.m,
        "superficial_liquid_velocity": stored(case.flow)["superficial_liquid_velocity"],
        "liquid_density": case.liquid.density.m,
        "liquid_viscosity": case.liquid.viscosity.m,
        "gas_viscosity": case.gas.viscosity.m,
        "surface_tension": case.liquid.surface_tension.m,
    }
    names = *values, "inclination", "superficial_gas_velocity", "gas_density"
    values |= {name: stored(profile)[name][node] for name in names if name in profile}
    passed = [s for s in case.pipe.sections or () if s.start < profile.distance[node]]
    return Point.of(
        Constants(**stored(case.closures.constants)),
        roughness=(passed[-1].roughness if passed else case.pipe.roughness).m,
        pipe_length=case.pipe.length.m,
        **values,
    )


def pattern_map(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The flow patterns and slug subregimes, with the operating point."""
    ax, show, point = axes_or_new(ax), Display(units), _operating_point(result)
    found = pattern_chart(point, result._selection)  # noqa: SLF001
    gas, liquid = show.convert(VELOCITY, found.gas), show.convert(VELOCITY, found.liquid)
    names = [name for name in PATTERN_COLOURS if (found.names == name).any()]
    index = sum(k * (found.names == name) for k, name in enumerate(names))
    colours = ListedColormap([PATTERN_COLOURS[name] for name in names])
    ax.pcolormesh(
        gas, liquid, index, cmap=colours, vmin=-0.5, vmax=len(names) - 0.5, rasterized=True
    )
    here = show.convert(
        VELOCITY, np.r_[point.superficial_liquid_velocity, point.superficial_gas_velocity]
    )
    if here.all():
        ax.plot(here[1], here[0], "o", color=RED, mec="white", ms=8)
    ax.set(xlim=(gas[0], gas[-1]), ylim=(liquid[0], liquid[-1]))
    logarithmic(ax)
    handles = [Patch(color=PATTERN_COLOURS[name], label=_NAMES.get(name, name)) for name in names]
    ax.legend(
        handles=handles,
        fontsize=7,
        loc="lower left",
        ncols=2,
        edgecolor="none",
        handlelength=1,
        columnspacing=0.8,
    )
    return finish(
        ax,
        f"Flow patterns at {show.text(ANGLE, point.inclination[0])}, and the operating point",
        show.label("Superficial gas velocity", VELOCITY),
        show.label("Superficial liquid velocity", VELOCITY),
    )


_COMPARED = {
    "velocity": "translational_velocity",
    "holdup": "slug_holdup",
    "length": "slug_length",
    "frequency": "frequency",
}


def closure_comparison(
    comparison: Comparison, kind: str, ax: "Axes | None" = None, *, units: str = "si"
) -> "Axes":
    """What each closure of one kind predicts, from `compare_closures`.

    Pale bars are out of range.
    """
    ax, show, table, name = axes_or_new(ax), Display(units), comparison, _COMPARED[kind]
    rows = table.kind == kind
    values = show.numbers(table, name)[rows]
    labels = [
        n + " (no unit)" * bool(np.isnan(v)) for n, v in zip(table.name[rows], values, strict=True)
    ]
    ax.barh(
        labels,
        np.nan_to_num(values),
        color=[BLUE if ok else "#c5d5e4" for ok in table.in_range[rows]],
    )
    ax.invert_yaxis()
    return finish(
        ax,
        f"{kind.capitalize()} (pale: outside its range)",
        show.label(name.replace("_", " ").capitalize(), kind_of(table, name)),
        "",
    )
