"""Closures and film profiles, evaluated into tables before the loop.

The loop then has no dispatch, compiles once, and works with a user's Python closure.
Interpolation blends a closure that jumps, so that nothing chatters.
"""

from dataclasses import replace

import numpy as np

from slugsim._closures.selection import Selection, Slug
from slugsim._errors import SolveError
from slugsim._flow.layers import balance, bore_at, layer_flux, pack
from slugsim._flow.point import GRAVITY, Point
from slugsim._jit import Array, kernel
from slugsim._steady import film
from slugsim._steady.models import slug_gradient
from slugsim._steady.unit import UnitCells
from slugsim._transient.lagrangian import state as s
from slugsim._transient.wakes import wake_table

_SQUEEZED = np.linspace(-s.VELOCITY_EDGE, s.VELOCITY_EDGE, s.VELOCITIES)
VELOCITY_ROWS = _SQUEEZED / (1 - np.abs(_SQUEEZED))  # in units of the velocity scale
_HOLDUP_ROWS = s.HOLDUP_EDGE * np.linspace(0, 1, s.HOLDUPS) ** 2
_ROOTS = np.minimum(np.linspace(0, 1, s.DISTANCES) ** 2, 0.995)
DISTANCE_ROWS = s.DISTANCE_SCALE * _ROOTS / (1 - _ROOTS)  # in diameters
_LEANEST = 0.2  # the least slug holdup, for velocities far beyond any closure's range


@kernel
def _fill(
    rows: Array, mixing: float, velocities: Array, closures: Array
) -> tuple[Array, Array, Array]:
    zones = rows.shape[1]
    slugs = np.zeros((zones, s.VELOCITIES, s.SLUG_COLUMNS))
    films = np.zeros((zones, s.VELOCITIES, s.HOLDUPS, s.FILM_COLUMNS))
    bulges = np.zeros((zones, s.VELOCITIES, s.DISTANCES, s.BULGE_COLUMNS))
    profile = np.empty((film.NODES + 1, 6))
    for zone in range(zones):
        b = bore_at(rows, zone)
        for i in range(s.VELOCITIES):
            u, row = velocities[i], slugs[zone, i]
            ahead, behind, body, bubble_slip = closures[zone, i]
            weight = (b.gas_density + body * (b.liquid_density - b.gas_density)) * GRAVITY * b.sine
            speed = max(abs(u), 1e-6)
            row[s.DRAG] = (
                slug_gradient(b, body, speed, speed + bubble_slip * (u > 0)) - weight
            ) / speed
            # A nose points towards lower pressure (Bendiksen, 1984).
            row[s.SLIP] = ahead if row[s.DRAG] * u + weight >= 0 else -behind
            row[s.BODY], row[s.BUBBLE_SLIP] = body, bubble_slip
            row[s.LEVEL] = 1.0
            through = body * row[s.SLIP] + (1 - body) * bubble_slip
            row[s.SHEDDING] = abs(through)
            if row[s.SLIP] > 0 and through > 0:
                row[s.LEVEL] = film.drain(b, u + row[s.SLIP], through, u, body, profile)[0]
                for k in range(s.DISTANCES):
                    height, volume, force = film.bulge_at(profile, DISTANCE_ROWS[k] * b.diameter)
                    bulges[zone, i, k, s.VOLUME], bulges[zone, i, k, s.HEIGHT] = volume, height
                    force += mixing * film.mixing_loss(b, through, row[s.LEVEL] + height, body)
                    bulges[zone, i, k, s.MIXING] = force / through
            flux = 0.0
            for k in range(s.HOLDUPS):
                holdup = max(_HOLDUP_ROWS[k], 1e-6)
                flux = layer_flux(b, holdup, u, flux)
                films[zone, i, k, s.FLUX] = flux if k else 0.0
                films[zone, i, k, s.GRADIENT] = balance(b, holdup, flux, u)[1] / b.gas_density
    return slugs, films, bulges


def _at_speeds(
    zones: Point, selection: Selection, speeds: Array, sign: float
) -> tuple[Slug, Array]:
    """The closures for each zone and speed, with the pipe reversed if `sign` is negative."""
    p = zones[np.arange(len(zones)).repeat(speeds.size)]
    speed = np.maximum(np.tile(speeds, len(zones)), 1e-3 * p.gravity_velocity)
    share = np.clip(p.liquid_fraction, 1e-6, 1 - 1e-6)
    moved = replace(
        p,
        inclination=sign * p.inclination,
        superficial_liquid_velocity=share * speed,
        superficial_gas_velocity=(1 - share) * speed,
    )
    return selection.slug(moved), speed


def closure_tables(steady: UnitCells, scale: float) -> tuple[Array, Array, Array, Array]:
    """The slug, film, bulge and wake tables from the steady flow in each zone."""
    zones, selection, velocities = steady.point, steady.selection, scale * VELOCITY_ROWS
    # A nose that points against the flow keeps only the drift it has in still liquid.
    ahead, speed = _at_speeds(zones, selection, np.maximum(velocities, 0), 1.0)
    behind, back = _at_speeds(zones, selection, np.maximum(-velocities, 0), -1.0)
    body = np.clip(np.minimum(ahead.holdup, behind.holdup), _LEANEST, 1.0)
    closures = np.column_stack(
        [ahead.nose - speed, behind.nose - back, body, ahead.bubbles - speed]
    )
    if not np.isfinite(closures).all():
        raise SolveError(
            "The tracker needs the velocity and holdup closures at every velocity from rest "
            f"to {velocities[-1]:.3g} m/s, and one is not finite there. Choose another closure."
        )
    wake = wake_table(zones, selection)
    return *_fill(
        pack(zones), zones.constants.mixing_share, velocities, closures.reshape(len(zones), -1, 4)
    ), wake
