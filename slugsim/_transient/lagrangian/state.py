"""The records that the compiled loop works on."""

from typing import NamedTuple

from slugsim._jit import Array
from slugsim._transient.records import record_type

RUN = record_type(
    # Fixed for the run.
    "length diameter liquid_density eos_linear eos_square choke choke_mixing stub longest_unit "
    "time_step speed_scale velocity_scale inlet_median inlet_spread interval "
    "liquid_feed gas_feed outlet_pressure outlet_density sections_per_metre "
    # The nose that last left the pipe: how far it has gone, and its speed.
    "exit_distance exit_speed "
    # The liquid share of what has lately reached the choke.
    "choke_share "
    # The clock and the ledger.
    "time fastest liquid_out gas_out next_inlet",
    "cells draws events samples steps cell_steps halved_steps",
)

# Columns of the tables; see `tables.py`.
# They are read two at a time, so their order matters.
SLUG_COLUMNS, FILM_COLUMNS, BULGE_COLUMNS, SECTION_COLUMNS = 6, 2, 3, 4
SLIP, BODY, BUBBLE_SLIP, DRAG, SHEDDING, LEVEL = range(SLUG_COLUMNS)
FLUX, GRADIENT = range(FILM_COLUMNS)
VOLUME, MIXING, HEIGHT = range(BULGE_COLUMNS)
DATUM, SINE, ZONE, START = range(SECTION_COLUMNS)  # a section's height is datum + sine × distance
SECTIONS = 100  # of equal length, after the lead-in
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

    sections: Array  # [section, column]; the first is the lead-in, upstream of 0
    slug: Array  # [zone, velocity, column]
    film: Array  # [zone, velocity, holdup, column]
    bulge: Array  # [zone, velocity, distance from the nose, column]
    wake: Array  # [zone, slug length]
