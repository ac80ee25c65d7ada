"""The one interface of every kind of fluid. Arguments are SI, as numbers or arrays."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

from slugsim._errors import Notice
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT

STANDARD_TEMPERATURE = 519.67 / 1.8  # 60 °F
# The moles of gas in a standard cubic metre.
STANDARD_MOLES = ATMOSPHERE / (GAS_CONSTANT * STANDARD_TEMPERATURE)
AIR_MOLAR_MASS = 0.0289647


class Phases(NamedTuple):
    """A fluid at one state. A phase that is absent still has properties."""

    gas_fraction: Any  # by mass
    gas_density: Any
    gas_viscosity: Any
    liquid_density: Any
    liquid_viscosity: Any
    surface_tension: Any


class Heat(NamedTuple):
    """The thermal properties of a fluid, per kilogram.

    dh = capacity dT − throttling dp, so their ratio is the Joule-Thomson coefficient.
    """

    capacity: Any
    throttling: Any

    def mixed(self, other: "Heat", share: Any) -> "Heat":
        """The thermal properties of a mixture that has this share by mass of `other`."""
        return Heat(*(a + share * (b - a) for a, b in zip(self, other, strict=True)))


class Standard(NamedTuple):
    """What a kilogram of the fluid is at standard conditions. NaN where that is not known."""

    oil: float = math.nan  # m³
    water: float = 0.0  # m³
    gas: float = math.nan  # mol
    gas_molar_mass: float = math.nan

    @classmethod
    def of(cls, oil_density: float, molar_mass: float, gas_oil_ratio: float) -> "Standard":
        """The standard amounts of an oil that has `gas_oil_ratio` moles of gas per cubic metre."""
        oil = 1 / (oil_density + gas_oil_ratio * molar_mass)
        return cls(oil, 0.0, oil * gas_oil_ratio, molar_mass)


class Span(NamedTuple):
    """Ranges of pressure and temperature."""

    lowest_pressure: float = 0.0
    highest_pressure: float = math.inf
    coldest: float = 0.0
    hottest: float = math.inf

    def __str__(self) -> str:
        pressures = f"{self.lowest_pressure / 1e5:.4g} to {self.highest_pressure / 1e5:.4g} bara"
        temperatures = f"{self.coldest - 273.15:.4g} to {self.hottest - 273.15:.4g} °C"
        if math.isinf(self.highest_pressure):
            return temperatures
        return f"{pressures} and {temperatures}"


UNLIMITED = Span()


class Fluid(Protocol):
    """The interface of every kind of fluid. The solvers do not know which kind they have."""

    @property
    def standard(self) -> Standard:
        """What a kilogram of the fluid is at standard conditions, for converting standard rates."""

    @property
    def limits(self) -> Span:
        """The pressures and temperatures that the fluid has data for.

        A line that goes outside them is refused.
        """

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The gas fraction and the properties of both phases, in equilibrium at this state."""

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of the whole fluid, and of its gas alone."""

    def caveats(self, span: Span) -> Iterator[Notice]:
        """Warnings for where a line that covers this span leaves the range of a correlation."""


def beyond(
    what: str, low: float, high: float, fitted: tuple[float, float], unit: str
) -> list[Notice]:
    """A notice if a correlation is used from `low` to `high`, outside the range of its data."""
    if not (low < fitted[0] or high > fitted[1]):
        return []
    value = low if low < fitted[0] else high
    message = f"{what} is used at {value:.4g} {unit}; its data span {fitted[0]:g} to {fitted[1]:g}."
    return [Notice("fluid_range", message)]
