"""A year of a plant's tags, from its file to its episodes, beside pandas reading that file."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import slugsim
from validation.benchmarks.measure import Row, alone

_TAGS = ("PT-101 [barg]", "PT-102 [barg]", "LT-201 [%]", "FT-301 [m3/h]", "TT-401 [degC]")
_EPISODES = 52


def _write_year(path: Path) -> None:
    """Five tags at 10 s, in local time. The line slugs for a day each week, and tags time out."""
    stamps = pd.date_range("2025-01-01", periods=365 * 8640, freq="10s", tz="Europe/Oslo")
    seconds, random = 10.0 * np.arange(stamps.size), np.random.default_rng(1)
    slugging = (seconds / 86400 % 7 >= 3) & (seconds / 86400 % 7 < 4)
    cycle = slugging * np.interp(seconds % 2400, [0, 1800, 2400], [0, 1, 0])
    frame = pd.DataFrame({"Timestamp": stamps.tz_localize(None)})
    for k, name in enumerate(_TAGS):
        values = 30 + 5 * k + 8 * cycle + np.sin(seconds / 1e6) + random.normal(0, 0.05, cycle.size)
        frame[name] = np.where(random.random(cycle.size) < 1e-4, np.nan, values.round(3))
    frame.to_csv(path, index=False, na_rep="I/O Timeout")


def _mark(path: str) -> tuple[float, list[int]]:
    slugsim.analyze({"warm": np.sin(np.arange(999) / 9) + 9}, rate="1 Hz")  # compiles
    start = time.perf_counter()
    found = slugsim.analyze(path)
    return time.perf_counter() - start, [len(own.episodes) for own in found.channels.values()]


def _read(path: str) -> float:
    start = time.perf_counter()
    pd.read_csv(path, parse_dates=["Timestamp"], na_values=["I/O Timeout"])
    return time.perf_counter() - start


def year() -> list[Row]:
    """The whole of `analyze`, with its spectra and scaling methods, in a fresh process."""
    with tempfile.TemporaryDirectory() as folder:
        _write_year(path := Path(folder, "year.csv"))
        ((seconds, counts), memory), (peer, its) = alone(_mark, str(path)), alone(_read, str(path))
    own = f"{seconds:.0f} s, {memory:.0f} MB; {sum(counts)} of {_EPISODES * len(_TAGS)} episodes"
    reference = f"pandas only reads it: {peer:.1f} s, {its:.0f} MB"
    return [
        ("Reading and marking a year of five tags at 10 s", own, reference, f"{seconds / peer:.0f}")
    ]
