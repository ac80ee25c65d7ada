"""The speed of studies."""

import tempfile
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil

import slugsim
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
    for place, time, table in (("two cores", two, tables[1]), ("Dask", far, tables[2])):
        same = "the same table" if table.equals(tables[0]) else "ANOTHER TABLE"
        work = f"24 tracked runs of a live oil with a pig, on {place}"
        ratio = f"{one / time:.2f} times as fast"
        rows.append((work, f"{time:.0f} s, {same}", f"one core {one:.0f} s", ratio))
    return rows
