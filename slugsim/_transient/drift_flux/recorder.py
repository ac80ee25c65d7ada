"""The recorder: a row for each step, which gives the peaks and is then thinned for the record."""

from typing import NamedTuple

import numpy as np

from slugsim._jit import Array, step
from slugsim._model import schedule
from slugsim._transient.drift_flux.inputs import value_at
from slugsim._transient.drift_flux.rows import SLUG_HOLDUP, Slip, note
from slugsim._transient.drift_flux.slugs.crossings import EVENT_COLUMNS, first_behind
from slugsim._transient.drift_flux.slugs.excess import overlap
from slugsim._transient.drift_flux.state import Cells, Inputs, Model, State, cell_at
from slugsim._transient.peaks import Metered, Outflow, PeakMeter
from slugsim._transient.records import Record

# Masses and volumes that cross the ends are cumulative. Each probe adds `PROBE_COLUMNS`.
COLUMNS = (
    *("time", "liquid_out", "gas_out", "volume_out", "fluid_in", "gas_in", "released"),
    *("liquid", "gas", "liquid_volume", "inlet_pressure", "outlet_velocity"),
    *("outlet_liquid_density", "outlet_gas_density", "lowest_pressure", "highest_pressure"),
    *("slug_holdup", "outlet_pressure"),
)
FIRST_PROBE = len(COLUMNS)
PROBE_COLUMNS = ("pressure", "film", "liquid_flux", "slug_holdup")
PER_PROBE = len(PROBE_COLUMNS)
_BUFFER = 8192  # rows that the step writes between its returns
_KEPT_ROWS = 200_000  # of the record, about


@step
def _pressure_at(cells: Cells, state: State, i: int, place: float) -> float:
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


@step
def take_sample(
    cells: Cells, model: Model, given: Inputs, state: State, slip: Slip, history: Array
) -> None:
    """Write the state's row, and add it to the history, which starts at the last step to time 0."""
    clock, row, nodes = state.clock[0], state.sample, state.nodes
    first, last = cell_at(cells, 0), cell_at(cells, cells.mesh.size - 1)
    liquid = gas = volume = highest = fluid_in = gas_in = 0.0
    lowest, outlet = 1e30, nodes[nodes.size - 1]
    for i in range(cells.mesh.size):
        x = cells.state[i]
        liquid, gas = liquid + x.liquid, gas + x.gas
        volume += x.liquid / cells.phases[i].liquid_density
        lowest, highest = min(lowest, x.pressure), max(highest, x.pressure)
    for k in range(nodes.size - 1):
        fluid_in, gas_in = fluid_in + nodes[k].total_liquid, gas_in + nodes[k].total_gas
    row[0], row[1], row[2], row[3] = (
        clock.time,
        -outlet.total_liquid,
        -outlet.total_gas,
        clock.volume_out,
    )
    row[4], row[5], row[6], row[7], row[8], row[9] = (
        fluid_in,
        gas_in,
        clock.released,
        liquid,
        gas,
        volume,
    )
    row[10] = first.state.pressure + 0.5 * first.mesh.length * first.phases.gradient
    row[11] = last.state.flow / last.mesh.area
    row[12], row[13], row[14], row[15] = (
        last.phases.liquid_density,
        last.phases.gas_density,
        lowest,
        highest,
    )
    row[16] = clock.leaving_holdup
    row[17] = value_at(given.schedule, clock.schedule_row, schedule.OUTLET, clock.time)
    for probe in range(model.probes.size):
        i, first_column = model.probe_cells[probe], FIRST_PROBE + PER_PROBE * probe
        c = cell_at(cells, i)
        row[first_column] = _pressure_at(cells, state, i, model.probes[probe])
        pooled = state.units[i].in_pools / c.mesh.volume
        row[first_column + 1] = min(max(c.phases.film + pooled, 0.0), c.phases.holdup)
        row[first_column + 2] = c.state.liquid_flow * c.mesh.per_area
        row[first_column + 3] = note(slip, state.lookups[2 * i], SLUG_HOLDUP)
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

    def __init__(self, meter: PeakMeter, probes: int, duration: float) -> None:
        self.meter, self.recorded = meter, Recorded(duration / _KEPT_ROWS)
        self.history = np.empty((_BUFFER, FIRST_PROBE + PER_PROBE * probes))
        self.events = np.empty((4096 * (8 + probes), len(EVENT_COLUMNS)))

    def _with_rows(self, recorded: Recorded, count: int) -> Recorded:
        spacing, kept, events, metered = recorded
        if not (rows := self.history[:count]).size:
            return recorded
        named = dict(zip(COLUMNS, rows.T, strict=False))
        names = "time gas_out liquid_out volume_out outlet_velocity slug_holdup inlet_pressure"
        columns = [
            *(named[name] for name in names.split()),
            rows[:, -PER_PROBE],
            named["outlet_pressure"],
        ]
        metered = self.meter.added(metered, Outflow(*columns))  # the last probe is at the outlet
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
