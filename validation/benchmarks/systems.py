"""A field from its wells to its separator."""

import json
import tempfile
from pathlib import Path

import slugsim
from validation.benchmarks.measure import Row, best, in_turn, python
from validation.page import CASES


def field() -> list[Row]:
    """The whole of `run`, beside the README's case, which has a fixed feed and no vessel."""
    cases = [slugsim.load_case(CASES / f"{name}.toml") for name in ("field", "tieback")]
    own, tieback = in_turn(*(lambda case=case: slugsim.run(case) for case in cases))
    work = "`run` of the `field` template, with five seeds and the check of its grid"
    return [(work, f"{own:.1f} s", f"`tieback` {tieback:.1f} s", f"{own / tieback:.1f}")]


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
