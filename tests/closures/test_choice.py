import numpy as np
import pytest

import slugsim
from validation.conditions import closure, point, quantities, solve, water_line

SWEEPS = {
    "diameter": point(np.geomspace(0.02, 1, 4000), 1, 2),
    "angle": point(0.3, 1, 2, np.linspace(-5, 90, 4000)),
    "viscosity": point(0.05, 1, 2, liquid_viscosity=np.geomspace(3e-4, 4, 4000)),
    "pressure": point(0.1, 1, 2, gas_density=np.geomspace(1, 250, 4000)),
    "rate": point(0.05, 1, np.geomspace(0.1, 20, 4000)),
    "length": point(0.3, 1, 2, pipe_length=np.geomspace(10, 1e4, 4000)),
}


@pytest.mark.parametrize("kind", ["velocity", "holdup", "length"])
@pytest.mark.parametrize("sweep", SWEEPS)
def test_auto_does_not_jump(kind, sweep):
    assert np.abs(np.diff(np.log(closure(kind, "auto")(SWEEPS[sweep])))).max() < 0.015


def test_velocity_is_continuous_through_level():
    speeds = solve(point(0.05, 1, 1, [-0.01, 0, 0.01]))["translational_velocity"]
    assert np.ptp(speeds) < 1e-3


def test_a_field_line_gets_field_slugs_and_says_why(flowline):
    assert flowline.steady.outlet.slug_length.m_as("m") == pytest.approx(102, abs=0.5)
    assert "scott (field line)" in flowline.closures.length.why


def test_a_laboratory_length_in_a_field_line_is_warned_of(example):
    with pytest.warns(slugsim.SlugsimWarning) as seen:
        slugsim.steady(example("flowline", closures__length="dukler"))
    codes = {str(warning.message).split("]")[0] for warning in seen}
    assert {"[laboratory_length", "[closure_range", "[auto_extrapolates"} <= codes


def test_a_python_function_is_a_closure_in_the_unit_and_the_tracker():
    def plug(p):
        return 1.3 * p.mixture_velocity

    assert slugsim.unit(
        **quantities(point(0.05, 1, 2)), velocity=plug
    ).translational_velocity.m == pytest.approx(3.9)
    run = slugsim.run(water_line(closures__velocity=plug, flow__outlet_pressure="10 bara"))
    assert run.sensors["downstream"].truth.translational_velocity.m == pytest.approx(3.9, rel=0.01)


def test_constants_are_settable():
    p = point(0.05, 1, 2)
    lengths = [
        solve(p, length="dukler", constants={"length_multiplier": k})["slug_length"] for k in (2, 4)
    ]
    assert lengths[1] == pytest.approx(2 * lengths[0])
