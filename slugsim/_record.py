"""The read-only container of every result."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from slugsim._errors import suggest
from slugsim._names import UNITS, header
from slugsim._units import registry

if TYPE_CHECKING:
    import pandas as pd


@cache
def _pint_unit(unit: str) -> Any:
    return registry().Unit(unit)


class Record(Mapping[str, Any]):
    """Named results. `record.name` and `record["name"]` give a pint quantity where there is a unit.

    A single value that does not apply is None. In an array it is NaN.
    """

    __slots__ = ("_units", "_values")

    def __init__(self, _values: Mapping[str, Any], _units: Mapping[str, str] | None = None) -> None:
        object.__setattr__(self, "_values", _values)
        object.__setattr__(self, "_units", _units or {})

    def _unit(self, name: str) -> str:
        return self._units.get(name, UNITS.get(name, ""))

    def __getitem__(self, name: str) -> Any:
        value = self._values[name]
        if isinstance(value, Mapping):
            return value if isinstance(value, Record) else Record(value)
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return [Record(item) for item in value]
        if value is None or (isinstance(value, float) and value != value):
            return None
        unit = self._unit(name)
        if unit in ("", "-", "counts") or isinstance(value, str):
            return value
        if isinstance(value, list | tuple):
            value = np.array(value, dtype=float)
        return registry().Quantity(value, _pint_unit(unit))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._values:
            raise AttributeError(f"There is no result '{name}'. {suggest(name, self._values)}")
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("Results are read-only.")

    def __reduce__(self) -> Any:
        return Record, (self._values, self._units)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        return [*self._values, "to_dict", "to_frame"]

    def __repr__(self) -> str:
        def brief(name: str, value: Any) -> str:
            if isinstance(value, Mapping):
                return "{...}"
            unit = self._unit(name).strip("-")
            if isinstance(value, np.ndarray | list) and len(value) > 4:
                return f"<{len(value)} values> {unit}".strip()
            if value is None or (isinstance(value, float) and value != value):
                return "None"
            return f"{value:.4g} {unit}".strip() if isinstance(value, float) else repr(value)

        return f"Record({', '.join(f'{n}={brief(n, v)}' for n, v in self._values.items())})"

    def to_dict(self) -> dict[str, Any]:
        """Plain SI numbers, lists and None, as in a JSON file."""
        return {str(name): plain(value) for name, value in self._values.items()}

    def _columns(self) -> dict[str, Any]:
        return {header(name, self._unit(name)): value for name, value in self._values.items()}

    def to_frame(self) -> "pd.DataFrame":
        """A table of arrays as a pandas data frame in SI, with the unit in each header."""
        import pandas as pd

        return pd.DataFrame({name: np.ravel(value) for name, value in self._columns().items()})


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
