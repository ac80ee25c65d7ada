"""The sizing of a line or of a duty, as records."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._model.valves import Valve
from slugsim._record import build
from slugsim._results import sizing, vessels
from slugsim._sizing import design, fittings
from slugsim._sizing.arrivals import Arrivals
from slugsim._sizing.liquids import Parts
from slugsim._sizing.loads import (
    OWN_RATES,
    TRACKED,
    Loads,
    State,
    loads_of,
    solve_states,
    states_of,
)
from slugsim._sizing.options import SCHEDULED, Options
from slugsim._sizing.rating import Rating
from slugsim._sizing.review import NamedSurge, review
from slugsim._sizing.risers import remedies
from slugsim._sizing.screens import Screens, operating, screen, slug_force
from slugsim._sizing.separator import Separator, size_separator
from slugsim._sizing.surge import History, Pulse
from slugsim._sizing.workings import workings_of
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import Profile
from slugsim._transient.checks import stop_time
from slugsim._transient.result import TransientRun


def _delivered(tracked: TransientRun, cumulative: Array) -> History:
    """Liquid that flashes across the choke shrinks."""
    march = tracked.settings.reference.march
    piped = march.line.leaving(float(march.pressure[-1]), float(march.temperature[-1]))
    kept = min(march.delivered.liquid_rate / piped.liquid_rate, 1.0) if piped.liquid_rate else 1.0
    return History.of(tracked.history.time, (kept or 1.0) * cumulative)


def _water(run: TransientRun | None) -> History | None:
    volume = run.system.columns.get("cumulative_aqueous") if run else None
    return History.of(run.history.time, volume) if run and volume is not None else None


def arrivals_of(tracked: TransientRun, finer: TransientRun | None = None) -> Arrivals:
    """What sizing needs of a run and of any repeat on finer cells."""
    settings, peaks = (
        tracked.settings,
        tracked.peaks.joined(finer.peaks) if finer else tracked.peaks,
    )
    missed = {
        f"pig {k}": "It stalls."
        if pig.stalled_at >= 0
        else "It does not arrive. Lengthen tracking.duration."
        for k, pig in enumerate(tracked.pigs, 1)
        if not pig.arrival_time >= 0
    }
    if settings.last_event > settings.duration:
        missed["rest of the schedule"] = "The run ends before it. Lengthen tracking.duration."
    return Arrivals(
        _delivered(tracked, tracked.history.cumulative_liquid),
        peaks.gas_mass_rate,
        peaks.gas_pressure,
        peaks.velocity,
        peaks.momentum_flux,
        peaks.impact_velocity,
        tracked.probe_records[-1],
        settings.slug_length,
        [cycle.liquid_volume for cycle in tracked.cycles],
        [pig.liquid_ahead for pig in tracked.pigs if pig.arrival_time >= 0],
        stop_time(tracked) >= 0,
        missed,
        _delivered(finer, finer.history.cumulative_liquid) if finer else None,
        tuple(run.system.vessel for run in (tracked, finer) if run and run.system.vessel),
        tracked.final if settings.line.controllers else None,
        (_water(tracked), _water(finer)),
    )


def separator_record(separator: Separator, valve: Valve) -> vessels.Separator:
    """The separator's record, with its fittings and its workings."""
    shape, duty = separator.shape, separator.duty
    tuning = fittings.safe_tuning(shape, duty.surge_volume, duty.drain_rate)
    cv = duty.drain_rate / (shape.count * valve.flow_per_cv(duty.pressure, duty.liquid_density))
    sources = separator, shape, separator.basis, workings_of(separator), tuning
    return build(vessels.Separator, *sources, nozzles=fittings.nozzles_of(separator), valve_cv=cv)


def rating_fields(rating: Rating) -> dict[str, Any]:
    """The fields of the record that its attributes do not give."""
    band, reset = rating.tuning or (None, None)
    return {
        "proportional_band": band,
        "integral_time": reset,
        "gentlest_band": rating.gentlest.proportional_band,
        "gentlest_integral_time": rating.gentlest.integral_time,
    }


def _surge_case(
    name: str, loads: Loads, drain_rate: float, parts: Parts | None
) -> sizing.SurgeCase:
    event = loads.worst(name, drain_rate)
    pulse = event.worst_spell(drain_rate) if isinstance(event, History) else event
    if not isinstance(pulse, Pulse):
        pulse = Pulse(math.nan, math.nan, math.nan)
    on_finer = name == TRACKED and event is not loads.cases[name][0]
    return build(
        sizing.SurgeCase,
        pulse._replace(basis="on cells half as long") if on_finer else pulse,
        name=name,
        surge_volume=event.surge(drain_rate),
        inflow=pulse.rate,
        oil_surge_volume=parts and parts.oil,
        water_surge_volume=parts and parts.water,
        **pulse.facts,
    )


def vessel_fields(
    loads: Loads, sized: design.Design, options: Options
) -> tuple[dict[str, Any], vessels.Level | None]:
    """The fields of `VesselSizing` that a design lacks, and the rated vessel's level."""
    separator, drain = sized.separator, options.drain_rate
    own = separator_record(separator, options.valve)
    for check in own.checks:
        if check.share > 1 + 1e-6:
            message = f"The separator uses {check.share:.0%} of the limit on {check.name}."
            loads.notices.append(Notice("rule_exceeded", message))
    existing = design.check_existing(loads, sized, options)
    source, history = design.history_of(loads)
    rated = None
    if existing:
        source, rated = existing.history, existing.rating
    elif history and not loads.stopped:
        tuning = fittings.safe_tuning(separator.shape, sized.surge_volume, drain)
        rated = Rating(separator.shape, history, drain, tuning)
    drains = np.linspace(loads.liquid_rate, max(3 * loads.liquid_rate, 1.2 * drain), 41).tolist()
    surges = [loads.surges(rate) for rate in drains]
    curves = [NamedSurge(name, [own[name] for own in surges]) for name in loads.cases]
    kind, parts = "existing" if existing else "sized", loads.liquid_surges(options.drains)
    return {
        "surge_cases": [_surge_case(name, loads, drain, parts.get(name)) for name in loads.cases],
        "not_evaluated": [{"name": n, "reason": why} for n, why in loads.not_evaluated.items()],
        "separator": own,
        "other_separator": separator_record(
            size_separator(separator.duty, options.rules.turned), options.valve
        ),
        "surge_curve": {"drain_rate": drains, "cases": curves},
        "existing": existing,
        "rating": rated
        and build(
            vessels.Rating, rated.vessel, rated, vessel=kind, history=source, **rating_fields(rated)
        ),
    }, build(vessels.Level, rated) if rated else None


def rates_of(states: Sequence[Any], options: Options) -> list[tuple[str, str, SteadySolution]]:
    """The kind, the basis and the solution of each of a line's states that has one."""
    names = [(SCHEDULED, OWN_RATES), *(other[:2] for other in options.others)]
    pairs = zip(names, states, strict=True)
    return [(*name, state.march) for name, state in pairs if isinstance(state, State)]


def screened(
    states: list[Any], loads: Loads, options: Options, tracked: Arrivals | None
) -> Screens:
    """Screen the line at each of its rates. What the screens find joins the caveats of `loads`."""
    lines = operating(rates_of(states, options))
    screens = screen(lines, options, tracked, slug_force(lines, options.bend_angle, tracked))
    loads.take_screens(screens.notices, screens.not_evaluated)
    return screens


def line_states(profile: Profile, options: Options) -> list[Any]:
    """The state of a solved line, and then that at each of its other rates or the error there."""
    states = states_of([profile.march], profile.units.point[[-1]])
    return [*states, *(solve_states([o.line for o in options.others]) if options.others else [])]


def size_line(
    profile: Profile,
    options: Options,
    states: list[Any],
    run: TransientRun | None,
    finer: TransientRun | None,
) -> tuple[sizing.Sizing, vessels.Level | None, list[Notice]]:
    """The table of design slugs is that of the run's fastest rates."""
    tracked, fastest = (arrivals_of(run, finer), run.settings.reference) if run else (None, profile)
    loads = loads_of(states[0], states[1:], options, tracked)
    screens = screened(states, loads, options, tracked)
    detail = review(fastest, states, loads, options, tracked)
    sized = design.size(loads, options, profile.line.sections[-1].diameter)
    fields, level = vessel_fields(loads, sized, options)
    if riser := screens.severe_slugging:
        cycles = tracked and tracked.cycles
        unstable = cycles if tracked and not tracked.stopped else riser.boe_possible or cycles
        cures = remedies(screens.riser_profile, riser, options.choke_opening) if unstable else None
        fields["severe_slugging"] = build(
            sizing.SevereSlugging, riser, remedies=cures, run_cycles=cycles
        )
    return (
        build(sizing.Sizing, sized, detail, screens, **fields, seed_scatter=None),
        level,
        loads.all_notices(),
    )
