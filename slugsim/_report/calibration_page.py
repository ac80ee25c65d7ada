"""The tables and the page of a calibration."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from slugsim import analysis
from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._report import trace_plots
from slugsim._report.blocks import Block, words
from slugsim._report.display import figures
from slugsim._report.pages import Part, picture, write_page
from slugsim._report.style import BLUE, GREY, ORANGE, finish
from slugsim._results.calibration import Calibration, SignalFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {
    "pressure_gradient": "Pressure gradient [Pa/m]", "inlet_pressure": "Pressure drop [Pa]",
    "translational_velocity": "Translational velocity [m/s]", "frequency": "Frequency [Hz]",
    "slug_length": "Slug length [m]", "outlet_temperature": "Outlet temperature [K]",
    "liquid_inventory": "Liquid inventory [m³]",
}  # fmt: skip


def blocks(found: Calibration | SignalFit) -> list[Block]:
    """Return the tables of a calibration, for the terminal and the page."""
    if isinstance(found, SignalFit):
        rows = [(name, *map(figures, own.values())) for name, own in found.signal.items()]
        note = (
            "The last three are figures of a trace: the deviation of the slugs' holdups, and the "
            "mean step between samples in slugs and in films."
        )
        return [Block("Signal", rows, ("Key", "Value", "Measured", "Before", "After"), note, True)]
    constants: list[tuple[str, ...]] = [
        (
            name + " [m³]" * (name == "upstream_volume"),
            figures(c.value, 4),
            " to ".join(figures(end, 4) for end in c.interval),
        )
        for name, c in found.constants.items()
    ]
    errors: list[tuple[str, ...]] = [
        (words(name), str(e.rows), f"{figures(e.before)} {e.unit}", f"{figures(e.after)} {e.unit}")
        for name, e in found.errors.items()
    ]
    note = "After the fit, each row is predicted by constants that were fitted without it."
    rows_are = "Stretches" if found.get("stretches") else "Rows"
    note = "These stretches had no part in the fit." if found.get("stretches") else note
    every = [
        Block("Fitted constants", constants, ("", "Value", "95% interval")),
        Block("Mean absolute error", errors, ("", rows_are, "Before", "After"), note),
        Block("Not fitted", list(found.not_fitted.items()), ("", "Why"), wide=True),
    ]
    return [block for block in every if block.rows]


def _parity(name: str, series: Sequence[Array], ax: "Axes") -> None:
    measured, before, after = series
    ends = [measured.min(), measured.max()]
    ax.plot(ends, ends, color=GREY, lw=0.8)
    ax.plot(measured, before, "x", color=ORANGE, ms=4, label="Before")
    ax.plot(measured, after, "o", color=BLUE, ms=3, label="After, left out of the fit")
    finish(ax, _TITLES.get(name, words(name)), "Measured", "Predicted")
    ax.legend(loc="upper left", fontsize=8, frameon=False)


def write_calibration(
    found: Calibration, series: Mapping[str, Sequence[Array]], notices: list[Notice], path: Path
) -> None:
    """Write the page of a calibration.

    `series` has each quantity's measured values, and its predictions before and after the fit.
    """
    pictures = [picture(partial(_parity, name, own), margin=0.9) for name, own in series.items()]
    parts = [Part("Predicted against measured", pictures=pictures)]
    write_page(path, found.data, "Calibration", blocks(found), notices, parts)


def _titled(title: str, values: Array, rate: float, ax: "Axes") -> None:
    trace_plots.signal(values, rate, ax).set_ylim(-0.05, 1.05)
    ax.set_title(title, fontsize=10.5, y=1.0)


def _densities(traces: Mapping[str, Array], ax: "Axes") -> None:
    for (label, values), colour in zip(traces.items(), (BLUE, ORANGE), strict=True):
        own = analysis.holdup_distribution(values)
        ax.plot(own.holdup, own.density, color=colour, label=label)
    ax.set_xlim(0, 1.05)
    finish(ax, "Distribution", "Holdup", "Density", True)


def write_signal_fit(
    found: SignalFit,
    measured: Array,
    fitted: Array,
    rate: float,
    notices: Sequence[Notice],
    path: Path,
) -> None:
    """Write the page of a signal fit, with the first dozen slugs of each trace side by side."""
    traces, fronts = (
        {"Measured": measured, "Synthetic": fitted},
        analysis.count_slugs(measured, rate).front_times,
    )
    size = int(np.ceil(rate * fronts[:13][-1]))
    pictures = [picture(partial(_titled, name, v[:size], rate)) for name, v in traces.items()]
    parts = [Part("The two traces", pictures=[*pictures, picture(partial(_densities, traces))])]
    write_page(path, found.data, "Fit of the synthetic signal", blocks(found), notices, parts)
