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
# The first run compiles, and is not timed.
_SCRIPT = """
import json, sys, time, warnings
sys.path.insert(0, sys.argv[1])
import slugsim
warnings.simplefilter("ignore")
case = json.loads(sys.argv[2])
slugsim.run(case)
start = time.process_time()
slugsim.run(case)
print(time.process_time() - start)
"""


def _cpu(folder: str, case: dict[str, Any]) -> float:
    return float(python("-c", _SCRIPT, folder, json.dumps(case)).stdout)


def hilly() -> list[Row]:
    """The CPU of a whole run. The releases take turns, and the best of three counts."""
    mean = HILLY | {"tracking": HILLY["tracking"] | {"mean_flow": True}}
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", _RELEASE, "slugsim"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        runs = (old, HILLY), (str(ROOT), HILLY), (str(ROOT), mean)
        rounds = [[_cpu(*run) for run in runs] for _ in range(3)]
    before, *ours = map(min, zip(*rounds, strict=True))
    return [
        (
            f"6 h of a hilly 20 km line of live oil with a ramp, {how}",
            f"{own:.1f} s of CPU",
            f"release 0.2.0 {before:.1f} s",
            f"{own / before:.2f}",
        )
        for how, own in zip(("with slugs", "mean flow alone"), ours, strict=True)
    ]
