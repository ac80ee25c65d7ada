"""Separators of two and three phases, horizontal and vertical."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError
from slugsim._model.vessel import HEADS, Vessel
from slugsim._sizing import layout
from slugsim._sizing.layout import Needs
from slugsim._sizing.rules import Duty, Rules, fall_in_gas, settling_speed

_SETTLING_SHARE = 0.75  # The share of K √(Δρ/ρG) that Svrcek and Monnery (1993) allow.


class Basis(NamedTuple):
    """A duty with its margin, and the velocities that the rules allow it.

    A value that does not apply is NaN.
    """

    liquid_rate: float
    gas_rate: float
    water_rate: float
    souders_brown_constant: float
    gas_velocity_limit: float
    drop_velocity: float
    drag_coefficient: float
    water_drop_velocity: float
    oil_drop_velocity: float


def basis_of(duty: Duty, rules: Rules) -> Basis:
    """Apply the margin to a duty, and work out the velocities that the rules allow.

    Svrcek and Monnery's horizontal rule limits only the fall of drops, and no axial velocity.
    """
    liquid, gas = (1 + rules.margin) * duty.liquid_rate, (1 + rules.margin) * duty.peak_gas_rate
    constant = rules.constant(duty.pressure)
    limit, fall, drag = constant * duty.buoyancy, math.nan, math.nan
    if rules.gas_rule == "svrcek_monnery":
        limit, fall = (
            (math.nan, _SETTLING_SHARE * limit) if rules.flat else (_SETTLING_SHARE * limit, fall)
        )
    elif rules.flat or not rules.mist_pad:  # gas that rises carries its drops to the pad
        fall, drag = fall_in_gas(rules.drop_size, duty)
    water, sinking, rising = 0.0, math.nan, math.nan
    if both := duty.liquids:
        water = both.water_cut * liquid
        sinking = settling_speed(rules.water_drop_size, both, both.oil_viscosity)
        rising = settling_speed(rules.oil_drop_size, both, both.water_viscosity)
    return Basis(liquid, gas, water, constant, limit, fall, drag, sinking, rising)


def needs_of(duty: Duty, rules: Rules, b: Basis) -> Needs:
    """Return the volumes and areas that a duty needs."""
    oil = b.liquid_rate - b.water_rate
    flows = b.gas_rate, b.gas_rate, oil, b.water_rate
    speeds = b.gas_velocity_limit, b.drop_velocity, b.water_drop_velocity, b.oil_drop_velocity
    values = (
        rules.flat, 3 if duty.liquids else 2, HEADS[rules.heads], *rules.proportions,
        rules.settling_share, rules.diameter or 0, rules.largest_diameter,
        rules.level_gap, rules.lowest_level, *rules.clearance,
        b.liquid_rate * rules.level_time, oil * rules.retention_time, duty.surge_volume,
        b.water_rate * (rules.water_retention_time or rules.retention_time),
        duty.water_surge,
        *(flow / speed if speed > 0 else 0 for flow, speed in zip(flows, speeds, strict=True)),
    )  # fmt: skip
    return Needs(*map(float, values))


@dataclass(frozen=True, kw_only=True)
class Shape(Vessel):
    """A vessel that was laid out for some needs. Its spare room goes to the surge."""

    needs: Needs
    interface_level: float
    weir_level: float
    governed_by: str  # the first need without which it would be smaller

    @property
    def phases(self) -> int:
        """The number of phases that the vessel separates: two or three."""
        return int(self.needs.phases)

    @property
    def settling_length(self) -> float:
        """The length from the seam at the inlet end to the weir, or NaN without a weir."""
        return self.needs.settling_share * self.length if self.weir_level > 0 else math.nan


def shape_of(n: Needs) -> Shape:
    """Lay out the vessel of least volume that meets the needs."""
    d, length, count, cause, *heights = layout.lay_out(np.array(n))
    if length == math.inf:
        key = "diameter" if n.diameter else "largest_diameter"
        raise InputError(
            f"sizing.{key}: the levels, the gas and the settling drops do not fit in "
            f"{n.diameter or n.widest:.3g} m. Give a larger one, or ease the rules."
        )
    levels = layout.Levels(*heights)
    heads = next(name for name, depth in HEADS.items() if depth == n.heads)
    return Shape(
        "horizontal" if n.flat else "vertical", d, length, levels.low, levels.normal, levels.high,
        int(count), levels.low_trip, levels.high_trip, heads, needs=n,
        interface_level=levels.interface if n.phases == 3 else math.nan,
        weir_level=levels.weir if n.phases == 3 and n.flat else math.nan,
        governed_by=_cause(cause, n.surge > n.retention + n.water),
    )  # fmt: skip


def _cause(index: float, surging: bool) -> str:
    name = layout.CAUSES[int(index)]
    return name if name != "liquid" else "liquid surge" if surging else "liquid retention"


@dataclass(frozen=True)
class Separator:
    """A vessel with the duty and the rules that sized it."""

    shape: Shape
    duty: Duty
    rules: Rules
    basis: Basis

    @property
    def retention_volume(self) -> float:
        """The retention volume of oil and water together."""
        return self.shape.needs.retention + self.shape.needs.water

    @property
    def gas_velocity(self) -> float:
        """The gas velocity above the high trip, at the design gas rate."""
        return self.basis.gas_rate / self.shape.gas_area

    @property
    def mist_pad_area(self) -> float:
        """The mist pad area that all the vessels need together, or NaN without a pad."""
        speed = self.rules.pad_constant(self.duty.pressure) * self.duty.buoyancy
        return self.basis.gas_rate / speed if self.rules.mist_pad else math.nan


def size_separator(duty: Duty, rules: Rules) -> Separator:
    """Size a separator for a duty.

    Retention lies below the normal level, the surge above it, and the gas over the high trip.
    """
    basis = basis_of(duty, rules)
    return Separator(shape_of(needs_of(duty, rules, basis)), duty, rules, basis)
