"""A run's row of results, and the tracked runs that give one each."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from slugsim._case.setup import Setup
from slugsim._errors import InputError, Notice, SolveError
from slugsim._jobs.grid_check import check_grid
from slugsim._jobs.run_settings import settings_of
from slugsim._jobs.simulate import NO_SLUGS
from slugsim._jobs.sizing import arrivals_of, line_states, screened
from slugsim._jobs.solved_case import SolvedCase
from slugsim._record import fields_of
from slugsim._results.study import Runs
from slugsim._sizing import design
from slugsim._sizing.layout import Needs
from slugsim._sizing.loads import Loads, loads_of
from slugsim._sizing.options import Options
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import solve_line
from slugsim._steady.solids import SolidMargins
from slugsim._steady.unit import Columns
from slugsim._study.design import Settings
from slugsim._study.runner import Part
from slugsim._transient.checks import notices_of, stop_time
from slugsim._transient.result import TransientRun
from slugsim._transient.run import engine_for, track

NEEDS = "needs"  # a column that is not shown: what each run asks of a vessel
# The columns that do not depend on `[sizing]`, which a run keeps if only its sizing fails.
HYDRAULICS = (
    *("inlet_pressure", "pressure_drop", "liquid_inventory", "mean_holdup", "slug_flow", "pattern"),
    *("translational_velocity", "slug_length", "frequency", "outlet_pressure", "mass_rate"),
    *("outlet_temperature", "standard_oil_rate", "standard_gas_rate", "tracked_frequency"),
    *("tracked_slug_length", "mean_pressure_drop", "pressure_swing", "liquid_balance_error"),
    *("gas_balance_error", "mean_oil_rate", "stable", "period", "swing", "oil"),
    *("peak_inlet_pressure", "final_oil_rate", "final_inlet_pressure", "duration"),
    *(
        "water_inventory",
        "hydrate_margin",
        "wax_margin",
        "time_to_hydrate",
        "lowest_hydrate_margin",
    ),
)
_MOVING = 0.1  # of the mean drop, or of the feed between two given pressures
Row = dict[str, Any]  # by the columns of `Runs`; one that is left out is empty
Batch = tuple[Setup, list[Settings]]


def failure(error: Exception, case: Setup) -> Row:
    """The row of a run that failed. Whatever a user's closure raises stops that run alone."""
    expected = isinstance(error, InputError | SolveError)
    reason = (
        str(error).removeprefix(f"{case.source}: ")
        if expected
        else f"{type(error).__name__}: {error}"
    )
    return {"name": case.model.name, "status": "failed", "reason": reason}


def is_of_sizing(reason: str) -> bool:
    """Whether a run failed over a key of `[sizing]`, so that its line may still have a solution."""
    return "sizing" in reason


def codes(notices: Iterable[Notice]) -> str:
    """Each warning's code, once."""
    return " ".join(sorted({notice.code for notice in notices}))


def _rated(loads: Loads, sized: design.Design, options: Options) -> Row:
    if (existing := design.check_existing(loads, sized, options)) is None:
        return {}
    row = {"existing_surge_share": existing.surge_share, "existing_gas_share": existing.gas_share}
    if rating := existing.rating:
        row |= {"existing_trips": rating.trips, "existing_peak_level": rating.peak_level}
    return row


def sized_row(
    case: Setup,
    march: SteadySolution,
    outlet: Columns,
    solids: SolidMargins | None,
    loads: Loads,
    options: Options,
    notices: Iterable[Notice],
) -> Row:
    """The outputs of one run."""
    sized = design.size(loads, options, case.line.sections[-1].diameter)
    vessel, catcher, standard = sized.separator.shape, sized.slug_catcher, case.line.standard_rates
    rated = _rated(loads, sized, options)
    return {
        "name": case.model.name,
        "status": "ok",
        "inlet_pressure": march.inlet_pressure,
        "pressure_drop": march.pressure_drop,
        "liquid_inventory": march.liquid_inventory,
        "mean_holdup": march.mean_holdup,
        "slug_flow": march.longest_slug > 0,
        "pattern": outlet.pattern,
        "translational_velocity": outlet.translational_velocity,
        "slug_length": outlet.slug_length,
        "frequency": outlet.frequency,
        "design_slug_length": sized.design_slug_length,
        "surge_volume": sized.surge_volume,
        "tracked_surge_volume": sized.tracked_surge_volume,
        "governing_case": sized.governing_case,
        "separator_count": vessel.count,
        "separator_diameter": vessel.diameter,
        "separator_length": vessel.length,
        "vessel_volume": vessel.vessel_volume,
        "governed_by": vessel.governed_by,
        "finger_count": catcher.count if catcher else None,
        "finger_diameter": catcher.diameter if catcher else None,
        "finger_length": catcher.length if catcher else None,
        "catcher_share": sized.catcher_share,
        "warnings": codes([*notices, *loads.all_notices()]),
        "outlet_pressure": march.outlet_pressure,
        "outlet_temperature": march.outlet_temperature,
        "mass_rate": case.line.mass_rate,
        "standard_oil_rate": standard.oil_rate,
        "standard_gas_rate": standard.gas_rate,
        "not_evaluated": ", ".join(loads.not_evaluated),
        "water_inventory": march.water_inventory,
        "water_surge_volume": sized.water_surge_volume,
        "hydrate_margin": solids and solids.hydrate_margin,
        "wax_margin": solids and solids.wax_margin,
        NEEDS: vessel.needs,
        **rated,
    }


def part_of(rows: Sequence[Row], tracked: bool, rated: bool) -> Part:
    """The columns of a batch, from the row of each of its runs."""
    part: Part = {}
    for name, field in fields_of(Runs).items():
        if name == "run" or (
            field.sometimes and not (rated if name.startswith("existing") else tracked)
        ):
            continue
        if field.kind:  # None becomes NaN
            part[name] = np.array([row.get(name) for row in rows], float)
        else:
            part[name] = np.array([row.get(name) or "" for row in rows], str)
    unknown = [math.nan] * len(Needs._fields)
    return part | {NEEDS: np.array([row.get(NEEDS, unknown) for row in rows])}


def rates_a_vessel(base: Setup, keys: Iterable[str]) -> bool:
    """Whether runs that set these keys have an existing vessel."""
    return bool(base.model.sizing.vessel) or any(key.startswith("sizing.vessel") for key in keys)


def _late_means(run: TransientRun) -> Row:
    """The means over the second half of the time after the last change, in whole periods."""
    end, ends = run.settings.duration, run.history
    span = 0.5 * (end - run.settings.last_event)
    if not span > 0:
        return {}
    if run.period > 0:
        span = min(max(span // run.period, 1) * run.period, end)
    trends = [well.trends for well in run.system.wells]
    oil = [np.diff(np.interp([end - span, end], w["time"], w["cumulative_oil"])) for w in trends]
    return {
        "final_oil_rate": float(np.sum(oil)) / span if oil else None,
        "final_inlet_pressure": ends.inlet_pressure[ends.time >= end - span].mean(),
    }


def _is_undecided(run: TransientRun) -> bool:
    """Whether the run ends with no cycle found, but with its pressure still moving a long way.

    A cycle that is long beside the run looks like this.
    """
    if run.last_cycle or run.settled or stop_time(run) >= 0:
        return False
    if run.settings.last_event >= run.settings.duration:
        return True
    start = 0.5 * (run.settings.last_event + run.settings.duration)
    late = run.history.time >= start
    if run.settings.driven:
        return bool(np.ptp(run.inlet_rate[late]) > _MOVING * run.settings.line.mass_rate)
    return bool(np.ptp(run.history.inlet_pressure[late]) > _MOVING * abs(run.mean_pressure_drop))


def _caveats(run: TransientRun) -> list[Notice]:
    """Warnings that only a study's row needs, where no summary of the run can be read."""
    is_cut = run.settings.last_event > run.settings.duration
    cut = Notice("schedule_cut_short", "The run ends before its schedule does.")
    undecided = Notice("stability_undecided", "The run is too short to tell whether it cycles.")
    return [cut] if is_cut else [undecided] * _is_undecided(run)


def _behaviour(run: TransientRun) -> Row:
    """Whether the line cycles at the end of the run, and what it produces."""
    cycle, production, undecided = run.last_cycle, run.system.production, _is_undecided(run)
    return {
        "duration": run.settings.duration,
        "stable": math.nan if undecided else not (cycle or stop_time(run) >= 0),
        "period": run.period,
        "swing": cycle.swing if cycle else math.nan if undecided else 0.0,
        "oil": production and production.oil,
        "mean_oil_rate": production and production.mean_oil_rate,
        "peak_inlet_pressure": run.peak_inlet_pressure,
        "time_to_hydrate": run.thermal.time_to_hydrate,
        "lowest_hydrate_margin": run.thermal.hydrate_margin,
        **_late_means(run),
    }


def _tracked_row(case: Setup) -> Row:
    case = case.with_boundaries()
    _, profile, options, states, notices = SolvedCase.of(case)
    settings, arrivals = settings_of(case, profile), None
    tracked = track(settings, [settings.line.route.length]) if settings else None
    if tracked:
        check = check_grid(tracked, states, options)
        arrivals = arrivals_of(tracked, check.finer)
        notices += [*notices_of(tracked), *check.notices, *_caveats(tracked)]
    else:
        notices.append(NO_SLUGS)
    loads = loads_of(states[0], states[1:], options, arrivals)
    screened(states, loads, options, arrivals)
    row = sized_row(
        case, profile.march, profile.columns().at(-1), profile.solids, loads, options, notices
    )
    if tracked and arrivals:
        lengths = arrivals.probe_record.slugs().slug_length
        row |= {
            "tracked_frequency": arrivals.frequency,
            "tracked_slug_length": lengths.mean() if lengths.size else math.nan,
            "mean_pressure_drop": tracked.mean_pressure_drop,
            "pressure_swing": tracked.pressure_swing,
            "liquid_balance_error": tracked.liquid_balance_error,
            "gas_balance_error": tracked.gas_balance_error,
            **_behaviour(tracked),
        }
    return {"stable": True, "swing": 0.0, "trips": row.get("existing_trips")} | row


def tracked_rows(batch: Batch) -> Part:
    """Tracked runs with their sizing."""
    base, rows = batch[0], []
    for values in batch[1]:
        try:
            row = _tracked_row(base.with_values(values))
        except Exception as error:
            row = failure(error, base)
            if is_of_sizing(row["reason"]):
                with suppress(Exception):
                    found = _tracked_row(base.with_values(values | {"sizing": None}))
                    row |= {name: found[name] for name in HYDRAULICS if name in found}
        rows.append(row | {"seed": values["tracking.seed"]})
    return part_of(rows, True, rates_a_vessel(base, batch[1][0]))


def warm_up(case: Setup) -> None:
    """Compile what tracked runs will need. A fault is left for its own run to report."""
    with suppress(Exception):
        profile = solve_line((case := case.with_boundaries()).line)
        options = case.sizing_for(profile.march)[0]
        state, *others = line_states(profile, options)
        loads = loads_of(state, others, options)
        sized_row(case, profile.march, profile.columns().at(-1), profile.solids, loads, options, [])
        if settings := settings_of(case, profile):
            engine_for(settings, [])
