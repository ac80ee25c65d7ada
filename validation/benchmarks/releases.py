"""Field lines beside release 0.2.0, whose slugs did not act on the flow."""

import json
import subprocess
import tempfile
from typing import Any

from validation.benchmarks.measure import Row, python
from validation.page import ROOT

_RELEASE = "6a4a74e"
_CORNERS = (0, 0), (2500, 20), (4500, 5), (7000, 45), (8200, -25), (11000, 10), (13500, -5)
_CORNERS += (16000, 25), (19880, 0), (20000, 119.99)
HILLY = {
    "pipe": {
        "diameter": "0.3 m",
        "roughness": "0.045 mm",
        "profile": [[f"{x} m", f"{z} m"] for x, z in _CORNERS],
    },
    "fluid": {
        "api_gravity": 35,
        "gas_gravity": 0.7,
        "gas_oil_ratio": "120 Sm3/Sm3",
        "viscosity_correlation": "glaso",
    },
    "flow": {"oil": "4000 m^3/d", "outlet_pressure": "25 bar", "temperature": "40 degC"},
    "sizing": {"pigging": False},
    "tracking": {"seeds": 1, "duration": "6 h"},
    "schedule": [{"time": "60 min"}, {"time": "70 min", "oil": "6000 m^3/d"}],
}
RISER = HILLY | {
    "pipe": HILLY["pipe"]
    | {
        "diameter": "0.12 m",
        "profile": [
            ["0 m", "0 m"],
            ["2 km", "0 m"],
            ["4.3 km", "-40.14 m"],
            ["4.6 km", "259.85 m"],
        ],
    },
    "fluid": HILLY["fluid"] | {"gas_oil_ratio": "60 Sm3/Sm3"},
    "flow": {"oil": "900 m^3/d", "outlet_pressure": "50 bar", "temperature": "40 degC"},
    "tracking": {"seeds": 1, "duration": "4 h"},
    "schedule": [],
}
# A first run compiles, and is not timed. It has another oil, so it leaves no table rows of use.
_SCRIPT = """
import json, sys, time, warnings
sys.path.insert(0, sys.argv[1])
import slugsim
warnings.simplefilter("ignore")
case = slugsim.load_case(json.loads(sys.argv[2]))
slugsim.run(case.with_values({"fluid.api_gravity": 34}))
start = time.process_time()
slugsim.run(case)
print(time.process_time() - start)
"""
_MEAN, _UNCHECKED = {"mean_flow": True}, {"grid_check": False}


def _cpu(folder: str, case: dict[str, Any], tracking: dict[str, Any]) -> float:
    case = case | {"tracking": case["tracking"] | tracking}
    return float(python("-c", _SCRIPT, folder, json.dumps(case)).stdout)


def _rows(old: str, work: str, case: dict[str, Any], ways: dict[str, Any]) -> list[Row]:
    runs = (old, case, {}), *((str(ROOT), case, tracking) for tracking in ways.values())
    before, *ours = map(min, zip(*([_cpu(*run) for run in runs] for _ in range(3)), strict=True))
    peer = f"release 0.2.0 {before:.1f} s"
    return [
        (f"{work}, {how}", f"{own:.1f} s of CPU", peer, f"{own / before:.2f}")
        for how, own in zip(ways, ours, strict=True)
    ]


def field_lines() -> list[Row]:
    """The CPU of a whole run. The releases take turns, and the best of three counts.

    The riser cycles, so its run is repeated on finer cells, which 0.2.0 did not do.
    """
    ways = {"with slugs": {}, "mean flow alone": _MEAN}
    unchecked = {f"{how}, with no check of the grid": own | _UNCHECKED for how, own in ways.items()}
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", _RELEASE, "slugsim"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        hilly = _rows(old, "6 h of a hilly 20 km line of live oil with a ramp", HILLY, ways)
        riser = "4 h of a 4.6 km line of live oil whose riser cycles"
        return hilly + _rows(old, riser, RISER, ways | unchecked)
