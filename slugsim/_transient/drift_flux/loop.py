"""The time loop."""

from slugsim._jit import Array, inline, kernel, step
from slugsim._transient.drift_flux import boundaries, flux, pigs, pressure, rows, slugs, transport
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.fluid import (
    carried,
    read_properties,
    settle_phases,
    vapour_volume,
)
from slugsim._transient.records import Record, Records
from slugsim._transient.settings import COURANT

_LARGEST_CHANGE = 0.15  # of a pressure in one step, past which the step is halved
_RETRIES, _GROWTH = 5, 1.2
_FIXED = len(s.HISTORY_COLUMNS)


@step
def _locate_rows(cells: Records, reads: Records, t: s.Slip, run: Record) -> float:
    """For the trial flows. Returns the most cells that a wave crosses in a second, or −1."""
    found, fastest = True, 1e-30
    for i in range(cells.size):
        c, r = cells[i], reads[2 * i]
        if not rows.locate(r, c, c.trial, t, run):
            found = False
        elif c.joint and not r.monotone:
            found = rows.locate(reads[2 * i + 1], cells[i + 1], c.trial, t, run) and found
        if found:
            fastest = max(fastest, rows.note(t, r, s.SPEED) * c.per_length)
    return fastest if found else -1.0


@step
def _fill_cells(cells: Records, reads: Records, slip: s.Slip, t: s.Tables, run: Record) -> None:
    """Start each cell at the holdup that passes its liquid, nearest to the steady line's.

    `level` holds a disturbance of that holdup.
    """
    for i in range(cells.size):
        c, r = cells[i], reads[2 * i]
        wanted, steady, off = c.liquid_flow / c.area, c.holdup, 0.3
        c.slugging = wanted > rows.note(slip, r, s.ONSET)
        for n in range(s.HOLDUPS - 1):
            low = rows.at_node(slip.flux, r, c.slugging, n)
            high = rows.at_node(slip.flux, r, c.slugging, n + 1)
            if low <= wanted < high:
                width = s.HOLDUP_NODES[n + 1] - s.HOLDUP_NODES[n]
                holdup = s.HOLDUP_NODES[n] + width * (wanted - low) / (high - low)
                if abs(holdup - steady) < off:
                    c.holdup, off = holdup, abs(holdup - steady)
        c.holdup += c.level * c.holdup * (1 - c.holdup)
        read_properties(c, t.fluid)
        liquid = min(c.holdup * c.volume, c.room - vapour_volume(c))
        c.liquid, c.gas = liquid * c.bulk, (c.room - vapour_volume(c) - liquid) * c.gas_density
        c.carrier = (c.gas if run.gas_carries else c.liquid) / carried(run, c.gas_share)


@step
def _sample(cells: Records, slug: Record, t: s.Tables, run: Record, row: Array) -> None:
    """`HISTORY_COLUMNS`, then each probe's pressure and holdup. `slug` is the leading one."""
    liquid = gas = volume = highest = 0.0
    first, last, lowest = cells[0], cells[cells.size - 1], 1e30
    for i in range(cells.size):
        c = cells[i]
        liquid, gas, volume = liquid + c.liquid, gas + c.gas, volume + c.liquid / c.liquid_density
        lowest, highest = min(lowest, c.pressure), max(highest, c.pressure)
    row[0], row[1], row[2], row[3] = run.time, run.liquid_out, run.gas_out, run.volume_out
    row[4], row[5], row[6] = run.fluid_in, run.gas_in, run.released
    row[7], row[8], row[9] = liquid, gas, volume
    row[10], row[11] = first.pressure + 0.5 * first.length * first.gradient, last.flow / last.area
    row[12], row[13], row[14], row[15] = last.liquid_density, last.gas_density, lowest, highest
    leaving = run.slugs > 0 and slug.tail + slug.length >= run.length
    row[16] = slug.body if leaving and last.slugging and last.share > 0 else 0.0
    for probe in range(t.probes.size):
        c = cells[t.probe_cells[probe]]
        past = t.probes[probe] - c.start - 0.5 * c.length
        row[_FIXED + 2 * probe], row[_FIXED + 2 * probe + 1] = (
            c.pressure - past * c.gradient,
            c.holdup,
        )


@inline
def _try_step(cells: Records, t: s.Tables, run: Record) -> None:
    """Solve for the flows, with a shorter step if a pressure would change too much."""
    while True:
        boundaries.set_boundaries(cells, t, run, run.step)
        largest = pressure.solve_pressure(cells, run, run.step)
        if largest < _LARGEST_CHANGE or run.tries >= _RETRIES or run.step < run.shortest_step:
            return
        run.step, run.tries = 0.5 * run.step, run.tries + 1


@kernel
def advance(
    runs: Records,
    cells: Records,
    reads: Records,
    launched: Records,
    trains: Records,
    slip: s.Slip,
    t: s.Tables,
    normals: Array,
    events: Array,
    history: Array,
    work: Array,
    until: float,
    budget: int,
) -> None:
    """Step until the time `until`, `budget` cell steps, a missing row or a half-full buffer.

    Pausing does not alter the steps taken. The rows of `trains` are the slugs and two spares.
    """
    run = runs[0]
    budget += run.cell_steps
    while run.cell_steps < budget and 2 * run.slugs < trains.shape[1]:
        if run.stage == s.READY:
            settle_phases(cells, t.fluid, run)
            pressure.read_forces(cells, reads, slip)
            if run.time + run.time_step >= 0:
                run.samples *= run.time > 0  # the record starts at the last step before time 0
                _sample(cells, trains[0, 0], t, run, history[run.samples])
                run.samples += 1
            if run.time >= run.end:
                run.stage = s.FINISHED
                return
            pigs.place_pigs(launched, cells, run)
            run.step, run.tries = min(run.time_step, _GROWTH * run.step, COURANT / run.pace), 0
            _try_step(cells, t, run)
            run.stage = s.SOLVED
        run.pace = _locate_rows(cells, reads, slip, run)
        if run.pace < 0:
            return
        if run.stage == s.STARTING:
            _fill_cells(cells, reads, slip, t, run)
            run.stage = s.READY
            continue
        if run.pace * run.step > 1.3 * COURANT and run.tries < _RETRIES:
            run.step, run.tries = max(COURANT / run.pace, 0.25 * run.step), run.tries + 1
            _try_step(cells, t, run)
            continue
        dt = run.step
        pressure.take_pressures(cells, run)
        if run.driven:
            boundaries.admit_inflow(cells[0], run)
        flux.liquid_flows(cells, reads, slip, run, work)
        flux.level_pools(cells, dt)
        pigs.push_liquid(launched, cells, dt)
        transport.limit_flows(cells, dt)
        transport.move_masses(cells, run, dt)
        pigs.move_pigs(launched, cells, run, dt)
        if t.warmths.size:
            boundaries.follow_temperatures(cells, t, run, dt)
        run.time += dt
        slugs.advance_slugs(trains, cells, reads, slip, t, run, normals, events)
        run.stage, run.steps = s.READY, run.steps + 1
        run.cell_steps += cells.size
        if run.time >= until or 2 * run.events > events.shape[0] or run.samples == len(history):
            return
