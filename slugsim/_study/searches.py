"""Searches, which choose each run from the results of the runs before it.

A search is a generator. It yields the settings of the runs that it wants next, is sent their rows,
and returns its answer. Several share the workers, and a run that two of them want is done once.
"""

import hashlib
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from slugsim._case.setup import Setup
from slugsim._dimensions import Kind
from slugsim._errors import InputError
from slugsim._io import output
from slugsim._jit import Array
from slugsim._record import fields_of
from slugsim._results.study import Runs
from slugsim._study import rows, runner, steady_batch
from slugsim._study.design import Settings, design_of
from slugsim._study.rows import Row

_T = TypeVar("_T")
Search = Generator[list[Settings], list[Row], _T]
NO_GRID_CHECK: Settings = {"tracking.grid_check": False}


def quick_settings(case: Setup) -> Settings:
    """The settings of a run with the case's own seed, and no check of its grid."""
    return {"tracking.seed": case.model.tracking.seed} | NO_GRID_CHECK


def _steady_row(task: tuple[Setup, list[Settings]]) -> runner.Part:
    base, (values,) = task
    try:
        return steady_batch.steady_rows(steady_batch.Batch(base.with_values(values), [], 1))
    except InputError as error:
        return rows.part_of([rows.failure(error, base)], False, False)


def _index(values: Settings) -> int:
    """A run's number in the journal, which does not depend on the order of the runs."""
    return int(hashlib.sha256(repr(sorted(values.items())).encode()).hexdigest()[:15], 16)


class _Queue:
    """The runs that the searches wait for. As an iterator, it may have more after it has ended."""

    def __init__(self, case: Setup, searches: Sequence[Search[Any]], done: runner.Journal) -> None:
        self._case, self._searches, self._done = case, searches, done
        self._started: set[int] = set()
        self.wanted: dict[int, dict[int, Settings]] = {k: {} for k in range(len(searches))}
        self._order: dict[int, list[int]] = {}
        self.answers: list[Any] = [None] * len(searches)
        self.used: set[int] = set()

    def _row(self, index: int) -> Row:
        part = self._done[index]
        return {name: column[0].item() for name, column in part.items() if name != rows.NEEDS}

    def advance(self) -> None:
        """Take each search as far as the finished runs allow."""
        for k in list(self.wanted):
            while all(index in self._done for index in self.wanted[k]):
                self.used.update(self.wanted[k])
                found: Any = list(map(self._row, self._order[k])) if k in self._order else None
                try:
                    asked = self._searches[k].send(found)
                except StopIteration as end:
                    self.answers[k] = end.value
                    del self.wanted[k]
                    break
                self._order[k] = list(map(_index, asked))
                self.wanted[k] = dict(zip(self._order[k], asked, strict=True))

    def __iter__(self) -> "_Queue":
        return self

    def __next__(self) -> tuple[int, rows.Batch]:
        for runs in self.wanted.values():
            for index, values in runs.items():
                if index not in self._started and index not in self._done:
                    self._started.add(index)
                    return index, (self._case, [values])
        raise StopIteration


class Pool(NamedTuple):
    """Where the runs of searches are done and kept."""

    journal: runner.Journal
    workers: int
    client: Any
    progress: Callable[[float], None] | None

    def run(
        self, case: Setup, searches: Sequence[Search[Any]], tracked: bool, expected: int
    ) -> tuple[list[Any], int]:
        """The answer of each search, and the number of runs. The earlier searches are served first.

        `expected` is the likely number of runs, for the progress.
        """
        queue = _Queue(case, searches, self.journal)
        queue.advance()
        work = rows.tracked_rows if tracked else _steady_row
        workers, prepare = self.workers if tracked else 1, partial(rows.warm_up, case)
        results = queue.wanted and runner.results_of(work, queue, workers, self.client, prepare)
        for count, (index, part) in enumerate(results or (), len(queue.used) + 1):
            self.journal[index] = part
            queue.advance()
            if self.progress:
                self.progress(count / max(expected, count + 1))
        if self.progress:
            self.progress(1.0)
        return queue.answers, len(queue.used)


@contextmanager
def pool_for(
    job: str,
    case: Setup,
    tracked: bool,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    restart: bool,
    progress: Callable[[float], None] | None,
) -> Iterator[Pool]:
    """The pool of a job. Its finished runs are kept in the folder until the block ends well."""
    count, fingerprint = runner.worker_count(workers), design_of(case, tracked).fingerprint(job)
    if folder:
        output.check_kind(folder, f"{job}.json")
        restart = restart or not runner.has_finished_runs(folder)
    with (
        runner.connected(scheduler) as client,
        runner.journal_in(folder, fingerprint, restart) as journal,
    ):
        yield Pool(journal, count, client, progress)
        journal.clear()


def table_of(found: Sequence[Row], first: Mapping[str, Array], kinds: Mapping[str, Kind]) -> Runs:
    """The rows as a study's table, with the columns `first` after `run`."""
    names = [name for name in fields_of(Runs) if any(name in row for row in found)]
    columns = {name: np.array([row.get(name, np.nan) for row in found]) for name in names}
    return Runs({"run": np.arange(len(found)), **first, **columns}, kinds)
