"""Compositions: the flash against NeqSim and CoolProp, and the reading of a laboratory's report."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._case import model
from slugsim._case.composition import mixture_and_water
from slugsim._fluids import components
from slugsim._fluids.flash import flashed
from slugsim._fluids.mixture import Flasher
from slugsim._fluids.phase_envelope import saturation_pressure
from slugsim._fluids.water import Bukacek
from validation import compositions

# NeqSim 3.98's saturation pressure at 60 °C in bara, and its liquid in mass% at 20 bara and 40 °C.
NEQSIM = {"Lean gas": (215, 5.15), "Rich condensate": (338, 38.9), "Volatile oil": (233, 78.5)}
FLASHERS = {name: Flasher(compositions.mixture(name)) for name in NEQSIM}
REPORT = """Compositional analysis of the well stream
Component,Mole %,Weight %,MW,Density [g/cm3]
Nitrogen,1.0,1.29,28.01,
Carbon dioxide,2.0,4.05,44.01,
Hydrogen sulphide,<0.01,<0.01,34.08,
Methane,87.0,64.3,16.04,
Ethane,6.0,8.31,30.07,
Hexanes,1.0,3.92,85,0.667
Heptanes plus,3.0,18.13,131.2,0.78
Total,100.0,100.0,,
"""
TYPED = {
    "composition": {"N2": 1, "CO2": 2, "C1": 87, "C2": 6, "C6": 1, "C7+": 3},
    "fractions": {
        "C6": {"molar_mass": "85 g/mol", "density": "667 kg/m^3"},
        "C7+": {"molar_mass": "131.2 g/mol", "density": "780 kg/m^3"},
    },
}


def mixture(fluid):
    return mixture_and_water(model.Fluid.model_validate(fluid), [])[0]


def line(fluid):
    return compositions.line_case("Lean gas").with_values({"fluid": fluid})


@pytest.mark.parametrize("name", NEQSIM)
def test_a_laboratory_s_fluid_flashes_as_in_neqsim(name):
    own, (saturation, liquid) = compositions.mixture(name), NEQSIM[name]
    assert saturation_pressure(own, 333.15) / 1e5 == pytest.approx(saturation, rel=0.03)
    gas = flashed(own).state(np.array(20e5), np.array(313.15)).gas_fraction
    assert 100 * (1 - gas) == pytest.approx(liquid, rel=0.01)


def test_a_flash_gives_the_known_share_of_vapour():
    """That of CoolProp's Peng-Robinson equation."""
    own = Flasher(mixture({"composition": {"C1": 85, "C2": 7, "C3": 4, "C6": 3, "C10": 1}}))
    share = own.split(np.array([70e5]), np.array([283.15])).share[0, 0]
    assert share == pytest.approx(0.918, abs=5e-4)


@settings(max_examples=30)
@given(st.sampled_from(list(NEQSIM)), st.floats(224, 473))
def test_any_state_inside_the_envelope_has_two_phases_that_add_up_to_the_feed(name, kelvin):
    own, pressures = FLASHERS[name], np.geomspace(0.5e5, 540e5, 60)
    split = own.split(pressures, np.full(60, kelvin))
    inside = own.has_two_phases(pressures, np.full(60, kelvin))
    assert np.all(split.share[1:-1][inside[:-2] & inside[2:] & inside[1:-1]] > 0)
    assert np.einsum("np,npi->ni", split.share, split.moles) == pytest.approx(
        np.tile(own.feed, (60, 1)), abs=1e-9
    )


def test_a_split_is_not_lost_near_the_critical_point():
    kelvins = 273.15 + np.linspace(-40, 80, 300)
    split = FLASHERS["Rich condensate"].split(np.full(300, 252.4e5), kelvins)
    assert np.all(split.share[kelvins > 283] > 0)  # NeqSim's dew point is over 280 bara there


@given(st.integers(6, 30), st.floats(1.05, 2.2), st.floats(740, 950))
@settings(max_examples=30)
def test_any_plus_fraction_keeps_its_molar_mass_when_it_is_split(first, heavier, density):
    mass = heavier * components.lightest_plus(first)
    parts = components.split_plus("plus", first, mass, density)
    assert sum(share for _, share in parts) == pytest.approx(1)
    assert sum(share * own.molar_mass for own, share in parts) == pytest.approx(mass)


def test_the_dew_point_holds_still_with_twice_as_many_pseudo_components(monkeypatch):
    usual = saturation_pressure(compositions.mixture("Lean gas"), 333.15)
    monkeypatch.setattr(components, "LUMPS", 2 * components.LUMPS)
    finer = saturation_pressure(compositions.mixture("Lean gas"), 333.15)
    assert finer != usual and finer == pytest.approx(usual, rel=0.03)


@pytest.mark.parametrize("name", components.USUAL)
def test_the_usual_components_are_coolprop_s(name):
    assert components.USUAL[name] == pytest.approx(components.from_coolprop(name), rel=2e-3)


def test_an_interaction_term_raises_the_dew_point():
    stiffer = mixture(TYPED | {"interactions": {"methane": {"C7+": 0.04}}})
    assert saturation_pressure(stiffer, 300) > 1.1 * saturation_pressure(mixture(TYPED), 300)


def test_a_report_reads_as_it_is_typed_by_moles_or_by_mass(tmp_path):
    (path := tmp_path / "report.csv").write_text(REPORT)
    typed = slugsim.steady(line(TYPED)).steady.liquid_inventory.m
    for composition, error in (
        (str(path), 1e-9),
        ({"file": str(path), "column": "Weight %"}, 0.01),
    ):
        found = slugsim.steady(line({"composition": composition}))
        assert found.steady.liquid_inventory.m == pytest.approx(typed, rel=error)
        assert "empty_cells" in {notice.code for notice in found.warnings}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fractions": {}}, "C7\\+ needs its molar mass and density"),
        ({"composition": TYPED["composition"] | {"C8": 1}}, "already holds C8"),
        ({"composition": TYPED["composition"] | {"methane": 1}}, "given twice"),
        ({"composition": TYPED["composition"] | {"C10-C12": 1}}, "C10-C12 needs its molar"),
        ({"composition": TYPED["composition"] | {"MEG": 1}}, "Give it as fluid.aqueous"),
        ({"composition": TYPED["composition"] | {"H2S (ppm)": 1}}, "in one unit"),
        (
            {"hydrate_curve": [["5 C", "17 bar"], ["1 C", "40 bar"], ["20 C", "99 bar"]]},
            "must rise",
        ),
        ({"interactions": {"C1": {"C9": 0.1}}}, "not in the flash"),
    ],
)
def test_a_faulty_composition_is_refused(change, message):
    with pytest.raises(slugsim.InputError, match=message):
        slugsim.steady(line(TYPED | change))


@pytest.mark.parametrize("kelvin", [278.0, 330.0, 420.0])
def test_a_gas_at_a_low_pressure_holds_water_by_its_vapour_pressure(kelvin):
    boiling = PropsSI("P", "T", kelvin, "Q", 0, "Water")
    ratio = Bukacek(0.018015).ratio(4 * boiling, kelvin)
    assert ratio / (1 + ratio) == pytest.approx(0.25, rel=0.025)


def test_water_condenses_as_the_gas_cools():
    """McKetta and Wehe's chart has 60 lb/MMscf at 1000 psia and 100 °F, and 8.5 at 40 °F."""
    state = {"pressure": "1000 psi", "temperature": "100 degF"}
    flow = {"gas": "100 MMscf/d", "outlet_pressure": "1000 psi", "inlet_temperature": "100 degF"}
    fluid = {"composition": {"C1": 95, "C2": 5}, "water_saturated_at": state}
    case = line(fluid).with_values({"flow": flow | {"temperature": "40 degF"}})
    rates = slugsim.steady(case.with_values({"pipe.heat_transfer": None})).steady.outlet_rates
    assert rates.liquid_rate.m_as("m^3/d") * 2204.6 == pytest.approx(100 * (60 - 8.5), rel=0.05)


def read(tmp_path, text, **column):
    (path := tmp_path / "report.csv").write_text(text)
    notices, fluid = [], {"composition": {"file": str(path)} | column}
    own = mixture_and_water(model.Fluid.model_validate(fluid), notices)[0]
    return own, sum(part.molar_mass * z for part, z in zip(*own[:2], strict=True))


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Component,Wt% well stream,MW,Density", "Wt% well stream"),
        ("Component,Well stream [% w/w],MWT,Gravity", "Well stream"),
        ("Component,Well stream,MW,Density\n,wt%,g/mol,g/cm3", "Well stream"),
    ],
)
def test_amounts_by_mass_are_not_taken_as_moles(tmp_path, header, column):
    rows = "\nC1,50,,\nC2,10,,\nC3,10,,\nHeptanes (C7+),30,140,0.78\nTotal,100,,\nMean MW,25.7,,\n"
    own, mass = read(tmp_path, header + rows, column=column)
    assert 0.1 / mass == pytest.approx(50 / 16.043 + 10 / 30.069 + 10 / 44.096 + 30 / 140, rel=1e-3)
    assert sum(part.name == "C7+" for part in own.components) > 1


def test_an_extended_analysis_is_read(tmp_path):
    names = "Methane", "Butane (iso)", "Methylcyclopentane", "Cyclo-hexane", "m&p-Xylene", "C33"
    rows = "".join(f"{name},10,,\n" for name in names) + "H2S,50 ppm,,\nC36+,40,580,0.93\n"
    own, mass = read(tmp_path, "Component,mol%,MW,SG\n" + rows)
    assert own.share("HydrogenSulfide") == pytest.approx(50e-6, rel=1e-3) and own.share("IsoButane")
    assert 1e4 * mass == pytest.approx(16 + 58.1 + 84.2 + 84.2 + 106.2 + 426 + 4 * 580, rel=1e-3)


def test_the_hydrates_of_an_oil_form_from_the_gas_in_the_line():
    """NeqSim's CPA equation gives 16.4 °C at 59.3 bara. The stock tank's gas would give 20.4."""
    light = {"N2": 0.5, "CO2": 1.5, "C1": 40, "C2": 7, "C3": 7, "iC4": 1.5, "nC4": 4, "iC5": 1.5}
    fluid = {"composition": light | {"nC5": 2, "nC6": 3, "C7+": 32}, "water_cut": 0.2}
    fluid["fractions"] = {"C7+": {"molar_mass": "220 g/mol", "density": "850 kg/m^3"}}
    profile = slugsim.steady(line(fluid).with_values({"flow.outlet_pressure": "59.3 bara"})).profile
    hydrate = profile.temperature.m_as("degC") - profile.hydrate_margin.m
    assert hydrate[-1] == pytest.approx(16.4, abs=1)
