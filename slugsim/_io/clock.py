"""A table's time column, as seconds: numbers with a unit, clock times or date stamps."""

import re
from dataclasses import replace

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io.stamps import Stamps, of_dates, parse_stamps, written
from slugsim._io.tables import Table, key
from slugsim._jit import Array
from slugsim._units import read_unit

_NAMES = re.compile(
    r"(elapsed_|relative_)?(t_stamp|t|time|times|timestamp|time_stamp|date_?time|date|x_value|elapsed"
    r"|ts|epoch|unix_?time|tempo|temps|zeit|tiempo|hora|datum)(_(?P<unit>[a-zµμ]+))?"
)
_UNIX = (6e8, 4.2e9)  # s from 1970, which are the years 1989 to 2103
_DAY_OF_1970 = 25569  # in a spreadsheet


def _is_stamp(table: Table, column: int) -> bool:
    cells = table.frame.iloc[:, column]
    if cells.dtype.kind in "fiuM":
        return bool(cells.dtype.kind == "M")
    first = next((cell for cell in cells if isinstance(cell, str)), "")
    # A tag's name, such as 13-PT-1001 or 20-LIC-2001, is no date.
    month = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    form = rf"(?i)\d:\d\d|^\d{{1,4}}[-/.]\d\d?[-/.]\d|\d[- ]({month})[a-z]*[- ,]"
    return bool(re.search(form, first))


def _stamp_columns(table: Table) -> list[int]:
    """The columns of dates or clock times, without those that only repeat the ends of a query."""
    found = [k for k in range(len(table.names)) if _is_stamp(table, k)]
    heads = {
        k: table.frame.iloc[:1000, k].dropna().astype(str) for k in found[: 99 * bool(found[1:])]
    }
    fixed = [k for k, own in heads.items() if own.nunique() == 1 and len(own.iloc[0]) > 15]
    return [k for k in found if k not in fixed] or found


def time_columns(table: Table) -> list[int]:
    """The column that holds time, or the two that hold a date and a clock time. May be empty."""
    columns = range(len(table.names))
    stamps = _stamp_columns(table)
    for k in columns:
        if stamps and table.names[k] == "Time_ms":  # WinCC's, which counts millionths of a day
            continue
        if k not in stamps and (match := _NAMES.fullmatch(key(table.names[k]))):
            unit = table.units[k] or match["unit"]
            if (
                not unit
                or unit == "utc"
                or seconds_in(unit)
                or key(table.names[k]).startswith("time")
            ):
                return [k]
    if len(stamps) > 1 and ":" not in table.text(stamps[0]).iloc[0]:
        return stamps[:2]
    timed = [k for k in columns[:1] if table.units[k] and seconds_in(table.units[k])]
    return stamps[:1] or timed


def seconds_in(unit: str) -> float | None:
    """The number of seconds in a unit, or None if it is not a unit of time."""
    try:
        return read_unit(unit, ("time",))[0]
    except InputError:
        return None


def _from_1970(values: Array, unit: str | None) -> Stamps | None:
    """Numbers as Unix time in s, ms, µs or ns, or None if they are not that."""
    first, last = np.fmin.reduce(values), np.fmax.reduce(values)
    for size in (1.0, 1e-3, 1e-6, 1e-9):
        fits = not unit or unit.lower() in ("utc", "unix", "epoch") or seconds_in(unit) == size
        if _UNIX[0] < first * size <= last * size < _UNIX[1] and fits:
            return Stamps((values - first) * size, first * size, True)
    return None


def _numbers(table: Table, column: int, finest: float) -> Stamps:
    name, values = table.names[column], table.numbers(column)
    match = _NAMES.fullmatch(key(name))
    unit = table.units[column] or (match["unit"] if match else None)
    if found := _from_1970(values, unit):
        if not unit:
            message = f"The column '{name}' was read as Unix time, from {written(found.origin)}."
            table.notices.append(Notice("time_unit_assumed", message))
        return found
    first, span = np.fmin.reduce(values), np.fmax.reduce(values) - np.fmin.reduce(values)
    dated = re.search("dat|stamp", key(name)) or span < finest * (values.size - 1)
    if not unit and not np.any((values < 25_000) | (values > 80_000)) and dated:
        message = (
            f"The column '{name}' was read as spreadsheet dates, in days. If it is not, put its "
            "unit in its header."
        )
        table.notices.append(Notice("time_unit_assumed", message))
        return Stamps((values - first) * 86400, round((first - _DAY_OF_1970) * 86400, 3))
    if not unit and key(name) != "x_value":
        message = f"The column '{name}' has no unit and was read as seconds."
        table.notices.append(Notice("time_unit_assumed", message))
    if (scale := seconds_in(unit or "s")) is None:
        raise InputError(f"{table.source}: '{unit}' is not a unit of time. Write 'time [s]'.")
    return Stamps(values * scale)


def stamps_of(table: Table, columns: list[int], finest: float = 2e-5) -> Stamps:
    """The time of each row, NaN where its cell is empty.

    Bare numbers near 45,000 are spreadsheet dates if they step by under `finest`.
    """
    if (cells := table.frame.iloc[:, columns[0]]).dtype.kind == "M":
        return of_dates(cells)
    if not _is_stamp(table, columns[0]):
        return _numbers(table, columns[0], finest)
    text = table.text(columns[0])
    if len(columns) > 1:
        text = (text + " " + table.text(columns[1])).str.strip()
    found = parse_stamps(text, table.source)
    if (bad := np.isnan(found.seconds) & (text != "").to_numpy()).any():
        raise InputError(
            f"{table.source}, line {text.index[np.argmax(bad)]}: '{text[bad].iloc[0][:40]}' is not "
            "a date and time. Save it as year-month-day hour:minute:second."
        )
    return found


def seconds(table: Table, columns: list[int], finest: float = 2e-5) -> Array:
    """The same times alone."""
    return stamps_of(table, columns, finest).seconds


def all_clocks(table: Table) -> list[list[int]]:
    """The columns of each clock, for a table in which every tag may have dates of its own."""
    found: list[list[int]] = []
    for k in _stamp_columns(table):
        timed = ":" in str(table.frame.iloc[:, k - 1].dropna().iloc[:1].tolist())
        if found and found[-1] == [k - 1] and not timed:
            found[-1].append(k)
        else:
            found.append([k])
    return found if found[1:] else [own] if (own := time_columns(table)) else []


def own_clocks(table: Table) -> list[Table]:
    """Split a table at its time columns, each of which keeps the columns that follow it."""
    starts = [
        k for k, name in enumerate(table.names) if re.fullmatch(r"(t|time)(_?\d+)?", key(name))
    ]
    starts = [
        k
        for k in starts
        if not _is_stamp(table, k) and np.nanmin(np.r_[np.diff(table.numbers(k, False)), 0]) >= 0
    ]
    ends = [*starts[1:], len(table.names)]
    if len(starts) < 2 or starts[0] or min(np.subtract(ends, starts)) < 2:
        return [table]
    parts = [table.part(list(range(a, b))) for a, b in zip(starts, ends, strict=True)]
    return [
        replace(p, names=["time", *p.names[1:]], frame=p.frame.dropna(how="all")) for p in parts
    ]
