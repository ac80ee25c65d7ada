"""What a vessel must take, and the rules that it is sized by. `docs/vessels.md` cites each."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slugsim._flow.point import ATMOSPHERE, GRAVITY
from slugsim._flow.water_layer import Liquids

INCH, _FOOT, _PSI = 0.0254, 0.3048, 6894.757293168
# Each kind of head has this depth divided by its radius.
INLET_MOMENTA = {"none": 1400.0, "half_pipe": 2100.0, "vane": 8000.0, "cyclone": 8000.0}
PAD_CLEARANCE, _PAD_THICKNESS = 0.3, 0.15
PAD_CONSTANT = 0.107  # m/s: GPSA's K for a mesh pad at 1 atm
# Arnold and Stewart's (2008) retention times without test data: the oil's by its API gravity.
_OIL_RETENTION = np.array([20.0, 30.0, 40.0]), np.array([600.0, 450.0, 300.0])
WATER_RETENTION = 600.0
_DERATING = (
    np.array([0, 150, 300, 600, 1150]) * _PSI + ATMOSPHERE,
    np.array([1, 0.9, 0.85, 0.8, 0.75]),
)
# The limit on a drop's velocity through a liquid (Monnery and Svrcek, 1994).
_FASTEST_DROP = 10 * INCH / 60


class Duty(NamedTuple):
    """What a separator must take, at the vessel's conditions and without the margin."""

    liquid_rate: float
    surge_volume: float
    peak_gas_rate: float
    drain_rate: float
    liquid_density: float
    gas_density: float
    gas_viscosity: float
    pressure: float
    liquids: Liquids | None = None  # given only for a three-phase vessel
    water_surge: float = 0.0  # the water of that vessel's worst surge

    @property
    def buoyancy(self) -> float:
        """√(Δρ/ρG), which turns Souders and Brown's constant into a velocity."""
        return float(np.sqrt((self.liquid_density - self.gas_density) / self.gas_density))


@dataclass(frozen=True)
class Rules:
    """The keys of `[sizing]` that shape a separator. None asks for the default."""

    orientation: str = "horizontal"
    margin: float = 0.2
    retention_time: float = 180.0
    water_retention_time: float | None = None
    level_gap: float = 0.1
    level_time: float = 30.0
    lowest_level: float = 0.15
    gas_space: float | None = None
    heads: str = "none"
    mist_pad: bool = True
    gas_rule: str = "axial"
    souders_brown_constant: float | None = None
    drop_size: float = 140e-6
    water_drop_size: float = 500e-6
    oil_drop_size: float = 200e-6
    settling_share: float = 0.75
    slenderness: tuple[float, float] | None = None
    diameter: float | None = None
    largest_diameter: float = 192 * INCH
    inlet_device: str = "half_pipe"
    inlet_momentum: float | None = None
    gas_outlet_momentum: float = 4500.0
    liquid_outlet_velocity: float = 1.0
    nozzle_schedule: str = "40"

    @property
    def flat(self) -> bool:
        """Whether the vessel lies on its side."""
        return self.orientation == "horizontal"

    @property
    def turned(self) -> "Rules":
        """The rules for the other orientation, without those that depend on the orientation."""
        return replace(
            self,
            orientation="vertical" if self.flat else "horizontal",
            largest_diameter=max(self.largest_diameter, Rules.largest_diameter),
            diameter=None,
            slenderness=None,
            gas_space=None,
            souders_brown_constant=None,
        )

    @property
    def proportions(self) -> tuple[float, float]:
        """The smallest and largest ratios of length to diameter."""
        return self.slenderness or ((3.0, 5.0) if self.flat else (2.0, 4.0))

    @property
    def clearance(self) -> tuple[float, float, float]:
        """The minimum height, share of the diameter and extra height that set the gas space.

        The space over the high trip is max(minimum, share × D) + extra.
        """
        if self.gas_space is not None:
            return self.gas_space, 0.0, 0.0
        if not self.flat:
            return 36 * INCH, 1.0, 40 * INCH
        padded = 2 * _FOOT if self.gas_rule == "svrcek_monnery" else PAD_CLEARANCE + _PAD_THICKNESS
        return padded if self.mist_pad else _FOOT, 0.2, 0.0

    def pad_constant(self, pressure: float) -> float:
        """Souders and Brown's K for gas that rises through a mesh pad."""
        if self.souders_brown_constant:
            return self.souders_brown_constant
        if self.gas_rule == "axial":
            return PAD_CONSTANT * float(np.interp(pressure, *_DERATING))
        psia = min(max(pressure / _PSI, 1.0), 5500.0)  # York's fit, in its three ranges
        if psia < 15:
            return _FOOT * (0.1821 + 0.0029 * psia + 0.046 * math.log(psia))
        return _FOOT * (0.35 if psia <= 40 else 0.43 - 0.023 * math.log(psia))

    def constant(self, pressure: float) -> float:
        """Return the Souders-Brown K for the vessel.

        Unless K is given, it is halved without a mist pad, and a quarter higher for axial flow
        along a horizontal vessel.
        """
        if self.souders_brown_constant:
            return self.souders_brown_constant
        along = 1.25 if self.flat and self.gas_rule == "axial" else 1.0
        return self.pad_constant(pressure) * along * (1.0 if self.mist_pad else 0.5)


def oil_retention(api_gravity: float) -> float:
    """The default time for which a three-phase vessel holds its oil."""
    return float(np.interp(api_gravity, *_OIL_RETENTION))


def fall_in_gas(size: float, duty: Duty) -> tuple[float, float]:
    """A drop's terminal velocity, and its drag coefficient 24/Re + 3/√Re + 0.34."""
    weight = 4 / 3 * GRAVITY * size * duty.buoyancy**2
    per_speed = duty.gas_density * size / duty.gas_viscosity
    speed = min(math.sqrt(weight / 0.34), weight * per_speed / 24)
    for _ in range(5):  # Newton's method converges from above, since the function is convex.
        viscous, middle = 24 * speed / per_speed, 3 * speed * math.sqrt(speed / per_speed)
        form = 0.34 * speed * speed
        speed *= 1 - (viscous + middle + form - weight) / (viscous + 1.5 * middle + 2 * form)
    return speed, weight / speed**2


def settling_speed(size: float, liquids: Liquids, viscosity: float) -> float:
    """Return the velocity of a drop of one liquid in the other by Stokes's law, up to 10 in/min."""
    difference = liquids.water_density - liquids.oil_density
    return min(GRAVITY * size**2 * difference / (18 * viscosity), _FASTEST_DROP)
