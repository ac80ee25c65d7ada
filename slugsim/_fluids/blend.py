"""One oil, one gas and one water, in proportions that differ from place to place.

A stream is three mass rates: of the case's own fluid, of gas and of water. The first holds all the
stream's stock-tank oil. The other two make up the difference, so they are negative in a stream that
is leaner or drier than the case's fluid. Streams then mix by adding their rates.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._fluids.black_oil import SCF_PER_STB, BlackOil
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Fluid, Heat, Phases, Span, Standard
from slugsim._fluids.water import Watered

_TINY = 1e-300
_ROUNDING = 1e-10  # of a stream's mass; less gas or water than this is left over from subtracting


class Rates(NamedTuple):
    """The mass rates of a stream. Only a `Blend` has water, or less than no gas."""

    fluid: Any
    gas: Any
    water: Any = 0.0


class Leaner(NamedTuple):
    """A tabulated fluid with part of its gas taken out. Both phases keep the table's properties."""

    whole: Fluid
    removed: Any  # the share of its mass

    @property
    def standard(self) -> Standard:
        """The oil and gas in a kilogram of what is left."""
        oil, water, gas, molar_mass = self.whole.standard
        left = 1 - self.removed
        return Standard(oil / left, water, (gas - self.removed / molar_mass) / left, molar_mass)

    @property
    def limits(self) -> Span:
        """The pressures and temperatures of the table."""
        return self.whole.limits

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The table's phases, with less free gas."""
        found = self.whole.state(pressure, temperature)
        share = np.maximum(found.gas_fraction - self.removed, 0.0) / (1 - self.removed)
        return found._replace(gas_fraction=share)

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of what is left, and of its gas alone."""
        whole, gas = self.whole.heat(pressure, temperature, self.whole.state(pressure, temperature))
        return whole.mixed(gas, -self.removed / (1 - self.removed)), gas

    def caveats(self, span: Span) -> Iterator[Notice]:
        """The table's own warnings."""
        return self.whole.caveats(span)


class Blend(NamedTuple):
    """The case's fluid, in a line whose streams may differ from it in gas and water.

    As a `Fluid` it is the case's own. A black oil dissolves gas up to the `richest` gas-oil ratio
    of the case. Any other fluid dissolves no more than its own gas.
    """

    own: Watered
    richest: float = math.nan  # scf/STB

    @property
    def standard(self) -> Standard:
        """The oil, water and gas in a kilogram of the case's own fluid."""
        return self.own.standard

    @property
    def limits(self) -> Span:
        """The pressures and temperatures that the case's own fluid has data for."""
        return self.own.limits

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The phases of the case's own fluid."""
        return self.own.state(pressure, temperature)

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of the case's own fluid, and of its gas alone."""
        return self.own.heat(pressure, temperature, phases)

    def caveats(self, span: Span) -> Iterator[Notice]:
        """The warnings of the case's own fluid."""
        return self.own.caveats(span)

    @property
    def saturated(self) -> Fluid:
        """The oil with all the gas that it can dissolve, and no water."""
        dry = self.own.dry
        return dry._replace(gas_oil_ratio=self.richest) if isinstance(dry, BlackOil) else dry


def _net(own: Any, more: Any) -> Any:
    """The sum of two amounts, which is exactly zero where they cancel but for rounding."""
    return np.where(np.abs(own + more) < _ROUNDING * np.abs(own), 0.0, own + more)[()]


def fluid_of(fluid: Fluid, rates: Rates) -> tuple[Fluid, Any, Any]:
    """A stream as one fluid: that fluid, its mass rate, and the rate of gas that stays apart."""
    if not isinstance(fluid, Blend):
        return fluid, rates.fluid, rates.gas
    own = fluid.own
    dry, mass = own.dry, rates.fluid * (1 - own.share)
    if isinstance(dry, BlackOil):
        per_ratio = mass * dry.standard.oil * SCF_PER_STB * dry.molar_mass
        gas = np.minimum(rates.gas, fluid.richest * per_ratio)
        ratio = np.minimum(dry.gas_oil_ratio + gas / (per_ratio + _TINY), fluid.richest)
        joined = (ratio - dry.gas_oil_ratio) * per_ratio
        dry = dry._replace(gas_oil_ratio=np.maximum(ratio, 0.0))
    else:
        joined = np.minimum(rates.gas, 0.0)
        dry = Leaner(dry, -joined / (mass + _TINY))
    added = np.where(rates.gas - joined > _ROUNDING * rates.fluid, rates.gas - joined, 0.0)[()]
    water = np.maximum(_net(rates.fluid * own.share, rates.water), 0.0)
    mass = mass + joined + water
    return (
        (own._replace(dry=dry, share=water / (mass + _TINY)) if water.any() else dry),
        mass,
        added,
    )


class StockTank(NamedTuple):
    """Converts between the rates of a stream and those at standard conditions."""

    per_mass: Standard  # of the case's fluid
    water_density: float = 0.0  # 0 if the streams cannot differ in water

    @classmethod
    def of(cls, fluid: Fluid) -> "StockTank":
        """A liquid of fixed properties has the same volume in the line and in the tank."""
        if isinstance(fluid, Fixed):
            volume, cut = 1 / fluid.liquid.density, fluid.water_cut
            return cls(fluid.standard._replace(oil=(1 - cut) * volume, water=cut * volume))
        return cls(fluid.standard, fluid.own.tank_density if isinstance(fluid, Blend) else 0.0)

    @property
    def gas_oil_ratio(self) -> float:
        """The moles of gas for each cubic metre of oil in the case's fluid."""
        return self.per_mass.gas and self.per_mass.gas / self.per_mass.oil

    @property
    def water_cut(self) -> float:
        """The water's share of the liquid in the case's fluid."""
        return self.per_mass.water / (self.per_mass.oil + self.per_mass.water)

    def rates(self, liquid: Any, gas_oil_ratio: float, water_cut: float) -> Rates:
        """The stream that has this standard rate of oil and water together."""
        per = self.per_mass
        if not self.water_density:
            fluid, water = liquid / (per.oil + per.water), 0.0 * liquid
        else:
            fluid = liquid * (1 - water_cut) / per.oil
            water = (liquid * water_cut - fluid * per.water) * self.water_density
        more = gas_oil_ratio - self.gas_oil_ratio
        return Rates(fluid, fluid * per.oil * (more and more * per.gas_molar_mass), water)

    def standard(self, rates: Rates) -> tuple[Any, Any, Any]:
        """The volumes of oil and of water, and the moles of gas, in these masses."""
        per, (fluid, gas, water) = self.per_mass, rates
        water = water / self.water_density if self.water_density else 0.0
        gas = np.where(gas == 0, 0.0, gas / per.gas_molar_mass)[()]
        return fluid * per.oil, _net(fluid * per.water, water), _net(fluid * per.gas, gas)
