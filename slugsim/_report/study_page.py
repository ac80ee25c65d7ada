"""The tables and the page of a study."""

from functools import partial
from pathlib import Path

import numpy as np

from slugsim._report import study_plots
from slugsim._report.answer import levels, shape
from slugsim._report.blocks import Block, columns_block, listed, row_of, with_values, words
from slugsim._report.display import Display
from slugsim._report.inputs import inputs
from slugsim._report.pages import Part, picture, write_page
from slugsim._results.contents import StudyContents

_LEVELS = ("p10", "p50", "p90")
_SHOWN = ("surge_volume", "vessel_volume", "pressure_drop")
_OF_RUNS = "surge_volume tracked_surge_volume vessel_volume peak_inlet_pressure swing trips oil"
_FEW = 30  # runs


def _is_listed(study: StudyContents) -> bool:
    """Whether it is a few chosen runs in time, which percentiles and indices would not describe."""
    found = study.summary
    in_time = found.model == "tracking" or any("schedule" in key for key in found.inputs)
    return in_time and found.method in ("grid", "table") and found.runs <= _FEW


def _in_time(study: StudyContents) -> list[str]:
    """The columns that tell what happened in the runs."""
    return with_values(study.table, _OF_RUNS)


def _spread(study: StudyContents, show: Display, counts: str) -> list[Block]:
    found = study.summary
    outputs = found.outputs
    shared = outputs.surge_volume.closure_share is not None
    rows = [
        (
            words(name),
            *(show(o, level) for level in (*_LEVELS, "max")),
            *[f"{o.closure_share or 0:.0%}"] * shared,
        )
        for name, o in outputs.items()
    ]
    header = ("", "P10", "P50", "P90", "Largest", *["Variance due to closures"] * shared)
    note = f"{counts} P90 is exceeded in one run in ten."
    if found.method in ("grid", "table"):
        note += " Each run counts equally, so these are not probabilities."
    if not shared:
        note += " No other closure was tried, so the choice of closures adds no spread here."
    tables = [Block("Spread of the results", rows, header, note)]
    if groups := outputs.surge_volume.by_closure:
        rows = [(name, *(show(g, level) for level in _LEVELS)) for name, g in groups.items()]
        tables.append(Block("Surge volume by closure", rows, ("Closures", "P10", "P50", "P90")))
    return tables


def blocks(study: StudyContents, show: Display) -> list[Block]:
    """Each run or their percentiles, and the run that governs."""
    found, table = study.summary, study.table
    counts = f"{found.runs} {found.model} runs by {found.method}, {found.failed} failed."
    if found.governing_run is None:
        return [Block("Runs", [("Runs", counts)])]
    if _is_listed(study):
        names = ["run", *found.inputs, "governing_case", *_in_time(study)]
        tables = [columns_block("The runs", table, names, show, counts)]
    else:
        tables = _spread(study, show, counts)
    run = row_of(table, found.governing_run)
    pressure = "peak_inlet_pressure" if "peak_inlet_pressure" in table else "pressure_drop"
    rows: list[tuple[str, ...]] = [(key, show(run, key, 4)) for key in found.inputs]
    rows += listed(
        show,
        run,
        f"surge_volume governing_case separator_diameter separator_length governed_by {pressure}",
    )
    tables.append(Block(f"Run {found.governing_run} needs the largest vessel", rows))
    if common := found.common_vessel:
        rows = [("Separator", shape(show, common)), ("Levels", levels(show, common))]
        tables.append(
            Block(
                "One vessel for every run" + " that did not fail" * (found.failed > 0),
                rows,
                note="It meets the largest of each need, with one set of levels.",
            )
        )
    if "existing_surge_share" in table:
        over = np.fmax(table["existing_surge_share"], table["existing_gas_share"]) > 1
        rows = [
            (
                "Runs past its room or its gas limit",
                f"{over.sum()} of the {found.runs - found.failed} that did not fail",
            )
        ]
        if (rated := np.isfinite(table["existing_trips"])).any():
            rows.append(
                (
                    "Runs in which it trips",
                    f"{(table['existing_trips'] > 0).sum()} of {rated.sum()} rated in time",
                )
            )
        tables.append(Block("The existing vessel", rows))
    return tables


def write_study(study: StudyContents, folder: Path, units: str) -> None:
    """Write the study's `report.html`."""
    show, outputs, parts = Display(units), study.summary.outputs, []
    if outputs and _is_listed(study):
        drawn = [partial(study_plots.study_lines, study, n, units=units) for n in _in_time(study)]
        parts.append(Part("Trends", pictures=[picture(plot) for plot in drawn]))
    elif outputs:
        drawn = [
            partial(study_plots.study_lines, study, name, units=units)
            for name in (*_SHOWN, "liquid_inventory")
        ]
        parts.append(Part("Trends", pictures=[picture(plot) for plot in drawn]))
        if len(study_plots.varied(study, True)) > 1 and study.summary.method != "table":
            drawn = [
                partial(study_plots.study_map, study, name, units=units)
                for name in ("surge_volume", "pressure_drop")
            ]
            remark = "Each cell is the median over the inputs that are not on its axes."
            parts.append(
                Part(
                    "Maps", pictures=[picture(plot, height=3.4) for plot in drawn], remarks=[remark]
                )
            )
        pictures = [
            picture(partial(study_plots.study_distribution, study, name, units=units))
            for name in _SHOWN[:2]
        ]
        pictures += [
            picture(partial(study_plots.study_sensitivity, study, name), margin=1.6)
            for name in _SHOWN
            if outputs[name].sensitivity
        ]
        parts.append(Part("Uncertainty and sensitivity", pictures=pictures))
    parts.append(Part("The base case", inputs(study.case, show)))
    write_page(
        folder / "report.html",
        study.case.name,
        "Study",
        blocks(study, show),
        study.warnings,
        parts,
        units=units,
    )
