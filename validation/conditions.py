"""Operating points and cases that the checks share."""

from pathlib import Path
from typing import Any

import numpy as np

import slugsim
from slugsim import Point
from validation.page import CASES

_UNITS = {
    "diameter": "m",
    "inclination": "rad",
    "superficial_liquid_velocity": "m/s",
    "superficial_gas_velocity": "m/s",
    "liquid_density": "kg/m^3",
    "gas_density": "kg/m^3",
    "liquid_viscosity": "Pa*s",
    "gas_viscosity": "Pa*s",
    "surface_tension": "N/m",
}
AIR_WATER = {
    "liquid_density": 997.0,
    "gas_density": 1.19,
    "liquid_viscosity": 8.9e-4,
    "gas_viscosity": 1.85e-5,
    "surface_tension": 0.072,
}
LIGHT_OIL = AIR_WATER | {
    "liquid_density": 800.0,
    "liquid_viscosity": 1.6e-3,
    "surface_tension": 0.027,
}


def point(diameter: Any, liquid: Any, gas: Any, degrees: Any = 0.0, **others: Any) -> Point:
    """Air and water unless other properties are given, in SI."""
    rates = {"superficial_liquid_velocity": liquid, "superficial_gas_velocity": gas}
    return Point.of(
        diameter=diameter, inclination=np.radians(degrees), **rates, **AIR_WATER | others
    )


def closure(kind: str, name: str) -> slugsim.Closure:
    """From the catalogue."""
    return next(c for c in slugsim.closures(kind) if c.name == name)


def quantities(p: Point) -> dict[str, Any]:
    """The arguments of `slugsim.unit`."""
    return {name: slugsim.quantity(getattr(p, name), unit) for name, unit in _UNITS.items()}


def solve(p: Point, **options: Any) -> dict[str, Any]:
    """`slugsim.unit`, as SI arrays."""
    found = slugsim.unit(**quantities(p), **options)
    return {name: getattr(value, "magnitude", value) for name, value in found.items()}


def changed(case: dict[str, Any] | Path, changes: dict[str, Any]) -> slugsim.Case:
    """In `changes`, `__` stands for a key's dot.

    The case has one seed and no check of its grid, which is quickest.
    """
    values = {key.replace("__", "."): value for key, value in changes.items()}
    return slugsim.load_case(case).with_values(
        values | {"tracking.seeds": 1, "tracking.grid_check": False}
    )


def example(name: str, **changes: Any) -> slugsim.Case:
    """One of `cases/`, likewise."""
    return changed(CASES / f"{name}.toml", changes)


def water_line(**changes: Any) -> slugsim.Case:
    """50 m of level 50 mm pipe with air and water."""
    case = {
        "pipe": {"diameter": "50 mm", "length": "50 m"},
        "liquid": {"density": "997 kg/m^3", "viscosity": "0.89 cP", "surface_tension": "72 mN/m"},
        "gas": {"molar_mass": "28.96 g/mol", "viscosity": "0.0185 cP"},
        "flow": {
            "liquid": "1 m/s",
            "gas": "2 m/s",
            "outlet_pressure": "1.2 bara",
            "temperature": "298 K",
        },
    }
    return changed(case, changes)


def oil_line(heated: bool = False, **changes: Any) -> slugsim.Case:
    """5 km of level 0.25 m pipe with a black oil, at one temperature or cooling to the sea."""
    pipe = {"diameter": "0.25 m", "length": "5 km", "roughness": "0.05 mm"}
    sea = {"heat_transfer": "20 W/m^2/K", "ambient_temperature": "4 degC"}
    case = {
        "pipe": pipe | sea if heated else pipe,
        "fluid": {"api_gravity": 35, "gas_gravity": 0.75, "gas_oil_ratio": "600 scf/STB"},
        "flow": {
            "oil": "20000 STB/d",
            "outlet_pressure": "30 bara",
            "inlet_temperature": "70 degC",
        },
    }
    return changed(case, changes)


def wet_gas(**changes: Any) -> slugsim.Case:
    """10 km of level 0.4 m pipe with a thin layer under dense gas."""
    case = {
        "pipe": {"diameter": "0.4 m", "length": "10 km"},
        "liquid": {"density": "700 kg/m^3", "viscosity": "0.5 cP", "surface_tension": "10 mN/m"},
        "gas": {"density": "80 kg/m^3", "viscosity": "0.015 cP"},
        "flow": {"liquid": "0.02 m/s", "gas": "2 m/s", "outlet_pressure": "100 bara"},
        "sizing": {"pigging": False},
    }
    return changed(case, changes)


def pigged_live_oil(runs: int, **changes: Any) -> slugsim.Case:
    """A tracked study of the example tieback over its rate, with a pig."""
    rates = {"from": "18000 STB/d", "to": "26000 STB/d", "steps": runs}
    own = {
        "pigs": [{"time": "5 min"}],
        "tracking": {"duration": "1.5 h", "warm_up": "10 min", "section_length": "200 m"},
        "study": {"model": "tracking", "vary": {"flow.oil": rates}},
    }
    return example("tieback", **own | changes)


def dead_oil(**changes: Any) -> slugsim.Case:
    """5 km of level 0.3 m pipe in slug flow."""
    case = {
        "pipe": {"diameter": "0.3 m", "length": "5 km", "roughness": "0.045 mm"},
        "liquid": {"density": "820 kg/m^3", "viscosity": "3 cP", "surface_tension": "20 mN/m"},
        "gas": {"molar_mass": "19 g/mol", "z_factor": 0.93, "viscosity": "0.012 cP"},
        "flow": {
            "liquid": "0.8 m/s",
            "gas": "1 m/s",
            "outlet_pressure": "30 bara",
            "temperature": "40 degC",
        },
        "sizing": {"pigging": False},
    }
    return changed(case, changes)
