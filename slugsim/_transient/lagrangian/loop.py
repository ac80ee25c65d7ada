"""The time loop."""

from slugsim._jit import Array, kernel
from slugsim._transient.engine import BEFORE, EXACTLY
from slugsim._transient.lagrangian.cells import capacity_of
from slugsim._transient.lagrangian.dynamics import (
    advance_cells,
    advance_gas,
    cross_borders,
    solve_momentum,
)
from slugsim._transient.lagrangian.ends import admit_units, drain_outlet
from slugsim._transient.lagrangian.forces import load_cells
from slugsim._transient.lagrangian.probes import record_crossings, sample_state
from slugsim._transient.lagrangian.remesh import first_to_merge, merge_cells
from slugsim._transient.lagrangian.state import Tables
from slugsim._transient.records import Records

PAUSED, STALLED, ARRIVED = range(3)
HEADROOM = 256  # cells, events and random numbers that one step may need


@kernel
def advance(
    runs: Records,
    cells: Array,
    t: Tables,
    normals: Array,
    probes: Array,
    events: Array,
    history: Array,
    now: Array,
    pause: float,
    end: float,
    stop: int,
    budget: int,
) -> int:
    """Step towards the time `end`. Returns `ARRIVED` if the run stands there as `stop` asks.

    It returns early at the time `pause`, after `budget` cell steps, and when a buffer is nearly
    used up. None of those alters the steps that are taken. An exact stop is sampled into `now`.
    """
    run = runs[0]
    budget += run.cell_steps
    while run.cell_steps < budget:
        if run.time >= end or (stop == BEFORE and run.time + run.time_step > end):
            if stop == EXACTLY:
                load_cells(cells, t, run)
                sample_state(cells, t, run, probes, now)
            return ARRIVED
        if run.time >= pause:
            break
        if (
            run.cells + HEADROOM > capacity_of(cells)
            or run.events + HEADROOM * probes.shape[0] > events.shape[0]
            or run.draws + HEADROOM > normals.size
        ):
            break
        load_cells(cells, t, run)
        dt = run.time_step * min(1.0, run.speed_scale / max(run.fastest, 1e-30))
        left = end - run.time if stop == EXACTLY else run.time_step * 2
        dt = min(dt, left)
        solve_momentum(cells, run, dt)
        while not cross_borders(cells, run, dt):
            dt, run.halved_steps = 0.5 * dt, run.halved_steps + 1
            if dt < 1e-9 * run.time_step:
                return STALLED
            solve_momentum(cells, run, dt)

        first = run.samples
        while run.samples < history.shape[0] and run.samples * run.interval <= run.time + dt:
            sample_state(cells, t, run, probes, history[run.samples])
            run.samples += 1
        liquid, gas = run.liquid_out, run.gas_out

        run.time = end if dt == left else run.time + dt
        advance_cells(cells, t, run, dt)
        advance_gas(cells, run, dt)
        record_crossings(cells, run, probes, events, dt)
        drain_outlet(cells, t, run)
        admit_units(cells, t, run, normals)
        start = first_to_merge(cells, run)
        if start < run.cells:
            merge_cells(cells, run, start)
            drain_outlet(cells, t, run)

        for k in range(first, run.samples):  # each was sampled at the start of the step
            late = (run.time - k * run.interval) / dt
            history[k, 0] = k * run.interval
            history[k, 1] = run.liquid_out - late * (run.liquid_out - liquid)
            history[k, 2] = run.gas_out - late * (run.gas_out - gas)
            history[k, 5] += (1 - late) * (dt * run.liquid_feed - run.liquid_out + liquid)
            history[k, 6] += (1 - late) * (dt * run.gas_feed - run.gas_out + gas)
        run.steps += 1
        run.cell_steps += run.cells
    return PAUSED
