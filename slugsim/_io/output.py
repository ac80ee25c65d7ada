"""Result files, written so that a failure or an interrupt leaves earlier results whole."""

import json
import os
import re
import secrets
import shutil
import signal
import threading
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io.locks import locked
from slugsim._record import Record, columns_of, plain
from slugsim._version import __version__

FORMAT_VERSION = 1
_MANIFEST = ".slugsim-files"
_PARTIAL = ".slugsim-partial-"
_MAIN_FILES = (
    "results.json",
    "analysis.json",
    "study.json",
    "dataset.nc",
    "closures.csv",
    "calibration.json",
    "find.json",
    "envelope.json",
)
_ROWS_AT_ONCE = 10_000
_TENS = np.array([float(10**power) for power in range(23)])


def stamp() -> dict[str, Any]:
    """The format version, slugsim version and units that every result states."""
    return {"format_version": FORMAT_VERSION, "slugsim_version": __version__, "units": "SI"}


def document(notices: Iterable[Notice], sections: Mapping[str, Any]) -> dict[str, Any]:
    """The frame that every JSON result shares."""
    warnings = [notice._asdict() | {"severity": notice.severity} for notice in notices]
    return {**stamp(), "warnings": warnings, **sections}


def to_json(content: Any) -> str:
    """The content as indented JSON, with no NaN."""
    return json.dumps(plain(content), indent=2, allow_nan=False) + "\n"


def _cell(value: Any) -> str:
    """A CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.12g}"
    text = str(value)
    if text.lstrip()[:1] in tuple("=+-@") and not re.fullmatch(
        r"[-+]?[\d.,]+([eE][-+]?\d+)?", text
    ):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def _numbers(columns: list[Any]) -> list[str]:
    """Format each row of these columns, with 12 significant figures.

    Once numbers are rounded, the JSON writer prints them several times as fast as `%g`.
    """
    from pydantic_core import to_json as printed

    values = np.array(columns, float).T
    with np.errstate(all="ignore"):
        places = 11 - np.floor(np.log10(np.abs(values)))
        exact = np.abs(places - 11) <= 11  # for these values the power of ten is exact
        scale = _TENS[np.where(exact, places, 0).astype(int)]
        rounded = np.where(exact, np.rint(values * scale) / scale, values)
    rest = ~exact & np.isfinite(values) & (values != 0)
    rounded[rest] = [float(_cell(value)) for value in values[rest].tolist()]
    text = printed(rounded.tolist())[2:-1].replace(b".0,", b",").replace(b".0]", b"]")
    return text[:-1].replace(b"NaN", b"").replace(b"Infinity", b"inf").decode().split("],[")


def _cells(column: Any) -> Iterable[str]:
    """Format a column of text or of whole numbers as CSV cells.

    Text mostly repeats a few values, so each of them is formatted once.
    """
    if set(map(type, values := column.tolist())) == {str}:
        return map({text: _cell(text) for text in set(values)}.__getitem__, values)
    return map(str if column.dtype.kind in "iu" else _cell, values)


def csv_chunks(table: Record) -> Iterator[str]:
    """A table as CSV text, a block of rows at a time."""
    columns = columns_of(table)
    yield ",".join(map(_cell, columns)) + "\n"
    arrays = [np.asarray(column) for column in columns.values()]
    for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
        parts: list[Iterable[str]] = []
        block = (a[start : start + _ROWS_AT_ONCE] for a in arrays)
        for are_floats, group in groupby(block, lambda column: column.dtype.kind == "f"):
            alike = list(group)
            parts += [_numbers(alike)] if are_floats else map(_cells, alike)
        yield "\n".join(map(",".join, zip(*parts, strict=True))) + "\n"


def write_json(path: Path, content: Any) -> None:
    """Write a JSON file. Call it on a path from `replacing` or `result_folder`."""
    path.write_text(to_json(content), "utf-8")


def write_table(path: Path, table: Record) -> None:
    """Write a table. Call it on a path from `replacing` or `result_folder`."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(csv_chunks(table))


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write an `.npz` file. numpy's own level of compression is far slower, and saves little."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.save(stream, array)


def _discard(stage: Path) -> None:
    shutil.rmtree(stage, ignore_errors=True)
    with suppress(OSError):
        stage.with_suffix(".lock").unlink()


def _discard_abandoned(folder: Path) -> None:
    """Remove what killed processes were writing. A live one holds the lock beside its folder."""
    for stage in folder.glob(f"{_PARTIAL}{'?' * 8}"):
        with locked(stage.with_suffix(".lock")) as abandoned:
            pass
        if abandoned:
            _discard(stage)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and results need a folder. Choose another with -o.")
    folder.mkdir(parents=True, exist_ok=True)
    # A temporary folder would be private, and on Windows its files would stay so when they move.
    stage = folder / f"{_PARTIAL}{secrets.token_hex(4)}"
    try:
        with locked(stage.with_suffix(".lock")):
            stage.mkdir()
            yield stage
    finally:
        _discard(stage)


def _move(source: Path, target: Path, shown: Path) -> None:
    try:
        os.replace(source, target)
    except PermissionError:
        raise PermissionError(
            f"{shown} cannot be replaced. If it is open in a spreadsheet or another program, "
            "close it and run again"
        ) from None


def _swap(stage: Path, folder: Path, new: set[str], stale: set[str]) -> None:
    """Put all the new files in place and take the stale ones away, or else undo it."""
    (kept := stage / ".kept").mkdir()
    done: list[str] = []
    try:
        for name in sorted(new | stale):
            target = folder / name
            if name in stale:
                if target.is_file():
                    _move(target, kept / name, target)
                    done.append(name)
                continue
            if target.is_file():
                try:
                    os.link(target, kept / name)
                except OSError:  # the disk has no hard links
                    shutil.copy2(target, kept / name)
            _move(stage / name, target, target)
            done.append(name)
    except OSError:
        for name in done:
            if (kept / name).exists():
                os.replace(kept / name, folder / name)
            else:
                (folder / name).unlink()
        raise


@contextmanager
def replacing(path: Path, tidy: bool = True) -> Iterator[Path]:
    """A path to write, which takes the place of `path` only if the writing succeeds.

    With `tidy`, what killed processes left in the folder is then removed.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    with _staging(path.parent) as stage:
        yield stage / path.name
        _move(stage / path.name, path, path)
    if tidy:
        _discard_abandoned(path.parent)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pending: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: pending.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pending:
        raise KeyboardInterrupt


def _owned(folder: Path) -> set[str]:
    manifest = folder / _MANIFEST
    listed = manifest.read_text("utf-8", "replace").splitlines() if manifest.is_file() else []
    return {name for name in listed if name == Path(name).name}


def check_kind(folder: Path, main: str) -> None:
    """Refuse a folder with another command's results, which would be removed as stale."""
    if others := _owned(folder) & set(_MAIN_FILES) - {main}:
        raise InputError(
            f"{folder} holds the results of another command ({others.pop()}). Choose "
            f"another folder with -o."
        )


@contextmanager
def result_folder(folder: Path) -> Iterator[Path]:
    """A folder to fill, whose files then replace the last results in `folder` together.

    A manifest lists what slugsim wrote, so stale results go and no other file is touched.
    """
    with _staging(folder) as stage:
        yield stage
        new, old = {path.name for path in stage.iterdir()}, _owned(folder)
        for main in new & set(_MAIN_FILES):
            check_kind(folder, main)
        for name in sorted(new - old):
            if (folder / name).exists():
                raise InputError(
                    f"{folder / name} was not written by slugsim and would be replaced. "
                    "Move it, or choose another folder with -o."
                )
        (stage / "both").write_text("\n".join(sorted(new | old)), "utf-8")
        (stage / "new").write_text("\n".join(sorted(new)), "utf-8")
        with _uninterrupted():
            os.replace(stage / "both", folder / _MANIFEST)
            _swap(stage, folder, new, old - new)
            os.replace(stage / "new", folder / _MANIFEST)
    _discard_abandoned(folder)
