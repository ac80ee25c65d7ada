import contextlib
import math
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim._case.case import open_case
from slugsim._study.design import design_of
from validation.conditions import water_line

FLOWLINE = Path(__file__).parent.parent / "cases" / "flowline.toml"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pipe__diameter": 12}, "pipe.diameter: 12 has no unit"),
        ({"pipe__diameter": "3 kg"}, "not a unit of length"),
        ({"pipe__diameter": "-1 m"}, "above zero"),
        ({"pipe__diametre": "1 m"}, "Did you mean 'diameter'"),
        ({"pipe__inclination": "100 deg"}, "outside -90 to 90 deg"),
        ({"flow__outlet_pressure": "1500 bar"}, "not below the liquid's"),
        ({"flow__liquid": "0 m/s", "flow__gas": "0 m/s"}, "both rates are zero"),
        ({"closures__length": "dukler", "closures__frequency": "nydal"}, "not both"),
        ({"closures__holdup": "gregroy"}, "Did you mean 'gregory'"),
        ({"sensors": [{"name": "a", "position": "1 km"}]}, "past the end"),
        ({"sizing__drain_rate": "1 m^3/h"}, "below the mean inflow"),
        ({"liquid": {"fluid": "watr"}}, "Did you mean 'water'"),
        ({"gas": {"fluid": "water"}}, "not a gas"),
        (
            {"pipe": {"diameter": "1 m", "profile": [["0 m", "0 m"], ["1 m", "2 m"]]}},
            "along the pipe",
        ),
        ({"format_version": 2}, "later slugsim"),
    ],
)
def test_a_fault_is_named_with_its_fix(changes, words):
    with pytest.raises(slugsim.InputError, match=words):
        water_line(**changes)


def test_every_kind_of_rate_gives_the_same_flow():
    area, density = math.pi / 4 * 0.05**2, 1.2e5 * 0.02896 / (8.314462618 * 298)
    standard = 2 * area * (1.2e5 / 101325) * (288.15 / 298)
    drops = [
        slugsim.steady(
            water_line(flow__liquid=liquid, flow__gas=gas)
        ).steady.pressure_drop.magnitude
        for liquid, gas in [
            ("1 m/s", "2 m/s"),
            (f"{area} m^3/s", f"{2 * area} m^3/s"),
            (f"{997 * area} kg/s", f"{2 * area * density} kg/s"),
            ("1 m/s", f"{standard} Sm3/s"),
        ]
    ]
    assert drops == pytest.approx([drops[0]] * 4, rel=1e-9)


def test_kinematic_viscosity_converts_by_the_density():
    case = slugsim.steady(water_line(liquid__viscosity="2 cSt")).case
    assert case.liquid.viscosity.m_as("cP") == pytest.approx(2 * 0.997)


def test_named_fluids_have_handbook_properties_and_a_real_gas():
    case = water_line(
        liquid={"fluid": "water"},
        gas={"fluid": "methane"},
        flow__outlet_pressure="100 bara",
        pipe__length="2 km",
    )
    found = slugsim.steady(case)
    assert found.case.liquid.viscosity.m_as("cP") == pytest.approx(0.89, rel=0.01)
    z = (
        found.profile.pressure.m_as("Pa")
        * 0.016043
        / (8.314463 * 298 * found.profile.gas_density.magnitude)
    )
    assert z[-1] == pytest.approx(0.851, abs=0.005)
    assert z[0] < z[-1] - 0.005


def test_oil_by_gravity_with_a_water_cut_is_one_stated_mixture():
    found = slugsim.steady(
        water_line(liquid={"api_gravity": 35, "water_cut": 0.25}, gas={"specific_gravity": 0.65})
    )
    assert found.case.liquid.density.magnitude == pytest.approx(
        0.75 * 849.0 + 0.25 * 997.1, rel=1e-3
    )
    assert found.case.gas.viscosity.m_as("cP") == pytest.approx(0.0107, rel=0.05)
    assert {"mixed_liquid", "estimated_property"} <= {warning.code for warning in found.warnings}


def test_a_gas_gravity_alone_gives_a_real_gas_and_says_so():
    state = {"flow__outlet_pressure": "1000 psia", "flow__temperature": "150 degF"}
    real, ideal = (
        slugsim.steady(water_line(gas={"specific_gravity": 0.75} | z, **state))
        for z in ({}, {"z_factor": 1})
    )
    assert (ideal.case.gas.density / real.case.gas.density).m == pytest.approx(0.8785, abs=5e-5)
    assert ["z_factor_estimated" in dict(r.warnings) for r in (real, ideal)] == [True, False]


def test_a_dead_oil_has_a_viscosity_at_the_seabed_and_the_old_one_on_request():
    cold = slugsim.steady(water_line(liquid={"api_gravity": 35}, flow__temperature="4 degC"))
    assert cold.case.liquid.viscosity.m_as("cP") == pytest.approx(14.1, abs=0.05)
    liquid = {"api_gravity": 35, "viscosity_correlation": "beggs_robinson"}
    old = slugsim.steady(water_line(liquid=liquid, flow__temperature="150 degF"))
    assert old.case.liquid.viscosity.m_as("cP") == pytest.approx(3.185, abs=5e-4)
    assert ["dead_oil_viscosity" in dict(r.warnings) for r in (cold, old)] == [True, False]


@pytest.mark.parametrize(
    ("unit", "barrels", "said"),
    [("bbl/d", 400, set()), ("STB/d", 400, {"stock_tank_rate"}), ("BOPD", 1000, {"oil_rate"})],
)
def test_the_spelling_of_a_liquid_rate_says_what_it_counts(unit, barrels, said):
    case = water_line(liquid__water_cut=0.6, flow__liquid=f"400 {unit}")
    found = slugsim.steady(case)
    assert found.case.flow.liquid_rate.m_as("bbl/d") == pytest.approx(barrels)
    assert set(dict(found.warnings)) & {"stock_tank_rate", "oil_rate"} == said
    vary = {"flow.liquid": {"from": f"400 {unit}", "to": f"500 {unit}", "steps": 2}}
    table = slugsim.sweep(case.with_values({"study": {"vary": vary}}), workers=1).table
    assert table.mass_rate.m[0] == pytest.approx(found.steady.mass_rate.m)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = FLOWLINE.read_text("utf-8").replace("104 degF", "104 °F").replace("\n", "\r\n")
    (tmp_path / "case.toml").write_bytes(text.encode(encoding))
    assert (
        slugsim.load_case(tmp_path / "case.toml")._setup.line.feed
        == slugsim.load_case(FLOWLINE)._setup.line.feed
    )


@pytest.mark.parametrize("path", sorted(FLOWLINE.parent.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_is_a_template_that_works_where_it_is_written(tmp_path, path):
    written = slugsim.new(path.stem, tmp_path / "mine.toml")
    assert written.read_bytes() == path.read_bytes()
    if path.stem == "vessel":
        assert slugsim.vessel(written).sizing.separator.phases == 3
    else:
        assert design_of(open_case(written)).runs >= 1


TABLES = tomllib.loads(FLOWLINE.read_text("utf-8"))
KEYS = [
    f"{table}.{key}" for table, keys in TABLES.items() if isinstance(keys, dict) for key in keys
]
KEYS += [
    *TABLES,
    "pipe.profile",
    "sensors",
    "schedule",
    "closures.length",
    "closures.wake",
    "sizing.vessel",
    "sizing.history",
    "liquid.api_gravity",
    "study",
]
SCALARS = (
    st.integers()
    | st.floats()
    | st.booleans()
    | st.text(max_size=8)
    | st.sampled_from(["0 m", "1e300 m", "1 m/s", "-1 K", "0 bar", "1 s", "."])
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["name", "time", "gas", "position"]), inner)
    ),
    max_leaves=6,
)


@given(st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2))
def test_any_value_gives_a_case_or_a_message(changes):
    with contextlib.suppress(slugsim.InputError):
        assert math.isfinite(sum(slugsim.load_case(TABLES).with_values(changes)._setup.line.feed))


FIELD = tomllib.loads(FLOWLINE.with_name("tieback.toml").read_text("utf-8"))
FIELD_KEYS = [f"{table}.{key}" for table in ("pipe", "fluid", "flow") for key in FIELD[table]]
FIELD_KEYS += ["sources", "sources.0.gas", "sources.0.oil", "pipe.sections.0.wall", "fluid.table"]
FIELD_KEYS += ["flow.mass", "flow.gas", "flow.inlet_pressure", "fluid.composition", "liquid"]
QUANTITIES = ["0 STB/d", "0 scf/STB", "1 kg/s", "20 K", "900 K", "2000 bar", "1 mm", "sch 7", None]


@given(
    st.dictionaries(st.sampled_from(FIELD_KEYS), st.sampled_from(QUANTITIES) | VALUES, max_size=2)
)
def test_any_value_gives_a_field_line_or_a_message(changes):
    with contextlib.suppress(slugsim.InputError, slugsim.SolveError):
        found = slugsim.steady(slugsim.load_case(FIELD).with_values(changes))
        assert math.isfinite(found.steady.inlet_pressure.m + found.sizing.surge_volume.m)
