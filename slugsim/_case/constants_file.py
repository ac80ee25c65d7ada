"""`constants.toml`: fitted constants, with the name and the span of their data."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slugsim._errors import InputError
from slugsim._flow.point import Provenance
from slugsim._io.text import read_text

SPANNED = (
    "diameter", "inclination", "superficial_liquid_velocity", "superficial_gas_velocity",
    "liquid_density", "gas_density", "liquid_viscosity",
)  # fmt: skip


def _written(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, int | float) else json.dumps(str(value))


def constants_text(constants: Mapping[str, object], source: Provenance) -> str:
    """The text of a `constants.toml` file for these constants."""
    name = "".join(c if c.isprintable() else "?" for c in source.name)
    lines = ["format_version = 1", f"data = {json.dumps(name, ensure_ascii=False)}"]
    lines += ["", "[constants]", *(f"{key} = {_written(v)}" for key, v in constants.items())]
    lines += ["", "[range]  # of the data, in SI and radians"]
    lines += [f"{key} = [{low:.6g}, {high:.6g}]" for key, low, high in source.spans]
    return "\n".join(lines) + "\n"


def read_constants_file(path: Path) -> dict[str, Any]:
    """Read a `constants.toml` file, in the form of the table `[closures.constants]`."""
    try:
        tables = tomllib.loads(read_text(path, 1_000_000)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.") from None
    if str(tables.get("format_version", 1)) != "1":
        raise InputError(f"{path} is from a later slugsim. Upgrade slugsim.")
    constants, spans = tables.get("constants"), tables.get("range", {})
    if not isinstance(constants, dict) or set(tables) - {
        "format_version",
        "data",
        "constants",
        "range",
    }:
        raise InputError(f"{path} is not a file of constants. `slugsim calibrate` writes one.")
    if not isinstance(spans, dict) or not all(
        key in SPANNED
        and isinstance(ends, list)
        and len(ends) == 2
        and all(type(end) in (int, float) for end in ends)
        and ends[0] <= ends[1]
        for key, ends in spans.items()
    ):
        raise InputError(f"{path}: [range] takes a rising pair for any of {', '.join(SPANNED)}.")
    name = str(tables.get("data", path.name))
    return constants | {"calibration": Provenance(name, tuple((k, *v) for k, v in spans.items()))}


def own_constants(tables: Mapping[str, Any]) -> dict[str, object]:
    """The constants that a case sets. A new `constants.toml` replaces its table, so keeps them."""
    table = tables.get("closures", {}).get("constants", {})
    return {name: value for name, value in table.items() if name != "calibration"}
