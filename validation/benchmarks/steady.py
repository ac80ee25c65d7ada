"""The speed of steady units and of studies."""

import tempfile
import threading
from functools import partial
from typing import Any

import fluids
import numpy as np
import psutil

import slugsim
from slugsim._case.case import open_case
from slugsim._steady.profile import solve_line
from validation.benchmarks.measure import Row, alone, best
from validation.compilations import peer_arguments
from validation.conditions import point, quantities
from validation.page import CASES

LIVE_OIL = {
    "liquid": None,
    "gas": None,
    "fluid": {
        "api_gravity": 35,
        "gas_gravity": 0.7,
        "gas_oil_ratio": "700 scf/STB",
        "water_cut": 0.2,
    },
    "flow": {
        "liquid": "40000 STB/d",
        "inlet_temperature": "80 degC",
        "outlet_pressure": "420 psig",
    },
    "pipe.heat_transfer": "10 W/m^2/K",
    "pipe.ambient_temperature": "4 degC",
}


def units() -> list[Row]:
    """A million points, nearly all in slug flow, through the public function."""
    random, count = np.random.default_rng(1), 1_000_000
    p = point(
        *(random.uniform(*ends, count) for ends in ((0.03, 0.1), (0.3, 1.5), (0.5, 5), (0, 90)))
    )
    arguments, rows = quantities(p), peer_arguments(p[:50_000])
    share = np.mean(slugsim.unit(**arguments).pattern == "intermittent")
    ours = best(lambda: slugsim.unit(**arguments)) / count
    calls = [
        tuple(row[n] for n in ("m", "x", "rhol", "rhog", "mul", "mug", "sigma", "P", "D", "angle"))
        for row in rows
    ]
    peer = best(lambda: [fluids.Beggs_Brill(*call) for call in calls]) / len(calls)
    work = f"One of a million steady units ({share:.0%} slug flow), all cores"
    return [
        (
            work,
            f"{ours * 1e6:.2f} µs",
            f"`fluids` Beggs-Brill {peer * 1e6:.2f} µs",
            f"{ours / peer:.2f}",
        )
    ]


def lines() -> list[Row]:
    """One line through the public function, and its solution alone."""
    fixed = slugsim.load_case(CASES / "flowline.toml").with_values({"sizing": None})
    live = fixed.with_values(LIVE_OIL)
    rows = []
    for work, solve in (
        ("`steady` on a 10 km live-oil line with water and heat", slugsim.steady),
        ("Its march and profile alone", lambda case: solve_line(open_case(case).line)),
    ):
        ours, peer = (best(partial(solve, case), 100) for case in (live, fixed))
        rows.append(
            (
                work,
                f"{ours * 1e3:.1f} ms",
                f"fixed properties {peer * 1e3:.1f} ms",
                f"{ours / peer:.1f}",
            )
        )
    return rows


def timed_study(study: dict[str, Any], workers: int | None) -> tuple[float, float]:
    """Seconds with the result files, and the peak MB of this process and its workers together."""
    case = slugsim.load_case(CASES / "turndown.toml").with_values(
        {"study": study, "tracking.duration": "100 h"}
    )
    peak, done, own = 0.0, threading.Event(), psutil.Process()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.3):
            try:
                peak = max(peak, sum(p.memory_info().rss for p in [own, *own.children()]) / 2**20)
            except psutil.NoSuchProcess:
                continue

    threading.Thread(target=watch).start()
    try:
        with tempfile.TemporaryDirectory() as folder:
            return best(lambda: slugsim.sweep(case, folder, workers=workers), 1), peak
    finally:
        done.set()


def studies() -> list[Row]:
    """Steady lines with their sizing, and tracked runs on one core and two."""
    vary = {
        "flow.liquid": {"from": "20000 bbl/d", "to": "50000 bbl/d"},
        "flow.gas": {"from": "5 MMscf/d", "to": "30 MMscf/d"},
        "pipe.diameter": {"from": "10 in", "to": "14 in"},
    }
    (few, _), (many, memory) = (
        alone(timed_study, {"samples": n, "vary": vary}, None)[0] for n in (25_000, 100_000)
    )
    tracked = {"model": "tracking", "vary": {"tracking.seed": list(range(48))}}
    one, two = (alone(timed_study, tracked, workers)[0][0] for workers in (1, 2))
    return [
        (
            "100,000 steady lines with sizing, all cores",
            f"{many:.0f} s, {memory:.0f} MB",
            f"25,000 take {few:.0f} s",
            f"{many / few:.1f}",
        ),
        (
            "48 tracked runs on two cores",
            f"{two:.0f} s",
            f"one core {one:.0f} s",
            f"{one / two:.2f} times as fast",
        ),
    ]
