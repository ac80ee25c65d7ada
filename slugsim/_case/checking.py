"""Check the tables of a case, and say plainly what is wrong with them."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from slugsim._case.constants_file import read_constants_file
from slugsim._case.fields import Reads
from slugsim._case.keys import about
from slugsim._case.model import CaseModel, ClosureConstants
from slugsim._errors import InputError, suggest
from slugsim._flow.point import Constants

_S = TypeVar("_S", bound=BaseModel)
_LISTS = ("sensors", "schedule", "sources", "wells", "controllers", "pigs", "sections", "layers")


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
        if place[:k] in (["fluid", "composition"], ["fluid", "interactions"]):  # any component
            return ()
        entry = 0 < k < len(place) and place[k - 1] in (*_LISTS, "fractions")
        if not entry and part not in section.model_fields:
            raise InputError(f"{key} is not a known key. {suggest(part, section.model_fields)}")
        section = _section_at(CaseModel, place[: k + 1])
    return next((item.kinds for item in _inside(section, name) if isinstance(item, Reads)), ())


def _explain(section: Any, error: ValidationError) -> str:
    """The message for one fault of a failed validation.

    A misspelt key comes first, since it also shows as a missing one.
    """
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
        "dict_type": "it should be a table, such as { methane = 90, n-decane = 10 }",
        "tuple_type": 'it should be a pair, such as ["20 degC", "30 cP"]',
        "float_type": "it should be a plain number, without quotes or a unit",
    }.get(kind, fault["msg"].replace("Input", "it"))
    return f"{key}: {wanted}, not {fault['input']!r:.60}."


def read_section(section: type[_S], table: Any, context: Mapping[str, object] | None = None) -> _S:
    """Check one table, or the whole case."""
    try:
        return section.model_validate(table, context=context)
    except ValidationError as error:
        raise InputError(_explain(section, error)) from None


def read_constants(table: Mapping[str, Any] | str | os.PathLike[str] | None) -> Constants:
    """The closures' constants, given as in `[closures.constants]` or as a file."""
    with about("constants"):
        if isinstance(table, str | os.PathLike):
            table = read_constants_file(Path(table))
        return Constants(**dict(read_section(ClosureConstants, table or {})))
