"""One time step of a fixed train of cells: forces, momentum, and what crosses each border."""

from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step
from slugsim._tracking.records import Record, Records
from slugsim._tracking.train import lookup as look
from slugsim._tracking.train import state as s
from slugsim._tracking.train.remesh import gathers_feed
from slugsim._tracking.train.state import Tables
from slugsim._tracking.wakes import wake_at

_ROW_HOLDUP = s.HOLDUP_EDGE / (s.HOLDUPS - 1) ** 2


@inline
def feed_velocity(run: Record, pressure: float) -> float:
    """The volume flux of the feed."""
    return run.liquid_feed + run.gas_feed / look.density_at(run, pressure)


@inline
def at_outlet(c: Record, run: Record) -> bool:
    """Whether the cell's slug is leaving the pipe."""
    return c.slug and c.front >= run.length - 1e-3 * run.diameter


@inline
def _choke(c: Record, run: Record) -> float:
    """The choke's loss over the velocity, for the first cell.

    It sees the mean mixture of the last stretch of flow, so that it agrees with the steady line's
    choke, which the phases pass together.
    """
    share = run.choke_share
    density = share * run.liquid_density + (1 - share) * look.density_at(run, run.outlet_pressure)
    return 0.5 * run.choke * density * abs(c.velocity)


@inline
def _load_film(
    c: Record, t: Tables, run: Record, zone: int, at: look.Place, span: float, gas: float
) -> None:
    row, part = along = look.holdup_place(c.film)
    low, high = (
        look.read_row(t.film, zone, at, row, s.FLUX),
        look.read_row(t.film, zone, at, row + 1, s.FLUX),
    )
    c.film_flux = low + part * (high - low)
    c.wave_speed = (high - low) / ((2 * row + 1) * _ROW_HOLDUP)
    c.film_force = look.read_both(t.film, zone, at, along, s.GRADIENT) * gas * span
    c.force, c.inertia = c.film_force, gas * span
    rise = t.film[zone, at[0] + 1, row + 1, s.GRADIENT] - t.film[zone, at[0], row + 1, s.GRADIENT]
    per_row = (abs(c.velocity) + run.velocity_scale) ** 2 * (
        2 * s.VELOCITY_EDGE / (s.VELOCITIES - 1)
    )
    c.resistance = abs(rise) * gas * span * run.velocity_scale / per_row


@inline
def _load_slug(c: Record, t: Tables, run: Record, gas: float, mixing: float) -> None:
    length = c.front - c.tail
    back = c.tail_section = look.section_of(t.nodes, c.tail, c.tail_section)
    fore = c.front_section = look.section_of(t.nodes, c.front, c.front_section)
    zone, at = t.zone[back], look.velocity_place(run, c.velocity)
    c.tail_slip = look.read(t.slug, zone, at, s.SLIP)
    c.bubble_slip = look.read(t.slug, zone, at, s.BUBBLE_SLIP)
    drag = (
        look.read(t.slug, zone, at, s.DRAG) * length * c.body / look.read(t.slug, zone, at, s.BODY)
    )
    zone_ahead = t.zone[fore]
    c.front_slip = look.read(t.slug, zone_ahead, at, s.SLIP)
    c.shedding = look.read(t.slug, zone_ahead, at, s.SHEDDING)
    c.body_goal = look.read(t.slug, zone_ahead, at, s.BODY)
    c.wake = 0.0
    if c.tail > 0 and not at_outlet(c, run):  # a slug that is leaving is not a short one
        c.wake = wake_at(t.wake, zone, length / run.diameter)
    density = gas + c.body * (run.liquid_density - gas)
    climb = t.heights[fore] + t.sines[fore] * (c.front - t.nodes[fore])
    climb -= t.heights[back] + t.sines[back] * (c.tail - t.nodes[back])
    loss = mixing * c.pickup
    c.force += density * GRAVITY * climb + drag * c.velocity + loss
    c.resistance += 2 * drag + 2 * abs(loss) / (abs(c.velocity) + 0.1 * run.velocity_scale)
    c.inertia += density * (length + run.diameter)  # a vanishing slug keeps a floor


@step
def load_cells(cells: Records, t: Tables, run: Record) -> None:
    """Find each cell's pressure, and read its forces and closures from the tables."""
    head, nose, ahead = run.length, run.length + run.exit_distance, cells[0].velocity
    behind_nose, fastest, last = False, 0.0, run.cells - 1
    for j in range(run.cells):
        c = cells[j]
        volume = head - c.tail - c.liquid
        if j == 0:
            c.pressure = run.outlet_pressure + max(_choke(c, run) * c.velocity, 0.0)
            gas = look.density_at(run, c.pressure)
        else:
            gas = c.gas / volume
            c.pressure = gas * (run.eos_linear + run.eos_square * gas)
            c.stiffness = (c.pressure + run.eos_square * gas * gas) / volume
        c.volume, span = volume, head - c.front
        c.film_section = look.section_of(t.nodes, c.front + 0.5 * span, c.film_section)
        zone = t.zone[c.film_section]
        at = look.velocity_place(run, 0.5 * (ahead + c.velocity))
        along = look.distance_place(run, span)
        c.bulge_goal = look.read_both(t.bulge, zone, at, along, s.VOLUME) if behind_nose else 0.0
        if j == last:
            c.velocity, c.bulge_goal = feed_velocity(run, c.pressure), 0.0
            if gathers_feed(c, run, head) and (j == 0 or behind_nose or not cells[j - 1].slug):
                # Liquid beyond the film waits here for the next slug.
                c.film = min(c.film, look.read(t.slug, zone, at, s.LEVEL))
        _load_film(c, t, run, zone, at, span, gas)
        if c.slug:
            if not behind_nose:
                along = look.distance_place(run, nose - c.front)
            _load_slug(c, t, run, gas, look.read_both(t.bulge, zone, at, along, s.MIXING))
            fastest = max(fastest, abs(c.velocity + c.tail_slip))
            nose = c.tail
        head, ahead, behind_nose = c.tail, c.velocity, c.slug and c.tail_slip > 0
    cells[0].stiffness = 0.0
    cells[0].resistance += 2 * _choke(cells[0], run)
    run.fastest = fastest


@step
def solve_momentum(cells: Records, run: Record, dt: float) -> None:
    """Find the new velocities, as `trial`, with the pressures taken implicitly.

    That makes one tridiagonal system and puts no acoustic limit on the step.
    """
    last, rate = run.cells - 1, 1 / dt
    upper, known = 0.0, 0.0
    for j in range(last):
        c, behind = cells[j], cells[j + 1]
        own, next_ = c.stiffness * dt, behind.stiffness * dt
        weight = c.inertia * rate + c.resistance
        pivot = 1 / (weight + own + next_ - own * upper)
        known = (weight * c.velocity + behind.pressure - c.pressure - c.force + own * known) * pivot
        upper = next_ * pivot
        c.sweep, c.trial = upper, known
    velocity = cells[last].trial = cells[last].velocity
    for j in range(last - 1, -1, -1):
        velocity = cells[j].trial = cells[j].trial + cells[j].sweep * velocity


@inline
def _slug_flux(c: Record) -> float:
    """The liquid flux in a slug at its new velocity."""
    return c.body * c.trial - (1 - c.body) * c.bubble_slip


@inline
def _front_speed(c: Record, film: Record) -> float:
    """The speed of a jump between a slug and a film, from the liquid balance across it."""
    return (_slug_flux(c) - film.film_flux) / max(c.body - film.film, look.MARGIN)


@inline
def _cross_tail(c: Record, behind: Record, run: Record, dt: float, kept: float) -> None:
    """The speed of the border between two cells, and the fluxes through it.

    The border leaves the cell behind it at least the length `kept`.
    """
    if not c.slug:  # a fixed border; neither cell may empty or fill in one step
        c.speed = 0.0
        down = min(max(behind.film_flux, 0.0), 0.5 * behind.liquid / dt, 0.3 * c.volume / dt)
        up = min(max(-c.film_flux, 0.0), 0.5 * c.liquid / dt, 0.3 * behind.volume / dt)
        c.liquid_flux = down - up
        if kept > 0:  # the feed's cell makes no slug of itself, so once full it passes liquid
            room = s.HOLDUP_EDGE * (c.tail - behind.tail) - behind.liquid
            c.liquid_flux = max(c.liquid_flux, c.trial - 0.3 * max(room, 0.0) / dt)
    else:
        if c.tail_slip > 0:  # a bubble nose
            speed = c.trial + c.tail_slip
            speed += min(c.wake * max(speed, 0.0), (c.front - c.tail + 0.1 * run.diameter) / dt)
        else:  # a level, fed by the film behind
            speed = min(_front_speed(c, behind), max(c.trial, 0.0) + (c.front - c.tail) / dt)
        c.speed = max(speed, -0.5 * max(c.tail - behind.tail - kept, 0.0) / dt)
        c.liquid_flux = _slug_flux(c) - c.body * c.speed
    c.gas_flux = c.trial - c.speed - c.liquid_flux


@step
def cross_borders(cells: Records, run: Record, dt: float) -> bool:
    """Find what crosses each border. False means that a gas pocket would shrink too fast."""
    last, outflow = run.cells - 1, 0.0
    for j in range(run.cells):
        c = cells[j]
        if j < last:
            _cross_tail(c, cells[j + 1], run, dt, run.stub if j + 1 == last else 0.0)
        else:
            c.speed, c.liquid_flux, c.gas_flux = 0.0, run.liquid_feed, 0.0
        inflow = c.speed + c.liquid_flux
        if j > 0 and not dt * (inflow - outflow) < 0.6 * c.volume:
            return False
        outflow = inflow
    return True


@inline
def _leave_by_outlet(c: Record, t: Tables, run: Record, dt: float) -> tuple[float, float]:
    """The film's flux out of the pipe, and the part of it that is not the bulge's."""
    zone, at = t.zone[c.film_section], look.velocity_place(run, c.velocity)
    gone = look.read_both(t.bulge, zone, at, look.distance_place(run, run.exit_distance), s.VOLUME)
    run.exit_distance += dt * run.exit_speed
    now = look.read_both(t.bulge, zone, at, look.distance_place(run, run.exit_distance), s.VOLUME)
    far = look.distance_place(run, run.exit_distance + run.length - c.front)
    c.bulge_goal = look.read_both(t.bulge, zone, at, far, s.VOLUME) - now
    leaving = min(c.bulge, max(now - gone, 0.0))
    c.bulge -= leaving
    flux = min(max(c.film_flux + leaving / dt, 0.0), max(c.liquid, 0.0) / dt)
    return flux, flux - leaving / dt


@inline
def _relax_film(
    c: Record, run: Record, span: float, outflow: float, sweep: float, dt: float
) -> None:
    """Advance the film's holdup, its bulge and the slug's void. None of them moves any liquid.

    `outflow` is the film's flux at its downstream end and `sweep` the speed of a nose there.
    """
    rate, inflow = abs(sweep - c.wave_speed), c.film_flux
    if c.slug:
        flux = _slug_flux(c)
        speed = _front_speed(c, c)
        if c.front_slip < 0:  # the front is the nose of a bubble that points upstream
            speed = c.trial + c.front_slip
            inflow = flux - (c.body - c.film) * speed
            rate += abs(speed)
        c.pickup = (
            0.0 if at_outlet(c, run) else min(max(c.body * speed - flux, 0.0), 3 * c.shedding)
        )
        # A front takes in gas only while it runs over a film.
        goal = 1 - (1 - c.body_goal) * min(2 * c.pickup / (c.shedding + 1e-12), 1.0)
        if at_outlet(c, run) and c.velocity > 0:
            goal = c.body
        renewed = dt * max(c.pickup, c.shedding)
        c.body += (goal - c.body) * renewed / (renewed + c.body * (c.front - c.tail) + 1e-12)
    share = dt / (span + dt * rate + 0.01 * run.diameter)
    c.film += share * (inflow - outflow)
    c.bulge += share * rate * (c.bulge_goal - c.bulge)


@step
def advance_cells(cells: Records, t: Tables, run: Record, dt: float) -> None:
    """Move the borders and the liquid. What one cell loses, the next gains."""
    liquid_out, film_out = _leave_by_outlet(cells[0], t, run, dt)
    run.liquid_out += dt * liquid_out
    first = cells[0]
    share = first.body if at_outlet(first, run) else liquid_out / max(first.trial, 1e-9)
    passed = dt * max(first.trial, 0.0)
    run.choke_share += (min(share, 1.0) - run.choke_share) * passed / (passed + run.choke_mixing)
    run.liquid_in += dt * run.liquid_feed
    old_head, head, sweep = run.length, run.length, 0.0
    for j in range(run.cells):
        c = cells[j]
        _relax_film(c, run, old_head - c.front, film_out, sweep, dt)
        old_head, c.old_front, c.velocity = c.tail, c.front, c.trial
        c.liquid += dt * (c.liquid_flux - liquid_out)
        c.tail += dt * c.speed
        c.volume = head - c.tail - c.liquid
        look.locate_front(c, head)
        head, liquid_out, sweep = c.tail, c.liquid_flux, c.speed
        if j + 1 < run.cells:
            film_out = c.liquid_flux + cells[j + 1].film * c.speed


@step
def advance_gas(cells: Records, run: Record, dt: float) -> None:
    """Move the gas at each donor's new density, which keeps every mass positive at any step."""
    last, backflow = run.cells - 1, False
    cells[last].gas += dt * run.gas_feed
    run.gas_in += dt * run.gas_feed
    for j in range(last, 0, -1):
        c, ahead = cells[j], cells[j - 1]
        if ahead.gas_flux > 0:
            leaving = dt * ahead.gas_flux
            moved = c.gas * (leaving / (c.volume + leaving + dt * max(-c.gas_flux, 0.0)))
            c.gas -= moved
            ahead.gas += moved
        else:
            backflow = True
    if backflow:
        for j in range(last):
            c = cells[j]
            if c.gas_flux < 0:
                leaving = -dt * c.gas_flux
                density = c.gas / (c.volume + leaving) if j else look.density_at(run, c.pressure)
                c.gas -= density * leaving
                cells[j + 1].gas += density * leaving
