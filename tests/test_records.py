"""What one declaration of a result gives."""

import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated, get_args, get_origin

import numpy as np
import pytest
from pint import Quantity

import slugsim
from slugsim import _results
from slugsim._case import model
from slugsim._record import Record, build, columns_of, fields_of, restore
from slugsim._report.display import Display
from slugsim._results import types as t
from validation.conditions import water_line

MODULES = [
    importlib.import_module(f"slugsim._results.{module.name}")
    for module in pkgutil.iter_modules(_results.__path__)
]
RECORDS = {c for m in MODULES for c in vars(m).values() if isinstance(c, type)}
RECORDS = [c for c in RECORDS if issubclass(c, Record)]


def without_unit(record):
    numeric = (int, float, Quantity, np.float64, np.int64)
    return [
        key
        for key, field in fields_of(record).items()
        if field.kind is None and any(part is n for part in field.types for n in numeric)
    ]


def test_every_numeric_field_declares_its_unit():
    assert len(RECORDS) > 50
    assert {record: keys for record in RECORDS if (keys := without_unit(record))} == {}


def test_that_check_finds_a_number_with_no_unit():
    class Careless(Record):
        depth: float | None
        widths: list[Quantity]
        counts: np.typing.NDArray[np.int64]
        length: t.Length | None
        name: str

    assert without_unit(Careless) == ["depth", "widths", "counts"]


def test_a_quantity_has_a_dimension_and_a_plain_number_has_none():
    for alias in vars(t).values():
        if get_origin(alias) is Annotated:
            base, kind = get_args(alias)
            assert kind.has_dimension == (base is Quantity), alias


def test_one_declaration_gives_the_attribute_the_json_the_header_and_the_display():
    class Nozzle(Record):
        bore: t.Bore

    class Computed:
        bore = 0.254

    nozzle = build(Nozzle, Computed())
    assert nozzle.bore.m_as("in") == pytest.approx(10)
    assert (nozzle.to_dict(), list(columns_of(nozzle))) == ({"bore": 0.254}, ["bore [m]"])
    assert Display("field")(nozzle, "bore") == "10 in"
    assert restore(Nozzle, {}).bore is None
    with pytest.raises(TypeError, match="Nothing gives Nozzle.bore"):
        build(Nozzle)
    with pytest.raises(TypeError, match="does not declare 'size'"):
        build(Nozzle, bore=1.0, size=2.0)


def test_every_key_of_a_case_is_in_its_result():
    for name, table in vars(model).items():
        if isinstance(table, type) and issubclass(table, model.Section) and table.model_fields:
            keys = set(table.model_fields)
            if table is model.PipeSection:  # a result lists the stretches that come of them
                keys.remove("position")
            assert any(keys <= set(fields_of(record)) for record in RECORDS), name


def test_a_notebook_shows_tables_and_keeps_text_as_text():
    result = slugsim.steady(water_line(name="<b>"))
    assert "<th>pressure [Pa]</th>" in result.profile._repr_html_()
    assert "<tr><th>diameter</th><td>0.05 m</td></tr>" in result.case._repr_html_()
    assert "<td>&lt;b&gt;</td>" in result.case._repr_html_()
    assert "one_in_100" in dir(result.sizing.design_slugs[0])
    with pytest.raises(AttributeError, match="Did you mean 'separator'"):
        _ = result.sizing.seperator


def test_mypy_knows_the_fields(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(
        "import slugsim\n"
        "result = slugsim.steady('case.toml')\n"
        "reveal_type(result.sizing.separator.diameter)\n"
        "reveal_type(result.profile.pressure)\n"
        "reveal_type(result.case.pipe.diameter)\n"
        "result.sizing.seperator\n"
    )
    lines = subprocess.run(
        [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "script.py"],
        cwd=Path(__file__).parent.parent,
        capture_output=True,
        text=True,
    ).stdout.splitlines()
    assert [".Quantity" in line for line in lines[:3]] == [True] * 3, lines
    assert 'has no attribute "seperator"' in lines[3]
