"""Pure fluids and air, from CoolProp by name."""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from slugsim._errors import InputError, suggest
from slugsim._fluids.fluid import Heat


def coolprop() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def fluid_name(name: str) -> str:
    """CoolProp's name for a pure fluid or air, whatever the case and spacing."""
    library = coolprop()
    known: dict[str, str] = {}
    for fluid in library.get_global_param_string("FluidsList").split(","):
        aliases = library.get_fluid_param_string(fluid, "aliases").split(",")
        known |= {alias.lower(): fluid for alias in [fluid, *aliases] if len(alias) > 1}
    key = name.lower().replace(" ", "").replace("_", "")
    if key not in known:
        raise InputError(f"The fluid '{name}' is not known. {suggest(key, known)}")
    return known[key]


def _property(output: str, *state: Any) -> float:
    try:
        return float(coolprop().PropsSI(output, *state))
    except ValueError:
        return math.nan


@lru_cache(maxsize=1024)
def _vapour_pressure(name: str, temperature: float) -> float:
    """The vapour pressure, or NaN above the critical temperature."""
    return _property("P", "T", temperature, "Q", 0, name)


@lru_cache(maxsize=65536)
def _gas_density(name: str, pressure: float, temperature: float) -> float:
    if pressure >= _vapour_pressure(name, temperature):
        return math.nan
    return _property("D", "P", pressure, "T", temperature, name)


@lru_cache(maxsize=65536)
def _gas_heat(name: str, pressure: float, temperature: float) -> tuple[float, float]:
    state = "P", pressure, "T", temperature, name
    return _property("C", *state), -_property("d(Hmass)/d(P)|T", *state)


_densities = np.vectorize(_gas_density, [float], excluded={0})
_heats = np.vectorize(_gas_heat, [float, float], excluded={0})


def gas_density(name: str, pressure: Any, temperature: Any) -> Any:
    """The density of a named gas, or NaN where it condenses."""
    with np.errstate(invalid="ignore"):
        return _densities(name, pressure, temperature)[()]


def gas_heat(name: str, pressure: Any, temperature: Any) -> Heat:
    """The thermal properties of a named gas, as a real gas."""
    with np.errstate(all="ignore"):
        return Heat(*_heats(name, pressure, temperature))


@lru_cache(maxsize=1024)
def gas(name: str, pressure: float, temperature: float) -> tuple[float, float, float]:
    """The molar mass, density and viscosity of a named gas. A fluid that condenses is refused."""
    density = _gas_density(name, pressure, temperature)
    if math.isnan(density):
        raise InputError(
            f"{name} is not a gas at {pressure / 1e5:.4g} bara and {temperature:.5g} K."
        )
    return _property("M", name), density, _property("V", "P", pressure, "T", temperature, name)


def check_liquid(name: str, pressure: float, temperature: float) -> None:
    """Refuse a fluid that is no liquid at this state."""
    boils = not pressure > _vapour_pressure(name, temperature)
    if boils or math.isnan(liquid(name, pressure, temperature)[0]):
        raise InputError(
            f"{name} is not a liquid at {pressure / 1e5:.4g} bara and {temperature:.5g} K."
        )


@lru_cache(maxsize=4096)
def liquid(name: str, pressure: float, temperature: float) -> tuple[float, ...]:
    """A named liquid's density, viscosity, tension against its own vapour, and heat capacity.

    Where it would boil at this pressure, they are those at its vapour pressure.
    """
    boiling = "T", temperature, "Q", 0, name
    held = pressure > _vapour_pressure(name, temperature)
    state = ("P", pressure, "T", temperature, name) if held else boiling
    density, viscosity, capacity = (_property(output, *state) for output in "DVC")
    return density, viscosity, _property("I", *boiling), capacity
