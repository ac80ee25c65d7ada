"""A case as the text of a TOML file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from slugsim._case.files import beside
from slugsim._case.setup import Setup, with_value
from slugsim._errors import InputError


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items() if item is not None}
    if hasattr(value, "to_root_units") and not np.ndim(value):
        return f"{float(value.magnitude)!r} {value.units:C}"
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, str | int | float):
        return value
    if type(value) in (list, tuple):
        return [_plain(item) for item in value]
    raise InputError(f"it holds a {type(value).__name__}, which a TOML file cannot.")


def _moved(given: Any, old: Path, new: Path) -> Any:
    """A key that may name a file, as a case in another folder must give it."""
    if isinstance(given, Mapping) and "file" in given:
        return {**given, "file": _moved(given["file"], old, new)}
    if not isinstance(given, str | Path):
        return given
    path = beside(old, given).resolve()
    same_drive = path.drive == new.resolve().drive
    return (Path(os.path.relpath(path, new.resolve())) if same_drive else path).as_posix()


def case_text(case: Setup, folder: Path) -> str:
    """The case for a file in this folder. Fitted constants lose the record of their fit."""
    tables = case.tables
    for key, given in case.as_given.items():
        tables = with_value(tables, key.split("."), _moved(given, case.folder, folder), key)
    if case.model.closures.constants.calibration:
        tables = with_value(tables, ["closures", "constants", "calibration"], None, "")
    return tomli_w.dumps(_plain(tables))
