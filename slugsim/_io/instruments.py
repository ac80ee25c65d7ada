"""Any file of samples, as tables that each have one clock."""

import warnings
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from slugsim._errors import InputError
from slugsim._io import clock, labview, matlab, olga_plot
from slugsim._io.arrays import tables_in
from slugsim._io.table_files import read_table
from slugsim._io.tables import Table
from slugsim._io.text import MAX_TABLE_BYTES, check_file


def _read_numpy(path: Path) -> list[Table]:
    if not zipfile.is_zipfile(path):
        return tables_in(str(path), {"column": np.load(path, mmap_mode="r", allow_pickle=False)})
    with np.load(path, allow_pickle=False) as archive:
        if sum(member.file_size for member in archive.zip.infolist()) > MAX_TABLE_BYTES:
            raise InputError(f"{path}: it unpacks to more than 1000 MB. Save a shorter part.")
        return tables_in(str(path), dict(archive))


def read_olga(
    path: Path, names: Sequence[str], positions: Sequence[str], branch: str | None
) -> Table:
    """Read these variables at these positions from an OLGA file.

    The default is the holdup wherever the file has it.
    """
    plot, chosen = olga_plot.read_plot(path), []
    for name in names or ["HOL"]:
        for position in positions or [None]:  # type: ignore[list-item]
            found = plot.find(name, position, branch)
            if not found:
                raise plot.unclear(
                    f"It has no {name}{f' at {position}' * bool(position)}. Choose with "
                    "--column and --position."
                )
            if found[0].distances is not None and (found[1:] or not position):
                raise plot.unclear(
                    "Choose a place in the profile with --position, such as '2 km', and --branch.",
                    found,
                )
            chosen += [(own, position) for own in found]
    return plot.table(chosen)


def read_recording(path: Path) -> list[Table]:
    """Read a file of samples as tables. Its first bytes tell its kind, whatever its extension."""
    start = check_file(path)
    readers: dict[str, tuple[bool, Callable[[Path], list[Table]]]] = {
        "TDMS": (start.startswith(b"TDSm"), labview.read_tdms),
        "MATLAB": (
            start.startswith(b"MATLAB"),
            lambda own: tables_in(str(own), matlab.read_matlab(own)),
        ),
        "NumPy": (
            start.startswith(b"\x93NUMPY") or (start[:2] == b"PK" and b".npy" in start),
            _read_numpy,
        ),
    }
    if start.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        raise InputError(
            f"{path}: netCDF and HDF5 files are not read. Open it with xarray, and give one run to "
            "slugsim.analyze. For a slugsim data set, `slugsim synth --csv` writes each run's file."
        )
    for kind, (matches, read) in readers.items():
        if matches:
            try:
                with warnings.catch_warnings(action="ignore"):
                    return read(path)
            except InputError:
                raise
            except Exception as error:  # each library has its own ways to refuse a damaged file
                raise InputError(f"{path}: this {kind} file cannot be read ({error}).") from None
    if b"LabVIEW Measurement" in start.replace(b"\0", b""):
        return labview.read_lvm(path)
    return clock.own_clocks(read_table(path))
