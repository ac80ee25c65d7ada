"""A table as text, which the terminal and the pages both show."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from slugsim._report.display import Display


@dataclass(frozen=True)
class Block:
    """A titled table. Without a `header`, its rows are labels and values."""

    title: str
    rows: list[tuple[str, ...]]
    header: tuple[str, ...] = ()
    note: str = ""

    def lines(self) -> list[str]:
        """As plain text."""
        return [f"  {row[0]}: {', '.join(row[1:])}" for row in self.rows]


def words(name: str) -> str:
    """A result's name as a label."""
    return name.replace("_", " ").capitalize()


def listed(
    show: Display, values: Mapping[str, Any], names: str, count: int = 3
) -> list[tuple[str, ...]]:
    """A row for each of these values that applies."""
    rows = [(words(name), show(name, values.get(name), count)) for name in names.split()]
    return [row for row in rows if row[1] != "–"]
