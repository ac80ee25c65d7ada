"""A table's time column, as seconds: numbers with a unit, clock times or date stamps."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._io.tables import Table, key
from slugsim._jit import Array
from slugsim._units import read_unit

_NAMES = re.compile(
    r"(elapsed_|relative_)?(t|time|times|timestamp|time_stamp|date_?time|date|x_value|elapsed"
    r"|tempo|temps|zeit|tiempo|hora|datum)(_(?P<unit>[a-zµμ]+))?"
)
_CLOCK = r"\d+:\d\d(:\d\d)?([.,]\d+)?( ?[AaPp][Mm])?"
_LOCAL_DATE = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{2,4})(?=$|[ T,])"


def _is_stamp(table: Table, column: int) -> bool:
    cells = table.frame.iloc[:, column].dropna()
    return len(cells) > 0 and isinstance(cells.iloc[0], str) and bool(
        re.search(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d[- ][A-Za-z]{3,9}[- ,]", cells.iloc[0])
    )  # fmt: skip


def time_columns(table: Table) -> list[int]:
    """The column that holds time, or the two that hold a date and a clock time. May be empty."""
    columns = range(len(table.names))
    stamps = [k for k in columns if _is_stamp(table, k)]
    for k in columns:
        if k not in stamps and (match := _NAMES.fullmatch(key(table.names[k]))):
            unit = table.units[k] or match["unit"]
            if not unit or seconds_in(unit) or key(table.names[k]).startswith("time"):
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


def _parse_stamps(text: pd.Series) -> Array:
    text = text.str.replace(r"(?<=:\d\d),(?=\d)", ".", regex=True)
    stamps = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    odd = stamps.isna() & (text != "")
    if odd.any():
        stamps = pd.to_datetime(text, format="mixed", errors="coerce", utc=True)
    return np.array((stamps - stamps.min()).dt.total_seconds(), dtype=float)


def _stamp_seconds(table: Table, text: pd.Series) -> Array:
    filled = text[text != ""]
    if filled.str.fullmatch(_CLOCK).all():
        if filled.str.contains("[AaPp]").any():
            seconds = _parse_stamps(("2000-01-01 " + text).where(text != "", ""))
        else:
            parts = text.str.replace(",", ".").str.split(":", expand=True).replace("", np.nan)
            short = parts.shape[1] == 2 and filled.str.contains("[.,]").any()  # minutes and seconds
            seconds = parts.astype(float).to_numpy() @ (
                [60, 1] if short else [3600, 60, 1][: parts.shape[1]]
            )
        # Add a day each time the clock passes midnight.
        return seconds + 86400 * np.r_[0, np.cumsum(np.diff(seconds) < -43200)]
    if not filled.str.match(_LOCAL_DATE).all():
        return _parse_stamps(text)
    text = text.str.replace(r"^(\d\d?[-/.]\d\d?[-/.])(\d\d)(?=$|[ T,])", r"\g<1>20\2", regex=True)
    orders = [
        text.str.replace(_LOCAL_DATE + ",?", form, regex=True)
        for form in (r"\3-\2-\1", r"\3-\1-\2")
    ]
    fields = filled.str.extract(_LOCAL_DATE).astype(int)
    readings = [
        _parse_stamps(order)
        for order, month in zip(orders, (1, 0), strict=True)
        if fields[month].max() <= 12
    ]
    if len(readings) == 2 and not np.allclose(readings[0], readings[1], equal_nan=True):
        spans = [np.nanmax(np.abs(np.diff(reading))) for reading in readings]
        if min(spans) >= 86400:
            raise InputError(
                f"{table.source}: the date '{filled.iloc[0]}' may put the day or the month first. "
                "Save dates as year-month-day."
            )
        return readings[int(np.argmin(spans))]  # the other reading jumps a month at midnight
    return readings[0] if readings else np.full(len(text), np.nan)


def seconds(table: Table, columns: list[int], finest: float = 2e-5) -> Array:
    """The time of each row, NaN where its cell is empty.

    Bare numbers near 45,000 are spreadsheet dates if they step by under `finest`.
    """
    first = columns[0]
    if not _is_stamp(table, first):
        match = _NAMES.fullmatch(key(table.names[first]))
        unit = table.units[first] or (match["unit"] if match else None)
        values = table.numbers(first)
        dated = re.search("dat|stamp", key(table.names[first]))
        if (
            not unit
            and not np.any((values < 25_000) | (values > 80_000))
            and (
                dated
                or np.fmax.reduce(values) - np.fmin.reduce(values) < finest * (values.size - 1)
            )
        ):
            message = (
                f"The column '{table.names[first]}' was read as spreadsheet dates, in days. "
                "If it is not, put its unit in its header."
            )
            table.notices.append(Notice("time_unit_assumed", message))
            return (values - np.fmin.reduce(values)) * 86400
        if not unit and key(table.names[first]) != "x_value":
            message = f"The column '{table.names[first]}' has no unit and was read as seconds."
            table.notices.append(Notice("time_unit_assumed", message))
        scale = seconds_in(unit or "s")
        if scale is None:
            raise InputError(f"{table.source}: '{unit}' is not a unit of time. Write 'time [s]'.")
        return values * scale
    text = table.text(first)
    if len(columns) > 1:
        text = (text + " " + table.text(columns[1])).str.strip()
    time = _stamp_seconds(table, text)
    bad = np.isnan(time) & (text != "").to_numpy()
    if bad.any():
        raise InputError(
            f"{table.source}, line {text.index[np.argmax(bad)]}: '{text[bad].iloc[0][:40]}' is not "
            "a date and time. Save it as year-month-day hour:minute:second."
        )
    return time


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
