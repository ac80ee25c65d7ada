"""From the loads to the surge that governs, and the vessels that hold it."""

import math
from dataclasses import replace
from typing import NamedTuple

from slugsim._errors import Notice
from slugsim._model.vessel import Vessel
from slugsim._sizing.catcher import Catcher, size_catcher
from slugsim._sizing.fittings import Tuning
from slugsim._sizing.loads import OWN, TRACKED, Loads
from slugsim._sizing.options import Options
from slugsim._sizing.rating import Control, Rating, SolvedRating, rate_vessel
from slugsim._sizing.rules import Duty
from slugsim._sizing.separator import Separator, size_separator
from slugsim._sizing.surge import History, Pulse

_FEW = 3  # More vessels in parallel than this raise a warning.
# Fingers are built on gas lines, for surges that would need a large vessel.
_GAS_LINE = 0.05  # The largest liquid fraction of a gas line's flow, by volume at the vessel.
_LARGE_SURGE = 30.0  # The smallest surge for which fingers are plausible, in m³.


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
    catcher_suits: bool
    catcher_share: float | None  # of an existing catcher's capacity, which the surge takes
    oil_surge_volume: float | None = None
    water_surge_volume: float | None = None
    oil_drain_rate: float | None = None
    water_drain_rate: float | None = None


def _share_of(catcher: Catcher, surge: float, notices: list[Notice]) -> float:
    """The share of an existing catcher that the surge takes, with a warning if it overflows."""
    if not (capacity := catcher.surge_capacity) > 0:
        cause = "They are too short for the flow to settle."
        if catcher.transition_holdup <= catcher.operating_holdup:
            cause = "The gas is too fast for the flow to stay stratified in them."
        message = f"The existing fingers hold no surge. {cause}"
        notices.append(Notice("catcher_too_small", message))
        return math.inf
    if surge > capacity:
        message = (
            f"The existing finger catcher holds {capacity / surge:.0%} of the surge. Raise the "
            "drain rate, or add fingers."
        )
        notices.append(Notice("catcher_too_small", message))
    return surge / capacity


def size(loads: Loads, options: Options, inlet: float) -> Design:
    """Size the vessels for the largest surge.

    `inlet` is the pipe's bore. Any warning is added to `loads.notices`.
    """
    surges, fluid = loads.surges(options.drain_rate), loads.stream.phases
    surge = max(surges.values(), default=0.0)
    parts = loads.liquid_surges(options.drains).values()
    oil, water = max([0.0, *(p.oil for p in parts)]), max([0.0, *(p.water for p in parts)])
    duty = Duty(
        loads.liquid_rate, surge, loads.peak_gas_rate, options.drain_rate, fluid.liquid_density,
        fluid.gas_density, fluid.gas_viscosity, loads.stream.pressure,
    )  # fmt: skip
    if options.phases == 3:  # neither drain can take the other's liquid
        both = max([surge, *(p.oil + p.water for p in parts)])
        duty = duty._replace(surge_volume=both, liquids=options.liquids, water_surge=water)
    separator = size_separator(duty, options.rules)
    if (count := separator.shape.count) > _FEW:
        cause = separator.shape.governed_by
        message = f"The duty needs {count} vessels of the widest size, for its {cause}."
        if cause == "drop settling":
            message += (
                " Gravity alone hardly parts these liquids: check the oil's viscosity and "
                "water_drop_size."
            )
        loads.notices.append(Notice("many_vessels", message))
    exists = options.fingers.finger_length > 0  # and is then rated without the margin
    rates = (loads.liquid_rate, loads.peak_gas_rate) if exists else separator.basis[:2]
    catcher = size_catcher(inlet, fluid, *rates, surge, options.fingers)
    liquid, gas = loads.stream.liquid_rate, loads.stream.gas_rate
    suits = options.wants_fingers or (liquid < _GAS_LINE * (liquid + gas)) * (surge >= _LARGE_SURGE)
    if catcher is None and suits:
        message = "No finger catcher of up to 32 fingers of 56 in fits; raise finger_length_limit."
        if options.fingers.finger_diameter or options.fingers.finger_count:
            message = (
                "The given fingers cannot keep the flow stratified and hold the surge. Raise "
                "finger_diameter, finger_count or finger_length_limit."
            )
        loads.notices.append(Notice("no_finger_catcher", message))
    return Design(
        loads.design_length,
        surge,
        loads.cases[TRACKED][0].surge(options.drain_rate) if TRACKED in surges else None,
        max(surges, key=surges.__getitem__) if surge > 0 else "none",
        options.drain_rate,
        loads.peak_gas_rate,
        separator,
        catcher,
        suits > 0,
        _share_of(catcher, surge, loads.notices) if catcher and exists else None,
        *((oil, water, *options.drains) if options.drains else ()),
    )


def history_of(loads: Loads) -> tuple[str, History | None]:
    """Return the name and history of the user's own inflow, or else of the tracked one.

    The history is None if there is none, or if no liquid arrives in it.
    """
    name = OWN if OWN in loads.cases else TRACKED
    history = loads.cases.get(name, [None])[0]
    return name, history if isinstance(history, History) and history.volume[-1] > 0 else None


class Existing(NamedTuple):
    """The check of the user's vessel against the duty. Each share is a fraction of its limit."""

    surge_share: float
    gas_share: float
    retention_share: float
    valve_capacity: float
    history: str
    rating: Rating | None


def _overloads(
    vessel: Vessel, separator: Separator, solved: bool, notices: list[Notice]
) -> tuple[float, float]:
    """Return the shares of the vessel's gas limit and retention volume that the duty uses."""
    duty, rules = (
        separator.duty,
        replace(separator.rules, orientation=vessel.orientation, gas_rule="axial"),
    )
    gas = duty.peak_gas_rate / (vessel.gas_area * rules.constant(duty.pressure) * duty.buoyancy)
    if gas > 1:
        message = f"The peak gas rate is {gas:.0%} of what the existing vessel can separate."
        notices.append(Notice("vessel_gas_overload", message))
    room = vessel.volume_at(vessel.normal_level) - (
        0.0 if duty.liquids else vessel.volume_at(vessel.low_level)
    )
    retention = separator.retention_volume / ((1 + rules.margin) * room)
    if retention > 1:
        message = (
            f"Below its normal level, the existing vessel gives {1 / retention:.0%} of the "
            "retention time."
        )
        notices.append(Notice("vessel_retention_short", message))
    if duty.liquids:
        unchecked = (
            "settling of drops was" if solved else "interface, weir and settling of drops were"
        )
        message = f"The existing vessel's {unchecked} not checked."
        notices.append(Notice("vessel_not_rated", message))
    return gas, retention


def _worst_rating(
    loads: Loads, vessel: Vessel, control: Control, governing: str, drain: float
) -> tuple[str, Rating | None]:
    """Rate the vessel on each inflow that applies, and return the worst with its name.

    It is rated on the history, and also on the governing event if it has trips or a controller.

    The run on finer cells counts only if it trips the vessel where the others do not. A line that
    has died gives no evidence that the vessel would hold.
    """
    histories = dict([history_of(loads)])
    event = loads.worst(governing, drain) if governing in loads.cases else None
    if isinstance(event, Pulse) and event.surge(drain) > 0 and control.is_pi(vessel):
        histories[governing] = event.history(drain)
    tracked = [own for own in loads.cases.get(TRACKED, []) if isinstance(own, History)]
    solved: list[Rating] = [
        SolvedRating(
            vessel, own, run.drain_rate, Tuning(*run.tuning), control.stroke_time or 0, run=run
        )
        for own, run in zip(tracked, loads.vessels, strict=False)
    ]
    rated = [
        (name, rate_vessel(vessel, control, own, drain))
        for name, own in histories.items()
        if own and not (solved and name == TRACKED)
    ]
    if solved:  # it stands unless it holds and another inflow trips the vessel
        tripped = [pair for pair in rated if pair[1].trips and not solved[0].trips]
        rated = [(TRACKED, solved[0]), *tripped]
    if tracked[1:] and not any(rating.trips for _, rating in rated):
        rating = solved[1] if solved else rate_vessel(vessel, control, tracked[1], drain)
        rated += [(f"{TRACKED} on finer cells", rating)] * (rating.trips > 0)
    rated = [pair for pair in rated if pair[1].trips or not loads.stopped]
    return max(rated, key=lambda pair: (pair[1].trips > 0, pair[1].peak_level), default=("", None))


def check_existing(loads: Loads, design: Design, options: Options) -> Existing | None:
    """Check the user's vessel against the duty without the margin, if there is such a vessel.

    Any warnings are added to `loads.notices`.
    """
    if (vessel := options.vessel) is None:
        return None
    duty, notices, cv = design.separator.duty, loads.notices, options.control.valve_cv or math.nan
    capacity = vessel.count * cv * options.valve.flow_per_cv(duty.pressure, duty.liquid_density)
    shares = _overloads(vessel, design.separator, bool(loads.vessels), notices)
    if options.has_water_valve:  # so `valve_cv` is for the oil alone
        capacity = math.nan
    drain = min(duty.drain_rate, capacity)
    if capacity < duty.drain_rate:
        message = (
            f"The drain valve passes only {capacity / duty.drain_rate:.0%} of the drain rate, "
            f"which needs a Cv of {cv * duty.drain_rate / capacity:.3g}."
        )
        floods = " That is less than the inflow, so the level rises without end." * (
            capacity < duty.liquid_rate
        )
        notices.append(Notice("valve_limits_drain", message + floods))
        if floods and not loads.vessels:
            return Existing(math.inf, *shares, capacity, "", None)
    surges = loads.surges(drain)
    name = max(surges, key=surges.__getitem__, default="none")
    held = (
        surges.get(name, 0.0) / vessel.surge_capacity
        if drain >= min(duty.drain_rate, duty.liquid_rate)
        else math.inf
    )
    if 1 < held < math.inf:
        message = (
            f"Between its normal and high levels, the existing vessel holds {1 / held:.0%} of the "
            f"governing surge ({name})."
        )
        notices.append(Notice("vessel_too_small", message))
    source, rating = _worst_rating(loads, vessel, options.control, name, drain)
    if rating is None:
        message = "The vessel was not rated in time: that needs `slugsim run` or sizing.history."
        if loads.stopped:
            message = "The vessel was not rated in time, since the flow stops."
        notices.append(Notice("vessel_not_rated", message))
    elif rating.trips:
        times = f"{rating.trips} time{'s' * (rating.trips > 1)}"
        causes = rating.causes if isinstance(rating, SolvedRating) else ""
        message = f"The existing vessel trips {times} on the {source}{causes}."
        notices.append(Notice("vessel_trips", message))
    return Existing(held, *shares, capacity, source, rating)
