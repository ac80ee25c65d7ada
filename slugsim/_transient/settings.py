"""What a run will do: its engine, its cells, its step and its length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slugsim._errors import Notice
from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._model.controller import SOURCE_GAS
from slugsim._model.line import Line
from slugsim._model.outlet_vessel import Drains
from slugsim._model.schedule import FLUID, OUTLET, TIME, Pig, SchedulePoint, moves, table_of
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import Profile
from slugsim._transient.inlet_slugs import Inlet
from slugsim._transient.options import Options

MAX_SLUGS = 200_000
MAX_SAMPLES = 400_000  # rows of the outlet history; longer runs are sampled more coarsely
COURANT = 0.8  # the Courant number at which a step aims, since the liquid's transport is explicit
WET_RISER = 0.1  # the holdup above which a riser holds enough liquid to cycle
GAS_PEAK_TIME = 10.0  # s: about the time that gas spends in a separator
LOAD_PEAK_TIME = 1.0  # s: about the natural period of a span of pipe


@dataclass(frozen=True)
class RunSettings:
    """Every setting of a run, with the defaults worked out."""

    start: Profile
    reference: Profile  # the fastest steady line of the schedule
    schedule_points: Sequence[SchedulePoint]
    marches: Sequence[SteadySolution | None]  # the steady line at each moment that has one
    pigs: Sequence[Pig]
    inlet: Inlet | None  # the slugs that enter the straight-pipe tracker; None for drift flux
    edges: Array  # the faces of the drift-flux model's cells
    spacing: float  # the length of those cells, away from risers
    time_step: float
    nose_speed: float  # a typical translational velocity
    slug_length: float  # the length of a typical slug
    period: float  # typical time from slug to slug
    transit: float  # of a slug or of the gas through the line
    warm_up: float
    duration: float
    longest: float  # the most to which a default duration may be extended
    finest: float  # the shortest interval of the record that is worth having
    has_slugs: bool  # whether any of the steady lines is in slug flow
    options: Options
    notices: list[Notice]
    applied: Array | None = None  # the boundaries as a user set them, in place of the schedule's
    controlled: frozenset[int] = frozenset()  # the columns of those that a controller moved
    drains: Drains | None = None  # of a vessel that is solved with the line
    long_cells: int = 0  # this many cells from the inlet move their masses in longer steps
    long_step: float = 0.0  # the longest of those
    seeded_from: float = -math.inf  # before this time in the warm-up, all seeds have the same slugs

    @property
    def line(self) -> Line:
        """The line with its boundaries at the start of the run."""
        return self.start.line

    def cells_at(self, places: Any) -> Array:
        """The cell of the drift-flux model that holds each place, or that starts there."""
        return np.clip(np.searchsorted(self.edges, places, "right") - 1, 0, self.edges.size - 2)

    @property
    def interval(self) -> float:
        """The time between two rows of the record."""
        rows = MAX_SAMPLES if self.has_slugs or self.pigs else MAX_SAMPLES // 8
        return self.duration / min(max(math.ceil(self.duration / self.finest), 200), rows)

    @property
    def gas_peak_time(self) -> float:
        """The time over which the gas into the vessel is averaged for its peak."""
        return self.options.gas_peak_time or GAS_PEAK_TIME

    @property
    def load_peak_time(self) -> float:
        """The time over which loads are averaged, which a typical slug takes at least to pass."""
        passing = rounded_up(self.slug_length / self.nose_speed) if self.has_slugs else math.inf
        return self.options.load_peak_time or min(LOAD_PEAK_TIME, passing)

    @cached_property
    def schedule(self) -> Array:
        """The boundaries as a table, with a row for each point of the schedule."""
        return table_of(self.schedule_points) if self.applied is None else self.applied

    @property
    def scheduled_columns(self) -> list[int]:
        """The columns of that table that were planned. A driven feed and a controller's are not."""
        given = range(OUTLET if self.driven else FLUID, self.schedule.shape[1])
        return [column for column in given if column not in self.controlled]

    def outlet_pressure_at(self, time: Array) -> Array:
        """The vessel's pressure, past any choke. That of a solved vessel is its steady one."""
        return np.interp(time, self.schedule[:, TIME], self.schedule[:, OUTLET])

    @property
    def driven(self) -> bool:
        """Whether the inlet's pressure sets the feed."""
        return self.schedule_points[0].inlet_pressure > 0

    @property
    def live(self) -> bool:
        """Whether the phases exchange mass."""
        return not isinstance(self.line.fluid, Fixed)

    @property
    def feed_responds(self) -> bool:
        """Whether the feed is not the case's own, since pressures or controllers move it."""
        lifted = any(own.acts_on == SOURCE_GAS for own in self.line.controllers)
        return self.driven or lifted or bool(self.line.wells)

    @property
    def switch_times(self) -> list[float]:
        """When the controllers start and end, apart from those that always run."""
        return [
            t for own in self.line.controllers for t in (own.start, own.end) if 0 < t < math.inf
        ]

    @cached_property
    def last_event(self) -> float:
        """The time of the last change of a boundary or a controller, or of the last launch."""
        changes = self.schedule[1:, TIME][moves(self.schedule[:, self.scheduled_columns])].tolist()
        return max([*changes, *self.switch_times, *(pig.time for pig in self.pigs)], default=0.0)

    @property
    def changes(self) -> bool:
        """Whether anything is scheduled."""
        return len(self.schedule_points) > 1 or bool(self.pigs or self.switch_times)

    def share_done(self, time: float) -> float:
        """The share of the warm-up and the run that is done at this time."""
        return min((time + self.warm_up) / (self.duration + self.warm_up), 1.0)


def rounded_up(value: float) -> float:
    """The value rounded up to two figures."""
    scale = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / scale) * scale
