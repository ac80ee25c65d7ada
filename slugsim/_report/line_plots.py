"""Plots of a line and its tracked slugs.

Each takes a result and optional axes, and returns the axes.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from slugsim._arrays import spans
from slugsim._flow.point import Constants, Point
from slugsim._kinds import ANGLE, LENGTH, LIQUID_RATE, PRESSURE, VELOCITY
from slugsim._record import kind_of, stored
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
from slugsim._results.line import Comparison
from slugsim._steady.chart import commonest_slope, pattern_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from slugsim._jobs.result import Result

_NAMES = {"edb": "EDB", "dispersed_bubble": "dispersed bubble"}


def route(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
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


def _along(result: "Result", ax: "Axes | None", units: str, name: str, title: str) -> "Axes":
    ax, show, p = axes_or_new(ax), Display(units), result.profile
    ax.plot(*thinned(show.numbers(p, "distance"), show.numbers(p, name)), color=BLUE)
    return finish(
        ax,
        f"Steady {title.lower()}",
        show.label("Distance along the pipe", LENGTH),
        show.label(title, kind_of(p, name)),
    )


def pressure_profile(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady pressure along the pipe."""
    return _along(result, ax, units, "pressure", "Pressure")


def temperature_profile(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady temperature along the pipe."""
    needs(result.steady.outlet_temperature, "temperature")
    return _along(result, ax, units, "temperature", "Temperature")


def rate_profile(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Superficial velocities along the pipe."""
    ax, show, p = axes_or_new(ax), Display(units), result.profile
    for phase, colour in (("gas", ORANGE), ("liquid", BLUE)):
        speed = show.numbers(p, f"superficial_{phase}_velocity")
        ax.plot(*thinned(show.numbers(p, "distance"), speed), color=colour, label=phase)
    ax.set_ylim(bottom=0)
    labels = show.label("Distance along the pipe", LENGTH), show.label("Velocity", VELOCITY)
    return finish(ax, "Superficial velocities", *labels, "upper left")


def holdup_profile(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Steady mean holdup along the pipe."""
    ax = _along(result, ax, units, "mean_holdup", "Holdup")
    ax.set_ylim(0, 1)
    return ax


def _operating_point(result: "Result") -> Point:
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


def pattern_map(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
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


def holdup_sensors(result: "Result") -> list[str]:
    """The names of the sensors whose trace is a holdup."""
    raw = {s.name for s in result.case.sensors if s.raw}
    return [
        n
        for n, s in needs(result.sensors, "sensors").items()
        if "pressure" not in s.kind and n not in raw
    ]


def sensor_series(result: "Result", name: str) -> tuple[Any, Any]:
    """A sensor's own sample times and values."""
    table, rate = (
        stored(needs(result.traces, "traces")),
        needs(result.sensors, "sensors")[name].rate.m,
    )
    own = np.abs(table["time"] * rate - np.round(table["time"] * rate)) < 1e-4
    return table["time"][own], table[name][own]


def _window(result: "Result", slugs: float) -> float:
    """The time in which about this many slugs pass the last sensor."""
    sensor = list(needs(result.sensors, "sensors").values())[-1]
    duration = float(needs(result.tracking, "tracked slugs").duration.m)
    if not (frequency := stored(sensor.truth)["frequency"]):
        return duration
    # A terrain cycle has many slugs.
    cycle = sensor.measured.psd_frequency.m if sensor.measured.psd_frequency else frequency
    return min(max(slugs / frequency, 0.3 * slugs / cycle), duration)


def traces(
    result: "Result", ax: "Axes | None" = None, *, sensors: list[str] | None = None
) -> "Axes":
    """The first slugs as the sensors saw them; by default, the first two holdup sensors."""
    ax, end = axes_or_new(ax), _window(result, 8)
    unit, size = timescale(end)
    names = sensors or holdup_sensors(result)[:2] or list(needs(result.sensors, "sensors"))[:1]
    for k, name in enumerate(names):
        time, values = sensor_series(result, name)
        ax.plot(
            *thinned(time[time <= end] / size, values[time <= end]),
            color=SERIES[k % 6],
            lw=0.7,
            label=literal(name),
        )
    shown = kind_of(needs(result.traces, "traces"), names[0]).unit
    if shown == "-":
        ax.set_ylim(0, 1.3)
        ax.set_yticks([0, 0.25, 0.5, 0.75, 1])
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none")
    return finish(
        ax, "Sensor traces", f"Time [{unit}]", "Holdup" if shown == "-" else f"Signal [{shown}]"
    )


def outlet_flow(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The liquid rate into the vessel, beside the drain rate."""
    ax, show, outlet = axes_or_new(ax), Display(units), needs(result.outlet, "outlet history")
    end = outlet.time.m[-1] if result.case.schedule else _window(result, 15)
    unit, size = timescale(end)
    rate = show.convert(LIQUID_RATE, np.diff(outlet.cumulative_liquid.m) / np.diff(outlet.time.m))
    time = outlet.time.m[1:]
    keep = time <= max(end, time[0])
    ax.plot(*thinned(time[keep] / size, rate[keep]), color=BLUE, lw=0.7, label="outlet")
    ax.axhline(
        show.numbers(result.sizing, "drain_rate"),
        color=ORANGE,
        ls="--",
        label="drain",
    )
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none")
    return finish(ax, "Outlet liquid flow", f"Time [{unit}]", show.label("Rate", LIQUID_RATE))


def pressure_history(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Inlet pressure against time, beside the steady value."""
    ax, show, outlet = axes_or_new(ax), Display(units), needs(result.outlet, "outlet history")
    end = (
        outlet.time.m[-1]
        if result.case.schedule
        else max(needs(result.frames, "frames").time.m[-1], _window(result, 15))
    )
    keep, (unit, size) = outlet.time.m <= end, timescale(end)
    ax.plot(
        *thinned(outlet.time.m[keep] / size, show.numbers(outlet, "inlet_pressure")[keep]),
        color=BLUE,
        lw=0.9,
        label="tracked",
    )
    ax.axhline(
        show.numbers(result.steady, "inlet_pressure"),
        color=GREY,
        ls="--",
        lw=0.9,
        label="steady",
    )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.2 * (high - low))
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none")
    return finish(ax, "Inlet pressure", f"Time [{unit}]", show.label("Pressure", PRESSURE))


def distance_time(result: "Result", ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Holdup against distance and time. Each dark streak is a slug."""
    ax, show, frames = axes_or_new(ax), Display(units), needs(result.frames, "frames")
    unit, size = timescale(frames.time.m[-1])
    length = float(show.numbers(result.case.pipe, "length"))
    extent = (0, length, 0, frames.time.m[-1] / size)
    ax.imshow(
        frames.holdup,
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
        show.label("Distance along the pipe", LENGTH),
        f"Time [{unit}]",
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
