"""Run batches here, on local processes or on Dask, and keep each result as it arrives."""

import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._errors import InputError, SolveError
from slugsim._fork import may_fork
from slugsim._io.locks import locked
from slugsim._io.output import replacing
from slugsim._jit import Array, core_count
from slugsim._version import __version__

Part = dict[str, Array]
Work = Callable[[Any], Part]
Tasks = Iterator[tuple[int, Any]]
_PROGRESS = ".slugsim-progress"
_LOCK_SECONDS = 3  # the workers of a killed study may hold its lock for a second more
_CONNECT_SECONDS, _WORKER_SECONDS = 3, 30
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def has_finished_runs(folder: Path) -> bool:
    """Return whether a `Journal` left any finished runs in the folder."""
    return any((folder / _PROGRESS).glob("*.npz"))


class Journal:
    """The finished parts of a study: each in a file of its own, or in memory without a folder."""

    def __init__(self, folder: Path | None) -> None:
        self._memory: dict[int, Part] = {}
        self._folder = folder

    def __contains__(self, index: int) -> bool:
        return (self._folder / f"{index}.npz").exists() if self._folder else index in self._memory

    def __setitem__(self, index: int, part: Part) -> None:
        if self._folder is None:
            self._memory[index] = part
            return
        with (
            replacing(self._folder / f"{index}.npz", False) as partial,
            partial.open("wb") as stream,
        ):
            np.savez(stream, **part)  # type: ignore[arg-type]
            stream.flush()
            os.fsync(stream.fileno())

    def __getitem__(self, index: int) -> Part:
        if self._folder is None:
            return self._memory[index]
        with np.load(self._folder / f"{index}.npz", allow_pickle=False) as archive:
            return dict(archive)

    def clear(self) -> None:
        """Drop the parts, once the results hold them."""
        for path in self._folder.glob("*.npz") if self._folder else ():
            path.unlink()


@contextmanager
def journal_in(folder: Path | None, fingerprint: str, restart: bool) -> Iterator[Journal]:
    """The journal of a study, which has its folder to itself until the block ends."""
    if folder is None:
        yield Journal(None)
        return
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and results need a folder. Choose another with -o.")
    (own := folder / _PROGRESS).mkdir(parents=True, exist_ok=True)
    with locked(own / "lock", _LOCK_SECONDS) as free:
        if not free:
            raise InputError(
                f"Another study is running in {folder}. Stop it or wait for it, or choose another "
                "folder with -o."
            )
        journal, mark = Journal(own), own / "fingerprint"
        if mark.exists() and mark.read_text() != fingerprint and not restart:
            raise InputError(
                f"{folder} holds a study of a different case, or from another version of slugsim. "
                "Choose another folder with -o, or replace it with --restart."
            )
        if restart or not mark.exists():
            journal.clear()
        with replacing(mark) as partial:
            partial.write_text(fingerprint)
        yield journal


def _checked(work: Work, version: str, index: int, task: Any) -> tuple[int, Part]:
    if version != __version__:
        raise SolveError(
            f"A worker has slugsim {__version__}, not {version}. Install the same on all."
        )
    return index, work(task)


def _end_with_parent() -> None:
    """End this worker when its parent process ends.

    A forked worker holds both ends of its pipes, so they do not tell it of a killed study.
    """

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()


def _on_processes(
    work: Work, tasks: Tasks, workers: int, chores: Callable[[], Any] | None
) -> Iterator[tuple[int, Part]]:
    """Do the tasks on local processes, and yield each result as it arrives.

    With `chores`, this process is one of the workers, and does them while the others start.
    """
    import loky

    helping = chores is not None
    # The idle timeout keeps a worker from outliving a killed study.
    start: dict[str, Any] = {"env": _ONE_THREAD, "timeout": 5}
    if may_fork():
        start = {"context": multiprocessing.get_context("fork"), "initializer": _end_with_parent}
    pool = loky.ProcessPoolExecutor(workers - helping, **start)
    pending: set[Any] = set()
    try:
        while pending := pending | {
            pool.submit(_checked, work, __version__, *task)
            for task in islice(tasks, 2 * (workers - helping) - len(pending))
        }:
            if chores:
                chores()
                chores = None
            own = [(index, work(task)) for index, task in islice(tasks, int(helping))]
            done, pending = wait(pending, 0 if own else None, FIRST_COMPLETED)
            yield from (*own, *(future.result() for future in done))
    except loky.BrokenProcessPool:
        raise SolveError(
            "A worker process died, perhaps for lack of memory. Run again to resume."
        ) from None
    finally:
        pool.shutdown(wait=True, kill_workers=True)


def _on_dask(work: Work, tasks: Tasks, client: Any) -> Iterator[tuple[int, Part]]:
    from distributed import KilledWorker, as_completed

    window = as_completed(loop=client.loop)
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        room = 4 * sum(client.nthreads().values())
        while True:
            for task in islice(tasks, max(room - window.count(), 0)):
                window.add(client.submit(_checked, work, __version__, *task, pure=False))
            if window.is_empty():
                return
            yield next(window).result()
    except TimeoutError:
        raise SolveError(
            "The Dask scheduler has no workers. Start one with `dask worker`."
        ) from None
    except Exception as error:
        if (
            isinstance(error, KilledWorker | OSError | ImportError)
            or "Cancelled" in type(error).__name__
        ):
            raise SolveError(f"The Dask cluster failed: {error}. Run again to resume.") from None
        raise


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Connect a Dask client to an address. A client, or None, passes through and stays open."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the checkout, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(
            scheduler.strip() or "missing://", timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at '{scheduler}'. Check the address, and that `dask "
            f"scheduler` runs."
        ) from None
    with client:
        yield client


def results_of(
    work: Work,
    tasks: Tasks,
    workers: int,
    client: Any,
    prepare: Callable[[], Any],
    short: bool = False,
) -> Iterator[tuple[int, Part]]:
    """Do the tasks, and yield each result as it arrives. `tasks` is asked again after each result.

    `prepare` comes before local workers start, to compile for them. If tasks are `short`, it runs
    while they start, and this process then takes its share of the tasks.
    """
    if client is not None:
        return _on_dask(work, tasks, client)
    if workers <= 1:
        return ((index, work(item)) for index, item in tasks)
    if not short:
        prepare()
    return _on_processes(work, tasks, workers, prepare if short else None)


def worker_count(workers: int | None) -> int:
    """The local processes that were asked for, by default one for each core."""
    if workers is not None and workers < 1:
        raise InputError("workers: give 1 or more.")
    return workers or core_count()


def complete(
    journal: Journal,
    count: int,
    work: Work,
    task: Callable[[int], Any],
    workers: int | None,
    client: Any,
    progress: Callable[[float], None] | None,
    prepare: Callable[[], Any],
    short: bool = False,
) -> None:
    """Do each of `count` tasks that the journal lacks, as `results_of` does."""
    missing = [index for index in range(count) if index not in journal]
    tasks = ((index, task(index)) for index in missing)
    workers = min(worker_count(workers), len(missing))
    results = results_of(work, tasks, workers, client if missing else None, prepare, short)
    for done, (index, part) in enumerate(results, count - len(missing) + 1):
        journal[index] = part
        if progress:
            progress(done / count)
