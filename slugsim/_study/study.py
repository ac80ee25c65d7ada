"""Parametric and uncertainty studies."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._case.setup import Setup
from slugsim._errors import InputError, announce, ranked
from slugsim._fork import in_fork, may_fork
from slugsim._io import netcdf, output
from slugsim._io.saved import notices_of, read_document, read_saved_table
from slugsim._jit import Array
from slugsim._record import Record, kind_of, restore, stored
from slugsim._report.display import Display
from slugsim._results.case import Inputs, kind_of_key
from slugsim._results.contents import StudyContents
from slugsim._results.study import Runs, Summary
from slugsim._study import rows, runner, steady_batch
from slugsim._study.answers import run_notices, summarise
from slugsim._study.design import Design, design_of

if TYPE_CHECKING:
    import xarray as xr

# A batch of steady runs holds 500 lines, or up to 2000 in a large study, if their routes have no
# more than 1000 segments in all for each 500.
_BATCH_LINES, _BATCH_SLOPES, _BATCHES = (500, 2000), 2, 32


def netcdf_name(name: str) -> str:
    """A column's name as netCDF allows it."""
    return (
        name.replace("/", "_per_").strip()
        if name[:1].isalnum()
        else "column_" + name.replace("/", "_")
    )


def variable(table: Record, name: str) -> tuple[Any, dict[str, str]]:
    """A column's values and attributes, for xarray."""
    values, unit = np.asarray(stored(table)[name]), kind_of(table, name).unit
    if values.dtype == object and set(map(type, values)) != {str}:
        values = np.array(["" if value is None else str(value) for value in values], object)
    return values, {"units": "1" if unit == "-" else unit} if unit else {}


@dataclass(frozen=True, repr=False, eq=False)
class Study(StudyContents):
    """What `sweep` returns. `table` has a row for each run, and `summary` the answers."""

    def to_dict(self) -> dict[str, Any]:
        """The content of `study.json`."""
        return output.document(
            self.warnings, {"case": self.case.to_dict(), **self.summary.to_dict()}
        )

    def to_dataset(self) -> "xr.Dataset":
        """The table in SI, with units as attributes. A grid has a dimension for each input."""
        import xarray as xr

        inputs, shape = self.summary.inputs, self.summary.grid_shape
        columns = {netcdf_name(name): variable(self.table, name) for name in self.table}
        dims = [netcdf_name(name) for name in inputs]
        if shape:
            levels = {
                dim: (
                    dim,
                    np.moveaxis(columns[dim][0].reshape(shape), k, 0).reshape(shape[k], -1)[:, 0],
                    columns[dim][1],
                )
                for k, dim in enumerate(dims)
            }
            grids = {
                n: (dims, values.reshape(shape), attrs)
                for n, (values, attrs) in columns.items()
                if n not in dims
            }
            data = xr.Dataset(grids, levels)
        else:
            data = xr.Dataset(
                {name: ("run", *column) for name, column in columns.items()}
            ).set_coords(dims)
        return data.assign_attrs(output.stamp(), name=self.case.name)

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write `study.csv`, `study.nc`, `study.json` and `report.html`."""
        from slugsim._report.study_page import write_study

        def write_netcdf() -> None:
            with netcdf.writing(stage / "study.nc", self.to_dataset()):
                pass

        with (
            output.result_folder(Path(folder)) as stage,
            in_fork(partial(output.write_table, stage / "study.csv", self.table)),
            in_fork(write_netcdf),
        ):
            output.write_json(stage / "study.json", self.to_dict())
            write_study(self, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        return (
            f"Study of {self.case.name!r}: {self.summary.runs} runs, {self.summary.failed} failed"
        )


def _as_objects(column: Array) -> Array:
    """Convert a column of text to objects, so that rows with its first value share one string.

    Such a column mostly repeats one value.
    """
    if column.dtype.kind != "U":
        return column
    texts, other = np.full(column.size, str(column[0]), object), column != column[0]
    texts[other] = column[other].tolist()
    return texts


def _load_writers(wanted: bool) -> None:
    """Import the modules that write the results.

    They take a second to import, which is best spent while other processes are at work.
    """
    for name in ("slugsim._report.study_page", "xarray", "netCDF4") * wanted:
        import_module(name)


def _design(setup: Setup, saved: bool) -> Design:
    """Build the study's design, in a fork if it is sampled and the process may fork.

    Samples need scipy.stats, whose import takes as long as that of the writers.
    """
    if not (setup.model.study and setup.model.study.samples and may_fork()):
        return design_of(setup)
    with in_fork(partial(design_of, setup)) as found:
        _load_writers(saved)
    return found[0]


def _batch_size(design: Design) -> int:
    """The runs in a batch. It depends on the study alone, so a resumed one has the same batches."""
    if design.tracked:
        return 1
    slopes = design.case.line.route.inclination.size
    lines = int(np.clip(design.runs * slopes // _BATCHES, *_BATCH_LINES))
    return max(lines * _BATCH_SLOPES // max(slopes, _BATCH_SLOPES), 1)


def _gathered(setup: Setup, design: Design, finished: Iterable[runner.Part]) -> Study:
    parts = [{name: _as_objects(c) for name, c in part.items()} for part in finished]
    results = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    needs, (inputs, kinds) = results.pop(rows.NEEDS), design.columns()
    table = Runs(inputs | {n: column for n, column in results.items() if n not in inputs}, kinds)
    notices = ranked([*design.notices, *run_notices(results, design.notices)])
    return Study(setup.understood(), table, summarise(design, results, needs), notices)


def sweep(
    case: CaseLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    restart: bool = False,
    units: str = "si",
    progress: Callable[[float], None] | None = None,
) -> Study:
    """Run the case's `[study]`, on all local cores or on a Dask `scheduler`, an address or client.

    With a `folder`, runs are saved as they finish, a second call resumes, and the result files are
    written there. `restart` replaces a different study in that folder.
    """
    setup = open_case(case)
    Display(units)  # Refuse a misspelt system of units before the runs, not after.
    if setup.model.study is None:
        raise InputError(
            f"{setup.source}: there is no [study] table. `slugsim new turndown` writes an example."
        )
    design = _design(setup, bool(folder))
    if folder:
        output.check_kind(Path(folder), "study.json")
    size = _batch_size(design)
    count = -(-design.runs // size)

    def task(index: int) -> rows.Batch | steady_batch.Batch:
        if design.tracked:
            return design.case, [design.settings(index)]
        part = slice(index * size, min((index + 1) * size, design.runs))
        axes = [axis.at(part) for axis in design.axes if not axis.is_label]
        return steady_batch.Batch(design.case, axes, part.stop - part.start)

    work = rows.tracked_rows if design.tracked else steady_batch.steady_rows
    prepare = (
        partial(rows.warm_up, design.case)
        if design.tracked
        else partial(_load_writers, bool(folder))
    )
    with (
        runner.connected(scheduler) as client,
        runner.journal_in(
            Path(folder) if folder else None, design.fingerprint("sweep"), restart
        ) as journal,
    ):
        runner.complete(
            journal, count, work, task, workers, client, progress, prepare, not design.tracked
        )
        study = _gathered(setup, design, map(journal.__getitem__, range(count)))
        if folder:
            study.save(folder, units=units)
            journal.clear()
    announce(study.warnings)
    return study


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Open the files that `sweep` wrote."""
    document = read_document(Path(folder) / "study.json")
    table = read_saved_table(Path(folder) / "study.csv", Runs)
    summary = {
        name: value
        for name, value in document.items()
        if name not in ("case", "warnings", *output.stamp())
    }
    notices = notices_of(document)
    kinds = {name: kind_of(table, name) for name in table}
    kinds |= {key: kind_of_key(key, kinds[key].unit) for key in summary["inputs"] if key in kinds}
    case = restore(Inputs, document["case"])
    return Study(case, Runs(stored(table), kinds), restore(Summary, summary), notices)
