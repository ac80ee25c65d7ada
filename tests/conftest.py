import json
import shutil
from pathlib import Path
from typing import NamedTuple

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import slugsim
from slugsim._cli.main import main

matplotlib.use("Agg")
settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "fuzz", settings.get_profile("quick"), derandomize=False, max_examples=5000
)
settings.load_profile("quick")
CASES = Path(__file__).parent.parent / "cases"
QUICK = {"tracking.seeds": 1, "tracking.grid_check": False}


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def work(tmp_path, monkeypatch):
    """An empty working folder but for the example cases."""
    shutil.copytree(CASES, tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(work, capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def example():
    """With one seed and no check of its grid, which is quickest."""

    def load(name, **changes):
        values = {key.replace("__", "."): value for key, value in changes.items()}
        return slugsim.load_case(CASES / f"{name}.toml").with_values(QUICK | values)

    return load


@pytest.fixture(scope="session")
def flowline():
    return slugsim.run(CASES / "flowline.toml")


def pytest_collection_modifyitems(items):
    """Each worker starts on one half of the tests. The second half runs no transient until its
    end, so the two do not both spend their first minutes compiling the same kernels."""

    def place(item):
        folder, name = item.path.parent.name, item.path.stem
        if name in ("test_regimes", "test_results", "test_writing"):
            return 3
        quick = folder in ("io", "fluids", "steady", "closures", "analysis")
        return 2 if quick or name in ("test_plant", "test_units") else int(folder != "transient")

    items.sort(key=place)
