"""Local time stepping, against one step for the whole line, and what runs share."""

import numpy as np
import pytest

import slugsim
from slugsim._transient.drift_flux import compiling, painter, slip, slip_rows, step
from slugsim._transient.drift_flux.slugs import train
from validation import risers, slugs
from validation.conditions import oil_line
from validation.page import DOCS

RISER = (0, 0), (3000, 10), (3100, 110)


def with_one_step(case, run):
    return slugsim.run(case.with_values({"tracking.time_step": run.tracking.time_step}))


def long_cells(case):
    return slugsim.Simulation(case)._engine.settings.long_cells


def test_a_severe_cycle_is_that_of_one_step_for_all_cells():
    case = risers.field_riser(0.15, 4000, 60, 0.3, 0.3, 8)
    case = case.with_values({"tracking.mean_flow": True, "tracking.duration": "4 h"})
    local = slugsim.run(case)
    whole = with_one_step(case, local)
    assert long_cells(case) > 100
    assert local.tracking.period.m == pytest.approx(whole.tracking.period.m, rel=0.02)
    assert local.tracking.cycle_swing.m == pytest.approx(whole.tracking.cycle_swing.m, rel=0.03)
    surges = (run.sizing.tracked_surge_volume.m for run in (local, whole))
    assert next(surges) == pytest.approx(next(surges), rel=0.03)


def test_a_blow_out_that_reaches_the_long_cells_shortens_their_step():
    """Its waves are half as fast again as those for which the long step was planned."""
    run = slugsim.run(slugsim.load_case(DOCS / "examples" / "late.toml"))
    assert run.tracking.period and run.tracking.limiter_counts["forced_steps"] == 0
    assert run.tracking.largest_courant < 0.9


def test_slugs_pass_whole_from_the_long_cells_to_the_short():
    """On an even climb, equal slugs neither merge nor change, but for the gas's expansion."""
    sensors = [{"name": f"at {x}", "position": f"{x} m", "rate": "1 Hz"} for x in (2400, 2990)]
    changes = {"tracking__duration": "40 min", "tracking__inlet_spread": 0, "sensors": sensors}
    case = slugs.oil_route(RISER, 60, **changes)
    local = slugsim.run(case)
    whole = with_one_step(case, local)
    assert long_cells(case) > 100
    for name, sensor in local.sensors.items():
        own, other = sensor.truth, whole.sensors[name].truth
        assert own.slug_count == pytest.approx(other.slug_count, abs=2)
        assert own.slug_length.m == pytest.approx(other.slug_length.m, rel=0.04)
    drops = (run.tracking.mean_pressure_drop.m for run in (local, whole))
    assert next(drops) == pytest.approx(next(drops), rel=0.01)


def test_slugs_that_move_many_lengths_in_a_long_step_arrive_as_with_short_steps():
    """A slug of 4 m moves 16 m in each long step. The same seed gives both runs the same slugs."""
    sensors = [{"name": "far", "position": "2400 m", "rate": "1 Hz"}]
    case = slugs.oil_route(RISER, 4, tracking__duration="30 min", sensors=sensors)
    local = slugsim.run(case)
    whole = with_one_step(case, local)
    assert long_cells(case) > 100
    own, other = (run.slugs.slug_length.m for run in (local, whole))
    assert own.size == pytest.approx(other.size, rel=0.05) and own.size > 200
    assert own.mean() == pytest.approx(other.mean(), rel=0.05)
    assert own.std() == pytest.approx(other.std(), rel=0.15)
    drops = (run.tracking.mean_pressure_drop.m for run in (local, whole))
    assert next(drops) == pytest.approx(next(drops), rel=0.01)


def test_every_row_balances_while_the_long_cells_wait():
    """The feed is taken from the case, through a ramp and a pig, with a source and with water."""
    profile = [[f"{x} m", f"{z} m"] for x, z in RISER]
    case = oil_line(
        pipe={"diameter": "0.25 m", "profile": profile},
        fluid__water_cut=0.3,
        flow={"mass": "30 kg/s", "outlet_pressure": "30 bara", "temperature": "50 degC"},
        sources=[{"position": "1 km", "gas": "0.5 kg/s"}],
        schedule=[{"time": "5 min"}, {"time": "10 min", "mass": "45 kg/s"}],
        pigs=[{"time": "15 min"}],
        tracking={"duration": "1 h", "warm_up": "10 min"},
    )
    run = slugsim.run(case)
    ends, time = run.outlet, run.outlet.time.m
    ramped = np.clip(time - 300, 0, 300)
    fed = 30.5 * time + 15 * (ramped**2 / 600 + np.maximum(time - 600, 0))
    held = ends.liquid_mass_inventory.m + ends.gas_mass_inventory.m
    left = ends.cumulative_liquid_mass.m + ends.cumulative_gas.m
    assert long_cells(case) > 100 and run.tracking.pigs[0].arrival_time
    assert np.abs(held - held[0] + left - fed).max() < 1e-9 * fed[-1]
    assert "step_forced" not in {warning.code for warning in run.warnings}


def test_rows_that_are_kept_do_not_change_a_run(monkeypatch):
    case = slugs.oil_route(RISER, 60, tracking__duration="5 min", tracking__warm_up="5 min")
    monkeypatch.setattr(slip, "_kept", {})
    cold = slugsim.run(case)
    monkeypatch.setattr(slip, "_kept", {})
    slugsim.run(case.with_values({"flow.liquid": "1.2 m/s", "flow.gas": "3.6 m/s"}))
    after_another = slugsim.run(case)
    monkeypatch.setattr(slip, "work_out", None)
    for warm in (after_another, slugsim.run(case)):
        assert np.array_equal(warm.outlet.inlet_pressure.m, cold.outlet.inlet_pressure.m)
        assert warm.tracking.limiter_counts == cold.tracking.limiter_counts


def test_a_user_s_closure_is_asked_again_in_each_run():
    body = [0.9]
    case = slugs.oil_route(RISER, 60, tracking__duration="5 min", tracking__warm_up="20 min")
    case = case.with_values({"closures.holdup": lambda p: np.full(len(p), body[0])})
    first = slugsim.run(case).sensors["downstream"].truth.slug_holdup
    body[0] = 0.7
    second = slugsim.run(case).sensors["downstream"].truth.slug_holdup
    assert first - second == pytest.approx(0.2, abs=0.05)


def test_the_step_that_is_compiled_ahead_is_the_one_that_runs(example):
    slugsim.run(example("tieback", tracking__duration="1 min", tracking__warm_up="0 s"))
    compiling.compile_slugs()
    compiling.compile_step()
    compiling.compile_tables()
    for kernel in (step.advance, train.move_slugs, painter.paint, slip_rows.fill):
        assert len(kernel.signatures) == 1
    assert compiling.is_compiled()
