"""How far a tracked surge moves with the seed."""

import math
from contextlib import ExitStack

import numpy as np
import scipy

from slugsim._errors import Notice, SolveError
from slugsim._jobs.sizing import arrivals_of
from slugsim._record import build
from slugsim._results.sizing import SeedScatter, Sizing
from slugsim._sizing.slugs import FEWEST_IN_TRAIN
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.seeds import Repeats

SEEDS = 5  # by default
_SHORT, _LONG = 5e6, 1e9  # cell steps: about half a second, and a few minutes
_NEAR = 0.5  # of the governing surge; seeds scatter by about 15%, so less cannot come to govern
_NOTABLE = 1.02  # times the governing surge


class Scatter:
    """The other seeds of a run. Those that are sure to be wanted start at once."""

    def __init__(self, first: TransientRun, stack: ExitStack) -> None:
        self._first, self._stack = first, stack
        self._random = first.random and first.settings.options.inlet_spread > 0
        self._repeats: Repeats | None = None
        self._slugging = first.probe_records[-1].slugs().time.size >= FEWEST_IN_TRAIN
        given = first.settings.options.seeds
        if given or (self._slugging and first.cell_steps <= _SHORT):
            self._start(given or SEEDS)

    def _start(self, count: int) -> None:
        if count > 1 and self._random:
            self._repeats = self._stack.enter_context(Repeats(self._first, count))

    def of(
        self, sizing: Sizing, progress: Progress | None
    ) -> tuple[SeedScatter | None, list[Notice]]:
        """The scatter of the surge, at the drain rate of the first run's sizing."""
        own, governing = sizing.tracked_surge_volume, sizing.surge_volume.m
        assert own is not None
        first, notices = self._first, []
        matters = self._slugging and own.m > _NEAR * governing and first.cell_steps <= _LONG
        if matters and not (self._repeats or first.settings.options.seeds):
            self._start(SEEDS)
        surges = {first.settings.options.seed: own.m}
        for seed, run in self._repeats.tracks(progress) if self._repeats else ():
            if isinstance(run, SolveError):
                message = f"Seed {seed} is left out of the surge's scatter. {run}"
                notices.append(Notice("seed_failed", message))
            else:
                surges[seed] = arrivals_of(run).history.surge(sizing.drain_rate.m)
        if (first.settings.options.seeds or 1) > 1 and not self._random:
            message = "tracking.seeds is not used: no random slug has a part in this surge."
            notices.append(Notice("input_ignored", message))
        if len(set(surges.values())) < 2:
            return None, notices
        if surges[worst := max(surges, key=surges.__getitem__)] > _NOTABLE * governing:
            more = f"{surges[worst] / governing - 1:.0%} more" if governing else "more"
            message = f"Seed {worst} brings {more} surge than the vessel is sized for."
            notices.append(Notice("seed_exceeds", message))
        values = np.array(list(surges.values()))
        half = scipy.special.stdtrit(values.size - 1, 0.975) * values.std(ddof=1)
        half, mean = half / math.sqrt(values.size), values.mean()
        interval = [max(mean - half, 0.0), mean + half]
        fields = {"mean": mean, "mean_interval": interval, "seeds": list(surges)}
        return build(SeedScatter, **fields, surge_volume=values.tolist()), notices
