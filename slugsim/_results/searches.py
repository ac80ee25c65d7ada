"""Results of `find` and `envelope`."""

from typing import Annotated

from pint import Quantity

from slugsim._record import INHERITED, Record
from slugsim._results import types as t

_OfKey = Annotated[Quantity, INHERITED]


class Threshold(Record):
    """Where a condition starts to hold. The values have the unit of the key, or are numbers."""

    key: str
    """The key that was varied"""
    condition: str
    """The condition, as it was given"""
    model: str
    """The model of each run: `steady` or `tracking`"""
    start: _OfKey
    """The value from which the search went"""
    end: _OfKey
    """The value towards which it went"""
    value: _OfKey | None
    """The value nearest to `start` at which the condition held; None if it never did"""
    last_miss: _OfKey | None
    """The value just before that, at which it did not hold; None if it held at `start`"""
    safe_value: _OfKey | None
    """The nearest value from which it also held with another seed; None if no such value was run.
    Where seeds were not tried apart, it is `value`"""
    runs: t.Count
    """The number of runs"""


class Cure(Record):
    """One way to calm a line or to stop its trips, with the figures of its case's run."""

    name: str
    """`choke`, `controller`, `gas_lift`, `separator_pressure` or `drain`; `none` for the case as it
    stands"""
    setting: str
    """What the cure sets, in words and metric units, or why none was found"""
    confirmed: bool
    """Whether it worked in the run of its case and again with another seed"""
    stable: bool | None
    """Whether the line is calm at the end of the run"""
    trips: t.Count | None
    """The trips of the existing vessel in the run"""
    swing: t.PressureDifference | None
    """The swing of the inlet pressure in a cycle that remains"""
    inlet_pressure: t.Pressure | None
    """The mean inlet pressure late in the run, as a study's `final_inlet_pressure`"""
    oil_rate: t.StandardLiquidRate | None
    """The wells' oil rate over the same time; None without wells"""
    oil_deferred: t.StandardLiquidRate | None
    """The wells' steady oil rate with no cure, less `oil_rate`. It is negative for a gain"""
    warnings: str
    """The codes of the run's warnings"""
    file: str | None
    """The name of its case among the result files"""


class MapAxis(Record):
    """One axis of an envelope. The values have the unit of its column, or are numbers."""

    column: str
    """The column of `envelope.csv`"""
    label: str
    """What the column is, in words"""
    start: _OfKey
    """The value at one end"""
    end: _OfKey
    """The value at the other end"""
    own: _OfKey | None
    """The case's own value"""
    logarithmic: bool
    """Whether the runs are spaced by ratio"""


class EnvelopeSummary(Record):
    """An envelope's axes, and the case at its own rates."""

    axes: list[MapAxis]
    """The rate and the second key, or the one axis of a table"""
    verdict: str
    """That of the case's own run: `calm`, `cycles`, `trips`, `stops`, `undecided` or `failed`"""
    steady_oil_rate: t.StandardLiquidRate | None
    """The wells' steady oil rate with no cure, from which deferred oil is counted"""
    uncured: Cure
    """The figures of the case's own run"""
    cures: list[Cure]
    """The cures, cheapest first. Those that were not confirmed come last"""
    runs: t.Count
    """The number of runs, for the map and the cures together"""
