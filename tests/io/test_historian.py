"""The forms that a historian's export takes, made from one known record."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._io.compression import Tag
from slugsim._io.historian import read_export
from slugsim._io.inflows import mended_total
from slugsim._io.table_files import read_table
from slugsim._io.tables import parse_table
from slugsim._sensors.historian import swinging_door

TIME = np.arange(0, 14400.0, 20)
PRESSURE = np.interp(TIME % 1200, [0, 900, 1000, 1200], [30, 38, 30, 30]).round(3)
RATE = np.where((TIME % 1200 >= 900), 200.0, 40.0)


def stamps(start="2025-06-13 22:00", zone=None):
    return pd.Timestamp(start, tz=zone) + pd.to_timedelta(TIME, "s")


def tags(frame, **options):
    return read_export(parse_table(frame.to_csv(index=False, **options), "export.csv"))


@pytest.mark.parametrize(
    "form",
    [
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d.%m.%y %H:%M:%S,000",
        "%d-%b-%y %H:%M:%S",
        "%b %d, %Y %H:%M:%S",
        "%Y/%m/%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
@pytest.mark.parametrize("day", ["06-13", "06-07"])
def test_dates_in_any_format_give_the_same_times(form, day):
    found = tags(pd.DataFrame({"When": stamps(f"2025-{day} 22:00").strftime(form), "P": PRESSURE}))
    assert found.tags[0].time == pytest.approx(TIME) and found.when(0) == f"2025-{day} 22:00:00"


@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/London", "2025-03-29 23:30"),
        ("Europe/London", "2025-10-25 23:30"),
        ("America/Chicago", "2025-03-09 00:10"),
        ("America/Chicago", "2025-11-02 00:10"),
        ("Australia/Sydney", "2025-04-06 00:30"),
    ],
)
@pytest.mark.parametrize("order", ["as logged", "by stamp", "newest first"])
def test_summer_time_is_taken_out(zone, start, order):
    frame = pd.DataFrame({"Time": stamps(start, zone).tz_localize(None), "P": PRESSURE + TIME})
    frame = frame.sort_values("Time", kind="stable") if order == "by stamp" else frame
    found = tags(frame[::-1] if order == "newest first" else frame)
    assert found.tags[0].time == pytest.approx(TIME)
    assert found.tags[0].values == pytest.approx(PRESSURE + TIME)
    assert "summer_time" in {notice.code for notice in found.notices}


def test_an_hour_that_is_lost_on_another_day_stays_a_gap():
    frame = pd.DataFrame({"Time": stamps("2025-06-15 01:00"), "P": PRESSURE})
    found = tags(frame[frame.Time.dt.hour != 2])
    assert found.tags[0].gaps().tolist() == [[3580, 7200]]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Quality", 192, 24),
        ("StatusCode", 0, 2147483648),
        ("P status", "OK", "Comm Fail"),
        ("Questionable", False, True),
        ("Good", True, False),
        ("Flag", "", "S"),
        ("Confidence", 100, 0),
        ("Q", "Good", "Uncertain"),
    ],
)
def test_flagged_rows_are_missing(name, good, bad):
    flags = [bad if 100 <= k < 130 else good for k in range(TIME.size)]
    (tag,) = tags(pd.DataFrame({"Time": stamps(), "P": PRESSURE, name: flags})).tags
    assert np.flatnonzero(np.isnan(tag.values)).tolist() == list(range(100, 130))


def test_each_flag_speaks_for_its_own_tag():
    flags = np.where(TIME == 200, "Bad", "Good")
    frame = pd.DataFrame({"Time": stamps(), "A": 1, "Quality": "Good", "B": 2, "Quality ": flags})
    assert [np.isnan(tag.values).sum() for tag in tags(frame).tags] == [0, 1]


def test_a_sparse_table_and_tags_in_rows_give_each_tag_its_clock():
    wide = pd.DataFrame({"Time": stamps(), "P": PRESSURE, "F": np.where(TIME % 60, np.nan, RATE)})
    rows = wide.melt("Time", var_name="TagName", value_name="Value").dropna()
    for frame in (wide, rows.assign(Units="bar"), rows.sort_values("Time", kind="stable")):
        assert [tag.time.size for tag in tags(frame).tags] == [720, 240]
    assert tags(rows.assign(Units="bar")).tag("P").unit == "bar"


def test_a_swinging_door_s_rows_are_joined_and_a_deadband_s_are_held(tmp_path):
    door = swinging_door(PRESSURE, 0.01, 999)
    (tag,) = tags(pd.DataFrame({"Time": stamps()[door], "P": PRESSURE[door]})).tags
    assert len(door) < 40 and np.interp(TIME, *tag.evenly()) == pytest.approx(PRESSURE, abs=0.2)
    moved = np.r_[True, np.diff(RATE) != 0]
    frame = pd.DataFrame({"Time": stamps()[moved], "liquid [m3/h]": RATE[moved]})
    frame.to_csv(tmp_path / "a.csv", index=False)
    surge = slugsim.surge(tmp_path / "a.csv", "120 m3/h").surge_volume.m
    assert surge == pytest.approx(80 * 300 / 3600, rel=0.01)


@settings(max_examples=40)
@given(st.lists(st.floats(-9, 9), min_size=2, max_size=60), st.floats(0.01, 3))
def test_any_swinging_door_stays_within_its_deviation(values, deviation):
    kept = swinging_door(values := np.array(values), deviation, 20)
    lines = np.interp(np.arange(values.size), kept, values[kept])
    assert np.abs(lines - values).max() <= deviation + 1e-9 and np.diff(kept).max() <= 20


@pytest.mark.parametrize("fault", ["dropout", "long dropout", "spike", "two spikes", "resets"])
def test_a_totaliser_is_mended(fault):
    true = 5000 + RATE.cumsum() / 180
    total = true.copy()
    if fault == "resets":
        total[200:], total[500:] = true[200:] - true[199], true[500:] - true[499]
    else:
        rows = {"long dropout": slice(300, 380), "two spikes": [100, 400]}.get(fault, 300)
        total[rows] = 99999 if "spike" in fault else 0
    mended = mended_total(Tag("total", "m3", TIME, total))
    time, values = mended.present()
    assert values == pytest.approx(np.interp(time, TIME, true)) and time.size >= 640
    assert {notice.code for notice in mended.notices} == {"totaliser_repaired"}


def test_a_gap_between_two_slugs_makes_no_third_and_says_what_it_could_hide():
    frame = pd.DataFrame({"liquid [m3/h]": RATE}, stamps())[(TIME < 1000) | (TIME > 4700)]
    with pytest.warns(slugsim.SlugsimWarning, match="62.3 min from 2025-06-13 22:16:20.*208 m³"):
        assert slugsim.surge(frame, "120 m3/h").surge_volume.m == pytest.approx(6.22, abs=0.01)


def test_a_history_s_unit_may_be_given_in_the_case(tmp_path):
    rows = pd.DataFrame({"Tag": "FT-1", "Timestamp": stamps(), "Value": RATE})
    rows.to_csv(path := tmp_path / "a.csv", index=False)
    found = slugsim.surge({"file": str(path), "unit": "m3/h"}, "120 m3/h")
    assert found.surge_volume.m == pytest.approx(6.22, abs=0.01)


def test_a_damaged_parquet_file_is_refused(tmp_path):
    whole = (Path(__file__).parents[1] / "faults/plant/pressure.parquet").read_bytes()
    (tmp_path / "a.parquet").write_bytes(whole[:-40])
    with pytest.raises(slugsim.InputError, match="Parquet file cannot be read"):
        read_table(tmp_path / "a.parquet")


CELLS = st.sampled_from(
    ["", "1", "2.5", "Bad", "Good", "PT-1", "2025-03-30 01:59:40", "2025-03-30 03:00:00", "0"]
    + ["30/03/2025", "12:00", "1749513600000", "nan", "inf"]
)
HEADS = st.sampled_from(["Time", "Tag", "Value", "Quality", "liquid [m3]", "Date", "Unit", ""])


@settings(max_examples=60)
@given(st.lists(HEADS, min_size=4, max_size=4), st.lists(st.tuples(*[CELLS] * 4), max_size=8))
def test_any_table_gives_tags_or_a_message(header, rows):
    try:
        found = read_export(parse_table("\n".join(map(",".join, [header, *rows])), "a.csv"))
    except slugsim.InputError:
        return
    assert all(np.all(np.diff(tag.time) > 0) for tag in found.tags)


def rows_of(*columns):
    both = zip(stamps().strftime("%d.%m.%Y %H:%M:%S"), TIME, PRESSURE, strict=True)
    return "".join(
        own.format(at=at, t=t, p=p, day=1e6 * (45821.9 + t / 86400))
        for at, t, p in both
        for own in columns
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("VarName;TimeString;VarValue;Validity;Time_ms\n" + rows_of("P;{at};{p};1;{day}\n"), ["P"]),
        (
            "Time,Well,P [bar],Q\n" + rows_of("{at},A,{p},1\n", "{at},B,5,2\n"),
            ["A P", "A Q", "B P", "B Q"],
        ),
        ("name,time,well,value\n" + rows_of("p,{at},A,{p}\n", "p,{at},B,5\n"), ["p A", "p B"]),
        ("DateTime,TagName,Value,vValue,Quality\n" + rows_of("{at},P,{p},{p},0\n"), ["P"]),
        (",P,F\n,Riser base,Liquid\n,barg,m3/h\n" + rows_of("{at},{p},1\n"), ["P", "F"]),
        (
            "P,,F,\n" + "Number of Values:,720," * 2 + "\n" + rows_of("{at},{p},{at},1\n"),
            ["P", "F"],
        ),
        (
            "NAME TS                  VALUE\n---- ------------------- -----\n"
            + rows_of("P    {at} {p}\n"),
            ["P"],
        ),
    ],
    ids=["WinCC", "wells", "InfluxDB", "Wonderware", "PI", "PI compressed", "SQL"],
)
def test_each_historian_s_layout_gives_its_tags(text, expected):
    found = read_export(parse_table(text, "export.csv")).tags
    assert [tag.name for tag in found] == expected
    assert found[0].time == pytest.approx(TIME) and found[0].values == pytest.approx(PRESSURE)


def test_a_full_register_is_no_flow_and_a_frozen_totaliser_is_doubted():
    rate = pd.DataFrame({"liquid [m3/h]": np.where(TIME == 400, 32767, RATE)}, stamps())
    assert slugsim.surge(rate, "120 m3/h").surge_volume.m == pytest.approx(6.22, abs=0.01)
    total = RATE.cumsum() / 180
    total[200:380] = total[200]
    with pytest.warns(slugsim.SlugsimWarning, match="stands still and then jumps by 80"):
        slugsim.surge(pd.DataFrame({"liquid [m3]": total}, stamps()))
