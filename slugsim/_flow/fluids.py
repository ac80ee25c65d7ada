"""Fluid properties: given, from oilfield gravities, or from CoolProp by name."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import InputError, suggest
from slugsim._flow.point import GAS_CONSTANT
from slugsim._jit import Array

AIR_MOLAR_MASS = 0.0289647
_WATER_AT_60F = 999.016


class Liquid(NamedTuple):
    """An incompressible liquid. NaN stands for a property that is not known."""

    density: float = math.nan
    viscosity: float = math.nan
    surface_tension: float = math.nan


@dataclass(frozen=True)
class Gas:
    """An isothermal gas: a named fluid, or one whose density is `per_pressure` times pressure."""

    molar_mass: float
    viscosity: float
    per_pressure: float
    temperature: float
    name: str | None = None

    def density(self, pressure: Any) -> Any:
        """NaN at a pressure where a named gas condenses."""
        if self.name is None:
            return self.per_pressure * pressure
        levels, index = np.unique(pressure, return_inverse=True)
        densities: Array = np.array([_gas_density(self.name, p, self.temperature) for p in levels])
        return densities[index].reshape(np.shape(pressure))[()]


def _coolprop() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def fluid_name(name: str) -> str:
    """CoolProp's name for a pure fluid or air, whatever the case and spacing."""
    library = _coolprop()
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
        return float(_coolprop().PropsSI(output, *state))
    except ValueError:
        return math.nan


@lru_cache(maxsize=1024)
def _vapour_pressure(name: str, temperature: float) -> float:
    """NaN above the critical temperature."""
    return _property("P", "T", temperature, "Q", 0, name)


@lru_cache(maxsize=65536)
def _gas_density(name: str, pressure: float, temperature: float) -> float:
    if pressure >= _vapour_pressure(name, temperature):
        return math.nan
    return _property("D", "P", pressure, "T", temperature, name)


@lru_cache(maxsize=1024)
def named_gas(name: str, pressure: float, temperature: float) -> Gas:
    """A real gas, with its viscosity at the given state."""
    name = fluid_name(name)
    density = _gas_density(name, pressure, temperature)
    if math.isnan(density):
        raise InputError(
            f"{name} is not a gas at {pressure / 1e5:.4g} bara and {temperature:.5g} K."
        )
    viscosity = _property("V", "P", pressure, "T", temperature, name)
    return Gas(_property("M", name), viscosity, density / pressure, temperature, name)


@lru_cache(maxsize=1024)
def named_liquid(name: str, pressure: float, temperature: float) -> Liquid:
    """A pure liquid, with its surface tension against its own vapour."""
    name = fluid_name(name)
    density = _property("D", "P", pressure, "T", temperature, name)
    if not pressure > _vapour_pressure(name, temperature) or math.isnan(density):
        raise InputError(
            f"{name} is not a liquid at {pressure / 1e5:.4g} bara and {temperature:.5g} K."
        )
    viscosity = _property("V", "P", pressure, "T", temperature, name)
    return Liquid(density, viscosity, _property("I", "T", temperature, "Q", 0, name))


def dead_oil(api_gravity: float, temperature: float) -> Liquid:
    """Stock-tank density, Beggs and Robinson's (1975) viscosity and Baker and Swerdloff's (1956)
    surface tension. The viscosity is NaN below 10 °C, where the correlation diverges."""
    fahrenheit = temperature * 1.8 - 459.67
    viscosity = math.nan
    if fahrenheit >= 50:
        viscosity = 1e-3 * (10 ** (10 ** (3.0324 - 0.02023 * api_gravity) * fahrenheit**-1.163) - 1)
    tension = 1e-3 * (float(np.interp(fahrenheit, (68, 100), (39, 37.5))) - 0.2571 * api_gravity)
    return Liquid(_WATER_AT_60F * 141.5 / (131.5 + api_gravity), viscosity, tension)


def with_water(oil: Liquid, water: Liquid, cut: float) -> Liquid:
    """Oil and water as one liquid: every property is the mean by volume."""
    return Liquid(*((1 - cut) * a + cut * b for a, b in zip(oil, water, strict=True)))


def natural_gas_viscosity(molar_mass: float, density: float, temperature: float) -> float:
    """Lee, Gonzalez and Eakin (1966)."""
    grams, rankine = molar_mass * 1e3, temperature * 1.8
    scale = (9.4 + 0.02 * grams) * rankine**1.5 / (209 + 19 * grams + rankine)
    x = 3.5 + 986 / rankine + 0.01 * grams
    return 1e-7 * scale * math.exp(x * (density / 1e3) ** (2.4 - 0.2 * x))


def ideal_density_per_pressure(molar_mass: float, temperature: float, z_factor: float) -> float:
    """M / (Z R T)"""
    return molar_mass / (z_factor * GAS_CONSTANT * temperature)
