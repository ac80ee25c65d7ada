"""The records that the compiled loop works on."""

from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array

Record = Any  # one element of a structured array
Records = Any


def _dtype(floats: str, integers: str = "") -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


CELL = _dtype(
    # State. `tail` is the upstream border, `velocity` the volume flux there, `film` the film's
    # holdup under the `bulge` that travels with the nose, and `body` the slug's holdup.
    "tail liquid gas velocity film bulge body pickup "
    # What follows from the state. `front` equals `tail` in a cell with no slug.
    "front pressure stiffness "
    # What the tables give at the start of a step.
    "film_flux wave_speed film_force force resistance inertia tail_slip front_slip wake "
    "bubble_slip shedding body_goal bulge_goal "
    # The step under way: the tridiagonal sweep, and what crosses the moving tail.
    "sweep trial speed liquid_flux gas_flux volume old_front",
    # Whether it has a slug, and the sections that hold its tail, front and mid-film.
    "slug tail_section front_section film_section",
)

RUN = _dtype(
    # Fixed for the run.
    "length diameter liquid_density eos_linear eos_square choke choke_mixing tank spacing "
    "stub longest_unit "
    "time_step speed_scale velocity_scale inlet_median inlet_spread short_seed interval "
    # The boundary conditions now.
    "liquid_feed gas_feed outlet_pressure "
    # The nose that last left the pipe: how far it has gone, and its speed.
    "exit_distance exit_speed "
    # The liquid share of what has lately reached the choke.
    "choke_share "
    # The clock and the ledger.
    "time fastest liquid_in gas_in liquid_out gas_out next_inlet next_seed",
    "cells slugging_inlet schedule_row draws events samples steps cell_steps",
)

# Columns of the tables; see `tables.py`.
SLIP, BODY, BUBBLE_SLIP, DRAG, SHEDDING, LEVEL, STABLE = range(7)
FLUX, GRADIENT = range(2)
VOLUME, MIXING, HEIGHT = range(3)
VELOCITIES, HOLDUPS, DISTANCES, WAKES = 97, 41, 49, 161
VELOCITY_EDGE, HOLDUP_EDGE = 0.96, 0.98
DISTANCE_SCALE, WAKE_REACH, TRAIL = 100.0, 80.0, 1000.0  # in diameters

EVENT_COLUMNS = ("probe", "time", "entering", "speed", "length", "body", "velocity", "zone")
HISTORY_COLUMNS = ("time", "liquid", "gas", "inlet_pressure", "inventory", "outlet_velocity")


class Tables(NamedTuple):
    """The grid, and the closures of each zone. Sections of one slope and pressure share a zone."""

    nodes: Array  # distance of each section's ends; the lead-in is upstream of 0
    heights: Array
    sines: Array  # of each section
    zone: Any  # of each section
    trail: Array  # how far upstream a nose in each section keeps its film in one cell
    seed: Array  # mean length of the slugs that are born in each zone
    slug: Array  # [zone, velocity, column]
    film: Array  # [zone, velocity, holdup, column]
    bulge: Array  # [zone, velocity, distance from the nose, column]
    wake: Array  # [zone, slug length]
    schedule: Array  # rows of time, liquid flux, gas mass flux, outlet pressure, slugs at inlet
