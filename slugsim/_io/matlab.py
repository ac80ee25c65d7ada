"""MATLAB files, of version 7.3 and earlier, as nested groups of arrays.

A damaged file can hang or crash the compiled readers, so they run in a process of their own.
"""

import math
import os
import pickle
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._io.text import MAX_TABLE_BYTES, check_file

_DEEPEST, _MOST_ITEMS = 8, 20_000
_PATIENCE = 15.0  # the seconds that a read may take, plus one for each megabyte
_COMPRESSED = 15  # MATLAB's type code for a compressed element
_TOO_LARGE = "it unpacks to more than 1000 MB. Save a shorter part."


def _nested(item: Any, name: str = "", depth: int = 0) -> Any:
    """Convert loaded MATLAB data to nested dictionaries of arrays.

    Cells and arrays of structures become groups, with their members counted from 1.
    """
    if isinstance(item, np.ndarray) and item.dtype == object:
        item = item.ravel().tolist()
    if isinstance(item, list):
        item = {
            str(k) if isinstance(own, dict) else f"{name} {k}": own for k, own in enumerate(item, 1)
        }
    if isinstance(item, dict):
        own = {n: v for n, v in item.items() if not n.startswith("__")} if depth < _DEEPEST else {}
        return {n: _nested(v, n, depth + 1) for n, v in own.items()}
    plain = np.asarray(item)
    return plain if plain.dtype.kind in "fiubc" else ""


def _check_size(path: Path) -> None:
    """Refuse a file that would unpack to too much.

    A compressed variable starts with its own size.
    """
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
    """Read a MATLAB 7.3 file, which is HDF5. Links to other files are not followed."""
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


def _load(path: Path) -> Any:
    from scipy.io import loadmat, whosmat

    if check_file(path).startswith(b"MATLAB 7.3"):
        return _nested(_read_hdf5(path))
    _check_size(path)
    with path.open("rb") as stream:
        for _, shape, kind in whosmat(stream):  # a damaged size would claim all the memory
            if math.prod(shape) > (_MOST_ITEMS if kind in ("struct", "cell") else MAX_TABLE_BYTES):
                raise InputError(f"{path}: it is damaged, or {_TOO_LARGE}")
        return _nested(loadmat(stream, simplify_cells=True))


def read_matlab(path: Path) -> Any:
    """Read the variables of a MATLAB file. Raises `ValueError` with the reason if it cannot."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "PYTHONSAFEPATH": "1",
    }
    seconds = _PATIENCE + path.stat().st_size / 1e6
    try:
        done = subprocess.run(
            [sys.executable, "-m", __name__, path],
            capture_output=True,
            timeout=seconds,
            env=environment,
        )
    except subprocess.TimeoutExpired:
        raise ValueError("it is damaged: reading it does not end") from None
    found = ValueError("it is damaged") if done.returncode else pickle.loads(done.stdout)
    if isinstance(found, ValueError):
        raise found
    return found


if __name__ == "__main__":
    try:
        result = _load(Path(sys.argv[1]))
    except Exception as error:
        result = error if isinstance(error, InputError) else ValueError(str(error))
    pickle.dump(result, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
