"""Histories, routes, tables of cases and OLGA's files."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import slugsim
from slugsim._io.olga_plot import read_plot
from validation.conditions import oil_line

SAMPLES = Path(__file__).parent.parent / "samples"
HISTORY = pd.read_csv(SAMPLES / "history_cumulative_water.csv")


def surge(history, **choice):
    return slugsim.surge(history, "120 m3/h", **choice).surge_volume.m


def line(profile):
    return slugsim.steady(
        slugsim.load_case(SAMPLES / "line.toml").with_values({"pipe.profile": profile})
    )


def said(result, code):
    return " ".join(warning.message for warning in result.warnings if warning.code == code)


def points(result):
    route = result.case.pipe.profile
    return np.array([route.distance.m, route.elevation.m])


@pytest.mark.parametrize(
    "name",
    [
        "history_cumulative_water.csv",
        "history_cumulative_vapour.csv",
        "history_serial_dates.csv",
        "olga_trend.tpl",
    ],
)
def test_each_history_gives_its_surge(name):
    assert surge(SAMPLES / name) == pytest.approx(20, rel=1e-3)
    found = slugsim.surge(SAMPLES / name)
    assert (found.surge_volume.m, found.duration.m) == pytest.approx((25.52, 7200), rel=1e-3)


def test_a_case_says_which_column_it_took():
    result = slugsim.steady(SAMPLES / "history_cumulative_water.toml")
    assert (result.sizing.governing_case, result.sizing.surge_volume.m) == (
        "given history",
        pytest.approx(20),
    )
    assert "'liquid rate'" in said(result, "column_chosen")


def test_oil_and_water_are_not_guessed_between_and_can_be_added():
    rate = HISTORY.iloc[:, 1]
    frame = pd.DataFrame(
        {"time [min]": HISTORY.iloc[:, 0], "oil [m3/h]": 0.7 * rate, "water [m3/h]": 0.3 * rate}
    )
    with pytest.raises(slugsim.InputError, match="could each be the liquid"):
        surge(frame)
    assert surge(frame, column=["oil", "water"]) == pytest.approx(20)
    assert surge(HISTORY) == surge(HISTORY.set_index("time [min]").to_xarray()) == pytest.approx(20)


def test_a_history_in_stock_tank_barrels_swells_in_the_vessel(tmp_path):
    found = []
    for unit in ("STB", "bbl"):
        (tmp_path / "h.csv").write_text(f"time [h],liquid [{unit}]\n0,0\n0.01,500\n9,600\n")
        result = slugsim.steady(oil_line(sizing={"history": tmp_path / "h.csv", "pigging": False}))
        found.append(
            next(c.volume.m for c in result.sizing.surge_cases if c.name == "given history")
        )
    assert found[0] / found[1] == pytest.approx(
        result.steady.outlet_rates.liquid_rate.m_as("bbl/d") / 20000
    )


def test_a_row_of_totals_is_no_case():
    study = slugsim.sweep(SAMPLES / "study_total_row.toml", workers=1)
    assert study.summary.runs == 3
    assert study.table["year"][study.summary.governing_run] == 2032
    assert "line 5" in said(study, "summary_row")


def test_a_trend_is_chosen_by_variable_and_position(tmp_path):
    trend = SAMPLES / "olga_trend.tpl"
    assert surge(trend, column="QLT", position="outlet") == pytest.approx(20, rel=1e-3)
    assert surge(trend, column="QLT", position="INLET") == 0
    (tmp_path / "a.tpl").write_text(
        trend.read_text().replace("INLET", "P1").replace("OUTLET", "P2")
    )
    with pytest.raises(slugsim.InputError, match="ACCLIQ P2, QLT P1, QLT P2"):
        surge(tmp_path / "a.tpl")
    assert list(slugsim.analyze(trend).channels) == ["HOL OUTLET"]
    assert slugsim.analyze(trend, columns="PT", position="INLET").channels["PT INLET"].mean > 23e5


def test_a_profile_has_its_values_at_sections_and_boundaries():
    plot = read_plot(SAMPLES / "olga_profile.ppl")
    (pressure,), (holdup,) = plot.find("PT", None, None), plot.find("HOL", None, "flowline")
    assert list(plot.table([(pressure, "0 m"), (pressure, None)]).frame.iloc[-1]) == [
        3600,
        23e5,
        20.3e5,
    ]
    lengths = np.diff(plot.branches["FLOWLINE"][0])
    assert np.average(plot.series()[-1, holdup.first :], weights=lengths) == pytest.approx(0.3625)
    assert slugsim.surge(SAMPLES / "olga_profile.ppl").mean_liquid_rate.m == pytest.approx(0.022)


def test_branches_are_joined_in_the_order_given(tmp_path):
    riser = "BRANCH\n'RISER'\n1\n0 100\n-80 20\nBRANCH\n'FLOWLINE'"
    (tmp_path / "a.tpl").write_text(
        (SAMPLES / "olga_trend.tpl").read_text().replace("BRANCH\n'FLOWLINE'", riser)
    )
    with pytest.raises(slugsim.InputError, match="RISER, FLOWLINE"):
        line(tmp_path / "a.tpl")
    joined = line({"file": tmp_path / "a.tpl", "branches": ["flowline", "riser"]})
    assert list(points(joined)[:, -1]) == [4100, 20]


CONTROL = [[0, 1000, 2500, 4000], [-120, -135, -110, -80]]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("route_control.csv", CONTROL),
        ("route_by_kp.csv", CONTROL),
        ("route_by_depth.csv", CONTROL),
        ("olga_profile.ppl", CONTROL),
        ("route_by_md_tvd.csv", [[0, 600, 1400, 2400], [-1840, -1640, -1000, 0]]),
        ("route_by_x_y.csv", [[0, 1201.04, 1701.04, 1801.04], [0, -50, 250, 350]]),
    ],
)
def test_each_route_gives_its_points(name, expected):
    result = line(name)
    assert points(result) == pytest.approx(np.array(expected), rel=2e-4)
    assert bool(said(result, "route_direction")) == name.startswith("route_by")


@pytest.mark.parametrize(
    "text",
    [
        "Length [m],Elevation [m]\n0,-120\n1000,-135\n2500,-110\n4000,-80",
        "Length [m],Elevation [m]\n0,-120\n1000,-135\n1500,-110\n1500,-80",
        "Length [m],Elevation [m]\n1000,-120\n1500,-135\n1500,-110\n,-80",
        "Easting [m],Northing [m],Depth [m]\n0,0,120\n600,800,135\n600,2300,110\n2100,2300,80",
        "KP,Depth [m]\n10,-120\n9,-135\n7.5,-110\n6,-80",
        "Segment length [km],Rise [m]\n1,-15\n1.5,25\n1.5,30\nTotal,40",
    ],
)
def test_other_ways_to_list_the_same_route(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    found = points(line(tmp_path / "r.csv"))
    assert np.diff(found) == pytest.approx(np.diff(CONTROL), rel=3e-4)


def test_a_well_flows_up_unless_told_otherwise_and_its_bores_go_with_it(tmp_path):
    (tmp_path / "w.csv").write_text(
        "MD [m],TVD [m],ID [m],Casing OD [in]\n0,0,0.3,14\n100,100,0.2,9\n300,200,,9\n"
    )
    up = line(tmp_path / "w.csv")
    assert points(up).tolist() == [[0, 200, 300], [-200, -100, 0]]
    assert [(s.start.m, s.diameter.m) for s in up.case.pipe.sections] == [(0, 0.2), (200, 0.3)]
    assert "last row to its first" in said(up, "route_direction")
    assert "Casing OD" in said(up, "input_ignored")
    assert points(line({"file": tmp_path / "w.csv", "reverse": False}))[1, -1] == -200


def test_a_route_s_diameter_is_two_lines_in_series(tmp_path):
    case = slugsim.load_case(shutil.copytree(SAMPLES, tmp_path / "s") / "line.toml")
    sections = [{"position": "2500 m", "diameter": "0.2 m"}]
    listed = slugsim.steady(case.with_values({"pipe.sections": sections})).steady.pressure_drop
    assert (
        line("route_with_diameter.csv").steady.pressure_drop
        == listed
        > 1.3 * line("route_control.csv").steady.pressure_drop
    )
