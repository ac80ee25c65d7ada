"""Steady answers, vessels and messages that once misled."""

import numpy as np
import pytest
from fluids.piping import nearest_pipe

import slugsim
from slugsim._flow.route import Route
from slugsim._flow.survey import rounding_step
from slugsim._report.display import Display
from slugsim._report.messages import in_units
from validation import stability
from validation.conditions import wet_gas


def said(result):
    return dict(result.warnings)


def points(x, z):
    return [[f"{a} m", f"{b} m"] for a, b in zip(x, z, strict=True)]


def test_a_cycle_from_dips_up_the_line_is_not_ruled_out(case, example):
    result = slugsim.steady(case("screen_misses_cycle"))
    assert (
        result.sizing.severe_slugging.dips_upstream
        and "not ruled out" in said(result)["severe_slugging"]
    )
    assert "severe slugging" in [left.name for left in result.sizing.not_evaluated]
    assert "could trip it" in repr(result)
    assert "severe_slugging" not in said(slugsim.steady(example("tieback")))


@pytest.mark.parametrize("step", [0.1, 0.03048, 0.3048, 1.0])
def test_the_rounding_of_a_route_s_file_leaves_the_surge(step):
    x = np.arange(0, 8000, 4.0)
    z = 15 * np.sin(x / 900) + 0.002 * x
    exact, rounded = (
        slugsim.steady(
            wet_gas(
                pipe__length=None,
                pipe__profile=points(x, own),
                sizing__pigging=True,
                flow__gas="3.5 m/s",
            )
        )
        for own in (z, step * np.round(z / step))
    )
    assert rounded.sizing.surge_volume.m == pytest.approx(exact.sizing.surge_volume.m, rel=0.05)
    assert f"{step:.4g} m" in said(rounded)["route_rounded"] and "route_rounded" not in said(exact)


@pytest.mark.parametrize("seed", range(8))
def test_rounding_a_random_route_moves_the_surge_little_or_warns(seed):
    change, warns = stability.rounded_route(seed)
    assert abs(change) < 0.1 or warns


def test_typed_hills_are_not_taken_for_rounding():
    x = np.arange(30) * 100.0
    assert rounding_step(Route(x, np.arange(30) % 2 * 1.0)) == 0


def test_a_bump_makes_no_slug_longer_than_itself(case):
    bump = slugsim.steady(case("one_bump")).sizing
    level = slugsim.steady(case("one_bump", pipe__profile=points([0, 1e4], [0, 0]))).sizing
    hill = slugsim.steady(
        case("one_bump", pipe__profile=points([0, 5e3, 7e3, 1e4], [0, 0, 30, 30]))
    ).sizing
    assert bump.design_slug_length.m == pytest.approx(10)
    assert max(own.one_in_1000.length.m for own in bump.design_slugs) == pytest.approx(10)
    assert bump.separator.vessel_volume.m == pytest.approx(
        level.separator.vessel_volume.m, rel=0.15
    )
    assert hill.design_slug_length.m > 400  # Scott's 100 m, times 4.69


def test_a_typed_k_says_what_it_skips(folder, tmp_path):
    text = (folder / "k_default.toml").read_text()
    (tmp_path / "typed.toml").write_text(text + 'souders_brown_constant = "0.107 m/s"')
    default, typed = (
        slugsim.vessel(folder / "k_default.toml"),
        slugsim.vessel(tmp_path / "typed.toml"),
    )
    # GPSA's factor is 0.75 from 1150 psig on.
    assert default.sizing.separator.souders_brown_constant.m == pytest.approx(0.75 * 0.107)
    assert "0.0803 m/s" in said(typed)["k_not_derated"] and "k_not_derated" not in said(default)
    for result, words in ((default, "× 0.75 for 81 bara"), (typed, "no derating")):
        assert words in (result.save(tmp_path / "note") / "report.html").read_text("utf-8")


def test_a_nozzle_has_the_bore_of_its_schedule(folder):
    _, gas, _ = slugsim.vessel(folder / "k_default.toml").sizing.separator.nozzles
    assert gas.diameter.m_as("in") == pytest.approx(16)  # the bore of 14 in gives 5,550 Pa
    assert gas.bore.m == pytest.approx(nearest_pipe(NPS=16, schedule="40")[1], abs=1e-4)
    speed = gas.flow_rate.m / (np.pi / 4 * gas.bore.m**2)
    assert gas.momentum.m == pytest.approx(gas.density.m * speed**2) and gas.momentum.m < 4500


@pytest.mark.parametrize(("api", "minutes"), [(45, 5), (35, 6.25), (25, 8.75), (15, 10)])
def test_three_phases_take_arnold_and_stewart_s_retention_times(folder, tmp_path, api, minutes):
    text = (folder / "three_phase_default.toml").read_text()
    (tmp_path / "own.toml").write_text(text.replace("api_gravity = 35", f"api_gravity = {api}"))
    given = slugsim.vessel(tmp_path / "own.toml").case.sizing
    assert (given.retention_time.m, given.water_retention_time.m) == pytest.approx(
        (60 * minutes, 600)
    )


def test_a_history_with_backflow_gives_both_surges(folder):
    with pytest.warns(slugsim.SlugsimWarning) as caught:
        surge = slugsim.surge(folder / "backflow.tpl", "150 m3/h")
    # Each 6 m³ comes in a minute, and the drain takes 2.5 m³ a minute.
    (message,) = [str(w.message) for w in caught if "history_backflow" in str(w.message)]
    assert surge.surge_volume.m == pytest.approx(32.5)
    assert "32.5 m³" in message and "is 3.5 m³" in message


def test_fingers_are_offered_on_a_gas_line_alone(example):
    assert "finger catcher" in repr(slugsim.steady(example("pigging")))
    assert "finger" not in repr(slugsim.steady(example("tieback")))
    assert "finger catcher" in repr(
        slugsim.steady(example("tieback", sizing__finger_slope="2 deg"))
    )


@pytest.mark.parametrize(
    ("message", "field"),
    [
        ("It swings by 12.5 bar every 7200 s.", "It swings by 181 psi every 2 h."),
        ("The pipe's data cover 5 to 120 bara.", "The pipe's data cover 57.8 psig to 1726 psig."),
        ("At 304.8 m it is -40 °C", "At 1000 ft it is -40 °F"),
        ("15.9 m³ at 6.62 m³/h and 3.05 m/s", "100 bbl at 999 bbl/d and 10 ft/s"),
        ("Set \"0 m\", not '12 m', in run 3 m.csv", "Set \"0 m\", not '12 m', in run 3 m.csv"),
        ("It has 3 more, of 2 m^2", "It has 3 more, of 2 m^2"),
    ],
)
def test_a_message_is_converted_but_for_what_it_quotes(message, field):
    assert in_units(message, Display("field")) == field


def test_warnings_errors_and_the_note_follow_the_units(cli, folder, work):
    outcome = cli("steady", folder / "liquid_over_hill.toml", "--units", "field", "-o", "out")
    for text in (outcome.err, (work / "out" / "report.html").read_text("utf-8")):
        assert "from 6562 ft" in text and "358 psi above" in text
    assert "psig at" in cli("run", folder / "feed_into_shut_choke.toml", "--units", "field").err
    assert "kPa" not in cli("steady", folder / "liquid_over_hill.toml", "--full").out
