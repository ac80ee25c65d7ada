"""Synthetic exports of a plant's historian, with the model's labels for them."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import tomli_w

from slugsim._case import model
from slugsim._case.setup import Setup
from slugsim._cycles import turning_points
from slugsim._dimensions import LENGTH, LIQUID_RATE, PRESSURE, TEMPERATURE
from slugsim._errors import SolveError
from slugsim._io import netcdf, output
from slugsim._jit import Array
from slugsim._jobs.plant_signals import Signal, quiet_run, signal_kinds, signals_of, vessel_of
from slugsim._jobs.result import Result
from slugsim._record import Record, from_rows, stored
from slugsim._results.dataset import PlantLabels
from slugsim._sensors.historian import FLAGGED, TIMED_OUT, Historian, log
from slugsim._study import rows
from slugsim._study.design import Design, Settings
from slugsim._study.runner import Journal, Part
from slugsim._study.study import netcdf_name, variable
from slugsim._units import read_unit

_LABELS = ("calm", "slugging", "choke move")
# Each kind's letters (ISA 5.1), and its unit.
_INSTRUMENTS = {
    PRESSURE: ("PT", "barg", "pressure"),
    TEMPERATURE: ("TT", "degC", "temperature"),
    LIQUID_RATE: ("FT", "m3/h", "volume rate"),
}
_DYING = 0.15  # of its swing, under which a cycle has died away
_HEADROOM, _FIXED_SPANS = 1.5, {"%": 100.0, "degC": 150.0}  # an instrument's span over its highest


class _Channel(NamedTuple):
    """A quantity of the run, in the unit of its tag."""

    key: str  # its name in a file of tags
    table: str  # "inputs" or "outputs"
    letters: str
    unit: str
    signal: Signal


def _scheduled(case: Setup, name: str) -> tuple[Signal, str] | None:
    """A key of [flow] against time, in the unit in which it was typed."""
    given, changes = getattr(case.model.flow, name), case.model.schedule
    number, _, unit = str(case.tables.get("flow", {}).get(name)).strip().partition(" ")
    points = [given]
    for change in changes:
        points.append(points[-1] if (own := getattr(change, name)) is None else own)
    if not (given and given.value and unit and {own.kind for own in points} == {given.kind}):
        return None
    values = np.array([own.value for own in points]) * float(number) / given.value
    return Signal(np.array([0.0, *(change.time for change in changes)]), values), unit


def _channels(case: Setup, result: Result) -> Iterator[_Channel]:
    kinds, vessel = signal_kinds(case), vessel_of(case)
    for name, (time, values) in signals_of(case, result).items():
        if kinds[name] == LENGTH and vessel:
            yield _Channel(name, "outputs", "LT", "%", Signal(time, 100 * values / vessel.height))
        elif not name.endswith("line_pressure"):
            letters, unit, kind = _INSTRUMENTS[kinds[name]]
            scale, offset, *_ = read_unit(unit, (kind,))
            yield _Channel(name, "outputs", letters, unit, Signal(time, (values - offset) / scale))
    outlet = stored(result.outlet) if result.outlet else {}
    if (opening := outlet.get("choke_opening")) is not None:
        yield _Channel(
            "pipe.choke_opening", "inputs", "ZT", "%", Signal(outlet["time"], 100 * opening)
        )
    for name in model.Rates.model_fields:
        if found := _scheduled(case, name):
            yield _Channel(f"flow.{name}", "inputs", "FT", found[1], found[0])


def _last_swing(outlet: Mapping[str, Array], cycle: Mapping[str, float]) -> float:
    """The end of a spell of slugging, with the cycles that die away after its cause has gone."""
    time, end, period = outlet["time"], cycle["end"], cycle["period"] or math.nan
    while end + period < time[-1] and cycle["swing"]:
        pressure = outlet["inlet_pressure"][(time >= end) & (time <= end + period)]
        if turning_points(pressure, _DYING * cycle["swing"]).size == 0:
            break
        end += period
    return end


def _labels(case: Setup, result: Result) -> Iterator[tuple[int, float, float, float, float]]:
    """Rows of a label's number, its start and end, and the period and swing of a cycle."""
    for own in (cycles := [*map(stored, (result.tracking and result.tracking.cycles) or ())]):
        end = _last_swing(stored(result.outlet), own) if result.outlet else own["end"]
        end = min([end, *(later["start"] for later in cycles if later["start"] >= own["end"])])
        yield 1, own["start"], end, own["period"] or math.nan, own["swing"] or math.nan
    before, opening = 0.0, case.model.pipe.choke_opening
    for change in case.model.schedule:
        if change.choke_opening not in (None, opening):
            yield 2, before, change.time, math.nan, math.nan
        before, opening = (
            change.time,
            opening if change.choke_opening is None else change.choke_opening,
        )


def record(case: Setup) -> Part:
    """One run's tags at every scan, the rows that its historian keeps, and its labels."""
    assert case.model.historian
    result, own = quiet_run(case), case.model.historian
    if result.tracking is None:
        raise SolveError("The line is steady. Give it a schedule or [[sensors]].")
    historian = Historian(*(getattr(own, name) for name in Historian._fields))
    time = own.scan * np.arange(int(stored(result.tracking)["duration"] / own.scan + 1e-9) + 1)
    channels, logs = list(_channels(case, result)), []
    truth = np.array([np.interp(time, *channel.signal) for channel in channels])
    for k, (channel, values) in enumerate(zip(channels, truth, strict=True)):
        span = _FIXED_SPANS.get(channel.unit, _HEADROOM * np.abs(values).max())
        random = np.random.default_rng([case.model.tracking.seed, k])
        logs.append(
            [np.full((found := log(historian, values, span, random)).scans.size, k), *found]
        )
    part: dict[str, Any] = {"status": "ok", "warnings": rows.codes(result.warnings), "time": time}
    part["tags"] = [
        (f"{c.letters}-{101 + k}", c.unit, c.key, c.table) for k, c in enumerate(channels)
    ]
    part["labels"] = np.reshape([*_labels(case, result)], (-1, 5))
    part |= {"truth": truth, "rows": np.concatenate(logs, axis=1)}
    return {name: np.asarray(value) for name, value in part.items()}


def run_one(task: tuple[Setup, Settings, float]) -> Part:
    """The same for a run of a study. A failure is its answer."""
    try:
        return record(task[0].with_values(task[1]))
    except Exception as error:
        return {name: np.asarray(text) for name, text in rows.failure(error, task[0]).items()}


def _write_export(path: Path, part: Part, start: str) -> None:
    """A row for each value, tag by tag. A flagged row reads 0, as a failed transmitter does."""
    tag, scan, value, fault = part["rows"]
    names, units = part["tags"][tag.astype(int), :2].T
    stamps = pd.Timestamp(start) + pd.to_timedelta(part["time"][scan.astype(int)], "s")
    text = np.char.mod("%.6g", np.where(fault == FLAGGED, 0.0, value)).astype(object)
    text[fault == TIMED_OUT] = "I/O Timeout"
    columns = {"Tag": names, "Timestamp": stamps, "Value": text, "Unit": units}
    frame = pd.DataFrame(columns | {"Quality": np.where(fault == FLAGGED, "Bad", "Good")})
    frame.to_csv(path, index=False, lineterminator="\n")


def _tag_map(case: Setup, tags: Array) -> str:
    """The file with which `calibrate --tags` reads these exports."""
    tables: dict[str, dict[str, Any]] = {"inputs": {}, "outputs": {}}
    for name, _, key, table in tags.tolist():
        tables[table][key] = name
        if key == "vessel_level" and (vessel := vessel_of(case)):
            tables[table][key] = {"tag": name, "span": ["0 m", f"{vessel.height:g} m"]}
    return tomli_w.dumps(tables)


def write(stage: Path, design: Design, journal: Journal, duration: float) -> Record:
    """Write the data set, each run's export, and the labels. Returns the table of runs."""
    import xarray as xr

    parts, settings = [journal[run] for run in range(design.runs)], design.case.model.historian
    good = {run: part for run, part in enumerate(parts) if part["status"] == "ok"}
    if not (good and settings):
        raise SolveError(f"Every run failed. The first: {parts[0]['reason']}")
    time, tags = (next(iter(good.values()))[name] for name in ("time", "tags"))
    truth, logged = np.full((2, design.runs, len(tags), time.size), np.nan, "f4")
    labels, spans = np.full((design.runs, time.size), -1, "i1"), []
    for run, part in good.items():
        if not np.array_equal(part["tags"], tags) or part["time"].size != time.size:
            raise SolveError(
                "The runs of a data set must all have the same tags and the same scan."
            )
        truth[run], labels[run] = part["truth"], 0
        logged[run, *part["rows"][:2].astype(int)] = part["rows"][2]
        for label, start, end, *cycle in part["labels"].tolist():
            labels[run, (time >= start) & (time <= end)] = label
            spans.append((run, _LABELS[int(label)], start, end, *cycle))
        _write_export(stage / f"export_{run:05d}.csv", part, settings.start)
    (stage / "tags.toml").write_text(_tag_map(design.case, tags), "utf-8")
    if spans:
        output.write_table(stage / "labels.csv", from_rows(PlantLabels, spans))
    columns, kinds = design.columns()
    for name in ("status", "reason", "warnings"):
        columns[name] = np.array([str(part.get(name, "")) for part in parts], object)
    runs, dimensions = Record(columns, kinds), ("run", "tag", "time")
    data = xr.Dataset(
        {netcdf_name(name): ("run", *variable(runs, name)) for name in runs}
        | {"true_value": (dimensions, truth, {"long_name": "the value at each scan, in unit"})}
        | {"logged": (dimensions, logged, {"long_name": "the good rows that the historian kept"})}
        | {
            "label": (
                ("run", "time"),
                labels,
                {"long_name": f"model-labelled: {', '.join(_LABELS)}"},
            )
        },
        {"time": ("time", time, {"units": "s"}), "tag": tags[:, 0].astype(object)}
        | {
            "unit": ("tag", tags[:, 1].astype(object)),
            "quantity": ("tag", tags[:, 2].astype(object)),
        },
        output.stamp()
        | {"name": design.case.model.name, "seed": str(design.seed), "duration": duration}
        | {"start": settings.start, "case": output.to_json(design.case.understood())},
    )
    with netcdf.writing(stage / "dataset.nc", data):
        return runs
