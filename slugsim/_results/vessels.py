"""Results for vessels. `docs/vessels.md` has the rules."""

from typing import Literal

from slugsim._record import Record
from slugsim._results import types as t


class Vessel(Record):
    """A cylinder from seam to seam. Levels are from its bottom."""

    orientation: t.Orientation
    """Of its axis"""
    diameter: t.Bore
    """Inside"""
    length: t.Length
    """From seam to seam"""
    low_level: t.Length
    """The low alarm"""
    normal_level: t.Length
    """Retention lies below it, and surge above"""
    high_level: t.Length
    """The high alarm"""
    count: t.Count
    """Equal vessels in parallel"""
    low_trip_level: t.Length | None
    """Where the drain shuts down"""
    high_trip_level: t.Length | None
    """Where the feed shuts down. Gas passes above it"""
    heads: str
    """The kind whose volume is counted, or `none`"""


class SizedVessel(Vessel):
    """A vessel that slugsim laid out. Volumes are of all its vessels together."""

    phases: t.Count
    """2 or 3"""
    interface_level: t.Length | None
    """Between oil and water"""
    weir_level: t.Length | None
    """Of its top, which the oil covers"""
    settling_length: t.Length | None
    """From the inlet's seam to the weir"""
    vessel_volume: t.Volume
    """Without the heads"""
    surge_capacity: t.Volume
    """Between the normal and high levels"""


class Nozzle(Record):
    """One of each vessel's."""

    name: str
    """`inlet`, `gas outlet`, and `liquid outlet` or those of `oil` and `water`"""
    diameter: t.Bore
    """The least nominal size whose bore is wide enough"""
    bore: t.Bore
    """The inside diameter of that size, in `nozzle_schedule`"""
    required_diameter: t.Bore
    """By its rule"""
    flow_rate: t.GasRate
    """Through it"""
    density: t.Density
    """Of that flow"""
    velocity: t.Velocity
    """In the bore"""
    momentum: t.Momentum
    """ρ v²"""


class Liquids(Record):
    """Oil and water apart, at the vessel."""

    water_cut: t.Number
    """By volume"""
    oil_density: t.Density
    """With its dissolved gas"""
    water_density: t.Density
    """With its salt"""
    oil_viscosity: t.Viscosity
    """In which water drops sink"""
    water_viscosity: t.Viscosity
    """In which oil drops rise"""


class Duty(Record):
    """What a separator takes, at its own conditions and without the margin."""

    liquid_rate: t.LiquidRate
    """The highest that lasts"""
    peak_gas_rate: t.GasRate
    """Where the gas load is highest"""
    surge_volume: t.Volume
    """That governs"""
    drain_rate: t.LiquidRate
    """The most that the plant takes"""
    pressure: t.Pressure
    """Absolute"""
    liquid_density: t.Density
    """Of oil and water together"""
    gas_density: t.Density
    """At that pressure"""
    gas_viscosity: t.Viscosity
    """Likewise"""
    liquids: Liquids | None
    """For three phases"""


class Basis(Record):
    """The design rates, with the margin, and the velocities of drops."""

    liquid_rate: t.LiquidRate
    """Of oil and water together"""
    water_rate: t.LiquidRate
    """0 for two phases"""
    gas_rate: t.GasRate
    """At the vessel's pressure"""
    drop_velocity: t.Velocity | None
    """Of liquid through the gas"""
    drag_coefficient: t.Number | None
    """Of that drop"""
    water_drop_velocity: t.Velocity | None
    """Through the oil"""
    oil_drop_velocity: t.Velocity | None
    """Through the water"""


class Check(Record):
    """One rule."""

    name: str
    """Such as `gas capacity`"""
    share: t.Number
    """Of its limit that is used; above 1 fails"""


class Trial(Record):
    """A standard diameter at or near the chosen one."""

    diameter: t.Bore
    """Inside"""
    gas_space: t.Length
    """The height that the gas needs over the high trip"""
    length: t.Length | None
    """The least that meets the rules, however slender"""
    vessel_volume: t.Volume | None
    """At that length, rounded up"""


class Band(Record):
    """From one level to the next, at the required length."""

    name: str
    """Such as `to the high alarm`"""
    bottom: t.Length
    """Its lower level"""
    top: t.Length
    """Its upper level"""
    volume: t.Volume
    """That sets it; 0 if a height does"""
    length_share: t.Number
    """That holds the volume"""


class Separator(SizedVessel):
    """A vessel that was sized for one duty, as `size_separator` returns."""

    governed_by: Literal[
        "gas capacity", "liquid surge", "liquid retention", "drop settling", "level spacing"
    ]
    """What sets its size"""
    retention_volume: t.Volume
    """That its liquids need, with the margin"""
    souders_brown_constant: t.Velocity
    """K"""
    gas_velocity: t.Velocity
    """At the design gas rate, above the high trip"""
    gas_velocity_limit: t.Velocity | None
    """K √(Δρ/ρG)"""
    gas_area: t.Area
    """Through which the gas flows"""
    mist_pad_area: t.Area | None
    """That the gas needs"""
    required_length: t.Length
    """Before it is rounded up"""
    length_rule: str
    """That sets it: `levels`, `slenderness`, `drops in gas` or `drop settling`"""
    proportional_band: t.Length
    """Of a PI controller that cannot trip on the surge: the change of level from shut to open"""
    integral_time: t.Time | None
    """Of that controller"""
    valve_cv: t.Number | None
    """That each vessel's drain needs, if the downstream pressure is given"""
    nozzles: list[Nozzle]
    """By momentum or velocity"""
    checks: list[Check]
    """Each rule that applies"""
    duty: Duty
    """That it was sized for"""
    basis: Basis
    """What the rules make of that"""
    trials: list[Trial]
    """Why this diameter"""
    bands: list[Band]
    """Why this length"""


class Catcher(Record):
    """A finger slug catcher."""

    count: t.Count
    """Of fingers"""
    diameter: t.Bore
    """Of each"""
    length: t.Length
    """Of each"""
    slope: t.Angle
    """At which they fall"""
    operating_holdup: t.Number
    """In the busiest finger, before a surge"""
    transition_holdup: t.Number
    """The most that stays stratified there at the design gas rate"""
    surge_capacity: t.Volume
    """At which the busiest finger is full"""
    worst_share: t.Number
    """Of the flow, in that finger"""
    stratified_capacity: t.Volume
    """Of one finger, between the two holdups"""
    wedge_capacity: t.Volume
    """Of one finger, under a level surface"""


class _Rated(Vessel):
    drain_rate: t.LiquidRate
    """With the valve wide open"""
    surge_capacity: t.Volume
    """Between the normal and high levels"""
    trips: t.Count
    """Passes through a trip level, or through the high level if there is none"""
    trips_per_day: t.Number
    """Over the history"""
    peak_level: t.Length
    """The highest reached"""
    smallest_drain_rate: t.LiquidRate | None
    """That avoids every high trip"""
    controller: Literal["PI", "proportional"]
    """The second shuts the valve at the low level, and opens it wide at normal"""
    proportional_band: t.Length | None
    """Of the PI controller"""
    integral_time: t.Time | None
    """Likewise"""
    low_trips: t.Count
    """Of the trips"""
    lowest_level: t.Length
    """The lowest reached"""
    peak_outflow: t.LiquidRate
    """The highest reached"""
    gentlest_band: t.Length | None
    """The widest of a critically damped PI controller that avoids a trip, up to ten heights"""
    gentlest_integral_time: t.Time | None
    """With that band"""


class Rating(_Rated):
    """A vessel under level control, on one of the case's histories."""

    vessel: Literal["existing", "sized"]
    """Which one was rated"""
    history: str
    """The surge case that drove it"""


class Existing(Record):
    """`[sizing.vessel]` against the duty, without the margin."""

    surge_share: t.Number | None
    """The governing surge over the room from normal to high level; infinite or None if it floods"""
    gas_share: t.Number
    """The peak gas rate over its limit"""
    retention_share: t.Number
    """The retention volume over the room for it"""
    valve_capacity: t.LiquidRate | None
    """Of its drain valves, wide open"""


class Level(Record):
    """The rated vessel in time: `level.csv`."""

    time: t.Time
    """From the start of the history"""
    vessel_level: t.Length
    """From the bottom"""
    outflow: t.LiquidRate
    """Through the drain"""


class VesselRating(Level, _Rated):
    """What `rate_vessel` returns."""
