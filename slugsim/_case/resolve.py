"""From a case's tables to the line they describe."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

from slugsim._case import model
from slugsim._closures.selection import Selection
from slugsim._errors import InputError, Notice
from slugsim._flow import fluids
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT, Constants
from slugsim._flow.route import Route
from slugsim._sizing.design import Options
from slugsim._sizing.separator import Vessel
from slugsim._sizing.surge import check_drain
from slugsim._steady.line import Feed, Line
from slugsim._units import Measure

_DISCHARGE = 0.61  # of a sharp orifice
DRAIN_MARGIN = 1.2
_straight = lru_cache(maxsize=256)(Route.straight)


@contextmanager
def about(key: str) -> Iterator[None]:
    """Put a key or a file's name ahead of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def at_most_one(section: object, table: str, *keys: str) -> str | None:
    """The one key of these that is given."""
    given = [key for key in keys if getattr(section, key) is not None]
    if len(given) > 1:
        raise InputError(f"{table}: give {given[0]} or {given[1]}, not both.")
    return given[0] if given else None


def _temperature(case: model.CaseModel, why: str) -> float:
    if case.flow.temperature is None:
        raise InputError(
            f'flow.temperature is missing, and {why} needs it. Add one, such as "40 degC".'
        )
    return case.flow.temperature


def _dynamic(viscosity: Measure, density: float) -> float:
    return viscosity.value * (density if viscosity.kind == "kinematic viscosity" else 1.0)


def _route(pipe: model.Pipe) -> Route:
    at_most_one(pipe, "pipe", "profile", "inclination")
    at_most_one(pipe, "pipe", "profile", "length")
    if pipe.roughness > 0.1 * pipe.diameter:
        raise InputError("pipe.roughness: it is over a tenth of the diameter. Check the unit.")
    if pipe.profile is None and pipe.length is None:
        raise InputError('pipe.length is missing. Add one, such as "10 km", or a profile.')
    return pipe.profile or _straight(pipe.length, pipe.inclination or 0.0)


def _choke(pipe: model.Pipe) -> float:
    at_most_one(pipe, "pipe", "choke_coefficient", "choke_diameter")
    if pipe.choke_diameter is None:
        return pipe.choke_coefficient or 0.0
    opening = (pipe.choke_diameter / pipe.diameter) ** 2
    if opening > 1:
        raise InputError("pipe.choke_diameter: it is wider than the pipe. Give a smaller one.")
    jet = opening * (_DISCHARGE + (1 - _DISCHARGE) * opening**3)  # Weisbach's contraction
    return (1 / jet - 1) ** 2


def _liquid(case: model.CaseModel, notices: list[Notice]) -> fluids.Liquid:
    given, pressure = case.liquid, case.flow.outlet_pressure
    at_most_one(given, "liquid", "fluid", "api_gravity")
    at_most_one(given, "liquid", "density", "api_gravity")
    base = fluids.Liquid()
    if given.fluid is not None:
        temperature = _temperature(case, "a named fluid")
        with about("liquid.fluid"):
            base = fluids.named_liquid(given.fluid, pressure, temperature)
    elif given.api_gravity is not None:
        base = fluids.dead_oil(given.api_gravity, _temperature(case, "api_gravity"))
        if math.isnan(base.viscosity) and given.viscosity is None:
            raise InputError(
                "liquid.viscosity cannot be estimated below 10 °C. Give it, or check "
                "flow.temperature."
            )
        if given.viscosity is None or given.surface_tension is None:
            message = (
                "Oil properties that were not given are dead-oil estimates from API gravity. "
                "Viscosity can be out by a factor of two, and dissolved gas is ignored."
            )
            notices.append(Notice("estimated_property", message))
    density = given.density or base.density
    liquid = fluids.Liquid(
        density,
        _dynamic(given.viscosity, density) if given.viscosity else base.viscosity,
        given.surface_tension or base.surface_tension,
    )
    for name, value in zip(liquid._fields, liquid, strict=True):
        if math.isnan(value):
            raise InputError(f'liquid.{name} is missing. Add it, or a fluid such as "water".')
    if given.water_cut:
        temperature = _temperature(case, "water_cut")
        with about("liquid.water_cut"):
            water = fluids.named_liquid("water", pressure, temperature)
        liquid = fluids.with_water(liquid, water, given.water_cut)
        message = (
            "Oil and water are one mixed liquid with properties averaged by volume. "
            "They do not slip, and an emulsion's higher viscosity is not modelled."
        )
        notices.append(Notice("mixed_liquid", message))
    return liquid


def _gas(case: model.CaseModel, notices: list[Notice]) -> fluids.Gas:
    given, pressure = case.gas, case.flow.outlet_pressure
    source = at_most_one(given, "gas", "fluid", "molar_mass", "specific_gravity", "density")
    at_most_one(given, "gas", "fluid", "z_factor")
    z_factor = given.z_factor or 1.0
    if source is None:
        raise InputError("gas: give one of fluid, molar_mass, specific_gravity or density.")
    if given.density is not None:
        temperature = case.flow.temperature or math.nan
        molar_mass = given.density * z_factor * GAS_CONSTANT * temperature / pressure
        gas = fluids.Gas(molar_mass, math.nan, given.density / pressure, temperature)
    elif given.fluid is not None:
        temperature = _temperature(case, "a named fluid")
        with about("gas.fluid"):
            gas = fluids.named_gas(given.fluid, pressure, temperature)
    else:
        temperature = _temperature(case, f"gas.{source}")
        molar_mass = given.molar_mass or (given.specific_gravity or 1) * fluids.AIR_MOLAR_MASS
        per_pressure = fluids.ideal_density_per_pressure(molar_mass, temperature, z_factor)
        gas = fluids.Gas(molar_mass, math.nan, per_pressure, temperature)
        if given.z_factor is None and pressure > 40 * ATMOSPHERE:
            message = "The gas is ideal, which can err by 10% or more above 40 bar. Give z_factor."
            notices.append(Notice("ideal_gas", message))
    density = gas.per_pressure * pressure
    if given.viscosity is not None:
        return replace(gas, viscosity=_dynamic(given.viscosity, density))
    if source == "specific_gravity" and density < 500:
        viscosity = fluids.natural_gas_viscosity(gas.molar_mass, density, temperature)
        return replace(gas, viscosity=viscosity)
    if math.isnan(gas.viscosity):
        raise InputError('gas.viscosity is missing. Add one, such as "0.012 cP".')
    return gas


def volume_flux(rate: Measure, area: float, density: float, molar_mass: float = math.nan) -> float:
    """A rate of any kind as a superficial velocity at the given density."""
    if rate.kind == "standard volume rate" and math.isnan(molar_mass):
        raise InputError("a standard gas rate with gas.density needs flow.temperature. Add it.")
    per_area = {
        "volume rate": 1.0,
        "mass rate": 1 / density,
        "standard volume rate": molar_mass / density,
    }
    flux = rate.value if rate.kind == "velocity" else rate.value * per_area[rate.kind] / area
    if flux > 1000:
        raise InputError(
            f"the rate is {flux:.3g} m/s in this pipe. Check its unit and the diameter."
        )
    return flux


def feed_of(
    line: Line, key: str, liquid: Measure | None, gas: Measure | None, pressure: float | None
) -> Feed:
    """The line's feed with the values that are given in place of its own."""
    liquid_flux, gas_mass_flux, own_pressure = line.feed
    pressure = pressure or own_pressure
    density = float(line.gas.density(pressure))
    if not density < line.liquid.density:
        raise InputError(
            f"gas: at the outlet its density, {density:.4g} kg/m^3, is not below the liquid's, "
            f"{line.liquid.density:.4g} kg/m^3. Check both densities and {key}.outlet_pressure."
        )
    if liquid is not None:
        with about(f"{key}.liquid"):
            liquid_flux = volume_flux(liquid, line.area, line.liquid.density)
    if gas is not None:
        with about(f"{key}.gas"):
            gas_mass_flux = density * volume_flux(gas, line.area, density, line.gas.molar_mass)
    return Feed(liquid_flux, gas_mass_flux, pressure)


@lru_cache(maxsize=256)
def _selection(closures: model.Closures) -> tuple[Selection, float, Constants]:
    c = closures
    with about("closures"):
        selection = Selection.of(c.velocity, c.holdup, c.length, c.frequency, c.wake)
    given = next((v for v in (c.length, c.frequency) if isinstance(v, float)), math.nan)
    return selection, given, Constants(**dict(c.constants))


def line_of(case: model.CaseModel, notices: list[Notice]) -> Line:
    """Check the case as a whole and build its line. Caveats are added to `notices`."""
    pipe, flow = case.pipe, case.flow
    line = Line(
        _route(pipe),
        pipe.diameter,
        pipe.roughness,
        _liquid(case, notices),
        _gas(case, notices),
        Feed(0.0, 0.0, flow.outlet_pressure),
        *_selection(case.closures),
        _choke(pipe),
        pipe.upstream_volume,
        at_most_one(case.tracking, "tracking", "inlet_slug_length", "inlet_frequency") is not None,
    )
    if not flow.liquid.value + flow.gas.value > 0:
        raise InputError("flow: both rates are zero. Give a liquid rate, a gas rate or both.")
    names = [sensor.name for sensor in case.sensors]
    for k, sensor in enumerate(case.sensors):
        if sensor.position > line.route.length * (1 + 1e-9):
            raise InputError(
                f"sensors.{k}.position: {sensor.position:g} m is past the end of the "
                f"{line.route.length:g} m pipe. Move it."
            )
        if names.count(sensor.name) > 1 or sensor.name == "time":
            raise InputError(f"sensors.{k}.name: '{sensor.name}' is taken. Choose another.")
    return line.fed(feed_of(line, "flow", flow.liquid, flow.gas, None))


def schedule_of(case: model.CaseModel, line: Line) -> list[tuple[float, Feed]]:
    """The feed at each time of the schedule, starting with the case's own at time 0."""
    points = [(0.0, line.feed)]
    for k, change in enumerate(case.schedule):
        time, feed = points[-1]
        if change.time < time:
            raise InputError(f"schedule.{k}.time: it is before the one above. Put them in order.")
        key = f"schedule.{k}"
        feed = feed_of(line.fed(feed), key, change.liquid, change.gas, change.outlet_pressure)
        points.append((change.time, feed))
    return points


def vessel_of(given: model.Vessel) -> Vessel:
    """An existing vessel. Levels that are not given are at 15%, 40% and 75% of its height."""
    height = given.diameter if given.orientation == "horizontal" else given.length
    low = 0.15 * height if given.low_level is None else given.low_level
    normal, high = given.normal_level or 0.4 * height, given.high_level or 0.75 * height
    if not low < normal < high < height:
        raise InputError(
            f"the low, normal and high levels ({low:.3g}, {normal:.3g} and {high:.3g} m) must rise "
            f"in that order and stay below the vessel's height of {height:.3g} m."
        )
    return Vessel(given.orientation, given.diameter, given.length, low, normal, high, given.count)


def sizing_of(case: model.CaseModel, line: Line, schedule: list[tuple[float, Feed]]) -> Options:
    """The sizing options, with the drain checked against the highest lasting inflow."""
    given = case.sizing
    scheduled = line.area * max(feed.liquid_flux for _, feed in schedule)
    mean = max(scheduled, given.history.mean_rate if given.history else 0.0)
    drain = DRAIN_MARGIN * mean
    if given.drain_rate is not None:
        per_volume = line.liquid.density if given.drain_rate.kind == "mass rate" else 1.0
        drain = given.drain_rate.value / per_volume
        check_drain(drain, mean, "sizing.drain_rate")
    with about("sizing.vessel"):
        vessel = vessel_of(given.vessel) if given.vessel else None
    ramp, start = given.ramp_from, None
    if ramp is not None:
        start = line.fed(feed_of(line, "sizing.ramp_from", ramp.liquid, ramp.gas, None))
    rest = {n: value for n, value in given if n not in ("drain_rate", "ramp_from", "vessel")}
    return Options(drain, scheduled, start, vessel=vessel, **rest)
