"""A field from its wells to its separator."""

import slugsim
from validation.benchmarks.measure import Row, in_turn
from validation.page import CASES


def field() -> list[Row]:
    """The whole of `run`, beside the README's case, which has a fixed feed and no vessel."""
    cases = [slugsim.load_case(CASES / f"{name}.toml") for name in ("field", "tieback")]
    own, tieback = in_turn(*(lambda case=case: slugsim.run(case) for case in cases))
    work = "`run` of the `field` template, with five seeds and the check of its grid"
    return [(work, f"{own:.1f} s", f"`tieback` {tieback:.1f} s", f"{own / tieback:.1f}")]
