"""The command line. Heavy libraries load inside each command, so that `--help` is instant."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import slugsim
from slugsim._cli import console, studies
from slugsim._cli.options import (
    CasePath,
    Ends,
    Folder,
    Full,
    Json,
    Name,
    System,
    Units,
    Workers,
    present,
)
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


def _rows(table: Any) -> list[dict[str, Any]]:
    """A table as a list with a dictionary for each row, for JSON output."""
    columns = table.to_dict()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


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


@app.command()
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


@app.command()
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


@app.command()
def vessel(
    file: Annotated[Path, typer.Argument(help="A vessel's file; see `slugsim new vessel`.")],
    output: Folder = None,
    json: Json = False,
    units: Units = System.si,
) -> None:
    """Size or rate a vessel from rates and a surge volume or history, with no pipeline."""
    _size(lambda: slugsim.vessel(file), output or Path(f"{file.stem}-results"), json, units, False)


@app.command()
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


@app.command()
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


for _command in (studies.sweep, studies.find, studies.envelope, studies.synth):
    app.command()(_command)


@app.command()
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
        found = slugsim.calibrate_signal(data, case, folder, columns=column or (), rate=rate)
    elif trace or column or rate:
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


@app.command()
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


@app.command()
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


@app.command()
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
