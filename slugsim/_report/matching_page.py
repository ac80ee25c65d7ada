"""The tables and the page of a case that was matched to a plant's record."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slugsim._dimensions import Kind
from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._report import calibration_page
from slugsim._report.blocks import Block, words
from slugsim._report.display import Display, timescale
from slugsim._report.pages import Part, picture, write_page
from slugsim._report.style import BLUE, GREY, ORANGE, finish, thinned
from slugsim._results.calibration import Calibration

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VESSEL = {
    "surge_left_out": "Surge in the stretches left out",
    "surge_volume": "Governing surge",
    "trips": "Trips",
    "peak_level": "Peak level",
}
_LINES = (("plant", "black", 3), ("before", ORANGE, 1), ("after", BLUE, 2))


def blocks(found: Calibration, show: Display) -> list[Block]:
    """The fit, the vessel with it and without it, and the figures of each stretch."""
    vessels = dict((found.vessel or {}).items())
    rows: list[tuple[str, ...]] = [
        (label, *(show(own, name) for own in vessels.values())) for name, label in _VESSEL.items()
    ]
    note = f"The drain is {show(vessels['after'], 'drain_rate')}."
    note += " The plant's inflow is rebuilt from its level and outflow." * ("plant" in vessels)
    vessel = Block("The vessel", rows, ("", *map(words, vessels)), note)
    rows = [
        (
            own.date + ", left out" * own.left_out,
            *(
                "; ".join(show(own[side], name, 4) for side in ("plant", "after"))
                for name in ("mean_pressure", "period", "swing")
            ),
        )
        for own in found.stretches or ()
    ]
    header = "From", "Mean pressure", "Period", "Swing"
    note = "Each cell has the plant's figure, and then the matched model's."
    stretches = Block("Stretches", rows, header, note, True)
    return [*calibration_page.blocks(found), vessel, stretches]


def _overlay(
    name: str, kind: Kind, series: Sequence[tuple[Array, Array]], split: float, ax: "Axes"
) -> None:
    show, end = Display("si"), series[0][0][-1]
    unit, size = timescale(end)
    ax.axvspan(split / size, end / size, color=GREY, alpha=0.15, lw=0, label="left out")
    for (time, values), (label, colour, order) in zip(series, _LINES, strict=True):
        if len(time):
            points = thinned(time / size, show.convert(kind, values), 1000)
            ax.plot(*points, color=colour, lw=0.8, label=label, zorder=order)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.2 * (high - low))
    finish(ax, words(name), f"Time [{unit}]", show.label("", kind).strip(" []"))
    ax.legend(ncols=4, fontsize=8, loc="upper right", frameon=False)


def write_matching(
    found: Calibration,
    series: Mapping[str, Sequence[Any]],
    kinds: Mapping[str, Kind],
    notices: Sequence[Notice],
    path: Path,
) -> None:
    """Write the page. `series` has each output in the plant, and in the model before and after."""
    split = next(own.start.m for own in found.stretches or () if own.left_out)
    plots = [partial(_overlay, name, kinds[name], own, split) for name, own in series.items()]
    remark = (
        "The model has the plant's inputs, but nothing keeps its cycles in step with the plant's."
    )
    part = Part("Model and plant", [], [picture(own, True, 2.6) for own in plots], [remark])
    lead = blocks(found, Display("si"))
    write_page(path, found.data, "Match to a plant's record", lead, notices, [part])
