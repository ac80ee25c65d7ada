"""Formulas with their numbers put in, in units that agree, so that a calculator repeats them."""

from types import SimpleNamespace
from typing import Any

from slugsim import _dimensions as k
from slugsim._record import Record, kind_of, stored
from slugsim._report.blocks import Block
from slugsim._report.display import Display, figures

Row = tuple[str, ...]
_COHERENT = {"m": k.LENGTH, "m^3": k.CUBIC, "m^3/s": k.FLOW, "s": k.SECONDS}


class Numbers:
    """Formats the numbers of a formula in metres or feet, and seconds, to four figures."""

    def __init__(self, show: Display) -> None:
        self.show = show

    def of(self, kind: k.Kind, value: float) -> str:
        """Format an SI value in the units of the formulas."""
        return self.show.text(_COHERENT.get(kind.unit, kind), value, 4)

    def __call__(self, record: Record, name: str) -> str:
        """Format a record's field in the units of the formulas."""
        return self.of(kind_of(record, name), stored(record)[name])

    def both(self, kind: k.Kind, value: float) -> str:
        """Format a value for a formula, and also in the note's usual unit if that differs."""
        usual, own = self.show.text(kind, value, 4), self.of(kind, value)
        return own if own == usual else f"{own} ({usual})"


def si(record: Record) -> Any:
    """A record's SI values, as attributes."""
    return SimpleNamespace(**stored(record))


def plain(value: float) -> str:
    """Format a number with no unit to four figures."""
    return figures(value, 4)


def worked(
    title: str, rows: list[Row], note: str = "", first: str = "Step", last: str = "Result"
) -> Block:
    """Return a table in which each row has a step, its working and its result."""
    return Block(title, rows, (first, "Working", last), note, wide=True)
