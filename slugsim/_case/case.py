"""The public case, and the reading of its file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slugsim._case.setup import Setup
from slugsim._errors import InputError, Notice
from slugsim._io.text import read_text

MAX_CASE_BYTES = 10_000_000


class Case:
    """A checked case. Make one with `load_case`."""

    def __init__(self, _setup: Setup) -> None:
        self._setup = _setup

    @property
    def name(self) -> str:
        """The case's name."""
        return self._setup.model.name

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A copy with other values, such as `{"pipe.diameter": "10 in"}`. None removes a key."""
        return Case(self._setup.with_values(values))

    def __repr__(self) -> str:
        return f"Case({self.name!r})"


CaseLike = Case | Mapping[str, Any] | str | os.PathLike[str]


def load_case(case: CaseLike) -> Case:
    """Read and check a case: a TOML file, or a dictionary with the same tables.

    In a dictionary, a quantity may be a pint quantity and a closure may be a function.
    Raises `InputError` with the key and the fix.
    """
    return case if isinstance(case, Case) else Case(open_case(case))


def open_case(case: CaseLike) -> Setup:
    """The setup of a case, read and checked if need be. A public function calls this first."""
    if isinstance(case, Case):
        return case._setup  # noqa: SLF001
    return Setup.of(*read_tables(case))


def read_tables(
    case: Mapping[str, Any] | str | os.PathLike[str],
) -> tuple[Mapping[str, Any], Path, str, list[Notice]]:
    """Read a case's tables.

    They come with their folder, their name in messages, and the caveats of reading their file.
    """
    if isinstance(case, Mapping):
        return case, Path.cwd(), "case", []
    path = Path(case)
    text, notices = read_text(path, MAX_CASE_BYTES)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = 'Put a quantity in straight quotes, as in diameter = "12 in".'
        if "\\" in text:
            hint += " Write a path with / or in single quotes."
        raise InputError(f"{path}: this is not valid TOML: {error}. {hint}") from None
    return {"name": path.stem} | tables, path.parent, str(path), notices
