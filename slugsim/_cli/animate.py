"""The command `animate`."""

from pathlib import Path
from typing import Annotated

import typer

import slugsim
from slugsim._cli import console
from slugsim._cli.options import (
    System,
    Units,
)


def animate(
    case: Annotated[Path, typer.Argument(help="A case file, or the folder of a run's results.")],
    output: Annotated[Path | None, typer.Option("-o", "--output", help="The GIF to write.")] = None,
    units: Units = System.si,
) -> None:
    """An animation of the slugs moving along the route."""
    console.announce_compiling()
    with console.progress("Tracking") as update:
        result = slugsim.load_results(case) if case.is_dir() else slugsim.run(case, progress=update)
    path = slugsim.plots.animate(result, output or Path(f"{case.stem}.gif"), units=units.value)
    console.tell(f"Wrote {path}")
