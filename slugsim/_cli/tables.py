"""`unit` and `closures`: the commands that give a table."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import slugsim
from slugsim._cli import console
from slugsim._cli.options import (
    Json,
    Name,
    System,
    Units,
    present,
)


def _rows(table: Any) -> list[dict[str, Any]]:
    """A table as a list with a dictionary for each row, for JSON output."""
    columns = table.to_dict()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def unit(
    points: Annotated[Path, typer.Argument(help="A CSV file or spreadsheet of operating points.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="CSV file to write; default standard output."),
    ] = None,
    velocity: Name = "auto",
    holdup: Name = "auto",
    length: Name = None,
    frequency: Name = None,
    constants: Annotated[
        Path | None, typer.Option(metavar="FILE", help="From `slugsim calibrate`.")
    ] = None,
    assume_slug: Annotated[
        bool, typer.Option("--assume-slug", help="Solve the slug unit whatever the map says.")
    ] = False,
    json: Json = False,
    units: Annotated[
        System,
        typer.Option(
            callback=console.use_units, help="Units of the table on a terminal; CSV is always SI."
        ),
    ] = System.si,
) -> None:
    """The steady slug unit for each row of a table."""
    from slugsim._io import output as files
    from slugsim._report.listings import points_table

    console.announce_compiling()
    if output and output.exists() and points.exists() and output.samefile(points):
        raise slugsim.InputError(f"{output} is the input. Choose another name with -o.")
    table = slugsim.unit_table(
        points,
        velocity=velocity,
        holdup=holdup,
        length=length,
        frequency=frequency,
        constants=constants,
        assume_slug=assume_slug,
    )
    if output:
        with files.replacing(output) as partial:
            files.write_table(partial, table)
        console.tell(f"Wrote {output}")
    if json or sys.stdout.isatty():
        present(
            points.name, json, units, lambda: _rows(table), lambda show: [points_table(table, show)]
        )
    elif not output:
        console.write_data(files.csv_chunks(table))


def closures(
    case: Annotated[
        Path | None, typer.Argument(help="A case, to set the closures side by side for it.")
    ] = None,
    kind: Annotated[
        str | None, typer.Option(help="velocity, holdup, length, frequency, wake or limit.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Folder for a case's table and plot.")
    ] = None,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """Every closure with its source and fitted range, or all of them applied to a case."""
    from slugsim._report import listings

    if case is None:
        found = slugsim.closures(kind)
        present(
            "Closures",
            json,
            units,
            lambda: listings.catalogue_rows(found),
            lambda _: listings.catalogue(found),
        )
        return
    from slugsim._io import output as files
    from slugsim._report.pages import write_comparison

    console.announce_compiling()
    loaded, folder = slugsim.load_case(case), output or Path(f"{case.stem}-closures-results")
    table = slugsim.compare_closures(loaded, kind)
    with files.result_folder(folder) as stage:
        files.write_table(stage / "closures.csv", table)
        write_comparison(table, loaded.name, stage / "closures.png", units.value)
    present(
        loaded.name,
        json,
        units,
        lambda: _rows(table),
        lambda show: listings.comparison(table, show),
    )
    console.tell(f"The table and the plot are in {folder}")
