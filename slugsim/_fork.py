"""Do a command's Python work on another core, which a thread cannot."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO, TypeVar

_T = TypeVar("_T")
_allowed = False


def allow_forks() -> None:
    """Allow forks. This is for the command line, which owns its process.

    A fork is safe only on Linux, and useful only with more than one core.
    """
    global _allowed
    _allowed = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def may_fork() -> bool:
    """Return whether forks are allowed and this process has only one thread.

    A copy of the process starts at once, with every library and kernel loaded.
    """
    return _allowed and threading.active_count() == 1


def _forked(job: Callable[[], object]) -> tuple[int, BinaryIO] | None:
    """Start the job in a fork, and return its process id and the pipe that brings its result.

    The answer is None if the process cannot fork.
    """
    if not may_fork():
        return None
    reading, writing = os.pipe()
    with open(writing, "wb") as result:
        try:
            child = os.fork()
        except OSError:
            os.close(reading)
            return None
        if child:
            return child, open(reading, "rb")  # noqa: SIM115
        try:
            os.close(reading)
            pickle.dump(job(), result)
            result.close()
            os._exit(0)
        finally:
            os._exit(1)


@contextmanager
def in_fork(job: Callable[[], _T]) -> Iterator[list[_T]]:
    """Have a job done by the end of the block. The list then holds its result.

    If it fails in a copy of the process, it is done again here, so its error is raised as usual.
    """
    found: list[_T] = []
    if (copy := _forked(job)) is None:
        yield found
    else:
        child, pipe = copy
        try:
            with pipe:
                yield found
                sent = pipe.read()
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            failed = os.waitpid(child, 0)[1]
        found += [] if failed else [pickle.loads(sent)]
    if not found:
        found.append(job())
