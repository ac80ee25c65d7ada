"""Write some files on another core. Drawing and formatting are Python, so a thread cannot."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_allowed = False


def allow_forks() -> None:
    """For the command line, which owns its process. Only on Linux is a fork safe."""
    global _allowed
    _allowed = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def _forked(job: Callable[[], object]) -> int | None:
    if not _allowed or threading.active_count() > 1:
        return None
    try:
        child = os.fork()
    except OSError:
        return None
    if not child:
        try:
            job()
            os._exit(0)
        finally:
            os._exit(1)
    return child


@contextmanager
def aside(job: Callable[[], object]) -> Iterator[None]:
    """Have a job that only writes files done by the end of the block.

    If it fails in a copy of the process, it is done again here, so its error is raised as usual.
    """
    child = _forked(job)
    try:
        yield
    except BaseException:
        if child:
            os.kill(child, signal.SIGKILL)
        raise
    finally:
        done = child is not None and os.waitpid(child, 0)[1] == 0
    if not done:
        job()
