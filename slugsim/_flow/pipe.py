"""What the pipe is at each place: its bore, its wall and its surroundings."""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._flow.wall import Construction, Layer
from slugsim._jit import Array


class Section(NamedTuple):
    """Pipe from `start` to the next section. NaN stands for a value that is not given."""

    start: float
    diameter: float
    roughness: float = 0.0
    heat_transfer: float = math.nan  # the overall coefficient, based on the bore's surface
    ambient_temperature: float = math.nan
    construction: Construction | None = None  # only where the case gives layers

    @property
    def layers(self) -> list[Layer] | None:
        """The layers of the wall, if the case gives them."""
        return list(self.construction.layers) if self.construction else None

    @property
    def burial_depth(self) -> float | None:
        """The depth of the pipe's centre in the soil, if it is buried."""
        return (self.construction.burial_depth or None) if self.construction else None

    def rings(self, scale: float) -> tuple[Array, Array]:
        """The wall's `Construction.rings`, with this factor on its overall coefficient."""
        return (self.construction or Construction()).rings(
            self.diameter, scale * self.heat_transfer
        )

    @property
    def area(self) -> float:
        """The cross-sectional area of the bore."""
        return math.pi / 4 * self.diameter**2


def sections_at(sections: tuple[Section, ...], distance: Array) -> Any:
    """A `Section` of arrays, with no construction: the pipe that ends at each distance."""
    table = np.array([section[:-1] for section in sections])
    return Section(*table[np.maximum(np.searchsorted(table[:, 0], distance) - 1, 0)].T)
