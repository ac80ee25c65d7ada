"""The calculation note, the data sheet and `slugsim vessel`."""

import html
import math
import re
import tomllib
from pathlib import Path

import openpyxl
import pytest

import slugsim
from slugsim._warning_codes import ADVICE
from validation.page import CASES

UNITS = (
    r" ?(lb/ft/s( \(.*?\))?|lb/ft³|kg/m³|(ft|m)[²³]?(/s²?)?|Pa s|s|in the heads|left past the "
    r"choke|vessels)(?![a-z])"
)
VESSEL = tomllib.loads((CASES / "vessel.toml").read_text("utf-8"))


def rows(folder, header="Working"):
    tables = (Path(folder) / "report.html").read_text("utf-8").split("<table>")
    page = "".join(table for table in tables if f"<th>{header}</th>" in table)
    cells = (
        re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in re.findall(r"<tr.*?</tr>", page)
    )
    return [[html.unescape(cell) for cell in row] for row in cells]


def calculator(working):
    """The value of the printed numbers, or None if the working is prose."""
    text = re.sub(
        r" \([\d.e+-]+ (bbl/d|m³/h)\)",
        "",
        working.split(", ")[0].rpartition(" = ")[2].rpartition(": ")[2],
    )
    text = (
        re.sub(UNITS, "", text.split(";")[0])
        .replace("×", "*")
        .replace("−", "-")
        .replace("√", "sqrt")
        .replace("²", "**2")
    )
    return eval(text, {"sqrt": math.sqrt}) if re.fullmatch(r"([\d.e+*/() -]|sqrt)+", text) else None


@pytest.mark.parametrize("units", ["field", "si"])
@pytest.mark.parametrize(
    "sizing",
    [
        None,
        {},
        {"orientation": "vertical"},
        {"heads": "elliptical"},
        {"phases": 2, "surge_volume": "6000 bbl"},
    ],
)
def test_a_calculator_repeats_every_printed_working(example, tmp_path, units, sizing):
    if sizing is None:
        result = slugsim.steady(example("flowline", sizing__turndown=0.5))
    else:
        result = slugsim.vessel(VESSEL | {"sizing": VESSEL["sizing"] | sizing})
    checked = set()
    for step, working, answer in (
        row for row in rows(result.save(tmp_path, units=units)) if len(row) == 3
    ):
        if (
            "." not in step
            and (value := calculator(re.sub(r"^(.*), with CD.*", r"\1", working))) is not None
        ):
            printed = float(answer.split()[0].rstrip("%")) / (100 if "%" in answer else 1)
            assert max(value, 0) == pytest.approx(
                printed, rel=0.004, abs=0.006 * ("%" in answer)
            ), step
            checked.add(step)
    assert {"Required length", "Gas velocity limit, U", "Gas capacity"} <= checked
    assert sizing is not None or {"Inflow", "Duration", "Surge"} <= checked


def test_the_vessel_command_writes_a_note_and_a_data_sheet_with_text_kept_as_text(cli, work):
    assert cli("new", "vessel").code == 0
    path = work / "vessel.toml"
    path.write_text(path.read_text("utf-8").replace("Example field", "=1+1 <b>"), "utf-8")
    found = cli("vessel", path, "--json", "--units", "field", "-o", "out").json
    sheet = {
        row[0].value: row[1]
        for row in reversed(list(openpyxl.load_workbook("out/datasheet.xlsx").active.rows))
    }
    assert (sheet["Project"].value, sheet["Project"].data_type) == ("=1+1 <b>", "s")
    assert sheet["Diameter"].value == pytest.approx(
        found["sizing"]["separator"]["diameter"] / 0.0254
    )
    assert "=1+1 &lt;b&gt;" in (work / "out/report.html").read_text("utf-8")
    assert ["flow.pressure", "100 psia", "85.3 psig"] in rows("out", "As typed")
    assert slugsim.load_vessel("out").to_dict() == found
    assert cli("steady", path).code == 2


def test_a_vessel_is_sized_and_rated_on_another_simulator_s_history(tmp_path):
    (tmp_path / "h.csv").write_text("time [min],liquid [bbl]\n0,0\n60,300\n62,400\n200,1090\n")
    sizing = {"history": str(tmp_path / "h.csv"), "drain_rate": "14400 bbl/d"}
    found = slugsim.vessel(VESSEL | {"sizing": sizing}).sizing
    assert found.surge_volume.m_as("bbl") == pytest.approx(80)
    assert (found.rating.trips, found.not_evaluated) == (0, [])
    assert (
        slugsim.vessel(VESSEL | {"sizing": {}}).sizing.not_evaluated[0].name == "slugs and surges"
    )


def test_the_digest_follows_the_inputs_and_their_files_but_not_the_title(example, tmp_path):
    def digest(height=5, **changes):
        (tmp_path / "r.csv").write_text(f"distance [m],elevation [m]\n0,0\n5000,{height}\n")
        pipe = {"diameter": "12 in", "profile": str(tmp_path / "r.csv")}
        case = slugsim.steady(example("flowline", pipe=pipe, **changes)).case
        assert case.typed["pipe.profile"] == "r.csv"
        return case.digest

    assert digest() == digest(report={"revision": 2})
    assert len({digest(), digest(6), digest(sizing__margin=0.3)}) == 3


def test_the_summary_fits_a_screen_and_sensors_wait_to_be_asked_for(cli, work):
    outcome = cli("run", "cases/pigging.toml", "-o", "out")
    lines = (outcome.out + outcome.err).splitlines()
    assert len([line for line in lines if not line.startswith("Compiling")]) <= 24
    assert "Sensors" not in (work / "out/report.html").read_text("utf-8")
    assert "Patterns by length" in cli("steady", "cases/pigging.toml", "--full").out


def test_every_documented_warning_has_a_severity():
    page = (CASES.parent / "docs/warnings.md").read_text("utf-8")
    codes = {
        c
        for row in re.findall(r"^\|[^|]*\|([^|]*)\|", page, re.M)
        for c in re.findall("`(.*?)`", row)
    }
    assert codes == set(ADVICE)


def test_a_section_is_not_shown_with_the_values_of_the_one_before_it(tmp_path):
    slugsim.steady(CASES / "tieback.toml").save(tmp_path)
    given = {row[0]: row[1:] for row in rows(tmp_path, "As understood")}
    assert given["pipe.sections.0.heat_transfer"] == ["8 W/m^2/K", "see the table of sections"]
    assert [float(row[3].split()[0]) for row in rows(tmp_path, "Start")[1:]] == [4, 8]  # as typed
