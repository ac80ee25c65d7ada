"""A field from its wells to its separator."""

import json
import tempfile
import time
from pathlib import Path

import slugsim
from validation.benchmarks.measure import Row, alone, best, in_turn, python
from validation.page import CASES


def field() -> list[Row]:
    """The whole of `run`, beside the README's case, which has a fixed feed and no vessel."""
    cases = [slugsim.load_case(CASES / f"{name}.toml") for name in ("field", "tieback")]
    own, tieback = in_turn(*(lambda case=case: slugsim.run(case) for case in cases))
    work = "`run` of the `field` template, with five seeds and the check of its grid"
    return [(work, f"{own:.1f} s", f"`tieback` {tieback:.1f} s", f"{own / tieback:.1f}")]


def field_cost(kilometres: int, hours: int, wells: int) -> float:
    """The CPU of a run of live oil from wells along a hilly line, on cells of one length."""
    hills = [(1000 * k, 8 * (k % 2)) for k in range(kilometres + 1)]
    route = [*hills, (1000 * kilometres + 100, hills[-1][1] + 100)]
    well = {"reservoir_pressure": "260 bara", "productivity_index": f"{30 / wells} Sm3/d/bar"}
    well |= {"tubing": {"diameter": f"{7 / wells**0.5} in", "depth": "2000 m"}}
    case = {
        "pipe": {"diameter": "12 in", "profile": [[f"{x} m", f"{z} m"] for x, z in route]},
        "fluid": {"api_gravity": 35, "gas_gravity": 0.7, "gas_oil_ratio": "120 Sm3/Sm3"},
        "flow": {"outlet_pressure": "25 bara", "temperature": "50 degC"},
        "wells": [well | {"name": f"W{k}", "position": f"{150 * k} m"} for k in range(wells)],
        "sizing": {"pigging": False},
    }
    tracking = {"seeds": 1, "grid_check": False, "section_length": "50 m", "warm_up": "0 s"}
    slugsim.run(case | {"tracking": tracking | {"duration": "1 min"}})
    start = time.process_time()
    slugsim.run(case | {"tracking": tracking | {"duration": f"{hours} h"}})
    return time.process_time() - start


def growth() -> list[Row]:
    """Each size of that line in a process of its own."""
    sizes = (4, 4, 2), (40, 4, 2), (4, 40, 2), (4, 4, 20)
    (first, least), *others = (alone(field_cost, *size) for size in sizes)
    times, memories = (", ".join(f"{x:.3g}" for x in own) for own in zip(*others, strict=True))
    return [
        (
            "A field with 10 times the length, the duration, and the wells",
            f"{times} s of CPU; {memories} MB",
            f"4 km for 4 h with 2 wells: {first:.2g} s; {least:.0f} MB",
            f"{max(others)[0] / first:.1f} at most",
        )
    ]


def envelope() -> list[Row]:
    """The whole command, beside one run of the same case with one seed."""
    case = slugsim.load_case(CASES / "field.toml")
    alone = case.with_values(
        {"controllers": None, "tracking.seeds": 1, "tracking.grid_check": False}
    )
    one = best(lambda: slugsim.run(alone), 2)
    with tempfile.TemporaryDirectory() as folder:
        command = "-m", "slugsim", "envelope", str(CASES / "field.toml"), "-o", folder
        whole = best(lambda: python(*command), 1)
        runs = json.loads(Path(folder, "envelope.json").read_text("utf-8"))["runs"]
    work = "`slugsim envelope` of the `field` template, with its cures, on two cores"
    return [(work, f"{whole:.0f} s for {runs} runs", f"one run {one:.1f} s", f"{whole / one:.0f}")]
