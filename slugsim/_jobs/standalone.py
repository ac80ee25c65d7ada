"""A vessel with no pipeline, and its files."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slugsim._case.case import read_tables
from slugsim._case.keys import about
from slugsim._case.vessel_file import open_vessel
from slugsim._errors import InputError, announce, ranked
from slugsim._io import output
from slugsim._io.saved import notices_of, read_document, read_saved_table
from slugsim._jobs.sizing import vessel_fields
from slugsim._record import build, plain, restore
from slugsim._results.case import Flow, VesselInputs
from slugsim._results.contents import VesselContents
from slugsim._results.sizing import VesselSizing
from slugsim._results.vessels import Level
from slugsim._sizing import design
from slugsim._sizing.liquids import cut_of
from slugsim._sizing.loads import Loads
from slugsim._steady.profile import solve_line


@dataclass(frozen=True, repr=False, eq=False)
class VesselResult(VesselContents):
    """What `vessel` returns. `level` is None unless a vessel was rated in time."""

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`."""
        return output.document(
            self.warnings, {"case": plain(self.case), "sizing": plain(self.sizing)}
        )

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write the result files, and the note and data sheet in "si" or "field" units."""
        from slugsim._report.note import write_vessel

        with output.result_folder(Path(folder)) as stage:
            output.write_json(stage / "results.json", self.to_dict())
            if self.level is not None:
                output.write_table(stage / "level.csv", self.level)
            write_vessel(self, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        from slugsim._report.answer import answer
        from slugsim._report.display import Display

        return "\n".join([f"Vessel of {self.case.name!r}", *answer(self, Display("si")).lines()])


def vessel(case: Mapping[str, Any] | str | os.PathLike[str]) -> VesselResult:
    """Size a vessel, and rate an existing one, from rates and a surge volume or a history.

    `case` is a file's path or a dictionary. It has the tables of a case, but no `[pipe]`;
    `new("vessel")` writes an example.
    """
    setup = open_vessel(*read_tables(case))
    march = solve_line(setup.line).march
    (options, said), stream = setup.sizing_for(march), march.delivered
    loads = Loads(stream, stream.liquid_rate, stream.gas_rate, cut=cut_of(march))
    loads.take_given(options)
    if not loads.cases:
        loads.not_evaluated["slugs and surges"] = "Give sizing.surge_volume or sizing.history."
    with about(setup.source):
        sized = design.size(loads, options, 0.0)
        fields, level = vessel_fields(loads, sized, options)
    inputs = setup.understood(march)
    flow = build(
        Flow, inputs.flow, superficial_liquid_velocity=math.nan, superficial_gas_velocity=math.nan
    )
    notices = [*setup.notices, *said, *setup.line.fluid.caveats(march.span), *loads.all_notices()]
    announce(warnings := ranked(n for n in notices if n.code != "mixed_liquid"))  # nothing flows
    return VesselResult(
        build(VesselInputs, inputs, flow=flow),
        warnings,
        build(VesselSizing, sized, **fields),
        level,
    )


def load_vessel(folder: str | os.PathLike[str]) -> VesselResult:
    """Open the files that `VesselResult.save` or `slugsim vessel` wrote."""
    folder = Path(folder)
    document = read_document(folder / "results.json")
    if "steady" in document or "sizing" not in document:
        raise InputError(f"{folder} does not hold the results of `slugsim vessel`.")
    level = read_saved_table(path, Level) if (path := folder / "level.csv").exists() else None
    case, sizing = (
        restore(VesselInputs, document["case"]),
        restore(VesselSizing, document["sizing"]),
    )
    return VesselResult(case, notices_of(document), sizing, level)
