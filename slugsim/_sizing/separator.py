"""Two-phase separators, horizontal and vertical."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from slugsim._flow.point import ATMOSPHERE

_INCH, _PSI = 0.0254, 6894.757293168
DIAMETERS = tuple(_INCH * size for size in (12, 16, 20, 24, *range(30, 193, 6)))
_SLENDERNESS = {"horizontal": (3.0, 5.0), "vertical": (2.0, 4.0)}  # length over diameter
_LENGTH_STEP = 0.1
_DERATING = (
    np.array([0, 150, 300, 600, 1150]) * _PSI + ATMOSPHERE,
    np.array([1, 0.9, 0.85, 0.8, 0.75]),
)


class Duty(NamedTuple):
    """What a vessel must take."""

    retention_volume: float
    surge_volume: float
    peak_gas_rate: float
    liquid_density: float
    gas_density: float
    pressure: float


@lru_cache(maxsize=256)  # the levels of standard diameters recur
def segment(depth: float) -> float:
    """The share of a circle below this depth over diameter."""
    angle = 2 * math.acos(1 - 2 * depth)
    return (angle - math.sin(angle)) / (2 * math.pi)


@lru_cache(maxsize=256)
def depth_of(share: float) -> float:
    """The inverse of `segment`, by Newton's method from Biberg's (1999) estimate."""
    if not 0 < share < 1:
        return float(share >= 1)
    half = math.pi * share + 1.6765 * (1 - 2 * share + share ** (1 / 3) - (1 - share) ** (1 / 3))
    for _ in range(3):
        half -= (half - 0.5 * math.sin(2 * half) - math.pi * share) / (2 * math.sin(half) ** 2)
    return 0.5 * (1 - math.cos(half))


@dataclass(frozen=True)
class Vessel:
    """A cylinder from seam to seam; the heads are left as margin. Levels are from its bottom."""

    orientation: str
    diameter: float
    length: float
    low_level: float
    normal_level: float
    high_level: float
    count: int = 1  # equal vessels in parallel

    @property
    def height(self) -> float:
        """The highest possible level."""
        return self.diameter if self.orientation == "horizontal" else self.length

    @property
    def surge_capacity(self) -> float:
        """Between the normal and high levels."""
        return self.volume_at(self.high_level) - self.volume_at(self.normal_level)

    @property
    def vessel_volume(self) -> float:
        """Of all the vessels together."""
        return self.volume_at(self.height)

    def volume_at(self, level: float) -> float:
        """Of all the vessels together."""
        share = level / self.height
        whole = self.count * math.pi / 4 * self.diameter**2 * self.length
        return whole * (segment(share) if self.orientation == "horizontal" else share)


@dataclass(frozen=True, kw_only=True)
class Separator(Vessel):
    """A vessel that was sized for a duty."""

    duty: Duty
    governed_by: str
    souders_brown_constant: float
    gas_velocity_limit: float

    @property
    def retention_volume(self) -> float:
        """Between the low and normal levels."""
        return self.duty.retention_volume

    @property
    def gas_velocity(self) -> float:
        """At the peak rate, above the high level."""
        open_area = self.count * math.pi / 4 * self.diameter**2
        if self.orientation == "horizontal":
            open_area *= 1 - segment(self.high_level / self.diameter)
        return self.duty.peak_gas_rate / open_area


def souders_brown_constant(orientation: str, pressure: float) -> float:
    """With a mesh pad, derated for pressure."""
    return (
        0.107
        * (1.25 if orientation == "horizontal" else 1.0)
        * float(np.interp(pressure, *_DERATING))
    )


def gas_velocity_limit(constant: float, liquid_density: float, gas_density: float) -> float:
    """Souders and Brown (1934): K √(Δρ/ρG)."""
    return constant * math.sqrt((liquid_density - gas_density) / gas_density)


def _horizontal(diameter: float, retention: float, surge: float, gas_area: float) -> Vessel | None:
    area, (stubby, slender) = math.pi / 4 * diameter**2, _SLENDERNESS["horizontal"]
    if retention + surge > area * slender * diameter or gas_area >= area:
        return None
    low = max(0.1 * diameter, 0.075)
    bottom = segment(low / diameter)
    top = min(segment(min(0.75, 1 - 0.15 / diameter)), 1 - gas_area / area)
    if top < bottom + 0.1 or retention + surge > area * (top - bottom) * slender * diameter:
        return None
    length = _round_up(max((retention + surge) / (area * (top - bottom)), stubby * diameter))
    normal = bottom + retention / (area * length)
    return Vessel(
        "horizontal", diameter, length, low, diameter * depth_of(normal), diameter * depth_of(top)
    )


def _vertical(diameter: float, retention: float, surge: float, gas_area: float) -> Vessel | None:
    area, (stubby, slender) = math.pi / 4 * diameter**2, _SLENDERNESS["vertical"]
    low, above = 0.15, max(diameter, 0.6) + 0.3  # room for the inlet, settling and the mesh
    height = low + (retention + surge) / area + above
    if gas_area > area or height > slender * diameter:
        return None
    height = _round_up(max(height, stubby * diameter))
    return Vessel("vertical", diameter, height, low, low + retention / area, height - above)


def _round_up(length: float) -> float:
    return round(math.ceil(length / _LENGTH_STEP - 1e-12) * _LENGTH_STEP, 6)


def _smallest(orientation: str, retention: float, surge: float, gas_area: float) -> Vessel:
    """The narrowest standard vessel of sensible proportions, or the fewest of the widest."""
    fit = _horizontal if orientation == "horizontal" else _vertical
    widest = math.pi / 4 * DIAMETERS[-1] ** 2
    count = max(int(max((retention + surge) / (4 * widest * DIAMETERS[-1]), gas_area / widest)), 1)
    while not fit(DIAMETERS[-1], retention / count, surge / count, gas_area / count):
        count += 1 + count // 50
    shares = retention / count, surge / count, gas_area / count
    slender = _SLENDERNESS[orientation][1]
    least = max(
        (sum(shares[:2]) / slender * 4 / math.pi) ** (1 / 3), (shares[2] * 4 / math.pi) ** 0.5
    )
    vessel = next(
        v for d in DIAMETERS[bisect_left(DIAMETERS, 0.999 * least) :] if (v := fit(d, *shares))
    )
    return replace(vessel, count=count) if count > 1 else vessel


def size_separator(duty: Duty, orientation: str, constant: float | None = None) -> Separator:
    """Retention lies between the low and normal levels, surge between normal and high, and the
    peak gas rate passes above the high level."""
    constant = constant or souders_brown_constant(orientation, duty.pressure)
    limit = gas_velocity_limit(constant, duty.liquid_density, duty.gas_density)
    retention, surge = duty.retention_volume, duty.surge_volume
    vessel = _smallest(orientation, retention, surge, duty.peak_gas_rate / limit)
    liquid_only = _smallest(orientation, retention, surge, 0.0)
    governed_by = "liquid surge" if surge > retention else "liquid retention"
    if vessel.vessel_volume > liquid_only.vessel_volume:
        governed_by = "gas capacity"
    return Separator(
        **vars(vessel),
        duty=duty,
        governed_by=governed_by,
        souders_brown_constant=constant,
        gas_velocity_limit=limit,
    )
