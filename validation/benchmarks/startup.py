"""How long the commands take from the shell."""

import tempfile

from validation.benchmarks.measure import Row, best, python

_LIBRARIES = (
    "import numpy, numba, pint, pydantic, typer, rich.progress, jinja2, matplotlib.figure, "
    "scipy.fft, scipy.linalg, scipy.ndimage, scipy.special"
)
_HEAVY = ("numba", "pint", "pandas", "matplotlib")


def commands() -> list[Row]:
    """The main job with and without cached kernels, and `--help`."""
    with tempfile.TemporaryDirectory() as folder:
        job = ("-m", "slugsim", "run", "cases/flowline.toml", "-o", f"{folder}/results")
        first = best(lambda: python(*job, NUMBA_CACHE_DIR=folder), 1)
        cached = best(lambda: python(*job, NUMBA_CACHE_DIR=folder), 5)
    imports, helped = (
        best(lambda: python("-c", _LIBRARIES), 5),
        best(lambda: python("-m", "slugsim", "--help")),
    )
    log = python("-X", "importtime", "-m", "slugsim", "--help").stderr
    loaded = [name for name in _HEAVY if f" {name}\n" in log]
    return [
        (
            "`slugsim run cases/flowline.toml`",
            f"{cached:.1f} s",
            f"importing its libraries {imports:.1f} s",
            f"{cached / imports:.1f}",
        ),
        ("The same, compiling for the first time", f"{first:.0f} s", "–", "–"),
        (
            "`slugsim --help`",
            f"{helped:.2f} s",
            f"heavy imports: {', '.join(loaded) or 'none'}",
            "–",
        ),
    ]
