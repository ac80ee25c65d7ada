"""Field types of the case model. Each reads a quantity and keeps its SI value."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo, WrapValidator

from slugsim._case.files import (
    ALONG,
    CompositionFile,
    beside,
    read_composition,
    read_history,
    read_hydrate_curve,
    read_route,
)
from slugsim._closures.catalogue import find
from slugsim._errors import InputError, Notice, suggest
from slugsim._flow.route import Route
from slugsim._fluids.inhibitors import INHIBITORS, SPELLINGS
from slugsim._fluids.solids import HydrateCurve
from slugsim._fluids.table import Table
from slugsim._sizing.surge import History
from slugsim._units import KINDS, SPELLED, Measure, measure


class Section(BaseModel):
    """A table of the case file."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        arbitrary_types_allowed=True,
        allow_inf_nan=False,
        defer_build=True,
    )


def _note(info: ValidationInfo, *notices: Notice) -> None:
    if info.context is not None:
        info.context["notices"].extend(notices)


def _read(
    value: Any, info: ValidationInfo, kinds: tuple[str, ...], low: float, high: float
) -> Measure:
    found = measure(value, *kinds)
    if not isinstance(found.value, float):
        raise InputError("Give one value. To vary it, use a study.")
    if not low <= found.value <= high:
        unit, shown = KINDS[found.kind][0], value if isinstance(value, str) else f"{found.value:g}"
        if found.kind == "angle":
            low, high, unit = math.degrees(low), math.degrees(high), "deg"
        if found.value <= 0 <= low:
            least = "above zero" if low else "zero or more"
            absolute = " absolute" * (found.kind in ("pressure", "temperature"))
            raise InputError(f"'{shown}' must be {least}{absolute}.")
        raise InputError(f"'{shown}' is outside {low:g} to {high:g} {unit}. Check the unit.")
    if found.note:
        _note(info, Notice("unit_reading", found.note))
    return found


@dataclass(frozen=True)
class Reads(PlainValidator):
    """A validator that also tells which kinds of quantity it reads."""

    kinds: tuple[str, ...] = ()


def si(kind: str, low: float, high: float) -> Reads:
    """A validator for a quantity of one kind between two SI limits, kept as a float."""
    return Reads(lambda value, info: _read(value, info, (kind,), low, high).value, kinds=(kind,))


def any_of(*kinds: str, low: float = 0.0, high: float = 1e7) -> Reads:
    """A validator for a quantity whose dimension tells its kind, kept as a `Measure`."""
    return Reads(lambda value, info: _read(value, info, kinds, low, high), kinds=kinds)


def number_or(*kinds: str) -> Reads:
    """A validator for a quantity of either sign, or for a plain number, whose kind is empty."""

    def read(value: Any, info: ValidationInfo) -> Measure:
        if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
            return Measure(float(value), "")
        return _read(value, info, kinds, -math.inf, math.inf)

    return Reads(read, kinds=kinds)


def closure(kind: str, measured_as: str = "") -> PlainValidator:
    """A validator for a closure's name or a Python function.

    It also takes a measured value if `measured_as` names its kind.
    """

    def read(value: Any, info: ValidationInfo) -> Any:
        named = isinstance(value, str) and value.strip()[:1].isalpha()
        if measured_as and not named and not callable(value):
            return _read(value, info, (measured_as,), 1e-6, 1e5).value
        if not (kind == "frequency" and value == "auto"):
            find(kind, value)
        return value

    return Reads(read, kinds=(measured_as,) if measured_as else ())


def _file(kind: type, read: Callable[[Any, Path], tuple[Any, list[Notice]]]) -> PlainValidator:
    """A validator that reads a file.

    It also accepts what was read before, which a copy of the case already has.
    """

    def validate(value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, kind):
            return value
        found, notices = read(value, (info.context or {}).get("folder", Path()))
        _note(info, *notices)
        return found

    return PlainValidator(validate)


@dataclass(frozen=True, eq=False)
class PvtFile:
    """A PVT table's file. It keeps the fluids that were read, so that a copy needs no file."""

    name: str
    path: Path
    fluids: dict[str | None, tuple[Table, list[Notice]]] = field(default_factory=dict)

    def read(self, label: str | None) -> tuple[Table, list[Notice]]:
        """Read the file's only fluid, or the one with this label."""
        from slugsim._io.pvt import read_pvt

        if label not in self.fluids:
            self.fluids[label] = read_pvt(self.path, label)
        return self.fluids[label]


def _pvt_file(value: Any, info: ValidationInfo) -> PvtFile:
    if isinstance(value, PvtFile):
        return value
    path = beside((info.context or {}).get("folder", Path()), value)
    return PvtFile(path.name, path)


def _composition(value: Any, typed: Callable[[Any], Any], info: ValidationInfo) -> Any:
    """Read moles by name, a file's name, or a table with a `file` and its `column`."""
    if isinstance(value, CompositionFile):
        return value
    if not (isinstance(value, str | Path) or (isinstance(value, Mapping) and "file" in value)):
        return typed(value)
    found, notices = read_composition(value, (info.context or {}).get("folder", Path()))
    _note(info, *notices)
    return found


def date_and_time(value: Any) -> str:
    """Check a date, which TOML may have read as one already."""
    try:
        return f"{datetime.fromisoformat(str(value)):%Y-%m-%d %H:%M:%S}"
    except ValueError:
        raise InputError('give a date and a time, such as "2025-01-06 08:00".') from None


def _inhibitor(value: Any) -> str:
    if (name := SPELLINGS.get(re.sub(r"[\s_-]", "", str(value)).lower())) is None:
        raise InputError(f"'{value!s:.60}' is not a choice. {suggest(str(value), INHIBITORS)}")
    return name


def _wall(value: Any, info: ValidationInfo) -> float | str:
    """Read a pipe wall as a thickness, or a schedule's name in capitals."""
    pattern = r"(?i)\s*(?:sch(?:edule|ed)?[\s.-]*(\w+)|(std|x{1,2}s|\d+s?))\s*"
    if isinstance(value, str) and (match := re.fullmatch(pattern, value)):
        return (match[1] or match[2]).upper()
    return _read(value, info, ("length",), 1e-5, 1.0).value


def _nominal_size(value: Any, info: ValidationInfo) -> float:
    if isinstance(value, str) and (match := re.fullmatch(r"(?i)\s*(DN|NPS)\s*([\d.]+)\s*", value)):
        value = f"{match[2]} {'mm' if match[1].upper() == 'DN' else 'in'}"
    return _read(value, info, ("length",), 1e-3, 10.0).value


def _difference(value: Any, info: ValidationInfo) -> float:
    if isinstance(value, str) and re.search(r"(?i)(g|gauge|ü)\)?\s*$", value):
        raise InputError(f"'{value}' is a gauge pressure. Give a difference, such as '0.5 bar'.")
    return float(_read(value, info, ("pressure",), 0.0, 1e8).value)


def along(name: str) -> Reads:
    """A validator for a key of the pipe that may also be a column of the route file."""
    return si(*ALONG[name][:3])


# This holds a `CompositionFile` where the case names a file.
Composition = Annotated[
    dict[str, Annotated[float, Field(strict=True, ge=0, le=1e9)]], WrapValidator(_composition)
]
Hydrates = Annotated[HydrateCurve, _file(HydrateCurve, read_hydrate_curve)]
Inhibitor = Annotated[str, PlainValidator(_inhibitor)]
Conductivity = Annotated[float, si("thermal conductivity", 1e-4, 1e3)]
Film = Annotated[float, si("heat transfer coefficient", 0.1, 1e12)]
Pvt = Annotated[PvtFile, PlainValidator(_pvt_file)]
WallSize = Annotated[float | str, Reads(_wall, kinds=("length",))]
NominalSize = Annotated[float, Reads(_nominal_size, kinds=("length",))]
Temperature = Annotated[float, si("temperature", 10.0, 1500.0)]
HeatCapacity = Annotated[float, si("heat capacity", 50.0, 1e5)]
Salinity = Annotated[float, Field(strict=True, ge=0, le=0.27)]
Profile = Annotated[Route, _file(Route, read_route)]
OutletHistory = Annotated[History, _file(History, read_history)]
Label = Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)]
Name = Annotated[str, Field(min_length=1, max_length=80)]
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e9)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Length = Annotated[float, si("length", 1e-4, 1e7)]
Distance = Annotated[float, si("length", 0.0, 1e7)]
Duration = Annotated[float, si("time", 1e-6, 1e10)]
Time = Annotated[float, si("time", 0.0, 1e10)]
Frequency = Annotated[float, si("frequency", 1e-6, 1e7)]
Pressure = Annotated[float, si("pressure", 1e3, 2e8)]
PressureDifference = Annotated[float, Reads(_difference, kinds=("pressure",))]
Density = Annotated[float, si("density", 1e-3, 2e4)]
LiquidRate = Annotated[Measure, any_of("velocity", "volume rate", "mass rate", *SPELLED)]
GasRate = Annotated[Measure, any_of("velocity", "volume rate", "mass rate", "standard volume rate")]
GasOilRatio = Annotated[float, si("gas-oil ratio", 0.0, 1e9)]
WaterCut = Annotated[float, Field(strict=True, ge=0, lt=1)]
Setpoint = Annotated[Measure, number_or("pressure", "length")]
Viscosity = Annotated[Measure, any_of("viscosity", "kinematic viscosity", low=1e-9, high=1e3)]
