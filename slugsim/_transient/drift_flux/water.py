"""The water's part of the liquid's flow through each face.

Oil and water slip where they lie in layers: in stratified flow that is too slow to mix them, and in
any pipe that is at rest.
"""

from slugsim._flow.layers import FLAT, bore_at, friction_forces, smooth_step
from slugsim._flow.water_layer import Liquids, nearer_slip, separation
from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux import properties as t
from slugsim._transient.drift_flux.state import Cell, Cells, Model, cell_at, first_face
from slugsim._transient.records import Record, Records

# The mixture's velocities over √(gD), between which a pipe with slugs or a steep one comes to rest.
_AT_REST, _MOVING = 0.01, 0.03
_THINNEST, _FULLEST = 1e-9, 0.99  # holdups; a fuller pipe has no gas to pull its liquid
_LIQUID_DENSITY, _GAS_DENSITY = 2, 3  # rows of `pack`


@step
def _sliding(c: Cell, model: Model, pipe: Array, share: float) -> float:
    """Move a cell's slip towards equilibrium. Returns it times the liquid's area."""
    x, p, m, table, fixed = c.state, c.phases, c.mesh, model.fluid, model.parameters[0]
    at, flux = t.place_of(x, table, fixed), x.liquid_flow * m.per_area
    thin, thick = t.read(table, at, t.VISCOSITY)[0], t.read(table, at, t.WATER_VISCOSITY)[0]
    both, speed = Liquids(p.water_cut, p.oil_density, p.water_density, thin, thick), flux / p.holdup
    share *= separation(both, m.diameter, speed, fixed.mixing_froude)
    if not share:
        return 0.0
    for k in range(pipe.shape[0]):
        pipe[k, 0] = model.pipes[k, m.zone]
    pipe[_LIQUID_DENSITY, 0], pipe[_GAS_DENSITY, 0] = p.liquid_density, p.gas_density
    b, shear = bore_at(pipe, 0), 0.0
    if p.holdup < _FULLEST:
        shear = friction_forces(b, p.holdup, flux, x.flow * m.per_area)[2]
    x.slip = nearer_slip(b, both, p.holdup, speed, shear, x.slip)
    return share * x.slip * p.holdup * m.area


@inline
def _layered_share(c: Cell, unit: Record, fixed: Record, time: float) -> float:
    """1 where the gas lets the two liquids lie in layers, and 0 where it mixes them."""
    x, m = c.state, c.mesh
    if x.slugging or unit.excess > 0:
        x.mixed_until = time + fixed.mixing_time
    if x.has_pig or not (0 < c.phases.water_cut < 1 and c.phases.holdup > _THINNEST):
        return 0.0
    if time > x.mixed_until and abs(m.sine) <= FLAT:
        return 1.0
    return 1 - smooth_step(abs(x.flow) * m.per_area / m.gravity_velocity, _AT_REST, _MOVING)


@inline
def _water_flow(flow: float, c: Cell, d: Cell, way: float, dt: float) -> float:
    """The water in a `flow` from `c` to `d`, which is forwards if `way` is 1.

    Each liquid comes from the side that it moves from (Brenier and Jaffré, 1991).
    """
    a, b, own = c.phases.water_cut, d.phases.water_cut, way * c.work.sliding
    water = a * (flow - own * (1 - a))
    if own * (1 - a) > flow:  # the water runs back
        water = b / (b + 1 - a) * min(flow - min(own, way * d.work.sliding) * (1 - a), 0.0)
    elif -own * a > flow:  # the oil does
        oil = (1 - b) / (a + 1 - b) * min(flow + max(own, way * d.work.sliding) * a, 0.0)
        water = flow - oil
    most, back = flow + c.work.spare / dt, d.work.spare / dt
    water = min(water, a * most, flow + (1 - b) * back)
    return max(water, flow - (1 - a) * most, -b * back)


@step
def divide_flows(cells: Cells, units: Records, model: Model, pipe: Array, clock: Record) -> None:
    """Set each face's `water_flow`. No cell gives more of either liquid than it has."""
    fixed, last, behind = model.parameters[0], cells.mesh.size - 1, 0.0
    for i in range(first_face(clock), last + 1):
        c = cell_at(cells, i)
        share = _layered_share(c, units[i], fixed, clock.time) if fixed.water_slips else 0.0
        c.work.sliding = _sliding(c, model, pipe, share) if share > 0 else 0.0
        leaving = c.state.liquid_flow * c.work.dt
        left = c.phases.liquid_volume - max(leaving, 0.0) - behind
        c.work.spare, behind = 0.5 * max(left, 0.0), max(-leaving, 0.0)
    for i in range(first_face(clock), last + 1):
        c, d = cell_at(cells, i), cell_at(cells, min(i + 1, last))
        flow, dt = c.state.liquid_flow, c.work.dt
        water = (
            _water_flow(flow, c, d, 1.0, dt) if flow >= 0 else -_water_flow(-flow, d, c, -1.0, dt)
        )
        c.work.water_flow = water if i < last else min(max(water, 0.0), flow)
