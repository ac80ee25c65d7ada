"""A case, opened: its checked tables, and the plain things that they describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from slugsim._case import resolve
from slugsim._case.checking import read_section
from slugsim._case.model import CaseModel
from slugsim._errors import InputError, Notice
from slugsim._flow.route import Route
from slugsim._record import build
from slugsim._results.case import Inputs
from slugsim._sizing.design import Options
from slugsim._sizing.surge import History
from slugsim._steady.line import Feed, Line
from slugsim._units import KINDS, Measure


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


@dataclass(frozen=True)
class Setup:
    """All that the jobs need of a case."""

    source: str  # names the case in messages
    folder: Path
    tables: Mapping[str, Any]  # as in the TOML file, but with the files that it names read
    model: CaseModel
    line: Line
    schedule: list[tuple[float, Feed]]
    sizing: Options
    notices: list[Notice]

    @classmethod
    def of(
        cls, tables: Mapping[str, Any], folder: Path, source: str, said: Sequence[Notice] = ()
    ) -> "Setup":
        """Check the tables. `said` are the caveats of reading their file."""
        notices: list[Notice] = []
        with resolve.about(source):
            model = read_section(CaseModel, tables, {"notices": notices, "folder": folder})
            line = resolve.line_of(model, notices)
            schedule = resolve.schedule_of(model, line)
            sizing = resolve.sizing_of(model, line, schedule)
        for table, key in (("pipe", "profile"), ("sizing", "history")):  # a copy needs no file
            if (read := getattr(getattr(model, table), key)) is not None:
                tables = _with_value(tables, [table, key], read, key)
        return cls(source, folder, tables, model, line, schedule, sizing, [*notices, *said])

    def with_values(self, values: Mapping[str, Any]) -> "Setup":
        """A copy with other values under dotted keys. None removes a key."""
        tables = self.tables
        for key, value in values.items():
            tables = _with_value(tables, key.split("."), value, key)
        return Setup.of(tables, self.folder, self.source)

    def understood(self) -> Inputs:
        """The inputs as understood, in SI."""
        line, tables = self.line, _resolved(self.model)
        liquid, gas, pressure = line.feed
        density = float(line.gas.density(pressure))
        tables["pipe"] |= {"length": line.route.length, "choke_coefficient": line.choke}
        if self.model.pipe.profile is None:
            tables["pipe"]["inclination"] = self.model.pipe.inclination or 0.0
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
        tables["sizing"]["drain_rate"] = self.sizing.drain_rate
        return build(Inputs, **tables)
