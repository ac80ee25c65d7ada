"""Rows of the slip tables: the liquid's flux and the friction against holdup.

A row has one pipe, water cut, pressure, temperature and mixture velocity. The steady model is
solved there over the liquid's share of the flow, and turned round. Holdups that no steady flow has
are those of liquid that runs back, or ahead of the mixture: a layer in equilibrium, unless long
bubbles slip less.

Where slugs hold less liquid than the layer that they start from, one holdup has two fluxes. So a
row has two branches, and a cell changes branch when its flux passes the row's `ONSET`.
"""

import math
from typing import NamedTuple

import numpy as np

from slugsim._flow.layers import Bore, balance, bore_at, layer_flux, pack
from slugsim._flow.point import DISTRIBUTION, GRAVITY, LEVEL_DRIFT, VERTICAL_DRIFT, Point
from slugsim._jit import Array, kernel, step
from slugsim._model.line import Line
from slugsim._steady import film, models
from slugsim._steady.unit import UnitCells, solve_units
from slugsim._steady.water_slip import Water
from slugsim._transient.drift_flux import rows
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
def fill(
    pipes: Array,
    speeds: Array,
    shares: Array,
    mixing: float,
    samples: Array,
    t: rows.Slip,
) -> Array:
    """Each row is worked out for flow forwards, and mirrored if its speed is negative.

    `shares` has the liquid's share of the case's own flow.
    Returns whether each row's wave speed was capped.
    """
    kept, capped = np.empty(SAMPLES, np.int64), np.empty(speeds.size, np.int64)
    profile = np.empty((film.NODES + 1, 6))
    for row in range(speeds.size):
        b, j, own = bore_at(pipes, row), abs(speeds[row]), samples[row]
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
        capped[row] = speed > _FASTEST_WAVE * fastest
        speed = min(speed, _FASTEST_WAVE * fastest)
        t.notes[row, rows.WAVE_SPEED], t.notes[row, rows.MONOTONE] = (
            speed,
            monotone and speeds[row] > 0,
        )
        describe_slugs(b, speeds[row], shares[row], mixing, own, profile, t, row)
        if speeds[row] < 0:
            for n in range(rows.HOLDUPS):
                for branch in range(2):
                    t.flux[row, branch, n] *= -1
                    t.friction[row, branch, n] *= -1
    return capped


class Wanted(NamedTuple):
    """The rows to work out."""

    pipes: Point
    speeds: Array
    shares: Array  # the liquid's share of the case's own flow
    water: Array  # the rows of a `Water`, or none


class Row(NamedTuple):
    """One row of each of the four tables, and the caveats that go with it."""

    tables: tuple[Array, ...]
    is_steep: bool  # its wave speed was capped
    is_expanding: bool  # its acceleration was capped
    undefined: list[int]  # the status of each sample at which the case's closures had no value


def _solved(wanted: Wanted, line: Line) -> tuple[UnitCells, Array]:
    """The steady flow at each of the `SHARES`, and the status where 'auto' had to stand in."""
    count = wanted.speeds.size
    p, shares = wanted.pipes[np.arange(count).repeat(SHARES.size)], np.tile(SHARES, count)
    p.superficial_liquid_velocity[:] *= shares
    p.superficial_gas_velocity[:] *= 1 - shares
    water = Water(wanted.water.repeat(SHARES.size, axis=1), True) if wanted.water.size else None
    units = solve_units(
        p, line.selection, line.given, seen=line.slugs_seen, water=water, as_churn=True
    )
    undefined = np.where(lost := np.isnan(units.mean_holdup), units.status, -1).astype(int)
    if lost.any():
        stand_in = solve_units(p[lost], line.selection.of(), as_churn=True)
        for name in (*models.OUTPUTS, "translational_velocity", "slug_holdup", "expansion"):
            getattr(units, name)[lost] = getattr(stand_in, name)
    return units, undefined.reshape(count, -1)


def work_out(wanted: Wanted, line: Line) -> list[Row]:
    """The rows, with the closures of a line."""
    pipes, speeds, shares, _ = wanted
    with np.errstate(all="ignore"):
        units, undefined = _solved(wanted, line)
        samples = samples_of(units, speeds)
    t = rows.empty_tables(speeds.size)
    steep = fill(pack(pipes), speeds, shares, float(pipes.constants.mixing_share), samples, t)
    expanding = units.expansion.reshape(speeds.size, -1) > MOST_EXPANSION
    return [
        Row(
            tuple(table[k] for table in t[:4]),
            bool(steep[k]),
            bool(expanding[k].any()),
            own[own >= 0].tolist(),
        )
        for k, own in enumerate(undefined)
    ]
