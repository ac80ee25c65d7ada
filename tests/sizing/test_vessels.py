import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim import quantity
from validation.conditions import point, solve, water_line

FLUIDS = {"liquid_density": "850 kg/m^3", "gas_density": "20 kg/m^3", "pressure": "300 psig"}


@pytest.mark.parametrize("orientation", ["horizontal", "vertical"])
def test_a_wet_duty_gets_sensible_proportions_that_grow_with_retention(orientation):
    short, long = (
        slugsim.size_separator(
            liquid_rate="9.8 m^3/h",
            gas_rate="16.9 m^3/h",
            retention_time=time,
            orientation=orientation,
            **FLUIDS,
        )
        for time in ("5 min", "10 min")
    )
    assert 2 <= short.length / short.diameter <= 5.1
    assert short.governed_by == "liquid retention"
    assert long.vessel_volume > 1.4 * short.vessel_volume


def test_gas_capacity_agrees_with_fluids():
    vessel = slugsim.size_separator(
        liquid_rate="1 m^3/h", gas_rate="2 m^3/s", orientation="vertical", **FLUIDS
    )
    assert vessel.governed_by == "gas capacity"
    assert vessel.gas_velocity_limit.m == pytest.approx(
        fluids.v_Sounders_Brown(0.107 * 0.85, 850, 20)
    )
    assert vessel.souders_brown_constant.m == pytest.approx(
        fluids.K_separator_demister_York(21.7e5), rel=0.15
    )


@given(
    st.floats(1e-5, 2),
    st.floats(1e-4, 50),
    st.floats(0, 3000),
    st.sampled_from(["horizontal", "vertical"]),
)
def test_a_sized_vessel_holds_its_duty_by_an_independent_geometry(liquid, gas, surge, orientation):
    v = slugsim.size_separator(
        liquid_rate=quantity(liquid, "m^3/s"),
        gas_rate=quantity(gas, "m^3/s"),
        surge_volume=quantity(surge, "m^3"),
        orientation=orientation,
        **FLUIDS,
    ).to_dict()
    tank = fluids.TANK(D=v["diameter"], L=v["length"], horizontal=orientation == "horizontal")
    low, normal, high = (
        v["count"] * tank.V_from_h(v[f"{name}_level"]) for name in ("low", "normal", "high")
    )
    assert normal - low == pytest.approx(180 * liquid, rel=1e-6)
    assert high - normal >= surge * (1 - 1e-9) - 1e-12
    assert v["gas_velocity"] <= v["gas_velocity_limit"] * (1 + 1e-9)


def test_a_vessel_does_not_trip_on_the_history_that_sized_it(example):
    run = slugsim.run(example("tengesdal"))
    inflow, vessel = (run.outlet.time, run.outlet.cumulative_liquid), run.sizing.separator
    assert run.sizing.governing_case == "tracked history"
    assert run.sizing.rating.trips == 0
    least = slugsim.rate_vessel(inflow, vessel, run.sizing.drain_rate).smallest_drain_rate
    assert least <= run.sizing.drain_rate


def test_rating_finds_the_analytic_trips_and_smallest_drain():
    widths, rates = np.tile([10, 90], 24), np.tile([0.5, 0], 24)
    inflow = (
        quantity(np.r_[0, widths.cumsum()], "s"),
        quantity(np.r_[0, (widths * rates).cumsum()], "m^3"),
    )
    tank = {
        "orientation": "vertical",
        "diameter": f"{2 / np.pi**0.5} m",
        "length": "9 m",
        "low_level": "1 m",
        "normal_level": "1.001 m",
        "high_level": "4.001 m",
    }
    rated = slugsim.rate_vessel(inflow, tank, "0.1 m^3/s")
    assert rated.trips_per_day == pytest.approx(864)
    assert rated.peak_level.m == pytest.approx(5, abs=0.01)
    assert rated.smallest_drain_rate.m == pytest.approx(0.2, rel=1e-3)


def test_fingers_hold_the_surge_and_stay_stratified(flowline):
    catcher, case = flowline.sizing.slug_catcher.to_dict(), flowline.case.to_dict()
    area = catcher["count"] * np.pi / 4 * catcher["diameter"] ** 2
    assert (
        area * catcher["length"] * (catcher["transition_holdup"] - catcher["operating_holdup"])
        >= flowline.sizing.surge_volume.m
    )
    flow = point(
        catcher["diameter"],
        case["flow"]["liquid_rate"] / area,
        flowline.sizing.peak_gas_rate.m / area,
        -1,
        liquid_density=820,
        gas_density=case["gas"]["density"],
    )
    assert solve(flow)["pattern"] == ["stratified"]


def test_the_bend_force_is_the_resultant():
    found = slugsim.bend_force(density="950 kg/m^3", velocity="10.53 m/s", diameter="160.22 mm")
    assert found.force.m_as("N") == pytest.approx(3003, abs=1)


def test_erosion_agrees_with_api_14e_in_field_units(flowline):
    case, erosion = flowline.case, flowline.sizing.erosion
    share = case.flow.superficial_liquid_velocity / erosion.mixture_velocity
    density = share * case.liquid.density + (1 - share) * case.gas.density
    assert erosion.erosional_velocity.m_as("ft/s") == pytest.approx(
        100 / density.m_as("lb/ft^3") ** 0.5, rel=1e-3
    )


def test_severe_slugging_is_screened_only_where_there_is_a_riser(example, flowline):
    low, high = (slugsim.steady(example("tengesdal", flow__gas=gas)) for gas in ("1 m/s", "6 m/s"))
    cushion = 85.3 - 19.81 * low.profile.mean_holdup[5]
    assert low.sizing.severe_slugging.pots_number == pytest.approx(
        101325 / (856 * 9.80665 * cushion * 0.5), rel=0.01
    )
    assert (low.sizing.severe_slugging.boe_possible, high.sizing.severe_slugging.boe_possible) == (
        True,
        False,
    )
    assert not low.sizing.severe_slugging.taitel_stable
    assert flowline.sizing.severe_slugging is None


def test_si_and_field_units_give_the_same_vessel():
    si = water_line(
        pipe={"diameter": "0.3048 m", "length": "3048 m"},
        flow={
            "liquid": "264.979 m^3/h",
            "gas": "3.048 m/s",
            "outlet_pressure": "28.59228 bara",
            "temperature": "40 degC",
        },
    )
    field = water_line(
        pipe={"diameter": "12 in", "length": "10000 ft"},
        flow={
            "liquid": "40000 bbl/d",
            "gas": "10 ft/s",
            "outlet_pressure": "400 psig",
            "temperature": "104 F",
        },
    )
    a, b = (slugsim.steady(case).sizing.separator.to_dict() for case in (si, field))
    for name in ("orientation", "governed_by"):
        assert a.pop(name) == b.pop(name)
    assert a == pytest.approx(b, rel=1e-4)


@pytest.mark.parametrize(("length", "small"), [("20 ft", True), ("500 ft", False)])
def test_an_existing_vessel_is_held_against_the_governing_surge(example, length, small):
    found = slugsim.steady(
        example("flowline", sizing__vessel={"diameter": "96 in", "length": length})
    )
    assert ("vessel_too_small" in {warning.code for warning in found.warnings}) == small
