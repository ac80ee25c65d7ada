"""P10 and P90 of a line, and the patterns of dense gas, viscous oil and wide risers."""

import pytest

import slugsim
from slugsim._steady.errors import ERRORS
from validation.conditions import point, solve, water_line, wet_gas


def test_a_line_of_one_kind_of_flow_has_that_kind_s_errors():
    result = slugsim.steady(water_line())
    own, errors = result.sizing.intervals, ERRORS["slugs or bubbles, up to 45°"]
    assert own.pressure_drop.m / result.steady.pressure_drop.m == pytest.approx(
        errors.gradient, 0.01
    )
    assert own.liquid_inventory.m / result.steady.liquid_inventory.m == pytest.approx(errors.holdup)
    assert own.far_from_data is None


def test_a_pig_s_surge_follows_the_inventory_and_a_wide_line_is_far_from_the_data(tmp_path):
    """By hand: the surge is in proportion to the liquid that slip holds back."""
    result = slugsim.steady(wet_gas(sizing__pigging=True))
    own, (pig,) = result.sizing.intervals, result.sizing.surge_cases
    swept = (own.liquid_inventory - pig.no_slip_inventory) / (
        pig.liquid_inventory - pig.no_slip_inventory
    )
    assert own.surge_volume.m == pytest.approx(pig.surge_volume.m * swept.m)
    assert own.surge_volume[0] < pig.surge_volume < own.surge_volume[1]
    result.save(tmp_path)
    note = (tmp_path / "report.html").read_text("utf-8")
    assert "Surge, P10 to P90" in note and "go up to a diameter of 0.152 m" in note


def test_a_line_of_one_phase_has_no_interval():
    assert slugsim.steady(water_line(flow__gas="0 m/s")).sizing.intervals is None


def test_a_viscous_oil_slugs_under_a_dense_gas():
    """Four of the patterns that Khaledi et al. (2014) saw in a level pipe of 69 mm."""
    oil = {"liquid_density": 850, "liquid_viscosity": 0.096, "gas_density": 25.54}
    p = point(0.069, [0.19, 0.624, 0.329, 2.515], [0.823, 1.604, 3.244, 0.015], **oil)
    assert list(solve(p)["pattern"]) == ["intermittent"] * 2 + ["stratified", "dispersed_bubble"]


def test_a_slow_viscous_slug_takes_in_no_gas():
    """Khaledi et al. (2014) saw plugs at 0.74 m/s, and bubbles with as little gas at 3 m/s."""
    oil = {"liquid_density": 850, "liquid_viscosity": 0.096, "gas_density": 25.54}
    p = point(0.069, [0.743, 2.983], 0.008, **oil)
    assert list(solve(p)["pattern"]) == ["intermittent", "dispersed_bubble"]


def test_a_wide_riser_of_dense_gas_goes_from_bubbles_to_churn_to_a_film():
    """Three of the patterns that Omebere-Iyari et al. (2007) saw in 189 mm, at 20 bar."""
    fluid = {"liquid_density": 702.3, "gas_density": 23.4, "surface_tension": 0.019}
    p = point(
        0.189, [0.529, 0.301, 0.054], [0.335, 1.338, 6.017], 90, **fluid, liquid_viscosity=3.6e-4
    )
    assert list(solve(p)["pattern"]) == ["bubbly", "intermittent", "annular"]
