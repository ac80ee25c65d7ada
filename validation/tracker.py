"""The tracker against the steady line, against itself, and against severe slugging tests."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import slugsim
from validation.conditions import example, water_line
from validation.page import table
from validation.risers import period

RISER_HEAD = 856 * 9.80665 * 14.94  # of Tengesdal's riser, full of oil
_LINE_VOLUME = np.pi / 4 * 0.0762**2  # for each metre


def _off(value: Any, reference: Any) -> str:
    return f"{100 * (float(value / reference) - 1):+.1f}"


def straight_lines() -> str:
    """Percent by which each figure differs from its reference."""
    flowline, rows = example("flowline"), []
    long = {"tracking__duration": "30 min"}
    cases = {
        "50 mm, level": water_line(**long),
        "50 mm, 10°": water_line(pipe__inclination="10 deg", **long),
        "50 mm, 45°": water_line(pipe__inclination="45 deg", **long),
        "50 mm, vertical": water_line(pipe__inclination="90 deg", **long),
        "50 mm, level, vsg 5 m/s": water_line(flow__gas="5 m/s", **long),
        "50 mm, level, 4 D at the inlet": water_line(
            tracking={"inlet_slug_length": "0.2 m", "duration": "3 h"}
        ),
        "12 in flowline": flowline.with_values({"tracking.duration": "24 h"}),
    }
    for name, case in cases.items():
        run = slugsim.run(case)
        finer = slugsim.run(case.with_values({"tracking.time_step": run.tracking.time_step / 2}))
        t, sensor = run.tracking, run.sensors["downstream"]
        rows.append(
            (
                name,
                f"{max(t.liquid_balance_error, t.gas_balance_error):.0e}",
                _off(t.mean_pressure_drop, run.steady.pressure_drop),
                _off(t.mean_holdup, run.steady.mean_holdup),
                _off(t.mean_outlet_liquid_rate, run.case.flow.liquid_rate),
                _off(finer.sensors["downstream"].truth.slug_length, sensor.truth.slug_length),
                *(
                    _off(sensor.measured[k], sensor.truth[k])
                    for k in ("frequency", "translational_velocity", "slug_length")
                ),
            )
        )
    header = (
        "Line",
        "Balance error",
        "Pressure drop",
        "Holdup",
        "Outflow",
        "Length at half the step",
    )
    return table((*header, "Measured frequency", "Measured velocity", "Measured length"), rows)


def cycle(run: slugsim.Result) -> tuple[float, float]:
    """The period of the inlet pressure in seconds, and its swing in kPa."""
    return period(run), run.tracking.pressure_swing.m_as("kPa")


def _rig(**changes: Any) -> slugsim.Case:
    values = {"tracking.duration": "30 min"} | {k.replace("__", "."): v for k, v in changes.items()}
    return example("tengesdal").with_values(values)


def tengesdal_cycle() -> str:
    """His test at vsl 0.5 and vsg 1.0 m/s, and what changes it."""
    variants = {
        "As described: 85.3 m of gas volume, 20 cP": {},
        "10 cP": {"liquid__viscosity": "10 cP"},
        "35 cP": {"liquid__viscosity": "35 cP"},
        "20 mN/m in place of 30": {"liquid__surface_tension": "20 mN/m"},
        "No tank: 19.8 m of gas volume": {"pipe__upstream_volume": "0 m^3"},
        "31 m of gas volume": {"pipe__upstream_volume": f"{11.2 * _LINE_VOLUME} m^3"},
        "Choke of 100 velocity heads": {"pipe__choke_coefficient": 100},
        "Choke of 400 velocity heads": {"pipe__choke_coefficient": 400},
        "Outlet at 20 bara, same gas mass rate": {
            "flow__outlet_pressure": "20 bara",
            "flow__gas": "5.59 g/s",
        },
    }
    rows = [(name, *cycle(slugsim.run(_rig(**changes)))) for name, changes in variants.items()]
    return table(
        ("Case", "Period [s]", "Swing [kPa]"), [("**Measured**", "38 ± 2", "98 ± 5"), *rows]
    )


def tengesdal_classes(folder: Path) -> str:
    """Severe means an inlet pressure swing of over half the riser's head."""
    d = pd.read_csv(folder / "tengesdal_2002.csv")
    d.columns = ["run", "liquid", "gas", "observed"]
    d, rows = d[d.observed != "TRANSITION"], []
    seen = (d.observed == "SEVERE_SLUG").to_numpy()
    for viscosity, length in ((20, 85.3), (10, 85.3), (35, 85.3), (20, 30.0)):
        runs = [
            slugsim.run(
                _rig(
                    flow__liquid=f"{r.liquid} m/s",
                    flow__gas=f"{r.gas} m/s",
                    liquid__viscosity=f"{viscosity} cP",
                    pipe__upstream_volume=f"{(length - 19.81) * _LINE_VOLUME} m^3",
                )
            )
            for r in d.itertuples()
        ]
        verdicts = {
            f"Tracker, {viscosity} cP, {length:.0f} m": [
                r.tracking.pressure_swing.m_as("Pa") > RISER_HEAD / 2 for r in runs
            ]
        }
        if (viscosity, length) == (20, 85.3):
            verdicts["Bøe's screen"] = [r.sizing.severe_slugging.boe_possible for r in runs]
            verdicts["Taitel's screen"] = [not r.sizing.severe_slugging.taitel_stable for r in runs]
        for name, severe in verdicts.items():
            right = np.array(severe) == seen
            rows.append(
                (
                    name,
                    f"{right[seen].sum()} of {seen.sum()}",
                    f"{right[~seen].sum()} of {(~seen).sum()}",
                    100 * right.mean(),
                )
            )
    return table(
        ("Method", "Severe", "Stable", "Right [%]"),
        sorted(rows, key=lambda row: "screen" in row[0]),
    )


def convergence() -> str:
    """Halving the time step or the section length."""
    rows, hilly = [], example("hilly")
    for name, case, seeds in (
        ("Tengesdal's rig", _rig(), 1),
        ("Hilly 20 km line", hilly, 8),
        ("`pigging.toml`", example("pigging"), 1),
        ("`restart.toml`", example("restart"), 8),
    ):
        own = slugsim.run(case).tracking
        for label, change in (
            ("default", {}),
            ("half the step", {"tracking.time_step": own.time_step / 2}),
            ("half the section", {"tracking.section_length": own.section_length / 2}),
        ):
            study = {"model": "tracking", "vary": {"tracking.seed": list(range(1, seeds + 1))}}
            runs = slugsim.sweep(case.with_values(change | {"study": study})).table
            surge = runs.tracked_surge_volume.m_as("m^3")
            if seeds == 1:
                time = period(slugsim.run(case.with_values(change)))
            else:
                time = 1 / runs.tracked_frequency.m_as("Hz").mean()
            scatter = f" ± {surge.std(ddof=1) / seeds**0.5:.2g}" if seeds > 1 else ""
            rows.append((name, label, time, f"{surge.mean():.3g}{scatter}"))
    return table(("Case", "Grid", "Period [s]", "Surge [m³]"), rows)


def ramp_figures() -> tuple[float, float, float]:
    """In m³: extra liquid delivered, the fall in tracked inventory, and in the steady lines'."""
    case = example("ramp_up")
    run = slugsim.run(case)
    time, delivered, held = (
        run.outlet[n].magnitude for n in ("time", "cumulative_liquid", "liquid_inventory")
    )
    fed = np.pi / 4 * 0.3**2 * np.cumsum(np.interp(time, [3600, 3900], [0.8, 1.0])) * time[1]
    before, after = time < 3600, time > 7200
    final = slugsim.steady(
        case.with_values({"flow.liquid": "1 m/s", "flow.gas": "3 m/s", "schedule": None})
    )
    return (
        (delivered - fed)[after].mean() - (delivered - fed)[before].mean(),
        held[before].mean() - held[after].mean(),
        (run.steady.liquid_inventory - final.steady.liquid_inventory).m_as("m^3"),
    )


def ramp_up() -> str:
    """Means over the hour before the ramp and over the last two hours."""
    header = (
        "Extra liquid delivered [m³]",
        "Fall in tracked inventory [m³]",
        "Difference of the steady lines [m³]",
    )
    return table(header, [ramp_figures()])


def instruments() -> str:
    """Each preset in the air-water rig of `dataset.toml`, over its twelve runs."""
    import tempfile

    case, rows = example("dataset"), []
    for preset in ("capacitance_200hz", "gamma_250hz", "gamma_1000hz"):
        sensors = [
            {"name": n, "position": x, "preset": preset}
            for n, x in (("a", "12 m"), ("b", "12.4 m"))
        ]
        with (
            tempfile.TemporaryDirectory() as folder,
            slugsim.synth(case.with_values({"sensors": sensors}), folder) as data,
        ):
            count, pair, modes = (
                slugsim.score(data, m) for m in ("counting", "cross_correlation", "modes")
            )
            rows.append(
                (
                    f"`{preset}`",
                    round(count.aape[0], 2),
                    count.precision[0],
                    count.recall[0],
                    *pair.aape,
                    modes.aape[0],
                )
            )
    return table(
        (
            "Preset",
            "Frequency [%]",
            "Precision",
            "Recall",
            "Velocity [%]",
            "Slug length [%]",
            "Slug holdup [%]",
        ),
        rows,
    )
