"""Whether the answer holds still: under a longer run, a rounded route, and driving pressures."""

import math
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import slugsim
from validation.conditions import changed, dead_oil, wet_gas
from validation.field_lines import random_line
from validation.page import table


def _peaks(run: slugsim.Result) -> np.ndarray:
    sizing, force = run.sizing, run.sizing.slug_force
    return np.array(
        [
            sizing.peak_gas_rate.m,
            run.tracking.peak_outlet_velocity.m,
            force.force.m if force else 1.0,
            run.tracking.peak_inlet_pressure.m,
            sizing.separator.vessel_volume.m,
        ]
    )


def gas_over_best_minute(run: slugsim.Result) -> float:
    """The mass rate of gas that the vessel is sized for, over the best 60 s of `outlet.csv`."""
    time, gas = run.outlet.time.m, run.outlet.cumulative_gas.m
    best = (np.interp(time + 60, time, gas) - gas).max() / 60
    duty = run.sizing.separator.duty
    return float(duty.peak_gas_rate.m * duty.gas_density.m / best)


def longer_run(seed: int, **changes: Any) -> tuple[float, float]:
    """The largest fall of a peak or the vessel at ten times the duration, and the gas ratio."""
    case = random_line(seed).case.with_values(changes)
    try:
        short = slugsim.run(case)
    except slugsim.SolveError:
        return math.nan, math.nan
    long = slugsim.run(case.with_values({"tracking.duration": 10 * short.tracking.duration}))
    fall = float((1 - _peaks(long) / _peaks(short)).max())
    return fall, min(map(gas_over_best_minute, (short, long)))


def rounded_route(seed: int) -> tuple[float, bool]:
    """The change in the steady surge as a survey is rounded to 0.1 m, and whether that warns."""
    random = np.random.default_rng(seed)
    x = np.arange(0, random.uniform(3e3, 1e4), random.choice([2, 5, 10, 25, 50, 100, 250]))
    waves = np.exp(random.uniform(math.log(300), math.log(8000), 3))
    slopes, shifts = random.uniform(0, 0.012, 3), random.uniform(0, 2 * math.pi, 3)
    z = (slopes * waves / (2 * math.pi)) @ np.sin(
        2 * math.pi * x / waves[:, None] + shifts[:, None]
    )
    if seed % 3:
        case = wet_gas(flow__gas=f"{random.uniform(1.5, 5)} m/s", sizing__pigging=True)
    else:
        case = dead_oil(flow__liquid=f"{random.uniform(0.1, 0.8)} m/s", sizing__pigging=True)
    exact, rounded = (
        slugsim.steady(
            case.with_values(
                {
                    "pipe.length": None,
                    "pipe.profile": [[f"{a} m", f"{b} m"] for a, b in zip(x, heights, strict=True)],
                }
            )
        )
        for heights in (z, z.round(1))
    )
    change = float(rounded.sizing.surge_volume / exact.sizing.surge_volume) - 1
    return change, any(warning.code == "route_rounded" for warning in rounded.warnings)


def driven_line(seed: int) -> slugsim.Case:
    """A well and flowline, or a flowline and riser, of live oil between two pressures."""
    random = np.random.default_rng(seed)
    bore, height, reach = (
        random.uniform(0.1, 0.3),
        random.uniform(100, 1500),
        random.uniform(500, 6000),
    )
    fall = reach * random.uniform(-0.01, 0.02)
    corners = [(0, 0), (height, height), (height + reach, height - fall)]
    if seed % 2:
        corners = [(0, 0), (reach, -fall), (reach + 0.4 * height, 0.4 * height - fall)]
    rate = random.uniform(0.2, 1.5) * math.pi / 4 * bore**2 * 86400
    tables = {
        "pipe": {
            "diameter": f"{bore} m",
            "roughness": "0.045 mm",
            "profile": [[f"{x} m", f"{z} m"] for x, z in corners],
        },
        "fluid": {
            "api_gravity": random.uniform(25, 45),
            "gas_gravity": random.uniform(0.65, 0.85),
            "gas_oil_ratio": f"{random.uniform(300, 1500)} scf/STB",
            "water_cut": random.uniform(0, 0.7),
        },
        "flow": {
            "liquid": f"{rate} Sm3/d",
            "outlet_pressure": f"{random.uniform(8, 40)} bara",
            "temperature": "50 degC",
        },
    }
    case = changed(tables, {})
    inlet = slugsim.steady(case).steady.inlet_pressure
    return case.with_values({"flow.liquid": None, "flow.inlet_pressure": inlet})


def fate(seed: int) -> str:
    """How a driven line ends, by its warnings and by the feed in `outlet.csv`."""
    try:
        run = slugsim.run(driven_line(seed))
    except slugsim.SolveError:
        return "no steady line"
    codes, late = {warning.code for warning in run.warnings}, run.outlet.time.size // 10
    rate = np.ptp(run.outlet.cumulative_feed.m[-late:]) / np.ptp(run.outlet.time.m[-late:])
    if "flow_stopped" in codes:
        return "stops" if rate < 0.1 * run.steady.mass_rate.m else "silent"
    if run.tracking.cycles and codes & {"severe_slugging", "pressure_cycle"}:
        return "cycles"
    if abs(rate / run.steady.mass_rate.m - 1) < 0.1:
        return "steady"
    return "leaves" if "left_steady_state" in codes else "silent"


def holds_still(count: int = 60) -> str:
    """The table of the manual."""
    with ProcessPoolExecutor() as pool:
        falls, gas = np.array(list(pool.map(longer_run, range(count // 2)))).T
        routes = list(pool.map(rounded_route, range(count)))
        fates = [own for own in pool.map(fate, range(count)) if own != "no steady line"]
    moved = [warns for change, warns in routes if abs(change) > 0.1]
    outcomes = ("steady", "cycles", "stops", "leaves", "silent")
    rows = [
        ("Transients run again for ten times as long", int(np.isfinite(falls).sum())),
        ("Largest fall of a peak or of the vessel [%]", f"{100 * max(np.nanmax(falls), 0):.1f}"),
        ("Least gas sized for, over the best 60 s of `outlet.csv`", f"{np.nanmin(gas):.3f}"),
        ("Routes rounded to 0.1 m", len(routes)),
        (
            "Those whose surge moves by over 10%; those of them that warn",
            f"{len(moved)}; {sum(moved)}",
        ),
        ("Lines with both pressures given", len(fates)),
        (
            "Those that end within 10% of the steady rate; cycle; raise `flow_stopped`; raise "
            "`left_steady_state`; do none of these",
            "; ".join(str(fates.count(outcome)) for outcome in outcomes),
        ),
    ]
    return table(("Figure", "Value"), rows)
