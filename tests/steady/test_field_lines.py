"""Live fluids, changing pipes, sources and boundaries."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import slugsim
from slugsim._case.case import open_case
from slugsim._fluids.fluid import Phases
from slugsim._model.choke import mass_flux, throat
from slugsim._steady.points import Lines
from slugsim._study.design import design_of
from validation.conditions import oil_line, water_line
from validation.page import CASES

BARREL_A_DAY = 0.158987294928 / 86400
OIL_MASS = 20000 * BARREL_A_DAY * (849.0 + 600 * 0.178108 * 0.75 * 1.2226)


def mass_rates(profile):
    liquid = profile.liquid_density * profile.superficial_liquid_velocity
    gas = profile.gas_density * profile.superficial_gas_velocity
    return ((liquid + gas) * np.pi / 4 * profile.diameter**2).m_as("kg/s")


def codes(result):
    return {warning.code for warning in result.warnings}


@settings(max_examples=30)
@given(st.floats(3, 200), st.floats(0, 3000), st.floats(0, 0.9), st.floats(0, 10), st.booleans())
def test_mass_is_the_same_at_every_node(bar, ratio, cut, degrees, heated):
    case = oil_line(
        heated,
        flow__outlet_pressure=f"{bar} bara",
        flow__oil="3000 STB/d",
        fluid__gas_oil_ratio=f"{ratio} scf/STB",
        fluid__water_cut=cut,
        pipe__inclination=f"{degrees} deg",
        pipe__sections=[{"position": "3.21 km", "diameter": "0.2 m"}],
    )
    per_barrel = 849.0 + ratio * 0.178108 * 0.75 * 1.2226 + 998.8 * cut / (1 - cut)
    found = mass_rates(slugsim.steady(case).profile)
    assert found == pytest.approx(found[0], rel=1e-12)
    assert found[0] == pytest.approx(3000 * BARREL_A_DAY * per_barrel, rel=5e-4)


def test_the_march_agrees_with_an_ode_solver_on_a_cooling_live_oil():
    case = oil_line(flow__temperature="5 degC", pipe__inclination="3 deg", fluid__water_cut=0.3)
    line = open_case(case).line

    def gradient(x, pressure):
        state = line.places(np.array([x])), pressure, np.array([343.15 - 0.013 * x])
        return -Lines([line]).units(np.zeros(1, int), *state).columns().pressure_gradient

    expected = solve_ivp(gradient, (5000, 0), [30e5], rtol=1e-7).y[0, -1] - 30e5
    assert slugsim.steady(case).steady.pressure_drop.m == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("heated", [False, True])
def test_two_bores_equal_two_lines_end_to_end(heated):
    section = {"position": "3 km", "diameter": "0.2 m", "roughness": "0.2 mm"}
    case = oil_line(heated, closures__length="30 m")
    whole = slugsim.steady(case.with_values({"pipe.sections": [section]}))
    joint = whole.profile.temperature[np.argmin(abs(whole.profile.distance.m - 3000))]
    changes = {"pipe.length": "2 km", "pipe.diameter": "0.2 m", "pipe.roughness": "0.2 mm"}
    second = slugsim.steady(case.with_values(changes | {"flow.inlet_temperature": joint})).steady
    changes = {"pipe.length": "3 km", "flow.outlet_pressure": second.inlet_pressure}
    first = slugsim.steady(case.with_values(changes)).steady
    assert first.outlet_temperature.m == pytest.approx(joint.m, abs=0.01)
    for name in ("pressure_drop", "liquid_inventory"):
        assert whole.steady[name].m == pytest.approx((first[name] + second[name]).m, rel=2e-4)


def test_a_route_file_sets_the_pipe_from_each_row_to_the_next(tmp_path):
    (tmp_path / "route.csv").write_text(
        "distance [km],elevation [m],ID [in],U [Btu/h/ft2/degF],ambient temperature [degF]\n"
        "10,0,12,1,41\n11,0,,1,41\n12,0,10,,50\n14,0,10,1,50\n"
    )
    pipe = slugsim.steady(oil_line(pipe={"profile": str(tmp_path / "route.csv")})).case.pipe
    found = [list(section.to_dict().values())[:5] for section in pipe.sections]
    expected = [[0, 0.3048, 0, 5.67826, 278.15], [2000, 0.254, 0, 5.67826, 283.15]]
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-5)
    both = oil_line(pipe={"profile": str(tmp_path / "route.csv"), "diameter": "1 m"})
    assert "pipe.diameter is not used" in dict(slugsim.steady(both).warnings)["input_ignored"]


@pytest.mark.parametrize(
    ("pipe", "bore"),
    [
        ({"nominal_size": "12 in", "wall": "schedule 80"}, 0.28884),
        ({"nominal_size": "DN 80", "wall": "Sch. 40"}, 0.07792),
        ({"nominal_size": "300 mm", "wall": "STD"}, 0.30474),
        ({"nominal_size": "12 in", "wall": "0.5 in"}, 0.2984),
        ({"outer_diameter": "12.75 in", "wall": "sch80"}, 0.28884),
        ({"outer_diameter": "0.3 m", "wall": "10 mm"}, 0.28),
    ],
)
def test_a_bore_comes_from_a_size_and_a_wall(pipe, bore):
    line = open_case(oil_line(pipe=pipe | {"length": "1 km"})).line
    assert line.diameter == pytest.approx(bore, abs=1e-6)


def test_sources_add_their_mass_from_their_place_on():
    sources = [{"position": "1 km", "oil": "5000 STB/d"}, {"position": "4 km", "gas": "2 MMscf/d"}]
    found = slugsim.steady(oil_line(True, sources=sources))
    x, lift = found.profile.distance.m, 2e6 * 0.0283168 / 86400 * 0.75 * 1.2226
    expected = OIL_MASS * (1 + 0.25 * (x > 1000)) + lift * (x > 4000)
    assert mass_rates(found.profile) == pytest.approx(expected, rel=2e-4)
    assert found.steady.standard_rates.gas_rate.m_as("scf/d") == pytest.approx(17e6)


def test_an_oil_is_all_liquid_above_its_bubble_point():
    point = {"pressure": "60 bara", "temperature": "70 degC"}
    found = slugsim.steady(oil_line(fluid__bubble_point=point, pipe__inclination="10 deg"))
    profile = found.profile
    assert np.array_equal(profile.pattern == "liquid", profile.pressure.m > 60e5)
    assert 0.2 < found.steady.pattern_shares.liquid < 0.8


def test_a_gas_is_dry_until_it_cools_to_its_dew_point():
    flow = {"gas": "2 MSm3/d", "outlet_pressure": "60 bara", "inlet_temperature": "80 degC"}
    fluid = {"composition": {"methane": 99.0, "n-heptane": 1.0}}
    found = slugsim.steady(oil_line(True, fluid=fluid, flow=flow, pipe__length="15 km"))
    profile = found.profile
    assert (profile.pattern[0], profile.mean_holdup[0]) == ("gas", 0)
    assert profile.mean_holdup[-1] > 0
    assert mass_rates(profile) == pytest.approx(2e6 / 86400 * 42.2925 * 0.016884, rel=0.01)


CHOKED = {"pipe__choke_cv": 400, "pipe__choke_opening": 0.7}
LINES = {
    "live oil": lambda: oil_line(True, pipe__inclination="2 deg", **CHOKED),
    "downhill": lambda: oil_line(pipe__inclination="-3 deg", flow__outlet_pressure="190 bara"),
    "water": water_line,
}


@pytest.mark.parametrize("name", LINES)
def test_an_inlet_pressure_gives_back_the_outlet_pressure_or_the_rate(name):
    case = LINES[name]()
    forward = slugsim.steady(case).steady
    both = {"flow.inlet_pressure": forward.inlet_pressure}
    rates = ["flow.liquid", "flow.gas"] if name == "water" else ["flow.oil"]
    for key in ("flow.outlet_pressure", *rates):
        back = slugsim.steady(case.with_values(both | {key: None})).steady
        for result in ("inlet_pressure", "outlet_pressure", "mass_rate", "liquid_inventory"):
            assert back[result].m == pytest.approx(forward[result].m, rel=1e-6)


WELL = {"pipe": {"diameter": "3 in", "length": "2 km", "inclination": "90 deg"}, "flow__oil": None}


def test_a_well_takes_the_stable_one_of_two_rates():
    found = slugsim.steady(oil_line(**WELL, flow__inlet_pressure="150 bara"))
    assert "several_rates" in codes(found)
    more = oil_line(**WELL | {"flow__mass": 1.02 * found.steady.mass_rate})
    assert slugsim.steady(more).steady.inlet_pressure > found.steady.inlet_pressure


def test_pressures_that_no_flow_can_have_are_refused_with_the_nearest():
    with pytest.raises(slugsim.SolveError, match=r"No rate .* 50 bara. The least .* \d+.\d+ bara"):
        slugsim.steady(oil_line(**WELL, flow__inlet_pressure="50 bara"))
    with pytest.raises(
        slugsim.SolveError, match=r"No outlet pressure .* The least .* \d\d.\d+ bara"
    ):
        slugsim.steady(oil_line(flow__outlet_pressure=None, flow__inlet_pressure="3 bara"))


def test_sachdevas_choke():
    wet = Phases(0.1, 40.0, 0, 800.0, 0, 0)
    assert mass_flux(50e5, 0.8, wet, 1.3) == pytest.approx(21421, abs=0.5)
    flux, ratio = throat(50e5, 1e5, wet, 1.3)
    assert (round(flux), round(ratio, 3)) == (27315, 0.494)
    assert throat(50e5, 1e5, wet._replace(gas_fraction=1), 1.3)[1] == pytest.approx(
        0.5457, abs=5e-5
    )


def test_a_cv_is_the_gallons_a_minute_that_pass_at_one_psi():
    changes = {"flow__gas": "0 m/s", "flow__liquid": "60 gpm", "liquid__density": "999 kg/m^3"}
    found = slugsim.steady(water_line(pipe__choke_cv=40, pipe__choke_opening=0.5, **changes))
    assert found.steady.choke_pressure_drop.m_as("psi") == pytest.approx(9, rel=1e-3)


def test_a_critical_choke_hides_the_outlet_pressure():
    low, lower = (
        slugsim.steady(oil_line(True, pipe__choke_cv=70, flow__outlet_pressure=f"{bar} bara"))
        for bar in (10, 5)
    )
    assert low.steady.inlet_pressure.m == pytest.approx(lower.steady.inlet_pressure.m, rel=1e-4)
    assert "choke_critical" in codes(low) - codes(slugsim.steady(oil_line(**CHOKED)))


def test_the_vessel_has_the_fluid_past_the_choke():
    changes = {"flow__outlet_pressure": "1000 psia", "flow__inlet_temperature": "150 degF"}
    found = slugsim.steady(oil_line(pipe__choke_cv=70, **changes))
    liquid = 20000 * BARREL_A_DAY * 1.1333  # Standing's volume factor there
    free = 20000 * (600 - 222.4) * 0.0283168 / 86400 * 0.8785 * 14.696 / 1000 * 609.67 / 519.67
    assert found.sizing.drain_rate.m == pytest.approx(1.2 * liquid, rel=1e-3)
    assert found.steady.outlet_rates.gas_rate.m == pytest.approx(free, rel=1e-3)
    assert found.sizing.peak_gas_rate.m >= free > found.steady.inlet_rates.gas_rate.m


def test_a_slug_keeps_its_volume_in_a_narrower_outlet():
    sizing = {"drain_rate": "200 m3/h", "pigging": False, "design_slug": "mean", "slug_spread": 0}
    section = {"position": "4.99 km", "diameter": "0.18 m"}
    found = slugsim.steady(
        oil_line(sizing=sizing, closures__length="100 m", pipe__sections=[section])
    )
    outlet, profile = found.steady.outlet, found.profile
    speed = (profile.superficial_gas_velocity + profile.superficial_liquid_velocity).m[-1]
    excess = outlet.slug_holdup * speed - 200 / 3600 / (np.pi / 4 * 0.18**2)
    expected = np.pi / 4 * 0.25**2 * 100 * excess / outlet.translational_velocity.m
    assert found.sizing.surge_volume.m == pytest.approx(expected, rel=1e-6)


VARIED = {
    "fluid.api_gravity": [30, 36],
    "fluid.gas_oil_ratio": ["500 scf/STB", "700 scf/STB"],
    "fluid.bubble_point.pressure": ["150 bara", "200 bara"],
    "fluid.dead_oil_viscosity": [[["20 degC", f"{n} cP"], ["50 degC", "5 cP"]] for n in (12, 16)],
    "fluid.water_cut": [0.0, 0.6],
    "fluid.salinity": [0.0, 0.2],
    "fluid.correlation": ["standing", "vasquez_beggs"],
    "pipe.wall": ["schedule 60", "20 mm"],
    "pipe.sections.0.nominal_size": ["8 in", "DN 250"],
    "pipe.heat_transfer": ["1 W/m^2/K", "9 W/m^2/K"],
    "pipe.ambient_temperature": ["4 degC", "14 degC"],
    "pipe.choke_opening": [0.3, 0.9],
    "sources.0.gas": ["0 MMscf/d", "5 MMscf/d"],
    "flow.oil": ["15000 bbl/d", "25000 STB/d"],
    "flow.inlet_temperature": ["50 degC", "90 degC"],
}


def test_a_study_varies_the_keys_and_each_row_is_its_own_case():
    case = slugsim.load_case(CASES / "tieback.toml")
    study = {"method": "latin_hypercube", "samples": 8, "vary": VARIED}
    study_case = case.with_values({"study": study})
    table = slugsim.sweep(study_case, workers=1).table
    design = design_of(open_case(study_case))
    for run in range(8):
        alone = slugsim.steady(case.with_values(design.settings(run)))
        for name in ("inlet_pressure", "outlet_temperature", "liquid_inventory"):
            assert table[name].m[run] == pytest.approx(alone.steady[name].m, rel=1e-6)
        assert table.surge_volume.m[run] == pytest.approx(alone.sizing.surge_volume.m, rel=1e-5)
        assert set(table.warnings[run].split()) >= codes(alone) - {"unit_reading"}


def test_a_study_solves_a_rate_for_each_composition():
    flow = {"inlet_pressure": "62 bara", "outlet_pressure": "60 bara", "temperature": "10 degC"}
    case = oil_line(fluid={"composition": {"methane": 99, "n-heptane": 1}}, flow=flow)
    vary = {"fluid.composition.n-heptane": [1, 3]}
    table = slugsim.sweep(case.with_values({"study": {"vary": vary}}), workers=1).table
    assert table.pressure_drop.m == pytest.approx([2e5, 2e5], rel=1e-6)
    assert table.standard_gas_rate[1] < table.standard_gas_rate[0]


def test_a_field_case_is_saved_and_opened_whole(tmp_path):
    result = slugsim.steady(CASES / "tieback.toml")
    again = slugsim.load_results(result.save(tmp_path, units="field"))
    assert again.to_dict() == result.to_dict()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(text in page for text in ("22000 STB/d", "Steady temperature", "600 scf/STB"))
