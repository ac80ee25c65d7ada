"""The schedule's values over one step."""

from slugsim._jit import Array, inline, step
from slugsim._model import schedule as columns
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.pressure import feed_volume
from slugsim._transient.records import Record, Records


@inline
def _value(table: Array, row: int, column: int, time: float) -> float:
    """On the line from a row to the next."""
    if row + 1 == table.shape[0] or time <= table[row, columns.TIME]:
        return table[row, column]
    start, end = table[row, columns.TIME], table[row + 1, columns.TIME]
    share = (time - start) / (end - start)
    return table[row, column] + share * (table[row + 1, column] - table[row, column])


@step
def _mean(table: Array, row: int, column: int, start: float, dt: float) -> float:
    """Exact, whatever rows fall inside the step, so the run is fed just what the case says."""
    total, time, end = 0.0, start, start + dt
    while time < end:
        stop = end
        if time < table[row, columns.TIME]:
            stop = min(end, table[row, columns.TIME])
        elif row + 1 < table.shape[0]:
            if table[row + 1, columns.TIME] <= time:
                row += 1
                continue
            stop = min(end, table[row + 1, columns.TIME])
        total += (stop - time) * _value(table, row, column, 0.5 * (time + stop))
        time = stop
    return total / dt


@step
def set_boundaries(cells: Records, t: s.Tables, run: Record, dt: float) -> None:
    """For the step from `run.time`."""
    table, time, row = t.schedule, run.time, run.schedule_row
    while row + 1 < table.shape[0] and table[row + 1, columns.TIME] <= time:
        row += 1
    run.schedule_row = row
    run.outlet_pressure = _mean(table, row, columns.OUTLET, time, dt)
    run.jet = _mean(table, row, columns.THROAT_AREA, time, dt)
    for k in range(t.sources.size):
        cells[t.sources[k]].source_fluid = cells[t.sources[k]].source_gas = 0.0
    inlet = cells[0]
    if run.driven:
        run.inlet_pressure = _mean(table, row, columns.INLET, time, dt)
        inlet.source_fluid = inlet.source_gas = 0.0
    else:
        inlet.source_fluid = _mean(table, row, columns.FLUID, time, dt)
        inlet.source_gas = _mean(table, row, columns.GAS, time, dt)
    for k in range(t.sources.size):
        c = cells[t.sources[k]]
        c.source_fluid += _mean(table, row, columns.SOURCES + 2 * k, time, dt)
        c.source_gas += _mean(table, row, columns.SOURCES + 2 * k + 1, time, dt)


@inline
def admit_inflow(c: Record, run: Record) -> None:
    """Turn the flow through a driven inlet into masses, in the case's own ratio."""
    mass = run.inflow / feed_volume(c, 1 - run.gas_ratio, run.gas_ratio)
    c.source_fluid += mass * (1 - run.gas_ratio)
    c.source_gas += mass * run.gas_ratio


@step
def follow_temperatures(cells: Records, t: s.Tables, run: Record, dt: float) -> None:
    """Each cell tends to the temperature of the steady line at the present rates."""
    row, part = run.schedule_row, dt / (dt + run.warming_time)
    after = min(row + 1, t.schedule.shape[0] - 1)
    start, end = t.schedule[row, columns.TIME], t.schedule[after, columns.TIME]
    share = min(max((run.time - start) / (end - start), 0.0), 1.0) if end > start else 0.0
    for i in range(cells.size):
        goal = t.warmths[row, i] + share * (t.warmths[after, i] - t.warmths[row, i])
        cells[i].warmth += part * (goal - cells[i].warmth)
