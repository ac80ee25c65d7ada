"""Sizing steps on their own, for histories and duties that come from elsewhere."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.checking import read_section
from slugsim._case.files import read_history
from slugsim._case.keys import about, ignored
from slugsim._case.outlet_vessel import WITH_A_LINE, vessel_of
from slugsim._case.sizing import DRAIN_MARGIN, rules_of, typed_constant
from slugsim._errors import InputError, Notice, announce
from slugsim._jobs.sizing import rating_fields, separator_record
from slugsim._model.valves import Valve
from slugsim._record import Record, build
from slugsim._results import sizing, vessels
from slugsim._sizing import rating, screens, separator
from slugsim._sizing.rules import Duty
from slugsim._sizing.surge import History, check_drain
from slugsim._units import QuantityLike, measure, positive_si, to_si


def _history(history: Any, **choice: Any) -> tuple[History, list[Notice]]:
    from slugsim._io.arrays import frame_table, is_frame
    from slugsim._io.history import RATE_NOTICE, Choice, outlet_columns

    choice = {name: value for name, value in choice.items() if value is not None}
    if isinstance(history, tuple):
        with about("history"):
            time, liquid = (
                measure(history[0], "time").value,
                measure(history[1], "volume", "volume rate"),
            )
            return History.of_kind(time, liquid.value, liquid.kind), [RATE_NOTICE] * (
                liquid.kind != "volume"
            )
    if not is_frame(history):
        given = history if isinstance(history, Mapping) else {"file": os.fspath(history)}
        return read_history({**given, **choice}, Path())
    table, named = frame_table(history), choice.get("column", [])
    time, liquid = outlet_columns(table, Choice([named] if isinstance(named, str) else named))
    return History.of_kind(time, liquid.value, liquid.kind), table.notices


def _drain(drain_rate: QuantityLike | None, history: History) -> Any:
    if drain_rate is None:
        return DRAIN_MARGIN * history.mean_rate
    drain = to_si(drain_rate, "volume rate", "drain_rate")
    check_drain(float(np.min(drain)), history.mean_rate)
    return drain


def surge(
    history: Any,
    drain_rate: QuantityLike | None = None,
    *,
    column: Any = None,
    position: str | None = None,
    branch: str | None = None,
) -> sizing.Surge:
    """The surge volume of an outlet history, for one drain rate or an array of them.

    `history` is a table's file, OLGA's trend or profile, a pandas or xarray object, or a pair of
    quantities: times, and cumulative liquid volume or liquid rate. `column` names the liquid, or
    several to add up; in OLGA's files it is a variable at a `position` or `branch`. The default
    drain is 1.2 times the mean inflow.
    """
    inflow, notices = _history(history, column=column, position=position, branch=branch)
    drain = _drain(drain_rate, inflow)
    announce([*notices, *inflow.backflow_notices(float(np.min(drain)))])
    volume = np.vectorize(inflow.surge)(drain)[()]
    return build(
        sizing.Surge,
        surge_volume=volume,
        drain_rate=drain,
        mean_liquid_rate=inflow.mean_rate,
        duration=inflow.time[-1],
    )


def rate_vessel(
    history: Any, vessel: Mapping[str, Any], drain_rate: QuantityLike | None = None
) -> vessels.VesselRating:
    """Drive a vessel with an outlet history under level control, with a limited drain.

    `vessel` has the keys of `[sizing.vessel]`; a sized separator will do. With trip levels or a
    tuning, the controller is PI. The result has `trips`, `peak_level`, `smallest_drain_rate`,
    `gentlest_band`, and `vessel_level` and `outflow` against `time`.
    """
    inflow, notices = _history(history)
    if isinstance(vessel, Record):
        names = set(model.Vessel.model_fields) - {"valve_cv", *WITH_A_LINE.split()}
        vessel = {name: vessel[name] for name in names if vessel.get(name) is not None}
    with about("vessel"):
        shell, control = vessel_of(given := read_section(model.Vessel, vessel))
        notices += ignored(given, "vessel", WITH_A_LINE, "there is no pipeline")
        if control.valve_cv:
            raise InputError(
                "valve_cv needs the pressures. Give drain_rate, or use slugsim.vessel."
            )
    rated = rating.rate_vessel(shell, control, inflow, float(_drain(drain_rate, inflow)))
    announce([*notices, *inflow.backflow_notices(rated.drain_rate)])
    return build(vessels.VesselRating, shell, rated, **rating_fields(rated))


def size_separator(
    *,
    liquid_rate: QuantityLike,
    gas_rate: QuantityLike,
    liquid_density: QuantityLike,
    gas_density: QuantityLike,
    pressure: QuantityLike,
    retention_time: QuantityLike = "3 min",
    surge_volume: QuantityLike = "0 m^3",
    orientation: str = "horizontal",
    souders_brown_constant: QuantityLike | None = None,
    gas_viscosity: QuantityLike = "0.012 cP",
    drain_rate: QuantityLike | None = None,
    **rules: Any,
) -> vessels.Separator:
    """A two-phase separator. `gas_rate` is the peak volume rate at the vessel's own pressure.

    `rules` are the separator's keys of `[sizing]`. The rates are design rates, so `margin` is 0
    unless it is given. For three phases, use `vessel`.
    """
    liquid = positive_si(liquid_rate, "volume rate", "liquid_rate")
    duty = Duty(
        liquid,
        to_si(surge_volume, "volume", "surge_volume"),
        positive_si(gas_rate, "volume rate", "gas_rate"),
        DRAIN_MARGIN * liquid
        if drain_rate is None
        else positive_si(drain_rate, "volume rate", "drain_rate"),
        positive_si(liquid_density, "density", "liquid_density"),
        positive_si(gas_density, "density", "gas_density"),
        positive_si(gas_viscosity, "viscosity", "gas_viscosity"),
        positive_si(pressure, "pressure", "pressure"),
    )
    if np.ndim(duty.surge_volume) or not 0 <= duty.surge_volume < math.inf:
        raise InputError("surge_volume: give one value of zero or more.")
    if duty.gas_density >= duty.liquid_density:
        raise InputError("gas_density is not below liquid_density. Check both.")
    check_drain(duty.drain_rate, liquid)
    own = {"margin": 0.0, "retention_time": retention_time, "orientation": orientation}
    given = read_section(
        model.SeparatorRules, own | rules | {"souders_brown_constant": souders_brown_constant}
    )
    if given.phases == 3:
        raise InputError(
            "phases: for three, use slugsim.vessel, which takes the oil and the water."
        )
    chosen = rules_of(given)
    announce(typed_constant(chosen, duty.pressure))
    return separator_record(separator.size_separator(duty, chosen), Valve())


def bend_force(
    *,
    density: QuantityLike,
    velocity: QuantityLike,
    diameter: QuantityLike,
    bend_angle: QuantityLike = "90 deg",
) -> sizing.BendForce:
    """The resultant `force` of a slug on a bend, and `design_force` with a load factor of 2."""
    force = screens.BendForce(
        positive_si(density, "density", "density"),
        positive_si(velocity, "velocity", "velocity"),
        positive_si(diameter, "length", "diameter"),
        positive_si(bend_angle, "angle", "bend_angle"),
    )
    return build(sizing.BendForce, force)
