"""Timing, and work done in a fresh process."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from validation.page import ROOT

Row = tuple[str, str, str, str]  # work, slugsim, peer or reference, ratio


def best(work: Callable[[], Any], repeats: int = 3) -> float:
    """The shortest wall time, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turn(*works: Callable[[], Any], repeats: int = 3) -> list[float]:
    """The best time of each. They take turns, so that a slow spell of the machine hits them all."""
    rounds = [[best(work, 1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def python(*arguments: str, **environment: str) -> subprocess.CompletedProcess[str]:
    """Run Python in the checkout, with its bytecode cached as in an installation."""
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=ROOT,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment,
        capture_output=True,
        text=True,
        check=True,
    )


def alone(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """A function's result from a fresh process, and that process's peak memory in MB."""
    script = (
        "import json, warnings; warnings.simplefilter('ignore'); "
        f"from {function.__module__} import {function.__name__} as work; "
        "from validation.benchmarks.measure import peak_memory; "
        f"print(json.dumps([work(*{arguments!r}), peak_memory()]))"
    )
    result, memory = json.loads(python("-c", script).stdout.splitlines()[-1])
    return result, memory


def peak_memory() -> float:
    """Of this process, in MB. Linux only."""
    with open("/proc/self/status") as status:
        return next(float(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM"))
