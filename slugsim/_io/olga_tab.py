"""OLGA's PVT tables, in the keyword layout and in the fixed one."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, suggest
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT
from slugsim._fluids.fluid import Standard
from slugsim._jit import Array
from slugsim._units import measure, read_unit

_KEYWORD = re.compile(r"^[ \t]*PVTTABLE\b", re.M | re.I)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[EeDd][-+]?\d{1,3})?"
_NUMBERS = re.compile(r"[-+\d.EeDd\s,]*\d[-+\d.EeDd\s,]*")
_SIZES = re.compile(rf"\s*(\d{{1,4}})[\s,]+(\d{{1,4}})(?:[\s,]+({_NUMBER}))?\s*")
_SETTING = re.compile(r'(\w+)\s*=\s*(\((?:[^()]|\([^()]*\))*\)|"[^"]*"|[^,\s]+)([^,]*)')
_COLUMN = re.compile(r"(\w+)\s*[(\[]?(.*?)[)\]]?")  # a name, and its unit if it has one
# For each axis: the keyword that lists its values, and its usual unit.
_AXES = {"PT": ("PRESSURE", "Pa"), "TM": ("TEMPERATURE", "C")}
# The blocks of the fixed layout in order; those with a star are there only with water.
_BLOCKS = (
    "ROG", "ROHL", "ROWT*", "DROGDP", "DROHLDP", "DROWTDP*", "DROGDT", "DROHLDT", "DROWTDT*", "RS",
    "RSW*", "VISG", "VISHL", "VISWT*", "CPG", "CPHL", "CPWT*", "HG", "HHL", "HWT*", "TCG", "TCHL",
    "TCWT*", "SIGGHL", "SIGGWT*", "SIGHLWT*",
)  # fmt: skip


class Tab(NamedTuple):
    """One fluid. Columns have OLGA's names and SI units, with a row for each state."""

    columns: dict[str, Array]
    standard: Standard | None = None
    water_share: float = 0.0


def _floats(text: str) -> list[float]:
    """Parse a list of numbers. Fortran runs a negative number into the one before it."""
    if re.sub(_NUMBER, "", text).strip(" ,\t\n()"):
        raise InputError(f"'{text.strip()[:60]}' is not a list of numbers.")
    return [float(n.lower().replace("d", "e")) for n in re.findall(_NUMBER, text)]


def _sizes_line(lines: list[str]) -> int | None:
    """Where the first fluid of the fixed layout gives its numbers of pressures and temperatures."""
    for k, line in enumerate(lines[1:6], 1):
        if _SIZES.fullmatch(line) and any(own.lstrip()[:1] == "'" for own in lines[:k]):
            return k
    return None


def is_tab(text: str) -> bool:
    """Whether the text is an OLGA PVT table, in either layout."""
    lines = [line for line in text[:4000].split("\n") if line.strip()]
    return bool(_KEYWORD.search(text)) or _sizes_line(lines) is not None


def _chosen(labels: list[str], label: str | None) -> int:
    if label is None and len(labels) > 1:
        raise InputError(f"it holds the fluids {', '.join(labels)}. Name one as fluid.label.")
    folded = [own.casefold() for own in labels]
    if label is not None and label.casefold() not in folded:
        raise InputError(f"it has no fluid '{label}'. {suggest(label, labels)}")
    return folded.index(label.casefold()) if label else 0


def _standard(settings: dict[str, tuple[str, str]]) -> Standard | None:
    def value(key: str, kind: str, usual: str, default: str = "") -> float:
        number, unit = settings.get(key, (default, ""))
        if len(found := _floats(number)) != 1:
            raise InputError(f"its {key} is not one number.")
        return float(measure(f"{found[0]!r} {unit or usual}", kind).value)

    if not {"GOR", "STDGASDENSITY", "STDOILDENSITY"} <= settings.keys():
        return None
    gas, oil = (value(key, "density", "kg/m3") for key in ("STDGASDENSITY", "STDOILDENSITY"))
    pressure = value("STDPRESSURE", "pressure", "Pa", str(ATMOSPHERE))
    kelvin = value("STDTEMPERATURE", "temperature", "K", "288.15")
    ratio = value("GOR", "gas-oil ratio", "Sm3/Sm3")
    if not (min(gas, oil, pressure, kelvin) > 0 and ratio >= 0):  # -999 stands for no value
        return None
    moles = pressure / (GAS_CONSTANT * kelvin)
    return Standard.of(
        oil, gas / moles, ratio / measure("1 Sm3/Sm3", "gas-oil ratio").value * moles
    )


def _water_share(settings: dict[str, tuple[str, str]], standard: Standard | None) -> float:
    def number(key: str, default: float) -> float:
        return (_floats(settings[key][0]) or [default])[0] if key in settings else default

    cut = number("WC", 0.0)
    if "TOTWATERFRACTION" in settings or not (standard and 0 < cut < 1):
        return number("TOTWATERFRACTION", 0.0)
    mass = standard.oil * cut / (1 - cut) * number("STDWATDENSITY", 999.1)
    return mass / (1 + mass)


def _in_si(values: Array, name: str, unit: str, kind: str) -> Array:
    """Convert a column to SI.

    A column that has no kind of quantity is a fraction, or is not used.
    """
    if not (unit and kind):
        return values / (100 if unit == "%" else 1)
    try:
        scale, offset, *_ = read_unit(unit, (kind,))
    except InputError as error:
        raise InputError(f"its {name}: {error}") from None
    return scale * values + offset


def _axis_in_si(
    values: Array, name: str, unit: str, kind: str, settings: Mapping[str, tuple[str, str]]
) -> Array:
    """The points' pressures or temperatures, in the one unit in which they meet their list.

    A column's own unit holds first. Otherwise the points are in the list's unit, or in OLGA's.
    """
    key, usual = _AXES[name]
    if key not in settings:
        return _in_si(values, name, unit or usual, kind)
    stated = settings[key][1].split()[0] if settings[key][1] else unit or usual
    listed = _in_si(np.array(_floats(settings[key][0])), key, stated, kind)
    for reading in [unit] if unit else [stated, usual]:
        found = _in_si(values, name, reading, kind)
        if np.isclose(found[:, None], listed, rtol=1e-3).any(axis=1).all():
            return found
    raise InputError(
        f"the {name} of its points are not the values that {key} lists in {stated}. Check the "
        f"unit, or give it in COLUMNS, as in '{name} {usual}'."
    )


def _keyword(text: str, label: str | None, kinds: Mapping[str, str]) -> Tab:
    text = re.sub(r"(?m)^[ \t]*!.*\n?", "", text)
    text = re.sub(r"\\[ \t]*\n", " ", text)
    fluids: list[tuple[dict[str, tuple[str, str]], list[list[float]]]] = []
    for statement in _KEYWORD.split(text)[1:]:
        found = {k.upper(): (v.strip('"'), u.strip()) for k, v, u in _SETTING.findall(statement)}
        if "LABEL" in found or not fluids:
            fluids.append(({}, []))
        if "POINT" in found:
            fluids[-1][1].append(_floats(found["POINT"][0]))
        else:
            fluids[-1][0].update(found)
    settings, rows = fluids[_chosen([own.get("LABEL", ("",))[0] for own, _ in fluids], label)]
    heads = settings.get("COLUMNS", ("",))[0].removeprefix("(").removesuffix(")")
    named = (_COLUMN.fullmatch(head.strip()) for head in heads.split("," if "," in heads else None))
    names = [(found[1].upper(), found[2].strip()) for found in named if found]
    if not names or not rows:
        raise InputError("it has no COLUMNS or no POINT. Export it again.")
    for k, row in enumerate(rows):
        if len(row) != len(names):
            raise InputError(f"point {k + 1} has {len(row)} values for {len(names)} columns.")
    axes = [len(_floats(settings[k][0])) for k in ("PRESSURE", "TEMPERATURE") if k in settings]
    if len(axes) == 2 and len(rows) < axes[0] * axes[1]:
        raise InputError(f"it has {len(rows)} of its {axes[0] * axes[1]} points; it is cut short.")
    columns, standard = {}, _standard(settings)
    for (name, unit), values in zip(names, np.array(rows).T, strict=True):
        own = values, name, unit, kinds.get(name, "")
        columns[name] = _axis_in_si(*own, settings) if name in _AXES else _in_si(*own)
    return Tab(columns, standard, _water_share(settings, standard))


def _fixed_fluid(title: str, sizes: re.Match[str], lines: list[str]) -> Tab:
    count, warm = int(sizes[1]), int(sizes[2])
    blocks: list[list[float]] = [[]]
    for line in lines:
        if _NUMBERS.fullmatch(line):
            blocks[-1] += _floats(line)
        elif blocks[-1]:
            blocks.append([])
    head, *blocks = blocks
    if "NONEQ" in title.upper():
        pressures, degrees = np.array(head[:count]), np.array(head[count : count + warm])
    elif len(head) >= 4:  # the steps, and then the first values
        pressures, degrees = (
            head[2] + head[0] * np.arange(count),
            head[3] + head[1] * np.arange(warm),
        )
    else:
        pressures = degrees = np.empty(0)
    if pressures.size != count or degrees.size != warm or not count * warm:
        raise InputError("its lists of pressures and temperatures are cut short.")
    wet = "WATER-OPTION" in title.upper()
    names = [name.rstrip("*") for name in _BLOCKS if wet or "*" not in name]
    for k, name in enumerate(names):
        size = len(blocks[k]) if k < len(blocks) else 0
        if size != count * warm:
            raise InputError(f"its block {k + 1}, {name}, has {size} of {count * warm} values.")
    columns = {"PT": pressures.repeat(warm), "TM": np.tile(degrees, count) + 273.15}
    columns |= zip(names, map(np.array, blocks), strict=False)
    return Tab(columns, None, _floats(sizes[3])[0] if sizes[3] and wet else 0.0)


def _fixed(text: str, label: str | None) -> Tab:
    lines = [line for line in text.split("\n") if line.strip()]
    # Each entry holds a fluid's first line, its line of sizes, those sizes, and its label.
    fluids = []
    for k, line in enumerate(lines):
        if sizes := _SIZES.fullmatch(line):
            quoted = [n for n in range(max(k - 2, 0), k) if lines[n].lstrip()[:1] == "'"]
            if quoted:
                name = lines[k - 1].strip()
                name = name.rpartition("'")[2].strip() or name.strip("' ")
                fluids.append((quoted[0], k, sizes, name))
    chosen = _chosen([name for *_, name in fluids], label)
    start, k, sizes, _ = fluids[chosen]
    end = fluids[chosen + 1][0] if fluids[chosen + 1 :] else None
    return _fixed_fluid(" ".join(lines[start:k]), sizes, lines[k + 1 : end])


def read_tab(text: str, label: str | None, kinds: Mapping[str, str]) -> Tab:
    """Read the only fluid of a file, or the one with this label.

    `kinds` gives the kind of quantity of each column that will be used.
    """
    tab = _keyword(text, label, kinds) if _KEYWORD.search(text) else _fixed(text, label)
    if not 0 <= tab.water_share < 1:
        raise InputError(f"its water fraction, {tab.water_share:g}, is not from 0 to under 1.")
    return tab
