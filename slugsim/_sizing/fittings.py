"""A separator's nozzles, and its controller's tuning."""

import math
from bisect import bisect
from functools import cache
from typing import NamedTuple

from slugsim._model.vessel import Vessel
from slugsim._sizing.rules import INCH, INLET_MOMENTA
from slugsim._sizing.separator import Separator

_SIZES = (2, 3, 4, *range(6, 21, 2), *range(24, 601, 6))  # The nominal nozzle sizes, in inches.
_SPARE = 0.8  # The share of the available level range that the tuning may use.


@cache
def _bores(schedule: str) -> dict[int, float]:
    """The bore of each nominal size, by ASME B36.10.

    A size that the schedule lacks takes the wall of the next smaller one that it has.
    """
    from fluids.piping import schedule_lookup

    sizes, _, outers, walls = schedule_lookup[schedule]
    found = {}
    for size in _SIZES:
        k = max(bisect(sizes, size) - 1, 0)
        found[size] = (outers[k] / 1e3 if sizes[k] == size else size * INCH) - 2 * walls[k] / 1e3
    return found


class Nozzle(NamedTuple):
    """One nozzle of each vessel, in the least nominal size whose bore is wide enough."""

    name: str
    flow_rate: float
    density: float
    required_diameter: float
    diameter: float  # the nominal size
    bore: float

    @property
    def velocity(self) -> float:
        """The velocity in the bore."""
        return self.flow_rate / (math.pi / 4 * self.bore**2)

    @property
    def momentum(self) -> float:
        """The momentum flux in the bore, ρ v²."""
        return self.density * self.velocity**2


def nozzles_of(separator: Separator) -> list[Nozzle]:
    """Size the inlet and the gas outlet by momentum, and the liquid outlets by velocity."""
    duty, rules, basis, count = (
        separator.duty,
        separator.rules,
        separator.basis,
        separator.shape.count,
    )

    def nozzle(name: str, flow: float, density: float, speed: float) -> Nozzle:
        least = math.sqrt(4 * flow / (count * math.pi * speed))
        wide = ((size * INCH, d) for size, d in _bores(rules.nozzle_schedule).items() if d >= least)
        return Nozzle(name, flow / count, density, least, *next(wide, (least, least)))

    flow = basis.gas_rate + basis.liquid_rate
    mixed = (basis.gas_rate * duty.gas_density + basis.liquid_rate * duty.liquid_density) / flow
    momentum = rules.inlet_momentum or INLET_MOMENTA[rules.inlet_device]
    outlets = [("liquid", 1.0, duty.liquid_density)]
    if both := duty.liquids:
        outlets = [
            ("oil", 1 - both.water_cut, both.oil_density),
            ("water", both.water_cut, both.water_density),
        ]
    drain, speed = max(duty.drain_rate, basis.liquid_rate), rules.liquid_outlet_velocity
    return [
        nozzle("inlet", flow, mixed, math.sqrt(momentum / mixed)),
        nozzle(
            "gas outlet",
            basis.gas_rate,
            duty.gas_density,
            math.sqrt(rules.gas_outlet_momentum / duty.gas_density),
        ),
        *(
            nozzle(f"{name} outlet", share * drain, density, speed)
            for name, share, density in outlets
        ),
    ]


class Tuning(NamedTuple):
    """The tuning of a PI level controller.

    Over the proportional band of level, the valve goes from shut to open.
    """

    proportional_band: float
    integral_time: float


def damped(vessel: Vessel, band: float, drain_rate: float) -> Tuning:
    """Return the critically damped tuning for a proportional band.

    The integral time is Ti = 4A/K, where A is the area of the liquid surface and the gain K is the
    drain rate divided by the band.
    """
    surface = vessel.surface_at(vessel.normal_level)
    return Tuning(band, 4 * surface * band / drain_rate if drain_rate > 0 else math.nan)


def safe_tuning(vessel: Vessel, surge: float, drain_rate: float) -> Tuning:
    """Return a tuning that cannot trip on the surge.

    The valve is wide open before the surge needs its room, and shut before the low trip.

    So no history with this surge, at this drain rate, can trip the vessel.
    """
    start = vessel.level_at(vessel.volume_at(vessel.high_trip_level) - surge)
    room = min(start - vessel.normal_level, vessel.normal_level - vessel.low_trip_level)
    return damped(vessel, max(_SPARE * room, 1e-4), drain_rate)
