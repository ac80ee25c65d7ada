"""Wells in the steady state."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._fluids.blend import Rates, StockTank, fluid_of
from slugsim._study.evidence import of_lines
from validation import systems
from validation.conditions import changed

DAY = 86400
WELL = {"name": "A", "reservoir_pressure": "240 bara", "productivity_index": "15 Sm3/d/bar"}


def live(**changes):
    """A well at the inlet of a short, wide pipe, whose pressure is the outlet's."""
    fluid = systems.LIVE_OIL | {"bubble_point": {"pressure": "180 bara", "temperature": "90 degC"}}
    tables = {
        "pipe": {"diameter": "1 m", "length": "10 m"},
        "fluid": fluid,
        "flow": {"outlet_pressure": "120 bara", "temperature": "90 degC"},
        "wells": [WELL],
        "sizing": {"pigging": False},
    }
    return changed(tables, changes)


@pytest.mark.parametrize(("bara", "rate"), [(200, 600), (120, 1666.7)])
def test_inflow_is_linear_to_the_bubble_point_and_then_vogel_s(bara, rate):
    """By hand: 15 × 40; and 15 × 60 + 1500 (1 − 0.2 x − 0.8 x²) with x = 2/3 (Vogel, 1968)."""
    (well,) = slugsim.steady(live(flow__outlet_pressure=f"{bara} bara")).steady.wells
    assert well.liquid_rate.m * DAY == pytest.approx(rate, rel=5e-4)
    assert well.oil_rate.m == pytest.approx(0.7 * well.liquid_rate.m)
    assert well.bottom_hole_pressure.m == pytest.approx(bara * 1e5, rel=1e-4)


@pytest.mark.parametrize("cv", [None, 15])
def test_a_liquid_well_has_the_rate_of_a_hand_solution(cv):
    (well,) = slugsim.steady(systems.liquid_well(wells__A__choke_cv=cv)).steady.wells
    assert well.liquid_rate.m == pytest.approx(systems.hand_rate(cv=cv or np.inf), rel=5e-3)


@pytest.mark.parametrize("more", [{}, {"lift": "50000 Sm3/d"}, {"heated": True}])
def test_a_tubing_gives_the_rate_of_the_same_well_drawn_in_the_route(more):
    apart, drawn = systems.tubing_and_route(**more)
    assert apart == pytest.approx(drawn, rel=5e-3)


def test_a_tubing_cools_as_ramey_s_solution_says():
    """Ramey (1962), for a liquid in rock of linear temperature, with its friction's heat."""
    heat = {"pipe__heat_transfer": "0 W/m^2/K", "liquid__heat_capacity": "2 kJ/kg/K"}
    tubing = {"heat_transfer": "30 W/m^2/K", "ambient_temperature": "280 K"}
    own = {f"wells__A__tubing__{key}": value for key, value in tubing.items()}
    case = systems.liquid_well(**heat, **own, wells__A__temperature="360 K")
    (well,) = slugsim.steady(case).steady.wells
    reach = 850 * well.liquid_rate.m * 2000 / (30 * np.pi * 0.1)
    friction = (well.bottom_hole_pressure - well.wellhead_pressure).m / 2000 - 850 * 9.80665
    rise = (80 / 2000 + friction / (850 * 2000)) * reach * -np.expm1(-2000 / reach)
    assert well.temperature.m == pytest.approx(280 + rise, abs=0.01)


def test_a_survey_of_the_tubing_may_be_listed_from_either_end(tmp_path):
    (tmp_path / "A.csv").write_text("MD [m],TVD [m]\n0,0\n1000,1000\n2000,2000\n")
    rates = []
    for profile in (str(tmp_path / "A.csv"), [["0 m", "0 m"], ["2000 m", "-2000 m"]]):
        case = systems.liquid_well(wells__A__tubing={"diameter": "0.1 m", "profile": profile})
        rates.append(slugsim.steady(case).steady.wells[0].liquid_rate.m)
    assert rates == pytest.approx([systems.hand_rate()] * 2, rel=5e-3)


def test_unlike_wells_reach_the_outlet_as_the_one_fluid_that_they_make():
    """The second method is a line of that fluid, with the sum of their rates."""
    wells = [WELL | {"gas_oil_ratio": "40 Sm3/Sm3", "water_cut": 0.6}]
    wells.append(WELL | {"name": "B", "gas_oil_ratio": "300 Sm3/Sm3", "water_cut": 0})
    line = {"pipe__diameter": "8 in", "pipe__length": "5 km", "fluid__bubble_point": None}
    both = slugsim.steady(live(wells=wells, **line)).steady
    oil, water = (sum(w[f"{name}_rate"] for w in both.wells) for name in ("oil", "water"))
    assert both.wells[0].water_rate.m == pytest.approx(1.5 * both.wells[0].oil_rate.m)
    mixed = {
        "fluid__gas_oil_ratio": sum(w.gas_rate for w in both.wells) / oil,
        "fluid__water_cut": float(water / (oil + water)),
    }
    one = slugsim.steady(live(wells=None, flow__oil=oil, **mixed, **line)).steady
    assert both.pressure_drop.m == pytest.approx(one.pressure_drop.m, rel=1e-6)
    assert both.liquid_inventory.m == pytest.approx(one.liquid_inventory.m, rel=1e-6)


@pytest.mark.parametrize("rate", ["oil", "liquid"])
def test_a_source_brings_its_own_gas_and_water(rate):
    own = {"gas_oil_ratio": "50 Sm3/Sm3", "water_cut": 0.75}
    source = {"position": "5 m", rate: "400 Sm3/d"} | own
    found = slugsim.steady(live(wells=None, flow__oil="700 Sm3/d", sources=[source])).steady
    oil, rates = 400 if rate == "oil" else 100, found.standard_rates
    assert rates.oil_rate.m * DAY == pytest.approx(700 + oil)
    assert rates.water_rate.m * DAY == pytest.approx(300 + 3 * oil)
    assert rates.gas_rate.m_as("Sm3/day") == pytest.approx(700 * 120 + 50 * oil)


@settings(max_examples=25)
@given(st.floats(0, 2e4), st.floats(0, 0.99), st.floats(1e-4, 1))
def test_any_stream_keeps_its_mass_and_its_standard_rates(ratio, cut, liquid):
    fluid = live()._setup.line.fluid
    tank = StockTank.of(fluid)
    rates = tank.rates(liquid, ratio, cut)
    expected = [liquid * (1 - cut), liquid * cut, liquid * (1 - cut) * ratio]
    assert tank.standard(rates) == pytest.approx(expected, rel=1e-8, abs=1e-5 * liquid)
    _, mass, added = fluid_of(fluid, Rates(*rates))
    assert mass + added == pytest.approx(sum(rates))


def test_a_weak_well_beside_a_strong_one_is_dead_and_the_answer_says_so():
    strong = {"name": "B", "position": "1 km", "reservoir_pressure": "400 bara"}
    strong |= {
        "productivity_index": "200 Sm3/d/bar",
        "tubing": {"diameter": "0.15 m", "depth": "2 km"},
    }
    weak = systems.liquid_well(wells__A__reservoir_pressure="182 bara")
    assert slugsim.steady(weak).steady.wells[0].status == "flowing"
    result = slugsim.steady(weak.with_values({"wells": [*weak._setup.tables["wells"], strong]}))
    assert [(w.status, w.liquid_rate.m > 0) for w in result.steady.wells] == [
        ("dead", False),
        ("flowing", True),
    ]
    assert {"well_dead", "dead_leg"} <= {warning.code for warning in result.warnings}
    assert "Well 'A' cannot flow" in repr(result).splitlines()[1]


LOOP = {"measure": "inlet_pressure", "acts_on": "choke", "setpoint": "20 bara", "gain": "0.1 1/bar"}
VESSEL = {"diameter": "3 m", "length": "10 m", "gas_valve_cv": 50}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"wells__A__reservoir_pressure": "150 bara"}, "'A' cannot flow.*too weak"),
        ({"wells__A__reservoir_pressure": "172 bara"}, "gives at most 5.2.* is at 10 bara"),
        ({"wells__A__position": "3 km"}, "wells.0.position"),
        ({"wells__A__choke_opening": 0.5}, "needs the well's choke_cv"),
        ({"wells__A__water_cut": 0.5}, r"give \[fluid\]"),
        ({"wells__A__productivity_index": "15 Sm3/d"}, "productivity index, such as"),
        ({"wells__A__tubing__depth": None}, "tubing.depth is missing"),
        ({"wells__0__name": "choke"}, "'choke' is taken"),
        ({"flow__inlet_pressure": "30 bara"}, "with wells it is solved"),
        ({"controllers": [LOOP | {"measure": "inlet"}]}, "no sensor 'inlet'"),
        ({"controllers": [LOOP]}, "needs pipe.choke_cv"),
        ({"controllers": [LOOP | {"acts_on": "A"}]}, "no lift gas"),
        ({"controllers": [LOOP | {"acts_on": "gas_valve"}]}, "gas_valve_cv"),
        ({"controllers": [LOOP | {"gain": "2 1/m"}], "pipe__choke_cv": 90}, "0.04 1/bar"),
        ({"controllers": [LOOP | {"setpoint": 0.5}], "pipe__choke_cv": 90}, "72 bara"),
        ({"controllers": [LOOP, LOOP], "pipe__choke_cv": 90}, "moves that already"),
        ({"sizing__vessel": VESSEL}, "gas_downstream_pressure is missing"),
        ({"sizing__vessel": VESSEL | {"gas_downstream_pressure": "12 bara"}}, "no gas would leave"),
    ],
)
def test_bad_input_names_its_cause(changes, words):
    with pytest.raises(slugsim.InputError, match=words):
        slugsim.steady(systems.liquid_well(**changes))


@pytest.mark.parametrize("text", ["1 STB/d/psi", "1 bpd/psi", "1 bbl/d/psi", "2.30592 m3/d/bar"])
def test_a_productivity_index_is_read_in_field_units(text):
    (well,) = systems.liquid_well(wells__A__productivity_index=text)._setup.line.wells
    assert well.productivity_index == pytest.approx(0.158987 / DAY / 6894.757, rel=1e-5)


def test_a_study_varies_a_well_and_has_the_rows_of_single_runs():
    pressures = [f"{bara} bara" for bara in range(160, 290, 10)]
    study = {"vary": {"wells.A.reservoir_pressure": pressures}}
    table = slugsim.sweep(systems.liquid_well(study=study), workers=1).table
    assert list(table.status) == ["failed"] * 2 + ["ok"] * 11 and "cannot flow" in table.reason[0]
    assert table.standard_oil_rate.m[7] == pytest.approx(systems.hand_rate(), rel=5e-3)


def test_a_table_of_tests_names_a_well_and_a_calibration_solves_it(tmp_path):
    pressures = 230, 250, 270
    cases = [systems.liquid_well(wells__A__reservoir_pressure=f"{p} bara") for p in pressures]
    inlets = [slugsim.steady(case).steady.inlet_pressure.m for case in cases]
    rows = "".join(f"{p},{inlet}\n" for p, inlet in zip(pressures, inlets, strict=True))
    path = tmp_path / "tests.csv"
    path.write_text("Wells.a.reservoir_pressure [bara],measured_inlet_pressure [Pa]\n" + rows)
    evidence = of_lines(path, cases[0]._setup)
    assert evidence.predict({})["inlet_pressure"] == pytest.approx(
        evidence.measured["inlet_pressure"], rel=1e-4
    )


@pytest.mark.parametrize("unit", ["BOPD/psi", "rb/d/psi"])
def test_a_productivity_index_of_oil_alone_or_of_reservoir_volume_is_refused(unit):
    with pytest.raises(slugsim.InputError, match="oil and water together"):
        systems.liquid_well(wells__A__productivity_index=f"1 {unit}")


def test_a_tubing_typed_with_positive_depths_is_said_to_be_read_from_the_bottom():
    tubing = {"diameter": "0.1 m", "profile": [["0 m", "0 m"], ["2000 m", "2000 m"]]}
    warnings = slugsim.steady(systems.liquid_well(wells__A__tubing=tubing)).warnings
    assert "route_direction" in [warning.code for warning in warnings]
