import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim import quantity
from slugsim._sizing.slugs import tracked_slug
from validation.conditions import dead_oil, water_line, wet_gas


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
    share = (mixture[-1] - drain / area) / (mixture[-1] - liquid)
    assert cases["pigging"] == pytest.approx(swept * share, rel=1e-3)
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


def surges(result):
    return {case.name: case.surge_volume.m for case in result.sizing.surge_cases}


def left_out(result):
    return {case.name for case in result.sizing.not_evaluated}


@pytest.mark.parametrize("line", [wet_gas, dead_oil])
def test_the_pigging_estimate_is_what_a_tracked_pig_brings(line):
    case = line(
        pigs=[{"time": "1 min", "friction": "0.01 bar"}],
        flow__outlet_pressure="300 bara" if line is wet_gas else "100 bara",
    )
    assert surges(slugsim.steady(case))["pigging"] == pytest.approx(
        surges(slugsim.run(case))["tracked history"], rel=0.15
    )


def trunk(**changes):
    return wet_gas(
        pipe={"diameter": "22.6 in", "length": "40 km"},
        gas={"molar_mass": "19 g/mol", "z_factor": 0.88, "viscosity": "0.013 cP"},
        flow={
            "liquid": "4000 bbl/d",
            "gas": "200 MMscf/d",
            "outlet_pressure": "70 bara",
            "temperature": "15 degC",
        },
        sizing={"drain_rate": "6000 bbl/d"},
        **changes,
    )


def test_the_worst_rate_down_to_the_turndown_governs():
    def climb(**changes):  # in a level pipe, holdup hardly changes with the rate
        return slugsim.steady(trunk(pipe__inclination="0.1 deg", **changes))

    fifth = climb(flow__liquid="800 bbl/d", flow__gas="40 MMscf/d")
    full, ranged = climb(), climb(sizing__turndown=0.2)
    assert surges(ranged)["pigging"] == pytest.approx(surges(fifth)["pigging"])
    assert ranged.sizing.surge_volume > 2 * full.sizing.surge_volume
    assert (left_out(full), left_out(ranged), ranged.sizing.half_rate) == ({"ramp-up"}, set(), None)
    half = climb(sizing__turndown=0.5).sizing.surge_volume
    assert full.sizing.half_rate.surge_volume.m == pytest.approx(half.m)
    assert "turndown_not_given" in {warning.code for warning in full.warnings}


def test_a_pigging_interval_limits_the_slug_to_what_was_fed():
    sizing = slugsim.steady(trunk(sizing__pigging_interval="2 h")).sizing
    assert sizing.surge_volume.m_as("bbl") == pytest.approx(4000 / 12, rel=0.02)
    curve = sizing.pigging_curve
    assert np.interp(7200, curve.interval.m, curve.surge_volume.m) == pytest.approx(
        sizing.surge_volume.m
    )
    assert curve.surge_volume[-1].m == pytest.approx(slugsim.steady(trunk()).sizing.surge_volume.m)


def test_each_interface_closure_gives_its_published_holdup_and_its_own_surge():
    names = {"andreussi_persen": 0.0462, "andritsos_hanratty": 0.0233}
    found = {
        case.name: case.surge_volume.m
        for case in slugsim.steady(wet_gas(sizing__pigging=True)).sizing.interface_surges
    }
    for name, holdup in names.items():
        alone = slugsim.steady(wet_gas(closures__interface=name, sizing__pigging=True))
        assert alone.steady.mean_holdup == pytest.approx(holdup, rel=0.01)
        assert found[name] == pytest.approx(alone.sizing.surge_volume.m)


def test_steady_estimates_a_schedule_s_ramp_and_sizes_for_its_gas(example):
    scheduled = slugsim.steady(example("ramp_up", sizing__ramp_from=None))
    final = slugsim.steady(
        example("ramp_up", schedule=None, flow__liquid="1 m/s", flow__gas="3 m/s")
    )
    assert surges(scheduled)["ramp-up"] == pytest.approx(surges(final)["ramp-up"])
    assert scheduled.sizing.peak_gas_rate.m == pytest.approx(final.sizing.peak_gas_rate.m)
    assert "ramp_estimated" in {warning.code for warning in scheduled.warnings}


@pytest.mark.parametrize(
    ("name", "missing"),
    [("restart", "restart"), ("hilly", "terrain slugging"), ("tengesdal", "severe slugging")],
)
def test_steady_lists_what_only_a_run_can_work_out(example, name, missing):
    result = slugsim.steady(example(name))
    assert missing in left_out(result)
    assert ("surge_not_evaluated", "action") in {(w.code, w.severity) for w in result.warnings}


def test_a_riser_s_lean_slug_does_not_stand_for_the_flowline_s():
    """Scott's slugs are as long in the riser as in the line, where `auto` gives the same length."""
    route = [["0 m", "0 m"], ["6 km", "60 m"], ["6.2 km", "260 m"]]
    case = dead_oil(pipe={"diameter": "0.25 m", "profile": route})
    auto, scott = (
        slugsim.steady(case.with_values({"closures.length": name})).sizing
        for name in ("auto", "scott")
    )
    assert scott.design_slug_length.m == pytest.approx(auto.design_slug_length.m, rel=0.05)
    assert scott.surge_volume.m == pytest.approx(auto.surge_volume.m, rel=0.05)


def test_a_stalled_pig_is_listed_and_not_counted_as_nothing():
    assert "pig 1" in left_out(slugsim.run(wet_gas(pigs=[{"time": "1 min", "bypass": 0.1}])))


@pytest.mark.parametrize(("gas", "pools"), [("1.5 m/s", True), ("15 m/s", False)])
def test_water_that_can_pool_in_a_climb_warns(gas, pools):
    case = wet_gas(
        pipe__inclination="0.2 deg",
        pipe__length="1 km",
        liquid__water_cut=0.3,
        flow__temperature="20 degC",
        flow__gas=gas,
        flow__liquid="0.1 m/s" if not pools else "0.005 m/s",
    )
    assert ("water_pools" in {w.code for w in slugsim.steady(case).warnings}) == pools


def test_half_the_rate_is_ramped_to_the_top_of_a_schedule(example):
    shown = slugsim.steady(example("ramp_up")).sizing.half_rate.surge_volume
    assert shown.m == pytest.approx(
        slugsim.steady(example("ramp_up", sizing__turndown=0.5)).sizing.surge_volume.m
    )
