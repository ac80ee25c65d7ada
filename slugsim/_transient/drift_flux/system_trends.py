"""A run's production and its equipment against time, from the recorder's rows."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from slugsim._fluids.blend import Blend, Rates, StockTank
from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._model.controller import LIQUID_VALVE, VESSEL_LEVEL
from slugsim._model.outlet_vessel import VesselRun
from slugsim._transient.drift_flux import recorder
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.fit_out import vessel_loops
from slugsim._transient.drift_flux.properties import RunFluid
from slugsim._transient.drift_flux.trends import Resampled
from slugsim._transient.records import Record
from slugsim._transient.settings import RunSettings
from slugsim._transient.system import LoopRun, Production, SystemRun, WellRun

_MOST_ROWS = 4000  # of each well in `wells.csv`, about
Named = dict[str, Any]


class Equipment(NamedTuple):
    """The recorder's columns after those of the probes, by name."""

    vessel: Named | None
    wells: list[Named]
    loops: list[Named]

    @classmethod
    def of(cls, state: s.State, columns: Iterator[Any]) -> "Equipment":
        """Deal the columns, or the values of one row, out to the equipment of a run."""

        def take(names: Sequence[str], count: int) -> list[Named]:
            return [dict(zip(names, columns, strict=False)) for _ in range(count)]

        vessel = take(recorder.VESSEL_COLUMNS, state.vessel.size)
        wells = take(recorder.WELL_COLUMNS, state.wells.size)
        return cls(next(iter(vessel), None), wells, take(recorder.LOOP_COLUMNS, state.loops.size))


def _since_start(column: Array) -> Array:
    return np.asarray(column - column[0])


def _standard_columns(settings: RunSettings, even: Named, fed: Array, gas_carries: bool) -> Named:
    """The oil, the water and the gas that the line holds and has delivered, as in the tank.

    `fed` is the feed that is still to be counted between two steps.
    """
    line, run_fluid = settings.line, RunFluid.of(settings.line)
    tank, (to_carrier, _, to_water) = StockTank.of(line.fluid), run_fluid.basis
    if isinstance(line.fluid, Fixed) and line.fluid.parts:
        tank = tank._replace(water_density=line.fluid.parts[1].liquid.density)
    lean = line.fluid.lean_strength if isinstance(line.fluid, Blend) and line.injection else np.inf

    def amounts(suffix: str, more: Any) -> tuple[Array, Array, Array]:
        names = "liquid", "gas", "carrier", "water", "vapour", "inhibitor"
        liquid, gas, carrier, water, vapour, inhibitor = (even[name + suffix] for name in names)
        fluid = (carrier if settings.live else liquid - water) / to_carrier
        water = water + vapour - fluid * to_water
        masses = np.array([fluid, liquid + gas - fluid - water, water]) + more
        return tank.standard(Rates(*masses), inhibitor / lean)

    # Oil that condenses from a gas is not followed apart from it.
    known = [not gas_carries, bool(run_fluid.wet) or not gas_carries, not gas_carries]
    found, names = dict[str, Any](), ("oil", "water", "standard_gas")
    for name, out, held in compress(
        zip(names, amounts("_out", 0), amounts("", fed), strict=True), known
    ):
        if np.isfinite(out + held).all():
            found |= {f"cumulative_{name}": _since_start(out), f"{name}_inventory": held}
    if run_fluid.wet:
        found["cumulative_aqueous"] = _since_start(even["aqueous_out"])
        found["aqueous_inventory"] = even["aqueous"]
    return found


def _production(settings: RunSettings, fed: Array, wells: list[WellRun]) -> Production | None:
    """The amounts in the three masses that were `fed`, without the lift gas and the inhibitor."""
    line, totals = (
        settings.line,
        schedule.totals_at(settings.schedule, np.array([settings.duration])),
    )
    for k in (k for k, source in enumerate(line.sources) if source.is_injection):
        fed = fed - [0, 0, totals[0, schedule.column_of(line, "sources", k, "own_water")]]
    oil, water, gas = map(float, StockTank.of(line.fluid).standard(Rates(*fed)))
    gas -= sum(well.trends["cumulative_lift_gas"][-1] for well in wells)
    return Production(oil, water, gas, settings.duration) if oil >= 0 else None


def _well(settings: RunSettings, k: int, own: Named, time: Array, state: Record) -> WellRun:
    well, tank = settings.line.wells[k], StockTank.of(settings.line.fluid)
    kept = np.unique(np.r_[np.arange(0, time.size, -(-time.size // _MOST_ROWS)), time.size - 1])
    own, time = {name: column[kept] for name, column in own.items()}, time[kept]
    totals = tank.standard(Rates(*(_since_start(own[name]) for name in ("fluid", "gas", "water"))))
    lift = tank.standard(Rates(0.0, _since_start(own["lift"])))[2]
    trends = {"time": time}
    for name, total in zip(("oil", "water", "gas", "lift_gas"), (*totals, lift), strict=True):
        rate = np.diff(total) / np.diff(time)
        trends |= {f"{name}_rate": np.r_[rate[0], rate], f"cumulative_{name}": total}
    flowing = own["fluid_rate"] > 0
    trends |= {
        "liquid_rate": trends["oil_rate"] + trends["water_rate"],
        "bottom_hole_pressure": own["bottom_hole_pressure"],
        "wellhead_pressure": np.where(flowing, own["wellhead_pressure"], math.nan),
        "line_pressure": own["line_pressure"],
        "choke_opening": (own["throat_area"] / (well.choke_area or math.nan)).round(12),
    }
    counts = int(state["deaths"]), float(state["first_death"]), float(state["dead_time"])
    return WellRun(well.name, trends, *counts, bool(state["dead"]), int(state["kick_offs"]))


def _vessel(settings: RunSettings, own: Named, time: Array, v: Record) -> VesselRun:
    drains, pressure = settings.drains, settings.line.feed.outlet_pressure
    assert drains
    most = sum(drains.capacity(drain, pressure) for drain in (drains.liquid, drains.water) if drain)
    every = [*settings.line.controllers, *vessel_loops(settings)]
    level = next(c for c in every if (c.measure, c.acts_on) == (VESSEL_LEVEL, LIQUID_VALVE))
    tuning = 1 / level.gain, level.integral_time
    trips = (int(v[name]) for name in ("high_trips", "low_trips", "pressure_trips"))
    names = ["peak_level", "lowest_level", "peak_pressure", "lowest_pressure", "peak_outflow"]
    names += ["carried_over", *["peak_interface", "spilled"] * bool(v["three_phase"])]
    figures: list[Any] = [*trips, *(float(v[name]) for name in names)]
    return VesselRun(time, own["level"], _since_start(own["drained"]), most, tuning, *figures)


def _vessel_columns(own: Named, pressure: Array, three_phase: bool) -> Named:
    columns = {
        "vessel_pressure": pressure,
        "vessel_level": own["level"],
        "gas_valve_opening": own["gas_valve"],
        "liquid_valve_opening": own["liquid_valve"],
        "vessel_gas_mass": own["gas"],
        "vessel_liquid_mass": own["liquid"],
        "cumulative_vessel_gas": _since_start(own["gas_out"]),
        "cumulative_vessel_liquid": _since_start(own["liquid_out"]),
    }
    of_water = {"interface_level": own["interface"], "water_valve_opening": own["water_valve"]}
    return columns | (of_water if three_phase else {})


def _loops(settings: RunSettings, columns: list[Named], time: Array) -> list[LoopRun]:
    """A vessel's own controller ends when it is last in charge, and is left out if it never is."""
    line = settings.line
    every = [*line.controllers, *vessel_loops(settings)]
    runs = [LoopRun(own, time, **named) for own, named in zip(every, columns, strict=True)]
    found = runs[: len(line.controllers)]
    times = np.linspace(0, time[-1], _MOST_ROWS)[1:]
    for run in runs[len(line.controllers) :]:
        column = schedule.actuator_column(line, run.controller)
        in_charge = np.isnan(schedule.values_at(settings.schedule, times)[:, column])
        for own in line.controllers:
            if own.acts_on == run.controller.acts_on:
                in_charge &= (times <= own.start) | (times > own.end)
        if in_charge.any():
            end = math.inf if in_charge[-1] else float(times[in_charge][-1])
            found.append(run._replace(controller=run.controller._replace(end=end)))
    return found


def system_of(
    settings: RunSettings,
    model: s.Model,
    state: s.State,
    columns: Array,
    even: Resampled,
    more: Array,
) -> SystemRun:
    """`columns` are the recorder's, and `more` is what the schedule feeds `between_steps`."""
    line, first = settings.line, recorder.FIRST_PROBE + recorder.PER_PROBE * model.probes.size
    time = even["time"]
    parts = Equipment.of(state, (np.interp(time, columns[0], x) for x in columns[first:]))
    wells = [_well(settings, k, own, time, state.wells[k]) for k, own in enumerate(parts.wells)]
    found, production, vessel = {"throat_area": even["throat_area"]}, None, None
    if settings.live or line.wells or model.parameters[0]["blended"]:
        found |= _standard_columns(settings, even, more, bool(model.parameters[0]["gas_carries"]))
    if settings.live or line.wells:
        fed = np.array([even[f"{name}_in"] for name in ("fluid", "gas", "water")]) + more
        production = _production(settings, fed[:, -1] - fed[:, 0], wells)
    if parts.vessel and line.vessel:
        found |= _vessel_columns(parts.vessel, even["outlet_pressure"], line.vessel.three_phase)
        vessel = _vessel(settings, parts.vessel, time, state.vessel[0])
    return SystemRun(found, production, wells, _loops(settings, parts.loops, time), vessel)
