"""The measured errors of the steady model, and the intervals that they give a line.

`python -m validation --only intervals` works the table out again from the laboratories' data, and
scores it on each laboratory with that one left out.
"""

from typing import NamedTuple

import numpy as np

from slugsim._flow.point import Point
from slugsim._jit import Array
from slugsim._steady import pattern
from slugsim._steady.profile import Profile

_STEEP, _DENSE = np.radians(45), 3.0  # the second, in kg/m³, is where the waves' closure changes
_FAR, _MUCH = 2.0, 0.2  # this factor outside the data is far, if it is so in this share of a line


class Errors(NamedTuple):
    """P10 and P90 of the measured over the predicted value, and the highest values in the data."""

    holdup: tuple[float, float]
    gradient: tuple[float, float]
    diameter: float
    gas_density: float
    liquid_viscosity: float


ERRORS = {
    "slugs or bubbles, up to 45°": Errors((0.82, 1.57), (0.5, 1.43), 0.102, 104, 0.08),
    "slugs or bubbles, steeper": Errors((0.88, 1.46), (0.82, 1.31), 0.199, 2.85, 0.58),
    "layers under a light gas": Errors((0.24, 2.06), (0.58, 1.82), 0.102, 2.85, 0.58),
    "layers under a dense gas": Errors((0.86, 1.67), (0.6, 1.75), 0.152, 102, 0.045),
}
_UNITS = {"diameter": "m", "gas_density": "kg/m³", "liquid_viscosity": "Pa s"}


def kinds_of_flow(p: Point, patterns: Array) -> Array:
    """Each point's place in `ERRORS`. It is past the end for a single phase."""
    kinds = np.where(
        patterns <= pattern.ANNULAR, 2 + (p.gas_density > _DENSE), p.inclination > _STEEP
    )
    return np.where(patterns >= pattern.LIQUID, len(ERRORS), kinds)


class LineErrors(NamedTuple):
    """The intervals of one steady line. Its errors are taken to be alike all along it."""

    profile: Profile

    def _along(self, values: Array) -> Array:
        return np.asarray(np.trapezoid(values, self.profile.march.distance))

    @property
    def kinds(self) -> Array:
        """The kind of flow at each node."""
        return kinds_of_flow(self.profile.units.point, self.profile.units.pattern)

    def _factors(self, name: str) -> Array:
        return np.array([*(getattr(own, name) for own in ERRORS.values()), (1, 1)])[self.kinds].T

    @property
    def pressure_drop(self) -> Array:
        """P10 and P90. A descent's error adds to a climb's."""
        gradient = np.abs(np.nan_to_num(self.profile.columns().pressure_gradient))
        return self.profile.march.pressure_drop + self._along(
            gradient * (self._factors("gradient") - 1)
        )

    @property
    def liquid_inventory(self) -> Array:
        """P10 and P90."""
        holdup, area = self.profile.units.mean_holdup, self.profile.units.point.diameter**2
        ends = self._along(np.minimum(holdup * self._factors("holdup"), 1) * area)
        return self.profile.march.liquid_inventory * ends / (self._along(holdup * area) + 1e-300)

    @property
    def far_from_data(self) -> str | None:
        """A sentence on where the line is far outside the data of its kind of flow, if it is."""
        found, p, length = [], self.profile.units.point, self.profile.march.distance[-1]
        for name, unit in _UNITS.items():
            most = np.array([*(getattr(own, name) for own in ERRORS.values()), np.inf])[self.kinds]
            if self._along(1.0 * (far := getattr(p, name) > _FAR * most)) > _MUCH * length:
                found.append(f"a {name.replace('_', ' ')} of {most[far].max():.3g} {unit}")
        if not found:
            return None
        return f"The line is far from the data on such flow, which go up to {' and '.join(found)}."
