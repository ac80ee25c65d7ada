"""The records that the compiled loop works on."""

from typing import Any, NamedTuple

from slugsim._jit import Array
from slugsim._tracking.records import record_type

CELL = record_type(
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

RUN = record_type(
    # Fixed for the run.
    "length diameter liquid_density eos_linear eos_square choke choke_mixing stub longest_unit "
    "time_step speed_scale velocity_scale inlet_median inlet_spread interval "
    "liquid_feed gas_feed outlet_pressure "
    # The nose that last left the pipe: how far it has gone, and its speed.
    "exit_distance exit_speed "
    # The liquid share of what has lately reached the choke.
    "choke_share "
    # The clock and the ledger.
    "time fastest liquid_in gas_in liquid_out gas_out next_inlet",
    "cells draws events samples steps cell_steps",
)

# Columns of the tables; see `tables.py`.
SLIP, BODY, BUBBLE_SLIP, DRAG, SHEDDING, LEVEL = range(6)
FLUX, GRADIENT = range(2)
VOLUME, MIXING, HEIGHT = range(3)
VELOCITIES, HOLDUPS, DISTANCES = 97, 41, 49
VELOCITY_EDGE, HOLDUP_EDGE = 0.96, 0.98
DISTANCE_SCALE = 100.0  # in diameters

EVENT_COLUMNS = ("probe", "time", "entering", "speed", "length", "body", "velocity", "zone")
HISTORY_COLUMNS = (
    "time",
    "liquid",
    "gas",
    "inlet_pressure",
    "outlet_velocity",
    "liquid_held",
    "gas_held",
)


class Tables(NamedTuple):
    """The grid, and the closures of each zone. Sections of one slope and pressure share a zone."""

    nodes: Array  # distance of each section's ends; the lead-in is upstream of 0
    heights: Array
    sines: Array  # of each section
    zone: Any  # of each section
    slug: Array  # [zone, velocity, column]
    film: Array  # [zone, velocity, holdup, column]
    bulge: Array  # [zone, velocity, distance from the nose, column]
    wake: Array  # [zone, slug length]
