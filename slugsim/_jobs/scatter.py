"""How far a tracked surge and peak of gas move with the seed."""

import math
from contextlib import ExitStack
from typing import Any

import numpy as np
import scipy

from slugsim._errors import Notice, SolveError
from slugsim._jobs.sizing import arrivals_of
from slugsim._record import build
from slugsim._results.sizing import SeedScatter, Sizing
from slugsim._sizing.loads import State, tracked_gas
from slugsim._sizing.slugs import FEWEST_IN_TRAIN
from slugsim._transient.defaults import expected_work
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.seeds import Repeats
from slugsim._transient.settings import RunSettings

SEEDS = 5  # by default
_SHORT, _LONG = 5e6, 1e9  # cell steps: a second or two, and a few minutes
_LIKELY_SHORT = 2 * _SHORT  # as counted before the run, which leaves out what long steps save
_NEAR = 0.5  # of the governing surge; seeds scatter by about 15%, so less cannot come to govern
_NOTABLE = 1.02  # times the governing surge
_MORE_GAS = 1.1  # times the governing gas rate, which changes a vessel's bore by 5%
_GAS_GOVERNS = 1.05  # times the mixture's steady flow, which a vessel is sized for in any case


class Scatter:
    """The other seeds of a run. Where they are likely to be wanted, they run beside the first."""

    def __init__(self, state: State, stack: ExitStack) -> None:
        self._state, self._stack = state, stack
        self._repeats: Repeats | None = None
        self._shared: Any = None

    def begin(self, settings: RunSettings, shared: Any) -> None:
        """Take what a first run shares, in place of that of a shorter try."""
        self._stop()
        self._shared, options = shared, settings.options
        likely = options.seeds or expected_work(settings) <= _LIKELY_SHORT
        if likely and settings.has_slugs and options.inlet_spread > 0:
            self._start(settings)

    def serve(self) -> None:
        """Let the other seeds go on, if they wait for the caller's thread."""
        if self._repeats:
            self._repeats.serve_waiting()

    def _start(self, settings: RunSettings) -> None:
        if (count := settings.options.seeds or SEEDS) > 1 and not self._repeats:
            self._repeats = self._stack.enter_context(Repeats(settings, self._shared, count))

    def _stop(self) -> None:
        self._stack.close()
        self._repeats = None

    def of(
        self, first: TransientRun, sizing: Sizing, progress: Progress | None
    ) -> tuple[SeedScatter | None, list[Notice]]:
        """The scatter of the surge, at the drain rate of the first run's sizing."""
        own, governing, notices = sizing.tracked_surge_volume, sizing.surge_volume.m, []
        assert own is not None
        gases = [tracked_gas(arrivals_of(first), self._state)[1]]
        steady = first.settings.reference.march.delivered
        bursts = gases[0] > _GAS_GOVERNS * (steady.liquid_rate + steady.gas_rate)
        trips = [vessel.trips] if (vessel := first.system.vessel) else []
        matters = bursts or own.m > _NEAR * governing or bool(trips)
        slugging = first.probe_records[-1].slugs().time.size >= FEWEST_IN_TRAIN
        by_default = slugging and first.cell_steps <= (_LONG if matters else _SHORT)
        random = first.random and first.settings.options.inlet_spread > 0
        if random and (first.settings.options.seeds or by_default):
            self._start(first.settings)
        else:
            self._stop()
        surges = {first.settings.options.seed: own.m}
        for seed, run in self._repeats.tracks(progress) if self._repeats else ():
            if isinstance(run, SolveError):
                message = f"Seed {seed} is left out of the surge's scatter. {run}"
                notices.append(Notice("seed_failed", message))
            else:
                arrivals = arrivals_of(run)
                surges[seed] = arrivals.history.surge(sizing.drain_rate.m)
                gases.append(tracked_gas(arrivals, self._state)[1])
                trips += [vessel.trips for vessel in arrivals.vessels]
        if (first.settings.options.seeds or 1) > 1 and not random:
            message = "tracking.seeds is not used: no random slug has a part in this surge."
            notices.append(Notice("input_ignored", message))
        if len({*zip(surges.values(), gases, strict=True)}) < 2:
            return None, notices
        if surges[worst := max(surges, key=surges.__getitem__)] > _NOTABLE * governing:
            more = f"{surges[worst] / governing - 1:.0%} more" if governing else "more"
            message = f"Seed {worst} brings {more} surge than the vessel is sized for."
            fits = surges[worst] <= sizing.separator.surge_capacity.m
            message += (
                f" A new separator of that size {'still has' if fits else 'has no'} room for it."
            )
            notices.append(Notice("seed_exceeds", message))
        if (more_gas := max(gases) / sizing.peak_gas_rate.m) > _MORE_GAS:
            message = (
                f"Seed {list(surges)[np.argmax(gases)]} brings a peak of gas that is "
                f"{more_gas - 1:.0%} above the one that the vessel is sized for."
            )
            notices.append(Notice("seed_gas_exceeds", message))
        if any(trips) and not trips[0]:
            seed = list(surges)[np.argmax(trips)]
            message = f"The existing vessel holds with this seed, but trips with seed {seed}."
            notices.append(Notice("vessel_trips", message))
        values = np.array(list(surges.values()))
        half = scipy.special.stdtrit(values.size - 1, 0.975) * values.std(ddof=1)
        half, mean = half / math.sqrt(values.size), values.mean()
        interval = [max(mean - half, 0.0), mean + half]
        fields = {"mean": mean, "mean_interval": interval, "seeds": list(surges)}
        fields |= {"peak_gas_rate": gases, "trips": trips or None}
        return build(SeedScatter, **fields, surge_volume=values.tolist()), notices
