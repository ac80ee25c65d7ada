"""Wells, the vessel and controllers in a transient run."""

import pickle
import tomllib
from pathlib import Path

import fluids
import numpy as np
import pytest

import slugsim
from slugsim._model.valves import GasValve
from validation import systems

SHORT = {"tracking__duration": "1 h", "tracking__warm_up": "1 h", "tracking__mean_flow": True}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.fixture(scope="module")
def field():
    """Three phases, and a well whose water rises after 2 h."""
    change = [{"time": "2 h"}, {"time": "2 h", "water_cut": 0.4, "gas_oil_ratio": "130 Sm3/Sm3"}]
    own = {"sizing__phases": 3, "tracking__warm_up": "1 h", "tracking__duration": "5 h"}
    return slugsim.run(
        systems.calm_field(wells__A1__schedule=change, tracking__mean_flow=True, **own)
    )


def test_unlike_wells_hold_their_steady_rates_in_a_calm_line(field):
    early = (field.wells.time.m > 3600) & (field.wells.time.m < 7000)
    for well in field.steady.wells:
        rates = field.wells.oil_rate.m[early & (field.wells.name == well.name)]
        assert rates.mean() == pytest.approx(well.oil_rate.m, rel=0.01)


def test_oil_water_and_gas_each_balance_from_the_saved_files(field, tmp_path):
    errors = systems.imbalances(field.save(tmp_path, units="field"))
    assert len(errors) == 4 and max(errors.values()) < 1e-9
    again = slugsim.load_results(tmp_path)
    assert again.to_dict() == field.to_dict() and list(again.controllers) == list(field.controllers)
    assert "Oil produced" in (page := (tmp_path / "report.html").read_text("utf-8"))
    assert all(
        title in page for title in ("Oil from the wells", "Choke opening", "Pressure in the vessel")
    )
    text = (tmp_path / "outlet.csv").read_text("utf-8")  # and the check can fail
    swapped = text.replace("cumulative_oil", "swap").replace("cumulative_water", "cumulative_oil")
    (tmp_path / "outlet.csv").write_text(swapped.replace("swap", "cumulative_water"), "utf-8")
    assert systems.imbalances(tmp_path)["oil"] > 0.1


def test_a_wetter_well_gets_a_larger_share_of_the_vessel_s_drains(field):
    out = field.outlet
    assert out.water_valve_opening[-1] > 1.3 * out.water_valve_opening[out.time.m < 7000].mean()
    assert out.interface_level.m[-1] == pytest.approx(0.5, abs=0.03)
    assert field.tracking.vessel.water_in_oil_outlet.m == 0


def test_a_change_of_water_arrives_after_the_liquid_s_residence_time():
    """The second method is plug flow, in a line that is full of liquid."""
    step = [{"time": "10 min"}, {"time": "10 min", "water_cut": 0.4}]
    source = {"position": "0 m", "liquid": "3000 Sm3/d", "water_cut": 0.1, "schedule": step}
    case = {
        "pipe": {"diameter": "0.2 m", "length": "3 km"},
        "fluid": systems.LIVE_OIL | {"gas_oil_ratio": "0 Sm3/Sm3", "water_cut": 0},
        "flow": {"oil": "1e-3 Sm3/d", "outlet_pressure": "20 bara", "temperature": "15 degC"},
        "sources": [source],
        "tracking": {"duration": "2 h", "grid_check": False},
    }
    run = slugsim.run(case)
    out, residence = run.outlet, run.steady.liquid_inventory / run.steady.outlet_rates.liquid_rate
    water, oil = np.diff(out.cumulative_water.m), np.diff(out.cumulative_oil.m)
    cut = water / (water + oil)
    assert cut[[0, -1]] == pytest.approx([0.1, 0.4], abs=1e-3)
    assert out.time.m[np.argmax(cut > 0.25)] == pytest.approx(600 + residence.m_as("s"), rel=0.02)
    fed = 3000 / 86400 * (0.1 * 600 + 0.4 * 6600)
    held = out.water_inventory.m[-1] - out.water_inventory.m[0]
    assert out.cumulative_water.m[-1] + held == pytest.approx(fed, rel=1e-6)


def test_oil_leaves_the_line_while_gas_flows_back():
    """A slow descent into a vessel whose pressure rises. The oil out is about the oil fed."""
    case = {
        "pipe": {"diameter": "0.3 m", "length": "500 m", "inclination": "-1 deg"},
        "fluid": systems.LIVE_OIL | {"gas_oil_ratio": "20 Sm3/Sm3"},
        "flow": {"oil": "500 Sm3/d", "outlet_pressure": "10 bara", "temperature": "40 degC"},
        "schedule": [{"time": "30 min", "outlet_pressure": "25 bara"}],
        "tracking": {"duration": "30 min", "grid_check": False},
    }
    out = slugsim.run(case).outlet
    assert out.cumulative_gas.m[-1] < 0
    assert out.cumulative_oil.m[-1] == pytest.approx(500 / 48, rel=0.1)


def test_a_liquid_well_follows_a_step_of_the_outlet_s_pressure():
    step = [{"time": "1 min"}, {"time": "1 min", "outlet_pressure": "30 bara"}]
    run = slugsim.run(systems.liquid_well(schedule=step, tracking={"duration": "10 min"}))
    rates = [systems.hand_rate(), systems.hand_rate(30e5)]
    assert run.wells.liquid_rate.m[[1, -1]] == pytest.approx(rates, rel=5e-3)


def dying_well(**changes):
    pressures = zip((10, 20, 30, 40), (25, 90, 90, 25), strict=True)
    case = systems.liquid_well(
        liquid=None,
        gas=None,
        fluid=systems.LIVE_OIL,
        flow={"outlet_pressure": "25 bara", "temperature": "80 degC"},
        pipe__length="300 m",
        wells__A__reservoir_pressure="180 bara",
        schedule=[{"time": f"{t} min", "outlet_pressure": f"{p} bara"} for t, p in pressures],
        tracking={"duration": "1 h", "mean_flow": True, "grid_check": False},
    )
    return slugsim.run(case.with_values(changes))


def test_a_well_dies_past_its_nose_and_flows_again_when_the_pressure_falls():
    run = dying_well()
    (well,), wells, limit = run.tracking.wells, run.wells, run.steady.wells[0].highest_line_pressure
    at_death = np.interp(well.first_death.m, wells.time.m, wells.line_pressure.m)
    assert at_death == pytest.approx(limit.m, rel=0.01)
    assert wells.liquid_rate.m[(wells.time.m > 1300) & (wells.time.m < 1800)].max() == 0
    assert wells.liquid_rate.m[-1] == pytest.approx(run.steady.wells[0].liquid_rate.m, rel=0.01)
    assert "well_dies" in codes(run) and "A well dies" in repr(run)


def test_a_dead_well_waits_for_its_restart_pressure():
    run = dying_well(**{"wells.A.restart_pressure": "15 bara"})
    assert run.wells.liquid_rate.m[-1] == 0 and "flow_stopped" in codes(run)


def test_a_well_that_is_shut_and_opened_does_not_die():
    moves = [
        {"time": f"{t} min", "choke_opening": u} for t, u in ((5, 1), (10, 0), (20, 0), (25, 1))
    ]
    run = dying_well(**{"schedule": None, "wells.A.choke_cv": 60, "wells.A.schedule": moves})
    rates = np.interp([900, 3600], run.wells.time.m, run.wells.liquid_rate.m)
    assert rates == pytest.approx([0, run.steady.wells[0].liquid_rate.m], rel=0.01)
    assert not codes(run) & {"well_dies", "flow_stopped"}


@pytest.mark.parametrize("downstream", [18e5, 10e5, 2e5])
def test_the_gas_valve_is_that_of_iec_60534(downstream):
    """The second method is the `fluids` package, in both subcritical and choked flow."""
    density = 20e5 * 0.02 / (8.314462618 * 300)
    normal = GasValve(100, downstream).capacity(20e5, density) / (
        101325 * 0.02 / (8.314462618 * 273.15)
    )
    kv = fluids.size_control_valve_g(300, 20, 1e-5, 1.3, 1, 20e5, downstream, normal, xT=0.7)
    assert fluids.Kv_to_Cv(kv) == pytest.approx(100, rel=3e-3)


def test_a_shut_vessel_fills_and_pressurises_as_the_gas_law_says():
    assert max(systems.shut_vessel_errors()) < 1e-3


def test_a_very_large_vessel_gives_the_answer_of_a_fixed_pressure():
    assert np.abs(systems.large_vessel_errors()).max() < 0.01


def test_a_fixed_gas_valve_sets_the_vessel_s_pressure_and_a_small_one_raises_it():
    calm = {"pipe__choke_opening": 0.07, **SHORT}
    run = slugsim.run(
        systems.with_vessel(flow__outlet_pressure=None, sizing__vessel__gas_valve_cv=2, **calm)
    )
    pressure = run.steady.outlet_pressure.m
    assert GasValve(2, 40e5).capacity(
        pressure, pressure * 0.023 / (8.314462618 * 335)
    ) == pytest.approx(0.36, rel=1e-4)
    assert run.outlet.vessel_pressure.m[-1] == pytest.approx(pressure, rel=2e-3)
    held = slugsim.steady(systems.with_vessel(sizing__vessel__gas_valve_cv=2, **calm))
    assert held.steady.outlet_pressure.m == pytest.approx(pressure, rel=1e-4)
    assert pressure > 51e5 and "gas_valve_limits" in codes(held)


def test_trips_are_counted_and_the_level_loop_is_that_of_a_rating():
    """The second method is `rate_vessel` on the run's own outflow."""
    shell = {"diameter": "1.2 m", "length": "6 m", "low_level": "1.1 m", "normal_level": "1.5 m"}
    shell |= {
        "orientation": "vertical",
        "high_trip_level": "2.2 m",
        "low_trip_level": "1.1 m",
        "proportional_band": "1.5 m",
    }
    gas = {"gas_valve_cv": 6, "gas_downstream_pressure": "40 bara", "high_trip_pressure": "52 bara"}
    longer = SHORT | {"tracking__duration": "2 h"}
    run = slugsim.run(
        systems.with_vessel(sizing__vessel=shell | gas, pipe__choke_opening=0.2, **longer)
    )
    vessel, out = run.tracking.vessel, run.outlet
    rated = slugsim.rate_vessel((out.time, out.cumulative_liquid), shell, run.sizing.drain_rate)
    late = out.time.m > 3600
    level = np.interp(out.time.m, rated.time.m, rated.vessel_level.m)
    assert np.abs(level - out.vessel_level.m)[late].max() < 0.02
    rises = np.count_nonzero(np.diff((out.vessel_pressure.m > 52e5).astype(int)) > 0)
    assert (
        0 < vessel.high_pressure_trips <= rises + 1
        and vessel.high_level_trips
        and vessel.low_level_trips
    )
    assert run.sizing.rating.trips == vessel.trips and "vessel_trips" in codes(run)


def test_a_controller_calms_the_riser_with_its_choke_wider_than_any_calm_fixed_one():
    """Slugs make a calm riser ring, so the mean flow shows which fixed choke is stable."""
    fixed, wide = (systems.riser_run(opening, hours=7, mean_flow=True) for opening in (0.07, 0.085))
    opening, pressure, swing = systems.riser_run(0.1, "71.4 bara", hours=8)
    assert fixed[2] < 0.1 and wide[2] > 2
    assert swing < 0.05 * wide[2] and opening > 1.4 * 0.085 and pressure < fixed[1] - 2


LOOP = {
    "measure": "inlet_pressure",
    "acts_on": "choke",
    "setpoint": "10 bara",
    "gain": "0.01 1/bar",
}


def test_a_controller_keeps_to_its_stroke_and_its_limits_and_does_not_wind_up():
    """Its setpoint is out of reach for an hour, and then far above the pressure."""
    step = [{"time": "1 h"}, {"time": "1 h", "setpoint": "200 bara"}]
    own = {"stroke_time": "1000 s", "integral_time": "1 min", "schedule": step}
    loop = LOOP | own | {"lowest_opening": 0.05, "highest_opening": 0.3}
    run = slugsim.run(
        systems.with_vessel(controllers=[loop], **SHORT | {"tracking__duration": "70 min"})
    )
    openings = np.interp([100, 3500, 3700, 4100], run.outlet.time.m, run.outlet.choke_opening)
    assert openings == pytest.approx([0.2, 0.3, 0.2, 0.05], abs=0.004)


def test_a_controller_holds_a_sensor_s_pressure_with_a_well_s_lift_gas():
    case = systems.calm_field(
        sensors=[{"name": "base", "position": "5 km", "kind": "pressure"}], **SHORT
    )
    steady = slugsim.steady(case.with_values({"wells.B1.lift_gas": "45000 Sm3/d"}))
    target = np.interp(5000, steady.profile.distance.m, steady.profile.pressure.m)
    loop = {"measure": "base", "acts_on": "B1", "setpoint": f"{target} Pa", "gain": "-0.05 1/bar"}
    run = slugsim.run(
        case.with_values(
            {"controllers": [loop | {"integral_time": "20 min"}], "tracking.duration": "6 h"}
        )
    )
    assert run.wells.lift_gas_rate[-1].m_as("Sm3/day") == pytest.approx(45000, rel=0.05)
    assert run.wells.oil_rate.m[-1] == pytest.approx(steady.steady.wells[2].oil_rate.m, rel=0.01)


def test_a_simulation_steps_sets_and_restores_a_whole_field(example):
    case = example("field", controllers__0__start="10 min", **SHORT)
    sim, whole = slugsim.Simulation(case), slugsim.run(case)
    for _ in range(6):
        now = sim.step("10 min")
    assert now.vessel_level.m == pytest.approx(whole.outlet.vessel_level.m[-1], rel=1e-3)
    assert (
        now.choke_opening
        == round(now.openings["choke"], 12)
        == pytest.approx(whole.outlet.choke_opening[-1], rel=1e-2)
    )
    saved, ends = pickle.loads(pickle.dumps(sim.snapshot())), []
    with pytest.raises(slugsim.InputError, match="moves that now"):
        sim.set({"pipe.choke_opening": 0.2})
    for _ in range(2):
        sim.restore(saved)
        values = {
            "wells.A2.choke_opening": 0,
            "wells.B1.lift_gas": "60000 Sm3/d",
            "wells.A1.water_cut": 0.2,
        }
        sim.set(values | {"flow.outlet_pressure": "22 barg", "controllers.0.setpoint": "45 bara"})
        ends.append(sim.step("30 min"))
    assert ends[0].to_dict() == ends[1].to_dict() and ends[0].wells["A2"].oil_rate.m == 0
    assert ends[0].wells["A1"].oil_rate.m == pytest.approx(0.8 * ends[0].wells["A1"].liquid_rate.m)
    assert ends[0].vessel_pressure.m == pytest.approx(23.01e5, rel=0.02)
    result = sim.result()
    assert max(systems._saved_imbalances(result).values()) < 1e-9
    assert result.wells.lift_gas_rate[-1].m_as("Sm3/day") == pytest.approx(60000)


def test_a_tracked_study_gives_the_trips_and_the_oil_of_a_run(example):
    case = example("field", controllers=None, **SHORT)
    study = {"model": "tracking", "vary": {"pipe.choke_opening": [0.17, 1.0]}}
    table = slugsim.sweep(case.with_values({"study": study}), workers=1).table
    assert table.existing_trips[0] == 0 < table.existing_trips[1]
    assert table.mean_oil_rate.m[0] == pytest.approx(table.standard_oil_rate.m[0], rel=0.01)


@pytest.mark.parametrize("seed", [2, 70, 120])
def test_a_random_system_runs_and_balances(seed):
    found = systems.exercise(seed)
    assert found["balance"] < 1e-8 and not found["codes"] & {"step_forced", "balance_error"}


def test_the_vessel_s_own_loop_is_listed_for_the_time_before_its_valve_is_set():
    tables = tomllib.loads((Path(__file__).parents[2] / "cases/field.toml").read_text())
    tables |= {"controllers": [], "schedule": [{"time": "5 min", "liquid_valve_opening": 0.4}]}
    tables["tracking"] = {"duration": "8 min", "seeds": 1, "grid_check": False}
    names = [loop.name for loop in slugsim.run(tables).tracking.controllers]
    assert sorted(names) == ["gas_valve", "liquid_valve"]
