"""The same run with other seeds, on all cores.

Only the compiled loops go to threads. Closures and fluids need not be safe in one, so each run is
set up and gathered by the caller's, which also works out any rows that the first run lacks too.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from threading import Semaphore
from typing import Any, Self

from slugsim._errors import SolveError
from slugsim._jit import core_count
from slugsim._transient.engine import Engine
from slugsim._transient.result import Progress, TransientRun
from slugsim._transient.run import engine_for
from slugsim._transient.settings import RunSettings

_POLL = 0.2  # seconds between reports of progress


class Repeats:
    """Runs with the seeds that follow that of the settings. They start as the context is entered.

    Their engines go on from what the first run has `shared`.
    """

    def __init__(self, settings: RunSettings, shared: Any, count: int) -> None:
        self._settings, self._shared, seed = settings, shared, settings.options.seed
        self._shares = dict.fromkeys(range(seed + 1, seed + count), 0.0)
        self._waiting = deque(self._shares)
        self._running: deque[tuple[int, Engine, Future[None]]] = deque()
        self._pool, self._stopped = ThreadPoolExecutor(2 * core_count()), False
        self._cores = Semaphore(core_count() - 1)  # the caller keeps one until it waits
        self._jobs: SimpleQueue[tuple[Callable[[], None], Future[None]]] = SimpleQueue()

    def __enter__(self) -> Self:
        try:
            self._fill()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._cores.release()
        self._pool.shutdown(cancel_futures=True)

    def _fill(self) -> None:
        """Few wait their turn, since each holds a whole record."""
        while self._waiting and len(self._running) < 2 * core_count():
            seed, settings = self._waiting.popleft(), self._settings
            settings = replace(settings, options=replace(settings.options, seed=seed))
            engine = engine_for(settings, [settings.line.route.length], self._shared)
            engine.in_caller, engine.is_in_thread = self._ask, True
            future = self._pool.submit(self._finish, seed, engine)
            future.add_done_callback(lambda _: self._jobs.put((lambda: None, Future())))
            self._running.append((seed, engine, future))

    def _ask(self, job: Callable[[], None]) -> None:
        """Wait until the caller's thread has done a job, and give up the core meanwhile."""
        self._jobs.put((job, done := Future[None]()))
        self._cores.release()
        try:
            while wait([done], _POLL).not_done:
                if self._stopped:
                    raise CancelledError
        finally:
            self._cores.acquire()
        done.result()

    def _serve(self) -> None:
        """Do the next job that a run asks for. A run that ends sends an empty one."""
        with suppress(Empty):
            job, done = self._jobs.get(timeout=_POLL)
            try:
                done.set_result(job())
            except Exception as error:  # it is raised again if that seed's run is asked for
                done.set_exception(error)

    def serve_waiting(self) -> None:
        """Do the jobs that runs are waiting for, between the caller's own."""
        while not self._jobs.empty():
            self._serve()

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
            while not future.done():
                self._serve()
                if progress:
                    progress(sum(self._shares.values()) / len(self._shares))
            self._fill()
            try:
                future.result()
                yield seed, engine.record(engine.settings)
            except SolveError as error:
                yield seed, error
