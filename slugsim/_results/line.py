"""Results of the steady unit and the steady line."""

from typing import Annotated, Any

from slugsim._dimensions import HOLDUP
from slugsim._record import Named, Record, Sometimes
from slugsim._results import types as t
from slugsim._results.system import SteadyWell


class SteadyFlow(Record):
    """The steady flow at one place or at many. A slug's fields apply only in slug flow."""

    pattern: Any
    """The flow pattern: `stratified`, `annular`, `bubbly`, `dispersed_bubble` or `intermittent`;
    `liquid` or `gas` for one phase"""
    subregime: Any
    """The subregime of slug flow: `plug`, `edb`, `slug` or `churn`"""
    translational_velocity: t.Velocity
    """The velocity of a long bubble's nose"""
    slug_holdup: Annotated[Any, HOLDUP]
    """The liquid fraction of the slug body"""
    film_holdup: Annotated[Any, HOLDUP]
    """The mean holdup of the film under the long bubble"""
    mean_holdup: Annotated[Any, HOLDUP]
    """The holdup averaged over time"""
    slug_length: t.Length
    """The mean slug length"""
    bubble_length: t.Length
    """The mean length of the long bubble"""
    frequency: t.Frequency
    """The slug frequency"""
    pressure_gradient: t.Gradient
    """The pressure gradient, positive for a loss"""


class Unit(SteadyFlow):
    """What `unit` returns, in the shape of its arguments."""

    warnings: Any
    """The warning codes and messages of each point"""


class UnitTable(Unit, Named[Any]):
    """What `unit_table` returns: the file's own columns, then those of `unit`."""


class _Place(Record):
    distance: t.Length
    """The distance from the inlet, along the pipe"""
    elevation: t.Length
    """The elevation of the pipe, positive upward"""
    inclination: t.Angle
    """The inclination of the pipe that ends at this point"""
    pressure: t.Pressure
    """The absolute pressure"""
    gas_density: t.Density
    """The gas density at the local pressure"""
    superficial_gas_velocity: t.Velocity
    """The gas volume rate divided by the area of the bore"""


class Profile(SteadyFlow, _Place):
    """The steady flow along the line: `profile.csv`. A row describes the pipe that ends there."""

    temperature: t.Temperature
    """The fluid temperature; empty if the case needs none"""
    diameter: t.Bore
    """The inside diameter of the pipe"""
    superficial_liquid_velocity: t.Velocity
    """The liquid volume rate divided by the area of the bore"""
    liquid_density: t.Density
    """The density of the liquid, oil and water together"""
    liquid_viscosity: t.Viscosity
    """The viscosity of the liquid, oil and water together"""
    gas_viscosity: t.Viscosity
    """The dynamic viscosity of the gas"""
    surface_tension: t.Tension
    """The surface tension between liquid and gas"""
    water_cut: Sometimes[t.Holdups]
    """The water's share of the liquid that flows, by volume, with any inhibitor"""
    water_holdup: Sometimes[t.Holdups]
    """The part of the mean holdup that is water"""
    inhibitor_share: Sometimes[t.Numbers]
    """The inhibitor's share of the mass of the liquid water"""
    hydrate_margin: Sometimes[t.TemperatureDifference]
    """The temperature minus the inhibited hydrate temperature. Under zero, hydrates can form"""
    wax_margin: Sometimes[t.TemperatureDifference]
    """The temperature minus the wax appearance temperature"""


class StandardRates(Record):
    """Volume rates at 1 atm and 60 °F of all that reaches the outlet, if the fluid gives them."""

    oil_rate: t.StandardLiquidRate | None
    """The standard rate of oil or condensate"""
    water_rate: t.StandardLiquidRate | None
    """The standard rate of water or brine"""
    gas_rate: t.StandardGasRate | None
    """The standard rate of all the gas, whether or not it is in solution in the line"""


class ActualRates(Record):
    """The volume rates at the pressure and temperature of one place."""

    liquid_rate: t.LiquidRate
    """The actual volume rate of oil and water together"""
    gas_rate: t.GasRate
    """The actual volume rate of free gas"""


class Boundary(Record):
    """The least change of one rate that starts or ends slug flow somewhere along the line."""

    rate: str
    """The rate that is changed: `gas` or `liquid`"""
    factor: t.Number
    """The factor on the changed rate; the boundary lies at or before this factor"""
    distance: t.Length
    """The distance from the inlet of a place whose flow pattern changes"""
    becomes: str
    """The new flow pattern at the place that changes"""


class Steady(Record):
    """The steady results for the line as a whole."""

    inlet_pressure: t.Pressure
    """The absolute pressure at the inlet"""
    pressure_drop: t.PressureDifference
    """The pressure drop from the inlet to downstream of the choke"""
    liquid_inventory: t.Volume
    """The volume of liquid in the pipe"""
    mean_holdup: t.Holdup
    """The liquid inventory divided by the pipe's volume"""
    choke_pressure_drop: t.PressureDifference
    """The pressure drop across the choke; zero without a choke"""
    pattern_shares: Named[t.Number]
    """The share of the line's length in each flow pattern"""
    outlet: SteadyFlow
    """The steady flow at the end of the pipe"""
    outlet_pressure: t.Pressure
    """The pressure downstream of the choke, which is the vessel's pressure"""
    outlet_temperature: t.Temperature | None
    """The temperature downstream of the choke, which is the vessel's temperature"""
    mass_rate: t.MassRate
    """The total mass rate of all phases at the outlet"""
    standard_rates: StandardRates
    """The volume rates at standard conditions"""
    inlet_rates: ActualRates
    """The actual volume rates at the inlet, with any wells there and upstream of any source"""
    outlet_rates: ActualRates
    """The actual volume rates downstream of the choke"""
    slug_boundary: Boundary | None
    """The nearest boundary of slug flow; None if halving or doubling a rate changes nothing"""
    filling_share: t.Number | None
    """The share of the case's rates, down to 0.3, at which gas stops sweeping liquid up a climb"""
    highest_inventory: t.Volume | None
    """The liquid inventory where climbs can also be in slug flow at these rates, as after a
    turndown"""
    wells: list[SteadyWell]
    """The flow of each well"""
    gas_valve_opening: t.Number | None
    """The opening at which the vessel's gas valve passes the gas. Over 1, it cannot"""
    water_inventory: t.Volume
    """The part of the liquid inventory that is water, with any inhibitor"""
    inhibitor_share: t.Number | None
    """The inhibitor's share of the mass of the liquid water that reaches the vessel"""
    hydrate_margin: t.TemperatureDifference | None
    """The least margin to hydrates in the pipe and past its choke. Under zero they can form"""
    wax_margin: t.TemperatureDifference | None
    """The least margin to the wax appearance temperature, in the pipe and past its choke"""


class Choice(Record):
    """One closure that a run used."""

    name: str
    """The closure's name in the catalogue"""
    why: str
    """A note of what `auto` chose for this case"""
    source: str
    """The citation of the closure's source"""
    basis: str
    """How well the closure's form was checked against its source"""


class Closures(Record):
    """The closures of a run. It has `length` or `frequency`, whichever closes the unit."""

    velocity: Choice
    """The closure for the velocity of a long bubble's nose"""
    holdup: Choice
    """The closure for the holdup of the slug body"""
    length: Sometimes[Choice]
    """The closure for the slug length"""
    frequency: Sometimes[Choice]
    """The closure for the slug frequency"""
    wake: Choice
    """The closure for the wake effect, which slug tracking uses"""


class Comparison(Record):
    """What `compare_closures` returns: a row for each closure."""

    kind: t.Texts
    """The kind of the closure"""
    name: t.Texts
    """The name of the closure"""
    in_range: t.Truths
    """Whether the flow at this place is inside the closure's fitted range"""
    translational_velocity: t.Velocity
    """The velocity of a long bubble's nose"""
    slug_holdup: t.Holdups
    """The liquid fraction of the slug body"""
    slug_length: t.Length
    """The mean slug length"""
    frequency: t.Frequency
    """The slug frequency"""
    mean_holdup: t.Holdups
    """The holdup averaged over time"""
    pressure_gradient: t.Gradient
    """The pressure gradient, positive for a loss"""
    warnings: t.Texts
    """The codes of the warnings with this closure"""


class PhaseBoundaries(Record):
    """The lines of a plot of pressure against temperature: `phase_boundaries.csv`.

    A composition has its dew and bubble points, in order round its envelope.
    """

    line: t.Texts
    """What the point is on: `dew`, `bubble` or `hydrate`, which is with no inhibitor"""
    temperature: t.Temperature
    """The temperature of the point"""
    pressure: t.Pressure
    """The absolute pressure of the point"""
