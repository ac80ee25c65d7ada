"""Numbers in the units that people read."""

from typing import Any

import numpy as np

from slugsim._dimensions import Kind
from slugsim._errors import InputError
from slugsim._record import Record, kind_of, stored


def figures(value: Any, count: int = 3) -> str:
    """A number to a few significant figures, with no exponent in the everyday range."""
    if value is None or value != value:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str | int | np.integer):
        return str(value)
    if value and not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{count - 1}e}"
    return f"{value:.0f}" if abs(value) >= 10**count - 0.5 else f"{value:.{count}g}"


def timescale(seconds: float) -> tuple[str, float]:
    """A unit that suits this span of time, and its size."""
    return ("h", 3600.0) if seconds >= 7200 else ("min", 60.0) if seconds >= 600 else ("s", 1.0)


class Display:
    """Formats values in one system of units: "si" or "field"."""

    def __init__(self, units: str) -> None:
        if units not in ("si", "field"):
            raise InputError(f"units: '{units}' is not a choice. Give 'si' or 'field'.")
        self.units = units

    def convert(self, kind: Kind, value: Any) -> Any:
        """Convert an SI value to this system of units."""
        _, size, zero = kind.scale(self.units)
        return (np.asarray(value, dtype=float) - zero) / size

    def numbers(self, record: Record, name: str) -> Any:
        """Return a record's field or column as numbers in this system of units."""
        return self.convert(kind_of(record, name), stored(record)[name])

    def label(self, text: str, kind: Kind) -> str:
        """Return an axis label or column heading with its unit."""
        shown = kind.scale(self.units).label
        return f"{text} [{shown}]" if shown else text

    def text(self, kind: Kind, value: Any, count: int = 3) -> str:
        """Format an SI value in this system of units, with its unit."""
        if value is None or value != value or isinstance(value, str | bool | np.bool_):
            return figures(value)
        shown = kind.scale(self.units).label
        if shown == "s" and not kind.metric:
            shown, size = timescale(value)
            return f"{figures(value / size, count)} {shown}"
        number = figures(float(self.convert(kind, value)) if shown else value, count)
        return f"{number}{' ' * (shown != '°')}{shown}".strip()

    def __call__(self, record: Record, name: str, count: int = 3) -> str:
        """Format a record's field with its unit."""
        return self.text(kind_of(record, name), stored(record).get(name), count)

    def interval(self, record: Record, name: str) -> str:
        """The interval of a field with its unit, or nothing if it is not known."""
        ends = stored(record).get(f"{name}_interval")
        if ends is None or not np.ndim(ends) or ends[0] is None or ends[0] != ends[0]:
            return ""
        low, high = (self.text(kind_of(record, name), end) for end in ends)
        return f"{low.removesuffix(high.partition(' ')[2]).strip()} to {high}"
