"""`run`, `steady` and `vessel`: the commands that size a vessel."""

import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import slugsim
from slugsim._cli import console
from slugsim._cli.options import (
    CasePath,
    Folder,
    Full,
    Json,
    System,
    Units,
    present,
)


def _size(work: Callable[[], Any], folder: Path, as_json: bool, units: System, full: bool) -> None:
    """Run a sizing job and save it, then print the answer and its warnings, as in the note."""
    from slugsim._report import summary
    from slugsim._report.answer import answer, warnings_of
    from slugsim._report.blocks import merged
    from slugsim._report.display import Display

    console.announce_compiling()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", slugsim.SlugsimWarning)
        result = work()
    result.save(folder, units=units.value)

    def blocks(show: Any) -> list[Any]:
        return [answer(result, show), *(summary.full(result, show) if full else ())]

    present(result.case.name, as_json, units, result.to_dict, blocks)
    console.tell_warnings(
        merged(result.warnings if full or as_json else warnings_of(result), Display(units.value)),
        brief=sys.stderr.isatty() and not full,
    )
    console.tell_where(folder)


def run(
    case: CasePath,
    output: Folder = None,
    json: Json = False,
    units: Units = System.si,
    full: Full = False,
) -> None:
    """The main job: steady line, tracking, sensors, analysis, sizing and report."""

    def work() -> Any:
        with console.progress("Tracking") as update:
            return slugsim.run(case, progress=update)

    _size(work, output or Path(f"{case.stem}-results"), json, units, full)


def steady(
    case: CasePath,
    output: Folder = None,
    json: Json = False,
    units: Units = System.si,
    full: Full = False,
) -> None:
    """The steady line and sizing from correlations alone."""
    _size(
        lambda: slugsim.steady(case),
        output or Path(f"{case.stem}-steady-results"),
        json,
        units,
        full,
    )


def vessel(
    file: Annotated[Path, typer.Argument(help="A vessel's file; see `slugsim new vessel`.")],
    output: Folder = None,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """Size or rate a vessel from rates and a surge volume or history, with no pipeline."""
    _size(lambda: slugsim.vessel(file), output or Path(f"{file.stem}-results"), json, units, False)
