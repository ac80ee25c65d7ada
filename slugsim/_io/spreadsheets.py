"""A spreadsheet's largest sheet, as a table."""

import warnings
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._io import layout
from slugsim._io.tables import Table, assemble
from slugsim._io.text import MAX_TABLE_BYTES

_MOST_CELLS = 5e7


def _cell_text(cell: Any) -> str:
    if isinstance(cell, timedelta):  # a time such as [h]:mm:ss, which may pass a day
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return cell.isoformat() if hasattr(cell, "isoformat") else str(cell).strip()


def _formats(path: Path, sheet: str, first_row: int) -> list[bool] | None:
    """Whether each column shows its numbers as percent. None for a kind that does not say."""
    from openpyxl import load_workbook

    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            rows = load_workbook(stream, read_only=True, data_only=True)[sheet]
            cells = [
                (cell.column - 1, "%" in cell.number_format.replace('"%"', "").replace("\\%", ""))
                for row in rows.iter_rows(min_row=first_row + 1, max_row=first_row + 50)
                for cell in row
                if isinstance(cell.value, int | float)
            ]
        columns, shown = np.array(cells).T
        return list(2 * np.bincount(columns, shown) > np.bincount(columns))
    except Exception:  # it is no xlsx file
        return None


def _restore_percent(path: Path, sheet: str, table: Table, first_row: int) -> None:
    """Rescale the columns that are headed as percent but hold fractions.

    A cell that shows 20% holds 0.2, so under a header in % it would be divided twice.
    """
    headed = [
        k
        for k in range(len(table.names))
        if "%" in table.header(k) or "percent" in table.header(k).lower()
    ]
    shown = _formats(path, sheet, first_row) if headed else None
    for k in headed:
        values, place = table.numbers(k, strict=False), int(table.frame.columns[k])
        if shown is None and np.fmax.reduce(np.abs(values)) <= 1.1:
            message = (
                f"'{table.names[k]}' is headed as percent but never passes 1.1, so it was read "
                "as a fraction."
            )
            table.notices.append(Notice("unit_reading", message))
        elif not (shown and place < len(shown) and shown[place]):
            continue
        scaled = pd.Series([f"{100 * v:.14g}" for v in values.tolist()], table.frame.index)
        table.frame[place] = scaled.where(np.isfinite(values), table.frame[place])


def _sheets(book: Any) -> tuple[dict[str, Any], bool]:
    """The sheets by name, and whether they know their merged cells. Those of an ods file do not."""
    from python_calamine import MergedCellsNotSupported

    def read(merges: bool) -> dict[str, Any]:
        return {n: book.get_sheet_by_name(n, load_merged_cells=merges) for n in book.sheet_names}

    try:
        return read(True), True
    except MergedCellsNotSupported:
        return read(False), False


def read_spreadsheet(path: Path) -> Table:
    """Read the largest sheet of a spreadsheet, of any kind that calamine reads."""
    from python_calamine import CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_TABLE_BYTES:
                    raise ValueError("it unpacks to more than 1000 MB")
        with path.open("rb") as stream:
            sheets, has_merges = _sheets(CalamineWorkbook.from_filelike(stream))
            name = max(sheets, key=lambda name: sheets[name].height * sheets[name].width)
            if (sheets[name].total_height + 1) * (sheets[name].total_width + 1) > _MOST_CELLS:
                raise ValueError(f"it has over {_MOST_CELLS:.0e} cells")
            cells = sheets[name].to_python(skip_empty_area=False)
            ranges = sheets[name].merged_cell_ranges if has_merges else ()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A Rust panic in the library is not an `Exception`.
        raise InputError(
            f"{path}: the spreadsheet cannot be read ({error}). Save it as CSV."
        ) from None
    rows = [[_cell_text(cell) for cell in row] for row in cells]
    merged = {top for (top, left), (_, right) in ranges if 0 < left < right}
    found = layout.find_layout(rows[: layout.SAMPLE_LINES], str(path), merged)
    table = assemble(str(path), found, pd.DataFrame(rows[found.first_row :], dtype=str))
    _restore_percent(path, name, table, found.first_row)
    if sum(sheet.height > 0 for sheet in sheets.values()) > 1:
        message = f"{path.name} has several sheets; the largest, '{name}', was read."
        table.notices.append(Notice("sheet_chosen", message))
    return table
