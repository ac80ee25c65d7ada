"""The answers of `find` and `envelope`, against direct calls of `run`."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import slugsim
from slugsim._record import stored
from validation.conditions import example
from validation.page import CASES, DOCS, table

_AWAY = 0.1  # of the map's side, within which a point's verdict must be the same all round
_DAY = 86400


def _is_calm(result: slugsim.Result) -> bool:
    end = result.tracking.duration
    return not any(cycle.end >= end for cycle in result.tracking.cycles)


def _field(**changes: Any) -> slugsim.Case:
    return example("field", controllers=None, **changes)


def _questions() -> list[tuple[str, slugsim.Case, str, tuple[Any, Any], str, Any]]:
    """Each with a function that reads the condition from the result of `run`."""
    riser = example("tengesdal")
    return [
        ("The widest calm choke of `field`", _field(), "pipe.choke_opening", (0.5, 0.15),
         "stable", _is_calm),
        ("Its least drain with no trips", _field(), "sizing.drain_rate", ("140 m^3/h", "340 m^3/h"),
         "trips == 0", lambda r: r.sizing.rating.trips == 0),
        ("The lowest stable gas rate of `riser_control`", example("riser_control"), "flow.gas",
         ("0.3 kg/s", "1.5 kg/s"), "stable", _is_calm),
        ("That of the laboratory riser `tengesdal`", riser, "flow.gas", ("1 m/s", "6 m/s"),
         "stable", _is_calm),
        ("The fastest ramp of `ramp_up`", example("ramp_up", sizing__ramp_from=None),
         "schedule.1.time", ("61 min", "180 min"), "tracked_surge_volume < 25 m^3",
         lambda r: r.sizing.tracked_surge_volume.m < 25),
        ("The longest pigging interval of `pigging`", example("pigging", pigs=None),
         "sizing.pigging_interval", ("12 h", "1 h"), "surge_volume < 40 m^3",
         lambda r: r.sizing.surge_volume.m < 40),
    ]  # fmt: skip


def either_side() -> str:
    """Direct runs at the answer, and 2% of the range before it and after it."""
    rows = []
    for words, case, key, between, until, holds in _questions():
        found = slugsim.find(case, vary=key, between=between, until=until).summary
        step = 0.02 * (found.end - found.start)
        values = found.value - step, found.value, found.value + step
        sides = ["yes" if holds(slugsim.run(case.with_values({key: v}))) else "no" for v in values]
        answer = format(found.value, ".4g~" if hasattr(found.value, "units") else ".4g")
        rows.append((words, f"`{until}`", answer.replace(" ** ", "^"), found.runs, *sides))
    header = "Question", "Condition", "Answer", "Runs", "Holds 2% before", "At it", "2% after"
    return table(header, rows)


def _verdict(case: slugsim.Case) -> str:
    try:
        result = slugsim.run(case)
    except slugsim.InputError:  # no well can flow
        return "stops"
    if "flow_stopped" in [warning.code for warning in result.warnings]:
        return "stops"
    return "trips" if result.sizing.rating.trips else "calm" if _is_calm(result) else "cycles"


def _random_points(found: slugsim.Envelope) -> list[tuple[float, float]]:
    def at(place: Any) -> tuple[float, ...]:
        shares = zip(found.summary.axes, np.clip(place, 0, 1), strict=True)
        return tuple(axis.start * (axis.end / axis.start) ** share for axis, share in shares)

    turns, points = np.linspace(0, 2 * np.pi, 12), []
    ring = _AWAY * np.column_stack([np.cos(turns), np.sin(turns)])
    for place in np.random.default_rng(1).random((1000, 2)):
        if len({found.verdict_at(*at(near)) for near in (place, *(place + ring))}) == 1:
            points.append(at(place))
    return points[:30]


def _cure_row(cure: Any, folder: Path) -> tuple[Any, ...]:
    """The promised figures, beside those of `run` on the cure's file."""
    result = slugsim.run(slugsim.load_case(folder / cure.file).with_values({"tracking.seeds": 1}))
    wells = result.wells.to_frame()
    late = wells[wells["time [s]"] > 0.7 * result.tracking.duration.m]
    oil = late.groupby("name")["oil_rate [m^3/s]"].mean().sum()
    promised = f"{'calm' if cure.stable else 'cycles'}, {cure.trips} trips"
    ran = f"{'calm' if _is_calm(result) else 'cycles'}, {result.sizing.rating.trips} trips"
    return f"`{cure.name}`", promised, ran, cure.oil_rate.m * _DAY, oil * _DAY


def field_envelope() -> str:
    """The envelope of the `field` template, at random points with another seed, and its cures."""
    case = slugsim.load_case(CASES / "field.toml")
    with tempfile.TemporaryDirectory() as folder:
        found = slugsim.envelope(case, folder)
        (DOCS / "figures/envelope.png").write_bytes(Path(folder, "envelope.png").read_bytes())
        cures = [_cure_row(cure, Path(folder)) for cure in found.cures]
    indexes = [stored(well)["productivity_index"] for well in found.case.wells]
    points, cases = _random_points(found), []
    for share, opening in points:
        values = {
            f"wells__{k}__productivity_index": f"{share * index} m^3/s/Pa"
            for k, index in enumerate(indexes)
        }
        cases.append(_field(**values, pipe__choke_opening=opening, tracking__seed=7))
    with ProcessPoolExecutor(2) as pool:
        direct = list(pool.map(_verdict, cases))
    agree = sum(own == found.verdict_at(*point) for own, point in zip(direct, points, strict=True))
    kinds = ", ".join(f"{direct.count(name)} {name}" for name in sorted(set(direct)))
    text = f"The envelope agrees with {agree} of {len(points)} direct runs ({kinds}).\n\n"
    header = "Cure", "Promised", "Its case's run", "Promised oil [Sm³/d]", "That run's"
    return text + table(header, cures)
