"""One time step of a fixed train of cells: momentum, and what crosses each border."""

from slugsim._jit import Array, inline, step
from slugsim._transient.lagrangian import lookup as look
from slugsim._transient.lagrangian.cells import Cell, block, cell
from slugsim._transient.lagrangian.state import Tables
from slugsim._transient.records import Record
from slugsim._transient.simd import WIDTH, Lanes, anywhere, maximum, minimum, size, where

_OVERRUN = 0.1  # bores by which a wake may take a tail past its front, so that the slug does die
_MOST_FILLING = 0.6  # of a bubble's volume that one step may fill, or the step is halved
_MOST_PICKUP = 3  # times what a slug sheds: the fastest that new liquid renews its void
_SHORTEST_FILM = 0.01  # bores, which keeps the film's balance finite in a cell of no length


@step
def solve_momentum(cells: Array, run: Record, dt: float) -> None:
    """Find the new velocities, as `trial`, with the pressures taken implicitly.

    That makes one tridiagonal system and puts no acoustic limit on the step.
    """
    last, rate = run.cells - 1, 1 / dt
    for j in range(0, last, WIDTH):  # Each row of the system is divided by its diagonal.
        c, behind = block(cells, j), block(cells, j + 1)
        own, next_ = dt * c.stiffness, dt * behind.stiffness
        weight = c.inertia * rate + c.resistance
        scale = 1 / (weight + own + next_)
        c.lower, c.sweep = own * scale, next_ * scale
        c.trial = (weight * c.velocity + behind.pressure - c.pressure - c.force) * scale
    # Thomas's sweep over a common denominator, so that no row waits for the last one's division.
    upper, known, common = 0.0, 0.0, 1.0
    for j in range(last):
        c = cell(cells, j)
        known = c.trial * common + c.lower * known
        upper, common = c.sweep * common, common - c.lower * upper
        pivot = 1 / common
        c.sweep, c.trial = upper * pivot, known * pivot
        if j % 128 == 127:  # Each row may halve the denominator, so rescale before it underflows.
            upper, known, common = c.sweep, c.trial, 1.0
    velocity = cell(cells, last).trial = cell(cells, last).velocity
    for j in range(last - 1, -1, -1):
        c = cell(cells, j)
        velocity = c.trial = c.trial + c.sweep * velocity


@inline
def _slug_flux(c: Cell) -> Lanes:
    """The liquid flux in a slug at its new velocity."""
    return c.body * c.trial - (1 - c.body) * c.bubble_slip


@inline
def _front_speed(c: Cell, film: Cell) -> Lanes:
    """The speed of a jump between a slug and a film, from the liquid balance across it."""
    return (_slug_flux(c) - film.film_flux) / maximum(c.body - film.film, look.MARGIN)


@step
def cross_borders(cells: Array, run: Record, dt: float) -> bool:
    """Find each tail's speed and what crosses it. False if a gas pocket would shrink too fast."""
    last, rate = run.cells - 1, 1 / dt
    for j in range(0, run.cells, WIDTH):
        c, behind = block(cells, j), block(cells, j + 1)
        trial, length, slug = c.trial, c.front - c.tail, c.number < last
        nose = trial + c.tail_slip
        nose += minimum(c.wake * maximum(nose, 0.0), (length + _OVERRUN * run.diameter) * rate)
        level = minimum(_front_speed(c, behind), maximum(trial, 0.0) + length * rate)
        room = c.tail - behind.tail - where(c.number == last - 1, run.stub, 0.0)
        speed = maximum(where(c.tail_slip > 0, nose, level), -0.5 * rate * maximum(room, 0.0))
        liquid = _slug_flux(c) - c.body * speed
        c.speed, c.liquid_flux = where(slug, speed, 0.0), where(slug, liquid, run.liquid_feed)
        c.gas_flux = where(slug, trial - speed - liquid, 0.0)
    for j in range(1, run.cells, WIDTH):
        c, ahead = block(cells, j), block(cells, j - 1)
        filling = c.speed + c.liquid_flux - (ahead.speed + ahead.liquid_flux)
        if anywhere((c.number <= last) & ~(dt * filling < _MOST_FILLING * c.volume)):
            return False
    return True


@inline
def _leave_by_outlet(c: Cell, t: Tables, run: Record, dt: float) -> tuple[float, float]:
    """The film's flux out of the pipe, and the part of it that is the bulge's."""
    zone, at = c.film_zone, look.velocity_place(run, c.velocity)
    gone = look.bulge_within(t, run, zone, at, run.exit_distance)
    run.exit_distance += dt * run.exit_speed
    now = look.bulge_within(t, run, zone, at, run.exit_distance)
    c.bulge_goal = look.bulge_within(t, run, zone, at, run.exit_distance + c.span) - now
    leaving = min(c.bulge, max(now - gone, 0.0))
    c.bulge -= leaving
    return min(max(c.film_flux + leaving / dt, 0.0), max(c.liquid, 0.0) / dt), leaving / dt


@inline
def _relax(c: Cell, run: Record, outflow: Lanes, sweep: Lanes, dt: float) -> None:
    """Advance the film's holdup, its bulge and the slug's void. None of them moves any liquid.

    `outflow` is the film's flux at its downstream end and `sweep` the speed of a nose there.
    """
    body, flux, shedding = c.body, _slug_flux(c), c.shedding
    # The front may be the nose of a bubble that points upstream.
    nose = (c.front_slip < 0) & (c.number < run.cells - 1)
    speed = where(nose, c.trial + c.front_slip, _front_speed(c, c))
    inflow = where(nose, flux - (body - c.film) * speed, c.film_flux)
    rate = size(sweep - c.wave_speed) + where(nose, size(speed), 0.0)
    leaving = look.at_outlet(c, run)
    pickup = where(
        leaving, 0.0, minimum(maximum(body * speed - flux, 0.0), _MOST_PICKUP * shedding)
    )
    # A front takes in gas only while it runs over a film.
    goal = 1 - (1 - c.body_goal) * minimum(2 * pickup / (shedding + 1e-12), 1.0)
    goal = where(leaving & (c.velocity > 0), body, goal)
    renewed = dt * maximum(pickup, shedding)
    body += (goal - body) * renewed / (renewed + body * (c.front - c.tail) + 1e-12)
    share = dt / (c.span + dt * rate + _SHORTEST_FILM * run.diameter)
    c.body, c.pickup = body, pickup
    c.film += share * (inflow - outflow)
    c.bulge += share * rate * (c.bulge_goal - c.bulge)


@step
def advance_cells(cells: Array, t: Tables, run: Record, dt: float) -> None:
    """Move the borders and the liquid. What one cell loses, the next gains."""
    first, feed = cell(cells, 0), cell(cells, run.cells - 1)
    liquid_out, bulge_out = _leave_by_outlet(first, t, run, dt)
    cell(cells, -1).liquid_flux = liquid_out
    run.liquid_out += dt * liquid_out
    share = first.body if look.at_outlet(first, run) else liquid_out / max(first.trial, 1e-9)
    passed = dt * max(first.trial, 0.0)
    run.choke_share += (min(share, 1.0) - run.choke_share) * passed / (passed + run.choke_mixing)
    for j in range(0, run.cells, WIDTH):
        c, ahead = block(cells, j), block(cells, j - 1)
        film_out = ahead.liquid_flux + where(c.number == 0, -bulge_out, c.film * ahead.speed)
        _relax(c, run, film_out, ahead.speed, dt)
        c.old_front, c.velocity = c.front, c.trial
        c.liquid += dt * (c.liquid_flux - ahead.liquid_flux)
        c.tail += dt * c.speed
    bulge = feed.bulge  # the last cell has no front to locate
    for j in range(0, run.cells, WIDTH):
        c, head = block(cells, j), block(cells, j - 1).tail
        c.volume = head - c.tail - c.liquid
        look.locate_front(c, head)
    feed.bulge = bulge
    look.level_feed(feed, look.head_of(cells, run.cells - 1))


@inline
def _pass_gas(c: Cell, share: float, arriving: float) -> float:
    """Take in gas, and pass on a share of the whole."""
    leaving = share * arriving + share * c.gas
    c.gas += arriving - leaving
    return leaving


@step
def advance_gas(cells: Array, run: Record, dt: float) -> None:
    """Move the gas at each donor's new density, which keeps every mass positive at any step."""
    last, forward, backward = run.cells - 1, False, False
    for j in range(0, run.cells, WIDTH):
        c, ahead = block(cells, j), block(cells, j - 1)
        onward, back = dt * maximum(ahead.gas_flux, 0.0), dt * maximum(-c.gas_flux, 0.0)
        staying, live = c.volume + back, c.number <= last
        c.onward = where(onward > 0, onward / (staying + onward), 0.0)
        c.back = where(back > 0, back / staying, 0.0)
        forward |= anywhere(live & (onward > 0))
        backward |= anywhere(live & (back > 0))
    cell(cells, last).gas += dt * run.gas_feed
    first, moved = cell(cells, 0), 0.0
    if forward:
        for j in range(last, 0, -1):
            moved = _pass_gas(cell(cells, j), cell(cells, j).onward, moved)
        first.gas += moved
    if backward:
        moved = first.density * dt * max(-first.gas_flux, 0.0)
        first.gas -= moved
        for j in range(1, run.cells):
            moved = _pass_gas(cell(cells, j), cell(cells, j).back, moved)
