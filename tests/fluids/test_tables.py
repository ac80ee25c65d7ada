"""PVT tables in each layout."""

import contextlib
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim._case.case import open_case
from slugsim._io.pvt import read_pvt
from validation.conditions import oil_line

SAMPLES = Path(__file__).parent.parent / "samples"
KEYWORD, FIXED = (SAMPLES / f"olga_condensate_{name}.tab" for name in ("keyword", "fixed"))
AT_50_BAR = [0.7311, 45.957, 1.2338e-5, 609.16, 2.5132e-4, 0.009675]


def gas_line(table=KEYWORD, **changes):
    flow = {"mass": "30 kg/s", "outlet_pressure": "50 bara", "temperature": "20 degC"}
    return oil_line(fluid={"table": str(table)}, flow=flow, **changes)


def read(tmp_path, text, label=None):
    (tmp_path / "fluid.tab").write_bytes(text.encode())
    return read_pvt(tmp_path / "fluid.tab", label)[0]


@pytest.mark.parametrize("path", [KEYWORD, FIXED], ids=["keyword", "fixed"])
def test_both_layouts_give_the_files_values(path):
    fluid = open_case(gas_line(path)).line.fluid
    assert np.array(fluid.state(50e5, 293.15)) == pytest.approx(AT_50_BAR, rel=1e-4)
    assert fluid.state(70e5, 298.15).gas_density == pytest.approx(66.76, abs=0.005)
    outlet = slugsim.steady(gas_line(path)).case
    assert outlet.flow.gas_mass_rate.m == pytest.approx(30 * 0.7311, rel=1e-4)
    assert outlet.liquid.density.m == pytest.approx(609.16, rel=1e-4)


def test_the_same_composition_flashes_to_the_tables_values():
    names = "N2", "CO2", "C1", "C2", "C3", "nC4", "nC5", "nC7", "nC10"
    moles = dict(zip(names, (1, 2, 80, 6.5, 3.5, 2, 1.2, 2.3, 1.5), strict=True))
    fluid = open_case(gas_line().with_values({"fluid": {"composition": moles}})).line.fluid
    found, table = fluid.state(50e5, 293.15), read_pvt(KEYWORD)[0]
    assert np.all(abs(np.divide(found, AT_50_BAR) - 1) < [0.01, 0.01, 0.05, 0.01, 0.15, 0.05])
    heats = [own.heat(50e5, 293.15, found)[0] for own in (fluid, table)]
    assert heats[0] == pytest.approx(heats[1], rel=0.05)


def test_a_keyword_table_may_be_wrapped_reordered_and_commented(tmp_path):
    head, *points = re.split(r"(?=PVTTABLE POINT)", KEYWORD.read_text())
    points = [point.replace(",", ",\\  \n! a remark\n ", 2) for point in points[::-1]]
    text = "! exported\n" + head.replace('"CONDENSATE"', "CONDENSATE") + "".join(points)
    table = read(tmp_path, text.replace("\n", "\r\n"), "condensate")
    assert table.grid.digest() == read_pvt(KEYWORD)[0].grid.digest()


def test_a_fixed_table_may_lack_water_and_have_even_steps(tmp_path):
    head, *blocks = re.split(r"\n(?= [A-Z])", FIXED.read_text())
    dry = [b for b in blocks if not re.match(r".*(WAT|ENTROPY)", b)]
    text = "\n".join(["'CONDENSATE'", "10 7", ".1E+07 .1E+02", ".5E+06 .0E+00", *dry])
    table = read(tmp_path, text)
    assert table.limits == pytest.approx((5e5, 95e5, 273.15, 333.15))
    assert np.array(table.state(55e5, 293.15)) == pytest.approx(AT_50_BAR, rel=1e-4)


def test_one_of_several_fluids_must_be_named(tmp_path):
    keyword = KEYWORD.read_text()
    first, rest = FIXED.read_text().split("\n", 1)
    fixed = first.removesuffix("CONDENSATE") + "\n'CONDENSATE'\n" + rest
    for one, head in ((keyword, ""), (fixed, "'Two fluids'\n2\n")):
        text = head + one + one.replace("CONDENSATE", "RICH").replace(".459571E+02", ".5E+02")
        with pytest.raises(slugsim.InputError, match="CONDENSATE, RICH. Name one"):
            read(tmp_path, text)
        found = [read(tmp_path, text, n).state(50e5, 293.15) for n in ("CONDENSATE", "RICH")]
        assert [s.gas_density for s in found] == pytest.approx([45.9571, 50])


@pytest.mark.parametrize("path", [KEYWORD, FIXED], ids=["keyword", "fixed"])
def test_a_table_that_is_cut_short_is_refused(tmp_path, path):
    lines = path.read_text().splitlines(keepends=True)
    with pytest.raises(slugsim.InputError, match="cut short|values"):
        read(tmp_path, "".join(lines[: 79 if path == KEYWORD else 300]))


def test_standard_rates_come_from_the_table_or_from_the_case():
    rate = {"flow__mass": None, "flow__gas": "2 MSm3/d"}
    mass = 2e6 / 86400 * (0.911096 + 709.324 / 5370.77)
    assert slugsim.steady(gas_line(**rate)).steady.mass_rate.m == pytest.approx(mass, rel=1e-5)
    with pytest.raises(slugsim.InputError, match="flow.gas: .* standard conditions"):
        gas_line(FIXED, **rate)
    tank = {"api_gravity": 67.8, "gas_gravity": 0.7438, "gas_oil_ratio": "5370.77 Sm3/Sm3"}
    case = gas_line(FIXED, **rate, **{f"fluid__{key}": value for key, value in tank.items()})
    assert slugsim.steady(case).steady.mass_rate.m == pytest.approx(mass, rel=1e-3)


def test_a_tables_own_water_is_used_and_said(tmp_path):
    read(tmp_path, FIXED.read_text().replace("7    .000000E+00", "7    .100000E+00"))
    result = slugsim.steady(gas_line(tmp_path / "fluid.tab"))
    volume = 30 * (0.9 * (1 - 0.7311) / 609.16 + 0.1 / 1000.4)
    assert result.steady.outlet_rates.liquid_rate.m == pytest.approx(volume, rel=1e-3)
    assert "The table's own water" in dict(result.warnings)["mixed_liquid"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flow__outlet_pressure": "4 bara"}, "At the outlet the fluid is at 4 bara"),
        ({"flow__outlet_pressure": "119.5 bara"}, r"At \d+ m from the inlet the fluid is at 120"),
        ({"flow__inlet_temperature": "70 degC"}, "At 0 m from the inlet .* 70 °C"),
        ({"flow__outlet_pressure": None, "flow__inlet_pressure": "130 bara"}, "130 bara"),
    ],
)
def test_a_state_outside_the_table_is_refused_with_its_place(changes, message):
    with pytest.raises(slugsim.SolveError, match=message + ".*5 to 120 bara and 0 to 60 °C"):
        slugsim.steady(gas_line(**changes))


def test_a_line_that_ends_on_the_tables_edge_is_solved():
    case = gas_line(flow__outlet_pressure="5 bara", flow__temperature="0 degC", flow__mass="3 kg/s")
    assert slugsim.steady(case).profile.gas_density.m[-1] == pytest.approx(4.47308)


def tabulated(fluid):
    pressure, kelvin = (
        a.ravel() for a in np.meshgrid(np.geomspace(1e5, 2e7, 40), range(273, 370, 8))
    )
    s = fluid.state(pressure, kelvin)
    return pd.DataFrame(
        {
            "Pressure [bara]": pressure / 1e5,
            "Temperature [degC]": kelvin - 273.15,
            "Gas mass fraction [%]": 100 * s.gas_fraction,
            "Gas density [kg/m3]": np.where(s.gas_fraction > 0, s.gas_density, np.nan),
            "Gas viscosity [cP]": np.where(s.gas_fraction > 0, 1e3 * s.gas_viscosity, 0),
            "Oil density [kg/m3]": s.liquid_density,
            "Oil viscosity [cP]": 1e3 * s.liquid_viscosity,
            "Surface tension [mN/m]": 1e3 * s.surface_tension,
        }
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("bar", [20, 100])
def test_a_table_of_a_black_oil_gives_that_oils_line(tmp_path, suffix, bar):
    case = oil_line(heated=True, flow__outlet_pressure=f"{bar} bara", pipe__inclination="4 deg")
    frame, path = tabulated(open_case(case).line.fluid), tmp_path / f"oil.{suffix}"
    (frame.to_csv if suffix == "csv" else frame.to_excel)(path, index=False)
    oil = slugsim.steady(case).steady
    table = slugsim.steady(case.with_values({"fluid": {"table": str(path)}})).steady
    for name in ("pressure_drop", "liquid_inventory", "mass_rate"):
        assert table[name].m == pytest.approx(oil[name].m, rel=0.01)
    assert table.outlet_temperature.m == pytest.approx(oil.outlet_temperature.m, abs=0.5)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.iloc[1:], "every pressure at every temperature"),
        (lambda d: pd.concat([d, d.iloc[:1]]), "twice"),
        (lambda d: d.rename(columns={"Gas mass fraction [%]": "Rs [scf/STB]"}), "gas in solution"),
        (lambda d: d.rename(columns={"Gas mass fraction [%]": "RS"}), "not credible"),
        (lambda d: d.assign(**{"Oil density [kg/m3]": 0}), "liquid_density is missing"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, spoil, message):
    with pytest.raises(slugsim.InputError, match=message):
        read(tmp_path, spoil(tabulated(open_case(oil_line()).line.fluid)).to_csv(index=False))


@given(
    st.sampled_from([KEYWORD, FIXED]),
    st.integers(0, 2500),
    st.integers(0, 30),
    st.text(" ,()=\\!'\n.-0E9", max_size=4),
)
def test_any_damage_gives_a_table_or_a_message(tmp_path_factory, path, start, cut, typed):
    text = path.read_text()
    with contextlib.suppress(slugsim.InputError):
        table = read(tmp_path_factory.mktemp("tab"), text[:start] + typed + text[start + cut :])
        assert np.isfinite(table.state(table.limits[0], table.limits[2])).all()
