"""From `[fluid]` to a black oil, a table or a composition, with its water."""

import math
from collections.abc import Mapping

import numpy as np

from slugsim._case import model
from slugsim._case.fixed_fluid import dynamic
from slugsim._case.keys import about, at_most_one, ignored
from slugsim._errors import InputError, Notice, SolveError
from slugsim._fluids import named
from slugsim._fluids.black_oil import SCF_PER_STB, BlackOil
from slugsim._fluids.blend import Blend
from slugsim._fluids.flash import Components, flashed
from slugsim._fluids.fluid import Fluid
from slugsim._fluids.table import Table
from slugsim._fluids.water import INVERSION_POINT, Brine, Watered

_STOCK_TANK = ("api_gravity", "gas_gravity", "gas_oil_ratio")
_TUNING = "correlation viscosity_correlation bubble_point dead_oil_viscosity"
_ALKANES = (
    "methane ethane propane butane pentane hexane heptane octane nonane decane undecane dodecane"
)
_SHORT = {f"c{k}": name for k, name in enumerate(_ALKANES.split(), 1)}
_SHORT |= {f"n{short}": name for short, name in _SHORT.items()}
_SHORT |= {
    "ic4": "isobutane",
    "ic5": "isopentane",
    "ibutane": "isobutane",
    "ipentane": "isopentane",
}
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
    kelvins = np.array([kelvin for kelvin, _ in given.dead_oil_viscosity])
    measured = np.array([dynamic(v, fluid.tank_density) for _, v in given.dead_oil_viscosity])
    if kelvins.size > 1 and np.ptp(kelvins) >= 1 and measured.min() > 0.4e-6 * fluid.tank_density:
        fluid = fluid.with_viscosities(kelvins, measured / fluid.tank_density)
    if not -8 < fluid.walther_slope < 0:
        raise InputError(
            "fluid.dead_oil_viscosity: give two or more viscosities over 0.4 cSt that fall as the "
            'oil warms, above its wax point, such as [["20 degC", "30 cP"], ["50 degC", "9 cP"]].'
        )
    return fluid


def _components(moles: Mapping[str, float], notices: list[Notice]) -> Components:
    found: dict[str, float] = {}
    for name, amount in moles.items():
        short = _SHORT.get(name.lower().replace("-", "").replace("_", ""), name)
        known = named.fluid_name(f"n-{short}" if short in _ALKANES.split()[3:] else short)
        if known == "Water":
            raise InputError("water is not flashed. Give it as water_cut.")
        if known in found:
            raise InputError(f"{known} is given twice.")
        found[known] = amount
    if not (total := sum(found.values())):
        raise InputError(
            "give the moles of each component, such as { methane = 90, n-decane = 10 }."
        )
    if not math.isclose(total, 1, rel_tol=0.005) and not math.isclose(total, 100, rel_tol=0.005):
        message = f"The composition adds up to {total:.4g}, and was scaled to 100 mol%."
        notices.append(Notice("composition_scaled", message))
    return tuple((name, amount / total) for name, amount in sorted(found.items()) if amount)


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


def _with_water(dry: Fluid, given: model.Fluid, wet: bool, notices: list[Notice]) -> Fluid:
    """`wet` says whether a well or a source brings water of its own."""
    table = dry if isinstance(dry, Table) else None
    stated = table.water_share if table and given.water_cut is None else 0.0
    if not (given.water_cut or stated or wet):
        notices += ignored(given, "fluid", "salinity inversion_point", "there is no water_cut")
        return dry
    inversion = INVERSION_POINT if given.inversion_point is None else given.inversion_point
    water = (
        Brine(given.salinity or 0.0),
        inversion,
        table.water if table and given.salinity is None else None,
    )
    message = (
        "Oil and water are one liquid and do not slip. Its viscosity is that of an emulsion, which "
        f"inverts at {inversion:.0%} water; see fluid.inversion_point."
    )
    if stated:
        message += f" The table's own water is used: {stated:.3g} of the mass."
    vapour = table.vapour if table and stated else None
    message += " What its RSW puts in the gas is vapour, and not liquid." * bool(vapour)
    notices.append(Notice("mixed_liquid", message))
    if not given.water_cut:
        return Watered(dry, stated, *water, vapour)
    if np.isnan(dry.standard.oil):
        raise InputError(f"fluid.water_cut: {NO_STANDARD}.")
    if not dry.standard.oil:
        raise InputError("fluid.water_cut: the fluid has no liquid at standard conditions.")
    return Watered.of_cut(dry, given.water_cut, *water)


def _dry_fluid(given: model.Fluid, heated: bool, notices: list[Notice]) -> Fluid:
    kind = at_most_one(given, "fluid", "table", "composition")
    if kind != "table":
        notices += ignored(given, "fluid", "label", "there is no table")
    if kind is None:
        return _black_oil(given, notices)
    notices += ignored(given, "fluid", _TUNING, f"it tunes a black oil, not a {kind}")
    if given.composition is None:
        dry = _table(given, heated, notices)
    else:
        for key in _STOCK_TANK:
            at_most_one(given, "fluid", "composition", key)
        with about("fluid.composition"):
            try:
                dry = flashed(components := _components(given.composition, notices))
            except SolveError as error:
                raise InputError(str(error)) from None
        message = (
            "The flash has no interaction terms, and viscosity and surface tension are untuned "
            "estimates. A liquid's viscosity can be out by a factor of two."
        )
        notices += [Notice("estimated_property", message)] * (len(components) > 1)
    return dry


def _blend(fluid: Fluid, ratios: list[float], cuts: list[float], notices: list[Notice]) -> Fluid:
    """The fluid of a line whose wells and sources have these gas-oil ratios and water cuts."""
    own = fluid if isinstance(fluid, Watered) else Watered(fluid, 0.0, Brine())
    if np.isnan(oil := fluid.standard.oil):
        raise InputError(
            f"fluid: wells, and sources with their own gas or water, need its oil: {NO_STANDARD}."
        )
    if not oil:
        raise InputError(
            "fluid: it has no liquid at standard conditions, which a well's productivity index and "
            "a gas-oil ratio refer to. Give rates of gas in [flow] and [[sources]]."
        )
    if own.vapour and (ratios or cuts):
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
    return fluid if own.vapour else Blend(own)


def live_fluid(case: model.CaseModel, heated: bool, notices: list[Notice]) -> Fluid:
    """Build the fluid of `[fluid]`. `heated` says whether the energy balance is on."""
    assert case.fluid
    streams: list[model.GasAndWater] = [*case.sources, *case.wells]
    streams += [change for own in (case.sources, case.wells) for s in own for change in s.schedule]
    ratios = [s.gas_oil_ratio for s in streams if s.gas_oil_ratio is not None]
    cuts = [s.water_cut for s in streams if s.water_cut is not None]
    fluid = _with_water(_dry_fluid(case.fluid, heated, notices), case.fluid, any(cuts), notices)
    return _blend(fluid, ratios, cuts, notices) if case.wells or ratios or cuts else fluid
