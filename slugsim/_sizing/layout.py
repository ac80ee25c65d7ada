"""The smallest standard vessel in which a duty's levels fit.

The candidates are one fixed family, and more duty only strikes some of them out. The one of least
volume is taken, so more duty never gives less volume.
"""

import math
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array, inline, kernel, step
from slugsim._model.vessel import level_of, volume_below
from slugsim._sizing.rules import INCH

DIAMETERS = INCH * np.array([12, 16, 20, 24, *range(30, 481, 6)], float)
LENGTH_STEP = 0.1
_MOST_VESSELS = 1_000_000


class Needs(NamedTuple):
    """The requirements that set a vessel's size.

    Taking the largest of each over several duties gives a vessel that serves them all.
    """

    # These fields give the vessel's shape.
    flat: float
    phases: float
    heads: float
    stubby: float
    slender: float
    settling_share: float  # the share of the length that lies upstream of the weir
    diameter: float  # 0 if the diameter is free to be chosen
    widest: float
    # These fields give minimum heights.
    gap: float
    lowest: float
    space: float
    space_share: float
    space_extra: float
    # Volumes, and areas that are a rate over a velocity. Vessels in parallel share them.
    band: float
    retention: float
    surge: float
    water: float
    water_surge: float
    gas_area: float
    drop_area: float
    water_drop_area: float
    oil_drop_area: float


SHAPE = Needs._fields.index("gap")  # The fields before this index must agree between duties.


class Levels(NamedTuple):
    """A vessel's levels from the bottom up. With two phases, the first two are 0."""

    interface: float
    weir: float
    low_trip: float
    low: float
    normal: float
    high: float
    high_trip: float


@step
def _above(n: Needs, d: float, length: float, level: float, volume: float) -> float:
    """Return the next level up, which leaves both the minimum gap and the given volume below it."""
    flat, spaced = n.flat > 0, level + n.gap
    narrowest = 2 * math.sqrt(max(min(level * (d - level), spaced * (d - spaced)), 0.0))
    # The minimum gap already holds the volume, which spares a search.
    if flat and narrowest * length * n.gap > volume:
        return spaced
    below = volume_below(level, d, length, n.heads, flat)
    return max(spaced, level_of(below + volume, d, length, n.heads, flat))


@step
def _wide_enough(n: Needs, d: float, bay: float, share: float) -> float:
    """The lowest interface at which drops leave both layers within the settling bay.

    The water's mean width counts, and the oil's narrowest.
    """
    chord, mean = share * n.water_drop_area / bay, share * n.oil_drop_area / bay
    low, high = 0.0, 0.8 * d  # The water's mean width grows with the level up to 0.8 D.
    if chord > d or volume_below(high, d, 1.0, 0.0, True) < mean * high:
        return d
    for _ in range(40):
        middle = 0.5 * (low + high)
        narrow = volume_below(middle, d, 1.0, 0.0, True) < mean * middle
        low, high = (middle, high) if narrow else (low, middle)
    return max(high, 0.5 * (d - math.sqrt(d * d - chord * chord)))


@kernel
def stack(n: Needs, d: float, length: float, count: int) -> Levels:
    """The lowest levels that the rules allow."""
    flat, share = n.flat > 0, 1 / count
    interface, weir, low_trip, oily = 0.0, 0.0, n.lowest, 0.0
    if n.phases == 3:
        bay, head = n.settling_share * length, 0.5 * n.heads if flat else n.heads
        interface = max(n.lowest, level_of(share * n.water, d, bay, head, flat))
        if flat:
            interface = max(interface, _wide_enough(n, d, bay, share))
        water = volume_below(interface, d, bay, head, flat)
        weir = level_of(water + share * n.water_surge, d, bay, head, flat) + n.gap
        low_trip = weir + n.gap if flat else weir
        oily = level_of(water + share * n.retention, d, bay, head, flat)
    low = _above(n, d, length, low_trip, share * n.band)
    held = n.band if n.phases == 3 else max(n.band, n.retention)
    normal = max(_above(n, d, length, low, share * held), oily)
    high = _above(n, d, length, normal, share * (n.surge + n.band))
    return Levels(
        interface, weir, low_trip, low, normal, high, _above(n, d, length, high, share * n.band)
    )


@kernel
def gas_room(n: Needs, d: float, count: int) -> float:
    """The height that the gas needs over the high trip."""
    room = max(n.space, n.space_share * d) + n.space_extra
    return max(room, level_of(n.gas_area / count, d, 1.0, 0.0, True)) if n.flat else room


@step
def _overflow(n: Needs, d: float, length: float, count: int, top: float) -> float:
    """Return a height that is positive if the levels do not fit in a horizontal vessel."""
    levels = stack(n, d, length, count)
    over = levels.high_trip - top
    if n.phases == 3:  # the oil's surface must be wide enough as well
        chord = min(n.water_drop_area / (count * n.settling_share * length), d)
        over = max(over, levels.normal - 0.5 * (d + math.sqrt(d * d - chord * chord)))
    return over


@kernel
def least_length(n: Needs, d: float, count: int, longest: float) -> float:
    """Return the shortest length that meets the needs, before rounding.

    It is infinite if no length up to `longest` will do.
    """
    room, shortest = gas_room(n, d, count), n.stubby * d
    if not n.flat:
        area = max(n.gas_area, n.drop_area, n.water_drop_area, n.oil_drop_area) / count
        length = max(stack(n, d, 1.0, count).high_trip + room, shortest)
        return length if area <= math.pi / 4 * d * d and length <= longest else math.inf
    if room + n.lowest >= d:
        return math.inf
    shortest = max(shortest, n.drop_area / count * room / volume_below(room, d, 1.0, 0.0, True))
    # No shorter vessel holds the volumes, even where no gap between levels adds to them.
    held = 4 * n.band + n.surge + (0.0 if n.phases == 3 else max(n.retention - n.band, 0.0))
    top, bottom = d - room, n.lowest
    ends = volume_below(top, d, 0.0, n.heads, True) - volume_below(bottom, d, 0.0, n.heads, True)
    section = volume_below(top, d, 1.0, 0.0, True) - volume_below(bottom, d, 1.0, 0.0, True)
    shortest = max(shortest, (1 + 1e-12) * (held / count - ends) / section)
    if shortest > longest:
        return math.inf
    a, b = 1 / longest, 1 / shortest
    at_b = _overflow(n, d, shortest, count, d - room)
    if at_b <= 0:
        return shortest
    at_a = _overflow(n, d, longest, count, d - room)
    if at_a > 0:
        return math.inf
    side = 0
    for trial in range(200):  # This is the Illinois method, with a bisection at every eighth step.
        c = (a * at_b - b * at_a) / (at_b - at_a) if trial % 8 < 7 else 0.5 * (a + b)
        value = _overflow(n, d, 1 / c, count, d - room)
        if value > 0:
            b, at_b, at_a, side = c, value, at_a * (0.5 if side > 0 else 1.0), 1
        else:
            a, at_a, at_b, side = c, value, at_b * (0.5 if side < 0 else 1.0), -1
        if -1e-9 < value <= 0 or b - a < 1e-10 * b:
            break
    return 1 / a


@step
def _rounded(length: float) -> float:
    return math.ceil(length / LENGTH_STEP - 1e-9) * LENGTH_STEP if length < math.inf else length


@step
def _smallest(n: Needs, bound: float) -> tuple[float, float, int]:
    """Return the diameter, length and count of least volume, if count × D² × length < `bound`.

    Vessels in parallel are all of the widest size.
    """
    if n.diameter > 0:
        return n.diameter, _rounded(least_length(n, n.diameter, 1, 1e4 * n.diameter)), 1
    best, least, widest = (0.0, math.inf, 1), bound, DIAMETERS[0]
    liquid = (n.surge + n.retention) * 4 / math.pi
    for d in DIAMETERS:
        if d > n.widest * (1 + 1e-9) or n.stubby * d**3 > least:
            break
        widest = d
        if (n.slender + 1) * d**3 > liquid:
            length = _rounded(least_length(n, d, 1, min(n.slender * d, least / (d * d))))
            if length * d * d < least:
                best, least = (d, length, 1), length * d * d
    longest = n.slender * widest
    if best[1] < math.inf or least_length(n, widest, _MOST_VESSELS, longest) == math.inf:
        return best  # Either one vessel is enough, or no number of vessels is.
    count = max(int(liquid / ((n.slender + 1) * widest**3)), 2)
    while count * n.stubby * widest**3 < least and count < _MOST_VESSELS:
        length = _rounded(least_length(n, widest, count, longest))
        # In a tie, the smaller number of vessels wins.
        if length * count * widest**2 < (1 - 1e-9) * least:
            best, least = (widest, length, count), length * count * widest**2
        count += 1
    return best


@inline
def _needs(v: Array) -> Needs:
    return Needs(
        v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9], v[10], v[11], v[12], v[13],
        v[14], v[15], v[16], v[17], v[18], v[19], v[20], v[21],
    )  # fmt: skip


def _without(names: str) -> list[bool]:
    return [name not in names.split() for name in Needs._fields]


# These needs may set a vessel's size. They are tried in this order.
CAUSES = ("gas capacity", "drop settling", "liquid", "level spacing")
_EASED = np.array(
    [
        _without("gas_area drop_area"),
        _without("water_drop_area oil_drop_area"),
        _without("band retention surge water water_surge"),
    ],
    float,
)


@kernel
def lay_out(needs: Array) -> tuple[float, ...]:
    """The vessel of least volume for an array of `Needs`. Its length is infinite if none fits.

    Returns the diameter, length, count, its cause in `CAUSES`, and then its `Levels`. The cause is
    the first need without which it would be smaller. Spare room goes to the surge.
    """
    n, eased = _needs(needs), np.empty(needs.size)
    d, length, count = _smallest(n, math.inf)
    if length == math.inf:
        return d, length, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    at, flat = stack(n, d, length, count), n.flat > 0
    length = round(length, 6)
    top = (d if flat else length) - gas_room(n, d, count)
    below = volume_below(top, d, length, n.heads, flat) - n.band / count
    high = min(top - n.gap, level_of(below, d, length, n.heads, flat))
    cause, bound = 0, (1 - 1e-6) * count * d * d * length
    while cause < len(_EASED):
        if cause != 1 or n.phases == 3:
            for k in range(needs.size):
                eased[k] = needs[k] * _EASED[cause, k]
            other = _smallest(_needs(eased), bound)
            if other[2] * other[0] ** 2 * other[1] < bound:
                break
        cause += 1
    levels = at.interface, at.weir, at.low_trip, at.low, at.normal, high, top
    return (d, length, float(count), float(cause)) + levels
