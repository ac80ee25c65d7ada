import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim import quantity
from slugsim._sizing.slugs import tracked_slug
from validation.conditions import water_line


def history(time, volume):
    return quantity(time, "s"), quantity(volume, "m^3")


def surge(time, volume, drain):
    return slugsim.surge(history(time, volume), quantity(drain, "m^3/s")).surge_volume.m_as("m^3")


def test_a_square_wave_gives_its_analytic_surge():
    widths, rates = np.tile([10, 30], 20), np.tile([5, 0.2], 20)
    assert surge(
        np.r_[0, widths.cumsum()], np.r_[0, (widths * rates).cumsum()], 2
    ) == pytest.approx(30)


def test_a_lull_drains_the_vessel_and_no_further():
    assert surge([0, 10, 1000, 1010, 2000], [0, 50, 50, 120, 120], 1) == pytest.approx(60)


def test_backflow_does_not_drain_the_vessel():
    assert surge([0, 10, 11, 21, 1000], [0, 50, 30, 80, 80], 1) == pytest.approx(79)


def test_coarse_sampling_of_cumulative_volume_loses_no_slug():
    time = np.arange(0, 1000, 20.0)
    assert surge(time, np.interp(time, [105, 110], [0, 50]), 0.1) == pytest.approx(48)


def test_a_drain_below_the_mean_inflow_is_refused():
    with pytest.raises(slugsim.InputError, match="rise without end"):
        surge([0, 10], [0, 50], 4)


@given(st.lists(st.floats(0, 100), min_size=2, max_size=40))
def test_surge_never_rises_with_drain_and_matches_the_recurrence(amounts):
    drains = np.mean(amounts) * np.linspace(1.001, 4, 7)
    found = surge(np.arange(len(amounts) + 1), np.r_[0, np.cumsum(amounts)], drains)
    held = [0.0]
    for amount in amounts:
        held.append(max(0, held[-1] + amount - drains[0]))
    assert found[0] == pytest.approx(max(held), abs=1e-9)
    assert np.all(np.diff(found) <= 1e-9)


def test_a_history_file_of_rates_in_field_units_joins_the_sizing(tmp_path):
    (tmp_path / "h.csv").write_text(
        "Time (min);Gas rate (m3/h);Liquid rate (bbl/d)\n0;9;0\n0;9;8640\n1;9;8640\n1;9;0\n20;9;0\n"
    )
    sized = slugsim.steady(
        water_line(sizing={"history": str(tmp_path / "h.csv"), "drain_rate": "1728 bbl/d"})
    )
    assert sized.sizing.governing_case == "given history"
    assert sized.sizing.surge_volume.m_as("bbl") == pytest.approx(4.8)
    assert sized.sizing.rating.trips == 0


def test_the_surge_cases_follow_their_formulas(example, flowline):
    sizing, profile, outlet = (
        flowline.sizing.to_dict(),
        flowline.profile.to_dict(),
        flowline.steady.outlet.to_dict(),
    )
    cases = {case["name"]: case["surge_volume"] for case in sizing["surge_cases"]}
    area, liquid, drain = (
        np.pi / 4 * 0.3048**2,
        flowline.case.flow.superficial_liquid_velocity.m,
        sizing["drain_rate"],
    )
    mixture = liquid + np.array(profile["superficial_gas_velocity"])
    swept = area * np.trapezoid(profile["mean_holdup"] - liquid / mixture, profile["distance"])
    assert sizing["design_slug_length"] == pytest.approx(480, abs=2)
    assert cases["pigging"] == pytest.approx(swept * (1 - drain / (area * mixture[-1])), rel=1e-3)
    passing = sizing["design_slug_length"] / outlet["translational_velocity"]
    assert cases["design slug"] == pytest.approx(
        (area * outlet["slug_holdup"] * mixture[-1] - drain) * passing
    )
    before = slugsim.steady(
        example("flowline", flow__liquid="30000 bbl/d", flow__gas="5 MMscf/d")
    ).steady.liquid_inventory.m
    after = flowline.steady.liquid_inventory.m
    assert cases["ramp-up"] == pytest.approx(before - after - (drain / (area * liquid) - 1) * after)
    assert sizing["surge_volume"] == cases[sizing["governing_case"]] == max(cases.values())


def test_a_short_run_gives_no_rare_slug(flowline):
    tracked = flowline.sizing.design_slugs[-1]
    assert tracked["1_in_1000"].length is None
    assert {"run_too_short", "inlet_closure_governs"} <= {
        warning.code for warning in flowline.warnings
    }


def test_the_interval_of_a_quantile_covers_the_truth():
    samples = np.random.default_rng(1).lognormal(0, 0.5, (300, 1000))
    ends = np.array([tracked_slug(row, row, "1_in_100").length_interval for row in samples])
    assert np.mean((ends[:, 0] < 3.2) & (ends[:, 1] > 3.2)) > 0.93
