"""How long the commands take from the shell."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from validation.benchmarks.measure import Row, best, in_turn, python
from validation.page import ROOT

_LIBRARIES = (
    "import numpy, numba, pint, pydantic, typer, rich.progress, jinja2, matplotlib.figure, "
    "scipy.fft, scipy.linalg, scipy.ndimage, scipy.special"
)
_HEAVY = ("numba", "pint", "pandas", "matplotlib")


def _command(folder: str, job: str, case: str = "flowline", **environment: str) -> None:
    python("-m", "slugsim", job, f"cases/{case}.toml", "-o", f"{folder}/{job}", **environment)


def commands() -> list[Row]:
    """With cached kernels."""
    jobs = ("run", "flowline"), ("steady", "flowline"), ("run", "tieback")
    with tempfile.TemporaryDirectory() as folder:
        works = [partial(_command, folder, *job) for job in jobs]
        imports, *times = in_turn(partial(python, "-c", _LIBRARIES), *works, repeats=7)
    peer = f"importing the libraries {imports:.2f} s"
    rows = [
        (f"`slugsim {job} cases/{case}.toml`", f"{time:.2f} s", peer, f"{time / imports:.2f}")
        for (job, case), time in zip(jobs, times, strict=True)
    ]
    helped = best(lambda: python("-m", "slugsim", "--help"))
    log = python("-X", "importtime", "-m", "slugsim", "--help").stderr
    loaded = ", ".join(name for name in _HEAVY if f" {name}\n" in log) or "none"
    return [*rows, ("`slugsim --help`", f"{helped:.2f} s", f"heavy imports: {loaded}", "–")]


def first_runs() -> list[Row]:
    """With an empty cache of kernels. The flowline uses the tracker, and the tieback drift flux."""
    rows = []
    for job, case in (("steady", "flowline"), ("run", "flowline"), ("run", "tieback")):
        with tempfile.TemporaryDirectory() as folder:
            time = best(partial(_command, folder, job, case, NUMBA_CACHE_DIR=folder), 1)
            count = len(list(Path(folder).rglob("*.nbi")))
        work = f"The first `{job}` of the {case}, which compiles"
        rows.append((work, f"{time:.0f} s, {count} kernels", "–", "–"))
    return rows


def installs() -> list[Row]:
    """The README's case from a wheel and from a git URL, each in a new environment."""
    rows = []
    for kind in ("a wheel", "a git URL"):
        with tempfile.TemporaryDirectory() as folder:
            call = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
            call([sys.executable, "-m", "venv", "venv"])
            pip, program, source = (
                f"{folder}/venv/bin/pip",
                f"{folder}/venv/bin/slugsim",
                f"git+{ROOT.as_uri()}",
            )
            if kind == "a wheel":
                call([pip, "wheel", "--no-deps", ROOT])
                source = str(next(Path(folder).glob("*.whl")))
            call([pip, "install", source])
            call([program, "new", "tieback"])
            time = best(partial(call, [program, "run", "tieback.toml", "--units", "field"]), 1)
            size = Path(folder, "tieback-results/report.html").stat().st_size
        work = f"The README's case, installed from {kind}"
        rows.append((work, f"{time:.0f} s, a note of {size / 1e3:.0f} kB", "–", "–"))
    return rows
