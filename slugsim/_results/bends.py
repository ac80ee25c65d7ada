"""Results for the structure: the loads on bends, and the density along the pipe."""

from typing import Annotated, Any

from slugsim._dimensions import PLAIN
from slugsim._record import Named, Record
from slugsim._results import types as t


class BendLoad(Record):
    """The resultant force of the flow on one of `[[bends]]`, with no dynamic load factor."""

    name: str
    """The name of the bend"""
    peak_force: t.Force
    """The largest force in the run"""
    mean_force: t.Force
    """The mean force over the run"""
    frequency: t.Frequency
    """The frequency of the tracked slugs that pass the bend, and 0 with none"""
    cycles: t.Number
    """The number of cycles of load in the run, by rainflow counting"""
    equivalent_range: t.Force
    """The one range of force that does the same fatigue damage in that many cycles"""
    fatigue_exponent: t.Number
    """The slope of the S-N curve that the equivalent range is for"""


class Forces(Named[Annotated[Any, PLAIN]]):
    """`forces.csv`: a column of force for each bend. Both sides of each step in force are rows."""

    time: t.Time
    """The time of the row. The rows are not evenly spaced"""


class Rainflow(Record):
    """`rainflow.csv`: each cycle of load on each bend."""

    name: t.Texts
    """The name of the bend"""
    range: t.Force
    """The range of the force in the cycle"""
    mean: t.Force
    """The mean of its highest and lowest force"""
    count: t.Numbers
    """1 for a whole cycle, and 0.5 for a half"""


class Densities(Named[Annotated[Any, PLAIN]]):
    """`density.csv`: the density of the pipe's contents, in a column for each place of
    `tracking.density_at`. Each value is the mean over the interval around its time."""

    time: t.Time
    """The time of the row, as in `outlet.csv`"""
