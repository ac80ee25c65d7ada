"""A natural gas of which only the molar mass is known."""

import math
from typing import Any

import numpy as np

from slugsim._errors import Notice
from slugsim._flow.point import GAS_CONSTANT
from slugsim._fluids.fluid import AIR_MOLAR_MASS, Heat, Span, beyond
from slugsim._jit import Array, inline, kernel

PSI = 6894.757293168
GRAVITIES = (0.55, 1.7)  # the range of gravities of the gases behind Sutton's fit, and of methane


def pseudocritical(molar_mass: Any) -> tuple[Any, Any]:
    """The pseudo-critical pressure and temperature of a natural gas (Sutton, 1985)."""
    g = molar_mass / AIR_MOLAR_MASS
    return PSI * (756.8 - 131 * g - 3.6 * g * g), (169.2 + 349.5 * g - 74 * g * g) / 1.8


@inline
def _terms(t: float) -> tuple[float, float, float, float]:
    e = 0.1844 / t**2 - 0.7361 / t
    first = 0.3265 - 1.07 / t - 0.5339 / t**3 + 0.01569 / t**4 - 0.05165 / t**5
    return first, 0.5475 + e, -0.1056 * e, 0.6134 / t**3


@inline
def _z(t: float, r: float) -> tuple[float, float]:
    """The z-factor at a reduced temperature and density, and the derivative ∂(r z)/∂r."""
    a, b, c, d = _terms(t)
    u = 0.721 * r * r
    tail = d * r * r * math.exp(-u)
    z = 1 + a * r + b * r * r + c * r**5 + tail * (1 + u)
    return z, 1 + 2 * a * r + 3 * b * r * r + 6 * c * r**5 + tail * (3 + 3 * u - 2 * u * u)


@inline
def _helmholtz(t: float, r: float) -> float:
    """The residual energy over R Tc, from the integral of (z − 1)/r."""
    a, b, c, d = _terms(t)
    u = 0.721 * r * r
    return t * (a * r + b * r * r / 2 + c * r**5 / 5 + d / 0.721 * (1 - (1 + u / 2) * math.exp(-u)))


@kernel
def reduced_z(pressure: float, t: float) -> float:
    """The z-factor at a reduced pressure and temperature (Dranchuk and Abou-Kassem, 1975).

    It is solved by Newton's method inside a bracket.
    """
    target, low, high = 0.27 * pressure / t, 0.0, 4.0
    r = min(target, 2.0)
    for _ in range(200):
        z, slope = _z(t, r)
        error = r * z - target
        if abs(error) <= 1e-12 * target:
            return z
        low, high = (low, r) if error > 0 else (r, high)
        r -= error / slope
        if not low < r < high:
            r = 0.5 * (low + high)
    return math.nan


@kernel
def _states(pressure: Array, t: Array, thermal: bool) -> Array:
    """The z-factor and the thermal departures at reduced states, as rows.

    The rows are z, and if `thermal` also βT and the excess of cp over the ideal gas's, over R.
    """
    out = np.zeros((3, t.size))
    for i in range(t.size):
        out[0, i] = z = reduced_z(pressure[i], t[i])
        if thermal:
            r, h = 0.27 * pressure[i] / (z * t[i]), 1e-3 * t[i]
            warming = z + t[i] * (_z(t[i] + h, r)[0] - _z(t[i] - h, r)[0]) / (2 * h)
            bend = _helmholtz(t[i] + h, r) - 2 * _helmholtz(t[i], r) + _helmholtz(t[i] - h, r)
            out[1, i] = warming / _z(t[i], r)[1]
            out[2, i] = warming * out[1, i] - t[i] * bend / h**2 - 1
    return out


def _solved(molar_mass: Any, pressure: Any, temperature: Any, thermal: bool) -> Array:
    critical_pressure, critical_temperature = pseudocritical(molar_mass)
    p, t = pressure / critical_pressure, temperature / critical_temperature
    p, t = np.asarray(p + 0 * t), np.asarray(t + 0 * p)
    return _states(p.ravel(), t.ravel(), thermal).reshape(3, *p.shape)


def z_factor(molar_mass: Any, pressure: Any, temperature: Any) -> Any:
    """The z-factor of the gas, p M/(ρ R T)."""
    if isinstance(pressure, float) and isinstance(temperature + molar_mass, float):
        critical = pseudocritical(molar_mass)
        return reduced_z(pressure / critical[0], temperature / critical[1])
    return _solved(molar_mass, pressure, temperature, False)[0]


def density(molar_mass: Any, pressure: Any, temperature: Any) -> Any:
    """The density of the real gas."""
    z = z_factor(molar_mass, pressure, temperature)
    return pressure * molar_mass / (z * GAS_CONSTANT * temperature)


def viscosity(molar_mass: Any, density: Any, temperature: Any) -> Any:
    """The viscosity of the gas (Lee, Gonzalez and Eakin, 1966)."""
    grams, rankine = molar_mass * 1e3, temperature * 1.8
    scale = (9.4 + 0.02 * grams) * rankine**1.5 / (209 + 19 * grams + rankine)
    x = 3.5 + 986 / rankine + 0.01 * grams
    return 1e-7 * scale * np.exp(x * (density / 1e3) ** (2.4 - 0.2 * x))


def ideal_heat_capacity(molar_mass: Any, temperature: Any) -> Any:
    """The heat capacity of the ideal gas, per kilogram.

    It follows straight lines through the molar values of methane, ethane and propane near 25 °C.
    """
    heavier = molar_mass * 1e3 - 16.04
    molar = 35.7 + 1.28 * heavier + (0.047 + 0.0054 * heavier) * (temperature - 298.15)
    return molar / molar_mass


def heat(molar_mass: Any, pressure: Any, temperature: Any) -> Heat:
    """The thermal properties of the real gas.

    The departures from the ideal gas follow from the z-factor's own equation.
    """
    z, expansivity, excess = _solved(molar_mass, pressure, temperature, True)
    constant = GAS_CONSTANT / molar_mass
    return Heat(
        ideal_heat_capacity(molar_mass, temperature) + constant * excess,
        (expansivity - 1) * z * constant * temperature / pressure,
    )


def caveats(molar_mass: float, span: Span) -> list[Notice]:
    """Warnings for where this span leaves the range of the z-factor's data."""
    pressure, temperature = pseudocritical(molar_mass)
    reduced, what = (span.coldest / temperature, span.hottest / temperature), "The z-factor"
    return beyond(what, *reduced, (1.05, 3), "times the pseudo-critical temperature") + beyond(
        what, 0, span.highest_pressure / pressure, (0, 30), "times the pseudo-critical pressure"
    )
