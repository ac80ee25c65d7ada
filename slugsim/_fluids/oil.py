"""Crude oil correlations in their own units: psia, °F, scf/STB and cP.

`api` is the oil's gravity, `gas` the gas's, and `ratio` the gas in solution.
"""

from typing import Any

import numpy as np

from slugsim._fluids.fluid import Heat

WATER_DENSITY = 999.016  # kg/m³ at 60 °F
_EXPANSIVITY = 9e-4  # 1/K, typical of crude; it only sets how little a liquid warms as it expands


def fahrenheit(kelvin: Any) -> Any:
    """Convert a temperature from kelvin to °F."""
    return kelvin * 1.8 - 459.67


def specific_gravity(api: Any) -> Any:
    """The oil's specific gravity against water at 60 °F, from its API gravity."""
    return 141.5 / (131.5 + api)


class Standing:
    """The saturated-oil correlations of Standing (1947)."""

    name = "Standing"
    apis, ratios, temperatures = (16.5, 63.8), (20, 1425), (100, 258)

    @staticmethod
    def solution_ratio(api: Any, gas: Any, pressure: Any, temperature: Any) -> Any:
        """The gas in solution in a saturated oil, in scf/STB."""
        power = 10 ** (0.0125 * api - 0.00091 * temperature)
        return gas * ((pressure / 18.2 + 1.4) * power) ** (1 / 0.83)

    @staticmethod
    def bubble_point(api: Any, gas: Any, ratio: Any, temperature: Any) -> Any:
        """The bubble-point pressure in psia, which is the inverse of `solution_ratio`."""
        return 18.2 * ((ratio / gas) ** 0.83 * 10 ** (0.00091 * temperature - 0.0125 * api) - 1.4)

    @staticmethod
    def volume_factor(api: Any, gas: Any, ratio: Any, temperature: Any) -> Any:
        """The formation volume factor of a saturated oil."""
        swell = ratio * np.sqrt(gas / specific_gravity(api)) + 1.25 * temperature
        return 0.9759 + 0.00012 * swell**1.2


class VasquezBeggs:
    """The saturated-oil correlations of Vasquez and Beggs (1980).

    Oils up to 30 API and those above it have separate fits.
    """

    name = "Vasquez-Beggs"
    apis, ratios, temperatures = (15.3, 59.5), (20, 2199), (70, 295)

    @staticmethod
    def _power_law(api: Any, gas: Any, temperature: Any) -> tuple[Any, Any]:
        heavy = api <= 30
        a, c = np.where(heavy, 0.0362, 0.0178), np.where(heavy, 25.724, 23.931)
        return a * gas * np.exp(c * api / (temperature + 460)), np.where(heavy, 1.0937, 1.187)

    @classmethod
    def solution_ratio(cls, api: Any, gas: Any, pressure: Any, temperature: Any) -> Any:
        """The gas in solution in a saturated oil, in scf/STB."""
        scale, power = cls._power_law(api, gas, temperature)
        return scale * pressure**power

    @classmethod
    def bubble_point(cls, api: Any, gas: Any, ratio: Any, temperature: Any) -> Any:
        """The bubble-point pressure in psia, which is the inverse of `solution_ratio`."""
        scale, power = cls._power_law(api, gas, temperature)
        return (ratio / scale) ** (1 / power)

    @staticmethod
    def volume_factor(api: Any, gas: Any, ratio: Any, temperature: Any) -> Any:
        """The formation volume factor of a saturated oil."""
        pairs = (4.677e-4, 4.67e-4), (1.751e-5, 1.1e-5), (-1.811e-8, 1.337e-9)
        a, b, c = (np.where(api <= 30, heavy, light) for heavy, light in pairs)
        return 1 + a * ratio + (temperature - 60) * api / gas * (b + c * ratio)


def bergman(api: Any, temperature: Any) -> Any:
    """The viscosity of dead oil (Bergman, in Whitson and Brulé, 2000)."""
    power = 22.33 - 0.194 * api + 0.00033 * api**2
    return np.expm1(np.exp(power - (3.2 - 0.0185 * api) * np.log(temperature + 310)))


def glaso(api: Any, temperature: Any) -> Any:
    """The viscosity of dead oil (Glasø, 1980)."""
    power = 10.313 * np.log10(temperature) - 36.447
    return 3.141e10 * temperature**-3.444 * np.log10(api) ** power


def beggs_robinson(api: Any, temperature: Any) -> Any:
    """The viscosity of dead oil (Beggs and Robinson, 1975). It diverges in the cold."""
    return 10 ** (10 ** (3.0324 - 0.02023 * api) * temperature**-1.163) - 1


SATURATED: dict[str, type[Standing | VasquezBeggs]] = {
    "standing": Standing,
    "vasquez_beggs": VasquezBeggs,
}
# Each dead-oil viscosity correlation, with the lowest temperature at which it is used at all, and
# the range of its data.
DEAD = {
    "bergman": (bergman, 0.0, (39, 400)),
    "glaso": (glaso, 32.0, (50, 300)),
    "beggs_robinson": (beggs_robinson, 50.0, (70, 295)),
}


def walther_line(kelvins: Any, centistokes: Any) -> tuple[float, float]:
    """The slope and intercept of log log(ν + 0.7) against log T (ASTM D341)."""
    slope, intercept = np.polyfit(np.log10(kelvins), np.log10(np.log10(centistokes + 0.7)), 1)
    return float(slope), float(intercept)


def walther(slope: Any, intercept: Any, kelvin: Any) -> Any:
    """The kinematic viscosity in cSt at a temperature, on the line that `walther_line` fits."""
    return 10 ** (10 ** (intercept + slope * np.log10(kelvin))) - 0.7


def live_viscosity(dead: Any, ratio: Any) -> Any:
    """The viscosity of a saturated oil (Beggs and Robinson, 1975)."""
    return 10.715 * (ratio + 100) ** -0.515 * dead ** (5.44 * (ratio + 150) ** -0.338)


def shrinkage_power(api: Any, gas: Any, ratio: Any, temperature: Any) -> Any:
    """The exponent n in volume ∝ p^−n above the bubble point (Vasquez and Beggs, 1980).

    The fit turns negative for a cold oil with little gas, which is then incompressible.
    """
    return np.maximum(5 * ratio + 17.2 * temperature - 1180 * gas + 12.61 * api - 1433, 0) / 1e5


def thickening_power(pressure: Any) -> Any:
    """The exponent n in viscosity ∝ p^n above the bubble point (Vasquez and Beggs, 1980)."""
    return 2.6 * pressure**1.187 * np.exp(-11.513 - 8.98e-5 * pressure)


def live_tension(api: Any, ratio: Any, temperature: Any) -> Any:
    """The surface tension of live oil in mN/m (Abdul-Majeed and Abu Al-Soof, 2000).

    The branches differ by 12% where they meet.
    """
    dead = (1.11591 - 0.00305 * (temperature - 32) / 1.8) * (38.085 - 0.259 * api)
    r = ratio / 5.614583  # the gas-oil ratio as a ratio of volumes
    lean, rich = 1 / (1 + 0.02549 * r**1.0157), 32.0436 * np.maximum(r, 50) ** -1.1367
    return dead * np.where(r < 50, lean, rich)


def dead_tension(api: float, temperature: Any) -> Any:
    """The surface tension of dead oil in mN/m (Baker and Swerdloff, 1956)."""
    return np.interp(temperature, (68, 100), (39, 37.5)) - 0.2571 * api


def heat_capacity(gravity: Any, kelvin: Any) -> Any:
    """The heat capacity of oil in SI, from the specific gravity (Cragoe, 1929)."""
    return 4186.8 * (0.388 + 0.00045 * fahrenheit(kelvin)) / np.sqrt(gravity)


def heat(gravity: Any, density: Any, kelvin: Any) -> Heat:
    """The thermal properties of a liquid hydrocarbon, in SI."""
    return Heat(heat_capacity(gravity, kelvin), (_EXPANSIVITY * kelvin - 1) / density)
