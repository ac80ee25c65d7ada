"""Slugs that carry liquid through the cells of the drift-flux model, and act on its pressures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from validation import slugs
from validation.conditions import dead_oil, example, oil_line, water_line

RISER = (0, 0), (1500, 5), (1620, 125)


def codes(result):
    return {warning.code for warning in result.warnings}


def at(*places, kind="ideal"):
    return [
        {"name": f"{kind} {x}", "position": f"{x} m", "kind": kind, "rate": "5 Hz"} for x in places
    ]


@pytest.fixture(scope="module")
def riser():
    sensors = at(1200, 1560) + [{**at(1500, kind="pressure")[0], "noise": 0}]
    return slugsim.run(slugs.oil_route(RISER, 50, tracking__duration="1 h", sensors=sensors))


@pytest.mark.parametrize("name", ["Riser, 100 m slugs", "Hills"])
def test_a_route_agrees_with_the_tracker_of_moving_faces(name):
    """The reference is the tracker of release 0.1.0, which shares no transient code with this."""
    case, reference = slugs.routes()[name]
    found = slugs.figures(case)
    assert found.drop == pytest.approx(reference.drop, rel=0.04)
    assert found.peak == pytest.approx(reference.peak, rel=0.2)
    for own, other in zip(found[1:3], reference[1:3], strict=True):
        assert other / 1.5 < own < 1.5 * other


def test_the_two_engines_have_the_same_slugs_for_a_seed():
    case, cell = slugs.straight_pipes()["0.25 m, 3 km at 3°"]
    own = slugs.figures(case := case.with_values({"tracking.duration": "6 h"}))
    grid = slugs.figures(case.with_values({"tracking.section_length": f"{cell} m"}))
    assert grid.drop == pytest.approx(own.drop, rel=0.015)
    assert grid.frequency == pytest.approx(own.frequency, rel=0.03)
    assert grid[1:5] == pytest.approx(own[1:5], rel=0.2)


def test_the_pressure_at_a_riser_s_base_is_the_weight_of_the_liquid_above_it():
    """At a low speed, friction is a small part of it."""
    corners, rates = (
        ((0, 0), (300, 3), (420, 123)),
        {"flow__liquid": "0.5 m/s", "flow__gas": "1.2 m/s"},
    )
    case = slugs.oil_route(corners, 30, **rates, tracking__duration="30 min")
    frames = slugsim.run(case).frames
    above = frames.distance.m > 300
    weight = 9.80665 * 120 * frames.density.m[:, above].mean(axis=1)
    base = np.array([np.interp(300, frames.distance.m, row) for row in frames.pressure.m]) - 25e5
    assert base.std() > 0.1 * base.mean()
    assert np.corrcoef(base, weight)[0, 1] > 0.9 and base.mean() == pytest.approx(
        weight.mean(), rel=0.1
    )


def test_a_sensor_s_holdup_is_that_of_the_frames(riser):
    frames = riser.frames
    near = np.abs(frames.distance.m - 1200).argmin()
    traced = np.interp(frames.time.m, riser.traces.time.m, riser.traces["ideal 1200"])
    assert np.corrcoef(traced, frames.holdup[:, near])[0, 1] > 0.9
    assert traced.mean() == pytest.approx(frames.holdup[:, near].mean(), abs=0.02)


def test_the_analysis_finds_the_labelled_slugs_of_a_route(riser):
    sensor = riser.sensors["ideal 1200"]
    assert sensor.measured.frequency.m == pytest.approx(sensor.truth.frequency.m, rel=0.05)


def test_short_slugs_are_born_at_a_riser_s_base_between_the_long_ones(riser):
    before, after = (riser.sensors[f"ideal {x}"].truth for x in (1200, 1560))
    assert after.frequency > 2 * before.frequency
    assert riser.slugs.slug_length.m[riser.slugs.sensor == "ideal 1560"].max() > 50


def test_the_mean_flow_alone_is_the_steady_line_and_says_so(riser):
    run = slugsim.run(slugs.oil_route(RISER, 50, tracking={"duration": "1 h", "mean_flow": True}))
    assert run.tracking.mean_pressure_drop.m == pytest.approx(run.steady.pressure_drop.m, rel=0.02)
    assert run.tracking.pressure_swing < 0.01 * riser.tracking.pressure_swing
    assert "mean_flow" in codes(run) - codes(riser) and "for the mean flow alone" in repr(run)
    assert not run.slugs.time.size


def test_a_front_runs_over_a_thick_layer_at_the_speed_of_the_liquid_balance():
    """The first slug from a climb meets a steady level layer (Dukler and Hubbard, 1975)."""
    route = {"diameter": "50 mm", "profile": [["0 m", "0 m"], ["3 m", "0.2 m"], ["40 m", "0.2 m"]]}
    case = water_line(
        pipe=route, flow__liquid="0.08 m/s", flow__gas="1.5 m/s",
        tracking={"warm_up": "0 s", "duration": "40 s"}, sensors=at(10, 20),
    )  # fmt: skip
    run = slugsim.run(case)
    layer, found = run.profile.mean_holdup[-1], run.slugs
    near, far = (np.argmax(found.sensor == f"ideal {x}") for x in (10, 20))
    body, speed = found.slug_holdup[far], 10 / (found.time.m[far] - found.time.m[near])
    assert run.profile.pattern[-1] == "stratified"
    during = (run.outlet.time > found.time[near]) & (run.outlet.time < found.time[far])
    mixture = run.outlet.mixture_velocity.m[during].mean()
    assert speed == pytest.approx((body * mixture - 0.08) / (body - layer), rel=0.07)
    assert found.slug_length[far] > 1.5 * found.slug_length[near]


def test_slugs_that_a_descent_removes_form_again_in_the_dip():
    corners = (0, 0), (800, 15), (1600, -25), (2800, 0)
    case = slugs.oil_route(corners, 40, tracking__duration="2 h", sensors=at(700, 1500, 2700))
    before, descent, after = (own.truth for own in slugsim.run(case).sensors.values())
    assert descent.slug_count == 0
    assert after.frequency.m == pytest.approx(before.frequency.m, rel=0.25)
    assert after.slug_length.m == pytest.approx(40, rel=0.2)


def test_a_pig_s_slug_is_counted_with_the_liquid_that_it_brings():
    case = dead_oil(
        pipe__length="3 km", flow__liquid="0.1 m/s", flow__gas="2 m/s", pigs=[{"time": "1 min"}],
        tracking__duration="1 h", sensors=at(3000),
    )  # fmt: skip
    run = slugsim.run(case)
    volumes = np.pi / 4 * 0.3**2 * run.slugs.slug_length.m * run.slugs.slug_holdup
    assert volumes.max() == pytest.approx(run.tracking.pigs[0].liquid_ahead.m, rel=0.1)


def test_each_severe_slug_is_counted_with_the_liquid_of_its_cycle():
    run = slugsim.run(example("tengesdal", tracking__duration="15 min", sensors=at(34.5)))
    volumes = np.pi / 4 * 0.0762**2 * run.slugs.slug_length.m * run.slugs.slug_holdup
    (cycle,) = run.tracking.cycles
    severe = volumes[volumes > 0.5 * cycle.liquid_volume.m]
    assert severe.size == pytest.approx(900 / cycle.period.m, abs=1.5)
    assert severe.max() < cycle.liquid_volume.m


def test_a_given_inlet_frequency_holds_on_cells():
    tracking = {"inlet_frequency": "0.5 Hz", "section_length": "0.5 m", "duration": "10 min"}
    truth = slugsim.run(water_line(tracking=tracking, sensors=at(30))).sensors["ideal 30"].truth
    assert truth.frequency.m == pytest.approx(0.5, rel=0.07)


def test_a_stepped_sensor_reads_single_slugs():
    sim = slugsim.Simulation(slugs.oil_route(RISER, 50, sensors=at(1200)))
    read = np.array([sim.step("2 s").sensors["ideal 1200"] for _ in range(150)])
    traces = sim.result().traces
    assert np.ptp(read) > 0.4
    traced = np.interp(2 * np.arange(1, 151), traces.time.m, traces["ideal 1200"])
    assert np.median(np.abs(read - traced)) < 0.03


@settings(max_examples=6, deadline=None)
@given(
    st.lists(st.floats(-0.1, 0.3), min_size=2, max_size=4),
    st.floats(0.2, 1.5),
    st.floats(0.5, 6),
    st.floats(0, 200),
)
def test_any_route_keeps_its_liquid_and_its_slugs_in_order(slopes, liquid, gas, choke):
    corners = zip(200 * np.arange(len(slopes) + 1), np.r_[0, 200 * np.cumsum(slopes)], strict=True)
    case = slugs.oil_route(
        corners, 15, flow__liquid=f"{liquid} m/s", flow__gas=f"{gas} m/s",
        pipe__choke_coefficient=choke, tracking={"warm_up": "2 min", "duration": "10 min"},
        tracking__section_length="20 m",
    )  # fmt: skip
    run = slugsim.run(case)
    outlet, fed = run.outlet, 820 * liquid * np.pi / 4 * 0.25**2 * run.outlet.time.m
    held = outlet.liquid_mass_inventory.m
    assert outlet.cumulative_liquid_mass.m + held - held[0] == pytest.approx(
        fed, abs=1e-6 * fed[-1]
    )
    assert 0 <= run.frames.holdup.min() <= run.frames.holdup.max() <= 1
    own = run.slugs.sensor == "downstream"
    time, duration = run.slugs.time.m[own], run.slugs.duration.m[own]
    assert np.all(time[1:] >= (time + duration)[:-1] - 1e-9) and np.all(run.slugs.slug_length.m > 0)


@pytest.mark.parametrize(("liquid", "gas"), [(2.2, 1.5), (2.5, 3)])
def test_slugs_with_short_bubbles_keep_the_steady_frequency(liquid, gas):
    rates = {"flow__liquid": f"{liquid} m/s", "flow__gas": f"{gas} m/s"}
    route = [["0 m", "0 m"], ["1000 m", "5 m"], ["2000 m", "5 m"]]
    pipe = {"diameter": "0.25 m", "profile": route}
    run = slugsim.run(dead_oil(pipe=pipe, **rates, tracking__duration="1 h"))
    truth, steady = run.sensors["downstream"].truth, run.profile
    assert steady.mean_holdup[0] > 0.9 * steady.slug_holdup[0]
    assert truth.frequency.m == pytest.approx(steady.frequency.m[-1], rel=0.2)
    assert run.slugs.slug_length.max() < 6 * steady.slug_length[-1]


def test_a_well_that_starts_in_bubbly_flow_has_short_slugs_and_says_where_it_has_none():
    well = {"diameter": "4 in", "length": "2500 m", "inclination": "90 deg"}
    flow = {"oil": "3000 STB/d", "outlet_pressure": "15 bara", "temperature": "70 degC"}
    case = oil_line(
        pipe=well, flow=flow, fluid__gas_oil_ratio="500 scf/STB", fluid__gas_gravity=0.7,
        tracking__duration="20 min", sensors=at(1200, 1700, 2400),
    )  # fmt: skip
    run = slugsim.run(case)
    assert run.sensors["ideal 2400"].truth.slug_count > 500 and run.slugs.slug_length.m.max() < 20
    assert np.nanmin(run.slugs.duration.m) > 1e-5
    assert run.sensors["ideal 1200"].truth.slug_count == 0  # so wide a well is still bubbly there
    assert "sensor_sees_no_slugs" not in {own.code for own in run.warnings}
    narrow = {"pipe.diameter": "1.25 in", "flow.oil": "200 STB/d", "tracking.duration": "2 min"}
    run = slugsim.run(case.with_values(narrow))
    said = [own.message for own in run.warnings if own.code == "sensor_sees_no_slugs"]
    assert "ideal 1200" in said[0] and "ideal 2400" not in "".join(said)


def test_the_first_slug_does_not_sweep_up_the_mean_slug_flow_ahead_of_it():
    tracking = {"warm_up": "0 s", "duration": "30 min", "inlet_spread": 0}
    corners = (0, 0), (1000, 15), (4000, 50)
    run = slugsim.run(slugs.oil_route(corners, 50, tracking=tracking))
    assert run.slugs.slug_length.m.max() < 100


def test_the_waves_of_a_falling_film_leave_the_steady_drop():
    pipe = {"diameter": "50 mm", "length": "30 m", "inclination": "-90 deg"}
    rates = {"flow__gas": "0.7 m/s", "flow__outlet_pressure": "3 bara"}
    run = slugsim.run(water_line(pipe=pipe, **rates, tracking__duration="1 min"))
    assert run.tracking.mean_pressure_drop.m == pytest.approx(run.steady.pressure_drop.m, rel=0.03)
    assert {"large_waves", "no_slugs_arrive"} <= codes(run)


def test_long_inlet_slugs_lengthen_a_default_run_and_are_no_cycle():
    tracking = {"inlet_slug_length": "2 m", "section_length": "1 m"}
    run = slugsim.run(water_line(tracking=tracking))
    assert run.sensors["downstream"].truth.slug_count > 350 and not run.tracking.cycles
