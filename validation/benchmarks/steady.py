"""The speed of steady units and lines."""

from collections.abc import Callable
from functools import partial
from typing import Any

import fluids
import numpy as np

import slugsim
from slugsim._case.case import open_case
from slugsim._steady.profile import solve_line
from validation.benchmarks.measure import Row, best, in_turn
from validation.compilations import peer_arguments
from validation.conditions import point, quantities
from validation.page import CASES

PEER_CALLS = 200_000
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


def _points(count: int) -> slugsim.Point:
    random, ranges = np.random.default_rng(1), ((0.03, 0.1), (0.3, 1.5), (0.5, 5), (0, 90))
    return point(*(random.uniform(*ends, count) for ends in ranges))


def beggs_brill() -> Callable[[], Any]:
    """The peer's work: `PEER_CALLS` calls in a Python loop."""
    names = ("m", "x", "rhol", "rhog", "mul", "mug", "sigma", "P", "D", "angle")
    calls = [tuple(row[n] for n in names) for row in peer_arguments(_points(PEER_CALLS))]
    return lambda: [fluids.Beggs_Brill(*call) for call in calls]


def units() -> list[Row]:
    """A million points, nearly all in slug flow, through the public function."""
    p = _points(1_000_000)
    arguments = quantities(p)
    share = np.mean(slugsim.unit(**arguments).pattern == "intermittent")
    ours, peer = in_turn(lambda: slugsim.unit(**arguments), beggs_brill())
    ours, peer = ours / len(p), peer / PEER_CALLS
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
