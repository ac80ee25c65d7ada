"""The two ends of the train: units enter at the inlet and leave at the outlet."""

from slugsim._jit import Array, inline, step
from slugsim._transient.lagrangian import lookup as look
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.cells import capacity_of, cell, move
from slugsim._transient.lagrangian.remesh import BRIDGED, draw, gathers_feed
from slugsim._transient.lagrangian.state import Tables
from slugsim._transient.records import Record

_FULLEST = 0.9999  # the holdup of a unit that the feed has filled, which still needs a gas pocket
_LEAST_STEP = 0.01  # of holdup, by which a new slug stands over the mean, so its length is finite


@step
def drain_outlet(cells: Array, t: Tables, run: Record) -> None:
    """Hand over what has passed the outlet. The first cell's gas is at the outlet's pressure."""
    c = cell(cells, 0)
    while run.cells > 1 and c.tail >= run.length:
        behind, past = cell(cells, 1), c.tail - run.length
        zone, at = t.sections[-1, s.ZONE], look.velocity_place(run, behind.velocity)
        bulge = min(look.bulge_within(t, run, zone, at, past), behind.bulge)
        film = behind.film * min(past, max(c.tail - behind.front, 0.0)) + bulge
        run.liquid_out += c.liquid + film
        run.gas_out += c.gas
        behind.liquid -= film
        behind.bulge -= bulge
        behind.pressure, run.exit_distance, run.exit_speed = c.pressure, past, c.speed
        run.cells -= 1
        move(cells, 1, 0, run.cells)
    span = run.length - c.tail
    excess = max(c.liquid - span * (c.body if run.cells > 1 else s.HOLDUP_EDGE), 0.0)
    c.liquid -= excess
    run.liquid_out += excess
    gas = (span - c.liquid) * look.density_at(run, c.pressure)
    run.gas_out += c.gas - gas
    c.gas = gas
    if run.cells > 1:
        look.locate_front(c, run.length)
    else:
        look.level_feed(c, run.length)


@inline
def _cut_unit(
    cells: Array,
    run: Record,
    length: float,
    liquid: float,
    film: float,
    body: float,
    bulge: float,
) -> None:
    """Cut a unit cell, one bubble and one slug, from the downstream part of the last cell."""
    move(cells, run.cells - 1, run.cells, 1)
    c, feed = cell(cells, run.cells - 1), cell(cells, run.cells)
    head = look.head_of(cells, run.cells - 1)
    c.gas *= (length - liquid) / (head - c.tail - c.liquid)
    c.tail, c.liquid = head - length, liquid
    c.film, c.body, c.bulge, c.pickup = film, body, bulge, 0.0
    feed.gas -= c.gas
    feed.liquid -= liquid
    look.locate_front(c, head)
    look.level_feed(feed, c.tail)
    run.cells += 1


@inline
def _unit_length(
    t: Tables, run: Record, at: look.Place, spare: float, needed: float, longest: float
) -> tuple[float, float]:
    """The length whose `spare` holdup makes up the next slug and its bulge, and that bulge.

    The length is 0 if even `longest` holds too little. The search is by false position, with the
    Illinois rule.
    """
    slug, zone = run.next_inlet, t.sections[0, s.ZONE]
    if spare * longest < needed:
        return 0.0, 0.0
    bulge = look.bulge_within(t, run, zone, at, longest - slug)
    old, old_excess = slug, spare * slug - needed
    length, excess = longest, spare * longest - needed - bulge
    if not excess >= 0:
        return 0.0, 0.0
    for _ in range(60):
        if abs(excess) < 1e-11 * length or excess * old_excess >= 0:
            break
        trial = length - excess * (length - old) / (excess - old_excess)
        bulge = look.bulge_within(t, run, zone, at, trial - slug)
        found = spare * trial - needed - bulge
        old, old_excess = (length, excess) if found * excess < 0 else (old, 0.5 * old_excess)
        length, excess = trial, found
    return length, bulge


@step
def admit_units(cells: Array, t: Tables, run: Record, normals: Array) -> None:
    """Cut whole units from the last cell, where the feed gathers, once it holds a slug's liquid.

    Each unit is a share of that cell, so it carries the feed's ratio whatever its length.
    """
    while run.cells + 1 < capacity_of(cells) and run.draws < normals.size:
        c, head = cell(cells, run.cells - 1), look.head_of(cells, run.cells - 1)
        longest, mean = head - c.tail - run.stub, c.liquid / (head - c.tail)
        if mean > (s.HOLDUP_EDGE if gathers_feed(c, run, head) else BRIDGED):
            if longest > run.stub:  # the feed alone has filled the pipe
                liquid = min(max(mean * longest, c.liquid - BRIDGED * run.stub), _FULLEST * longest)
                _cut_unit(cells, run, longest, liquid, 0.5, 1.0, 0.0)
            return
        if longest <= run.next_inlet:
            return
        zone, at = t.sections[0, s.ZONE], look.velocity_place(run, c.velocity)
        shedding, level = look.read_slug(t, zone, at, s.SHEDDING)
        body = min(max(look.read_slug(t, zone, at, s.SLIP)[1], mean + _LEAST_STEP), 1.0)
        length, bulge = _unit_length(
            t, run, at, mean - level, (body - level) * run.next_inlet, longest
        )
        if length == 0 or level >= mean:
            return
        _cut_unit(cells, run, length, mean * length, level, body, bulge)
        c.pickup = shedding
        run.next_inlet = draw(run, normals, run.inlet_median)
