"""What arrives at the vessel: every surge case over the range of rates, or why it was left out."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._flow.point import Point
from slugsim._model.line import Line, Stream
from slugsim._model.outlet_vessel import VesselRun
from slugsim._sizing import liquids
from slugsim._sizing.arrivals import Arrivals
from slugsim._sizing.liquids import Event, Parts
from slugsim._sizing.options import SCHEDULED, START, TURNED_DOWN, Options
from slugsim._sizing.slugs import length_made, lognormal_length
from slugsim._sizing.surge import Pulse, Volume
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.profile import Flows

DESIGN_SLUG, PIGGING, RAMP = "design slug", "pigging", "ramp-up"
TRACKED, OWN, GIVEN = "tracked history", "given history", "given volume"
OWN_RATES = "the rates of [flow]"


class State(NamedTuple):
    """A steady line, with the flow at its end and the slug that the closures give there."""

    march: SteadySolution
    mixture_velocity: float
    liquid_velocity: float  # the superficial liquid velocity
    gas_density: float
    translational_velocity: float
    slug_holdup: float

    @property
    def area(self) -> float:
        """The flow area of the pipe at the outlet."""
        return self.march.line.sections[-1].area

    @property
    def kept(self) -> float:
        """The share of the liquid volume that is left downstream of the choke.

        Liquid that flashes across the choke shrinks, and so does each surge.
        """
        piped, left = self.area * self.liquid_velocity, self.march.delivered.liquid_rate
        return min(left / piped, 1.0) if piped and left else 1.0

    @property
    def swell(self) -> float:
        """The factor by which the gas expands across the choke."""
        return float(self.gas_density / self.march.delivered.phases.gas_density)

    @property
    def peak_gas_rate(self) -> float:
        """The peak gas volume rate into the vessel.

        Behind a slug the gas has the whole mixture velocity to itself.
        """
        extra = self.area * self.liquid_velocity * self.swell if self.march.longest_slug else 0.0
        return self.march.delivered.gas_rate + extra


def states_of(marches: Sequence[SteadySolution], ends: Point) -> list[State]:
    """Return the state of each line from the flow at its end.

    A long slug keeps its own holdup through a riser that is shorter than it. So the closures are
    read at the slope on which the slug with the most liquid formed.
    """
    slopes = [march.slug_slope if march.longest_slug else 0.0 for march in marches]
    p = replace(ends, inclination=np.array(slopes))
    slug = marches[0].line.selection.slug(p)
    columns = (
        p.mixture_velocity,
        p.superficial_liquid_velocity,
        p.gas_density,
        slug.nose,
        slug.holdup,
    )
    return [
        State(m, *row) for m, row in zip(marches, np.column_stack(columns).tolist(), strict=True)
    ]


def solve_states(lines: Sequence[Line]) -> list[State | SolveError]:
    """Solve the steady states of lines that share their closures."""
    found = march_lines(lines)
    solved = [march for march in found if isinstance(march, SteadySolution)]
    states = iter(states_of(solved, Flows.at(solved, [-1]).units.point) if solved else ())
    return [next(states) if isinstance(march, SteadySolution) else march for march in found]


@dataclass
class Loads:
    """The rates and surge cases that a vessel must take.

    `stream` is the fluid at the vessel when its gas load is highest.
    """

    stream: Stream
    liquid_rate: float  # the highest sustained liquid rate
    peak_gas_rate: float
    cases: dict[str, list[Event]] = field(default_factory=dict)
    not_evaluated: dict[str, str] = field(default_factory=dict)
    design_length: float = math.nan
    stopped: bool = False  # the tracked flow died, so the steady rates are not held
    vessels: tuple[VesselRun, ...] = ()  # the existing one, if runs solved it with the line
    notices: list[Notice] = field(default_factory=list)
    cut: float = 0.0  # of the steady liquid. With water, `parts` has each event's two liquids
    parts: dict[str, list[Parts]] = field(default_factory=dict)

    def add(self, name: str, event: Event, divided: Callable[[], Parts] | None = None) -> None:
        """Add an event to a surge case. The worst of a case's events counts.

        `divided` gives its oil and its water, if they are not in the steady proportion.
        """
        self.cases.setdefault(name, []).append(event)
        if self.cut:
            parts = divided() if divided else liquids.by_cut(event, self.cut)
            self.parts.setdefault(name, []).append(parts)

    def liquid_surges(self, drains: Parts | None) -> dict[str, Parts]:
        """Return the surges of oil and of water in each case, or nothing without water."""
        return {name: liquids.surges_of(own, drains) for name, own in self.parts.items() if drains}

    def worst(self, name: str, drain_rate: float) -> Event:
        """Return the event of a surge case that gives the largest surge at this drain rate."""
        events = self.cases[name]
        return max(events, key=lambda event: event.surge(drain_rate)) if events[1:] else events[0]

    def surges(self, drain_rate: float) -> dict[str, float]:
        """Return the surge volume of each case at this drain rate."""
        return {name: max(e.surge(drain_rate) for e in own) for name, own in self.cases.items()}

    def take_gas(self, stream: Stream, rate: float) -> None:
        """Keep this gas rate and its fluid if their load is the larger, by Souders and Brown."""
        own, new = self.stream.phases.gas_density, stream.phases.gas_density
        if rate**2 * new > self.peak_gas_rate**2 * own:
            self.stream, self.peak_gas_rate = stream, rate

    def all_notices(self) -> list[Notice]:
        """Return the warnings, with one for the surge cases that were not evaluated.

        A ramp-up that lacks its starting rates is listed as not evaluated, but raises no warning.
        """
        left = [name for name in self.not_evaluated if name != RAMP]
        message = f"The surge leaves out: {', '.join(left)}."
        return [*self.notices, *[Notice("surge_not_evaluated", message)] * bool(left)]

    def take_screens(self, notices: list[Notice], not_evaluated: dict[str, str]) -> None:
        """Add the warnings of the line's screens, and the surges that they say are left out."""
        self.notices += notices
        self.not_evaluated |= not_evaluated

    def take_given(self, options: Options) -> None:
        """Add the user's own surge cases: a history, a volume or both."""
        if options.history is not None:
            self.add(OWN, options.history)
            self.liquid_rate = max(self.liquid_rate, options.history.mean_rate)
        if options.surge_volume is not None:
            self.add(GIVEN, Volume(options.surge_volume))


def _slug(state: State, length: float, basis: str) -> Pulse:
    """Return the inflow that a slug of this length brings.

    Its liquid is taken to move with the mixture, which is on the safe side.
    """
    march, speed, holdup = state.march, state.translational_velocity, state.slug_holdup
    if not (speed > 0 and 0 < holdup <= 1):  # No closure is valid at the outlet.
        speed, holdup = state.mixture_velocity, 1.0
    # A slug keeps its volume on the way to an outlet of another bore.
    there = march.largest_slug * length / (march.longest_slug * state.area)
    facts = {
        "area": state.area, "mixture_velocity": state.mixture_velocity, "shrinkage": state.kept,
        "slug_holdup": holdup, "slug_length": there, "translational_velocity": speed,
    }  # fmt: skip
    rate = state.kept * state.area * holdup * state.mixture_velocity
    return Pulse(rate, there / speed, march.delivered.liquid_rate, basis, facts)


def pig(state: State, interval: float | None, basis: str) -> Pulse:
    """Return the inflow that a pig brings.

    The liquid that slip holds back arrives at the mixture velocity, on top of the steady flow.

    In a line that has not refilled, the slug is what was fed since the last pig.
    """
    march, flow = state.march, state.area * state.mixture_velocity
    liquid = state.area * state.liquid_velocity
    swept = max(march.liquid_inventory - march.no_slip_inventory, 0.0)
    duration = min(swept / (flow - liquid), (interval or math.inf) * liquid / flow)
    facts = {
        "area": state.area, "mixture_velocity": state.mixture_velocity, "shrinkage": state.kept,
        "liquid_inventory": march.liquid_inventory, "no_slip_inventory": march.no_slip_inventory,
    }  # fmt: skip
    return Pulse(state.kept * flow, duration, state.kept * liquid, basis, facts)


def _ramp(before: State, after: State, basis: str) -> Pulse:
    """Return the inflow of a ramp-up, by Cunliffe (1978)."""
    rate, kept = after.march.delivered.liquid_rate, after.kept
    full, left = kept * before.march.liquid_inventory, kept * after.march.liquid_inventory
    facts = {"liquid_inventory": full, "final_inventory": left}
    return liquids.cunliffe(full, left, rate)._replace(basis=basis, facts=facts)


def _add_ramp(loads: Loads, before: State, after: State, basis: str) -> None:
    divided = partial(liquids.of_ramp, before.march, after.march, after.kept)
    loads.add(RAMP, _ramp(before, after, basis), divided)


def _add_state(loads: Loads, state: State, basis: str, options: Options, pigged: bool) -> None:
    march, basis = state.march, f"at {basis}"
    loads.liquid_rate = max(loads.liquid_rate, march.delivered.liquid_rate)
    loads.take_gas(march.delivered, state.peak_gas_rate)
    if march.longest_slug:
        wanted = lognormal_length(march.longest_slug, options.slug_spread, options.design_slug)
        if (length := length_made(march, wanted)) < 0.99 * wanted:
            message = (
                "The design slug would be longer than the pipe that is in slug flow can make, so "
                "it was cut to that length."
            )
            loads.notices.append(Notice("design_slug_cut", message))
        loads.design_length = max(length, loads.design_length)
        slug = _slug(state, length, basis)
        loads.add(DESIGN_SLUG, slug, lambda: liquids.by_cut(slug, liquids.cut_of(march)))
    if (
        pigged
        and 1e-12 < march.mean_holdup < 1 - 1e-12
        and 0 < state.liquid_velocity < state.mixture_velocity
    ):
        swept = pig(state, options.pigging_interval, basis)
        loads.add(PIGGING, swept, lambda: liquids.of_pig(swept, march, state.kept))


def tracked_gas(tracked: Arrivals, state: State) -> tuple[Stream, float]:
    """The vessel's fluid when the run's gas load is highest, and the volume rate of that gas."""
    march = state.march  # a run that delivers no gas has no pressure for its peak
    pressure = tracked.gas_pressure if tracked.gas_mass_rate else march.outlet_pressure
    stream = march.line.leaving(pressure, march.outlet_temperature)
    return stream, tracked.gas_mass_rate / stream.phases.gas_density


def _pig_notices(loads: Loads, tracked: Arrivals, drain_rate: float) -> Iterator[Notice]:
    """Explain why the pigging formula governs, if the case's own tracked pigs bring less."""
    surges = loads.surges(drain_rate)
    if (
        tracked.pig_volumes
        and max(surges.values()) == surges.get(PIGGING, 0) > 1.1 * surges[TRACKED]
    ):
        message = (
            f"The case's own pigs bring a surge of {surges[TRACKED]:.3g} m³. The pigging case is "
            "larger because it is a pig with no bypass, in a line that has refilled, at the worst "
            "rates. To size for the case's pigs alone, set pigging = false under [sizing]."
        )
        yield Notice("pig_formula_governs", message)


def _add_tracked(loads: Loads, tracked: Arrivals, state: State, drain_rate: float) -> None:
    for whole, water in zip((tracked.history, tracked.finer), tracked.water, strict=True):
        if whole:
            loads.add(TRACKED, whole, partial(liquids.of_history, whole, water, loads.cut))
    loads.stopped, loads.vessels = tracked.stopped, tracked.vessels
    if tracked.controlled:  # a controller may have raised the wells' rates
        loads.liquid_rate = max(loads.liquid_rate, tracked.controlled.delivered.liquid_rate)
    loads.take_gas(*tracked_gas(tracked, state))
    loads.not_evaluated |= tracked.missed
    loads.notices += _pig_notices(loads, tracked, drain_rate)
    held = tracked.history.held(drain_rate)
    if held[-1] >= held.max() and held[-(held.size // 50 + 1) :].min() > 0:
        message = "The run ends while the surge is still growing, so the true surge is larger."
        loads.notices.append(Notice("surge_growing", message))
        loads.not_evaluated["end of the tracked surge"] = f"{message} Lengthen tracking.duration."


def loads_of(
    state: State,
    others: Sequence[State | SolveError],
    options: Options,
    tracked: Arrivals | None = None,
) -> Loads:
    """Collect the loads from the line at the rates of `[flow]` and at each of `options.others`."""
    loads = Loads(state.march.delivered, options.scheduled_rate, 0.0)
    loads.cut = max(liquids.cut_of(state.march), 1e-300) if options.drains else 0.0
    pigged = options.pigging or (options.has_pigs and not tracked)
    _add_state(loads, state, OWN_RATES, options, pigged)
    fullest, fastest = (OWN_RATES, state), state
    for (kind, basis, _), other in zip(options.others, others, strict=True):
        if isinstance(other, SolveError):
            if kind == START:
                raise SolveError(f"At the rates of sizing.ramp_from: {other}")
            loads.not_evaluated[f"surges at {basis}"] = str(other)
            continue
        if kind != START:
            _add_state(loads, other, basis, options, pigged)
        if kind in (START, TURNED_DOWN):
            _add_ramp(loads, other, fastest, f"from {basis}")
            continue
        if other.march.delivered.gas_rate > fastest.march.delivered.gas_rate:
            fastest = other
        if other.march.liquid_inventory > fullest[1].march.liquid_inventory:
            fullest = basis, other
        elif not tracked:
            _add_ramp(loads, fullest[1], other, f"from {fullest[0]} to {basis}")
    loads.take_given(options)
    if tracked:
        _add_tracked(loads, tracked, fastest, options.drain_rate)
    elif options.shuts_in:
        loads.not_evaluated["restart"] = "A shut line has no steady state. Use `slugsim run`."
    if RAMP in loads.cases:
        message = (
            "The ramp-up's surge is Cunliffe's estimate, which is no upper bound. Only the "
            "whole fall in inventory is."
        )
        loads.notices.append(Notice("ramp_estimated", message))
    elif not any(other.kind == SCHEDULED for other in options.others) and not options.shuts_in:
        loads.not_evaluated[RAMP] = (
            "No lower rate is given. Set sizing.turndown or sizing.ramp_from."
        )
    return loads
