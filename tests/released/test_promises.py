"""Programs and files from released versions keep working."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import slugsim

HERE = Path(__file__).parent
FILES, SECOND = HERE / "format_1", HERE / "release_0_2_0"


def same_json(found, path):
    saved = json.loads(path.read_text("utf-8"))
    assert all(warning.pop("severity") for warning in found["warnings"])
    assert found == saved | {key: found[key] for key in ("slugsim_version", "format_version")}


def same_table(table, path):
    saved = pd.read_csv(path).rename(columns=lambda header: header.lstrip("'"))
    saved = saved.replace("'=base", "=base")
    pd.testing.assert_frame_equal(table.to_frame().fillna(np.nan), saved, check_dtype=False)


def test_a_program_for_0_1_0_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "work"))
    names = runpy.run_path(str(HERE / "program_0_1_0.py"))
    assert names["run"].sizing.rating.vessel == "existing"


@pytest.mark.parametrize("folder", ["run", "steady"])
def test_results_of_format_1_open_whole_and_can_be_reported(tmp_path, folder):
    result = slugsim.load_results(FILES / folder)
    same_json(result.to_dict(), FILES / folder / "results.json")
    for path in (FILES / folder).glob("*.csv"):
        same_table(getattr(result, path.stem), path)
    assert result.sizing.separator.diameter.check("[length]")
    again = slugsim.load_results(result.save(tmp_path, units="field"))
    assert again.to_dict() == result.to_dict()
    assert folder == "steady" or np.array_equal(again.frames.holdup, result.frames.holdup)


def test_a_study_of_format_1_opens_whole_and_can_be_reported(tmp_path):
    study = slugsim.load_study(FILES / "study")
    same_json(study.to_dict(), FILES / "study" / "study.json")
    same_table(study.table, FILES / "study" / "study.csv")
    assert study.summary.outputs.pressure_drop.max.m == pytest.approx(
        np.nanmax(study.table.pressure_drop.m)
    )
    assert slugsim.load_study(study.save(tmp_path, units="field")).to_dict() == study.to_dict()


def test_a_data_set_of_format_1_can_be_scored():
    scores = slugsim.score(FILES / "dataset", "counting")
    assert (scores.runs[0], scores.aape[0] < 10) == (2, True)


def test_a_program_for_0_2_0_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SECOND, tmp_path / "work"))
    names = runpy.run_path(str(HERE / "program_0_2_0.py"))
    assert names["run"].sizing.rating.vessel == "existing"


@pytest.mark.parametrize(
    ("folder", "load", "name"),
    [
        ("run", slugsim.load_results, "results"),
        ("vessel", slugsim.load_vessel, "results"),
        ("study", slugsim.load_study, "study"),
    ],
)
def test_what_0_2_0_wrote_opens_whole_and_can_be_reported(tmp_path, folder, load, name):
    found = load(SECOND / folder)
    saved = json.loads((SECOND / folder / f"{name}.json").read_text("utf-8"))
    assert found.to_dict() | {"slugsim_version": "0.2.0"} == saved
    for path in (SECOND / folder).glob("*.csv"):
        same_table(found.table if folder == "study" else getattr(found, path.stem), path)
    assert load(found.save(tmp_path, units="field")).to_dict() == found.to_dict()


def test_frames_of_0_2_0_have_their_holdup_and_no_pressure():
    frames = slugsim.load_results(SECOND / "run").frames
    assert np.array_equal(frames.holdup, np.load(SECOND / "run" / "frames.npz")["holdup"])
    assert frames.pressure is None
