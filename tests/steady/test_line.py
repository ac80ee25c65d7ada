import fluids
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import slugsim
from slugsim._steady.points import units_at
from validation.conditions import water_line

WATER_DOWNHILL = {
    "pipe": {"diameter": "0.2 m", "length": "1 km", "inclination": "-5 deg"},
    "flow__liquid": "10 t/h",
    "flow__gas": "0 m/s",
}


def drop(**changes):
    return slugsim.steady(water_line(**changes)).steady.pressure_drop.m_as("Pa")


def test_gas_alone_follows_the_isothermal_equation():
    loss = drop(flow__liquid="0 m/s", flow__gas="60 m/s", pipe__length="200 m")
    per_pressure, area = 0.02896 / (8.314462618 * 298), np.pi / 4 * 0.05**2
    mass = 60 * area * per_pressure * 1.2e5
    factor = fluids.Haaland(mass / area * 0.05 / 1.85e-5, 0)
    inlet = 1.2e5 + loss
    assert fluids.isothermal_gas(
        per_pressure * inlet, factor, P1=inlet, P2=1.2e5, L=200, D=0.05
    ) == pytest.approx(mass, rel=1e-3)


def test_the_march_agrees_with_an_ode_solver():
    line = water_line(pipe__inclination="90 deg", pipe__length="300 m")._setup.line

    def gradient(_, pressure):
        return units_at(line, np.pi / 2, pressure).columns().pressure_gradient

    inlet = solve_ivp(gradient, (0, 300), [1.2e5], rtol=1e-7).y[0, -1]
    assert drop(pipe__inclination="90 deg", pipe__length="300 m") == pytest.approx(
        inlet - 1.2e5, rel=2e-4
    )


def test_equal_steps_in_distance_and_elevation_are_vertical():
    pipe = {"diameter": "0.2 m", "profile": [["0 m", "0 m"], ["50 m", "50 m"], ["100 m", "100 m"]]}
    assert drop(pipe=pipe, flow__gas="0 m/s", flow__liquid="0.01 m/s") == pytest.approx(
        997 * 9.80665 * 100, rel=2e-4
    )


def test_water_downhill_gains_its_head():
    head = 997 * 9.80665 * 1000 * np.sin(np.radians(5))
    assert drop(**WATER_DOWNHILL, flow__outlet_pressure="30 bara") == pytest.approx(
        -head + 500, rel=3e-4
    )


def test_water_downhill_with_too_little_back_pressure_is_an_error():
    with pytest.raises(slugsim.SolveError, match="below zero upstream"):
        drop(**WATER_DOWNHILL, flow__outlet_pressure="2 bara")


def test_flow_past_the_speed_of_sound_is_refused_as_choked():
    with pytest.raises(slugsim.SolveError, match="choked"):
        drop(flow__liquid="5 m/s", flow__gas="60 m/s", flow__outlet_pressure="1 bara")


def test_dense_gas_at_low_rates_keeps_fractions_in_range():
    case = water_line(
        pipe__diameter="0.25 m",
        pipe__inclination="2 deg",
        flow__outlet_pressure="80 bara",
        flow__liquid="0.01 m/s",
        flow__gas="0.05 m/s",
    )
    holdup = slugsim.steady(case).profile.mean_holdup
    assert np.all((holdup > 0) & (holdup < 1))


def test_a_choke_takes_its_velocity_heads():
    found = slugsim.steady(water_line(flow__gas="0 m/s", pipe__choke_coefficient=40)).steady
    assert found.choke_pressure_drop.m_as("Pa") == pytest.approx(40 * 997 / 2)


def test_a_route_of_thousands_of_points_equals_its_corners(tmp_path):
    corners = np.array([[0, 0], [400, 20], [900, -15], [1000, 85]])
    x = np.linspace(0, 1000, 5001)
    z = np.interp(x, *corners.T) + 1e-6 * np.sin(x)
    np.savetxt(
        tmp_path / "route.csv",
        np.c_[x, z] / 0.3048,
        delimiter=",",
        header="Distance (ft),Elevation (ft)",
        comments="",
    )
    inline = [[f"{a} m", f"{b} m"] for a, b in corners]
    fine, coarse = (
        slugsim.steady(
            water_line(pipe={"diameter": "0.1 m", "profile": p}, flow__outlet_pressure="10 bara")
        )
        for p in (str(tmp_path / "route.csv"), inline)
    )
    assert fine.steady.pressure_drop.m == pytest.approx(coarse.steady.pressure_drop.m, rel=1e-3)
    assert set(coarse.steady.pattern_shares) == {"intermittent", "stratified"}
