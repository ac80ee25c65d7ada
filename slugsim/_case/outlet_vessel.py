"""From `[sizing.vessel]` to an existing vessel, and to one that is solved with the line."""

import math

from slugsim._case import model
from slugsim._case.keys import about, ignored
from slugsim._errors import InputError, Notice
from slugsim._model.outlet_vessel import OutletVessel
from slugsim._model.valves import CHOKED_RATIO, GasValve
from slugsim._model.vessel import Vessel
from slugsim._sizing.rating import Control
from slugsim._sizing.rules import Rules

_OF_WATER = "interface_level weir_level water_valve_cv water_valve_opening water_drain_rate"
_OF_GAS = "gas_valve_xt gas_downstream_pressure high_trip_pressure gas_valve_opening"
WITH_A_LINE = f"gas_valve_cv {_OF_GAS} liquid_valve_opening {_OF_WATER}"


def vessel_of(given: model.Vessel) -> tuple[Vessel, Control]:
    """An existing vessel. Levels that are not given are at 15%, 40% and 75%, within any trips."""
    height = given.diameter if given.orientation == "horizontal" else given.length
    floor = math.nan if given.low_trip_level is None else given.low_trip_level
    ceiling = given.high_trip_level or math.nan
    low = (
        max(0.15 * height, floor + Rules.level_gap) if given.low_level is None else given.low_level
    )
    high = given.high_level or min(0.75 * height, ceiling - Rules.level_gap)
    inside = low < 0.4 * height < high or not (floor >= 0 or ceiling > 0)
    normal = given.normal_level or (0.4 * height if inside else 0.5 * (low + high))
    if not low < normal < high < height:
        raise InputError(
            f"the low, normal and high levels ({low:.3g}, {normal:.3g} and {high:.3g} m) must rise "
            f"in that order and stay below the vessel's height of {height:.3g} m."
        )
    if floor > low + 1e-9 or ceiling < high - 1e-9 or ceiling >= height:
        raise InputError(
            f"the trip levels must lie outside the low and high levels ({low:.3g} and "
            f"{high:.3g} m), "
            f"and below the vessel's height of {height:.3g} m."
        )
    shape = given.orientation, given.diameter, given.length, low, normal, high, given.count
    control = Control(*(getattr(given, name) for name in Control._fields))
    return Vessel(*shape, floor, ceiling, given.heads), control


def is_solved(case: model.CaseModel) -> bool:
    """Whether the case's vessel has a gas valve, and so is solved with the line."""
    return bool(case.sizing.vessel and case.sizing.vessel.gas_valve_cv is not None)


def _pressure_setpoint(case: model.CaseModel) -> float | None:
    """That of a controller of the case that holds the vessel's pressure from the start."""
    loop = "vessel_pressure", "gas_valve", "pressure", 0.0
    own = (c for c in case.controllers if (c.measure, c.acts_on, c.setpoint.kind, c.start) == loop)
    return next((c.setpoint.value for c in own), None)


def first_pressure(case: model.CaseModel) -> float:
    """The pressure at which to start solving a vessel whose case gives no outlet pressure."""
    given = case.sizing.vessel
    rates = [case.flow.gas, *(s.gas for s in case.sources), *(w.lift_gas for w in case.wells)]
    rates += [change.gas for change in case.schedule]
    actual = any(rate and rate.kind in ("velocity", "volume rate") for rate in rates)
    if case.gas and (case.gas.density or actual):
        raise InputError(
            "flow.outlet_pressure is missing. A density or an actual volume of gas is that at this "
            "pressure, so add it."
        )
    return _pressure_setpoint(case) or (given and given.gas_downstream_pressure) or 1e5


def _interface(given: model.Vessel, shell: Vessel) -> tuple[float, float]:
    """The normal interface and the weir. By default they divide the normal level by 2, 1 and 1."""
    interface = given.interface_level or min(
        0.5 * shell.normal_level, 2 / 3 * (given.weir_level or math.inf)
    )
    weir = given.weir_level or 0.5 * (interface + shell.normal_level)
    if not interface < weir <= shell.normal_level:
        raise InputError(
            f"the interface, the weir and the normal level ({interface:.3g}, {weir:.3g} and "
            f"{shell.normal_level:.3g} m) must rise in that order."
        )
    return interface, weir


def outlet_vessel_of(case: model.CaseModel, notices: list[Notice]) -> OutletVessel | None:
    """The vessel that is solved with the line, if the case has one."""
    given, key, sizing = case.sizing.vessel, "sizing.vessel", case.sizing
    if given is None or (cv := given.gas_valve_cv) is None:
        reason = "without gas_valve_cv, the vessel is not solved with the line"
        notices += ignored(given, key, WITH_A_LINE, reason) if given else []
        return None
    pressure = _pressure_setpoint(case) or case.flow.outlet_pressure or math.nan
    if not (downstream := given.gas_downstream_pressure):
        raise InputError(
            f"{key}.gas_downstream_pressure is missing, and gas_valve_cv needs it. Add the "
            'pressure past the gas valve, such as "15 barg".'
        )
    if downstream >= pressure:
        raise InputError(
            f"{key}.gas_downstream_pressure is not below the vessel's, so no gas would leave."
        )
    if given.water_valve_cv and not sizing.downstream_pressure:
        raise InputError(f"{key}.water_valve_cv needs sizing.downstream_pressure. Add it.")
    with about(key):
        shell = vessel_of(given)[0]
        levels = _interface(given, shell) if sizing.phases == 3 else (math.nan, math.nan)
    if sizing.phases == 2:
        notices += ignored(given, key, _OF_WATER, "sizing.phases is 2")
        given = given.model_copy(update={"water_valve_opening": None})
    if given.gas_valve_opening or _pressure_setpoint(case) not in (None, case.flow.outlet_pressure):
        reason = "the gas valve's opening or its controller sets the vessel's pressure"
        notices += ignored(case.flow, "flow", "outlet_pressure", reason)
    gas, liquid, water = (
        math.nan if (own := getattr(given, name)) is None else own
        for name in model.Valves.model_fields
    )
    if math.isnan(pressure) and any(c.acts_on == "gas_valve" for c in case.controllers):
        raise InputError(
            "flow.outlet_pressure is missing. Add the pressure that the vessel starts at."
        )
    return OutletVessel(
        shell,
        GasValve(shell.count * cv, downstream, given.gas_valve_xt or CHOKED_RATIO),
        given.high_trip_pressure or math.nan,
        *levels,
        sizing.settling_share if shell.flat else 1.0,
        pressure,
        1.0 if math.isnan(gas) and math.isnan(pressure) else gas,
        liquid,
        water,
    )
