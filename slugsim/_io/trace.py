"""From a table of samples to evenly spaced channels, with every repair reported."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._arrays import spans
from slugsim._errors import InputError, Notice, suggest
from slugsim._io import clock
from slugsim._io.arrays import MAX_SAMPLES
from slugsim._io.tables import Table, key
from slugsim._jit import Array

_BRIDGED = 5  # missing samples in a row that are interpolated; longer gaps stay as breaks
_MARKERS = (-999.0, -999.25, -999.9, -999.99, -9999.0, -99999.0, -32768.0)
_VOID = re.compile(r"void|gas_fraction|^alpha|^α|^gvf")
_HOLDUP = re.compile(r"hold_?up|liquid_fraction|^hol_|^hl?(_?\d+)?$")
_BOOKKEEPING = re.compile(r"(column_1|index|sample|samples|n|no|i|row|id|unnamed_0|class|label)")
# A plant's tag, whose letters say what it measures (ISA 5.1), or a word for something else.
_OTHER = re.compile(
    r"(^|_)([ptfz]d?|[lhsw])[qi]?[tiecvy]c?_?\d|level|valve|opening|position|choke|press|temp|speed"
)
SIGNALS = ("holdup", "void", "holdup-percent", "void-percent", "other")


@dataclass(frozen=True)
class Recording:
    """Evenly sampled channels. NaN marks a break; `time` gives each sample's true time."""

    time: Array
    rate: float
    channels: dict[str, Array]
    units: dict[str, str]
    start: float = 0.0  # its time 0, on the table's own clock


def _signals(table: Table, skip: list[int]) -> list[int]:
    chosen = []
    for k in range(len(table.names)):
        values = table.numbers(k, strict=False) if k not in skip else np.empty(0)
        numeric = np.isfinite(values).sum() > 0.5 * table.frame.iloc[:, k].notna().sum()
        steps = np.diff(values)
        counter = steps.size > 1 and bool(np.all(steps > 0)) and np.ptp(steps) < 0.05 * steps[0]
        if numeric and key(table.names[k]).endswith("_label") and not np.any(values % 1):
            message = f"The column '{table.names[k]}' holds labels and was left out."
            table.notices.append(Notice("column_skipped", message))
        elif numeric and not (counter and (k == 0 or _BOOKKEEPING.fullmatch(key(table.names[k])))):
            chosen.append(k)
        elif k not in skip and not numeric:
            message = f"The column '{table.names[k]}' holds no numbers and was left out."
            table.notices.append(Notice("column_skipped", message))
    return chosen


def _outstanding(steps: Array, factor: float) -> Array:
    """A mask of the time steps that are far longer than the steps on either side.

    The two sides may differ from each other.
    """
    padded = np.r_[0, 0, steps, 0, 0]
    return steps > factor * np.maximum(
        np.minimum(padded[:-4], padded[1:-3]), np.minimum(padded[3:-1], padded[4:])
    )


def _unrounded(time: Array) -> Array | None:
    """Recover evenly spaced times from stamps that lose figures as they grow, or return None."""
    starts = np.r_[0, np.flatnonzero(np.diff(time)) + 1]
    gaps = np.diff(time[starts])
    paused = _outstanding(gaps, 3)
    if (~paused).sum() < 4 or gaps[~paused].max() < 2.5 * np.quantile(gaps[~paused], 0.02):
        return None
    ticks = np.where(paused, 0, gaps)
    tick = np.maximum(np.r_[ticks, 0], np.r_[0, ticks]).repeat(np.diff(np.r_[starts, time.size]))
    even = time.copy()
    for rows in np.split(np.arange(time.size), starts[1:][paused]):
        if rows.size < 3 or not tick[rows].all():
            return None
        even[rows] = np.polynomial.Polynomial.fit(rows, time[rows], 1, w=1 / tick[rows])(rows)
    return (
        even if np.all(np.abs(even - time) <= 1.01 * tick) and np.all(np.diff(even) > 0) else None
    )


def _even_times(table: Table, time: Array, notices: list[Notice]) -> tuple[Array, float]:
    """Each row's time, and the sampling interval."""
    steps = np.diff(time)
    if (steps < 0).any() or not (steps > 0).any():
        line = table.frame.index[1 + int(np.argmax(steps < 0))] if steps.size else 1
        raise InputError(
            f"{table.source}, line {line}: time does not advance. Sort the rows, split the file "
            "into its runs, or give --rate to ignore the time column."
        )
    if not steps.all() and (even := _unrounded(time)) is not None:
        message = "Time stamps lose figures as they grow, so the samples were spaced evenly."
        notices.append(Notice("coarse_time_stamps", message))
        time, steps = even, np.diff(even)
    elif (steps == 0).mean() > 0.02:  # stamps coarser than the sampling: spread each group evenly
        starts = np.r_[0, np.flatnonzero(steps) + 1]
        sizes, tick = np.diff(np.r_[starts, time.size]), np.median(steps[steps > 0])
        interval = tick / (np.mean(sizes[1:-1]) if sizes.size > 2 else sizes.max())
        place = np.arange(time.size) - starts.repeat(sizes)
        time = time + place * np.minimum(interval, tick / sizes.repeat(sizes))
        time[: sizes[0]] += max(tick - sizes[0] * interval, 0)
        message = "Time stamps repeat, so the samples that share one were spread evenly."
        notices.append(Notice("coarse_time_stamps", message))
        steps = np.diff(time)
    typical = np.median(steps[steps > 0])
    interval = float(steps[(steps > 0) & (steps < 2.5 * typical)].mean())
    single = np.abs(steps - typical) < 0.1 * typical
    lattice = np.abs(steps / typical - np.round(steps / typical)) < 0.1
    if lattice.mean() > 0.98 and single.mean() > 0.9:  # even sampling that drops some rows
        interval = float(steps[single].mean())
    return time, interval


def _bridge(values: Array) -> tuple[Array, int, int]:
    """Interpolate short runs of missing samples. Also count those filled and those left."""
    missing = ~np.isfinite(values)
    if not missing.any() or missing.all():
        return values, 0, 0
    runs = spans(missing)
    long = np.zeros(values.size, bool)
    long[missing] = np.repeat(runs[:, 1] - runs[:, 0] > _BRIDGED, runs[:, 1] - runs[:, 0])
    there = np.flatnonzero(~missing)
    filled = np.where(long, np.nan, np.interp(np.arange(values.size), there, values[there]))
    return filled, int((missing & ~long).sum()), int(long.sum())


def _regrid(
    time: Array, interval: float, channels: dict[str, Array], notices: list[Notice]
) -> Array:
    """Put the channels on an even grid, with one NaN at each pause. Return the grid."""
    steps = np.diff(time)
    long = steps > (_BRIDGED + 1.5) * interval
    pauses = np.flatnonzero(long & _outstanding(steps, 3)) if long.any() else np.empty(0, int)
    if not (steps.sum() - steps[pauses].sum()) / interval < min(MAX_SAMPLES, 100 * time.size):
        raise InputError("The sampling is too uneven to put on one clock. Split the file.")
    grids, uneven = [], False
    for piece in np.split(time, pauses + 1):
        grid = np.linspace(piece[0], piece[-1], round((piece[-1] - piece[0]) / interval) + 1)
        even = grid.size == piece.size and np.abs(grid - piece).max() < 0.3 * interval
        grids += [piece if even else grid, piece[-1:] + interval]
        uneven |= not even
    breaks = np.cumsum([grid.size for grid in grids])[1:-1:2] - 1
    grid = np.concatenate(grids[:-1])
    if pauses.size:
        message = (
            f"The record has {pauses.size} pause{'s' * (pauses.size > 1)}, the longest "
            f"{steps.max() - interval:.4g} s at "
            f"{time[np.argmax(steps)] - time[0] + interval:.6g} s. "
            "Paused time is not counted."
        )
        notices.append(Notice("time_gap", message))
    if uneven:
        message = f"Sampling is uneven or skips rows, so it was resampled at {1 / interval:.5g} Hz."
        notices.append(Notice("uneven_sampling", message))
    if uneven or pauses.size:
        for name, values in channels.items():
            channels[name] = np.interp(grid, time, values)
            channels[name][breaks] = np.nan
    return grid


def _clock_of(table: Table, rate: float | None) -> list[int]:
    stamps = clock.time_columns(table)
    if (
        not stamps
        and table.names[0].startswith("column")
        and table.names[1:]
        and not (rate or table.interval)
    ):
        first = table.numbers(0, strict=False)
        if np.all(np.diff(first) > 0) and np.any(first != np.round(first)):
            return [0]
    return stamps


def _named(tables: list[Table], name: str) -> tuple[int, int]:
    """The table and the column of a channel, by its name, its number or the end of its name."""
    # The channels of a file with several clocks are numbered after one time column.
    places = [
        (t, k)
        for t, table in enumerate(tables)
        for k, own in enumerate(table.names)
        if not (t and own == "time")
    ]
    names = [tables[t].names[k] for t, k in places]
    found = [(t, k) for t, table in enumerate(tables) if (k := table.find(name)) is not None]
    if not found and name.isdecimal() and 0 < int(name) <= len(places):
        return places[int(name) - 1]
    found = found or [
        place
        for place, own in zip(places, names, strict=True)
        if key(own).endswith(f"_{key(name)}")
    ]
    if len(found) != 1:
        options = [tables[t].names[k] for t, k in found]
        problem = (
            f"'{name}' could be {' or '.join(options)}."
            if found
            else f"there is no column '{name}'. {suggest(name, names)}"
        )
        raise InputError(f"{tables[0].source}: {problem}")
    return found[0]


def recordings_of(
    tables: list[Table], wanted: list[str], rate: float | None
) -> dict[str, Recording]:
    """The recording that has each wanted channel, or each that holds a signal.

    A stated rate overrides every clock. Caveats join the tables' notices.
    """
    source, stamps = tables[0].source, [_clock_of(table, rate) for table in tables]
    timed = [bool(rate or own or table.interval) for own, table in zip(stamps, tables, strict=True)]
    places = [_named(tables, name) for name in wanted]
    for t, table in enumerate(tables) if not wanted else ():
        own = _signals(table, stamps[t])
        if tables[1:] and (len(table.frame) < 3 or (any(timed) and not timed[t])):
            names = ", ".join(table.names[k] for k in own)
            table.notices.append(
                Notice("column_skipped", f"{names}: left out, for want of samples or of a clock.")
            )
        else:
            places += [(t, k) for k in own]
    if not places:
        raise InputError(f"{source}: no column holds a signal. Check the file.")
    if len({tables[t].names[k] for t, k in places}) < len(places):
        raise InputError(f"{source}: two of the columns have one name. Rename or drop one.")
    found: list[Recording] = []
    for t in dict(places):
        if len((table := tables[t]).frame) > MAX_SAMPLES:
            raise InputError(f"{table.source}: it has over {MAX_SAMPLES:.0e} samples. Split it.")
        columns = {k: table.numbers(k) for own, k in places if own == t}
        time = clock.seconds(table, stamps[t]) if stamps[t] and rate is None else None
        found += [_recording(table, own, time, rows, rate) for rows, own in _by_rate(columns, time)]
    origin = min(own.time[0] for own in found)
    found = [replace(own, time=own.time - origin, start=origin) for own in found]
    by_name = {name: own for own in found for name in own.channels}
    return {tables[t].names[k]: by_name[tables[t].names[k]] for t, k in places}


def _own_rows(values: Array, time: Array | None) -> Array | None:
    """A mask of the rows that a slower sensor fills at even times, or None for other columns."""
    if time is None:
        return None
    there = np.isfinite(values + time)
    if not 20 < there.sum() < 0.9 * time.size:
        return None
    steps, apart = np.diff(time[there]), np.diff(np.flatnonzero(there))
    even = np.abs(steps - np.median(steps)) < 0.01 * np.median(steps)
    return there if even.mean() > 0.9 and (apart[even] > 1).mean() > 0.1 else None


def _by_rate(columns: dict[int, Array], time: Array | None) -> list[tuple[Any, dict[int, Array]]]:
    """Group the columns by sampling rate, as pairs of rows and the columns that use them."""
    groups: dict[bytes, tuple[Any, dict[int, Array]]] = {}
    for k, values in columns.items():
        rows = _own_rows(values, time)
        label, used = (b"", slice(None)) if rows is None else (rows.tobytes(), rows)
        groups.setdefault(label, (used, {}))[1][k] = values
    return list(groups.values())


def _recording(
    table: Table, columns: dict[int, Array], stamped: Array | None, rows: Any, rate: float | None
) -> Recording:
    notices = table.notices
    channels = {table.names[k]: values for k, values in columns.items()}
    units = {table.names[k]: table.units[k] for k in columns}
    if stamped is not None:
        if not np.isfinite(stamped[rows]).all():
            rows = np.arange(stamped.size)[rows][np.isfinite(stamped[rows])]
            notices.append(Notice("missing_samples", "Rows with no time were left out."))
        time, interval = _even_times(table, stamped[rows], notices)
    elif rate or table.interval:
        interval = 1 / rate if rate else float(table.interval or 0)
        time = table.start + interval * np.arange(len(table.frame))
    else:
        raise InputError(
            f'{table.source}: there is no time column. Give the rate, as in --rate "200 Hz".'
        )
    for name, values in channels.items():
        values, marked = without_markers(name, values[rows])
        notices += marked
        channels[name], filled, left = _bridge(values)
        if filled or left:
            message = (
                f"{name}: {filled + left} samples are missing; {filled} in short runs were "
                f"interpolated."
            )
            notices.append(Notice("missing_samples", message))
    time = _regrid(time, interval, channels, notices)
    return Recording(time, float(f"{1 / interval:.9g}"), channels, units)


def check_holdup(name: str, holdup: Array) -> None:
    """Refuse samples too far from 0 to 1 for noise to explain. They would spoil the mean."""
    wild = np.abs(holdup - 0.5) > 10
    if wild.any():
        raise InputError(
            f"'{name}' has {wild.sum()} samples that give a holdup such as {holdup[wild][0]:.4g}. "
            "If they mark lost samples, leave those cells empty."
        )


class Meaning(NamedTuple):
    """A channel as holdup, or None if it is something else, and what was done or doubted."""

    holdup: Array | None
    notice: Notice | None = None


def without_markers(name: str, values: Array) -> tuple[Array, list[Notice]]:
    """Replace the markers of lost samples with NaN.

    Loggers mark a lost sample with a number such as −999, far below every real one.
    """
    marked = np.isin(values, _MARKERS)
    real = values[~marked & np.isfinite(values)]
    if (
        not marked.any()
        or not real.size
        or real.min() - values[marked].max() < max(np.ptp(real), 100)
    ):
        return values, []
    message = f"{name}: {marked.sum()} samples of {values[marked][0]:g} were taken as missing."
    return np.where(marked, np.nan, values), [Notice("missing_samples", message)]


def as_holdup(name: str, unit: str, values: Array, signal: str | None, logged: bool) -> Meaning:
    """Convert a channel that its header, or `signal`, shows to be holdup or void fraction.

    A channel whose header does not say is holdup only if it could be nothing else. One that a
    historian has `logged` in percent is a level or an opening.
    """
    plain = key(name)
    percent = "%" in unit + name or bool(re.search("percent|pct", plain + unit.lower()))
    fraction = percent or key(unit) in (
        "",
        "1",
        "fraction",
        "frac",
        "m3_m3",
        "v_v",
        "dimensionless",
    )
    meaning = "void" if _VOID.search(plain) else "holdup" if _HOLDUP.search(plain) else None
    if signal is not None:
        meaning, percent = signal.split("-")[0], signal.endswith("percent") or percent
    if meaning == "other":
        return Meaning(None)
    low, high = np.nanpercentile(values, [2, 98]) / (100 if percent else 1)
    fits = low > -0.3 and high < 1.3
    ends = np.nanpercentile(values, [0.1, 99.9]) / (100 if percent else 1)
    could_be = fits and np.abs(ends - 0.5).max() < 1.5 and not _OTHER.search(plain)
    if signal is None and not (fraction and (meaning or (could_be and not (logged and percent)))):
        message = (
            f"{name} is not a holdup, so no slugs were counted in it. If it measures holdup, "
            "give --signal, --gamma or --calibration."
        )
        return Meaning(None, Notice("not_holdup", message))
    if not fits:
        raise InputError(
            f"'{name}' runs from {low:.4g} to {high:.4g}, which is not a fraction. Give "
            f"--signal {meaning}-percent, --calibration or --gamma to match it, or --signal other."
        )
    if percent and 0.003 < high < 0.011 and signal is None:
        raise InputError(
            f"'{name}' is headed as percent but stays under 1.1, so it may be a fraction. Give "
            f"--signal {meaning or 'holdup'}-percent if it is percent, or else take the % off "
            "its header."
        )
    values = values / 100 if percent else values
    check_holdup(name, values)
    if meaning is None:
        message = f"{name} was taken as liquid holdup. If it is void fraction, give --signal void."
        return Meaning(values, Notice("holdup_assumed", message))
    if meaning == "void":
        return Meaning(
            1 - values, Notice("void_converted", f"{name} is void fraction; holdup is 1 less it.")
        )
    return Meaning(values)
