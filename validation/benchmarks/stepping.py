"""The cost of stepping a run from Python."""

import slugsim
from validation.benchmarks.measure import Row, in_turn
from validation.page import CASES

_STEPS = 2000


def _row(name: str, what: str, sets: bool) -> Row:
    sim = slugsim.Simulation(CASES / f"{name}.toml")
    start = sim.snapshot()

    def pieces() -> None:
        sim.restore(start)
        for k in range(_STEPS):
            if sets:
                sim.set({"pipe.choke_opening": 0.1 + 1e-4 * (k % 2)})
            sim.step("1 s")

    def whole() -> None:
        sim.restore(start)
        sim.step(f"{_STEPS} s")

    stepped, solved = (1e3 * time / _STEPS for time in in_turn(pieces, whole, repeats=5))
    return (
        f"A `Simulation` step of 1 s, {what}",
        f"{stepped:.3f} ms",
        f"in one long step {solved:.4f} ms",
        f"{stepped - solved:.3f} ms of overhead",
    )


def overhead() -> list[Row]:
    """Steps of one second, beside the same time taken in one step."""
    return [
        _row("riser_control", "in the drift-flux model", False),
        _row("riser_control", "with the choke set each time", True),
        _row("flowline", "in the Lagrangian tracker", False),
    ]
