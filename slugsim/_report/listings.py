"""The tables of the smaller commands: closures, points, traces and data sets."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from slugsim._closures.catalogue import Closure
from slugsim._record import Record, build, kind_of
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display, figures, timescale
from slugsim._results.contents import AnalysisContents
from slugsim._results.dataset import Extent
from slugsim._results.line import Comparison, UnitTable
from slugsim._results.traces import Episode

_SYMBOLS = {
    "translational_velocity": "Vt", "slug_holdup": "Hs", "mean_holdup": "H", "slug_length": "Ls",
    "frequency": "f", "pressure_gradient": "dp/dx",
}  # fmt: skip
_SHOWN_ROWS = 40


def catalogue_rows(closures: Sequence[Closure]) -> list[dict[str, Any]]:
    """Return the catalogue of closures as rows for JSON."""
    names = ("kind", "name", "summary", "source", "basis", "fitted_on")
    return [{name: getattr(c, name) for name in names} for c in closures]


def catalogue(closures: Sequence[Closure]) -> list[Block]:
    """Return a table of the closures of each kind."""
    return [
        Block(
            words(kind),
            [
                (c.name, c.summary, f"{c.source} ({c.basis})", c.fitted_range)
                for c in closures
                if c.kind == kind
            ],
            ("Name", "Form", "Source (basis)", "Fitted range"),
        )
        for kind in dict.fromkeys(c.kind for c in closures)
    ]


def _numbers(table: Record, show: Display) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    columns = [map(figures, show.numbers(table, name)) for name in _SYMBOLS]
    header = tuple(show.label(symbol, kind_of(table, name)) for name, symbol in _SYMBOLS.items())
    return header, list(zip(*columns, strict=True))


def comparison(table: Comparison, show: Display) -> list[Block]:
    """Return tables of the slug unit that each closure gives."""
    header, numbers = _numbers(table, show)
    rows = list(zip(table.kind, table.name, table.in_range, numbers, strict=True))
    return [
        Block(
            words(kind),
            [(name, figures(ok), *row) for own, name, ok, row in rows if own == kind],
            ("Name", "In range", *header),
        )
        for kind in dict.fromkeys(table.kind)
    ]


def points_table(table: UnitTable, show: Display) -> Block:
    """The first rows of `slugsim unit`."""
    header, numbers = _numbers(table, show)
    rows = [
        (str(k + 1), pattern or "failed", *row)
        for k, pattern, row in zip(range(_SHOWN_ROWS), table.pattern, numbers, strict=False)
    ]
    return Block(
        "Steady units",
        rows,
        ("Row", "Pattern", *header),
        f"{len(numbers)} rows. Use -o for every row and column.",
    )


def dataset_figures(path: Path, data: Any) -> Extent:
    """The size of a synthetic data set."""
    return build(
        Extent,
        path=str(path),
        runs=data.sizes["run"],
        failed=int((data["status"] != "ok").sum()),
        sensors=data.sizes.get("sensor") or data.sizes["tag"],
        samples=data.sizes["time"],
        slugs=data.sizes.get("slug"),
        duration=float(data.attrs["duration"]),
    )


def dataset_block(extent: Extent, show: Display) -> Block:
    """Return the size of a synthetic data set as a table."""
    return Block("Data set", listed(show, extent))


_MOST_EPISODES = 12
_CHANNEL_ROWS = {
    "samples": "Samples", "duration": "Duration", "rate": "Rate", "regime": "Regime",
    "pattern": "Pattern", "confidence": "Confidence", "period": "Period", "swing": "Swing",
    "slug_count": "Slugs counted", "threshold": "Threshold", "frequency": "Frequency by count",
    "psd_frequency": "Spectral peak", "psd_period": "Its period", "psd_peak": "Peak clarity",
    "slug_holdup": "Slug holdup", "film_holdup": "Film holdup", "mean_holdup": "Mean holdup",
    "holdup_uncertainty": "Counting noise of a sample", "beta_1": "β1", "beta_2": "β2",
    "diffusion_period": "Period by diffusion", "relative_diffusion": "Relative diffusion",
    "hurst": "Hurst exponent",
}  # fmt: skip


def _episodes(name: str, episodes: Sequence[Episode], unit: str) -> Block:
    """A row for each of a channel's longest episodes, in order."""
    longest = sorted(episodes, key=lambda own: own.start - own.end)[:_MOST_EPISODES]
    rows: list[tuple[str, ...]] = [
        (
            own.date or _lasting(own.start.m),
            *map(_lasting, ((own.end - own.start).m, own.period.m)),
            figures(own.swing) + unit,
        )
        for own in sorted(longest, key=lambda own: own.start)
    ]
    more = f"These are the longest of {len(episodes)}; analysis.json has them all."
    header = "Start", "Lasts", "Period", "Swing"
    return Block(f"Episodes of {name}", rows, header, more * (len(episodes) > len(rows)))


def _lasting(seconds: float) -> str:
    unit, size = timescale(seconds)
    return f"{figures(seconds / size)} {unit}"


def trace_analysis(analysis: AnalysisContents, show: Display) -> list[Block]:
    """Each channel's figures with their intervals, and those of a pair."""

    def rows_of(values: Record, labels: Mapping[str, str]) -> list[tuple[str, ...]]:
        rows = [(label, show(values, k), show.interval(values, k)) for k, label in labels.items()]
        return [row for row in rows if row[1] != "–"]

    header = ("", "Estimate", "Interval")
    blocks = []
    for name, values in analysis.channels.items():
        unit = re.sub(r"(?i)^(bar|psi|[km]pa)[ga]$", r"\1", values.unit)  # a swing is a difference
        unit = f" {unit}" * (unit not in ("", "-"))
        unjudged = ("Pattern", "Confidence") if values.mean_holdup is None else ()
        rows = [
            (label, text + unit * (label == "Swing"), *interval)
            for label, text, *interval in rows_of(values, _CHANNEL_ROWS)
            if label not in unjudged
        ]
        blocks.append(Block(name, rows, header, " ".join(values.regime_evidence)))
        if values.mean_holdup is None and values.episodes:
            blocks.append(_episodes(name, values.episodes, unit))
    pair = analysis.pair
    rows = rows_of(pair, {k: words(k) for k in pair if not k.endswith("_interval")})
    return blocks + [Block("Two sensors", rows, header)] * bool(rows)
