import numpy as np
import pytest
from scipy.stats import skew

import slugsim
from validation.conditions import water_line


@pytest.fixture(scope="module", params=["0 deg", "10 deg", "45 deg", "90 deg"])
def run(request):
    return slugsim.run(water_line(pipe__inclination=request.param, tracking__duration="10 min"))


def lengths(run):
    return run.slugs.slug_length.m_as("m")[run.slugs.sensor == "downstream"]


def test_both_phases_balance(run):
    assert run.tracking.liquid_balance_error < 1e-9
    assert run.tracking.gas_balance_error < 1e-9
    gas = run.outlet.cumulative_gas[-1] / run.outlet.time[-1]
    assert float(gas / run.case.flow.gas_mass_rate) == pytest.approx(1, abs=0.01)


def test_means_agree_with_the_steady_line(run):
    assert float(run.tracking.mean_pressure_drop / run.steady.pressure_drop) == pytest.approx(
        1, abs=0.05
    )
    assert run.tracking.mean_holdup == pytest.approx(run.steady.mean_holdup, rel=0.05)
    assert float(run.tracking.mean_outlet_liquid_rate / run.case.flow.liquid_rate) == pytest.approx(
        1, abs=0.01
    )


def test_inventory_does_not_drift_and_lengths_have_a_spread(run):
    first, last = np.array_split(run.outlet.liquid_inventory.magnitude, 2)
    assert last.mean() == pytest.approx(first.mean(), rel=0.01)
    assert lengths(run).std() > 0.25 * lengths(run).mean()


def test_the_analysis_recovers_the_truth_from_ideal_traces(run):
    sensor = run.sensors["downstream"].to_dict()
    for name, tolerance in (
        ("frequency", 0.03),
        ("translational_velocity", 0.03),
        ("slug_length", 0.05),
        ("slug_holdup", 0.03),
    ):
        assert sensor["measured"][name] == pytest.approx(sensor["truth"][name], rel=tolerance)


def test_halving_the_step_keeps_the_mean_length(run):
    finer = water_line(
        pipe__inclination=run.case.pipe.inclination,
        tracking={"duration": "10 min", "time_step": run.tracking.time_step / 2},
    )
    assert lengths(slugsim.run(finer)).mean() == pytest.approx(lengths(run).mean(), rel=0.02)


def test_short_inlet_slugs_grow_into_a_skewed_spread():
    grown = lengths(
        slugsim.run(water_line(tracking={"inlet_slug_length": "0.2 m", "duration": "10 min"}))
    )
    assert grown.mean() > 0.5
    assert skew(grown) > 0.5


def test_the_inlet_frequency_is_the_one_asked_for():
    case = water_line(
        tracking={"inlet_frequency": "0.5 Hz", "duration": "2 h"},
        sensors=[{"name": "a", "position": "0 m", "rate": "5 Hz"}],
    )
    assert slugsim.run(case).sensors["a"].truth.frequency.m == pytest.approx(0.5, rel=0.03)


def test_one_seed_gives_one_result_whatever_the_sensors():
    fast = [{"name": "a", "position": "9 m", "rate": "900 Hz"}]
    a, b, c = (
        slugsim.run(
            water_line(tracking={"seed": s, "duration": "60 s"}, sensors=x)
        ).outlet.cumulative_liquid.m
        for s, x in ((4, []), (4, fast), (5, []))
    )
    assert np.array_equal(a, b)
    assert not np.array_equal(a, c)


def test_a_real_gas_keeps_the_steady_pressure_drop():
    run = slugsim.run(
        water_line(
            gas={"fluid": "CO2"},
            flow__outlet_pressure="40 bara",
            pipe={"diameter": "50 mm", "length": "150 m", "inclination": "90 deg"},
            flow__gas="1 m/s",
            tracking__duration="5 min",
        )
    )
    assert float(run.tracking.mean_pressure_drop / run.steady.pressure_drop) == pytest.approx(
        1, abs=0.02
    )


def test_a_line_without_slugs_says_so_and_gives_the_steady_results():
    run = slugsim.run(water_line(flow__liquid="0.01 m/s"))
    assert run.tracking is None
    assert run.steady.outlet.pattern == "stratified"
    assert "no_slugs" in {warning.code for warning in run.warnings}


@pytest.mark.parametrize(
    "changes",
    [
        {"tracking__duration": "100 year"},
        {"sensors": [{"name": "a", "position": "9 m", "rate": "1 MHz"}]},
    ],
)
def test_an_oversized_run_is_refused_at_once(changes):
    with pytest.raises(slugsim.InputError, match="limit"):
        slugsim.run(water_line(**changes))
