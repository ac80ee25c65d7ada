"""From `[fluid]` to a black oil, a table or a composition, with its water."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.composition import mixture_and_water
from slugsim._case.fixed_fluid import dynamic
from slugsim._case.keys import about, at_most_one, ignored
from slugsim._errors import InputError, Notice, SolveError
from slugsim._fluids.black_oil import SCF_PER_STB, BlackOil
from slugsim._fluids.blend import Blend, apart
from slugsim._fluids.flash import flashed, mixture_of
from slugsim._fluids.fluid import Fluid
from slugsim._fluids.table import Table, TableVapour
from slugsim._fluids.water import INVERSION_POINT, Brine, Bukacek, Watered
from slugsim._units import Measure

_STOCK_TANK = ("api_gravity", "gas_gravity", "gas_oil_ratio")
_TUNING = "correlation viscosity_correlation bubble_point dead_oil_viscosity"
_SOUR = 0.05  # the mole fraction of CO2 and H2S over which a gas holds notably more water
NO_STANDARD = (
    "the table does not give its fluid at standard conditions. Add api_gravity, gas_gravity and "
    "gas_oil_ratio to [fluid]"
)


def _stock_tank_oil(given: model.Fluid) -> BlackOil:
    api, gravity, ratio = values = given.api_gravity, given.gas_gravity, given.gas_oil_ratio
    if api is None or gravity is None or ratio is None:
        raise InputError(
            f"fluid.{_STOCK_TANK[values.index(None)]} is missing. Give {', '.join(_STOCK_TANK)} "
            "together, or a table or a composition alone."
        )
    laws = given.correlation or "standing", given.viscosity_correlation or "bergman"
    return BlackOil(float(api), float(gravity), ratio / SCF_PER_STB, *laws)


@lru_cache(maxsize=64)  # The runs of a study mostly share their oil.
def _with_viscosities(fluid: BlackOil, points: tuple[tuple[float, Measure], ...]) -> BlackOil:
    """The oil with a line through its measured viscosities, if they can have one."""
    kelvins = np.array([kelvin for kelvin, _ in points])
    measured = np.array([dynamic(v, fluid.tank_density) for _, v in points])
    if kelvins.size > 1 and np.ptp(kelvins) >= 1 and measured.min() > 0.4e-6 * fluid.tank_density:
        return fluid.with_viscosities(kelvins, measured / fluid.tank_density)
    return fluid


def _black_oil(given: model.Fluid, notices: list[Notice]) -> BlackOil:
    fluid = _stock_tank_oil(given)
    if point := given.bubble_point:
        if not fluid.gas_oil_ratio:
            raise InputError("fluid.bubble_point: an oil with no gas has none. Remove it.")
        fluid = fluid.with_bubble_point(point.pressure, point.temperature)
        if not 0.5 < fluid.solubility < 2:
            message = (
                f"To match the bubble point, the oil holds {fluid.solubility:.2g} times the gas "
                "that the correlation gives. Check it, and that the gas-oil ratio has no free gas."
            )
            notices.append(Notice("fluid_range", message))
    if given.dead_oil_viscosity is None:
        message = (
            "The oil's viscosity is estimated from its gravity, and can be out by a factor of two. "
            "Give fluid.dead_oil_viscosity."
        )
        notices.append(Notice("estimated_property", message))
        return fluid
    at_most_one(given, "fluid", "dead_oil_viscosity", "viscosity_correlation")
    fluid = _with_viscosities(fluid, tuple(given.dead_oil_viscosity))
    if not -8 < fluid.walther_slope < 0:
        raise InputError(
            "fluid.dead_oil_viscosity: give two or more viscosities over 0.4 cSt that fall as the "
            'oil warms, above its wax point, such as [["20 degC", "30 cP"], ["50 degC", "9 cP"]].'
        )
    return fluid


def _table(given: model.Fluid, heated: bool, notices: list[Notice]) -> Table:
    assert given.table is not None
    with about("fluid.table"):
        table, file_notices = given.table.read(given.label)
    notices += file_notices
    if table.standard.oil >= 0:
        notices += ignored(given, "fluid", " ".join(_STOCK_TANK), "the table gives its own")
    elif any(getattr(given, key) is not None for key in _STOCK_TANK):
        tank = _stock_tank_oil(given)
        table = table._replace(standard=tank.standard, gas_molar_mass=tank.molar_mass)
    if heated and not table.has_enthalpy:
        message = (
            "The table has no enthalpies, so latent heat is left out. The Joule-Thomson effect, "
            "and any heat capacity that it lacks, are estimated as for a black oil."
        )
        notices.append(Notice("estimated_property", message))
    return table


def _injection(given: model.Aqueous, fluid: Watered) -> float:
    """The mass rate of the solution that is injected. A volume is at standard conditions."""
    if not (rate := given.injection):
        return 0.0
    by_mass = rate.kind == "mass rate"
    return rate.value * (1.0 if by_mass else float(fluid.tank_density_of(given.mass_fraction)))


def _with_vapour(fluid: Watered, given: model.Fluid, notices: list[Notice]) -> Watered:
    """The fluid whose gas holds water, with as much more as saturates it at the given state."""
    dry: Any = fluid.dry
    vapour = fluid.vapour or Bukacek(getattr(dry, "gas_molar_mass", dry.standard.gas_molar_mass))
    if not fluid.vapour:
        message = "The gas holds water as a sweet natural gas does (Bukacek, 1955)."
        mixture = mixture_of(dry)
        if mixture and mixture.share("CarbonDioxide", "HydrogenSulfide") > _SOUR:
            notices.append(Notice("fluid_range", f"{message} This sour gas holds more."))
    if point := given.water_saturated_at:
        low, high, cold, hot = dry.limits
        if not (low <= point.pressure <= high and cold <= point.temperature <= hot):
            raise InputError(
                f"fluid.water_saturated_at: it is outside the fluid's data, which cover "
                f"{dry.limits}."
            )
        state = point.pressure, point.temperature
        mass = float(dry.state(*state).gas_fraction * vapour.ratio(*state))
        if not mass:
            raise InputError("fluid.water_saturated_at: the fluid has no gas there to hold water.")
        fluid = fluid._replace(share=mass / (1 + mass))
    return fluid._replace(vapour=vapour)


def _with_water(
    dry: Fluid, stated: float, given: model.Fluid, wet: bool, notices: list[Notice]
) -> Fluid:
    """`stated` is the water's share of a composition's mass.

    `wet` says whether a well or a source brings water of its own.
    """
    table, aqueous = dry if given.table and isinstance(dry, Table) else None, given.aqueous
    stated = table.water_share if table and given.water_cut is None else stated
    if stated and given.water_saturated_at:
        raise InputError(
            f"fluid.water_saturated_at: the {'table' if table else 'composition'} already has its "
            "own water. Give it once."
        )
    injects = aqueous and aqueous.injection and aqueous.injection.value
    if not (given.water_cut or stated or wet or injects or given.water_saturated_at):
        keys = "salinity inversion_point aqueous"
        notices += ignored(given, "fluid", keys, "there is no water_cut, and nothing is injected")
        return dry
    inversion = INVERSION_POINT if given.inversion_point is None else given.inversion_point
    vapour = table.vapour if table and stated else None
    fluid = Watered(
        table._replace(is_dried=True) if table and vapour else dry,
        stated,
        Brine(given.salinity or 0.0),
        inversion,
        table.water if table and given.salinity is None else None,
        vapour,
    )
    message = (
        "Where oil and water mix, their viscosity is that of an emulsion, which inverts at "
        f"{inversion:.0%} water; see fluid.inversion_point."
    )
    if table and stated:
        message += f" The table's own water is used: {stated:.3g} of the mass."
    message += " What its RSW puts in the gas is vapour, and not liquid." * bool(vapour)
    notices.append(Notice("mixed_liquid", message))
    if (stated and not table) or given.water_saturated_at:
        fluid = _with_vapour(fluid, given, notices)
    if aqueous:
        strength = 0.0 if aqueous.injection else aqueous.mass_fraction
        if strength == 1:
            raise InputError(
                "fluid.aqueous.mass_fraction: with no injection, it is the inhibitor's share of "
                "the fluid's water, so it must be under 1."
            )
        # The inhibitor comes on top of the water that the fluid is said to hold.
        mass = fluid.share / ((1 - fluid.share) * (1 - strength))
        fluid = fluid._replace(
            share=mass / (1 + mass), inhibitor=aqueous.inhibitor, strength=strength
        )
        message = (
            "All the methanol is taken to stay in the water. Much of it really goes into the gas "
            "and the oil, so the hydrate margin is too large unless the case leaves that part out."
        )
        notices += [Notice("hydrate_range", message)] * (aqueous.inhibitor == "methanol")
    if not given.water_cut:
        return fluid
    if math.isnan(dry.standard.oil):
        raise InputError(f"fluid.water_cut: {NO_STANDARD}.")
    if not dry.standard.oil:
        raise InputError("fluid.water_cut: the fluid has no liquid at standard conditions.")
    return fluid.with_cut(given.water_cut)


def _dry_fluid(given: model.Fluid, heated: bool, notices: list[Notice]) -> tuple[Fluid, float]:
    """The fluid without its water, and the water's share of the mass of a composition."""
    kind = at_most_one(given, "fluid", "table", "composition")
    if kind != "table":
        notices += ignored(given, "fluid", "label", "there is no table")
    if kind != "composition":
        notices += ignored(given, "fluid", "fractions interactions", "there is no composition")
    if kind is None:
        return _black_oil(given, notices), 0.0
    notices += ignored(given, "fluid", _TUNING, f"it tunes a black oil, not a {kind}")
    if given.composition is None:
        return _table(given, heated, notices), 0.0
    for key in _STOCK_TANK:
        at_most_one(given, "fluid", "composition", key)
    mixture, water = mixture_and_water(given, notices)
    message = (
        "The flash is not tuned to a measured dew or bubble point, and viscosity and surface "
        "tension are estimates. A liquid's viscosity can be out by a factor of two."
    )
    notices += [Notice("estimated_property", message)] * (len(mixture.moles) > 1)
    try:
        return flashed(mixture), water
    except SolveError as error:
        raise InputError(f"fluid.composition: {error}") from None


def _blend(fluid: Fluid, ratios: list[float], cuts: list[float], notices: list[Notice]) -> Fluid:
    """The fluid of a line whose wells and sources have these gas-oil ratios and water cuts."""
    own = fluid if isinstance(fluid, Watered) else Watered(fluid, 0.0, Brine())
    if math.isnan(oil := fluid.standard.oil):
        raise InputError(
            f"fluid: wells, and sources with their own gas or water, need its oil: {NO_STANDARD}."
        )
    if not oil:
        raise InputError(
            "fluid: it has no liquid at standard conditions, which a well's productivity index and "
            "a gas-oil ratio refer to. Give rates of gas in [flow] and [[sources]]."
        )
    if isinstance(own.vapour, TableVapour) and (ratios or cuts):
        raise InputError(
            "fluid.table: its gas holds its own water, so a well or a source cannot have another "
            "gas_oil_ratio or water_cut. Give fluid.water_cut, which is all liquid."
        )
    if isinstance(own.dry, BlackOil):
        return Blend(own, max([own.dry.gas_oil_ratio, *(ratio / SCF_PER_STB for ratio in ratios)]))
    message = (
        "The fluid has one composition. A well or a source with another gas-oil ratio only has "
        "more or less free gas, and both phases keep the fluid's properties."
    )
    notices += [Notice("estimated_property", message)] * bool(ratios)
    return Blend(own)


def live_fluid(case: model.CaseModel, heated: bool, notices: list[Notice]) -> Fluid:
    """Build the fluid of `[fluid]`. `heated` says whether the energy balance is on."""
    assert case.fluid
    streams: list[model.GasAndWater] = [*case.sources, *case.wells]
    streams += [change for own in (case.sources, case.wells) for s in own for change in s.schedule]
    ratios = [s.gas_oil_ratio for s in streams if s.gas_oil_ratio is not None]
    cuts = [s.water_cut for s in streams if s.water_cut is not None]
    fluid = _with_water(*_dry_fluid(case.fluid, heated, notices), case.fluid, any(cuts), notices)
    fluid = _blend(fluid, ratios, cuts, notices) if case.wells or ratios or cuts else fluid
    aqueous, blend = case.fluid.aqueous, apart(fluid)
    if aqueous and blend and (rate := _injection(aqueous, blend.own)):
        return blend._replace(injection=rate, lean_strength=aqueous.mass_fraction)
    return fluid
