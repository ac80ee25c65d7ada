import subprocess
import sys

import pandas as pd
import pytest
from PIL import Image

POINTS = """well;diameter [in];inclination [deg];superficial_liquid_velocity [ft/s];superficial_gas_velocity [m/s];liquid_density [kg/m3];gas_density [kg/m3];liquid_viscosity [cSt];gas_viscosity [cP];surface_tension [mN/m];slug_length [m]
007;2;0;3;2;998;1,2;1;0,018;72;
=A1;2;0;3;2;998;1,2;1;0,018;72;1,5
bad;-2;0;3;2;998;1,2;1;0,018;72;
calm;2;0;0,03;2;998;1,2;1;0,018;72;
"""  # noqa: E501


def test_new_then_run_does_the_whole_job(cli, work):
    assert cli("new").code == 0
    assert cli("new").code == 2
    found = cli("run", "flowline.toml", "--json", "-o", "out").json
    assert {
        "format_version",
        "slugsim_version",
        "units",
        "case",
        "closures",
        "warnings",
        "steady",
        "tracking",
        "sensors",
        "sizing",
    } == set(found)
    assert found["sizing"]["separator"]["diameter"] > 1
    files = {
        "results.json",
        "profile.csv",
        "traces.csv",
        "slugs.csv",
        "outlet.csv",
        "report.html",
        "overview.png",
    }
    assert files <= {path.name for path in (work / "out").iterdir()}


def test_the_summary_is_in_the_units_asked_for_and_warnings_stay_apart(cli):
    outcome = cli("steady", "cases/hilly.toml", "--units", "field")
    assert "psig" in outcome.out
    assert "bara" not in outcome.out
    assert "warning: [" in outcome.err
    assert "warning: [" not in outcome.out


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ('"12 in"', "12", 2, "pipe.diameter"),
        ('"12 in"', '"12 kg"', 2, "pipe.diameter"),
        ('"12 in"', '"-12 in"', 2, "pipe.diameter"),
        ('"12 in"', "12 in", 2, "line 6"),
        ("roughness", "roughnes", 2, "Did you mean 'roughness'"),
        ('"420 psig"', '"20000 psig"', 2, "not below the liquid's"),
        ('"12 in"', '"1 in"', 1, "from the inlet"),
    ],
)
def test_a_fault_gives_one_message_and_its_exit_code(cli, work, old, new, code, words):
    (work / "bad.toml").write_text((work / "cases/flowline.toml").read_text().replace(old, new))
    outcome = cli("run", "bad.toml")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (code, "", 1)
    assert words in outcome.err
    assert code == 1 or "bad.toml" in outcome.err
    assert not (work / "bad-results").exists()


def test_unit_keeps_every_row_and_column(cli, work):
    (work / "points.csv").write_text(POINTS)
    assert cli("unit", "points.csv", "-o", "out.csv").code == 0
    table = pd.read_csv("out.csv", dtype={"well": str})
    assert list(table.well) == ["007", "'=A1", "bad", "calm"]
    assert list(table.pattern.fillna("")) == ["intermittent", "intermittent", "", "stratified"]
    assert list(table["slug_length [m]"][:2]) == pytest.approx([13 * 0.0508, 1.5])
    assert "diameter is outside" in table.warnings[2]
    assert cli("unit", "points.csv", "--velocity", "dukler", "--json").json[0][
        "translational_velocity"
    ] == pytest.approx(1.225 * 2.9144)
    assert cli("unit", "points.csv", "-o", "points.csv").code == 2


def test_synthetic_traces_take_the_path_of_measured_ones(cli, work):
    truth = cli("run", "cases/rig_26mm.toml", "--json").json["sensors"]["upstream"]["truth"]
    found = cli("analyze", "rig_26mm-results/traces.csv", "--spacing", "0.24 m", "--json").json
    assert found["channels"]["upstream"]["frequency"] == pytest.approx(truth["frequency"], rel=0.03)
    assert found["slug_length"] == pytest.approx(truth["slug_length"], rel=0.05)
    assert (work / "traces-analysis/report.html").exists()
    assert cli("animate", "rig_26mm-results", "-o", "a.gif").code == 0
    with Image.open("a.gif") as film:
        assert film.n_frames > 100


def test_closures_are_listed_and_compared(cli, work):
    assert "Gomez, Shoham" in cli("closures", "--kind", "holdup").out
    rows = {
        row["name"]: row
        for row in cli(
            "closures", "cases/flowline.toml", "--kind", "length", "--json", "-o", "c"
        ).json
    }
    assert rows["scott"]["in_range"]
    assert rows["scott"]["slug_length"] > 10 * rows["dukler"]["slug_length"]
    assert (work / "c/closures.png").exists()


def test_help_loads_no_heavy_library():
    log = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "slugsim", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "sweep" in log.stdout
    assert not {"numba", "pint", "pandas", "matplotlib", "numpy"} & set(log.stderr.split())
