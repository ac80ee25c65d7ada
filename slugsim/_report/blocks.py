"""A table as text, which the terminal and the pages both show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._errors import Notice, ranked
from slugsim._record import Record, kind_of, stored
from slugsim._report.display import Display
from slugsim._report.messages import in_units
from slugsim._warning_codes import advice_for


@dataclass(frozen=True)
class Block:
    """A titled table. Without a `header`, its rows are labels and values."""

    title: str
    rows: list[tuple[str, ...]]
    header: tuple[str, ...] = ()
    note: str = ""
    # Whether the table takes the whole width of the page, as one with many columns does.
    wide: bool = False

    def lines(self) -> list[str]:
        """Return the rows as lines of plain text."""
        return [f"  {row[0]}: {', '.join(row[1:])}" for row in self.rows]


def words(name: str) -> str:
    """A result's name as a label."""
    return name.replace("_", " ").capitalize()


def listed(show: Display, record: Record, names: str = "", count: int = 3) -> list[tuple[str, ...]]:
    """A row for each of these fields that applies; by default, for all of them."""
    rows = [(words(name), show(record, name, count)) for name in names.split() or record]
    return [row for row in rows if row[1] != "–"]


def row_of(table: Record, index: int) -> Record:
    """One row of a table."""
    values = {name: column[index] for name, column in stored(table).items()}
    return Record(values, {name: kind_of(table, name) for name in table})


def with_values(table: Record, names: str) -> list[str]:
    """Those of these columns of numbers that the table has, and that are not empty."""
    return [n for n in names.split() if n in table and np.isfinite(stored(table)[n]).any()]


def columns_block(
    title: str, table: Record, names: Sequence[str], show: Display, note: str = ""
) -> Block:
    """Some columns of a table, with a row for each of its rows."""
    rows = (row_of(table, k) for k in range(len(stored(table)[names[0]])))
    cells = [tuple(show(row, name, 4 if "." in name else 3) for name in names) for row in rows]
    header = tuple(name if "." in name else words(name) for name in names)
    return Block(title, cells, header, note, wide=True)


class Merged(NamedTuple):
    """All the warnings of one code, merged into one."""

    code: str
    severity: str
    affects: str
    message: str
    remedy: str


def merged(notices: Iterable[Notice], show: Display) -> list[Merged]:
    """Merge the warnings by code, with the most severe first and in the display's units."""
    messages: dict[str, list[str]] = {}
    for code, message in ranked(notices):
        messages.setdefault(code, []).append(in_units(message, show))
    found = ((code, advice_for(code), " ".join(texts)) for code, texts in messages.items())
    return [
        Merged(code, a.severity, a.affects, text, a.remedy * (a.remedy not in text))
        for code, a, text in found
    ]
