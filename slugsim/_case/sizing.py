"""From `[sizing]` to the options of the sizing."""

import math
from dataclasses import fields, replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.keys import about, ignored
from slugsim._case.outlet_vessel import vessel_of
from slugsim._case.rates import Meter
from slugsim._case.resolve import meter_of
from slugsim._errors import InputError, Notice
from slugsim._flow.water_layer import Liquids
from slugsim._fluids.blend import Rates, apart
from slugsim._fluids.oil import WATER_DENSITY
from slugsim._fluids.water import Watered
from slugsim._model.line import Delivery, Line, Stream
from slugsim._model.outlet_vessel import Drain, Drains
from slugsim._model.schedule import SchedulePoint
from slugsim._model.valves import Valve
from slugsim._sizing.catcher import Fingers
from slugsim._sizing.liquids import Parts
from slugsim._sizing.options import SCHEDULED, START, Options, Other, turned_down
from slugsim._sizing.rating import Control
from slugsim._sizing.rules import WATER_RETENTION, Rules, oil_retention
from slugsim._sizing.surge import check_drain
from slugsim._units import Measure

DRAIN_MARGIN = 1.2
# The number of turndown rates that are tried, and the most scheduled ones.
_TURNDOWNS, _MOST_SCHEDULED = 5, 40
_RULE_VALUES = attrgetter(*(field.name for field in fields(Rules)))
_PLAIN = (
    "phases surge_volume design_slug slug_spread pigging pigging_interval turndown "
    "bend_angle erosion_constant"
)


def _fingers(given: model.Sizing) -> Fingers:
    if given.finger_length and not (given.finger_diameter and given.finger_count):
        raise InputError(
            "sizing.finger_length rates an existing catcher, so it needs finger_diameter and "
            "finger_count too. To limit the length of new fingers, give finger_length_limit."
        )
    limit, limited = given.finger_length_limit, "finger_length_limit" in given.model_fields_set
    return Fingers(
        given.finger_slope,
        limit,
        given.finger_imbalance,
        limit if limited else Fingers().longest,
        given.finger_diameter or 0.0,
        given.finger_count or 0,
        given.finger_length or 0.0,
    )


@lru_cache(maxsize=64)
def _rules(values: tuple[Any, ...], oil: float, water: float | None) -> Rules:
    """The rules with these retention times, which the runs of a study mostly share."""
    return replace(Rules(*values), retention_time=oil, water_retention_time=water)


def rules_of(given: model.SeparatorRules, api_gravity: float = math.nan) -> Rules:
    """The separator rules with their defaults.

    With three phases, the default retention time depends on the oil's gravity.
    """
    if given.slenderness and given.slenderness[0] > given.slenderness[1]:
        raise InputError("slenderness: give the least length over diameter, and then the most.")
    oil, water = given.retention_time, given.water_retention_time
    if not oil and given.phases == 3:
        oil, water = oil_retention(api_gravity), water or WATER_RETENTION
    return _rules(_RULE_VALUES(given), oil or Rules.retention_time, water)


def _api_gravity(case: model.CaseModel, line: Line, liquids: Liquids) -> float:
    """The oil's API gravity.

    It is as given, or that of the stock-tank oil, or else that of the oil in the vessel.
    """
    given = case.fluid or case.liquid
    if given and given.api_gravity is not None:
        return given.api_gravity
    density, fluid = liquids.oil_density, line.delivered_fluid
    if isinstance(fluid, Watered) and (tank := fluid.dry.standard).oil > 0:
        density = (1 - tank.gas * tank.gas_molar_mass) / tank.oil
    return 141.5 * WATER_DENSITY / density - 131.5


def typed_constant(rules: Rules, pressure: float) -> list[Notice]:
    """A notice if the Souders-Brown constant K was typed.

    A typed K is used as it stands, which is not what typing the default would suggest.
    """
    if not (typed := rules.souders_brown_constant):
        return []
    usual = replace(rules, souders_brown_constant=None).constant(pressure)
    message = (
        f"sizing.souders_brown_constant is used as typed, {typed:.3g} m/s. It is not derated for "
        "pressure, nor changed for the orientation or the mist pad. Left out, it would be "
        f"{usual:.3g} m/s here."
    )
    return [Notice("k_not_derated", message)]


def _unused(given: model.Sizing) -> list[Notice]:
    """Notices for keys that were given, and that the others leave with nothing to do."""
    found, pad, named = [], given.mist_pad, given.model_fields_set
    for idle, keys, reason in (
        (given.phases == 2, (
"water_retention_time water_drop_size oil_drop_size "
"settling_share"
), "phases is 2"),
        (given.gas_rule != "axial", "drop_size", "that gas_rule has its own velocity"),
        (given.orientation == "vertical" and pad, "drop_size", "the mist pad takes the drops"),
        (given.diameter, "largest_diameter", "the diameter is given"),
        (not given.downstream_pressure, (
"pressure_recovery vapour_pressure "
"critical_pressure"
), "there is no downstream_pressure"),
    ):  # fmt: skip
        if idle and (keys := " ".join(key for key in keys.split() if key in named)):
            found += ignored(given, "sizing", keys, reason)
    return found


def checked(liquids: Liquids | None) -> Liquids:
    """The two liquids of a three-phase vessel, if gravity can separate them."""
    if not liquids or not 0 < liquids.water_cut < 1:
        raise InputError("phases: three need both oil and water. Give a water_cut between 0 and 1.")
    if not liquids.oil_density < liquids.water_density:
        raise InputError(
            f"phases: the oil, at {liquids.oil_density:.4g} kg/m^3, is no lighter than the water, "
            "so gravity cannot part them."
        )
    return liquids


def _highest_rates(deliveries: list[Delivery]) -> Parts:
    """The highest rates of oil and of water into the vessel, among these deliveries."""
    pairs = [(stream.liquid_rate, both.water_cut if both else 0.0) for stream, both in deliveries]
    return Parts(
        max(0.0, *(rate * (1 - cut) for rate, cut in pairs)),
        max(0.0, *(rate * cut for rate, cut in pairs)),
    )


def _drain(rate: Measure, meter: Meter, line: Line, vessel: Stream) -> float:
    """A rate of liquid of any kind, as an actual volume in the vessel."""
    fluid = line.delivered_fluid
    unit = Stream.of(fluid, Rates(1.0, 0.0), vessel.pressure, vessel.temperature)
    return replace(meter, fluid=fluid).drain(rate, unit)


def _both_drains(given: model.Sizing, rates: Parts, drain: float, spare: float) -> Parts:
    """The drains of oil and of water. By default each is `spare` times its highest rate."""
    if not (water := given.water_drain_rate):
        return Parts(spare * rates.oil, spare * rates.water)
    check_drain(water, rates.water, "sizing.water_drain_rate")
    if given.drain_rate is None:
        return Parts(spare * rates.oil, water)
    check_drain(drain - water, rates.oil, "sizing.drain_rate less water_drain_rate")
    return Parts(drain - water, water)


def _scheduled(schedule: list[SchedulePoint]) -> list[Other]:
    """The lines at each change of the schedule that has a steady state.

    If there are many, only the slowest and the fastest are kept.
    """
    pairs = zip(schedule, schedule[1:], strict=False)
    schedule_points = [
        b
        for a, b in pairs
        if b.line.flows
        and (a.line.outflow, a.line.feed, a.line.choke)
        != (b.line.outflow, b.line.feed, b.line.choke)
    ]
    if len(schedule_points) > _MOST_SCHEDULED:
        ranks = np.argsort([moment.line.outflow for moment in schedule_points], axis=0)
        half = _MOST_SCHEDULED // 4
        schedule_points = [schedule_points[k] for k in np.union1d(ranks[:half], ranks[-half:])]
    return [
        Other(SCHEDULED, f"the rates of hour {m.time / 3600:.3g}", m.line) for m in schedule_points
    ]


def sizing_of(
    case: model.CaseModel,
    line: Line,
    schedule: list[SchedulePoint],
    delivery: Delivery,
    notices: list[Notice],
) -> Options:
    """The sizing options for a vessel that gets this delivery at the rates of `[flow]`.

    The drain is checked against the highest lasting inflow.
    """
    given, meter = case.sizing, meter_of(case, line, notices)
    lines = [moment.line for moment in schedule]
    stream, liquids = delivery
    deliveries = [delivery if own is line else own.delivery(stream.temperature) for own in lines]
    scheduled = max(own.stream.liquid_rate for own in deliveries)
    if (history := given.history) and history.stock_tank:
        swell = _drain(Measure(1.0, "stock-tank rate"), meter, line, stream)
        history = history.scaled(swell)
    mean = max(scheduled, history.mean_rate if history else 0.0)
    drain = DRAIN_MARGIN * mean
    if given.drain_rate is not None:
        with about("sizing.drain_rate"):
            drain = _drain(given.drain_rate, meter, line, stream)
        check_drain(drain, mean, "sizing.drain_rate")
    drains, rates = None, _highest_rates(deliveries) if apart(line.fluid) else Parts(0, 0)
    if rates.water > 0:
        drains = _both_drains(given, rates, drain, drain / scheduled)
        drain = drains.oil + drains.water if given.water_drain_rate else drain
    else:
        notices += ignored(given, "sizing", "water_drain_rate", "no water reaches the vessel")
    with about("sizing.vessel"):
        vessel, control = vessel_of(given.vessel) if given.vessel else (None, Control())
    if control.valve_cv and not given.downstream_pressure:
        raise InputError("sizing.vessel.valve_cv needs sizing.downstream_pressure. Add it.")
    if (given.downstream_pressure or 0) >= line.feed.outlet_pressure:
        raise InputError(
            "sizing.downstream_pressure is not below the vessel's, so nothing would drain."
        )
    others = _scheduled(schedule)
    if given.ramp_from is not None:
        start = line.fed(meter.feed(line.feed, given.ramp_from, "sizing.ramp_from", None))
        others.append(Other(START, "sizing.ramp_from", start))
    if given.turndown and given.turndown < 1:
        others += [
            turned_down(line, given.turndown ** (k / _TURNDOWNS)) for k in range(1, _TURNDOWNS + 1)
        ]
    with about("sizing"):
        gravity = _api_gravity(case, line, checked(liquids)) if given.phases == 3 else math.nan
        rules = rules_of(given, gravity)
    notices += [*_unused(given), *typed_constant(rules, line.feed.outlet_pressure)]
    if history:
        notices += history.backflow_notices(drain)
    if not (given.pigging or case.pigs):
        notices += ignored(given, "sizing", "pigging_interval", "pigging is false")
    return Options(
        drain, scheduled, tuple(others), not all(own.flows for own in lines), bool(case.pigs),
        case.pipe.choke_opening or 1.0, liquids, rules,
        _fingers(given),
        Valve(*(getattr(given, name) for name in Valve._fields)),
        vessel, control, history=history, drains=drains,
        has_water_valve=bool(line.vessel and line.vessel.three_phase),
        wants_fingers=any(key.startswith("finger_") for key in given.model_fields_set),
        **{name: getattr(given, name) for name in _PLAIN.split()},
    )  # fmt: skip


def drains_of(
    case: model.CaseModel, schedule: list[SchedulePoint], options: Options, temperature: float
) -> Drains | None:
    """The liquid outlets of a vessel that is solved with the line."""
    line, given = schedule[0].line, case.sizing.vessel
    if not (line.vessel and given):
        return None
    shell, control, drain = line.vessel.shell, options.control, options.drain_rate
    stream = line.leaving(line.feed.outlet_pressure, temperature)
    oil_cv, water_cv = (
        shell.count * (cv or math.nan) for cv in (given.valve_cv, given.water_valve_cv)
    )

    def most(rate: float, cv: float, density: float) -> float:
        return float(np.fmin(rate, cv * options.valve.flow_per_cv(stream.pressure, density)))

    rate, density, water = stream.liquid_rate, stream.phases.liquid_density, None
    if line.vessel.three_phase and (both := options.liquids) and options.drains:
        limit = given.water_drain_rate or options.drains.water
        interface = line.vessel.interface_level
        band = min(interface, line.vessel.weir_level - interface)
        surface = line.vessel.settling_share * shell.surface_at(interface)
        reset = 4 * surface * band / most(limit, water_cv, both.water_density)
        water = Drain(limit, water_cv, both.water_density, rate * both.water_cut, band, reset)
        drain, rate = options.drains.oil, rate * (1 - both.water_cut)
        density = both.oil_density
    tuning = control.tuning(shell, most(drain, oil_cv, density))
    liquid = Drain(drain, oil_cv, density, rate, *tuning)
    return Drains(liquid, water, options.valve, control.stroke_time or 0.0)
