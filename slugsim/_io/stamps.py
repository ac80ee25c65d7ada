"""Dates and clock times as text, and the changes of summer time in them."""

import re
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._jit import Array

_CLOCK = r"\d+:\d\d(:\d\d)?([.,]\d+)?( ?[AaPp][Mm])?"
_LOCAL_DATE = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{2,4})(?=$|[ T,])"
_HOUR, _DAY = 3600.0, 86400.0
# One zone for each usual rule of summer time.
_ZONES = (
    "Europe/Oslo Europe/London Europe/Athens America/Chicago America/Mexico_City "
    "America/Sao_Paulo Australia/Sydney Pacific/Auckland Africa/Cairo"
)


class Stamps(NamedTuple):
    """The time of each row, which is NaN where it has none."""

    seconds: Array
    origin: float = np.nan  # the time 0, in seconds from 1970; NaN for a clock with no dates
    zoned: bool = False  # the stamps were in UTC or gave their offset, so they never jump


def written(seconds: float) -> str:
    """A time in seconds from 1970, as a date and a clock time."""
    return f"{datetime(1970, 1, 1) + timedelta(seconds=round(seconds)):%Y-%m-%d %H:%M:%S}"


def of_dates(dates: pd.Series) -> Stamps:
    """The stamps of a column that pandas holds as dates."""
    first = dates.min()
    seconds = np.array((dates - first).dt.total_seconds(), dtype=float)
    return Stamps(seconds, np.nan if pd.isna(first) else first.timestamp(), bool(dates.dt.tz))


def _parsed(text: pd.Series, form: str) -> Stamps:
    with warnings.catch_warnings(action="ignore"):
        return of_dates(pd.to_datetime(text, format=form, errors="coerce", utc=True))


def _absolute(text: pd.Series) -> Array:
    found = _parsed(text, "mixed")
    return found.seconds + found.origin


def _clock_times(text: pd.Series, filled: pd.Series) -> Array:
    if filled.str.contains("[AaPp]").any():
        seconds = _parsed(("2000-01-01 " + text).where(text != "", ""), "mixed").seconds
    else:
        parts = text.str.replace(",", ".").str.split(":", expand=True).replace("", np.nan)
        short = parts.shape[1] == 2 and filled.str.contains("[.,]").any()  # minutes and seconds
        weights = [60, 1] if short else [3600, 60, 1][: parts.shape[1]]
        seconds = parts.astype(float).to_numpy() @ weights
    # Add a day each time the clock passes midnight.
    return seconds + _DAY * np.r_[0, np.cumsum(np.diff(seconds) < -0.5 * _DAY)]


def _days(dates: pd.Series, source: str, american: bool) -> Array:
    """The midnight of each distinct date. `american` settles a record that lies within one day."""
    local = dates.str.match(_LOCAL_DATE).to_numpy()
    if not local.any():
        return _absolute(dates.where(dates.str.len() > 5, ""))
    day, month, year = dates.str.extract(_LOCAL_DATE).astype(float).to_numpy().T
    year, readings = np.where(year < 100, year + 2000, year), []
    for a, b in ((month, day), (day, month)) if american else ((day, month), (month, day)):
        if np.nanmax(b) <= 12:
            found = pd.to_datetime({"year": year, "month": b, "day": a}, errors="coerce")
            readings.append(np.array((found - pd.Timestamp(0)).dt.total_seconds(), dtype=float))
    if len(readings) < 2 or local.sum() < 2 or np.array_equal(readings[0], readings[1], True):
        return readings[0] if readings else np.full(len(dates), np.nan)
    # The other reading jumps a month at midnight.
    steps = [np.nanmedian(np.diff(np.sort(reading))) for reading in readings]
    if min(steps) > _DAY:
        raise InputError(_either_order(source, dates[local].iloc[0]))
    return readings[int(np.argmin(steps))]


def _either_order(source: str, date: str) -> str:
    return (
        f"{source}: the date '{date}' may put the day or the month first. Save dates as "
        "year-month-day."
    )


def _by_parts(text: pd.Series, source: str) -> Stamps:
    """Parse each distinct date and each distinct clock time once, which is quick in any format."""
    whole = r"^(.*?)(?:[ T,]+(\d\d?:\d\d.*))?$"
    (on, dates), (at, times) = (
        pd.factorize(text.str.replace(whole, part, regex=True)) for part in (r"\1", r"\2")
    )
    dates, times = pd.Series(dates), pd.Series(times).str.replace(",", ".")
    days = _days(dates, source, bool(times.str.contains("[AaPp][Mm]").any()))
    fields = dates.str.extract(_LOCAL_DATE).astype(float)
    if len(times) == 1 < len(dates) and fields[[0, 1]].max().max() <= 12:  # days, or months
        raise InputError(_either_order(source, dates.iloc[0]))
    clock = _parsed("1970-01-02 " + times, "mixed")
    first = np.fmin.reduce(days)
    seconds = (days - first)[on] + clock.seconds[at]
    start = np.fmin.reduce(seconds)
    return Stamps(seconds - start, first + clock.origin - _DAY + start)


def parse_stamps(text: pd.Series, source: str) -> Stamps:
    """Read clock times, or dates with or without them. A cell that is neither gives NaN."""
    first = (filled := text[text != ""]).iloc[0]
    if re.fullmatch(_CLOCK, first) and filled.str.fullmatch(_CLOCK).all():
        return Stamps(_clock_times(text, filled))
    found = _parsed(text, "ISO8601") if re.match(r"\d{4}", first) else None
    if found is None or np.isfinite(found.seconds).sum() < len(filled):
        found = _by_parts(text, source)
    return found._replace(zoned=bool(re.search(r":\d\d[\d.,]* ?(Z|UTC|GMT|[-+]\d\d)", first)))


def _changes(start: float, end: float) -> Iterator[tuple[float, bool]]:
    """The local hours that some zone skips or repeats, each with whether it repeats."""
    days = np.arange(start // _DAY - 1, min(end, start + 40 * 365 * _DAY) // _DAY + 3) * _DAY

    def offsets(zone: ZoneInfo, times: Array) -> Array:
        local = pd.to_datetime(times, unit="s").tz_localize(UTC).tz_convert(zone).tz_localize(None)
        return np.array((local - pd.Timestamp(0)).total_seconds()) - times

    for zone in map(ZoneInfo, _ZONES.split()):
        for day in days[:-1][np.diff(offsets(zone, days)) != 0]:
            own = offsets(zone, hours := day + _HOUR * np.arange(25))
            k = int(np.argmax(own != own[0]))
            yield hours[k] + min(own[0], own[k]), own[k] < own[0]


def _second_pass(time: Array, hour: float) -> Array:
    """A mask of the rows of a repeated hour that were logged after the clocks went back."""
    rows, second = np.flatnonzero((time >= hour) & (time < hour + _HOUR)), np.zeros(time.size, bool)
    steps = np.diff(time[rows])
    if (steps < 0).sum() == 1 and steps.min() < -_HOUR / 6:
        second[rows[1 + int(np.argmin(steps)) :]] = True
    elif steps.size and (steps[::2] == 0).all() and (steps[1::2] > 0).all():  # sorted by stamp
        second[rows[1::2]] = (np.diff(time) == 0).sum() < 2 * steps.size
    return second


def _skips(clocks: list[Array], hour: float) -> bool:
    """Whether the clocks lack this hour, and next to nothing else around it."""
    near = np.unique(np.concatenate([own[np.abs(own - hour) < _DAY] for own in clocks]))
    k, steps = int(np.searchsorted(near, hour)), np.diff(near)
    if not 0 < k < near.size or near[k] < hour + _HOUR or steps.size < 3:
        return False
    usual = np.quantile(np.delete(steps, k - 1), 0.98)
    return bool(usual + 0.5 * _HOUR < steps[k - 1] <= 1.5 * usual + _HOUR)


def without_summer_time(clocks: list[Array]) -> tuple[list[Array], list[Notice]]:
    """Local times from 1970, in the order of their logging, on the clock that held at the start."""
    found, notices, last = [own.copy() for own in clocks], list[Notice](), -np.inf
    ends = min(own.min() for own in clocks), max(own.max() for own in clocks)
    for hour, repeats in sorted(set(_changes(*ends))):
        second = [_second_pass(own, hour) if repeats else False for own in clocks]
        shown = any(map(np.any, second)) if repeats else _skips(clocks, hour)
        if shown and hour > last + _DAY:
            for own, time, again in zip(found, clocks, second, strict=True):
                own[(time >= hour + _HOUR) | again] += _HOUR if repeats else -_HOUR
            message = (
                f"The stamps {'repeat' if repeats else 'skip'} the hour from {written(hour)}, "
                "which was taken as a change of summer time. Later times are on the earlier clock."
            )
            notices, last = [*notices, Notice("summer_time", message)], hour
    return found, notices
