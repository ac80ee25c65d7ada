"""The schedule's values over one step: those of the boundaries, and the line's temperatures."""

from slugsim._jit import Array, inline, step
from slugsim._model import schedule as columns
from slugsim._transient.drift_flux.state import PRESSURE, RATE, SOURCE, WELL, Inputs
from slugsim._transient.records import Record, Records


@inline
def value_at(table: Array, row: int, column: int, time: float) -> float:
    """A column's value, on the straight line from a row to the next."""
    if row + 1 == table.shape[0] or time <= table[row, columns.TIME]:
        return table[row, column]
    start, end = table[row, columns.TIME], table[row + 1, columns.TIME]
    share = (time - start) / (end - start)
    return table[row, column] + share * (table[row + 1, column] - table[row, column])


@step
def _mean(table: Array, row: int, column: int, start: float, dt: float) -> float:
    """A column's exact mean over a step, so that the run is fed just what the case says."""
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
        total += (stop - time) * value_at(table, row, column, 0.5 * (time + stop))
        time = stop
    return total / dt


@inline
def find_row(table: Array, clock: Record) -> None:
    """Move on to the last row of the schedule that is not in the future."""
    row = clock.schedule_row
    while row + 1 < table.shape[0] and table[row + 1, columns.TIME] <= clock.time:
        row += 1
    clock.schedule_row = row


@step
def set_boundaries(nodes: Records, table: Array, clock: Record) -> None:
    """Give each node its inputs for the step that starts now."""
    row, time, dt = clock.schedule_row, clock.time, clock.dt
    for k in range(nodes.size):
        node = nodes[k]
        if node.kind == WELL:
            node.throat_area = _mean(table, row, node.column, time, dt)
            node.gas_rate = _mean(table, row, node.column + 1, time, dt)
        elif node.kind in (RATE, SOURCE):
            node.fluid_rate = _mean(table, row, node.column, time, dt)
            node.gas_rate = _mean(table, row, node.column + 1, time, dt)
            if node.kind == SOURCE:
                node.own_gas = _mean(table, row, node.column + 2, time, dt)
                node.own_water = _mean(table, row, node.column + 3, time, dt)
        else:
            node.pressure = _mean(table, row, node.column, time, dt)
            if node.kind != PRESSURE:
                node.throat_area = _mean(table, row, columns.THROAT_AREA, time, dt)
    nodes[0].temperature = _mean(table, row, columns.TEMPERATURE, time, dt)


@step
def follow_temperatures(cells: Records, inputs: Inputs, fixed: Record, clock: Record) -> None:
    """Each cell tends to the temperature of the steady line at the present rates."""
    table, goals = inputs.schedule, inputs.temperatures
    row = clock.schedule_row
    after = min(row + 1, table.shape[0] - 1)
    start, end = table[row, columns.TIME], table[after, columns.TIME]
    share = min(max((clock.time - start) / (end - start), 0.0), 1.0) if end > start else 0.0
    for i in range(clock.first, cells.size):
        dt = clock.dt + clock.lag * (i < fixed.long_cells)
        goal = goals[row, i] + share * (goals[after, i] - goals[row, i])
        cells[i].temperature += dt / (dt + fixed.warming_time) * (goal - cells[i].temperature)
