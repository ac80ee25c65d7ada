"""The options that commands share, and the printing of a result as they ask."""

import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from slugsim._cli import console


class System(StrEnum):
    si = "si"
    field = "field"


CasePath = Annotated[Path, typer.Argument(help="A case file (TOML).", show_default=False)]
Folder = Annotated[Path | None, typer.Option("-o", "--output", help="Folder for the result files.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON in SI.")]
Units = Annotated[
    System,
    typer.Option(
        callback=console.use_units, help="Units of the summary, the messages and the report."
    ),
]
Full = Annotated[bool, typer.Option("--full", help="Print every table, and not only the answer.")]
Name = Annotated[str | None, typer.Option(help="A name from `slugsim closures`.")]
Workers = Annotated[
    int | None, typer.Option(min=1, help="Local processes; default one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run on.")
]
Restart = Annotated[
    bool, typer.Option("--restart", help="Start afresh, in place of the folder's study.")
]
Ends = tuple[float, float] | None


def present(
    title: str,
    as_json: bool,
    units: System,
    content: Callable[[], Any],
    blocks: Callable[[Any], Any],
) -> None:
    """Print a result as JSON, or as its tables."""
    from slugsim._io.output import to_json
    from slugsim._report.display import Display

    if as_json:
        sys.stdout.write(to_json(content()))
    else:
        console.print_blocks(title, blocks(Display(units.value)))
