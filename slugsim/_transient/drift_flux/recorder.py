"""The recorder: a row for each step, which gives the peaks and is then thinned for the record."""

from typing import NamedTuple

import numpy as np

from slugsim._jit import Array, inline, step
from slugsim._model import schedule
from slugsim._model.controller import CHOKE
from slugsim._transient.drift_flux import thermal_sample
from slugsim._transient.drift_flux.inputs import value_at
from slugsim._transient.drift_flux.rows import SLUG_HOLDUP, Slip, note
from slugsim._transient.drift_flux.slugs.crossings import EVENT_COLUMNS, first_behind
from slugsim._transient.drift_flux.slugs.excess import overlap
from slugsim._transient.drift_flux.state import Cells, Inputs, Model, State, cell_at
from slugsim._transient.peaks import Metered, Outflow, PeakMeter
from slugsim._transient.records import Record

# Masses and volumes that cross the ends are cumulative. Each probe adds `PROBE_COLUMNS`, and then
# the vessel, each well and each controller add theirs.
COLUMNS = (
    *("time", "liquid_out", "gas_out", "volume_out", "fluid_in", "gas_in", "released"),
    *("liquid", "gas", "liquid_volume", "inlet_pressure", "outlet_velocity"),
    *("outlet_liquid_density", "outlet_gas_density", "lowest_pressure", "highest_pressure"),
    *("slug_holdup", "outlet_pressure", "throat_area"),
    *("water_in", "water_out", "water", "carrier_out", "carrier"),
    *("vapour_out", "vapour", "inhibitor_out", "inhibitor", "aqueous_out", "aqueous", "heat_lost"),
    "lag",
    *thermal_sample.COLUMNS,
)
FIRST_PROBE = len(COLUMNS)
_OUTLET_PRESSURE, _THROAT_AREA = map(COLUMNS.index, ("outlet_pressure", "throat_area"))
# The last three are the mixture's velocity and the two densities.
PROBE_COLUMNS = ("pressure", "film", "liquid_flux", "slug_holdup", "velocity", "liquid", "gas")
PER_PROBE = len(PROBE_COLUMNS)
VESSEL_COLUMNS = (
    *("level", "interface", "gas", "liquid", "gas_out", "liquid_out", "drained"),
    *("gas_valve", "liquid_valve", "water_valve"),
)
WELL_COLUMNS = (
    *("fluid", "gas", "water", "lift", "fluid_rate", "liquid_rate", "throat_area"),
    *("bottom_hole_pressure", "wellhead_pressure", "line_pressure"),
)
LOOP_COLUMNS = ("measured", "setpoint", "opening")
_BUFFER = 8192  # rows that the step writes between its returns
_KEPT_ROWS = 200_000  # of the record, about


@step
def pressure_at(cells: Cells, state: State, i: int, place: float) -> float:
    """The pressure within a cell. The slugs' part of its gradient lies along their bodies."""
    m, p = cells.mesh[i], cells.phases[i]
    along, before, whole = (place - m.start) * m.per_length, 0.0, 0.0
    for k in range(
        first_behind(state.slugs, state.clock[0].slugs, m.start + m.length), state.clock[0].slugs
    ):
        slug = state.slugs[k]
        if slug.front <= m.start:
            break
        before += overlap(m, slug.tail, min(slug.front, place))
        whole += overlap(m, slug.tail, slug.front)
    fall = (along - 0.5) * p.gradient
    fall += (before / whole - along) * p.slug_gradient if whole > 0 else 0.0
    k = i + 1 if along > 0.5 else i - 1
    if 0 <= k < cells.mesh.size:  # what the gradients leave of the difference speeds the flow up
        n, way = cells.mesh[k], k - i
        rest = way * (cells.state[i].pressure - cells.state[k].pressure)
        rest -= 0.5 * (m.length * p.gradient + n.length * cells.phases[k].gradient)
        fall += (along - 0.5) * rest / (0.5 * (m.length + n.length))
    return cells.state[i].pressure - fall * m.length


@inline
def inlet_pressure(cells: Cells) -> float:
    """The first cell's pressure, carried out to the inlet along its gradient."""
    return cells.state[0].pressure + 0.5 * cells.mesh[0].length * cells.phases[0].gradient


@inline
def _put(row: Array, first: int, values: tuple[float, ...]) -> int:
    """Write values into a row from a column on. Returns the column after them."""
    for k in range(len(values)):
        row[first + k] = values[k]
    return first + len(values)


@step
def _sample_equipment(state: State, column: int) -> None:
    row = state.sample
    if state.vessel.size:
        v, gas, oil, water = state.vessel[0], state.valves[0], state.valves[1], state.valves[2]
        row[_OUTLET_PRESSURE] = v.pressure
        column = _put(row, column, (v.level, v.interface, v.gas, v.oil_mass + v.water_mass))
        out = gas.total_mass, oil.total_mass + water.total_mass, oil.total + water.total
        column = _put(row, column, (*out, gas.opening, oil.opening, water.opening))
    for k in range(state.wells.size):
        w, node = state.wells[k], state.nodes[state.wells[k].node]
        totals = node.total_liquid, node.total_gas - w.total_lift, node.total_water, w.total_lift
        column = _put(row, column, totals)
        column = _put(row, column, (w.fluid_rate, w.fluid_rate * w.liquid_per_fluid, w.last_throat))
        column = _put(row, column, (w.bottom_hole_pressure, w.wellhead_pressure, w.line_pressure))
    for k in range(state.loops.size):
        own = state.loops[k]
        column = _put(row, column, (own.measured, own.setpoint, own.opening))
        if own.acts_on == CHOKE and own.start < state.clock[0].time < own.end:
            row[_THROAT_AREA] = own.opening * own.scale


@step
def take_sample(
    cells: Cells, model: Model, given: Inputs, state: State, slip: Slip, history: Array
) -> None:
    """Write the state's row, and add it to the history, which starts at the last step to time 0."""
    clock, row, nodes = state.clock[0], state.sample, state.nodes
    last, outlet = cell_at(cells, cells.mesh.size - 1), nodes[nodes.size - 1]
    liquid = gas = water = carrier = volume = highest = fluid_in = gas_in = water_in = 0.0
    lowest, vapour, inhibitor, aqueous = 1e30, 0.0, 0.0, 0.0
    for i in range(cells.mesh.size):
        x = cells.state[i]
        liquid, gas = liquid + x.liquid, gas + x.gas
        water, carrier = water + x.water, carrier + x.carrier
        held = x.liquid / cells.phases[i].liquid_density
        volume, aqueous = volume + held, aqueous + held * cells.phases[i].water_cut
        vapour, inhibitor = vapour + x.vapour, inhibitor + x.inhibitor
        lowest, highest = min(lowest, x.pressure), max(highest, x.pressure)
    for k in range(nodes.size - 1):
        fluid_in, gas_in = fluid_in + nodes[k].total_liquid, gas_in + nodes[k].total_gas
        water_in += nodes[k].total_water
    pressure = value_at(given.schedule, clock.schedule_row, schedule.OUTLET, clock.time)
    throat = value_at(given.schedule, clock.schedule_row, schedule.THROAT_AREA, clock.time)
    values = (
        clock.time, -outlet.total_liquid, -outlet.total_gas, clock.volume_out, fluid_in, gas_in,
        clock.released, liquid, gas, volume, inlet_pressure(cells),
        last.state.flow / last.mesh.area, last.phases.liquid_density, last.phases.gas_density,
        lowest, highest, clock.leaving_holdup, pressure, throat,
        water_in, -outlet.total_water, water, clock.carrier_out, carrier,
        clock.vapour_out, vapour, clock.inhibitor_out, inhibitor, clock.aqueous_out, aqueous,
        clock.heat_lost, clock.lag,
    )  # fmt: skip
    _put(row, _put(row, 0, values), thermal_sample.sample_heat(model, state))
    if model.parameters[0].has_equipment:
        _sample_equipment(state, FIRST_PROBE + PER_PROBE * model.probes.size)
    for probe in range(model.probes.size):
        i, first_column = model.probe_cells[probe], FIRST_PROBE + PER_PROBE * probe
        c = cell_at(cells, i)
        row[first_column] = pressure_at(cells, state, i, model.probes[probe])
        pooled = state.units[i].in_pools / c.mesh.volume
        row[first_column + 1] = min(max(c.phases.film + pooled, 0.0), c.phases.holdup)
        row[first_column + 2] = c.state.liquid_flow * c.mesh.per_area
        row[first_column + 3] = note(slip, state.lookups[2 * i], SLUG_HOLDUP)
        densities = c.phases.liquid_density, c.phases.gas_density
        _put(row, first_column + 4, (c.state.flow * c.mesh.per_area, *densities))
    clock.samples *= clock.time > 0
    for column in range(row.size):
        history[clock.samples, column] = row[column]
    clock.samples += 1


class Recorded(NamedTuple):
    """What has left the buffers. Its arrays are never changed, so copies of a run share them."""

    spacing: float  # in time, of the rows that are kept
    rows: tuple[Array, ...] = ()
    events: tuple[Array, ...] = ()
    metered: Metered = Metered()


class Recorder:
    """The buffers that the step writes, and all that they have held.

    A shallow copy shares the buffers. It writes only past the rows that the original counts.
    """

    def __init__(self, meter: PeakMeter, probes: int, width: int, duration: float) -> None:
        self.meter, self.recorded = meter, Recorded(duration / _KEPT_ROWS)
        self.history = np.empty((_BUFFER, width))
        self._at_outlet = FIRST_PROBE + PER_PROBE * (probes - 1)  # the last probe's pressure
        self.events = np.empty((4096 * (8 + probes), len(EVENT_COLUMNS)))

    def _with_rows(self, recorded: Recorded, count: int) -> Recorded:
        spacing, kept, events, metered = recorded
        if not (rows := self.history[:count]).size:
            return recorded
        named = dict(zip(COLUMNS, rows.T, strict=False))
        names = "time gas_out liquid_out volume_out outlet_velocity slug_holdup inlet_pressure"
        columns = [
            *(named[name] for name in names.split()),
            rows[:, self._at_outlet],
            named["outlet_pressure"],
        ]
        metered = self.meter.added(metered, Outflow(*columns))
        kept = (*kept, _thinned(rows, spacing))
        if sum(map(len, kept)) > 2 * _KEPT_ROWS:  # a run that is stepped far past its duration
            spacing, kept = 2 * spacing, (_thinned(np.concatenate(kept), 2 * spacing),)
        return Recorded(spacing, kept, events, metered)

    def _with_events(self, recorded: Recorded, count: int) -> Recorded:
        return recorded._replace(events=(*recorded.events, self.events[:count].copy()))

    def with_buffers(self, clock: Record) -> Recorded:
        """All that is recorded, with what is still in the buffers."""
        return self._with_events(self._with_rows(self.recorded, clock["samples"]), clock["events"])

    def drain(self, clock: Record, share: float) -> None:
        """Empty each buffer that has filled to this share of what the step allows."""
        if clock["samples"] >= share * _BUFFER:
            self.recorded, clock["samples"] = self._with_rows(self.recorded, clock["samples"]), 0
        if 2 * clock["events"] >= share * len(self.events):
            self.recorded, clock["events"] = self._with_events(self.recorded, clock["events"]), 0


def _thinned(rows: Array, spacing: float) -> Array:
    """The first row in each interval of time, and those of the last interval."""
    ticks = np.floor(rows[:, 0] / spacing)
    return rows[np.r_[True, np.diff(ticks) > 0] | (ticks == ticks[-1])]
