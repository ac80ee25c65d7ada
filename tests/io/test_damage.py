"""A damaged file is read or refused, and never crashes."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._case.files import read_route

SAMPLES = Path(__file__).parent.parent / "samples"
READERS = {
    "lvm_segments_pause.lvm": slugsim.analyze,
    "lvm_channel_delta_x.lvm": slugsim.analyze,
    "tdms_two_rates.tdms": slugsim.analyze,
    "matlab_two_structs.mat": slugsim.analyze,
    "matlab_v73.mat": slugsim.analyze,
    "excel_percent_cells.xlsx": slugsim.analyze,
    "olga_trend.tpl": slugsim.surge,
    "olga_profile.ppl": slugsim.surge,
    "history_serial_dates.csv": slugsim.surge,
    "route_by_md_tvd.csv": lambda path: read_route(path, Path()),
    "route_with_diameter.csv": lambda path: read_route(path, Path()),
}
PIECES = st.sampled_from(
    [b"", b"\0", b"\xff\xff", b"\n", b"\t", b"'", b"-", b"9e99", b"0", b",", b"NaN"]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), PIECES), min_size=1, max_size=4)


def damaged(data, edits):
    """Most edits fall near the start, where the headers are."""
    for share, length, piece in edits:
        at = int(share**3 * len(data))
        data = data[:at] + piece + data[at + (length or len(piece)) :]
    return data


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=max(settings().max_examples // 10, 10))
@given(EDITS)
def test_any_damage_is_read_or_refused(tmp_path, name, edits):
    (tmp_path / name).write_bytes(damaged((SAMPLES / name).read_bytes(), edits))
    with contextlib.suppress(slugsim.InputError):
        assert READERS[name](tmp_path / name)


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused(tmp_path):
    import h5py

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_dataset("holdup", (1, 10**11), "f8", chunks=(1, 1000))
    with (tmp_path / "a.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    with pytest.raises(slugsim.InputError, match="1000 MB"):
        slugsim.analyze(tmp_path / "a.mat")
