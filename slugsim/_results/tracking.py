"""Results of a tracked run. Time 0 is the end of the warm-up."""

from typing import Annotated, Any

from slugsim._dimensions import PLAIN
from slugsim._record import Named, Record, Sometimes
from slugsim._results import types as t
from slugsim._results.system import ControllerRun, Production, VesselRun, WellReadings, WellRun


class PigRun(Record):
    """One pig."""

    launch_time: t.Time
    """The time of its launch, as scheduled"""
    arrival_time: t.Time | None
    """The time at which it reaches the outlet"""
    liquid_ahead: t.Volume | None
    """The volume of the slug that arrives just ahead of the pig"""
    peak_inlet_pressure: t.Pressure | None
    """The highest inlet pressure while the pig is in the line"""
    refill_time: t.Time | None
    """The time from its launch until the line again holds 98% of its liquid before the first pig"""
    stalled_at: t.Length | None
    """The distance at which the pig has stopped, if the flow does not move it"""


class Cycle(Record):
    """A stretch of the run in which the line cycles by itself."""

    start: t.Time
    """The time at which the cycling starts"""
    end: t.Time
    """The time at which the cycling ends, or the run does"""
    period: t.Time | None
    """The time from one blow-out to the next. None if the swings have no one period"""
    swing: t.PressureDifference | None
    """The swing of the inlet pressure. None where that pressure is held and drives the feed"""
    repeat_period: t.Time | None
    """The period of the whole pattern, where large and small blow-outs alternate"""
    rate_swing: t.MassRate | None
    """The swing of the feed, where the inlet pressure is held"""
    liquid_volume: t.Volume | None
    """The liquid that one period brings"""


class GridCheck(Record):
    """The run beside its repeat on finer cells. Each field but the last has the two values."""

    section_length: t.Length
    """The length of the cells away from risers"""
    surge_volume: t.Volume
    """The surge volume of the tracked history"""
    peak_gas_rate: t.GasRate
    """The peak gas rate, at the vessel's pressure"""
    peak_outlet_velocity: t.Velocity
    """The peak velocity of the mixture at the outlet"""
    bend_force: t.Force
    """The peak force on a bend at the outlet"""
    period: t.Time
    """The period of the cycle at the end of the run, or NaN without one"""
    largest_change: t.Number
    """Among the surge, gas and force that govern, as a share of the first value"""


class Tracking(Record):
    """The summary of a transient run. Its record is the time after the warm-up."""

    liquid_balance_error: t.Number
    """The case's feed less the outflow and the inventory's rise, over the feed or the inventory"""
    gas_balance_error: t.Number
    """The error in the gas's mass balance, defined as for the liquid"""
    mean_pressure_drop: t.PressureDifference
    """The mean pressure drop from the inlet to past the choke"""
    peak_inlet_pressure: t.Pressure
    """The highest inlet pressure that was recorded"""
    pressure_swing: t.PressureDifference
    """The range of the inlet pressure, which is first averaged over `load_peak_time`"""
    mean_holdup: t.Holdup
    """The holdup, averaged over the pipe and the record"""
    mean_outlet_liquid_rate: t.LiquidRate
    """The liquid's rate at the outlet, averaged over the record"""
    simulated_time: t.Time
    """The simulated time, with the warm-up"""
    wall_time: t.Time
    """The time that the solver's loop took"""
    duration: t.Time
    """The length of the record"""
    warm_up: t.Time
    """Run before the record"""
    time_step: t.Time
    """The longest time step"""
    section_length: t.Length | None
    """The length of the cells away from risers. None in the Lagrangian tracker"""
    steps: t.Count
    """The number of time steps that were taken"""
    cell_steps: t.Count
    """Cells summed over the steps"""
    period: t.Time | None
    """The period of the cycle that is still going when the run ends, if there is one"""
    cycle_swing: t.PressureDifference | None
    """The swing of the inlet pressure in that cycle"""
    peak_outlet_velocity: t.Velocity
    """The mixture's largest mean over `load_peak_time`, within what the pressure could drive"""
    settled: bool
    """Whether the inventory and the temperature had stopped drifting when the run ended"""
    pigs: list[PigRun]
    """What each pig brought, in the order of their launch"""
    cycles: list[Cycle]
    """Each stretch of the run in which the line cycles"""
    grid_check: GridCheck | None
    """The repeat on finer cells. None unless a tracked result governs the vessel or a load"""
    largest_courant: t.Number | None
    """The largest Courant number of any step in the record. None for the straight-pipe tracker"""
    limiter_counts: Named[t.Count]
    """How often each [limiter](transient.md#limiters) acted"""
    gas_peak_time: t.Time
    """The time over which the gas is averaged for its peak"""
    load_peak_time: t.Time
    """The time over which velocity, force and pressure are averaged for their peaks"""
    production: Production | None
    """The oil, water and gas that were produced. None unless the case has wells or `[fluid]`"""
    wells: list[WellRun]
    """The production of each well, and any time for which it was dead"""
    vessel: VesselRun | None
    """The existing vessel, if it has a gas valve"""
    controllers: list[ControllerRun]
    """The case's controllers, and then the vessel's own"""
    time_to_hydrate: t.Hours | None
    """The time from a shut-in until any place is in the hydrate region. None if that did not happen
    within `longest_shut_in`"""
    hydrate_distance: t.Length | None
    """The distance from the inlet of the place that is first in that region"""
    hydrate_margin: t.TemperatureDifference | None
    """The least margin to hydrates at any place and time. It needs `[[pipe.layers]]`"""
    time_to_wax: t.Hours | None
    """The time from a shut-in until any place is at `fluid.wax_temperature`"""
    longest_shut_in: t.Hours | None
    """The longest time for which the line was shut in and cooled. It needs `[[pipe.layers]]`"""


class SlugFigures(Record):
    """What passed a sensor."""

    slug_count: t.Count | None
    """The number of slugs that passed during the record"""
    frequency: t.Frequency | None
    """The frequency of slugs"""
    translational_velocity: t.Velocity | None
    """The mean velocity of the long bubbles' noses"""
    slug_length: t.Length | None
    """The mean length of the slugs"""
    slug_holdup: t.Holdup | None
    """The slug holdup. The true one is a mean; the measured one is the trace's upper mode"""
    film_holdup: t.Holdup | None
    """The film holdup. The true one is a mean; the measured one is the trace's lower mode"""
    mean_holdup: t.Holdup | None
    """The holdup, averaged over the record"""


class Measured(SlugFigures):
    """What the analysis makes of a sensor's trace."""

    psd_frequency: t.Frequency | None
    """The frequency at the peak of the spectrum"""
    psd_peak: str
    """`clear`, `broad` or `none`"""
    regime: str
    """The verdict of `classify_regime`"""
    pattern: str
    """The finer flow pattern within that regime"""


class Sensor(Record):
    """One sensor: the truth beside the measurement."""

    kind: str
    """The kind of instrument"""
    position: t.Length
    """The distance from the inlet"""
    rate: t.Frequency
    """The rate of sampling"""
    pattern: str
    """The true flow pattern, or `changing` under a schedule or a cycle"""
    truth: SlugFigures
    """The true figures, from the tracker"""
    measured: Measured
    """The figures from the trace. The velocity needs the nearest other holdup sensor"""


class Traces(Named[Annotated[Any, PLAIN]]):
    """`traces.csv`, with a column for each sensor. A slower one has NaN between its samples."""

    time: t.Time
    """The time of each sample"""


class Slugs(Record):
    """The true slugs at each sensor: `slugs.csv`."""

    sensor: t.Texts
    """The name of the sensor"""
    time: t.Time
    """The time at which the slug's front arrives"""
    duration: t.Time
    """The time that it takes to pass, from its front to its tail"""
    translational_velocity: t.Velocity
    """The velocity of the bubble's nose behind it"""
    slug_length: t.Length
    """The slug's length as its front arrives"""
    bubble_length: t.Length
    """The length of the bubble behind it"""
    slug_holdup: t.Holdups
    """The liquid fraction of the slug body"""


class Outlet(Record):
    """The ends of the line against time: `outlet.csv`, in at most 400,000 rows.

    The amounts at standard conditions need water, wells or `[fluid]`. A gas whose oil condenses has
    only those of its water. The vessel's columns need a gas valve, and those of heat need layers.
    """

    time: t.Time
    """The times, which are evenly spaced"""
    cumulative_liquid: t.Volume
    """The volume of liquid that has left the pipe"""
    cumulative_gas: t.Mass
    """The mass of gas that has left the pipe"""
    inlet_pressure: t.Pressure
    """The absolute pressure at the inlet"""
    liquid_inventory: t.Volume
    """The volume of liquid in the pipe"""
    mixture_velocity: t.Velocity
    """The velocity of the mixture at the outlet"""
    liquid_mass_inventory: t.Mass
    """The mass of liquid in the pipe, with the gas that is dissolved in it"""
    gas_mass_inventory: t.Mass
    """Free gas in the pipe and in any upstream volume"""
    cumulative_liquid_mass: t.Mass
    """The mass of liquid that has left the pipe"""
    cumulative_feed: t.Mass
    """All that has entered at the inlet, at sources and from wells"""
    choke_opening: Sometimes[t.Numbers]
    """The opening of the choke, if it has a `choke_cv`"""
    cumulative_oil: Sometimes[t.StandardLiquid]
    """The stock-tank oil that has left the pipe"""
    cumulative_water: Sometimes[t.StandardLiquid]
    """The water that has left the pipe, with its inhibitor and vapour, at standard conditions"""
    cumulative_standard_gas: Sometimes[t.StandardGas]
    """All the gas that has left the pipe, free or dissolved"""
    oil_inventory: Sometimes[t.StandardLiquid]
    """The stock-tank oil in the pipe"""
    water_inventory: Sometimes[t.StandardLiquid]
    """The water in the pipe, with its inhibitor and vapour, at standard conditions"""
    standard_gas_inventory: Sometimes[t.StandardGas]
    """All the gas in the pipe, free or dissolved"""
    cumulative_aqueous: Sometimes[t.Volume]
    """The part of `cumulative_liquid` that is water with its inhibitor"""
    aqueous_inventory: Sometimes[t.Volume]
    """The part of `liquid_inventory` that is water with its inhibitor"""
    outlet_temperature: Sometimes[t.Temperature]
    """The temperature past the choke, or at the end of the pipe while the choke is shut"""
    lowest_temperature: Sometimes[t.Temperature]
    """The lowest temperature of the fluid anywhere in the pipe"""
    hydrate_margin: Sometimes[t.TemperatureDifference]
    """The least margin to hydrates anywhere in the pipe"""
    cumulative_heat_loss: Sometimes[t.Energy]
    """The heat that has gone from the wall and its soil to the surroundings"""
    wall_heat: Sometimes[t.Energy]
    """The heat in the wall and its soil, over that at the ambient temperature"""
    vessel_pressure: Sometimes[t.Pressure]
    """The absolute pressure in the vessel"""
    vessel_level: Sometimes[t.Length]
    """The level of the liquid, from the bottom of the vessel"""
    interface_level: Sometimes[t.Length]
    """The level of the water, with three phases"""
    gas_valve_opening: Sometimes[t.Numbers]
    """The opening of the vessel's gas valve"""
    liquid_valve_opening: Sometimes[t.Numbers]
    """The opening of its liquid valve, which with three phases takes the oil"""
    water_valve_opening: Sometimes[t.Numbers]
    """The opening of its water valve, with three phases"""
    vessel_gas_mass: Sometimes[t.Mass]
    """The gas in the vessel"""
    vessel_liquid_mass: Sometimes[t.Mass]
    """The liquid in the vessel"""
    cumulative_vessel_gas: Sometimes[t.Mass]
    """The gas that has left the vessel"""
    cumulative_vessel_liquid: Sometimes[t.Mass]
    """The liquid that has left the vessel, with any that was carried over"""


class Frames(Record):
    """Holdup against time and distance, for pictures: `frames.npz`."""

    time: t.Time
    """The time of each frame"""
    distance: t.Length
    """The distance of each bin's middle from the inlet"""
    holdup: t.Holdups
    """The holdup by time, and then by distance"""
    pressure: t.Pressure
    """The absolute pressure, by time and then by distance"""
    temperature: t.Temperature
    """The temperature, by time and then by distance. NaN if the case has none"""
    density: t.Density
    """The density of the pipe's contents, by time and then by distance"""
    water_holdup: Sometimes[t.Holdups]
    """The part of the holdup that is water, by time and then by distance"""
    pig_distance: Sometimes[t.Length]
    """Each pig's place, by time and then by pig. It is NaN while the pig is not in the line"""


class Readings(Record):
    """The line at one instant, as `Simulation.step` returns it."""

    time: t.Time
    """The time since the end of the warm-up"""
    inlet_pressure: t.Pressure
    """The absolute pressure at the inlet"""
    outlet_pressure: t.Pressure
    """The absolute pressure of the vessel, past any choke"""
    choke_opening: t.Number | None
    """The opening of the choke. None without `pipe.choke_cv`"""
    liquid_inventory: t.Volume
    """The liquid in the pipe"""
    mixture_velocity: t.Velocity
    """The mixture's velocity at the outlet"""
    cumulative_liquid: t.Volume
    """The liquid that has left the pipe since time 0"""
    cumulative_gas: t.Mass
    """The gas that has left the pipe since time 0"""
    cumulative_feed: t.Mass
    """All that has entered at the inlet, at sources and from wells since time 0"""
    sensors: Named[Any]
    """The true pressure or holdup at each sensor, without the instrument's noise or filter"""
    vessel_pressure: t.Pressure
    """The vessel's pressure, which is the same as `outlet_pressure`"""
    vessel_level: t.Length | None
    """The level in the vessel. None unless that is solved with the line"""
    interface_level: t.Length | None
    """The level of the water, in a three-phase vessel that is solved with the line"""
    wells: Named[WellReadings]
    """Each well, by its name"""
    openings: Named[t.Number]
    """The opening that each of the case's controllers gives, by its name"""
