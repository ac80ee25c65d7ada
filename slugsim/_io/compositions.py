"""A composition as a laboratory reports it: a table with a row for each component."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io.table_files import read_table
from slugsim._io.tables import Table, key
from slugsim._jit import Array

# What a column holds, by a word in its name or its unit. The first that fits counts.
_HEADERS = {
    "molar_mass": r"^(mwt?|m|mol(ar|e|ecular)?_?(weight|wt|mass)|(g|kg|lb)_(k|lb_?)?mol)(_|$)",
    "density": r"^(liq(uid)?_|specific_|relative_)?(density|dens|rho|sg|gravity)(_|$)",
    "name": r"^(comp|species|(component|name|compound|constituent|fraction|cut)s?)(_name)?$",
    "volume": r"(^|_)(vol|volume|v_v|lv)(_|$)",
    "mass": r"(^|_)(wt|weight|mass|w_w|m_m)(_?(percent|pct|frac\w*))?(_|$)",
    "moles": r"(^|_)(mol|mole|moles|molar)(_?(percent|pct|frac\w*))?(_|$)|^z_?i?$",
}
_SUMMARY = r"(?i)(total|sum)\b"
_HEAVIEST_GRAVITY = 2.0  # a density with no unit is in g/cm³ under this, and in kg/m³ over it
_WATER = 999.016  # kg/m³ at 60 °F, for a specific gravity


class Analysis(NamedTuple):
    """A laboratory's components, each with its amount, molar mass and density, or NaN for those."""

    names: tuple[str, ...]
    amounts: tuple[float, ...]
    molar_masses: tuple[float, ...]
    densities: tuple[float, ...]
    by_mass: bool = False


def _kind(table: Table, column: int) -> str | None:
    """What a column holds, by its name or else by its unit, as in `Reservoir fluid [mol%]`."""
    for text in (table.names[column], table.units[column]):
        for kind, words in _HEADERS.items():
            if re.search(words, key(text)):
                return kind
    return None


def _columns(table: Table, chosen: str | None) -> dict[str, int]:
    kinds, name = [_kind(table, k) for k in range(len(table.names))], Path(table.source).name
    unknown = [k for k, kind in enumerate(kinds) if k and not kind]
    if chosen is not None:
        own = table.require(chosen)
        if kinds[own] == "volume":
            raise InputError(f"{table.source}: '{chosen}' is by volume. Give moles or masses.")
        if kinds[own] not in ("mass", "moles"):
            message = (
                f"The column '{chosen}' of {name} was read as moles. If it is by mass, put wt% in "
                "its header."
            )
            table.notices.append(Notice("column_chosen", message))
        kind = "mass" if kinds[own] == "mass" else "moles"
        kinds = [None if other in ("moles", "mass") else other for other in kinds]
        kinds[own] = kind
    for k in (k for k in unknown if not kinds[k] and np.isfinite(table.numbers(k, False)).any()):
        message = f"The column '{table.names[k]}' of {name} is not used."
        table.notices.append(Notice("input_ignored", message))
    if "moles" in kinds:
        kinds = [None if kind == "mass" else kind for kind in kinds]
    elif "mass" not in kinds:
        raise InputError(
            f"{table.source}: no column is named as mole or weight percent. Name one 'mol%', or "
            'choose one, as in { file = "fluid.csv", column = "Well stream" }.'
        )
    for kind in ("moles", "mass", "molar_mass", "density"):
        if kinds.count(kind) > 1:
            names = [f"'{table.header(k)}'" for k, own in enumerate(kinds) if own == kind]
            fix = 'Choose one, as in { file = "fluid.csv", column = ' + names[-1] + " }."
            raise InputError(
                f"{table.source}: the columns {' and '.join(names)} give the same thing. "
                + (fix if kind in ("moles", "mass") else "Keep one.")
            )
    return {"name": 0} | {kind: k for k, kind in reversed(list(enumerate(kinds))) if kind}


def _property(table: Table, column: int | None, kind: str) -> Array:
    """A molar mass with no unit is in g/mol. A density with none is told by its size."""
    if column is None:
        return np.full(len(table.frame), np.nan)
    if table.units[column].strip("- ") or table.text(column).str.contains("[a-z]/").any():
        return np.asarray(table.measure(column, kind).value)
    values = table.numbers(column)
    if kind == "molar mass":
        return 1e-3 * values
    gravity = re.search("sg|gravity|relative", key(table.names[column]))
    return np.where(values < _HEAVIEST_GRAVITY, values * (_WATER if gravity else 1e3), values)


def _amounts(table: Table, column: int) -> Array:
    """The amounts, with any that are in parts per million on the scale of the others."""
    text = table.text(column)
    ppm = text.str.contains(r"(?i)ppmv?$").to_numpy()
    table.frame[table.frame.columns[column]] = text.str.replace(r"(?i) *ppmv?$", "", regex=True)
    values = table.numbers(column)
    return np.where(ppm, 1e-6 * values * np.nansum(values[~ppm]), values)


def read_composition(path: Path, column: str | None = None) -> tuple[Analysis, list[Notice]]:
    """Read a composition. `column` names the amounts, where the file has several."""
    table = read_table(path)
    found = _columns(table, column)
    amounts = found.get("moles", found.get("mass", 0))
    # What follows the totals, such as the mean molar mass, is about the whole fluid.
    ends = [*table.frame.index[table.text(found["name"]).str.match(_SUMMARY)], *table.totals]
    table.frame = table.frame[table.frame.index < min(ends, default=np.inf)]
    names, text = table.text(found["name"]), table.text(amounts)
    for line in text.index[trace := text.str.match(r"(?i)<|trace$|n\.?d\.?$")]:
        message = f"{path.name}, line {line}: '{text[line]}' counts as no {names[line]}."
        table.notices.append(Notice("empty_cells", message))
    table.frame = table.frame[~trace]
    names, values = names[~trace], _amounts(table, amounts)
    for bad, fault in (
        (np.isnan(values), "has no amount. Give 0, or remove the row"),
        (~np.isfinite(values) | (values < 0), "has an amount that cannot be. Correct it"),
        ((names == "").to_numpy(), "has no name. Name it, or remove the row if it is a total"),
    ):
        if bad.any():
            raise InputError(f"{table.source}, line {names.index[bad][0]}: the component {fault}.")
    masses = _property(table, found.get("molar_mass"), "molar mass")
    densities = _property(table, found.get("density"), "density")
    a, b, c, d = (tuple(own.tolist()) for own in (names, values, masses, densities))
    notices = [notice for notice in table.notices if notice.code != "summary_row"]
    return Analysis(a, b, c, d, "moles" not in found), notices
