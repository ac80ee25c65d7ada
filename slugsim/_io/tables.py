"""Tables from text files and spreadsheets, with units in their headers."""

import io
import re
import unicodedata
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice, suggest
from slugsim._io import layout
from slugsim._jit import Array
from slugsim._units import Measure, measure, read_unit

_TOTALS = (
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|somme|suma|soma|gesamt|totalt)( \(?[\d "
    r"-]+\)?)?"
)
_FIGURES = r"average|avg|mean|median|min|minimum|max|maximum|std|stdev|count"
_LONG = 50_000  # rows; a longer column of text has each distinct cell read once
_SMALL = 300_000  # characters; larger files are parsed straight to numbers


def key(name: str) -> str:
    """A name without its case, accents and punctuation."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")


@dataclass
class Table:
    """Named columns. The frame's index holds the line number of each row in the file."""

    source: str
    names: list[str]
    units: list[str]
    frame: pd.DataFrame
    decimal: str = "."
    notices: list[Notice] = field(default_factory=list)
    interval: float | None = None  # the time between samples, where the file states it
    start: float = 0.0  # the time of the first sample, where there is an interval
    totals: tuple[int, ...] = ()  # the lines of the rows of totals or means that were left out

    def header(self, column: int) -> str:
        """The column's name and unit."""
        unit = self.units[column]
        return f"{self.names[column]} [{unit}]" if unit else self.names[column]

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        for name in names:
            found = [k for k, own in enumerate(self.names) if name in (own, self.header(k))]
            found = found or [k for k, own in enumerate(self.names) if key(own) == key(name)]
            if len(found) > 1:
                raise InputError(f"{self.source}: two columns are named '{name}'. Rename one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> int:
        """The column that `find` gives.

        If there is none, raise an error that suggests other names.
        """
        column = self.find(*names)
        if column is None:
            raise InputError(
                f"{self.source}: there is no column '{names[0]}'. {suggest(names[0], self.names)}"
            )
        return column

    def part(self, columns: list[int]) -> "Table":
        """A table with these columns alone, which shares this table's notices."""
        names, units = ([own[k] for k in columns] for own in (self.names, self.units))
        return replace(self, names=names, units=units, frame=self.frame.iloc[:, columns])

    def text(self, column: int) -> pd.Series:
        """The cells as trimmed text, empty where missing."""
        return self.frame.iloc[:, column].fillna("").astype(str).str.strip()

    def missing(self, column: int) -> Any:
        """A mask of the cells that are empty, or hold a mark for no value."""
        return self.text(column).str.lower().isin(layout.MISSING).to_numpy()

    def holds_numbers(self, column: int) -> bool:
        """Whether any cell in a sample of the column is a number."""
        head = replace(self, frame=self.frame.iloc[:: len(self.frame) // 2000 + 1])
        return bool(np.isfinite(head.numbers(column, strict=False)).any())

    def typed(self, column: int) -> Any:
        """The cells as typed, but with a decimal point if they are numbers with a comma."""
        if self.decimal == "," and self.text(column).str.contains(",").any():
            values = self.numbers(column, strict=False)
            if np.array_equal(np.isnan(values), self.missing(column)):
                return values
        return self.text(column).to_numpy(dtype=object)

    def numbers(self, column: int, strict: bool = True) -> Array:
        """The cells as numbers, NaN where missing. Other text is an error if `strict`."""
        cells = self.frame.iloc[:, column]
        if pd.api.types.is_numeric_dtype(cells):
            return np.array(cells, dtype=float)
        if len(cells) > _LONG and len(distinct := cells.unique()) < 0.5 * len(cells) and not strict:
            own = replace(self.part([column]), frame=pd.DataFrame({0: distinct}))
            return own.numbers(0, False)[pd.factorize(cells, use_na_sentinel=False)[0]]
        text = self.text(column)
        plain = text.str.replace("−", "-")
        group = "[\\s\u00a0\u202f'’" + ("." if self.decimal == "," else ",") + "]"
        grouped = plain.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+([.,]\d*)?")
        plain = plain.mask(grouped, plain.str.replace(group, "", regex=True))
        plain = plain.str.replace(self.decimal, ".")
        plain = plain.str.replace(r"(\d)[dD]([-+]\d)", r"\1e\2", regex=True)
        percent = plain.str.endswith("%")
        plain = plain.str.rstrip("% \u00a0")
        valid = plain.str.fullmatch(r"(?i)[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf)")
        values = plain.where(valid, "nan").to_numpy(dtype=object).astype(float)
        bad = ~valid & ~self.missing(column)
        if strict and bad.any():
            raise InputError(
                f"{self.source}, line {bad.idxmax()}: '{text[bad].iloc[0][:40]}' in column "
                f"'{self.names[column]}' is not a number. Correct or remove it."
            )
        return np.where(percent & (self.units[column] != "%"), values / 100, values)

    def measure(self, column: int, *kinds: str, strict: bool = True) -> Measure:
        """The column in SI. Its unit is in the header, or in every cell."""
        try:
            if self.units[column]:
                scale, offset, kind, note = read_unit(self.units[column], kinds)
            else:
                return self._measure_cells(column, kinds)
        except InputError as error:
            hint = "" if self.units[column] else " A unit may go in the header, in brackets."
            raise InputError(
                f"{self.source}, column '{self.names[column]}': {error}{hint}"
            ) from None
        if note:
            self.notices.append(Notice("unit_reading", note))
        return Measure(self.numbers(column, strict) * scale + offset, kind)

    def _measure_cells(self, column: int, kinds: tuple[str, ...]) -> Measure:
        cells = [measure(cell, *kinds) if cell else None for cell in self.text(column)]
        found = {cell.kind for cell in cells if cell} or {kinds[0]}
        if len(found) > 1:
            raise InputError(f"it mixes {' and '.join(sorted(found))}. Use one of them.")
        return Measure(np.array([cell.value if cell else np.nan for cell in cells]), found.pop())


def _summary_rows(frame: pd.DataFrame) -> pd.Series:
    """A mask of the rows that hold totals, or means and extremes under a column of numbers."""
    found = pd.Series(False, frame.index)
    for k in frame.columns[:2]:
        if not pd.api.types.is_numeric_dtype(frame[k]):
            words = frame[k][~frame[k].str.match(r"[-+\d.]", na=True)].str.strip(" :").str.lower()
            figures = words.str.fullmatch(_FIGURES)
            numbers = 2 * len(words) < len(frame) and (figures | words.str.fullmatch(_TOTALS)).all()
            found[words.index[words.str.fullmatch(_TOTALS) | (figures & numbers)]] = True
    return found


def assemble(source: str, found: layout.Layout, frame: pd.DataFrame) -> Table:
    """Name the columns, and drop the rows and unnamed columns that are empty."""
    frame.index = pd.RangeIndex(found.first_row + 1, found.first_row + 1 + len(frame))
    for k in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[k]):
            text = frame[k].fillna("").astype(str).str.strip()
            frame[k] = text.mask(text == "")
    if not pd.api.types.is_numeric_dtype(frame[0]):
        remark = frame[0].str.match(r"#(?![A-Z/0]+[!?]?$)", na=False) & frame.iloc[
            :, 1:
        ].isna().all(axis=1)
        remark |= frame[0].str.startswith("$RT_", na=False)  # WinCC's own events and count
        repeated = frame[0].str.startswith(found.names[0] or "\0", na=False)
        if frame.shape[1] > 1 and len(found.names) > 1:
            repeated &= frame[1].astype(str).str.startswith(found.names[1] or "\0", na=False)
        frame = frame[~(remark | repeated)]
    frame, notices = frame.dropna(how="all"), []
    if (summary := _summary_rows(frame)).any():
        message = (
            f"{Path(source).name}, line {summary.idxmax()}: a row of totals or means was left out."
        )
        frame, notices = frame[~summary], [Notice("summary_row", message)]
    names = found.names + [""] * frame.shape[1]
    units = found.units + [""] * frame.shape[1]
    used = frame.notna().any().to_numpy()
    if used[len(found.names) :].any():
        line = frame.iloc[:, len(found.names) :].notna().any(axis=1).idxmax()
        raise InputError(
            f"{source}, line {line}: the row has more cells than the header has names. "
            "Check for a separator or a decimal comma inside a cell."
        )
    if frame.empty:
        raise InputError(f"{source}: the table has no rows.")
    keep = [k for k in range(frame.shape[1]) if names[k] or used[k]]
    named = [names[k] or f"column {k + 1}" for k in keep]
    totals, units = tuple(summary.index[summary]), [units[k] for k in keep]
    return Table(source, named, units, frame[keep], notices=notices, totals=totals)


def parse_table(
    text: str, source: str, keep_text: bool = False, decimal: str | None = None
) -> Table:
    """A table from delimited text. `keep_text` leaves every cell as it was typed."""
    text = layout.with_tabs(text)
    lines = text[:2_000_000].split("\n")[: layout.SAMPLE_LINES + 1]
    lines = lines[:-1] if len(lines) > layout.SAMPLE_LINES else lines
    if stated := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0]):
        separator, lines[0] = stated[1], ""
    else:
        separator = layout.find_separator(lines, source)
    rows = layout.split(lines, separator)
    if separator == " ":  # keep "time [s]" and "# time" in one cell
        joined = [re.sub(r"^[#%] +", "", re.sub(r" +(?=[\[(])", "", line)) for line in lines]
        rows = layout.split(joined, separator)
    found = layout.find_layout(rows, source)
    body = rows[found.first_row :]
    small = keep_text or len(text) < _SMALL
    decimal = decimal if decimal in (".", ",") else None
    if decimal is None and not small:
        decimal = layout.find_decimal((cell for row in body for cell in row), separator, source)
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            frame = pd.read_csv(
                io.BytesIO(text.split("\n", found.first_row)[-1].encode(errors="replace")),
                sep=r"\s+" if separator == " " else separator,
                header=None,
                names=range(max(len(found.names), *map(len, body))),
                index_col=False if small else None,
                dtype=str if small else None,
                decimal="," if decimal == "," != separator else ".",
                keep_default_na=not small,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
    except (ValueError, pd.errors.ParserWarning) as error:
        place = re.search(r"(?:line|row) (\d+)", str(error))
        where = f", near line {int(place[1]) + found.first_row}" if place else ""
        raise InputError(
            f"{source}{where}: a row has too many cells or an unclosed quote. Correct or remove it."
        ) from None
    table = assemble(source, found, frame)
    if decimal is None:
        cells = table.frame.head(20000).stack().dropna()
        decimal = layout.find_decimal(cells, separator, source)
    table.decimal = decimal
    return table
