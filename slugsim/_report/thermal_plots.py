"""Plots of temperature and of the fluid's phases. Each returns the axes that it drew on."""

from typing import TYPE_CHECKING

import numpy as np

from slugsim._dimensions import LENGTH, PRESSURE, TEMPERATURE
from slugsim._errors import InputError
from slugsim._record import stored
from slugsim._report.display import Display, timescale
from slugsim._report.solid_rows import minds_hydrates
from slugsim._report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    axes_or_new,
    finish,
    needs,
    thinned,
)
from slugsim._results.contents import RunContents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = {
    "dew": (ORANGE, "dew points"),
    "bubble": (GREEN, "bubble points"),
    "hydrate": (PURPLE, "hydrates, no inhibitor"),
}


def _wax(result: RunContents, ax: "Axes", show: Display) -> None:
    if result.case.fluid and result.case.fluid.wax_temperature is not None:
        wax = show.numbers(result.case.fluid, "wax_temperature")
        ax.axhline(wax, color=GREY, ls=":", label="wax")


def phase_envelope(result: RunContents, ax: "Axes | None" = None, *, units: str = "si") -> "Axes":
    """The steady line's pressure and temperature, on the fluid's envelope and its hydrate curve."""
    if (table := result.phase_boundaries) is None:
        raise InputError(
            "This result has no phase envelope. Give fluid.composition, or water for hydrates."
        )
    ax, show = axes_or_new(ax), Display(units)
    kelvin, pressure = show.numbers(table, "temperature"), show.numbers(table, "pressure")
    for name, (colour, label) in _LINES.items():
        own = table.line == name
        own[:-1] |= own[1:] & (table.line[:-1] != "hydrate") & (name != "hydrate")
        if (table.line == name).any():
            ax.plot(np.where(own, kelvin, np.nan), pressure, color=colour, lw=1.2, label=label)
    path = (
        np.append(show.numbers(result.profile, name), show.numbers(result.steady, f"outlet_{name}"))
        for name in ("temperature", "pressure")
    )
    ax.plot(*path, "o-", color=BLUE, lw=2, ms=4, markevery=[0], label="the line, from its inlet")
    ax.set_ylim(0, 1.4 * ax.get_ylim()[1])
    labels = show.label("Temperature", TEMPERATURE), show.label("Pressure", PRESSURE)
    ax.legend(fontsize=8, loc="upper right", ncols=2, edgecolor="none", columnspacing=0.8)
    return finish(ax, "Phase boundaries, and the steady line", *labels)


def temperature_profile(
    result: RunContents, ax: "Axes | None" = None, *, units: str = "si"
) -> "Axes":
    """Steady temperature along the pipe, with those at which hydrates and wax can form."""
    needs(result.steady.outlet_temperature, "temperature")
    ax, show, p = axes_or_new(ax), Display(units), result.profile
    x = show.numbers(p, "distance")
    ax.plot(*thinned(x, show.numbers(p, "temperature")), color=BLUE, label="fluid")
    if minds_hydrates(result):
        limit = show.convert(TEMPERATURE, stored(p)["temperature"] - stored(p)["hydrate_margin"])
        label = "hydrates" + ", with the inhibitor" * ("inhibitor_share" in p)
        ax.plot(*thinned(x, limit), color=PURPLE, ls="--", label=label)
    _wax(result, ax, show)
    labels = show.label("Distance along the pipe", LENGTH), show.label("Temperature", TEMPERATURE)
    return finish(ax, "Steady temperature", *labels, len(ax.lines) > 1 and "best")


def temperature_history(
    result: RunContents, ax: "Axes | None" = None, *, units: str = "si"
) -> "Axes":
    """The outlet's temperature and the line's lowest, and the times with a risk of hydrates."""
    ax, show, outlet = axes_or_new(ax), Display(units), needs(result.outlet, "outlet history")
    needs(outlet.get("outlet_temperature"), "temperature in time")
    unit, size = timescale(outlet.time.m[-1])
    time = outlet.time.m / size
    for name, colour in (("outlet", BLUE), ("lowest", ORANGE)):
        values = show.numbers(outlet, f"{name}_temperature")
        ax.plot(*thinned(time, values), color=colour, lw=1.0, label=name)
    _wax(result, ax, show)
    if "hydrate_margin" in outlet and minds_hydrates(result):
        when, margin = thinned(time, stored(outlet)["hydrate_margin"])
        if (margin < 0).any():
            style = {"color": RED, "alpha": 0.12, "lw": 0, "label": "in the hydrate region"}
            ax.fill_between(when, 0, 1, margin < 0, transform=ax.get_xaxis_transform(), **style)  # type: ignore[arg-type]
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.25 * (high - low))
    ax.legend(fontsize=8, loc="upper right", ncols=4, edgecolor="none")
    return finish(ax, "Temperature", f"Time [{unit}]", show.label("Temperature", TEMPERATURE))
