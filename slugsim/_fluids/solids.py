"""Where hydrates and wax can form. Neither is followed once it has."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._fluids.natural_gas import PSI
from slugsim._jit import Array

GRAVITIES = (0.555, 1.0)  # of the gases in Katz's chart, to which the correlation was fitted
_HIGHEST = 100e5  # Pa; over this the correlation is known to be too warm
_HYDRATE_TEMPERATURES = (180.0, 330.0)  # K; a curve outside these is in another unit
_SCATTER = 1.0  # K, by which measured points may fall out of order
_ICE = 273.15


@dataclass(frozen=True)
class HydrateCurve:
    """The temperature under which hydrates are stable in fresh water, against pressure."""

    temperatures: tuple[float, ...]
    pressures: tuple[float, ...]

    @classmethod
    def through(cls, temperatures: Array, pressures: Array) -> "HydrateCurve":
        """Check a user's points, which may be in any order."""
        points = np.unique(np.column_stack([pressures, temperatures]), axis=0)
        if len(points) < 2 or not (points[0, 0] > 0 and np.all(np.diff(points[:, 0]) > 0)):
            raise InputError("Give two or more points, with one temperature for each pressure.")
        coldest, warmest = _HYDRATE_TEMPERATURES
        if points[:, 1].min() < coldest or points[:, 1].max() > warmest:
            raise InputError("Hydrates form between -90 and 55 °C. Check the unit.")
        fall = np.maximum.accumulate(points[:, 1]) - points[:, 1]
        if points[-1, 1] <= points[0, 1] or fall.max() > _SCATTER:
            raise InputError("The temperature of a hydrate curve must rise with its pressure.")
        return cls(tuple(points[:, 1].tolist()), tuple(points[:, 0].tolist()))

    def at(self, pressure: Any) -> Any:
        """The temperature, which is linear in ln(pressure) between the points and past the ends."""
        x, y, place = np.log(self.pressures), np.array(self.temperatures), np.log(pressure)
        k = np.clip(np.searchsorted(x, place) - 1, 0, x.size - 2)
        return y[k] + (place - x[k]) * (y[k + 1] - y[k]) / (x[k + 1] - x[k])


def towler_mokhatab(gravity: float, pressure: Any) -> Any:
    """The hydrate temperature of a sweet natural gas (Towler and Mokhatab, 2005)."""
    p, g = np.log(pressure / PSI), np.log(gravity)
    return (13.47 * p + 34.27 * g - 1.675 * p * g - 20.35 + 459.67) / 1.8


class Solids(NamedTuple):
    """What a case knows of its hydrates and its wax. NaN stands for what it does not."""

    curve: HydrateCurve | None = None
    gas_gravity: float = math.nan  # for the correlation, where there is no curve
    wax_temperature: float = math.nan
    is_wet: bool = False  # whether the case has water or speaks of hydrates, so that they matter
    is_sour: bool = False

    @property
    def has_hydrates(self) -> bool:
        """Whether there is a curve or a correlation."""
        return bool(self.curve or self.gas_gravity > 0)

    @property
    def matter(self) -> bool:
        """Whether hydrates or wax are of any concern to the case."""
        return self.is_wet or self.wax_temperature > 0

    def hydrate_temperature(self, pressure: Any) -> Any:
        """The temperature under which hydrates are stable with no inhibitor, or NaN."""
        return (
            self.curve.at(pressure) if self.curve else towler_mokhatab(self.gas_gravity, pressure)
        )

    def caveats(self, pressure: float) -> Iterator[Notice]:
        """Warnings for a margin that rests on this pressure."""
        where = f"The least hydrate margin is at {pressure / 1e5:.3g} bara"
        if self.curve:
            low, high = self.curve.pressures[0], self.curve.pressures[-1]
            if not low <= pressure <= high:
                message = (
                    f"{where}, and fluid.hydrate_curve covers {low / 1e5:.3g} to "
                    f"{high / 1e5:.3g} bara. Its last two points are carried on."
                )
                yield Notice("hydrate_range", message)
            return
        doubts = {
            "is up to 4 K too warm over 100 bara": pressure > _HIGHEST,
            "is too warm under the ice point": self.hydrate_temperature(pressure) < _ICE,
            f"is for gas gravities up to 1, and not {self.gas_gravity:.2f}": (
                self.gas_gravity > GRAVITIES[1]
            ),
            "is for sweet gas; H2S raises the hydrate temperature": self.is_sour,
        }
        if found := [doubt for doubt, applies in doubts.items() if applies]:
            message = f"{where}. Towler and Mokhatab's correlation {', and '.join(found)}."
            yield Notice("hydrate_range", message)
