"""The speed of studies."""

import tempfile
import threading
import time
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import slugsim
from slugsim._case.case import open_case
from slugsim._study.design import design_of
from validation.benchmarks.measure import Row, best, in_turn, python
from validation.benchmarks.steady import PEER_CALLS, beggs_brill
from validation.conditions import pigged_live_oil
from validation.page import CASES

_STUDY = """[study]
samples = {}
[study.vary]
"flow.liquid" = {{ from = "20000 bbl/d", to = "50000 bbl/d" }}
"flow.gas" = {{ from = "5 MMscf/d", to = "30 MMscf/d" }}
"pipe.diameter" = {{ from = "10 in", to = "14 in" }}
"""
_TIEBACK = {
    "flow.oil": {"from": "8000 STB/d", "to": "30000 STB/d"},
    "fluid.water_cut": {"from": 0.0, "to": 0.8},
}
_TIEBACK_ROWS, _CHECKED_ROWS = 2000, 100


def _sweep(count: int) -> None:
    """The whole command, on the flowline over its rates and its bore."""
    with tempfile.TemporaryDirectory() as folder:
        line = (CASES / "turndown.toml").read_text("utf-8").partition("[study]")[0]
        (path := Path(folder, "study.toml")).write_text(line + _STUDY.format(count), "utf-8")
        python("-m", "slugsim", "sweep", str(path), "-o", f"{folder}/results")


def _memory(count: int) -> float:
    """The peak in MB of the command and its workers together. A shared page counts once."""
    peak, thread = 0.0, threading.Thread(target=_sweep, args=(count,))
    thread.start()
    while thread.is_alive():
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process().children(recursive=True)
            peak = max(peak, sum(child.memory_full_info().pss for child in children) / 2**20)
        thread.join(0.1)
    return peak


def steady() -> list[Row]:
    """Steady lines with their sizing."""
    ours, peer = in_turn(partial(_sweep, 60_000), beggs_brill(), repeats=5)
    peer /= PEER_CALLS
    return [
        (
            "60,000 steady lines with sizing, whole command",
            f"{ours:.1f} s",
            f"`fluids` Beggs-Brill {peer * 1e6:.2f} µs",
            f"{ours / 60_000 / peer:.0f} calls a line",
        ),
        ("The memory of 100,000, in all processes", f"{_memory(100_000):.0f} MB", "–", "–"),
    ]


def against_single_runs(case: Any, table: Any, runs: Iterable[int]) -> tuple[float, set[str]]:
    """The worst relative difference of these rows of a study from `slugsim.steady`, and the codes
    of the warnings that only one of the two gives."""
    design, worst, other_codes = design_of(open_case(case)), 0.0, set[str]()
    for run in runs:
        alone = slugsim.steady(case.with_values({"study": None, **design.settings(run)}))
        line, sizing = alone.steady, alone.sizing
        names = "inlet_pressure", "pressure_drop", "liquid_inventory", "outlet_temperature"
        values = {name: line[name] for name in names} | {
            "surge_volume": sizing.surge_volume,
            "separator_diameter": sizing.separator.diameter,
            "separator_length": sizing.separator.length,
        }
        for name, value in values.items():
            if (own := table[name].m[run]) != value.m:
                worst = float(np.maximum(worst, abs(own / value.m - 1)))  # it keeps a NaN
        other_codes |= {notice.code for notice in alone.warnings} ^ {*table.warnings[run].split()}
    return worst, other_codes


def field() -> list[Row]:
    """The tieback, with its route, live oil, heat, gas lift and choke, over rate and water cut."""
    tieback = slugsim.load_case(CASES / "tieback.toml")
    case = tieback.with_values({"study": {"samples": _TIEBACK_ROWS, "vary": _TIEBACK}})
    peer, seconds = beggs_brill(), []
    with warnings.catch_warnings(action="ignore", category=slugsim.SlugsimWarning):
        slugsim.sweep(case.with_values({"study.samples": 2}), workers=1)  # compile
        for _ in range(3):  # The processor's time counts any threads, so it is that of one core.
            start, table = time.process_time(), slugsim.sweep(case, workers=1).table
            middle, _ = time.process_time(), peer()
            seconds.append((middle - start, (time.process_time() - middle) / PEER_CALLS))
        runs = range(0, _TIEBACK_ROWS, _TIEBACK_ROWS // _CHECKED_ROWS)
        worst, other_codes = against_single_runs(case, table, runs)
    ours, call = np.min(seconds, axis=0)
    codes = (
        f"OTHER WARNINGS: {' '.join(sorted(other_codes))}" if other_codes else "the same warnings"
    )
    return [
        (
            f"{_TIEBACK_ROWS:,} steady lines of the `tieback` with sizing, on one core",
            f"{ours:.1f} s",
            f"`fluids` Beggs-Brill {call * 1e6:.2f} µs",
            f"{ours / _TIEBACK_ROWS / call:.0f} calls a line",
        ),
        (
            f"The worst difference of {len(runs)} of those rows from single runs",
            f"{worst:.0e}, {codes}",
            "–",
            "–",
        ),
    ]


def tracked() -> list[Row]:
    """The same study on one core, on two, and on a Dask cluster of two on the loopback address."""
    from distributed import Client, LocalCluster

    case, tables = pigged_live_oil(24, tracking={"duration": "6 h"}), []

    def timed(**where: Any) -> float:
        return best(lambda: tables.append(slugsim.sweep(case, **where).table.to_frame()), 1)

    slugsim.sweep(pigged_live_oil(2), workers=1)  # compile
    one, two = timed(workers=1), timed(workers=2)
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as dask,
    ):
        far = timed(scheduler=dask)
    rows = []
    for place, seconds, table in (("two cores", two, tables[1]), ("Dask", far, tables[2])):
        same = "the same table" if table.equals(tables[0]) else "ANOTHER TABLE"
        work = f"24 tracked runs of a live oil with a pig, on {place}"
        ratio = f"{one / seconds:.2f} times as fast"
        rows.append((work, f"{seconds:.0f} s, {same}", f"one core {one:.0f} s", ratio))
    return rows
