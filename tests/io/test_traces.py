import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim._io.tables import parse_table
from slugsim._io.trace import recordings_of

TIME = np.arange(1500) / 50
HOLDUP = np.where(np.arange(1500) % 50 >= 35, 0.92, 0.22) + 0.001 * np.sin(np.arange(1500.0)).round(
    1
)
STAMPS = pd.Timestamp("2025-01-01 23:59:45") + pd.to_timedelta(np.arange(1500) * 20, "ms")


def rows(header="time [s],holdup [-]", times=TIME, values=HOLDUP):
    return [header, *(f"{t},{v:.4f}" for t, v in zip(times, values, strict=True))]


def check(path, **options):
    found = slugsim.analyze(path, **options)
    channel = next(iter(found.channels.values())).to_dict()
    assert (channel["slug_count"], channel["frequency"]) == (30, pytest.approx(1, rel=2e-3))
    assert channel["mean_holdup"] == pytest.approx(0.43, abs=1e-3)
    return {warning.code for warning in found.warnings}


CLEAN = "\n".join(rows())
VARIANTS = {
    "clean": CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "excel": ("sep=;\r\n" + CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n")).encode(
        "utf-8-sig"
    ),
    "quoted commas": "\n".join(
        '"' + row.replace(",", '";"').replace(".", ",").replace(";", ",") + '"' for row in rows()
    ).encode(),
    "titles": ("Ensaio nº 3\nrate,50\n\n" + CLEAN.replace("\n", "\n\n,\n", 9)).encode("cp1252"),
    "spaces": ("# " + CLEAN.replace(",", "   ")).encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "units row": "\n".join(rows("time,holdup\nms,%", TIME * 1000, HOLDUP * 100)).encode(),
    "void": "\n".join(rows("t (s),Void fraction", values=1 - HOLDUP)).encode(),
    "capitals": CLEAN.upper().encode(),
    "serial dates": "\n".join(rows("timestamp,holdup", 45720.4 + TIME / 86400)).encode(),
    "no header": "\n".join(rows()[1:]).encode(),
    "iso": "\n".join(rows("timestamp,holdup", STAMPS.strftime("%Y-%m-%dT%H:%M:%S.%fZ"))).encode(),
    "day first": "\n".join(rows("Datum,holdup", STAMPS.strftime("%d.%m.%Y %H:%M:%S.%f"))).encode(),
    "month first": "\n".join(
        rows("date,holdup", STAMPS.strftime("%m/%d/%Y %I:%M:%S.%f %p"))
    ).encode(),
    "clock": "\n".join(rows("time,holdup", STAMPS.strftime("%H:%M:%S.%f"))).encode(),
    "date and time": "\n".join(
        rows("date,time,holdup", STAMPS.strftime("%Y/%m/%d,%H:%M:%S.%f"))
    ).encode(),
    "whole seconds": "\n".join(rows("time,holdup", STAMPS.strftime("%H:%M:%S"))).encode(),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_trace_saved_another_way_gives_the_same_result(tmp_path, name):
    (tmp_path / "trace").write_bytes(VARIANTS[name])
    check(tmp_path / "trace")


def test_a_large_file_with_decimal_commas_takes_the_fast_path_to_the_same_numbers():
    values = np.tile(HOLDUP, 30)
    text = (
        "\n".join(rows(times=np.arange(values.size) / 50, values=values))
        .replace(",", ";")
        .replace(".", ",")
    )
    assert parse_table(text, "big").numbers(1) == pytest.approx(values)


def test_binary_files_and_spreadsheets(tmp_path):
    from nptdms import ChannelObject, TdmsWriter
    from scipy.io import savemat

    np.save(tmp_path / "a.npy", HOLDUP)
    np.savez(tmp_path / "a.npz", time=TIME, holdup=HOLDUP)
    savemat(tmp_path / "a.mat", {"run": {"holdup": HOLDUP, "fs": 50}})
    pd.DataFrame({"when": STAMPS, "holdup": HOLDUP}).to_excel(
        tmp_path / "a.xlsx", startrow=2, index=False
    )
    with TdmsWriter(str(tmp_path / "a.tdms")) as writer:
        writer.write_segment([ChannelObject("rig", "holdup", HOLDUP, {"wf_increment": 0.02})])
    check(tmp_path / "a.npy", rate="50 Hz")
    for name in ("a.npz", "a.mat", "a.xlsx", "a.tdms"):
        check(tmp_path / name)


def test_a_labview_log_with_a_pause_and_gamma_counts(tmp_path):
    head = (
        "LabVIEW "
        "Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\n\nChannels\t2\nSamples\t1\t1\nY_Unit_Label\tVolts\tVolts\n***End_of_Header***\nX_Value\tPressão\tDensitômetro\tComment\n"
    )
    body = "".join(
        f"{t + 60 * (t >= 20):.6f}\t1.2\t{250000 * 0.6**h:.1f}\n"
        for t, h in zip(TIME, HOLDUP, strict=True)
    )
    (tmp_path / "log").write_bytes((head + body.replace(".", ",")).encode("latin-1"))
    assert "time_gap" in check(tmp_path / "log", columns=["Densitômetro"], gamma=(250000, 150000))


def test_missing_and_uneven_samples_are_mended_and_reported(tmp_path):
    lines = rows()
    lines[12] = lines[12].split(",")[0] + ",NaN"
    del lines[106:108]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert {"missing_samples", "uneven_sampling"} <= check(tmp_path / "a.csv")


def test_a_pressure_gets_a_period_and_no_threshold(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(rows("time [s],P-TPT", values=1e7 + 1e5 * HOLDUP)))
    channel = slugsim.analyze(tmp_path / "a.csv").channels["P-TPT"]
    assert (channel.slug_count, channel.psd_period.m) == (None, pytest.approx(1, rel=0.01))


def test_volts_need_a_calibration(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(rows("time [s],probe [V]", values=1 - 0.8 * HOLDUP)))
    assert "not_holdup" in {
        warning.code for warning in slugsim.analyze(tmp_path / "a.csv").warnings
    }
    check(tmp_path / "a.csv", calibration=(1, 0.2))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("\n0.1,", "\n0.1,oops", 1), "line 7: 'oops"),
        (CLEAN.replace("\n0.0,", "\n0.0,about ", 1), "line 2: 'about"),
        (CLEAN + "\n1.0,0.5", "line 1502: time does not advance"),
        ("\n".join(rows(values=100 * HOLDUP)), "not a fraction"),
        ("holdup\n" + "0.5\n" * 50, "--rate"),
        ("time\tholdup\n1,500\t2,500\n1,600\t2,500\n", "ambiguous"),
        (CLEAN + "\n30,0.5,7", "line 1502: a row has too many cells"),
        ("", "empty"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_trusted_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(slugsim.InputError, match=words):
        slugsim.analyze(tmp_path / "a.csv")


CELLS = st.sampled_from(
    [
        "time",
        "holdup [%]",
        "t [ms]",
        "",
        "0",
        "1",
        "2",
        "0.5",
        "1,5",
        "1e400",
        "-",
        "NaN",
        '"',
        "#",
        "12:00",
        "1/2/2024",
        "é",
        " ",
        "1 m",
    ]
)


@given(st.lists(st.lists(CELLS, max_size=4), max_size=8), st.sampled_from([",", ";", "\t", " "]))
def test_any_table_is_read_or_refused(cells, separator):
    with contextlib.suppress(slugsim.InputError):
        table = parse_table("\n".join(map(separator.join, cells)), "fuzz")
        assert all(0 < own.rate < np.inf for own in recordings_of([table], [], None).values())


def test_a_logger_s_marker_is_missing_and_any_other_wild_value_is_refused():
    marked = np.where(np.arange(1500) == 7, -999, HOLDUP)
    assert "missing_samples" in check({"holdup": marked}, rate="50 Hz")
    with pytest.raises(slugsim.InputError, match="lost samples"):
        check({"holdup": np.abs(marked)}, rate="50 Hz", calibration=(0, 1))
