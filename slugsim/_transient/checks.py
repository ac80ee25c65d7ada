"""A finished run held against what was asked of it, and the warnings that follow."""

import math
from collections.abc import Iterator

import numpy as np

from slugsim._arrays import spans
from slugsim._closures.catalogue import outside_range
from slugsim._errors import Notice
from slugsim._flow.point import GRAVITY
from slugsim._model import schedule
from slugsim._steady.profile import profile_of
from slugsim._transient.cycles import Cycle
from slugsim._transient.mesh import risers
from slugsim._transient.result import TransientRun
from slugsim._transient.system import system_notices

_STOPPED = 0.01  # of the steady feed
_LONG_STOP = 5.0  # transits; a shorter stop that ends by itself is part of a transient
_FAR_RATE, _FAR_LINE = 0.1, 0.2  # from the steady feed, and from its pressure drop or inventory
_LEAST_DROP = 0.01  # of the inlet pressure, and
_LEAST_HOLDUP = 0.005  # the holdup, that a difference is measured against at the least
_BALANCE = 1e-6  # the largest error that rounding explains
_MOST_CYCLES = 4  # that are named in warnings
# A pressure is a spike if it stands over the steady one by the steady drop, this share of itself,
# and this many times the weight of every climb full of liquid.
_SPIKE, _FLOODED = 0.1, 1.5


def stop_time(run: TransientRun) -> float:
    """When the feed that pressures or wells drive stopped with its chokes open, or NaN."""
    settings, time = run.settings, run.history.time
    if not (settings.driven or settings.line.wells):
        return math.nan
    rows = schedule.values_at(settings.schedule, time)
    asked = schedule.is_open(settings.line, rows) & (
        rows[:, schedule.INLET] != rows[:, schedule.OUTLET]
    )
    still = time[spans(asked & (run.inlet_rate < _STOPPED * settings.line.mass_rate)) - (0, 1)]
    for k, (start, end) in enumerate(still.tolist()):
        cycling = any(cycle.start <= start <= cycle.end for cycle in run.cycles)
        if end == time[-1] and end - start > 2 * np.diff(still[:k]).max(initial=0) * cycling:
            return float(start)
        if end - start > _LONG_STOP * settings.transit and not cycling:
            return float(start)
    return math.nan


def _stopped(run: TransientRun) -> Iterator[Notice]:
    if (time := stop_time(run)) >= 0:
        when = f"at {time:.0f} s" if time else "during the warm-up"
        again = run.inlet_rate[-1] >= _STOPPED * run.settings.line.mass_rate
        then = ", and starts again later" if again else " and stays stopped"
        driver = "the wells" if run.settings.line.wells else "the inlet pressure"
        message = (
            f"The flow stops {when}{then}: {driver} cannot lift the liquid that gathers. "
            f"The vessel is sized for the steady rate of {run.settings.line.mass_rate:.4g} kg/s, "
            "which is not held."
        )
        if run.random:
            message += " One long slug can start that; tracking.mean_flow shows the line without."
        yield Notice("flow_stopped", message)


def _left_steady_state(run: TransientRun) -> Iterator[Notice]:
    """The end of a run that neither cycles nor stops, against the steady line of that time."""
    settings, ends, steady = run.settings, run.history, run.final
    busy = settings.last_event > settings.duration or any(pig.distance >= 0 for pig in run.pig_runs)
    if steady is None or busy or run.last_cycle or stop_time(run) >= 0:
        return
    quiet = settings.duration - settings.last_event
    late = ends.time >= settings.duration - min(max(0.1 * quiet, 50 * settings.period), 0.5 * quiet)
    drop = (ends.inlet_pressure - run.outlet_pressure)[late].mean()
    held, fed, found = ends.liquid_inventory[late].mean(), run.inlet_rate[late].mean(), []
    rate = sum(steady.line.feed.rates) + sum(sum(well.flow.rates) for well in steady.line.wells)
    if (settings.driven or settings.line.wells) and abs(fed - rate) > _FAR_RATE * rate:
        found.append(f"a feed of {fed:.3g} kg/s against {rate:.3g} kg/s")
    scale = max(abs(steady.pressure_drop), _LEAST_DROP * steady.inlet_pressure)
    if abs(drop - steady.pressure_drop) > _FAR_LINE * scale:
        found.append(f"a drop of {drop / 1e5:.3g} bar against {steady.pressure_drop / 1e5:.3g} bar")
    scale = max(steady.liquid_inventory, _LEAST_HOLDUP * settings.line.volume)
    if abs(held - steady.liquid_inventory) > _FAR_LINE * scale:
        found.append(f"{held:.3g} m³ of liquid against {steady.liquid_inventory:.3g} m³")
    if not found:
        return
    codes, why = {notice.code for notice in profile_of(steady).notices}, ""
    if "slack_flow" in codes:
        why = " The run is in slack flow, where the steady line is full."
    elif not run.settled:
        why = " It has not settled yet."
    elif "several_holdups" in codes:
        why = " A climb has more than one steady holdup."
    message = f"The run ends far from the steady line, with {', and '.join(found)}.{why}"
    yield Notice("left_steady_state", message)


def _described(cycle: Cycle, duration: float) -> str:
    what, swing = "Inlet pressure", f"{cycle.swing / 1e5:.3g} bar"
    if cycle.rate_swing > 0:
        what, swing = "The feed", f"{cycle.rate_swing:.3g} kg/s"
    how = f"cycles by {swing} every {cycle.period:.4g} s"
    if not cycle.period > 0:
        how = f"swings by {swing} with no one period"
    if cycle.start == 0 and cycle.end == duration:
        return f"{what} {how}, so the steady line is never reached."
    return f"{what} {how}, from {cycle.start:.0f} s to {cycle.end:.0f} s."


def _cycles(run: TransientRun) -> Iterator[Notice]:
    riser = risers(run.settings.line).size > 0
    largest = sorted(run.cycles, key=lambda cycle: -np.fmax(cycle.swing, cycle.rate_swing))
    for cycle in sorted(largest[:_MOST_CYCLES]):
        message = _described(cycle, run.settings.duration)
        if riser and cycle.period > 0:
            yield Notice("severe_slugging", message)
        else:
            yield Notice("pressure_cycle", message)


def _pigs(run: TransientRun) -> Iterator[Notice]:
    for k, pig in enumerate(run.pig_runs, 1):
        if pig.stalled > 0:
            message = (
                f"Pig {k} stalls at {pig.distance:.4g} m: all the flow passes its bypass "
                "without the pressure to move it. Its liquid is not in the surge."
            )
            yield Notice("pig_stalled", message)
        elif not pig.arrival_time <= run.settings.duration:
            message = (
                f"Pig {k} has not arrived when the run ends, so its liquid is not in the surge."
            )
            yield Notice("pig_not_arrived", message)


def _mean_flow(run: TransientRun) -> Iterator[Notice]:
    if run.settings.options.mean_flow:
        message = (
            "tracking.mean_flow is true, so the run has no single slugs. Their surge, their swing "
            "of pressure and their bursts of gas are in no tracked figure or sensor."
        )
        yield Notice("mean_flow", message)


def _peaks(run: TransientRun) -> Iterator[Notice]:
    settings = run.settings
    if run.peaks.velocity_limited:
        message = (
            "The outflow is at times faster than the pressure in the line could drive it. "
            "The peak velocity and the bend force use the speed that the energy allows."
        )
        yield Notice("velocity_limited", message)
    steady = settings.start.march
    climb = np.maximum(np.diff(settings.line.route.elevation), 0).sum()
    flooded = _FLOODED * settings.reference.units.point.liquid_density[0] * GRAVITY * climb
    highest = (2 + _SPIKE) * steady.inlet_pressure - steady.outlet_pressure + flooded
    if settings.inlet and run.peak_inlet_pressure > highest:
        message = (
            "Inlet pressure has spikes from small gas pockets that are squeezed between slugs. "
            "The liquid is rigid and the pipe is too, so their height is not to be trusted."
        )
        yield Notice("pressure_spikes", message)


def notices_of(run: TransientRun) -> list[Notice]:
    """All the warnings of a run."""
    settings, units = run.settings, run.settings.reference.units
    notices = [*_stopped(run), *_left_steady_state(run), *settings.notices, *run.caveats]
    notices += [*_pigs(run), *_cycles(run), *_peaks(run), *_mean_flow(run)]
    notices += system_notices(settings, run.system)
    notices += run.thermal.notices(run.history.inlet_pressure)
    flags = outside_range(settings.line.selection.wake, units.point)
    notices += [notice for notice, mask in flags if (mask & units.slugging).any()]
    if (error := max(run.liquid_balance_error, run.gas_balance_error)) > _BALANCE:
        message = f"The mass in the line and the mass that left miss the feed by {error:.2g} of it."
        notices.append(Notice("balance_error", message))
    if settings.has_slugs and run.probe_records and not run.probe_records[-1].slugs().time.size:
        message = "No slug reached the outlet during the run."
        if settings.start.units.slugging[-1] and not settings.changes:
            message += (
                " The steady line has slugs there, so the peaks are those of the mean flow. The run"
                " makes none where bubbles are very short, or from the waves of a falling film."
            )
        notices.append(Notice("no_slugs_arrive", message))
    if not run.settled:
        what = (
            "the schedule does" if settings.last_event > settings.duration else "the line settles"
        )
        message = f"The run ends before {what}. Lengthen tracking.duration."
        notices.append(Notice("not_settled", message))
    return notices
