"""Sizing for a case: its loads, and the detail that a reviewer needs."""

from typing import Any

import numpy as np

from slugsim._case import resolve
from slugsim._case.case import Case
from slugsim._closures.catalogue import CATALOGUE
from slugsim._closures.length import FIELD_CLOSURES
from slugsim._errors import Notice, SolveError
from slugsim._sizing import design, screens, slugs
from slugsim._sizing.design import Loads, Outlet
from slugsim._sizing.rating import rate_vessel
from slugsim._sizing.separator import Vessel, size_separator
from slugsim._sizing.surge import History
from slugsim._steady.line import Line
from slugsim._steady.march import March, Profile, march_lines
from slugsim._steady.unit import Units
from slugsim._tracking.run import Track

_FIELD_BORE = 0.1


def outlets_of(units: Units) -> list[Outlet]:
    """What sizing needs of each point."""
    columns = [units.point.mixture_velocity, *(units[name] for name in Outlet._fields[1:])]
    return [Outlet(*row) for row in np.column_stack(columns).tolist()]


def ramp_start(case: Case) -> Line | None:
    """The line before the ramp-up, if the case asks for one."""
    ramp, line = case._model.sizing.ramp_from, case._line
    if ramp is None:
        return None
    with resolve.about(case._source):
        return line.fed(resolve.feed_of(line, "sizing.ramp_from", ramp.liquid, ramp.gas, None))


def steady_loads(
    case: Case, line: Line, march: March, outlet: Outlet, before: March | SolveError | None
) -> Loads:
    """The surge cases that need no tracking. `before` is the solved start of the ramp-up."""
    loads = design.steady_loads(line, march, outlet, case._sizing)
    if isinstance(before, SolveError):
        raise SolveError(f"At the rates of sizing.ramp_from: {before}")
    if before is not None:
        loads.cases["ramp-up"] = design.ramp_up(
            before.inventory, march.inventory, loads.liquid_rate
        )
    if (history := case._model.sizing.history) is not None:
        loads.cases[design.OWN] = history
        loads.liquid_rate = max(loads.liquid_rate, history.mean_rate)
    return loads


def _peak_velocity(track: Track | None) -> float:
    """At the outlet. The top thousandth is left out: it lasts a step, as a slug clears the pipe."""
    return float(np.quantile(track.history["mixture_velocity"], 0.999)) if track else 0.0


def loads_of(case: Case, profile: Profile, track: Track | None) -> Loads:
    """Every surge case of a solved line, at the highest rates of its schedule."""
    line, start = profile.line, ramp_start(case)
    before = march_lines([start])[0] if start else None
    loads = steady_loads(case, line, profile.march, outlets_of(profile.units)[-1], before)
    loads.liquid_rate = max(
        loads.liquid_rate, *(line.area * feed.liquid_flux for _, feed in case._schedule)
    )
    if track:
        loads.cases[design.TRACKED] = History.of(
            track.history["time"], track.history["cumulative_liquid"]
        )
        loads.peak_gas_rate = max(loads.peak_gas_rate, line.area * _peak_velocity(track))
    return loads


def _design_slugs(
    profile: Profile, track: Track | None, spread: float, notices: list[Notice]
) -> list[dict[str, Any]]:
    """The case's closure, the field correlations and the tracked population, side by side."""
    line, units = profile.line, profile.units
    rows: list[dict[str, Any]] = []
    if profile.march.longest_slug:
        node = int(np.argmax(np.nan_to_num(units["slug_length"])))
        medians = {f"case ({line.selection.closing.name})": profile.march.longest_slug}
        if line.diameter >= _FIELD_BORE:
            medians |= {
                n: float(CATALOGUE["length"][n](units.point[[node]])[0]) for n in FIELD_CLOSURES
            }
        for source, median in medians.items():
            lengths = {
                level: slugs.lognormal_length(median, spread, level) for level in slugs.LEVELS
            }
            per_length = line.area * units["slug_holdup"][node]
            rows.append(
                {"source": source}
                | {k: {"length": v, "volume": v * per_length} for k, v in lengths.items()}
            )
    if track:
        passed = track.passages[-1].slugs()
        lengths_seen, count = passed["slug_length"], passed["time"].size
        volumes = line.area * passed["slug_holdup"] * lengths_seen
        found = {level: slugs.tracked_slug(lengths_seen, volumes, level) for level in slugs.LEVELS}
        rows.append({"source": "tracked", "slug_count": count} | found)
        short = [level for level in slugs.LEVELS if count < slugs.slugs_needed(level)]
        if short and count:
            needed = slugs.slugs_needed(short[0])
            message = (
                f"{count} slugs reached the outlet, too few for a tracked "
                f"{short[0].replace('_', '-')} "
                f"slug. That needs {needed}, or about "
                f"{track.plan.duration * needed / count / 3600:.3g} h."
            )
            notices.append(Notice("run_too_short", message))
        if track.plan.slug_length > 50 * line.diameter:
            message = (
                "Tracked slug lengths in this line rest on the inlet closure. The wake law cannot "
                "grow slugs this long, so they are no independent check of it."
            )
            notices.append(Notice("inlet_closure_governs", message))
    return rows


def _fastest_slug(track: Track | None) -> tuple[float, float]:
    """The highest velocity of a slug at the outlet, and the frequency of slugs there."""
    if track is None:
        return 0.0, 0.0
    outlet = track.passages[-1]
    speeds = track.history["mixture_velocity"][outlet.locate(outlet.time)[1]]
    return float(speeds.max(initial=0)), outlet.slugs()["time"].size / outlet.duration


def screens_of(
    case: Case, profile: Profile, track: Track | None, notices: list[Notice]
) -> dict[str, Any]:
    """Bend force, erosion and severe slugging. Each that fails adds a notice."""
    options = case._sizing
    erosion, severe = (
        screens.erosion(profile, options.erosion_constant),
        screens.severe_slugging(profile),
    )
    force = screens.slug_force(profile, options.bend_angle, _fastest_slug(track))
    if erosion["ratio"] > 1:
        message = f"The velocity is {erosion['ratio']:.2f} times the erosional limit of API RP 14E."
        notices.append(Notice("erosional_velocity", message))
    elif track and force and force["mixture_velocity"] > erosion["erosional_velocity"]:
        message = (
            "Tracked slugs exceed the erosional limit of API RP 14E, though steady flow does not."
        )
        notices.append(Notice("erosional_velocity", message))
    if severe and severe["boe_possible"]:
        message = "Bøe's criterion says that severe slugging is possible in the riser."
        if not track:
            message += " The steady sizing does not include it; track the case with `slugsim run`."
        notices.append(Notice("severe_slugging", message))
    return {"slug_force": force, "erosion": erosion, "severe_slugging": severe}


def _rating(
    case: Case, loads: Loads, separator: dict[str, Any]
) -> tuple[dict[str, Any] | None, dict[str, Any] | None]:
    """The user's vessel, or else the sized one, on the user's history, or else the tracked one."""
    given = case._model.sizing.vessel
    source = next((name for name in (design.OWN, design.TRACKED) if name in loads.cases), None)
    history = loads.cases.get(source or "")
    if not isinstance(history, History) or not history.volume[-1] > 0:
        if given:
            message = "The vessel was not rated: that needs tracked slugs or sizing.history."
            loads.notices.append(Notice("vessel_not_rated", message))
        return None, None
    vessel = (
        resolve.vessel_of(given)
        if given
        else Vessel(*(separator[n] for n in Vessel.__dataclass_fields__))
    )
    rating, level = rate_vessel(vessel, history, case._sizing.drain_rate)
    if rating["trips"]:
        message = f"The vessel trips on high level {rating['trips_per_day']:.3g} times a day."
        loads.notices.append(Notice("vessel_trips", message))
    rating |= {"vessel": "existing" if given else "sized", "history": source}
    return rating, {"time": history.time, "vessel_level": level}


def sizing_of(
    case: Case, profile: Profile, track: Track | None
) -> tuple[dict[str, Any], dict[str, Any] | None, list[Notice]]:
    """The `sizing` results, the rated vessel's level against time, and the caveats."""
    line, options, loads = profile.line, case._sizing, loads_of(case, profile, track)
    sizing, notices = design.size(line, loads, options), loads.notices
    duty = design.duty_of(line, loads, options, sizing["surge_volume"])
    other = "vertical" if options.orientation == "horizontal" else "horizontal"
    drains = np.linspace(
        loads.liquid_rate, max(3 * loads.liquid_rate, 1.2 * options.drain_rate), 41
    )
    curves = [
        {"name": n, "surge_volume": [c.surge(q) for q in drains]} for n, c in loads.cases.items()
    ]
    if given := case._model.sizing.vessel:
        share = resolve.vessel_of(given).surge_capacity / max(sizing["surge_volume"], 1e-300)
        if share < 1:
            message = (
                f"Between its normal and high levels, the existing vessel holds {share:.0%} of the "
                f"governing surge ({sizing['governing_case']})."
            )
            notices.append(Notice("vessel_too_small", message))
    rating, level = _rating(case, loads, sizing["separator"])
    # The same sizing with the slug length halved and doubled shows how much rests on that closure.
    spread = []
    for factor in (0.5, 2.0):
        pulse = loads.cases.get("design slug")
        scaled = (
            {"design slug": pulse._replace(duration=factor * pulse.duration)}
            if isinstance(pulse, design.Pulse)
            else {}
        )
        spread.append(
            max((c.surge(options.drain_rate) for c in (loads.cases | scaled).values()), default=0.0)
        )
    sizing |= {
        "surge_volume_interval": spread,
        "other_separator": size_separator(duty, other),
        "design_slugs": _design_slugs(profile, track, options.slug_spread, notices),
        "surge_curve": {"drain_rate": drains.tolist(), "cases": curves},
        "rating": rating,
        **screens_of(case, profile, track, notices),
    }
    return sizing, level, notices
