"""Risers that cycle, and risers that do not."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import slugsim
from validation.conditions import changed, dead_oil
from validation.page import aape, table

_AIR = 101325 * 0.02896 / (8.314462618 * 293.15)  # at 1 atm and 20 °C


def rig(bore: float, line: float, degrees: float, riser: float, **tables: Any) -> slugsim.Case:
    """Air and water in a line and a vertical riser. `__` stands for a key's dot."""
    foot = line * math.sin(math.radians(degrees))
    corners = (0, 0), (line, foot), (line + riser, foot + riser)
    case = {
        "pipe": {"diameter": f"{bore} m", "profile": [[f"{x} m", f"{z} m"] for x, z in corners]},
        "liquid": {"density": "998 kg/m^3", "viscosity": "1 cP", "surface_tension": "72 mN/m"},
        "gas": {"molar_mass": "28.96 g/mol", "viscosity": "0.018 cP"},
        "flow": {
            "liquid": "1 m/s",
            "gas": "1 m/s",
            "outlet_pressure": "1 atm",
            "temperature": "20 degC",
        },
        "sizing": {"pigging": False},
    }
    return changed(case, tables)


def cranfield_case(water: float, air: float, pressure: float, **changes: Any) -> slugsim.Case:
    """Rates in kg/s and Sm³/s. The line and its slope are recalled."""
    taps = {"name": "riser", "position": "55 m", "kind": "pressure", "rate": "1 Hz", "noise": 0}
    return rig(
        0.1016, 55, -2, 11.1, flow__liquid=f"{water} kg/s", flow__gas=f"{air} Sm3/s",
        flow__outlet_pressure=f"{pressure} Pa", sensors=[taps],
        tracking={"warm_up": "10 min", "duration": "15 min"}, **changes,
    )  # fmt: skip


def riser_swing(run: slugsim.Result, seconds: int) -> float:
    """At the foot, from the 1st to the 99th percentile of a running mean, in kPa."""
    pressure = np.convolve(run.traces.riser.m_as("kPa"), np.ones(seconds) / seconds, "valid")
    return float(np.ptp(np.quantile(pressure, [0.01, 0.99])))


def period(run: slugsim.Result) -> float:
    """NaN if it is calm."""
    return math.nan if run.tracking.period is None else run.tracking.period.m_as("s")


def _catenary(radius: float) -> dict[str, Any]:
    """Cranfield's route, with a catenary of this radius at its foot and the same whole length."""
    arc = np.linspace(0, math.sqrt(11.1 * (11.1 + 2 * radius)), 25)
    line = 66.1 - arc[-1]
    heights = np.hypot(radius, arc) - radius - line * math.sin(math.radians(2))
    corners = [(0, 0), *zip(line + arc, heights, strict=True)]
    taps = {
        "name": "riser",
        "position": f"{line} m",
        "kind": "pressure",
        "rate": "1 Hz",
        "noise": 0,
    }
    return {"pipe.profile": [[f"{x} m", f"{z} m"] for x, z in corners], "sensors": [taps]}


def _cranfield_rows(folder: Path, changes: dict[str, Any]) -> pd.DataFrame:
    d, rows = pd.read_csv(folder / "cranfield_riser.csv"), []
    d.columns = ["water", "air", "kelvin", "top", "drop", "swing", "period", "observed"]
    for r in d.itertuples():
        case = cranfield_case(r.water, r.air, r.top, flow__temperature=f"{r.kelvin} K")
        run = slugsim.run(case.with_values(changes))
        swing = riser_swing(run, 10 if r.observed == "stable" else 1)
        rows.append(
            (r.water, 3600 * r.air, r.observed, r.swing / 1e3, swing, r.period, period(run))
        )
    return pd.DataFrame(rows, columns=["water", "air", "seen", "swing", "ours", "period", "own"])


def cranfield(folder: Path) -> str:
    """Calm flows are compared after a 10 s mean, since the gauge's damping is not known."""
    volume = {"pipe.upstream_volume": "0.25 m^3"}
    layouts = {
        "**As scored**": {},
        "With a gas that does not heat when compressed": {"gas.heat_capacity": "1e5 J/kg/K"},
        "With a catenary of 3.5 m radius at its foot": _catenary(3.5),
        "With that catenary and 0.25 m³ more gas upstream": _catenary(3.5) | volume,
    }
    found, scores = {name: _cranfield_rows(folder, own) for name, own in layouts.items()}, []
    for name, d in found.items():
        calm, cycles = d[d.seen == "stable"], d[d.seen != "stable"].dropna()
        errors = aape(cycles.own, cycles.period), aape(cycles.ours, cycles.swing)
        scores.append((name, int((calm.ours < 15).sum()), len(cycles), *errors))
    header = (
        "Water [kg/s]",
        "Air [Sm³/h]",
        "Seen",
        "Swing [kPa]",
        "slugsim",
        "Period [s]",
        "slugsim",
    )
    counts = "Of 9 calm flows, under 15 kPa", "Of the 5 others, cycling"
    return "\n".join(
        [
            table(header, found["**As scored**"].itertuples(index=False)),
            table(("Riser", *counts, "Their error in period [%]", "In swing [%]"), scores),
        ]
    )


def rig_case(r: Any) -> slugsim.Case:
    """A row of `severe_slugging.csv`. Gas lift enters at the riser's foot."""
    gas = _AIR * math.pi / 4 * r.diameter**2
    lift = [{"position": f"{r.line_length} m", "gas": f"{gas * r.standard_gas_lift_velocity} kg/s"}]
    return rig(
        r.diameter, r.line_length, r.line_inclination, r.riser_height,
        pipe__roughness=f"{r.roughness} m", pipe__upstream_volume=f"{r.upstream_volume} m^3",
        pipe__choke_coefficient=r.choke_coefficient, liquid__viscosity=f"{r.liquid_viscosity} Pa*s",
        flow__liquid=f"{r.superficial_liquid_velocity} m/s", flow__temperature=f"{r.temperature} K",
        flow__gas=f"{gas * r.standard_superficial_gas_velocity} kg/s",
        sources=lift if r.standard_gas_lift_velocity else [],
    )  # fmt: skip


def small_rigs(folder: Path) -> str:
    """Tengesdal's periods are left out: the gas volume of those tests is not known."""
    d = pd.read_csv(folder / "severe_slugging.csv").rename(columns=lambda name: name.split()[0])
    rows = []
    for r in d[~d.case.str.startswith("tengesdal")].itertuples():
        run = slugsim.run(rig_case(r))
        swing = run.tracking.cycle_swing
        rows.append(
            (
                r.case,
                r.observed,
                r.period,
                period(run),
                r.swing / 1e3,
                swing.m_as("kPa") if swing else math.nan,
            )
        )
    timed = pd.DataFrame([row[2:4] for row in rows if row[2] > 0], columns=["period", "ours"])
    cycles = timed.dropna()
    return table(("Test", "Seen", "Period [s]", "slugsim", "Swing [kPa]", "slugsim"), rows) + (
        f"\n{len(cycles)} of the {len(timed)} timed tests cycle, with a mean error of "
        f"{aape(cycles.ours, cycles.period):.0f}% in period.\n"
    )


def field_riser(
    bore: float, line: float, height: float, liquid: float, gas: float, bar: float
) -> slugsim.Case:
    """A line at −1° into a vertical riser, with superficial velocities at the outlet."""
    foot = -line * math.sin(math.radians(1))
    corners = (0, 0), (line, foot), (line + height, foot + height)
    pipe = {"diameter": f"{bore} m", "profile": [[f"{x} m", f"{z} m"] for x, z in corners]}
    return dead_oil(
        pipe=pipe,
        flow__liquid=f"{liquid} m/s",
        flow__gas=f"{gas} m/s",
        flow__outlet_pressure=f"{bar} bara",
    )


def cured(case: slugsim.Case, share: float = 1.0) -> dict[str, slugsim.Case]:
    """The case with this share of each remedy that the screens give, at the same mass rates."""
    steady = slugsim.steady(case)
    riser, gas = steady.sizing.severe_slugging, steady.case.flow.gas_mass_rate
    r = riser.remedies
    changes: dict[str, dict[str, Any]] = {}
    if r.choke_coefficient is not None:
        changes["choke"] = {"pipe.choke_coefficient": share * r.choke_coefficient}
    if r.outlet_pressure is not None:
        changes["pressure"] = {"flow.outlet_pressure": share * r.outlet_pressure}
    if r.gas_lift_mass_rate is not None:
        source = {"position": riser.line_length, "gas": share * r.gas_lift_mass_rate}
        changes["lift"] = {"sources": [source]}
    return {name: case.with_values(change | {"flow.gas": gas}) for name, change in changes.items()}


def is_calm(case: slugsim.Case) -> bool:
    """By the run's own warnings."""
    run = slugsim.run(case)
    return run.tracking.period is None and "pressure_cycle" not in {w.code for w in run.warnings}


def remedies() -> str:
    """None of these risers had a part in choosing the remedies' rules."""
    cases = {
        "50 mm rig, 6 m riser": rig(0.05, 40, -2, 6, flow__liquid="0.3 m/s", flow__gas="0.3 m/s"),
        "25 mm rig, 10 m riser": rig(
            0.025, 60, -1, 10, flow__liquid="0.2 m/s", flow__gas="0.5 m/s"
        ),
        "6 in, 1 km, 60 m, 8 bara": field_riser(0.15, 1000, 60, 0.3, 0.8, 8),
        "12 in, 1.5 km, 150 m, 20 bara": field_riser(0.3, 1500, 150, 0.5, 0.6, 20),
    }
    rows = []
    for name, case in cases.items():
        calm = [
            ", ".join(k for k, own in cured(case, share).items() if is_calm(own)) or "none"
            for share in (1, 0.4)
        ]
        rows.append((name, "no" if is_calm(case) else "yes", ", ".join(cured(case)), *calm))
    header = "Riser", "Cycles", "Remedies offered", "Those that stop it", "At 0.4 of their size"
    return table(header, rows)
