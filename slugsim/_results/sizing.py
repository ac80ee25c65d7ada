"""Results of the sizing. `docs/sizing.md` has the rules."""

from typing import Annotated, Literal

from slugsim._record import Key, Record, Sometimes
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
    """Where the drain valve shuts"""
    normal_level: t.Length
    """Retention lies below it, and surge above"""
    high_level: t.Length
    """Gas passes above it"""
    count: t.Count
    """Equal vessels in parallel"""


class Separator(Vessel):
    """A sized vessel, as `size_separator` returns. Volumes are of all its vessels together."""

    governed_by: Literal["gas capacity", "liquid surge", "liquid retention"]
    """What sets its size"""
    vessel_volume: t.Volume
    """Without the heads"""
    retention_volume: t.Volume
    """Between the low and normal levels"""
    surge_capacity: t.Volume
    """Between the normal and high levels"""
    souders_brown_constant: t.Velocity
    """K"""
    gas_velocity: t.Velocity
    """At the peak gas rate, above the high level"""
    gas_velocity_limit: t.Velocity
    """K √(Δρ/ρG)"""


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
    """Before a surge"""
    transition_holdup: t.Number
    """The most that stays stratified at the peak gas rate"""
    surge_capacity: t.Volume
    """Between those two holdups"""


class _Rated(Vessel):
    drain_rate: t.LiquidRate
    """With the valve wide open"""
    surge_capacity: t.Volume
    """Between the normal and high levels"""
    trips: t.Count
    """Rises through the high level"""
    trips_per_day: t.Number
    """Over the history"""
    peak_level: t.Length
    """The highest reached"""
    smallest_drain_rate: t.LiquidRate | None
    """That avoids every trip"""


class Rating(_Rated):
    """A vessel under level control, on one of the case's histories."""

    vessel: Literal["existing", "sized"]
    """Which one was rated"""
    history: str
    """The surge case that drove it"""


class Level(Record):
    """The rated vessel's level: `level.csv`."""

    time: t.Time
    """From the start of the history"""
    vessel_level: t.Length
    """From the bottom"""


class VesselRating(Level, _Rated):
    """What `rate_vessel` returns."""


class Surge(Record):
    """What `surge` returns."""

    surge_volume: t.Volume
    """For each drain rate"""
    drain_rate: t.LiquidRate
    """As given, or the default"""
    mean_liquid_rate: t.LiquidRate
    """Over the history"""
    duration: t.Time
    """Of the history"""


class SurgeCase(Record):
    """One event that brings a surge."""

    name: str
    """Such as `pigging`"""
    surge_volume: t.Volume
    """At the drain rate, or at each one of a curve"""


class SurgeCurve(Record):
    """Surge against drain rate."""

    drain_rate: t.LiquidRate
    """From the liquid rate upward"""
    cases: list[SurgeCase]
    """Each at those rates"""


class DesignSlug(Record):
    """A slug of one rarity. A run that is too short gives None."""

    length: t.Length | None
    """Of its body"""
    volume: t.Volume | None
    """Of its liquid"""
    length_interval: Sometimes[t.Length | None]
    """95%, for tracked slugs"""


class DesignSlugs(Record):
    """The design slugs from one source."""

    source: str
    """A closure, or `tracked`"""
    slug_count: Sometimes[t.Count]
    """Tracked slugs that reached the outlet"""
    mean: DesignSlug
    """The mean slug"""
    one_in_100: Annotated[DesignSlug, Key("1_in_100")]
    """Exceeded by one slug in 100"""
    one_in_1000: Annotated[DesignSlug, Key("1_in_1000")]
    """Exceeded by one slug in 1000"""


class BendForce(Record):
    """What `bend_force` returns."""

    force: t.Force
    """The resultant on the bend"""
    design_force: t.Force
    """With a dynamic load factor of 2"""


class _Bend(Record):
    bend_angle: t.Angle
    """Through which the pipe turns"""
    mixture_velocity: t.Velocity
    """Of the slugs that hit hardest"""


class SlugForce(BendForce, _Bend):
    """The force of the line's slugs on a bend."""

    frequency: t.Frequency
    """Of those slugs"""


class Erosion(Record):
    """The steady flow where it is nearest the limit of API RP 14E."""

    distance: t.Length
    """From the inlet"""
    mixture_velocity: t.Velocity
    """There"""
    erosional_velocity: t.Velocity
    """The limit there"""
    ratio: t.Number
    """Of the two; above 1 fails"""


class SevereSlugging(Record):
    """Screens of the tallest riser."""

    riser_height: t.Length
    """From its foot to its top"""
    line_length: t.Length
    """Of the stratified pipe that leads into it"""
    stratified_line: bool
    """Whether there is any"""
    pots_number: t.Number | None
    """Severe slugging is possible up to 1"""
    boe_possible: bool
    """Bøe's verdict"""
    stable_pressure: t.Pressure | None
    """That Taitel's criterion needs at the top"""
    taitel_stable: bool
    """Taitel's verdict"""


class Sizing(Record):
    """The surge, and the vessels that hold it."""

    design_slug_length: t.Length | None
    """Of the rarity that the case asks for"""
    surge_volume: t.Volume
    """The largest of the surge cases"""
    tracked_surge_volume: t.Volume | None
    """That of the tracked history"""
    governing_case: str
    """The name of the largest, or `none`"""
    drain_rate: t.LiquidRate
    """The most that the plant takes"""
    peak_gas_rate: t.GasRate
    """At the vessel's pressure"""
    surge_cases: list[SurgeCase]
    """Each that was worked out"""
    separator: Separator
    """The way up that the case asks for"""
    slug_catcher: Catcher | None
    """None if no layout fits"""
    surge_volume_interval: t.Volume
    """With the design slug half and twice as long"""
    other_separator: Separator
    """The other way up"""
    design_slugs: list[DesignSlugs]
    """From each source"""
    surge_curve: SurgeCurve
    """What another drain rate would need"""
    rating: Rating | None
    """None without a history"""
    slug_force: SlugForce | None
    """None without slugs"""
    erosion: Erosion
    """The erosion screen"""
    severe_slugging: SevereSlugging | None
    """None without a riser"""
