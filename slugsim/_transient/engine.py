"""What the two engines share: driving a compiled step to a time, and copying the run there."""

import math
import operator
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from slugsim._transient.frames import Frame, FrameLog, bin_edges
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.settings import RunSettings

# Where a run stops: at the first step that ends on or past a time, at the last that surely does
# not pass it, or on the time itself, for which the last step is cut short.
PAST, BEFORE, EXACTLY = range(3)
BUDGET = 1_000_000  # cell steps between returns to Python, where Ctrl-C is seen


class Sample(NamedTuple):
    """The line at one instant. The cumulative values count from the start of the warm-up."""

    inlet_pressure: float
    liquid_inventory: float
    mixture_velocity: float
    cumulative_liquid: float
    cumulative_gas: float
    cumulative_feed: float
    pressures: Sequence[float]  # at each probe
    holdups: Sequence[float]
    # The recorder's values for a vessel that is solved, for each well and for each controller.
    vessel: Mapping[str, float] | None = None
    wells: Sequence[Mapping[str, float]] = ()
    loops: Sequence[Mapping[str, float]] = ()


class Engine(ABC):
    """One run. As it steps, it calls closures and fluids only through `in_caller`."""

    def __init__(self, settings: RunSettings) -> None:
        self.settings, self.edges = settings, bin_edges(settings)
        self.frame_log, self.wall_time = FrameLog(), 0.0
        self.in_caller: Callable[[Callable[[], None]], None] = operator.call
        self.is_in_thread = False

    @property
    @abstractmethod
    def time(self) -> float:
        """The simulated time, which is 0 at the end of the warm-up."""

    @abstractmethod
    def _advance(self, pause: float, end: float, stop: int) -> bool:
        """Call the compiled step once. Returns whether the run stands at `end` as `stop` asks."""

    @abstractmethod
    def _frame(self) -> Frame | None:
        """The line now, or None if the run has not got far enough to draw it."""

    @abstractmethod
    def _copy(self) -> Self:
        """A run that can take a few steps of its own, and leave this one as it is."""

    @abstractmethod
    def sample(self) -> Sample:
        """The line now, in a run that `at` returned."""

    @abstractmethod
    def saved(self) -> Any:
        """All that has changed since the run was made, as data that later steps leave alone."""

    @abstractmethod
    def load(self, saved: Any) -> None:
        """Go to a state that an engine of the same case saved."""

    @abstractmethod
    def record(self, settings: RunSettings) -> TransientRun:
        """What has been recorded, for the duration and the schedule of these settings."""

    def _drive(self, end: float, stop: int, progress: Progress | None = None) -> None:
        started, arrived = time.perf_counter(), False
        while not arrived:
            arrived = self._advance(self.frame_log.due, end, stop)
            while self.time >= self.frame_log.due and (frame := self._frame()):
                self.frame_log = self.frame_log.added(frame)
            if progress:
                progress(self.settings.share_done(self.time))
        self.wall_time += time.perf_counter() - started

    @abstractmethod
    def share(self, progress: Progress | None = None) -> Any:
        """Step through the warm-up that all seeds share, and return what their engines can use."""

    def finish(self, progress: Progress | None = None) -> None:
        """Step to the end of the settings' duration."""
        self._drive(self.settings.duration, PAST, progress)

    def at(self, end: float) -> Self:
        """A copy of the run at exactly this time.

        This run goes as near as its own steps allow, and only the copy cuts a step short. So the
        times at which a run is looked at do not change it.
        """
        self._drive(end, BEFORE)
        exact = self._copy()
        while not exact._advance(math.inf, end, EXACTLY):  # noqa: SLF001
            pass
        return exact
