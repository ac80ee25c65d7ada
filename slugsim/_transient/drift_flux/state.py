"""The records that the compiled loop works on. Flows are volumes in a second."""

from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array
from slugsim._transient.records import record_type

CELL = record_type(
    # Fixed. `room` is the volume with any upstream volume, and `scale` is √(gD).
    "start length area per_length per_area volume room sine cosine diameter scale rest_pressure "
    # State. `carrier` is the mass of fluid that the cell's main phase came from, `warmth` the
    # temperature in rows of the fluid's table, and `heat` the gas's relative rise over that.
    "liquid gas carrier pressure warmth heat "
    # State at the downstream face.
    "flow liquid_flow "
    # What follows from the state. A pig parts `holdup` into `ahead` of it and `behind` it.
    "liquid_density gas_density bulk liquid_volume gas_volume depth width holdup ahead behind "
    "compliance cooling gas_share viscosity gradient drag inertia "
    # The step under way.
    "source_fluid source_gas pig_drop pig_drag conductance sweep change trial level "
    # The local slug unit, and the birth of slugs.
    "share nose body unit bulge clock idle seen factor",
    # `joint` marks a downstream face at which the slope or the bore changes.
    "zone joint slugging has_pig",
)

# The four rows of the slip tables around a pressure and a flow, and where they hold.
READ = record_type(
    "slowest fastest lowest highest per_speed per_pressure warmth w0 w1 w2 w3 by_pressure",
    "r0 r1 r2 r3 monotone",
)

PIG = record_type(
    # `share` of its cell is behind it, with the mass `behind` of liquid. `film` is the holdup that
    # it found there.
    "time bypass friction share behind film speed leak arrival stalled",
    "cell",
)
WAITING, ARRIVED = -1, -2

# `claim` is the length of the unit whose liquid a slug holds. It is seen from `origin` on, and its
# front has been as far as `reach`.
SLUG = record_type("tail length claim body origin reach", "cell")

RUN = record_type(
    # Fixed for the run.
    "length end time_step shortest_step choke choke_exponent heating warming_time "
    "spread inlet_slug inlet_frequency gas_ratio "
    # The boundaries over the step under way.
    "outlet_pressure jet inlet_pressure inflow inflow_trial "
    # The clock and the ledger, by mass.
    "time step pace waited elapsed "
    "fluid_in gas_in liquid_out gas_out released volume_out",
    "stage tries skipped schedule_row driven gas_carries exchanges "
    "slugs draws events samples wanted steps cell_steps",
)
STARTING, READY, SOLVED, FINISHED = range(4)

HOLDUPS = 65  # nodes of the slip tables, even in √H + ⁴√H, which resolves thin layers
HOLDUP_NODES = (np.sqrt(np.linspace(0.25, 2.25, HOLDUPS)) - 0.5) ** 4
NODE_DENSITY = 1 / np.diff(HOLDUP_NODES)
# Rows are even in asinh(j/(SLOW √(gD))), ln(pressure) and temperature.
SLOW, FLOW_STEP, PRESSURE_STEP = 0.1, 0.1, 0.18
LAYERED, SLUGGING = range(2)
ONSET, SPEED, MONOTONE = range(3)
SHARE, NOSE, BODY, LENGTH, BULGE = range(5)
# The fluid's table is even in ln(pressure), from `LOWEST_PRESSURE`.
LOWEST_PRESSURE, FINE_STEP = 100.0, 0.04
FLUID_PRESSURES = LOWEST_PRESSURE * np.exp(FINE_STEP * np.arange(364))  # to 2000 bar
GAS_DENSITY, LIQUID_DENSITY, GAS_SHARE, VISCOSITY = range(4)  # the first is over pressure

EVENT_COLUMNS = ("probe", "time", "speed", "length", "body", "bulge", "swing")
HISTORY_COLUMNS = (
    *("time", "liquid_out", "gas_out", "volume_out", "fluid_in", "gas_in", "released"),
    *("liquid", "gas", "liquid_volume", "inlet_pressure", "outlet_velocity"),
    *("outlet_liquid_density", "outlet_gas_density", "lowest_pressure", "highest_pressure"),
    "slug_holdup",  # of a slug that is leaving, or 0
)


class Slip(NamedTuple):
    """The rows that have been worked out so far, and a hash table of their keys."""

    flux: Array  # [row, branch, holdup]: the liquid's superficial velocity
    friction: Array  # likewise: the gradient less the weight
    slug: Array  # [row, holdup, column]
    notes: Array  # [row, column]
    keys: Any
    places: Any
    wanted: Any  # keys that the loop could not find


class Tables(NamedTuple):
    """All else that is fixed."""

    fluid: Array  # [warmth, pressure, column]
    wake: Array  # [zone, slug length]
    schedule: Array  # see `_model/schedule.py`
    warmths: Array  # [row of the schedule, cell]
    sources: Any  # the cell of each
    probes: Array  # positions
    probe_cells: Any
