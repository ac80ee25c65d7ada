"""The operating point that closures see."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from slugsim._jit import Array

GRAVITY = 9.80665
# A long bubble where no closure applies: its distribution coefficient C0, and the Froude numbers of
# its drift in a vertical and in a level pipe (Bendiksen, 1984).
DISTRIBUTION, VERTICAL_DRIFT, LEVEL_DRIFT = 1.2, 0.35, 0.54
ATMOSPHERE = 101325.0
GAS_CONSTANT = 8.314462618


@dataclass(frozen=True)
class Provenance:
    """The data that constants were fitted to, and the span in it of some fields of `Point`."""

    name: str
    spans: tuple[tuple[str, float, float], ...]

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Constants:
    """The settable constants of the closures. `docs/models.md` gives the origin of each."""

    length_multiplier: float = 3.3
    critical_froude: float | None = None
    tronconi_coefficient: float = 0.61
    aeration_velocity: float | None = None
    developed_length: float = 13.0
    stable_length: float = 5.0
    choke_mixing_length: float = 50.0
    bubble_distribution: float = 1.18
    half_void_velocity: float = 6.7
    wave_friction: float = 0.8
    mixing_share: float = 0.45
    growth_distance: float = 4000.0
    falling_holdup: float = 0.12
    sinking_void: float = 0.18
    mixing_froude: float = 0.67
    interface: str = "auto"  # the closure for the friction between two layers
    water_slip: bool = True  # whether water may slip against the oil
    friction_scale: float = 1.0
    velocity_scale: float = 1.0
    slug_holdup_scale: float = 1.0
    slug_length_scale: float = 1.0
    heat_transfer_scale: float = 1.0
    wake_scale: float = 1.0
    upstream_volume: float | None = None  # a fitted one, in place of the pipe's own
    calibration: Provenance | None = None


@dataclass(frozen=True)
class Point:
    """Operating points in SI, as arrays of one shape. Angles are radians, upward positive.

    `pipe_length` and `pressure` are NaN where they are not known.
    """

    diameter: Array
    inclination: Array
    superficial_liquid_velocity: Array
    superficial_gas_velocity: Array
    liquid_density: Array
    gas_density: Array
    liquid_viscosity: Array
    gas_viscosity: Array
    surface_tension: Array
    roughness: Array
    pipe_length: Array
    pressure: Array
    constants: Constants = field(default=Constants())

    @classmethod
    def of(cls, constants: Constants | None = None, **values: Any) -> "Point":
        """Broadcast SI scalars and arrays to one-dimensional arrays."""
        values = {"inclination": 0.0, "roughness": 0.0} | values
        values = {"pipe_length": np.nan, "pressure": np.nan} | values
        arrays = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in values.values()))
        flat = {name: np.array(a).ravel() for name, a in zip(values, arrays, strict=True)}
        return cls(**flat, constants=constants or Constants())

    @classmethod
    def joined(cls, points: Sequence["Point"]) -> "Point":
        """Several sets of points that share their constants, one after another."""
        arrays: list[Any] = [np.concatenate(own) for own in zip(*map(_ARRAYS, points), strict=True)]
        return cls(*arrays, constants=points[0].constants)  # type: ignore[misc]

    def __getitem__(self, index: Any) -> "Point":
        return Point(*[values[index] for values in _ARRAYS(self)], constants=self.constants)  # type: ignore[misc]

    def __len__(self) -> int:
        return self.diameter.size

    @cached_property
    def sine(self) -> Array:
        """The sine of the inclination, sin θ."""
        return np.sin(self.inclination)

    @cached_property
    def cosine(self) -> Array:
        """The cosine of the inclination, cos θ."""
        return np.sqrt(1 - self.sine**2)

    @cached_property
    def mixture_velocity(self) -> Array:
        """The mixture velocity, vm = vsl + vsg."""
        return self.superficial_liquid_velocity + self.superficial_gas_velocity

    @cached_property
    def liquid_fraction(self) -> Array:
        """The no-slip liquid fraction, λ = vsl / vm."""
        return self.superficial_liquid_velocity / self.mixture_velocity

    @cached_property
    def density_difference(self) -> Array:
        """The density difference, Δρ = ρL − ρG."""
        return self.liquid_density - self.gas_density

    @cached_property
    def gravity_velocity(self) -> Array:
        """The velocity scale of gravity, √(gD)."""
        return np.sqrt(GRAVITY * self.diameter)

    @cached_property
    def froude(self) -> Array:
        """The mixture Froude number, Fr = vm / √(gD)."""
        return self.mixture_velocity / self.gravity_velocity

    @cached_property
    def slug_reynolds(self) -> Array:
        """The Reynolds number of the liquid at the mixture velocity, Re = ρL vm D / μL."""
        return self.liquid_density * self.mixture_velocity * self.diameter / self.liquid_viscosity

    @cached_property
    def bond(self) -> Array:
        """The Bond number, Bo = Δρ g D² / σ."""
        return self.density_difference * GRAVITY * self.diameter**2 / self.surface_tension

    @cached_property
    def inverse_viscosity(self) -> Array:
        """The inverse viscosity number, Nf = D^1.5 √(ρL Δρ g) / μL."""
        density = np.sqrt(self.liquid_density * self.density_difference)
        return self.diameter * self.gravity_velocity * density / self.liquid_viscosity

    @cached_property
    def capillary_velocity(self) -> Array:
        """The scale of a small bubble's rise velocity, (σ g Δρ / ρL²)^0.25."""
        lift = self.surface_tension * GRAVITY * self.density_difference
        return np.sqrt(np.sqrt(lift) / self.liquid_density)


_ARRAYS = attrgetter(*(own.name for own in fields(Point)[:-1]))


def ramp(value: Any, start: float, end: float) -> Array:
    """The weight that blends two models: 0 at `start`, 1 at `end`, and smooth between."""
    share = np.minimum(np.maximum((value - start) / (end - start), 0.0), 1.0)
    return share * share * (3 - 2 * share)
