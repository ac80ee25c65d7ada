"""Commented cases to start from."""

import os
from pathlib import Path

from slugsim._errors import InputError, suggest

# A wheel holds the project's `cases/` as `templates/`; a checkout has only the first.
_PACKAGE = Path(__file__).parent.parent
_FOLDER = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "cases"


def template_names() -> list[str]:
    """The names of the cases that ship in the package."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def new(template: str = "flowline", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a commented case, to `path` or to the template's name. No file is ever replaced.

    A table that the case reads is written beside it.
    """
    if template not in template_names():
        raise InputError(
            f"There is no template '{template}'. {suggest(template, template_names())}"
        )
    target = Path(f"{template}.toml" if path is None else path)
    copies = {target.parent / own.name: own for own in _FOLDER.glob(f"{template}.csv")}
    copies[target] = _FOLDER / f"{template}.toml"
    target.parent.mkdir(parents=True, exist_ok=True)
    for copy in copies:
        if os.path.lexists(copy):
            raise InputError(f"{copy} exists already. Choose another name or folder with -o.")
    for copy, own in copies.items():
        with copy.open("xb") as stream:
            stream.write(own.read_bytes())
    return target
