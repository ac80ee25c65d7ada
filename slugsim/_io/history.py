"""A user's own outlet history, such as an export from another simulator."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io import clock, olga_plot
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


def _kinds(table: Table) -> dict[int, str]:
    """The kind of quantity of each column that is a volume or a volume rate, by column index."""
    kinds = {}
    for k, unit in enumerate(table.units):
        try:
            kinds[k] = read_unit(unit, _KINDS)[2]
        except InputError:
            continue
    return kinds


def _agree(table: Table, time: Array, total: int, rate: int) -> bool:
    """Whether a cumulative volume could be the integral of a rate."""
    volume, flow = (table.measure(k, *_KINDS, strict=False).value for k in (total, rate))
    return bool(0.8 < (volume[-1] - volume[0]) / (np.trapezoid(flow, time) + 1e-300) < 1.25)


def _liquid_column(table: Table, time: Array) -> int:
    """Choose the one column that is the outlet's liquid, preferring the plainest names.

    A rate and its own total count as one candidate.
    """
    kinds, names = _kinds(table), [key(name) for name in table.names]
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
        found = [own for name in names for own in plot.find(name, *choice[1:])]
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


def outlet_columns(table: Table, named: Sequence[str] = ()) -> tuple[Array, Measure]:
    """Time in seconds, and cumulative volume or rate in SI. Caveats join the table's."""
    columns = clock.time_columns(table)
    if not columns:
        raise InputError(f"{table.source}: there is no time column. Head one 'time [s]'.")
    time = clock.seconds(table, columns, _FINEST)
    chosen = [table.require(name) for name in named] or [_liquid_column(table, time)]
    parts = [table.measure(k, *_KINDS) for k in chosen]
    if len({part.kind for part in parts}) > 1:
        raise InputError(f"{table.source}: a rate and a volume cannot be added up.")
    standard = re.search(r"(?i)stb|sm\^?3", table.units[chosen[0]])
    liquid = Measure(sum(part.value for part in parts), parts[0].kind, STOCK_TANK * bool(standard))
    for bad, problem in (
        (~np.isfinite(time + liquid.value), "a value is missing"),
        (np.r_[False, np.diff(time) < 0], "time runs backwards"),
    ):
        if bad.any():
            line = table.frame.index[np.argmax(bad)]
            raise InputError(f"{table.source}, line {line}: {problem}. Correct or remove the row.")
    name = table.names[chosen[0]]
    if not named and (len(table.names) > len(columns) + 1 or not _LIQUID.search(key(name))):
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
        return *outlet_columns(table, choice.column), table.notices
    table = _olga_table(path, choice)
    message = f"The liquid of {path.name} was taken from {' and '.join(table.names[1:])}."
    return *outlet_columns(table, table.names[1:]), [
        Notice("column_chosen", message),
        *table.notices,
    ]
