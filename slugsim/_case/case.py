"""Load a case, say plainly what is wrong with it, and change its values."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from slugsim._case import resolve
from slugsim._case.fields import Reads
from slugsim._case.model import CaseModel, ClosureConstants
from slugsim._errors import InputError, Notice, suggest
from slugsim._flow.point import Constants
from slugsim._flow.route import Route
from slugsim._io.text import read_text
from slugsim._sizing.surge import History
from slugsim._units import KINDS, Measure

MAX_CASE_BYTES = 10_000_000
_S = TypeVar("_S", bound=BaseModel)


def _inside(section: Any, name: str) -> Iterator[Any]:
    """Every type and validator in the declaration of a key."""
    field = section.model_fields[name]
    pending = [field.annotation, *field.metadata]
    while pending:
        yield (inner := pending.pop())
        pending += get_args(inner)


def _section_at(section: Any, place: Sequence[Any]) -> Any:
    """The table at this place. Indexes into lists of tables are passed over."""
    for name in place:
        if name in section.model_fields:
            tables = (
                t
                for t in _inside(section, name)
                if isinstance(t, type) and issubclass(t, BaseModel)
            )
            section = next(tables, section)
    return section


def kinds_of(key: str) -> tuple[str, ...]:
    """The kinds of quantity that a dotted key takes; none for a name or a plain number."""
    *place, name = key.split(".")
    section = CaseModel
    for k, part in enumerate([*place, name]):
        entry = k == 1 and place[0] in ("sensors", "schedule") and k < len(place)
        if not entry and part not in section.model_fields:
            raise InputError(f"{key} is not a known key. {suggest(part, section.model_fields)}")
        section = _section_at(CaseModel, place[: k + 1])
    return next((item.kinds for item in _inside(section, name) if isinstance(item, Reads)), ())


def _explain(section: Any, error: ValidationError) -> str:
    """One fault. A misspelt key comes first, since it also shows as a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place, kind = fault["loc"], fault["type"]
    key = ".".join(map(str, place))
    if kind == "extra_forbidden":
        return (
            f"{key} is not a known key. "
            f"{suggest(str(place[-1]), _section_at(section, place[:-1]).model_fields)}"
        )
    if kind == "missing":
        return f"{key} is missing. Add it; `slugsim new` writes an example."
    if kind == "value_error":
        return f"{key}: {fault['ctx']['error']}"
    if key == "format_version":
        return "format_version: the case is from a later slugsim. Upgrade slugsim."
    if kind == "literal_error" and isinstance(fault["input"], str):
        options = re.findall("'(.*?)'", fault["ctx"]["expected"])
        return f"{key}: '{fault['input']:.60}' is not a choice. {suggest(fault['input'], options)}"
    wanted = {
        "model_type": f"it should be a table, written [{key}]",
        "list_type": f"it should be a list; a list of tables is written [[{key}]]",
        "float_type": "it should be a plain number, without quotes or a unit",
    }.get(kind, fault["msg"].replace("Input", "it"))
    return f"{key}: {wanted}, not {fault['input']!r:.60}."


def read_section(section: type[_S], table: Any, context: dict[str, Any] | None = None) -> _S:
    """Check one table, or the whole case."""
    try:
        return section.model_validate(table, context=context)
    except ValidationError as error:
        raise InputError(_explain(section, error)) from None


def read_constants(table: Mapping[str, Any] | None) -> Constants:
    """The closures' constants, given as in `[closures.constants]`."""
    with resolve.about("constants"):
        return Constants(**dict(read_section(ClosureConstants, table or {})))


def _with_value(tree: Any, path: list[str], value: Any, key: str) -> Any:
    """A copy of the nested tables with one value set, or removed if it is None."""
    if not path:
        return value
    name = path[0]
    if isinstance(tree, list):
        names = [str(item.get("name")) if isinstance(item, Mapping) else "" for item in tree]
        index = int(name) if name.isdecimal() else names.index(name) if name in names else len(tree)
        if index >= len(tree):
            raise InputError(f"{key}: there is no entry '{name}'. Entries count from 0.")
        return [*tree[:index], _with_value(tree[index], path[1:], value, key), *tree[index + 1 :]]
    if not isinstance(tree, Mapping):
        raise InputError(f"{key}: '{name}' is inside a value, not a table.")
    changed = {**tree, name: _with_value(tree.get(name, {}), path[1:], value, key)}
    return {own: item for own, item in changed.items() if item is not None}


def _resolved(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return {name: _resolved(item) for name, item in value}
    if isinstance(value, Measure):
        return {"value": value.value, "unit": KINDS[value.kind][0]}
    if isinstance(value, Route):
        return {"distance": value.distance, "elevation": value.elevation}
    if isinstance(value, History):
        return {"duration": value.time[-1], "mean_liquid_rate": value.mean_rate}
    if isinstance(value, dict):
        return {name: _resolved(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_resolved(item) for item in value]
    if callable(value):
        return getattr(value, "name", None) or getattr(value, "__name__", "function")
    return value if isinstance(value, int | float | None) else str(value)


class Case:
    """A checked case. Make one with `load_case`."""

    def __init__(self, _tables: Mapping[str, Any], _folder: Path, _source: str) -> None:
        self._folder, self._source = _folder, _source
        notices: list[Notice] = []
        with resolve.about(_source):
            self._model = read_section(CaseModel, _tables, {"notices": notices, "folder": _folder})
            self._line = resolve.line_of(self._model, notices)
            self._schedule = resolve.schedule_of(self._model, self._line)
            self._sizing = resolve.sizing_of(self._model, self._line, self._schedule)
        self._notices, self._tables = notices, _tables
        for table, key in (("pipe", "profile"), ("sizing", "history")):  # a copy needs no file
            if (read := getattr(getattr(self._model, table), key)) is not None:
                self._tables = _with_value(self._tables, [table, key], read, key)

    @property
    def name(self) -> str:
        """The case's name."""
        return self._model.name

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A copy with other values, such as `{"pipe.diameter": "10 in"}`. None removes a key."""
        tables = self._tables
        for key, value in values.items():
            tables = _with_value(tables, key.split("."), value, key)
        return Case(tables, self._folder, self._source)

    def _as_resolved(self) -> dict[str, Any]:
        """The inputs as understood, in SI."""
        line, tables = self._line, _resolved(self._model)
        liquid, gas, pressure = line.feed
        density = float(line.gas.density(pressure))
        tables["pipe"] |= {"length": line.route.length, "choke_coefficient": line.choke}
        if self._model.pipe.profile is None:
            tables["pipe"]["inclination"] = self._model.pipe.inclination or 0.0
        tables["liquid"] |= line.liquid._asdict()
        tables["gas"] |= {
            "molar_mass": line.gas.molar_mass,
            "density": density,
            "viscosity": line.gas.viscosity,
        }
        tables["flow"] |= {
            "superficial_liquid_velocity": liquid,
            "superficial_gas_velocity": gas / density,
            "liquid_rate": liquid * line.area,
            "gas_mass_rate": gas * line.area,
        }
        tables["sizing"]["drain_rate"] = self._sizing.drain_rate
        return tables

    def __repr__(self) -> str:
        return f"Case({self.name!r})"


CaseLike = Case | Mapping[str, Any] | str | os.PathLike[str]


def load_case(case: CaseLike) -> Case:
    """Read and check a case: a TOML file, or a dictionary with the same tables.

    In a dictionary, a quantity may be a pint quantity and a closure may be a function.
    Raises `InputError` with the key and the fix.
    """
    if isinstance(case, Case):
        return case
    if isinstance(case, Mapping):
        return Case(case, Path.cwd(), "case")
    path = Path(case)
    text, notices = read_text(path, MAX_CASE_BYTES)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = 'Put a quantity in straight quotes, as in diameter = "12 in".'
        if "\\" in text:
            hint += " Write a path with / or in single quotes."
        raise InputError(f"{path}: this is not valid TOML: {error}. {hint}") from None
    loaded = Case({"name": path.stem} | tables, path.parent, str(path))
    loaded._notices += notices
    return loaded
