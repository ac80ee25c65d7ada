"""Numbers in the units that people read."""

import math
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._names import UNITS

_FOOT, _INCH, _POUND, _PSI, _BARREL = 0.3048, 0.0254, 0.45359237, 6894.757293168, 0.158987294928
Scale = tuple[str, float, float]  # label, size in SI, zero in SI

# For an SI unit or a single name: how it is shown in "si" and in "field".
_SHOWN: dict[str, tuple[Scale, Scale]] = {
    "m": (("m", 1, 0), ("ft", _FOOT, 0)),
    "m/s": (("m/s", 1, 0), ("ft/s", _FOOT, 0)),
    "rad": (("°", math.pi / 180, 0),) * 2,
    "Pa": (("kPa", 1e3, 0), ("psi", _PSI, 0)),
    "Pa/m": (("Pa/m", 1, 0), ("psi/1000 ft", _PSI / (1000 * _FOOT), 0)),
    "m^3": (("m³", 1, 0), ("bbl", _BARREL, 0)),
    "m^3/s": (("m³/h", 1 / 3600, 0), ("bbl/d", _BARREL / 86400, 0)),
    "mol/s": (("Sm³/d", 42.2925 / 86400, 0), ("MMscf/d", 1.19529e6 / 86400, 0)),
    "kg/s": (("kg/s", 1, 0), ("lb/s", _POUND, 0)),
    "kg/m^3": (("kg/m³", 1, 0), ("lb/ft³", _POUND / _FOOT**3, 0)),
    "kg/mol": (("g/mol", 1e-3, 0),) * 2,
    "Pa*s": (("cP", 1e-3, 0),) * 2,
    "N/m": (("mN/m", 1e-3, 0), ("dyn/cm", 1e-3, 0)),
    "N": (("N", 1, 0), ("lbf", _POUND * 9.80665, 0)),
    "K": (("°C", 1, 273.15), ("°F", 1 / 1.8, 459.67 / 1.8)),
    "-": (("", 1, 0),) * 2,
    "diameter": (("m", 1, 0), ("in", _INCH, 0)),
    "roughness": (("mm", 1e-3, 0), ("in", _INCH, 0)),
    "peak_gas_rate": (("m³/h", 1 / 3600, 0), ("ft³/s", _FOOT**3, 0)),
}
for _name in ("separator_diameter", "finger_diameter"):
    _SHOWN[_name] = _SHOWN["diameter"]
for _name in (
    "pressure",
    "inlet_pressure",
    "peak_inlet_pressure",
    "outlet_pressure",
    "stable_pressure",
):
    _SHOWN[_name] = (("bara", 1e5, 0), ("psig", _PSI, 101325.0))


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
    """One system of units: "si" or "field"."""

    def __init__(self, units: str) -> None:
        if units not in ("si", "field"):
            raise InputError(f"units: '{units}' is not a choice. Give 'si' or 'field'.")
        self.units = units

    def _scale(self, name: str, unit: str | None) -> Scale:
        unit = UNITS.get(name, "") if unit is None else unit
        both = _SHOWN.get(name.rpartition(".")[2]) or _SHOWN.get(unit) or ((unit, 1, 0),) * 2
        return both[self.units == "field"]

    def convert(self, name: str, value: Any, unit: str | None = None) -> Any:
        """An SI value in this system. `unit` is its SI unit, if the name does not give one."""
        _, size, zero = self._scale(name, unit)
        return (np.asarray(value, dtype=float) - zero) / size

    def label(self, text: str, name: str, unit: str | None = None) -> str:
        """An axis label or column head."""
        shown = self._scale(name, unit)[0]
        return f"{text} [{shown}]" if shown else text

    def __call__(self, name: str, value: Any, count: int = 3, unit: str | None = None) -> str:
        """A value with its unit."""
        if value is None or value != value or isinstance(value, str | bool | np.bool_):
            return figures(value)
        shown = self._scale(name, unit)[0]
        if shown == "s":
            shown, size = timescale(value)
            return f"{figures(value / size, count)} {shown}"
        number = figures(float(self.convert(name, value, unit)) if shown else value, count)
        return f"{number}{' ' * (shown != '°')}{shown}".strip()

    def interval(self, name: str, ends: Any) -> str:
        """Two values with their unit, or nothing if they are not known."""
        if ends is None or ends[0] is None or ends[0] != ends[0]:
            return ""
        low, high = self(name, ends[0]), self(name, ends[1])
        return f"{low.removesuffix(high.partition(' ')[2]).strip()} to {high}"
