"""A user's own outlet history, such as an export from another simulator."""

import re

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io import clock
from slugsim._io.tables import Table, key
from slugsim._jit import Array
from slugsim._units import Measure, read_unit

_KINDS = ("volume", "volume rate")
RATE_NOTICE = Notice(
    "history_from_rates",
    "The history gives rates. If they are sampled more coarsely than a slug, the surge is wrong; "
    "cumulative volume is safe at any sampling.",
)


def _liquid_column(table: Table) -> int:
    """The one column of cumulative volume, or else of volume rate."""
    kinds = {}
    for k, unit in enumerate(table.units):
        try:
            if not re.search("gas|inventory|content", key(table.names[k])):
                kinds[k] = read_unit(unit, _KINDS)[2]
        except InputError:
            continue
    for kind in _KINDS:
        found = [k for k in kinds if kinds[k] == kind]
        found = [k for k in found if "liq" in key(table.names[k])] or found
        if len(found) > 1:
            names = " and ".join(f"'{table.names[k]}'" for k in found)
            raise InputError(f"{table.source}: {names} could each be the liquid. Keep one of them.")
        if found:
            return found[0]
    raise InputError(
        f"{table.source}: no column is a liquid volume or rate. Head one with its unit, such as "
        "'cumulative_liquid [m^3]' or 'liquid_rate [bbl/d]'."
    )


def outlet_columns(table: Table) -> tuple[Array, Measure]:
    """Time in seconds, and cumulative volume or rate in SI."""
    columns = clock.time_columns(table)
    if not columns:
        raise InputError(f"{table.source}: there is no time column. Head one 'time [s]'.")
    time, liquid = clock.seconds(table, columns), table.measure(_liquid_column(table), *_KINDS)
    for bad, problem in (
        (~np.isfinite(time + liquid.value), "a value is missing"),
        (np.r_[False, np.diff(time) < 0], "time runs backwards"),
    ):
        if bad.any():
            line = table.frame.index[np.argmax(bad)]
            raise InputError(f"{table.source}, line {line}: {problem}. Correct or remove the row.")
    if liquid.kind == "volume rate":
        table.notices.append(RATE_NOTICE)
    return time, liquid
