"""Studies that share a folder, kills, and rows that fail only in their sizing."""

import subprocess
import sys

import numpy as np
import pytest

import slugsim
from slugsim._io import output
from slugsim._study import runner
from validation.conditions import water_line

GAS = {"vary": {"flow.gas": ["1 m/s", "2 m/s"]}}


def test_a_study_cannot_take_the_folder_of_one_that_is_running(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "_LOCK_SECONDS", 0)
    other, refused = water_line(study={"vary": {"flow.gas": ["3 m/s"]}}), []

    def intrude(_):
        with pytest.raises(slugsim.InputError, match="Another study is running"):
            slugsim.sweep(other, tmp_path, restart=True)
        refused.append(True)

    slugsim.sweep(water_line(study=GAS), tmp_path, progress=intrude)
    assert refused and slugsim.load_study(tmp_path).summary.runs == 2
    slugsim.sweep(other, tmp_path, restart=True)
    assert slugsim.load_study(tmp_path).summary.runs == 1


def test_what_a_killed_process_was_writing_is_removed_and_a_live_one_s_is_not(tmp_path):
    killed = (
        "import os, sys, pathlib; from slugsim._io import output\n"
        "with output.result_folder(pathlib.Path(sys.argv[1])): os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", killed, tmp_path]).returncode == 9
    assert list(tmp_path.glob(".slugsim-partial-*"))
    with output.replacing(tmp_path / "slow.csv") as slow:
        slugsim.steady(water_line()).save(tmp_path)
        slow.write_text("still here")
    assert (tmp_path / "slow.csv").exists() and not list(tmp_path.glob(".slugsim-partial-*"))


@pytest.mark.parametrize("model", ["steady", "tracking"])
@pytest.mark.parametrize(
    "vary",
    [{"sizing.drain_rate": ["20 m3/h", "1 m3/h"]}, {"sizing.largest_diameter": ["3 m", "0.3 m"]}],
)
def test_a_row_that_fails_in_its_sizing_keeps_its_hydraulics(model, vary):
    own = water_line(study={"model": model, "vary": vary}, tracking__duration="1 min")
    table = slugsim.sweep(own, workers=1).table
    assert list(table.status) == ["ok", "failed"] and np.isnan(table.vessel_volume.m[1])
    assert table.pressure_drop[1] == table.pressure_drop[0] and table.pattern[1] == "intermittent"
