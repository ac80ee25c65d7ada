"""The time loop."""

from slugsim._jit import Array, inline, kernel
from slugsim._tracking.dynamics import (
    advance_cells,
    advance_gas,
    cross_borders,
    load_cells,
    solve_momentum,
)
from slugsim._tracking.ends import admit_units, drain_outlet
from slugsim._tracking.probes import record_crossings, sample_state
from slugsim._tracking.remesh import needs_remesh, remesh
from slugsim._tracking.state import Record, Records, Tables

PAUSED, STALLED = range(2)
HEADROOM = 256  # cells, events and random numbers that one step may need


@inline
def _follow_schedule(run: Record, rows: Array) -> None:
    k = run.schedule_row
    while k + 1 < rows.shape[0] and run.time >= rows[k + 1, 0]:
        k += 1
    run.schedule_row, after, share = k, min(k + 1, rows.shape[0] - 1), 0.0
    if after > k and run.time > rows[k, 0]:
        share = (run.time - rows[k, 0]) / (rows[after, 0] - rows[k, 0])
    run.liquid_feed = rows[k, 1] + share * (rows[after, 1] - rows[k, 1])
    run.gas_feed = rows[k, 2] + share * (rows[after, 2] - rows[k, 2])
    run.outlet_pressure = rows[k, 3] + share * (rows[after, 3] - rows[k, 3])
    run.slugging_inlet = rows[after if share > 0.5 else k, 4] > 0


@kernel
def advance(
    runs: Records,
    cells: Records,
    spare: Records,
    t: Tables,
    normals: Array,
    probes: Array,
    events: Array,
    history: Array,
    until: float,
    budget: int,
) -> int:
    """Step until the time `until`, `budget` cell steps, or a buffer that is nearly used up.

    Pausing does not alter the steps taken, so a result does not depend on where pauses fall.
    """
    run = runs[0]
    budget += run.cell_steps
    while run.time < until and run.cell_steps < budget:
        if (
            run.cells + t.nodes.size + HEADROOM > cells.size
            or run.events + HEADROOM * probes.shape[0] > events.shape[0]
            or run.draws + t.nodes.size + HEADROOM > normals.size
        ):
            break
        _follow_schedule(run, t.schedule)
        load_cells(cells, t, run)
        dt = run.time_step * min(1.0, run.speed_scale / max(run.fastest, 1e-30))
        if run.spacing > 0:
            dt = min(dt, 0.5 * run.spacing / max(run.fastest, 1e-30))
        solve_momentum(cells, run, dt)
        while not cross_borders(cells, run, dt):
            dt *= 0.5
            if dt < 1e-9 * run.time_step:
                return STALLED
            solve_momentum(cells, run, dt)

        first = run.samples
        while run.samples < history.shape[0] and run.samples * run.interval <= run.time + dt:
            sample_state(cells, t, run, probes, history[run.samples])
            run.samples += 1
        liquid, gas = run.liquid_out, run.gas_out

        run.time += dt
        advance_cells(cells, t, run, dt)
        advance_gas(cells, run, dt)
        record_crossings(cells, t, run, probes, events, dt)
        drain_outlet(cells, t, run)
        admit_units(cells, t, run, normals)
        if needs_remesh(cells, t, run):
            remesh(cells, spare, t, run, normals)
            drain_outlet(cells, t, run)

        for k in range(first, run.samples):
            late = (run.time - k * run.interval) / dt
            history[k, 0] = k * run.interval
            history[k, 1] = run.liquid_out - late * (run.liquid_out - liquid)
            history[k, 2] = run.gas_out - late * (run.gas_out - gas)
        run.steps += 1
        run.cell_steps += run.cells
    return PAUSED
