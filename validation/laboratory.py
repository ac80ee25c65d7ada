"""Slug velocity, length and frequency in two level air-water rigs."""

from pathlib import Path

import numpy as np
import pandas as pd

import slugsim
from validation.conditions import closure, point, solve, water_line
from validation.page import ROOT, aape, parity, table


def mohmmed_errors() -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Predicted and measured, for each quantity."""
    data = pd.read_csv(ROOT / "validation" / "data" / "mohmmed_2018.csv")
    data.columns = ["quantity", "liquid", "gas", "station", "value"]
    found = solve(point(0.074, data.liquid, data.gas), assume_slug=True)
    ours = {
        "translation_velocity": found["translational_velocity"],
        "frequency": found["frequency"],
        "length_over_diameter": found["slug_length"] / 0.074,
    }
    return {
        name: (ours[name][rows.index], rows.value.to_numpy())
        for name, rows in data.groupby("quantity")
    }


def mohmmed() -> str:
    """With default closures."""
    pairs = mohmmed_errors()
    labels = {
        "translation_velocity": "Velocity [m/s]",
        "frequency": "Frequency [Hz]",
        "length_over_diameter": "Slug length over D",
    }
    rows = [(label, pairs[name][1].size, aape(*pairs[name])) for name, label in labels.items()]
    figure = parity("mohmmed", {label: {"slugsim": pairs[name]} for name, label in labels.items()})
    return table(("Quantity", "Rows", "Error [%]"), rows) + figure


def _rig(folder: Path) -> pd.DataFrame:
    d = pd.read_csv(folder / "rig_26mm.csv")
    d.columns = ["run", "x", "liquid", "gas", "p", "velocity", "slug", "bubble", "f"]
    return d


def rig_ends(folder: Path) -> list[tuple[pd.Series, pd.Series]]:
    """The first and the last station of each run of the 26 mm rig."""
    return [(run.iloc[0], run.iloc[-1]) for _, run in _rig(folder).groupby("run")]


def tracked_frequency(
    first: pd.Series,
    last: pd.Series,
    wake: str = "auto",
    cell: str | None = None,
    **constants: float,
) -> float:
    """From the first station to the last, with 2 m more pipe at the measured gradient.

    A length of `cell` takes the drift-flux model in place of the straight-pipe tracker.
    """
    span = last.x - first.x
    outlet = last.p - (first.p - last.p) * 2 / span
    case = water_line(
        pipe={"diameter": "26 mm", "length": f"{span + 2} m"},
        flow__liquid=f"{last.liquid} m/s",
        flow__gas=f"{last.gas * last.p / outlet} m/s",
        flow__outlet_pressure=f"{outlet} hPa",
        closures={"wake": wake, "constants": constants},
        tracking={"inlet_frequency": f"{first.f} Hz", "duration": f"{2000 / first.f} s"},
        tracking__section_length=cell,
        sensors=[{"name": "last", "position": f"{span} m", "rate": "10 Hz"}],
    )
    return slugsim.run(case).sensors["last"].truth.frequency.m_as("Hz")


def rig_26mm(folder: Path) -> str:
    """The steady unit at every station, and the tracker from the first to the last."""
    d, ends = _rig(folder), rig_ends(folder)
    p = point(0.026, d.liquid, d.gas, gas_density=d.p * 100 / (287.06 * 298))
    given = solve(p, length=slugsim.quantity(d.slug.to_numpy(), "m"), assume_slug=True)
    blind, last = solve(p, assume_slug=True), (d.x == d.x.max()).to_numpy()
    tracked = {
        wake: [tracked_frequency(*pair, wake) for pair in ends] for wake in ("auto", "cook_behnia")
    }
    on_cells = [tracked_frequency(*pair, cell="0.15 m") for pair in ends]
    rows = [
        ("Velocity", len(d), aape(given["translational_velocity"], d.velocity)),
        (
            "Velocity, plain `bendiksen`",
            len(d),
            aape(closure("velocity", "bendiksen")(p), d.velocity),
        ),
        ("Frequency, given the slug length", len(d), aape(given["frequency"], d.f)),
        ("Bubble length, given the slug length", len(d), aape(given["bubble_length"], d.bubble)),
        (
            "Frequency at the last station, nothing given",
            last.sum(),
            aape(blind["frequency"][last], d.f[last]),
        ),
        (
            "Slug length at the last station, nothing given",
            last.sum(),
            aape(blind["slug_length"][last], d.slug[last]),
        ),
        (
            "Last station's frequency, tracked from the first's",
            last.sum(),
            aape(tracked["auto"], d.f[last]),
        ),
        ("The same in the drift-flux model", last.sum(), aape(on_cells, d.f[last])),
        ("The same with plain `cook_behnia`", last.sum(), aape(tracked["cook_behnia"], d.f[last])),
        (
            "The same assuming no change",
            last.sum(),
            aape([first.f for first, _ in ends], d.f[last]),
        ),
    ]
    panels = {
        "Velocity [m/s]": {"steady unit": (given["translational_velocity"], d.velocity)},
        "Frequency [Hz]": {
            "given the slug length": (given["frequency"], d.f),
            "tracked": (tracked["auto"], d.f[last]),
        },
    }
    return table(("Quantity", "Rows", "Error [%]"), rows) + parity("rig_26mm", panels)
