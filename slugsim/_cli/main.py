"""The command line. Heavy libraries load inside each command, so that `--help` is instant."""

import atexit
import gc
import os
import sys
import warnings
from typing import Annotated, Any

import typer

import slugsim
from slugsim._cli import analyze, animate, calibrate, console, new, sizing, studies, tables
from slugsim._cli.options import System
from slugsim._fork import allow_forks

app = typer.Typer(
    help="A mechanistic simulator of gas-liquid slug flow.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"slugsim {slugsim.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    return None


for _command in (
    *(sizing.run, sizing.steady, sizing.vessel, tables.unit, analyze.analyze),
    *(studies.sweep, studies.find, studies.envelope, studies.synth, calibrate.calibrate),
    *(tables.closures, animate.animate, new.new),
):
    app.command()(_command)


def _show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, slugsim.SlugsimWarning):
        console.tell_in_units(f"warning: {message}")


def _own_the_process() -> None:
    """Spare a short-lived process some work. Python's garbage collector would search the imported
    libraries again and again, and idle BLAS threads would spin on the cores that seeds need."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    allow_forks()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main(arguments: list[str] | None = None) -> None:
    """Run the command line.

    Bad input exits with 2, a failed solve or write with 1, and Ctrl-C with 130.
    """
    console.tolerate_encodings()
    console.use_units(System.si)
    if arguments is None:
        _own_the_process()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", slugsim.SlugsimWarning)
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            app(arguments, prog_name="slugsim")
    except (slugsim.InputError, slugsim.SolveError) as error:
        console.tell_in_units(f"error: {error}")
        sys.exit(2 if isinstance(error, slugsim.InputError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (OSError, MemoryError) as error:
        console.tell(f"error: {str(error) or 'Out of memory'}. Earlier results are unchanged.")
        sys.exit(1)
