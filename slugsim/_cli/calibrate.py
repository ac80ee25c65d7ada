"""The command `calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import slugsim
from slugsim._cli import console
from slugsim._cli.options import (
    Ends,
    Folder,
    Json,
    System,
    Units,
    Workers,
    present,
)


def calibrate(
    data: Annotated[
        Path,
        typer.Argument(help="A table with measured_ columns, a trace, or a historian's export."),
    ],
    case: Annotated[
        Path | None, typer.Option(help="The case that the rows or the trace test.")
    ] = None,
    tags: Annotated[
        Path | None, typer.Option(help="DATA is a historian's export: this maps its tags.")
    ] = None,
    trace: Annotated[
        bool, typer.Option("--trace", help="DATA is a holdup trace: fit the case's [signal].")
    ] = False,
    column: Annotated[str | None, typer.Option(help="The trace's channel.")] = None,
    rate: Annotated[str | None, typer.Option(help="The trace's rate, if it has no times.")] = None,
    calibration: Annotated[
        Ends, typer.Option(metavar="GAS LIQUID", help="A linear sensor's readings in each.")
    ] = None,
    output: Folder = None,
    workers: Workers = None,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """Fit named constants to your own measurements."""
    from slugsim._report import calibration_page, matching_page

    console.announce_compiling()
    folder = output or Path(f"{data.stem}-calibration")
    found: Any
    if trace and case and not tags:
        found = slugsim.calibrate_signal(
            data, case, folder, columns=column or (), rate=rate, calibration=calibration
        )
    elif trace or column or rate or calibration:
        raise slugsim.InputError("To fit a trace, give --trace and --case, and no --tags.")
    elif tags:
        with console.progress("Runs") as update:
            own: Any = {"case": case, "tags": tags, "workers": workers, "progress": update}
            found = slugsim.calibrate(data, folder, **own)
    else:
        found = slugsim.calibrate(data, folder, case=case)

    def blocks(show: Any) -> Any:
        return matching_page.blocks(found, show) if tags else calibration_page.blocks(found)

    present(data.name, json, units, found.to_dict, blocks)
    console.tell_where(folder)
