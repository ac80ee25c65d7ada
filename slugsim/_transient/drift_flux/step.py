"""The time step, which only orders the parts."""

from slugsim._jit import Array, inline, kernel, step
from slugsim._transient.drift_flux import (
    controllers,
    energy,
    equipment,
    flux,
    inputs,
    long_steps,
    mass,
    momentum,
    phases,
    pigs,
    properties,
    rows,
    water,
)
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.boundaries.outlet import has_choke
from slugsim._transient.drift_flux.forces import read_forces
from slugsim._transient.drift_flux.recorder import take_sample
from slugsim._transient.drift_flux.slugs.train import move_slugs
from slugsim._transient.engine import BEFORE, EXACTLY, PAST
from slugsim._transient.records import Record, Records
from slugsim._transient.settings import COURANT

# The liquid's transport is explicit. A step aims at `COURANT` from the last step's waves, and is
# tried again if the new flows take it past this.
_LARGEST_COURANT = 1.2 * COURANT
_LARGEST_CHANGE = 0.15  # of a pressure in one step; the gas law is linearised, so more halves it
_RETRIES = 5  # after which a step is forced through, and counted
_GROWTH, _SHRINKAGE = 1.2, 0.25  # the most by which a step grows, and by which a retry shrinks it
_START_REACH = 0.3  # in holdup; a cell starts no further than this from the steady line


@step
def _locate_rows(
    cells: s.Cells, lookups: Records, t: rows.Slip, fixed: Record, clock: Record
) -> float:
    """Find the rows of the trial flows. Returns the Courant rate, or −1 if a row is missing."""
    found, fastest = True, clock.long_rate if clock.first else 1e-30
    for i in range(s.first_face(clock), cells.mesh.size):
        c, r = s.cell_at(cells, i), lookups[2 * i]
        flow = long_steps.moving_flow(cells, i, fixed, clock)
        if not rows.locate(r, c, flow, t, clock):
            found = False
        elif c.mesh.joint and not r.monotone:
            d = s.cell_at(cells, i + 1)
            found = rows.locate(lookups[2 * i + 1], d, flow, t, clock) and found
        if found:
            fastest = max(fastest, rows.note(t, r, rows.WAVE_SPEED) * c.mesh.per_length)
        if i >= clock.first:
            c.phases.read_flow = flow
            if i < fixed.long_cells:
                clock.long_rate = fastest
    return fastest if found else -1.0


@step
def _fill_cells(cells: s.Cells, state: s.State, slip: rows.Slip, model: s.Model) -> None:
    """Start each cell at the holdup that passes its liquid, nearest to the steady line's.

    At this stage `level_change` holds the start-up disturbance of that holdup. In a blended line,
    the masses are those of a sample of the cell's steady stream, and `spare` is the factor by which
    slip has gathered its water.
    """
    fixed, lookups = model.parameters[0], state.lookups
    for i in range(cells.mesh.size):
        c, r = s.cell_at(cells, i), lookups[2 * i]
        x, p = c.state, c.phases
        wanted, steady, off = x.liquid_flow / c.mesh.area, p.holdup, _START_REACH
        x.slugging = wanted > rows.note(slip, r, rows.ONSET)
        for n in range(rows.HOLDUPS - 1):
            low = rows.at_node(slip.flux, r, x.slugging, n)
            high = rows.at_node(slip.flux, r, x.slugging, n + 1)
            if low <= wanted < high:
                width = rows.HOLDUP_NODES[n + 1] - rows.HOLDUP_NODES[n]
                holdup = rows.HOLDUP_NODES[n] + width * (wanted - low) / (high - low)
                if abs(holdup - steady) < off:
                    p.holdup, off = holdup, abs(holdup - steady)
        p.holdup += c.work.level_change * p.holdup * (1 - p.holdup)
        phases.read_properties(c, model.fluid, properties.place_of(x, model.fluid, fixed))
        if fixed.blended:
            if fixed.gas_carries:  # added gas counts as the fluid that would have given it
                x.carrier += (x.liquid - x.water - x.carrier) / phases.main_share(
                    fixed, p.gas_share
                )
            phases.equilibrate(c, model.fluid, fixed, state.clock[0])
            x.liquid += (c.work.spare - 1) * x.water
            x.water, x.inhibitor = c.work.spare * x.water, c.work.spare * x.inhibitor
            phases.equilibrate(c, model.fluid, fixed, state.clock[0])
        per_liquid, humidity = 1 / max(x.liquid, 1e-300), x.vapour / max(x.gas, 1e-300)
        carried, wet, inhibited = x.carrier, min(x.water * per_liquid, 1.0), p.strength
        capacity = c.mesh.capacity - phases.vapour_volume(c)
        liquid = min(p.holdup * c.mesh.volume, capacity)
        x.liquid, x.gas = liquid * p.compressed_density, (capacity - liquid) * p.gas_density
        x.water, x.vapour = x.liquid * wet, x.gas * humidity
        x.inhibitor, main = x.water * inhibited, x.gas - x.vapour if fixed.gas_carries else x.liquid
        x.carrier = main / phases.main_share(fixed, p.gas_share)
        if fixed.blended and not fixed.gas_carries:
            x.carrier = x.liquid * per_liquid * carried


@inline
def _solve(
    cells: s.Cells,
    model: s.Model,
    given: s.Inputs,
    state: s.State,
    scratch: s.Scratch,
    longest: float,
) -> None:
    """Solve for the flows, with a shorter step if a pressure would change too much."""
    clock, fixed = state.clock[0], model.parameters[0]
    while True:
        clock.dt = min(clock.step, longest)
        inputs.set_boundaries(state.nodes, given.schedule, clock)
        if fixed.has_equipment:
            equipment.prepare(cells, model, given, state, scratch)
        change = momentum.solve_pressure(cells, state.nodes, fixed.long_cells, clock)
        clock.forced = change >= _LARGEST_CHANGE
        if not clock.forced or clock.tries >= _RETRIES or clock.step < fixed.shortest_step:
            return
        clock.step, clock.tries = 0.5 * clock.dt, clock.tries + 1
        clock.pressure_retries += 1


@inline
def _move(
    cells: s.Cells,
    model: s.Model,
    given: s.Inputs,
    state: s.State,
    scratch: s.Scratch,
    slip: rows.Slip,
    events: Array,
) -> None:
    """Take the solved flows, and move the slugs, the masses, the pigs and the temperatures."""
    clock, fixed, outlet = state.clock[0], model.parameters[0], state.nodes[state.nodes.size - 1]
    momentum.take_pressures(cells, state.nodes, clock)
    long_steps.take_flows(cells, fixed, clock)
    mass.take_feeds(cells, state.nodes, fixed, clock)
    flux.liquid_flows(
        cells, state.lookups, slip, has_choke(outlet), scratch.joint, s.first_face(clock)
    )
    flux.level_pools(cells, s.first_face(clock))
    if fixed.tracks_slugs:
        move_slugs(cells, model, state, scratch, slip, events)
    pigs.push_liquid(state.pigs, cells, clock.dt)
    mass.limit_flows(cells, state.units, clock)
    if fixed.blended:
        water.divide_flows(cells, state.units, model, scratch.pipe, clock)
    if fixed.stores_heat:
        energy.move_heat(cells, model, state, scratch)
    outflow = mass.move_masses(cells, state.nodes, fixed, clock)
    if fixed.has_equipment:
        equipment.accept(cells, model, state, outflow)
    pigs.move_pigs(state.pigs, cells, clock.time, clock.dt)
    if given.temperatures.size:
        inputs.follow_temperatures(cells.state, given, fixed, clock)


@inline
def _count(clock: Record, size: int) -> None:
    """The counts of the limiters start again at time 0, so they leave out the warm-up."""
    courant = max(clock.courant_rate * clock.dt, clock.long_rate * (clock.lag + clock.dt))
    clock.largest_courant = max(clock.largest_courant, courant)
    clock.forced_steps += clock.forced or courant > _LARGEST_COURANT
    clock.steps += 1
    clock.cell_steps += size - clock.first
    if clock.time <= 0:
        clock.largest_courant = 0.0
        clock.courant_retries = clock.pressure_retries = clock.forced_steps = 0
        clock.pressure_bounded = clock.heating_bounded = clock.outflow_bounded = 0


@kernel
def advance(
    model: s.Model,
    given: s.Inputs,
    state: s.State,
    scratch: s.Scratch,
    slip: rows.Slip,
    history: Array,
    events: Array,
    pause: float,
    end: float,
    stop: int,
    budget: int,
) -> bool:
    """Step towards the time `end`, and return whether the run stands there as `stop` asks.

    It returns early at the time `pause`, after `budget` cell steps, for a missing row of either
    table, and when a buffer is filling up. None of those alters the steps that are taken.
    """
    clock, fixed = state.clock[0], model.parameters[0]
    cells = s.Cells(model.mesh, state.cells, state.phases, scratch.cells)
    budget += clock.cell_steps
    while clock.cell_steps < budget and 2 * clock.slugs < state.slugs.size:
        longest = end - clock.time if stop == EXACTLY else fixed.time_step
        if clock.past_table:
            return False
        if clock.stage == s.MOVED:
            phases.settle_phases(cells, state.units, model.fluid, fixed, clock)
            read_forces(cells, state.lookups, state.units, slip, clock.first)
            inputs.find_row(given.schedule, clock)
            if fixed.has_equipment:
                controllers.measure(cells, state)
            if clock.time + fixed.time_step >= 0:
                take_sample(cells, model, given, state, slip, history)
            clock.stage = s.SAMPLED
        if clock.stage == s.SAMPLED:
            allowed = min(fixed.time_step, _GROWTH * clock.step, COURANT / clock.courant_rate)
            if clock.time >= end and not (stop == PAST and clock.lag):
                return True
            if stop == BEFORE and clock.time + allowed > end:
                return True
            pigs.place_pigs(state.pigs, cells, clock.time)
            clock.step, clock.tries, clock.stage = allowed, 0, s.PLANNED
            if fixed.long_cells and not clock.lag:
                long_steps.plan(cells, state, fixed)
        if clock.stage == s.PLANNED:
            _solve(cells, model, given, state, scratch, longest)
            clock.stage = s.SOLVED
        arrives = stop == EXACTLY and clock.dt == longest
        clock.first = 0 if arrives or long_steps.is_due(state) else fixed.long_cells
        clock.courant_rate = _locate_rows(cells, state.lookups, slip, fixed, clock)
        if clock.courant_rate < 0:
            return False
        if clock.stage == s.STARTING:
            _fill_cells(cells, state, slip, model)
            clock.stage = s.MOVED
        elif clock.courant_rate * clock.dt > _LARGEST_COURANT and clock.tries < _RETRIES:
            clock.step = max(COURANT / clock.courant_rate, _SHRINKAGE * clock.dt)
            clock.tries, clock.courant_retries = clock.tries + 1, clock.courant_retries + 1
            clock.stage = s.PLANNED
        else:
            _move(cells, model, given, state, scratch, slip, events)
            clock.time, clock.stage = end if arrives else clock.time + clock.dt, s.MOVED
            _count(clock, cells.mesh.size)
            long_steps.end_step(cells, state, slip, fixed)
            if (
                (clock.time >= pause and not clock.lag)
                or 2 * clock.events > len(events)
                or clock.samples == len(history)
            ):
                return False
    return False
