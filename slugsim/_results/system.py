"""Results of the wells, the separator and the controllers that are solved with a line."""

from typing import Annotated, Any

from slugsim._dimensions import PLAIN
from slugsim._record import Named, Record
from slugsim._results import types as t


class SteadyWell(Record):
    """A well in the steady state. Its rates are at standard conditions."""

    name: str
    """The name of the well"""
    liquid_rate: t.StandardLiquidRate
    """The rate of oil and water together"""
    oil_rate: t.StandardLiquidRate
    """The rate of stock-tank oil"""
    bottom_hole_pressure: t.Pressure
    """The flowing pressure at the reservoir; the reservoir's own if the well does not flow"""
    status: str
    """`flowing`, `dead` or `shut`"""
    water_rate: t.StandardLiquidRate
    """The rate of water"""
    gas_rate: t.StandardGasRate | None
    """The rate of the reservoir's gas, without the lift gas"""
    lift_gas_rate: t.StandardGasRate | None
    """The rate of lift gas"""
    wellhead_pressure: t.Pressure | None
    """The pressure at the top of the tubing, upstream of the well's choke"""
    line_pressure: t.Pressure
    """The line's pressure where the well joins it"""
    highest_line_pressure: t.Pressure | None
    """The highest pressure of the line against which the well can flow"""
    temperature: t.Temperature | None
    """The temperature at which the well's flow joins the line"""


class Production(Record):
    """What entered the line during the record, at standard conditions."""

    oil: t.StandardLiquid
    """The stock-tank oil"""
    water: t.StandardLiquid
    """The water"""
    gas: t.StandardGas | None
    """The gas, with that of the sources and without the wells' lift gas"""
    mean_oil_rate: t.StandardLiquidRate
    """The oil over the length of the record"""


class WellRun(Record):
    """One well over the record."""

    name: str
    """The name of the well"""
    production: Production
    """The oil, water and gas that the well produced"""
    deaths: t.Count
    """How often it stopped with its choke open, since it could not flow against the line"""
    first_death: t.Time | None
    """The time at which the well first died"""
    dead_time: t.Time
    """How long it was dead in all"""


class VesselRun(Record):
    """The existing vessel, solved with the line. A trip is counted, and shuts nothing down."""

    trips: t.Count
    """The trips of all three kinds"""
    high_level_trips: t.Count
    """The rises through the high trip level, or through the high level if there is none"""
    low_level_trips: t.Count
    """The falls through the low trip level, or to empty if there is none"""
    high_pressure_trips: t.Count
    """The rises through `high_trip_pressure`"""
    peak_level: t.Length
    """The highest level"""
    lowest_level: t.Length
    """The lowest level"""
    peak_pressure: t.Pressure
    """The highest pressure"""
    lowest_pressure: t.Pressure
    """The lowest pressure"""
    carried_over: t.Volume
    """The liquid that left with the gas because the vessel was full"""
    peak_interface_level: t.Length | None
    """The highest interface, with three phases"""
    water_in_oil_outlet: t.Volume | None
    """The water that went over the weir, with three phases"""


class ControllerRun(Record):
    """One of the case's controllers, or one of the vessel's own."""

    name: str
    """Its name, which by default is what it acts on"""
    measure: str
    """What it measures"""
    unit: str
    """The SI unit of that measure, in which the setpoint, the gain and the error are given"""
    setpoint: t.Number
    """Its setpoint at the end"""
    gain: t.Number
    """The change of opening for each unit of the measure"""
    integral_time: t.Time | None
    """Its integral time"""
    stroke_time: t.Time
    """The time from shut to wide open"""
    final_opening: t.Number
    """Its mean opening over the last fifth of its time in charge"""
    final_error: t.Number
    """The root mean square of the measure less the setpoint, over the same time"""
    share_at_limit: t.Number
    """The share of the same time in which its opening is at a limit"""


class WellTrends(Record):
    """The wells against time, one after another: `wells.csv`. Amounts are at standard conditions.

    The times are among those of `outlet.csv`. A rate is the mean since the row before.
    """

    name: t.Texts
    """The name of the well"""
    time: t.Time
    """The time of the row"""
    liquid_rate: t.StandardLiquidRate
    """The rate of oil and water together"""
    oil_rate: t.StandardLiquidRate
    """The rate of stock-tank oil"""
    water_rate: t.StandardLiquidRate
    """The rate of water"""
    gas_rate: t.StandardGasRate
    """The rate of the reservoir's gas"""
    lift_gas_rate: t.StandardGasRate
    """The rate of lift gas"""
    cumulative_oil: t.StandardLiquid
    """The oil so far"""
    cumulative_water: t.StandardLiquid
    """The water so far"""
    cumulative_gas: t.StandardGas
    """The reservoir's gas so far"""
    cumulative_lift_gas: t.StandardGas
    """The lift gas so far"""
    bottom_hole_pressure: t.Pressure
    """The flowing pressure at the reservoir"""
    wellhead_pressure: t.Pressure
    """The pressure upstream of the well's choke; empty while it does not flow"""
    line_pressure: t.Pressure
    """The line's pressure where the well joins it"""
    choke_opening: t.Numbers
    """The opening of the well's choke; empty without one"""


class ControllerTrends(Named[Annotated[Any, PLAIN]]):
    """`controllers.csv`. Each controller has the columns `NAME measured`, `NAME setpoint` and
    `NAME opening`."""

    time: t.Time
    """The time of the row"""


class WellReadings(Record):
    """A well at one instant. Its rates are at standard conditions."""

    liquid_rate: t.StandardLiquidRate
    """The rate of oil and water together"""
    oil_rate: t.StandardLiquidRate
    """The rate of stock-tank oil"""
    bottom_hole_pressure: t.Pressure
    """The flowing pressure at the reservoir"""
