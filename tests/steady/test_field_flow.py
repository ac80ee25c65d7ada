"""The steady model in dense gas, wide pipes and risers, and on surveyed routes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._flow.route import Route
from slugsim._flow.survey import smoothed
from validation.conditions import point, solve, wet_gas

WET_GAS = {
    "liquid_density": 700.0,
    "gas_density": 80.0,
    "liquid_viscosity": 5e-4,
    "gas_viscosity": 1.5e-5,
    "surface_tension": 0.01,
}


def wet_line(**changes):
    own = {"pipe__length": "8 km", "flow__gas": "1.8 m/s", "flow__outlet_pressure": "90 bara"}
    return wet_gas(**own | changes)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_dense_gas_has_andreussi_and_persens_layer():
    """The values are from a separate coding of their form."""
    found = solve(point(0.4, 0.02, [2, 5], **WET_GAS), constants={"wave_friction": 1})
    assert found["mean_holdup"] == pytest.approx([0.0462, 0.0126], rel=0.01)
    assert found["pressure_gradient"] == pytest.approx([3.89, 23.1], rel=0.01)


@settings(max_examples=8)
@given(st.integers(0, 2**32 - 1))
def test_annular_flow_is_thin_and_more_gas_never_jumps_to_more_liquid(seed):
    random, lines, rates = np.random.default_rng(seed), 300, np.geomspace(0.02, 40, 200)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), (lines, 1)))

    angles = [0, 90, -90, *random.normal(0, 3, 12), *random.uniform(-90, 90, 6)]
    p = point(
        spread(0.05, 1), spread(1e-3, 4), rates, random.choice(angles, (lines, 1)),
        liquid_density=spread(550, 1050), gas_density=spread(1, 250),
        liquid_viscosity=spread(2e-4, 0.3), surface_tension=spread(0.003, 0.07),
    )  # fmt: skip
    found = solve(p)
    holdup, pattern = (found[name].reshape(lines, -1) for name in ("mean_holdup", "pattern"))
    assert np.all((holdup > 0) & (holdup < 1))
    assert holdup[pattern == "annular"].max() <= 0.25
    assert np.diff(holdup)[pattern[:, 1:] != pattern[:, :-1]].max() <= 0.02


@pytest.mark.parametrize("gas", [1.2, 1.5, 1.8, 2.1])
def test_a_half_full_climb_slugs_and_has_a_surge(gas):
    found = slugsim.steady(wet_line(pipe__inclination="2 deg", flow__gas=f"{gas} m/s"))
    assert dict(found.steady.pattern_shares) == {"intermittent": 1}
    assert found.sizing.surge_volume.m > 20


def test_a_line_says_at_what_rate_its_climb_fills():
    rates = {"pipe__inclination": "2 deg", "pipe__length": "100 m"}
    found = slugsim.steady(wet_line(**rates, flow__gas="3 m/s"))
    share = found.steady.filling_share

    def at(share):
        scaled = {"flow__gas": f"{3 * share} m/s", "flow__liquid": f"{0.02 * share} m/s"}
        return slugsim.steady(wet_line(**rates, **scaled)).steady

    assert {"near_filling", "near_slug_flow"} <= codes(found)
    assert at(share).outlet.pattern == "intermittent" != at(share + 0.05).outlet.pattern
    assert found.steady.slug_boundary.rate == "gas"
    assert not codes(slugsim.steady(wet_line(**rates, flow__gas="8 m/s"))) & {"near_filling"}


def test_two_steady_holdups_are_both_given():
    gas = np.linspace(1.5, 4, 200)
    said = solve(point(0.4, 1e-4, gas, 2, **WET_GAS))["warnings"]
    rate = np.median(gas[["several_holdups" in text for text in said]])
    changes = {"flow__gas": f"{rate} m/s", "flow__liquid": "1e-4 m/s", "pipe__length": "100 m"}
    found = slugsim.steady(wet_line(pipe__inclination="2 deg", **changes))
    assert "several_holdups" in codes(found)
    assert found.steady.highest_inventory > 10 * found.steady.liquid_inventory


def test_a_wide_riser_churns_with_kataoka_and_ishiis_drift():
    wide, narrow = (solve(point(bore, 0.3, 1.0, 90)) for bore in (0.3, 0.05))
    ratio, lift = 1.19 / 997, (0.072 * 9.80665 * (997 - 1.19) / 997**2) ** 0.25
    number = 8.9e-4 / np.sqrt(997 * 0.072 * np.sqrt(0.072 / (9.80665 * (997 - 1.19))))
    speed = (1.2 - 0.2 * ratio**0.5) * 1.3 + 0.030 * ratio**-0.157 * number**-0.562 * lift
    assert (wide["pattern"], wide["subregime"]) == ("intermittent", "churn")
    assert wide["mean_holdup"] == pytest.approx(1 - 1 / speed)
    assert wide["bubble_length"] < 5 * 0.3
    assert narrow["bubble_length"] > 8 * 0.05


def test_slugs_grow_along_a_line_and_the_design_slug_is_fully_grown():
    """SINTEF's 8 in loop has mean slugs of 20 to 50 diameters (Kjølaas et al., 2020)."""
    rates = {"pipe__diameter": "0.2 m", "flow__liquid": "1 m/s", "flow__gas": "2 m/s"}
    loop, line = (slugsim.steady(wet_line(**rates, pipe__length=x)) for x in ("766 m", "8 km"))
    assert 20 < loop.steady.outlet.slug_length.m / 0.2 < 50
    lengths = line.profile.slug_length.m
    assert lengths[0] == pytest.approx(13 * 0.2)
    assert np.all(np.diff(lengths) > -1e-9)
    rows = {row.source: row.mean.length.m for row in loop.sizing.design_slugs}
    assert rows["case (auto)"] == pytest.approx(rows["scott"])
    assert rows["not grown"] < rows["expected at the outlet"] < rows["scott"]


def test_a_riser_does_not_shrink_the_design_slug():
    rates = {"flow__liquid": "1 m/s", "flow__gas": "2 m/s", "pipe__length": None}
    level, riser = (
        slugsim.steady(wet_line(**rates, pipe__profile=[["0 m", "0 m"], ["8 km", "0 m"], end]))
        for end in (["8.1 km", "0 m"], ["8.1 km", "100 m"])
    )
    assert float(riser.sizing.surge_volume / level.sizing.surge_volume) == pytest.approx(
        1, abs=0.02
    )


@pytest.mark.parametrize(
    "noise", [0.01 * (np.arange(201) % 2), np.random.default_rng(1).normal(0, 0.01, 201)]
)
def test_survey_noise_is_no_slope(noise):
    rates = {"flow__liquid": "0.1 m/s", "flow__gas": "1 m/s"}
    profile = [[f"{5 * k} m", f"{z} m"] for k, z in enumerate(noise)]
    rough = wet_line(**rates, pipe__length=None, pipe__profile=profile)
    found, level = slugsim.steady(rough), slugsim.steady(wet_line(**rates, pipe__length="1 km"))
    assert "route_smoothed" in codes(found)
    assert dict(found.steady.pattern_shares) == {"stratified": 1}
    assert found.steady.mean_holdup == pytest.approx(level.steady.mean_holdup, rel=0.05)
    assert "route_smoothed" not in codes(
        slugsim.steady(rough.with_values({"pipe.smoothing": "0 m"}))
    )


@settings(max_examples=30)
@given(st.integers(0, 2**32 - 1))
def test_smoothing_keeps_dips_crests_and_the_foot_of_a_riser(seed):
    x = np.arange(0, 1001, 5.0)
    corners = [0, 200, 300, 600, 900, 1000], [0, 0, -0.5, 2, 1, 95]
    z = np.interp(x, *corners) + np.random.default_rng(seed).uniform(-0.01, 0.01, x.size)
    found = smoothed(Route(x, z), 0.04)
    assert np.abs(found.elevation_at(x) - np.interp(x, *corners)).max() < 0.06
    assert found.distance.size < 20
    assert 900 in found.distance
    curve = Route(x, 3 * np.sin(x / 200))
    assert smoothed(curve, 0.04) is curve
