"""The layers of a pipe's wall and the soil around it: what they conduct, and what they store."""

import math
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array

# A layer with a larger share of the whole resistance than this is divided into rings. Twice as many
# rings move the cooldown time of `cases/cooldown.toml` by under 1%.
_THIN, _RINGS, _SOIL_RINGS = 0.02, 4, 10


class Layer(NamedTuple):
    """One material of the wall."""

    thickness: float
    conductivity: float
    density: float
    heat_capacity: float


class Construction(NamedTuple):
    """A wall's layers from the bore outward, its burial, and the films on its two sides."""

    layers: tuple[Layer, ...] = ()
    burial_depth: float = 0.0  # of the pipe's centre; 0 if it is not buried
    soil_conductivity: float = math.nan
    # The two defaults are those of a wet sandy clay.
    soil_density: float = 1900.0
    soil_heat_capacity: float = 1400.0
    inner_film: float = 1000.0  # that of a turbulent oil, or of a gas at pipeline pressure
    outer_film: float = 700.0  # that of the sea, with a current of 0.3 m/s

    def outer_radius(self, bore: float) -> float:
        """The radius of the outside of the last layer."""
        return 0.5 * bore + sum(layer.thickness for layer in self.layers)

    def _with_soil(self, bore: float) -> tuple[Layer, ...]:
        """The soil is one more layer, with the resistance of a cylinder under a level surface."""
        if not self.burial_depth:
            return self.layers
        outer = self.outer_radius(bore)
        thickness = outer * math.expm1(math.acosh(self.burial_depth / outer))
        soil = self.soil_conductivity, self.soil_density, self.soil_heat_capacity
        return *self.layers, Layer(thickness, *soil)

    def conduction(self, bore: float) -> list[float]:
        """The resistance of each layer and of the soil, for a square metre of the bore."""
        radius, found = 0.5 * bore, []
        for layer in self._with_soil(bore):
            found.append(0.5 * bore * math.log1p(layer.thickness / radius) / layer.conductivity)
            radius += layer.thickness
        return found

    def films(self, bore: float) -> tuple[float, float]:
        """The resistances of the inner and of the outer film. A buried pipe has no outer one."""
        outer = 0.5 * bore / (self.outer_radius(bore) * self.outer_film)
        return 1 / self.inner_film, 0.0 if self.burial_depth else outer

    def heat_transfer(self, bore: float) -> float:
        """The overall coefficient U, on the bore's surface."""
        return 1 / (sum(self.conduction(bore)) + sum(self.films(bore)))

    def rings(self, bore: float, overall: float) -> tuple[Array, Array]:
        """The heat capacity of each ring of the wall, and the conductances that join them.

        Both are for a metre of pipe. The first conductance is from the fluid, and the last to the
        surroundings. Where the `overall` coefficient is under the wall's own, the rest of its
        resistance is outside the wall. Where it is over, every resistance is cut in proportion.
        """
        inner, outer = self.films(bore) if self.layers else (0.0, 0.0)
        own, radius = self.conduction(bore), 0.5 * bore
        whole = 1 / overall if overall > 0 else math.inf
        capacities, gaps = [], [inner]
        for k, (layer, resistance) in enumerate(zip(self._with_soil(bore), own, strict=True)):
            count = _RINGS if resistance > _THIN * min(whole, sum(own) + inner + outer) else 1
            count = _SOIL_RINGS if k == len(self.layers) else count
            radii = np.geomspace(radius, radius := radius + layer.thickness, count + 1)
            for area in np.pi * np.diff(radii**2):
                capacities.append(area * layer.density * layer.heat_capacity)
                gaps[-1] += 0.5 * resistance / count
                gaps.append(0.5 * resistance / count)
        gaps[-1] += outer
        resistances = np.array(gaps) * (whole / sum(gaps) if sum(gaps) > whole else 1.0)
        resistances[-1] += max(whole - resistances.sum(), 0.0)
        return np.array(capacities), np.pi * bore / resistances
