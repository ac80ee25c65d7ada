"""The speed of the trace analysis."""

import importlib.util
from pathlib import Path
from typing import Any

import numpy as np

import slugsim
from slugsim import analysis
from validation.benchmarks.measure import Row, alone, best


def whole_analysis(samples: int) -> float:
    """Seconds for every method on one noisy slug trace."""
    random = np.random.default_rng(1)
    lengths = random.lognormal(np.log(150), 0.4, samples // 100).astype(int)
    trace = np.resize([0.9, 0.25], lengths.size).repeat(lengths)[:samples] + random.normal(
        0, 0.03, samples
    )
    slugsim.analyze({"holdup": trace[:50_000]}, rate="1 kHz")
    return best(lambda: slugsim.analyze({"holdup": trace}, rate="1 kHz"), 2)


def scaling() -> list[Row]:
    """N log N would give a ratio of 11.7."""
    (short, _), (long, memory) = (alone(whole_analysis, n) for n in (1_000_000, 10_000_000))
    return [
        (
            "Analysing 1e7 samples",
            f"{long:.1f} s, {memory:.0f} MB",
            f"1e6 take {short:.2f} s",
            f"{long / short:.1f}",
        )
    ]


def _nolds() -> Any:
    """Its measures alone: importing the whole package fails on some versions of Python."""
    package = importlib.util.find_spec("nolds")
    if package is None or package.origin is None:
        return None
    spec: Any = importlib.util.spec_from_file_location(
        "measures", Path(package.origin).with_name("measures.py")
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def hurst() -> list[Row]:
    """The same windows and the same least-squares fit."""
    noise, nolds = np.random.default_rng(1).standard_normal(1_000_000), _nolds()
    found, ours = (
        analysis.rescaled_range(noise).hurst,
        best(lambda: analysis.rescaled_range(noise), 9),
    )
    work, own = "Rescaled range of 1e6 samples", f"{ours * 1e3:.1f} ms, H = {found:.4f}"
    if nolds is None:
        return [(work, own, "`nolds` is not installed", "–")]
    theirs, peer = (
        nolds.hurst_rs(noise, fit="poly"),
        best(lambda: nolds.hurst_rs(noise, fit="poly")),
    )
    return [
        (
            work,
            own,
            f"`nolds` {peer * 1e3:.0f} ms, H = {theirs:.4f}",
            f"{peer / ours:.1f} times as fast",
        )
    ]
