"""A plant's synthetic export, and the match of a case to it."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import slugsim
from slugsim._case.case import open_case
from slugsim._case.tag_map import read_tag_map
from slugsim._study.plant_record import read_plant
from slugsim._study.run_fitting import fit_factors
from validation import matching

MOVES = [{"time": "4 h"}, {"time": "4.1 h", "choke_opening": 0.4}]
QUICK = {"tracking__section_length": "250 m", "tracking__duration": "9 h", "schedule": MOVES}
TWIN = {"closures.constants": {"upstream_volume": "70 m^3"}, "historian": {"dropouts": 0.03}}


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    case, folder = matching.tieback(**QUICK, tracking__mean_flow=True), tmp_path_factory.mktemp("p")
    with slugsim.synth(case.with_values(TWIN), folder, workers=1) as data:
        return case, folder, data.load()


def test_a_synthetic_export_is_compressed_dirty_and_true_to_its_labels(plant):
    _, folder, data = plant
    rows, labels = (pd.read_csv(folder / name) for name in ("export_00000.csv", "labels.csv"))
    assert {"Bad", "Good"} == set(rows.Quality) and "I/O Timeout" in set(rows.Value)
    assert len(rows) < 0.3 * data.true_value.size and set(np.unique(data.label)) == {1, 2}
    assert float(abs(data.logged - data.true_value).sel(tag="PT-101").max()) < 0.1
    found = slugsim.analyze(folder / "export_00000.csv", columns=["PT-101"]).channels["PT-101"]
    assert found.period.m == pytest.approx(labels["period [s]"].mean(), rel=0.07)


def test_a_match_finds_the_gas_volume_and_rates_the_vessel_again(plant, tmp_path):
    case, folder, _ = plant
    tags = tomllib.loads((folder / "tags.toml").read_text()) | {"fit": ["upstream_volume"]}
    found = slugsim.calibrate(
        folder / "export_00000.csv", tmp_path, case=case, tags=tags, workers=1
    )
    low, high = found.constants["upstream_volume"].interval
    assert 30 < low < 70 < high < 120
    assert found.errors["period"].after < 5 < found.errors["period"].before
    assert found.errors["swing"].after < 10
    rebuilt, after = (found.vessel[side].surge_left_out.m for side in ("plant", "after"))
    assert after == pytest.approx(rebuilt, rel=0.15)
    assert json.loads((tmp_path / "calibration.json").read_text())["stretches"][-1]["left_out"]
    again = case.with_values({"closures.constants": str(tmp_path / "constants.toml")})
    for own in (again, tmp_path / "matched.toml"):
        assert low < slugsim.steady(own).case.pipe.upstream_volume.m < high
    # The record has ten cycles and a part of one, which moves its mean.
    mean = slugsim.surge(tmp_path / "inflow.csv").mean_liquid_rate.m
    assert mean == pytest.approx(slugsim.steady(case).steady.outlet_rates.liquid_rate.m, rel=0.1)


def record(plant, **changes):
    case, folder, _ = plant
    tags = tomllib.loads((folder / "tags.toml").read_text()) | changes
    return read_plant(folder / "export_00000.csv", read_tag_map(tags), open_case(case))


def test_logged_inputs_become_a_schedule_without_their_cycles(plant):
    own = record(plant, start="2025-01-06 02:00", end="8 h")
    moves = np.array([(e.time, e.choke_opening) for e in own.case.model.schedule])
    assert np.interp([7000, 7800], *moves.T) == pytest.approx([0.6, 0.4], abs=0.01)
    assert own.time[-1] == pytest.approx(6 * 3600)
    own = record(plant, inputs={"flow": {"oil": "rebuilt inflow"}})
    rates = [86400 * entry.oil.value for entry in own.case.model.schedule]
    assert np.median(rates) == pytest.approx(1600, rel=0.1) and np.ptp(rates) < 800
    assert "input_averaged" in {notice.code for notice in own.notices}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outputs": {"inlet_presure": "PT-101"}}, "Did you mean 'inlet_pressure'"),
        ({"outputs": {"inlet_pressure": "PT-111"}}, "no column 'PT-111'"),
        ({"outputs": {"inlet_pressure": "LT-102"}}, "not a unit of pressure"),
        ({"outputs": {"vessel_level": "LT-102"}}, "a pressure to fit"),
        ({"inputs": {"pipe.diameter": "ZT-104"}}, "has no 'pipe.diameter'"),
        ({"start": "2030-01-01"}, "no values between"),
    ],
)
def test_a_faulty_map_of_tags_is_refused(plant, changes, message):
    with pytest.raises(slugsim.InputError, match=message):
        record(plant, **changes)


def test_the_scatter_of_runs_does_not_pass_for_the_effect_of_a_factor():
    random, true, found = np.random.default_rng(1), np.array([0.5, 0.7]), []
    slopes = np.column_stack([random.normal(0, 10, 12), np.zeros(12)])  # the second does nothing
    for _ in range(20):
        plant = random.normal(size=12)

        def trials(logs, plant=plant):
            return (logs - true) @ slopes.T + random.normal(size=(len(logs), 12)) - plant

        found.append(fit_factors(trials, np.zeros((1, 2)), np.array([0.2, 0.6]), np.full(2, -2.3)))
    assert sum(abs(own.logs[0] - 0.5) < own.half[0] for own in found) >= 17
    assert sum(own.half[1] == np.inf for own in found) >= 18


def test_steady_rows_that_were_slugging_are_named(plant, tmp_path):
    rows = "flow.oil [Sm3/d],measured_inlet_pressure [bara]\n1200,24\n1600,25\n9000,60\n"
    (tmp_path / "tests.csv").write_text(rows)
    with pytest.warns(slugsim.SlugsimWarning, match=r"possible in 2 rows \(line 2, 3\)"):
        slugsim.calibrate(tmp_path / "tests.csv", case=plant[0].with_values({"schedule": []}))
