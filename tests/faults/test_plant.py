"""Historians' exports and surveys. Each dirty file has the answer of its clean twin."""

import tomllib
from pathlib import Path

import pytest

import slugsim

PLANT, SURVEYS = (Path(__file__).parent / name for name in ("plant", "surveys"))


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize(
    ("name", "repairs"),
    [
        ("_control.csv", set()),
        (".parquet", set()),
        ("_two_clocks.csv", set()),
        ("_deadband.csv", {"compressed_trend"}),
        ("_quality.csv", {"bad_quality", "time_gap", "uneven_sampling"}),
        ("_digital_state.csv", {"text_for_value", "time_gap", "uneven_sampling"}),
        ("_tags_in_rows.csv", {"no_spectral_peak"}),  # of its other tag, which is flat
        ("_epoch_ms.csv", {"time_unit_assumed"}),
        ("_newest_first.csv", {"rows_reordered"}),
        ("_clocks_back.csv", {"summer_time"}),
    ],
)
def test_a_pressure_cycles_by_8_bar_every_1200_s(name, repairs):
    found = slugsim.analyze(PLANT / f"pressure{name}")
    own = found.channels["PT-101"]
    assert (own.period.m, own.swing) == pytest.approx((1200, 8), rel=0.005)
    assert own.psd_period.m == pytest.approx(1200, rel=0.05)
    assert len(own.episodes) == 1 and codes(found) == repairs


@pytest.mark.parametrize(
    ("name", "surge", "repairs"),
    [
        ("rates_control", 6.222, set()),
        ("rates_quality", 6.222, {"bad_quality", "history_gap"}),
        ("rates_epoch_ms", 6.222, {"time_unit_assumed"}),
        ("rates_one_blank", 6.222, {"history_gap"}),
        ("rates_clocks_forward", 6.222, {"summer_time"}),
        ("total_control", 6.667, set()),
        ("total_dropout", 6.667, {"totaliser_repaired", "history_gap"}),
    ],
)
def test_a_history_brings_its_surge(name, surge, repairs):
    """200 m³/h for 5 min against a drain of 120. Sampled rates lose the corners of that."""
    case = (PLANT / "vessel.toml").read_text()
    tables = tomllib.loads(case)
    tables["sizing"]["history"] = str(PLANT / f"{name}.csv")
    found = slugsim.vessel(tables)
    assert found.sizing.surge_volume.m == pytest.approx(surge, abs=0.001)
    logged = {"bad_quality", "history_gap", "time_unit_assumed", "summer_time"}
    assert codes(found) & (logged | {"totaliser_repaired"}) == repairs


def test_a_spreadsheet_s_elapsed_time_passes_a_day():
    found = slugsim.surge(PLANT / "excel_elapsed.xlsx")
    assert found.duration.m_as("h") == pytest.approx(40)
    assert found.mean_liquid_rate.m_as("m^3/h") == pytest.approx(13)


def test_levels_and_openings_are_no_holdups_and_a_swing_has_its_unit(cli):
    outcome = cli("analyze", PLANT / "tags.csv", "-o", "out")
    assert "19.1 bar" in outcome.out and "Episodes of 13-PT-1001.PV" in outcome.out
    assert "episodes shaded" in Path("out/report.html").read_text("utf-8")
    channels = slugsim.analyze(PLANT / "tags.csv").channels
    assert all(own.mean_holdup is None for own in channels.values())
    pressure = channels["13-PT-1001.PV"]
    assert pressure.regime == "intermittent" and pressure.episodes[0].date.startswith("2026-03-09")
    assert pressure.period.m == pytest.approx(8100, rel=0.01)  # 7 troughs in 810 min


def test_a_meter_that_cannot_be_a_holdup_is_none(tmp_path):
    (tmp_path / "a.csv").write_text((PLANT / "meter.csv").read_text().replace("FT-7", "a"))
    for path in (PLANT / "meter.csv", tmp_path / "a.csv"):
        (own,) = slugsim.analyze(path).channels.values()
        assert own.mean_holdup is None and own.period.m == pytest.approx(90, rel=0.01)


def well(profile):
    return slugsim.steady(
        slugsim.load_case(SURVEYS / "well.toml").with_values({"pipe.profile": profile})
    )


@pytest.mark.parametrize(
    "profile",
    [
        *(path.name for path in sorted(SURVEYS.glob("*.csv")) if path.stem != "no_units"),
        {"file": "no_units.csv", "units": "m"},
        {"file": "no_units.csv", "columns": {"measured_depth": 1, "depth": "TVD"}, "units": "m"},
    ],
    ids=str,
)
def test_every_survey_is_the_same_well(profile):
    found = well(profile)
    assert found.steady.inlet_pressure.m_as("bar") == pytest.approx(150.9, abs=0.05)
    assert any("rises by 2186.7" in notice.message for notice in found.warnings)


def test_a_survey_with_no_units_says_how_to_give_them():
    with pytest.raises(slugsim.InputError, match='units = "m"'):
        well("no_units.csv")


def test_olga_s_input_gives_its_route(cli):
    route = well("line.genkey").case.pipe.profile
    assert route.distance.m == pytest.approx([0, 2000, 2130])
    assert route.elevation.m == pytest.approx([-100, -120, 10])
    outcome = cli("steady", SURVEYS / "well.toml", "-o", "out")
    assert "from inlet to outlet it rises 2187 m" in " ".join(outcome.out.split())
