"""The one place that sets how kernels are compiled and cached."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
_F = TypeVar("_F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent
_SHARED = (
    "_jit",
    "_arrays",
    "_flow",
    "_closures",
    "_fluids",
    "_model",
    "_steady",
)  # the layers under a kernel

# NaN and infinity keep their meaning, and sums keep their order, so ledgers close exactly.
_compiler: Any = partial(
    numba.njit, nogil=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"}
)
# Inner functions allocate nothing, so they need no reference counts, which cost half their time.
_inner = partial(_compiler, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)


@cache
def _digest(part: str) -> str:
    """A digest of the sources in one part of the package."""
    digest, path = hashlib.sha256(), _PACKAGE / part
    for source in sorted(path.rglob("*.py")) if path.is_dir() else path.parent.glob(f"{part}.py"):
        digest.update(source.read_bytes())
    return digest.hexdigest()


@cache
def _clear_stale(folder: str, stamp: str) -> None:
    stale = [path for path in Path(folder).glob("*.nb[ic]") if stamp not in path.name]
    if stale:  # so this is an upgrade, which may also have moved a folder's kernels away
        stale += [p for p in _PACKAGE.rglob("*.nb[ic]") if not re.search("_[0-9a-f]{10}-", p.name)]
    for path in stale:
        with suppress(OSError):
            path.unlink()


def _general(compiled: Any) -> Any:
    """numba would compile a function again for each constant that a kernel passes to it."""
    if resolve := getattr(compiled, "get_call_template", None):  # not with the compiler turned off
        compiled.get_call_template = lambda kinds, named: resolve(
            tuple(map(numba.types.unliteral, kinds)), named
        )
    return compiled


def _cached(compiler: Any, function: _F) -> _F:
    """Compile a function, and cache it on disk.

    numba caches beside the source, or in the user's cache folder when that is read-only. It sees a
    change only in a kernel's own file, so the cache's name holds a digest of all that it can call.
    """
    parts = (*_SHARED, function.__module__.split(".")[1])
    stamp = hashlib.sha256("".join(map(_digest, parts)).encode()).hexdigest()[:10]
    function.__qualname__ += f"_{stamp}"
    try:
        compiled = _general(compiler(cache=True)(function))
    except RuntimeError:  # neither folder is writable: compile in each process
        return cast(_F, _general(compiler()(function)))
    if stats := getattr(compiled, "stats", None):  # there are none with the compiler turned off
        _clear_stale(stats.cache_path, stamp)
    return cast(_F, compiled)


def kernel(function: _F) -> _F:
    """Compile a function that Python calls, and cache it on disk."""
    return _cached(_compiler, function)


def cached_step(function: _F) -> _F:
    """A `step` with a cache of its own, so that another process can compile it."""
    return _cached(_inner, function)


def is_cached(compiled: Any) -> bool:
    """Whether a kernel is on disk. Where nothing can be cached, there is no use in preparing it."""
    folder = getattr(getattr(compiled, "stats", None), "cache_path", None)
    return not folder or any(Path(folder).glob(f"*.{compiled.py_func.__qualname__}-*.nbi"))


def step(function: _F) -> _F:
    """Compile a function that only kernels call. It may not allocate or return an array."""
    return cast(_F, _general(_inner()(function)))


def inline(function: _F) -> _F:
    """Compile a small function into each of its callers."""
    return cast(_F, _general(_inner(forceinline=True)(function)))


def macro(function: _F) -> _F:
    """Expand a function in its callers before they are compiled, so that it may return records."""
    return cast(_F, _inner(inline="always")(function))


def core_count() -> int:
    """The cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
