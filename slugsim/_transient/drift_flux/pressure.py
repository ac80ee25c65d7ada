"""The momentum of the mixture, and the pressures at which the phases fill each cell.

Both are implicit, in one tridiagonal system, so sound does not limit the step.
"""

import math

from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Record, Records, index

_CORRECTION = 0.8  # the share of a cell's error in volume that the next step removes


@step
def read_forces(cells: Records, reads: Records, t: s.Slip) -> None:
    """Each cell's gradient, and its rise with the flow."""
    for i in range(cells.size):
        c, r = cells[i], reads[2 * i]
        n, part = rows.node_of(c.holdup)
        low = rows.at_node(t.friction, r, c.slugging, n)
        friction = low + part * (rows.at_node(t.friction, r, c.slugging, n + 1) - low)
        density = c.gas_density + c.holdup * (c.liquid_density - c.gas_density)
        c.gradient = friction + density * GRAVITY * c.sine
        node, branch = index(n + (part > 0.5)), index(c.slugging)
        row = index(r.r2 if r.by_pressure > 0.5 else r.r0)
        faster = index(r.r3 if r.by_pressure > 0.5 else r.r1)
        c.drag = abs(t.friction[faster, branch, node] - t.friction[row, branch, node]) * r.per_speed
        # The liquid adds to the inertia as far as its flux follows the mixture's.
        follows = (t.flux[faster, branch, node] - t.flux[row, branch, node]) * r.per_speed
        follows = min(max(follows, c.holdup * c.holdup * c.holdup), c.holdup)
        c.inertia = c.gas_density + follows * (c.liquid_density - c.gas_density)


@inline
def _resistance(c: Record, dt: float) -> float:
    """Of half a cell to a change in the flow."""
    return 0.5 * c.length * (c.inertia / dt + c.drag) * c.per_area


@inline
def _jet_flux(pressure: float, ratio: float, gas: float, liquid: float, exponent: float) -> float:
    """`choke.mass_flux`, for the volumes of the two phases in a kilogram."""
    swell = ratio ** (-1 / exponent)
    work = liquid * (1 - ratio) + gas * (1 - ratio * swell) / (1 - 1 / exponent)
    return math.sqrt(2 * pressure * max(work, 0.0)) / (gas * swell + liquid)


@step
def _choke(c: Record, run: Record) -> float:
    """The loss over the squared flow. The choke sees the mixture that is flowing into it."""
    share = min(max(c.liquid_flow / c.flow, 0.0), 1.0) if c.flow > 0 else 0.0
    share = 0.5 * (share + c.holdup) if c.flow <= 0 else share
    density = c.gas_density + share * (c.liquid_density - c.gas_density)
    if run.jet == 0:
        return 0.5 * run.choke * density / c.area**2
    low = min(run.outlet_pressure / c.pressure, 0.999)
    gas, liquid, ratio = (1 - share) / density, share / density, low
    flux = _jet_flux(c.pressure, ratio, gas, liquid, run.choke_exponent)
    while ratio < 0.95:  # in critical flow the throat stays at the pressure of largest flux
        ratio += 0.02
        higher = _jet_flux(c.pressure, ratio, gas, liquid, run.choke_exponent)
        if higher <= flux:
            break
        flux = higher
    return c.pressure * (1 - low) * (density / (flux * run.jet)) ** 2


@inline
def _open_outlet(c: Record, run: Record, dt: float) -> None:
    resistance, loss = _resistance(c, dt) + c.pig_drag, 0.5 * c.length * c.gradient + c.pig_drop
    push = c.pressure - run.outlet_pressure - loss
    c.trial, c.conductance = c.flow + push / resistance, 1 / resistance
    if run.jet > 0 or run.choke > 0:  # the quadratic is solved, so a choke may shut in one step
        loss, push = _choke(c, run), push + resistance * c.flow
        root = math.sqrt(resistance**2 + 4 * loss * abs(push))
        c.trial, c.conductance = 2 * push / (resistance + root), 2 / (resistance + root)


@inline
def feed_volume(c: Record, fluid: float, gas: float) -> float:
    """Of these masses, in this cell."""
    return fluid * (1 - c.gas_share) / c.bulk + (fluid * c.gas_share + gas) / c.gas_density


@inline
def _open_inlet(c: Record, run: Record, dt: float) -> float:
    """The conductance of an inlet that its pressure drives. Nothing flows back through it."""
    if not run.driven:
        return 0.0
    conductance = 1 / _resistance(c, dt)
    push = run.inlet_pressure - c.pressure - 0.5 * c.length * c.gradient
    run.inflow_trial = run.inflow + conductance * push
    if run.inflow_trial > 0:
        return conductance
    run.inflow_trial = 0.0
    return 0.0


@step
def solve_pressure(cells: Records, run: Record, dt: float) -> float:
    """Set each cell's `change` of pressure and `trial` flow.

    Returns the largest relative change.
    """
    last, rate = cells.size - 1, 1 / dt
    back = inlet = _open_inlet(cells[0], run, dt)
    inflow = run.inflow_trial
    upper, known = 0.0, 0.0
    for i in range(last + 1):
        c = cells[i]
        if i < last:
            d = cells[i + 1]
            resistance = _resistance(c, dt) + _resistance(d, dt) + c.pig_drag
            # A surface that the flow lifts pushes back within the step.
            lifted = abs(c.holdup - d.holdup) * max(abs(c.sine), abs(d.sine))
            resistance += c.liquid_density * GRAVITY * lifted * dt * c.per_area
            loss = 0.5 * (c.length * c.gradient + d.length * d.gradient) + c.pig_drop
            c.conductance = 1 / resistance
            c.trial = c.flow + c.conductance * (c.pressure - d.pressure - loss)
        else:
            _open_outlet(c, run, dt)
        kept = c.cooling / (c.cooling + dt)  # of the gas's heat
        compliance = (c.compliance - run.heating * kept * c.gas_volume / c.pressure) * rate
        compliance = max(compliance, 0.2 * c.compliance * rate)
        surplus = _CORRECTION * (c.liquid_volume + c.gas_volume - c.room)
        surplus = (surplus - (1 - kept) * c.heat * c.gas_volume) * rate + inflow - c.trial
        if c.source_fluid + c.source_gas > 0:
            surplus += feed_volume(c, c.source_fluid, c.source_gas)
        if i > 0:  # gas expands as it enters
            b = cells[i - 1]
            surplus += max(b.flow - b.liquid_flow, 0.0) * (b.gas_density / c.gas_density - 1)
        pivot = 1 / (compliance + c.conductance + back * (1 - upper))
        known, upper = (surplus + back * known) * pivot, c.conductance * pivot
        c.sweep, c.change = upper, known
        back, inflow = c.conductance, c.trial
    ahead, largest = 0.0, 0.0
    for i in range(last, -1, -1):
        c = cells[i]
        c.change += c.sweep * ahead
        c.trial += c.conductance * (c.change - ahead)
        ahead, largest = c.change, max(largest, abs(c.change) / c.pressure)
    run.inflow_trial = max(run.inflow_trial - inlet * ahead, 0.0)
    return largest


@step
def take_pressures(cells: Records, run: Record) -> None:
    """No pressure halves or trebles in a step; what that leaves undone, the next step does."""
    for i in range(cells.size):
        c = cells[i]
        change = min(max(c.change, -0.5 * c.pressure), 2 * c.pressure)
        change = max(change, s.LOWEST_PRESSURE - c.pressure)
        heat = c.heat + run.heating * change / (c.pressure + 0.5 * change)
        c.heat = min(max(heat * c.cooling / (c.cooling + run.step), -0.5), 1.0)
        c.pressure += change
        c.flow = c.trial
    run.inflow = run.inflow_trial
