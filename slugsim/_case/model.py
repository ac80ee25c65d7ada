"""The tables of a case file. Every quantity is an SI float once it is read."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, InstanceOf, StrictBool

from slugsim._case import fields as f
from slugsim._case.fields import Section, closure, si
from slugsim._flow.layers import INTERFACES
from slugsim._flow.point import Constants, Provenance
from slugsim._model.valves import Valve
from slugsim._sensors import historian
from slugsim._sensors.instruments import KIND_DEFAULTS, PRESETS
from slugsim._sensors.texture import Texture
from slugsim._sizing.catcher import Fingers
from slugsim._sizing.options import Options as Design
from slugsim._sizing.rules import INLET_MOMENTA, Rules
from slugsim._units import SPELLED, Measure

_LOG = historian.Historian()
_RIGHT_ANGLE = math.pi / 2 + 1e-12


DeadOil = Literal["bergman", "glaso", "beggs_robinson"]
ApiGravity = Annotated[f.Number, Field(ge=5, le=100)]
Heads = Literal["none", "elliptical", "hemispherical"]
DropSize = Annotated[float, si("length", 1e-6, 5e-3)]
VesselBore = Annotated[float, si("length", 0.3, 12.2)]
Proportion = Annotated[f.Number, Field(ge=0.5, le=20)]
Momentum = Annotated[float, si("pressure", 10.0, 1e6)]


class Wall(Section):
    """The keys that may change along the route."""

    diameter: Annotated[float, f.along("diameter")] | None = None
    nominal_size: f.NominalSize | None = None
    outer_diameter: Annotated[float, f.along("diameter")] | None = None
    wall: f.WallSize | None = None
    roughness: Annotated[float, f.along("roughness")] | None = None
    heat_transfer: Annotated[float, f.along("heat_transfer")] | None = None
    ambient_temperature: f.Temperature | None = None


class Layer(Section):
    thickness: Annotated[float, si("length", 1e-5, 2.0)]
    conductivity: f.Conductivity
    density: f.Density
    heat_capacity: f.HeatCapacity


class BuiltWall(Wall):
    """The keys of a wall that is described by what it is made of, and by what is around it."""

    layers: Annotated[list[Layer], Field(min_length=1, max_length=12)] | None = None
    burial_depth: Annotated[float, si("length", 0.0, 100.0)] | None = None
    soil_conductivity: f.Conductivity | None = None
    soil_density: f.Density | None = None
    soil_heat_capacity: f.HeatCapacity | None = None
    inner_film: f.Film | None = None
    outer_film: f.Film | None = None


class PipeSection(BuiltWall):
    position: f.Distance


class Pipe(BuiltWall):
    length: f.Length | None = None
    inclination: Annotated[float, si("angle", -_RIGHT_ANGLE, _RIGHT_ANGLE)] | None = None
    profile: f.Profile | None = None
    smoothing: f.Distance | None = None
    sections: list[PipeSection] = []
    upstream_volume: Annotated[float, si("volume", 0.0, 1e7)] = 0.0
    choke_coefficient: Annotated[f.Number, Field(ge=0, le=1e6)] | None = None
    choke_diameter: f.Length | None = None
    choke_cv: f.Positive | None = None
    choke_opening: f.Fraction | None = None
    choke_exponent: Annotated[f.Number, Field(ge=1.01, le=2)] | None = None


class Liquid(Section):
    fluid: str | None = None
    api_gravity: ApiGravity | None = None
    density: Annotated[float, si("density", 30.0, 2e4)] | None = None
    viscosity: f.Viscosity | None = None
    surface_tension: Annotated[float, si("surface tension", 1e-5, 1.0)] | None = None
    water_cut: f.Fraction = 0.0
    viscosity_correlation: DeadOil | None = None
    salinity: f.Salinity | None = None
    inversion_point: Annotated[f.Number, Field(ge=0.05, le=0.95)] | None = None
    heat_capacity: f.HeatCapacity | None = None
    water_density: Annotated[float, si("density", 500.0, 2500.0)] | None = None
    water_viscosity: f.Viscosity | None = None


class Gas(Section):
    fluid: str | None = None
    molar_mass: Annotated[float, si("molar mass", 1e-3, 1.0)] | None = None
    specific_gravity: Annotated[f.Number, Field(ge=0.05, le=10)] | None = None
    density: f.Density | None = None
    z_factor: Annotated[f.Number, Field(ge=0.1, le=3)] | None = None
    viscosity: f.Viscosity | None = None
    heat_capacity: f.HeatCapacity | None = None


class BubblePoint(Section):
    pressure: f.Pressure
    temperature: Annotated[float, si("temperature", 250.0, 550.0)]


class Fraction(Section):
    molar_mass: Annotated[float, si("molar mass", 1e-3, 10.0)]
    density: f.Density


class Aqueous(Section):
    inhibitor: f.Inhibitor
    mass_fraction: Annotated[f.Number, Field(gt=0, le=1)]
    injection: Annotated[Measure, f.any_of("volume rate", "mass rate")] | None = None


class Fluid(Section):
    api_gravity: ApiGravity | None = None
    gas_gravity: Annotated[f.Number, Field(ge=0.55, le=1.7)] | None = None
    gas_oil_ratio: f.GasOilRatio | None = None
    bubble_point: BubblePoint | None = None
    dead_oil_viscosity: list[tuple[f.Temperature, f.Viscosity]] | None = None
    correlation: Literal["standing", "vasquez_beggs"] | None = None
    viscosity_correlation: DeadOil | None = None
    table: f.Pvt | None = None
    label: str | None = None
    composition: f.Composition | None = None
    fractions: dict[str, Fraction] | None = None
    interactions: dict[str, dict[str, Annotated[f.Number, Field(ge=-0.5, le=0.7)]]] | None = None
    water_cut: f.WaterCut | None = None
    water_saturated_at: BubblePoint | None = None
    salinity: f.Salinity | None = None
    inversion_point: Annotated[f.Number, Field(ge=0.05, le=0.95)] | None = None
    aqueous: Aqueous | None = None
    hydrate_curve: f.Hydrates | None = None
    wax_temperature: f.Temperature | None = None


class Rates(Section):
    liquid: f.LiquidRate | None = None
    gas: f.GasRate | None = None
    oil: f.LiquidRate | None = None
    mass: Annotated[float, si("mass rate", 0.0, 1e7)] | None = None


class Flow(Rates):
    outlet_pressure: f.Pressure | None = None
    temperature: f.Temperature | None = None
    inlet_pressure: f.Pressure | None = None
    inlet_temperature: f.Temperature | None = None


class GasAndWater(Section):
    """The keys by which a source or a well differs from the case's fluid."""

    gas_oil_ratio: f.GasOilRatio | None = None
    water_cut: f.WaterCut | None = None


class SourceChange(GasAndWater, Rates):
    time: f.Time


class Source(GasAndWater, Rates):
    position: f.Distance
    temperature: f.Temperature | None = None
    schedule: list[SourceChange] = []
    name: f.Name | None = None


class Tubing(Wall):
    depth: Annotated[float, si("length", 1.0, 2e4)] | None = None
    profile: f.Profile | None = None


class WellSettings(GasAndWater):
    """The keys of a well that can change in time."""

    reservoir_pressure: f.Pressure | None = None
    lift_gas: f.GasRate | None = None
    choke_opening: f.Fraction | None = None


class WellChange(WellSettings):
    time: f.Time


class Well(WellSettings):
    name: f.Name
    position: f.Distance = 0.0
    reservoir_pressure: f.Pressure
    productivity_index: Annotated[float, si("productivity index", 1e-14, 1e-3)]
    temperature: f.Temperature | None = None
    tubing: Tubing | None = None
    choke_cv: f.Positive | None = None
    restart_pressure: f.Pressure | None = None
    schedule: list[WellChange] = []


class SetpointChange(Section):
    time: f.Time
    setpoint: f.Setpoint | None = None


class Controller(Section):
    name: f.Name | None = None
    measure: f.Name
    acts_on: f.Name
    setpoint: f.Setpoint
    gain: Annotated[Measure, f.number_or("gain on pressure", "gain on level")]
    integral_time: f.Duration | None = None
    stroke_time: f.Time = 0.0
    filter_time: f.Time = 0.0
    lowest_opening: f.Fraction = 0.0
    highest_opening: f.Fraction = 1.0
    largest_rate: f.GasRate | None = None
    start: f.Time = 0.0
    end: f.Duration | None = None
    schedule: list[SetpointChange] = []


class Bend(Section):
    name: f.Name
    position: f.Distance
    angle: Annotated[float, si("angle", 0.0, 2 * _RIGHT_ANGLE)] = _RIGHT_ANGLE
    fatigue_exponent: Annotated[f.Number, Field(ge=1, le=20)] = 3.0


class Pig(Section):
    time: f.Time
    bypass: Annotated[f.Number, Field(ge=0, le=0.5)] = 0.0
    friction: f.PressureDifference = 5e4


_Scale = Annotated[f.Number, Field(ge=0.05, le=20)]


class ClosureConstants(Section):
    length_multiplier: f.Positive = Constants.length_multiplier
    critical_froude: f.Positive | None = None
    tronconi_coefficient: f.Positive = Constants.tronconi_coefficient
    aeration_velocity: Annotated[float, si("velocity", 0.0, 100.0)] | None = None
    developed_length: f.Positive = Constants.developed_length
    stable_length: f.Positive = Constants.stable_length
    choke_mixing_length: f.Positive = Constants.choke_mixing_length
    bubble_distribution: Annotated[f.Number, Field(ge=0.8, le=1.5)] = Constants.bubble_distribution
    half_void_velocity: Annotated[float, si("velocity", 0.1, 1e3)] = Constants.half_void_velocity
    wave_friction: Annotated[f.Number, Field(ge=0, le=10)] = Constants.wave_friction
    mixing_share: Annotated[f.Number, Field(ge=0, le=2)] = Constants.mixing_share
    growth_distance: f.Length = Constants.growth_distance
    falling_holdup: Annotated[f.Number, Field(ge=0.02, le=0.24)] = Constants.falling_holdup
    sinking_void: Annotated[f.Number, Field(ge=0.01, le=0.5)] = Constants.sinking_void
    mixing_froude: Annotated[f.Number, Field(ge=0.01, le=100)] = Constants.mixing_froude
    friction_scale: _Scale = 1.0
    velocity_scale: _Scale = 1.0
    slug_holdup_scale: _Scale = 1.0
    slug_length_scale: _Scale = 1.0
    heat_transfer_scale: _Scale = 1.0
    wake_scale: Annotated[f.Number, Field(ge=0, le=10)] = 1.0
    upstream_volume: Annotated[float, si("volume", 0.0, 1e7)] | None = None
    calibration: InstanceOf[Provenance] | None = None  # set by a file of constants


class Closures(Section):
    velocity: Annotated[Any, closure("velocity")] = "auto"
    holdup: Annotated[Any, closure("holdup")] = "auto"
    length: Annotated[Any, closure("length", "length")] = None
    frequency: Annotated[Any, closure("frequency", "frequency")] = None
    wake: Annotated[Any, closure("wake")] = "auto"
    interface: Literal[(*INTERFACES,)] = "auto"  # type: ignore[valid-type]
    water_slip: StrictBool = True
    constants: ClosureConstants = ClosureConstants()


class Tracking(Section):
    duration: f.Duration | None = None
    warm_up: f.Time | None = None
    seed: Annotated[int, Field(strict=True, ge=0)] = 1
    seeds: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    inlet_slug_length: f.Length | None = None
    inlet_frequency: f.Frequency | None = None
    measured_at: f.Distance | None = None
    inlet_spread: Annotated[f.Number, Field(ge=0, le=1)] = 0.5
    time_step: f.Duration | None = None
    section_length: f.Length | None = None
    grid_check: StrictBool | None = None
    mean_flow: StrictBool = False
    gas_peak_time: f.Duration | None = None
    load_peak_time: f.Duration | None = None
    density_at: Annotated[list[f.Distance], Field(max_length=64)] = []


class Valves(Section):
    """The openings of a vessel's valves, where they are set by hand."""

    gas_valve_opening: f.Fraction | None = None
    liquid_valve_opening: f.Fraction | None = None
    water_valve_opening: f.Fraction | None = None


class Change(Valves, Rates):
    time: f.Time
    outlet_pressure: f.Pressure | None = None
    inlet_pressure: f.Pressure | None = None
    inlet_temperature: f.Temperature | None = None
    choke_opening: f.Fraction | None = None


class Sensor(Section):
    name: f.Name
    position: f.Distance
    kind: Literal[(*KIND_DEFAULTS,)] | None = None  # type: ignore[valid-type]
    preset: Literal[(*PRESETS,)] | None = None  # type: ignore[valid-type]
    rate: f.Frequency | None = None
    raw: StrictBool = False
    bandwidth: f.Frequency | None = None
    noise: f.Fraction | None = None
    drift: f.Fraction | None = None
    bits: Annotated[int, Field(strict=True, ge=0, le=32)] | None = None
    dropouts: Annotated[f.Number, Field(ge=0, le=0.5)] | None = None
    dropout_duration: f.Duration | None = None
    axial_length: f.Distance | None = None
    nonlinearity: Annotated[f.Number, Field(ge=0.1, le=10)] | None = None
    gas_count_rate: Annotated[float, si("frequency", 1.0, 1e12)] | None = None
    mass_attenuation: Annotated[float, si("mass attenuation", 1e-4, 1.0)] | None = None
    spacing: f.Length | None = None


class Signal(Section):
    mixing_length: f.Positive = Texture.mixing_length
    mixing_void: f.Fraction = Texture.mixing_void
    bubble_amplitude: f.Fraction = Texture.bubble_amplitude
    wave_amplitude: f.Fraction = Texture.wave_amplitude
    bubble_size: f.Positive = Texture.bubble_size
    wave_length: f.Positive = Texture.wave_length
    slug_scatter: Annotated[f.Number, Field(ge=0, le=0.3)] = Texture.slug_scatter


class Vessel(Valves):
    orientation: Literal["horizontal", "vertical"] = "horizontal"
    diameter: f.Length
    length: f.Length
    low_level: f.Distance | None = None
    normal_level: f.Length | None = None
    high_level: f.Length | None = None
    count: Annotated[int, Field(strict=True, ge=1)] = 1
    low_trip_level: f.Distance | None = None
    high_trip_level: f.Length | None = None
    heads: Heads = "none"
    proportional_band: f.Length | None = None
    integral_time: f.Duration | None = None
    valve_cv: f.Positive | None = None
    stroke_time: f.Duration | None = None
    gas_valve_cv: Annotated[f.Number, Field(ge=0, le=1e9)] | None = None
    gas_valve_xt: Annotated[f.Number, Field(ge=0.1, le=1)] | None = None
    gas_downstream_pressure: f.Pressure | None = None
    high_trip_pressure: f.Pressure | None = None
    interface_level: f.Length | None = None
    weir_level: f.Length | None = None
    water_valve_cv: f.Positive | None = None
    water_drain_rate: Annotated[float, si("volume rate", 1e-9, 1e3)] | None = None


class SeparatorRules(Section):
    """The keys of `[sizing]` that `size_separator` takes too."""

    phases: Literal[2, 3] = 2
    orientation: Literal["horizontal", "vertical"] = "horizontal"
    margin: Annotated[f.Number, Field(ge=0, le=2)] = Rules.margin
    retention_time: f.Duration | None = None
    water_retention_time: f.Duration | None = None
    level_gap: Annotated[float, si("length", 0.0, 2.0)] = Rules.level_gap
    level_time: f.Time = Rules.level_time
    lowest_level: Annotated[float, si("length", 1e-3, 5.0)] = Rules.lowest_level
    gas_space: Annotated[float, si("length", 0.01, 20.0)] | None = None
    heads: Heads = "none"
    mist_pad: StrictBool = Rules.mist_pad
    gas_rule: Literal["axial", "svrcek_monnery"] = "axial"
    souders_brown_constant: Annotated[float, si("velocity", 1e-3, 1.0)] | None = None
    drop_size: DropSize = Rules.drop_size
    water_drop_size: DropSize = Rules.water_drop_size
    oil_drop_size: DropSize = Rules.oil_drop_size
    settling_share: Annotated[f.Number, Field(ge=0.3, le=0.95)] = Rules.settling_share
    slenderness: tuple[Proportion, Proportion] | None = None
    diameter: VesselBore | None = None
    largest_diameter: VesselBore = Rules.largest_diameter
    inlet_device: Literal[(*INLET_MOMENTA,)] = "half_pipe"  # type: ignore[valid-type]
    inlet_momentum: Momentum | None = None
    gas_outlet_momentum: Momentum = Rules.gas_outlet_momentum
    liquid_outlet_velocity: Annotated[float, si("velocity", 0.01, 20.0)] = (
        Rules.liquid_outlet_velocity
    )
    nozzle_schedule: Annotated[
        Literal["40", "80", "120", "160", "STD", "XS"], BeforeValidator(str)
    ] = "40"


class Sizing(SeparatorRules):
    drain_rate: Annotated[Measure, f.any_of("volume rate", "mass rate", *SPELLED)] | None = None
    water_drain_rate: Annotated[float, si("volume rate", 1e-9, 1e3)] | None = None
    design_slug: Literal["mean", "1_in_100", "1_in_1000"] = "1_in_1000"
    slug_spread: Annotated[f.Number, Field(ge=0, le=2)] = Design.slug_spread
    pigging: StrictBool = Design.pigging
    pigging_interval: f.Duration | None = None
    turndown: Annotated[f.Number, Field(ge=0.01, le=1)] | None = None
    ramp_from: Rates | None = None
    history: f.OutletHistory | None = None
    surge_volume: Annotated[float, si("volume", 0.0, 1e6)] | None = None
    finger_slope: Annotated[float, si("angle", 0.0, math.pi / 12)] = Fingers().finger_slope
    finger_length_limit: f.Length = Fingers().finger_length_limit
    finger_imbalance: f.Fraction = Fingers().finger_imbalance
    finger_diameter: Annotated[float, si("length", 0.05, 5.0)] | None = None
    finger_count: Annotated[int, Field(strict=True, ge=1, le=200)] | None = None
    finger_length: f.Length | None = None
    downstream_pressure: f.Pressure | None = None
    pressure_recovery: Annotated[f.Number, Field(ge=0.3, le=1)] = Valve().pressure_recovery
    vapour_pressure: Annotated[float, si("pressure", 0.0, 2e8)] | None = None
    critical_pressure: f.Pressure = Valve().critical_pressure
    bend_angle: Annotated[float, si("angle", 0.0, 2 * _RIGHT_ANGLE)] = Design.bend_angle
    erosion_constant: f.Positive = Design.erosion_constant
    vessel: Vessel | None = None


class Report(Section):
    project: f.Label = ""
    document: f.Label = ""
    revision: f.Label = ""
    prepared_by: f.Label = ""
    checked_by: f.Label = ""


class Study(Section):
    method: Literal["grid", "table", "sobol", "latin_hypercube"] | None = None
    model: Literal["steady", "tracking"] = "steady"
    samples: Annotated[int, Field(strict=True, ge=2)] | None = None
    seed: Annotated[int, Field(strict=True, ge=0)] = 1
    table: Any = None
    sensitivity: StrictBool = False
    vary: dict[str, Any] = {}


class Historian(Section):
    scan: Annotated[float, si("time", 0.5, 3600.0)] = _LOG.scan
    noise: Annotated[f.Number, Field(ge=0, le=0.2)] = _LOG.noise
    compression: Annotated[f.Number, Field(ge=0, le=0.2)] = _LOG.compression
    longest_step: f.Duration = _LOG.longest_step
    dropouts: Annotated[f.Number, Field(ge=0, le=0.5)] = _LOG.dropouts
    dropout_duration: f.Duration = _LOG.dropout_duration
    start: Annotated[str, BeforeValidator(f.date_and_time)] = "2025-01-06 00:00:00"


class CaseModel(Section):
    format_version: Literal[1] = 1
    name: Annotated[str, Field(max_length=200)] = "unnamed case"
    pipe: Pipe
    liquid: Liquid | None = None
    gas: Gas | None = None
    fluid: Fluid | None = None
    flow: Flow = Flow()
    sources: Annotated[list[Source], Field(max_length=1000)] = []
    wells: Annotated[list[Well], Field(max_length=100)] = []
    controllers: Annotated[list[Controller], Field(max_length=100)] = []
    closures: Closures = Closures()
    tracking: Tracking = Tracking()
    schedule: list[Change] = []
    pigs: Annotated[list[Pig], Field(max_length=1000)] = []
    sensors: Annotated[list[Sensor], Field(max_length=64)] = []
    bends: Annotated[list[Bend], Field(max_length=64)] = []
    signal: Signal = Signal()
    sizing: Sizing = Sizing()
    study: Study | None = None
    report: Report = Report()
    historian: Historian | None = None
