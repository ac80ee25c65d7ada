"""Rows of the slip tables: the liquid's flux and the friction against holdup.

A row has one pipe, water cut, pressure, temperature and mixture velocity. The steady model is
solved there over the liquid's share of the flow, and turned round. Holdups that no steady flow has
are those of liquid that runs back, or ahead of the mixture: a layer in equilibrium, unless long
bubbles slip less.

Where slugs hold less liquid than the layer that they start from, one holdup has two fluxes. So a
row has two branches, and a cell changes branch when its flux passes the row's `ONSET`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._flow.layers import Bore, balance, bore_at, layer_flux, pack
from slugsim._flow.point import DISTRIBUTION, GRAVITY, LEVEL_DRIFT, VERTICAL_DRIFT, Point
from slugsim._fluids.blend import Rates
from slugsim._jit import Array, kernel, step
from slugsim._steady import film, models
from slugsim._steady.unit import REASONS, UnitCells, solve_units
from slugsim._steady.water_slip import Water
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.properties import TEMPERATURE_STEP, RunFluid, flows_at
from slugsim._transient.drift_flux.samples import (
    FLUX,
    FRICTION,
    HOLDUP,
    LENGTH,
    MOST_EXPANSION,
    NOSE,
    SAMPLES,
    SEPARATED,
    SHARES,
    samples_of,
)
from slugsim._transient.drift_flux.slug_rows import describe_slugs

_AHEAD = 3  # rows on either side that are worked out with one that is missing
_FASTEST_WAVE = 10.0  # noses' speeds. A steeper flux is a jump, and must not stop the clock
_FASTEST_FILM = 3.0  # √(gD) over the mixture's velocity, which a falling film does not exceed
# Two samples have a gap between them if their holdups differ by more than the first of these, plus
# the second times what the growth of the flux explains, up to the third.
_GAP, _GAP_GROWTH, _WIDEST_GROWTH = 0.015, 1.5, 0.06


@step
def _envelope(samples: Array, rising: bool, fastest: float, kept: Array) -> int:
    """Keep the samples whose holdup moves one way, from the dry end or from the full one."""
    first, way = (0, 1) if rising else (SAMPLES - 1, -1)
    kept[0], count = first, 1
    for k in range(first + way, first + way * SAMPLES, way):
        a, b = samples[kept[count - 1]], samples[k]
        # A laminar film's waves run at three times its own speed.
        film = max(a[FLUX] / max(a[HOLDUP], 1e-9), b[FLUX] / max(b[HOLDUP], 1e-9))
        limit = max(fastest, 3 * (b[FLUX] / max(b[HOLDUP], 1e-9) if rising else film))
        end = k == first + way * (SAMPLES - 1)
        if end or way * (b[HOLDUP] - a[HOLDUP]) * limit > way * (b[FLUX] - a[FLUX]):
            kept[count] = k
            count += 1
    for k in range(0 if rising else count // 2):
        kept[k], kept[count - 1 - k] = kept[count - 1 - k], kept[k]
    return count


@step
def _unsteady(
    b: Bore, j: float, holdup: float, low: Array, high: Array, drift: float
) -> tuple[float, bool]:
    """The flux in a gap between two samples, and whether it is a layer's."""
    layer = layer_flux(b, holdup, j, low[FLUX] * (holdup / max(low[HOLDUP], holdup)))
    fastest = holdup * (j + _FASTEST_FILM * math.sqrt(GRAVITY * b.diameter))
    flux = max(layer, high[FLUX] - (high[HOLDUP] - holdup) * (DISTRIBUTION * j + drift), -fastest)
    if high[HOLDUP] == 1 and b.sine < 0:
        # Gas climbs into a full descent only as fast as its drift outruns the flow.
        flux = max(min(flux, j + (1 - holdup) * max(drift - j, 0.0), fastest), low[FLUX])
    else:
        flux = min(flux, high[FLUX], max(fastest, holdup * high[FLUX] / high[HOLDUP]))
    return flux, flux == layer


@step
def _fill_branch(
    b: Bore, j: float, samples: Array, kept: Array, flux: Array, friction: Array, lengths: Array
) -> None:
    drift = (VERTICAL_DRIFT * abs(b.sine) + LEVEL_DRIFT * b.cosine) * math.sqrt(
        GRAVITY * b.diameter * (1 - b.gas_density / b.liquid_density)
    )
    k, known, known_friction = 0, 0.0, 0.0
    for n in range(rows.HOLDUPS):
        holdup = rows.HOLDUP_NODES[n]
        while samples[kept[k + 1], HOLDUP] < holdup:
            k += 1
        low, high = samples[kept[k]], samples[kept[k + 1]]
        width = high[HOLDUP] - low[HOLDUP]
        part = (holdup - low[HOLDUP]) / width
        if known <= low[HOLDUP]:
            known, known_friction = low[HOLDUP], low[FRICTION]
        flux[n], layered = low[FLUX] + part * (high[FLUX] - low[FLUX]), False
        growth = high[FLUX] / low[FLUX] - 1 if low[FLUX] > 0 else 0.0
        if 0 < part < 1 and width > _GAP + min(_GAP_GROWTH * growth * low[HOLDUP], _WIDEST_GROWTH):
            flux[n], layered = _unsteady(b, j, holdup, low, high, drift)
        if layered:
            density = b.gas_density + holdup * (b.liquid_density - b.gas_density)
            known_friction = balance(b, holdup, flux[n], j)[1] - density * GRAVITY * b.sine
            known = holdup
        onward = (holdup - known) / max(high[HOLDUP] - known, 1e-12)
        friction[n] = known_friction + onward * (high[FRICTION] - known_friction)
        nearer = high if part > 0.5 else low
        both = low[LENGTH] > 0 and high[LENGTH] > 0
        lengths[n] = low[LENGTH] + part * (high[LENGTH] - low[LENGTH]) if both else nearer[LENGTH]


@kernel
def _fill(
    pipes: Array,
    speeds: Array,
    shares: Array,
    mixing: float,
    samples: Array,
    first: int,
    t: rows.Slip,
) -> int:
    """Each row is worked out for flow forwards, and mirrored if its speed is negative.

    `shares` has the liquid's share of the case's own flow.
    Returns the number of rows whose wave speed was capped.
    """
    kept, capped = np.empty(SAMPLES, np.int64), 0
    profile = np.empty((film.NODES + 1, 6))
    for i in range(speeds.size):
        b, j, own, row = bore_at(pipes, i), abs(speeds[i]), samples[i], first + i
        own[0, FRICTION] = models.mixed_gradient(b, 0.0, j) - b.gas_density * GRAVITY * b.sine
        own[-1, FRICTION] = models.mixed_gradient(b, 1.0, j) - b.liquid_density * GRAVITY * b.sine
        fastest = DISTRIBUTION * max(
            DISTRIBUTION * j + math.sqrt(GRAVITY * b.diameter),
            own[:, NOSE].max(),
        )
        k, speed, monotone = 1, j, True
        while own[k, SEPARATED]:
            k += 1
        t.notes[row, rows.ONSET] = 0.5 * (own[k - 1, FLUX] + own[k, FLUX])
        for branch in range(2):
            _envelope(own, branch == rows.LAYERED, fastest, kept)
            if j == 0:
                kept[1] = SAMPLES - 1
            flux = t.flux[row, branch]
            _fill_branch(b, j, own, kept, flux, t.friction[row, branch], t.slug_length[row, 0])
            for n in range(1, rows.HOLDUPS):
                slope = (flux[n] - flux[n - 1]) / (rows.HOLDUP_NODES[n] - rows.HOLDUP_NODES[n - 1])
                speed = max(
                    speed, abs(slope), abs(j - flux[n - 1]) / (1 - rows.HOLDUP_NODES[n - 1])
                )
                monotone = monotone and slope >= 0
        capped += speed > _FASTEST_WAVE * fastest
        speed = min(speed, _FASTEST_WAVE * fastest)
        t.notes[row, rows.WAVE_SPEED], t.notes[row, rows.MONOTONE] = (
            speed,
            monotone and speeds[i] > 0,
        )
        describe_slugs(b, speeds[i], shares[i], mixing, own, profile, t, row)
        if speeds[i] < 0:
            for n in range(rows.HOLDUPS):
                for branch in range(2):
                    t.flux[row, branch, n] *= -1
                    t.friction[row, branch, n] *= -1
    return capped


class SavedRows(NamedTuple):
    """The rows of the tables in a snapshot, in the order of their keys."""

    keys: Array
    tables: tuple[Array, ...]
    undefined: frozenset[int]
    capped: dict[str, int]


class SlipTables:
    """Rows are worked out when the step first needs them, so closures stay Python functions."""

    def __init__(
        self, fluid: RunFluid, zones: Point, feeds: Array, first_temperature: float
    ) -> None:
        """`feeds` has the three mass rates through each zone."""
        self.fluid, self.line, self.zones, self.feeds = fluid, fluid.line, zones, feeds
        self.first_temperature, self.count = first_temperature, 0
        self.known: dict[int, int] = {}
        self.undefined: set[int] = set()
        self.capped = {"wave_speed_capped_rows": 0, "acceleration_capped_rows": 0}
        self.tables = self._sized(1024)

    def _sized(self, count: int) -> rows.Slip:
        shapes = (2, rows.HOLDUPS), (2, rows.HOLDUPS), (1, rows.HOLDUPS), (rows.NOTES,)
        flux, friction, slug, notes = (np.zeros((count, *shape), np.float32) for shape in shapes)
        keys, places = np.full((2, 4 * count), -1, np.int64)
        return rows.Slip(flux, friction, slug, notes, keys, places, np.zeros(4096, np.int64))

    def _grow(self, more: int) -> None:
        old = self.tables
        if self.count + more > len(old.flux):
            self.tables = self._sized(2 ** math.ceil(math.log2(self.count + more)))
            for before, after in zip(old[:4], self.tables[:4], strict=True):
                after[: self.count] = before[: self.count]
            rows.enter(self.tables, np.array(list(self.known), np.int64), 0)

    def _point(self, keys: Array) -> tuple[Point, Array, Array, Water | None]:
        """Each row's pipe and fluid, its velocity, the feed's share of liquid, and its water."""
        zone, cut_index, temperature_index, pressure_index, velocity_index = rows.split_keys(keys)
        pipe, pressure = self.zones[zone], np.exp(rows.PRESSURE_STEP * pressure_index)
        speeds = rows.SLOW * pipe.gravity_velocity * np.sinh(rows.VELOCITY_STEP * velocity_index)
        state = pressure, self.first_temperature + TEMPERATURE_STEP * temperature_index
        phases, both = self.fluid.of_row(*state, cut_index)
        fluid, water = phases._asdict(), None
        if both and self.fluid.wet:
            columns = np.array(np.broadcast_arrays(*both, self.fluid.wet.inversion_point))
            water = Water(columns.repeat(SHARES.size, axis=1), True)
        del fluid["gas_fraction"]
        liquid, gas = flows_at(self.line.fluid, Rates(*self.feeds[:, zone]), *state)
        shares = liquid / np.maximum(liquid + gas, 1e-300)
        size = np.where(speeds == 0, 1.0, np.abs(speeds))
        point = Point(
            diameter=pipe.diameter,
            inclination=np.where(speeds < 0, -pipe.inclination, pipe.inclination),
            superficial_liquid_velocity=size,
            superficial_gas_velocity=size,
            roughness=pipe.roughness,
            pipe_length=pipe.pipe_length,
            pressure=pressure,
            constants=pipe.constants,
            **fluid,
        )
        return point, speeds, shares, water

    def _solved(self, pipes: Point, water: Water | None) -> UnitCells:
        line, p = self.line, pipes[np.arange(len(pipes)).repeat(SHARES.size)]
        shares = np.tile(SHARES, len(pipes))
        p.superficial_liquid_velocity[:] *= shares
        p.superficial_gas_velocity[:] *= 1 - shares
        units = solve_units(
            p, line.selection, line.given, seen=line.slugs_seen, water=water, as_churn=True
        )
        if (lost := np.isnan(units.mean_holdup)).any():
            self.undefined |= set(units.status[lost].astype(int).tolist())
            stand_in = solve_units(p[lost], line.selection.of(), as_churn=True)
            for name in (*models.OUTPUTS, "translational_velocity", "slug_holdup", "expansion"):
                getattr(units, name)[lost] = getattr(stand_in, name)
        return units

    def fill_rows(self, missing: Array) -> None:
        """Work out these rows, and those at the next few velocities."""
        near = np.unique(np.unique(missing)[:, None] + np.arange(-_AHEAD, _AHEAD + 1))
        keys = np.array([key for key in near.tolist() if key not in self.known], np.int64)
        self._grow(keys.size)
        pipes, speeds, shares, water = self._point(keys)
        with np.errstate(all="ignore"):
            samples = samples_of(units := self._solved(pipes, water), speeds)
        expanding = (units.expansion > MOST_EXPANSION).reshape(keys.size, -1).any(axis=1)
        self.capped["acceleration_capped_rows"] += int(expanding.sum())
        self.capped["wave_speed_capped_rows"] += _fill(
            pack(pipes),
            speeds,
            shares,
            float(pipes.constants.mixing_share),
            samples,
            self.count,
            self.tables,
        )
        new = slice(self.count, self.count + keys.size)
        if not all(np.isfinite(table[new]).all() for table in self.tables[:4]):
            raise SolveError("The fluid has no finite properties at a state that the run reaches.")
        rows.enter(self.tables, keys, self.count)
        self.known |= zip(keys.tolist(), range(new.start, new.stop), strict=True)
        self.count = new.stop

    def saved(self) -> SavedRows:
        """The rows so far. Rows are only ever added, so these are views and not copies."""
        tables = tuple(table[: self.count] for table in self.tables[:4])
        keys = np.array(list(self.known), np.int64)
        return SavedRows(keys, tables, frozenset(self.undefined), dict(self.capped))

    def load(self, saved: SavedRows) -> None:
        """Take saved rows in place of these, which are left as they are for other snapshots."""
        self.count, self.undefined, self.capped = (
            saved.keys.size,
            set(saved.undefined),
            dict(saved.capped),
        )
        self.known = dict(zip(saved.keys.tolist(), range(self.count), strict=True))
        self.tables = self._sized(2 ** math.ceil(math.log2(max(self.count, 1024))))
        for rows_saved, table in zip(saved.tables, self.tables[:4], strict=True):
            table[: self.count] = rows_saved
        rows.enter(self.tables, saved.keys, 0)

    def notices(self) -> Iterator[Notice]:
        """A warning if the case's closures had no value in some row."""
        if self.undefined:
            reason = REASONS.get(min(self.undefined), REASONS[models.BAD_CLOSURE]).message
            message = "At some rates that a run can pass through, 'auto' stands in for the closures"
            yield Notice("closure_replaced", f"{message} of the case. {reason}")
