"""The separator's data sheet, as a spreadsheet. Text is never a formula."""

import io
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from slugsim._record import Record, kind_of, stored
from slugsim._report.answer import LEVELS, offers_catcher
from slugsim._report.blocks import merged, words
from slugsim._report.display import Display
from slugsim._report.messages import in_units
from slugsim._results.contents import RunContents, VesselContents
from slugsim._version import __version__

Row = tuple[Any, ...]  # a label, a value and a unit; a label alone is a heading


def _rows(show: Display, record: Record | None, names: str, label: str = "") -> Iterator[Row]:
    for name in names.split():
        if record and record.get(name) is not None:
            value, kind = stored(record)[name], kind_of(record, name)
            if kind.has_dimension:
                value = float(show.convert(kind, value))
            yield label or words(name), value, kind.scale(show.units).label


def _sheet(result: RunContents | VesselContents, show: Display) -> Iterator[Row]:
    sizing, s = result.sizing, result.sizing.separator
    yield ("Process data, at the vessel",)
    yield from _rows(show, s.duty, "pressure liquid_rate peak_gas_rate liquid_density gas_density")
    yield from _rows(show, result.case.flow, "temperature")
    yield from _rows(
        show,
        s.duty and s.duty.liquids,
        "water_cut oil_density water_density oil_viscosity water_viscosity",
    )
    yield from _rows(show, result.case.sizing, "margin retention_time water_retention_time")
    yield ("Surge",)
    yield from _rows(show, sizing, "surge_volume governing_case drain_rate")
    yield from _rows(show, sizing, "oil_surge_volume oil_drain_rate")
    yield from _rows(show, sizing, "water_surge_volume water_drain_rate")
    for case in sizing.surge_cases:
        yield from _rows(show, case, "surge_volume", words(case.name))
    for left in sizing.not_evaluated or ():
        yield words(left.name), f"Not evaluated. {in_units(left.reason, show)}"
    yield ("Separator",)
    yield from _rows(
        show, s, "orientation phases count diameter length governed_by vessel_volume surge_capacity"
    )
    yield from _rows(show, s, "settling_length mist_pad_area")
    yield from _rows(show, result.case.sizing, "inlet_device")
    yield ("Levels, from the bottom",)
    for name, label in reversed(LEVELS.items()):
        yield from _rows(show, s, name, words(label))
    yield ("Nozzles and level control",)
    for nozzle in s.nozzles or ():
        yield words(nozzle.name), round(nozzle.diameter.m / 0.0254), "in"
    yield from _rows(show, s, "proportional_band integral_time valve_cv")
    yield ("Rules: the share of each limit that is used",)
    yield from ((words(check.name), check.share) for check in s.checks or ())
    if offers_catcher(sizing):
        yield (
            "Or a finger catcher" if sizing.catcher_share is None else "Existing finger catcher",
        )
        yield from _rows(show, sizing.slug_catcher, "count diameter length slope")
    yield ("Warnings",)
    for w in merged(result.warnings, show):
        yield f"{words(w.severity)}: {w.affects.lower()}", f"{w.message} {w.remedy} [{w.code}]"


def title_block(result: RunContents | VesselContents) -> list[tuple[str, str]]:
    """Return the title block that the calculation note and the data sheet share."""
    case = result.case
    names = ("project", "document", "revision", "prepared_by", "checked_by")
    own = [(words(name), case.report[name] if case.report else "") for name in names]
    return [
        *own,
        ("Date", date.today().isoformat()),
        ("Program", f"slugsim {__version__}"),
        ("Digest of the inputs", case.digest or ""),
    ]


def write_datasheet(path: Path, result: RunContents | VesselContents, units: str) -> None:
    """Write the data sheet as one worksheet, set to print one page wide."""
    from xlsxwriter import Workbook

    rows = [(result.case.name,), *title_block(result), *_sheet(result, Display(units))]
    with Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data sheet")
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#dbe9f6"})
        cell = book.add_format({"align": "left", "valign": "top", "text_wrap": True})
        for column, width in enumerate((40, 60, 10)):
            sheet.set_column(column, column, width, cell)
        sheet.fit_to_pages(1, 0)
        for r, row in enumerate(rows):
            for c, value in enumerate(row if row[1:] else (*row, "", "")):
                if isinstance(value, str):
                    sheet.write_string(r, c, value, cell if row[1:] else heading)
                else:
                    sheet.write_number(r, c, float(f"{value:.5g}"), cell)
    path.write_bytes(stream.getvalue())
