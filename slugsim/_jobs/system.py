"""The wells, the solved vessel and the controllers of a line, as records."""

import math
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._dimensions import HOLDUP, LENGTH, PRESSURE, PRESSURE_DIFFERENCE, TIME, Kind
from slugsim._fluids.blend import Rates, StockTank
from slugsim._model import controller
from slugsim._model.choke import AREA_PER_CV, SHUT
from slugsim._model.line import Line, Source
from slugsim._record import Named, build
from slugsim._results import system
from slugsim._steady.march import SteadySolution
from slugsim._steady.system import gas_valve_share
from slugsim._transient.engine import Sample
from slugsim._transient.result import TransientRun
from slugsim._transient.system import LoopRun

_KINDS = {
    controller.DIFFERENTIAL_PRESSURE: PRESSURE_DIFFERENCE,
    controller.HOLDUP: HOLDUP,
    controller.VESSEL_LEVEL: LENGTH,
    controller.INTERFACE_LEVEL: LENGTH,
}
_OF_VESSEL = "vessel_pressure", "vessel_level", "interface_level"
_OF_COOLING = "time_to_hydrate hydrate_distance hydrate_margin time_to_wax longest_shut_in"
_MOST_ROWS = 20_000  # of `controllers.csv`


def steady_fields(march: SteadySolution) -> dict[str, Any]:
    """The fields of `Steady` for the wells and the vessel."""
    line, wells = march.line, []
    for well, pressure in zip(line.wells, march.junction_pressures.tolist(), strict=True):
        tank, flow = StockTank.of(line.fluid), well.flow
        oil, water, gas = map(float, tank.standard(flow.rates))
        stopped = "shut" if well.throat_area == SHUT else "dead"
        record = build(
            system.SteadyWell,
            flow,
            name=well.name,
            status="flowing" if flow.liquid_rate else stopped,
            oil_rate=oil,
            water_rate=water,
            gas_rate=gas,
            lift_gas_rate=float(tank.standard(Rates(0.0, Source.of_well(well).gas))[2]),
            line_pressure=pressure,
            highest_line_pressure=flow.limit or math.nan,
        )
        wells.append(record)
    return {"wells": wells, "gas_valve_opening": gas_valve_share(march) if line.vessel else None}


def _kind(loop: LoopRun) -> Kind:
    return _KINDS.get(loop.controller.measure, PRESSURE)


def _named_loops(case: model.CaseModel, run: TransientRun) -> list[tuple[str, str, LoopRun]]:
    """Each controller with its name and that of its measure."""
    found, own = [], run.settings.line.controllers
    for k, loop in enumerate(run.system.loops):
        name = loop.controller.name
        if k < len(own):
            found.append((name, case.controllers[k].measure, loop))
        else:
            name += " (the vessel's own)" * any(name == other.name for other in own)
            found.append((name, _OF_VESSEL[loop.controller.acts_on], loop))
    return found


def tracking_fields(case: model.CaseModel, run: TransientRun) -> dict[str, Any]:
    """The fields of `Tracking` for the production and the equipment."""
    loops = [
        build(
            system.ControllerRun,
            loop.controller,
            loop,
            name=name,
            measure=measure,
            unit=_kind(loop).unit.strip("-"),
            setpoint=float(loop.setpoint[-1]),
            integral_time=np.nan_to_num(loop.controller.integral_time, posinf=math.nan),
        )
        for name, measure, loop in _named_loops(case, run)
    ]
    own = run.system
    return {
        "production": own.production,
        "wells": own.wells,
        "vessel": own.vessel,
        "controllers": loops,
        **{name: getattr(run.thermal, name) for name in _OF_COOLING.split()},
    }


def outlet_columns(case: model.CaseModel, run: TransientRun) -> dict[str, Any]:
    """The columns of `outlet.csv` that only some runs have."""
    columns, ends, line = run.system.columns | run.thermal.columns, run.history, run.settings.line
    if run.settings.inlet:  # the straight-pipe tracker has one temperature, and no slip of water
        if line.temperatures.inlet > 0:
            kelvin = np.full(ends.time.size, line.temperatures.inlet)
            columns |= {"outlet_temperature": kelvin, "lowest_temperature": kelvin}
        for name in ("water", "aqueous") if (cut := getattr(line.fluid, "water_cut", 0)) else ():
            columns[f"cumulative_{name}"] = cut * ends.cumulative_liquid
            columns[f"{name}_inventory"] = cut * ends.liquid_inventory
    throat = columns.pop("throat_area", None)
    if throat is not None and case.pipe.choke_cv:
        columns["choke_opening"] = (throat / (AREA_PER_CV * case.pipe.choke_cv)).round(12)
    return columns


def trend_tables(case: model.CaseModel, run: TransientRun) -> dict[str, Any]:
    """The tables `wells` and `controllers` of a result, where it has them."""
    found: dict[str, Any] = {}
    if wells := run.system.wells:
        columns = {n: np.concatenate([well.trends[n] for well in wells]) for n in wells[0].trends}
        names = np.repeat([well.name for well in wells], wells[0].trends["time"].size)
        found["wells"] = build(system.WellTrends, name=names, **columns)
    if loops := _named_loops(case, run):
        rows = slice(None, None, -(-run.history.time.size // _MOST_ROWS))
        values, kinds = {"time": run.history.time[rows]}, {"time": TIME}
        for name, _, loop in loops:
            for part in ("measured", "setpoint", "opening"):
                values[f"{name} {part}"] = getattr(loop, part)[rows]
                kinds[f"{name} {part}"] = HOLDUP if part == "opening" else _kind(loop)
        found["controllers"] = system.ControllerTrends(values, kinds)
    return found


def readings_of(line: Line, now: Sample) -> dict[str, Any]:
    """The fields of `Readings` for the vessel's levels, the wells and the controllers."""
    oil = StockTank.of(line.fluid).per_mass.oil if line.wells else 0.0
    wells = {
        well.name: system.WellReadings(
            {
                "liquid_rate": own["liquid_rate"],
                "oil_rate": own["fluid_rate"] * oil,
                "bottom_hole_pressure": own["bottom_hole_pressure"],
            }
        )
        for well, own in zip(line.wells, now.wells, strict=True)
    }
    openings = {c.name: own["opening"] for c, own in zip(line.controllers, now.loops, strict=False)}
    return {
        "vessel_level": now.vessel and now.vessel["level"],
        "interface_level": now.vessel and now.vessel["interface"],
        "wells": Named(wells),
        "openings": Named(openings),
    }
