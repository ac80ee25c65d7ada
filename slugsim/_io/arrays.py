"""Arrays in memory, as tables that each have one clock: dictionaries, pandas and xarray."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._io import clock
from slugsim._io.layout import split_header
from slugsim._io.tables import Table, key
from slugsim._jit import Array

MAX_SAMPLES = 50_000_000
_MOST_CHANNELS, _DEEPEST = 2000, 8
# These are the names of clock settings. Each may have an ending that it shares with a channel, as
# fs2 has with holdup2.
_SETTINGS = {
    "rate": re.compile(r"(?:fs|rate|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))_?(.*)"),
    "interval": re.compile(r"(?:dt|delta_?t|sampl(?:e|ing)_?(?:interval|period))_?(.*)"),
    "start": re.compile(r"(?:t0|t_?start|start_?time)_?(.*)"),
}
_TIME = re.compile(r"(?:time(?:s|stamp)?|t(?=$|_|\d))_?(.*)")


class Series(NamedTuple):
    """One channel with its clock: a `time` for each sample, or an `interval` from a `start`."""

    path: tuple[str, ...]  # the names of the groups that hold it, and then its own name
    unit: str
    values: Array
    time: "Series | None" = None
    interval: float | None = None
    start: float = 0.0


def _columns(name: str, item: Any) -> Iterator[tuple[str, str, Array]]:
    """The name, unit and values of each vector in an item."""
    own, unit = split_header(name) if name.endswith("]") else (name, "")
    if hasattr(item, "to_root_units"):
        item, unit = item.magnitude, f"{item.units:~C}"
    values = np.squeeze(np.asarray(item))
    if values.dtype.names:
        for field in values.dtype.names:
            yield from _columns(field, np.ravel(values[field]))
    elif values.dtype.kind in "fiubMm" and values.ndim < 2:
        yield own, unit, values
    elif values.dtype.kind in "fiub" and values.ndim == 2 and min(values.shape) <= 256:
        rows = values if values.shape[0] < values.shape[1] else values.T
        yield from ((f"{own} {k + 1}", unit, row) for k, row in enumerate(rows))
    elif values.size > 16 and values.dtype.kind in "fiubc":
        yield own, unit, np.empty(0)  # An empty array marks a shape or a type that is no signal.


def _matching(options: Mapping[str, Any], name: str, default: Any) -> Any:
    """The option whose ending is in the channel's name, or else the option with no ending."""
    fitting = [
        end
        for end in options
        if end and re.search(rf"(^|_){re.escape(end)}|{re.escape(end)}$", key(name))
    ]
    return options[max(fitting, key=len)] if fitting else options.get("", default)


def _is_time(name: str, unit: str, values: Array) -> bool:
    if values.dtype.kind in "Mm":
        return True
    named = (match := _TIME.fullmatch(key(name))) and (not unit or clock.seconds_in(unit))
    return bool(match and named and (not match[1] or np.all(np.diff(values.astype(float)) >= 0)))


def series_in(tree: Mapping[str, Any], outer: Series) -> Iterator[Series]:
    """Every channel of nested groups. A group's own clock outranks that of the one around it."""
    groups = {str(name): item for name, item in tree.items() if isinstance(item, Mapping)}
    arrays = [
        c
        for name, item in tree.items()
        if str(name) not in groups
        for c in _columns(str(name), item)
    ]
    stated: dict[str, dict[str, float]] = {kind: {} for kind in _SETTINGS}
    clocks, channels = list[Series](), list[Series]()
    for name, unit, values in arrays:
        if values.ndim:
            own = Series((*outer.path, name), unit, values)
            (clocks if _is_time(name, unit, values) else channels).append(own)
        for kind, pattern in (
            _SETTINGS.items() if not values.ndim and values.dtype.kind in "fiu" else ()
        ):
            if (
                (match := pattern.fullmatch(key(name)))
                and math.isfinite(values)
                and (kind == "start" or values > 0)
            ):
                stated[kind][match[1].removesuffix("hz").strip("_")] = float(values)
    intervals = stated["interval"] | {end: 1 / rate for end, rate in stated["rate"].items()}

    def timed(name: str, size: int | None) -> dict[str, Any]:
        fitting = [c for c in clocks if size in (None, c.values.size)]
        ends = {(m[1] if (m := _TIME.fullmatch(key(c.path[-1]))) else ""): c for c in fitting}
        inherited = (
            outer.time
            if outer.time and size in (None, outer.time.values.size) and not intervals
            else None
        )
        return {
            "time": _matching(ends, name, fitting[0] if len(fitting) == 1 else inherited),
            "interval": _matching(intervals, name, outer.interval),
            "start": _matching(stated["start"], name, outer.start),
        }

    yield from (own._replace(**timed(own.path[-1], own.values.size)) for own in channels)
    for name, group in groups.items() if len(outer.path) < _DEEPEST else ():
        yield from series_in(
            group, Series((*outer.path, name), "", np.empty(0), **timed(name, None))
        )


def _names(found: list[Series], separator: str) -> list[str]:
    """A name for each channel, with as much of its path as tells it from the others."""
    names = [own.path[-1] for own in found]
    for depth in range(2, _DEEPEST + 2):
        counts = Counter(names)
        names = [
            separator.join(own.path[-depth:]) if counts[n] > 1 else n
            for own, n in zip(found, names, strict=True)
        ]
    return names


def _seconds(time: Series, origin: Any) -> tuple[str, str, Array]:
    """A time column's name, unit and numbers."""
    values, name = time.values, time.path[-1]
    if values.dtype.kind in "Mm":
        return (
            "time",
            "s",
            (values - origin if values.dtype.kind == "M" else values) / np.timedelta64(1, "s"),
        )
    ending = (match := _TIME.fullmatch(key(name))) and match[1]
    unit = time.unit or (
        ending if ending and not ending.isdecimal() and clock.seconds_in(ending) else ""
    )
    return "time" if ending else name, unit, values


def tables_of(source: str, found: list[Series], separator: str = ".") -> list[Table]:
    """Make a table for each run of channels that share a clock and a length."""
    if len(found) > _MOST_CHANNELS or any(own.values.size > MAX_SAMPLES for own in found):
        raise InputError(
            f"{source}: the limits are {_MOST_CHANNELS} channels of {MAX_SAMPLES:.0e} "
            "samples. Save a part."
        )
    stamps = [
        own.time.values[0]
        for own in found
        if own.time and own.time.values.dtype.kind == "M" and own.time.values.size
    ]
    notices: list[Notice] = []
    runs: list[tuple[Series, list[tuple[str, str, Array]]]] = []
    for own, name in zip(found, _names(found, separator), strict=True):
        if not own.values.size:
            notices.append(
                Notice("column_skipped", f"'{name}' holds no series of numbers and was left out.")
            )
            continue
        last = runs[-1][0] if runs else None
        if not (
            last
            and last.time is own.time
            and last[4:] == own[4:]
            and last.values.size == own.values.size
        ):
            runs.append((own, [_seconds(own.time, min(stamps, default=0))] if own.time else []))
        runs[-1][1].append((name, own.unit, own.values))
    if not runs:
        raise InputError(f"{source}: it holds no array of numbers.")
    tables = []
    for own, columns in runs:
        names, units, values = map(list, zip(*columns, strict=True))
        with np.errstate(invalid="ignore"):
            frame = pd.DataFrame(
                dict(enumerate(np.asarray(v, float) for v in values)),
                pd.RangeIndex(1, own.values.size + 1),
            )
        tables.append(Table(source, names, units, frame, ".", notices, own.interval, own.start))
    return tables


def tables_in(source: str, tree: Mapping[str, Any]) -> list[Table]:
    """The tables of a dictionary of arrays, which may hold others."""
    return tables_of(source, list(series_in(tree, Series((), "", np.empty(0)))))


def _frame_of(data: Any) -> pd.DataFrame:
    """Convert xarray data to a data frame.

    It has a column for each variable and each label of a second dimension.
    """
    arrays = [data] if hasattr(data, "name") else list(data.data_vars.values())
    sizes = data.sizes
    if not sizes:
        raise InputError("The data have no dimension. Give a series in time.")
    axis = next((d for d in sizes if _TIME.fullmatch(key(str(d)))), max(sizes, key=sizes.get))

    def header(array: Any, label: Any = "") -> str:
        name, unit = f"{array.name or 'signal'} {label}".strip(), array.attrs.get("units", "")
        return f"{name} [{unit}]" if unit else name

    columns = {header(data[axis]): data[axis].values} if axis in data.coords else {}
    for array in (
        a.squeeze([d for d in a.dims if d != axis and a.sizes[d] == 1])
        for a in arrays
        if axis in a.dims
    ):
        others = [d for d in array.dims if d != axis]
        if len(others) > 1 or array.size > 256 * sizes[axis]:
            raise InputError(
                f"'{array.name}' has the dimensions {array.dims}. Choose one run with .isel "
                "or .sel."
            )
        if others:
            columns |= {
                header(array, label): array.isel({others[0]: k}).values
                for k, label in enumerate(array[others[0]].values)
            }
        else:
            columns[header(array)] = array.values
    return pd.DataFrame(columns)


def is_frame(data: Any) -> bool:
    """Whether the data are a pandas or an xarray object."""
    return isinstance(data, pd.DataFrame | pd.Series) or hasattr(data, "coords")


def frame_table(data: Any, source: str = "data") -> Table:
    """The table of a pandas or xarray object. An index that is not a count of rows is a column."""
    frame = _frame_of(data) if hasattr(data, "coords") else data
    frame = frame.to_frame(frame.name or "signal") if isinstance(frame, pd.Series) else frame
    index = frame.index
    if index.nlevels > 1 or index.name or index.dtype.kind in "fMm":
        frame = frame.reset_index(names=None if all(index.names) else "time", allow_duplicates=True)
    names, units, columns = [], [], {}
    for k, (label, column) in enumerate(frame.items()):
        name, unit = split_header(
            " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        )
        if column.dtype.kind == "m":
            name, unit, column = "time", "s", (column - column.min()).dt.total_seconds()
        if column.dtype.kind in "fiu":
            columns[k] = column.to_numpy(float, na_value=np.nan)
        elif column.dtype.kind == "M":
            columns[k] = column.array
        else:
            columns[k] = column.astype(str).mask(column.isna()).array
        names.append(name)
        units.append(unit)
    if not names or frame.empty:
        raise InputError("The data have no rows.")
    return Table(source, names, units, pd.DataFrame(columns, pd.RangeIndex(1, len(frame) + 1)))
