"""Locks on files, which the system frees when their process ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def locked(path: Path, seconds: float = 0.0) -> Iterator[bool]:
    """Hold the lock of this file, waiting up to `seconds` for it. False means that another has it.

    On a disk that has no locks, the caller goes ahead as if it held one.
    """
    lock, free = FileLock(path), True
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        free = False
    except (NotImplementedError, OSError):
        pass
    try:
        yield free
    finally:
        lock.release()
