"""Refit each fitted constant with one laboratory left out, and score it on that laboratory."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import fluids
import numpy as np
import pandas as pd

from slugsim._closures.selection import Selection
from slugsim._flow.point import Constants
from validation import compilations, laboratory, measurements
from validation.conditions import solve
from validation.page import table


def _left_out(
    name: str, values: Sequence[float], errors: Callable[[float], Any], groups: Any, what: str
) -> tuple[object, ...]:
    """Each group that fits has the same weight, however many rows it has."""
    groups, default = np.asarray(groups), getattr(Constants, name)
    each = pd.DataFrame({value: np.asarray(errors(value), float) for value in values})
    loss = each.abs().groupby(groups).mean()
    fitted = {group: loss.drop(group).mean().idxmin() for group in loss.index}
    blind = np.concatenate([each[value][groups == group] for group, value in fitted.items()])
    return (
        f"`{name}`",
        what,
        len(fitted),
        default,
        f"{min(fitted.values()):g} to {max(fitted.values()):g}",
        float(np.mean(np.abs(errors(default)))),
        float(np.mean(np.abs(blind))),
        float(np.mean(blind)),
    )


def _relative(d: pd.DataFrame, column: str, name: str) -> Callable[[float], Any]:
    """In percent. One that is out by more than 100% counts as 100%, so that it rules no fit."""

    def errors(value: float) -> Any:
        found = solve(measurements.points(d), constants={name: value})[column]
        return np.minimum(100 * (found / d.y - 1), 100)

    return errors


def slug_gradients(folder: Path) -> str:
    """Each laboratory's gradients in slug flow, with `mixing_share` refitted without it."""
    d = measurements.gradients(folder)
    d = d[solve(measurements.points(d))["pattern"] == "intermittent"]
    d = d.groupby("source").filter(lambda own: len(own) >= 10)
    errors = _relative(d, "pressure_gradient", "mixing_share")
    each = pd.DataFrame({value: errors(value).abs() for value in np.arange(21) / 20})
    arguments = compilations.peer_arguments(measurements.points(d))
    peer = [fluids.Beggs_Brill(**own, acceleration=False) for own in arguments]
    of_peer = np.minimum(100 * (peer / d.y - 1), 100).abs().groupby(d.source).mean()
    loss, rows = each.groupby(d.source).mean(), []
    for source, count in d.groupby("source").size().items():
        fitted = loss.drop(source).mean().idxmin()
        rows.append((source, count, fitted, loss.loc[source, fitted], of_peer[source]))
    text = table(("Source", "Rows", "Refitted", "Error, left out [%]", "Beggs-Brill"), rows)
    wins = sum(row[3] < row[4] - 0.05 for row in rows)
    return f"{text}\nslugsim has the lower error for {wins} of the {len(rows)}.\n"


def constants(folder: Path) -> str:
    """The others keep their defaults while one is refitted."""
    body = measurements.plain(folder / "slug_holdup.csv")

    def slug_holdup(value: float) -> Any:
        p = replace(measurements.points(body), constants=Constants(half_void_velocity=value))
        return Selection.of().slug(p).holdup - body.y

    holdups, gradients = measurements.holdups(folder), measurements.gradients(folder)
    dense = holdups[holdups.rg > 12]
    holdups, gradients = (
        d[solve(measurements.points(d))["pattern"] == "intermittent"] for d in (holdups, gradients)
    )
    holdups, gradients = (
        d.groupby("source").filter(lambda own: len(own) >= 10) for d in (holdups, gradients)
    )
    level = gradients[gradients.angle < 80]
    seen = measurements.flowtech(folder / "FlowTechPatternData.csv").query("angle < -50")

    def wrong(name: str) -> Callable[[float], Any]:
        def errors(value: float) -> Any:
            found = solve(measurements.points(seen), constants={name: value})["pattern"]
            return 100 * (1.0 * (found == "intermittent") - (seen.seen == "Intermittent"))

        return errors

    ends = laboratory.rig_ends(folder)
    rows = [
        _left_out(
            "half_void_velocity",
            np.arange(50, 100, 1) / 10,
            slug_holdup,
            body.source,
            "Slug holdup",
        ),
        _left_out(
            "bubble_distribution",
            np.arange(100, 122, 2) / 100,
            _relative(holdups, "mean_holdup", "bubble_distribution"),
            holdups.source,
            "Holdup in slug flow [%]",
        ),
        _left_out(
            "mixing_share",
            np.arange(0, 21) / 20,
            _relative(level, "pressure_gradient", "mixing_share"),
            level.source,
            "Gradient in slug flow under 80° [%]",
        ),
        _left_out(
            "wave_friction",
            np.arange(5, 13) / 10,
            _relative(dense, "mean_holdup", "wave_friction"),
            (dense.rg / 5).round(),
            "Holdup in dense gas, by pressure [%]",
        ),
        _left_out(
            "falling_holdup",
            np.arange(8, 25) / 100,
            wrong("falling_holdup"),
            seen.source,
            "Slug or not in downflow [%]",
        ),
        _left_out(
            "sinking_void",
            np.arange(5, 31) / 100,
            wrong("sinking_void"),
            seen.source,
            "Slug or not in downflow [%]",
        ),
        _left_out(
            "stable_length",
            np.arange(6, 15) / 2,
            lambda value: [
                100 * (laboratory.tracked_frequency(first, last, stable_length=value) / last.f - 1)
                for first, last in ends
            ],
            range(len(ends)),
            "Tracked frequency, by run [%]",
        ),
        _left_out(
            "developed_length",
            np.arange(16, 41) / 2,
            lambda value: [100 * (value * 0.026 / last.slug - 1) for _, last in ends],
            range(len(ends)),
            "Slug length, by run [%]",
        ),
    ]
    header = "Constant", "Scored on", "Groups", "Default", "Refitted", "Error", "Left out"
    return table((*header, "Bias, left out"), rows)
