"""Results of the steady unit and the steady line."""

from typing import Annotated, Any

from slugsim._dimensions import HOLDUP
from slugsim._record import Named, Record, Sometimes
from slugsim._results import types as t


class SteadyFlow(Record):
    """The steady flow at one place or at many. A slug's fields apply only in slug flow."""

    pattern: Any
    """`stratified`, `annular`, `bubbly`, `dispersed_bubble` or `intermittent`; `liquid` or `gas`
    for one phase"""
    subregime: Any
    """Of slug flow: `plug`, `edb`, `slug` or `churn`"""
    translational_velocity: t.Velocity
    """Of a bubble's nose"""
    slug_holdup: Annotated[Any, HOLDUP]
    """Liquid fraction of the slug body"""
    film_holdup: Annotated[Any, HOLDUP]
    """Mean under the long bubble"""
    mean_holdup: Annotated[Any, HOLDUP]
    """Mean over time"""
    slug_length: t.Length
    """Mean"""
    bubble_length: t.Length
    """Mean"""
    frequency: t.Frequency
    """Of slugs"""
    pressure_gradient: t.Gradient
    """A loss is positive"""


class Unit(SteadyFlow):
    """What `unit` returns, in the shape of its arguments."""

    warnings: Any
    """Each point's codes and messages"""


class UnitTable(Unit, Named[Any]):
    """What `unit_table` returns: the file's own columns, then those of `unit`."""


class _Place(Record):
    distance: t.Length
    """From the inlet, along the pipe"""
    elevation: t.Length
    """Upward positive"""
    inclination: t.Angle
    """Of the pipe that ends here"""
    pressure: t.Pressure
    """Absolute"""
    gas_density: t.Density
    """At this pressure"""
    superficial_gas_velocity: t.Velocity
    """Gas volume rate over the bore's area"""


class Profile(SteadyFlow, _Place):
    """The steady flow along the line: `profile.csv`. A row has the pipe that ends at it."""

    temperature: t.Temperature
    """Empty if the case needs none"""
    diameter: t.Bore
    """The bore"""
    superficial_liquid_velocity: t.Velocity
    """Liquid volume rate over the bore's area"""
    liquid_density: t.Density
    """Of oil and water together"""
    liquid_viscosity: t.Viscosity
    """Of oil and water together"""
    gas_viscosity: t.Viscosity
    """Dynamic"""
    surface_tension: t.Tension
    """Between liquid and gas"""


class StandardRates(Record):
    """Volumes at 1 atm and 60 °F of all that reaches the outlet, where the fluid gives them."""

    oil_rate: t.StandardLiquidRate | None
    """Or condensate"""
    water_rate: t.StandardLiquidRate | None
    """Or brine"""
    gas_rate: t.StandardGasRate | None
    """All of it, whether or not it is in solution in the line"""


class ActualRates(Record):
    """Volumes at the pressure and temperature of one place."""

    liquid_rate: t.LiquidRate
    """Oil and water"""
    gas_rate: t.GasRate
    """Free gas"""


class Boundary(Record):
    """The least change of one rate that starts or ends slug flow somewhere along the line."""

    rate: str
    """`gas` or `liquid`"""
    factor: t.Number
    """On that rate; the boundary lies at or before it"""
    distance: t.Length
    """Of a place that changes"""
    becomes: str
    """Its new pattern"""


class Steady(Record):
    """The whole steady line."""

    inlet_pressure: t.Pressure
    """Absolute"""
    pressure_drop: t.PressureDifference
    """From the inlet to past the choke"""
    liquid_inventory: t.Volume
    """In the pipe"""
    mean_holdup: t.Holdup
    """Inventory over the pipe's volume"""
    choke_pressure_drop: t.PressureDifference
    """Zero without a choke"""
    pattern_shares: Named[t.Number]
    """The share of the length that each pattern has"""
    outlet: SteadyFlow
    """At the end of the pipe"""
    outlet_pressure: t.Pressure
    """Past the choke: the vessel's"""
    outlet_temperature: t.Temperature | None
    """Past the choke: the vessel's"""
    mass_rate: t.MassRate
    """Of everything, at the outlet"""
    standard_rates: StandardRates
    """At standard conditions"""
    inlet_rates: ActualRates
    """Ahead of any source"""
    outlet_rates: ActualRates
    """Past the choke"""
    slug_boundary: Boundary | None
    """None if halving or doubling a rate changes nothing"""
    filling_share: t.Number | None
    """The share of these rates, down to 0.3, at which gas stops sweeping a climb"""
    highest_inventory: t.Volume | None
    """Where climbs can also be in slug flow at these rates, as after a turndown"""


class Choice(Record):
    """One closure that a run used."""

    name: str
    """As in the catalogue"""
    why: str
    """What `auto` chose here"""
    source: str
    """The citation"""
    basis: str
    """How well the form was checked against its source"""


class Closures(Record):
    """The closures of a run. It has `length` or `frequency`, whichever closes the unit."""

    velocity: Choice
    """Of a bubble's nose"""
    holdup: Choice
    """Of the slug body"""
    length: Sometimes[Choice]
    """Of slugs"""
    frequency: Sometimes[Choice]
    """Of slugs"""
    wake: Choice
    """Used in tracking"""


class Comparison(Record):
    """What `compare_closures` returns: a row for each closure."""

    kind: t.Texts
    """Of the closure"""
    name: t.Texts
    """Of the closure"""
    in_range: t.Truths
    """Whether the place is inside its fitted range"""
    translational_velocity: t.Velocity
    """Of a bubble's nose"""
    slug_holdup: t.Holdups
    """Liquid fraction of the slug body"""
    slug_length: t.Length
    """Mean"""
    frequency: t.Frequency
    """Of slugs"""
    mean_holdup: t.Holdups
    """Mean over time"""
    pressure_gradient: t.Gradient
    """A loss is positive"""
    warnings: t.Texts
    """Codes"""
