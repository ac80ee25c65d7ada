"""From the loads to the surge that governs, and the vessels that hold it."""

import math
from dataclasses import replace
from typing import NamedTuple

from slugsim._errors import Notice
from slugsim._sizing.catcher import Catcher, size_catcher
from slugsim._sizing.loads import OWN, TRACKED, Loads
from slugsim._sizing.options import Options
from slugsim._sizing.rating import Rating, rate_vessel
from slugsim._sizing.rules import Duty
from slugsim._sizing.separator import Separator, size_separator
from slugsim._sizing.surge import History, Pulse


class Design(NamedTuple):
    """The governing surge, and a separator and a finger catcher for it."""

    design_slug_length: float
    surge_volume: float
    tracked_surge_volume: float | None
    governing_case: str
    drain_rate: float
    peak_gas_rate: float
    separator: Separator
    slug_catcher: Catcher | None


def size(loads: Loads, options: Options, inlet: float) -> Design:
    """Size for the largest surge. `inlet` is the pipe's bore. A caveat joins those of `loads`."""
    surges, fluid = loads.surges(options.drain_rate), loads.stream.phases
    surge = max(surges.values(), default=0.0)
    duty = Duty(
        loads.liquid_rate, surge, loads.peak_gas_rate, options.drain_rate, fluid.liquid_density,
        fluid.gas_density, fluid.gas_viscosity, loads.stream.pressure,
        options.liquids if options.phases == 3 else None,
    )  # fmt: skip
    separator = size_separator(duty, options.rules)
    catcher = size_catcher(inlet, fluid, *separator.basis[:2], surge, options.fingers)
    if catcher is None:
        message = "No finger catcher of up to 32 fingers of 56 in fits; raise finger_length_limit."
        loads.notices.append(Notice("no_finger_catcher", message))
    return Design(
        loads.design_length,
        surge,
        surges.get(TRACKED),
        max(surges, key=surges.__getitem__) if surge > 0 else "none",
        options.drain_rate,
        loads.peak_gas_rate,
        separator,
        catcher,
    )


def history_of(loads: Loads) -> tuple[str, History | None]:
    """The user's, or else the tracked one, if any liquid arrives in it."""
    name = OWN if OWN in loads.cases else TRACKED
    history = loads.cases.get(name, [None])[0]
    return name, history if isinstance(history, History) and history.volume[-1] > 0 else None


class Existing(NamedTuple):
    """The user's vessel against the duty. Each share is of its limit."""

    surge_share: float
    gas_share: float
    valve_capacity: float
    history: str
    rating: Rating | None


def check_existing(loads: Loads, design: Design, options: Options) -> Existing | None:
    """Without a history, a vessel with trips or a controller is rated on the governing event."""
    if (vessel := options.vessel) is None:
        return None
    duty, notices = design.separator.duty, loads.notices
    per_cv = options.valve.flow_per_cv(duty.pressure, duty.liquid_density)
    capacity, drain = (
        vessel.count * per_cv * (options.control.valve_cv or math.nan),
        duty.drain_rate,
    )
    if capacity < drain:
        drain = capacity
        message = f"The drain valve passes only {capacity / duty.drain_rate:.0%} of the drain rate."
        notices.append(Notice("valve_limits_drain", message))
    surges = loads.surges(drain)
    name = max(surges, key=surges.__getitem__, default="none")
    held = surges.get(name, 0.0) / vessel.surge_capacity
    if held > 1:
        message = (
            f"Between its normal and high levels, the existing vessel holds {1 / held:.0%} of the "
            f"governing surge ({name})."
        )
        notices.append(Notice("vessel_too_small", message))
    rules = replace(options.rules, orientation=vessel.orientation, gas_rule="axial")
    gas = duty.peak_gas_rate / (vessel.gas_area * rules.constant(duty.pressure) * duty.buoyancy)
    if gas > 1:
        message = f"The peak gas rate is {gas:.0%} of what the existing vessel can separate."
        notices.append(Notice("vessel_gas_overload", message))
    source, history = history_of(loads)
    if history is None and held > 0 and options.control.is_pi(vessel):
        event = loads.worst(name, drain)
        source, history = name, event.history(drain) if isinstance(event, Pulse) else None
    if history is None:
        message = "The vessel was not rated in time: that needs `slugsim run` or sizing.history."
        notices.append(Notice("vessel_not_rated", message))
        return Existing(held, gas, capacity, source, None)
    rating = rate_vessel(vessel, options.control, history, drain)
    if rating.trips:
        message = (
            f"The existing vessel trips {rating.trips} time{'s' * (rating.trips > 1)} on the "
            f"{source}."
        )
        notices.append(Notice("vessel_trips", message))
    return Existing(held, gas, capacity, source, rating)
