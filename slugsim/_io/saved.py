"""Read back the files that slugsim wrote."""

import json
import re
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from slugsim._dimensions import kind_in
from slugsim._errors import InputError, Notice
from slugsim._io.output import FORMAT_VERSION
from slugsim._io.text import check_file, read_text
from slugsim._record import Record, fields_of

_R = TypeVar("_R", bound=Record)
_TEXT_COLUMNS = ("sensor", "pattern", "subregime", "name", "reason", "warnings")


def read_document(path: Path) -> dict[str, Any]:
    """Read a JSON result of this format version or an earlier one."""
    try:
        document = json.loads(read_text(path)[0])
        version = int(document["format_version"])
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path}: this is not a slugsim result.") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: its format, {version}, is from a later slugsim. Upgrade slugsim."
        )
    return document


def notices_of(document: dict[str, Any]) -> tuple[Notice, ...]:
    """The warnings of a saved result.

    A severity follows from its code, so the file's is not needed.
    """
    return tuple(Notice(notice["code"], notice["message"]) for notice in document["warnings"])


def _unguarded(text: str) -> str:
    """The text without the apostrophe that kept a spreadsheet from running it as a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", text)


def read_saved_table(path: Path, record: type[_R]) -> _R:
    """Read a CSV result, with the units in its headers."""
    import pandas as pd

    check_file(path, 10**11)
    frame = pd.read_csv(
        path, dtype=dict.fromkeys(_TEXT_COLUMNS, object), keep_default_na=False, na_values=[""]
    )
    values, kinds, declared = {}, {}, fields_of(record)
    for header, column in frame.items():
        name, _, unit = (
            _unguarded(header).rpartition(" [") if header.endswith("]") else (header, "", "")
        )
        kind = declared[name].kind if name in declared else None
        kinds[name] = kind if kind and kind.unit == unit[:-1] else kind_in(unit[:-1])
        if pd.api.types.is_numeric_dtype(column):
            values[name] = column.to_numpy(dtype=float if unit else None)
        else:
            values[name] = np.array(
                [_unguarded(c) if isinstance(c, str) else None for c in column], object
            )
    return record(values, kinds)
