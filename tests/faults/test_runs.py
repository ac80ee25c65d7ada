"""What lies between a finished run and its answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim._cycles import turning_points
from slugsim._jobs import grid_check
from slugsim._model import schedule
from slugsim._report import summary
from slugsim._report.display import Display
from slugsim._transient import seeds
from slugsim._transient.drift_flux import start
from slugsim._transient.lagrangian import engine as train
from validation import field_lines, stability
from validation.conditions import water_line

MIXED = {"closures__water_slip": False}  # water that settles makes a run three times as slow


def said(result):
    return {warning.code: warning.message for warning in reversed(result.warnings)}


def first_line(result):
    return repr(result).splitlines()[1]


def best_mean(outlet, seconds):
    """The largest mass rate of gas over a window, from the file's own columns."""
    time, gas = outlet.time.m, outlet.cumulative_gas.m
    return (np.interp(time + seconds, time, gas) - gas).max() / seconds


def test_quiet_time_after_a_pig_leaves_the_vessel_and_the_peaks(case):
    short, long = (slugsim.run(case("pig_up_riser", tracking__duration=t)) for t in ("1 h", "12 h"))
    assert long.sizing.separator.vessel_volume == short.sizing.separator.vessel_volume
    for peak in (
        lambda r: r.sizing.peak_gas_rate,
        lambda r: r.sizing.slug_force.force,
        lambda r: r.tracking.peak_outlet_velocity,
        lambda r: r.tracking.pressure_swing,
    ):
        assert peak(long).m == pytest.approx(peak(short).m, rel=1e-6)


@pytest.mark.parametrize("seconds", [10, 60])
def test_the_vessel_takes_the_gas_that_a_reopened_choke_delivers(case, seconds):
    run = slugsim.run(case("choke_reopens", tracking__gas_peak_time=f"{seconds} s"))
    density = 30e5 * 0.018 / (8.314462618 * 300)  # an ideal gas, at the vessel
    assert run.sizing.peak_gas_rate.m == pytest.approx(
        best_mean(run.outlet, seconds) / density, rel=0.01
    )
    assert run.sizing.peak_gas_rate.m > 2.4 and run.tracking.gas_peak_time.m == seconds


@pytest.mark.parametrize("seed", [2, 3, 6, 7, 10, 11])
def test_ten_times_the_duration_lowers_no_peak_of_a_random_transient(seed):
    fall, gas_over_best_minute = stability.longer_run(seed)
    assert fall < 0.05 and gas_over_best_minute >= 1 - 1e-9


@pytest.mark.parametrize("name", ["driven_well_dies", "driven_tieback_dies"])
def test_the_start_does_not_kill_a_stable_line(case, name):
    run = slugsim.run(case(name, tracking__mean_flow=True))  # a long slug is no small disturbance
    fed = run.outlet.cumulative_feed.m[-1] / run.tracking.duration.m
    assert fed == pytest.approx(run.steady.mass_rate.m, rel=0.1)
    assert not {"flow_stopped", "left_steady_state"} & set(said(run))


def test_a_line_that_a_long_slug_stalls_says_so(case):
    first = slugsim.run(case("driven_tieback_dies", **MIXED)).warnings[0]
    assert first.code == "flow_stopped" and "long slug" in first.message


def test_a_line_that_dies_says_so_first_and_claims_no_rating(case):
    lower = [{"time": "10 min"}, {"time": "12 min", "inlet_pressure": "45 bara"}]
    short = {"tracking__warm_up": "10 min", "tracking__duration": "40 min"}
    run = slugsim.run(case("driven_tieback_dies", schedule=lower, **short, **MIXED))
    assert run.warnings[0].code == "flow_stopped" and run.warnings[0].severity == "action"
    assert "The flow stops at" in first_line(run) and "no trips" not in repr(run)


@pytest.mark.parametrize(
    ("seed", "fate"), [(0, "steady"), (1, "stops"), (4, "steady"), (5, "steady")]
)
def test_a_random_driven_line_flows_or_says_that_it_stops(seed, fate):
    assert stability.fate(seed) == fate


def test_a_shut_choke_is_no_death_of_a_driven_line(case):
    shut = [{"time": "5 min"}, {"time": "6 min", "choke_opening": 0}]
    changes = {"pipe__choke_cv": 400, "tracking__duration": "20 min"}
    run = slugsim.run(case("driven_well_dies", schedule=shut, **changes))
    assert "flow_stopped" not in said(run)


def test_slack_flow_is_named_and_explains_the_run(case):
    steady, run = slugsim.steady(case("liquid_over_hill")), slugsim.run(case("liquid_over_hill"))
    assert "about 24.7 bar" in said(steady)["slack_flow"]  # 300 m of liquid, less the friction
    assert (run.tracking.mean_pressure_drop - run.steady.pressure_drop).m == pytest.approx(
        24.7e5, rel=0.05
    )
    assert "far from the steady line" in first_line(run) and "slack flow" in first_line(run)
    swept = case("liquid_over_hill", flow__liquid="0.15 m3/s", flow__outlet_pressure="30 bara")
    assert not {"slack_flow", "left_steady_state"} & set(said(slugsim.run(swept)))


def test_a_cycle_in_the_middle_of_a_schedule_is_named(case):
    run = slugsim.run(case("cycle_during_turndown", tracking__duration="7.5 h"))
    (cycle,) = [cycle for cycle in run.tracking.cycles if cycle.period]
    assert (cycle.start.m, cycle.end.m) == pytest.approx((2400, 21600), abs=1300)
    assert cycle.swing.m == pytest.approx(12.6e5, rel=0.05) and run.tracking.period is None
    assert cycle.liquid_volume.m == pytest.approx(0.028 * cycle.period.m, rel=0.02)  # the feed
    assert "cycles by" in said(run)["severe_slugging"]
    assert "hour 0.667" in said(slugsim.steady(case("cycle_during_turndown")))["severe_slugging"]


@pytest.mark.parametrize("shape", ["ramp", "steps"])
def test_a_cycle_under_moving_rates_is_named(case, shape):
    rates = [{"liquid": "0.028 m3/s", "gas": f"{gas} kg/s"} for gas in np.linspace(0.8, 0.4, 6)]
    changes = [{"time": "10 min"} | rates[0], {"time": "4 h"} | rates[-1]]
    if shape == "steps":
        times = [f"{10 + 40 * k} min" for k in range(6)]
        changes = [{"time": t} | own for t, r in zip(times, rates, strict=True) for own in ({}, r)]
    run = slugsim.run(case("cycle_during_turndown", schedule=changes, tracking__duration="4 h"))
    assert sum((c.end - c.start).m for c in run.tracking.cycles) > 2.5 * 3600


def test_pigs_and_a_schedule_that_repeats_are_no_cycle(example):
    swings = [{"time": f"{k} h", "gas": f"{(120, 60)[k % 2]} MMscf/d"} for k in range(1, 9)]
    assert not slugsim.run(example("pigging", schedule=swings, pigs=None)).tracking.cycles
    assert not slugsim.run(
        example("pigging", pigs=[{"time": f"{k} h"} for k in range(0, 18, 3)])
    ).tracking.cycles


def test_alternating_blow_outs_have_one_period_at_any_step(case):
    own = case("period_doubles", tracking__mean_flow=True)  # slugs upset the alternation
    run = slugsim.run(own)
    finer = slugsim.run(own.with_values({"tracking.time_step": run.tracking.time_step / 2}))
    assert finer.tracking.period.m == pytest.approx(run.tracking.period.m, rel=0.03)
    assert run.tracking.cycles[0].repeat_period.m == pytest.approx(2 * run.tracking.period.m)
    assert "alternate" in repr(run)


@given(st.lists(st.floats(-10, 10), min_size=2, max_size=40), st.floats(0.1, 5))
def test_turning_points_alternate_and_stand_out(values, least):
    moves = np.diff(np.array(values)[turning_points(np.array(values), least)])
    assert np.all(np.abs(moves) > least) and np.all(moves[1:] * moves[:-1] < 0)


@pytest.fixture(scope="module")
def cycling(case):
    """A tieback in severe slugging, on coarse cells. Its mean flow repeats every third cycle."""
    changes = {
        "tracking__warm_up": "3 h",
        "tracking__duration": "14 h",
        "tracking__mean_flow": True,
    }
    own = case("severe_slug_not_listed", **changes, **MIXED, tracking__section_length="300 m")
    return own, slugsim.run(own.with_values({"tracking.grid_check": True}))


def test_a_governing_run_is_repeated_on_finer_cells(cycling):
    own, run = cycling
    changes = {"tracking.section_length": "150 m"}
    alone, check = slugsim.run(own.with_values(changes)), run.tracking.grid_check
    assert list(check.surge_volume.m) == pytest.approx(
        [run.sizing.tracked_surge_volume.m, alone.sizing.tracked_surge_volume.m]
    )
    assert run.sizing.surge_volume.m == check.surge_volume.m.max()
    assert run.sizing.peak_gas_rate.m == pytest.approx(check.peak_gas_rate.m.max())
    assert run.sizing.slug_force.force.m == pytest.approx(check.bend_force.m.max())
    assert ("not_converged" in said(run)) == (abs(check.largest_change) > 0.15)
    assert "On cells half as long" in repr(run) and "grid_not_checked" in said(alone)


@pytest.mark.parametrize("grown", [True, False])
def test_only_a_cycle_that_has_its_full_size_is_checked_on_a_few_periods(
    grown, example, monkeypatch
):
    """With no warm-up to disturb the riser, its cycle needs many periods to grow."""
    changes = {"tracking__mean_flow": True, "tracking__duration": "4 h", "sensors": None}
    changes |= {} if grown else {"tracking__warm_up": "0 s", "pipe__choke_opening": 0.09}
    own, durations = example("riser_control", **changes, tracking__grid_check=True), []

    def track(settings, *arguments, whole=grid_check.track, **more):
        durations.append(settings.duration)
        return whole(settings, *arguments, **more)

    monkeypatch.setattr(grid_check, "track", track)
    run = slugsim.run(own).tracking
    assert (durations[0] < 4 * 3600) == grown
    monkeypatch.setattr(grid_check, "_PERIODS", 1000)
    whole = slugsim.run(own).tracking.grid_check
    for name in ("surge_volume", "peak_gas_rate", "bend_force", "period"):
        assert run.grid_check[name].m == pytest.approx(whole[name].m, rel=0.03)


def test_the_note_of_a_cycling_line_agrees_with_itself(cycling, tmp_path):
    run = slugsim.load_results(cycling[1].save(tmp_path))
    assert first_line(run).startswith("  Existing vessel: trips") and "finger" not in repr(run)
    slugs = {own.source: own.mean.volume for own in run.sizing.design_slugs}
    fed = run.steady.outlet_rates.liquid_rate * run.tracking.period
    assert slugs["one cycle"].m == pytest.approx(fed.m, rel=0.1)
    assert "the run cycles" in dict(summary.screens(run, Display("si")).rows)["Severe slugging"]


def test_seeds_that_cannot_differ_are_not_run(example, monkeypatch):
    monkeypatch.setattr(seeds, "engine_for", None)
    alike = example("flowline", tracking__inlet_spread=0, tracking__duration="1 h")
    for own in (example("pigging", tracking__mean_flow=True), alike):
        run = slugsim.run(own.with_values({"tracking.seeds": 3}))
        assert run.sizing.seed_scatter is None and "tracking.seeds" in said(run)["input_ignored"]


def test_the_bend_force_is_that_of_the_tracked_slugs(case):
    run = slugsim.run(case("bend_force"))
    outlet, liquid = run.outlet, run.case.liquid.density.m
    area = np.pi / 4 * run.case.pipe.diameter.m**2
    # The liquid's momentum in outlet.csv. The gas adds little to it.
    momentum = liquid * np.gradient(outlet.cumulative_liquid.m, outlet.time.m)
    forces = 2**0.5 * momentum * outlet.mixture_velocity.m
    force = run.sizing.slug_force
    assert force.force.m == pytest.approx(forces.max(), rel=0.3) and force.source == "tracked"
    assert force.force.m > 2**0.5 * area * liquid * 0.5 * outlet.mixture_velocity.m.mean() ** 2


def test_the_answer_says_why_the_case_s_pig_does_not_govern(case):
    run = slugsim.run(case("pig_bypass", **MIXED))
    assert "no bypass" in repr(run) and "pig_formula_governs" in said(run)
    alone = slugsim.run(case("pig_bypass", **MIXED, sizing__pigging=False)).sizing
    assert alone.surge_volume == run.sizing.tracked_surge_volume < 0.6 * run.sizing.surge_volume


def test_warnings_cover_both_ends_of_a_ramp(case):
    up = case("ramp_water_pools", tracking__duration="3 h")
    down = up.with_values({"flow.gas": "20 MSm3/d", "schedule.1.gas": "8 MSm3/d"})
    assert "water_pools" in said(slugsim.run(up))
    assert said(slugsim.steady(down))["water_pools"].startswith("At the rates of hour 2")
    assert "water_pools" not in said(slugsim.steady(down.with_values({"schedule": None})))


def test_feed_into_a_shut_choke_gives_the_cause_and_the_time(case):
    with pytest.raises(slugsim.SolveError, match=r"choke is shut from 630 s .* at \d{5} s"):
        slugsim.run(case("feed_into_shut_choke"))


def test_a_grid_that_drops_a_hundredth_of_its_feed_is_caught(monkeypatch):
    def short_of_feed(*arguments, whole=start.new_model):
        model, inputs, slip = whole(*arguments)
        table = inputs.schedule.copy()
        table[:, schedule.FLUID] *= 0.99
        return model, inputs._replace(schedule=table), slip

    line = field_lines.random_line(2)
    sound = slugsim.run(line.case)
    monkeypatch.setattr(start, "new_model", short_of_feed)
    run = slugsim.run(line.case)
    assert field_lines.imbalance(line, sound.outlet) < 1e-9 and "balance_error" not in said(sound)
    assert field_lines.imbalance(line, run.outlet) == pytest.approx(0.01, rel=0.01)
    assert run.tracking.liquid_balance_error == pytest.approx(0.01, rel=0.01)
    assert "balance_error" in said(run)
    feeds = (field_lines.fed(line.times, r, run.outlet.time.m)[-1] for r in (line.liquid, line.gas))
    assert run.outlet.cumulative_feed.m[-1] == pytest.approx(
        np.dot([0.99, 1], list(feeds)), rel=1e-5
    )


def test_a_train_that_drops_a_hundredth_of_its_feed_is_caught(monkeypatch):
    def short_of_feed(settings, whole=train.new_run):
        runs = whole(settings)
        runs["liquid_feed"] *= 0.99
        return runs

    monkeypatch.setattr(train, "new_run", short_of_feed)
    run = slugsim.run(water_line(tracking__duration="3 min"))
    assert run.tracking.liquid_balance_error == pytest.approx(0.01, rel=0.01)
    assert "balance_error" in said(run)
