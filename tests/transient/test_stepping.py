"""`Simulation`. The second method for each expected value is `run`, with a schedule if needed."""

import pickle

import numpy as np
import pytest

import slugsim
from slugsim._case.case import open_case
from slugsim._transient.drift_flux import properties

HOUR = {"tracking__duration": "1 h"}


@pytest.fixture(scope="module")
def riser(example):
    return example("riser_control", tracking__duration="3 h")


def step_unevenly(sim, seconds):
    ends = np.sort(np.random.default_rng(1).uniform(0, seconds, 60))
    for piece in np.diff([0, *ends, seconds]):
        now = sim.step(f"{piece} s")
    return now


def mean_pressure(result):
    return result.outlet.inlet_pressure.m.mean()


@pytest.mark.parametrize("name", ["riser_control", "flowline", "pigging"])
def test_uneven_steps_give_the_result_of_one_run(example, name):
    case = example(name, tracking__duration="3 h")
    sim, whole = slugsim.Simulation(case), slugsim.run(case)
    assert step_unevenly(sim, 3 * 3600).time.m == pytest.approx(3 * 3600)
    stepped = sim.result()
    assert mean_pressure(stepped) == pytest.approx(mean_pressure(whole), rel=1e-4)
    assert stepped.sizing.surge_volume.m == pytest.approx(whole.sizing.surge_volume.m, rel=0.01)
    assert stepped.outlet.cumulative_liquid.m[-1] == pytest.approx(
        whole.outlet.cumulative_liquid.m[-1], rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("riser_control", {"pipe.choke_opening": 0.2}),
        ("tieback", {"flow.outlet_pressure": "25 bara"}),
        ("flowline", {"flow.outlet_pressure": "25 bara"}),
        ("flowline", {}),
    ],
)
def test_a_snapshot_repeats_its_continuation_to_the_bit(example, name, values):
    def continued(sim):
        sim.step("77.7 s")
        sim.set(values)
        readings = sim.step("10 min").to_dict()
        return readings, sim.result().outlet.to_frame()

    case = example(name, **HOUR)
    sim = slugsim.Simulation(case)
    sim.step("123.4 s")
    saved = sim.snapshot()
    readings, outlet = continued(sim)
    for other, snapshot in (
        (sim, saved),
        (slugsim.Simulation(case), pickle.loads(pickle.dumps(saved))),
    ):
        other.restore(snapshot)
        again = continued(other)
        assert again[0] == readings and again[1].equals(outlet)


def test_setting_an_input_is_a_step_in_the_schedule(riser):
    riser = riser.with_values({"tracking.mean_flow": True})  # other steps would bring other slugs
    start = {"choke_opening": 0.1, "gas": "0.36 kg/s"}
    points = [
        {"time": "3599.99 s"} | start,
        {"time": "1 h", "choke_opening": 0.04, "gas": "0.5 kg/s"},
    ]
    planned = slugsim.run(riser.with_values({"schedule": points}))
    sim = slugsim.Simulation(riser)
    sim.step("1 h")
    sim.set({"pipe.choke_opening": 0.04, "flow.gas": "0.5 kg/s"})
    now = sim.step("2 h")
    assert now.choke_opening == 0.04
    assert now.cumulative_feed.m == pytest.approx(3600 * (3 * 8.64 + 0.36 + 2 * 0.5), rel=1e-6)
    assert now.inlet_pressure.m == pytest.approx(planned.outlet.inlet_pressure.m[-1], rel=1e-3)
    result = sim.result()
    assert mean_pressure(result) == pytest.approx(mean_pressure(planned), rel=1e-3)
    codes = {warning.code for warning in result.warnings}
    assert codes - {warning.code for warning in planned.warnings} <= {
        "inputs_set",
        "grid_not_checked",
    }
    assert "inputs_set" in codes


@pytest.mark.parametrize("last", ["1 h", "10 min"])
def test_a_rate_that_is_set_sizes_the_vessel_as_a_scheduled_one_does(example, last):
    """The mean flow is used, since the two runs would have different random slugs."""
    case = example("tieback", tracking__mean_flow=True)
    sim = slugsim.Simulation(case)
    sim.step("30 min")
    sim.set({"flow.oil": "33000 STB/d"})
    end = sim.step(last).time
    steps = [{"time": "30 min"}, {"time": "30 min", "oil": "33000 STB/d"}]
    planned = slugsim.run(case.with_values({"schedule": steps, "tracking.duration": f"{end.m} s"}))
    found, wanted = sim.result().sizing, planned.sizing
    assert found.drain_rate.m == pytest.approx(wanted.drain_rate.m, rel=1e-3)
    assert found.surge_volume.m == pytest.approx(wanted.surge_volume.m, rel=0.1)
    assert found.separator.diameter == wanted.separator.diameter


def test_inputs_that_replace_a_schedule_leave_none_of_it_to_wait_for(example):
    sim = slugsim.Simulation(example("restart"))
    sim.set({"flow.liquid": "12000 bbl/d", "flow.gas": "10 MMscf/d"})
    sim.step("2 h")
    assert not {"not_settled", "left_steady_state"} & {w.code for w in sim.result().warnings}


def test_a_result_that_is_too_early_says_how_far_to_step(riser):
    sim = slugsim.Simulation(riser)
    sim.step("5 min")
    with pytest.raises(slugsim.InputError, match="Step to 320 s"):  # 64 samples at 0.2 Hz
        sim.result()
    sim.step("20 s")
    assert sim.result().traces.time.size >= 64


def test_a_live_line_with_heat_settles_on_the_steady_line_of_its_new_inputs(example):
    case, change = example("tieback", tracking__mean_flow=True), {"flow.outlet_pressure": "35 bara"}
    sim = slugsim.Simulation(case)
    sim.set(change)
    steady = slugsim.steady(case.with_values(change)).steady
    drop = sim.step("10 h").inlet_pressure.m - 35e5
    assert drop == pytest.approx(steady.pressure_drop.m, rel=0.02)


def test_a_source_can_be_set(riser):
    sim = slugsim.Simulation(
        riser.with_values({"sources": [{"position": "4300 m", "gas": "0.1 kg/s"}]})
    )
    sim.set({"sources.0.gas": "0.6 kg/s"})
    assert sim.step("100 s").cumulative_feed.m == pytest.approx(100 * (9 + 0.6), rel=1e-6)


def test_a_sensor_reads_what_the_frames_hold(riser):
    sim = slugsim.Simulation(riser)
    now, frames = sim.step("20 min"), sim.result().frames
    at_base = np.interp(4300, frames.distance.m, frames.pressure.m[-1])
    assert now.sensors["base"].m == pytest.approx(at_base, rel=0.01)


def test_a_straight_pipe_says_that_it_changes_its_engine(example):
    sim = slugsim.Simulation(example("flowline", **HOUR))
    with pytest.warns(slugsim.SlugsimWarning, match="drift-flux"):
        sim.set({"flow.outlet_pressure": "25 bara"})
    assert sim.step("1 min").outlet_pressure.m == 25e5


@pytest.mark.parametrize(
    "values",
    [
        {"pipe.diameter": "1 m"},
        {"flow.gas": "1 kg/s", "pipe.choke_opening": 1.5},
        {"flow.gas": "-1 kg/s"},
        {"flow.gas": 3},
        {"sources.0.gas": "1 kg/s"},
    ],
)
def test_a_refused_input_changes_nothing(riser, values):
    sim = slugsim.Simulation(riser)
    with pytest.raises(slugsim.InputError):
        sim.set(values)
    assert sim.step("100 s").cumulative_feed.m == pytest.approx(900, rel=1e-6)


def test_bad_calls_are_refused(riser):
    sim = slugsim.Simulation(riser)
    other = slugsim.Simulation(riser.with_values({"flow.gas": "0.4 kg/s"})).snapshot()
    for call in (
        sim.result,
        lambda: sim.step("-1 s"),
        lambda: sim.step(5),
        lambda: sim.step("1e9 h"),
        lambda: sim.set("x"),
        lambda: sim.restore(other),
    ):
        with pytest.raises(slugsim.InputError):
            call()


def test_the_frames_of_a_still_line_are_its_steady_profile_and_are_saved(example, tmp_path):
    result = slugsim.run(example("tieback", **HOUR, tracking__mean_flow=True))
    frames, profile = slugsim.load_results(result.save(tmp_path)).frames, result.profile
    for name, tolerance in ("pressure", 0.02), ("temperature", 0.002):
        steady = np.interp(frames.distance.m, profile.distance.m, getattr(profile, name).m)
        assert getattr(frames, name).m[-1] == pytest.approx(steady, rel=tolerance)
    assert result.tracking.largest_courant < 0.91
    assert not any(result.tracking.limiter_counts.to_dict().values())


def test_the_density_of_a_frame_is_that_of_its_two_phases(riser):
    frames = slugsim.run(riser).frames
    gas = frames.pressure.m * 0.023 / (8.314462 * 335)  # an ideal gas
    assert frames.density.m == pytest.approx(gas + frames.holdup * (832.2 - gas), rel=0.005)


def test_a_step_that_is_forced_through_is_counted_and_warns(riser):
    """The vessel loses nine tenths of its pressure at once, behind a choke that is wide open."""
    sim = slugsim.Simulation(riser.with_values({"tracking.mean_flow": True}))
    sim.set({"pipe.choke_opening": 1, "flow.outlet_pressure": "1.5 bara"})
    sim.step("10 min")
    result = sim.result()
    counts = result.tracking.limiter_counts
    assert counts["pressure_retries"] > 0 and counts["forced_steps"] > 0
    assert "step_forced" in {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("gas", "ratio"),
    [  # the ratios of ideal gases at 300 K (Çengel and Boles, table A-2)
        ({"fluid": "air"}, 1.4),
        ({"fluid": "methane"}, 1.299),
        (
            {"molar_mass": "39.95 g/mol", "viscosity": "0.02 cP", "heat_capacity": "520.3 J/kg/K"},
            1.667,
        ),
        (
            {"molar_mass": "30.07 g/mol", "viscosity": "0.01 cP", "heat_capacity": "1766 J/kg/K"},
            1.186,
        ),
    ],
)
def test_the_heat_of_compression_is_the_gas_s_own(riser, gas, ratio):
    fluid = open_case(riser.with_values({"gas": gas})).line.fluid
    found = properties.heating(fluid, np.array([1e5]), np.array([300.0]))
    assert 1 / (1 - found[0]) == pytest.approx(ratio, rel=0.01)  # a named gas is real, not ideal
