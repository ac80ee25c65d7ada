"""A plant historian's export, as tags that each have a clock. Every repair is reported."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice, suggest
from slugsim._io import clock, quality
from slugsim._io.compression import Tag, duration, restored, scan_of
from slugsim._io.layout import split_header
from slugsim._io.stamps import Stamps, without_summer_time, written
from slugsim._io.tables import Table, key
from slugsim._io.trace import without_markers
from slugsim._jit import Array

_FASTEST = 0.5  # s; a record with shorter steps is a laboratory's
_TAG = (
    r"(pi_)?(tag|point|item|signal|var|variable|sensor|series|parameter|channel)(_?(name|id))?"
    r"|name|id|field|measurement"
)
_VALUE = r"((ip_)?trend_|numeric_|var_?|float_?)?(value|val|reading)y?"
_UNIT = r"(eng(ineering)?_?)?(units?|uom)(_?abbreviation)?"
# What a failed transmitter or a full register gives. Each counts only if it is far over the rest.
_FULL_SCALES = (9999.0, 32767.0, 65535.0, 99999.0, 999999.0, 2147483647.0)
_ROLE = re.compile(r"(?i)[\s._:-]*(value ?y?|time ?stamp|date ?time|time)$")


class Export(NamedTuple):
    """The tags of a file. Their times count from its first stamp."""

    source: str
    tags: list[Tag]
    origin: float  # that stamp in seconds from 1970, or NaN if the file has no dates
    notices: list[Notice]  # of the file as a whole

    def when(self, time: float) -> str:
        """A time as the file would give it."""
        return written(self.origin + time) if self.origin == self.origin else f"{time:.7g} s"

    def tag(self, name: str) -> Tag:
        """The tag of this name, with or without its unit."""
        for plain in (str, key):
            for own in self.tags:
                if plain(name) in (plain(own.name), plain(f"{own.name} [{own.unit}]")):
                    return own
        names = [own.name for own in self.tags]
        raise InputError(f"{self.source}: there is no column '{name}'. {suggest(name, names)}")

    def gaps_of(self, tag: Tag) -> str:
        """A sentence about a tag's gaps, which is empty if it has none."""
        if not (gaps := tag.gaps()).size:
            return ""
        start, end = gaps[np.argmax(np.diff(gaps))]
        count = "a gap of" if len(gaps) == 1 else f"{len(gaps)} gaps, the longest of"
        return f"{tag.name} has {count} {duration(end - start)} from {self.when(start)}."

    def repairs_of(self, tag: Tag) -> list[Notice]:
        """What was done to a tag, and its gaps."""
        gaps = self.gaps_of(tag)
        return [
            *tag.notices,
            *[Notice("time_gap", f"{gaps} A long gap is not counted.")] * bool(gaps),
        ]

    def tables(self) -> list[Table]:
        """Each tag as a table at even steps."""
        found = []
        for tag in self.tags:
            frame = pd.DataFrame(dict(enumerate(tag.evenly())), copy=False)
            names, units = ["time", tag.name], ["s", tag.unit]
            found.append(Table(self.source, names, units, frame, notices=[*self.notices]))
        return found


class _Group(NamedTuple):
    """The columns that share a clock, or the rows of one tag."""

    table: Table
    stamps: Stamps
    values: list[int]
    flags: list[int]


def _named(table: Table, pattern: str) -> list[int]:
    return [k for k, name in enumerate(table.names) if re.fullmatch(pattern, key(name))]


def _naming_columns(g: _Group, texts: list[int]) -> list[int]:
    """The columns that say which tag a row is of: by their name, or by parting rows of one time."""
    table = g.table

    def repeats(columns: list[int]) -> float:
        rows = table.frame.iloc[:20_000, columns].assign(time=g.stamps.seconds[:20_000])
        return float(rows.duplicated().mean())

    named = [k for k in _named(table, _TAG) if k in texts or key(table.names[k]).startswith("tag")]
    found = named if len(_named(table, _VALUE)) == 1 or len(g.values) - len(texts) == 1 else []
    if not texts or repeats(found) < 0.1:
        return found
    return next(
        ([*found, k] for k in texts if k not in found and repeats([*found, k]) < 0.1), found
    )


def _in_rows(g: _Group) -> Iterator[_Group]:
    """The group itself, or a group for each tag if its columns name the tag of each row."""
    table, units = g.table, _named(g.table, _UNIT)
    texts = [k for k in g.values if not table.holds_numbers(k)]
    names = _naming_columns(g, [k for k in texts if k not in units])
    value = [k for k in _named(table, _VALUE) if k in g.values and (names or units)]
    values = value[:1] or [k for k in g.values if k not in {*texts, *names}]
    if not (values and (names or value)):
        yield g
        return
    labels = table.text(names[0]) if names else pd.Series("", table.frame.index)
    for k in names[1:]:
        labels = labels + " " + table.text(k)
    for label, rows in labels.groupby(labels.array, sort=False).indices.items():
        frame, (name, unit) = table.frame.iloc[rows], split_header(str(label))
        own = replace(table, frame=frame, names=[*table.names], units=[*table.units])
        if len(given := [unit for k in units for unit in own.text(k).unique() if unit]) > 1:
            raise InputError(
                f"{table.source}: {name} has the units {' and '.join(given)}. Use one."
            )
        for k in values:
            alone = name and (value or (len(values) == 1 and not table.units[k]))
            own.names[k] = name if alone else f"{name} {table.names[k]}".strip()
            own.units[k] = table.units[k] or (unit or "".join(given)) * (len(values) == 1)
        yield _Group(own, g.stamps._replace(seconds=g.stamps.seconds[rows]), values, g.flags)


def _groups(table: Table) -> Iterator[_Group]:
    clocks = clock.all_clocks(table)
    ends = [own[0] for own in clocks[1:]] + [len(table.names)]
    for columns, start, end in zip(clocks, [0, *ends], ends, strict=False):
        others = [k for k in range(start, end) if k not in columns]
        flags = [k for k in others if quality.is_quality(table, k)]
        if not (values := [k for k in others if k not in flags]):
            continue  # a second form of the same times, such as UTC beside local time
        own = replace(table, names=[*table.names])
        if len(clocks) > 1 and len(values) == 1:  # either of the pair may have the tag's name
            name, stamp = (_ROLE.sub("", table.names[k]) for k in (values[0], columns[0]))
            name = stamp if re.fullmatch(r"(column \d+)?", name) else name
            own.names[values[0]] = name or f"column {values[0] + 1}"
        stamps = clock.stamps_of(table, columns, _FASTEST)
        yield from _in_rows(_Group(own, stamps, values, flags))


def _is_historian_s(groups: list[_Group], table: Table, any_clock: bool) -> bool:
    if len(groups) != 1 or (groups[0].table.names, groups[0].table.units) != (
        table.names,
        table.units,
    ):
        return bool(groups)
    stamps = groups[0].stamps
    steps = np.abs(np.diff(stamps.seconds[np.isfinite(stamps.seconds)]))
    if not (steps.size and np.quantile(steps, 0.75) >= _FASTEST and (steps == 0).mean() < 0.45):
        return False
    compressed = any_clock and scan_of(steps) >= 2 * _FASTEST
    return bool(stamps.origin == stamps.origin or groups[0].flags or compressed)


def _in_order(g: _Group, name: str, notices: list[Notice]) -> tuple[Array, Array]:
    """The rows that have a time, in the order of their logging, and those times."""
    rows = np.flatnonzero(np.isfinite(g.stamps.seconds))
    if g.table.frame.iloc[np.isnan(g.stamps.seconds), g.values].notna().any(axis=None):
        notices.append(Notice("missing_samples", f"{name}: rows with no time were left out."))
    if np.sign(np.diff(g.stamps.seconds[rows])).sum() < 0:
        notices.append(Notice("rows_reordered", f"{name} lists its newest rows first."))
        rows = rows[::-1]
    return rows, g.stamps.seconds[rows] + np.nan_to_num(g.stamps.origin)


def _values(g: _Group, k: int, flags: list[int], rows: Array, time: Array) -> Tag:
    """A column's values, with NaN for those that are flagged or are text."""
    table = g.table
    values, blank = table.numbers(k, strict=False), table.frame.iloc[:, k].isna().to_numpy()
    tag = Tag(table.names[k], table.units[k], time, values)
    if (words := ~np.isfinite(values) & ~blank).any():
        said = Counter(map(str, table.frame.iloc[words, k].to_numpy()[:10_000])).most_common(3)
        examples = ", ".join(f"'{word[:30]}'" for word, _ in said)
        tag = tag.noting(
            "text_for_value", f"text counts as missing: {examples}, in {words.sum()} of its rows."
        )
    for column in flags:
        if (bad := quality.flagged(table, column) & ~blank).any():
            values[bad], word = np.nan, str(table.frame.iloc[int(np.argmax(bad)), column])[:30]
            message = f"'{table.names[column]}' flags {bad.sum()} of its rows, as with '{word}'."
            tag = tag.noting("bad_quality", f"{message} They count as missing.")
    full = np.isin(values, _FULL_SCALES) | (np.abs(values) > 1e29)
    if full.any() and np.abs(values[full]).min() > 3 * np.fmax.reduce(
        np.abs(values[~full]), initial=0
    ):
        message = f"{values[full][0]:g} marks a failed reading, in {full.sum()} of its rows."
        tag, values[full] = tag.noting("bad_quality", message), np.nan
    values, marked = without_markers(tag.name, np.where(np.isinf(values), np.nan, values))
    # In a table of several tags, an empty cell is a time at which only another tag was logged.
    own = ~blank[rows] if blank.mean() > 0.1 and len(g.values) > 1 else slice(None)
    return tag._replace(time=time[own], values=values[rows][own], notices=(*tag.notices, *marked))


def _sorted(tag: Tag) -> Tag:
    if (back := np.diff(tag.time) < 0).any():
        order = np.argsort(tag.time, kind="stable")
        message = f"its time runs backwards in {back.sum()} places, so its rows were sorted."
        tag = tag._replace(time=tag.time[order], values=tag.values[order])
        tag = tag.noting("rows_reordered", message)
    if not (last := np.r_[np.diff(tag.time) > 0, True]).all():
        message = f"{(~last).sum()} rows have the time of the next row, and were left out."
        tag = tag._replace(time=tag.time[last], values=tag.values[last])
        tag = tag.noting("rows_reordered", message)
    return tag


def _export(table: Table, groups: list[_Group]) -> Export:
    name, notices, tags = Path(table.source).name, table.notices, list[Tag]()
    groups = [g for g in groups if np.isfinite(g.stamps.seconds).any()]
    rows, clocks = map(list, zip(*(_in_order(g, name, notices) for g in groups), strict=True))
    dated = all(np.isfinite(g.stamps.origin) for g in groups)
    if dated and not any(g.stamps.zoned for g in groups):
        clocks, changes = without_summer_time(clocks)
        notices += changes
    origin = min(own.min() for own in clocks)
    for g, own, time in zip(groups, rows, clocks, strict=True):
        numeric = [k for k in g.values if g.table.holds_numbers(k)] or g.values
        flags = quality.flags_of(g.table, numeric, g.flags)
        for k in g.values:
            tag = _values(g, k, flags.get(k, []), own, time - origin)
            if np.isfinite(tag.values).sum() > 0.02 * tag.values.size:
                tags.append(restored(_sorted(tag)))
            else:
                message = f"The column '{tag.name}' holds no good numbers and was left out."
                notices.append(Notice("column_skipped", message))
    if not tags:
        raise InputError(f"{table.source}: no column holds a signal. Check the file.")
    return Export(table.source, tags, origin if dated else np.nan, list(dict.fromkeys(notices)))


def export_of(table: Table, any_clock: bool = False) -> Export | None:
    """The tags of a table, or None if nothing marks it as a historian's.

    It is one if it has dates and slow steps, flags of quality, several clocks, or its tags in rows.
    With `any_clock`, compression marks it too, which a simulator's uneven steps could mimic.
    """
    groups = [] if table.interval else list(_groups(table))
    return _export(table, groups) if _is_historian_s(groups, table, any_clock) else None


def read_export(table: Table) -> Export:
    """The tags of any table that has a time column."""
    if not (groups := list(_groups(table))):
        raise InputError(f"{table.source}: there is no time column. Head one 'Timestamp'.")
    return _export(table, groups)
