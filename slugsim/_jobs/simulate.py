"""The main job, and its steady part alone."""

from collections.abc import Callable
from typing import Any

import numpy as np

from slugsim._case import resolve
from slugsim._case.case import Case, CaseLike, load_case
from slugsim._errors import Notice, announce, distinct
from slugsim._jobs import sensing
from slugsim._jobs.result import Result
from slugsim._jobs.sizing import sizing_of
from slugsim._record import Record
from slugsim._steady.line import Line
from slugsim._steady.march import March, Profile, solve_line
from slugsim._tracking.plan import Options, Plan, make_plan
from slugsim._tracking.run import Track, track

NO_SLUGS = Notice(
    "no_slugs", "No part of the line is in slug flow, so only the steady results are given."
)


def steady_totals(line: Line, march: March) -> dict[str, float]:
    """The figures of a whole line."""
    inlet, outlet = float(march.pressure[0]), line.feed.outlet_pressure
    return {
        "inlet_pressure": inlet,
        "pressure_drop": inlet - outlet,
        "liquid_inventory": march.inventory,
        "mean_holdup": march.inventory / (line.area * line.route.length),
        "choke_pressure_drop": float(march.pressure[-1]) - outlet,
    }


def plan_of(case: Case, profile: Profile) -> Plan | None:
    """The case's tracking run, or None if it has no slugs."""
    with resolve.about(case._source):
        return make_plan(profile, case._schedule, Options(**dict(case._model.tracking)))


def steady_notices(case: Case, profile: Profile) -> list[Notice]:
    """The caveats of the case as read, and of its closures along the line."""
    return [*case._notices, *(notice for notice, _ in profile.units.flags())]


def _result(
    case: Case, profile: Profile, tracked: Track | None, notices: list[Notice], **parts: Any
) -> Result:
    line, march, units = profile.line, profile.march, profile.units
    columns = units.columns()
    design_point = tracked.plan.reference if tracked else profile
    sizing, level, caveats = sizing_of(case, design_point, tracked)
    patterns, shares = np.unique(columns["pattern"][1:], return_inverse=True)
    lengths = np.bincount(shares, np.diff(march.distance)) / line.route.length
    outlet = {name: column.tolist()[-1] for name, column in columns.items()}
    point = units.point[units.slugging] if units.slugging.any() else units.point
    return Result(
        case=Record(case._as_resolved()),
        closures=Record(line.selection.describe(point)),
        warnings=distinct([*steady_notices(case, profile), *notices, *caveats]),
        steady=Record(
            steady_totals(line, march)
            | {
                "pattern_shares": dict(zip(patterns, lengths.tolist(), strict=True)),
                "outlet": outlet,
            }
        ),
        sizing=Record(sizing),
        profile=Record(
            {
                "distance": march.distance,
                "elevation": line.route.elevation_at(march.distance),
                "inclination": units.point.inclination,
                "pressure": march.pressure,
                "gas_density": units.point.gas_density,
                "superficial_gas_velocity": units.point.superficial_gas_velocity,
            }
            | columns
        ),
        level=Record(level) if level else None,
        _selection=line.selection,
        **parts,
    )


def steady(case: CaseLike) -> Result:
    """Solve the steady line, and size vessels from correlations alone.

    `case` is a file's path, a dictionary with the same tables, or a `Case`.
    """
    case = load_case(case)
    notices = []
    if case._model.schedule:
        notices = [
            Notice("schedule_ignored", "A steady result is for [flow]; it ignores the schedule.")
        ]
    result = _result(case, solve_line(case._line), None, notices)
    announce(result.warnings)
    return result


def run(case: CaseLike, *, progress: Callable[[float], None] | None = None) -> Result:
    """The main job: the steady line, slug tracking, sensors, their analysis, and sizing.

    `progress` is called now and then with the share of the tracking that is done.
    """
    case = load_case(case)
    profile = solve_line(case._line)
    plan = plan_of(case, profile)
    if plan is None:
        result = _result(case, profile, None, [NO_SLUGS])
    else:
        with resolve.about(case._source):
            devices = sensing.place_sensors(case, plan)
        tracked = track(
            plan, sensing.probe_positions(devices, plan.line.route.length), True, progress
        )
        traces = sensing.read_sensors(case, tracked, devices)
        sensors, notices = sensing.compare(traces)
        result = _result(
            case,
            profile,
            tracked,
            [*tracked.notices, *notices],
            tracking=Record(tracked.summary),
            sensors=Record(sensors),
            traces=Record(*sensing.trace_table(traces)),
            slugs=Record(sensing.slug_table(traces)),
            outlet=Record(tracked.history),
            frames=Record(vars(tracked.frames)),
        )
    announce(result.warnings)
    return result
