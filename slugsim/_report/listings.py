"""Tables of closures and of operating points."""

from collections.abc import Sequence
from typing import Any

from slugsim._closures.catalogue import Closure
from slugsim._report.display import Display, figures
from slugsim._report.summary import Block, words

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
