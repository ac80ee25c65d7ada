"""What a worker does with a batch of runs: one row of results for each."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, cast

import numpy as np

from slugsim._case.setup import Setup
from slugsim._errors import InputError, Notice, SolveError
from slugsim._jobs.simulate import NO_SLUGS, arrivals_of, plan_of
from slugsim._record import fields_of
from slugsim._results.study import Runs
from slugsim._sizing import design
from slugsim._sizing.screens import erosional_velocity, screen
from slugsim._steady.line import Lines
from slugsim._steady.march import March, march_lines, profile_of, solve_line
from slugsim._steady.unit import Columns
from slugsim._study.design import Settings
from slugsim._study.runner import Part
from slugsim._tracking.run import compile_tracker, track

Row = dict[str, float | str | None]  # by the columns of `Runs`; one that is left out is empty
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


def _row(
    case: Setup, march: March, outlet: Columns, sized: design.Design, notices: Iterable[Notice]
) -> Row:
    vessel, catcher = sized.separator, sized.slug_catcher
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
        "governed_by": vessel.governed_by,
        "finger_count": catcher.count if catcher else None,
        "finger_diameter": catcher.diameter if catcher else None,
        "finger_length": catcher.length if catcher else None,
        "warnings": codes(notices),
    }


def _steady_group(cases: list[Setup]) -> list[Row]:
    """Cases that share their closures go through the compiled code together."""
    lines, starts = [case.line for case in cases], [case.sizing.ramp_from for case in cases]
    marches = march_lines([*lines, *filter(None, starts)])
    earlier = iter(marches[len(lines) :])
    pressures = [
        m.pressure[[0, -1]] if isinstance(m, March) else np.full(2, 1e5)
        for m in marches[: len(lines)]
    ]
    slopes = [line.route.inclination[[0, -1]] for line in lines]
    ends = Lines(lines).units(
        np.arange(len(lines)).repeat(2), np.ravel(slopes), np.ravel(pressures)
    )
    flags = [(notice, mask.reshape(-1, 2).any(axis=1).tolist()) for notice, mask in ends.flags()]
    flows = list(map(Columns, *(column[1::2].tolist() for column in ends.columns())))
    limits = erosional_velocity(
        ends.point, np.repeat([c.sizing.erosion_constant for c in cases], 2)
    )
    eroding = (ends.point.mixture_velocity > limits).reshape(-1, 2).any(axis=1)
    flags.append((Notice("erosional_velocity", ""), eroding.tolist()))
    outlets, rows = design.outlets_of(ends)[1::2], []
    for k, (case, march, start) in enumerate(zip(cases, marches, starts, strict=False)):
        before = next(earlier) if start else None
        try:
            if isinstance(march, SolveError):
                raise march
            loads = design.steady_loads(march, outlets[k], case.sizing, before)
        except SolveError as error:
            rows.append(failure(error, case))
            continue
        sized = design.size(case.line, loads, case.sizing)
        notices = [*case.notices, *loads.notices, *(notice for notice, mask in flags if mask[k])]
        if case.line.route.inclination.size > 1:  # the ends do not speak for a route with bends
            profile = profile_of(march)
            notices += [*profile.notices, *screen(profile, case.sizing, None).notices]
        rows.append(_row(case, march, flows[k], sized, notices))
    return rows


def _guarded_group(cases: list[Setup]) -> list[Row]:
    """Halve a group that raises until the case at fault stands alone."""
    try:
        return _steady_group(cases)
    except Exception as error:
        if len(cases) == 1:
            return [failure(error, cases[0])]
        return _guarded_group(cases[: len(cases) // 2]) + _guarded_group(cases[len(cases) // 2 :])


def _part(rows: list[Row], tracked: bool) -> Part:
    return {
        name: np.array([row.get(name) for row in rows], float)
        if field.kind
        else np.array([row.get(name) or "" for row in rows], str)
        for name, field in fields_of(Runs).items()
        if name != "run" and (tracked or not field.sometimes)
    }


def steady_rows(batch: Batch) -> Part:
    """Steady runs with their sizing."""
    base, settings = batch
    rows: dict[int, Row] = {}
    groups: dict[Any, dict[int, Setup]] = defaultdict(dict)
    for k, values in enumerate(settings):
        try:
            case = base.with_values(values)
        except InputError as error:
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
    return _part([rows[k] for k in range(len(settings))], False)


def _tracked_row(case: Setup) -> Row:
    profile = solve_line(case.line)
    plan = plan_of(case, profile)
    tracked = track(plan, [plan.line.route.length]) if plan else None
    design_point, arrivals = (plan.reference if plan else profile), None
    if tracked:
        arrivals = arrivals_of(tracked)
    loads = design.loads_of(design_point, case.sizing, arrivals)
    sized = design.size(design_point.line, loads, case.sizing)
    notices = [
        *case.notices,
        *profile.notices,
        *loads.notices,
        *(tracked.notices if tracked else [NO_SLUGS]),
        *screen(design_point, case.sizing, arrivals).notices,
    ]
    row = _row(case, profile.march, profile.units.columns().at(-1), sized, notices)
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
    return _part(rows, True)


def warm_up(case: Setup, tracked: bool) -> None:
    """Compile what the runs will need. A fault is left for its own run to report."""
    _guarded_group([case])
    with suppress(Exception):
        if tracked and (plan := plan_of(case, solve_line(case.line))):
            compile_tracker(plan)
