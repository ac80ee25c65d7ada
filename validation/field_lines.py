"""Seeded random field lines, each ramped, pigged, shut in and restarted."""

import math
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import slugsim
from validation.conditions import changed
from validation.page import table

_GAS_DENSITY = 0.019 / (0.9 * 8.314462618 * 300)  # for each pascal


class Line(NamedTuple):
    """A case, and its feed in kg/s against time."""

    case: slugsim.Case
    times: list[float]
    liquid: list[float]
    gas: list[float]
    density: float


def _route(random: np.random.Generator, length: float, riser: bool) -> list[list[str]]:
    x = np.r_[0, np.sort(random.uniform(0.03, 0.97, random.integers(0, 7))), 1] * length
    z = np.r_[0, np.cumsum(np.diff(x) * np.sin(np.radians(random.normal(0, 0.5, x.size - 1))))]
    if riser:
        height = random.uniform(30, 300)
        x, z = np.r_[x, length + height], np.r_[z, z[-1] + height]
    return [[f"{a} m", f"{b} m"] for a, b in zip(x, z, strict=True)]


def random_line(seed: int, events: bool = True) -> Line:
    """4 to 36 in, 1 to 60 km and 5 to 120 bara; oil or wet gas; half of them with a riser.

    A third have a choke.
    """
    random = np.random.default_rng(seed)

    def spread(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    bore, length, pressure = 0.0254 * spread(4, 36), spread(1e3, 6e4), spread(5e5, 1.2e7)
    oil, area = seed % 2 == 0, math.pi / 4 * bore**2
    density, viscosity = (850.0, spread(1, 30)) if oil else (700.0, spread(0.3, 1))
    vsl, vsg = (spread(0.2, 1.5), spread(0.5, 5)) if oil else (spread(0.003, 0.05), spread(1.5, 8))
    liquid, gas = vsl * area * density, vsg * area * _GAS_DENSITY * pressure
    # The time for the gas to cross the line, roughly, when the pressure drop has compressed it.
    drop = length * 0.02 * (density * vsl + gas / area) * (vsl + vsg) / (2 * bore) + 1e6 * oil
    transit = length / (vsl + vsg / math.sqrt(1 + drop / pressure))
    times = [transit * t for t in (0, 0.3, 0.5, 3.5, 3.55, 5, 5.2)]
    shares = [0.6, 0.6, 1, 1, 0, 0, 1] if events else [1] * 7
    rates = [{"liquid": f"{liquid * s} kg/s", "gas": f"{gas * s} kg/s"} for s in shares]
    case: dict[str, Any] = {
        "name": f"Random line {seed}",
        "pipe": {
            "diameter": f"{bore} m",
            "roughness": "0.045 mm",
            "profile": _route(random, length, seed % 4 < 2),
        },
        "liquid": {
            "density": f"{density} kg/m^3",
            "viscosity": f"{viscosity} cP",
            "surface_tension": "15 mN/m",
        },
        "gas": {"molar_mass": "19 g/mol", "z_factor": 0.9, "viscosity": "0.013 cP"},
        "flow": rates[0] | {"outlet_pressure": f"{pressure} Pa", "temperature": "300 K"},
        "sizing": {"pigging": False},
        "tracking": {"duration": f"{8 * transit} s"},
    }
    if seed % 3 == 1:
        case["pipe"]["choke_coefficient"] = spread(5, 300)
    if events:
        case["schedule"] = [
            {"time": f"{t} s"} | r for t, r in zip(times[1:], rates[1:], strict=True)
        ]
        case["pigs"] = [{"time": f"{1.2 * transit} s", "bypass": 0.01 * (seed % 3 == 0)}]
    feeds = ([rate * s for s in shares] for rate in (liquid, gas))
    return Line(changed(case, {}), times, *feeds, density)


def fed(times: list[float], rates: list[float], clock: np.ndarray) -> np.ndarray:
    """The integral of a rate that is linear between the times, by the trapezoidal rule."""
    every = np.union1d(times, clock)
    rate = np.interp(every, times, rates)
    totals = np.r_[0, np.cumsum(0.5 * (rate[1:] + rate[:-1]) * np.diff(every))]
    return totals[np.searchsorted(every, clock)]


def imbalance(line: Line, outlet: Any) -> float:
    """The worst, over time and both phases, from the feed and the columns of `outlet.csv`."""
    worst = 0.0
    for rates, out, held in (
        (line.liquid, outlet.cumulative_liquid_mass, outlet.liquid_mass_inventory),
        (
            line.liquid,
            line.density * outlet.cumulative_liquid,
            line.density * outlet.liquid_inventory,
        ),
        (line.gas, outlet.cumulative_gas, outlet.gas_mass_inventory),
    ):
        entered = fed(line.times, rates, outlet.time.m)
        lost = entered - out.m - (held.m - held.m[0])
        worst = max(worst, np.abs(lost).max() / max(entered[-1], held.m[0]))
    return float(worst)


def exercise(seed: int) -> dict[str, float]:
    """The figures of one line with its events, and of the same line left alone."""
    line = random_line(seed)
    try:
        slugsim.steady(calm := random_line(seed, False).case)
        slugsim.steady(line.case)
    except slugsim.SolveError:
        return {"no steady line": 1}
    run, alone = slugsim.run(line.case), slugsim.run(calm)
    t, outlet = run.tracking, run.outlet
    most = (
        outlet.liquid_inventory.m[0]
        + fed(line.times, line.liquid, outlet.time.m)[-1] / line.density
    )
    found = {
        "own": max(t.liquid_balance_error, t.gas_balance_error),
        "files": imbalance(line, outlet),
        "surge": run.sizing.tracked_surge_volume.m / most,
        "backflow": -np.diff(outlet.cumulative_liquid.m).min(),
        "arrived": t.pigs[0].arrival_time is not None,
        "seconds": t.wall_time.m,
    }
    if (t := alone.tracking) and t.settled and t.period is None:
        late = alone.outlet.time.m > 0.5 * t.duration.m
        drop = alone.outlet.inlet_pressure.m[late].mean() - alone.steady.outlet_pressure.m
        found["drop"] = drop / alone.steady.pressure_drop.m - 1
        found["held"] = (
            alone.outlet.liquid_inventory.m[late].mean() / alone.steady.liquid_inventory.m - 1
        )
    return found


def random_lines(count: int = 200) -> str:
    """Seeds are taken in order, but for those whose starting or full rates have no steady line."""
    with ProcessPoolExecutor() as pool:
        return summary(list(pool.map(exercise, range(round(1.1 * count)))), count)


def summary(every: list[dict[str, float]], count: int) -> str:
    """Of the first lines that have a steady state."""
    runs = [run for run in every if "own" in run][:count]
    settled = [max(abs(run["drop"]), abs(run["held"])) for run in runs if "drop" in run]
    rows = [
        ("Lines that ran to the end", len(runs)),
        ("Largest balance error, by the run's ledger", f"{max(r['own'] for r in runs):.0e}"),
        ("The same from the feed and `outlet.csv`", f"{max(r['files'] for r in runs):.0e}"),
        ("Largest surge over inventory plus feed", max(r["surge"] for r in runs)),
        ("Lines whose outlet gave liquid back", sum(r["backflow"] > 0 for r in runs)),
        ("Pigs that arrived", sum(r["arrived"] for r in runs)),
        ("Lines that settle without a cycle when left alone", len(settled)),
        ("Those within 5% of the steady drop and inventory", sum(e <= 0.05 for e in settled)),
        (
            "Median and largest difference [%]",
            f"{100 * np.median(settled):.1f}; {100 * max(settled):.0f}",
        ),
    ]
    return table(("Figure", "Value"), rows)
