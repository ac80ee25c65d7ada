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

    The fields from `seed` to `final_inlet_pressure` are those of a tracked study.
    """

    run: t.Counts
    """The index of the run, counted from 0"""
    name: t.Texts
    """The name of the case"""
    status: t.Texts
    """The outcome of the run: `ok` or `failed`"""
    inlet_pressure: t.Pressure
    """The steady inlet pressure"""
    pressure_drop: t.PressureDifference
    """The steady pressure drop"""
    liquid_inventory: t.Volume
    """The steady liquid inventory of the line"""
    mean_holdup: t.Holdups
    """The steady mean holdup of the line"""
    slug_flow: t.Numbers
    """A flag that is 1 if any part of the line has slugs"""
    pattern: t.Texts
    """The steady flow pattern at the outlet"""
    translational_velocity: t.Velocity
    """The steady translational velocity at the outlet"""
    slug_length: t.Length
    """The steady slug length at the outlet"""
    frequency: t.Frequency
    """The steady slug frequency at the outlet"""
    design_slug_length: t.Length
    """The length of the design slug, at the probability of exceedance that the case asks for"""
    surge_volume: t.Volume
    """The largest surge volume among the surge cases"""
    governing_case: t.Texts
    """The name of the largest surge case"""
    separator_count: t.Numbers
    """The number of equal separators in parallel"""
    separator_diameter: t.Bore
    """The inside diameter of the separator"""
    separator_length: t.Length
    """The length of the separator from seam to seam"""
    vessel_volume: t.Volume
    """The total volume of all the separators"""
    governed_by: t.Texts
    """The requirement that sets the size of the separators"""
    finger_count: t.Numbers
    """The number of fingers in the finger slug catcher"""
    finger_diameter: t.Bore
    """The diameter of each finger"""
    finger_length: t.Length
    """The length of each finger"""
    seed: Sometimes[t.Numbers]
    """The random seed of the run"""
    tracked_surge_volume: Sometimes[t.Volume]
    """The surge volume of the tracked history"""
    tracked_frequency: Sometimes[t.Frequency]
    """The frequency of the tracked slugs at the outlet"""
    tracked_slug_length: Sometimes[t.Length]
    """The mean length of the tracked slugs at the outlet"""
    mean_pressure_drop: Sometimes[t.PressureDifference]
    """The mean pressure drop of the transient run, as in `tracking`"""
    pressure_swing: Sometimes[t.PressureDifference]
    """The pressure swing of the transient run, as in `tracking`"""
    liquid_balance_error: Sometimes[t.Numbers]
    """The error in the liquid balance of the transient run, as in `tracking`"""
    gas_balance_error: Sometimes[t.Numbers]
    """The error in the gas balance of the transient run, as in `tracking`"""
    mean_oil_rate: Sometimes[t.StandardLiquidRate]
    """The stock-tank oil of the transient run, over its duration"""
    duration: Sometimes[t.Time]
    """The duration of the transient run"""
    stable: Sometimes[t.Numbers]
    """A flag that is 1 if no cycle is going at the end of the run, and the flow has not stopped.
    It is empty if the run has not settled and is too short to tell"""
    period: Sometimes[t.Time]
    """The period of the cycle that is going at the end of the run, if it has one"""
    swing: Sometimes[t.PressureDifference]
    """The swing of the inlet pressure in that cycle, and 0 with no cycle"""
    trips: Sometimes[t.Numbers]
    """The number of trips of the existing vessel, as in `existing_trips`"""
    oil: Sometimes[t.StandardLiquid]
    """The stock-tank oil of the whole run"""
    peak_inlet_pressure: Sometimes[t.Pressure]
    """The highest inlet pressure of the run"""
    final_oil_rate: Sometimes[t.StandardLiquidRate]
    """The wells' mean oil rate in the second half of the time after the last change. With a cycle,
    it is over whole periods"""
    time_to_hydrate: Sometimes[t.Hours]
    """The time from a shut-in to hydrates, as in `tracking`. It is empty if they are not reached"""
    lowest_hydrate_margin: Sometimes[t.TemperatureDifference]
    """The least margin to hydrates in the whole run, for a wall with layers"""
    final_inlet_pressure: Sometimes[t.Pressure]
    """The mean inlet pressure over the same time as `final_oil_rate`"""
    warnings: t.Texts
    """The codes of the run's warnings"""
    reason: t.Texts
    """Why the run failed"""
    outlet_pressure: t.Pressure
    """The outlet pressure, as given or as solved"""
    outlet_temperature: t.Temperature
    """The temperature downstream of the choke"""
    mass_rate: t.MassRate
    """The total mass rate of all phases, as given or as solved"""
    standard_oil_rate: t.StandardLiquidRate
    """The oil rate at standard conditions, for a case with `[fluid]`"""
    standard_gas_rate: t.StandardGasRate
    """The rate of all the gas at standard conditions"""
    not_evaluated: t.Texts
    """The surge cases that apply but were not worked out"""
    existing_surge_share: Sometimes[t.Numbers]
    """The surge divided by the surge capacity of the existing vessel, `[sizing.vessel]`"""
    existing_gas_share: Sometimes[t.Numbers]
    """The peak gas rate divided by the existing vessel's gas limit"""
    existing_trips: Sometimes[t.Numbers]
    """The number of trips of the existing vessel, if it was rated in time"""
    existing_peak_level: Sometimes[t.Length]
    """The highest level in the existing vessel, if it was rated in time"""
    catcher_share: t.Numbers
    """The surge divided by the capacity of an existing finger catcher"""
    water_inventory: t.Volume
    """The part of the steady liquid inventory that is water, with any inhibitor"""
    water_surge_volume: t.Volume
    """The largest surge of the water alone, at its own drain rate"""
    hydrate_margin: t.TemperatureDifference
    """The least margin to hydrates in the steady line"""
    wax_margin: t.TemperatureDifference
    """The least margin to wax in the steady line"""


class Percentiles(Record):
    """The percentiles of one output, in its unit. Each is a value that some run has."""

    p10: _Own
    """The value that 10% of the runs do not exceed"""
    p50: _Own
    """The median over the runs"""
    p90: _Own
    """The value that one run in ten exceeds"""


class Sensitivity(Record):
    """Sobol indices, by varied key."""

    method: str
    """The method that gave the indices: `saltelli`, `grid` or `binned`"""
    first_order: Named[t.Number | None]
    """The share of the variance due to each input alone"""
    total_order: Named[t.Number | None]
    """The share of the variance due to each input with its interactions; None if binned"""


class Spread(Percentiles):
    """The spread of one output over the runs."""

    max: _Own
    """The largest value over the runs"""
    closure_share: t.Number | None
    """The share of the variance due to the choice of closures, if they were varied by name"""
    by_closure: Annotated[Named[Percentiles], INHERITED]
    """The percentiles for each choice of closures"""
    sensitivity: Sensitivity | None
    """The Sobol indices of the output; None for a table, or if the output does not vary"""


class Outputs(Record):
    """The columns that a study sums up. It is empty if every run failed."""

    surge_volume: Annotated[Spread, k.VOLUME]
    """The governing surge volume"""
    vessel_volume: Annotated[Spread, k.VOLUME]
    """The total volume of all the separators"""
    separator_diameter: Annotated[Spread, k.BORE]
    """The inside diameter of the separator"""
    separator_length: Annotated[Spread, k.LENGTH]
    """The length of the separator from seam to seam"""
    pressure_drop: Annotated[Spread, k.PRESSURE_DIFFERENCE]
    """The steady pressure drop"""


class Summary(Record):
    """A study's answers. Runs that failed are left out of them."""

    method: str
    """The method that chose the runs: `grid`, `table`, `sobol` or `latin_hypercube`"""
    model: str
    """The model of each run: `steady` or `tracking`"""
    runs: t.Count
    """The total number of runs"""
    failed: t.Count
    """The number of runs that failed"""
    inputs: list[str]
    """The varied keys"""
    grid_shape: list[t.Count]
    """The number of levels of each varied key, on a grid"""
    governing_run: t.Count | None
    """The index of the run that needs the largest separator"""
    outputs: Outputs
    """The spread and sensitivity of each output"""
    common_vessel: SizedVessel | None
    """One separator, with one set of levels, that serves every run; None if the runs' rules for its
    shape differ, or if it does not fit the given diameter"""
