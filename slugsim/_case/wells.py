"""From `[[wells]]` to the wells of a line."""

import math
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.files import Survey
from slugsim._case.keys import at_most_one, ignored
from slugsim._case.piping import stated
from slugsim._case.rates import Meter
from slugsim._errors import InputError, Notice
from slugsim._flow.pipe import sections_at
from slugsim._flow.route import Route
from slugsim._model.choke import AREA_PER_CV, SHUT
from slugsim._model.line import Line
from slugsim._model.well import Tubing, Well

# The ends of a tubing's steps, as shares of its length. They shorten towards the top, where the gas
# expands fastest. Twice as many move the rates of `cases/field.toml` by under 0.1%.
_STEPS = 1 - np.linspace(1, 0, 33) ** 1.5
_MOST_CORNERS = 16  # of a survey that also end a step; a denser one has its mean slope in each


def _upward(given: model.Tubing, key: str) -> Route:
    """The tubing's path from its bottom, whichever way its survey is listed."""
    if at_most_one(given, key, "depth", "profile") is None:
        raise InputError(f'{key}.depth is missing. Add one, such as "2500 m", or a profile.')
    route = given.profile or Route.straight(given.depth or 0.0, math.pi / 2)
    if route.elevation[-1] == route.elevation[0]:
        raise InputError(f"{key}.profile: its two ends are at one height, so it is not a well.")
    if route.elevation[-1] > route.elevation[0]:
        return route
    return Route(route.length - route.distance[::-1], route.elevation[::-1])


def _tubing(given: model.Tubing, key: str, line: Line, well: Well, notices: list[Notice]) -> Tubing:
    route, own = _upward(given, key), stated(given, key)
    there = sections_at(line.sections, np.array(well.position + 1e-9))
    if "diameter" not in own:
        raise InputError(f'{key}.diameter is missing. Add its bore, such as "4.892 in".')
    if isinstance(given.profile, Survey) and given.profile.changes:
        message = f"{key}.profile: only its path is used. The tubing has one bore and one wall."
        notices.append(Notice("input_ignored", message))
    if given.profile and 0 <= given.profile.elevation[0] < given.profile.elevation[-1]:
        message = (
            f"{key}.profile: its first point is taken as the bottom of the well, since the second "
            "column is an elevation. If that column is a depth, give it a minus sign."
        )
        notices.append(Notice("route_direction", message))
    transfer, top = own.get("heat_transfer", math.nan), own.get("ambient_temperature", math.nan)
    if not line.temperatures.balance:
        reason = "the line has no energy balance"
        notices += ignored(given, key, "heat_transfer ambient_temperature", reason)
        inlet, outlet, _ = line.temperatures
        transfer, top = math.nan, inlet + (outlet - inlet) * well.position / line.route.length
    elif not transfer > 0:
        message = (
            "A tubing with no heat_transfer is taken to be insulated, so its well arrives too warm."
        )
        notices += [Notice("tubing_insulated", message)] * math.isnan(transfer)
        transfer, top = 0.0, well.temperature
    elif math.isnan(top := top if top > 0 else float(there.ambient_temperature)):
        raise InputError(f"{key}.ambient_temperature is missing, and its heat_transfer needs it.")
    corners = route.distance if route.distance.size <= _MOST_CORNERS else np.empty(0)
    ends = np.union1d(np.round(_STEPS * route.length, 3)[:-1], np.r_[corners, route.length])
    ends = ends[np.r_[np.diff(ends) > 1e-2, True]]
    lengths, rises = (tuple(np.diff(x).tolist()) for x in (ends, route.elevation_at(ends)))
    size = own["diameter"], own.get("roughness", float(there.roughness))
    return Tubing(*size, lengths, rises, transfer, top if top > 0 else math.nan)


def changed(well: Well, given: model.WellSettings, key: str, meter: Meter, line: Line) -> Well:
    """The well with the settings that are given in place of its own."""
    values: dict[str, Any] = {}
    ratio, cut = meter.gas_and_water(given, key)
    if given.gas_oil_ratio is not None:
        values["gas_oil_ratio"] = ratio
    if given.water_cut is not None:
        values["water_cut"] = cut
    if given.reservoir_pressure is not None:
        values["reservoir_pressure"] = given.reservoir_pressure
    if given.lift_gas is not None:
        pressure = line.feed.outlet_pressure
        values["lift_gas"] = meter.added_gas(given.lift_gas, f"{key}.lift_gas", pressure)
    if given.choke_opening is not None:
        if not well.choke_area:
            raise InputError(
                f"{key}.choke_opening needs the well's choke_cv, its Cv when wide open."
            )
        values["throat_area"] = well.choke_area * given.choke_opening or SHUT
    return well._replace(**values)


def wells_of(case: model.CaseModel, line: Line, meter: Meter) -> tuple[Well, ...]:
    """The wells of a line, with no flow yet."""
    wells = []
    for k, given in enumerate(case.wells):
        key, area = f"wells.{k}", AREA_PER_CV * (given.choke_cv or 0.0)
        if line.temperatures.balance and not (given.temperature or case.flow.inlet_temperature):
            raise InputError(
                f"{key}.temperature is missing, and pipe.heat_transfer needs it. Add the "
                'reservoir\'s, such as "90 degC".'
            )
        well = Well(
            given.name,
            given.position,
            given.productivity_index,
            given.temperature or line.temperatures.inlet,
            None,
            area,
            given.restart_pressure or math.nan,
            area,
            0.0,
            *meter.gas_and_water(model.GasAndWater(), key),
            given.reservoir_pressure,
        )
        if given.tubing:
            tubing = _tubing(given.tubing, f"{key}.tubing", line, well, meter.notices)
            well = well._replace(tubing=tubing)
        wells.append(changed(well, given, key, meter, line))
    return tuple(wells)
