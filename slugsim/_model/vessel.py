"""A vessel's shape and levels."""

import math
from dataclasses import dataclass

from slugsim._jit import kernel, step

HEADS = {"none": 0.0, "elliptical": 0.5, "hemispherical": 1.0}  # their depth over the radius


@step
def _cap(level: float, diameter: float) -> float:
    """Return the volume of a sphere below a level."""
    return math.pi * level * level * (0.5 * diameter - level / 3)


@kernel
def volume_below(level: float, diameter: float, length: float, heads: float, flat: bool) -> float:
    """Return the volume of one vessel below a level.

    `heads` is the heads' depth divided by the radius. A vertical vessel's level is measured from
    its lower seam.

    Past the top, a horizontal vessel's volume goes on rising, so that it can always be inverted.
    """
    if not flat:
        return math.pi / 4 * diameter**2 * (level + heads * diameter / 3)
    inside = min(max(level, 0.0), diameter)
    cosine, sine = 1 - 2 * inside / diameter, 2 * math.sqrt(inside * (diameter - inside)) / diameter
    area = diameter * (diameter * (math.acos(cosine) - sine * cosine) / 4 + level - inside)
    return area * length + heads * _cap(inside, diameter)


@kernel
def level_of(volume: float, diameter: float, length: float, heads: float, flat: bool) -> float:
    """The inverse of `volume_below`, by Newton's method from Biberg's (1999) estimate."""
    if not flat:
        return volume / (math.pi / 4 * diameter**2) - heads * diameter / 3
    whole = math.pi / 4 * diameter**2 * length + heads * _cap(diameter, diameter)
    share = volume / whole
    if not 0 < share < 1:
        return (
            max(diameter + (volume - whole) / (diameter * length), diameter) if share > 0 else 0.0
        )
    half = math.pi * share + 1.6765 * (1 - 2 * share + share ** (1 / 3) - (1 - share) ** (1 / 3))
    level = 0.5 * diameter * (1 - math.cos(half))
    for _ in range(30):
        reach = level * (diameter - level)
        surface = 2 * length * math.sqrt(reach) + heads * math.pi * reach
        change = (volume_below(level, diameter, length, heads, True) - volume) / max(
            surface, 1e-300
        )
        level = min(max(level - change, 0.5 * level), 0.5 * (level + diameter))
        if abs(change) < 1e-8 * diameter:
            break
    return level


@dataclass(frozen=True)
class Vessel:
    """A cylinder from seam to seam. Levels are from its bottom, and a missing level is NaN."""

    orientation: str
    diameter: float
    length: float
    low_level: float
    normal_level: float
    high_level: float
    count: int = 1  # equal vessels in parallel
    low_trip_level: float = math.nan
    high_trip_level: float = math.nan
    heads: str = "none"  # the kind of heads whose volume is counted

    @property
    def flat(self) -> bool:
        """Whether the vessel is horizontal."""
        return self.orientation == "horizontal"

    @property
    def height(self) -> float:
        """The highest possible level."""
        return self.diameter if self.flat else self.length

    @property
    def top_level(self) -> float:
        """The level above which the gas passes: the high trip, or else the high level."""
        return self.high_trip_level if self.high_trip_level > 0 else self.high_level

    @property
    def bottom_level(self) -> float:
        """The level under which a controlled vessel trips: the low trip, or else next to none."""
        return self.low_trip_level if self.low_trip_level > 0 else 1e-3 * self.height

    @property
    def surge_capacity(self) -> float:
        """The volume between the normal and high levels."""
        return self.volume_at(self.high_level) - self.volume_at(self.normal_level)

    @property
    def vessel_volume(self) -> float:
        """The volume of all the vessels together, without their heads."""
        return self.count * math.pi / 4 * self.diameter**2 * self.length

    @property
    def whole_volume(self) -> float:
        """The volume of all the vessels together, with the heads that are counted."""
        return self.vessel_volume + self.count * HEADS[self.heads] * math.pi / 6 * self.diameter**3

    @property
    def gas_area(self) -> float:
        """The area through which the gas flows, in all the vessels together."""
        below = self.section_at(self.top_level) if self.flat else 0.0
        return self.count * (math.pi / 4 * self.diameter**2 - below)

    def section_at(self, level: float) -> float:
        """The area of one vessel's circle below a level."""
        return volume_below(level, self.diameter, 1.0, 0.0, True)

    def width_at(self, level: float) -> float:
        """Return the width of one vessel's circular section at a level."""
        return 2 * math.sqrt(max(level * (self.diameter - level), 0.0))

    def volume_at(self, level: float) -> float:
        """Return the liquid volume below a level, in all the vessels together."""
        return self.count * volume_below(
            level, self.diameter, self.length, HEADS[self.heads], self.flat
        )

    def level_at(self, volume: float) -> float:
        """Return the level at which all the vessels together hold a volume."""
        return level_of(
            volume / self.count, self.diameter, self.length, HEADS[self.heads], self.flat
        )

    def surface_at(self, level: float) -> float:
        """Return the area of the liquid surface at a level, in all the vessels together."""
        return (self.volume_at(level + 1e-5) - self.volume_at(level - 1e-5)) / 2e-5
