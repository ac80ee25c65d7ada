"""Self-contained HTML pages, and the overview figure."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from slugsim import analysis
from slugsim._report import line_plots, listings, run_plots, sizing_plots, summary, trace_plots
from slugsim._report.blocks import Block
from slugsim._report.display import Display
from slugsim._report.inputs import inputs
from slugsim._report.style import literal, needs
from slugsim._results.line import Comparison
from slugsim._version import __version__
from slugsim.analysis._channel import Channel, Pair
from slugsim.analysis._signal import present

if TYPE_CHECKING:
    from slugsim._jobs.analyze import Analysis
    from slugsim._jobs.result import Result

Plot = Callable[..., Any]  # called with the axes to draw on
_LIMITS = (
    (
        "Pressure gradient and holdup are typically within 20 to 40% of laboratory "
        "measurements; see the validation page of the manual."
    ),
    (
        "Field slug lengths come from correlations fitted to a few oil lines, and can be out "
        "by a factor of two or more."
    ),
    "Oil and water move as one liquid, in equilibrium with the gas. Hydrates and wax are left out.",
    (
        "Vessel sizes are for process screening. They leave out foaming, sand, internals and "
        "mechanical design."
    ),
)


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
) -> None:
    """The answer and the warnings come first. All text is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("slugsim._report", ""), autoescape=True
    )
    page = environment.get_template("page.html").render(
        title=title,
        subtitle=f"{subtitle} · slugsim {__version__}",
        lead=lead,
        notices=notices,
        parts=parts,
    )
    path.write_text(page, "utf-8")


def _sensor_plots(result: "Result", units: str) -> list[Plot]:
    """The trace, spectrum, holdup distribution, slug lengths and outlet flow."""
    holdups, sensors = run_plots.holdup_sensors(result), needs(result.sensors, "sensors")
    name, slugs = (holdups or list(sensors))[-1], needs(result.slugs, "tracked slugs")
    values = run_plots.sensor_series(result, name)[1]
    lengths = analysis.fit_lengths(slugs.slug_length.m[slugs.sensor == name])
    plots: list[Plot] = [
        partial(run_plots.traces, result),
        partial(trace_plots.spectrum, analysis.spectrum(values, sensors[name].rate.m)),
        partial(trace_plots.lengths, lengths, units=units, title=f"True slug lengths at {name}"),
        partial(run_plots.outlet_flow, result, units=units),
    ]
    if holdups:
        plots.insert(2, partial(trace_plots.distribution, analysis.holdup_distribution(values)))
    return plots


def _overview(plots: list[Plot], title: str, path: Path) -> None:
    figure = Figure((11, 8))
    grid = figure.add_gridspec(
        3, len(plots) - 2, left=0.075, right=0.98, top=0.91, bottom=0.06, hspace=0.45, wspace=0.28
    )
    cells = [grid[0, :], *(grid[1, k] for k in range(len(plots) - 2)), grid[2, :]]
    for plot, cell in zip(plots, cells, strict=True):
        plot(ax=figure.add_subplot(cell))
    figure.suptitle(literal(title))
    figure.savefig(path, dpi=100, pil_kwargs={"compress_level": 3})


def _run_part(result: "Result", folder: Path, units: str) -> Part:
    """Also writes the overview. Default sensors are left out if few slugs passed."""
    show, run = Display(units), needs(result.tracking, "tracked slugs")
    shown = (
        run_plots.distance_time,
        run_plots.outlet_flow,
        run_plots.pressure_history,
        run_plots.inventory_history,
    )
    holdup, flow, pressure, held = (partial(plot, result, units=units) for plot in shown)
    blocks, pictures = summary.tracking(run, show), [picture(holdup, True)]
    if result.case.pipe.profile:
        pictures.append(picture(partial(run_plots.route_below, result, units=units), True, 2.0))
    events, sensed = run_plots.has_events(result), summary.sensors(result, show)
    plots = _sensor_plots(result, units) if sensed else []
    overview: list[Plot] = [holdup, pressure, held, flow] if events or not sensed else plots
    _overview(overview, result.case.name, folder / "overview.png")
    if sensed:
        pictures += [picture(plots[0], True, 2.4), *map(picture, plots[1:])]
    histories = [flow] * (not sensed) + [pressure] + [held] * events
    pictures += [picture(plot, True, 2.4) for plot in histories]
    return Part(
        "Flow in time" if overview is not plots else "Tracked slugs", blocks + sensed, pictures
    )


def write_run(result: "Result", folder: Path, units: str) -> None:
    """`report.html`, and `overview.png` for a tracked run."""
    show, name = Display(units), result.case.name

    def drawn(plot: Plot, wide: bool = False, **more: Any) -> Picture:
        return picture(partial(plot, result, units=units), wide, **more)

    line = [
        line_plots.route,
        line_plots.pattern_map,
        line_plots.pressure_profile,
        line_plots.holdup_profile,
    ]
    if "temperature" in result.profile and np.ptp(result.profile.temperature.m) > 0:
        line.append(line_plots.temperature_profile)
    if result.case.fluid or result.case.sources or result.case.pipe.sections or line[4:]:
        line.append(line_plots.rate_profile)
    blocks = [summary.steady_line(result, show), *summary.rates(result, show)]
    parts = [
        Part("Inputs as understood", inputs(result.case, show)),
        Part("Steady line", blocks, [drawn(plot) for plot in line]),
    ]
    if result.tracking:
        parts.append(_run_part(result, folder, units))
    blocks = [
        summary.design_slugs(result, show),
        summary.surge_cases(result, show),
        *summary.vessels(result, show),
    ]
    pictures = [drawn(sizing_plots.surge_curve), drawn(sizing_plots.vessel_sketch, margin=0.2)]
    if result.sizing.rating and result.level:
        blocks.append(summary.rating(result.sizing.rating, show))
        pictures.append(drawn(sizing_plots.vessel_level, True, height=2.4))
    parts += [
        Part(
            "Sizing",
            [block for block in [*blocks, summary.screens(result, show)] if block.rows],
            pictures,
        ),
        Part("Basis and limits", [summary.closures(result, True)], remarks=_LIMITS),
    ]
    kind = "Tracked run" if result.tracking else "Steady run"
    write_page(
        folder / "report.html", name, kind, [summary.answer(result, show)], result.warnings, parts
    )


def write_analysis(
    found: "Analysis", channels: list[Channel], pair: Pair | None, folder: Path, units: str
) -> None:
    """`report.html` for a trace file."""
    parts = []
    for c in channels:
        unit = found.channels[c.name].unit
        label = "Holdup" if c.modes else f"Signal [{unit}]" if unit else "Signal"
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
        trace = picture(
            partial(trace_plots.signal, c.values, c.rate, slugs=c.slugs, label=label),
            True,
            2.4,
            1.0,
        )
        parts.append(Part(c.name, pictures=[trace, *map(picture, plots)]))
    if pair:
        plots = [partial(trace_plots.correlation, pair.velocity)]
        for title, lengths in (("Slug lengths", pair.slugs), ("Bubble lengths", pair.bubbles)):
            plots += [partial(trace_plots.lengths, lengths, units=units, title=title)] * bool(
                lengths.mean > 0
            )
        parts.append(Part("Two sensors", pictures=list(map(picture, plots))))
    lead = listings.trace_analysis(found, Display(units))
    write_page(folder / "report.html", found.name, "Trace analysis", lead, found.warnings, parts)


def write_comparison(comparison: Comparison, title: str, path: Path, units: str) -> None:
    """A figure of `compare_closures`, with a panel for each kind."""
    kinds = list(dict.fromkeys(comparison.kind))
    figure = Figure((11, 8) if len(kinds) > 1 else (6.5, 4.5), layout="constrained")
    axes = figure.subplots(*((2, 2) if len(kinds) > 1 else (1, 1)), squeeze=False)
    for kind, ax in zip(kinds, axes.flat, strict=False):
        line_plots.closure_comparison(comparison, kind, ax, units=units)
    figure.suptitle(literal(title))
    figure.savefig(path, dpi=110)
