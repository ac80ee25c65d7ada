"""Searches for the least of each cure that calms a line or stops its vessel's trips."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from slugsim._case.setup import Setup
from slugsim._dimensions import STANDARD_GAS_RATE
from slugsim._errors import InputError, SolveError
from slugsim._model.choke import AREA_PER_CV
from slugsim._sizing.risers import severe_slugging
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import solve_line
from slugsim._study.design import Settings
from slugsim._study.rows import Row
from slugsim._study.searches import NO_GRID_CHECK, Search, quick_settings

# A cure is tried in whole steps. The step that first works is halved three times, and margins
# are then added in turn until two seeds agree.
_STEPS, _HALVINGS, _MARGINS = 6, 3, (0.1, 0.4, 1.0)
# Each step multiplies the opening, the lift gas, the separator's pressure or the drain by these.
_CHOKE_STEP, _LIFT_STEP, _PRESSURE_STEP, _DRAIN_STEP = 0.6, 2.0, 1.3, 1.35
_FIRST_LOSS = 0.2  # of the cycle's swing, which the first choke loses
_FIRST_LIFT = 0.5  # of the line's own gas
_NEW_CHOKE = 0.5  # of the pipe's area, which a choke that the case lacks has when wide open
# The controller aims for a multiple of the calm fixed opening, which is bisected between 1 and
# `_WIDEST`. As a margin it then takes a share of that increase, and less until two seeds agree.
_WIDEST, _SHARES = 2.0, (0.8, 0.55, 0.3)
_STRENGTHS = (4.0, 9.0)  # its gains, as multiples of the opening over the choke's loss of pressure
_HEADROOM = 1.2  # times the opening that it aims for, past which the controller does not open
_WALK = (0.1, 0.4)  # of the run, between which the setpoint falls
_STROKE, _STROKES_IN_PERIOD = 120.0, 20  # s; a short cycle gets a quicker valve
_PERIODS_IN_RUN = 8


class Change(NamedTuple):
    """What a cure sets in the case, and the same in words."""

    values: Settings
    words: str


class Tried(NamedTuple):
    """A cure with the run of its case. One that was not confirmed has only its reason."""

    name: str
    change: Change
    row: Row | None = None


Lever = Callable[[float], Change]  # from a number of steps, which need not be whole
Goal = Callable[[Row], bool]


def has_stopped(row: Row) -> bool:
    """Whether the flow stopped in the run, or no well could flow from the start."""
    return "flow_stopped" in row["warnings"].split() or "cannot flow" in row["reason"]


def _flows(row: Row) -> bool:
    return row["status"] == "ok" and not has_stopped(row)


def _calm(row: Row) -> bool:
    return _flows(row) and row["stable"] > 0


def _no_trips(row: Row) -> bool:
    return _flows(row) and not row["trips"] > 0


def is_sound(row: Row) -> bool:
    """Whether the line is calm and no vessel trips."""
    return _calm(row) and _no_trips(row)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _bara(pressure: float) -> str:
    return f"{pressure / 1e5:.4g} bara"


class Cures:
    """The searches for a case in which nothing changes in time. They share its own run."""

    def __init__(self, case: Setup) -> None:
        self.case, self.model = case, case.model
        self.profile = solve_line(case.with_boundaries().line)

    def uncured(self) -> Search[Row]:
        """The run of the case as it stands."""
        return (yield [quick_settings(self.case)])[0]

    def searches(self) -> list[Search[Tried | None]]:
        """A search for each cure. Its answer is None if the case has no need of that cure."""
        return [
            self._controller(),
            self._choke(),
            self._gas_lift(),
            self._pressure(),
            self._drain(),
        ]

    def _runs(self, *changes: Change) -> Search[list[Row]]:
        return (yield [change.values | quick_settings(self.case) for change in changes])

    def _confirmed(self, change: Change, goal: Goal) -> Search[Row | None]:
        """The run that the cure's case gives, if that and another seed both meet the goal."""
        seed = self.model.tracking.seed
        other = {"tracking.seed": seed + 1} | NO_GRID_CHECK
        found = yield [change.values | {"tracking.seed": seed}, change.values | other]
        return found[0] if all(map(goal, found)) else None

    def _least(self, name: str, lever: Lever, *goals: Goal) -> Search[Tried]:
        """The least of a cure that meets the first goal, or else the first that can be met."""
        ladder: list[Row] = []
        while len(ladder) < _STEPS and all(_flows(r) and not goals[0](r) for r in ladder[-1:]):
            ladder += yield from self._runs(lever(len(ladder) + 1))
        if not (goal := next((goal for goal in goals if any(map(goal, ladder))), None)):
            last = ladder[-1]
            end = "The flow stops there." if has_stopped(last) else last["reason"]
            reason = f"None worked, up to {lever(len(ladder)).words}. {end}"
            return Tried(name, Change({}, reason.strip()))
        high = 1.0 + [goal(row) for row in ladder].index(True)
        low = high - 1
        for _ in range(_HALVINGS):
            (row,) = yield from self._runs(lever(middle := 0.5 * (low + high)))
            low, high = (low, middle) if goal(row) else (middle, high)
        for margin in _MARGINS:
            if own := (yield from self._confirmed(change := lever(high + margin), goal)):
                return Tried(name, change, own)
        return Tried(name, Change({}, f"It worked once with {lever(high).words}, but not again."))

    def _calming(self, name: str, lever: Lever, uncured: Row) -> Search[Tried | None]:
        if not _flows(uncured) and name != "gas_lift" or _calm(uncured):
            return None
        return (yield from self._least(name, lever, is_sound, _calm))

    @cached_property
    def _valve(self) -> tuple[float, Settings]:
        """The choke's Cv, and what gives the case such a choke if it has none."""
        if self.model.pipe.choke_cv:
            return self.model.pipe.choke_cv, {}
        cv = _rounded(_NEW_CHOKE * self.profile.line.sections[-1].area / AREA_PER_CV)
        return cv, {"pipe.choke_coefficient": None, "pipe.choke_cv": cv}

    def _choked(self, opening: float) -> Change:
        (cv, fitted), opening = self._valve, _rounded(min(opening, 1.0))
        choke = f"a new choke of Cv {cv:g}," if fitted else "the choke"
        words = f"{choke} {100 * opening:.3g}% open"
        return Change(fitted | {"pipe.choke_opening": opening}, words)

    def _choke(self) -> Search[Tried | None]:
        uncured = yield from self.uncured()
        p, march = self.profile.units.point, self.profile.march
        density = p.gas_density[-1] + p.liquid_fraction[-1] * p.density_difference[-1]
        flow = p.mixture_velocity[-1] * self.profile.line.sections[-1].area
        loss = _FIRST_LOSS * np.fmax(uncured["swing"], 0.1 * abs(march.pressure_drop))
        throat = flow * math.sqrt(density / (2 * (loss + march.choke_pressure_drop)))
        own = self.model.pipe.choke_opening
        first = min(throat / (AREA_PER_CV * self._valve[0]), _CHOKE_STEP * (own or 1.0))

        def lever(steps: float) -> Change:
            return self._choked(first * _CHOKE_STEP ** (steps - 1))

        return (yield from self._calming("choke", lever, uncured))

    def _steady(self, opening: float) -> SteadySolution:
        case = self.case.with_values(self._choked(opening).values)
        return solve_line(case.with_boundaries().line).march

    def _controlled(self, choke: Tried, period: float, wider: float, strength: float) -> Change:
        """A controller that takes over the calm choke, and lowers the pressure that it holds."""
        assert choke.row
        opening: Any = choke.change.values["pipe.choke_opening"]
        calm, aim = self._steady(opening), self._steady(wider * opening)
        start = choke.row["final_inlet_pressure"]
        end = _bara(start + aim.inlet_pressure - calm.inlet_pressure)
        gain = _rounded(1e5 * strength * opening / calm.choke_pressure_drop)
        duration = max(self.model.tracking.duration or 0.0, _PERIODS_IN_RUN * period)
        stroke = _rounded(min(_STROKE, period / _STROKES_IN_PERIOD))
        first, last = (f"{_rounded(share * duration):g} s" for share in _WALK)
        controller = {
            "measure": "inlet_pressure",
            "acts_on": "choke",
            "setpoint": _bara(start),
            "gain": f"{gain:g} 1/bar",
            "integral_time": f"{_rounded(period):g} s",
            "stroke_time": f"{stroke:g} s",
            "highest_opening": _rounded(min(_HEADROOM * wider * opening, 1.0)),
            "schedule": [{"time": first}, {"time": last, "setpoint": end}],
        }
        values = {
            "controllers": [*self.case.tables.get("controllers", []), controller],
            "tracking.duration": f"{math.ceil(duration)} s",
        }
        words = (
            f"PI control of the inlet at {end}, with a gain of {gain:g} per bar, an integral time "
            f"of {_rounded(period):g} s and a stroke of {stroke:g} s, from {choke.change.words}"
        )
        return Change(choke.change.values | values, words)

    def _controller(self) -> Search[Tried | None]:
        uncured, choke = (yield from self.uncured()), (yield from self._choke())
        if choke is None or self.model.flow.inlet_pressure and self.model.flow.outlet_pressure:
            return None  # an inlet pressure that is held cannot be controlled
        if not choke.row:
            return Tried("controller", Change({}, "It needs a calm fixed choke to start from."))
        goal, march = is_sound if is_sound(choke.row) else _calm, self.profile.march
        # An irregular cycle has no period, so the time that liquid spends in the line stands in.
        residence = march.liquid_inventory / max(march.delivered.liquid_rate, 1e-9)
        period = uncured["period"] if uncured["period"] > 0 else residence
        try:
            return (yield from self._tuned(partial(self._controlled, choke, period), goal))
        except (InputError, SolveError) as error:
            return Tried("controller", Change({}, f"Its steady line has no solution. {error}"))

    def _tuned(self, controlled: Callable[[float, float], Change], goal: Goal) -> Search[Tried]:
        """`controlled` takes a multiple of the calm opening, and one of `_STRENGTHS`."""
        low, high, best = 1.0, _WIDEST, 0.0
        for _ in range(_HALVINGS):
            wider = 0.5 * (low + high)
            rows = yield from self._runs(*(controlled(wider, own) for own in _STRENGTHS))
            swings = zip(rows, _STRENGTHS, strict=True)
            if held := [(row["pressure_swing"], own) for row, own in swings if goal(row)]:
                low, best = wider, min(held)[1]
            else:
                high = wider
        for share in _SHARES if best else ():
            change = controlled(1 + share * (low - 1), best)
            if row := (yield from self._confirmed(change, goal)):
                return Tried("controller", change, row)
        return Tried("controller", Change({}, "No tuning that was tried kept the line calm."))

    def _gas_lift(self) -> Search[Tried | None]:
        line, riser = self.profile.line, severe_slugging(self.profile)
        lowest = line.route.distance[np.argmin(line.route.elevation[:-1])]
        place = f"{riser.foot if riser else lowest:.6g} m"
        stream = self.profile.march.delivered
        moles = stream.gas_rate * stream.phases.gas_density / line.fluid.standard.gas_molar_mass
        first = _FIRST_LIFT * moles / STANDARD_GAS_RATE.scale("si").size

        def lever(steps: float) -> Change:
            rate = _rounded(first * _LIFT_STEP ** (steps - 1))
            source = {"position": place, "gas": f"{rate:.7g} Sm3/d"}
            where = "the riser base" if riser else "the lowest point"
            words = f"{rate:.7g} Sm³/d of gas at {where}, at {place}"
            return Change({"sources": [*self.case.tables.get("sources", []), source]}, words)

        return (yield from self._calming("gas_lift", lever, (yield from self.uncured())))

    def _pressure(self) -> Search[Tried | None]:
        uncured, vessel = (yield from self.uncured()), self.model.sizing.vessel
        own, trip = self.model.flow.outlet_pressure, vessel and vessel.high_trip_pressure
        by_hand = vessel and vessel.gas_valve_opening is not None
        if not own or by_hand or any(c.acts_on == "gas_valve" for c in self.model.controllers):
            reason = "It was not tried, since flow.outlet_pressure does not set that pressure."
            return None if _calm(uncured) else Tried("separator_pressure", Change({}, reason))

        def lever(steps: float) -> Change:
            ratio = _PRESSURE_STEP**steps
            values: Settings = {"flow.outlet_pressure": _bara(own * ratio)}
            words = f"the separator at {_bara(own * ratio)}"
            if trip:
                values["sizing.vessel.high_trip_pressure"] = _bara(trip * ratio)
                words += f" and its trip at {_bara(trip * ratio)}, if it is built for that"
            return Change(values, words)

        return (yield from self._calming("separator_pressure", lever, uncured))

    def _drain(self) -> Search[Tried | None]:
        uncured, vessel = (yield from self.uncured()), self.model.sizing.vessel
        if not (vessel and uncured["trips"] > 0):
            return None
        own = self.case.with_boundaries().sizing_for(self.profile.march)[0].drain_rate

        def lever(steps: float) -> Change:
            ratio = _DRAIN_STEP**steps
            rate = _rounded(3600 * own * ratio)
            values: Settings = {"sizing.drain_rate": f"{rate:g} m^3/h"}
            for name in ("valve_cv", "water_valve_cv"):
                if cv := getattr(vessel, name):
                    values[f"sizing.vessel.{name}"] = _rounded(cv * ratio)
            if water := vessel.water_drain_rate:
                values["sizing.vessel.water_drain_rate"] = f"{3600 * water * ratio:.4g} m^3/h"
            return Change(values, f"a drain of {rate:g} m³/h")

        return (yield from self._least("drain", lever, _no_trips))
