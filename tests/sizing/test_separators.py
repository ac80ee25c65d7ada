"""Separators, against the textbooks' examples and an independent geometry."""

import fluids
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._sizing import layout
from slugsim._sizing.rules import Duty, Liquids, Rules, fall_in_gas
from slugsim._sizing.separator import size_separator
from slugsim._sizing.workings import workings_of
from validation import textbooks

FLUIDS = {"liquid_density": "850 kg/m^3", "gas_density": "20 kg/m^3", "pressure": "300 psig"}
LEVELS = (
    "interface_level weir_level low_trip_level low_level normal_level high_level high_trip_level"
)


def test_arnold_and_stewart_s_vertical_three_phase_example():
    s = textbooks.arnold_stewart().sizing.separator
    assert s.diameter.m_as("in") == pytest.approx(84)
    assert s.length.m_as("ft") == pytest.approx(18.2, abs=1.5)
    used = {check.name: check.share for check in s.checks}
    assert 84 * np.sqrt([used["water drops"], used["oil drops"]]) == pytest.approx(
        [83.0, 50.8], rel=0.01
    )
    assert s.normal_level.m_as("in") == pytest.approx(
        94.5 * 0.12 / 0.1166, rel=0.005
    )  # they round that


@pytest.mark.parametrize(("feet", "length"), [(5, 29.2), (6, 16.8)])
def test_svrcek_and_monnery_s_lengths_under_their_rules(feet, length):
    s = textbooks.svrcek_monnery(feet)
    assert s.required_length.m_as("ft") == pytest.approx(length, abs=0.06)
    assert s.souders_brown_constant.m_as("ft/s") == pytest.approx(0.271, abs=0.001)
    assert s.mist_pad_area.m_as("ft^2") == pytest.approx(12.6, abs=0.05)


@pytest.mark.parametrize(
    ("device", "bore"), [("none", 0.301), ("half_pipe", 0.272), ("vane", 0.195)]
)
def test_an_inlet_nozzle_keeps_to_its_device_s_momentum(device, bore):
    inlet = textbooks.svrcek_monnery(6, inlet_device=device).nozzles[0]
    assert inlet.required_diameter.m == pytest.approx(bore, abs=0.001)
    assert inlet.diameter >= inlet.required_diameter


def test_levels_are_spaced_by_height_and_time():
    """2.4 by 8 m with 200 m³/h and a slug of 10 m³, before any retention."""
    needs = size_separator(
        Duty(200 / 3600, 10, 0.1, 0.1, 800, 20, 1e-5, 2e6), Rules(margin=0)
    ).shape.needs
    levels = layout.stack(needs._replace(retention=0.0), 2.4, 8.0, 1)
    assert levels[2:] == pytest.approx([0.15, 0.300, 0.421, 1.088, 1.188], abs=1e-3)


def test_a_drop_in_gas_has_arnold_and_stewart_s_drag():
    duty = Duty(0, 0, 0, 0, 51.5 * 16.018, 3.71 * 16.018, 1.3e-5, 69e5)
    assert fall_in_gas(140e-6, duty)[1] == pytest.approx(0.851, abs=0.01)


@pytest.mark.parametrize("orientation", ["horizontal", "vertical"])
def test_a_wet_duty_gets_sensible_proportions_that_grow_with_retention(orientation):
    duty = {"liquid_rate": "9.8 m^3/h", "gas_rate": "16.9 m^3/h", "orientation": orientation}
    short, long = (
        slugsim.size_separator(**duty, **FLUIDS, retention_time=t) for t in ("5 min", "10 min")
    )
    assert 2 <= short.length / short.diameter <= 5.1
    assert short.governed_by == "liquid retention"
    assert long.vessel_volume > short.vessel_volume


def test_gas_capacity_agrees_with_fluids():
    duty = {"liquid_rate": "1 m^3/h", "gas_rate": "2 m^3/s", "orientation": "vertical"}
    vessel = slugsim.size_separator(**duty, **FLUIDS)
    assert vessel.governed_by == "gas capacity"
    assert vessel.gas_velocity_limit.m == pytest.approx(
        fluids.v_Sounders_Brown(0.107 * 0.85, 850, 20)
    )
    york = slugsim.size_separator(
        **duty, **FLUIDS, gas_rule="svrcek_monnery"
    ).souders_brown_constant
    assert york.m == pytest.approx(fluids.K_separator_demister_York(21.7e5), rel=1e-3)


def magnitude(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


DUTIES = st.tuples(
    magnitude(1e-5, 1), magnitude(1e-3, 2000), magnitude(1e-4, 30), magnitude(1e-3, 0.1)
)
RULES = st.builds(
    Rules,
    orientation=st.sampled_from(["horizontal", "vertical"]),
    heads=st.sampled_from(["none", "elliptical", "hemispherical"]),
    mist_pad=st.booleans(),
)


def sized(amounts, rules, cut):
    liquid, surge, gas, viscosity = map(float, amounts)
    both = Liquids(cut, 850, 1020, viscosity, 1e-3) if cut else None
    return size_separator(Duty(liquid, surge, gas, 1.2 * liquid, 850, 20, 1.2e-5, 2e6, both), rules)


@settings(max_examples=300)
@given(DUTIES, RULES, st.sampled_from([0, 0, 0.02, 0.4, 0.95]))
def test_any_duty_gets_a_vessel_that_meets_every_rule(amounts, rules, cut):
    separator = sized(amounts, rules, cut)
    v, (liquid, surge, gas, _) = separator.shape, amounts
    levels = [level for name in LEVELS.split() if (level := getattr(v, name)) > 0]
    assert np.diff([0, *levels, v.height]).min() >= 0.1 - 1e-9
    assert max(check.share for check in workings_of(separator).checks) <= 1 + 1e-6
    depth = {"none": 0, "elliptical": 0.25, "hemispherical": 0.5}[rules.heads] * v.diameter * v.flat
    ends = {"sideA": "ellipsoidal", "sideB": "ellipsoidal", "sideA_a": depth, "sideB_a": depth}
    tank = fluids.TANK(D=v.diameter, L=v.length, horizontal=v.flat, **(ends if depth else {}))
    between = np.diff([v.count * tank.V_from_h(level) for level in levels[-5:]])
    band = 1.2 * 30 * liquid
    assert np.all(
        between >= (1 - 1e-6) * np.array([band, band if cut else 6 * band, surge + band, band])
    )
    free = v.count * (
        np.pi / 4 * v.diameter**2 - v.flat * fluids.A_partial_circle(v.diameter, levels[-1])
    )
    assert 1.2 * gas / free <= separator.basis.gas_velocity_limit * (1 + 1e-6)


@settings(max_examples=300)
@given(DUTIES, RULES, st.sampled_from([0, 0.4]), st.integers(0, 3), magnitude(1.001, 3))
def test_any_more_duty_never_gives_less_volume(amounts, rules, cut, which, factor):
    more = [amount * (factor if k == which else 1) for k, amount in enumerate(amounts)]
    before, after = (sized(own, rules, cut).shape.vessel_volume for own in (amounts, more))
    assert after >= before * (1 - 1e-9)


def test_a_diameter_that_cannot_serve_is_refused_and_a_slender_one_warns(example):
    with pytest.raises(slugsim.InputError, match="sizing.diameter"):
        slugsim.steady(example("flowline", sizing__diameter="30 in"))
    assert (
        slugsim.steady(example("flowline", sizing__diameter="96 in")).warnings[0].code
        == "rule_exceeded"
    )


def test_three_phases_need_water(example):
    with pytest.raises(slugsim.InputError, match="water_cut"):
        example("flowline", sizing__phases=3)


def test_a_live_oil_s_water_and_oil_add_up_to_its_liquid(example):
    duty = slugsim.steady(example("tieback", sizing__phases=3)).sizing.separator.duty
    both = duty.liquids
    mixed = both.water_cut * both.water_density + (1 - both.water_cut) * both.oil_density
    assert mixed.m == pytest.approx(duty.liquid_density.m, rel=1e-9)
    assert (both.water_cut * duty.liquid_rate).m_as("bbl/d") == pytest.approx(5500, rel=0.02)


@pytest.mark.parametrize("slope", ["0 deg", "0.2 deg", "1 deg", "3 deg"])
def test_the_busiest_finger_holds_its_share_under_a_level_surface(example, slope):
    sizing = slugsim.steady(example("flowline", sizing__finger_slope=slope)).sizing
    c = sizing.slug_catcher.to_dict()
    bore, fall = c["diameter"], np.tan(c["slope"])
    depths = np.linspace(0, bore, 2001)
    shares = np.array([fluids.A_partial_circle(bore, h) for h in depths]) / (np.pi / 4 * bore**2)
    low, high = np.interp([c["operating_holdup"], c["transition_holdup"]], shares, depths)
    x = np.linspace(0, c["length"] - 10 * bore, 4001)
    pool = (
        np.interp(max(low, high - fall * x[-1]) + fall * x, depths, shares) - c["operating_holdup"]
    )
    assert c["wedge_capacity"] == pytest.approx(
        np.pi / 4 * bore**2 * np.trapezoid(pool, x), rel=2e-3
    )
    assert c["worst_share"] == pytest.approx(min(1.2 / c["count"], 1))
    assert (
        min(c["wedge_capacity"], c["stratified_capacity"])
        >= c["worst_share"] * sizing.surge_volume.m
    )
