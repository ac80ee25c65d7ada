"""The regime classifier on synthetic records of random conditions."""

from collections import Counter

import numpy as np
import pandas as pd

import slugsim
from slugsim._case.case import open_case
from slugsim._study.synth import record
from slugsim.analysis import classify_regime
from slugsim.analysis._regime import VERDICTS
from validation.conditions import point, solve, water_line
from validation.page import table

PATTERNS = ("bubbly", "plug", "slug", "churn", "stratified", "wavy", "annular")
_SLOPES = (-5, 0, 0, 0, 5, 45, 90, 90)
_HELD_OUT = 2026  # the rules were adjusted on seed 1


def records(seed: int, each: int) -> list[tuple[str, np.ndarray, float, float]]:
    """Up to `each` of every pattern: its name, a measured holdup, the rate and the slope."""
    random, found, counts = np.random.default_rng(seed), [], Counter[str]()

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    for _ in range(60 * each):
        bore, rate, slope = between(0.025, 0.15), between(10, 1000), random.choice(_SLOPES)
        liquid, gas, viscosity = between(0.02, 4), between(0.03, 30), between(0.8, 10)
        unit = solve(
            point(bore, liquid, gas, slope, gas_density=2.3, liquid_viscosity=viscosity / 1e3)
        )
        kind = unit["subregime"][0] or unit["pattern"][0]
        kind = {"edb": "slug", "dispersed_bubble": "bubbly"}.get(kind, kind)
        if counts[kind] >= each * (1 + (kind == "stratified")):  # smooth and wavy
            continue
        sensor = {"name": "a", "position": f"{130 * bore} m", "rate": f"{rate} Hz"}
        case = water_line(
            pipe={
                "diameter": f"{bore} m",
                "length": f"{150 * bore} m",
                "inclination": f"{slope} deg",
            },
            liquid__viscosity=f"{viscosity} cP",
            flow__liquid=f"{liquid} m/s",
            flow__gas=f"{gas} m/s",
            flow__outlet_pressure="2 bara",
            tracking={"duration": f"{between(30, 600)} s", "seed": int(random.integers(1e6))},
            sensors=[
                sensor | {"kind": str(random.choice(["conductance", "capacitance", "gamma"]))}
            ],
        )
        if kind not in ("plug", "slug"):  # coarse cells are enough, and far quicker
            case = case.with_values({"tracking.section_length": f"{25 * bore} m"})
        try:
            part = record(open_case(case), rate)
        except (slugsim.InputError, slugsim.SolveError):
            continue
        if (pattern := str(part["regime"])) in PATTERNS:
            counts[kind] += 1
            found.append((pattern, part["measured_holdup 0"].astype(float), rate, float(slope)))
    return found


def confusion(found: list[tuple[str, np.ndarray, float, float]]) -> str:
    """The matrix of patterns, with the share of verdicts that are right."""
    answers = [(truth, classify_regime(holdup, rate)) for truth, holdup, rate, _ in found]
    d = pd.DataFrame(
        [(truth, r.pattern, r.verdict == VERDICTS[truth]) for truth, r in answers],
        columns=["truth", "answer", "right"],
    )
    rows = []
    for name in (*PATTERNS, "all"):
        own = d if name == "all" else d[d.truth == name]
        counts = [int((own.answer == answer).sum()) for answer in (*PATTERNS, "unclear")]
        shares = 100 * own.right.mean(), 100 * (own.answer == own.truth).mean()
        rows.append((name, *counts, *map(float, shares)))
    told = np.mean(
        [
            classify_regime(h, rate, f"{slope} deg").verdict == VERDICTS[t]
            for t, h, rate, slope in found
        ]
    )
    header = "Truth", *PATTERNS, "unclear", "Verdict right [%]", "Pattern right [%]"
    more = f"With the inclination given, {told:.0%} of the verdicts are right."
    return f"{table(header, rows)}\n{more}\n"


def regimes() -> str:
    """On conditions that had no part in choosing the rules."""
    return confusion(records(_HELD_OUT, 40))
