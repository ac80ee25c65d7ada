"""Print the validation tables, and write them with their plots into `docs/validation.md`."""

import argparse
import warnings
from functools import partial
from pathlib import Path

import slugsim
from validation import (
    calibration,
    compilations,
    compositions,
    diagrams,
    episodes,
    field_lines,
    heat,
    intervals,
    laboratory,
    left_out,
    manual,
    matching,
    papers,
    pictures,
    regimes,
    risers,
    searches,
    slugs,
    stability,
    systems,
    textbooks,
    tracker,
    water,
    wells,
)
from validation.page import publish

SHIPPED = {
    "printed": papers.printed_values,
    "trends": papers.paglianti_trends,
    "signals": papers.paglianti_signals,
    "mohmmed": laboratory.mohmmed,
    "straight": tracker.straight_lines,
    "engines": slugs.two_engines,
    "routes": slugs.against_moving_faces,
    "long_steps": slugs.long_steps,
    "cycle": tracker.tengesdal_cycle,
    "ramp": tracker.ramp_up,
    "instruments": tracker.instruments,
    "convergence": tracker.convergence,
    "remedies": risers.remedies,
    "vessels": textbooks.vessels,
    "random": field_lines.random_lines,
    "stability": stability.holds_still,
    "systems": systems.second_methods,
    "field": systems.holds_still,
    "control": systems.riser_control,
    "random_systems": systems.random_systems,
    "find": searches.either_side,
    "envelope": searches.field_envelope,
    "compositions": compositions.beside_neqsim,
    "heat": heat.second_methods,
    "cooldown": heat.holds_still,
    "water": water.second_methods,
    "regimes": regimes.regimes,
    "recovery": calibration.recovery,
    "episodes": episodes.synthetic,
    "twins": matching.twins,
}
NEED_DATA = {
    "rig": laboratory.rig_26mm,
    "shoham": compilations.shoham,
    "patterns": compilations.patterns,
    "wide": compilations.wide_riser,
    "body": compilations.slug_holdup,
    "constants": left_out.constants,
    "blind": left_out.slug_gradients,
    "holdup": compilations.holdup,
    "gradient": compilations.gradient,
    "intervals": intervals.coverage,
    "wells": wells.ayoub,
    "volve": wells.volve,
    "classes": tracker.tengesdal_classes,
    "cranfield": risers.cranfield,
    "pronto": slugs.pronto,
    "rigs": risers.small_rigs,
    "hydrates": heat.hydrates,
    "halves": calibration.halves,
    "3w": episodes.real,
}


def main() -> None:
    """A section that is not run keeps its last figures."""
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--data", type=Path, help="folder of the data sets that do not ship")
    parser.add_argument("--only", nargs="+", choices=[*SHIPPED, *NEED_DATA, "manual"])
    given = parser.parse_args()
    warnings.simplefilter("ignore", slugsim.SlugsimWarning)
    sections = {
        name: partial(run, given.data) for name, run in NEED_DATA.items() if given.data
    } | SHIPPED
    if not given.data and set(given.only or ()) & set(NEED_DATA):
        parser.error("those sections need --data")
    for name, section in sections.items():
        if not given.only or name in given.only:
            try:
                publish("validation.md", name, section())
            except FileNotFoundError as error:
                parser.exit(2, f"error: {error.filename} is missing; see docs/validation.md\n")
    if not given.only or "manual" in given.only:
        publish("closures.md", "closures", manual.closure_tables())
        publish("results.md", "results", manual.result_tables())
        manual.overview()
        diagrams.staggered_grid()
        diagrams.slugs_on_a_route()
        diagrams.field()
        diagrams.slug_unit()
        diagrams.chain_of_models()
        pictures.draw_all()


if __name__ == "__main__":
    main()
