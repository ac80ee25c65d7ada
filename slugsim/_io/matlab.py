"""MATLAB files, of version 7.3 and earlier, as nested groups of arrays."""

import zlib
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._io.arrays import tables_in
from slugsim._io.tables import Table
from slugsim._io.text import MAX_TABLE_BYTES, check_file

_DEEPEST, _MOST_ITEMS = 8, 20_000
_COMPRESSED = 15  # the type of such an element
_TOO_LARGE = "it unpacks to more than 1000 MB. Save a shorter part."


def _nested(item: Any, name: str = "", depth: int = 0) -> Any:
    """Cells and arrays of structures become groups, with their members counted from 1."""
    if isinstance(item, np.ndarray) and item.dtype == object:
        item = item.ravel().tolist()
    if isinstance(item, list):
        item = {
            str(k) if isinstance(own, dict) else f"{name} {k}": own for k, own in enumerate(item, 1)
        }
    if isinstance(item, dict):
        own = {n: v for n, v in item.items() if not n.startswith("__")} if depth < _DEEPEST else {}
        return {n: _nested(v, n, depth + 1) for n, v in own.items()}
    return item


def _check_size(path: Path) -> None:
    """A compressed variable starts with its own size."""
    total, order = 0, "little"
    with path.open("rb") as stream:
        if stream.read(128)[126:] == b"MI":
            order = "big"
        while len(tag := stream.read(8)) == 8:
            kind, size = (int.from_bytes(part, order) for part in (tag[:4], tag[4:]))  # type: ignore[arg-type]
            end, head = stream.tell() + size, stream.read(min(size, 4096))
            if kind == _COMPRESSED:
                size = int.from_bytes(zlib.decompressobj().decompress(head, 8)[4:], order)  # type: ignore[arg-type]
            if (total := total + size) > MAX_TABLE_BYTES:
                raise InputError(f"{path}: {_TOO_LARGE}")
            stream.seek(end)


def _read_hdf5(path: Path) -> Any:
    """Links to other files are not followed."""
    import h5py

    spent = items = 0

    def read(node: Any, depth: int) -> Any:
        nonlocal spent, items
        if (items := items + 1) > _MOST_ITEMS or depth > _DEEPEST:
            raise InputError(f"{path}: it has too many variables. Save only the signals.")
        if isinstance(node, h5py.Group):
            names = [
                n
                for n in node
                if n[0] != "#" and isinstance(node.get(n, getlink=True), h5py.HardLink)
            ]
            fields = {name: read(node[name], depth + 1) for name in names}
            sizes = {len(own) if isinstance(own, list) else 0 for own in fields.values()}
            if depth and len(sizes) == 1 and sizes != {0}:  # an array of structures
                return [
                    dict(zip(fields, own, strict=True))
                    for own in zip(*fields.values(), strict=True)
                ]
            return fields
        kind = node.attrs.get("MATLAB_class", b"")
        if kind == b"char" or "MATLAB_object_decode" in node.attrs or "MATLAB_empty" in node.attrs:
            return ""
        if node.is_virtual or node.external or (spent := spent + node.size * 8) > MAX_TABLE_BYTES:
            raise InputError(f"{path}: {_TOO_LARGE}")
        if h5py.check_ref_dtype(node.dtype):
            return [read(file[reference], depth + 1) for reference in node[()].ravel()]
        return node[()].T

    with path.open("rb") as stream, h5py.File(stream) as file:
        return read(file, 0)


def read_matlab(path: Path) -> list[Table]:
    """Each structure may have its own rate or times."""
    from scipy.io import loadmat

    if check_file(path).startswith(b"MATLAB 7.3"):
        return tables_in(str(path), _nested(_read_hdf5(path)))
    _check_size(path)
    with path.open("rb") as stream:
        return tables_in(str(path), _nested(loadmat(stream, simplify_cells=True)))
