"""From a case's tables to the line they describe."""

import math
from dataclasses import replace
from functools import lru_cache

from slugsim._case import model, piping
from slugsim._case.controllers import RESERVED, controllers_of
from slugsim._case.fixed_fluid import fixed_fluid, needs_temperature
from slugsim._case.keys import about, at_most_one, ignored
from slugsim._case.live_fluid import live_fluid
from slugsim._case.outlet_vessel import first_pressure, is_solved, outlet_vessel_of
from slugsim._case.rates import Meter
from slugsim._case.solids import solids_of
from slugsim._case.timeline import schedule_points_of
from slugsim._case.wells import wells_of
from slugsim._closures.selection import Selection
from slugsim._errors import InputError, Notice
from slugsim._flow.pipe import Section
from slugsim._flow.point import Constants
from slugsim._fluids.blend import Blend
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Fluid
from slugsim._model.line import Feed, Line, Source, Temperatures
from slugsim._model.schedule import SchedulePoint


@lru_cache(maxsize=256)
def _selection(closures: model.Closures) -> tuple[Selection, float, Constants]:
    c = closures
    with about("closures"):
        selection = Selection.of(c.velocity, c.holdup, c.length, c.frequency, c.wake)
    given = next((v for v in (c.length, c.frequency) if isinstance(v, float)), math.nan)
    return (
        selection,
        given,
        Constants(**dict(c.constants), interface=c.interface, water_slip=c.water_slip),
    )


def _has_rate(given: model.Rates) -> bool:
    return any(getattr(given, name) is not None for name in model.Rates.model_fields)


def _temperatures(case: model.CaseModel, sections: tuple[Section, ...]) -> Temperatures:
    """Wells that are the only feed give the inlet's temperature, if they agree or it is solved."""
    flow, balance = case.flow, sections[0].heat_transfer >= 0
    inlet = flow.inlet_temperature or flow.temperature or math.nan
    wells = [w.temperature for w in sorted(case.wells, key=lambda w: w.position) if w.temperature]
    if wells and not _has_rate(flow) and (balance or (math.isnan(inlet) and len({*wells}) == 1)):
        inlet = wells[0]
    elif balance and flow.inlet_temperature is None and not (case.wells and not _has_rate(flow)):
        raise InputError(
            "flow.inlet_temperature is missing, and the energy balance needs it. Add one, such as "
            '"60 degC".'
        )
    return Temperatures(inlet, flow.temperature or inlet, balance)


def _fluid(
    case: model.CaseModel,
    sections: tuple[Section, ...],
    temperatures: Temperatures,
    pressure: float,
    notices: list[Notice],
) -> Fluid:
    if case.fluid is not None:
        at_most_one(case, "the case", "fluid", "liquid")
        at_most_one(case, "the case", "fluid", "gas")
        if not (case.wells and temperatures.balance):
            needs_temperature(temperatures.inlet, "[fluid]")
        if temperatures.balance:
            notices += ignored(case.flow, "flow", "temperature", "the energy balance gives it")
            if case.wells and not _has_rate(case.flow) and all(w.temperature for w in case.wells):
                notices += ignored(case.flow, "flow", "inlet_temperature", "each well has its own")
        return live_fluid(case, temperatures.balance, notices)
    reached = [temperatures.outlet, *[temperatures.inlet] * temperatures.vary]
    reached += [well.temperature for well in case.wells if well.temperature and reached[0] > 0]
    if temperatures.balance:
        reached += [s.ambient_temperature for s in sections if s.heat_transfer > 0]
        reached += [s.temperature for s in case.sources if s.temperature]
        reached += [c.inlet_temperature for c in case.schedule if c.inlet_temperature]
        message = (
            f"The energy balance gives the outlet's temperature. Given densities and actual volume "
            f"rates are taken at {'flow.temperature' if case.flow.temperature else 'the inlet'}, "
            f"{reached[0] - 273.15:.4g} °C."
        )
        notices.append(Notice("reference_temperature", message))
    return fixed_fluid(case, pressure, reached, notices)


def unknown_of(case: model.CaseModel) -> str | None:
    """What an inlet pressure leaves to be solved: "outlet_pressure", "fluid" or "gas"."""
    flow, both = case.flow, None not in (case.flow.inlet_pressure, case.flow.outlet_pressure)
    rates = {"fluid": flow.liquid or flow.oil or flow.mass is not None, "gas": flow.gas}
    missing = [name for name, rate in rates.items() if not rate]
    if case.fluid is not None:
        missing = ["fluid"] * (len(missing) == 2)
    if case.wells and flow.inlet_pressure:
        raise InputError(
            "flow.inlet_pressure: with wells it is solved. Give outlet_pressure alone."
        )
    if is_solved(case) and flow.inlet_pressure and not both:
        raise InputError(
            "flow.inlet_pressure: with a gas valve on the vessel, the outlet's pressure cannot be "
            "solved for it. Give outlet_pressure too, and no rate."
        )
    if flow.inlet_pressure is None and flow.outlet_pressure is None and not is_solved(case):
        raise InputError(
            f"flow.outlet_pressure is missing. Add it{', or inlet_pressure' * (not case.wells)}."
        )
    if case.wells:
        return None
    if missing and not both:
        name = "gas" if missing[0] == "gas" else "oil" if case.fluid else "liquid"
        raise InputError(f"flow.{name} is missing. Add it; `slugsim new` writes an example.")
    if both and len(missing) != 1:
        which = "the rate" if case.fluid else "one of the two rates"
        raise InputError(
            f"flow: with both pressures, {which} is solved. Leave out just that, or one pressure."
        )
    return missing[0] if both else "outlet_pressure" if flow.inlet_pressure else None


def meter_of(case: model.CaseModel, line: Line, notices: list[Notice]) -> Meter:
    """The `Meter` that reads the rates of this case."""
    return Meter(line.fluid, line.area, case.liquid.water_cut if case.liquid else 0.0, notices)


def _check_heat_capacities(line: Line, unknown: str | None) -> None:
    if line.temperatures.balance and isinstance(fluid := line.fluid, Fixed):
        liquid, gas, _ = line.outflow
        liquid = liquid or line.wells
        gas = gas or any(well.gas_oil_ratio or well.lift_gas for well in line.wells)
        lacking = math.isnan(fluid.gas.heat_capacity) and not (fluid.gas.name or fluid.gas.natural)
        for name, needed in (
            ("liquid", math.isnan(fluid.liquid.heat_capacity) and (liquid or unknown == "fluid")),
            ("gas", lacking and (gas or unknown == "gas")),
        ):
            if needed:
                raise InputError(
                    f"{name}.heat_capacity is missing, and the energy balance needs it. Add one, "
                    'such as "2 kJ/kg/K".'
                )


def _check_places(case: model.CaseModel, length: float) -> None:
    places = {f"tracking.density_at.{k}": x for k, x in enumerate(case.tracking.density_at)}
    for table in ("sensors", "bends"):
        names = [own.name for own in getattr(case, table)]
        for k, own in enumerate(getattr(case, table)):
            places[f"{table}.{k}.position"] = own.position
            if names.count(own.name) > 1 or own.name == "time":
                raise InputError(f"{table}.{k}.name: '{own.name}' is taken. Choose another.")
    for key, place in places.items():
        if place > length * (1 + 1e-9):
            raise InputError(
                f"{key}: {place:g} m is past the end of the {length:g} m pipe. Move it."
            )
    if (case.tracking.measured_at or 0) > length * (1 + 1e-9):
        raise InputError("tracking.measured_at: it is past the end of the pipe. Move it.")
    taken = list(RESERVED)
    for table in ("sources", "wells"):
        for k, own in enumerate(getattr(case, table)):
            if not own.position < length:
                raise InputError(
                    f"{table}.{k}.position: {own.position:g} m is not ahead of the end of the "
                    f"{length:g} m pipe. Move it."
                )
            if own.name in taken:
                raise InputError(f"{table}.{k}.name: '{own.name}' is taken. Choose another.")
            taken += [own.name] * bool(own.name)


def line_of(case: model.CaseModel, notices: list[Notice], outlet: float | None = None) -> Line:
    """Check the case as a whole and build its line. Caveats are added to `notices`.

    An unknown rate is zero. An unknown outlet pressure is `outlet`, or else the inlet's.
    """
    pipe, flow, unknown = case.pipe, case.flow, unknown_of(case)
    pressure = outlet or flow.outlet_pressure or flow.inlet_pressure or first_pressure(case)
    route = piping.route_of(pipe)
    sections = piping.sections_of(pipe, route, notices)
    temperatures = _temperatures(case, sections)
    _check_places(case, route.length)
    if (fitted := case.closures.constants.upstream_volume) is not None and pipe.upstream_volume:
        notices += ignored(pipe, "pipe", "upstream_volume", "the constants have a fitted one")
    line = Line(
        route,
        sections,
        fluid := _fluid(case, sections, temperatures, pressure, notices),
        Feed(0.0, 0.0, pressure),
        temperatures,
        *_selection(case.closures),
        piping.choke_of(pipe, sections[-1].diameter, notices),
        (),
        pipe.upstream_volume if fitted is None else fitted,
        at_most_one(case.tracking, "tracking", "inlet_slug_length", "inlet_frequency") is not None,
        solids=solids_of(case, fluid, notices),
    )
    meter, sources = meter_of(case, line, notices), []
    for k, source in enumerate(case.sources):
        sources.append(meter.source(source, f"sources.{k}", pressure))
        if not temperatures.balance:
            notices += ignored(source, f"sources.{k}", "temperature", "there is no energy balance")
        entries: list[model.Rates] = [source, *source.schedule]
        if not any(own.liquid or own.oil or own.mass for own in entries):
            notices += ignored(
                source, f"sources.{k}", "gas_oil_ratio water_cut", "it has gas alone"
            )
    if isinstance(fluid, Blend) and fluid.injection:
        fed = _has_rate(flow) or not case.wells
        place = (
            0.0 if fed else min([w.position for w in case.wells] + [s.position for s in sources])
        )
        sources.append(Source(place, 0.0, 0.0, own_water=fluid.injection, is_injection=True))
    line = replace(line, feed=meter.feed(line.feed, flow, "flow", None), sources=tuple(sources))
    if case.wells or case.controllers or case.sizing.vessel:
        line = replace(
            line, wells=wells_of(case, line, meter), vessel=outlet_vessel_of(case, notices)
        )
        line = replace(line, controllers=controllers_of(case, line, meter))
    rate_solved = bool(case.wells) or unknown in ("fluid", "gas")
    if not sum(line.feed[:2]) > 0 and not rate_solved:
        raise InputError("flow: both rates are zero. Give a liquid rate, a gas rate or both.")
    _check_heat_capacities(line, unknown)
    if (
        case.closures.interface != "auto"
        and line.constants.wave_friction != Constants.wave_friction
    ):
        message = (
            "closures.constants.wave_friction is not used: a named interface closure keeps its "
            "published form."
        )
        notices.append(Notice("input_ignored", message))
    return line if rate_solved else piping.without_noise(pipe, line, notices)


def schedule_of(case: model.CaseModel, line: Line, notices: list[Notice]) -> list[SchedulePoint]:
    """The boundary conditions at each time of the schedule."""
    return schedule_points_of(case, line, meter_of(case, line, notices))
