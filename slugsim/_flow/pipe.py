"""What the pipe is at each place: its bore, its wall and its surroundings."""

import math
from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array


class Section(NamedTuple):
    """Pipe from `start` to the next section. NaN stands for a value that is not given."""

    start: float
    diameter: float
    roughness: float = 0.0
    heat_transfer: float = math.nan  # the overall coefficient, based on the bore's surface
    ambient_temperature: float = math.nan

    @property
    def area(self) -> float:
        """The cross-sectional area of the bore."""
        return math.pi / 4 * self.diameter**2


def sections_at(sections: tuple[Section, ...], distance: Array) -> Any:
    """A `Section` of arrays: the pipe that ends at each distance."""
    table = np.array(sections)
    return Section(*table[np.maximum(np.searchsorted(table[:, 0], distance) - 1, 0)].T)
