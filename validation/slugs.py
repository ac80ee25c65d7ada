"""Slugs in the drift-flux model, against two other trackers and a riser rig."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import slugsim
from validation import risers
from validation.conditions import changed, example, water_line
from validation.page import table

SEEDS = 5


class Figures(NamedTuple):
    """What slugs do to a line with a steady feed."""

    drop: float  # the mean, over the steady line's
    swing: float  # the standard deviation of the inlet pressure, in bar
    spread: float  # that of the outlet velocity, over its mean
    peak: float  # its 99.5th percentile, over its mean
    surge: float  # in m³, at a drain of 1.2 times the mean rate
    frequency: float = np.nan  # at the downstream sensor, in Hz


def figures(case: slugsim.Case) -> Figures:
    """The figures of one run, from its `outlet.csv`."""
    run = slugsim.run(case)
    time, liquid = run.outlet.time.m, run.outlet.cumulative_liquid.m
    velocity, held = run.outlet.mixture_velocity.m, liquid - 1.2 * liquid[-1] / time[-1] * time
    return Figures(
        run.tracking.mean_pressure_drop.m / run.steady.pressure_drop.m,
        run.outlet.inlet_pressure.m_as("bar").std(),
        velocity.std() / velocity.mean(),
        np.percentile(velocity, 99.5) / velocity.mean(),
        np.max(held - np.minimum.accumulate(held)),
        run.sensors["downstream"].truth.frequency.m,
    )


def _over_seeds(case: slugsim.Case, seeds: int = SEEDS) -> Figures:
    alone = case.with_values({"tracking.seeds": 1, "tracking.grid_check": False})
    cases = [alone.with_values({"tracking.seed": seed}) for seed in range(1, seeds + 1)]
    with ProcessPoolExecutor() as pool:
        return Figures(*np.mean(list(pool.map(figures, cases)), axis=0))


def oil_route(corners: Any, slug: float, **changes: Any) -> slugsim.Case:
    """A dead oil and gas at 1 and 3 m/s in 0.25 m pipe, with the closures that 0.1.0 also has."""
    case = {
        "pipe": {"diameter": "0.25 m", "profile": [[f"{x} m", f"{z} m"] for x, z in corners]},
        "liquid": {"density": "820 kg/m^3", "viscosity": "3 cP", "surface_tension": "20 mN/m"},
        "gas": {"molar_mass": "19 g/mol", "viscosity": "0.012 cP"},
        "flow": {
            "liquid": "1 m/s",
            "gas": "3 m/s",
            "outlet_pressure": "25 bara",
            "temperature": "40 degC",
        },
        "closures": {"length": f"{slug} m", "holdup": "gregory", "velocity": "bendiksen"},
        "tracking": {"duration": "6 h"},
    }
    return changed(case, changes)


def routes() -> dict[str, tuple[slugsim.Case, Figures]]:
    """Four routes, each with the mean of three seeds of the tracker of release 0.1.0."""
    riser = (0, 0), (6000, 20), (6300, 320)
    hills = (0, 0), (2000, 20), (2500, 10), (3500, 40), (4000, 25), (5000, 50)
    return {
        "Riser, 100 m slugs": (oil_route(riser, 100), Figures(1.075, 0.73, 0.68, 3.33, 8.7)),
        "Riser, 20 m slugs": (oil_route(riser, 20), Figures(1.004, 0.11, 0.27, 1.73, 2.4)),
        "Riser with a choke": (
            oil_route(riser, 100, pipe__choke_coefficient=100),
            Figures(1.047, 0.62, 0.46, 2.58, 4.7),
        ),
        "Hills": (oil_route(hills, 80), Figures(1.015, 0.095, 0.065, 1.18, 5.7)),
    }


def against_moving_faces() -> str:
    """The default cells, and cells half as long."""
    rows = []
    for name, (case, reference) in routes().items():
        own = slugsim.run(case.with_values({"tracking.duration": "1 min"})).tracking
        halved = {"tracking.section_length": own.section_length / 2}
        for label, found in (
            ("0.1.0", reference),
            ("slugsim", _over_seeds(case)),
            ("half the cells", _over_seeds(case.with_values(halved))),
        ):
            rows.append((name * (found is reference), label, f"{found.drop:.3f}", *found[1:5]))
    return table(("Route", "Model", "Drop", "Swing [bar]", "Spread", "Peak", "Surge [m³]"), rows)


def long_steps() -> str:
    """Local time stepping, beside the one step for all cells that a given `time_step` asks for."""
    cases = {name: case for name, (case, _) in routes().items() if name.startswith("Riser,")}
    cases["`tieback`"] = example("tieback", tracking__duration="6 h")
    cases["`field`, in severe slugging"] = example("field", controllers=[])
    rows = []
    for name, case in cases.items():
        own = slugsim.run(case.with_values({"tracking.duration": "1 min"})).tracking
        one = {"tracking.time_step": own.time_step}
        halved = {"tracking.section_length": own.section_length / 2}
        for label, changes in (
            ("Local", {}),
            ("One", one),
            ("One, on half the cells", halved | {"tracking.time_step": own.time_step / 2}),
        ):
            found = _over_seeds(case.with_values(changes), 24)
            rows.append((name * (not changes), label, f"{found.drop:.3f}", *found[1:5]))
    return table(("Route", "Steps", "Drop", "Swing [bar]", "Spread", "Peak", "Surge [m³]"), rows)


def straight_pipes() -> dict[str, tuple[slugsim.Case, float]]:
    """Pipes that the straight-pipe tracker takes, each with a length of cell in m."""

    def oil(bore: float, length: float, degrees: float, liquid: float, gas: float) -> slugsim.Case:
        pipe = {"diameter": f"{bore} m", "length": f"{length} m", "inclination": f"{degrees} deg"}
        return water_line(
            pipe=pipe | {"roughness": "0.045 mm"},
            liquid={"density": "850 kg/m^3", "viscosity": "5 cP", "surface_tension": "20 mN/m"},
            gas={"molar_mass": "18 g/mol", "viscosity": "0.012 cP"},
            flow={"outlet_pressure": "30 bara", "temperature": "300 K"},
            flow__liquid=f"{liquid} m/s",
            flow__gas=f"{gas} m/s",
        )

    air = {"flow__liquid": "0.4 m/s", "flow__gas": "1 m/s", "pipe__length": "25 m"}
    return {
        "0.25 m, 3 km at 3°": (oil(0.25, 3000, 3, 0.4, 2), 20),
        "0.3 m, 5 km, level": (oil(0.3, 5000, 0, 1.2, 3), 33),
        "0.5 m, 8 km at 0.5°": (oil(0.5, 8000, 0.5, 0.8, 4), 53),
        "0.4 m, 4 km at 1.5°": (oil(0.4, 4000, 1.5, 0.6, 3), 27),
        "0.2 m, 2 km at 8°": (oil(0.2, 2000, 8, 0.6, 1.5), 13),
        "0.1 m, 200 m at 1°": (oil(0.1, 200, 1, 0.6, 1.5), 1.3),
        "Air and water, 50 mm, 25 m at 30°": (water_line(pipe__inclination="30 deg", **air), 0.2),
        "Air and water, 50 mm, 50 m, level": (water_line(), 0.33),
    }


def _off(value: float, reference: float) -> Any:
    return f"{round(100 * (value / reference - 1)):+d}"


def two_engines() -> str:
    """The straight-pipe tracker, and the percent by which the drift-flux model differs from it."""
    rows = []
    for name, (case, cell) in straight_pipes().items():
        case = case.with_values({"tracking.duration": slugsim.run(case).tracking.duration})
        own = _over_seeds(case)
        case = case.with_values({"tracking.section_length": f"{cell} m"})
        off = Figures(*(_off(*pair) for pair in zip(_over_seeds(case), own, strict=True)))
        # A gas with so great a heat capacity is isothermal, as the tracker's is.
        isothermal = _over_seeds(case.with_values({"gas.heat_capacity": "1e5 J/kg/K"}))
        pairs = (
            x for k in ("surge", "frequency", "spread") for x in (getattr(own, k), getattr(off, k))
        )
        rows.append((name, *pairs, _off(isothermal.spread, own.spread), off.drop))
    header = "Pipe", "Surge [m³]", "Off [%]", "Frequency [Hz]", "Off [%]", "Spread", "Off [%]"
    return table((*header, "Off if isothermal [%]", "Drop, off [%]"), rows)


def _pronto_swing(case: slugsim.Case) -> tuple[float, float]:
    """The mean drop and its range after a 1 s mean, from the 1st to the 99th percentile, in kPa."""
    run = slugsim.run(case)
    time, pressure = run.outlet.time.m, run.outlet.inlet_pressure.m_as("kPa")
    means = pd.Series(pressure).groupby(time // 1).mean()
    return run.tracking.mean_pressure_drop.m_as("kPa"), np.ptp(np.quantile(means, [0.01, 0.99]))


def pronto(folder: Path) -> str:
    """The geometry is recalled: 52.5 mm, 40 m level, and a riser of 10.5 m."""
    d, rows = pd.read_csv(folder / "pronto_riser.csv"), []
    d.columns = ["air", "water", "top", "label", "drop", "swing"]
    for r in d.itertuples():
        case = risers.rig(
            0.0525, 40, 0, 10.5, flow__liquid=f"{r.water} kg/s", flow__gas=f"{r.air * 1.225} kg/h",
            flow__outlet_pressure=f"{r.top} Pa", flow__temperature="19 degC",
            tracking={"duration": "6 min"},
        )  # fmt: skip
        cases = [case.with_values({"tracking.seed": seed}) for seed in range(1, SEEDS + 1)]
        with ProcessPoolExecutor() as pool:
            drop, swing = np.mean(list(pool.map(_pronto_swing, cases)), axis=0)
        patterns = dict.fromkeys(slugsim.steady(case).profile.pattern[[0, -1]])
        rows.append((r.air, r.water, ", ".join(patterns), r.drop / 1e3, drop, r.swing / 1e3, swing))
    ratios = [row[6] / row[5] for row in rows if "intermittent" in row[2]]
    header = "Air [Sm³/h]", "Water [kg/s]", "Predicted in the line and the riser", "Drop [kPa]"
    return table((*header, "slugsim", "Swing [kPa]", "slugsim"), rows) + (
        f"\nIn the {len(ratios)} rows with slug flow, the median swing is {np.median(ratios):.2f} "
        f"times the measured one, and the range is {min(ratios):.2f} to {max(ratios):.2f}.\n"
    )
