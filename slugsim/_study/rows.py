"""What a worker does with a batch of runs: one row of results for each."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from slugsim._case.case import Case
from slugsim._errors import InputError, Notice, SolveError
from slugsim._jobs import sizing
from slugsim._jobs.simulate import NO_SLUGS, plan_of, steady_notices, steady_totals
from slugsim._sizing import design
from slugsim._sizing.screens import erosional_velocity
from slugsim._steady.line import Lines
from slugsim._steady.march import March, march_lines, profile_of, solve_line
from slugsim._study.runner import Part
from slugsim._tracking.run import compile_tracker, track

Row = dict[str, Any]
Batch = tuple[Case, list[dict[str, Any]]]
_OUTLET = ("pattern", "translational_velocity", "slug_length", "frequency")
_TEXT = ("name", "status", "pattern", "governing_case", "governed_by", "warnings", "reason")
_STEADY = (
    "name", "status", "inlet_pressure", "pressure_drop", "liquid_inventory", "mean_holdup",
    "slug_flow", *_OUTLET, "design_slug_length", "surge_volume", "governing_case",
    "separator_count", "separator_diameter", "separator_length", "vessel_volume", "governed_by",
    "finger_count", "finger_diameter", "finger_length",
)  # fmt: skip
_TRACKED = (
    "seed", "tracked_surge_volume", "tracked_frequency", "tracked_slug_length",
    "mean_pressure_drop", "pressure_swing", "liquid_balance_error", "gas_balance_error",
)  # fmt: skip


def failure(error: Exception, case: Case) -> Row:
    """The row of a run that failed. Whatever a user's closure raises stops that run alone."""
    expected = isinstance(error, InputError | SolveError)
    reason = (
        str(error).removeprefix(f"{case._source}: ")
        if expected
        else f"{type(error).__name__}: {error}"
    )
    return {"name": case.name, "status": "failed", "reason": reason}


def codes(notices: Iterable[Notice]) -> str:
    """Each warning's code, once."""
    return " ".join(sorted({notice.code for notice in notices}))


def _row(case: Case, march: March, outlet: Row, sized: Row, notices: Iterable[Notice]) -> Row:
    vessel, catcher = sized["separator"], sized["slug_catcher"] or {}
    return {
        **steady_totals(case._line, march),
        **outlet,
        **sized,
        **{f"separator_{name}": vessel[name] for name in ("count", "diameter", "length")},
        **{f"finger_{name}": catcher.get(name) for name in ("count", "diameter", "length")},
        "name": case.name,
        "status": "ok",
        "slug_flow": float(march.longest_slug > 0),
        "vessel_volume": vessel["vessel_volume"],
        "governed_by": vessel["governed_by"],
        "warnings": codes(notices),
    }


def _steady_group(cases: list[Case]) -> list[Row]:
    """Cases that share their closures go through the compiled code together."""
    lines, starts = [case._line for case in cases], [sizing.ramp_start(case) for case in cases]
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
    columns = {
        name: column[1::2].tolist() for name, column in ends.columns().items() if name in _OUTLET
    }
    limits = erosional_velocity(
        ends.point, np.repeat([c._sizing.erosion_constant for c in cases], 2)
    )
    eroding = (ends.point.mixture_velocity > limits).reshape(-1, 2).any(axis=1)
    flags.append((Notice("erosional_velocity", ""), eroding.tolist()))
    outlets, rows = sizing.outlets_of(ends)[1::2], []
    for k, (case, march, start) in enumerate(zip(cases, marches, starts, strict=False)):
        before = next(earlier) if start else None
        try:
            if isinstance(march, SolveError):
                raise march
            loads = sizing.steady_loads(case, case._line, march, outlets[k], before)
        except SolveError as error:
            rows.append(failure(error, case))
            continue
        sized = design.size(case._line, loads, case._sizing)
        notices = [*case._notices, *loads.notices, *(notice for notice, mask in flags if mask[k])]
        if case._line.route.inclination.size > 1:  # the ends do not speak for a route with bends
            profile = profile_of(case._line, march)
            notices += steady_notices(case, profile)
            sizing.screens_of(case, profile, None, notices)
        rows.append(_row(case, march, {name: columns[name][k] for name in _OUTLET}, sized, notices))
    return rows


def _guarded_group(cases: list[Case]) -> list[Row]:
    """Halve a group that raises until the case at fault stands alone."""
    try:
        return _steady_group(cases)
    except Exception as error:
        if len(cases) == 1:
            return [failure(error, cases[0])]
        return _guarded_group(cases[: len(cases) // 2]) + _guarded_group(cases[len(cases) // 2 :])


def _part(rows: list[Row], names: Iterable[str]) -> Part:
    return {
        name: np.array([row.get(name) or "" for row in rows], str)
        if name in _TEXT
        else np.array([row.get(name) for row in rows], float)
        for name in (*names, "warnings", "reason")
    }


def steady_rows(batch: Batch) -> Part:
    """Steady runs with their sizing."""
    base, settings = batch
    rows: dict[int, Row] = {}
    groups: dict[Any, dict[int, Case]] = defaultdict(dict)
    for k, values in enumerate(settings):
        try:
            case = base.with_values(values)
        except InputError as error:
            rows[k] = failure(error, base)
            continue
        chosen = case._line.selection
        closures = (
            chosen.velocity.function,
            chosen.holdup.function,
            chosen.closing.function,
            chosen.closing.kind,
        )
        groups[*closures, case._line.constants][k] = case
    for group in groups.values():
        rows |= zip(group, _guarded_group(list(group.values())), strict=True)
    return _part([rows[k] for k in range(len(settings))], _STEADY)


def _tracked_row(case: Case) -> Row:
    profile = solve_line(case._line)
    plan = plan_of(case, profile)
    tracked = track(plan, [plan.line.route.length]) if plan else None
    design_point = plan.reference if plan else profile
    loads = sizing.loads_of(case, design_point, tracked)
    sized = design.size(design_point.line, loads, case._sizing)
    outlet = {
        name: column[-1] for name, column in profile.units.columns().items() if name in _OUTLET
    }
    notices = [
        *steady_notices(case, profile),
        *loads.notices,
        *(tracked.notices if tracked else [NO_SLUGS]),
    ]
    sizing.screens_of(case, design_point, tracked, notices)
    row = _row(case, profile.march, outlet, sized, notices)
    if tracked:
        lengths = tracked.passages[0].slugs()["slug_length"]
        row = tracked.summary | row
        row["tracked_frequency"] = lengths.size / tracked.plan.duration
        row["tracked_slug_length"] = lengths.mean() if lengths.size else math.nan
    return row


def tracked_rows(batch: Batch) -> Part:
    """Tracked runs with their sizing."""
    base, rows = batch[0], []
    for values in batch[1]:
        try:
            row = _tracked_row(base.with_values(values))
        except Exception as error:
            row = failure(error, base)
        rows.append(row | {"seed": values["tracking.seed"]})
    return _part(rows, (*_STEADY, *_TRACKED))


def warm_up(case: Case, tracked: bool) -> None:
    """Compile what the runs will need. A fault is left for its own run to report."""
    _guarded_group([case])
    with suppress(Exception):
        if tracked and (plan := plan_of(case, solve_line(case._line))):
            compile_tracker(plan)
