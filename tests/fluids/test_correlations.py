"""Fluid properties against printed values and CoolProp."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from slugsim._fluids import natural_gas, oil
from slugsim._fluids.black_oil import BlackOil
from slugsim._fluids.fluid import AIR_MOLAR_MASS
from slugsim._fluids.natural_gas import PSI
from slugsim._fluids.stack import Stack
from slugsim._fluids.water import Brine, Watered, emulsion_viscosity

# 35 API and a gas gravity of 0.75, at 150 °F and 1000 psia.
T, P, M = 609.67 / 1.8, 1000 * PSI, 0.75 * AIR_MOLAR_MASS
SEABED = oil.fahrenheit(277.15)
RS = oil.Standing.solution_ratio(35, 0.75, 1000, 150)
SATURATED, UNDERSATURATED = BlackOil(35.0, 0.75, 500.0), BlackOil(35.0, 0.75, RS)
VASQUEZ = oil.VasquezBeggs.solution_ratio(35, 0.75, 1000, 150)
WALTHER = oil.walther_line([293.15, 323.15], np.array([20, 8]))
CHECKS = {
    "Standing Rs": (lambda: RS, 222.4),
    "Standing Pb": (lambda: SATURATED.bubble_point(T) / PSI, 1983),
    "Standing Bo": (lambda: oil.Standing.volume_factor(35, 0.75, RS, 150), 1.1333),
    "Vasquez-Beggs Rs": (lambda: VASQUEZ, 191.8),
    "Vasquez-Beggs Bo": (lambda: oil.VasquezBeggs.volume_factor(35, 0.75, VASQUEZ, 150), 1.1368),
    "Bergman": (lambda: oil.bergman(35, 150), 2.83),
    "Bergman, cold": (lambda: oil.bergman(35, SEABED), 14.1),
    "Glaso, cold": (lambda: oil.glaso(35, SEABED), 17.1),
    "Beggs-Robinson, dead": (lambda: oil.beggs_robinson(35, 150), 3.185),
    "Beggs-Robinson, cold": (lambda: oil.beggs_robinson(35, SEABED), 912),
    "Walther": (lambda: oil.walther(*WALTHER, 277.15), 38.9),
    "Beggs-Robinson, live": (lambda: oil.live_viscosity(3.185, RS), 1.283),
    "Bo above Pb": (
        lambda: (
            1.1333 * np.divide(*(UNDERSATURATED.state(p, T).liquid_density for p in (P, 2 * P)))
        ),
        1.1191,
    ),
    "Viscosity above Pb": (
        lambda: UNDERSATURATED._replace(dead_oil="beggs_robinson").state(2 * P, T).liquid_viscosity,
        0.001453,
    ),
    "Tension": (lambda: SATURATED.state(P, T).surface_tension, 0.01284),
    "Density": (lambda: SATURATED.state(P, T).liquid_density, 781.2),
    "Sutton Tpc": (lambda: natural_gas.pseudocritical(M)[1] * 1.8, 389.7),
    "Sutton Ppc": (lambda: natural_gas.pseudocritical(M)[0] / PSI, 656.5),
    "z": (lambda: natural_gas.z_factor(M, P, T), 0.8785),
    "z, cold": (lambda: natural_gas.z_factor(M, P, 277.15), 0.7343),
    "Gas viscosity": (lambda: SATURATED.state(P, T).gas_viscosity * 1e3, 0.01365),
    "Sea water density": (lambda: Brine(0.035).state(1e5, 277.15)[0], 1027.7),
    "Sea water viscosity": (lambda: Brine(0.035).state(1e5, 277.15)[1], 0.00167),
    "Gas-water tension": (lambda: Brine().state(P, 533.67 / 1.8)[2], 0.0627),
    "Emulsion": (lambda: emulsion_viscosity(10, 1, 0.2, 0.5), 17.5),
}


@pytest.mark.parametrize("name", CHECKS)
def test_check_values_to_their_last_figure(name):
    function, expected = CHECKS[name]
    figures = len(f"{expected:f}".replace(".", "").strip("0"))
    assert float(f"{float(function()):.{figures}g}") == expected


def test_the_branches_of_an_emulsion_meet_where_they_should():
    oily, watery = (emulsion_viscosity(10, 1, 0.2847, point) for point in (0.5, 0.1))
    assert oily == pytest.approx(watery, rel=1e-3)


@pytest.mark.parametrize("percent", [3.5, 15, 25])
def test_brine_has_mccains_density(percent):
    pounds = 62.368 + 0.438603 * percent + 0.00160074 * percent**2
    assert Brine(percent / 100).density(1e5, 288.7) == pytest.approx(16.01846 * pounds, rel=5e-3)


@pytest.mark.parametrize("salinity", [0.0, 0.035, 0.11])
@pytest.mark.parametrize("kelvin", [277.0, 320.0, 370.0])
def test_brine_agrees_with_coolprop(salinity, kelvin):
    known = [PropsSI(key, "P", 2e5, "T", kelvin, f"INCOMP::MITSW[{salinity}]") for key in "DVC"]
    found = *Brine(salinity).state(2e5, kelvin)[:2], Brine(salinity).heat(2e5, kelvin).capacity
    assert found == pytest.approx(known, rel=0.02)


@pytest.mark.parametrize(("bar", "kelvin"), [(10, 280), (100, 300), (200, 350)])
def test_the_heat_of_a_natural_gas_agrees_with_methanes(bar, kelvin):
    heat, state = natural_gas.heat(0.016043, bar * 1e5, kelvin), ("P", bar * 1e5, "T", kelvin)
    assert heat.capacity == pytest.approx(PropsSI("C", *state, "methane"), rel=0.02)
    expected = PropsSI("d(T)/d(P)|Hmass", *state, "methane")
    assert heat.throttling / heat.capacity == pytest.approx(expected, rel=0.1)


def test_methane_cools_by_a_third_of_a_kelvin_for_each_bar():
    """With methane's own critical point in place of Sutton's, and a heat capacity of 3002."""
    pressure, kelvin = natural_gas.pseudocritical(0.016043)
    scale = kelvin / 190.56 / (pressure / 45.99e5)
    heat = natural_gas.heat(0.016043, 100e5 * pressure / 45.99e5, 300 * kelvin / 190.56)
    assert heat.throttling / scale / 3002 * 1e5 == pytest.approx(0.323, abs=0.002)


def test_measurements_tune_a_black_oil():
    tuned = SATURATED.with_bubble_point(150e5, 350.0)
    assert tuned.bubble_point(350.0) == pytest.approx(150e5)
    assert tuned.state(149.9e5, 350.0).gas_fraction > tuned.state(150.1e5, 350.0).gas_fraction == 0
    dead = BlackOil(35.0, 0.75, 0.0).with_viscosities([293.15, 323.15], np.array([20e-6, 8e-6]))
    assert dead.state(1e5, 277.15).liquid_viscosity == pytest.approx(38.9e-6 * 849, rel=0.01)


@given(
    st.floats(10, 60),
    st.floats(0.55, 1.2),
    st.floats(0, 1e4),
    st.floats(270, 420),
    st.sampled_from(list(oil.SATURATED)),
)
def test_gas_only_dissolves_as_pressure_rises(api, gravity, ratio, kelvin, law):
    fluid = Watered(BlackOil(api, gravity, ratio, law), 0.0, Brine(0.03)).with_cut(0.3)
    found = fluid.state(np.geomspace(1e5, 3e7, 40), kelvin)
    assert np.all(np.diff(found.gas_fraction) <= 1e-15)
    assert all(np.all(np.isfinite(column) & (column > 0)) for column in found[1:])
    assert fluid.standard.water / (fluid.standard.oil + fluid.standard.water) == pytest.approx(0.3)


def test_stacked_fluids_answer_as_each_does_alone():
    wet = [Watered(SATURATED, 0.0, Brine(cut / 10)).with_cut(cut) for cut in (0.2, 0.7)]
    fluids = [SATURATED, wet[0], BlackOil(25.0, 0.9, 300.0), wet[1]]
    index, found = np.array([3, 0, 1, 2, 0]), np.zeros((6, 5))
    for part, fluid in Stack(fluids).split(index):
        found[:, part] = fluid.state(np.full(part.size, P), T)
    assert pytest.approx(np.array([fluids[k].state(P, T) for k in index], float)) == found.T
