"""Plots of a run in time. Each takes a result and optional axes, and returns the axes."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import Normalize, PowerNorm

from slugsim._dimensions import LENGTH, LIQUID_RATE, PRESSURE, VOLUME
from slugsim._record import kind_of, stored
from slugsim._report.display import Display, timescale
from slugsim._report.line_plots import route
from slugsim._report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SERIES,
    axes_or_new,
    finish,
    literal,
    needs,
    thinned,
)
from slugsim._results.contents import RunContents
from slugsim._results.tracking import Frames

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def has_events(result: RunContents) -> bool:
    """Whether the case has a schedule, a pig or equipment, so all of its run is worth showing."""
    case = result.case
    equipped = case.wells or case.controllers or (result.tracking and result.tracking.vessel)
    return bool(
        equipped or case.schedule or case.pigs or any(s.schedule for s in case.sources or ())
    )


def holdup_scale(frames: Frames) -> Normalize:
    """The colour scale of holdup. A mostly dry line takes its square root, so that films show."""
    return PowerNorm(0.5, 0, 1) if np.median(frames.holdup) < 0.15 else Normalize(0, 1)


def holdup_sensors(result: RunContents) -> list[str]:
    """The names of the sensors whose trace is a holdup."""
    raw = {s.name for s in result.case.sensors if s.raw}
    return [
        n
        for n, s in needs(result.sensors, "sensors").items()
        if "pressure" not in s.kind and n not in raw
    ]


def sensor_series(result: RunContents, name: str) -> tuple[Any, Any]:
    """A sensor's own sample times and values."""
    table, rate = (
        stored(needs(result.traces, "traces")),
        needs(result.sensors, "sensors")[name].rate.m,
    )
    own = np.abs(table["time"] * rate - np.round(table["time"] * rate)) < 1e-4
    return table["time"][own], table[name][own]


def _window(result: RunContents, slugs: float) -> float:
    """The time in which about this many slugs pass the last sensor."""
    sensor = list(needs(result.sensors, "sensors").values())[-1]
    duration = float(needs(result.tracking, "tracked slugs").duration.m)
    if not (frequency := stored(sensor.truth)["frequency"]):
        return duration
    # A terrain cycle has many slugs.
    cycle = sensor.measured.psd_frequency.m if sensor.measured.psd_frequency else frequency
    if period := needs(result.tracking, "tracked slugs").period:
        cycle = 1 / period.m
    return min(max(slugs / frequency, 0.3 * slugs / cycle), duration)


def traces(
    result: RunContents, ax: "Axes | None" = None, *, sensors: list[str] | None = None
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


def outlet_flow(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The liquid rate into the vessel, beside the drain rate."""
    ax, show, outlet = axes_or_new(ax), Display(units), needs(result.outlet, "outlet history")
    end = outlet.time.m[-1] if has_events(result) else _window(result, 15)
    unit, size = timescale(end)
    rate = show.convert(LIQUID_RATE, np.diff(outlet.cumulative_liquid.m) / np.diff(outlet.time.m))
    time = outlet.time.m[1:]
    keep = time <= max(end, time[0])
    ax.plot(*thinned(time[keep] / size, rate[keep]), color=BLUE, lw=0.7, label="outlet")
    if "cumulative_aqueous" in outlet:
        water = show.convert(LIQUID_RATE, np.diff(outlet.cumulative_aqueous.m) / time[0])
        ax.plot(*thinned(time[keep] / size, water[keep]), color=GREEN, lw=0.7, label="its water")
    ax.axhline(
        show.numbers(result.sizing, "drain_rate"),
        color=ORANGE,
        ls="--",
        label="drain",
    )
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(fontsize=8, loc="upper right", ncols=3, edgecolor="none")
    return finish(ax, "Outlet liquid flow", f"Time [{unit}]", show.label("Rate", LIQUID_RATE))


def _history(result: RunContents, ax: "Axes", show: Display, name: str) -> str:
    """A column of the outlet history beside its steady value. Returns the time's label."""
    outlet = needs(result.outlet, "outlet history")
    end = outlet.time.m[-1]
    if not has_events(result):
        end = max(needs(result.frames, "frames").time.m[-1], _window(result, 15))
    keep, (unit, size) = outlet.time.m <= end, timescale(end)
    series = thinned(outlet.time.m[keep] / size, show.numbers(outlet, name)[keep])
    ax.plot(*series, color=BLUE, lw=0.9, label="tracked")
    if name == "liquid_inventory" and "aqueous_inventory" in outlet:
        water = show.numbers(outlet, "aqueous_inventory")[keep]
        ax.plot(*thinned(outlet.time.m[keep] / size, water), color=GREEN, lw=0.9, label="its water")
    start = "steady at the start" if has_events(result) else "steady"
    ax.axhline(show.numbers(result.steady, name), color=GREY, ls="--", lw=0.9, label=start)
    pigs = needs(result.tracking, "outlet history").pigs or []
    for k, pig in enumerate(pigs[:20]):
        span = pig.launch_time.m, min(pig.arrival_time.m if pig.arrival_time else end, end)
        if span[0] < end:
            ax.axvspan(
                *np.divide(span, size),
                color=RED,
                alpha=0.1,
                lw=0,
                label="pig in the line" * (k == 0),
            )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.2 * (high - low))
    ax.legend(fontsize=8, loc="upper right", ncols=4, edgecolor="none")
    return f"Time [{unit}]"


def pressure_history(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Inlet pressure against time, beside the steady value."""
    ax, show = axes_or_new(ax), Display(units)
    time = _history(result, ax, show, "inlet_pressure")
    return finish(ax, "Inlet pressure", time, show.label("Pressure", PRESSURE))


def inventory_history(
    result: RunContents, ax: "Axes | None" = None, *, units: str = "si"
) -> "Axes":
    """The liquid in the line against time, beside the steady value."""
    ax, show = axes_or_new(ax), Display(units)
    time = _history(result, ax, show, "liquid_inventory")
    return finish(ax, "Liquid in the line", time, show.label("Volume", VOLUME))


def _beside_key(ax: "Axes", length: float) -> "Axes":
    ax.set_xlim(0, 1.12 * length)
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= length])
    ax.spines["bottom"].set_bounds(0, length)
    return ax


def distance_time(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """Holdup against distance and time. Each dark streak is a slug, and a red line a pig."""
    ax, show, frames = axes_or_new(ax), Display(units), needs(result.frames, "frames")
    unit, size = timescale(frames.time.m[-1])
    length = float(show.numbers(result.case.pipe, "length"))
    extent = (0, length, 0, frames.time.m[-1] / size)
    scale = holdup_scale(frames)
    image = ax.imshow(
        frames.holdup,
        "Blues",
        scale,
        origin="lower",
        aspect="auto",
        extent=extent,
        interpolation="none",
    )
    if "pig_distance" in frames and frames.pig_distance.size:
        paths = ax.plot(show.numbers(frames, "pig_distance"), frames.time.m / size, color=RED, lw=1)
        ax.legend(paths[:1], ["pig"], fontsize=8, loc="upper left", edgecolor="none")
    ax.set_ylim(extent[2:])
    key = ax.figure.colorbar(image, cax=ax.inset_axes((0.915, 0.04, 0.02, 0.92)))
    key.set_ticks([0, 0.02, 0.1, 0.3, 1] if isinstance(scale, PowerNorm) else [0, 0.5, 1])
    key.ax.tick_params(labelsize=8)
    finish(
        ax,
        "Holdup along the route",
        show.label("Distance along the pipe", LENGTH),
        f"Time [{unit}]",
    )
    return _beside_key(ax, length)


def route_below(result: RunContents, ax: "Axes", *, units: str) -> "Axes":
    """The route, to the scale of `distance_time`."""
    return _beside_key(
        route(result, ax, units=units), float(Display(units).numbers(result.case.pipe, "length"))
    )
