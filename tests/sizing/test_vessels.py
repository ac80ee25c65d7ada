import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim import quantity
from validation.conditions import point, solve, water_line

TANK = {"orientation": "vertical", "diameter": f"{(40 / np.pi) ** 0.5} m", "length": "6 m"}


def history(widths, rates):
    return quantity(np.r_[0, np.cumsum(widths)], "s"), quantity(
        np.r_[0, np.cumsum(np.multiply(widths, rates))], "m^3"
    )


@pytest.mark.parametrize("name", ["tengesdal", "pigging", "restart", "ramp_up"])
def test_a_vessel_does_not_trip_on_the_history_that_sized_it(example, name):
    run = slugsim.run(example(name, sizing__pigging=False, sizing__ramp_from=None))
    inflow, vessel = (run.outlet.time, run.outlet.cumulative_liquid), run.sizing.separator
    assert run.sizing.governing_case == "tracked history"
    rated = slugsim.rate_vessel(inflow, vessel, run.sizing.drain_rate)
    assert (rated.controller, rated.trips, run.sizing.rating.trips) == ("PI", 0, 0)
    assert rated.proportional_band == vessel.proportional_band <= rated.gentlest_band
    assert rated.smallest_drain_rate <= run.sizing.drain_rate


@given(
    st.lists(
        st.tuples(st.floats(1, 3000), st.sampled_from([0, 0, 1e-3, 0.02, 0.5])),
        min_size=2,
        max_size=12,
    ),
    st.floats(1.01, 5),
    st.sampled_from(["horizontal", "vertical"]),
)
def test_any_history_leaves_its_own_vessel_untripped(spells, spare, orientation):
    inflow = history(*np.transpose([*spells, (100, 0.01)]))
    mean = inflow[1][-1] / inflow[0][-1]
    vessel = slugsim.size_separator(
        liquid_rate=mean,
        gas_rate="0.1 m^3/s",
        drain_rate=spare * mean,
        surge_volume=slugsim.surge(inflow, spare * mean).surge_volume,
        orientation=orientation,
        liquid_density="850 kg/m^3",
        gas_density="20 kg/m^3",
        pressure="20 bara",
    )
    assert slugsim.rate_vessel(inflow, vessel, spare * mean).trips == 0


def test_a_critically_damped_controller_answers_a_step_as_theory_says():
    """A = 10 m² and K = 0.02 m²/s. The level rises 0.736 ΔQ/K at 2A/K; outflow by 1.135 ΔQ."""
    rated = slugsim.rate_vessel(
        history([2000, 8000], [0.02, 0.03]), TANK | {"proportional_band": "3 m"}, "0.06 m^3/s"
    )
    assert rated.integral_time.m == pytest.approx(2000)
    assert (rated.peak_level - rated.normal_level).m == pytest.approx(0.368, rel=0.01)
    assert rated.time[np.argmax(rated.vessel_level.m)].m == pytest.approx(3000, abs=15)
    assert rated.peak_outflow.m - 0.02 == pytest.approx(0.01135, rel=0.005)
    assert rated.outflow[-1].m == pytest.approx(0.03, rel=0.002)


def test_the_gentlest_tuning_just_reaches_the_trip():
    tank = TANK | {"high_level": "2.6 m", "high_trip_level": "2.768 m"}
    rated = slugsim.rate_vessel(history([2000, 8000], [0.02, 0.03]), tank, "0.06 m^3/s")
    assert rated.gentlest_band.m == pytest.approx(3, rel=0.03)


def test_a_slow_controller_trips_low_when_the_feed_stops():
    tank = TANK | {"low_trip_level": "0.5 m", "proportional_band": "30 m"}
    rated = slugsim.rate_vessel(history([2000, 8000], [0.05, 0]), tank, "0.06 m^3/s")
    assert rated.trips == rated.low_trips == 1


@pytest.mark.parametrize(
    ("before", "after", "vapour", "kv"), [(30, 20, 0, 29.17), (30, 5, 30, 36.10)]
)
def test_a_drain_valve_follows_iec_60534(before, after, vapour, kv):
    sizing = {
        "drain_rate": "100 m^3/h",
        "downstream_pressure": f"{after} bara",
        "vapour_pressure": f"{vapour} bara",
    }
    found = slugsim.vessel(
        {
            "liquid": {"density": "850 kg/m^3", "viscosity": "1 cP", "surface_tension": "20 mN/m"},
            "gas": {"density": "20 kg/m^3", "viscosity": "0.012 cP"},
            "flow": {"liquid": "40 m^3/h", "gas": "1 kg/s", "pressure": f"{before} bara"},
            "sizing": sizing | {"vessel": TANK | {"valve_cv": 0.5 * 1.156 * kv}},
        }
    )
    assert found.sizing.separator.valve_cv == pytest.approx(1.156 * kv, rel=1e-3)
    assert found.sizing.existing.valve_capacity.m_as("m^3/h") == pytest.approx(50, rel=1e-3)
    assert "valve_limits_drain" in {warning.code for warning in found.warnings}


def test_a_study_rates_the_existing_vessel_and_gives_one_for_every_run(example):
    vessel = {"diameter": "120 in", "length": "40 ft", "high_trip_level": "8.5 ft"}
    study = {
        "vary": {
            "flow.gas": ["6 MMscf/d", "60 MMscf/d"],
            "flow.liquid": ["10000 bbl/d", "40000 bbl/d"],
        }
    }
    case = example("flowline", sizing__vessel=vessel, sizing__ramp_from=None, study=study)
    found = slugsim.sweep(case, workers=1)
    table, common = found.table, found.summary.common_vessel
    assert np.all((table.existing_trips > 0) <= (table.existing_surge_share > 0.8))
    assert 0 < np.sum(table.existing_trips > 0) < 4
    assert common.vessel_volume >= table.vessel_volume.max()
    keys = (
        "diameter",
        "length",
        "low_level",
        "normal_level",
        "high_level",
        "low_trip_level",
        "high_trip_level",
        "count",
    )
    again = slugsim.sweep(
        case.with_values({"sizing.vessel": {key: common[key] for key in keys}}), workers=1
    ).table
    assert max(again.existing_surge_share.max(), again.existing_gas_share.max()) <= 1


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
    a, b = (slugsim.steady(case).sizing.separator for case in (si, field))
    for name in ("diameter", "length", "normal_level", "high_level", "gas_velocity"):
        assert a[name].m == pytest.approx(b[name].m, rel=1e-4)


@pytest.mark.parametrize(("length", "small"), [("20 ft", True), ("500 ft", False)])
def test_an_existing_vessel_is_held_against_the_governing_surge(example, length, small):
    found = slugsim.steady(
        example("flowline", sizing__vessel={"diameter": "96 in", "length": length})
    )
    assert ("vessel_too_small" in {warning.code for warning in found.warnings}) == small


def test_a_run_rates_a_vessel_on_the_event_that_governs_too(example):
    vessel = {"diameter": "96 in", "length": "20 ft", "high_trip_level": "5 ft"}
    found = slugsim.run(example("flowline", sizing__vessel=vessel, tracking__duration="1 h"))
    assert (found.sizing.rating.history, found.sizing.rating.trips) == ("ramp-up", 1)
    assert "vessel_retention_short" in {warning.code for warning in found.warnings}


def test_a_valve_that_cannot_pass_the_inflow_floods_the_vessel(example):
    sizing = {"downstream_pressure": "2 bara", "vessel": TANK | {"valve_cv": 5}}
    found = slugsim.steady(example("flowline", sizing=sizing))
    assert "it floods" in repr(found)
    assert any("without end" in warning.message for warning in found.warnings)
