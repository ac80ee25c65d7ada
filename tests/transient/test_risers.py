"""Risers that are calm, and risers that cycle."""

import numpy as np
import pytest

import slugsim
from slugsim._cycles import period_of
from validation import risers
from validation.conditions import dead_oil, wet_gas


def test_a_calm_flow_of_cranfield_s_riser_stays_calm():
    run = slugsim.run(risers.cranfield_case(2, 125 / 3600, 2.02e5))
    assert risers.riser_swing(run, 10) < 15
    assert run.tracking.period is None


def test_a_film_in_a_short_riser_is_the_steady_line():
    route = {"diameter": "8 in", "profile": [["0 m", "0 m"], ["200 m", "-5 m"], ["240 m", "35 m"]]}
    gas = {"molar_mass": "19 g/mol", "z_factor": 0.9, "viscosity": "0.013 cP"}
    flow = {
        "liquid": "0.0221 m/s",
        "gas": "3.63 m/s",
        "outlet_pressure": "24.1 bara",
        "temperature": "30 degC",
    }
    run = slugsim.run(wet_gas(pipe=route, gas=gas, flow=flow, tracking__duration="30 min"))
    assert run.tracking.mean_pressure_drop.m == pytest.approx(run.steady.pressure_drop.m, rel=0.05)
    assert run.tracking.mean_holdup == pytest.approx(run.steady.mean_holdup, rel=0.05)


def test_a_lazy_wave_riser_cycles_within_its_energy():
    corners = (0, 0), (3000, -40), (3250, 110), (3350, 70), (3600, 310)
    pipe = {"diameter": "0.2 m", "profile": [[f"{x} m", f"{z} m"] for x, z in corners]}
    run = slugsim.run(
        case := dead_oil(
            pipe=pipe,
            flow__liquid="0.3 m/s",
            flow__gas="0.6 m/s",
            flow__outlet_pressure="10 bara",
            tracking__duration="12 h",
        )
    )
    for result in (run, slugsim.steady(case)):
        assert "severe_slugging" in {warning.code for warning in result.warnings}
        assert result.sizing.severe_slugging.climb.m == pytest.approx(390)
        assert result.sizing.severe_slugging.remedies.choke_coefficient > 0
    assert 0.5 < run.tracking.cycle_swing.m / (820 * 9.80665 * 390) < 1
    liquid = np.diff(run.outlet.cumulative_liquid.m) / run.outlet.time.m[1] / (np.pi * 0.01)
    assert liquid.min() >= 0
    assert 0.5 * 820 * np.quantile(liquid, 0.999) ** 2 < run.tracking.peak_inlet_pressure.m - 1e6


@pytest.mark.parametrize("period", [37, 200])
def test_a_sawtooth_has_its_period_and_a_decay_or_noise_has_none(period):
    time, noise = np.arange(3000.0), np.random.default_rng(1).standard_normal(3000)
    assert period_of(time % period + noise, 1.0) == pytest.approx(period, abs=1)
    assert np.isnan(period_of(np.exp(-time / 300) * np.sin(2 * np.pi * time / period), 1e-9))
    assert np.isnan(period_of(noise, 0.1))


def test_each_remedy_stops_the_cycle():
    case = risers.rig(0.05, 40, -2, 6, flow__liquid="0.3 m/s", flow__gas="0.3 m/s")
    before, cured = slugsim.run(case).tracking, risers.cured(case)
    assert before.period and all(risers.is_calm(cured[name]) for name in ("choke", "pressure"))
    # With lift, single slugs leave spikes that some seeds count as irregular swings.
    lifted = slugsim.run(cured["lift"]).tracking
    assert lifted.period is None and lifted.pressure_swing < 0.15 * before.pressure_swing


def test_a_valve_s_remedy_is_an_opening():
    case = risers.rig(
        0.05,
        40,
        -2,
        6,
        flow__liquid="0.3 m/s",
        flow__gas="0.3 m/s",
        pipe__choke_cv=100,
        pipe__choke_opening=0.8,
    )
    opening = slugsim.steady(case).sizing.severe_slugging.remedies.choke_opening
    assert not risers.is_calm(case)
    assert risers.is_calm(case.with_values({"pipe.choke_opening": opening}))


def test_no_back_pressure_is_offered_for_a_cycle_that_the_screen_does_not_explain():
    """Its gas lies behind a dip, so Taitel's rule gives too little pressure to stop it."""
    corners = [(0, -900), (8000, -860), (13000, -880), (21000, -800), (21880, 60)]
    case = {
        "pipe": {"diameter": "7.625 in", "profile": [[f"{x} ft", f"{z} ft"] for x, z in corners]},
        "fluid": {
            "api_gravity": 36,
            "gas_gravity": 0.7,
            "gas_oil_ratio": "800 scf/STB",
            "water_cut": 0.69,
        },
        "flow": {"oil": "1500 STB/d", "temperature": "10 degC", "outlet_pressure": "208 psig"},
        "tracking": {"seeds": 1, "duration": "8 h", "mean_flow": True},
    }
    run = slugsim.run(case)
    riser = run.sizing.severe_slugging
    assert run.tracking.cycle_swing.m > 1e5 and not riser.boe_possible
    assert riser.remedies.outlet_pressure is None and riser.remedies.gas_lift_rate.m > 0
