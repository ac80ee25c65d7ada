"""The one place that sets how kernels are compiled and cached."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
_F = TypeVar("_F", bound=Callable[..., Any])

# NaN and infinity keep their meaning, and sums keep their order, so ledgers close exactly.
_compiler: Any = partial(
    numba.njit, nogil=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"}
)
# Inner functions allocate nothing, so they need no reference counts, which cost half their time.
_inner = partial(_compiler, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)


def kernel(function: _F) -> _F:
    """Compile a function that Python calls, and cache it on disk.

    numba caches beside the source, or in the user's cache folder when that is read-only.
    """
    try:
        return cast(_F, _compiler(cache=True)(function))
    except RuntimeError:  # neither folder is writable: compile in each process
        return cast(_F, _compiler()(function))


def step(function: _F) -> _F:
    """Compile a function that only kernels call. It may not allocate or return an array."""
    return cast(_F, _inner()(function))


def inline(function: _F) -> _F:
    """Compile a small function into each of its callers."""
    return cast(_F, _inner(forceinline=True)(function))


def core_count() -> int:
    """The cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
