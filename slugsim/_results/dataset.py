"""The variables of a synthetic data set, other than its series."""

from slugsim._record import Record
from slugsim._results import types as t


class _Position(Record):
    position: t.Length
    """The distance of the sensor from the inlet"""


class Conditions(Record):
    """The steady flow at a sensor."""

    diameter: t.Bore
    """The inside diameter of the pipe"""
    inclination: t.Angle
    """The inclination of the pipe, positive upward"""
    superficial_liquid_velocity: t.Velocity
    """The steady superficial liquid velocity"""
    superficial_gas_velocity: t.Velocity
    """The steady superficial gas velocity"""
    liquid_density: t.Density
    """The liquid density in steady flow"""
    gas_density: t.Density
    """The gas density in steady flow"""
    liquid_viscosity: t.Viscosity
    """The liquid viscosity in steady flow"""
    surface_tension: t.Tension
    """The surface tension in steady flow"""
    pressure: t.Pressure
    """The steady pressure"""
    froude: t.Numbers
    """The mixture Froude number, vm/√(gD)"""


class AtSensors(Conditions, _Position):
    """`dataset.nc`: the variables by run and sensor."""

    sensor_regime: t.Texts
    """The finer flow pattern at the sensor, model-labelled"""
    true_frequency: t.Frequency
    """The true slug frequency"""
    true_translational_velocity: t.Velocity
    """The true mean translational velocity"""
    true_slug_length: t.Length
    """The true mean slug length"""
    true_slug_holdup: t.Holdups
    """The true mean holdup of the slug bodies"""
    true_film_holdup: t.Holdups
    """The true mean holdup of the films"""
    true_mean_holdup: t.Holdups
    """The true mean holdup over the record"""
    gas_count: t.Numbers
    """A densitometer's calibration count with the pipe full of gas"""
    liquid_count: t.Numbers
    """A densitometer's calibration count with the pipe full of liquid"""


class SlugRows(Record):
    """`dataset.nc`: a row for each slug at each sensor."""

    slug_run: t.Counts
    """The run that the slug belongs to"""
    slug_sensor: t.Texts
    """The sensor that the slug passes"""
    slug_front_time: t.Time
    """The time at which the slug's front arrives"""
    slug_duration: t.Time
    """The time that the slug takes to pass, from front to tail"""
    slug_velocity: t.Velocity
    """The velocity of the bubble nose behind the slug"""
    slug_length: t.Length
    """The length of the slug as its front arrives"""
    slug_bubble_length: t.Length
    """The length of the bubble behind the slug"""
    slug_holdup: t.Holdups
    """The liquid fraction of the slug body"""


class Extent(Record):
    """What `slugsim synth` prints."""

    path: str
    """The path of the data set's file"""
    runs: t.Count
    """The total number of runs"""
    failed: t.Count
    """The number of runs that failed"""
    sensors: t.Count
    """The number of sensors in each run"""
    samples: t.Count
    """The number of samples on the time axis that the sensors share"""
    slugs: t.Count
    """The number of slugs over all runs and sensors"""
    duration: t.Time
    """The duration of each run"""


class PlantLabels(Record):
    """What happens in each run of a plant's data set, model-labelled: `labels.csv`."""

    run: t.Counts
    """The number of the run"""
    label: t.Texts
    """`slugging` or `choke move`. The line is calm at other times"""
    start: t.Time
    """The time at which the slugging or the choke move starts"""
    end: t.Time
    """The time at which the slugging or the choke move ends"""
    period: t.Time
    """The period of the slugging, if it has one"""
    swing: t.PressureDifference
    """The swing of the inlet pressure during the slugging"""
