"""The result of a run, and its files."""

import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._errors import InputError, Notice
from slugsim._flow.point import Constants, Point
from slugsim._io import output
from slugsim._io.saved import read_document, read_saved_table
from slugsim._record import Record, plain
from slugsim._steady.unit import solve_units

_SECTIONS = ("case", "closures", "steady", "tracking", "sensors", "sizing")
_TABLES = ("profile", "traces", "slugs", "outlet", "level")


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What `run` and `steady` return. Parts that need tracking are None without it.

    The sections mirror `results.json`, and the tables mirror the CSV files of the same names.
    `frames` holds holdup against time and distance, for pictures.
    """

    case: Record
    closures: Record
    warnings: tuple[Notice, ...]
    steady: Record
    sizing: Record
    profile: Record
    tracking: Record | None = None
    sensors: Record | None = None
    traces: Record | None = None
    slugs: Record | None = None
    outlet: Record | None = None
    level: Record | None = None
    frames: Record | None = None
    _selection: Selection = field(default_factory=Selection.of)

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`."""
        sections = {name: plain(getattr(self, name)) for name in _SECTIONS}
        return output.document(self.warnings, sections | {"sensors": sections["sensors"] or {}})

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write the result files and the report, whose `units` are "si" or "field".

        They replace the last results in the folder all together, or not at all.
        """
        from slugsim._report import pages

        with output.result_folder(Path(folder)) as stage:
            (stage / "results.json").write_text(output.to_json(self.to_dict()), "utf-8")
            for name in _TABLES:
                if (table := getattr(self, name)) is not None:
                    output.write_csv(stage / f"{name}.csv", table._columns())
            if self.frames is not None:
                np.savez_compressed(stage / "frames.npz", **self.frames._values)
            pages.write_run(self, stage, units)
        return Path(folder)

    @cached_property
    def _pattern_map(self) -> dict[str, Any]:
        """The patterns around the operating point, at the slope that most of the line has."""
        case, profile = self.case._values, self.profile._values
        slopes, index = np.unique(profile["inclination"][1:], return_inverse=True)
        slope = slopes[np.argmax(np.bincount(index, np.diff(profile["distance"])))]
        node = np.flatnonzero(profile["inclination"] == slope)[-1]
        here = (
            case["flow"]["superficial_liquid_velocity"],
            profile["superficial_gas_velocity"][node],
        )
        liquid = np.geomspace(min(0.003, here[0] / 2 or 1), max(10, 2 * here[0]), 110)
        gas = np.geomspace(min(0.02, here[1] / 2 or 1), max(60, 2 * here[1]), 130)
        point = Point.of(
            Constants(**case["closures"]["constants"]),
            diameter=case["pipe"]["diameter"],
            roughness=case["pipe"]["roughness"],
            pipe_length=case["pipe"]["length"],
            inclination=slope,
            superficial_liquid_velocity=liquid[:, None],
            superficial_gas_velocity=gas,
            liquid_density=case["liquid"]["density"],
            gas_density=profile["gas_density"][node],
            liquid_viscosity=case["liquid"]["viscosity"],
            gas_viscosity=case["gas"]["viscosity"],
            surface_tension=case["liquid"]["surface_tension"],
        )
        # The map does not depend on slug length, so any length closure will do.
        columns = solve_units(
            point, Selection.of(self._selection.velocity, self._selection.holdup)
        ).columns()
        names = np.where(columns["slug_length"] > 0, columns["subregime"], columns["pattern"])
        return {
            "liquid": liquid,
            "gas": gas,
            "names": names.reshape(liquid.size, -1),
            "here": here,
            "slope": slope,
        }

    def __repr__(self) -> str:
        from slugsim._report import summary
        from slugsim._report.display import Display

        return "\n".join(
            [f"Result of {self.case['name']!r}", *summary.answer(self, Display("si")).lines()]
        )


def load_results(folder: str | os.PathLike[str]) -> Result:
    """Open the files that `Result.save`, `slugsim run` or `slugsim steady` wrote."""
    folder = Path(folder)
    folder = folder.parent if folder.name == "results.json" else folder
    document = read_document(folder / "results.json")
    try:
        parts: dict[str, Any] = {
            name: Record(document[name]) if document[name] else None for name in _SECTIONS
        }
        parts |= {
            n: read_saved_table(folder / f"{n}.csv")
            for n in _TABLES
            if n == "profile" or (folder / f"{n}.csv").exists()
        }
        if (folder / "frames.npz").exists():
            with np.load(folder / "frames.npz", allow_pickle=False) as frames:
                parts["frames"] = Record(dict(frames))
        return Result(warnings=tuple(Notice(**notice) for notice in document["warnings"]), **parts)
    except (KeyError, TypeError, json.JSONDecodeError) as error:
        raise InputError(f"{folder}: these are not the results of a run ({error}).") from None
