"""The rows of the answer about hydrates and wax."""

from collections.abc import Iterator

from slugsim._report.display import Display
from slugsim._results.contents import RunContents


def minds_hydrates(result: RunContents) -> bool:
    """Whether the case has water or a hydrate curve of its own."""
    return bool(result.phase_boundaries and (result.phase_boundaries.line == "hydrate").any())


def solid_rows(result: RunContents, show: Display) -> Iterator[tuple[str, str]]:
    """The steady margins, and the times that a shut line takes to lose them."""
    steady, run = result.steady, result.tracking
    for name, applies in (("hydrate", minds_hydrates(result)), ("wax", True)):
        if (margin := steady.get(f"{name}_margin")) is None:
            continue
        if applies:
            text = f"{show(steady, f'{name}_margin')} at the least, in steady flow"
            if name == "hydrate" and steady.inhibitor_share is not None:
                text += f"; the water arrives with {steady.inhibitor_share:.0%} inhibitor"
            text += "; it can form" * bool(margin.m < 0)
            if name == "hydrate" and run and run.get("hydrate_margin") is not None:
                text += f"; {show(run, 'hydrate_margin')} at the least in the run"
            yield f"{name.capitalize()} margin", text
        if not (run and run.longest_shut_in):
            continue
        text = f"not reached in the shut-in of {show(run, 'longest_shut_in')}"
        if run[f"time_to_{name}"] is not None:
            text = f"{show(run, f'time_to_{name}')} from the shut-in"
            text += f", first at {show(run, 'hydrate_distance', 4)}" * (name == "hydrate")
        label = "Time to hydrates" if name == "hydrate" else "Time to wax"
        yield label, text + ", if there is water" * (not applies)
