"""LabVIEW's LVM and TDMS files. Each channel has its own clock, and in LVM so has each segment."""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._io import clock
from slugsim._io.arrays import MAX_SAMPLES, Series, series_in, tables_of
from slugsim._io.tables import Table, parse_table
from slugsim._io.text import read_text
from slugsim._jit import Array

_HEADER_LINE = re.compile(r'^[ "]*(?!NaN|Inf)[A-Za-z*].*', re.M)
_ABSOLUTE = 1e8  # An x value above this many seconds is an absolute time, counted from 1904.


class Segment(NamedTuple):
    """One segment of an LVM file: its first line, and its header's cells by label.

    A channel's cell is in its own column.
    """

    line: int
    cells: dict[str, list[str]]

    def cell(self, label: str, column: int) -> str:
        """A channel's header cell under a label, or else the only value in that row."""
        row = self.cells.get(label, [])
        own = row[column] if column < len(row) else ""
        return own or (
            row[1] if len(set(filter(None, row[1:]))) == 1 and label != "Y_Unit_Label" else ""
        )


def _split(text: str, source: str) -> tuple[str, list[Segment], dict[str, list[str]]]:
    """Split an LVM file into its data, its segments, and the first segment's header cells.

    Header blocks are blanked, not cut, so that messages keep the file's line numbers.
    """
    stated = re.search(r"^Separator(.)", text[:2000], re.M)
    separator, segments = stated[1] if stated else "\t", list[Segment]()
    cells: dict[str, list[str]] = {}
    line = seen = 0

    def take(match: re.Match[str]) -> str:
        nonlocal line, seen
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        row = [cell.strip(' "') for cell in match[0].split(separator)]
        if row[0] != "X_Value":
            cells[row[0]] = row
            return ""
        if segments and list(filter(None, row)) != list(filter(None, segments[0].cells["X_Value"])):
            raise InputError(
                f"{source}, line {line + 1}: this segment has other channels than the first. "
                "Split the file."
            )
        segments.append(Segment(line + 1, cells | {"X_Value": row}))
        return match[0] * (len(segments) == 1)

    body = _HEADER_LINE.sub(take, text)
    if not segments:
        raise InputError(f"{source}: this LabVIEW file has no 'X_Value' row to name its channels.")
    return body, segments, segments[0].cells


def _number(cell: str, label: str, source: str) -> float:
    try:
        value = float(cell.replace(",", ".") or "nan")
    except ValueError:
        value = math.inf
    if math.isinf(value) or (label == "Delta_X" and value <= 0):
        raise InputError(f"{source}: {label}, '{cell[:40]}', is not a usable number.")
    return value


def _interval(cell: str, source: str) -> float:
    """Read the sampling interval, Delta_X.

    LabVIEW rounds it to six places, so 0.000977 stands for 1024 Hz.
    """
    step, places = _number(cell, "Delta_X", source), len(cell.replace(",", ".").partition(".")[2])
    if step > 1e-9 and 5 <= places <= 7 and "e" not in cell.lower():
        for rate in (
            float(f"{1 / step:.2g}"),
            2.0 ** round(-math.log2(step)),
            float(f"{1 / step:.3g}"),
        ):
            if round(1 / rate, places) == step and step < 0.1:
                return 1 / rate
    return step


def _stamp(segment: Segment, column: int) -> float:
    """The date and time of a channel in a segment, in seconds from 2000, or NaN."""
    text = f"{segment.cell('Date', column)} {segment.cell('Time', column)}".replace(",", ".")
    match = re.fullmatch(r"(\d{4})[/-](\d\d)[/-](\d\d) (\d\d?):(\d\d):(\d\d(?:\.\d*)?)", text)
    try:
        days = (
            (np.datetime64("-".join(match.groups()[:3])) - np.datetime64("2000-01-01")).astype(
                float
            )
            if match
            else math.nan
        )
    except ValueError:
        return math.nan
    return (
        86400 * days + 3600 * int(match[4]) + 60 * int(match[5]) + float(match[6])
        if match
        else math.nan
    )


def _x_of(segment: Segment, column: int, x: Array, values: Array, lead: int, source: str) -> Array:
    """The x of each sample in a segment. A column of x is that of the `lead` channel alone."""
    stated = [
        (
            _number(segment.cell("X0", k), "X0", source),
            _interval(segment.cell("Delta_X", k), source),
        )
        for k in (column, lead)
    ]
    (start, step), (other_start, other_step) = np.nan_to_num(stated)
    if np.isfinite(x).any() and step == other_step:
        return x + (start - other_start)
    # A slower channel leaves cells empty.
    count = np.arange(values.size) if step == other_step else np.cumsum(np.isfinite(values)) - 1.0
    return np.where(
        np.isfinite(values) | (step == other_step), start + count * (step or math.nan), np.nan
    )


def _join(pieces: list[tuple[Array, float]], notices: list[Notice]) -> Array:
    """Join the segments' times, from the x values and the time stamp of each.

    Where both advance, the advance counts once.
    """
    times: list[Array] = []
    first, last_x = pieces[0], -math.inf
    for x, stamp in pieces:
        shift = stamp
        if x[0] > last_x and times:  # The x values continue from the segment before.
            shift = max(first[1], stamp - (x[0] - first[0][0]))
        time = x + (shift if x[0] < _ABSOLUTE else 0.0)
        if times and times[-1].size > 1:
            step = times[-1][-1] - times[-1][-2]
            if (late := time[0] - times[-1][-1] - step) < 0.5 * step:
                time = time - late
            if late < -10 * step:
                message = (
                    "Segments overlap in time or have no stamps, so they were joined end to end."
                )
                notices.append(Notice("clock_assumed", message))
        times.append(time)
        last_x = x[-1]
    return np.concatenate(times)


def read_lvm(path: Path) -> list[Table]:
    """Read an LVM file, as a table for each channel."""
    source, (text, notices) = str(path), read_text(path)
    body, segments, first = _split(text, source)
    table = parse_table(body, source, decimal=(first.get("Decimal_Separator", []) + ["", ""])[1])
    notices += table.notices
    channels = [k for k, name in enumerate(table.names) if name not in ("X_Value", "Comment")]
    numbers = {
        k: table.numbers(k, k not in channels) for k, n in enumerate(table.names) if n != "Comment"
    }
    bounds = np.searchsorted(table.frame.index, [*(s.line for s in segments), math.inf]).tolist()
    several = table.names.count("X_Value") > 1
    longest = max(channels, key=lambda k: np.isfinite(numbers[k]).sum(), default=0)
    stamps = np.array([[_stamp(s, k) for k in channels] for s in segments])
    stamps = np.nan_to_num(stamps - np.fmin.reduce(stamps, None, initial=math.inf))
    tables = []
    for k, own_stamps in zip(channels, stamps.T, strict=True):
        pieces, rows = [], []
        x = numbers.get(k - 1 if several else 0, np.full(len(table.frame), np.nan))
        for segment, a, b, stamp in zip(segments, bounds, bounds[1:], own_stamps, strict=False):
            b = a + int(np.flatnonzero(table.frame.iloc[a:b, k].notna()).max(initial=-1)) + 1
            scale = clock.seconds_in(segment.cell("X_Unit_Label", k) or "s") or 1.0
            own = scale * _x_of(
                segment, k, x[a:b], numbers[k][a:b], k if several else longest, source
            )
            if (known := np.flatnonzero(np.isfinite(own))).size:
                pieces.append((own[known], stamp))
                rows.append(a + known)
        part = table.part([k])
        part.units[0] = part.units[0] or segments[0].cell("Y_Unit_Label", k)
        part.notices = notices
        if pieces:
            cells = part.frame.iloc[np.concatenate(rows), 0]
            part.frame = pd.DataFrame({0: _join(pieces, notices), 1: cells})
            part.names, part.units = ["time", *part.names], ["s", *part.units]
        tables.append(part)
    if not tables:
        raise InputError(f"{source}: this LabVIEW file has no channel.")
    return tables


def _waveform(own: Series, properties: dict[str, Any], origin: Any, source: str) -> Series:
    unit = properties.get("wf_xunit_string") or "s"
    if (scale := clock.seconds_in(str(unit))) is None:
        raise InputError(
            f"{source}: the x axis of '{own.path[-1]}' is in '{unit}', which is no time."
        )
    interval, start = (
        scale * float(properties["wf_increment"]),
        scale * float(properties.get("wf_start_offset", 0)),
    )
    if (stamp := _started(properties)) is not None:
        start += (stamp - origin) / np.timedelta64(1, "s")
    if not (0 < interval < math.inf and math.isfinite(start)):
        raise InputError(
            f"{source}: the wf_increment or the start of '{own.path[-1]}' is not usable."
        )
    return own._replace(interval=interval, start=start)


def _started(properties: dict[str, Any]) -> Any:
    """A waveform's start time, or None. LabVIEW writes 1904 for no time at all."""
    stamp = properties.get("wf_start_time")
    return stamp if isinstance(stamp, np.datetime64) and stamp > np.datetime64("1905") else None


@contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """Collect the log records that npTDMS would print about a damaged file."""
    from nptdms.log import log_manager

    records: list[logging.LogRecord] = []
    # The filter returns None, which stops the record from being printed.
    log_manager.console_handler.addFilter(keep := records.append)
    try:
        yield records
    finally:
        log_manager.console_handler.removeFilter(keep)


def read_tdms(path: Path) -> list[Table]:
    """Read a TDMS file as tables.

    A channel of times in a group outranks the waveforms' own clocks.
    """
    from nptdms import TdmsFile

    with path.open("rb") as stream, _complaints() as complaints:
        if any(
            len(c) > MAX_SAMPLES
            for g in TdmsFile.read_metadata(stream).groups()
            for c in g.channels()
        ):
            raise InputError(
                f"{path}: a channel has over {MAX_SAMPLES:.0e} samples. Split the file."
            )
        stream.seek(0)
        groups = TdmsFile.read(stream).groups()
    waves = [c for g in groups for c in g.channels() if "wf_increment" in c.properties]
    starts = [stamp for c in waves if (stamp := _started(c.properties)) is not None]
    found = []
    for group in groups:
        units = {c.name: c.properties.get("unit_string") for c in group.channels()}
        tree = {
            f"{c.name} [{units[c.name]}]" if units[c.name] else c.name: c[:]
            for c in group.channels()
        }
        for own in series_in(tree, Series((group.name,), "", np.empty(0))):
            properties = group[own.path[-1]].properties if own.path[-1] in units else {}
            timed = "wf_increment" in properties and not own.time
            found.append(
                _waveform(own, properties, min(starts, default=None), str(path)) if timed else own
            )
    tables = tables_of(str(path), found, "/")
    if complaints:
        message = f"{path.name} is damaged or cut short, so samples may be missing or wrong."
        tables[0].notices.append(Notice("missing_samples", message))
    if 0 < len(starts) < len(waves):
        message = "Some channels have no start time, so they were taken to start with the earliest."
        tables[0].notices.append(Notice("clock_assumed", message))
    return tables
