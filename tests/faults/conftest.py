from pathlib import Path

import pytest

import slugsim


@pytest.fixture(scope="session")
def folder():
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def case(folder):
    """With one seed, and no check of its grid unless that is asked for."""

    def load(name, **changes):
        values = {key.replace("__", "."): value for key, value in changes.items()}
        quick = {"tracking.seeds": 1, "tracking.grid_check": False}
        return slugsim.load_case(folder / f"{name}.toml").with_values(quick | values)

    return load
