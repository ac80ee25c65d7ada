"""The controllers: what each measures, and what it does with its valve or its lift gas.

A loop that is not in charge follows what it would move, so it takes over from there.
"""

from slugsim._jit import Array, inline, step
from slugsim._model import controller as loop
from slugsim._model import schedule
from slugsim._model.choke import SHUT
from slugsim._model.controller import pi_step
from slugsim._transient.drift_flux.inputs import value_at
from slugsim._transient.drift_flux.recorder import inlet_pressure, pressure_at
from slugsim._transient.drift_flux.state import Cells, State
from slugsim._transient.records import Record


@inline
def _true_value(own: Record, cells: Cells, state: State) -> float:
    if own.measure == loop.HOLDUP:
        return cells.phases[own.cell].holdup
    if own.measure >= loop.VESSEL_PRESSURE:
        v = state.vessel[0]
        if own.measure == loop.VESSEL_PRESSURE:
            return v.pressure
        return v.level if own.measure == loop.VESSEL_LEVEL else v.interface
    value = (
        pressure_at(cells, state, own.cell, own.position) if own.position else inlet_pressure(cells)
    )
    if own.measure == loop.DIFFERENTIAL_PRESSURE:
        value -= pressure_at(cells, state, own.second_cell, own.position + own.spacing)
    return value


@step
def measure(cells: Cells, state: State) -> None:
    """Read each controller's sensor, through its first-order filter."""
    clock = state.clock[0]
    for k in range(state.loops.size):
        own = state.loops[k]
        share = clock.dt / (clock.dt + own.filter_time) if clock.steps else 1.0
        own.measured += share * (_true_value(own, cells, state) - own.measured)


@inline
def _respond(own: Record, dt: float, authority: float, balance: float) -> None:
    """Set the trial opening. Each unit of it over `balance` lowers the measure at `authority`."""
    damping = max(own.gain, 0.0) * authority * dt
    push = own.gain * (own.measured - own.setpoint) + damping * balance
    limits = own.lowest_opening, own.highest_opening
    travel = dt / own.stroke_time if own.stroke_time > 0 else 1.0
    own.trial_opening, own.trial_integral = pi_step(
        own.opening, own.integral, push, damping, limits, travel, dt / own.integral_time
    )


@inline
def _move_valve(own: Record, valve: Record, dt: float) -> None:
    """A loop on the valve's own pressure or level can be fast, so it is implicit."""
    direct = own.measure - loop.VESSEL_PRESSURE == own.acts_on and valve.capacity > 0
    balance = valve.inflow / valve.capacity if direct else 0.0
    _respond(own, dt, valve.authority * direct, balance)
    valve.trial_opening = own.trial_opening


@step
def act(state: State, table: Array) -> None:
    """Set the trial openings for the step, in place of the schedule's."""
    clock, taken = state.clock[0], 0  # a bit for each of the vessel's valves that has been set
    row, time, dt = clock.schedule_row, clock.time, clock.dt
    for k in range(state.valves.size):
        given = value_at(table, row, schedule.VESSEL + 1 + k, time)
        state.valves[k].trial_opening = given if given >= 0 else state.valves[k].opening
        taken |= (given >= 0) << k
    for k in range(state.loops.size):
        own = state.loops[k]
        node, on = state.nodes[own.node], time + dt > own.start and time < own.end
        if own.column:
            own.setpoint = value_at(table, row, own.column, time)
        if own.acts_on < loop.CHOKE:
            valve = state.valves[own.acts_on]
            own.trial_opening = own.trial_integral = valve.trial_opening
            if on and not taken >> own.acts_on & 1:
                _move_valve(own, valve, dt)
                taken |= 1 << own.acts_on
            continue
        is_gas = own.acts_on >= loop.WELL_LIFT
        planned = (node.gas_rate if is_gas else node.throat_area) / own.scale
        own.trial_opening = own.trial_integral = planned
        if on:
            _respond(own, dt, 0.0, 0.0)
            if is_gas:
                node.gas_rate = own.trial_opening * own.scale
            else:
                node.throat_area = max(own.trial_opening * own.scale, SHUT)


@inline
def accept(state: State) -> None:
    """The trial openings stand."""
    for k in range(state.loops.size):
        own = state.loops[k]
        own.opening, own.integral = own.trial_opening, own.trial_integral
    for k in range(state.valves.size):
        state.valves[k].opening = state.valves[k].trial_opening
