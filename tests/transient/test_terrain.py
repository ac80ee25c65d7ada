import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._case.case import open_case
from slugsim._jobs.run_settings import settings_of
from slugsim._steady.profile import solve_line
from slugsim._transient.run import track
from validation import tracker
from validation.conditions import example, water_line


def route(*segments, bore=0.05):
    """From pairs of length and degrees."""
    lengths, angles = np.array(segments, float).T
    points = np.c_[
        np.r_[0, lengths.cumsum()], np.r_[0, (lengths * np.sin(np.radians(angles))).cumsum()]
    ]
    return {"diameter": f"{bore} m", "profile": [[f"{x} m", f"{z} m"] for x, z in points]}


def counts(pipe, *positions, **changes):
    sensors = [{"name": str(x), "position": f"{x} m", "rate": "20 Hz"} for x in positions]
    run = slugsim.run(water_line(pipe=pipe, sensors=sensors, tracking__duration="5 min", **changes))
    assert max(run.tracking.liquid_balance_error, run.tracking.gas_balance_error) < 1e-9
    return [sensor.truth.slug_count for sensor in run.sensors.values()]


@pytest.fixture(scope="module")
def severe():
    return slugsim.run(example("tengesdal", tracking__duration="20 min"))


def sloping(**changes):
    place = {"position": "45 m", "rate": "50 Hz", "noise": 0}
    taps = {"name": "taps", "kind": "differential_pressure", "spacing": "0.3 m"}
    sensors = [place | {"name": "ring"}, place | taps | {"position": "25 m"}]
    values = {"pipe__inclination": "5 deg", "tracking__duration": "20 min"} | changes
    run = slugsim.run(water_line(sensors=sensors, **{k: v for k, v in values.items() if v}))
    truth = run.sensors["ring"].truth
    drop = run.tracking.mean_pressure_drop
    return np.array([truth.frequency.m, truth.slug_length.m, run.traces.taps.m.std()]), np.array(
        [truth.mean_holdup, drop.m]
    )


def test_a_straight_pipe_in_segments_is_the_straight_pipe():
    bent = route(*[(1, 5 + 0.02 * (-1) ** k) for k in range(50)])
    slugs, means = sloping(tracking__section_length="0.5 m")
    cut = sloping(pipe=bent, pipe__inclination=None, tracking__section_length="0.5 m")
    assert cut[0] == pytest.approx(slugs, rel=0.04)
    assert cut[1] == pytest.approx(means, rel=0.02)


def test_the_grid_and_the_train_agree_on_a_straight_pipe():
    train, grid = sloping(), sloping(tracking__section_length="0.5 m")
    assert grid[0][:2] == pytest.approx(train[0][:2], rel=0.1)
    # The tracker puts the friction of the film's bulge on the slug, so its taps swing by more.
    assert 0.5 * train[0][2] < grid[0][2] < train[0][2]
    assert grid[1] == pytest.approx(train[1], rel=0.03)


def test_a_dip_makes_slugs_from_a_stratified_inlet():
    before, after = counts(route((15, -3), (15, 3)), 10, 25, flow__liquid="0.1 m/s")
    assert before == 0
    assert after > 30


def test_a_long_descent_removes_slugs():
    before, after = counts(
        route((15, 3), (60, -8)), 12, 70, flow__liquid="0.3 m/s", flow__gas="1 m/s"
    )
    assert before > 100
    assert after == 0


def test_the_severe_cycle_lasts_as_long_as_its_gas_takes_to_arrive(severe):
    """Each blow-out vents swing × volume of gas, which the feed must replace."""
    period, swing = tracker.cycle(severe)
    refill = swing * 1e3 * (85.3 - 0.3 * 19.81) / (101325 * 1.0)
    assert swing == pytest.approx(98, rel=0.25)
    assert period == pytest.approx(refill, rel=0.2)
    assert max(severe.tracking.liquid_balance_error, severe.tracking.gas_balance_error) < 1e-9


def test_pressure_rises_at_the_gas_compression_rate_while_the_riser_fills(severe):
    """Liquid shares itself between the riser, which sets the pressure, and the line's gas space."""
    time, pressure = severe.outlet.time.m, severe.outlet.inlet_pressure.m
    rising = np.flatnonzero((pressure[:-1] < 1.7e5) & (pressure[1:] >= 1.7e5))
    steps, tilt = round(5 / time[1]), np.sin(np.radians(3))
    rates = [
        (pressure[k + steps] - pressure[k - steps]) / (2 * steps * time[1]) for k in rising[1:-1]
    ]
    holdup, p, weight = severe.profile.mean_holdup[5], 1.7e5, 856 * 9.80665
    assert len(rates) > 5
    # With x the flooded length: p V = gas, V = V0 − (1 − H) x, and p = weight (z − x sin θ).
    volume, spare = 85.3 - holdup * 19.81 - (1 - holdup) * 10, 1 - holdup
    system = [[volume, -p * spare, 0], [0, spare, 1], [1, weight * tilt, -weight]]
    assert np.mean(rates) == pytest.approx(np.linalg.solve(system, [101325, 0.5, 0])[0], rel=0.1)


@pytest.mark.parametrize(
    "changes",
    [
        {"pipe__choke_coefficient": 400},
        {"flow__outlet_pressure": "20 bara", "flow__gas": "5.59 g/s"},
    ],
)
def test_a_choke_or_back_pressure_stops_the_cycle(severe, changes):
    calm = slugsim.run(example("tengesdal", **changes))
    assert calm.tracking.pressure_swing < 0.2 * severe.tracking.pressure_swing


@pytest.mark.parametrize("name", ["time_step", "section_length"])
def test_halving_the_grid_keeps_the_period_and_the_surge(severe, name):
    finer = slugsim.run(
        example("tengesdal", tracking={"duration": "20 min", name: severe.tracking[name] / 2})
    )
    assert tracker.cycle(finer)[0] == pytest.approx(tracker.cycle(severe)[0], rel=0.1)
    assert float(
        finer.sizing.tracked_surge_volume / severe.sizing.tracked_surge_volume
    ) == pytest.approx(1, abs=0.1)


def test_a_ramp_up_delivers_the_fall_in_inventory():
    delivered, tracked, steady = tracker.ramp_figures()
    assert delivered == pytest.approx(tracked, rel=0.01)
    assert tracked == pytest.approx(steady, rel=0.15)


def test_steps_in_the_feed_lose_nothing():
    steps = [("30 s", "10 kg/s"), ("30 s", "3.5 kg/s"), ("90 s", "3.5 kg/s"), ("90 s", "10 kg/s")]
    schedule = [{"time": time, "liquid": rate} for time, rate in steps]
    run = slugsim.run(
        water_line(
            pipe__diameter="0.1 m",
            flow__liquid="10 kg/s",
            schedule=schedule,
            tracking__duration="200 s",
        )
    )
    gained = np.diff(run.outlet.liquid_inventory.m[[0, -1]])[0]
    assert 997 * (run.outlet.cumulative_liquid.m[-1] + gained) == pytest.approx(
        140 * 10 + 60 * 3.5, abs=10
    )
    assert max(run.tracking.liquid_balance_error, run.tracking.gas_balance_error) < 1e-9


def test_liquid_that_fills_the_inlet_keeps_its_weight():
    run = slugsim.run(example("tengesdal", flow__liquid="1.45 m/s", flow__gas="0.38 m/s"))
    assert float(run.tracking.mean_pressure_drop / run.steady.pressure_drop) == pytest.approx(
        1, abs=0.15
    )


SEGMENT = st.tuples(
    st.floats(2, 25), st.sampled_from([0, 1, -1, 3, -3, 10, -10, 30, -30, 60, 90, -90])
)


@settings(max_examples=40)
@given(
    st.lists(SEGMENT, min_size=2, max_size=6),
    st.floats(0.02, 2),
    st.floats(0.1, 8),
    st.sampled_from([2, 10, 60]),
    st.sampled_from([1, 30]),
)
def test_random_routes_conserve_both_phases_and_stay_finite(segments, liquid, gas, bar, viscosity):
    case = water_line(
        pipe=route(*segments),
        flow__liquid=f"{liquid} m/s",
        flow__gas=f"{gas} m/s",
        flow__outlet_pressure=f"{bar} bara",
        liquid__viscosity=f"{viscosity} cP",
        tracking={"duration": "100 s", "warm_up": "10 s"},
    )
    planned = None
    with contextlib.suppress(slugsim.SolveError):  # the route has no steady solution
        planned = settings_of(open_case(case), solve_line(open_case(case).line))
    if planned:
        run = track(planned, [1.0], frames=True)
        assert max(run.liquid_balance_error, run.gas_balance_error) < 1e-9
        assert np.all(run.history.inlet_pressure > 0)
        assert np.all((run.frames.holdup > -1e-3) & (run.frames.holdup <= 1))
