"""The same run with other seeds, on all cores.

Only the compiled loops go to threads. Closures and fluids need not be safe in one, so each run is
set up and gathered by the caller's.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Semaphore
from typing import Self

from slugsim._errors import SolveError
from slugsim._jit import core_count
from slugsim._transient.engine import Engine
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.run import engine_for

_POLL = 0.2  # seconds between reports of progress


class Repeats:
    """Runs with the seeds that follow a first run's. They start as the context is entered."""

    def __init__(self, first: TransientRun, count: int) -> None:
        self._first, seed = first, first.settings.options.seed
        self._shares = dict.fromkeys(range(seed + 1, seed + count), 0.0)
        self._waiting = deque(self._shares)
        self._running: deque[tuple[int, Engine, Future[None]]] = deque()
        self._pool, self._stopped = ThreadPoolExecutor(core_count()), False
        self._cores = Semaphore(core_count() - 1)  # the caller keeps one until it waits

    def __enter__(self) -> Self:
        self._fill()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._cores.release()
        self._pool.shutdown(cancel_futures=True)

    def _fill(self) -> None:
        """Few wait their turn, since each holds a whole record."""
        while self._waiting and len(self._running) < 2 * core_count():
            seed, settings = self._waiting.popleft(), self._first.settings
            settings = replace(settings, options=replace(settings.options, seed=seed))
            engine = engine_for(settings, [settings.line.route.length], self._first.tables)
            self._running.append((seed, engine, self._pool.submit(self._finish, seed, engine)))

    def _finish(self, seed: int, engine: Engine) -> None:
        def report(share: float) -> None:
            if self._stopped:
                raise CancelledError
            self._shares[seed] = share

        with self._cores:
            engine.finish(report)

    def tracks(
        self, progress: Progress | None = None
    ) -> Iterator[tuple[int, TransientRun | SolveError]]:
        """Each seed in turn, with its run or what stopped it. Its one probe is at the outlet."""
        self._cores.release()
        while self._running:
            seed, engine, future = self._running.popleft()
            while wait([future], _POLL).not_done:
                if progress:
                    progress(sum(self._shares.values()) / len(self._shares))
            self._fill()
            try:
                future.result()
                yield seed, engine.record(engine.settings)
            except SolveError as error:
                yield seed, error
