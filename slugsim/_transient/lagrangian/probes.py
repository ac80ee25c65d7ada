"""Records: slugs that pass the probes, and samples at even times."""

import math

from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step
from slugsim._transient.lagrangian import lookup as look
from slugsim._transient.lagrangian.cells import Cell, cell
from slugsim._transient.lagrangian.state import HISTORY_COLUMNS, Tables
from slugsim._transient.records import Record

_FIXED = len(HISTORY_COLUMNS)


@inline
def _cell_at(cells: Array, run: Record, position: float) -> int:
    low, high = 0, run.cells - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if cell(cells, middle).tail > position else (low, middle)
    return low


@inline
def _log(
    events: Array,
    run: Record,
    probe: int,
    time: float,
    inside: bool,
    c: Cell,
    speed: float,
) -> None:
    if run.events < events.shape[0]:
        k = run.events
        events[k, 0], events[k, 1], events[k, 2], events[k, 3] = probe, time, inside, speed
        events[k, 4] = c.front - c.tail
        events[k, 5], events[k, 6], events[k, 7] = c.body, c.velocity, c.zone
        run.events += 1


@step
def record_crossings(cells: Array, run: Record, probes: Array, events: Array, dt: float) -> None:
    """Log each front and tail that passed a probe, at its time within the step.

    A row of `probes` is a position and whether a slug covers it.
    """
    for probe in range(probes.shape[0]):
        x, inside = probes[probe, 0], probes[probe, 1] > 0
        first = last = _cell_at(cells, run, x)
        while first > 0 and cell(cells, first - 1).tail - dt * cell(cells, first - 1).speed <= x:
            first -= 1
        for j in range(first, last + 1):
            c = cell(cells, j)
            if c.front <= c.tail:
                continue
            if not inside and c.old_front <= x < c.front:
                speed, inside = (c.front - c.old_front) / dt, True
                _log(events, run, probe, run.time - (c.front - x) / speed, inside, c, speed)
            if inside and j < last:
                inside = False
                _log(events, run, probe, run.time - (c.tail - x) / c.speed, inside, c, c.speed)
        c = cell(cells, last)
        if inside != (x < c.front):  # a slug was born, died or fell back here
            inside = not inside
            _log(events, run, probe, run.time, inside, c, math.nan)
        probes[probe, 1] = inside


@inline
def _pressure_at(cells: Array, t: Tables, run: Record, j: int, x: float) -> float:
    c, head = cell(cells, j), look.head_of(cells, j)
    if x >= c.front:
        return c.pressure + c.film_force * (head - x) / max(head - c.front, 1e-9)
    front, tail = c.pressure + c.film_force, cell(cells, j + 1).pressure
    share = (c.front - x) / (c.front - c.tail)
    top, bottom = look.section_at(t, run, c.front)[1], look.section_at(t, run, c.tail)[1]
    sag = top + share * (bottom - top) - look.section_at(t, run, x)[1]
    return front + share * (tail - front) + c.body * run.liquid_density * GRAVITY * sag


@step
def sample_state(cells: Array, t: Tables, run: Record, probes: Array, row: Array) -> None:
    """Fill a row of the history: `HISTORY_COLUMNS`, then each probe's pressure and film."""
    inlet = _cell_at(cells, run, 0.0)
    row[3], row[4] = _pressure_at(cells, t, run, inlet, 0.0), cell(cells, 0).velocity
    liquid = gas = 0.0
    for j in range(run.cells):
        liquid, gas = liquid + cell(cells, j).liquid, gas + cell(cells, j).gas
    row[5], row[6] = liquid, gas
    for probe in range(probes.shape[0]):
        x = probes[probe, 0]
        j = _cell_at(cells, run, x)
        row[_FIXED + 2 * probe] = _pressure_at(cells, t, run, j, x)
        covered = x < cell(cells, j).front
        row[_FIXED + 2 * probe + 1] = cell(cells, j + 1).film if covered else cell(cells, j).film
