"""The command `analyze`."""

from pathlib import Path
from typing import Annotated

import typer

import slugsim
from slugsim._cli import console
from slugsim._cli.options import (
    Ends,
    Folder,
    Json,
    System,
    Units,
    present,
)


def analyze(
    file: Annotated[
        Path, typer.Argument(help="Text, spreadsheet, Parquet, LVM, TDMS, MATLAB, NumPy or OLGA.")
    ],
    column: Annotated[
        list[str] | None, typer.Option(help="A channel to analyse; repeat it, upstream first.")
    ] = None,
    rate: Annotated[
        str | None,
        typer.Option(help='Sampling rate, such as "200 Hz", if there is no time column.'),
    ] = None,
    spacing: Annotated[
        str | None, typer.Option(help='Distance between two sensors, such as "1 m".')
    ] = None,
    threshold: Annotated[
        float | None, typer.Option(help="Holdup that marks a slug; default near 0.7.")
    ] = None,
    signal: Annotated[
        str | None, typer.Option(help="holdup, void, holdup-percent, void-percent or other.")
    ] = None,
    gamma: Annotated[
        Ends, typer.Option(metavar="GAS_COUNT LIQUID_COUNT", help="Calibrate gamma counts.")
    ] = None,
    calibration: Annotated[
        Ends, typer.Option(metavar="GAS LIQUID", help="A linear sensor's readings in each.")
    ] = None,
    position: Annotated[
        list[str] | None,
        typer.Option(help="In an OLGA file: a position's name, or a distance in a profile."),
    ] = None,
    branch: Annotated[str | None, typer.Option(help="In an OLGA file.")] = None,
    inclination: Annotated[
        str | None, typer.Option(help='The upward slope, such as "90 deg", for the regime.')
    ] = None,
    output: Folder = None,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """Statistics of a measured or synthetic trace."""
    from slugsim._report.listings import trace_analysis

    console.announce_compiling()
    found = slugsim.analyze(
        file, columns=column or (), rate=rate, spacing=spacing, threshold=threshold,
        signal=signal, gamma=gamma, calibration=calibration, position=position or (), branch=branch,
        inclination=inclination,
    )  # fmt: skip
    folder = found.save(output or Path(f"{file.stem}-analysis"), units=units.value)
    present(found.name, json, units, found.to_dict, lambda show: trace_analysis(found, show))
    console.tell_where(folder)
