"""Open a table, whichever kind of file holds it."""

from pathlib import Path

from slugsim._io.tables import Table, parse_table
from slugsim._io.text import check_file, read_text

_SPREADSHEET_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_spreadsheet(path: Path) -> bool:
    """Whether a file is a spreadsheet, judged by its first bytes."""
    return check_file(path).startswith(_SPREADSHEET_MARKS)


def read_table(path: Path, keep_text: bool = False) -> Table:
    """A table from a text file or a spreadsheet, whatever its extension."""
    if is_spreadsheet(path):
        from slugsim._io.spreadsheets import read_spreadsheet

        return read_spreadsheet(path)
    text, notices = read_text(path)
    table = parse_table(text, str(path), keep_text)
    table.notices += notices
    return table
