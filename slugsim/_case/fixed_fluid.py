"""From `[liquid]` and `[gas]` to a fluid of fixed properties."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from slugsim._case import model
from slugsim._case.keys import about, at_most_one, ignored
from slugsim._errors import InputError, Notice
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT
from slugsim._fluids import named, natural_gas, oil
from slugsim._fluids.fixed import Curve, Fixed, Gas, Liquid
from slugsim._fluids.fluid import AIR_MOLAR_MASS, beyond
from slugsim._fluids.water import Brine, emulsion_viscosity
from slugsim._units import Measure

# A curve reaches this far past the case's own temperatures, for the cooling of expansion.
_MARGIN, _STEP = 60.0, 2.0


def dynamic(viscosity: Measure, density: float) -> float:
    """Convert a dynamic or kinematic viscosity to a dynamic one, in Pa s."""
    return viscosity.value * (density if viscosity.kind == "kinematic viscosity" else 1.0)


def needs_temperature(temperature: float, why: str) -> None:
    """Refuse a case that has no temperature. `why` names what needs one."""
    if math.isnan(temperature):
        raise InputError(
            f'flow.temperature is missing, and {why} needs it. Add one, such as "40 degC".'
        )


def _dead_oil(api: float, correlation: str, temperature: float) -> Liquid:
    law, coldest, _ = oil.DEAD[correlation]
    degrees, gravity = oil.fahrenheit(temperature), oil.specific_gravity(api)
    with np.errstate(all="ignore"):
        viscosity = 1e-3 * float(law(api, np.float64(degrees))) if degrees >= coldest else math.nan
    return Liquid(
        oil.WATER_DENSITY * gravity,
        viscosity if viscosity < math.inf else math.nan,
        1e-3 * float(oil.dead_tension(api, degrees)),
        float(oil.heat_capacity(gravity, temperature)),
    )


def _water(given: model.Liquid, pressure: float, temperature: float) -> Liquid:
    if given.salinity or math.isnan(
        (water := Liquid(*named.liquid("Water", pressure, temperature)))[0]
    ):
        brine = Brine(given.salinity or 0.0)
        state = (*brine.state(pressure, temperature), brine.heat(pressure, temperature).capacity)
        water = Liquid(*map(float, state))
    density = given.water_density or water.density
    viscosity = (
        dynamic(given.water_viscosity, density) if given.water_viscosity else water.viscosity
    )
    return water._replace(density=density, viscosity=viscosity)


def _liquid_at(given: model.Liquid, pressure: float, temperature: float) -> Liquid:
    """The liquid's properties at a pressure and temperature, with NaN for what is not known."""
    base = Liquid()
    if given.fluid is not None:
        base = Liquid(*named.liquid(named.fluid_name(given.fluid), pressure, temperature))
    elif given.api_gravity is not None:
        base = _dead_oil(given.api_gravity, given.viscosity_correlation or "bergman", temperature)
    density = given.density or base.density
    dry = Liquid(
        density,
        dynamic(given.viscosity, density) if given.viscosity else base.viscosity,
        given.surface_tension or base.surface_tension,
        given.heat_capacity or base.heat_capacity,
    )
    if not (cut := given.water_cut):
        return dry
    water = _water(given, pressure, temperature)
    mixed = Liquid(*((1 - cut) * a + cut * b for a, b in zip(dry, water, strict=True)))
    share = cut * water.density / mixed.density
    capacity = dry.heat_capacity + share * (water.heat_capacity - dry.heat_capacity)
    if given.inversion_point is not None:
        thick = emulsion_viscosity(dry.viscosity, water.viscosity, cut, given.inversion_point)
        mixed = mixed._replace(viscosity=float(thick))
    return mixed._replace(heat_capacity=capacity)


def _estimate_notices(given: model.Liquid, temperatures: Sequence[float]) -> list[Notice]:
    notices, correlation = [], given.viscosity_correlation or "bergman"
    if given.viscosity is None or given.surface_tension is None:
        message = (
            "Oil properties that were not given are dead-oil estimates from API gravity. "
            "Viscosity can be out by a factor of two, and dissolved gas is ignored."
        )
        notices.append(Notice("estimated_property", message))
    if given.viscosity is None:
        if given.viscosity_correlation is None:
            message = (
                "The oil's viscosity is Bergman's, which holds down to seabed temperatures. "
                'For that of slugsim 0.1, set liquid.viscosity_correlation = "beggs_robinson".'
            )
            notices.append(Notice("dead_oil_viscosity", message))
        ends = oil.fahrenheit(min(temperatures)), oil.fahrenheit(max(temperatures))
        what = f"The dead-oil viscosity '{correlation}'"
        notices += beyond(what, *ends, oil.DEAD[correlation][2], "°F")
    return notices


def _liquid(
    given: model.Liquid, pressure: float, temperatures: Sequence[float], notices: list[Notice]
) -> Liquid:
    temperature = temperatures[0]
    at_most_one(given, "liquid", "fluid", "api_gravity")
    at_most_one(given, "liquid", "density", "api_gravity")
    if given.fluid is not None:
        needs_temperature(temperature, "a named fluid")
        with about("liquid.fluid"):
            named.check_liquid(named.fluid_name(given.fluid), pressure, temperature)
    elif given.api_gravity is not None:
        needs_temperature(temperature, "api_gravity")
        notices += _estimate_notices(given, temperatures)
    if given.api_gravity is None or given.viscosity is not None:
        notices += ignored(given, "liquid", "viscosity_correlation", "no viscosity is estimated")
    if given.water_cut:
        needs_temperature(temperature, "water_cut")
        if not given.salinity:
            with about("liquid.water_cut"):
                named.check_liquid("Water", pressure, temperature)
        message = "Where oil and water mix, their liquid has " + (
            "their mean properties by volume. Give inversion_point for an emulsion's viscosity."
            if given.inversion_point is None
            else "the viscosity of an emulsion."
        )
        notices.append(Notice("mixed_liquid", message))
    else:
        notices += ignored(
            given,
            "liquid",
            "salinity inversion_point water_density water_viscosity",
            "there is no water_cut",
        )
    liquid = _liquid_at(given, pressure, temperature)
    if given.api_gravity is not None and math.isnan(liquid.viscosity):
        raise InputError(
            f"liquid.viscosity cannot be estimated at {temperature - 273.15:.3g} °C. Give it, or "
            "check flow.temperature."
        )
    for name, value in zip(liquid._fields[:3], liquid, strict=False):
        if math.isnan(value):
            raise InputError(f'liquid.{name} is missing. Add it, or a fluid such as "water".')
    return liquid


def _curve(at: Callable[[float], Liquid], temperatures: Sequence[float]) -> Curve | None:
    """A liquid's properties against temperature, or None if the line has one temperature."""
    if not temperatures[1:]:
        return None
    ends = np.array([min(temperatures) - _MARGIN, max(temperatures) + _MARGIN])
    # The steps count from water's triple point.
    steps = np.arange(*np.round((ends - 273.16) / _STEP))
    kelvins = sorted({*(273.16 + _STEP * steps).tolist(), *temperatures})
    found = {t: at(t) for t in kelvins if t > 0}
    known = {t: liquid for t, liquid in found.items() if all(value > 0 for value in liquid[:3])}
    return Curve(tuple(known), tuple(known.values()))


def _natural(given: model.Gas, temperature: float) -> bool:
    """Whether the gas is one for which the z-factor can be estimated."""
    gravity, (lightest, heaviest) = given.specific_gravity, natural_gas.GRAVITIES
    if gravity is None or given.z_factor is not None or not lightest <= gravity <= heaviest:
        return False
    return temperature > natural_gas.pseudocritical(gravity * AIR_MOLAR_MASS)[1]


def _gas(given: model.Gas, pressure: float, temperature: float, notices: list[Notice]) -> Gas:
    source = at_most_one(given, "gas", "fluid", "molar_mass", "specific_gravity", "density")
    at_most_one(given, "gas", "fluid", "z_factor")
    z, viscosity, name, natural = given.z_factor or 1.0, math.nan, None, False
    if source is None:
        raise InputError("gas: give one of fluid, molar_mass, specific_gravity or density.")
    if given.density is not None:
        density = given.density
        molar_mass = density * z * GAS_CONSTANT * temperature / pressure
    elif given.fluid is not None:
        needs_temperature(temperature, "a named fluid")
        with about("gas.fluid"):
            name = named.fluid_name(given.fluid)
            molar_mass, density, viscosity = named.gas(name, pressure, temperature)
    else:
        needs_temperature(temperature, f"gas.{source}")
        molar_mass = given.molar_mass or (given.specific_gravity or 1) * AIR_MOLAR_MASS
        if natural := _natural(given, temperature):
            z = natural_gas.z_factor(molar_mass, pressure, temperature)
            message = (
                "The z-factor is estimated along the line, as that of a natural gas of this "
                "gravity. For an ideal gas, as in slugsim 0.1, set gas.z_factor = 1."
            )
            notices.append(Notice("z_factor_estimated", message))
        elif given.z_factor is None and pressure > 40 * ATMOSPHERE:
            message = "The gas is ideal, which can err by 10% or more above 40 bar. Give z_factor."
            notices.append(Notice("ideal_gas", message))
        elif given.z_factor is None and source == "specific_gravity":
            message = "The gas is ideal, as no z-factor is known for its gravity. Give z_factor."
            notices.append(Notice("ideal_gas", message))
        density = pressure * molar_mass / (z * GAS_CONSTANT * temperature)
    if given.viscosity is not None:
        viscosity = dynamic(given.viscosity, density)
    elif source == "specific_gravity" and density < 500:
        viscosity = float(natural_gas.viscosity(molar_mass, density, temperature))
    if math.isnan(viscosity):
        raise InputError('gas.viscosity is missing. Add one, such as "0.012 cP".')
    capacity = given.heat_capacity or math.nan
    if source == "specific_gravity" and not natural and not given.heat_capacity:
        capacity = natural_gas.ideal_heat_capacity(molar_mass, temperature)
    return Gas(molar_mass, viscosity, density / pressure, temperature, capacity, name, natural)


def fixed_fluid(
    case: model.CaseModel, pressure: float, temperatures: Sequence[float], notices: list[Notice]
) -> Fixed:
    """Build the fluid of `[liquid]` and `[gas]`.

    Given values hold at this pressure and the first temperature. The others, if there are any, are
    those that the line may reach.
    """
    if case.liquid is None or case.gas is None:
        name = "liquid" if case.liquid is None else "gas"
        raise InputError(f"{name} is missing. Add it; `slugsim new` writes an example.")
    given, parts = case.liquid, list[Fixed]()
    liquid = _liquid(given, pressure, temperatures, notices)
    gas = _gas(case.gas, pressure, temperatures[0], notices)
    if given.water_cut:
        dry = given.model_copy(update={"water_cut": 0.0})
        for at in (partial(_liquid_at, dry, pressure), partial(_water, given, pressure)):
            parts.append(Fixed(at(temperatures[0]), gas, _curve(at, temperatures)))
    # Properties that come from a name, a gravity or water vary with the temperature.
    varies = given.fluid is not None or given.api_gravity is not None or given.water_cut
    curve = _curve(partial(_liquid_at, given, pressure), temperatures) if varies else None
    return Fixed(
        liquid, gas, curve, given.water_cut, tuple(parts), given.inversion_point or math.nan
    )
