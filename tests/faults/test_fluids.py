"""Fluids with one phase, and tables with their own units and water."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from distributed import Client, LocalCluster

import slugsim
from slugsim._case.case import open_case
from slugsim._fluids import flash
from slugsim._fluids.table import COLUMNS, Grid
from slugsim._units import measure


@pytest.mark.parametrize(
    ("name", "bar"), [("co2_liquid", 0.174), ("co2_supercritical", 2.08), ("rich_gas", 1.27)]
)
def test_a_dense_fluid_has_one_phase_and_no_surge(case, name, bar):
    """The drops are by CoolProp's reference equations; the flashed mixture is 3% lighter."""
    result = slugsim.run(case(name))
    assert result.steady.pressure_drop.m_as("bar") == pytest.approx(bar, rel=0.04)
    assert result.sizing.surge_volume.m == 0 and set(result.profile.pattern) <= {"liquid", "gas"}


def test_a_pure_fluid_is_one_phase_on_either_side_of_its_vapour_pressure(case):
    fluid, kelvin = open_case(case("co2_liquid")).line.fluid, np.linspace(255, 298, 12)
    for factor, share in ((0.95, 1), (1.05, 0)):
        pressure = factor * PropsSI("P", "T", kelvin, "Q", 0, "CO2")
        found = fluid.state(pressure, kelvin)
        assert np.all(found.gas_fraction == share)
        density = found.gas_density if share else found.liquid_density
        assert density == pytest.approx(PropsSI("D", "P", pressure, "T", kelvin, "CO2"), rel=0.03)


def test_a_mixture_just_over_its_bubble_point_is_all_liquid(case):
    own = case(
        "co2_liquid", fluid__composition={"CO2": 97, "N2": 3}, flow__outlet_pressure="69 bara"
    )
    assert set(slugsim.steady(own).profile.pattern) == {"liquid"}  # it boils at about 65 bara


def test_a_pure_fluid_that_boils_in_the_line_is_flagged(case):
    climb = [["0 m", "0 m"], ["2 km", "150 m"]]
    result = slugsim.steady(
        case("co2_liquid", pipe__profile=climb, flow__outlet_pressure="50.5 bara")
    )
    assert result.warnings[0].code == "phase_change"


def test_a_table_that_renames_its_dense_phase_has_no_second_one():
    values = np.full((2, 2, len(COLUMNS)), np.nan)
    values[:, 0, [0, 3, 4]], values[:, 1, [0, 1, 2]] = (0, 400, 5e-5), (1, 360, 4e-5)
    found = Grid(np.array([1e7, 2e7]), np.array([270.0, 280.0]), values).at(
        1.5e7, np.array([272.5, 277.5])
    )
    assert list(found[0]) == [0, 1] and (found[3, 0], found[1, 1]) == pytest.approx((390, 370))


def test_water_that_a_table_holds_as_vapour_is_no_liquid(case):
    result = slugsim.steady(case("all_water_is_vapour"))
    assert result.steady.outlet_rates.liquid_rate.m == pytest.approx(40 * 0.001 / 750, rel=1e-3)
    assert result.sizing.surge_volume.m == pytest.approx(1.93, rel=0.01)


def test_the_water_that_the_gas_cannot_hold_is_liquid(case, folder, tmp_path):
    text = (folder / "all_water_is_vapour.tab").read_text().replace("= (0.002)", "= (0.012)")
    (tmp_path / "wet.tab").write_text(text)
    result = slugsim.steady(case("all_water_is_vapour", fluid__table=str(tmp_path / "wet.tab")))
    gas = 0.999 * (1 - 0.012) / (1 - 0.002)  # the balance of the hydrocarbons
    volume = gas * 0.001 / 0.999 / 750 + (0.012 - 0.002002002 * gas) / 1000
    assert result.steady.outlet_rates.liquid_rate.m == pytest.approx(40 * volume, rel=1e-4)


@pytest.mark.parametrize("name", ["axes_in_fahrenheit", "axes_in_bar", "columns_with_units"])
def test_a_table_s_own_units_are_read(case, name):
    found, expected = (slugsim.steady(case(own)).steady for own in (name, "axes_in_si"))
    assert found.pressure_drop.m == pytest.approx(expected.pressure_drop.m, rel=1e-9)


def test_points_that_miss_their_axis_are_refused(case, folder, tmp_path):
    text = (
        (folder / "axes_in_si.tab").read_text().replace("(0,15,30,45,60,80) C", "(1,2,3,4,5,6) C")
    )
    (tmp_path / "odd.tab").write_text(text)
    with pytest.raises(slugsim.InputError, match="TM of its points"):
        case("axes_in_si", fluid__table=str(tmp_path / "odd.tab"))


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("2 Kg/M3", "density", 2),
        ("2 Kj/Kg/K", "heat capacity", 2000),
        ("2 Mn/M", "surface tension", 0.002),
        ("7200 M3/Hr", "volume rate", 2),
    ],
)
def test_a_unit_in_title_case_is_read(text, kind, value):
    assert measure(text, kind).value == pytest.approx(value)


@pytest.mark.parametrize("model", ["steady", "tracking"])
def test_a_study_of_a_composition_is_the_same_on_any_workers(case, model):
    vary = {"flow.outlet_pressure": {"from": "60 bara", "to": "80 bara", "steps": 600}}
    changes = {"fluid__composition": {"methane": 95, "n-decane": 5}, "study__model": model}
    if model == "tracking":
        vary["flow.outlet_pressure"]["steps"] = 3
        changes |= {
            "pigs": [{"time": "1 min"}],
            "tracking__duration": "20 min",
            "pipe__length": "2 km",
        }
    own, tables = case("composition_study", study__vary=vary, **changes), []
    with (
        LocalCluster(
            processes=False,
            n_workers=1,
            threads_per_worker=3,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        for place in ({"scheduler": client}, {"workers": 2}, {"workers": 1}):
            flash.flashed.cache_clear(), flash._flashes.cache_clear()
            tables.append(slugsim.sweep(own, **place).table.to_frame())
    assert set(tables[0].status) == {"ok"}, tables[0].reason[0]
    for table in tables[1:]:
        pd.testing.assert_frame_equal(table, tables[0], rtol=1e-13, atol=0)


def test_a_plus_fraction_asks_for_its_molar_mass_and_density(case):
    with pytest.raises(slugsim.InputError, match="needs its molar mass and density"):
        slugsim.steady(case("plus_fraction"))
