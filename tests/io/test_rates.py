"""One time column for sensors of several rates."""

import numpy as np
import pandas as pd
import pytest

import slugsim


def test_each_column_has_the_rate_at_which_it_is_filled(tmp_path):
    ticks = np.union1d(np.arange(0, 30_000, 5), np.arange(0, 30_000, 4))  # in ms
    wave = np.where((ticks + 600) % 1000 < 300, 0.95, 0.25)
    gappy = np.where((ticks % 5 == 0) & ((ticks < 9000) | (ticks > 14_000)), wave, np.nan)
    columns = {
        "time [s]": np.where(ticks == 0, np.nan, ticks / 1e3),
        "ring holdup": np.where(ticks % 5 == 0, wave, np.nan),
        "gamma holdup": np.where(ticks % 4 == 0, wave, np.nan),
        "gappy holdup": gappy,
        "ring label": (wave > 0.5).astype(int),
    }
    pd.DataFrame(columns).to_csv(tmp_path / "run.csv", index=False)
    found = slugsim.analyze(tmp_path / "run.csv")
    rates = {name: channel.rate.m for name, channel in found.channels.items()}
    assert rates == {"ring holdup": 200, "gamma holdup": 250, "gappy holdup": 200}
    for channel in found.channels.values():
        assert channel.frequency.m == pytest.approx(1, rel=0.05)
    assert "missing_samples" not in {warning.code for warning in found.warnings}
