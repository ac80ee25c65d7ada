"""Results for vessels. `docs/vessels.md` has the rules."""

from typing import Literal

from slugsim._record import Record
from slugsim._results import types as t


class Vessel(Record):
    """A cylinder from seam to seam. Levels are from its bottom."""

    orientation: t.Orientation
    """The orientation of the vessel's axis"""
    diameter: t.Bore
    """The inside diameter of the vessel"""
    length: t.Length
    """The length of the vessel from seam to seam"""
    low_level: t.Length
    """The level of the low alarm (LAL)"""
    normal_level: t.Length
    """The normal liquid level; the retention volume lies below it, and the surge volume above"""
    high_level: t.Length
    """The level of the high alarm (LAH)"""
    count: t.Count
    """The number of equal vessels in parallel"""
    low_trip_level: t.Length | None
    """The level of the low trip (LALL), at which the drain shuts down"""
    high_trip_level: t.Length | None
    """The level of the high trip (LAHH), at which the feed shuts down. Gas passes above it"""
    heads: str
    """The kind of heads whose volume is counted, or `none`"""


class SizedVessel(Vessel):
    """A vessel that slugsim laid out. Volumes are of all its vessels together."""

    phases: t.Count
    """The number of phases that the vessel separates: 2 or 3"""
    interface_level: t.Length | None
    """The level of the interface between oil and water"""
    weir_level: t.Length | None
    """The level of the top of the weir, which the oil covers"""
    settling_length: t.Length | None
    """The length from the seam at the inlet end to the weir"""
    vessel_volume: t.Volume
    """The volume of the vessels without their heads"""
    surge_capacity: t.Volume
    """The volume between the normal and high levels"""


class Nozzle(Record):
    """One of the nozzles that each vessel has."""

    name: str
    """The nozzle's name: `inlet`, `gas outlet`, `liquid outlet`, `oil outlet` or `water outlet`"""
    diameter: t.Bore
    """The smallest nominal size whose bore is wide enough"""
    bore: t.Bore
    """The inside diameter of the nominal size, in `nozzle_schedule`"""
    required_diameter: t.Bore
    """The smallest bore that meets the nozzle's limit on momentum or velocity"""
    flow_rate: t.GasRate
    """The volume rate through the nozzle"""
    density: t.Density
    """The density of the flow through the nozzle"""
    velocity: t.Velocity
    """The velocity in the nozzle's bore"""
    momentum: t.Momentum
    """The momentum flux in the nozzle's bore, ρ v²"""


class Liquids(Record):
    """The separate properties of the oil and the water, at the vessel."""

    water_cut: t.Number
    """The share of water in the liquid, by volume"""
    oil_density: t.Density
    """The density of the oil with its dissolved gas"""
    water_density: t.Density
    """The density of the water with its salt"""
    oil_viscosity: t.Viscosity
    """The viscosity of the oil, in which water drops sink"""
    water_viscosity: t.Viscosity
    """The viscosity of the water, in which oil drops rise"""


class Duty(Record):
    """What a separator takes, at its own conditions and without the margin."""

    liquid_rate: t.LiquidRate
    """The highest sustained liquid rate"""
    peak_gas_rate: t.GasRate
    """The gas volume rate when the gas load is highest"""
    surge_volume: t.Volume
    """The governing surge volume. With three phases it is at least that of oil and water added"""
    drain_rate: t.LiquidRate
    """The highest liquid rate that the downstream plant takes"""
    pressure: t.Pressure
    """The absolute pressure in the vessel"""
    liquid_density: t.Density
    """The density of the liquid, oil and water together"""
    gas_density: t.Density
    """The gas density at the vessel's pressure"""
    gas_viscosity: t.Viscosity
    """The gas viscosity at the vessel's pressure"""
    liquids: Liquids | None
    """The separate properties of oil and water, for a three-phase vessel"""
    water_surge: t.Volume
    """The largest surge of the water alone, for a three-phase vessel"""


class Basis(Record):
    """The design rates, with the margin, and the velocities of drops."""

    liquid_rate: t.LiquidRate
    """The design rate of oil and water together"""
    water_rate: t.LiquidRate
    """The design rate of water; 0 for two phases"""
    gas_rate: t.GasRate
    """The design gas rate at the vessel's pressure"""
    drop_velocity: t.Velocity | None
    """The settling velocity of a liquid drop through the gas"""
    drag_coefficient: t.Number | None
    """The drag coefficient of a liquid drop in the gas"""
    water_drop_velocity: t.Velocity | None
    """The settling velocity of a water drop through the oil"""
    oil_drop_velocity: t.Velocity | None
    """The rise velocity of an oil drop through the water"""


class Check(Record):
    """The check of a separator against one sizing rule."""

    name: str
    """The name of the rule, such as `gas capacity`"""
    share: t.Number
    """The share of the rule's limit that is used; above 1 fails"""


class Trial(Record):
    """A standard diameter at or near the chosen one."""

    diameter: t.Bore
    """The inside diameter that was tried"""
    gas_space: t.Length
    """The height that the gas needs over the high trip"""
    length: t.Length | None
    """The shortest length that meets the rules, however slender the vessel"""
    vessel_volume: t.Volume | None
    """The vessel volume with the shortest length rounded up"""


class Band(Record):
    """The band from one level to the next, in a vessel of the required length."""

    name: str
    """The name of the band, such as `to the high alarm`"""
    bottom: t.Length
    """The lower level of the band"""
    top: t.Length
    """The upper level of the band"""
    volume: t.Volume
    """The volume that sets the band; 0 if a minimum height sets it"""
    length_share: t.Number
    """The share of the vessel's length that holds the band's volume"""


class Separator(SizedVessel):
    """A vessel that was sized for one duty, as `size_separator` returns."""

    governed_by: Literal[
        "gas capacity", "liquid surge", "liquid retention", "drop settling", "level spacing"
    ]
    """The requirement that sets the size of the separator"""
    retention_volume: t.Volume
    """The volume that the liquids need for their retention times, with the margin"""
    souders_brown_constant: t.Velocity
    """The Souders-Brown constant, K"""
    gas_velocity: t.Velocity
    """The gas velocity above the high trip, at the design gas rate"""
    gas_velocity_limit: t.Velocity | None
    """The highest gas velocity allowed: K √(Δρ/ρG), or 0.75 of that in a vertical vessel under the
    `svrcek_monnery` rule"""
    gas_area: t.Area
    """The area through which the gas flows"""
    mist_pad_area: t.Area | None
    """The area of mist pad that the gas needs"""
    required_length: t.Length
    """The length that the rules require, before it is rounded up"""
    length_rule: str
    """The rule that sets the length: `levels`, `slenderness`, `drops in gas` or `drop settling`"""
    proportional_band: t.Length
    """The proportional band of a PI controller that cannot trip on the surge: the change of level
    that takes the valve from shut to open"""
    integral_time: t.Time | None
    """The integral time of the PI level controller"""
    valve_cv: t.Number | None
    """The Cv that each vessel's drain valve needs, if the downstream pressure is given"""
    nozzles: list[Nozzle]
    """The nozzles, each sized by momentum or velocity"""
    checks: list[Check]
    """The check of each rule that applies"""
    duty: Duty
    """The duty that the separator was sized for"""
    basis: Basis
    """The design rates and drop velocities that the rules derive from the duty"""
    trials: list[Trial]
    """The diameters that were compared, which show why this one was chosen"""
    bands: list[Band]
    """The bands between the levels, which show what sets the length"""


class Catcher(Record):
    """A finger slug catcher."""

    count: t.Count
    """The number of fingers"""
    diameter: t.Bore
    """The diameter of each finger"""
    length: t.Length
    """The length of each finger"""
    slope: t.Angle
    """The downward slope of the fingers"""
    operating_holdup: t.Number
    """The holdup in the most heavily loaded finger, before a surge"""
    transition_holdup: t.Number
    """The highest holdup at which the most heavily loaded finger stays stratified, at the design
    gas rate"""
    surge_capacity: t.Volume
    """The surge volume at which the most heavily loaded finger is full"""
    worst_share: t.Number
    """The share of the flow that enters the most heavily loaded finger"""
    stratified_capacity: t.Volume
    """The volume that one finger holds between the operating and transition holdups"""
    wedge_capacity: t.Volume
    """The volume that one finger holds as a wedge of liquid with a level surface"""


class _Rated(Vessel):
    drain_rate: t.LiquidRate
    """The drain rate with the valve wide open"""
    surge_capacity: t.Volume
    """The volume between the normal and high levels"""
    trips: t.Count
    """The number of passes through a trip level, or through the high level if there is none.
    In a vessel that is solved with the line, those of pressure count too"""
    trips_per_day: t.Number
    """The mean number of trips per day over the history"""
    peak_level: t.Length
    """The highest level reached"""
    smallest_drain_rate: t.LiquidRate | None
    """The smallest drain rate that avoids every high trip"""
    controller: Literal["PI", "proportional"]
    """The kind of level controller: `PI`, or `proportional`, which shuts the valve at the low level
    and opens it wide at the normal level"""
    proportional_band: t.Length | None
    """The proportional band of the PI controller"""
    integral_time: t.Time | None
    """The integral time of the PI controller"""
    low_trips: t.Count
    """The number of the trips that are low trips"""
    lowest_level: t.Length
    """The lowest level reached"""
    peak_outflow: t.LiquidRate
    """The highest flow through the drain"""
    gentlest_band: t.Length | None
    """The widest proportional band of a critically damped PI controller that avoids a trip, up to
    ten times the vessel's height"""
    gentlest_integral_time: t.Time | None
    """The integral time that goes with the widest proportional band"""


class Rating(_Rated):
    """A vessel under level control, on one of the case's histories."""

    vessel: Literal["existing", "sized"]
    """The vessel that was rated: `existing` or `sized`"""
    history: str
    """The surge case whose history fed the vessel"""


class Existing(Record):
    """The check of the existing vessel, `[sizing.vessel]`, against the duty without the margin."""

    surge_share: t.Number | None
    """The governing surge divided by the volume between the normal and high levels; infinite or
    None if the vessel floods"""
    gas_share: t.Number
    """The peak gas rate divided by the vessel's gas limit"""
    retention_share: t.Number
    """The retention volume needed, divided by the volume available for it"""
    valve_capacity: t.LiquidRate | None
    """The liquid rate that the vessel's drain valves pass when wide open"""


class Level(Record):
    """The rated vessel in time: `level.csv`."""

    time: t.Time
    """The time from the start of the history"""
    vessel_level: t.Length
    """The liquid level, from the bottom of the vessel"""
    outflow: t.LiquidRate
    """The liquid rate through the drain"""


class VesselRating(Level, _Rated):
    """What `rate_vessel` returns."""
