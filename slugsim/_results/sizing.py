"""Results of the sizing. `docs/sizing.md` has the methods."""

from typing import Annotated

from slugsim._record import Key, Record, Sometimes
from slugsim._results import types as t
from slugsim._results.vessels import Catcher, Existing, Rating, Separator


class Surge(Record):
    """What `surge` returns."""

    surge_volume: t.Volume
    """The surge volume at each drain rate"""
    drain_rate: t.LiquidRate
    """The drain rate, as given or by default"""
    mean_liquid_rate: t.LiquidRate
    """The mean liquid rate over the history"""
    duration: t.Time
    """The duration of the history"""


class NamedSurge(Record):
    """The surge of one event, or under one closure."""

    name: str
    """The name of the event or closure, such as `pigging`"""
    surge_volume: t.Volume
    """The surge volume at the drain rate, or at each drain rate of a curve"""


class SurgeCase(NamedSurge):
    """One kind of event at its worst. Its surge is (`inflow` − drain rate) × `duration`."""

    basis: str
    """The flow rates at which the event is worst"""
    inflow: t.LiquidRate | None
    """The liquid rate into the vessel while the event lasts"""
    duration: t.Time | None
    """The duration of the event; for a history, the time from the normal level to the peak"""
    steady_rate: t.LiquidRate | None
    """The steady liquid rate before and after the event"""
    area: Sometimes[t.Area]
    """The flow area of the pipe at the outlet"""
    mixture_velocity: Sometimes[t.Velocity]
    """The mixture velocity at the outlet"""
    shrinkage: Sometimes[t.Number]
    """The share of the liquid volume that is left downstream of the choke"""
    slug_holdup: Sometimes[t.Holdup]
    """The holdup of the design slug"""
    slug_length: Sometimes[t.Length]
    """The length of the design slug in the outlet's bore"""
    translational_velocity: Sometimes[t.Velocity]
    """The translational velocity of the design slug at the outlet"""
    liquid_inventory: Sometimes[t.Volume]
    """The liquid in the line before the pig or the ramp-up"""
    no_slip_inventory: Sometimes[t.Volume]
    """The liquid that the line would hold if both phases moved together"""
    final_inventory: Sometimes[t.Volume]
    """The liquid in the line after the ramp-up"""
    start_time: Sometimes[t.Time]
    """The time at which the worst period of a history starts"""
    volume: Sometimes[t.Volume]
    """The liquid volume that arrives in the worst period of a history"""
    oil_surge_volume: Sometimes[t.Volume]
    """The surge of the oil alone, at its own drain rate"""
    water_surge_volume: Sometimes[t.Volume]
    """The surge of the water and its inhibitor, at their own drain rate"""


class NotEvaluated(Record):
    """A surge case that applies, and is not in the answer."""

    name: str
    """The name of the surge case, such as `restart`"""
    reason: str
    """Why the case was not evaluated, and what to do about it"""


class Intervals(Record):
    """P10 and P90, from the steady model's errors on laboratory data of similar flows."""

    pressure_drop: t.PressureDifference
    """P10 and P90 of the steady pressure drop"""
    liquid_inventory: t.Volume
    """P10 and P90 of the steady liquid inventory"""
    surge_volume: t.Volume | None
    """The larger surge of pigging and ramp-up, with every inventory at its P10 and at its P90"""
    far_from_data: str | None
    """How the line is far outside those data, if it is. The intervals may then be too narrow"""


class PiggingCurve(Record):
    """The pig's surge against the time between pigs."""

    interval: t.Time
    """The time from one pig to the next"""
    surge_volume: t.Volume
    """The pig's surge volume at each interval, at the worst rates"""
    refill_time: t.Time
    """The time that the line takes to refill, past which the surge no longer grows"""


class SurgeCurve(Record):
    """The surge volume against the drain rate."""

    drain_rate: t.LiquidRate
    """The drain rates of the curve, from the liquid rate upward"""
    cases: list[NamedSurge]
    """The surge volume of each surge case at the curve's drain rates"""


class DesignSlug(Record):
    """A design slug of one probability of exceedance. A run that is too short gives None."""

    length: t.Length | None
    """The length of the slug body"""
    volume: t.Volume | None
    """The volume of liquid in the slug"""
    length_interval: Sometimes[t.Length | None]
    """The 95% interval of the length, for tracked slugs"""


class DesignSlugs(Record):
    """The design slugs from one source."""

    source: str
    """The source of the slugs: a closure or `tracked`; or `one cycle` or `a pig`, whose largest
    slug is given as the mean"""
    slug_count: Sometimes[t.Count]
    """The number of tracked slugs that reached the outlet"""
    mean: DesignSlug
    """The mean slug"""
    one_in_100: Annotated[DesignSlug, Key("1_in_100")]
    """The slug that one slug in 100 exceeds"""
    one_in_1000: Annotated[DesignSlug, Key("1_in_1000")]
    """The slug that one slug in 1000 exceeds"""


class BendForce(Record):
    """What `bend_force` returns."""

    force: t.Force
    """The resultant force on the bend"""
    design_force: t.Force
    """The resultant force times a dynamic load factor of 2"""


class _Bend(Record):
    bend_angle: t.Angle
    """The angle through which the pipe turns"""
    mixture_velocity: t.Velocity
    """The mixture velocity of the slugs that hit hardest"""


class SlugForce(BendForce, _Bend):
    """The force of the line's slugs on a bend."""

    frequency: t.Frequency
    """The frequency of the tracked slugs at the outlet, or else of the steady ones"""
    source: str
    """The source of the force: `tracked` for the run's peak at the outlet, or `steady` where steady
    slugs hit harder"""


class Erosion(Record):
    """The steady flow where it is nearest the limit of API RP 14E."""

    distance: t.Length
    """The distance from the inlet of the place nearest the erosional limit"""
    mixture_velocity: t.Velocity
    """The mixture velocity at the place nearest the erosional limit"""
    erosional_velocity: t.Velocity
    """The erosional velocity of API RP 14E at the place nearest the limit"""
    ratio: t.Number
    """The mixture velocity divided by the erosional velocity; above 1 fails"""


class SeedScatter(Record):
    """The tracked surge under several seeds. The first is the case's own, which is sized for."""

    seeds: list[t.Count]
    """The seeds that were run"""
    surge_volume: t.Volume
    """The tracked surge volume with each seed"""
    mean: t.Volume
    """The mean surge volume over the seeds"""
    mean_interval: t.Volume
    """The 95% interval of the mean surge volume, by Student's t"""
    peak_gas_rate: t.GasRate
    """The tracked peak gas rate with each seed, at the vessel's pressure"""
    trips: list[t.Count] | None
    """The trips of a vessel that is solved with the line, with each seed"""


class Remedies(Record):
    """The screens' estimates of what would each stop severe slugging, at the same mass rates.

    A remedy that is out of reach is None.
    """

    choke_opening: t.Number | None
    """The choke opening that is needed, for a case that gives `choke_cv`"""
    choke_coefficient: t.Number | None
    """The choke loss that is needed, in velocity heads, for a case without `choke_cv`"""
    choke_pressure_drop: t.PressureDifference | None
    """The pressure drop across the choke that is needed"""
    outlet_pressure: t.Pressure | None
    """The back pressure that is needed at the outlet"""
    gas_lift_rate: t.StandardGasRate | None
    """The standard rate of lift gas that is needed at the riser base"""
    gas_lift_mass_rate: t.MassRate | None
    """The mass rate of lift gas that is needed at the riser base"""


class SevereSlugging(Record):
    """The severe slugging screens of the tallest riser that may slug, or else of the tallest."""

    riser_height: t.Length
    """The height from the riser base to the riser top"""
    line_length: t.Length
    """The length of the stratified pipe that leads into the riser"""
    stratified_line: bool
    """Whether any stratified pipe leads into the riser"""
    pots_number: t.Number | None
    """Pots's number; severe slugging is possible at values up to 1"""
    boe_possible: bool
    """Whether severe slugging is possible by Bøe's criterion"""
    stable_pressure: t.Pressure | None
    """The pressure at the riser top that Taitel's criterion needs for stable flow"""
    taitel_stable: bool
    """Whether the flow is stable by Taitel's criterion"""
    climb: t.Length
    """The total height of the riser's climbs"""
    dips_upstream: bool
    """Whether dips further up the line could feed a cycle, which neither criterion sees"""
    run_cycles: bool | None
    """Whether the transient run cycles, which outranks both criteria; None without a run"""
    remedies: Remedies | None
    """The remedies for severe slugging; None unless a run cycles, or a steady line could"""


class VesselSizing(Record):
    """A surge, and the vessels that hold it."""

    surge_volume: t.Volume
    """The largest surge volume among the surge cases"""
    governing_case: str
    """The name of the largest surge case, or `none`"""
    drain_rate: t.LiquidRate
    """The highest liquid rate that the downstream plant takes"""
    peak_gas_rate: t.GasRate
    """The peak gas rate at the vessel's pressure, without the margin"""
    surge_cases: list[SurgeCase]
    """The surge cases that were worked out"""
    not_evaluated: list[NotEvaluated]
    """The surge cases that apply but were not worked out"""
    separator: Separator
    """The separator in the orientation that the case asks for"""
    slug_catcher: Catcher | None
    """The finger slug catcher; None if no layout fits"""
    catcher_share: t.Number | None
    """The surge divided by the capacity of an existing finger catcher"""
    catcher_suits: bool
    """Whether fingers are plausible: a gas line has a large surge, or the case sets their keys"""
    other_separator: Separator
    """The separator in the other orientation"""
    surge_curve: SurgeCurve
    """The surge volumes that other drain rates would give"""
    existing: Existing | None
    """The check of the existing vessel; None without `[sizing.vessel]`"""
    rating: Rating | None
    """The rating of a vessel under level control; None without a history"""
    oil_surge_volume: t.Volume | None
    """The largest surge of the oil alone, at its own drain rate. None without water"""
    water_surge_volume: t.Volume | None
    """The largest surge of the water and its inhibitor, at their own drain rate"""
    oil_drain_rate: t.LiquidRate | None
    """The part of the drain rate that is for oil"""
    water_drain_rate: t.LiquidRate | None
    """The part of the drain rate that is for water"""


class Sizing(VesselSizing):
    """The surge and vessels of a line, with the uncertainty of the surge and the line's screens."""

    design_slug_length: t.Length | None
    """The length of the design slug, at the probability of exceedance that the case asks for"""
    tracked_surge_volume: t.Volume | None
    """The surge volume of `outlet.csv`. The run on finer cells can bring more, and then governs"""
    seed_scatter: SeedScatter | None
    """The scatter of the tracked surge between seeds; None with one seed (see `tracking.seeds`)"""
    surge_volume_interval: t.Volume
    """The governing surge volume with the design slug half as long and twice as long"""
    half_rate: NamedSurge | None
    """The worst surge case down to half the rates, if no `turndown` is given. It does not govern"""
    interface_surges: list[NamedSurge]
    """In stratified flow, the larger of pigging and ramp-up under each other interface closure"""
    intervals: Intervals | None
    """P10 and P90 of the steady line's figures; None for a line of one phase"""
    pigging_curve: PiggingCurve | None
    """The pig's surge against the time between pigs; None without pigging"""
    design_slugs: list[DesignSlugs]
    """The design slugs from each source"""
    slug_force: SlugForce | None
    """The force of the slugs on a bend; None without slugs"""
    erosion: Erosion
    """The erosion screen"""
    severe_slugging: SevereSlugging | None
    """The severe slugging screens; None without a riser"""
