"""Results of the sizing. `docs/sizing.md` has the methods."""

from typing import Annotated

from slugsim._record import Key, Record, Sometimes
from slugsim._results import types as t
from slugsim._results.vessels import Catcher, Existing, Rating, Separator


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


class NamedSurge(Record):
    """The surge of one event, or under one closure."""

    name: str
    """Such as `pigging`"""
    surge_volume: t.Volume
    """At the drain rate, or at each one of a curve"""


class SurgeCase(NamedSurge):
    """One kind of event at its worst. Its surge is (`inflow` − drain rate) × `duration`."""

    basis: str
    """The rates at which it is worst"""
    inflow: t.LiquidRate | None
    """While it lasts"""
    duration: t.Time | None
    """Of a history, from the normal level to the peak"""
    steady_rate: t.LiquidRate | None
    """Of the liquid, before and after"""
    area: Sometimes[t.Area]
    """Of the outlet"""
    mixture_velocity: Sometimes[t.Velocity]
    """There"""
    shrinkage: Sometimes[t.Number]
    """The share of the liquid that is left past the choke"""
    slug_holdup: Sometimes[t.Holdup]
    """Of the design slug"""
    slug_length: Sometimes[t.Length]
    """In the outlet's bore"""
    translational_velocity: Sometimes[t.Velocity]
    """There"""
    liquid_inventory: Sometimes[t.Volume]
    """Before the pig or the ramp"""
    no_slip_inventory: Sometimes[t.Volume]
    """That the line would hold if both phases moved together"""
    final_inventory: Sometimes[t.Volume]
    """After the ramp"""
    start_time: Sometimes[t.Time]
    """Of the worst spell of a history"""
    volume: Sometimes[t.Volume]
    """That arrives in it"""


class NotEvaluated(Record):
    """A surge case that applies, and is not in the answer."""

    name: str
    """Such as `restart`"""
    reason: str
    """With what to do"""


class PiggingCurve(Record):
    """The pig's surge against the time between pigs."""

    interval: t.Time
    """From one to the next"""
    surge_volume: t.Volume
    """At the worst rates"""
    refill_time: t.Time
    """Past which the surge no longer grows"""


class SurgeCurve(Record):
    """Surge against drain rate."""

    drain_rate: t.LiquidRate
    """From the liquid rate upward"""
    cases: list[NamedSurge]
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
    """A closure or `tracked`; or `one cycle` or `a pig`, whose largest is given as the mean"""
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
    """Of the tracked slugs at the outlet, or else of the steady ones"""
    source: str
    """`tracked` for the run's peak at the outlet, or `steady` where steady slugs hit harder"""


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


class SeedScatter(Record):
    """The tracked surge under several seeds. The first is the case's own, which is sized for."""

    seeds: list[t.Count]
    """Each that ran"""
    surge_volume: t.Volume
    """Of each"""
    mean: t.Volume
    """Of those"""
    mean_interval: t.Volume
    """Its 95% interval, by Student's t"""


class Remedies(Record):
    """Each alone should stop severe slugging, at the same mass rates. None is out of reach."""

    choke_opening: t.Number | None
    """Of the case's `choke_cv`"""
    choke_coefficient: t.Number | None
    """Without one: the loss in velocity heads"""
    choke_pressure_drop: t.PressureDifference | None
    """Across that choke"""
    outlet_pressure: t.Pressure | None
    """A back pressure"""
    gas_lift_rate: t.StandardGasRate | None
    """More gas at the riser's foot"""
    gas_lift_mass_rate: t.MassRate | None
    """The same by mass"""


class SevereSlugging(Record):
    """Screens of the tallest riser that may slug, or else of the tallest."""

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
    climb: t.Length
    """The sum of its climbs"""
    dips_upstream: bool
    """Whether dips further up the line could feed a cycle, which neither criterion sees"""
    run_cycles: bool | None
    """Whether the run cycles, which outranks both criteria. None without a run"""
    remedies: Remedies | None
    """None unless a cycle is possible or was tracked"""


class VesselSizing(Record):
    """A surge, and the vessels that hold it."""

    surge_volume: t.Volume
    """The largest of the surge cases"""
    governing_case: str
    """The name of the largest, or `none`"""
    drain_rate: t.LiquidRate
    """The most that the plant takes"""
    peak_gas_rate: t.GasRate
    """At the vessel's pressure, without the margin"""
    surge_cases: list[SurgeCase]
    """Each that was worked out"""
    not_evaluated: list[NotEvaluated]
    """Each that applies and was not"""
    separator: Separator
    """The way up that the case asks for"""
    slug_catcher: Catcher | None
    """None if no layout fits"""
    catcher_suits: bool
    """Whether fingers are plausible: a gas line has a large surge, or the case sets their keys"""
    other_separator: Separator
    """The other way up"""
    surge_curve: SurgeCurve
    """What another drain rate would need"""
    existing: Existing | None
    """None without `[sizing.vessel]`"""
    rating: Rating | None
    """None without a history"""


class Sizing(VesselSizing):
    """The same for a line, with how sure its surge is, and its screens."""

    design_slug_length: t.Length | None
    """Of the rarity that the case asks for"""
    tracked_surge_volume: t.Volume | None
    """That of `outlet.csv`. The run on finer cells can bring more, and then governs"""
    seed_scatter: SeedScatter | None
    """None with one seed; see `tracking.seeds`"""
    surge_volume_interval: t.Volume
    """With the design slug half and twice as long"""
    half_rate: NamedSurge | None
    """The worst case down to half the rates, if no `turndown` is given. It does not govern"""
    interface_surges: list[NamedSurge]
    """In stratified flow, the larger of pigging and ramp-up under each other interface closure"""
    pigging_curve: PiggingCurve | None
    """None without pigging"""
    design_slugs: list[DesignSlugs]
    """From each source"""
    slug_force: SlugForce | None
    """None without slugs"""
    erosion: Erosion
    """The erosion screen"""
    severe_slugging: SevereSlugging | None
    """None without a riser"""
