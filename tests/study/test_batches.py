"""Runs that pass through the Python together against the same runs one at a time."""

import functools
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim import _many
from slugsim._many import Many, apart, each, gathered, largest, together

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


def assert_same_alone(case, ranges, runs):
    vary = {key: {"from": low, "to": high} for key, (low, high) in ranges.items()}
    case = case.with_values({"study": {"samples": runs, "vary": vary}})
    batched = slugsim.sweep(case, workers=1).table.to_frame()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_many, "_FEWEST", math.inf)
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
    assert_same_alone(case, {key: RANGES[key] for key in sorted(keys)}, 48)


def test_a_live_oil_gives_the_rows_of_single_runs(example):
    case = example(
        "tieback", pipe__profile=None, pipe__sections=None, pipe__length="8 km", sources=None
    )
    ranges = {
        "fluid.gas_oil_ratio": ("200 scf/STB", "1500 scf/STB"),
        "flow.outlet_pressure": ("10 bara", "60 bara"),
    }
    alone = assert_same_alone(case.with_values({"fluid.bubble_point": None}), ranges, 32)
    assert set(alone["status"]) == {"ok"}


def test_rates_and_bores_open_the_case_once_for_a_whole_batch(example, monkeypatch):
    from slugsim._case import resolve

    calls, line_of = [], resolve.line_of
    vary = {"flow.liquid": {"from": "30000 bbl/d", "to": "40000 bbl/d", "steps": 20}}
    case = example("turndown", study={"vary": vary | {"pipe.diameter": ["11 in", "12 in"]}})
    monkeypatch.setattr(resolve, "line_of", lambda *given: calls.append(1) or line_of(*given))
    assert slugsim.sweep(case).summary.runs == 40
    assert len(calls) < 5


def scalar_code(x):
    """Written with no thought of arrays."""
    pair = (x, 2.0) if x > 3 else (2.0, x)
    notes = ["low"] * (x < 1) + [f"{x:.0f}"] * (x > 8)
    halves = (x > 5) + (x > 6)
    try:
        root = math.sqrt(x - 0.5) if x < 2 else 1 / (x - 7)
    except (ValueError, ZeroDivisionError):
        root = None
    return largest(*pair) - halves, tuple(notes), root, isinstance(x, float), each(round, x)


@given(st.lists(st.integers(0, 20).map(lambda n: n / 2), min_size=1, max_size=30))
def test_any_scalar_code_gives_each_run_its_own_result(values):
    values = values * 12  # so that no party is too small for arrays

    def work(runs):
        return scalar_code(gathered([values[run] for run in runs]))

    found = {}
    for runs, result in together(work, [tuple(range(len(values)))]):
        found |= zip(runs, apart(result, len(runs)), strict=True)
    assert [found[run] for run in range(len(values))] == list(map(scalar_code, values))


def test_an_array_as_long_as_the_batch_is_not_taken_for_its_runs():
    def work(runs):
        return float((gathered([float(run) for run in runs]) * np.ones(16)).sum())

    assert dict(together(work, [tuple(range(16))])) == {(run,): 16.0 * run for run in range(16)}
    assert type(gathered([1.0, 2.0])) is Many


def test_a_cache_never_keeps_the_values_of_a_batch():
    doubled = functools.cache(lambda x: 2 * x)

    def work(runs):
        return doubled(0 * gathered([float(run) for run in runs]))

    assert {result for _, result in together(work, [tuple(range(16))])} == {0.0}
    assert type(doubled(0.0)) is float
