"""The tables and the page of an envelope."""

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from slugsim._report import envelope_plots
from slugsim._report.blocks import Block, columns_block, with_values, words
from slugsim._report.display import Display
from slugsim._report.envelope_plots import VERDICTS
from slugsim._report.inputs import inputs
from slugsim._report.messages import in_units
from slugsim._report.pages import Part, picture, write_page
from slugsim._results.contents import EnvelopeContents
from slugsim._results.searches import Cure

_MAP = (
    "Each point is a run, and the ground has the colour of the nearest one. Close to a boundary, "
    "the seed or a longer run can change a verdict. A region that is narrower than the spacing of "
    "the points may be missed."
)
_CURES = (
    "They are ranked by trips, and then by {cost}. Each worked in a run of its case, and again "
    "with another seed. A trip shuts nothing down in a run, so the oil that trips would lose is "
    "not counted. Nor is the cost of equipment or of compression."
)


def _listed(found: EnvelopeContents) -> list[Cure]:
    """The confirmed cures, and then the case as it stands if its run has figures."""
    own = found.summary
    return [c for c in (*own.cures, own.uncured) if c.inlet_pressure is not None]


def _setting(cure: Cure, show: Display) -> str:
    kills = {"well_dead", "well_dies"} & set(cure.warnings.split())
    return in_units(cure.setting, show) + "; a well then dies" * bool(kills)


def _cures(found: EnvelopeContents, show: Display) -> list[Block]:
    own, cures = found.summary, _listed(found)
    names = ["stable", *["trips"] * (own.uncured.trips is not None), "inlet_pressure"]
    names += ["oil_rate", "oil_deferred"] * (own.steady_oil_rate is not None)
    rows = [
        (envelope_plots.label_of(cure), *(show(cure, name, 4) for name in names)) for cure in cures
    ]
    cost = "the inlet pressure that the fixed rates need"
    if own.steady_oil_rate is not None:
        cost = f"the oil deferred from the steady {show(own, 'steady_oil_rate', 4)}"
    header = ("Cure", "Calm", *map(words, names[1:]))
    settings: list[tuple[str, ...]] = [
        (words(c.name), _setting(c, show) + f" ({c.file})" * bool(c.file)) for c in own.cures
    ]
    ranking = Block("Cures", rows, header, _CURES.format(cost=cost), wide=True)
    return [ranking, Block("Their settings", settings, wide=True)] * bool(own.cures)


def blocks(found: EnvelopeContents, show: Display) -> list[Block]:
    """The verdict at the case's own rates, the cheapest cure, and all the cures."""
    own, verdicts = found.summary, found.table["verdict"].tolist()
    now = VERDICTS[own.verdict][0] + f" {own.uncured.trips} times" * ((own.uncured.trips or 0) > 1)
    if own.uncured.swing:
        now += f", and the inlet pressure swings by {show(own.uncured, 'swing')}"
    rows: list[tuple[str, ...]] = [("At its own rates", now)]
    confirmed = [cure for cure in own.cures if cure.confirmed]
    calming = next((cure for cure in confirmed if cure.stable), None)
    for cure in confirmed[:1]:
        still = ", though the line still cycles" * (not cure.stable)
        rows.append(("Cheapest cure", _setting(cure, show) + still))
    if calming and calming is not confirmed[0]:
        rows.append(("Cheapest that calms it", _setting(calming, show)))
    counts = [f"{verdicts.count(name)} {name}" for name in VERDICTS if name in verdicts]
    rows.append(("Points of the map", ", ".join(counts)))
    tables = [Block("Answer", rows, wide=True), *_cures(found, show)]
    return tables + [_runs(found, show)] * (len(own.axes) == 1)


def _runs(found: EnvelopeContents, show: Display) -> Block:
    names = [*(axis.column for axis in found.summary.axes), "verdict"]
    names += with_values(found.table, "swing period trips final_oil_rate final_inlet_pressure")
    return columns_block("The runs of the map", found.table, names, show)


def write_envelope(found: EnvelopeContents, folder: Path, units: str) -> None:
    """Write the envelope's `report.html` and `envelope.png`."""
    show, cures = Display(units), _listed(found)
    mapped = partial(envelope_plots.envelope_map, found, show)
    costs = partial(envelope_plots.cost_of_cures, found, cures, show)
    drawn = len(cures) > 1
    figure = Figure((8, 7.5 if drawn else 5), layout="constrained")
    axes = figure.subplots(1 + drawn, squeeze=False, height_ratios=[2, 1][: 1 + drawn])
    for plot, ax in zip((mapped, costs), axes.flat, strict=False):
        plot(ax=ax)
    figure.savefig(folder / "envelope.png", dpi=110)
    parts = [Part("Operating envelope", pictures=[picture(mapped, True, 4.6)], remarks=[_MAP])]
    if found.summary.cures:
        pictures = [picture(costs, True, 2.6, 1.5)] if drawn else []
        parts.append(Part("Cures", _cures(found, show), pictures))
    parts += [Part("Runs", [_runs(found, show)]), Part("The case", inputs(found.case, show))]
    lead, path = blocks(found, show)[:1], folder / "report.html"
    write_page(path, found.case.name, "Operating envelope", lead, found.warnings, parts, (), units)
