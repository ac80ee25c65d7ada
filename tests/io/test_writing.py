"""Numbers in CSV, and files that are written on another core."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slugsim._io.output import csv_chunks
from slugsim._record import Record


@given(st.lists(st.floats() | st.floats(-1e4, 1e4) | st.integers(-99, 99).map(float), min_size=1))
def test_any_number_is_written_to_twelve_figures(values):
    cells = "".join(csv_chunks(Record({"x": np.array(values)}))).split("\n")[1:-1]
    for value, cell in zip(values, cells, strict=True):
        if math.isnan(value):
            assert cell == ""
        else:
            assert float(cell) == pytest.approx(value, rel=5.1e-12, abs=0)
            assert float(cell) == float(f"{float(cell):.12g}") and not cell.endswith(".0")


SCRIPT = """
import os, pathlib, sys, time
from slugsim import _fork

_fork._allowed = True
path, parent = pathlib.Path(sys.argv[1]), os.getpid()
with _fork.in_fork(lambda: (path.write_text("early"), os.getpid(), bytes(10**6))) as found:
    pass
print(path.read_text() == "early" and found[0][1] != parent)
try:
    with _fork.in_fork(lambda: (path / "under_a_file").write_text("")):
        pass
except OSError as error:
    print(type(error).__name__)
try:
    with _fork.in_fork(lambda: (time.sleep(30), path.write_text("late"))):
        raise KeyboardInterrupt
except KeyboardInterrupt:
    print(path.read_text() != "late")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks")
def test_a_job_in_a_fork_is_done_or_raises_its_error_or_is_stopped(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, tmp_path / "file"], capture_output=True, text=True
    )
    assert done.stdout.split() == ["True", "NotADirectoryError", "True"], done.stderr
