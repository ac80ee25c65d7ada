"""Plots of a line and its tracked slugs.

Each takes a result and optional axes, and returns the axes.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from slugsim._arrays import spans
from slugsim._report.display import Display, timescale
from slugsim._report.style import (
    BLUE,
    GREY,
    ORANGE,
    PATTERN_COLOURS,
    RED,
    SERIES,
    axes_or_new,
    finish,
    literal,
    logarithmic,
    needs,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Result = Any
_NAMES = {"edb": "EDB", "dispersed_bubble": "dispersed bubble"}


def route(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Elevation along the pipe, over the steady flow pattern."""
    ax, show, p = axes_or_new(ax), Display(units), result.profile._values
    x, z = show.convert("distance", p["distance"]), show.convert("elevation", p["elevation"])
    for name in dict.fromkeys(p["pattern"][1:]):
        bands = [(a, b - a) for a, b in x[spans(p["pattern"][1:] == name)]]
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
        show.label("Distance along the pipe", "distance"),
        show.label("Elevation", "elevation"),
        "upper left",
    )


def _along(result: Result, ax: "Axes | None", units: str, name: str, title: str) -> "Axes":
    ax, show, p = axes_or_new(ax), Display(units), result.profile._values
    ax.plot(
        *thinned(show.convert("distance", p["distance"]), show.convert(name, p[name])), color=BLUE
    )
    return finish(
        ax,
        f"Steady {title.lower()}",
        show.label("Distance along the pipe", "distance"),
        show.label(title, name),
    )


def pressure_profile(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady pressure along the pipe."""
    return _along(result, ax, units, "pressure", "Pressure")


def holdup_profile(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady mean holdup along the pipe."""
    ax = _along(result, ax, units, "mean_holdup", "Holdup")
    ax.set_ylim(0, 1)
    return ax


def pattern_map(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The flow patterns and slug subregimes, with the operating point."""
    ax, show, found = axes_or_new(ax), Display(units), result._pattern_map
    gas, liquid = (show.convert("mixture_velocity", found[name]) for name in ("gas", "liquid"))
    names = [name for name in PATTERN_COLOURS if (found["names"] == name).any()]
    index = sum(k * (found["names"] == name) for k, name in enumerate(names))
    colours = ListedColormap([PATTERN_COLOURS[name] for name in names])
    ax.pcolormesh(
        gas, liquid, index, cmap=colours, vmin=-0.5, vmax=len(names) - 0.5, rasterized=True
    )
    here = show.convert("mixture_velocity", found["here"])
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
        f"Flow patterns at {show('slope', found['slope'])}, and the operating point",
        show.label("Superficial gas velocity", "mixture_velocity"),
        show.label("Superficial liquid velocity", "mixture_velocity"),
    )


def holdup_sensors(result: Result) -> list[str]:
    """The names of the sensors whose trace is a holdup."""
    raw = {s["name"] for s in result.case._values["sensors"] if s["raw"]}
    return [
        n
        for n, s in needs(result.sensors, "sensors").items()
        if "pressure" not in s["kind"] and n not in raw
    ]


def sensor_series(result: Result, name: str) -> tuple[Any, Any]:
    """A sensor's own sample times and values."""
    table, rate = needs(result.traces, "traces"), result.sensors._values[name]["rate"]
    own = np.abs(table["time"] * rate - np.round(table["time"] * rate)) < 1e-4
    return table["time"][own], table[name][own]


def _window(result: Result, slugs: float) -> float:
    """The time in which about this many slugs pass the last sensor."""
    sensor = list(needs(result.sensors, "sensors").values())[-1]
    frequency, duration = sensor["truth"]["frequency"], result.tracking._values["duration"]
    if not frequency:
        return duration
    cycle = sensor["measured"]["psd_frequency"] or frequency  # a terrain cycle has many slugs
    return min(max(slugs / frequency, 0.3 * slugs / cycle), duration)


def traces(result: Result, ax: "Axes | None" = None, *, sensors: list[str] | None = None) -> "Axes":
    """The first slugs as the sensors saw them; by default, the first two holdup sensors."""
    ax, end = axes_or_new(ax), _window(result, 8)
    unit, size = timescale(end)
    names = sensors or holdup_sensors(result)[:2] or list(result.sensors)[:1]
    for k, name in enumerate(names):
        time, values = sensor_series(result, name)
        ax.plot(
            *thinned(time[time <= end] / size, values[time <= end]),
            color=SERIES[k % 6],
            lw=0.7,
            label=literal(name),
        )
    shown = result.traces._unit(names[0])
    if shown == "-":
        ax.set_ylim(0, 1.3)
        ax.set_yticks([0, 0.25, 0.5, 0.75, 1])
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none")
    return finish(
        ax, "Sensor traces", f"Time [{unit}]", "Holdup" if shown == "-" else f"Signal [{shown}]"
    )


def outlet_flow(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The liquid rate into the vessel, beside the drain rate."""
    ax, show, outlet = axes_or_new(ax), Display(units), needs(result.outlet, "outlet history")
    end = outlet["time"][-1] if result.case._values["schedule"] else _window(result, 15)
    unit, size = timescale(end)
    rate = show.convert(
        "liquid_rate", np.diff(outlet["cumulative_liquid"]) / np.diff(outlet["time"])
    )
    time = outlet["time"][1:]
    keep = time <= max(end, time[0])
    ax.plot(*thinned(time[keep] / size, rate[keep]), color=BLUE, lw=0.7, label="outlet")
    ax.axhline(
        show.convert("drain_rate", result.sizing._values["drain_rate"]),
        color=ORANGE,
        ls="--",
        label="drain",
    )
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none")
    return finish(ax, "Outlet liquid flow", f"Time [{unit}]", show.label("Rate", "liquid_rate"))


def pressure_history(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Inlet pressure against time, beside the steady value."""
    ax, show, outlet = axes_or_new(ax), Display(units), needs(result.outlet, "outlet history")
    end = (
        outlet["time"][-1]
        if result.case._values["schedule"]
        else max(result.frames._values["time"][-1], _window(result, 15))
    )
    keep, (unit, size) = outlet["time"] <= end, timescale(end)
    ax.plot(
        *thinned(
            outlet["time"][keep] / size, show.convert("pressure", outlet["inlet_pressure"][keep])
        ),
        color=BLUE,
        lw=0.9,
        label="tracked",
    )
    ax.axhline(
        show.convert("pressure", result.steady._values["inlet_pressure"]),
        color=GREY,
        ls="--",
        lw=0.9,
        label="steady",
    )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.2 * (high - low))
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none")
    return finish(ax, "Inlet pressure", f"Time [{unit}]", show.label("Pressure", "pressure"))


def distance_time(result: Result, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Holdup against distance and time. Each dark streak is a slug."""
    ax, show, frames = axes_or_new(ax), Display(units), needs(result.frames, "frames")
    unit, size = timescale(frames["time"][-1])
    length = float(show.convert("distance", result.case._values["pipe"]["length"]))
    extent = (0, length, 0, frames["time"][-1] / size)
    ax.imshow(
        frames["holdup"],
        origin="lower",
        aspect="auto",
        extent=extent,
        cmap="Blues",
        vmin=0,
        vmax=1,
        interpolation="none",
    )
    ax.set_xlim(0, 1.01 * length)
    return finish(
        ax,
        "Slugs along the route (darker is more liquid)",
        show.label("Distance along the pipe", "distance"),
        f"Time [{unit}]",
    )


_COMPARED = {
    "velocity": "translational_velocity",
    "holdup": "slug_holdup",
    "length": "slug_length",
    "frequency": "frequency",
}


def closure_comparison(
    comparison: Any, kind: str, ax: "Axes | None" = None, *, units: str = "si"
) -> "Axes":
    """What each closure of one kind predicts, from `compare_closures`.

    Pale bars are out of range.
    """
    ax, show, table, name = axes_or_new(ax), Display(units), comparison._values, _COMPARED[kind]
    rows = table["kind"] == kind
    values = show.convert(name, table[name][rows])
    labels = [
        n + " (no unit)" * bool(np.isnan(v))
        for n, v in zip(table["name"][rows], values, strict=True)
    ]
    ax.barh(
        labels,
        np.nan_to_num(values),
        color=[BLUE if ok else "#c5d5e4" for ok in table["in_range"][rows]],
    )
    ax.invert_yaxis()
    return finish(
        ax,
        f"{kind.capitalize()} (pale: outside its range)",
        show.label(name.replace("_", " ").capitalize(), name),
        "",
    )
