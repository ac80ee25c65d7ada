"""Plots of the wells, the valves and the solved vessel in time."""

from typing import TYPE_CHECKING

import numpy as np

from slugsim._dimensions import LENGTH, PRESSURE, STANDARD_LIQUID_RATE
from slugsim._errors import InputError
from slugsim._jit import Array
from slugsim._record import stored
from slugsim._report.display import Display, timescale
from slugsim._report.style import (
    BLUE,
    GREY,
    RED,
    SERIES,
    axes_or_new,
    finish,
    literal,
    needs,
    thinned,
)
from slugsim._results.contents import RunContents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = len(SERIES) - 1
_VALVES = "gas_valve_opening", "liquid_valve_opening", "water_valve_opening"


def _draw(ax: "Axes", time: Array, values: Array, label: str, colour: str) -> None:
    ax.plot(
        *thinned(time / timescale(time[-1])[1], values), color=colour, lw=0.8, label=literal(label)
    )


def _labelled(ax: "Axes", result: RunContents, title: str, label: str, zero: bool) -> "Axes":
    """Mark where each controller starts, and leave room for the legend."""
    duration = needs(result.tracking, "tracked slugs").duration.m
    unit, size = timescale(duration)
    starts = sorted({c.start.m for c in result.case.controllers or () if 0 < c.start.m < duration})
    for k, start in enumerate(starts):
        ax.axvline(start / size, color=GREY, ls=":", lw=1, label="a controller starts" * (k == 0))
    low, high = ax.get_ylim()
    ax.set_ylim(low := 0 if zero else low, high + 0.22 * (high - low))
    ax.legend(fontsize=8, loc="upper right", ncols=8, edgecolor="none", columnspacing=1)
    return finish(ax, title, f"Time [{unit}]", label)


def _column(result: RunContents, name: str, needed: str) -> Array:
    if name not in (outlet := needs(result.outlet, "outlet history")):
        raise InputError(f"This result has no {name}. That needs {needed}.")
    return np.asarray(stored(outlet)[name])


def production(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The oil rate of each well against time, and that of all of them."""
    ax, show = axes_or_new(ax), Display(units)
    if result.wells is None:
        raise InputError("This result has no wells in time. Run a case that has [[wells]].")
    names = [well.name for well in result.steady.wells]
    rates = show.numbers(result.wells, "oil_rate").reshape(len(names), -1)
    time = result.wells.time.m[: rates.shape[1]]
    if names[1:]:
        _draw(ax, time, rates.sum(axis=0), "all", "black")
    for name, rate, colour in zip(names[:_MOST_LINES], rates, SERIES, strict=False):
        _draw(ax, time, rate, name, colour)
    return _labelled(
        ax, result, "Oil from the wells", show.label("Rate", STANDARD_LIQUID_RATE), True
    )


def openings_of(result: RunContents) -> dict[str, tuple[Array, Array]]:
    """The times and the opening of the choke, and of all else that the case's controllers move."""
    outlet, found = stored(needs(result.outlet, "outlet history")), {}
    if "choke_opening" in outlet:
        found["choke"] = outlet["time"], outlet["choke_opening"]
    loops = needs(result.tracking, "tracked slugs").controllers or []
    for given, loop in zip(result.case.controllers or (), loops, strict=False):
        if given.acts_on != "choke" and f"{given.acts_on}_opening" not in _VALVES:
            table = stored(needs(result.controllers, "controllers"))
            found[loop.name] = table["time"], table[f"{loop.name} opening"]
    return found


def choke_opening(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The opening of the choke against time, and of the wells' chokes or lift under control."""
    ax, openings = axes_or_new(ax), openings_of(result)
    if not openings:
        raise InputError("This result has no choke_opening. That needs pipe.choke_cv.")
    for (name, (time, opening)), colour in zip(openings.items(), SERIES, strict=False):
        _draw(ax, time, 100 * opening, name, colour)
    title = "Choke opening" if list(openings) == ["choke"] else "Openings"
    return _labelled(ax, result, title, "Opening [%]", True)


def valve_openings(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The openings of the vessel's valves against time."""
    ax, outlet = axes_or_new(ax), stored(needs(result.outlet, "outlet history"))
    _column(result, _VALVES[0], "a [sizing.vessel] with gas_valve_cv")
    for name, colour in zip(_VALVES, (SERIES[1], SERIES[2], BLUE), strict=True):
        if name in outlet:
            _draw(ax, outlet["time"], 100 * outlet[name], name.partition("_")[0], colour)
    return _labelled(ax, result, "The vessel's valves", "Opening [%]", True)


def vessel_pressure(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The pressure in a vessel that is solved with the line, beside its trip."""
    ax, show = axes_or_new(ax), Display(units)
    pressure = _column(result, "vessel_pressure", "a [sizing.vessel] with gas_valve_cv")
    _draw(ax, _column(result, "time", ""), show.convert(PRESSURE, pressure), "pressure", BLUE)
    if (vessel := result.case.sizing.vessel) and vessel.high_trip_pressure is not None:
        trip = show.numbers(vessel, "high_trip_pressure")
        ax.axhline(trip, color=RED, ls="--", lw=0.9, label="high trip")
    return _labelled(ax, result, "Pressure in the vessel", show.label("Pressure", PRESSURE), False)


def solved_level(result: RunContents, ax: "Axes", *, units: str) -> "Axes":
    """The level and the interface of a vessel that is solved with the line, beside its trips."""
    show, outlet = Display(units), stored(needs(result.outlet, "outlet history"))
    for name, label, colour in (
        ("vessel_level", "level", BLUE),
        ("interface_level", "interface", GREY),
    ):
        if name in outlet:
            _draw(ax, outlet["time"], show.convert(LENGTH, outlet[name]), label, colour)
    if rated := result.sizing.rating:
        top = "high_level" if rated.high_trip_level is None else "high_trip_level"
        ax.axhline(show.numbers(rated, top), color=RED, ls="--", lw=0.9, label="high trip")
        if rated.low_trip_level is not None:
            ax.axhline(
                show.numbers(rated, "low_trip_level"), color=RED, ls=":", lw=0.9, label="low trip"
            )
    return _labelled(ax, result, "Level in the vessel", show.label("Level", LENGTH), True)
