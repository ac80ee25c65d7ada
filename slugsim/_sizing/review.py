"""How sure a line's surge is: other slugs, rates, closures and pigging intervals."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.auto import field_share
from slugsim._closures.catalogue import CATALOGUE
from slugsim._closures.length import FIELD_CLOSURES
from slugsim._closures.selection import length_at
from slugsim._errors import Notice, SolveError
from slugsim._flow.layers import INTERFACES
from slugsim._model.line import Line
from slugsim._sizing import slugs
from slugsim._sizing.arrivals import Arrivals
from slugsim._sizing.loads import (
    DESIGN_SLUG,
    PIGGING,
    RAMP,
    Loads,
    State,
    loads_of,
    pig,
    solve_states,
)
from slugsim._sizing.options import START, Options, turned_down
from slugsim._sizing.slugs import DesignSlugs, Slug
from slugsim._steady import pattern
from slugsim._steady.errors import ERRORS, LineErrors
from slugsim._steady.profile import Profile, profile_of

_FIELD_BORE = 0.1
# A surge at half the rates raises a warning above this multiple of the governing surge.
_NOTABLE = 1.2


class NamedSurge(NamedTuple):
    """One event's surge, or the governing one under one closure."""

    name: str
    surge_volume: float | list[float]


class PiggingCurve(NamedTuple):
    """The pig's surge against the time between pigs."""

    interval: list[float]
    surge_volume: list[float]
    refill_time: float


class Intervals(NamedTuple):
    """P10 and P90, from the model's errors on laboratories' data."""

    pressure_drop: list[float]
    liquid_inventory: list[float]
    surge_volume: list[float] | None
    far_from_data: str | None


class Review(NamedTuple):
    """The design slugs of a line, and its surge under other slugs, rates, closures and pigging."""

    surge_volume_interval: list[float]
    design_slugs: list[DesignSlugs]
    half_rate: NamedSurge | None
    interface_surges: list[NamedSurge]
    pigging_curve: PiggingCurve | None
    intervals: Intervals | None


def _correlated_slugs(profile: Profile, spread: float) -> list[DesignSlugs]:
    """Return the design slugs from the case's closure and from the field correlations."""
    line, units = profile.line, profile.units
    if not profile.march.longest_slug:
        return []
    node = int(np.argmax(units.design_length))
    medians = {f"case ({line.selection.closing.name})": profile.march.longest_slug}
    if (bore := units.point.diameter[node]) >= _FIELD_BORE:
        medians |= {
            n: float(CATALOGUE["length"][n](units.point[[node]])[0]) for n in FIELD_CLOSURES
        }
        if line.selection.grows and field_share(there := units.point[[node]])[0] > 0:
            for name, distance in (("expected at the outlet", there.pipe_length), ("not grown", 0)):
                length = float(length_at(there, np.zeros(1) + distance)[0])
                if length < 0.99 * profile.march.longest_slug:
                    medians[name] = length
    rows, per_length = [], np.pi / 4 * bore**2 * units.slug_holdup[node]
    for source, median in medians.items():
        wanted = (slugs.lognormal_length(median, spread, level) for level in slugs.LEVELS)
        lengths = (slugs.length_made(profile.march, length) for length in wanted)
        mean, rare, rarest = (Slug(length, length * per_length) for length in lengths)
        rows.append(DesignSlugs(source, mean, rare, rarest))
    return rows


def _tracked_slugs(profile: Profile, tracked: Arrivals, notices: list[Notice]) -> DesignSlugs:
    passed, line = tracked.probe_record.slugs(), profile.line
    lengths, count = passed.slug_length, passed.time.size
    volumes = line.sections[-1].area * passed.slug_holdup * lengths
    short = [level for level in slugs.LEVELS if count < slugs.slugs_needed(level)]
    if short and count:
        needed = slugs.slugs_needed(short[0])
        message = (
            f"{count} slugs reached the outlet, too few for a tracked "
            f"{short[0].replace('_', '-')} slug. That needs {needed}, or about "
            f"{needed / tracked.frequency / 3600:.3g} h."
        )
        notices.append(Notice("run_too_short", message))
    if tracked.typical_slug > 50 * line.diameter:
        message = (
            "Tracked slug lengths in this line rest on the inlet closure. The wake law cannot "
            "grow slugs this long, so they are no independent check of it."
        )
        notices.append(Notice("inlet_closure_governs", message))
    mean, rare, rarest = (slugs.tracked_slug(lengths, volumes, level) for level in slugs.LEVELS)
    return DesignSlugs("tracked", mean, rare, rarest, count)


def _event_slugs(profile: Profile, tracked: Arrivals) -> Iterator[DesignSlugs]:
    """Yield the liquid of one cycle and of one pig, each as a slug that fills the outlet's bore.

    These slugs are not random, so only the mean is given.
    """
    area, unknown = profile.line.sections[-1].area, Slug(math.nan, math.nan)
    for source, volumes in (("one cycle", tracked.cycle_volumes), ("a pig", tracked.pig_volumes)):
        if largest := max((volume for volume in volumes if volume > 0), default=0.0):
            yield DesignSlugs(source, Slug(largest / area, largest), unknown, unknown)


def _surge_with_slug(surges: dict[str, float], factor: float) -> float:
    """The surge if the design slug were longer by a factor: how much rests on that closure."""
    return max(
        (surge * (factor if name == DESIGN_SLUG else 1) for name, surge in surges.items()),
        default=0.0,
    )


def _half_rate(
    states: list[Any], options: Options, surge: float, notices: list[Notice]
) -> NamedSurge | None:
    """Return the worst surge case with a turndown to half, for a case that gives no turndown."""
    half = turned_down(states[0].march.line, 0.5)
    (state,) = solve_states([half.line])
    if isinstance(state, SolveError):
        return None
    loads = loads_of(
        states[0], [*states[1:], state], replace(options, others=(*options.others, half))
    )
    name, found = max(loads.surges(options.drain_rate).items(), key=lambda pair: pair[1])
    if found > _NOTABLE * surge and found > options.drain_rate * options.rules.level_time:
        times = f"{found / surge:.2g} times the governing surge" if surge else "a surge"
        message = (
            f"At half the rates, the {name} case brings {times}. The vessel does not allow "
            "for that."
        )
        notices.append(Notice("turndown_not_given", message))
    return NamedSurge(name, found)


def _with_interface(line: Line, name: str) -> Line:
    return replace(line, constants=replace(line.constants, interface=name))


def _interface_surges(line: Line, options: Options) -> list[NamedSurge]:
    """The larger of pigging and ramp-up under each closure for the friction between the layers."""
    found = []
    for name in [name for name in INTERFACES if name not in ("auto", line.constants.interface)]:
        lines = [line, *(other.line for other in options.others)]
        state, *others = solve_states([_with_interface(own, name) for own in lines])
        surge = math.nan
        if not any(isinstance(own, SolveError) for own in (state, *others)) and isinstance(
            state, State
        ):
            surges = loads_of(state, others, options).surges(options.drain_rate)
            surge = max(surges.get(PIGGING, 0.0), surges.get(RAMP, 0.0))
        found.append(NamedSurge(name, surge))
    return found


def _intervals(states: list[Any], options: Options, swept: bool) -> Intervals | None:
    """`swept` says that a pig or a ramp brings a surge, which follows the line's inventories."""
    own, surges = LineErrors(profile_of(states[0].march)), []
    if np.all(own.kinds == len(ERRORS)):
        return None
    inventories = [
        LineErrors(profile_of(s.march)).liquid_inventory if swept and isinstance(s, State) else ()
        for s in states
    ]
    for end in range(2 * swept):
        first, *others = (
            s._replace(march=replace(s.march, liquid_inventory=float(ends[end])))
            if len(ends)
            else s
            for s, ends in zip(states, inventories, strict=True)
        )
        found = loads_of(first, others, options).surges(options.drain_rate)
        surges.append(max(found.get(PIGGING, 0.0), found.get(RAMP, 0.0)))
    ends = own.pressure_drop.tolist(), own.liquid_inventory.tolist()
    return Intervals(*ends, sorted(surges) or None, own.far_from_data)


def _pigging_curve(states: list[State], drain_rate: float) -> PiggingCurve:
    wet = [s for s in states if 0 < s.liquid_velocity < s.mixture_velocity]
    refill = max(
        full.rate * full.duration / full.steady_rate for full in (pig(s, None, "") for s in wet)
    )
    intervals = np.linspace(0, 1.25 * refill, 51)[1:].tolist()
    surges = [max(pig(s, t, "").surge(drain_rate) for s in wet) for t in intervals]
    return PiggingCurve(intervals, surges, refill)


def review(
    profile: Profile,
    states: list[State | SolveError],
    loads: Loads,
    options: Options,
    tracked: Arrivals | None,
) -> Review:
    """Work out how sure the line's surge is.

    `states` are the line at the rates of `[flow]` and at each of `options.others`. Any warnings are
    added to `loads.notices`.
    """
    design_slugs = _correlated_slugs(profile, options.slug_spread)
    if tracked and (
        design_slugs or tracked.probe_record.slugs().time.size >= slugs.FEWEST_IN_TRAIN
    ):
        design_slugs.append(_tracked_slugs(profile, tracked, loads.notices))
    design_slugs += _event_slugs(profile, tracked) if tracked else ()
    surges, kinds = (
        loads.surges(options.drain_rate),
        ["", *(other.kind for other in options.others)],
    )
    running = [
        s for s, kind in zip(states, kinds, strict=True) if isinstance(s, State) and kind != START
    ]
    layered = np.any(profile.units.pattern == pattern.STRATIFIED)
    return Review(
        [_surge_with_slug(surges, factor) for factor in (0.5, 2.0)],
        design_slugs,
        None
        if options.turndown
        else _half_rate(states, options, max(surges.values(), default=0.0), loads.notices),
        _interface_surges(running[0].march.line, options)
        if layered and {PIGGING, RAMP} & set(surges)
        else [],
        _pigging_curve(running, options.drain_rate) if PIGGING in surges else None,
        _intervals(states, options, bool({PIGGING, RAMP} & set(surges))),
    )
