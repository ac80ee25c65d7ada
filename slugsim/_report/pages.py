"""Self-contained HTML pages."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory as blend

from slugsim import analysis
from slugsim._report import line_plots, listings, trace_plots
from slugsim._report.blocks import Block, merged
from slugsim._report.display import Display
from slugsim._report.style import literal
from slugsim._results.contents import AnalysisContents
from slugsim._results.line import Comparison
from slugsim._version import __version__
from slugsim.analysis._channel import Channel, Pair
from slugsim.analysis._signal import present

Plot = Callable[..., Any]  # called with the axes to draw on


@dataclass(frozen=True)
class Picture:
    """A plot as an image inside the page."""

    source: str
    title: str
    wide: bool


@dataclass(frozen=True)
class Part:
    """A section of a page: tables, then pictures, then remarks."""

    title: str
    blocks: Sequence[Block] = ()
    pictures: Sequence[Picture] = ()
    remarks: Sequence[str] = ()


def picture(plot: Plot, wide: bool = False, height: float = 2.9, margin: float = 0.75) -> Picture:
    """Draw a plot as SVG. Fixed margins, in inches, are far quicker than a fitted layout."""
    width = 9.2 if wide else 4.6
    figure = Figure((width, height))
    ax = figure.add_axes(
        (margin / width, 0.5 / height, 1 - (margin + 0.2) / width, 1 - 0.8 / height)
    )
    plot(ax=ax)
    # Fixing the labels' positions saves two passes over the ticks.
    ax.xaxis.set_label_coords(0.5, 0.19 / height, blend(ax.transAxes, figure.transFigure))
    ax.yaxis.set_label_coords(0.19 / width, 0.5, blend(figure.transFigure, ax.transAxes))
    stream = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "slugsim"}):
        figure.savefig(
            stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    source = "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
    return Picture(source, ax.get_title().replace(r"\$", "$"), wide)


def write_page(
    path: Path,
    title: str,
    subtitle: str,
    lead: Sequence[Block],
    notices: Any,
    parts: Sequence[Part],
    title_block: Sequence[tuple[str, str]] = (),
    units: str = "si",
) -> None:
    """Write an HTML page, with the answer and the warnings first. All text is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("slugsim._report", ""), autoescape=True
    )
    page = environment.get_template("page.html").render(
        title=title,
        subtitle=subtitle if title_block else f"{subtitle} · slugsim {__version__}",
        lead=lead,
        notices=merged(notices, Display(units)),
        title_block=title_block,
        parts=parts,
    )
    path.write_text(page, "utf-8")


def _traces(c: Channel, label: str) -> list[Plot]:
    """The whole record, and the start of its largest episode if that is too small to see there."""
    if c.modes or c.time is None or not c.episodes:
        return [partial(trace_plots.signal, c.values, c.rate, slugs=c.slugs, label=label)]
    largest = max(c.episodes, key=lambda own: (own.end - own.start) * own.swing**2)
    views = {"The record, with its episodes shaded": slice(None)}
    if c.time[-1] - c.time[0] > 60 * largest.period:
        ends = np.searchsorted(c.time, largest.start + largest.period * np.array([-3, 12]))
        views["The start of the largest episode"] = slice(*ends)
    return [
        partial(trace_plots.episodes, c.time[rows], c.values[rows], c.episodes, label, title)
        for title, rows in views.items()
    ]


def write_analysis(
    found: AnalysisContents, channels: list[Channel], pair: Pair | None, folder: Path, units: str
) -> None:
    """Write `report.html` for a trace file."""
    parts = []
    for c in channels:
        unit = found.channels[c.name].unit
        label = "Holdup" if c.modes else f"Signal [{literal(unit)}]" if unit else "Signal"
        plots: list[Plot] = [partial(trace_plots.spectrum, c.spectrum)]
        if c.modes and c.slugs:
            plots += [
                partial(trace_plots.distribution, c.modes),
                partial(trace_plots.threshold_sensitivity, c.slugs),
            ]
        if c.diffusion and c.ranges:
            start = present(c.values)[:200_000]
            plots += [
                partial(trace_plots.diffusion, c.diffusion),
                partial(trace_plots.rescaled_range, c.ranges),
            ]
            if np.ptp(start) > 1e-9 * abs(start[0]):
                lags = np.unique(np.geomspace(1, start.size // 8, 30).astype(int))
                plots.append(
                    partial(
                        trace_plots.relative_diffusion,
                        lags,
                        analysis.relative_diffusion(start, lags),
                    )
                )
        traces = [picture(plot, True, 2.4, 1.0) for plot in _traces(c, label)]
        parts.append(Part(c.name, pictures=[*traces, *map(picture, plots)]))
    if pair:
        plots = [partial(trace_plots.correlation, pair.velocity)]
        for title, lengths in (("Slug lengths", pair.slugs), ("Bubble lengths", pair.bubbles)):
            plots += [partial(trace_plots.lengths, lengths, units=units, title=title)] * bool(
                lengths.mean > 0
            )
        parts.append(Part("Two sensors", pictures=list(map(picture, plots))))
    lead = listings.trace_analysis(found, Display(units))
    write_page(
        folder / "report.html",
        found.name,
        "Trace analysis",
        lead,
        found.warnings,
        parts,
        units=units,
    )


def write_comparison(comparison: Comparison, title: str, path: Path, units: str) -> None:
    """A figure of `compare_closures`, with a panel for each kind."""
    kinds = list(dict.fromkeys(comparison.kind))
    figure = Figure((11, 8) if len(kinds) > 1 else (6.5, 4.5), layout="constrained")
    axes = figure.subplots(*((2, 2) if len(kinds) > 1 else (1, 1)), squeeze=False)
    for kind, ax in zip(kinds, axes.flat, strict=False):
        line_plots.closure_comparison(comparison, kind, ax, units=units)
    figure.suptitle(literal(title))
    figure.savefig(path, dpi=110)
