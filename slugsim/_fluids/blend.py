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
from slugsim._flow.water_layer import Liquids
from slugsim._fluids.black_oil import SCF_PER_STB, BlackOil
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Fluid, Heat, Phases, Span, Standard
from slugsim._fluids.water import GivenWater, Watered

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
    injection: float = 0.0  # the mass rate of inhibitor solution that every stream's water holds
    lean_strength: float = 0.0  # the inhibitor's share of that solution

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
    if np.any(fluid.injection):
        injected = np.minimum(fluid.injection / (water + _TINY), 1.0)
        brine = own.brine._replace(salinity=own.brine.salinity * (1 - injected))
        own = own._replace(brine=brine, strength=injected * fluid.lean_strength)
    return (
        (own._replace(dry=dry, share=water / (mass + _TINY)) if water.any() else dry),
        mass,
        added,
    )


def apart(fluid: Fluid) -> Blend | None:
    """The fluid as a blend, whose oil and water can be told apart. None if it needs no blend."""
    if isinstance(fluid, Fixed):
        if not fluid.parts or fluid.water_cut == 1:
            return None
        oil, water = fluid.parts
        share = fluid.water_cut * water.liquid.density / fluid.liquid.density
        return Blend(Watered(oil, share, GivenWater(water), fluid.inversion_point))
    if isinstance(fluid, Watered):
        return Blend(fluid, getattr(fluid.dry, "gas_oil_ratio", math.nan))
    return fluid if isinstance(fluid, Blend) else None


def with_liquids(fluid: Fluid, pressure: Any, temperature: Any) -> tuple[Phases, tuple[Any, ...]]:
    """The phases of one stream's fluid, and its `Liquids` with their inversion point.

    The second is empty for a fluid with no water.
    """
    if isinstance(fluid, Watered):
        phases, both = fluid.parts(pressure, temperature)
        return phases, (*both, fluid.inversion_point)
    phases = fluid.state(pressure, temperature)
    if not (isinstance(fluid, Fixed) and fluid.parts):
        return phases, ()
    oil, water = (part.liquid_at(temperature) for part in fluid.parts)
    own = oil.density, water.density, oil.viscosity, water.viscosity
    return phases, (fluid.water_cut, *own, fluid.inversion_point)


def liquids_of(fluid: Fluid, pressure: Any, temperature: Any) -> Liquids | None:
    """The oil and the water of one stream's fluid, or None if it has no water."""
    found = with_liquids(fluid, pressure, temperature)[1]
    return Liquids(*found[:-1]) if found else None


class StockTank(NamedTuple):
    """Converts between the rates of a stream and those at standard conditions."""

    per_mass: Standard  # of the case's fluid
    water_density: float = 0.0  # 0 if the streams cannot differ in water
    lean_density: float = math.inf  # that of any inhibitor solution that is injected

    @classmethod
    def of(cls, fluid: Fluid) -> "StockTank":
        """A liquid of fixed properties has the same volume in the line and in the tank."""
        if isinstance(fluid, Fixed):
            volume, cut = 1 / fluid.liquid.density, fluid.water_cut
            return cls(fluid.standard._replace(oil=(1 - cut) * volume, water=cut * volume))
        if not isinstance(fluid, Blend):
            return cls(fluid.standard)
        lean = fluid.own.tank_density_of(fluid.lean_strength)
        return cls(fluid.standard, float(fluid.own.tank_density), float(lean))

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

    def standard(self, rates: Rates, injected: Any = 0.0) -> tuple[Any, Any, Any]:
        """The volumes of oil and of water, and the moles of gas, in these masses.

        The part of their water that was `injected` keeps the volume that it was injected with.
        """
        per, (fluid, gas, water) = self.per_mass, rates
        water = (water - injected) / self.water_density if self.water_density else 0.0
        water = water + injected / self.lean_density
        gas = np.where(gas == 0, 0.0, gas / per.gas_molar_mass)[()]
        return fluid * per.oil, _net(fluid * per.water, water), _net(fluid * per.gas, gas)
