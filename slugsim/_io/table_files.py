"""Open a table, whichever kind of file holds it."""

from pathlib import Path

from slugsim._errors import InputError
from slugsim._io.tables import Table, parse_table
from slugsim._io.text import check_file, read_text

_SPREADSHEET_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_spreadsheet(path: Path) -> bool:
    """Whether a file is a spreadsheet, judged by its first bytes."""
    return check_file(path).startswith(_SPREADSHEET_MARKS)


def _read_parquet(path: Path) -> Table:
    import pandas as pd
    from pyarrow import parquet

    from slugsim._io.arrays import MAX_SAMPLES, frame_table

    try:
        with path.open("rb") as stream:
            about = parquet.read_metadata(stream)
            if about.num_rows * about.num_columns > 4 * MAX_SAMPLES:
                raise ValueError(f"it has over {4 * MAX_SAMPLES:.0e} cells")
            frame = pd.read_parquet(stream)
    except Exception as error:  # the library has many ways to refuse a damaged file
        raise InputError(f"{path}: this Parquet file cannot be read ({error}).") from None
    return frame_table(frame, str(path))


def read_table(path: Path, keep_text: bool = False) -> Table:
    """A table from text, a spreadsheet or a Parquet file, whatever its extension."""
    if check_file(path).startswith(b"PAR1"):
        return _read_parquet(path)
    if is_spreadsheet(path):
        from slugsim._io.spreadsheets import read_spreadsheet

        return read_spreadsheet(path)
    text, notices = read_text(path)
    table = parse_table(text, str(path), keep_text)
    table.notices += notices
    return table
