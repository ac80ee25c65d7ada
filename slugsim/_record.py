"""The read-only container of every result, and the reading of its declared fields.

A subclass declares each field once, as an annotation that carries its `Kind`, with a docstring
below it. That gives the attribute, the JSON key, the CSV header, the display unit and the
manual's row. A record stores SI numbers, and adds the unit when a field is read.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from html import escape
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Generic,
    NamedTuple,
    TypeVar,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np

from slugsim._dimensions import PLAIN, Kind
from slugsim._errors import suggest
from slugsim._units import registry

if TYPE_CHECKING:
    import pandas as pd

_T = TypeVar("_T")
_R = TypeVar("_R", bound="Record")
_MISSING = object()
_SIMPLE = frozenset((float, int, bool, str, np.float64, np.ndarray))
_SOMETIMES = "sometimes"
Sometimes = Annotated[_T, _SOMETIMES]
"""Marks a field that some results leave out. Test for it with `"name" in record`."""
INHERITED = Kind("inherited")
"""Marks a field that takes its kind from the field that holds its record."""


class Key(NamedTuple):
    """A field's name in files, where that cannot be an attribute."""

    name: str


class Field(NamedTuple):
    """The parts of one field's declaration."""

    attribute: str
    types: tuple[Any, ...]  # every type that the annotation names
    kind: Kind | None
    record: Any  # the class of the record, or of the records in the list, that the field holds
    sometimes: bool


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if not _is_record(annotation):
        for inner in get_args(annotation):
            yield from _parts(inner)


def _is_record(annotation: Any) -> bool:
    base = get_origin(annotation) or annotation
    return isinstance(base, type) and issubclass(base, Record)


@cache
def fields_of(record: type["Record"]) -> Mapping[str, Field]:
    """The declared fields by key, in the order of the files."""
    found = {}
    for name, annotation in get_type_hints(record, include_extras=True).items():
        if not name.startswith("_"):
            parts = tuple(_parts(annotation))
            key = next((p.name for p in parts if isinstance(p, Key)), name)
            kind = next((p for p in parts if isinstance(p, Kind)), None)
            inner = next(filter(_is_record, parts), None)
            found[key] = Field(name, parts, kind, inner, _SOMETIMES in parts)
    return found


@cache
def _pint_unit(unit: str) -> Any:
    return registry().Unit(unit)


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, float) and value != value)


class Record(Mapping[str, Any]):
    """Named results. `record.name` and `record["name"]` give a pint quantity where there is a unit.

    A single value that does not apply is None. In an array it is NaN.
    """

    _values: Mapping[str, Any]
    _kinds: Mapping[str, Kind]  # The kinds of the values whose kind no declaration fixes.

    def __init__(
        self, _values: Mapping[str, Any], _kinds: Mapping[str, Kind] | None = None
    ) -> None:
        vars(self).update(_values=_values, _kinds=_kinds or {})

    def __getitem__(self, name: str) -> Any:
        value, kind = self._values[name], kind_of(self, name)
        if _is_blank(value):
            return None
        if not kind.has_dimension or isinstance(value, str | Record):
            return value
        if isinstance(value, list | tuple):
            value = np.array(value, dtype=float)
        return registry().Quantity(value, _pint_unit(kind.unit))

    if not TYPE_CHECKING:  # a type checker must reject a name that is not declared

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            if name in self._values:
                return self[name]
            for key, field in fields_of(type(self)).items():
                if field.attribute == name and not field.sometimes:
                    # The field is None in a file that was written before it existed.
                    return self.get(key)
            raise AttributeError(f"There is no result '{name}'. {suggest(name, self._values)}")

        def __setattr__(self, name: str, value: Any) -> None:
            raise AttributeError("Results are read-only.")

    def __reduce__(self) -> Any:
        return type(self), (self._values, self._kinds)

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        declared = fields_of(type(self))
        names = (declared[key].attribute if key in declared else key for key in self)
        return [*names, "to_dict", "to_frame"]

    def _brief(self, name: str) -> str:
        value, unit = self._values[name], kind_of(self, name).unit.strip("-")
        if isinstance(value, Record):
            return "{...}"
        if isinstance(value, np.ndarray | list) and len(value) > 4:
            return f"<{len(value)} values> {unit}".strip()
        if _is_blank(value):
            return "None"
        if isinstance(value, str):
            return repr(value)
        return f"{value:.4g} {unit}".strip() if isinstance(value, float) else f"{value!r} {unit}"

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={self._brief(name).strip()}" for name in self)
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        shapes = {getattr(value, "shape", ()) for value in self._values.values()}
        if len(shapes) == 1 and shapes != {()}:
            return str(self.to_frame().to_html(max_rows=20, show_dimensions=True))

        def cell(name: str) -> str:
            value = self._values[name]
            inner = value if isinstance(value, list) else [value]
            if inner and isinstance(inner[0], Record):
                return "".join(map(Record._repr_html_, inner))
            return escape(value if isinstance(value, str) else self._brief(name))

        rows = (f"<tr><th>{escape(name)}</th><td>{cell(name)}</td></tr>" for name in self)
        return f"<table>{''.join(rows)}</table>"

    def to_dict(self) -> dict[str, Any]:
        """Return the record as plain SI numbers, lists and None, as in a JSON file."""
        return {str(name): plain(value) for name, value in self._values.items()}

    def to_frame(self) -> "pd.DataFrame":
        """A table of arrays as a pandas data frame in SI, with the unit in each header."""
        import pandas as pd

        return pd.DataFrame({name: np.ravel(value) for name, value in columns_of(self).items()})


class Named(Record, Generic[_T]):
    """Results of one type, under names that the case or the file gives."""

    if TYPE_CHECKING:

        def __getitem__(self, name: str) -> _T: ...

        def __getattr__(self, name: str) -> _T: ...


def stored(record: Record) -> Mapping[str, Any]:
    """The values in SI, without their units."""
    return record._values  # noqa: SLF001


def kind_of(record: Record, name: str) -> Kind:
    """Return the kind of quantity that one field or column of a record holds."""
    if own := record._kinds.get(name):  # noqa: SLF001
        return own
    field = fields_of(type(record)).get(name)
    return (field and field.kind) or PLAIN


def columns_of(record: Record) -> Mapping[str, Any]:
    """The values in SI, under headers that carry their units."""
    return {kind_of(record, name).header(name): v for name, v in stored(record).items()}


def _nested(value: Any, record: Any, kind: Kind | None, strict: bool) -> Any:
    """A field's value, with each table in it made a record of its declared class."""
    if value is None or type(value) in _SIMPLE or isinstance(value, Record):
        return value
    if isinstance(value, list) and (record or any(isinstance(v, Mapping) for v in value[:1])):
        return [_nested(item, record, kind, strict) for item in value]
    if record is None or get_origin(record) is Named:
        if not isinstance(value, Mapping):
            return value
        inner = next(filter(_is_record, get_args(record)), None)
        items = {name: _nested(item, inner, kind, strict) for name, item in value.items()}
        return (Named if record else Record)(items)
    if isinstance(value, Mapping):
        return _assemble(record, (), value, kind, strict)
    return _assemble(record, (value,), {}, kind, strict)


def _assemble(
    record: type[_R], sources: tuple[Any, ...], given: Mapping[str, Any], outer: Any, strict: bool
) -> _R:
    declared, values, kinds = fields_of(record), {}, {}
    tables = [stored(source) if isinstance(source, Record) else None for source in sources]
    for key, field in declared.items():
        value = given.get(key, _MISSING)
        for source, table in zip(sources, tables, strict=True) if value is _MISSING else ():
            if value is _MISSING and table is not None:
                value = table.get(key, _MISSING)
            elif value is _MISSING:
                value = getattr(source, field.attribute, _MISSING)
        if value is _MISSING or (strict and value is None and field.sometimes):
            if strict and not field.sometimes:
                raise TypeError(f"Nothing gives {record.__name__}.{field.attribute}.")
            continue
        kind = field.kind
        if kind is INHERITED:
            kind = kinds[key] = outer
        values[key] = _nested(value, field.record, kind, strict)
    for key in [key for key in given if key not in declared]:
        if strict:
            raise TypeError(f"{record.__name__} does not declare '{key}'.")
        values[key] = _nested(given[key], None, None, strict)
    return record(values, kinds)


def build(record: type[_R], /, *sources: Any, **values: Any) -> _R:
    """A record of SI values.

    Each field is the keyword of its name, or else that attribute of the first source to have it.
    A field that is itself a record is built from its value in the same way.
    """
    return _assemble(record, sources, values, None, True)


def from_rows(record: type[_R], rows: Iterable[Sequence[Any]], *leading: str) -> _R:
    """A table whose rows hold the `leading` columns, and then the declared ones."""
    columns = map(np.array, zip(*rows, strict=True))
    return record(dict(zip([*leading, *fields_of(record)], columns, strict=True)))


def restore(record: type[_R], saved: Mapping[str, Any]) -> _R:
    """A record from a JSON file, which has exactly the file's keys."""
    return cast(_R, _nested(dict(saved), record, None, False))


def plain(value: Any) -> Any:
    """A value made of JSON's own types, with None in place of NaN."""
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value
