"""The readers' time and memory, at one size and at ten times that."""

import tempfile
import time
from pathlib import Path

import numpy as np

from slugsim._io import history
from slugsim._io.instruments import read_recording
from slugsim._io.trace import recordings_of
from validation.benchmarks.measure import Row, alone

_SAMPLES = 200_000
_LVM = "Channels\t2\nSamples\t{0}\t{0}\nX0\t{1}\t{1}\nDelta_X\t0.01\t0.01\nX_Value\ta\tb\tComment\n"
_TREND = (
    "'OLGA'\nTIME PLOT\nGEOMETRY' (M) '\nCATALOG\n2\nQLT 'POSITION:' 'OUT' '(M3/S)' ''\n"
    "HOL 'POSITION:' 'OUT' '(-)' ''\nTIME SERIES ' (S) '"
)


def _write(path: Path, values: np.ndarray) -> None:
    import h5py
    from nptdms import ChannelObject, TdmsWriter

    if path.suffix == ".tpl":
        np.savetxt(path, np.c_[np.arange(len(values)), values], "%.7e", header=_TREND, comments="")
    elif path.suffix == ".lvm":
        rows = "".join(f"\t{a:.3f}\t{b:.3f}\n" for a, b in values[:1000])
        segments = (_LVM.format(1000, 10 * k) + rows for k in range(len(values) // 1000))
        path.write_text("LabVIEW Measurement\t\n" + "".join(segments))
    elif path.suffix == ".tdms":
        with TdmsWriter(str(path)) as writer:
            writer.write_segment(
                [
                    ChannelObject("g", n, v.copy(), {"wf_increment": 0.01})
                    for n, v in zip("ab", values.T, strict=True)
                ]
            )
    else:
        with h5py.File(path, "w", userblock_size=512) as file:
            file["a"], file["b"], file["fs"] = *values.T, [[100.0]]
        with path.open("r+b") as stream:
            stream.write(b"MATLAB 7.3")


def _seconds(name: str) -> float:
    path, times = Path(name), []
    for _ in range(2):
        started = time.perf_counter()
        if path.suffix == ".tpl":
            history.read_history(path, history.Choice())
        else:
            recordings_of(read_recording(path), [], None)
        times.append(time.perf_counter() - started)
    return min(times)


def scaling() -> list[Row]:
    """Two channels. Memory includes the libraries."""
    rows = []
    for kind in ("lvm", "tdms", "mat", "tpl"):
        found = []
        for size in (_SAMPLES, 10 * _SAMPLES):
            with tempfile.TemporaryDirectory() as folder:
                _write(
                    path := Path(folder, f"a.{kind}"), np.random.default_rng(1).random((size, 2))
                )
                found.append(alone(_seconds, str(path)))
        small, large = (f"{seconds:.2g} s, {memory:.0f} MB" for seconds, memory in found)
        rows.append(
            (
                f"Reading 2e6 rows of `.{kind}`",
                large,
                f"2e5 take {small}",
                f"{found[1][0] / found[0][0]:.1f}",
            )
        )
    return rows
