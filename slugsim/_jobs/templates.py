"""Commented cases to start from."""

import os
from importlib.resources import files
from pathlib import Path

from slugsim._errors import InputError, suggest

_FOLDER = files("slugsim") / "templates"


def template_names() -> list[str]:
    """Of the cases that ship in the package."""
    return sorted(item.name[:-5] for item in _FOLDER.iterdir() if item.name.endswith(".toml"))


def new(template: str = "flowline", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a commented case, to `path` or to the template's name. No file is ever replaced."""
    if template not in template_names():
        raise InputError(
            f"There is no template '{template}'. {suggest(template, template_names())}"
        )
    target = Path(f"{template}.toml" if path is None else path)
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with target.open("xb") as stream:
            stream.write((_FOLDER / f"{template}.toml").read_bytes())
    except FileExistsError:
        raise InputError(f"{target} exists already. Choose another name with -o.") from None
    return target
