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
    """Metres or feet, and seconds, to four figures."""

    def __init__(self, show: Display) -> None:
        self.show = show

    def of(self, kind: k.Kind, value: float) -> str:
        """An SI value."""
        return self.show.text(_COHERENT.get(kind.unit, kind), value, 4)

    def __call__(self, record: Record, name: str) -> str:
        """A field."""
        return self.of(kind_of(record, name), stored(record)[name])

    def both(self, kind: k.Kind, value: float) -> str:
        """Also in the unit that the rest of the note uses, if that is another."""
        usual, own = self.show.text(kind, value, 4), self.of(kind, value)
        return own if own == usual else f"{own} ({usual})"


def si(record: Record) -> Any:
    """A record's SI values, as attributes."""
    return SimpleNamespace(**stored(record))


def plain(value: float) -> str:
    """A number with no unit."""
    return figures(value, 4)


def worked(
    title: str, rows: list[Row], note: str = "", first: str = "Step", last: str = "Result"
) -> Block:
    """Rows of a step, its working and its result."""
    return Block(title, rows, (first, "Working", last), note, wide=True)
