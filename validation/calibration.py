"""Calibration on synthetic data with known constants, and on half of a laboratory's rows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import slugsim
from slugsim import Point
from validation import measurements
from validation.conditions import point, quantities, solve
from validation.page import aape, table

KNOWN = {
    "friction_scale": 1.2, "velocity_scale": 0.95,
    "slug_holdup_scale": 0.93, "slug_length_scale": 1.4,
}  # fmt: skip
_NOISE = {
    "pressure_gradient": 0.08,
    "translational_velocity": 0.04,
    "slug_holdup": 0.03,
    "slug_length": 0.2,
}
_UNITS = {
    "pressure_gradient": "Pa/m", "translational_velocity": "m/s", "slug_holdup": "-",
    "slug_length": "m", "frequency": "Hz",
}  # fmt: skip


def write_points(
    path: Path, p: Point, measured: dict[str, np.ndarray], **labels: np.ndarray
) -> Path:
    """A table that `calibrate` reads."""
    columns = {f"{name} [{q.units:~C}]": q.m for name, q in quantities(p).items()}
    columns |= {f"measured_{name} [{_UNITS[name]}]": v for name, v in measured.items()}
    pd.DataFrame(columns | labels).to_csv(path, index=False)
    return path


def noisy_points(path: Path, seed: int, rows: int = 30) -> Path:
    """Slug flow under the `KNOWN` constants, with lognormal noise."""
    random = np.random.default_rng(seed)
    p = point(0.05, random.uniform(0.6, 1.5, rows), random.uniform(1.5, 4, rows))
    true = solve(p, constants=KNOWN, assume_slug=True)
    return write_points(
        path, p, {n: true[n] * random.lognormal(0, s, rows) for n, s in _NOISE.items()}
    )


def recovery(trials: int = 100) -> str:
    """The mean fitted value, and how often its interval covers the truth."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.csv")
        fits = [slugsim.calibrate(noisy_points(path, seed)).constants for seed in range(trials)]
    rows = [
        (
            f"`{name}`",
            true,
            float(np.mean([fit[name].value for fit in fits if name in fit])),
            100
            * float(
                np.mean(
                    [
                        name in fit and fit[name].interval[0] < true < fit[name].interval[1]
                        for fit in fits
                    ]
                )
            ),
        )
        for name, true in KNOWN.items()
    ]
    return table(("Constant", "True", "Mean fitted", "Covered [%]"), rows)


def halves(folder: Path) -> str:
    """Fitted to a random half of the rows or runs, and scored on the other."""
    lima = measurements.gradients(folder).query("source == 'Lima'")
    rig = pd.read_csv(folder / "rig_26mm.csv")
    run, _, liquid, gas, pressure, velocity, length, _, frequency = rig.to_numpy().T
    sets = {
        "Lima": (
            measurements.points(lima),
            np.arange(len(lima)),
            {"pressure_gradient": lima.y.to_numpy()},
        ),
        "26 mm rig": (
            point(0.026, liquid, gas, gas_density=1.19 * pressure / 1013),
            run,
            {"translational_velocity": velocity, "slug_length": length, "frequency": frequency},
        ),
    }
    rows = []
    for label, (p, groups, measured) in sets.items():
        names = np.random.default_rng(1).permutation(np.unique(groups))
        used = np.isin(groups, names[::2])
        with tempfile.TemporaryDirectory() as own:
            path = write_points(
                Path(own, "a.csv"),
                p[used],
                {n: v[used] for n, v in measured.items()},
                run=groups[used],
            )
            fitted = {name: c.value for name, c in slugsim.calibrate(path).constants.items()}
        both = [solve(p[~used], constants=c, assume_slug=label != "Lima") for c in ({}, fitted)]
        for name, values in measured.items():
            errors = (aape(found[name], values[~used]) for found in both)
            rows.append((label, name.replace("_", " "), int((~used).sum()), *errors))
    return table(("Data", "Quantity", "Rows left out", "Error before [%]", "After [%]"), rows)
