import base64
import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import slugsim
from slugsim._io import output
from validation.conditions import water_line

NAME = "<script>$x$"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    sensors = [
        {"name": "=" + NAME, "position": "40 m", "rate": "100 Hz"},
        {"name": "pressure", "position": "41 m", "preset": "gamma_250hz", "raw": True},
    ]
    run = slugsim.run(water_line(name=NAME, sensors=sensors, tracking__duration="60 s"))
    return run, run.save(tmp_path_factory.mktemp("results"), units="field")


def test_saved_results_open_whole(saved):
    run, folder = saved
    again = slugsim.load_results(folder)
    assert again.to_dict() == run.to_dict() == json.loads((folder / "results.json").read_text())
    for name in ("profile", "traces", "slugs", "outlet", "level"):
        pd.testing.assert_frame_equal(
            getattr(again, name).to_frame(),
            getattr(run, name).to_frame(),
            rtol=1e-10,
            check_dtype=False,
        )
    assert np.array_equal(again.frames.holdup, run.frames.holdup)


def test_a_user_s_text_stays_text(saved):
    page = (saved[1] / "report.html").read_text("utf-8")
    pictures = "".join(
        base64.b64decode(data).decode() for data in re.findall('base64,([^"]+)"', page)
    )
    assert "<script" not in page + pictures
    assert "&lt;script&gt;$x$" in page
    assert "&lt;script&gt;$x$" in pictures
    assert "http" not in re.sub('base64,[^"]+', "", page)
    assert (
        (saved[1] / "traces.csv").read_text().startswith(f"time [s],'={NAME} [-],pressure [counts]")
    )


PLOTS = """route pattern_map pressure_profile holdup_profile traces outlet_flow pressure_history
    distance_time surge_curve vessel_level vessel_sketch"""


@pytest.mark.parametrize("name", PLOTS.split())
def test_each_plot_draws_on_the_given_axes_from_saved_results(saved, name):
    ax = Figure().subplots()
    assert getattr(slugsim.plots, name)(slugsim.load_results(saved[1]), ax) is ax
    assert ax.has_data()


def write(folder, *names, fail=None):
    with output.result_folder(folder) as stage:
        for name in names:
            (stage / name).write_text("new" if fail else "old")
        if fail:
            raise fail


def contents(folder):
    return {
        path.name: path.read_text() for path in folder.iterdir() if path.name != ".slugsim-files"
    }


def test_a_rerun_leaves_no_stale_file_and_spares_the_user_s(tmp_path):
    write(tmp_path, "results.json", "traces.csv")
    (tmp_path / "notes.txt").write_text("mine")
    write(tmp_path, "results.json")
    assert contents(tmp_path) == {"results.json": "old", "notes.txt": "mine"}
    with pytest.raises(slugsim.InputError, match="not written by slugsim"):
        write(tmp_path, "notes.txt")
    assert contents(tmp_path)["notes.txt"] == "mine"


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
def test_an_interrupt_or_a_full_disk_leaves_earlier_results_whole(tmp_path, error):
    write(tmp_path, "a", "b")
    with pytest.raises(error):
        write(tmp_path, "a", fail=error)
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_one_command_does_not_clear_away_another_s_results(tmp_path):
    write(tmp_path, "results.json", "traces.csv")
    with pytest.raises(slugsim.InputError, match="another command"):
        write(tmp_path, "analysis.json")
    assert set(contents(tmp_path)) == {"results.json", "traces.csv"}
