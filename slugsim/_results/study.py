"""Results of a study."""

from typing import Annotated, Any

from pint import Quantity

from slugsim import _dimensions as k
from slugsim._record import INHERITED, Named, Record, Sometimes
from slugsim._results import types as t
from slugsim._results.vessels import SizedVessel

_Own = Annotated[Quantity, INHERITED]


class Runs(Named[Any]):
    """`study.csv`: a row for each run, with a column for each varied key after `run`.

    The fields from `seed` to `gas_balance_error` are those of a tracked study.
    """

    run: t.Counts
    """Counted from 0"""
    name: t.Texts
    """Of the case"""
    status: t.Texts
    """`ok` or `failed`"""
    inlet_pressure: t.Pressure
    """Steady"""
    pressure_drop: t.PressureDifference
    """Steady"""
    liquid_inventory: t.Volume
    """Steady"""
    mean_holdup: t.Holdups
    """Steady"""
    slug_flow: t.Numbers
    """1 if any part of the line has slugs"""
    pattern: t.Texts
    """At the outlet"""
    translational_velocity: t.Velocity
    """At the outlet"""
    slug_length: t.Length
    """At the outlet"""
    frequency: t.Frequency
    """At the outlet"""
    design_slug_length: t.Length
    """Of the rarity that the case asks for"""
    surge_volume: t.Volume
    """The largest of the surge cases"""
    governing_case: t.Texts
    """Its name"""
    separator_count: t.Numbers
    """Equal vessels in parallel"""
    separator_diameter: t.Bore
    """Inside"""
    separator_length: t.Length
    """From seam to seam"""
    vessel_volume: t.Volume
    """Of all the separators"""
    governed_by: t.Texts
    """What sets their size"""
    finger_count: t.Numbers
    """Of the finger catcher"""
    finger_diameter: t.Bore
    """Of each finger"""
    finger_length: t.Length
    """Of each finger"""
    seed: Sometimes[t.Numbers]
    """Of the run"""
    tracked_surge_volume: Sometimes[t.Volume]
    """That of the tracked history"""
    tracked_frequency: Sometimes[t.Frequency]
    """At the outlet"""
    tracked_slug_length: Sometimes[t.Length]
    """Mean, at the outlet"""
    mean_pressure_drop: Sometimes[t.PressureDifference]
    """As in `tracking`"""
    pressure_swing: Sometimes[t.PressureDifference]
    """As in `tracking`"""
    liquid_balance_error: Sometimes[t.Numbers]
    """As in `tracking`"""
    gas_balance_error: Sometimes[t.Numbers]
    """As in `tracking`"""
    warnings: t.Texts
    """Codes"""
    reason: t.Texts
    """Why the run failed"""
    outlet_pressure: t.Pressure
    """As given, or as solved"""
    outlet_temperature: t.Temperature
    """Past the choke"""
    mass_rate: t.MassRate
    """Of everything, as given or as solved"""
    standard_oil_rate: t.StandardLiquidRate
    """With `[fluid]`"""
    standard_gas_rate: t.StandardGasRate
    """Of all the gas"""
    not_evaluated: t.Texts
    """Surge cases that apply and were not worked out"""
    existing_surge_share: Sometimes[t.Numbers]
    """With `[sizing.vessel]`: the surge over its room"""
    existing_gas_share: Sometimes[t.Numbers]
    """The peak gas rate over its limit"""
    existing_trips: Sometimes[t.Numbers]
    """If it was rated in time"""
    existing_peak_level: Sometimes[t.Length]
    """Likewise"""


class Percentiles(Record):
    """Values that some run has, in the unit of their output."""

    p10: _Own
    """10% of the runs do not exceed it"""
    p50: _Own
    """The median"""
    p90: _Own
    """One run in ten exceeds it"""


class Sensitivity(Record):
    """Sobol indices, by varied key."""

    method: str
    """`saltelli`, `grid` or `binned`"""
    first_order: Named[t.Number | None]
    """Share of the variance due to each input alone"""
    total_order: Named[t.Number | None]
    """With its interactions; None if binned"""


class Spread(Percentiles):
    """One output over the runs."""

    max: _Own
    """The largest"""
    closure_share: t.Number | None
    """Of the variance, if closures were varied by name"""
    by_closure: Annotated[Named[Percentiles], INHERITED]
    """For each choice of closures"""
    sensitivity: Sensitivity | None
    """None for a table, or if the output does not vary"""


class Outputs(Record):
    """The columns that a study sums up. It is empty if every run failed."""

    surge_volume: Annotated[Spread, k.VOLUME]
    """The governing surge"""
    vessel_volume: Annotated[Spread, k.VOLUME]
    """Of all the separators"""
    separator_diameter: Annotated[Spread, k.BORE]
    """Inside"""
    separator_length: Annotated[Spread, k.LENGTH]
    """From seam to seam"""
    pressure_drop: Annotated[Spread, k.PRESSURE_DIFFERENCE]
    """Steady"""


class Summary(Record):
    """A study's answers. Runs that failed are left out of them."""

    method: str
    """`grid`, `table`, `sobol` or `latin_hypercube`"""
    model: str
    """`steady` or `tracking`"""
    runs: t.Count
    """In all"""
    failed: t.Count
    """Of those"""
    inputs: list[str]
    """The varied keys"""
    grid_shape: list[t.Count]
    """Levels of each, on a grid"""
    governing_run: t.Count | None
    """The one that needs the largest separator"""
    outputs: Outputs
    """Their spread and sensitivity"""
    common_vessel: SizedVessel | None
    """One separator, with one set of levels, for every run. None if their shapes' rules differ"""
