"""The command `new`."""

from pathlib import Path
from typing import Annotated

import typer

import slugsim


def new(
    template: Annotated[str, typer.Argument(help="The template; see --list.")] = "flowline",
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="The file to write.")
    ] = None,
    list_: Annotated[bool, typer.Option("--list", help="List the templates.")] = False,
) -> None:
    """Write a commented case to start from."""
    from slugsim._jobs.templates import template_names

    print("\n".join(template_names()) if list_ else f"Wrote {slugsim.new(template, output)}")
