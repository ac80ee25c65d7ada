"""Local time stepping: the long cells of a flowline move their masses in longer steps.

Every step solves the pressures and the mixture's flows of the whole line, which is cheap. The long
cells meanwhile keep their holdups and properties, and add up the flow through their faces. Once in
several steps they move their masses with the mean of that flow.

The downstream face of the last long cell belongs to the short steps, and so does each feed. So the
line's masses balance after every step.
"""

from slugsim._jit import inline, step
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.state import WAITING, Cells, State, first_face
from slugsim._transient.records import Record, Records
from slugsim._transient.settings import COURANT

# A long step cannot be tried again, so it aims at a lower Courant number than a short one.
_COURANT = 0.65
# The long cells move at once when a pressure or a flow has changed by its share, since their
# densities and their friction are linear until then. A slow flow counts as the last of these √(gD).
_PRESSURE_DRIFT, _FLOW_DRIFT, _SLOW = 0.02, 0.25, 0.5
_GROWTH = 1.5  # of a long step over the one before


@inline
def _has_pig(pigs: Records, time: float) -> bool:
    """Whether a pig is in the line, or is due by this time."""
    found = False
    for k in range(pigs.size):
        found |= pigs[k].cell >= 0 or (pigs[k].cell == WAITING and pigs[k].time <= time)
    return found


@inline
def _reaches_short_cells(cells: Cells, state: State, count: int) -> bool:
    """Whether a pool or a slug that moves with the long cells has liquid beyond them."""
    clock, border, found = state.clock[0], cells.mesh[count].start, False
    for i in range(count):
        found |= state.units[i].pool > 0 and state.units[i].pool_end > border
    if clock.near_slugs < clock.slugs:
        slug = state.slugs[clock.near_slugs]
        found |= max(slug.front, slug.pool_end if slug.pool > 0 else 0.0) > border
    return found


@step
def plan(cells: Cells, state: State, fixed: Record) -> None:
    """Choose the next long step. With a pig in the line, it is no longer than the short one."""
    clock = state.clock[0]
    longest = min(
        fixed.long_step, _COURANT / clock.long_rate, _GROWTH * clock.long_step + clock.step
    )
    if _has_pig(state.pigs, clock.time) or _reaches_short_cells(cells, state, fixed.long_cells):
        longest = 0.0
    clock.long_step = max(longest, clock.step)


@step
def is_due(state: State) -> bool:
    """Whether the long cells must move with this step, since they could not wait for the next."""
    clock = state.clock[0]
    wait = clock.lag + clock.dt + clock.step
    return (
        wait > clock.long_step
        or clock.has_drifted > 0
        or _has_pig(state.pigs, clock.time + clock.dt)
    )


@inline
def moving_flow(cells: Cells, i: int, fixed: Record, clock: Record) -> float:
    """The flow with which the masses cross a face: the solved one, or its mean over a long step."""
    flow = cells.work[i].trial_flow
    if i + 1 < fixed.long_cells and clock.lag > 0:
        return (cells.state[i].passed + clock.dt * flow) / (clock.lag + clock.dt)
    return flow


@step
def take_flows(cells: Cells, fixed: Record, clock: Record) -> None:
    """Accept the solved flows. A cell that waits adds its flow up, and its friction follows it."""
    drifted = False
    for i in range(clock.first):
        m, x, p, flow = cells.mesh[i], cells.state[i], cells.phases[i], cells.work[i].trial_flow
        p.gradient += p.drag * (flow - x.flow) * m.per_area
        x.flow, x.passed, cells.work[i].dt = flow, x.passed + clock.dt * flow, 0.0
        usual = max(abs(p.read_flow), _SLOW * m.gravity_velocity * m.area)
        drifted |= abs(flow - p.read_flow) > _FLOW_DRIFT * usual
        drifted |= abs(x.pressure - p.read_pressure) > _PRESSURE_DRIFT * x.pressure
    clock.has_drifted = drifted
    for i in range(first_face(clock), cells.mesh.size):
        x, p = cells.state[i], cells.phases[i]
        x.flow, x.passed = moving_flow(cells, i, fixed, clock), 0.0
        cells.work[i].dt = clock.dt + clock.lag * (i + 1 < fixed.long_cells)
        if clock.first <= i < fixed.long_cells and clock.lag > 0:
            p.holdup_ahead = p.holdup_behind = max(p.film, 0.0)  # slugs have swept it meanwhile


@inline
def end_step(cells: Cells, state: State, slip: rows.Slip, fixed: Record) -> None:
    """Count the step as one that the long cells waited for, or give them their own flows back.

    A blow-out reaches the last long cell first. If its waves speed up, the long step ends sooner.
    """
    clock = state.clock[0]
    if clock.first:
        last = clock.first - 1
        speed = rows.note(slip, state.lookups[2 * last], rows.WAVE_SPEED)
        clock.long_step = min(clock.long_step, COURANT * cells.mesh[last].length / speed)
        clock.lag += clock.dt
        return
    for i in range(fixed.long_cells):
        cells.state[i].flow = cells.work[i].trial_flow
    clock.long_step, clock.lag = clock.lag + clock.dt, 0.0
    clock.long_steps += 1
