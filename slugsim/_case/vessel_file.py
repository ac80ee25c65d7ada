"""A vessel's file: the tables of a case, but with no pipeline."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from slugsim._case.keys import about, ignored
from slugsim._case.outlet_vessel import WITH_A_LINE
from slugsim._case.setup import Setup
from slugsim._errors import InputError, Notice, suggest

_TABLES = ("format_version", "name", "liquid", "gas", "fluid", "flow", "sizing", "report")
_OF_A_LINE = [
    "design_slug",
    "slug_spread",
    "pigging",
    "pigging_interval",
    "turndown",
    "ramp_from",
    "bend_angle",
    "erosion_constant",
]
# This pipe stands in, so that the rates and fluids are read as those of a case.
_STUB = {"diameter": "10 m", "length": "10 m"}


def open_vessel(
    tables: Mapping[str, Any], folder: Path, source: str, file_notices: list[Notice]
) -> Setup:
    """Check a vessel's file and build its setup.

    `flow.pressure` is the vessel's pressure. The setup's tables are those that were given.
    """
    with about(source):
        if "pipe" in tables:
            raise InputError(
                "pipe is not a known key. A vessel has no pipeline; use `slugsim steady`."
            )
        for name in set(tables) - set(_TABLES):
            raise InputError(f"{name} is not a known key. {suggest(name, _TABLES)}")
        flow = tables.get("flow")
        if not isinstance(flow, Mapping) or len({"pressure", "outlet_pressure"} & set(flow)) != 1:
            raise InputError(
                "flow.pressure is missing, or given twice. `slugsim new vessel` writes an example."
            )
        for name in {"inlet_pressure", "inlet_temperature"} & set(flow):
            raise InputError(f"flow.{name}: a vessel has one pressure and one temperature.")
    renamed = {
        "outlet_pressure" if name == "pressure" else name: value for name, value in flow.items()
    }
    try:
        setup = Setup.of({**tables, "flow": renamed, "pipe": _STUB}, folder, source, file_notices)
    except InputError as error:
        raise InputError(
            str(error).replace("outlet_pressure", "pressure").replace("new`", "new vessel`")
        ) from None
    given, rates = setup.model.sizing, setup.model.flow
    for name in ("liquid", "oil", "gas"):
        if (rate := getattr(rates, name)) and rate.kind == "velocity":
            raise InputError(f"{source}: flow.{name}: with no pipe, give a volume or mass rate.")
    unused = " ".join(name for name in _OF_A_LINE if name in given.model_fields_set)
    own = {name: table for name, table in setup.tables.items() if name != "pipe"} | {"flow": flow}
    notices = [*setup.notices, *ignored(given, "sizing", unused, "there is no pipeline")]
    if setup.line.vessel:
        notices += ignored(given.vessel, "sizing.vessel", WITH_A_LINE, "there is no pipeline")
    return replace(setup, line=replace(setup.line, vessel=None), tables=own, notices=notices)
