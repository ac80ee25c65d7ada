"""The energy equation in time, and the margins to hydrates and wax."""

import numpy as np
import pytest

import slugsim
from slugsim._fluids.inhibitors import INHIBITORS, depression
from slugsim._fluids.solids import towler_mokhatab
from validation import heat
from validation.heat import FOAM, STEEL

SHORT = [["0 km", "-60 m"], ["0.5 km", "-50 m"], ["1 km", "-58 m"], ["1.06 km", "0 m"]]


def codes(result):
    return {notice.code for notice in result.warnings}


def test_layers_and_burial_give_the_overall_coefficient():
    """By hand: 1/U = r0 Σ ln(r_out/r_in)/k, plus r0 acosh(z/r)/k for the soil."""
    wall = {"pipe__heat_transfer": None, "pipe__layers": [STEEL, FOAM]}
    wall |= {"pipe__inner_film": "1e6 W/m^2/K", "pipe__outer_film": "1e6 W/m^2/K"}
    soil = {"pipe__burial_depth": "1.2 m", "pipe__soil_conductivity": "1.5 W/m/K"}
    assert heat.overall(heat.oil_line(**wall)) == pytest.approx(4.447, abs=0.002)
    assert heat.overall(heat.oil_line(**wall, **soil)) == pytest.approx(2.295, abs=0.002)


def test_a_shut_line_cools_as_one_lump():
    assert pytest.approx(15.39, abs=0.005) == heat.LUMPED_TIME / 3600
    own, lumped = heat.lumped_cooldown(tracking__section_length="200 m")
    assert own == pytest.approx(lumped, rel=0.01)


def test_a_warm_front_arrives_when_the_heat_balance_says():
    own, balance = heat.warm_front()
    assert own == pytest.approx(balance, rel=0.01)


def test_energy_balances_from_the_files_through_a_shut_in():
    assert heat.energy_balance(tracking__section_length="40 m") < 0.005


def test_a_run_settles_on_the_steady_temperatures():
    assert heat.settled(heat.oil_line(), liquid="0.4 m/s") < 0.1


def test_hydrates_have_their_published_temperatures():
    """Katz's chart has 61 °F at 1000 psia for a gravity of 0.6. The fall is Hammerschmidt's."""
    assert towler_mokhatab(0.6, 68.95e5) == pytest.approx(289.3, abs=0.5)
    assert depression(0.3, INHIBITORS["MEG"].molar_mass, 1.0) == pytest.approx(8.96, abs=0.01)


def test_a_margin_is_to_the_user_s_curve_with_its_inhibitor(example):
    curve = [["5 degC", "20 bara"], ["15 degC", "80 bara"]]
    case = example("cooldown", fluid__hydrate_curve=curve)
    plain = slugsim.steady(case).profile
    hydrate = 278.15 + 10 * np.log(plain.pressure.m / 20e5) / np.log(4)
    assert plain.hydrate_margin.m == pytest.approx(plain.temperature.m - hydrate, abs=0.01)
    glycol = {"fluid.aqueous": {"inhibitor": "glycol", "mass_fraction": 0.3}}
    own = slugsim.steady(case.with_values(glycol)).profile
    hydrate = 278.15 + 10 * np.log(own.pressure.m / 20e5) / np.log(4) - 8.96
    assert own.hydrate_margin.m == pytest.approx(own.temperature.m - hydrate, abs=0.02)


@pytest.fixture(scope="module")
def shut(example):
    """The template's fluid in a short line with thin insulation, which is shut in for good."""

    def case(**changes):
        stop = [{"time": "1 min", "oil": "0 STB/d", "choke_opening": 0}]
        own = {"pipe__profile": SHORT, "pipe__layers": [STEEL, FOAM | {"thickness": "20 mm"}]}
        own |= {"schedule": stop, "tracking__section_length": "100 m", "tracking__mean_flow": True}
        own |= {"flow__inlet_temperature": "35 degC", "fluid__wax_temperature": "20 degC"}
        return example("cooldown", **own | {"tracking__duration": "5 h"} | changes)

    return case


def test_the_time_to_hydrates_is_in_the_files_and_holds_still(shut, tmp_path):
    slugsim.run(shut()).save(tmp_path)
    run = slugsim.load_results(tmp_path)
    out, hours = run.outlet, run.tracking.time_to_hydrate.m_as("h")
    first = out.time.m[np.argmax(out.hydrate_margin.m < 0)]
    assert hours == pytest.approx((first - 60) / 3600, rel=0.01)
    assert run.tracking.time_to_wax < run.tracking.time_to_hydrate
    assert {"hydrate_region", "wax_region"} <= codes(run)
    assert "Time to hydrates" in (tmp_path / "report.html").read_text("utf-8")
    halves = [STEEL, *[FOAM | {"thickness": "10 mm"}] * 2]
    finer = shut(pipe__layers=halves, tracking__section_length="50 m", tracking__duration="4 h")
    assert slugsim.run(finer).tracking.time_to_hydrate.m_as("h") == pytest.approx(hours, rel=0.05)


def test_a_shut_line_with_no_layers_says_that_it_does_not_cool(shut):
    run = slugsim.run(
        shut(pipe__layers=None, pipe__heat_transfer="9 W/m^2/K", tracking__duration="30 min")
    )
    assert "cooldown_not_modelled" in codes(run) and run.tracking.time_to_hydrate is None


def test_a_snapshot_keeps_the_heat_of_the_wall():
    step = [{"time": "0 s", "inlet_temperature": "80 degC"}]
    line = slugsim.Simulation(heat.oil_line(schedule=step, tracking__duration="1 h"))
    line.step("20 min")
    saved, ends = line.snapshot(), []
    for _ in range(2):
        line.step("40 min")
        ends.append(line.result().outlet.wall_heat.m[-1])
        line.restore(saved)
    assert ends[0] == ends[1]


def test_a_cold_feed_makes_nothing_colder_than_itself():
    step = [{"time": "0 s", "inlet_temperature": "5 degC"}]
    out = slugsim.run(heat.oil_line(schedule=step, tracking__duration="20 min")).outlet
    assert out.lowest_temperature.m_as("degC").min() == pytest.approx(5, abs=0.05)


def test_a_wall_with_no_steel_says_so():
    assert "wall_assumed" in codes(slugsim.steady(heat.oil_line(pipe__layers=[FOAM])))
