"""The tables of the smaller commands: closures, points, traces and data sets."""

from collections.abc import Mapping, Sequence
from typing import Any

from slugsim._closures.catalogue import Closure
from slugsim._report.blocks import Block, words
from slugsim._report.display import Display, figures

_SYMBOLS = {
    "translational_velocity": "Vt", "slug_holdup": "Hs", "mean_holdup": "H", "slug_length": "Ls",
    "frequency": "f", "pressure_gradient": "dp/dx",
}  # fmt: skip
_SHOWN_ROWS = 40


def catalogue_rows(closures: Sequence[Closure]) -> list[dict[str, Any]]:
    """For JSON."""
    names = ("kind", "name", "summary", "source", "basis", "fitted_on")
    return [{name: getattr(c, name) for name in names} for c in closures]


def catalogue(closures: Sequence[Closure]) -> list[Block]:
    """A table for each kind."""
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


def _numbers(table: Any, show: Display) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    columns = [map(figures, show.convert(name, table._values[name])) for name in _SYMBOLS]
    return tuple(show.label(symbol, name) for name, symbol in _SYMBOLS.items()), list(
        zip(*columns, strict=True)
    )


def comparison(table: Any, show: Display) -> list[Block]:
    """The slug unit with each closure."""
    values, (header, numbers) = table._values, _numbers(table, show)
    rows = list(zip(values["kind"], values["name"], values["in_range"], numbers, strict=True))
    return [
        Block(
            words(kind),
            [(name, figures(ok), *row) for own, name, ok, row in rows if own == kind],
            ("Name", "In range", *header),
        )
        for kind in dict.fromkeys(values["kind"])
    ]


def points_table(table: Any, show: Display) -> Block:
    """The first rows of `slugsim unit`."""
    header, numbers = _numbers(table, show)
    rows = [
        (str(k + 1), pattern or "failed", *row)
        for k, pattern, row in zip(
            range(_SHOWN_ROWS), table._values["pattern"], numbers, strict=False
        )
    ]
    return Block(
        "Steady units",
        rows,
        ("Row", "Pattern", *header),
        f"{len(numbers)} rows. Use -o for every row and column.",
    )


def dataset_figures(data: Any) -> dict[str, Any]:
    """The size of a synthetic data set."""
    return {
        "runs": data.sizes["run"],
        "failed": int((data["status"] != "ok").sum()),
        "sensors": data.sizes["sensor"],
        "samples": data.sizes["time"],
        "slugs": data.sizes["slug"],
        "duration": float(data.attrs["duration"]),
    }


_CHANNEL_ROWS = {
    "samples": "Samples", "duration": "Duration", "rate": "Rate", "regime": "Regime",
    "slug_count": "Slugs counted", "threshold": "Threshold", "frequency": "Frequency by count",
    "psd_frequency": "Spectral peak", "psd_period": "Its period", "psd_peak": "Its clarity",
    "slug_holdup": "Slug holdup", "film_holdup": "Film holdup", "mean_holdup": "Mean holdup",
    "holdup_uncertainty": "Counting noise of a sample", "beta_1": "β1", "beta_2": "β2",
    "diffusion_period": "Period by diffusion", "relative_diffusion": "Relative diffusion",
    "hurst": "Hurst exponent",
}  # fmt: skip


def trace_analysis(analysis: Any, show: Display) -> list[Block]:
    """Each channel's figures with their intervals, and those of a pair."""

    def rows_of(values: Mapping[str, Any], labels: Mapping[str, str]) -> list[tuple[str, ...]]:
        rows = [
            (label, show(k, values.get(k)), show.interval(k, values.get(f"{k}_interval")))
            for k, label in labels.items()
        ]
        return [row for row in rows if row[1] != "–"]

    header = ("", "Estimate", "Interval")
    blocks = [
        Block(name, rows_of(values, _CHANNEL_ROWS), header, " ".join(values["regime_evidence"]))
        for name, values in analysis.channels._values.items()
    ]
    pair = analysis.pair._values
    rows = rows_of(pair, {k: words(k) for k in pair if not k.endswith("_interval")})
    return blocks + [Block("Two sensors", rows, header)] * bool(rows)
