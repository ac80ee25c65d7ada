"""Routes in the words and the forms that surveyors use."""

from pathlib import Path

import numpy as np
import pytest

import slugsim
from slugsim._case.files import read_route

REPORT = """                     Survey Report
Well: A-1      Rig floor: 25.0 m above MSL      Date: 12/03/2019

  Measured                        Vertical
   Depth    Inclination  Azimuth   Depth      +N/-S     Dogleg Rate
    (m)        (°)         (°)      (m)        (m)       (°/30m)
 ------------------------------------------------------------------
     0.00      0.00      120.00       0.00      0.00       0.00
   500.00      0.00      120.00     500.00      0.00       0.00
 1,000.00     20.00      120.00     989.91    -43.19       1.20
 1,500.00     40.00      120.00   1,420.73   -167.56       1.20

All depths are from the rig floor. Page 1 of 1
"""


@pytest.fixture
def read(tmp_path):
    def route(text, name="route.csv", **options):
        (tmp_path / name).write_text(text, "utf-8")
        found = read_route({"file": name} | options, Path(tmp_path))[0]
        return found.distance[-1], found.elevation[-1] - found.elevation[0]

    return route


def test_minimum_curvature_is_exact_on_a_circle(read):
    """A quarter circle of radius 1000 m, in three stations."""
    rows = "".join(f"{500 * np.pi * k / 2},{45 * k},10\n" for k in range(3))
    assert read("MD (m),Inc,Azi\n" + rows) == pytest.approx((500 * np.pi, 1000))


def test_a_report_s_table_is_found_under_its_text(read):
    assert read(REPORT) == pytest.approx((1500, 1420.73))
    with pytest.raises(slugsim.InputError):  # a bad row is not passed over as text
        read(REPORT.replace("989.91", "98x.91"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Chainage,Depth below sea level (ft)\n0+000,300\n1+250,300\n", (1250, 0)),
        ("Station,Elevation (ft)\n0+00,10\n12+50,10\n", (381, 0)),
        ("MD_ft,TVD_ft\n0,0\n1000,900\n", (304.8, 274.32)),
        # A hundredth of a degree at 60° north is 1114.1 m northward and 557.8 m eastward.
        ("Lat,Lon,Elevation (m)\n60,2,0\n60.01,2,0\n60.01,2.01,0\n", (1671.9, 0)),
        ("X [m],Y [m],TVD [m]\n0,0,0\n300,0,400\n", (500, 400)),
        ("Distance [m],Elevation [m]\n0,0\n500,-400\n", (500, -400)),
    ],
)
def test_a_route_has_its_length_and_its_rise(read, text, expected):
    assert read(text) == pytest.approx(expected, abs=0.1)


def test_a_case_names_the_columns_the_units_and_the_well(read):
    columns = {"columns": {"distance": "Strekning", "depth": 2}}
    units = {"units": {"distance": "km", "depth": "ft"}}
    assert read("Strekning,Dybde\n0,100\n2,0\n", **columns, **units) == pytest.approx((2000, 30.48))
    both = "Well,MD [m],TVD [m]\nA,0,0\nA,90,80\nB,0,0\nB,70,60\n"
    assert read(both, well="B") == pytest.approx((70, 60))
    with pytest.raises(slugsim.InputError, match="the wells A, B"):
        read(both)
    with pytest.raises(slugsim.InputError, match="say the same"):
        read("MD [m],TVD [m],TVDSS [m]\n0,0,0\n90,80,50\n")


def test_olga_s_input_joins_its_flow_paths(read):
    text = "".join(
        f'NETWORKCOMPONENT TYPE=FLOWPATH, TAG=P{k}\n PARAMETERS LABEL="{name}"\n'
        f" GEOMETRY XSTART=0 M, YSTART={start} M\n PIPE LABEL=A, XEND={x} M, \\\n YEND={y} M ! a\n"
        "ENDNETWORKCOMPONENT\n"
        for k, (name, start, x, y) in enumerate([("riser", -40, 0, 10), ("line", -10, 40, -40)])
    )
    assert read(text, "a.genkey", branches=["line", "riser"]) == pytest.approx((100, 20))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X,Y,Z\n2,60,-300\n2.002,60,-299\n2.004,60,-120\n", "look like degrees"),
        ("Station,Easting,Northing,Elevation\n1,0,0,0\n2,900,0,0\n", "far from the length"),
        ("Distance,Elevation\n0,-90\n500,-9999\n900,-80\n", "line 3: a distance or elevation"),
    ],
)
def test_a_route_that_cannot_be_what_it_says_is_refused(read, text, message):
    with pytest.raises(slugsim.InputError, match=message):
        read(text, units="m")


def test_logs_and_traces_give_their_own_units(read):
    rows = "0 0 0\n1000 0 1000\n2000 60 1827\n"
    log = "~Version\nVERS. 2.0:\n~Curve\nDEPT.F : depth\nDEVI.DEG :\nHAZI.DEG :\n~A\n"
    assert read(log + "0 0 0\n1000 0 0\n2000 60 0\n") == pytest.approx((609.6, 556.9), abs=0.1)
    trace = "# WELL TRACE\n# DEPTH (Z, tvd_z) GIVEN IN m-UNITS\n#=====\n MD INCL TVD\n#=====\n"
    assert read(trace + rows) == pytest.approx((2000, 1827))
