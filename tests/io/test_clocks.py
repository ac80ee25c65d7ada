"""Each channel has its own clock, whatever file or object holds it."""

from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

import slugsim

SAMPLES = Path(__file__).parent.parent / "samples"
CONTROL = pd.read_csv(SAMPLES / "trace_control.csv")
TIME, FIRST, SECOND = CONTROL.to_numpy().T


def pair(source, counts=(40, 40), **options):
    found = slugsim.analyze(source, spacing="0.5 m", **options)
    assert found.pair.translational_velocity.m == pytest.approx(2, rel=0.02)
    assert found.pair.slug_length.m == pytest.approx(0.85, rel=0.02)
    for channel, count in zip(found.channels.values(), counts, strict=False):
        assert channel.slug_count == pytest.approx(count, abs=0 if count == 40 else 1)
        if count == 40:
            assert channel.frequency.m == pytest.approx(0.667, rel=0.02)
            assert channel.mean_holdup == pytest.approx(0.414, rel=0.02)
    return found


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize(
    "name",
    [
        "trace_control.csv",
        "tdms_start_offset.tdms",
        "tdms_start_time.tdms",
        "tdms_increment_in_ms.tdms",
        "lvm_segments_time_restarts.lvm",
        "lvm_segments_two_rates.lvm",
        "lvm_channel_x0.lvm",
        "lvm_channel_delta_x.lvm",
        "matlab_two_structs.mat",
        "matlab_v73.mat",
        "excel_merged_header.xlsx",
        "excel_merged_header.xls",
        "calc_merged_header.ods",
        "trace_six_figure_time.csv",
    ],
)
def test_each_sample_holds_the_control_s_flow(name):
    found = pair(SAMPLES / name)
    assert not codes(found) & {"time_gap", "missing_samples", "holdup_assumed", "sensors_swapped"}
    assert all(c.duration.m == pytest.approx(60, rel=0.02) for c in found.channels.values())


def test_channels_keep_their_own_rates_lengths_and_names():
    rates = [c.rate.m for c in pair(SAMPLES / "tdms_two_rates.tdms").channels.values()]
    assert rates == [100, 50, 5]
    short = pair(SAMPLES / "tdms_short_channel.tdms", (40, 17)).channels
    assert [c.duration.m for c in short.values()] == [60, 25]
    assert pair(SAMPLES / "lvm_channel_delta_x.lvm").channels["holdup_2"].rate.m == 25
    assert list(pair(SAMPLES / "matlab_two_structs.mat").channels) == [
        "upstream.holdup",
        "downstream.holdup",
    ]
    pair(SAMPLES / "excel_merged_header.xlsx", columns=["Upstream", "Downstream"])


def test_a_pause_between_segments_is_reported_and_kept_in_the_times():
    found = pair(SAMPLES / "lvm_segments_pause.lvm")
    assert any("100 s at 32 s" in warning.message for warning in found.warnings)
    assert found.slugs.time[-1].m == pytest.approx(159.3, abs=0.1)


def test_segments_whose_stamp_and_x_both_advance_count_that_once(tmp_path):
    head, _, tail = (
        (SAMPLES / "lvm_segments_pause.lvm")
        .read_text()
        .rpartition("X0\t0.000000E+00\t0.000000E+00")
    )
    (tmp_path / "a.lvm").write_text(f"{head}X0\t132\t132{tail}")
    assert pair(tmp_path / "a.lvm").slugs.time[-1].m == pytest.approx(159.3, abs=0.1)


def test_a_rounded_delta_x_is_the_rate_that_it_stands_for(tmp_path):
    (tmp_path / "a.lvm").write_text(
        (SAMPLES / "lvm_channel_x0.lvm").read_text().replace("0.020000", "0.000977")
    )
    assert slugsim.analyze(tmp_path / "a.lvm").channels["holdup_1"].rate.m == 1024


def test_the_labview_log_gives_its_holdup():
    found = slugsim.analyze(SAMPLES / "labview_log", columns="Densitômetro", gamma=(250000, 150000))
    (channel,) = found.channels.values()
    assert (channel.samples, "time_gap" in codes(found)) == (1500, True)
    assert (channel.mean_holdup, channel.frequency.m) == pytest.approx((0.416, 0.8), rel=0.01)


def test_percent_cells_are_not_divided_twice(tmp_path):
    book = openpyxl.Workbook()
    for row in [("time [s]", "holdup [%]"), *zip(TIME, 100 * FIRST, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    for path in (SAMPLES / "excel_percent_cells.xlsx", tmp_path / "plain.xlsx"):
        channel = slugsim.analyze(path).channels["holdup"]
        assert (channel.slug_count, channel.regime) == (40, "intermittent")
        assert channel.mean_holdup == pytest.approx(0.41, abs=0.01)
    with pytest.raises(slugsim.InputError, match="may be a fraction"):
        slugsim.analyze({"holdup [%]": FIRST}, rate="50 Hz")


@pytest.mark.parametrize(
    "header",
    [
        "Time (s),Void fraction,\n,Upstream,Downstream",
        ",Void fraction,\nTime,Upstream,Downstream\ns,-,-",
    ],
)
def test_a_merged_header_saved_as_text_is_joined(tmp_path, header):
    np.savetxt(
        tmp_path / "a.csv",
        np.c_[TIME, 1 - FIRST, 1 - SECOND],
        "%.2f",
        ",",
        header=header,
        comments="",
    )
    pair(tmp_path / "a.csv")


def test_columns_with_their_own_times_in_one_table(tmp_path):
    frame = pd.concat(
        [CONTROL.iloc[:, :2], CONTROL.iloc[5::2, [0, 2]].reset_index(drop=True)], axis=1
    )
    frame.to_csv(tmp_path / "a.csv", index=False)
    pair(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "variables",
    [
        {"t1": TIME, "holdup1": FIRST, "t2": TIME[6::2], "holdup2": SECOND[6::2]},
        {"fs1": 50, "holdup1": FIRST, "fs2": 25, "holdup2": SECOND[::2]},
        {"fs": 50, "run": {"a": {"holdup": FIRST}, "b": {"holdup": SECOND[5:], "t0": 0.1}}},
        {"probe": np.array([(FIRST, 0.02), (SECOND, 0.02)], [("holdup", object), ("dt", object)])},
        {"time": TIME, "holdup": np.array([FIRST, SECOND, None], object)[:2], "gain": [1.0, 2.0]},
    ],
)
def test_matlab_s_ways_to_hold_two_channels(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables)
    pair(tmp_path / "a.mat")


def test_structures_in_a_matlab_7_3_file(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512, track_order=True) as file:
        for name, values, rate in (("up", FIRST, 50.0), ("down", SECOND[::2], 25.0)):
            file[f"{name}/holdup"], file[f"{name}/fs"] = values[None], [[rate]]
        file["note"] = np.frombuffer("a remark".encode("utf-16-le"), "u2")[:, None]
        file["note"].attrs["MATLAB_class"] = np.bytes_("char")
    with (tmp_path / "a.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    assert list(pair(tmp_path / "a.mat").channels) == ["up.holdup", "down.holdup"]


def test_tdms_groups_with_their_own_time_stamps(tmp_path):
    stamps = np.datetime64("2024-03-05T10:00") + (1e6 * TIME).round().astype("m8[us]")
    with TdmsWriter(str(tmp_path / "a.tdms")) as writer:
        for group, values, rows in (("a", FIRST, slice(None)), ("b", SECOND, slice(7, None))):
            writer.write_segment(
                [
                    ChannelObject(group, "Time", stamps[rows]),
                    ChannelObject(group, "holdup", values[rows]),
                ]
            )
    assert list(pair(tmp_path / "a.tdms").channels) == ["a/holdup", "b/holdup"]


def test_pandas_and_xarray_objects():
    stamps = pd.Timestamp("2024-03-05", tz="UTC") + pd.to_timedelta(TIME, "s")
    array = xr.DataArray(
        [FIRST, SECOND],
        {"sensor": ["a", "b"], "time": ("time", 1e3 * TIME, {"units": "ms"})},
        ("sensor", "time"),
        "holdup",
    )
    for data in (
        CONTROL,
        CONTROL.set_index("time [s]"),
        CONTROL.iloc[:, 1:].set_index(stamps),
        array,
        array.to_dataset(),
    ):
        pair(data)
    assert slugsim.analyze(CONTROL.holdup_1, rate="50 Hz").channels["holdup_1"].slug_count == 40


def test_sensors_that_never_ran_together_are_refused():
    with pytest.raises(slugsim.InputError, match="same time"):
        pair({"fs": 50, "holdup1": FIRST, "holdup2": SECOND, "t0_2": 100})
