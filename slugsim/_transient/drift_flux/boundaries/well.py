"""A well, whose curve gives its node's rates at the line's pressure."""

from slugsim._jit import Array, inline, step
from slugsim._model import schedule
from slugsim._model import well as columns
from slugsim._model.choke import SHUT
from slugsim._model.well import curve_at, operating_point
from slugsim._transient.drift_flux.boundaries.rate import share_fed
from slugsim._transient.drift_flux.state import Cell, Inputs
from slugsim._transient.records import Record

# A well that has died flows again once it could against this many times the line's pressure.
# Without that margin it would stop and start in every step.
RESTART_MARGIN = 1.05
_NUDGE = 0.002  # of the pressure, over which the slope of a well's rate is taken


@inline
def _present_curve(given: Inputs, k: int, lift: float, clock: Record, curve: Array) -> None:
    """Interpolate the curves of well `k` in time and in its rate of lift gas."""
    table, row, lifts = given.schedule, clock.schedule_row, given.lifts[k]
    after, n, later, more = min(row + 1, table.shape[0] - 1), 0, 0.0, 0.0
    start, end = table[row, schedule.TIME], table[after, schedule.TIME]
    if end > start:
        later = min(max((clock.time + 0.5 * clock.dt - start) / (end - start), 0.0), 1.0)
    while n + 1 < lifts.size and lifts[n + 1] <= lift:
        n += 1
    if n + 1 < lifts.size:
        more = max((lift - lifts[n]) / (lifts[n + 1] - lifts[n]), 0.0)
    a, b, up = given.first_curves[row, k] + n, given.first_curves[after, k] + n, int(more > 0)
    for i in range(columns.NODES):
        for j in range(columns.COLUMNS):
            first, second = given.curves[a, i, j], given.curves[b, i, j]
            first += more * (given.curves[a + up, i, j] - first)
            second += more * (given.curves[b + up, i, j] - second)
            curve[i, j] = first + later * (second - first)


@inline
def _stays_dead(well: Record, node: Record, curve: Array) -> bool:
    if well.restart_pressure > 0:
        return bool(well.line_pressure > well.restart_pressure)
    pressure = well.line_pressure * (RESTART_MARGIN if well.has_tubing else 1.0)
    return operating_point(curve, node.gas_rate, pressure, node.throat_area) <= 0


@step
def prepare(
    well: Record, node: Record, c: Cell, given: Inputs, k: int, clock: Record, curve: Array
) -> None:
    """Set the node's rates for the step, and their response to the pressure."""
    throat, shut = node.throat_area, 0 < node.throat_area < 2 * SHUT
    _present_curve(given, k, node.gas_rate, clock, curve)
    pressure = well.line_pressure = max(c.state.pressure + well.offset * c.phases.gradient, 1.0)
    point = operating_point(curve, node.gas_rate, pressure, throat)
    # A choke on its way to or from shut stops the flow too, and that is no death.
    moving = abs(throat - well.last_throat) > 1e-9 * throat
    pinched = shut or (moving and operating_point(curve, node.gas_rate, pressure, 0.0) > 0)
    well.dying = point <= 0 and not pinched
    if well.dead and not shut and _stays_dead(well, node, curve):
        well.dying = True
    well.point = 0.0 if well.dying or shut else max(point, 0.0)
    well.is_kicked = well.dead and well.point > 0 and pressure > curve[0, columns.WELLHEAD]
    # Above the reservoir's pressure, lift gas would go into the rock and not into the line.
    node.gas_rate *= not shut and pressure < curve[0, columns.BOTTOM_HOLE]
    node.fluid_rate = curve_at(curve, well.point, columns.FLUID)
    node.own_gas = curve_at(curve, well.point, columns.GAS)
    node.own_water, node.response = curve_at(curve, well.point, columns.WATER), 0.0
    if node.fluid_rate > 0:
        lower = operating_point(curve, node.gas_rate, (1 - _NUDGE) * pressure, throat)
        more = curve_at(curve, lower, columns.FLUID) / node.fluid_rate - 1
        node.response = -max(more, 0.0) / (_NUDGE * pressure)
    well.liquid_per_fluid = curve[-1, columns.LIQUID_RATE] / curve[-1, columns.FLUID]
    well.bottom_hole_pressure = curve_at(curve, well.point, columns.BOTTOM_HOLE)
    well.wellhead_pressure = curve_at(curve, well.point, columns.WELLHEAD)
    cooled = well.joule_thomson * max(well.wellhead_pressure - pressure, 0.0)
    node.temperature = curve_at(curve, well.point, columns.TEMPERATURE) - cooled


@inline
def accept(well: Record, node: Record, c: Cell, clock: Record) -> None:
    """Take the step. Deaths count from time 0, at which one in the warm-up counts if it lasts."""
    well.fluid_rate, well.last_throat = share_fed(node, c) * node.fluid_rate, node.throat_area
    well.total_lift += clock.dt * node.gas_rate
    if clock.time + clock.dt > 0:
        if well.dying and not (well.dead and well.deaths):
            well.first_death = well.first_death if well.deaths else max(clock.time, 0.0)
            well.deaths += 1
        well.dead_time += well.dying * min(clock.dt, clock.time + clock.dt)
        well.kick_offs += well.is_kicked
    well.dead = well.dying
