"""The routes of the flow paths in one of OLGA's input files (.genkey, .key or .inp)."""

import re
from pathlib import Path

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io.text import read_text
from slugsim._jit import Array
from slugsim._units import measure

_VALUES = re.compile(r'(\w+)\s*=\s*("[^"]*"|\([^)]*\)[^,]*|[^,]*)')


def is_input(path: Path, start: bytes) -> bool:
    """Whether a file is OLGA's input, by its ending or by its first bytes."""
    words = rb"(?im)^\s*(NETWORKCOMPONENT|GEOMETRY|OPTIONS|CASE|PIPE)\s+\w+\s*="
    return path.suffix.lower() in (".genkey", ".key") or bool(re.search(words, start))


def _length(values: dict[str, str], name: str, default: float = np.nan) -> float:
    if not (text := values.get(name, "").lower()):
        return default
    return float(measure(text + " m" * (not re.search(r"[a-z]$", text)), "length").value)


def _end_of_pipe(values: dict[str, str], x: float, z: float) -> tuple[float, float]:
    """A pipe's length and its rise, from its own or from the place where it ends."""
    rise = _length(values, "ELEVATION", _length(values, "YEND") - z)
    length = _length(values, "LENGTH", np.hypot(_length(values, "XEND") - x, rise))
    if not length >= abs(rise):
        raise InputError("it needs a LENGTH and an ELEVATION that fit, or an XEND and a YEND.")
    return length, rise


def read_paths(path: Path) -> tuple[dict[str, tuple[Array, Array]], list[Notice]]:
    """The distances and the elevations of each flow path, by its label."""
    text, notices = read_text(path)
    points, name, x, bores = dict[str, list[tuple[float, float]]](), "", 0.0, set[float]()
    for line in re.sub(r"\\\s*\n", " ", re.sub(r"!.*", "", text)).split("\n"):
        word, _, rest = " ".join(line.split()).partition(" ")
        word, values = word.upper(), {k.upper(): v.strip('" ') for k, v in _VALUES.findall(rest)}
        try:
            if word == "NETWORKCOMPONENT":
                name = values.get("TAG", "")
            elif word == "ENDNETWORKCOMPONENT":
                name = ""
            elif word == "PARAMETERS" and name not in points:
                name = values.get("LABEL", name)
            elif word == "GEOMETRY":
                name = name if name and name not in points else values.get("LABEL", "")
                x, points[name] = _length(values, "XSTART", 0), [(0, _length(values, "YSTART", 0))]
            elif word == "PIPE":
                distance, z = points.setdefault(name, [(0, 0)])[-1]
                length, rise = _end_of_pipe(values, x, z)
                points[name].append((distance + length, z + rise))
                x += (length**2 - rise**2) ** 0.5
                bores |= {_length(values, "DIAMETER", 0)} - {0}
        except InputError as error:
            raise InputError(f"{path}, {word} {values.get('LABEL', '')}: {error}") from None
    found = {name: np.array(own).T for name, own in points.items() if len(own) > 1}
    if not found:
        raise InputError(f"{path}: it has no PIPE lines, so it gives no route.")
    message = f"Only the route of {path.name} is used, and not its pipes' bores or walls."
    message += f" Its bores are {', '.join(f'{d:.4g} m' for d in sorted(bores))}." * bool(bores)
    paths = {name: (own[0], own[1]) for name, own in found.items()}
    return paths, [*notices, Notice("input_ignored", message)]
