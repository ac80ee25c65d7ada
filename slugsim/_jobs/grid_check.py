"""Repeat a run on finer cells, where its results govern the vessel or a load."""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._jit import Array
from slugsim._jobs.sizing import arrivals_of
from slugsim._record import build
from slugsim._results.tracking import GridCheck
from slugsim._sizing.loads import RAMP, State, loads_of, tracked_gas
from slugsim._sizing.options import Options
from slugsim._sizing.screens import steady_force, tracked_force
from slugsim._sizing.slugs import FEWEST_IN_TRAIN
from slugsim._sizing.surge import History
from slugsim._transient.checks import stop_time
from slugsim._transient.defaults import on_finer_cells
from slugsim._transient.mesh import MAX_CELLS
from slugsim._transient.peaks import Outflow, PeakMeter
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.run import track

_NEAR = 0.8  # of the steady surge: a tracked one that is this large could govern on finer cells
_ABOVE = 1.05  # times the steady gas or force: a run that only repeats those does not govern
# The largest change that counts as converged. The two runs have different random slugs, and a
# figure that comes from those scatters by 15% in each, so it is allowed two standard deviations.
_CONVERGED, _WITHIN_SCATTER = 0.15, 0.4
_TRAIN = 5  # times the largest slug; a larger surge owes little to the seed
_MOST_WORK = 5e8  # cell steps of the first run; the check takes four times as many
_BLOW_OUT = 0.75  # of the mean drop; swings above this are a cycle's, even if too few to time
# A cycle is repeated for this many periods, if it has this share of its surges and peaks in them.
_PERIODS, _FULL_SIZE = 6, 0.95
_LABELS = {
    "surge_volume": "the surge",
    "peak_gas_rate": "the peak gas rate",
    "bend_force": "the bend force",
}


class Checked(NamedTuple):
    """The run on finer cells and its comparison, if there is one, and what to say of it."""

    finer: TransientRun | None = None
    record: GridCheck | None = None
    notices: tuple[Notice, ...] = ()


def _figures(run: TransientRun, state: State, options: Options) -> dict[str, float]:
    arrivals, bore = arrivals_of(run), run.settings.line.sections[-1].diameter
    return {
        "section_length": run.settings.spacing,
        "surge_volume": arrivals.history.surge(options.drain_rate),
        "peak_gas_rate": tracked_gas(arrivals, state)[1],
        "peak_outlet_velocity": arrivals.velocity,
        "bend_force": tracked_force(arrivals, bore, options.bend_angle).force,
        "period": run.period,
    }


def _governing(
    run: TransientRun, own: dict[str, float], states: list[Any], options: Options
) -> list[str]:
    """The run's figures that the steady estimates do not cover."""
    loads = loads_of(states[0], states[1:], options)
    surges = loads.surges(options.drain_rate)
    surges.pop(RAMP, None)  # the run has tracked any ramp of its schedule
    force = steady_force(run.settings.reference, options.bend_angle)
    has_force = force or run.cycles or run.settings.pigs or run.settings.has_slugs
    least = {
        # Less than a second of the drain is no surge to any vessel.
        "surge_volume": max(_NEAR * max(surges.values(), default=0.0), options.drain_rate),
        "peak_gas_rate": _ABOVE * loads.peak_gas_rate,
        "bend_force": _ABOVE * force.force if force else 0.0 if has_force else math.inf,
    }
    return [name for name, value in least.items() if own[name] > value]


def _from_random_slugs(run: TransientRun, surge: float) -> set[str]:
    """The figures that a train of random slugs sets, and not a cycle, a pig or a ramp."""
    slugs, area = run.probe_records[-1].slugs(), run.settings.line.sections[-1].area
    large = _BLOW_OUT * abs(run.mean_pressure_drop)
    if slugs.time.size < FEWEST_IN_TRAIN or any(
        c.period > 0 or c.swing > large for c in run.cycles
    ):
        return set()
    largest = area * np.max(slugs.slug_length * slugs.slug_holdup)
    from_event = run.settings.pigs or surge > _TRAIN * largest
    return set(_LABELS) - ({"surge_volume"} if from_event else set())


def _sizes(run: TransientRun, until: float, drain_rate: float) -> Array:
    """The surges, the swing of pressure and the peaks of the record up to a time."""
    ends, rows = run.history, run.history.time <= until
    outflow = Outflow(*(own[rows] for own in ends.outflow(run.probe_records[-1], run.settings)))
    peaks, liquid = PeakMeter(run.settings).of(outflow), ends.cumulative_liquid
    found = [np.ptp(outflow.inlet_pressure), peaks.gas_mass_rate, peaks.momentum_flux]
    for volume in (liquid, run.system.columns.get("cumulative_aqueous", liquid)):
        drain = drain_rate * volume[-1] / max(liquid[-1], 1e-300)
        found.append(History.of(outflow.time, volume[rows]).surge(drain))
    return np.array(found)


def _duration_needed(run: TransientRun, options: Options) -> float:
    """The run's duration, or its first few periods if it only repeats one cycle.

    The level in an existing vessel may creep over many periods, so it needs the whole run.
    """
    settings, cycle = run.settings, run.last_cycle
    if settings.changes or options.vessel or not (cycle and cycle.period > 0):
        return settings.duration
    span = min(_PERIODS * float(np.fmax(cycle.period, cycle.repeat_period)), settings.duration)
    early, whole = (_sizes(run, end, options.drain_rate) for end in (span, math.inf))
    return span if np.all(early >= _FULL_SIZE * whole) else settings.duration


def _not_checked(reason: str) -> Checked:
    message = f"A tracked result governs, and was not repeated on finer cells: {reason}"
    return Checked(notices=(Notice("grid_not_checked", message),))


def check_grid(
    run: TransientRun, states: list[Any], options: Options, progress: Progress | None = None
) -> Checked:
    """`states` are the steady lines of `[flow]` and of the options' other rates."""
    settings = run.settings
    if settings.inlet or stop_time(run) >= 0:  # the Lagrangian tracker has no mesh
        return Checked()
    own = _figures(run, states[0], options)
    if not (governing := _governing(run, own, states, options)):
        return Checked()
    if settings.applied is not None:
        return _not_checked(
            "its inputs were set as it ran. Step it again with half the section_length."
        )
    if settings.options.grid_check is False:
        return _not_checked("tracking.grid_check is false.")
    random = _from_random_slugs(run, own["surge_volume"])
    if not settings.options.grid_check and random.issuperset(governing):
        return _not_checked(
            "it comes from random slugs, so the seed moves it more than the cells do. "
            "tracking.grid_check = true repeats it."
        )
    if run.cell_steps > _MOST_WORK or 2 * settings.edges.size > MAX_CELLS:
        return _not_checked(
            "that would take too long. Try a shorter run with half the section_length."
        )
    try:
        on_finer = on_finer_cells(settings, _duration_needed(run, options))
        finer = track(on_finer, [settings.line.route.length], progress=progress)
    except SolveError as error:
        return _not_checked(f"that run stopped. {error}")
    other = _figures(finer, states[0], options)
    changes = {name: other[name] / own[name] - 1 for name in governing}
    limits = {name: _WITHIN_SCATTER if name in random else _CONVERGED for name in changes}
    far = [f"{_LABELS[n]} by {x:+.0%}" for n, x in changes.items() if abs(x) > limits[n]]
    if stop_time(finer) >= 0:
        far.append("the flow to a stop")
    message = (
        f"Cells half as long change {' and '.join(far)}. The larger figures are used, but finer "
        "cells may move them further."
    )
    pairs = {name: [own[name], other[name]] for name in own}
    record = build(GridCheck, **pairs, largest_change=max(changes.values(), key=abs))
    return Checked(finer, record, (Notice("not_converged", message),) * bool(far))
