"""Plots of the analysis methods.

Each takes a method's result and optional axes, and returns the axes.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from slugsim import analysis
from slugsim._dimensions import LENGTH
from slugsim._jit import Array
from slugsim._report.display import Display, figures, timescale
from slugsim._report.style import BLUE, GREY, ORANGE, RED, axes_or_new, finish, logarithmic, thinned
from slugsim.analysis._episodes import Episode
from slugsim.analysis._signal import as_positive

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def signal(
    values: Any,
    rate: Any,
    ax: "Axes | None" = None,
    *,
    slugs: analysis.SlugCount | None = None,
    label: str = "Holdup",
) -> "Axes":
    """Plot a trace. With `slugs`, show its first dozen slugs, their fronts and the threshold."""
    ax, rate, values = (
        axes_or_new(ax),
        as_positive(rate, "frequency", "rate"),
        np.asarray(values, dtype=float),
    )
    if slugs is not None and slugs.count > 12:
        values = values[: int(slugs.front_times[12] * rate)]
    unit, size = timescale(values.size / rate)
    ax.plot(*thinned(np.arange(values.size) / rate / size, values), color=BLUE, lw=0.7)
    if slugs is not None:
        fronts = slugs.front_times[:12] / size
        ax.axhline(slugs.threshold, color=GREY, lw=0.8, ls="--")
        ax.plot(fronts, np.full(fronts.size, slugs.threshold), "o", color=ORANGE, ms=3.5)
    return finish(
        ax,
        "Trace" if slugs is None else "Trace, threshold and counted fronts",
        f"Time [{unit}]",
        label,
    )


def episodes(
    time: Array, values: Array, found: Sequence[Episode], label: str, title: str, ax: "Axes"
) -> "Axes":
    """Plot a record against its true time, with its episodes shaded."""
    unit, size = timescale(time[-1] - time[0])
    ax.plot(*thinned(time / size, values), color=BLUE, lw=0.7)
    bars = [(own.start / size, (own.end - own.start) / size) for own in found]
    ax.broken_barh(
        bars, (0, 1), transform=ax.get_xaxis_transform(), color=ORANGE, alpha=0.2, lw=0.5
    )
    ax.set_xlim(time[0] / size, time[-1] / size)
    return finish(ax, title, f"Time from the start of the record [{unit}]", label)


def threshold_sensitivity(slugs: analysis.SlugCount, ax: "Axes | None" = None) -> "Axes":
    """Plot the slug count against the threshold. On a plateau, the choice does not matter."""
    ax = axes_or_new(ax)
    ax.plot(slugs.thresholds, slugs.counts, "o-", color=BLUE, ms=3)
    ax.axvline(slugs.threshold, color=GREY, lw=0.8, ls="--")
    ax.set_ylim(bottom=0)
    return finish(ax, "Count against threshold", "Threshold", "Slugs counted")


def spectrum(found: analysis.Spectrum, ax: "Axes | None" = None) -> "Axes":
    """The power spectrum and its peak."""
    ax, title = axes_or_new(ax), "Spectrum: no clear peak"
    keep = np.unique(np.geomspace(1, found.power.size - 1, 400).astype(int))
    keep = keep[found.frequency[keep] <= 30 * np.nan_to_num(found.peak_frequency, nan=np.inf)]
    ax.plot(
        found.frequency[keep],
        found.power[keep] / max(found.power[keep].max(), 1e-300),
        color=BLUE,
        lw=1.1,
    )
    if found.verdict != "none":
        ax.axvline(found.peak_frequency, color=ORANGE, lw=0.8, ls="--")
        title = f"Spectrum: {found.verdict} peak at {figures(found.peak_frequency)} Hz"
    logarithmic(ax, "x")
    return finish(ax, title, "Frequency [Hz]", "Power over the greatest")


def distribution(found: analysis.Distribution, ax: "Axes | None" = None) -> "Axes":
    """The density of holdup and its two modes."""
    ax, two = axes_or_new(ax), bool(np.isfinite(found.slug_holdup))
    ax.fill_between(found.holdup, found.density, color=BLUE, alpha=0.6, lw=0)
    if two:
        ax.axvline(
            found.film_holdup, color=ORANGE, lw=0.9, ls="--", label=f"film {found.film_holdup:.2f}"
        )
        ax.axvline(
            found.slug_holdup, color=RED, lw=0.9, ls="--", label=f"slug {found.slug_holdup:.2f}"
        )
    ax.set(xlim=(-0.05, 1.1), ylim=(0, None))
    return finish(ax, "Holdup distribution", "Holdup", "Density", "upper center" if two else False)


def correlation(found: analysis.Velocity, ax: "Axes | None" = None) -> "Axes":
    """The cross-correlation of two sensors."""
    ax = axes_or_new(ax)
    ax.plot(*thinned(found.lags, found.correlations), color=BLUE, lw=1.1)
    ax.axvline(found.lag, color=ORANGE, lw=0.8, ls="--")
    return finish(ax, f"Cross-correlation: lag {figures(found.lag)} s", "Lag [s]", "Correlation")


def lengths(
    found: analysis.Lengths,
    ax: "Axes | None" = None,
    *,
    units: str = "si",
    title: str = "Slug lengths",
) -> "Axes":
    """A histogram of lengths with their lognormal fit."""
    ax, show = axes_or_new(ax), Display(units)
    values = show.convert(LENGTH, found.values[found.values > 0])
    if values.size:
        density, edges = np.histogram(
            values, int(np.clip(values.size**0.5, 5, 40)), (0, values.max()), density=True
        )
        ax.stairs(density, edges, fill=True, color=BLUE, alpha=0.6, label=f"{values.size} lengths")
    if found.spread > 1e-3:
        x = np.linspace(values.max() / 200, values.max(), 200)
        z = np.log(x / show.convert(LENGTH, found.median)) / found.spread
        fit = f"lognormal: median {show.text(LENGTH, found.median)}, σ {found.spread:.2f}"
        ax.plot(
            x,
            np.exp(-0.5 * z**2) / (x * found.spread * np.sqrt(2 * np.pi)),
            color=ORANGE,
            label=fit,
        )
        ax.set_ylim(top=1.25 * ax.get_ylim()[1])
    return finish(ax, title, show.label("Length", LENGTH), "Density", bool(values.size))


def diffusion(found: analysis.Diffusion, ax: "Axes | None" = None) -> "Axes":
    """The mean square displacement and its crossover."""
    ax = axes_or_new(ax)
    ax.plot(found.lags, np.maximum(found.displacement, 1e-3), color=BLUE, lw=1.1)
    if np.isfinite(found.crossover):
        ax.axvline(found.crossover, color=ORANGE, lw=0.8, ls="--")
    logarithmic(ax)
    return finish(
        ax,
        f"Diffusion: β1 {found.beta_1:.2f}, β2 {found.beta_2:.2f}",
        "Lag [s]",
        "Mean square displacement",
    )


def relative_diffusion(lags: Any, values: Any, ax: "Axes | None" = None) -> "Axes":
    """Relative diffusion against lag, beside the level of white noise."""
    ax = axes_or_new(ax)
    ax.plot(lags, values, color=BLUE, lw=1.1)
    ax.axhline(2, color=GREY, lw=0.8, ls="--")
    ax.set_ylim(bottom=0)
    logarithmic(ax, "x")
    return finish(
        ax, "Relative diffusion (white noise: 2)", "Lag [samples]", "Mean square separation"
    )


def rescaled_range(found: analysis.RescaledRange, ax: "Axes | None" = None) -> "Axes":
    """Plot the rescaled range, R/S, against the window size."""
    ax = axes_or_new(ax)
    ax.plot(found.windows, np.maximum(found.ratios, 1e-3), "o-", color=BLUE, ms=3)
    logarithmic(ax)
    return finish(
        ax, f"Rescaled range: Hurst exponent {found.hurst:.2f}", "Window [samples]", "R/S"
    )


def beta_against_froude(froude: Any, beta_1: Any, ax: "Axes | None" = None) -> "Axes":
    """Plot β1 against the Froude number for a set of runs, with its maximum if there is one."""
    ax, peak = axes_or_new(ax), analysis.locate_beta_maximum(froude, beta_1)
    ax.plot(froude, beta_1, "o", color=BLUE, ms=4)
    title = "β1 has no maximum in this range"
    if np.isfinite(peak.froude):
        ax.axvspan(*peak.froude_interval, color=ORANGE, alpha=0.25, lw=0)
        title = f"β1 peaks at a Froude number of {peak.froude:.1f}"
    return finish(ax, title, "Mixture Froude number", "β1")
