"""Files from laboratory software, as tables: LabVIEW LVM and TDMS, MATLAB and NumPy."""

import math
import re
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slugsim._errors import InputError
from slugsim._io.tables import Table, key, parse_table, read_table
from slugsim._io.text import MAX_TABLE_BYTES, check_file, read_text
from slugsim._jit import Array

_RATE_NAMES = ("fs", "rate", "sample_rate", "sampling_rate", "samplerate")


def _read_lvm(path: Path) -> Table:
    """Header blocks are blanked, not cut, so that messages keep the file's line numbers."""
    text, notices = read_text(path)
    stated = re.search(r"^Separator(.)", text[:2000], re.M)
    separator, lines = stated[1] if stated else "\t", text.split("\n")
    settings: dict[str, list[str]] = {}
    named = False
    for number, line in enumerate(lines):
        label = line.lstrip(' "')[:40]
        if label[:1].isalpha() or label[:1] == "*":
            cells = [cell.strip(' "') for cell in line.split(separator)]
            settings.setdefault(cells[0], cells[1:])
            if cells[0] != "X_Value" or named:
                lines[number] = ""
            named = named or cells[0] == "X_Value"
    if not named:
        raise InputError(f"{path}: this LabVIEW file has no 'X_Value' row to name its channels.")
    table = parse_table(
        "\n".join(lines),
        str(path),
        decimal=(settings.get("Decimal_Separator") or [""])[0],
    )
    table.notices += notices
    channels = [k for k, name in enumerate(table.names) if name not in ("X_Value", "Comment")]
    for k, unit in zip(channels, filter(None, settings.get("Y_Unit_Label", [])), strict=False):
        table.units[k] = table.units[k] or unit
    keep = [k for k in (0, *channels) if table.frame.iloc[:, k].notna().any()]
    if 0 not in keep and (steps := [cell for cell in settings.get("Delta_X", []) if cell]):
        try:
            table.interval = float(steps[0].replace(",", "."))
        except ValueError:
            raise InputError(f"{path}: Delta_X, '{steps[0]}', is not a number.") from None
    table.names, table.units = [table.names[k] for k in keep], [table.units[k] for k in keep]
    table.frame = table.frame.iloc[:, keep]
    return table


def table_of(source: str, arrays: Mapping[str, Any], interval: float | None = None) -> Table:
    """The longest numeric arrays as columns. A scalar such as `fs` gives the rate."""
    columns: dict[str, Array] = {}
    for name, item in arrays.items():
        values = np.squeeze(np.asarray(item))
        if values.dtype.names:
            columns |= {own: np.ravel(values[own]) for own in values.dtype.names}
        elif values.dtype.kind == "M" and values.ndim == 1:
            columns["time [s]"] = (values - values[0]) / np.timedelta64(1, "s")
        elif values.dtype.kind not in "fiub" or values.ndim > 2:
            continue
        elif values.ndim == 0 and key(name) in _RATE_NAMES and 0 < values < math.inf:
            interval = 1 / float(values)
        elif values.ndim == 1:
            columns[name] = values
        elif values.ndim == 2 and min(values.shape) <= 256:
            series = values if values.shape[0] < values.shape[1] else values.T
            columns |= {f"{name} {k + 1}": column for k, column in enumerate(series)}
    columns = {name: c for name, c in columns.items() if c.dtype.kind in "fiub"}
    if not columns:
        raise InputError(f"{source}: it holds no array of numbers.")
    longest = max(column.size for column in columns.values())
    kept = {name: c for name, c in columns.items() if c.size > longest / 2}
    if not kept:
        raise InputError(f"{source}: its arrays are empty.")
    frame = pd.DataFrame({k: pd.Series(c, dtype=float) for k, c in enumerate(kept.values())})
    frame.index += 1
    parts = [re.fullmatch(r"(.*?)(?: \[(.*)\])?", name, re.S) for name in kept]
    return Table(
        source,
        [p[1] for p in parts if p],
        [p[2] or "" for p in parts if p],
        frame,
        interval=interval,
    )


def _read_tdms(path: Path) -> Table:
    from nptdms import TdmsFile

    channels = [c for group in TdmsFile.read(path).groups() for c in group.channels() if len(c)]
    steps = {c.properties["wf_increment"] for c in channels if "wf_increment" in c.properties}
    if len(steps) > 1:
        raise InputError(f"{path}: its channels have different rates. Save one rate in each file.")
    names, arrays = [c.name for c in channels], {}
    for c in channels:
        name = c.name if names.count(c.name) == 1 else f"{c.group_name}/{c.name}"
        unit = c.properties.get("unit_string")
        arrays[f"{name} [{unit}]" if unit else name] = c[:]
    return table_of(str(path), arrays, float(steps.pop()) if steps else None)


def _read_matlab(path: Path) -> Table:
    from scipy.io import loadmat

    if check_file(path).startswith(b"MATLAB 7.3"):
        raise InputError(f"{path}: MATLAB 7.3 files are not read. Save it with the option '-v7'.")
    arrays: dict[str, object] = {}
    for name, item in loadmat(path, simplify_cells=True).items():
        if isinstance(item, dict):
            arrays |= {own: v for own, v in item.items() if not isinstance(v, dict | list)}
        elif not name.startswith("__") and not isinstance(item, list):
            arrays[name] = item
    return table_of(str(path), arrays)


def _read_numpy(path: Path) -> Table:
    if not zipfile.is_zipfile(path):
        return table_of(str(path), {"column": np.load(path, mmap_mode="r", allow_pickle=False)})
    with np.load(path, allow_pickle=False) as archive:
        if sum(member.file_size for member in archive.zip.infolist()) > MAX_TABLE_BYTES:
            raise InputError(f"{path}: it unpacks to more than 1000 MB. Save a shorter part.")
        return table_of(str(path), dict(archive))


def read_recording(path: Path) -> Table:
    """Any file of samples. Its first bytes tell its kind, whatever its extension."""
    start = check_file(path)
    readers: dict[str, tuple[bool, Callable[[Path], Table]]] = {
        "TDMS": (start.startswith(b"TDSm"), _read_tdms),
        "MATLAB": (start.startswith(b"MATLAB"), _read_matlab),
        "NumPy": (
            start.startswith(b"\x93NUMPY") or (start[:2] == b"PK" and b".npy" in start),
            _read_numpy,
        ),
    }
    if start.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        raise InputError(
            f"{path}: netCDF and HDF5 files are not read. For a slugsim data set, use "
            "slugsim.score, or write it with `slugsim synth --csv` and analyse a run's file."
        )
    for kind, (matches, read) in readers.items():
        if matches:
            try:
                return read(path)
            except InputError:
                raise
            except Exception as error:  # each library has its own ways to refuse a damaged file
                raise InputError(f"{path}: this {kind} file cannot be read ({error}).") from None
    return (
        _read_lvm(path) if b"LabVIEW Measurement" in start.replace(b"\0", b"") else read_table(path)
    )
