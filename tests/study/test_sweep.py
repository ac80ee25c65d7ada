import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import slugsim
from slugsim._case.case import open_case
from slugsim._study.answers import sobol_indices
from slugsim._study.design import design_of, saltelli
from validation.conditions import pigged_live_oil, water_line

TRACKED = {
    "model": "tracking",
    "samples": 12,
    "vary": {"flow.gas": {"from": "1 m/s", "to": "3 m/s"}},
}


def same(a, b):
    pd.testing.assert_frame_equal(a.table.to_frame(), b.table.to_frame(), check_exact=True)


@pytest.fixture(scope="module")
def reference():
    return slugsim.sweep(water_line(study=TRACKED), workers=1)


def test_a_steady_row_equals_its_case_run_alone(example):
    study = slugsim.sweep(example("diameter"))
    alone = slugsim.steady(example("diameter", pipe__diameter="14 in", closures__length="norris"))
    row = study.table.to_frame().iloc[7]
    assert row["pressure_drop [Pa]"] == pytest.approx(alone.steady.pressure_drop.m, rel=1e-12)
    assert row["surge_volume [m^3]"] == pytest.approx(alone.sizing.surge_volume.m, rel=1e-12)
    assert row["separator_length [m]"] == alone.sizing.separator.length.m
    assert (
        study.to_dataset()["surge_volume"].sel({"closures.length": "norris"})[2]
        == row["surge_volume [m^3]"]
    )


def test_a_tracked_row_equals_its_case_run_alone(reference):
    alone = slugsim.run(
        water_line(
            flow__gas=reference.table["flow.gas"][3], tracking__seed=int(reference.table.seed[3])
        )
    )
    assert reference.table.tracked_surge_volume[3] == alone.sizing.tracked_surge_volume
    assert len(set(reference.table.seed)) == 12


@pytest.fixture(scope="module")
def pigged():
    return slugsim.sweep(pigged_live_oil(3), workers=1)


def test_two_cores_give_what_one_does(pigged):
    assert set(pigged.table.status) == {"ok"} and pigged.table.tracked_surge_volume.m.min() > 1
    same(slugsim.sweep(pigged_live_oil(3), workers=2), pigged)


def test_two_cores_give_the_steady_table_of_one(example):
    steps = {"from": "2 MMscf/d", "to": "40 MMscf/d", "steps": 2600}
    case = example("turndown", study={"vary": {"flow.gas": steps}})
    two, one = (slugsim.sweep(case, workers=count).table.to_frame() for count in (2, 1))
    # With numba 0.61, the process that has just compiled the march can differ in the last bit.
    pd.testing.assert_frame_equal(two, one, rtol=1e-13, atol=0)


def test_a_cluster_that_loses_a_worker_gives_what_one_core_does(reference, pigged):
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        same(slugsim.sweep(pigged_live_oil(3), scheduler=cluster.scheduler_address), pigged)
        question = {"vary": "pipe.diameter", "between": ["30 mm", "80 mm"], "steady": True}
        here, there = (
            slugsim.find(water_line(), **question, until="pressure_drop < 0.2 bar", scheduler=own)
            for own in (None, client)
        )
        assert here.value == there.value and here.summary.runs == 9
        victims = list(client.run(os.getpid).values())[:1]

        def kill(_):
            if victims:
                os.kill(victims.pop(), signal.SIGKILL)

        same(slugsim.sweep(water_line(study=TRACKED), scheduler=client, progress=kill), reference)
        assert not victims


def test_an_unreachable_scheduler_is_a_clear_error(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = cli(
            "sweep",
            "cases/diameter.toml",
            "--scheduler",
            f"tcp://127.0.0.1:{closed.getsockname()[1]}",
        )
    assert outcome.code == 2
    assert "No Dask scheduler answers" in outcome.err


def test_a_killed_study_resumes_to_the_same_table(cli, work):
    text = (work / "cases/turndown.toml").read_text().replace("steps = 24", "steps = 250")
    (work / "big.toml").write_text(text)
    process = subprocess.Popen(
        [sys.executable, "-m", "slugsim", "sweep", "big.toml", "--workers", "1", "-o", "broken"]
    )
    while process.poll() is None and not list(work.glob("broken/.slugsim-progress/*.npz")):
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert not (work / "broken/study.csv").exists()
    assert cli("sweep", "cases/turndown.toml", "-o", "broken").code == 2
    shares = []
    slugsim.sweep("big.toml", "broken", workers=1, progress=shares.append)
    assert 0 < len(shares) < 10
    assert cli("sweep", "big.toml", "--workers", "1", "-o", "whole").code == 0
    assert (work / "broken/study.csv").read_bytes() == (work / "whole/study.csv").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc")
def test_the_command_s_workers_give_the_same_table_and_end_with_it(cli, work):
    def running():
        lines = []
        for path in Path("/proc").glob("[0-9]*/cmdline"):
            with suppress(OSError):
                lines.append(path.read_bytes())
        return sum(str(work / "two").encode() in line for line in lines)

    text = (work / "cases/uncertainty.toml").read_text().replace("256", "512")
    (work / "big.toml").write_text(text)
    command = [sys.executable, "-m", "slugsim", "sweep", "big.toml", "--workers", "2", "-o"]
    process = subprocess.Popen([*command, work / "two"])
    while process.poll() is None and not list(work.glob("two/.slugsim-progress/*.npz")):
        time.sleep(0.01)
    process.kill()
    deadline = time.monotonic() + 30
    while running() and time.monotonic() < deadline:
        time.sleep(0.1)
    assert process.wait() == -signal.SIGKILL and not running()
    resumed = subprocess.run([*command, work / "two"], capture_output=True, text=True, check=True)
    assert "has finished runs" in resumed.stderr
    assert cli("sweep", "big.toml", "--workers", "1", "-o", "one").code == 0
    assert (work / "two/study.csv").read_bytes() == (work / "one/study.csv").read_bytes()
    assert (work / "two/study.nc").stat().st_size == (work / "one/study.nc").stat().st_size


def test_a_failed_run_keeps_its_row_and_a_name_stays_text(tmp_path):
    def fragile(p):
        if p.diameter.max() > 0.09:
            raise ZeroDivisionError("too wide")
        return 0.9

    vary = {"pipe.diameter": ["50 mm", "-1 m", "0.1 m", "60 mm"], "flow.gas": ["2 m/s", "900 m/s"]}
    study = slugsim.sweep(
        water_line(name="=1+1", closures__holdup=fragile, study={"vary": vary}), tmp_path
    )
    table = pd.read_csv(tmp_path / "study.csv")
    assert list(table.status == "ok") == [True, False, False, False, False, False, True, False]
    assert [
        "choked" in table.reason[1],
        "above zero" in table.reason[2],
        "too wide" in table.reason[4],
    ] == [True] * 3
    assert set(table.name) == {"'=1+1"}
    assert slugsim.load_study(tmp_path).to_dict() == study.to_dict()
    assert list(slugsim.load_study(tmp_path).table.name) == list(study.table.name)
    with xr.open_dataset(tmp_path / "study.nc") as data:
        assert data["pressure_drop"].attrs["units"] == "Pa"


def test_sobol_indices_of_the_ishigami_function():
    x = np.pi * (2 * saltelli(4096, 3, np.random.default_rng(1)) - 1)
    first, total = sobol_indices(
        np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2, 4096
    )
    assert first == pytest.approx([0.3139, 0.4424, 0], abs=0.015)
    assert total == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.015)


@pytest.mark.parametrize(
    "study",
    [{"samples": 256, "sensitivity": True}, {"samples": 600, "method": "latin_hypercube"}, {}],
)
def test_every_design_finds_the_known_indices_of_a_product(study):
    """For liquid alone the drop is length times a constant, whatever the surface tension."""
    vary = {
        "pipe.length": {"from": "10 m", "to": "90 m", "steps": 9},
        "liquid.surface_tension": {"from": "20 mN/m", "to": "70 mN/m", "steps": 3},
    }
    found = slugsim.sweep(
        water_line(flow__gas="0 m/s", study=study | {"vary": vary}), workers=1
    ).summary.outputs["pressure_drop"]
    assert list(found.sensitivity.first_order.values()) == pytest.approx([1, 0], abs=0.05)
    assert float(
        found.p50 / slugsim.steady(water_line(flow__gas="0 m/s")).steady.pressure_drop
    ) == pytest.approx(1, abs=0.01)


def test_closure_choice_is_the_whole_spread_when_nothing_else_varies(example):
    found = slugsim.sweep(
        example("diameter", study={"vary": {"closures.length": ["scott", "norris", "brill"]}})
    )
    assert found.summary.outputs["surge_volume"].closure_share == pytest.approx(1)
    assert found.summary.governing_run == 2


def test_distributions_have_their_stated_moments():
    vary = {
        "flow.temperature": {"distribution": "normal", "mean": "104 degF", "sd": "9 degF"},
        "liquid.viscosity": {"distribution": "lognormal", "median": "3 cP", "sigma": 0.4},
        "pipe.length": {"distribution": "triangular", "from": "1 m", "mode": "2 m", "to": "6 m"},
    }
    heat, viscosity, length = (
        axis.numbers
        for axis in design_of(open_case(water_line(study={"samples": 4096, "vary": vary}))).axes
    )
    assert (
        heat.mean(),
        heat.std(),
        np.median(viscosity),
        np.log(viscosity).std(),
        length.mean(),
    ) == pytest.approx((313.15, 5, 0.003, 0.4, 3), rel=0.005)


def test_a_table_of_years_sets_its_keys(cli, example):
    assert cli("sweep", "cases/field_life.toml", "--json").json["runs"] == 10
    last = pd.read_csv("field_life-study/study.csv").iloc[-1]
    alone = slugsim.steady(
        example(
            "field_life",
            flow__liquid="15000 bbl/d",
            flow__gas="9 MMscf/d",
            flow__outlet_pressure="200 psig",
        )
    )
    assert (last.year, last["pressure_drop [Pa]"]) == (
        10,
        pytest.approx(alone.steady.pressure_drop.m),
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (
            {
                key: {"from": "1 m/s", "to": "2 m/s", "steps": 100_000}
                for key in ("flow.gas", "flow.liquid")
            },
            "10,000,000,000 runs",
        ),
        ({"pipe.diametre": ["1 m"]}, "Did you mean 'diameter'"),
        ({"pipe.diameter": [1, 2]}, "no unit"),
    ],
)
def test_a_bad_study_is_refused_before_it_starts(tmp_path, vary, words):
    with pytest.raises(slugsim.InputError, match=words):
        slugsim.sweep(water_line(study={"vary": vary}), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_rows_carry_the_screens(example):
    riser = slugsim.sweep(example("tengesdal", study={"vary": {"flow.gas": ["1 m/s", "6 m/s"]}}))
    fast = slugsim.sweep(water_line(study={"vary": {"flow.gas": ["2 m/s", "20 m/s"]}}))
    assert ["severe_slugging" in codes for codes in riser.table.warnings] == [True, False]
    assert ["erosional_velocity" in codes for codes in fast.table.warnings] == [False, True]
