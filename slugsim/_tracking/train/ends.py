"""The two ends of the train: units enter at the inlet and leave at the outlet."""

from slugsim._jit import Array, inline, step
from slugsim._tracking.records import Record, Records
from slugsim._tracking.train import lookup as look
from slugsim._tracking.train import state as s
from slugsim._tracking.train.remesh import BRIDGED, add_slug, cut_off, draw, gathers_feed
from slugsim._tracking.train.state import Tables


@step
def drain_outlet(cells: Records, t: Tables, run: Record) -> None:
    """Hand over what has passed the outlet. The first cell's gas is at the outlet's pressure."""
    while run.cells > 1 and cells[0].slug and cells[0].tail >= run.length:
        gone, c = cells[0], cells[1]
        past, at = gone.tail - run.length, look.velocity_place(run, c.velocity)
        bulge = look.read_both(t.bulge, t.zone[-1], at, look.distance_place(run, past), s.VOLUME)
        bulge = min(bulge, c.bulge)
        film = c.film * min(past, max(gone.tail - c.front, 0.0)) + bulge
        run.liquid_out += gone.liquid + film
        run.gas_out += gone.gas
        c.liquid, c.bulge, c.pressure = c.liquid - film, c.bulge - bulge, gone.pressure
        run.exit_distance, run.exit_speed = past, gone.speed
        run.cells -= 1
        for j in range(run.cells):
            cells[j] = cells[j + 1]
    c = cells[0]
    span = run.length - c.tail
    excess = max(c.liquid - span * (c.body if c.slug else s.HOLDUP_EDGE), 0.0)
    c.liquid -= excess
    run.liquid_out += excess
    gas = (span - c.liquid) * look.density_at(run, c.pressure)
    run.gas_out += c.gas - gas
    c.gas = gas
    look.locate_front(c, run.length)


@inline
def _cut_unit(
    cells: Records,
    run: Record,
    length: float,
    liquid: float,
    film: float,
    body: float,
    bulge: float,
) -> None:
    """Make a bubble and a slug of the downstream part of the last cell."""
    c, head = cells[run.cells - 1], look.head_of(cells, run.cells - 1, run)
    cells[run.cells] = c
    cut_off(cells[run.cells], c, head, head - length, liquid)
    add_slug(c, film, body, bulge)
    look.locate_front(c, head)
    look.locate_front(cells[run.cells], c.tail)
    run.cells += 1


@inline
def _unit_length(
    t: Tables, run: Record, at: look.Place, spare: float, needed: float, longest: float
) -> tuple[float, float]:
    """The length whose `spare` holdup makes up the next slug and its bulge, and that bulge.

    The length is 0 if even `longest` holds too little.
    """
    short, long, trial, bulge = run.next_inlet, longest, longest, 0.0
    for attempt in range(32):
        along = look.distance_place(run, trial - run.next_inlet)
        bulge = look.read_both(t.bulge, t.zone[0], at, along, s.VOLUME)
        if spare * trial >= needed + bulge:
            long = trial
        elif attempt == 0:
            return 0.0, 0.0
        else:
            short = trial
        trial = 0.5 * (short + long)
    return long, bulge


@step
def admit_units(cells: Records, t: Tables, run: Record, normals: Array) -> None:
    """Cut whole units from the last cell, where the feed gathers, once it holds a slug's liquid.

    Each unit is a share of that cell, so it carries the feed's ratio whatever its length.
    """
    while run.cells + 1 < cells.size and run.draws < normals.size:
        c, head = cells[run.cells - 1], look.head_of(cells, run.cells - 1, run)
        longest, mean = head - c.tail - run.stub, c.liquid / (head - c.tail)
        if mean > (s.HOLDUP_EDGE if gathers_feed(c, run, head) else BRIDGED):
            if longest > run.stub:  # the feed alone has filled the pipe
                liquid = min(max(mean * longest, c.liquid - BRIDGED * run.stub), 0.9999 * longest)
                _cut_unit(cells, run, longest, liquid, 0.5, 1.0, 0.0)
            return
        if longest <= run.next_inlet:
            return
        zone, at = t.zone[0], look.velocity_place(run, c.velocity)
        level = look.read(t.slug, zone, at, s.LEVEL)
        body = min(max(look.read(t.slug, zone, at, s.BODY), mean + 0.01), 1.0)
        length, bulge = _unit_length(
            t, run, at, mean - level, (body - level) * run.next_inlet, longest
        )
        if length == 0 or level >= mean:
            return
        _cut_unit(cells, run, length, mean * length, level, body, bulge)
        c.pickup = look.read(t.slug, zone, at, s.SHEDDING)
        run.next_inlet = draw(run, normals, run.inlet_median)
