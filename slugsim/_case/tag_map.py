"""The file of `calibrate --tags`: which of a plant's tags is which input or output of a case."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from slugsim._case import fields as f
from slugsim._case.checking import read_section
from slugsim._case.fields import Section
from slugsim._case.keys import about
from slugsim._errors import InputError
from slugsim._io.text import read_text

FITTED = (
    "friction_scale", "slug_length_scale", "upstream_volume", "velocity_scale", "slug_holdup_scale",
    "wave_friction",
)  # fmt: skip
TagsLike = str | os.PathLike[str] | Mapping[str, Any]


class Mapped(Section):
    """One tag. `span` has the levels at which a level in percent reads 0 and 100."""

    tag: str
    unit: str | None = None
    span: tuple[f.Distance, f.Distance] | None = None


def _leaves(table: Any, above: str = "") -> Iterator[tuple[str, Any]]:
    """A dotted key that has no quotes is a table within a table."""
    for name, value in table.items():
        if isinstance(value, Mapping) and "tag" not in value:
            yield from _leaves(value, f"{above}{name}.")
        else:
            yield f"{above}{name}", {"tag": value} if isinstance(value, str) else value


_Tags = Annotated[
    dict[str, Mapped],
    BeforeValidator(lambda own: dict(_leaves(own)) if isinstance(own, Mapping) else own),
]
_Time = Annotated[
    str | None, BeforeValidator(lambda own: own.isoformat() if isinstance(own, date) else own)
]


class TagMap(Section):
    """The tables and keys of the file."""

    format_version: Literal[1] = 1
    inputs: _Tags = {}
    outputs: _Tags
    fit: list[Literal[(*FITTED,)]] = list(FITTED[:3])  # type: ignore[valid-type]
    left_out: Annotated[f.Number, Field(ge=0.1, le=0.7)] = 1 / 3
    start: _Time = None
    end: _Time = None


def read_tag_map(tags: TagsLike) -> TagMap:
    """Read the file, or a dictionary with the same tables."""
    if isinstance(tags, Mapping):
        with about("tags"):
            return read_section(TagMap, tags)
    text = read_text(Path(tags), 1_000_000)[0]
    with about(str(tags)):
        try:
            return read_section(TagMap, tomllib.loads(text))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}.") from None
