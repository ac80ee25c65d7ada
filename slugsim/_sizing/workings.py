"""What lets a reader check a separator: the rules' use, the other diameters, and the length."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slugsim._model.vessel import volume_below
from slugsim._sizing import layout
from slugsim._sizing.rules import PAD_CLEARANCE
from slugsim._sizing.separator import Separator, Shape


class Check(NamedTuple):
    """A rule, and the share of its limit that is used."""

    name: str
    share: float


class Trial(NamedTuple):
    """One standard diameter that was tried. Its length is NaN if no length meets the rules."""

    diameter: float
    gas_space: float
    length: float
    vessel_volume: float


class Band(NamedTuple):
    """The band from one level to the next, in a vessel of the required length.

    A band with no volume is set by a minimum height.
    """

    name: str
    bottom: float
    top: float
    volume: float
    length_share: float  # the share of the vessel's length that holds the volume


class Workings(NamedTuple):
    """The checks, trial diameters and bands that explain a separator's size."""

    checks: list[Check]
    trials: list[Trial]
    bands: list[Band]
    required_length: float
    length_rule: str


def _bay_volume(s: Shape, level: float) -> float:
    """Return the volume below a level upstream of the weir, in all the vessels together."""
    n = s.needs
    bay, head = n.settling_share * s.length, n.heads * (0.5 if s.flat else 1.0)
    return s.count * volume_below(level, s.diameter, bay, head, s.flat)


def _liquid_checks(s: Shape) -> Iterator[Check]:
    n, interface = s.needs, s.interface_level
    if s.phases == 2:
        room = s.volume_at(s.normal_level) - s.volume_at(s.low_level)
        yield Check("retention", n.retention / room if n.retention else 0.0)
        return
    water = _bay_volume(s, interface)
    yield Check("oil retention", n.retention / (_bay_volume(s, s.normal_level) - water))
    yield Check("water retention", n.water / water)
    brim = (s.weir_level if s.flat else s.low_trip_level) - n.gap
    yield Check("water surge", n.water_surge and n.water_surge / (_bay_volume(s, brim) - water))
    oily = watery = s.count * math.pi / 4 * s.diameter**2
    if s.flat:
        oily = s.count * s.settling_length * min(map(s.width_at, (interface, s.normal_level)))
        watery = s.count * s.settling_length * s.section_at(interface) / interface
    yield Check("water drops", n.water_drop_area / oily)
    yield Check("oil drops", n.oil_drop_area / watery)


def _checks(separator: Separator, length: float) -> Iterator[Check]:
    s, n = separator.shape, separator.shape.needs
    if separator.basis.gas_velocity_limit > 0:
        yield Check("gas capacity", n.gas_area / s.gas_area)
    if separator.basis.drop_velocity > 0:
        reach = (s.diameter - s.high_trip_level) / s.length if s.flat else 1.0
        yield Check("drops in gas", n.drop_area * reach / s.gas_area)
    # In a horizontal vessel the pad lies flat, within a third of the length.
    if separator.rules.mist_pad:
        room = (
            s.count
            * s.width_at(max(s.high_trip_level + PAD_CLEARANCE, s.diameter / 2))
            * s.length
            / 3
        )
        yield Check(
            "mist pad",
            separator.mist_pad_area
            / (max(room, 0.1 * separator.mist_pad_area) if s.flat else s.gas_area),
        )
    yield Check("surge", (n.surge + n.band) / max(s.surge_capacity, 1e-300))
    yield from _liquid_checks(s)
    yield Check("slenderness", length / (n.slender * s.diameter))


def _trials(s: Shape) -> Iterator[Trial]:
    k = int(np.searchsorted(layout.DIAMETERS, s.diameter - 1e-9))
    near = [d for d in layout.DIAMETERS[max(k - 2, 0) : k + 3] if d <= s.needs.widest + 1e-9]
    for d in [s.diameter] if s.needs.diameter or s.count > 1 else near:
        length = layout.least_length(s.needs, d, s.count, 1e4 * d)
        length = length if length < math.inf else math.nan
        room = layout.gas_room(s.needs, d, s.count)
        built = np.ceil(length / layout.LENGTH_STEP - 1e-9) * layout.LENGTH_STEP
        yield Trial(d, room, length, s.count * math.pi / 4 * d * d * built)


def _bands(s: Shape) -> Iterator[Band]:
    """Yield the bands between the levels, from the bottom up.

    Each level rests on the one whose rule lifts it highest.
    """
    n, at = s.needs, layout.stack(s.needs, s.diameter, s.length, s.count)
    bay = n.settling_share if s.flat else 1.0

    def band(name: str, bottom: float, top: float, volume: float) -> Band:
        by_height = top - bottom < n.gap + 1e-7
        return Band(name, bottom, top, 0.0 if by_height else volume, 1.0)

    below = [Band("to the low trip", 0.0, at.low_trip, 0.0, 1.0)]
    if s.phases == 3:
        water = _bay_volume(s, at.interface)
        retained = n.water if water < n.water * (1 + 1e-6) else 0.0
        yield Band("water", 0.0, at.interface, retained, bay)
        brim = at.weir - n.gap
        below = [Band("water surge", at.interface, brim, n.water_surge, bay)] * (n.water_surge > 0)
        below.append(Band("to the low trip", brim, at.low_trip, 0.0, 1.0))
    held = n.band if s.phases == 3 else max(n.band, n.retention)
    below.append(band("to the low alarm", at.low_trip, at.low, n.band))
    below.append(band("to normal", at.low, at.normal, held))
    if s.phases == 3 and _bay_volume(s, at.normal) - water < n.retention * (1 + 1e-6):
        below = [Band("oil", at.interface, at.normal, n.retention, bay)]
    yield from below
    yield band("to the high alarm", at.normal, at.high, n.surge + n.band)
    yield band("to the high trip", at.high, at.high_trip, n.band)


def workings_of(separator: Separator) -> Workings:
    """Work out what explains a separator's size. The bands are those of the unrounded length."""
    s, n = separator.shape, separator.shape.needs
    length = layout.least_length(n, s.diameter, s.count, 1e4 * s.diameter)
    bands = list(_bands(replace(s, length=length)))
    rule = "slenderness" if length < n.stubby * s.diameter * (1 + 1e-9) else "levels"
    if rule == "levels" and s.flat:
        fall = n.drop_area * (s.diameter - s.high_trip_level) / s.gas_area
        if length < fall * (1 + 1e-6):
            rule = "drops in gas"
        elif bands[-1].top < s.high_trip_level - 1e-5:
            rule = "drop settling"
    return Workings(list(_checks(separator, length)), list(_trials(s)), bands, length, rule)
