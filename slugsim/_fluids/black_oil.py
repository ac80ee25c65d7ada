"""Live oil from its gravities and its gas-oil ratio."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from slugsim._arrays import clipped
from slugsim._errors import Notice
from slugsim._fluids import natural_gas, oil
from slugsim._fluids.fluid import (
    AIR_MOLAR_MASS,
    STANDARD_MOLES,
    Heat,
    Phases,
    Span,
    Standard,
    beyond,
)
from slugsim._fluids.natural_gas import PSI

SCF_PER_STB = STANDARD_MOLES / 5.614583333333  # mol/m³
# The laws above the bubble point are powers of p/pb, which diverge for an oil with little gas.
# They start from no less than the lowest pressure in their data, in psia.
_LOWEST_COMPRESSED = 141.0
_HIGHEST_PRESSURE, _HOTTEST = 1e8, 523.15


class BlackOil(NamedTuple):
    """A black oil, whose gas has one gravity in and out of solution. No oil evaporates."""

    api: float
    gas_gravity: float
    gas_oil_ratio: float  # scf/STB
    correlation: str = "standing"
    dead_oil: str = "bergman"
    solubility: float = 1.0  # the factor on gas in solution that matches a measured bubble point
    # This line is fitted to measured viscosities, if `dead_oil` is "measured".
    walther_slope: float = math.nan
    walther_intercept: float = math.nan

    @property
    def tank_density(self) -> Any:
        """The density of the oil at standard conditions."""
        return oil.WATER_DENSITY * oil.specific_gravity(self.api)

    @property
    def molar_mass(self) -> Any:
        """The molar mass of the gas."""
        return self.gas_gravity * AIR_MOLAR_MASS

    @property
    def standard(self) -> Standard:
        """The oil and gas in a kilogram of the fluid at standard conditions."""
        return Standard.of(self.tank_density, self.molar_mass, self.gas_oil_ratio * SCF_PER_STB)

    @property
    def limits(self) -> Span:
        """The pressures and temperatures past which the correlations have no meaning."""
        coldest = oil.DEAD.get(self.dead_oil, oil.DEAD["bergman"])[1]
        return Span(0.0, _HIGHEST_PRESSURE, (coldest + 459.67) / 1.8, _HOTTEST)

    def with_bubble_point(self, pressure: float, temperature: float) -> "BlackOil":
        """The oil that holds all its gas from this pressure on."""
        held = oil.SATURATED[self.correlation].solution_ratio(
            self.api, self.gas_gravity, pressure / PSI, oil.fahrenheit(temperature)
        )
        return self._replace(solubility=float(self.gas_oil_ratio / held))

    def with_viscosities(self, temperatures: Any, kinematic: Any) -> "BlackOil":
        """The oil whose dead viscosity follows these measurements."""
        slope, intercept = oil.walther_line(temperatures, kinematic * 1e6)
        return self._replace(dead_oil="measured", walther_slope=slope, walther_intercept=intercept)

    def bubble_point(self, temperature: Any) -> Any:
        """The bubble-point pressure, which is below zero for an oil with next to no gas."""
        return PSI * oil.SATURATED[self.correlation].bubble_point(
            self.api,
            self.gas_gravity,
            self.gas_oil_ratio / self.solubility,
            oil.fahrenheit(temperature),
        )

    def _dead_viscosity(self, temperature: Any) -> Any:
        if self.dead_oil != "measured":
            return oil.DEAD[self.dead_oil][0](self.api, oil.fahrenheit(temperature))
        kinematic = oil.walther(self.walther_slope, self.walther_intercept, temperature)
        return kinematic * self.tank_density / 1e3

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The gas fraction and the properties of both phases at a pressure and temperature."""
        law, limits = oil.SATURATED[self.correlation], self.limits
        # A march may try states far outside the limits; it keeps none of them.
        pressure = np.minimum(pressure, 1.1 * limits.highest_pressure)
        temperature = clipped(temperature, limits.coldest - 5, limits.hottest + 5)
        api, gravity = self.api, self.gas_gravity
        psia, degrees = pressure / PSI, oil.fahrenheit(temperature)
        held = self.solubility * law.solution_ratio(api, gravity, psia, degrees)
        held = np.minimum(held, self.gas_oil_ratio)
        squeeze = np.maximum(self.bubble_point(temperature) / PSI, _LOWEST_COMPRESSED)
        squeeze = np.maximum(psia / squeeze, 1)
        volume = law.volume_factor(api, gravity, held, np.maximum(degrees, 0))
        volume = volume * squeeze ** -oil.shrinkage_power(api, gravity, held, degrees)
        viscosity = oil.live_viscosity(self._dead_viscosity(temperature), held)
        per_ratio = SCF_PER_STB * self.molar_mass
        gas_density = natural_gas.density(self.molar_mass, pressure, temperature)
        free = per_ratio * (self.gas_oil_ratio - held)
        liquid = self.tank_density + per_ratio * held
        return Phases(
            free / (free + liquid),
            gas_density,
            natural_gas.viscosity(self.molar_mass, gas_density, temperature),
            liquid / volume,
            1e-3 * viscosity * squeeze ** oil.thickening_power(psia),
            1e-3 * oil.live_tension(api, held, degrees),
        )

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of the whole fluid, and of its gas alone.

        The heat of solution is left out.
        """
        gas = natural_gas.heat(self.molar_mass, pressure, temperature)
        return self.liquid_heat(pressure, temperature, phases).mixed(gas, phases.gas_fraction), gas

    def liquid_heat(self, pressure: Any, temperature: Any, phases: Phases) -> Heat:
        """The thermal properties of the oil."""
        return oil.heat(oil.specific_gravity(self.api), phases.liquid_density, temperature)

    def caveats(self, span: Span) -> Iterator[Notice]:
        """A warning for each correlation that this span takes outside the range of its data."""
        law = oil.SATURATED[self.correlation]
        degrees = oil.fahrenheit(span.coldest), oil.fahrenheit(span.hottest)
        what, live = f"{law.name}'s gas in solution", "Beggs and Robinson's live-oil viscosity"
        most = law.solution_ratio(
            self.api, self.gas_gravity, span.highest_pressure / PSI, degrees[0]
        )
        most = min(self.solubility * float(most), self.gas_oil_ratio)
        yield from beyond(what, self.api, self.api, law.apis, "API")
        yield from beyond(what, most, most, law.ratios, "scf/STB")
        yield from beyond(what, *degrees, law.temperatures, "°F")
        yield from beyond(live, self.api, self.api, (16, 58), "API")
        yield from beyond(live, *degrees, (70, 295), "°F")
        if self.dead_oil != "measured":
            fitted = oil.DEAD[self.dead_oil][2]
            yield from beyond(f"The dead-oil viscosity '{self.dead_oil}'", *degrees, fitted, "°F")
        yield from natural_gas.caveats(self.molar_mass, span)
