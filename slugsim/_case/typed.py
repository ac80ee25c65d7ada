"""A case as it was typed, and a digest by which two notes can be told apart."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from slugsim._case.fields import PvtFile
from slugsim._case.files import CompositionFile, Survey
from slugsim._flow.route import Route
from slugsim._fluids.solids import HydrateCurve
from slugsim._sizing.surge import History


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, PvtFile):
        return value.name
    return getattr(value, "__name__", "function") if callable(value) else str(value)


def _leaves(tree: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(tree, list) and tree and isinstance(tree[0], Mapping):
        tree = dict(enumerate(tree))
    if not isinstance(tree, Mapping):
        yield key, tree
        return
    for name, value in tree.items():
        yield from _leaves(value, f"{key}.{name}" if key else str(name))


def _content(value: Any) -> bytes:
    """The bytes of a value that go into the digest. For a file, they are what was read from it."""
    if isinstance(value, Route):
        along = repr(value.changes) if isinstance(value, Survey) else ""
        return value.distance.tobytes() + value.elevation.tobytes() + along.encode()
    if isinstance(value, History):
        return value.time.tobytes() + value.volume.tobytes()
    if isinstance(value, PvtFile):
        return "".join(table.grid.digest() for table, _ in value.fluids.values()).encode()
    if isinstance(value, CompositionFile | HydrateCurve):
        return repr(value).encode("utf-8", "replace")
    return _text(value).encode("utf-8", "replace")


def typed_inputs(tables: Mapping[str, Any], files: Mapping[str, str]) -> tuple[dict[str, str], str]:
    """Each key's text, and the digest. `files` has the text of the keys that were read at once.

    The digest leaves out the title block, the order of keys and comments.
    """
    leaves = {
        key: value for key, value in _leaves(tables) if not key.startswith(("study.", "report."))
    }
    digest = hashlib.sha256()
    for key in sorted(set(leaves) - {"name"}):
        digest.update(f"\n{key}=".encode() + _content(leaves[key]))
    read = (Route, History, CompositionFile, HydrateCurve)
    texts = {k: files.get(k, "") if isinstance(v, read) else _text(v) for k, v in leaves.items()}
    return texts, digest.hexdigest()[:12]
