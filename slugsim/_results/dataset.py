"""The variables of a synthetic data set, other than its series."""

from slugsim._record import Record
from slugsim._results import types as t


class _Position(Record):
    position: t.Length
    """From the inlet"""


class Conditions(Record):
    """The steady flow at a sensor."""

    diameter: t.Bore
    """Of the pipe"""
    inclination: t.Angle
    """Upward positive"""
    superficial_liquid_velocity: t.Velocity
    """Steady"""
    superficial_gas_velocity: t.Velocity
    """Steady"""
    liquid_density: t.Density
    """Steady"""
    gas_density: t.Density
    """Steady"""
    liquid_viscosity: t.Viscosity
    """Steady"""
    surface_tension: t.Tension
    """Steady"""
    pressure: t.Pressure
    """Steady"""
    froude: t.Numbers
    """vm/√(gD)"""


class AtSensors(Conditions, _Position):
    """`dataset.nc`: the variables by run and sensor."""

    sensor_regime: t.Texts
    """Model-labelled: the finer pattern at the sensor"""
    true_frequency: t.Frequency
    """Of slugs"""
    true_translational_velocity: t.Velocity
    """Mean"""
    true_slug_length: t.Length
    """Mean"""
    true_slug_holdup: t.Holdups
    """Mean"""
    true_film_holdup: t.Holdups
    """Mean"""
    true_mean_holdup: t.Holdups
    """Over the record"""
    gas_count: t.Numbers
    """A densitometer's calibration in gas"""
    liquid_count: t.Numbers
    """And in liquid"""


class SlugRows(Record):
    """`dataset.nc`: a row for each slug at each sensor."""

    slug_run: t.Counts
    """Its run"""
    slug_sensor: t.Texts
    """Its sensor"""
    slug_front_time: t.Time
    """When its front arrives"""
    slug_duration: t.Time
    """From front to tail"""
    slug_velocity: t.Velocity
    """Of the nose behind it"""
    slug_length: t.Length
    """As the front arrives"""
    slug_bubble_length: t.Length
    """Of the bubble behind it"""
    slug_holdup: t.Holdups
    """Liquid fraction of its body"""


class Extent(Record):
    """What `slugsim synth` prints."""

    path: str
    """Of the file"""
    runs: t.Count
    """In all"""
    failed: t.Count
    """Of those"""
    sensors: t.Count
    """In each run"""
    samples: t.Count
    """On the shared clock"""
    slugs: t.Count
    """Over all runs and sensors"""
    duration: t.Time
    """Of each run"""
