"""The case as understood, in SI. `docs/case.md` gives the meaning of each key."""

from typing import Annotated, Any

from slugsim import _dimensions as k
from slugsim._record import Named, Record, Sometimes, fields_of
from slugsim._results import types as t


class Typed(Record):
    """A quantity that may be given in several kinds, such as a mass rate or a volume rate."""

    value: t.Number
    """The value in SI units"""
    unit: str
    """The SI unit, which tells the kind of quantity"""


class Route(Record):
    """The distance and elevation of each corner of the route."""

    distance: t.Length
    elevation: t.Length


class Layer(Record):
    """One of `[[pipe.layers]]`."""

    thickness: t.Roughness
    conductivity: t.Conductivity
    density: t.Density
    heat_capacity: t.HeatCapacity


class Section(Record):
    """The pipe from `start` to the next section."""

    start: t.Length
    diameter: t.Bore
    roughness: t.Roughness
    heat_transfer: t.HeatTransfer | None
    ambient_temperature: t.Temperature | None
    layers: list[Layer] | None
    burial_depth: t.Length | None


class Pipe(Record):
    """`[pipe]` at the inlet, with the route's length and the choke's coefficient worked out.

    `sections` lists every stretch of a pipe that changes, from the route file too.
    """

    diameter: t.Bore
    length: t.Length
    inclination: t.Angle | None
    roughness: t.Roughness
    profile: Route | None
    upstream_volume: t.Volume
    choke_coefficient: t.Number
    choke_diameter: t.Length | None
    nominal_size: t.Bore | None
    outer_diameter: t.Bore | None
    wall: t.Roughness | str | None
    heat_transfer: t.HeatTransfer | None
    ambient_temperature: t.Temperature | None
    sections: list[Section]
    choke_cv: t.Number | None
    choke_opening: t.Number | None
    choke_exponent: t.Number | None
    smoothing: t.Length | None
    layers: list[Layer] | None
    burial_depth: t.Length | None
    soil_conductivity: t.Conductivity | None
    soil_density: t.Density | None
    soil_heat_capacity: t.HeatCapacity | None
    inner_film: t.HeatTransfer | None
    outer_film: t.HeatTransfer | None


class Liquid(Record):
    """`[liquid]`, or the liquid of `[fluid]`, with its properties at the outlet."""

    fluid: str | None
    api_gravity: t.Number | None
    density: t.Density
    viscosity: t.Viscosity
    surface_tension: t.Tension
    water_cut: t.Number
    viscosity_correlation: str | None
    salinity: t.Number | None
    inversion_point: t.Number | None
    heat_capacity: t.HeatCapacity | None
    water_density: t.Density | None
    water_viscosity: Typed | None


class Gas(Record):
    """`[gas]`, or the gas of `[fluid]`, with its properties at the outlet."""

    fluid: str | None
    molar_mass: t.MolarMass | None
    specific_gravity: t.Number | None
    density: t.Density
    z_factor: t.Number | None
    viscosity: t.Viscosity
    heat_capacity: t.HeatCapacity | None


class BubblePoint(Record):
    """A state, such as the measured bubble point of the oil."""

    pressure: t.Pressure
    temperature: t.Temperature


class DeadOil(Record):
    """One measurement of `dead_oil_viscosity`."""

    temperature: t.Temperature
    viscosity: Typed


class Fraction(Record):
    """A cut or the plus fraction of a composition."""

    molar_mass: t.MolarMass
    density: t.Density


class Aqueous(Record):
    """The inhibitor of `[fluid]`."""

    inhibitor: str
    mass_fraction: t.Number
    injection: Typed | None


class HydrateCurve(Record):
    """The points of a given hydrate curve."""

    temperature: t.Temperature
    pressure: t.Pressure


class Fluid(Record):
    """`[fluid]`, as given."""

    api_gravity: t.Number | None
    gas_gravity: t.Number | None
    gas_oil_ratio: t.GasOilRatio | None
    bubble_point: BubblePoint | None
    dead_oil_viscosity: list[DeadOil] | None
    correlation: str | None
    viscosity_correlation: str | None
    table: str | None
    label: str | None
    composition: Named[t.Number] | None
    water_cut: t.Number | None
    salinity: t.Number | None
    inversion_point: t.Number | None
    composition_by_mass: Sometimes[bool]
    fractions: Named[Fraction] | None
    interactions: Annotated[Any, k.PLAIN]
    water_saturated_at: BubblePoint | None
    aqueous: Aqueous | None
    hydrate_curve: HydrateCurve | None
    wax_temperature: t.Temperature | None


class Rates(Record):
    """The flow rates as they were given."""

    liquid: Typed | None
    gas: Typed | None
    oil: Typed | None
    mass: t.MassRate | None


class SourceChange(Rates):
    """An entry of `[[sources.schedule]]`."""

    time: t.Time
    gas_oil_ratio: t.GasOilRatio | None
    water_cut: t.Number | None


class Source(Rates):
    """An entry of `[[sources]]`."""

    position: t.Length
    temperature: t.Temperature | None
    schedule: list[SourceChange]
    name: str | None
    gas_oil_ratio: t.GasOilRatio | None
    water_cut: t.Number | None


class Tubing(Record):
    """The `tubing` of a well, as given."""

    diameter: t.Bore | None
    nominal_size: t.Bore | None
    outer_diameter: t.Bore | None
    wall: t.Roughness | str | None
    roughness: t.Roughness | None
    heat_transfer: t.HeatTransfer | None
    ambient_temperature: t.Temperature | None
    depth: t.Length | None
    profile: Route | None


class _WellSettings(Record):
    gas_oil_ratio: t.GasOilRatio | None
    water_cut: t.Number | None
    reservoir_pressure: t.Pressure | None
    lift_gas: Typed | None
    choke_opening: t.Number | None


class WellChange(_WellSettings):
    """An entry of `[[wells.schedule]]`."""

    time: t.Time


class Well(_WellSettings):
    """An entry of `[[wells]]`, as given."""

    name: str
    position: t.Length
    productivity_index: t.ProductivityIndex
    temperature: t.Temperature | None
    tubing: Tubing | None
    choke_cv: t.Number | None
    restart_pressure: t.Pressure | None
    schedule: list[WellChange]


class SetpointChange(Record):
    """An entry of `[[controllers.schedule]]`."""

    time: t.Time
    setpoint: Typed | None


class Controller(Record):
    """An entry of `[[controllers]]`, as given."""

    name: str | None
    measure: str
    acts_on: str
    setpoint: Typed
    gain: Typed
    integral_time: t.Time | None
    stroke_time: t.Time
    filter_time: t.Time
    lowest_opening: t.Number
    highest_opening: t.Number
    largest_rate: Typed | None
    start: t.Time
    end: t.Time | None
    schedule: list[SetpointChange]


class Flow(Rates):
    """`[flow]`, with the rates at the outlet."""

    outlet_pressure: t.Pressure
    temperature: t.Temperature | None
    superficial_liquid_velocity: t.Velocity
    superficial_gas_velocity: t.Velocity
    liquid_rate: t.LiquidRate
    gas_mass_rate: t.MassRate
    inlet_pressure: t.Pressure | None
    inlet_temperature: t.Temperature | None


class Constants(Record):
    """The constants of the closures, from `[closures.constants]`."""

    length_multiplier: t.Number
    critical_froude: t.Number | None
    tronconi_coefficient: t.Number
    aeration_velocity: t.Velocity | None
    developed_length: t.Number
    stable_length: t.Number
    choke_mixing_length: t.Number
    bubble_distribution: t.Number
    half_void_velocity: t.Velocity
    wave_friction: t.Number
    mixing_share: t.Number
    growth_distance: t.Length
    falling_holdup: t.Number
    sinking_void: t.Number
    friction_scale: t.Number
    velocity_scale: t.Number
    slug_holdup_scale: t.Number
    slug_length_scale: t.Number
    heat_transfer_scale: t.Number
    wake_scale: t.Number
    calibration: str | None
    mixing_froude: t.Number
    upstream_volume: t.Volume | None


class Closures(Record):
    """`[closures]`. A length or frequency is a name, or the measured value."""

    velocity: str
    holdup: str
    length: t.Length | str | None
    frequency: t.Frequency | str | None
    wake: str
    constants: Constants
    interface: str
    water_slip: bool


class Tracking(Record):
    """`[tracking]`, as given. `Result.tracking` has the defaults that were worked out."""

    duration: t.Time | None
    warm_up: t.Time | None
    seed: t.Count
    inlet_slug_length: t.Length | None
    inlet_frequency: t.Frequency | None
    measured_at: t.Length | None
    inlet_spread: t.Number
    time_step: t.Time | None
    section_length: t.Length | None
    seeds: t.Count | None
    grid_check: bool | None
    mean_flow: bool
    gas_peak_time: t.Time | None
    load_peak_time: t.Time | None
    density_at: t.Length


class Change(Rates):
    """An entry of `[[schedule]]`."""

    time: t.Time
    outlet_pressure: t.Pressure | None
    inlet_pressure: t.Pressure | None
    choke_opening: t.Number | None
    gas_valve_opening: t.Number | None
    liquid_valve_opening: t.Number | None
    water_valve_opening: t.Number | None
    inlet_temperature: t.Temperature | None


class Bend(Record):
    """An entry of `[[bends]]`."""

    name: str
    position: t.Length
    angle: t.Angle
    fatigue_exponent: t.Number


class Pig(Record):
    """An entry of `[[pigs]]`."""

    time: t.Time
    bypass: t.Number
    friction: t.PressureDifference


class Sensor(Record):
    """An entry of `[[sensors]]`, as given."""

    name: str
    position: t.Length
    kind: str | None
    preset: str | None
    rate: t.Frequency | None
    raw: bool
    bandwidth: t.Frequency | None
    noise: t.Number | None
    drift: t.Number | None
    bits: t.Count | None
    dropouts: t.Number | None
    dropout_duration: t.Time | None
    axial_length: t.Length | None
    nonlinearity: t.Number | None
    gas_count_rate: t.Frequency | None
    mass_attenuation: t.Attenuation | None
    spacing: t.Length | None


class Signal(Record):
    """The `[signal]` table, which shapes the synthetic holdup signal."""

    mixing_length: t.Number
    mixing_void: t.Number
    bubble_amplitude: t.Number
    wave_amplitude: t.Number
    bubble_size: t.Number
    wave_length: t.Number
    slug_scatter: t.Number


class History(Record):
    """The duration and mean liquid rate of the file `sizing.history`."""

    duration: t.Time
    mean_liquid_rate: t.LiquidRate


class Vessel(Record):
    """`[sizing.vessel]`, as given."""

    orientation: t.Orientation
    diameter: t.Bore
    length: t.Length
    low_level: t.Length | None
    normal_level: t.Length | None
    high_level: t.Length | None
    count: t.Count
    low_trip_level: t.Length | None
    high_trip_level: t.Length | None
    heads: str
    proportional_band: t.Length | None
    integral_time: t.Time | None
    valve_cv: t.Number | None
    stroke_time: t.Time | None
    gas_valve_cv: t.Number | None
    gas_valve_xt: t.Number | None
    gas_downstream_pressure: t.Pressure | None
    high_trip_pressure: t.Pressure | None
    gas_valve_opening: t.Number | None
    liquid_valve_opening: t.Number | None
    water_valve_opening: t.Number | None
    interface_level: t.Length | None
    weir_level: t.Length | None
    water_valve_cv: t.Number | None
    water_drain_rate: t.LiquidRate | None


class Sizing(Record):
    """`[sizing]`, with the drain rate worked out."""

    drain_rate: t.LiquidRate
    retention_time: t.Time
    design_slug: str
    slug_spread: t.Number
    pigging: bool
    ramp_from: Rates | None
    history: History | None
    orientation: t.Orientation
    souders_brown_constant: t.Velocity | None
    finger_slope: t.Angle
    finger_length_limit: t.Length
    bend_angle: t.Angle
    erosion_constant: t.Number
    vessel: Vessel | None
    pigging_interval: t.Time | None
    turndown: t.Number | None
    surge_volume: t.Volume | None
    phases: t.Count
    margin: t.Number
    water_retention_time: t.Time | None
    level_gap: t.Length
    level_time: t.Time
    lowest_level: t.Length
    gas_space: t.Length | None
    heads: str
    mist_pad: bool
    gas_rule: str
    drop_size: t.Drop
    water_drop_size: t.Drop
    oil_drop_size: t.Drop
    settling_share: t.Number
    slenderness: t.Interval | None
    diameter: t.Bore | None
    largest_diameter: t.Bore
    inlet_device: str
    inlet_momentum: t.Momentum | None
    gas_outlet_momentum: t.Momentum
    liquid_outlet_velocity: t.Velocity
    finger_imbalance: t.Number
    finger_diameter: t.Bore | None
    finger_count: t.Count | None
    finger_length: t.Length | None
    downstream_pressure: t.Pressure | None
    pressure_recovery: t.Number
    vapour_pressure: t.Pressure | None
    critical_pressure: t.Pressure
    nozzle_schedule: str
    water_drain_rate: t.LiquidRate | None


class Report(Record):
    """`[report]`: the title block."""

    project: str
    document: str
    revision: str
    prepared_by: str
    checked_by: str


class Study(Record):
    """`[study]`, as given."""

    method: str | None
    model: str
    samples: t.Count | None
    seed: t.Count
    table: str | None
    sensitivity: bool
    vary: Annotated[Any, k.PLAIN]


class Historian(Record):
    """`[historian]`, which `synth` reads."""

    scan: t.Time
    noise: t.Number
    compression: t.Number
    longest_step: t.Time
    dropouts: t.Number
    dropout_duration: t.Time
    start: str


class Inputs(Record):
    """The case as understood. Its tables and keys are those of the case file."""

    format_version: t.Count
    name: str
    pipe: Pipe
    liquid: Liquid
    gas: Gas
    fluid: Fluid | None
    flow: Flow
    sources: list[Source]
    closures: Closures
    tracking: Tracking
    schedule: list[Change]
    sensors: list[Sensor]
    signal: Signal
    sizing: Sizing
    study: Study | None
    pigs: list[Pig]
    report: Report
    wells: list[Well]
    controllers: list[Controller]
    bends: list[Bend]
    historian: Historian | None
    typed: Named[str]
    """Each key's text, as it was given"""
    digest: str
    """A hash of the keys as given and of the files that they name"""


class VesselInputs(Record):
    """A vessel's file as understood. Its tables are those of a case, with no pipe."""

    format_version: t.Count
    name: str
    liquid: Liquid
    gas: Gas
    fluid: Fluid | None
    flow: Flow
    sizing: Sizing
    report: Report
    typed: Named[str]
    digest: str


def kind_of_key(key: str, unit: str) -> k.Kind:
    """How to show a study's input: a dotted key of the case, whose values have this SI unit."""
    table: type[Record] = Inputs
    kind = None
    if key.endswith(".setpoint") and unit == k.PRESSURE.unit:
        return k.PRESSURE
    for name in key.split("."):  # The index of an entry in a list is skipped.
        if field := fields_of(table).get(name):
            table, kind = field.record or Record, field.kind
    return kind if kind and kind.unit == unit else k.kind_in(unit)
