"""The result of a run, and its files."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._fork import in_fork
from slugsim._io import output
from slugsim._io.saved import notices_of, read_document, read_saved_table
from slugsim._record import Named, Record, plain, restore, stored
from slugsim._report.datasheet import write_datasheet
from slugsim._report.display import Display
from slugsim._results.bends import BendLoad, Densities, Forces, Rainflow
from slugsim._results.case import Inputs
from slugsim._results.contents import RunContents
from slugsim._results.line import Closures, PhaseBoundaries, Profile, Steady
from slugsim._results.sizing import Sizing
from slugsim._results.system import ControllerTrends, WellTrends
from slugsim._results.tracking import Frames, Outlet, Sensor, Slugs, Traces, Tracking
from slugsim._results.vessels import Level

_SECTIONS = {
    "case": Inputs,
    "closures": Closures,
    "steady": Steady,
    "tracking": Tracking,
    "sensors": Named[Sensor],
    "sizing": Sizing,
}
_TABLES: dict[str, type[Record]] = {
    "profile": Profile,
    "traces": Traces,
    "slugs": Slugs,
    "outlet": Outlet,
    "level": Level,
    "wells": WellTrends,
    "controllers": ControllerTrends,
    "forces": Forces,
    "rainflow": Rainflow,
    "density": Densities,
    "phase_boundaries": PhaseBoundaries,
}


@dataclass(frozen=True, repr=False, eq=False)
class Result(RunContents):
    """What `run` and `steady` return. Parts that need tracking are None without it.

    The sections mirror `results.json`, and the tables mirror the CSV files of the same names.
    `frames` holds holdup against time and distance, for pictures.
    """

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`."""
        sections = {name: plain(getattr(self, name)) for name in _SECTIONS}
        sections |= {"bends": plain(self.bends)} if self.bends else {}
        return output.document(self.warnings, sections | {"sensors": sections["sensors"] or {}})

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write the result files, the note and the data sheet, whose `units` are "si" or "field".

        They replace the last results in the folder all together, or not at all.
        """

        def write_tables() -> None:
            for name in _TABLES:
                if (table := getattr(self, name)) is not None:
                    output.write_table(stage / f"{name}.csv", table)
            if self.frames is not None:
                output.write_arrays(stage / "frames.npz", stored(self.frames))
            write_datasheet(stage / "datasheet.xlsx", self, units)

        Display(units)  # refuse a misspelt system first
        with output.result_folder(Path(folder)) as stage, in_fork(write_tables):
            from slugsim._report import note

            output.write_json(stage / "results.json", self.to_dict())
            note.write_run(self, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        from slugsim._report.answer import answer

        return "\n".join([f"Result of {self.case.name!r}", *answer(self, Display("si")).lines()])


def load_results(folder: str | os.PathLike[str]) -> Result:
    """Open the files that `Result.save`, `slugsim run` or `slugsim steady` wrote."""
    folder = Path(folder)
    folder = folder.parent if folder.name == "results.json" else folder
    document = read_document(folder / "results.json")
    if "steady" not in document and "sizing" in document:
        raise InputError(f"{folder} holds a vessel with no pipeline. Open it with load_vessel.")
    try:
        parts: dict[str, Any] = {
            name: restore(record, document[name]) if document[name] else None
            for name, record in _SECTIONS.items()
        }
        parts |= {
            name: read_saved_table(folder / f"{name}.csv", record)
            for name, record in _TABLES.items()
            if name == "profile" or (folder / f"{name}.csv").exists()
        }
        parts["bends"] = [restore(BendLoad, own) for own in document.get("bends", ())] or None
        if (folder / "frames.npz").exists():
            with np.load(folder / "frames.npz", allow_pickle=False) as frames:
                parts["frames"] = Frames(dict(frames))
        return Result(warnings=notices_of(document), **parts)
    except (KeyError, TypeError, json.JSONDecodeError) as error:
        raise InputError(f"{folder}: these are not the results of a run ({error}).") from None
