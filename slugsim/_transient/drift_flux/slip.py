"""Rows of the slip tables: the liquid's flux and the friction against holdup.

A row has one pipe, pressure, temperature and mixture velocity. The steady model is solved there
over the liquid's share of the flow, and turned round. Holdups that no steady flow has are those of
liquid that runs back, or ahead of the mixture: a layer in equilibrium, unless long bubbles slip
less.

Where slugs hold less liquid than the layer that they start from, one holdup has two fluxes. So a
row has two branches, and a cell changes branch when its flux passes the row's `ONSET`.
"""

import math
from collections.abc import Iterator

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._flow.layers import Bore, balance, bore_at, layer_flux, pack
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array, kernel, step
from slugsim._model.line import Line
from slugsim._steady import models, pattern
from slugsim._steady.unit import REASONS, UnitCells, solve_units
from slugsim._transient.drift_flux import rows as keyed
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.fluid import DEGREES, phases_at

_SHARES = np.r_[np.geomspace(2e-5, 0.1, 30), np.linspace(0.13, 0.95, 21), 0.975, 0.995]
_SAMPLES = _SHARES.size + 2  # with the two pure phases
# Columns of a sample. Those of the table of slugs follow them.
_HOLDUP, _FLUX, _FRICTION, _SEPARATED, _SLUG = range(5)
_AHEAD = 3  # rows on either side that are worked out with one that is wanted
_FASTEST_WAVE = 10.0  # noses' speeds. A steeper flux is a jump, and must not stop the clock
_MOST_EXPANSION = 0.5  # squared Mach number past which acceleration adds no more


@step
def _envelope(samples: Array, rising: bool, fastest: float, kept: Array) -> int:
    """Keep the samples whose holdup moves one way, from the dry end or from the full one."""
    first, way = (0, 1) if rising else (_SAMPLES - 1, -1)
    kept[0], count = first, 1
    for k in range(first + way, first + way * _SAMPLES, way):
        a, b = samples[kept[count - 1]], samples[k]
        # A laminar film's waves run at three times its own speed.
        film = max(a[_FLUX] / max(a[_HOLDUP], 1e-9), b[_FLUX] / max(b[_HOLDUP], 1e-9))
        limit = max(fastest, 3 * (b[_FLUX] / max(b[_HOLDUP], 1e-9) if rising else film))
        end = k == first + way * (_SAMPLES - 1)
        if end or way * (b[_HOLDUP] - a[_HOLDUP]) * limit > way * (b[_FLUX] - a[_FLUX]):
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
    layer = layer_flux(b, holdup, j, low[_FLUX] * (holdup / max(low[_HOLDUP], holdup)))
    fastest = holdup * (j + 3 * math.sqrt(GRAVITY * b.diameter))
    flux = max(layer, high[_FLUX] - (high[_HOLDUP] - holdup) * (1.2 * j + drift), -fastest)
    if high[_HOLDUP] == 1 and b.sine < 0:
        # Gas climbs into a full descent only as fast as its drift outruns the flow.
        flux = max(min(flux, j + (1 - holdup) * max(drift - j, 0.0), fastest), low[_FLUX])
    else:
        flux = min(flux, high[_FLUX], max(fastest, holdup * high[_FLUX] / high[_HOLDUP]))
    return flux, flux == layer


@step
def _fill_branch(
    b: Bore, j: float, samples: Array, kept: Array, flux: Array, friction: Array, slug: Array
) -> None:
    drift = (0.35 * abs(b.sine) + 0.54 * b.cosine) * math.sqrt(
        GRAVITY * b.diameter * (1 - b.gas_density / b.liquid_density)
    )
    k, known, known_friction = 0, 0.0, 0.0
    for n in range(s.HOLDUPS):
        holdup = s.HOLDUP_NODES[n]
        while samples[kept[k + 1], _HOLDUP] < holdup:
            k += 1
        low, high = samples[kept[k]], samples[kept[k + 1]]
        width = high[_HOLDUP] - low[_HOLDUP]
        part = (holdup - low[_HOLDUP]) / width
        if known <= low[_HOLDUP]:
            known, known_friction = low[_HOLDUP], low[_FRICTION]
        flux[n], layered = low[_FLUX] + part * (high[_FLUX] - low[_FLUX]), False
        growth = high[_FLUX] / low[_FLUX] - 1 if low[_FLUX] > 0 else 0.0
        if 0 < part < 1 and width > 0.015 + min(1.5 * growth * low[_HOLDUP], 0.06):
            flux[n], layered = _unsteady(b, j, holdup, low, high, drift)
        if layered:
            density = b.gas_density + holdup * (b.liquid_density - b.gas_density)
            known_friction = balance(b, holdup, flux[n], j)[1] - density * GRAVITY * b.sine
            known = holdup
        onward = (holdup - known) / max(high[_HOLDUP] - known, 1e-12)
        friction[n] = known_friction + onward * (high[_FRICTION] - known_friction)
        # Only the share fades where slugs end.
        low_weight = (1 - part) * low[_SLUG] + 1e-9 * (1 - part)
        high_weight = part * high[_SLUG] + 1e-9 * part
        for column in range(slug.shape[1]):
            a, c = low[_SLUG + column], high[_SLUG + column]
            weight = part if column == s.SHARE else high_weight / (low_weight + high_weight)
            slug[n, column] = a + weight * (c - a)


@kernel
def _fill(pipes: Array, speeds: Array, samples: Array, first: int, t: s.Slip) -> None:
    """Each row is worked out for flow forwards, and mirrored if its speed is negative."""
    kept = np.empty(_SAMPLES, np.int64)
    for i in range(speeds.size):
        b, j, own, row = bore_at(pipes, i), abs(speeds[i]), samples[i], first + i
        own[0, _FRICTION] = models.mixed_gradient(b, 0.0, j) - b.gas_density * GRAVITY * b.sine
        own[-1, _FRICTION] = models.mixed_gradient(b, 1.0, j) - b.liquid_density * GRAVITY * b.sine
        fastest = 1.2 * max(1.2 * j + math.sqrt(GRAVITY * b.diameter), own[:, _SLUG + s.NOSE].max())
        k, speed, monotone = 1, j, True
        while own[k, _SEPARATED]:
            k += 1
        t.notes[row, s.ONSET] = 0.5 * (own[k - 1, _FLUX] + own[k, _FLUX])
        for branch in range(2):
            _envelope(own, branch == s.LAYERED, fastest, kept)
            if j == 0:
                kept[1] = _SAMPLES - 1
            flux = t.flux[row, branch]
            _fill_branch(b, j, own, kept, flux, t.friction[row, branch], t.slug[row])
            for n in range(1, s.HOLDUPS):
                slope = (flux[n] - flux[n - 1]) / (s.HOLDUP_NODES[n] - s.HOLDUP_NODES[n - 1])
                speed = max(speed, abs(slope), abs(j - flux[n - 1]) / (1 - s.HOLDUP_NODES[n - 1]))
                monotone = monotone and slope >= 0
        speed = min(speed, _FASTEST_WAVE * fastest)
        t.notes[row, s.SPEED], t.notes[row, s.MONOTONE] = speed, monotone and speeds[i] > 0
        if speeds[i] < 0:
            for n in range(s.HOLDUPS):
                t.slug[row, n, s.SHARE] = t.slug[row, n, s.NOSE] = 0.0
                for branch in range(2):
                    t.flux[row, branch, n] *= -1
                    t.friction[row, branch, n] *= -1


def _samples(units: UnitCells, speeds: Array) -> Array:
    """[row, sample, column], from the steady flow at each of the `_SHARES`."""
    p, holdup, slugging = units.point, units.mean_holdup, units.slugging
    gradient = units.static_gradient / (1 - np.minimum(units.expansion, _MOST_EXPANSION))
    whole = units.slug_length + units.bubble_length
    columns = [
        holdup,
        p.superficial_liquid_velocity,
        gradient - (p.gas_density + holdup * p.density_difference) * GRAVITY * p.sine,
        units.pattern <= pattern.ANNULAR,
        np.where(slugging, units.slug_length / whole, 0.0),
        np.fmax(units.translational_velocity, 0.0),
        np.where(slugging, units.slug_holdup, 1.0),
        np.where(slugging, units.slug_length, 0.0),
        np.where(slugging, units.film_holdup - units.equilibrium_film, 0.0),
    ]
    samples = np.zeros((speeds.size, _SAMPLES, len(columns)))
    samples[:, 1:-1] = np.stack(columns, -1).reshape(speeds.size, _SHARES.size, -1)
    for end, inner in ((0, 1), (-1, -2)):
        samples[:, end, _SLUG + s.NOSE :] = samples[:, inner, _SLUG + s.NOSE :]
    samples[:, -1, _HOLDUP], samples[:, -1, _FLUX] = 1.0, np.abs(speeds)
    samples[speeds == 0, 1:-1, _HOLDUP] = np.nan
    samples[speeds == 0, 1:-1, _FLUX] = 0.0
    return samples


class SlipTables:
    """Rows are worked out when the loop first wants them, so closures stay Python functions."""

    def __init__(self, line: Line, zones: Point, coldest: float) -> None:
        self.line, self.zones, self.coldest, self.count = line, zones, coldest, 0
        self.known: dict[int, int] = {}
        self.undefined: set[int] = set()
        self.tables = self._sized(1024)

    def _sized(self, rows: int) -> s.Slip:
        shapes = (2, s.HOLDUPS), (2, s.HOLDUPS), (s.HOLDUPS, 5), (3,)
        flux, friction, slug, notes = (np.zeros((rows, *shape), np.float32) for shape in shapes)
        keys, places = np.full((2, 4 * rows), -1, np.int64)
        return s.Slip(flux, friction, slug, notes, keys, places, np.zeros(4096, np.int64))

    def _make_room(self, more: int) -> None:
        old = self.tables
        if self.count + more > len(old.flux):
            self.tables = self._sized(2 ** math.ceil(math.log2(self.count + more)))
            for before, after in zip(old[:4], self.tables[:4], strict=True):
                after[: self.count] = before[: self.count]
            keyed.enter(self.tables, np.array(list(self.known), np.int64), 0)

    def _point(self, keys: Array) -> tuple[Point, Array]:
        zone, warmth, level, rung = keyed.split_keys(keys)
        pipe, pressure = self.zones[zone], np.exp(s.PRESSURE_STEP * level)
        speeds = s.SLOW * pipe.gravity_velocity * np.sinh(s.FLOW_STEP * rung)
        fluid = phases_at(self.line.fluid, pressure, self.coldest + DEGREES * warmth)._asdict()
        del fluid["gas_fraction"]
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
        return point, speeds

    def _solved(self, pipes: Point) -> UnitCells:
        line, p = self.line, pipes[np.arange(len(pipes)).repeat(_SHARES.size)]
        shares = np.tile(_SHARES, len(pipes))
        p.superficial_liquid_velocity[:] *= shares
        p.superficial_gas_velocity[:] *= 1 - shares
        units = solve_units(p, line.selection, line.given, seen=line.slugs_seen)
        if (lost := np.isnan(units.mean_holdup)).any():
            self.undefined |= set(units.status[lost].astype(int).tolist())
            stand_in = solve_units(p[lost], line.selection.of())
            for name in (*models.OUTPUTS, "translational_velocity", "slug_holdup", "expansion"):
                getattr(units, name)[lost] = getattr(stand_in, name)
        return units

    def fill_rows(self, wanted: Array) -> None:
        """Work out these rows, and those at the next few velocities."""
        near = np.unique(np.unique(wanted)[:, None] + np.arange(-_AHEAD, _AHEAD + 1))
        keys = np.array([key for key in near.tolist() if key not in self.known], np.int64)
        self._make_room(keys.size)
        pipes, speeds = self._point(keys)
        with np.errstate(all="ignore"):
            samples = _samples(self._solved(pipes), speeds)
        _fill(pack(pipes), speeds, samples, self.count, self.tables)
        new = slice(self.count, self.count + keys.size)
        if not all(np.isfinite(table[new]).all() for table in self.tables[:4]):
            raise SolveError("The fluid has no finite properties at a state that the run reaches.")
        keyed.enter(self.tables, keys, self.count)
        self.known |= zip(keys.tolist(), range(new.start, new.stop), strict=True)
        self.count = new.stop

    def notices(self) -> Iterator[Notice]:
        """Where the case's closures had no value."""
        if self.undefined:
            reason = REASONS.get(min(self.undefined), REASONS[models.BAD_CLOSURE]).message
            message = "At some rates that a run can pass through, 'auto' stands in for the closures"
            yield Notice("closure_replaced", f"{message} of the case. {reason}")
