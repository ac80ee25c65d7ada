"""The records that the compiled step works on. A flow is a volume in a second.

`Model` never changes, `Inputs` is what a user may change, `State` is all that survives a step, and
`Scratch` is dead between steps. So a snapshot is a copy of the state.

A cell's records start with the fields that every step reads, even while the cell waits for a long
step. They then share a few lines of the processor's cache.
"""

from typing import Any, NamedTuple

from slugsim._jit import Array, inline, macro
from slugsim._transient.records import Record, Records, record_type

# A cell's shape. `capacity` is its volume with any upstream volume, `gravity_velocity` is √(gD),
# and the liquid has its tabulated density at `reference_pressure`. `heating` is the gas's
# (γ − 1)/γ at that pressure. Cells of one `zone` share their slip tables, and `joint` marks a
# downstream face at which the zone changes.
MESH = record_type(
    "length area per_area sine gravity_velocity heating start per_length volume capacity cosine "
    "diameter reference_pressure",
    "zone joint",
)

# The unknowns of a cell, and the flows through its downstream face. `carrier` is the mass of fluid
# that the main phase came from. `water` is the aqueous part of the liquid, with its `inhibitor`,
# and `vapour` is the water in the gas. `temperature` counts the steps of the fluid's table, and
# rises by `half_rise` kelvin from the middle to the downstream face. `compression_heat` is the
# gas's relative rise over it, which the wall takes in `cooling_time`. `slip` is the velocity of the
# oil over that of the water if they lay in layers, which slugs prevent until `mixed_until`.
# `slugging` is the branch of the slip tables that the cell is on. `passed` is the volume that has
# flowed through the face while its masses wait for a long step.
CELL = record_type(
    "pressure flow liquid_flow passed compression_heat cooling_time liquid gas carrier water "
    "vapour inhibitor temperature slip mixed_until half_rise",
    "slugging has_pig",
)

# What follows from those unknowns, and the next step starts from. `film` is the holdup that no slug
# owns. A pig divides it into that ahead of it and that behind it. `compliance` is the volume that
# the contents yield for each pascal. `slug_gradient` is the part of the gradient that slug bodies
# make, `drag` the rise of the gradient with the velocity, and `inertia` the density that resists a
# change of the flow. `gas_share` and `oil_density` are those of the table's fluid, without the
# water. `water_cut` is by volume, and `strength` is the inhibitor's share of the water's mass. The
# slip tables are read at `cut_index`, and at a pressure that is no more than `bubble_point`.
# They were last read at `read_flow`, and the fluid's table at `read_pressure`. The phases then
# overfilled the cell by `volume_error`, and the gas had `void_volume`. Its heat of compression
# takes `warming` from the compliance, and gas from upstream grows by the share `expansion`.
# Since the masses last moved, slugs have made the volume `taken` of film their own, and they now
# own the volume `laid`.
PHASES = record_type(
    "gradient drag read_flow read_pressure inertia compliance warming volume_error void_volume "
    "expansion holdup liquid_density water_cut compressed_density gas_density gas_share viscosity "
    "liquid_volume gas_volume film holdup_ahead holdup_behind slug_gradient "
    "oil_density water_density strength cut_index bubble_point taken laid"
)

# The step under way. `inflow` is the volume flow from boundaries, and `inflow_slope` its fall with
# the cell's pressure. They feed the volume flow `fed_liquid`, and the other five mass rates.
# `sweep` belongs to whichever tridiagonal system is being solved. The masses cross the downstream
# face for the time `dt`. `sliding` is the slip times the liquid's area, and `spare` the volume of
# liquid that the slip may take from the cell.
WORK = record_type(
    "inflow inflow_slope pig_drop pig_drag sweep conductance pressure_change trial_flow dt "
    "gas_flow fed_liquid depth width level_conductance level_flow level_change "
    "sliding spare water_flow fed_oil fed_gas fed_water fed_carrier fed_inhibitor"
)

# The heat of a cell in the step under way. The first three are the heat capacities of a volume of
# each phase, and `capacity` is that of all the contents. They gain the heat `squeezing` for each
# pascal, and the power `work` from friction, throttling and gravity. `fed` is the heat capacity
# that is fed in a second, and `fed_heat` is that times its temperature. Flows carry the heat
# capacities `forward` and `backward` through the downstream face.
HEAT = record_type("oil gas water capacity squeezing work kelvin fed fed_heat forward backward")
# A cell's wall has this many `rings`. Its `conductance` is that from the fluid to the surroundings.
WALL = record_type("ambient conductance", "rings")

# The slugs in a cell. They own the volume `excess` above its film, in bodies, in pools and in
# bulges. `weightless` of it belongs upstream of the inlet. `cover` is the share of the cell that
# bodies fill, times their holdup over the closure's, and `fronts` counts their fronts. Then come
# three values of a single slug at the cell's flow. The cell's own `pool` starts at its upstream
# face, and is fed by a slug flow that would cover `pool_cover` of the pipe. Its next two slugs have
# the two factors on the mean length.
UNIT = record_type(
    "excess in_bodies in_pools weightless cover fronts nose_velocity slug_holdup film_holdup "
    "pool pool_end pool_inflow pool_cover length_factor next_factor"
)

# The four rows of the slip tables around a cell's pressure and velocity, and the range they cover.
LOOKUP = record_type(
    "slowest fastest lowest highest per_speed per_pressure temperature cut_index "
    "w0 w1 w2 w3 by_pressure",
    "r0 r1 r2 r3 monotone speed_index pressure_index",
)

# A boundary. Its first six fields are its inputs over the step, which come from the schedule's
# `column` or from its equipment. A well's first three rates change by the share `response` for each
# pascal. A vessel's pressure changes by `rise`, and by `stiffness` for each unit of flow into it.
# A kilogram of the case's fluid is `to_carrier` of the table's, with `to_gas` and `to_water`. The
# share `strength` of the water is inhibitor. A feed whose `temperature` is NaN has the line's.
# `flow` is the volume flow into the pipe. The totals are the masses that have crossed into the
# pipe. `slug_flow` is the liquid that slugs took through the outlet in the last step, and
# `slug_share` its share of the flow that the choke has mixed.
NODE = record_type(
    "fluid_rate own_gas own_water gas_rate pressure throat_area response rise stiffness "
    "loss_coefficient exponent gas_ratio to_carrier to_gas to_water strength temperature "
    "flow trial_flow slope total_liquid total_gas total_water slug_flow slug_share",
    "kind cell column",
)
RATE, SOURCE, WELL, PRESSURE, OUTLET = range(5)

# A well, whose `node` is `offset` upstream of its cell's middle. `point` is where it is on its
# curve. It is `dying` in the step under way, and `dead` after it. `kick_offs` counts its restarts
# against a pressure that a tubing full of liquid would not overcome. Its stream cools across its
# choke by `joule_thomson` for each pascal.
WELL_STATE = record_type(
    "offset restart_pressure line_pressure point bottom_hole_pressure wellhead_pressure "
    "liquid_per_fluid fluid_rate last_throat total_lift first_death dead_time joule_thomson",
    "node has_tubing dying dead deaths kick_offs is_kicked",
)

# The vessel at the outlet. `oil` and `water` are volumes, and with two phases all the liquid counts
# as oil. Its gas comes at `gas_offset`, plus `expansion` times the pipe's flow. The three marks of
# the level are volumes too.
VESSEL = record_type(
    "diameter length heads count whole_volume settling_share weir_volume release "
    "low_mark normal_mark high_mark normal_pressure high_trip_pressure "
    "gas_downstream choked_ratio liquid_downstream recovery vapour_pressure critical_pressure "
    "pressure gas oil water oil_mass water_mass level interface "
    "gas_density gas_share compliance expansion gas_offset venting venting_slope "
    "peak_level lowest_level peak_pressure lowest_pressure peak_outflow peak_interface "
    "carried_over spilled",
    "flat three_phase level_armed pressure_armed high_trips low_trips pressure_trips",
)
# Each of its three valves. Flows are by mass for the gas, and by volume for a liquid. `capacity` is
# the flow when wide open, which lowers what the valve holds by `authority` in a second.
VALVE = record_type(
    "cv largest density opening trial_opening capacity authority inflow total total_mass"
)

# A controller; see `_model/controller.py`. It moves a `node` or a valve. Its setpoint is in the
# schedule's `column`, unless that is 0. The trial values stand once the step is taken.
LOOP = record_type(
    "setpoint gain integral_time stroke_time filter_time lowest_opening highest_opening start end "
    "position spacing scale measured opening integral trial_opening trial_integral",
    "measure acts_on node cell second_cell column",
)

# A pig. `share` of its cell is behind it, and holds the volume `liquid_behind`. `film` is the
# holdup that it found in the cell, and `stalled` the time for which it has stood in a flow.
PIG = record_type(
    "time bypass friction share liquid_behind film speed leak arrival stalled", "cell"
)
WAITING, ARRIVED = -1, -2

# A slug, whose tail is in `cell`. Its body has the `volume` above the film. It has yet to sweep up
# a `pool`, which lies from its front to `pool_end`. The film behind its tail is thicker for the
# length `trail`; see `bulge_within`. A new slug has the volume `to_shed` for that. All this is as
# at its own `time`, and the old places as at `old_time`.
SLUG = record_type(
    "tail front old_tail old_front speed volume holdup pool pool_end "
    "bulge bulge_length trail to_shed time old_time",
    "cell from_inlet",
)

# Numbers that hold for the whole run. Steps of temperature count from the `datum`, and the fluid's
# table starts at `first_temperature`. A line is `blended` if it has water, or if its streams may
# differ in gas. Water and oil stay mixed for the `mixing_time` after a slug. The first
# `long_cells` cells take steps of up to `long_step`; see `long_steps.py`. The case's seed acts
# from the time `seeded_from`.
PARAMETERS = record_type(
    "length time_step shortest_step warming_time spread inlet_slug inlet_frequency "
    "choke_mixing load_time datum mixing_froude mixing_time moles_as_water inhibitor_molar_mass "
    "strongest long_step seeded_from",
    "gas_carries exchanges first_temperature tracks_slugs blended has_equipment evaporates "
    "water_slips stores_heat long_cells",
)

# Each limiter's name in results. The clock counts its uses under that name.
LIMITERS = (
    "courant_retries",
    "pressure_retries",
    "forced_steps",
    "pressure_bounded",
    "heating_bounded",
    "outflow_bounded",
)
# `step` is the step that the flow allows, and `dt` the one being taken, which is shorter when it
# must stop at a given time. `courant_rate` is the most cells that a wave crosses in a second.
# `past_table` says that a cell's temperature has left the fluid's table, which must then grow.
# The masses move from cell `first` on, which is 0 when the long cells take their step. Those cells
# are `lag` behind, plan a step of `long_step`, and have the Courant rate `long_rate`. One of them
# `has_drifted` far from the state at which it was read. Meanwhile the volumes `film_passed` and
# `slugs_passed` have left them, and the first `near_slugs` slugs have moved, which own
# `laid_behind` in those cells.
CLOCK = record_type(
    "time step dt courant_rate largest_courant leaving_holdup released volume_out carrier_out "
    "vapour_out inhibitor_out aqueous_out heat_lost "
    "lag long_step long_rate film_passed slugs_passed laid_behind",
    "past_table stage tries forced schedule_row slugs draws events samples missing_rows "
    f"first has_drifted near_slugs long_steps steps cell_steps {' '.join(LIMITERS)}",
)
STARTING, MOVED, SAMPLED, PLANNED, SOLVED = range(5)


class Model(NamedTuple):
    """All that is fixed for a run."""

    mesh: Records
    parameters: Records
    fluid: Array  # [temperature, pressure, column]
    vessel_fluid: Array  # the same at the one temperature of the outlet's vessel
    wake: Array  # [zone, slug length]
    probes: Array  # positions
    probe_cells: Any
    normals: Array  # [stream, draw]: random numbers for slug lengths, of all seeds and of this one
    pipes: Array  # [row, zone]; see `pack` in `_flow/layers.py`
    walls: Records  # one for each cell, or none if the wall has no layers
    rings: Array  # [cell, ring]: its heat capacity, and the conductance from inside it


class Inputs(NamedTuple):
    """The boundaries against time."""

    schedule: Array  # see `_model/schedule.py`
    temperatures: Array  # [row of the schedule, cell]; empty if they never change
    curves: Array  # [curve, node, column]; see `_model/well.py`
    first_curves: Any  # [row of the schedule, well]: its curve at the first of its `lifts`
    lifts: Array  # [well, curve]: the rates of lift gas of its curves, padded with infinity


class State(NamedTuple):
    """All that survives a step."""

    clock: Records
    cells: Records
    phases: Records
    lookups: Records  # two for each cell: its own, and that of the next cell at the face between
    units: Records
    nodes: Records  # the outlet is the last
    wells: Records
    vessel: Records  # one, or none where the outlet's pressure is given
    valves: Records
    loops: Records  # the case's own controllers come first
    pigs: Records
    slugs: Records  # from the outlet back
    covered: Any  # whether a slug is at each probe
    sample: Array  # the recorder's latest row
    rings: Array  # [cell, ring]: the wall's temperatures


class Scratch(NamedTuple):
    """Working space, which holds nothing between steps."""

    cells: Records
    joint: Array  # the fluxes on the two sides of a joint
    curve: Array  # a well's curve at the present time and lift
    born: Records
    joined: Records
    pipe: Array  # one column of `Model.pipes`, with a cell's own densities
    heat: Records
    rings: Array  # for the wall of one cell


class Cells(NamedTuple):
    """The four records of every cell."""

    mesh: Records
    state: Records
    phases: Records
    work: Records


class Cell(NamedTuple):
    """The four records of one cell."""

    mesh: Record
    state: Record
    phases: Record
    work: Record


@inline
def first_face(clock: Record) -> int:
    """The first cell through whose downstream face the masses move in this step."""
    return max(clock.first - 1, 0)


@macro
def cell_at(cells: Cells, i: int) -> Cell:
    """One cell's records, which are views and not copies."""
    return Cell(cells.mesh[i], cells.state[i], cells.phases[i], cells.work[i])
