"""What a tracked run brought to the outlet."""

from typing import NamedTuple

import numpy as np

from slugsim._flow.passage import Passage
from slugsim._jit import Array
from slugsim._sizing.surge import History


class Arrivals(NamedTuple):
    """Its liquid, its velocity and its slugs."""

    history: History
    mixture_velocity: Array  # at each time of the history
    passage: Passage
    typical_slug: float  # the length that the run's slugs start with
    cycles: bool  # whether the pressure never settles
    missed: dict[str, str]  # events that the run did not finish, and why

    @property
    def peak_velocity(self) -> float:
        """The top thousandth is left out: it lasts a step, as a slug clears the pipe."""
        return float(np.quantile(self.mixture_velocity, 0.999))

    @property
    def fastest_slug(self) -> float:
        """The highest mixture velocity of a slug, which is its liquid's."""
        in_slug = self.passage.locate(self.passage.time)[1]
        return float(self.mixture_velocity[in_slug].max(initial=0))

    @property
    def frequency(self) -> float:
        """Of slugs."""
        return self.passage.slugs().time.size / self.passage.duration
