"""The liquid that slugs own above the film: where it lies, and its flow through the faces.

The cells' masses stay the only conserved state. Slugs only put a name to a part of them, so no
error in their logic can make or lose liquid.
"""

from slugsim._jit import inline, step
from slugsim._transient.drift_flux.state import Cells, State, first_face
from slugsim._transient.records import Record, Records

BRIDGED = 0.9  # of a slug's holdup. A thicker film fills the pipe as well as a slug does


@inline
def take_film(cells: Cells, i: int, volume: float) -> None:
    """Count a volume of a cell's film as the slugs', or the other way. No liquid moves."""
    cells.phases[i].taken += volume
    cells.phases[i].film -= volume * cells.mesh[i].per_length * cells.mesh[i].per_area


@inline
def film_inflow(cells: Cells, i: int) -> float:
    """The liquid that a cell is fed, apart from that which slugs bring."""
    return cells.work[i].fed_liquid + (cells.state[i - 1].liquid_flow if i > 0 else 0.0)


@inline
def cell_of(mesh: Records, i: int, place: float) -> int:
    """The cell that holds a place, searched for from cell `i`."""
    while i + 1 < mesh.size and place >= mesh[i + 1].start:
        i += 1
    while i > 0 and place < mesh[i].start:
        i -= 1
    return i


@inline
def cell_step(cells: Cells, i: int) -> float:
    """The time by which a cell moves on in this step, which is 0 if it waits for a long step."""
    return cells.work[max(i - 1, 0)].dt


@inline
def overlap(m: Record, start: float, end: float) -> float:
    """The length of a cell that lies between two places."""
    return max(min(end, m.start + m.length) - max(start, m.start), 0.0)


@step
def lay_pool(
    cells: Cells, units: Records, i: int, start: float, end: float, volume: float, at_inlet: bool
) -> None:
    """Spread a pool evenly between two places, of which the first is not before cell `i`."""
    while i < units.size and cells.mesh[i].start < end:
        part = volume * overlap(cells.mesh[i], start, end) / max(end - start, 1e-300)
        cells.phases[i].laid += part
        if cell_step(cells, i):
            units[i].in_pools += part
            units[i].weightless += part * at_inlet
        i += 1


@step
def carry_excess(cells: Cells, state: State, fixed: Record, brought: float) -> None:
    """Add to each face's liquid flow what the slugs have moved across it.

    That is never backwards, and never more than the mixture brings. What a face cannot pass stays
    behind it as film, which the slug takes up again in the next step. Slugs have `brought` a volume
    out of the cells that wait for a long step.
    """
    clock, last, moved, flow = state.clock[0], cells.mesh.size - 1, brought, 0.0
    for i in range(first_face(clock), last + 1):
        u, x, p, dt = state.units[i], cells.state[i], cells.phases[i], cells.work[i].dt
        if i >= clock.first:
            moved += u.excess + p.taken - p.laid
            u.excess, p.taken = p.laid, 0.0
        if i + 1 == fixed.long_cells and not clock.first:
            moved, clock.slugs_passed = moved - clock.slugs_passed, 0.0
        flow = max(min(moved / dt, x.flow - x.liquid_flow), 0.0)
        flow *= not (x.has_pig or cells.state[min(i + 1, last)].has_pig)
        x.liquid_flow += flow
        if i < clock.first:
            clock.slugs_passed += moved
            p.film += (moved - flow * dt) / cells.mesh[i].volume
    outlet, m = state.nodes[state.nodes.size - 1], cells.mesh[last]
    passed = max(cells.state[last].flow, 0.0)
    outlet.slug_flow = flow
    mixed = passed + fixed.choke_mixing * m.diameter * m.area / clock.dt
    outlet.slug_share += (flow - passed * outlet.slug_share) / max(mixed, 1e-300)
