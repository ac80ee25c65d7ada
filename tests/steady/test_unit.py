import fluids
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import slugsim
from slugsim._closures.selection import bubble_velocity
from slugsim._flow.friction import fanning_factors
from slugsim._flow.layers import stratified
from validation.conditions import point, quantities, solve


def test_friction_agrees_with_colebrook():
    reynolds, rough = np.array([500, 1e4, 1e6, 1e7]), np.array([0, 0, 1e-4, 1e-3])
    darcy = [fluids.friction_factor(*pair) for pair in zip(reynolds, rough, strict=True)]
    assert 4 * fanning_factors(reynolds, rough) == pytest.approx(darcy, rel=0.015)


def test_a_falling_layer_agrees_with_open_channel_flow():
    def flux(angle):
        share, width = (angle - np.sin(2 * angle) / 2) / np.pi, angle / np.pi
        bore = 0.1 * share / width
        speed = brentq(
            lambda v: (
                fluids.friction_factor(997 * v * bore / 8.9e-4) * v**2 / (2 * bore)
                - 9.80665 * np.sin(np.radians(5))
            ),
            0.1,
            20,
        )
        return share, share * speed

    share, liquid = flux(1.0)
    assert stratified(point(0.1, liquid, 2.0, -5))[0] == pytest.approx(share, rel=0.02)


def test_the_film_profile_agrees_with_direct_integration():
    """A vertical film in a gas too thin to matter: X²/H³ dH/dz = −(g − wall friction)."""
    bore, liquid, gas = 0.05, 0.3, 1.0
    p = point(bore, liquid, gas, 90, gas_density=2e-3, gas_viscosity=1e-7)
    found = solve(p, velocity="nicklin", holdup=lambda p: 1.0, length="0.8 m", assume_slug=True)
    nose = found["translational_velocity"][0]
    through = nose - liquid - gas

    def change(_, state):
        holdup, speed = state[0], nose - through / state[0]
        factor = fanning_factors(
            np.array([997 * abs(speed) * holdup * bore / 8.9e-4]), np.zeros(1)
        )[0]
        net = 9.80665 + 2 * factor * speed * abs(speed) / (bore * holdup)
        return [-net * holdup**3 / through**2, holdup]

    length = found["bubble_length"][0]
    film = solve_ivp(change, (0, length), [1.0, 0.0], rtol=1e-8).y[1, -1] / length
    assert found["film_holdup"] == pytest.approx(film, rel=0.01)


def test_length_and_frequency_close_the_same_unit():
    p = point(0.05, [0.5, 1, 1], [2, 0.5, 4], [0, 30, 90])
    by_length = solve(p, length="1 m")
    by_frequency = solve(p, frequency=slugsim.quantity(by_length["frequency"], "Hz"))
    assert by_frequency["slug_length"] == pytest.approx(1, rel=1e-6)
    assert by_frequency["pressure_gradient"] == pytest.approx(by_length["pressure_gradient"])


@pytest.mark.parametrize(
    ("bore", "liquid", "gas", "degrees", "pattern"),
    [
        (0.2, 0.05, 1, 10, "intermittent"),
        (0.2, 0.05, 1, -10, "stratified"),
        (0.05, 0.02, 1, 0, "stratified"),
        (0.05, 0.1, 40, 0, "annular"),
        (0.05, 6, 0.3, 0, "dispersed_bubble"),
        (0.1, 0.5, 0.05, 90, "bubbly"),
        (0.025, 0.5, 0.05, 90, "intermittent"),
        (0.05, 0.1, 0.5, -90, "annular"),
    ],
)
def test_patterns_far_from_any_boundary(bore, liquid, gas, degrees, pattern):
    assert solve(point(bore, liquid, gas, degrees))["pattern"] == [pattern]


def test_subregimes_follow_the_gas_rate():
    assert list(solve(point(0.05, 0.5, [0.2, 1.2, 4]))["subregime"]) == ["plug", "edb", "slug"]


@pytest.mark.parametrize("degrees", [-10, 0, 10, 90])
@pytest.mark.parametrize("vanishing", ["liquid", "gas"])
def test_one_phase_is_approached_smoothly(degrees, vanishing):
    trace = np.r_[np.geomspace(1e-5, 1e-12, 400), 0]
    liquid = vanishing == "gas"
    found = solve(point(0.1, *((1, trace) if liquid else (trace, 1)), degrees))
    density, viscosity = (997, 8.9e-4) if liquid else (1.19, 1.85e-5)
    friction = fluids.friction_factor(density * 0.1 / viscosity) * density / 0.2
    assert found["pressure_gradient"][-1] - density * 9.80665 * np.sin(
        np.radians(degrees)
    ) == pytest.approx(friction, rel=0.02)
    assert found["mean_holdup"][-1] == liquid
    assert np.abs(np.diff(found["mean_holdup"])).max() < 0.01


def test_scalars_give_scalars_and_arrays_keep_their_shape():
    given = {name: value[0] for name, value in quantities(point(0.05, 1, 2)).items()}
    one = slugsim.unit(**given)
    grid = slugsim.unit(
        **given | {"superficial_gas_velocity": slugsim.quantity([[2, 3, 4], [5, 6, 7]], "m/s")}
    )
    assert one.pattern == "intermittent"
    assert grid.frequency.shape == (2, 3)
    assert grid.frequency[0, 0] == one.frequency


def test_many_points_on_threads_equal_a_few():
    p = point(0.05, 1, np.linspace(0.5, 8, 40_000))
    assert solve(p)["pressure_gradient"][::999] == pytest.approx(
        solve(p[::999])["pressure_gradient"], rel=1e-12
    )


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1))
def test_every_point_balances_or_says_why_not(seed):
    random = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), 2000))

    p = point(
        spread(0.02, 1),
        spread(1e-3, 8),
        spread(1e-2, 50),
        random.choice([0, 90, *random.uniform(-90, 90, 8)], 2000),
        liquid_viscosity=spread(3e-4, 4),
        gas_density=spread(0.5, 250),
        liquid_density=spread(600, 1200),
        surface_tension=spread(0.005, 0.075),
    )
    u = solve(p)
    assert np.all(np.isfinite(u["pressure_gradient"] + u["mean_holdup"]) | (u["warnings"] != ""))
    for name in ("mean_holdup", "slug_holdup", "film_holdup"):
        assert not np.any((u[name] < 0) | (u[name] > 1))
    said = np.array(["[large_waves]" in w or "[no_slug_unit]" in w for w in u["warnings"]])
    s = (u["pattern"] == "intermittent") & ~said
    u, p = {name: values[s] for name, values in u.items()}, p[s]
    share = u["slug_length"] / (u["slug_length"] + u["bubble_length"])
    body, film, nose, bubbles = (
        u["slug_holdup"],
        u["film_holdup"],
        u["translational_velocity"],
        bubble_velocity(p, u["translational_velocity"]),
    )
    assert share * body + (1 - share) * film == pytest.approx(u["mean_holdup"], rel=1e-6)
    in_slug = (1 - body) * bubbles
    over_film = in_slug + (body - film) * nose
    assert share * in_slug + (1 - share) * over_film == pytest.approx(
        p.superficial_gas_velocity, rel=1e-6
    )
