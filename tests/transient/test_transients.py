"""Ramps, shut-ins and changing boundaries, against conservation and limits."""

import numpy as np
import pandas as pd
import pytest

import slugsim
from validation import field_lines
from validation.conditions import dead_oil, example, oil_line, water_line, wet_gas

STOP = [{"time": "60 s"}, {"time": "70 s", "liquid": "0 m/s", "gas": "0 m/s"}]
FULL = {"liquid": "2000 bbl/d", "gas": "200 MMscf/d"}


def codes(result):
    return {warning.code for warning in result.warnings}


def climb(length, height):
    return {"diameter": "0.3 m", "profile": [["0 m", "0 m"], [f"{length} m", f"{height} m"]]}


def ramp(length, degrees, liquid, **changes):
    return wet_gas(
        pipe={
            "diameter": "24 in",
            "length": length,
            "inclination": f"{degrees} deg",
            "roughness": "0.045 mm",
        },
        gas={"molar_mass": "19 g/mol", "z_factor": 0.88, "viscosity": "0.013 cP"},
        flow={
            "liquid": f"{liquid} bbl/d",
            "gas": "40 MMscf/d",
            "outlet_pressure": "70 bara",
            "temperature": "15 degC",
        },
        schedule=[{"time": "1 h"}, {"time": "2 h"} | FULL],
        **changes,
    )


def at_full_rate(case):
    return slugsim.steady(
        case.with_values({"schedule": None} | {f"flow.{k}": v for k, v in FULL.items()})
    ).steady


@pytest.mark.parametrize(("length", "degrees", "liquid"), [("1 km", 0.25, 400), ("4 km", 0, 2000)])
def test_a_wet_gas_ramp_delivers_its_feed_and_the_fall_in_inventory(length, degrees, liquid):
    case = ramp(length, degrees, liquid, tracking__duration="8 h")
    run, final = slugsim.run(case), at_full_rate(case).liquid_inventory.m
    fed = 0.158987294928 / 24 * (liquid + (liquid + 2000) / 2 + 6 * 2000)
    fall = run.steady.liquid_inventory.m - final
    assert run.outlet.cumulative_liquid.m[-1] == pytest.approx(fed + fall, rel=0.01)
    assert run.outlet.liquid_inventory.m[-1] == pytest.approx(final, rel=0.02)
    assert 0.5 * fall < run.sizing.tracked_surge_volume.m < fall
    assert run.tracking.settled


def test_a_step_in_a_thin_layer_gives_the_kinematic_wave():
    """The whole line jumps to the outflow that its old holdup has at the new gas rate.

    The pressure is high because the analytic figures are for a gas that does not compress.
    """
    step = [{"time": "10 min"}, {"time": "10 min", "liquid": "0.02 m/s", "gas": "5 m/s"}]
    case = wet_gas(
        flow__liquid="0.008 m/s",
        flow__outlet_pressure="1000 bara",
        closures__constants={"wave_friction": 1},
        schedule=step,
        sizing__drain_rate=f"{1.5 * 0.02 * np.pi * 0.04} m^3/s",
    )
    run = slugsim.run(case)
    assert run.outlet.liquid_inventory.m[[0, -1]] == pytest.approx([26.36, 15.89], rel=0.02)
    assert run.sizing.tracked_surge_volume.m == pytest.approx(4.0, rel=0.12)
    for name in ("time_step", "section_length"):
        finer = slugsim.run(case.with_values({f"tracking.{name}": run.tracking[name] / 2}))
        assert finer.sizing.tracked_surge_volume.m == pytest.approx(
            run.sizing.tracked_surge_volume.m, rel=0.05
        )


def test_a_run_that_ends_too_soon_says_so():
    run = slugsim.run(ramp("4 km", 0, 2000, tracking__duration="1.4 h"))
    assert {"not_settled", "surge_growing"} <= codes(run)


def test_the_default_duration_covers_a_turndown():
    case = ramp("4 km", 0, 2000).with_values(
        {"flow.gas": "200 MMscf/d", "schedule.1.gas": "40 MMscf/d"}
    )
    run, slow = slugsim.run(case), slugsim.steady(ramp("4 km", 0, 2000))
    assert run.tracking.settled
    assert run.outlet.liquid_inventory.m[-1] == pytest.approx(
        slow.steady.liquid_inventory.m, rel=0.02
    )


def test_a_later_pressure_does_not_change_the_past():
    later = [{"time": "2 h"}, {"time": "3 h", "outlet_pressure": "20 bara"}]
    run = slugsim.run(
        dead_oil(
            flow__gas="10 kg/s",
            flow__outlet_pressure="100 bara",
            schedule=later,
            tracking__duration="4 h",
        )
    )
    early = run.outlet.inlet_pressure.m[run.outlet.time.m < 7000]
    assert early.mean() - 1e7 == pytest.approx(run.steady.pressure_drop.m, rel=0.01)


def test_liquid_in_a_shut_climb_rests_at_its_foot():
    run = slugsim.run(dead_oil(pipe=climb(500, 10), schedule=STOP, tracking__duration="2 h"))
    share = run.outlet.liquid_inventory.m[-1] / (500 * np.pi / 4 * 0.3**2)
    head = (820 * share + run.case.gas.density.m * (1 - share)) * 9.80665 * 10
    assert run.outlet.inlet_pressure.m[-1] - 30e5 == pytest.approx(head, rel=0.03)
    assert run.frames.holdup[-1][:200].min() > 0.98 > 0.02 > run.frames.holdup[-1][-100:].max()


def test_a_shut_level_line_has_a_smooth_surface():
    run = slugsim.run(dead_oil(pipe=climb(500, 0), schedule=STOP, tracking__duration="2 h"))
    assert np.all(np.diff(run.frames.holdup[-1]) < 1e-3)
    assert np.ptp(run.frames.holdup[-1][:300]) < 0.1
    assert np.diff(run.outlet.cumulative_liquid.m).min() >= 0


def test_a_shut_descent_drains_and_leaves_the_head_of_its_gas():
    run = slugsim.run(
        dead_oil(
            pipe=climb(1000, -100),
            flow__outlet_pressure="5 bara",
            schedule=STOP,
            tracking__duration="2 h",
        )
    )
    assert 5e5 - run.outlet.inlet_pressure.m[-1] == pytest.approx(3.9e3, rel=0.05)


def test_a_restart_pushes_out_the_pools_and_slugs_return():
    run = slugsim.run(example("restart"))
    time, slugs = run.outlet.time.m / 3600, run.slugs.time.m / 3600
    assert not np.any((slugs > 1.5) & (slugs < 3.5))
    assert np.any(slugs < 0.5) and np.any(slugs > 5)
    assert run.outlet.liquid_inventory.m[time > 6].mean() == pytest.approx(
        run.steady.liquid_inventory.m, rel=0.02
    )
    assert run.sizing.governing_case == "tracked history"


def test_a_shut_choke_packs_the_line_by_the_gas_law():
    shut = [{"time": "10 s"}, {"time": "10 s", "choke_opening": 0}]
    run = slugsim.run(
        wet_gas(
            pipe__length="1 km",
            pipe__choke_cv=5000,
            flow__liquid="0 m/s",
            flow__gas="1 kg/s",
            schedule=shut,
            tracking__duration="1 h",
        )
    )
    pressure, mass = run.outlet.inlet_pressure.m, run.outlet.gas_mass_inventory.m
    assert mass[-1] - mass[0] == pytest.approx(3590, abs=run.tracking.time_step.m)
    assert 1 < pressure[-1] / pressure[0] / (mass[-1] / mass[0]) < 1.1  # the gas is still warm


@pytest.mark.parametrize(
    "changes",
    [
        {"flow__inlet_temperature": "330 K"},
        {"pipe__sections": [{"position": "9 m", "diameter": "40 mm"}]},
        {"pipe__choke_cv": 30},
        {"sources": [{"position": "9 m", "gas": "1 m/s"}]},
        {"flow__outlet_pressure": None, "flow__inlet_pressure": "2 bara"},
        "tieback",
        "trunk_line",
    ],
)
def test_a_run_that_settles_is_the_steady_line(changes):
    if isinstance(changes, str):
        case = example(changes, tracking__duration="3 h", tracking__mean_flow=True)
    else:
        case = water_line(tracking__duration="3 min", **changes)
    if "pipe__sections" in changes:  # a contraction makes slugs twice as long as the steady line's
        case = case.with_values({"tracking.mean_flow": True})
    run = slugsim.run(case)
    assert run.tracking.mean_pressure_drop.m == pytest.approx(run.steady.pressure_drop.m, rel=0.05)
    assert run.tracking.mean_holdup == pytest.approx(run.steady.mean_holdup, rel=0.05)


def test_gas_lift_that_starts_leads_to_the_steady_line_with_it():
    lift = {
        "position": "9 km",
        "gas": "0 MMscf/d",
        "schedule": [{"time": "10 min"}, {"time": "20 min", "gas": "3 MMscf/d"}],
    }
    run = slugsim.run(
        example("tieback", sources=[lift], tracking={"duration": "4 h", "mean_flow": True})
    )
    lifted = slugsim.steady(example("tieback")).steady.inlet_pressure.m
    assert run.outlet.inlet_pressure.m[-1] == pytest.approx(
        lifted, abs=0.1 * abs(run.steady.inlet_pressure.m - lifted)
    )


def test_an_inlet_pressure_that_rises_drives_the_steady_rate():
    case = oil_line(
        flow__oil=None,
        flow__inlet_pressure="45 bara",
        flow__outlet_pressure="30 bara",
        tracking__duration="3 h",
    )
    rise = [{"time": "10 min", "inlet_pressure": "55 bara"}]
    outlet = slugsim.run(case.with_values({"schedule": rise})).outlet
    steady = slugsim.steady(case.with_values({"flow.inlet_pressure": "55 bara"})).steady
    rate = np.diff(outlet.cumulative_feed.m[[-100, -1]]) / np.diff(outlet.time.m[[-100, -1]])
    assert rate[0] == pytest.approx(steady.mass_rate.m, rel=0.02)


def test_a_live_oil_that_is_blown_down_keeps_its_mass():
    events = [
        {"time": "10 min"},
        {"time": "15 min", "oil": "0 STB/d"},
        {"time": "1 h"},
        {"time": "1.5 h", "outlet_pressure": "1 atm"},
    ]
    run = slugsim.run(
        example(
            "tieback",
            sources=None,
            pipe__choke_opening=1,
            schedule=events,
            tracking__duration="4.5 h",
        )
    )
    o = run.outlet
    held = (o.liquid_mass_inventory + o.gas_mass_inventory).m
    left = (o.cumulative_liquid_mass + o.cumulative_gas).m[-1]
    assert left + held[-1] - held[0] == pytest.approx(750 * run.steady.mass_rate.m, rel=1e-6)
    assert o.cumulative_gas.m[-1] > o.gas_mass_inventory.m[0] + 750 * run.case.flow.gas_mass_rate.m


@pytest.mark.parametrize("scheduled", [False, True])
def test_the_files_close_each_phase(tmp_path, scheduled):
    rates = [2.0, 2.0, 3.0] if scheduled else [2.0] * 3
    schedule = [{"time": "30 s"}, {"time": "60 s", "liquid": "3 kg/s"}] if scheduled else None
    run = slugsim.run(
        water_line(
            flow__liquid="2 kg/s", flow__gas="4 g/s", schedule=schedule, tracking__duration="2 min"
        )
    )
    run.save(tmp_path / "out")
    d = pd.read_csv(tmp_path / "out" / "outlet.csv").rename(columns=lambda name: name.split()[0])
    liquid = field_lines.fed([0, 30, 60], rates, d.time.to_numpy())
    for fed, out, held in (
        (liquid, d.cumulative_liquid_mass, d.liquid_mass_inventory),
        (0.004 * d.time, d.cumulative_gas, d.gas_mass_inventory),
    ):
        assert np.abs(fed - out - (held - held[0])).max() < 1e-6 * max(fed)


def test_a_slug_unit_longer_than_its_pipe_leaves_the_steady_inventory():
    run = slugsim.run(field_lines.random_line(190, False).case)
    assert run.tracking.mean_holdup == pytest.approx(run.steady.mean_holdup, rel=0.05)


def test_a_riser_fed_by_rare_slugs_makes_its_own():
    run = slugsim.run(
        field_lines.random_line(44, False).case.with_values({"tracking.duration": "30 min"})
    )
    assert run.frames.holdup[:, -20:].mean() > 0.3 * run.profile.mean_holdup[-1]


@pytest.mark.parametrize("seed", [2, 3, 4, 6])
def test_a_random_field_line_survives_a_ramp_a_pig_and_a_shut_in(seed):
    found = field_lines.exercise(seed)
    assert found["own"] < 1e-9
    assert found["files"] < 1e-6
    assert found["surge"] < 1
    assert found["backflow"] <= 0
