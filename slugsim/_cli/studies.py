"""The commands that do many runs."""

from pathlib import Path
from typing import Annotated

import typer

import slugsim
from slugsim._cli import console
from slugsim._cli.options import (
    CasePath,
    Ends,
    Folder,
    Json,
    Restart,
    Scheduler,
    System,
    Units,
    Workers,
    present,
)


def sweep(
    case: CasePath,
    output: Folder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """A parametric or uncertainty study. Run it again to resume."""
    console.announce_compiling()
    folder = output or Path(f"{case.stem}-study")
    with console.resumable(folder, restart), console.progress("Runs") as update:
        study = slugsim.sweep(
            case,
            folder,
            workers=workers,
            scheduler=scheduler,
            restart=restart,
            units=units.value,
            progress=update,
        )
    from slugsim._report.study_page import blocks

    present(study.case.name, json, units, study.to_dict, lambda show: blocks(study, show))
    console.tell_where(folder)
    if study.summary.failed == study.summary.runs:
        raise slugsim.SolveError(f"Every run failed. The first: {study.table['reason'][0]}")


def synth(
    case: CasePath,
    output: Folder = None,
    csv: Annotated[bool, typer.Option("--csv", help="Also write each run as CSV.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """A labelled synthetic sensor data set. Run it again to resume."""
    from slugsim._report.listings import dataset_block, dataset_figures

    console.announce_compiling()
    folder = output or Path(f"{case.stem}-dataset")
    with console.resumable(folder, restart), console.progress("Runs") as update:
        data = slugsim.synth(
            case,
            folder,
            csv=csv,
            workers=workers,
            scheduler=scheduler,
            restart=restart,
            progress=update,
        )
    with data:
        found = dataset_figures(folder / "dataset.nc", data)
    present(
        data.attrs["name"], json, units, found.to_dict, lambda show: [dataset_block(found, show)]
    )


def find(
    case: CasePath,
    vary: Annotated[str, typer.Option(metavar="KEY", help="A key, such as pipe.choke_opening.")],
    between: Annotated[
        tuple[str, str], typer.Option(metavar="A B", help="The search goes from A towards B.")
    ],
    until: Annotated[
        str, typer.Option(help='A condition on the columns of a study, such as "trips == 0".')
    ],
    steady: Annotated[
        bool, typer.Option("--steady", help="Solve the steady line alone at each value.")
    ] = False,
    output: Folder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """The value of a key at which a condition starts to hold. Run it again to resume."""
    console.announce_compiling()
    folder = output or Path(f"{case.stem}-find")
    with console.resumable(folder, restart), console.progress("Runs") as update:
        found = slugsim.find(
            case, folder, vary=vary, between=between, until=until, steady=steady, workers=workers,
            scheduler=scheduler, restart=restart, units=units.value, progress=update,
        )  # fmt: skip
    from slugsim._report.find_page import blocks

    present(found.case.name, json, units, found.to_dict, lambda show: blocks(found, show))
    console.tell_where(folder)


def envelope(
    case: CasePath,
    vary: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="The second key; default the choke or the pressure."),
    ] = None,
    between: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="The range of that key.")
    ] = None,
    rates: Annotated[
        Ends, typer.Option(metavar="LOW HIGH", help="Shares of the case's rate; default 0.25 2.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of field life, to map instead.")
    ] = None,
    output: Folder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """Where the line is calm and the vessel does not trip, and the cures in order of cost."""
    console.announce_compiling()
    folder = output or Path(f"{case.stem}-envelope")
    with console.resumable(folder, restart), console.progress("Runs") as update:
        found = slugsim.envelope(
            case, folder, vary=vary, between=between, rates=rates, table=table, workers=workers,
            scheduler=scheduler, restart=restart, units=units.value, progress=update,
        )  # fmt: skip
    from slugsim._report.envelope_page import blocks

    present(found.case.name, json, units, found.to_dict, lambda show: blocks(found, show))
    console.tell_where(folder)
