"""A user's own outlet history, from another simulator or from a plant's historian."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._io import clock, olga_plot
from slugsim._io.compression import Tag
from slugsim._io.historian import Export, export_of
from slugsim._io.inflows import mended_total, unbroken
from slugsim._io.table_files import read_table
from slugsim._io.tables import Table, key
from slugsim._io.text import check_file
from slugsim._jit import Array
from slugsim._units import Measure, read_unit

_KINDS = ("volume", "volume rate")
_FINEST = 0.5  # no history has steps of under half a second and starts near 45,000
_OTHER = re.compile(
    r"gas|vap|steam|(^|_)air|inventory|content|hold_?up|level|drain|stored|surge|(^|_)q_?g($|_)"
)
_LIQUID = re.compile(r"liq|(^|_)(q_?lt?|total_fluid)($|_)")
_ONE_LIQUID = re.compile(r"oil|water|cond|aque|brine|(^|_)(meg|q_?[ow]|wat)($|_)")
_INLET = re.compile(r"inlet|feed|source|upstream|(^|_)in($|_)")
_OUTLET = re.compile(r"outlet|separator|arrival|catcher|exit|(^|_)(out|sep|end)($|_)")
STOCK_TANK = "stock tank"  # the note of a measure at standard conditions
RATE_NOTICE = Notice(
    "history_from_rates",
    "The history gives rates. If they are sampled more coarsely than a slug, the surge is wrong; "
    "cumulative volume is safe at any sampling.",
)


class Choice(NamedTuple):
    """Which of a file's series is the liquid. Several columns are summed."""

    column: Sequence[str] = ()
    position: str | None = None
    branch: str | None = None
    unit: str | None = None  # of a column whose header has none


def _kind(unit: str) -> str | None:
    """Whether a unit is of a volume or of a volume rate. None if it is neither."""
    try:
        return read_unit(unit, _KINDS)[2]
    except InputError:
        return None


def _agree(table: Table, time: Array, total: int, rate: int) -> bool:
    """Whether a cumulative volume could be the integral of a rate."""
    volume, flow = (table.measure(k, *_KINDS, strict=False).value for k in (total, rate))
    return bool(0.8 < (volume[-1] - volume[0]) / (np.trapezoid(flow, time) + 1e-300) < 1.25)


def _liquid_column(table: Table, time: Array) -> int:
    """Choose the one column that is the outlet's liquid, preferring the plainest names.

    A rate and its own total count as one candidate.
    """
    kinds = {k: kind for k, unit in enumerate(table.units) if (kind := _kind(unit))}
    names = [key(name) for name in table.names]
    found = [k for k in kinds if not _OTHER.search(names[k])]
    found = [k for k in found if not _INLET.search(names[k])] or found
    whole = [k for k in found if _LIQUID.search(names[k]) or not _ONE_LIQUID.search(names[k])]
    found = [k for k in whole if _LIQUID.search(names[k])] or whole or found
    found = [k for k in found if _OUTLET.search(names[k])] or found
    rates = [k for k in found if kinds[k] != "volume"]
    if len(rates) == 1:
        totals = [
            k for k in {*whole, *found} if kinds[k] == "volume" and _agree(table, time, k, rates[0])
        ]
        named = [k for k in found if kinds[k] == "volume" and re.search("cum|acc", names[k])]
        # Rates that are sampled coarsely miss slugs, so they need not agree with their own total.
        if (
            len(own := totals or named) == 1
            and set(found) <= {*own, *rates}
            and (totals or own[0] in whole)
        ):
            return own[0]
    if len(found) == 1:
        return found[0]
    options = ", ".join(f"'{table.header(k)}'" for k in found or range(len(names)))
    if found:
        raise InputError(
            f"{table.source}: {options} could each be the liquid. Name one as column, or "
            "several to add them up."
        )
    raise InputError(
        f"{table.source}: no column is plainly a liquid volume or rate. It has {options}. Name one "
        "as column, or head it with its unit, such as 'cumulative_liquid [m^3]'."
    )


def _olga_table(path: Path, choice: Choice) -> Table:
    """Read the outlet's liquid from an OLGA file.

    By default it is ACCLIQ or else QLT, at the one place that has them or the one that is named as
    an outlet.
    """
    plot, chosen = olga_plot.read_plot(path), []
    for names in [[name] for name in choice.column] or [["ACCLIQ", "QLT"]]:
        found = [own for name in names for own in plot.find(name, *choice[1:3])]
        outlets = [own for own in found if own.distances is None and _OUTLET.search(key(own.place))]
        found = outlets or found
        doubtful = found and not choice.position and _INLET.search(key(found[0].place))
        if len({own.place for own in found}) != 1 or doubtful:
            problem = "Choose the outlet's series by its variable, position and branch."
            raise plot.unclear(
                problem if found else f"It has no {' or '.join(names)} there. {problem}", found
            )
        chosen.append((found[0], choice.position))
    return plot.table(chosen)


def _on_one_clock(source: str, tags: list[Tag]) -> Table:
    """The tags as a table, over the time that they share."""
    points = [tag.present() for tag in tags]
    time = np.unique(np.concatenate([own for own, _ in points]))
    time = time[(time >= max(t[0] for t, _ in points)) & (time <= min(t[-1] for t, _ in points))]
    frame = pd.DataFrame(dict(enumerate([time, *(np.interp(time, *own) for own in points)])))
    return Table(source, ["time", *(t.name for t in tags)], ["s", *(t.unit for t in tags)], frame)


def _of_export(export: Export, choice: Choice) -> tuple[Array, list[Measure], list[Tag]]:
    """The times, and the liquid of each chosen tag, with its gaps filled."""
    chosen = [export.tag(name) for name in choice.column]
    if not chosen:
        tags = [tag._replace(unit=tag.unit or choice.unit or "") for tag in export.tags]
        table = _on_one_clock(export.source, [own for own in tags if _kind(own.unit)] or tags)
        chosen = [export.tag(table.names[_liquid_column(table, table.numbers(0))])]
    found, kinds = [], []
    for tag in chosen:
        unit, frame = tag.unit or choice.unit or "", pd.DataFrame({0: tag.values})
        own = Table(export.source, [tag.name], [unit], frame, notices=export.notices)
        values, kind, *_ = own.measure(0, *_KINDS)
        found.append(unbroken(export, tag._replace(unit=unit, values=values), kind == "volume"))
        kinds.append(kind)
        export.notices.extend(found[-1].notices)
    table = _on_one_clock(export.source, found)
    return table.numbers(0), [Measure(table.numbers(k + 1), x) for k, x in enumerate(kinds)], found


def _of_table(table: Table, choice: Choice) -> tuple[Array, list[Measure], list[Tag]]:
    """The same from a simulator's table, in which nothing may be missing."""
    if not (columns := clock.time_columns(table)):
        raise InputError(f"{table.source}: there is no time column. Head one 'time [s]'.")
    time, parts, tags = clock.seconds(table, columns, _FINEST), [], []
    table.units = [u or (choice.unit or "") * (k not in columns) for k, u in enumerate(table.units)]
    for k in [table.require(name) for name in choice.column] or [_liquid_column(table, time)]:
        values, kind, *_ = table.measure(k, *_KINDS)
        for bad, problem in (
            (~np.isfinite(time + values), "a value is missing"),
            (np.r_[False, np.diff(time) < 0], "time runs backwards"),
        ):
            if bad.any():
                place = f"{table.source}, line {table.frame.index[np.argmax(bad)]}"
                raise InputError(f"{place}: {problem}. Correct or remove the row.")
        tags.append(tag := Tag(table.names[k], table.units[k], time, values))
        if kind == "volume" and (tag := mended_total(tag)).notices:
            values = np.interp(time, *tag.present())
            table.notices += tag.notices
        parts.append(Measure(values, kind))
    return time, parts, tags


def outlet_columns(table: Table, choice: Choice) -> tuple[Array, Measure]:
    """Time in seconds, and cumulative volume or rate in SI. Caveats join the table's."""
    if export := export_of(table):
        (time, parts, tags), count = _of_export(export, choice), len(export.tags)
        table.notices[:] = export.notices
    else:
        time, parts, tags = _of_table(table, choice)
        count = len(table.names) - len(clock.time_columns(table))
    if len({part.kind for part in parts}) > 1:
        raise InputError(f"{table.source}: a rate and a volume cannot be added up.")
    standard, name = re.search(r"(?i)stb|sm\^?3", tags[0].unit), tags[0].name
    liquid = Measure(sum(part.value for part in parts), parts[0].kind, STOCK_TANK * bool(standard))
    if not choice.column and (count > 1 or not _LIQUID.search(key(name))):
        message = (
            f"The liquid of {Path(table.source).name} was taken from '{name}'. To take another, "
            "name it as column."
        )
        table.notices.append(Notice("column_chosen", message))
    if liquid.kind == "volume rate":
        table.notices.append(RATE_NOTICE)
    return time, liquid


def read_history(path: Path, choice: Choice) -> tuple[Array, Measure, list[Notice]]:
    """Read an outlet history's times and liquid, from a table, or from OLGA's trend or profile."""
    if not olga_plot.is_plot(check_file(path)):
        if choice.position or choice.branch:
            raise InputError(f"{path}: position and branch are for OLGA's files. Name a column.")
        table = read_table(path)
        return *outlet_columns(table, choice), table.notices
    table = _olga_table(path, choice)
    message = f"The liquid of {path.name} was taken from {' and '.join(table.names[1:])}."
    return *outlet_columns(table, Choice(table.names[1:])), [
        Notice("column_chosen", message),
        *table.notices,
    ]
