"""From rates as users give them to mass rates of the fluid and of added gas."""

import math
from dataclasses import dataclass

from slugsim._case import model
from slugsim._case.keys import about, at_most_one
from slugsim._case.live_fluid import NO_STANDARD
from slugsim._errors import InputError, Notice
from slugsim._fluids.blend import StockTank
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Fluid
from slugsim._model.line import Feed, Source, Stream
from slugsim._units import Measure

_STOCK_TANK = Notice(
    "stock_tank_rate",
    "A stock-tank rate is taken as the volume in the line, since fixed properties have no gas in "
    "solution. Give [fluid] for a live oil, or write bbl/d or m3/d for the volume in the line.",
)
_OIL_ALONE = Notice(
    "oil_rate",
    "A rate in BOPD is the oil alone, and the water of the cut is added to it. For oil and water "
    "together, as in slugsim 0.1, write bbl/d.",
)


@dataclass(frozen=True)
class Meter:
    """Reads the rates of one case. Caveats are added to `notices`."""

    fluid: Fluid
    area: float  # the bore's area, for converting a superficial velocity
    water_cut: float  # the water cut of a liquid with fixed properties
    notices: list[Notice]

    def _actual(self, rate: Measure, density: float, molar_mass: float = math.nan) -> float:
        """Convert a rate of any kind to a mass rate, for a fluid of fixed properties."""
        if rate.kind == "standard volume rate" and math.isnan(molar_mass):
            raise InputError("a standard gas rate with gas.density needs flow.temperature. Add it.")
        per = {
            "mass rate": 1.0,
            "standard volume rate": molar_mass,
            "velocity": density * self.area,
        }
        mass = rate.value * per.get(rate.kind, density)
        if (flux := mass / (density * self.area)) > 1000:
            raise InputError(
                f"the rate is {flux:.3g} m/s in this pipe. Check its unit and the diameter."
            )
        return mass

    def _fixed_liquid(self, fluid: Fixed, rate: Measure, oil_alone: bool) -> float:
        if rate.kind == "stock-tank rate":
            self.notices.append(_STOCK_TANK)
        if self.water_cut and (oil_alone or rate.kind == "oil rate"):
            if self.water_cut == 1 or rate.kind == "mass rate":
                raise InputError("with this water_cut, give the rate of all the liquid.")
            self.notices.extend([_OIL_ALONE] * (not oil_alone))
            rate = rate._replace(value=rate.value / (1 - self.water_cut))
        return self._actual(rate, fluid.liquid.density)

    def _standard(self, name: str, rate: Measure) -> float:
        """The mass rate of a live fluid that has this rate of oil, liquid or gas."""
        per = self.fluid.standard
        if math.isnan(per.oil):
            raise InputError(f"{NO_STANDARD}, or give the rate as mass.")
        if name == "gas":
            return self._divided(self._gas_mass(rate), per.gas * per.gas_molar_mass, name)
        if rate.kind in ("velocity", "mass rate"):
            raise InputError(
                'with [fluid] it is a volume at standard conditions, such as "20000 STB/d". '
                "Give a mass rate of everything as mass."
            )
        if name == "liquid" and rate.kind == "oil rate" and per.water:
            self.notices.append(
                _OIL_ALONE._replace(message=_OIL_ALONE.message.partition(" For")[0])
            )
        oil_alone = name == "oil" or rate.kind == "oil rate"
        return self._divided(rate.value, per.oil + per.water * (not oil_alone), name)

    @staticmethod
    def _divided(rate: float, per_mass: float, name: str) -> float:
        if not per_mass:
            raise InputError(f"the fluid has no {name} at standard conditions. Give another rate.")
        return rate / per_mass

    def _gas_mass(self, rate: Measure) -> float:
        if rate.kind == "mass rate":
            return rate.value
        if rate.kind != "standard volume rate":
            raise InputError(
                'with [fluid] it is a rate at standard conditions, such as "20 MMscf/d" or '
                '"500000 Sm3/d".'
            )
        if math.isnan(molar_mass := self.fluid.standard.gas_molar_mass):
            raise InputError(f"{NO_STANDARD}, or give the gas by mass.")
        return rate.value * molar_mass

    def fluid_rate(self, given: model.Rates, key: str, *names: str) -> float | None:
        """The fluid's mass rate from whichever of these keys is given, or None if none is."""
        if (name := at_most_one(given, key, *names)) is None:
            return None
        rate = getattr(given, name)
        with about(f"{key}.{name}"):
            if not isinstance(self.fluid, Fixed):
                return rate if name == "mass" else self._standard(name, rate)
            if name == "mass":
                raise InputError("it needs [fluid]. With [liquid] and [gas], give a rate of each.")
            return self._fixed_liquid(self.fluid, rate, name == "oil")

    def added_gas(self, rate: Measure | None, key: str, pressure: float) -> float | None:
        """The mass rate of added gas, or None if none is given.

        An actual volume is at this pressure.
        """
        if not isinstance(fluid := self.fluid, Fixed):
            with about(key):
                return None if rate is None else self._gas_mass(rate)
        density = float(fluid.gas.density(pressure, fluid.gas.temperature))
        if not density < fluid.liquid.density:
            raise InputError(
                f"gas: at the outlet its density, {density:.4g} kg/m^3, is not below the liquid's, "
                f"{fluid.liquid.density:.4g} kg/m^3. Check both densities and "
                f"{key.rpartition('.')[0]}.outlet_pressure."
            )
        if rate is None:
            return None
        with about(key):
            return self._actual(rate, density, fluid.gas.molar_mass)

    def gas_and_water(self, given: model.GasAndWater, key: str) -> tuple[float, float]:
        """The gas-oil ratio and the water cut of a well or a source: its own, or the fluid's."""
        tank = StockTank.of(self.fluid)
        if not tank.per_mass.oil + tank.per_mass.water > 0:
            raise InputError(f"{key}: {NO_STANDARD}.")
        ratio = tank.gas_oil_ratio if given.gas_oil_ratio is None else given.gas_oil_ratio
        cut = tank.water_cut if given.water_cut is None else given.water_cut
        if isinstance(self.fluid, Fixed):
            if not math.isclose(cut, tank.water_cut):
                raise InputError(
                    f"{key}.water_cut: [liquid] is one liquid, with the cut of liquid.water_cut. "
                    "For streams that differ in water, give [fluid]; a dead oil has a "
                    'gas_oil_ratio of "0 Sm3/Sm3".'
                )
            if ratio and math.isnan(tank.per_mass.gas_molar_mass):
                raise InputError(
                    f"{key}.gas_oil_ratio: with gas.density it needs flow.temperature."
                )
        elif not tank.water_density and (ratio, cut) != (tank.gas_oil_ratio, tank.water_cut):
            raise InputError(
                f"{key}: its gas-oil ratio and water cut can only be set if the case gives one of "
                "them for a source."
            )
        return ratio, cut

    def feed(self, before: Feed, given: model.Rates, key: str, pressure: float | None) -> Feed:
        """The feed `before`, with the values that are given in place of its own."""
        pressure = pressure or before.outlet_pressure
        if isinstance(self.fluid, Fixed):
            gas = self.added_gas(given.gas, f"{key}.gas", pressure)
            fluid = self.fluid_rate(given, key, "liquid", "oil", "mass")
        else:
            fluid, gas = self.fluid_rate(given, key, "oil", "liquid", "gas", "mass"), None
        return Feed(
            before.fluid if fluid is None else fluid, before.gas if gas is None else gas, pressure
        )

    def source(self, given: model.Source, key: str, pressure: float) -> Source:
        """Read a source along the line.

        Its `gas` is gas alone, and any other rate brings the whole fluid.
        """
        gas = self.added_gas(given.gas, f"{key}.gas", pressure)
        fluid = self.fluid_rate(given, key, "liquid", "oil", "mass")
        if fluid is None and gas is None:
            raise InputError(f'{key}: it has no rate. Give one, such as gas = "2 MMscf/d".')
        source = Source(given.position, fluid or 0.0, gas or 0.0, given.temperature or math.nan)
        if given.gas_oil_ratio is None and given.water_cut is None:
            return source
        tank = StockTank.of(self.fluid)
        unit, per = tank.rates(1.0, *self.gas_and_water(given, key)), tank.per_mass
        if given.mass is not None:
            liquid = source.fluid / sum(unit)
        elif given.liquid and given.liquid.kind != "oil rate":
            liquid = source.fluid * (per.oil + per.water)
        else:  # the rate is that of the oil
            liquid = source.fluid / unit.fluid
        fluid, gas, water = (liquid * rate for rate in unit)
        return source._replace(fluid=fluid, own_gas=gas, own_water=water)

    def drain(self, rate: Measure, unit: Stream) -> float:
        """A vessel's drain as an actual volume. `unit` is 1 kg/s of the fluid there."""
        if rate.kind == "mass rate":
            return float(rate.value / unit.phases.liquid_density)
        if rate.kind == "volume rate":
            return rate.value
        if isinstance(self.fluid, Fixed):
            return self._fixed_liquid(self.fluid, rate, False) / self.fluid.liquid.density
        return float(self._standard("liquid", rate) * unit.liquid_rate)
