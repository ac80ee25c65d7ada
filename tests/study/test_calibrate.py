import numpy as np
import pandas as pd
import pytest

import slugsim
from validation.calibration import KNOWN, noisy_points, write_points
from validation.conditions import oil_line, point, solve, water_line


def codes(result):
    return {warning.code for warning in result.warnings}


def test_friction_scales_poiseuille_s_law():
    p = point(0.05, 0.5, 0.0, liquid_viscosity=0.1)
    found = solve(p, constants={"friction_scale": 1.3})["pressure_gradient"]
    assert found == pytest.approx(1.3 * 32 * 0.1 * 0.5 / 0.05**2)


def test_known_constants_come_back_and_are_named_where_they_are_used(cli, work):
    found = cli("calibrate", noisy_points(work / "rig.csv", 3, 80), "-o", "fit", "--json").json
    for name, true in KNOWN.items():
        assert found["constants"][name]["value"] == pytest.approx(true, rel=0.07)
    assert "another kind of table" in found["not_fitted"]["heat_transfer_scale"]
    assert all(error["after"] < error["before"] for error in found["errors"].values())
    plain, fitted = (
        cli("unit", "rig.csv", "--json", *more).json[0]
        for more in ((), ("--constants", "fit/constants.toml"))
    )
    ratio = fitted["slug_length"] / plain["slug_length"]
    assert ratio == pytest.approx(found["constants"]["slug_length_scale"]["value"], rel=1e-4)
    assert "rig.csv" in fitted["warnings"] and "calibration_range" not in fitted["warnings"]
    wide = water_line(closures__constants="fit/constants.toml", pipe__diameter="80 mm")
    (work / "fit/constants.toml").unlink()  # a copy of the case needs no file
    result = slugsim.steady(wide.with_values({"pipe.length": "40 m"}))
    assert {"calibrated", "calibration_range"} <= codes(result)
    assert slugsim.load_results(result.save("out")).case.closures.constants.calibration == "rig.csv"


def test_what_the_data_cannot_determine_is_left_alone(tmp_path):
    p = point(0.05, np.linspace(0.002, 0.004, 6), 0.001, 90)  # all weight, and no friction
    noisy = solve(p)["pressure_gradient"] * [1.02, 0.97, 1.01, 1.03, 0.99, 0.98]
    found = slugsim.calibrate(write_points(tmp_path / "a.csv", p, {"pressure_gradient": noisy}))
    assert not found.constants and "do not fix" in found.not_fitted["friction_scale"]
    assert "measured_slug_holdup" in found.not_fitted["slug_holdup_scale"]


def test_field_tests_give_friction_and_heat_transfer(tmp_path):
    rows = []
    for rate in (12000, 16000, 20000, 24000, 28000):
        line = oil_line(
            True,
            flow__oil=f"{rate} STB/d",
            pipe__heat_transfer="26 W/m^2/K",
            closures__constants={"friction_scale": 1.15},
        )
        profile = slugsim.steady(line).profile
        rows.append((rate, profile.pressure[0].m_as("bar"), profile.temperature[-1].m_as("degC")))
    names = (
        "flow.oil [STB/d]",
        "measured_inlet_pressure [bara]",
        "measured_outlet_temperature [degC]",
    )
    pd.DataFrame(rows, columns=names).to_csv(tmp_path / "a.csv", index=False)
    found = slugsim.calibrate(tmp_path / "a.csv", tmp_path / "fit", case=oil_line(True)).constants
    assert found["friction_scale"].value == pytest.approx(1.15, rel=0.01)
    assert found["heat_transfer_scale"].value == pytest.approx(26 / 20, rel=0.01)
    with pytest.raises(slugsim.InputError, match="needs --case"):
        slugsim.calibrate(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "text", ["[", "a = 1", "[constants]\nfriction = 2", "[constants]\n[range]\ndiameter = [2, 1]"]
)
def test_a_bad_file_of_constants_is_refused(tmp_path, text):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(slugsim.InputError, match="closures.constants"):
        water_line(closures__constants=str(tmp_path / "c.toml"))


def test_the_roughness_of_a_trace_comes_back(tmp_path):
    known = {"slug_scatter": 0.04, "bubble_amplitude": 0.7, "wave_amplitude": 0.25}
    rig = {"sensors": [{"name": "a", "position": "40 m", "rate": "200 Hz"}], "flow__gas": "3 m/s"}
    rig["tracking__duration"] = "200 s"
    trace = slugsim.run(water_line(signal=known, tracking__seed=5, **rig)).traces["a"]
    found = slugsim.calibrate_signal({"holdup": trace}, water_line(**rig), tmp_path, rate="200 Hz")
    assert {name: own.value for name, own in found.signal.items()} == pytest.approx(known, rel=0.25)
    assert "slug_scatter" in (tmp_path / "signal.toml").read_text()


@pytest.mark.parametrize(
    ("key", "value", "name"),
    [("inlet_frequency", "2.45 Hz", "frequency"), ("inlet_slug_length", "0.3 m", "slug_length")],
)
def test_a_measured_value_holds_where_it_was_measured(key, value, name):
    rig = {"pipe": {"diameter": "26 mm", "length": "20 m"}, "flow__gas": "1 m/s"}
    sensors, tracking = [{"name": "a", "position": "16 m"}], {key: value, "measured_at": "16 m"}
    result = slugsim.run(water_line(tracking=tracking, sensors=sensors, **rig))
    assert result.sensors["a"].truth[name].m == pytest.approx(float(value.split()[0]), rel=0.03)
    assert "inlet_solved" in codes(result)


def test_a_frequency_of_slugs_too_short_to_last_is_said_to_be_unmet():
    result = slugsim.run(water_line(tracking={"inlet_frequency": "2.6 Hz", "measured_at": "40 m"}))
    assert "measurement_unmet" in codes(result)
