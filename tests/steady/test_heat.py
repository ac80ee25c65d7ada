"""Temperature along a line."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import slugsim
from slugsim._flow.point import GRAVITY
from slugsim._steady import lattice
from validation.conditions import oil_line, water_line


def liquid_line(**changes):
    """30 kg/s of a liquid so dense that friction hardly warms it."""
    pipe = {"diameter": "0.3 m", "length": "20 km", "heat_transfer": "5 W/m^2/K"}
    flow = {"liquid": "30 kg/s", "gas": "0 kg/s", "outlet_pressure": "20 bara"}
    return water_line(
        pipe=pipe | {"ambient_temperature": "4 degC"},
        flow=flow | {"inlet_temperature": "60 degC"},
        liquid__density="10000 kg/m^3",
        liquid__heat_capacity="2.5 kJ/kg/K",
        **changes,
    )


def test_a_line_cools_exponentially():
    found = slugsim.steady(liquid_line())
    decay = np.exp(-found.profile.distance.m * 5 * np.pi * 0.3 / (30 * 2500))
    assert found.profile.temperature.m_as("degC") == pytest.approx(4 + 56 * decay, abs=0.002)
    assert found.steady.outlet_temperature.m_as("degC") == pytest.approx(19.94, abs=0.005)


def test_expansion_and_a_climb_cool_it_further():
    """0.3 K/bar, 100 Pa/m and a slope of 0.01, put straight into the march."""
    rungs, steps = np.meshgrid(np.arange(-2, 40), np.arange(-30, 3), indexing="ij")
    keys = (lattice.key_of(0, rungs) + steps).ravel()
    rows = np.zeros((keys.size, lattice.THROTTLING + 1))
    rows[:, [lattice.GRADIENT, lattice.CAPACITY, lattice.THROTTLING]] = 100, 2500, 0.3e-5 * 2500
    nodes, lines = np.zeros(101, lattice.NODE), np.zeros(1, lattice.LINE)
    nodes["distance"], nodes["pressure"], nodes["temperature"] = (
        np.linspace(0, 2e4, 101),
        50e5,
        333.15,
    )
    nodes["rise"], nodes["cooling"], nodes["ambient"] = 2, 5 * np.pi * 0.3 / 30, 277.15
    for name, value in {
        "last": 100,
        "varies": 1,
        "balance": 1,
        "origin": 50e5,
        "datum": 333.15,
    }.items():
        lines[name] = value
    lines["outcome"] = lattice.ASKING
    assert lattice.march(keys, rows, lines, nodes, np.empty(9, np.int64)) == 0
    assert nodes["temperature"][-1] - 273.15 == pytest.approx(16.08, abs=0.005)


def test_an_insulated_gas_keeps_its_enthalpy_less_the_lift_even_through_a_choke():
    pipe = {"diameter": "0.2 m", "length": "10 km", "inclination": "5 deg", "choke_cv": 80}
    flow = {"liquid": "0 kg/s", "gas": "15 kg/s", "outlet_pressure": "50 bara"}
    case = water_line(
        pipe=pipe | {"heat_transfer": "0 W/m^2/K"},
        gas={"fluid": "methane"},
        flow=flow | {"inlet_temperature": "330 K"},
    )
    found = slugsim.steady(case).steady
    enthalpy = PropsSI("H", "P", found.inlet_pressure.m, "T", 330, "methane")
    enthalpy -= GRAVITY * 1e4 * np.sin(np.radians(5))
    expected = PropsSI("T", "P", 50e5, "H", enthalpy, "methane")
    assert expected < 320
    assert found.outlet_temperature.m == pytest.approx(expected, abs=0.03)


def test_only_friction_warms_an_insulated_liquid():
    changes = {"pipe__heat_transfer": "0 W/m^2/K", "pipe__diameter": "0.05 m"}
    level, rising = (
        slugsim.steady(liquid_line(**changes, pipe__inclination=angle)).steady
        for angle in ("0 deg", "1 deg")
    )
    warming = level.pressure_drop.m / (1e4 * 2500)
    for found in (level, rising):
        assert found.outlet_temperature.m - 333.15 == pytest.approx(warming, rel=1e-3)


def test_a_cold_tie_in_mixes_by_heat_capacity():
    source = {"position": "7 km", "liquid": "10 kg/s", "temperature": "20 degC"}
    found = slugsim.steady(liquid_line(pipe__heat_transfer="0 W/m^2/K", sources=[source]))
    assert found.steady.outlet_temperature.m_as("degC") == pytest.approx(50, abs=0.01)


def test_each_section_has_its_own_insulation_and_surroundings():
    section = {"position": "5 km", "heat_transfer": "10 W/m^2/K", "ambient_temperature": "20 degC"}
    found = slugsim.steady(liquid_line(pipe__sections=[section]))
    per_km = 1e3 * np.pi * 0.3 / (30 * 2500)
    expected = 20 + (4 + 56 * np.exp(-25 * per_km) - 20) * np.exp(-150 * per_km)
    assert found.steady.outlet_temperature.m_as("degC") == pytest.approx(expected, abs=0.005)


def test_two_given_temperatures_are_joined_by_a_straight_line():
    profile = slugsim.steady(oil_line(flow__temperature="20 degC")).profile
    assert profile.temperature.m_as("degC") == pytest.approx(70 - 0.01 * profile.distance.m)


def test_a_dead_oil_thickens_as_it_cools():
    changes = {"flow__inlet_temperature": "150 degF", "flow__temperature": "4 degC"}
    profile = slugsim.steady(water_line(liquid={"api_gravity": 35}, **changes)).profile
    assert profile.liquid_viscosity.m_as("cP")[[0, -1]] == pytest.approx([2.83, 14.1], rel=0.004)
    ideal = profile.pressure.m * 0.02896 / (8.314463 * profile.temperature.m)
    assert profile.gas_density.m == pytest.approx(ideal, rel=1e-6)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("flow.inlet_temperature", "flow.inlet_temperature is missing"),
        ("pipe.ambient_temperature", "pipe.ambient_temperature is missing"),
        ("liquid.heat_capacity", "liquid.heat_capacity is missing"),
    ],
)
def test_the_balance_names_what_it_lacks(key, message):
    with pytest.raises(slugsim.InputError, match=message):
        liquid_line().with_values({key: None})
