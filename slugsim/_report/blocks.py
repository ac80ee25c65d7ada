"""A table as text, which the terminal and the pages both show."""

from dataclasses import dataclass

from slugsim._record import Record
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


def listed(show: Display, record: Record, names: str = "", count: int = 3) -> list[tuple[str, ...]]:
    """A row for each of these fields that applies; by default, for all of them."""
    rows = [(words(name), show(record, name, count)) for name in names.split() or record]
    return [row for row in rows if row[1] != "–"]
