"""The separator at the outlet. Its gas space is one more implicit cell of the pressure solve.

The gas is at one temperature, and the liquid keeps the state in which it arrived. Until its
`release`, the vessel is held at its normal level and pressure, so the start of the warm-up does not
upset it.
"""

from slugsim._jit import Array, inline, step
from slugsim._model.controller import GAS_VALVE, LIQUID_VALVE, WATER_VALVE, watch_trips
from slugsim._model.valves import gas_flow, liquid_drop, liquid_flow
from slugsim._model.vessel import level_of, volume_below
from slugsim._transient.drift_flux import properties
from slugsim._transient.drift_flux.state import Cell
from slugsim._transient.records import Record, Records

FULLEST = 0.98  # of the vessel's volume; more liquid than this is carried over with the gas


@inline
def _level(v: Record, volume: float) -> tuple[float, float]:
    """The level at which the vessels hold a volume, and the area of its surface."""
    shape = v.diameter, v.length, v.heads, v.flat > 0
    level, rise = level_of(volume / v.count, *shape), 0.01 * v.diameter
    return level, v.count * (volume_below(level + rise, *shape) - volume / v.count) / rise


@step
def settle(v: Record, valves: Records, table: Array) -> None:
    """Find the vessel's levels, how its gas yields to pressure, and what its valves can pass."""
    per_pressure, rise = properties.read_at(table, v.pressure, properties.GAS_DENSITY)
    v.gas_density = per_pressure * v.pressure
    v.gas_share = properties.read_at(table, v.pressure, properties.GAS_SHARE)[0]
    space = max(v.gas / v.gas_density, v.whole_volume - v.oil - v.water)
    v.compliance = space * max(1 + rise / per_pressure, 0.2) / v.pressure
    gas, oil, water = valves[GAS_VALVE], valves[LIQUID_VALVE], valves[WATER_VALVE]
    gas.capacity = gas.cv * gas_flow(v.pressure, v.gas_downstream, v.gas_density, v.choked_ratio)
    gas.authority = gas.capacity / (v.gas_density * v.compliance)
    if v.oil > 0:
        oil.density = v.oil_mass / v.oil
    limits = v.liquid_downstream, v.recovery, v.vapour_pressure, v.critical_pressure
    for drain in (oil, water):
        drain.capacity = drain.largest
        if drain.cv > 0:
            passed = drain.cv * liquid_flow(liquid_drop(v.pressure, *limits), drain.density)
            drain.capacity = min(passed, drain.largest)
    v.level, surface = _level(v, v.oil + v.water)
    oil.authority = oil.capacity / surface
    if v.three_phase:
        v.interface, surface = _level(v, v.water / v.settling_share)
        water.authority = water.capacity / (surface * v.settling_share)


@step
def prepare(v: Record, valves: Records, node: Record, clock: Record, correction: float) -> None:
    """Give the outlet the vessel's pressure, and its change over the step with the flow into it.

    The liquid is taken to arrive as it did in the last step, and any change of the flow to be gas.
    `correction` is the share of its error in volume that the step removes.
    """
    gas, dt = valves[GAS_VALVE], clock.dt
    node.pressure, node.rise, node.stiffness = v.pressure, 0.0, 0.0
    if clock.time + dt <= v.release:
        return
    # Unlike the slope, the secant cannot take the pressure under that past the valve.
    v.venting = gas.trial_opening * gas.capacity
    v.venting_slope = v.venting / max(v.pressure - v.gas_downstream, 1e-6 * v.pressure)
    surplus = correction * (v.gas / v.gas_density + v.oil + v.water - v.whole_volume) / dt
    surplus -= v.venting / v.gas_density
    gathering = 0.0
    for drain, held in ((valves[LIQUID_VALVE], v.oil), (valves[WATER_VALVE], v.water)):
        gathering += max(drain.inflow - drain.trial_opening * drain.capacity, -held / dt)
    surplus += min(gathering, (FULLEST * v.whole_volume - v.oil - v.water) / dt) + v.gas_offset
    yielding = v.compliance / dt + v.venting_slope / v.gas_density
    node.rise, node.stiffness = surplus / yielding, v.expansion / yielding


@inline
def _arriving(
    v: Record, c: Cell, table: Array, fixed: Record, masses: tuple[float, float, float, float]
) -> tuple[float, float, float, float]:
    """The masses of gas, oil and water after they flash to the vessel, and the oil's density."""
    liquid, gas, carrier, water = masses
    oil = kept = liquid - water
    if fixed.gas_carries:
        kept = oil * min((1 - v.gas_share) / max(1 - c.phases.gas_share, 1e-9), 1.0)
    elif fixed.exchanges:
        kept = min(oil, carrier * (1 - v.gas_share))
    return (
        gas + oil - kept,
        kept,
        water,
        properties.read_at(table, v.pressure, properties.LIQUID_DENSITY)[0],
    )


@inline
def _take_oil(v: Record, volume: float) -> tuple[float, float]:
    """Take as much of a volume as there is. Returns that volume and its mass."""
    share = min(volume / v.oil, 1.0) if v.oil > 0 else 0.0
    volume, mass = share * v.oil, share * v.oil_mass
    v.oil, v.oil_mass = v.oil - volume, v.oil_mass - mass
    return volume, mass


@inline
def _take_water(v: Record, volume: float) -> tuple[float, float]:
    share = min(volume / v.water, 1.0) if v.water > 0 else 0.0
    volume, mass = share * v.water, share * v.water_mass
    v.water, v.water_mass = v.water - volume, v.water_mass - mass
    return volume, mass


@inline
def _drain(v: Record, valves: Records, dt: float) -> None:
    """Water over the weir joins the oil, and what overfills the vessel leaves with the gas."""
    oil, water = valves[LIQUID_VALVE], valves[WATER_VALVE]
    from_water, mass = _take_water(v, dt * water.opening * water.capacity)
    water.total, water.total_mass = water.total + from_water, water.total_mass + mass
    volume, mass = _take_water(v, max(v.water - v.weir_volume, 0.0))
    v.oil, v.oil_mass, v.spilled = v.oil + volume, v.oil_mass + mass, v.spilled + volume
    volume, mass = _take_oil(v, dt * oil.opening * oil.capacity)
    oil.total, oil.total_mass = oil.total + volume, oil.total_mass + mass
    v.peak_outflow = max(v.peak_outflow, (volume + from_water) / dt)
    volume, mass = _take_oil(v, max(v.oil + v.water - FULLEST * v.whole_volume, 0.0))
    v.carried_over, oil.total_mass = v.carried_over + volume, oil.total_mass + mass


@inline
def _watch(v: Record) -> None:
    """Count the trips and keep the peaks. A trip shuts nothing down."""
    marks = v.low_mark, v.normal_mark, v.high_mark
    trip, armed = watch_trips(v.oil + v.water, *marks, v.level_armed > 0)
    v.high_trips, v.low_trips = v.high_trips + (trip > 0), v.low_trips + (trip < 0)
    v.level_armed = armed
    marks = -v.high_trip_pressure, v.normal_pressure, v.high_trip_pressure
    trip, armed = watch_trips(v.pressure, *marks, v.pressure_armed > 0)
    v.pressure_trips, v.pressure_armed = v.pressure_trips + (trip != 0), armed
    v.peak_level, v.lowest_level = max(v.peak_level, v.level), min(v.lowest_level, v.level)
    v.peak_pressure = max(v.peak_pressure, v.pressure)
    v.lowest_pressure = min(v.lowest_pressure, v.pressure)
    v.peak_interface = max(v.peak_interface, v.interface)


@step
def accept(
    v: Record,
    valves: Records,
    node: Record,
    c: Cell,
    table: Array,
    fixed: Record,
    clock: Record,
    masses: tuple[float, float, float, float],
) -> None:
    """Take in the masses of liquid, gas, carrier and water that left the line, and let some out."""
    vent, drain, water_drain = valves[GAS_VALVE], valves[LIQUID_VALVE], valves[WATER_VALVE]
    gas, oil_mass, water_mass, density = _arriving(v, c, table, fixed, masses)
    oil, water, dt = oil_mass / density, water_mass / water_drain.density, clock.dt
    if not v.three_phase:
        oil, oil_mass, water, water_mass = oil + water, oil_mass + water_mass, 0.0, 0.0
    vent.inflow, drain.inflow, water_drain.inflow = gas / dt, oil / dt, water / dt
    v.expansion = c.phases.gas_density / v.gas_density
    v.gas_offset = vent.inflow / v.gas_density - v.expansion * c.state.flow
    if clock.time + dt <= v.release:
        return
    change = node.rise + node.stiffness * c.state.flow
    change = min(max(change, -0.5 * v.pressure), 2 * v.pressure)
    vented = max(min(dt * (v.venting + v.venting_slope * change), v.gas + gas), 0.0)
    v.pressure, v.gas = max(v.pressure + change, properties.LOWEST_PRESSURE), v.gas + gas - vented
    vent.total_mass += vented
    v.oil, v.oil_mass = v.oil + oil, v.oil_mass + oil_mass
    v.water, v.water_mass = v.water + water, v.water_mass + water_mass
    _drain(v, valves, dt)
    settle(v, valves, table)
    if clock.time + dt > 0:
        _watch(v)
    else:
        v.peak_level = v.lowest_level = v.level
        v.peak_pressure = v.lowest_pressure = v.pressure
        v.peak_interface, v.peak_outflow, v.carried_over, v.spilled = v.interface, 0.0, 0.0, 0.0
