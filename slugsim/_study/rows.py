"""What a worker does with a batch of runs: one row of results for each."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from slugsim._case.setup import Setup
from slugsim._errors import InputError, Notice, SolveError
from slugsim._jobs.planning import plan_of
from slugsim._jobs.simulate import NO_SLUGS
from slugsim._jobs.sizing import arrivals_of, line_loads, screened
from slugsim._record import fields_of
from slugsim._results.study import Runs
from slugsim._sizing import design
from slugsim._sizing.layout import Needs
from slugsim._sizing.loads import Loads, loads_of, solve_states, states_of
from slugsim._sizing.options import Options
from slugsim._sizing.screens import erosional_velocity
from slugsim._steady.march import March, march_lines
from slugsim._steady.margins import near_flags
from slugsim._steady.profile import ends_of, line_caveats, profile_of, solve_line
from slugsim._steady.unit import Columns
from slugsim._study.design import Settings
from slugsim._study.runner import Part
from slugsim._tracking.run import compile_tracker, track

NEEDS = "needs"  # a column that is not shown: what each run asks of a vessel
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


def _row(
    case: Setup,
    march: March,
    outlet: Columns,
    loads: Loads,
    options: Options,
    notices: Iterable[Notice],
) -> Row:
    sized = design.size(loads, options, march.line.sections[-1].diameter)
    vessel, catcher, standard = sized.separator.shape, sized.slug_catcher, march.line.standard_rates
    rated = _rated(loads, sized, options)
    return {
        "name": case.model.name,
        "status": "ok",
        "inlet_pressure": march.inlet_pressure,
        "pressure_drop": march.pressure_drop,
        "liquid_inventory": march.liquid_inventory,
        "mean_holdup": march.mean_holdup,
        "slug_flow": float(march.longest_slug > 0),
        "pattern": str(outlet.pattern),
        "translational_velocity": float(outlet.translational_velocity),
        "slug_length": float(outlet.slug_length),
        "frequency": float(outlet.frequency),
        "design_slug_length": sized.design_slug_length,
        "surge_volume": sized.surge_volume,
        "tracked_surge_volume": sized.tracked_surge_volume,
        "governing_case": sized.governing_case,
        "separator_count": vessel.count,
        "separator_diameter": vessel.diameter,
        "separator_length": vessel.length,
        "vessel_volume": vessel.vessel_volume,
        "governed_by": sized.separator.governed_by,
        "finger_count": catcher.count if catcher else None,
        "finger_diameter": catcher.diameter if catcher else None,
        "finger_length": catcher.length if catcher else None,
        "warnings": codes([*notices, *loads.all_notices()]),
        "outlet_pressure": march.outlet_pressure,
        "outlet_temperature": march.outlet_temperature,
        "mass_rate": march.line.mass_rate,
        "standard_oil_rate": standard.oil_rate,
        "standard_gas_rate": standard.gas_rate,
        "not_evaluated": ", ".join(loads.not_evaluated),
        NEEDS: vessel.needs,
        **rated,
    }


def _sized_rows(solved: list[tuple[Setup, March, Options]]) -> list[Row]:
    marches, options = [row[1] for row in solved], [row[2] for row in solved]
    lines = [other.line for own in options for other in own.others]
    elsewhere, ends = iter(solve_states(lines) if lines else ()), ends_of(marches, [0, -1])
    found = [*ends.flags(), *near_flags(ends, np.repeat([m.line.given for m in marches], 2))]
    flags = [(notice, mask.reshape(-1, 2).any(axis=1).tolist()) for notice, mask in found]
    flows = list(map(Columns, *(column[1::2].tolist() for column in ends.columns())))
    limits = erosional_velocity(ends.point, np.repeat([o.erosion_constant for o in options], 2))
    eroding = (ends.point.mixture_velocity > limits).reshape(-1, 2).any(axis=1)
    flags.append((Notice("erosional_velocity", ""), eroding.tolist()))
    states, rows = states_of(marches, ends.point[1::2]), []
    for k, (case, march, own) in enumerate(solved):
        others = [next(elsewhere) for _ in own.others]
        notices = [*case.notices, *(notice for notice, mask in flags if mask[k])]
        try:
            loads = loads_of(states[k], others, own)
            if case.line.uniform and not (own.liquids and case.line.route.inclination[0] > 0):
                notices += line_caveats(march)
            else:  # the ends do not speak for a line that changes
                profile = profile_of(march)
                notices += [*profile.notices, *profile.margins.notices()]
                screened(profile, others, loads, own, None)
            rows.append(_row(case, march, flows[k], loads, own, notices))
        except (InputError, SolveError) as error:
            rows.append(failure(error, case))
    return rows


def _steady_group(cases: list[Setup]) -> list[Row]:
    """Cases that share their closures go through the compiled code together."""
    rows, solved = {}, {}
    for k, (case, march) in enumerate(
        zip(cases, march_lines([c.line for c in cases]), strict=True)
    ):
        try:
            if isinstance(march, SolveError):
                raise march
            options, said = case.sizing_for(march)
            solved[k] = replace(case, notices=case.notices + said) if said else case, march, options
        except (InputError, SolveError) as error:
            rows[k] = failure(error, case)
    if solved:
        rows |= zip(solved, _sized_rows(list(solved.values())), strict=True)
    return [rows[k] for k in range(len(cases))]


def _guarded_group(cases: list[Setup]) -> list[Row]:
    """Halve a group that raises until the case at fault stands alone."""
    try:
        return _steady_group(cases)
    except Exception as error:
        if len(cases) == 1:
            return [failure(error, cases[0])]
        return _guarded_group(cases[: len(cases) // 2]) + _guarded_group(cases[len(cases) // 2 :])


def _part(rows: list[Row], tracked: bool, rated: bool) -> Part:
    columns = {
        name: np.array([row.get(name) for row in rows], float)
        if field.kind
        else np.array([row.get(name) or "" for row in rows], str)
        for name, field in fields_of(Runs).items()
        if name != "run"
        and (not field.sometimes or (rated if name.startswith("existing") else tracked))
    }
    nothing = [math.nan] * len(Needs._fields)
    return columns | {NEEDS: np.array([row.get(NEEDS, nothing) for row in rows])}


def _rates_a_vessel(batch: Batch) -> bool:
    return bool(batch[0].model.sizing.vessel) or any(
        key.startswith("sizing.vessel") for key in batch[1][0]
    )


def steady_rows(batch: Batch) -> Part:
    """Steady runs with their sizing."""
    base, settings = batch
    rows: dict[int, Row] = {}
    groups: dict[Any, dict[int, Setup]] = defaultdict(dict)
    for k, values in enumerate(settings):
        try:
            case = base.with_values(values).with_boundaries()
        except Exception as error:
            rows[k] = failure(error, base)
            continue
        chosen = case.line.selection
        closures = (
            chosen.velocity.function,
            chosen.holdup.function,
            chosen.closing.function,
            chosen.closing.kind,
        )
        groups[*closures, case.line.constants][k] = case
    for group in groups.values():
        rows |= zip(group, _guarded_group(list(group.values())), strict=True)
    return _part([rows[k] for k in range(len(settings))], False, _rates_a_vessel(batch))


def _tracked_row(case: Setup) -> Row:
    case = case.with_boundaries()
    profile = solve_line(case.line)
    plan = plan_of(case, profile)
    tracked = track(plan, [plan.line.route.length]) if plan else None
    arrivals = arrivals_of(tracked) if tracked else None
    options = case.sizing_for(profile.march)[0]
    states, loads = line_loads(profile, options, arrivals)
    screened(plan.reference if plan else profile, states[1:], loads, options, arrivals)
    notices = [*case.notices, *profile.notices, *(tracked.notices if tracked else [NO_SLUGS])]
    row = _row(case, profile.march, profile.columns().at(-1), loads, options, notices)
    if tracked and arrivals:
        lengths = arrivals.passage.slugs().slug_length
        row |= {
            "tracked_frequency": arrivals.frequency,
            "tracked_slug_length": lengths.mean() if lengths.size else math.nan,
            "mean_pressure_drop": tracked.mean_pressure_drop,
            "pressure_swing": tracked.pressure_swing,
            "liquid_balance_error": tracked.liquid_balance_error,
            "gas_balance_error": tracked.gas_balance_error,
        }
    return row


def tracked_rows(batch: Batch) -> Part:
    """Tracked runs with their sizing."""
    base, rows = batch[0], []
    for values in batch[1]:
        try:
            row = _tracked_row(base.with_values(values))
        except Exception as error:
            row = failure(error, base)
        rows.append(row | {"seed": cast(int, values["tracking.seed"])})
    return _part(rows, True, _rates_a_vessel(batch))


def warm_up(case: Setup, tracked: bool) -> None:
    """Compile what the runs will need. A fault is left for its own run to report."""
    with suppress(Exception):
        _guarded_group([case := case.with_boundaries()])
        if tracked and (plan := plan_of(case, solve_line(case.line))):
            compile_tracker(plan)
