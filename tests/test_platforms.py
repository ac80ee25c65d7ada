"""Windows, by simulation, and upgrades."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import pytest

import slugsim


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


@pytest.mark.parametrize("locked", ["profile.csv", "results.json", "outlet.csv"])
def test_a_file_that_is_open_in_a_spreadsheet_leaves_the_old_results_whole(
    cli, work, flowline, monkeypatch, locked
):
    before, replace = contents(flowline.save(work / "out")), os.replace

    def refusing(source, target):
        if Path("out", locked) in (Path(source), Path(target)):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    outcome = cli("steady", "cases/hilly.toml", "-o", "out")
    assert outcome.code == 1
    assert locked in outcome.err and "close it" in outcome.err
    assert contents(work / "out") == before


def test_output_that_is_redirected_in_cp1252_does_not_fail(work):
    case = work / "cases/vessel.toml"
    case.write_text(case.read_text("utf-8").replace("Three-phase", "Łódź β 油"), "utf-8")
    command = [sys.executable, "-m", "slugsim", "vessel", case]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True
    )
    assert "?ódz beta ?" in done.stdout.decode("cp1252")
    assert "m³/h" in done.stdout.decode("cp1252")


class Narrow(netCDF4.Dataset):
    """Not local to its test: netCDF4 crashes if a subclass is collected with its instances."""

    def __init__(self, path, *arguments, **options):
        assert str(path).isascii()
        super().__init__(path, *arguments, **options)


def test_netcdf_files_work_under_a_path_that_is_not_ascii(example, tmp_path, monkeypatch):
    monkeypatch.setattr(netCDF4, "Dataset", Narrow)
    case = example("dataset", study=None, tracking__duration="30 s")
    with slugsim.synth(case, tmp_path / "Mesures à Ålesund", workers=1) as data:
        assert 0 < float(data.true_holdup.mean()) < 1
    assert slugsim.score(tmp_path / "Mesures à Ålesund", "counting").runs[0] == 1
    slugsim.sweep(example("diameter"), tmp_path / "étude", workers=1)
    assert (tmp_path / "étude/study.nc").stat().st_size > 1000


def test_results_are_staged_in_a_folder_with_its_parent_s_permissions(tmp_path):
    from slugsim._io.output import result_folder

    with result_folder(tmp_path / "out") as stage:
        assert stage.stat().st_mode == (tmp_path / "out").stat().st_mode


def test_a_kernel_is_compiled_again_when_a_file_that_it_calls_changes(tmp_path):
    package = shutil.copytree(
        Path(slugsim.__file__).parent,
        tmp_path / "slugsim",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    inner = "from slugsim._jit import step\n@step\ndef inner():\n    return {}\n"
    (package / "_sizing/outer.py").write_text(
        "from slugsim._jit import kernel\nfrom slugsim._flow.inner import inner\n"
        "@kernel\ndef outer():\n    return inner()\n"
    )
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    for value in (1, 22):
        (package / "_flow/inner.py").write_text(inner.format(value))
        command = [sys.executable, "-c", "from slugsim._sizing.outer import outer; print(outer())"]
        assert int(subprocess.check_output(command, cwd=tmp_path, env=environment)) == value
    assert len(list(package.rglob("outer*.nbi"))) == 1
