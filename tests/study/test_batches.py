"""The rows of a batch of steady runs against the same cases run one at a time."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._study import study
from validation.benchmarks.studies import against_single_runs

CASES = Path(__file__).parents[2] / "cases"
RANGES = {
    "flow.liquid": ("300 bbl/d", "90000 bbl/d"),
    "flow.gas": ("0.2 MMscf/d", "150 MMscf/d"),
    "flow.outlet_pressure": ("3 bara", "90 bara"),
    "flow.temperature": ("5 degC", "90 degC"),
    "pipe.diameter": ("4 in", "24 in"),
    "pipe.length": ("200 m", "30 km"),
    "pipe.inclination": ("-3 deg", "10 deg"),
    "liquid.density": ("650 kg/m3", "950 kg/m3"),
    "liquid.viscosity": ("0.3 cP", "200 cP"),
    "sizing.drain_rate": ("20000 bbl/d", "150000 bbl/d"),
    "sizing.retention_time": ("1 min", "10 min"),
    "sizing.finger_slope": ("0 deg", "5 deg"),
    "sizing.pigging_interval": ("1 min", "5 h"),
    "sizing.largest_diameter": ("20 in", "200 in"),
}
CHANGES = [
    {},
    {"sizing.pigging": True, "sizing.turndown": 0.4},
    {"gas.z_factor": None, "gas.viscosity": None, "pipe.choke_coefficient": 30},
    {"sizing.orientation": "vertical", "sizing.heads": "elliptical", "sizing.mist_pad": False},
    {"sizing.phases": 3, "liquid.water_cut": 0.3, "liquid.salinity": 0.03},
    {"sizing.vessel": {"diameter": "2.5 m", "length": "9 m"}, "sizing.gas_rule": "svrcek_monnery"},
    {"schedule": [{"time": "1 h", "gas": "30 MMscf/d"}], "sizing.surge_volume": "8 m3"},
]


def sampled(case, ranges, runs):
    vary = {key: {"from": low, "to": high} for key, (low, high) in ranges.items()}
    return case.with_values({"study": {"samples": runs, "vary": vary}})


def assert_same_alone(case):
    batched = slugsim.sweep(case, workers=1).table.to_frame()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "_batch_size", lambda *_: 1)
        alone = slugsim.sweep(case, workers=1).table.to_frame()
    for name, column in alone.items():
        if column.dtype.kind == "f":
            np.testing.assert_allclose(batched[name], column, rtol=1e-9, err_msg=name)
        else:
            assert list(batched[name]) == list(column), name
    return alone


@settings(max_examples=14)
@given(st.sets(st.sampled_from(sorted(RANGES)), min_size=1, max_size=5), st.sampled_from(CHANGES))
def test_any_quantities_give_the_rows_of_single_runs(keys, changes):
    case = slugsim.load_case(CASES / "turndown.toml").with_values(changes)
    assert_same_alone(sampled(case, {key: RANGES[key] for key in sorted(keys)}, 16))


def test_a_live_oil_gives_the_rows_of_single_runs(example):
    case = example(
        "tieback", pipe__profile=None, pipe__sections=None, pipe__length="8 km", sources=None
    )
    ranges = {
        "fluid.gas_oil_ratio": ("200 scf/STB", "1500 scf/STB"),
        "flow.outlet_pressure": ("10 bara", "60 bara"),
    }
    alone = assert_same_alone(sampled(case.with_values({"fluid.bubble_point": None}), ranges, 16))
    assert set(alone["status"]) == {"ok"}


@pytest.mark.parametrize(
    ("name", "ranges"),
    [
        ("tieback", {"flow.oil": ("2000 STB/d", "30000 STB/d"), "fluid.water_cut": (0.0, 0.8)}),
        ("tieback", {"pipe.choke_opening": (0.1, 1.0), "sources.0.gas": ("0 kg/s", "4 kg/s")}),
        ("turndown", {key: RANGES[key] for key in ("flow.liquid", "flow.gas", "pipe.inclination")}),
    ],
)
def test_rows_have_the_values_and_the_warnings_of_steady(example, name, ranges):
    case = sampled(example(name), ranges, 8)
    table = slugsim.sweep(case, workers=1).table
    worst, other_codes = against_single_runs(case, table, range(8))
    assert worst < 1e-6
    assert other_codes <= {"turndown_not_given"}  # a row does not solve its line at half the rates


def test_a_blocked_choke_or_an_idle_source_leaves_the_other_rows_alone(example):
    vary = {"pipe.choke_opening": [1e-9, 0.6], "sources.0.gas": ["0 MMscf/d", "3 MMscf/d"]}
    case = example("tieback", study={"vary": vary})
    table = slugsim.sweep(case, workers=1).table
    assert list(table.status) == ["failed", "failed", "ok", "ok"]
    assert "through the choke" in table.reason[0]
    assert against_single_runs(case, table, [2, 3])[0] < 1e-6
