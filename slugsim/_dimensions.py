"""The kinds of number in results: the SI unit of each, and how people read it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

_FOOT, _INCH, _POUND, _PSI, _BARREL = 0.3048, 0.0254, 0.45359237, 6894.757293168, 0.158987294928
_HOUR, _DAY = 3600.0, 86400.0


class Scale(NamedTuple):
    """A unit that people read, with its size and its zero in SI."""

    label: str
    size: float = 1.0
    zero: float = 0.0


@dataclass(frozen=True)
class Kind:
    """`unit` is that of the files. A kind with no scales is shown as it is stored."""

    unit: str
    metric: Scale | None = None
    field: Scale | None = None

    @property
    def has_dimension(self) -> bool:
        """Whether its values are pint quantities."""
        return self.unit not in ("", "-", "counts")

    def scale(self, system: str) -> Scale:
        """The unit for display, in "si" or "field" units."""
        return (self.field if system == "field" else None) or self.metric or Scale(self.unit)

    def header(self, name: str) -> str:
        """A table header, such as `time [s]`."""
        return f"{name} [{self.unit}]" if self.unit else name


PLAIN = Kind("")
HOLDUP = Kind("-", Scale(""))
TIME = Kind("s")
FREQUENCY = Kind("Hz")
ANGLE = Kind("rad", Scale("°", math.pi / 180))
LENGTH = Kind("m", field=Scale("ft", _FOOT))
BORE = Kind("m", field=Scale("in", _INCH))
ROUGHNESS = Kind("m", Scale("mm", 1e-3), Scale("in", _INCH))
DROP = Kind("m", Scale("μm", 1e-6))
AREA = Kind("m^2", Scale("m²"), Scale("ft²", _FOOT**2))
VELOCITY = Kind("m/s", field=Scale("ft/s", _FOOT))
PRESSURE_DIFFERENCE = Kind("Pa", Scale("bar", 1e5), Scale("psi", _PSI))
PRESSURE = Kind("Pa", Scale("bara", 1e5), Scale("psig", _PSI, 101325.0))
MOMENTUM = Kind("Pa", field=Scale("lb/ft/s²", _POUND / _FOOT))
GRADIENT = Kind("Pa/m", field=Scale("psi/1000 ft", _PSI / (1000 * _FOOT)))
VOLUME = Kind("m^3", Scale("m³"), Scale("bbl", _BARREL))
LIQUID_RATE = Kind("m^3/s", Scale("m³/h", 1 / _HOUR), Scale("bbl/d", _BARREL / _DAY))
GAS_RATE = Kind("m^3/s", Scale("m³/h", 1 / _HOUR), Scale("ft³/s", _FOOT**3))
STANDARD_GAS_RATE = Kind(
    "mol/s", Scale("Sm³/d", 42.2925 / _DAY), Scale("MMscf/d", 1.19529e6 / _DAY)
)
MASS = Kind("kg")
MASS_RATE = Kind("kg/s", field=Scale("lb/s", _POUND))
DENSITY = Kind("kg/m^3", Scale("kg/m³"), Scale("lb/ft³", _POUND / _FOOT**3))
MOLAR_MASS = Kind("kg/mol", Scale("g/mol", 1e-3))
ATTENUATION = Kind("m^2/kg")
VISCOSITY = Kind("Pa*s", Scale("cP", 1e-3))
TENSION = Kind("N/m", Scale("mN/m", 1e-3), Scale("dyn/cm", 1e-3))
FORCE = Kind("N", field=Scale("lbf", _POUND * 9.80665))
TEMPERATURE = Kind("K", Scale("°C", 1, 273.15), Scale("°F", 1 / 1.8, 459.67 / 1.8))
STANDARD_LIQUID_RATE = Kind("m^3/s", Scale("Sm³/d", 1 / _DAY), Scale("STB/d", _BARREL / _DAY))
GAS_OIL_RATIO = Kind("mol/m^3", Scale("Sm³/Sm³", 42.2925), Scale("scf/STB", 1.19529 / _BARREL))
HEAT_CAPACITY = Kind("J/kg/K", Scale("kJ/kg/K", 1e3), Scale("Btu/lb/°F", 4186.8))
HEAT_TRANSFER = Kind("W/m^2/K", Scale("W/m²/K"), Scale("Btu/h/ft²/°F", 5.678263))
CONDUCTIVITY = Kind("W/m/K", field=Scale("Btu/h/ft/°F", 1.730735))
TEMPERATURE_DIFFERENCE = Kind("K", field=Scale("°F", 1 / 1.8))
ENERGY = Kind("J", Scale("MJ", 1e6), Scale("MMBtu", 1.055056e9))
HOURS = Kind("s", Scale("h", _HOUR))
STANDARD_LIQUID = Kind("m^3", Scale("Sm³"), Scale("STB", _BARREL))
STANDARD_GAS = Kind("mol", Scale("Sm³", 42.2925), Scale("MMscf", 1.19529e6))
PRODUCTIVITY_INDEX = Kind(
    "m^3/s/Pa", Scale("Sm³/d/bar", 1e-5 / _DAY), Scale("STB/d/psi", _BARREL / (_DAY * _PSI))
)
GAIN_ON_PRESSURE = Kind("1/Pa", Scale("1/bar", 1e-5), Scale("1/psi", 1 / _PSI))
GAIN_ON_LEVEL = Kind("1/m", field=Scale("1/ft", 1 / _FOOT))
# For formulas, whose units must agree with each other.
CUBIC = Kind("m^3", Scale("m³"), Scale("ft³", _FOOT**3))
FLOW = Kind("m^3/s", Scale("m³/s"), Scale("ft³/s", _FOOT**3))
SECONDS = Kind("s", Scale("s"))

_USUAL = {kind.unit: kind for kind in reversed(list(globals().values())) if isinstance(kind, Kind)}


def kind_in(unit: str) -> Kind:
    """The kind of a column that only its SI unit describes: the first above that has the unit."""
    return _USUAL.get(unit) or Kind(unit)
