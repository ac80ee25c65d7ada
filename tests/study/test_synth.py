import numpy as np
import pandas as pd
import pytest

import slugsim


@pytest.fixture(scope="module")
def made(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    case = example(
        "dataset",
        study={"vary": {"flow.liquid": ["0.6 m/s", "0.01 m/s", "1 m/s", "900 m/s"]}},
        tracking__duration="60 s",
    )
    with slugsim.synth(case, folder, csv=True, workers=1) as data:
        yield data, folder


def test_a_data_set_holds_labels_that_match_its_slug_table(made):
    data, folder = made
    assert list(data.status.values) == ["ok", "ok", "ok", "failed"]
    assert list(data.regime.values) == ["slug", "stratified", "slug", ""]
    label = data.label.sel(run=2, sensor="gamma").values
    fronts = data.slug_front_time.values[
        (data.slug_run.values == 2) & (data.slug_sensor.values == "gamma")
    ]
    assert data.time.values[1:][np.diff(label) > 0] == pytest.approx(fronts, abs=1.001e-3)
    assert data.true_holdup.sel(run=2, sensor="gamma")[label == 1].mean() > 0.8
    assert pd.read_csv(folder / "run_00002.csv")["gamma label [-]"].tolist() == label.tolist()
    assert data.attrs["slugsim_version"] == slugsim.__version__


def test_a_run_of_the_data_set_can_be_made_again_from_its_seed(made, example):
    again = slugsim.run(
        example(
            "dataset",
            flow__liquid="1 m/s",
            tracking={"duration": "60 s", "seed": int(made[0].seed[2])},
        )
    )
    assert made[0].measured_holdup.sel(run=2, sensor="gamma").values == pytest.approx(
        again.traces["gamma"], abs=1e-6
    )


def test_a_method_with_known_faults_gets_their_scores(made):
    def flawed(holdup, rate):
        slugs = slugsim.analysis.count_slugs(holdup, rate)
        return {"frequency": 1.1 * slugs.frequency, "front_times": slugs.front_times[::2]}

    found = slugsim.score(made[1], flawed)
    assert (found.bias[0], found.precision[0], found.recall[0]) == pytest.approx(
        (10, 1, 0.5), abs=0.02, rel=0.1
    )


def test_built_in_methods_meet_their_targets_with_preset_noise(made):
    assert slugsim.score(made[0], "counting", by="flow.liquid").aape[[0, 2]].max() < 5
    assert slugsim.score(made[0], "cross_correlation").aape[0] < 3
    assert slugsim.score(made[0], "modes", sensors="gamma").aape[0] < 3
