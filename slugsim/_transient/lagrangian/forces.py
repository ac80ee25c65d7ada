"""The start of a step: each cell's pressure, and its forces and closures from the tables.

The passes are short, so that the processor overlaps one block's table reads with the next's.
"""

from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step
from slugsim._model.choke import head_loss
from slugsim._transient.lagrangian import lookup as look
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.cells import Cell, block, cell
from slugsim._transient.lagrangian.remesh import gathers_feed
from slugsim._transient.lagrangian.state import Tables
from slugsim._transient.records import Record
from slugsim._transient.simd import WIDTH, largest, maximum, size, spread, where
from slugsim._transient.wakes import wake_at

_ROW_VELOCITY = 2 * s.VELOCITY_EDGE / (s.VELOCITIES - 1)
_AT_REST = 0.1  # of the velocity scale, which keeps the mixing loss's slope finite at rest


@inline
def _choke(c: Cell, run: Record) -> float:
    """The choke's loss over the velocity, for the first cell.

    It sees the mean mixture of the last stretch of flow, so that it agrees with the steady line's
    choke, which the phases pass together.
    """
    share = run.choke_share
    density = share * run.liquid_density + (1 - share) * run.outlet_density
    return head_loss(run.choke, density) * abs(c.velocity)


@inline
def _load_pockets(cells: Array, run: Record, choke: float) -> None:
    linear, square = run.eos_linear, run.eos_square
    for j in range(0, run.cells, WIDTH):
        c, head = block(cells, j), block(cells, j - 1).tail
        volume = head - c.tail - c.liquid
        gas = c.gas / volume
        pressure = gas * (linear + square * gas)
        c.stiffness = (pressure + square * gas * gas) / volume
        c.volume, c.span, c.density, c.pressure = volume, head - c.front, gas, pressure
    first = cell(cells, 0)
    first.pressure = run.outlet_pressure + max(choke * first.velocity, 0.0)
    first.density, first.stiffness = look.density_at(run, first.pressure), 0.0


@inline
def _find_zones(cells: Array, t: Tables, run: Record) -> None:
    for j in range(0, run.cells, WIDTH):
        c, ahead = block(cells, j), block(cells, j - 1)
        c.zone, low = look.section_at(t, run, c.tail)
        c.front_zone, high = look.section_at(t, run, c.front)
        c.film_zone, c.climb = look.section_at(t, run, c.front + 0.5 * c.span)[0], high - low
        c.slug_place = look.velocity_place(run, c.velocity)
        c.film_place = look.velocity_place(run, 0.5 * (ahead.velocity + c.velocity))


@inline
def _load_slugs(cells: Array, t: Tables, run: Record) -> None:
    for j in range(0, run.cells - 1, WIDTH):
        c = block(cells, j)
        at, zone, ahead = c.slug_place, c.zone, c.front_zone
        tail_slip, body = look.read_slug(t, zone, at, s.SLIP)
        bubble_slip, drag = look.read_slug(t, zone, at, s.BUBBLE_SLIP)
        c.front_slip, c.body_goal = look.read_slug(t, ahead, at, s.SLIP)
        c.shedding = look.read_slug(t, ahead, at, s.SHEDDING)[0]
        c.tail_slip, c.bubble_slip, c.drag = tail_slip, bubble_slip, drag / body


@inline
def _hold_feed(cells: Array, t: Tables, run: Record) -> None:
    """Liquid beyond the film waits in the last cell for the next slug."""
    c, ahead = cell(cells, run.cells - 1), cell(cells, run.cells - 2)
    if gathers_feed(c, run, ahead.tail) and (run.cells == 1 or ahead.tail_slip > 0):
        c.film = min(c.film, look.read_slug(t, c.film_zone, c.film_place, s.SHEDDING)[1])


@inline
def _load_films(cells: Array, t: Tables, run: Record) -> None:
    per_diameter = 1 / run.diameter
    for j in range(0, run.cells, WIDTH):
        c = block(cells, j)
        from_nose = c.span + where(c.number == 0, run.exit_distance, 0.0)
        c.distance_place = look.distance_place(run, from_nose)
        c.holdup_place = look.holdup_place(c.film)
        inside = (c.tail > 0) & ~look.at_outlet(c, run)  # a slug that is leaving is not a short one
        c.wake = where(inside, wake_at(t.wake, c.zone, (c.front - c.tail) * per_diameter), 0.0)
    for j in range(0, run.cells, WIDTH):
        c = block(cells, j)
        values, slopes = look.read_film(t, c.film_zone, c.film_place, c.holdup_place)
        c.film_flux, c.film_force = values[0], values[1] * c.density * c.span
        c.wave_speed, c.film_rise = slopes
    last = run.cells - 1
    for j in range(0, run.cells, WIDTH):
        c, ahead = block(cells, j), block(cells, j - 1)
        bulge, c.mixing = look.read_bulge(t, c.film_zone, c.film_place, c.distance_place)
        c.bulge_goal = where((ahead.tail_slip > 0) & (c.number < last), bulge, 0.0)


@inline
def _sum_forces(cells: Array, run: Record) -> None:
    last, scale, fastest = run.cells - 1, run.velocity_scale, spread(0.0)
    for j in range(0, last, WIDTH):
        c = block(cells, j)
        velocity, length, gas = c.velocity, c.front - c.tail, c.density * c.span
        drag, loss, speed = c.drag * length * c.body, c.mixing * c.pickup, size(velocity)
        density = c.density + c.body * (run.liquid_density - c.density)
        film = size(c.film_rise) * gas * scale / ((speed + scale) * (speed + scale) * _ROW_VELOCITY)
        c.force = c.film_force + density * GRAVITY * c.climb + drag * velocity + loss
        c.resistance = film + 2 * (drag + size(loss) / (speed + _AT_REST * scale))
        c.inertia = gas + density * (length + run.diameter)  # a vanishing slug keeps a floor
        fastest = maximum(fastest, where(c.number < last, size(velocity + c.tail_slip), 0.0))
    run.fastest = largest(fastest)


@step
def load_cells(cells: Array, t: Tables, run: Record) -> None:
    first, feed = cell(cells, 0), cell(cells, run.cells - 1)
    choke = _choke(first, run)
    cell(cells, -1).velocity = first.velocity
    _load_pockets(cells, run, choke)
    _find_zones(cells, t, run)
    _load_slugs(cells, t, run)
    _hold_feed(cells, t, run)
    _load_films(cells, t, run)
    _sum_forces(cells, run)
    first.resistance += 2 * choke
    feed.velocity = run.liquid_feed + run.gas_feed / feed.density
