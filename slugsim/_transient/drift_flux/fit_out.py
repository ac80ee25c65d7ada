"""The wells, the separator and the controllers of a run at its start."""

import math
from typing import Any

import numpy as np

from slugsim._fluids.blend import StockTank
from slugsim._jit import Array
from slugsim._model import controller as loop
from slugsim._model import schedule
from slugsim._model.controller import Controller
from slugsim._model.line import Line, throttled
from slugsim._model.outlet_vessel import Drain, Drains
from slugsim._model.vessel import HEADS
from slugsim._model.well import COLUMNS, NODES, Well
from slugsim._steady.system import gas_valve_share
from slugsim._steady.well_curve import curves_of
from slugsim._transient.drift_flux import properties
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Records, one_record
from slugsim._transient.settings import RunSettings

# A well whose lift gas changes has curves at these shares of the most that it gets. They are
# closest at low rates, where the gas does most.
_LIFTS = np.linspace(0, 1, 11) ** 2
PRESSURE_BAND = 0.1  # of the vessel's pressure, over which its gas valve goes from shut to open
_LEAST_INTEGRAL_TIME = 30.0  # s, of that valve's controller


def _lifts(line: Line, table: Array, k: int, earlier: Array) -> tuple[float, ...]:
    """The rates of lift gas at which a well needs curves. It keeps `earlier` ones that will do."""
    given = table[:, schedule.column_of(line, "wells", k, "lift_gas")]
    scales = [c.scale for c in line.controllers if (c.acts_on, c.number) == (loop.WELL_LIFT, k)]
    most, earlier = max([given.max(), *scales]), earlier[earlier < math.inf]
    if earlier.size and earlier[0] <= given.min() and most <= earlier[-1]:
        return tuple(earlier.tolist())
    if not (earlier.size or scales or np.ptp(given)):
        return (float(given[0]),)
    most *= 2 if earlier.size else 1  # a user who has set it once will set it again
    return tuple(np.union1d(most * _LIFTS, given[[0, -1]]).tolist())


def curves_for(
    line: Line, table: Array, earlier: Array | None = None
) -> tuple[Array, Array, Array]:
    """The `curves`, `first_curves` and `lifts` of a schedule; see `Inputs`."""
    curves, firsts = (
        [np.empty((0, NODES, COLUMNS))],
        np.zeros((len(table), len(line.wells)), np.int64),
    )
    lifts = [
        _lifts(line, table, k, np.empty(0) if earlier is None else earlier[k])
        for k in range(len(line.wells))
    ]
    for k, well in enumerate(line.wells):
        names = "gas_oil_ratio", "water_cut", "reservoir_pressure"
        columns = table[:, [schedule.column_of(line, "wells", k, name) for name in names]]
        states, rows = np.unique(columns, axis=0, return_inverse=True)
        firsts[:, k] = sum(map(len, curves)) + rows.ravel() * len(lifts[k])
        for values in states.tolist():
            curves.append(
                curves_of(line, well._replace(**dict(zip(names, values, strict=True))), lifts[k])
            )
    padded = np.full((len(lifts), max(map(len, lifts), default=0)), math.inf)
    for row, own in zip(padded, lifts, strict=True):
        row[: len(own)] = own
    return np.concatenate(curves), firsts, padded


def _joule_thomson(line: Line, well: Well, pressure: float) -> float:
    """The fall in temperature for each pascal across a well's choke, at its steady pressures."""
    rates = StockTank.of(line.fluid).rates(1.0, well.gas_oil_ratio, well.water_cut)
    high = np.fmax(well.flow.wellhead_pressure, 1.05 * pressure)
    kelvin = well.flow.temperature if well.flow.temperature > 0 else well.temperature
    return float(
        (kelvin - throttled(line.fluid, rates, high, pressure, kelvin)) / (high - pressure)
    )


def _wells(line: Line, mesh: Records, nodes: Records) -> Records:
    wells = np.zeros(len(line.wells), s.WELL_STATE)
    wells["node"] = np.flatnonzero(nodes["kind"] == s.WELL)
    for own, well in zip(wells, line.wells, strict=True):
        cell, flow = mesh[nodes["cell"][own["node"]]], well.flow
        own["offset"] = cell["start"] + 0.5 * cell["length"] - well.position
        own["restart_pressure"], own["has_tubing"] = well.restart_pressure, bool(well.tubing)
        own["last_throat"], own["first_death"] = well.throat_area, math.nan
        own["dead"], own["bottom_hole_pressure"] = not flow.liquid_rate, flow.bottom_hole_pressure
        own["fluid_rate"], own["wellhead_pressure"] = flow.rates.fluid, flow.wellhead_pressure
        own["liquid_per_fluid"] = flow.liquid_rate / (flow.rates.fluid or 1.0)
        if line.stores_heat and well.throat_area:
            own["joule_thomson"] = _joule_thomson(line, well, cell["reference_pressure"])
    return wells


def _release(settings: RunSettings) -> float:
    """When the vessel starts to move.

    One that its valves can hold steady takes the second half of the warm-up, so that its loops are
    in step with any cycle by time 0. Any other starts at time 0.
    """
    own, drains, march = settings.line.vessel, settings.drains, settings.start.march
    assert own and drains
    opening = own.gas_valve_opening if own.gas_valve_opening >= 0 else 1.0
    by_hand = own.liquid_valve_opening >= 0 or own.water_valve_opening >= 0
    outlets = filter(None, (drains.liquid, drains.water))
    floods = any(drains.capacity(d, march.outlet_pressure) < d.steady_rate for d in outlets)
    steady = gas_valve_share(march) <= 1.001 * opening and not (by_hand or floods)
    return -0.5 * settings.warm_up if steady else 0.0


def _vessel(settings: RunSettings, table: Array, drains: Drains) -> Records:
    own, pressure = settings.line.vessel, settings.line.feed.outlet_pressure
    assert own
    shell, valve, water = own.shell, drains.valve, drains.water
    normal = shell.volume_at(shell.normal_level)
    held = own.settling_share * shell.volume_at(own.interface_level) if water else 0.0
    gas = pressure * np.interp(
        math.log(pressure), np.log(properties.PRESSURES), table[0, :, properties.GAS_DENSITY]
    )
    return one_record(
        s.VESSEL,
        **{name: getattr(shell, name) for name in ("diameter", "length", "count", "flat")},
        release=_release(settings),
        heads=HEADS[shell.heads],
        whole_volume=shell.whole_volume,
        three_phase=own.three_phase,
        settling_share=own.settling_share,
        weir_volume=own.settling_share * shell.volume_at(own.weir_level) if water else 0.0,
        low_mark=shell.volume_at(shell.bottom_level),
        normal_mark=normal,
        high_mark=shell.volume_at(shell.top_level),
        normal_pressure=pressure,
        high_trip_pressure=np.fmin(own.high_trip_pressure, 1e30),
        gas_downstream=own.gas_valve.downstream_pressure,
        choked_ratio=own.gas_valve.choked_ratio,
        liquid_downstream=valve.downstream_pressure or 0.0,
        recovery=valve.pressure_recovery,
        vapour_pressure=math.inf if valve.vapour_pressure is None else valve.vapour_pressure,
        critical_pressure=valve.critical_pressure,
        **dict.fromkeys(("pressure", "peak_pressure", "lowest_pressure"), pressure),
        **dict.fromkeys(("level", "peak_level", "lowest_level"), shell.normal_level),
        **dict.fromkeys(("interface", "peak_interface"), own.interface_level),
        **dict.fromkeys(("expansion", "level_armed", "pressure_armed"), 1),
        gas=own.gas_space * gas,
        oil=normal - held,
        oil_mass=(normal - held) * drains.liquid.density,
        water=held,
        water_mass=held * water.density if water else 0.0,
    )


def _valves(settings: RunSettings, drains: Drains) -> Records:
    """Each starts at the opening that passes the steady flow, unless it is set."""
    line, march, valves = settings.line, settings.start.march, np.zeros(3, s.VALVE)
    assert line.vessel
    state = np.array(march.outlet_pressure), np.array(march.outlet_temperature)
    valves["cv"][0], valves["opening"][0] = line.vessel.gas_valve.cv, gas_valve_share(march)
    fluid = properties.RunFluid.of(line)
    valves["density"] = fluid.water(*state)[0][0] if fluid.wet else 1
    for valve, drain in zip(valves[1:], drains[:2], strict=True):
        if isinstance(drain, Drain):
            valve["cv"], valve["largest"], valve["density"] = (
                drain.cv,
                drain.largest_rate,
                drain.density,
            )
            valve["opening"] = drain.steady_rate / (
                drains.capacity(drain, march.outlet_pressure) or 1
            )
    given = np.array(line.vessel[-3:])
    valves["opening"] = np.where(given >= 0, given, np.minimum(valves["opening"], 1))
    return valves


def vessel_loops(settings: RunSettings) -> list[Controller]:
    """The vessel's own controllers, each of which acts while nothing else moves its valve.

    That of the pressure is critically damped, if its integral time can be so short.
    """
    own, drains, stream = settings.line.vessel, settings.drains, settings.start.march.delivered
    if not (own and drains):
        return []
    pressure, density = stream.pressure, stream.phases.gas_density
    emptying = own.gas_space * density / max(own.gas_valve.capacity(pressure, density), 1e-30)
    reset = max(4 * PRESSURE_BAND * emptying, _LEAST_INTEGRAL_TIME)
    tunings = [
        ("gas_valve", own.set_pressure, PRESSURE_BAND * pressure, reset),
        ("liquid_valve", own.shell.normal_level, *drains.liquid[-2:]),
        *[("water_valve", own.interface_level, *water[-2:]) for water in [drains.water] if water],
    ]
    shared: dict[str, Any] = {"stroke_time": drains.stroke_time, "start": _release(settings)}
    return [
        Controller(name, loop.VESSEL_PRESSURE + k, k, setpoint, 1 / band, reset, **shared)
        for k, (name, setpoint, band, reset) in enumerate(tunings)
    ]


def _loops(settings: RunSettings, nodes: Records) -> Records:
    line = settings.line
    every = [*line.controllers, *vessel_loops(settings)]
    loops = np.zeros(len(every), s.LOOP)
    for name in set(Controller._fields) - {"name", "number"}:
        loops[name] = [getattr(own, name) for own in every]
    loops["cell"] = settings.cells_at(loops["position"])
    loops["second_cell"] = settings.cells_at(loops["position"] + loops["spacing"])
    firsts = {loop.SOURCE_GAS: 1} | dict.fromkeys(
        (loop.WELL_CHOKE, loop.WELL_LIFT), 1 + len(line.sources)
    )
    for k, (record, own) in enumerate(zip(loops, every, strict=True)):
        record["node"] = firsts.get(own.acts_on, nodes.size - 1) + own.number
        if k < len(line.controllers):
            record["column"] = schedule.column_of(line, "controllers", k)
        elif own.acts_on == loop.GAS_VALVE:
            record["column"] = schedule.VESSEL
    return loops


def equipment_of(
    settings: RunSettings, model: s.Model, nodes: Records
) -> tuple[Records, Records, Records, Records]:
    """The wells, the vessel, its valves and the controllers, as `State` has them."""
    line, drains, loops = settings.line, settings.drains, _loops(settings, nodes)
    vessel, valves = np.zeros(0, s.VESSEL), np.zeros(0, s.VALVE)
    if drains:
        vessel, valves = _vessel(settings, model.vessel_fluid, drains), _valves(settings, drains)
    for record, own in zip(loops, [*line.controllers, *vessel_loops(settings)], strict=True):
        column = schedule.actuator_column(line, own)
        planned = settings.schedule[0, column] / own.scale
        opening = valves["opening"][own.acts_on] if own.acts_on < loop.CHOKE else planned
        record["opening"] = record["integral"] = opening
    return _wells(line, model.mesh, nodes), vessel, valves, loops
