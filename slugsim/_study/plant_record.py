"""A stretch of a plant's record: its outputs in SI, and a case that its inputs drive."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from slugsim._case import model
from slugsim._case.checking import kinds_of
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._case.tag_map import Mapped, TagMap
from slugsim._dimensions import LENGTH, LIQUID_RATE, PRESSURE, TEMPERATURE
from slugsim._errors import InputError, Notice, suggest
from slugsim._flow.survey import corners_of
from slugsim._io.compression import Tag, duration
from slugsim._io.historian import Export, read_export
from slugsim._io.stamps import parse_stamps
from slugsim._io.table_files import read_table
from slugsim._jit import Array
from slugsim._jobs.plant_signals import signal_kinds, vessel_of
from slugsim._steady.profile import solve_line
from slugsim._units import measure, read_unit
from slugsim.analysis._episodes import find_episodes, typical

INFLOW = "rebuilt inflow"  # stands for a tag in [inputs]
_LONGEST = 72 * 3600.0  # s that are matched unless the tags' file says which
_MOST_SAMPLES, _MOST_CORNERS = 20_000, 24  # of the record, and of each input's schedule
_TOLERANCE = 0.004  # of an input's largest value, within which its schedule follows it
_RATES = tuple(model.Rates.model_fields)
_UNITS = {PRESSURE: "pressure", TEMPERATURE: "temperature", LENGTH: "length"}
_UNITS |= {LIQUID_RATE: "volume rate"}


class PlantRecord(NamedTuple):
    """Times count from the start of the stretch. An output is NaN in its gaps."""

    name: str
    time: Array
    outputs: dict[str, Array]
    fitted: str  # the output that is a pressure in the line, to which the constants are fitted
    inflow: Array | None  # the cumulative liquid, from the vessel's level and outflow
    case: Setup
    export: Export
    start: float  # on the export's clock
    notices: list[Notice]


def _time_of(export: Export, text: str, key: str) -> float:
    """A date, or a time from the start of the file, on the export's clock."""
    with about(key):
        if not text[:4].isdecimal() or text[4:5] != "-":
            return float(measure(text, "time").value)
        if np.isnan(found := parse_stamps(pd.Series([text]), "tags").origin - export.origin):
            raise InputError(
                'give a date as year-month-day, or a time from the start such as "6 h".'
            )
        return found


def _window(export: Export, given: TagMap, tag: Tag, notices: list[Notice]) -> Array:
    """The even times of the stretch to match, on the export's clock."""
    first, last = tag.present()[0][[0, -1]]
    start = max(_time_of(export, given.start, "start"), first) if given.start else first
    end = min(_time_of(export, given.end, "end"), last) if given.end else last
    if not end > start:
        raise InputError(f"{tag.name} has no values between start and end.")
    if end - start > _LONGEST and not (given.start and given.end):
        found = find_episodes(*tag.evenly()) if not (given.start or given.end) else []
        if best := max(found, key=lambda e: min(e.end - e.start, _LONGEST) * e.swing, default=None):
            start, end = best.start, min(best.end, best.start + _LONGEST)
        else:
            start, end = (end - _LONGEST, end) if given.end else (start, start + _LONGEST)
        message = (
            f"The record is long, so {duration(end - start)} of it are matched, from "
            f"{export.when(start)}. To choose another stretch, give start and end."
        )
        notices.append(Notice("stretch_chosen", message))
    step = max(tag.scan or np.median(np.diff(tag.time)), (end - start) / _MOST_SAMPLES)
    if end - start < 100 * step:
        raise InputError(f"{tag.name} has under 100 samples there, which is too little to go on.")
    return np.arange(start, end + 0.01 * step, step)


def _sampled(export: Export, own: Mapped, time: Array, notices: list[Notice]) -> tuple[Array, str]:
    """A tag at these times, with its unit. A compressed one keeps its last value to the end."""
    tag = export.tag(own.tag)
    inside = tag._replace(time=tag.time[(rows := (tag.time >= time[0]) & (tag.time <= time[-1]))])
    notices += export.repairs_of(inside._replace(values=tag.values[rows]))
    values = np.interp(time, tag.time, tag.values, np.nan, None if tag.scan else np.nan)
    values = np.full(time.size, tag.values[0]) if tag.time.size == 1 else values
    if np.isnan(values).mean() > 0.5:
        raise InputError(f"{tag.name} has no value for over half of the stretch that is matched.")
    return values, own.unit or tag.unit


def _filled(time: Array, values: Array) -> Array:
    return np.interp(time, time[~np.isnan(values)], values[~np.isnan(values)])


def _level(case: Setup, own: Mapped, percent: Array, notices: list[Notice]) -> Array:
    vessel = vessel_of(case)
    assert vessel
    low, high = own.span or (0.0, vessel.height)
    if not low < high <= 1.001 * vessel.height:
        raise InputError(f"span: give the lower level first, and at most {vessel.height:g} m.")
    if not own.span:
        message = (
            f"{own.tag} is taken as a share of the vessel's whole height. If its transmitter spans "
            'less, give that, as in span = ["0.3 m", "2.1 m"].'
        )
        notices.append(Notice("level_assumed", message))
    if np.nanmean((percent < 0.5) | (percent > 99)) > 0.01:
        message = f"{own.tag} reaches the end of its range, so the rebuilt surge is too small."
        notices.append(Notice("level_assumed", message))
    return low + 0.01 * percent * (high - low)


def _outputs(
    export: Export, given: TagMap, case: Setup, time: Array, notices: list[Notice]
) -> dict[str, Array]:
    found, kinds = {}, signal_kinds(case)
    for name, own in given.outputs.items():
        with about(f"outputs.{name}"):
            values, unit = _sampled(export, own, time, notices)
            if not unit:
                raise InputError(
                    f'{own.tag} has no unit. Give {{ tag = "{own.tag}", unit = ... }}.'
                )
            if name == "vessel_level" and unit == "%":
                found[name] = _level(case, own, values, notices)
                continue
            scale, offset, _, note = read_unit(unit, (_UNITS[kinds[name]],))
            found[name] = values * scale + offset
            if name == "vessel_outflow" and case.model.fluid and "s" in unit.lower().split("/")[0]:
                raise InputError(f"{unit} is a standard rate. Give the vessel's own volume rate.")
            notices += [Notice("unit_reading", note)] * bool(note)
    return found


def _inflow(case: Setup, time: Array, outputs: dict[str, Array]) -> Array | None:
    """What the vessel has let out, and what it has gained."""
    if not ({"vessel_level", "vessel_outflow"} <= outputs.keys() and (vessel := vessel_of(case))):
        return None
    levels, flow = np.linspace(0, vessel.height, 201), outputs["vessel_outflow"]
    held = np.interp(outputs["vessel_level"], levels, [vessel.volume_at(own) for own in levels])
    steps = np.diff(held) + 0.5 * (flow[1:] + flow[:-1]) * np.diff(time)
    return np.r_[0, np.where(np.isnan(steps), np.nanmean(steps), steps).cumsum()]


def _steadied(name: str, time: Array, values: Array, notices: list[Notice]) -> Array:
    """An input without the cycles that slugging gives it, which would force them on the model."""
    values = _filled(time, values)
    if not (found := find_episodes(time, values)):
        return scipy.ndimage.median_filter(values, 5, mode="nearest")
    period = typical(found)[0]
    if period > (time[-1] - time[0]) / 4:  # a few moves of a valve, or of a well's rate
        return values
    message = f"{name} cycles every {duration(period)}, so its mean over a cycle drives the run."
    notices.append(Notice("input_averaged", message))
    width = max(round(period / (time[1] - time[0])), 1)
    means = np.convolve(values, np.full(width, 1 / width), "valid")
    return np.interp(np.arange(values.size), np.arange(means.size) + width / 2, means)


def _corners(time: Array, values: Array) -> tuple[Array, Array]:
    """A few straight lines through an input, by least squares."""
    noise = 1.5 * np.median(
        np.abs(values - scipy.ndimage.median_filter(values, 61, mode="nearest"))
    )
    reach = max(_TOLERANCE * np.abs(values).max(), 5 * noise, 1e-300)
    while (keep := corners_of(time, values, reach)).sum() > _MOST_CORNERS:
        reach *= 1.3
    hats = np.array([np.interp(time, time[keep], own) for own in np.eye(keep.sum())])
    return time[keep], np.linalg.lstsq(hats.T, values)[0].clip(values.min(), values.max())


def _drivable(case: Setup) -> list[str]:
    keys = [f"flow.{name}" for name in (*_RATES, "outlet_pressure", "inlet_temperature")]
    for table, entry in (("wells", model.WellChange), ("sources", model.SourceChange)):
        for k, own in enumerate(getattr(case.model, table)):
            keys += [f"{table}.{own.name or k}.{n}" for n in entry.model_fields if n != "time"]
    return [*keys, "pipe.choke_opening"]


def _of_inflow(case: Setup, key: str, time: Array, inflow: Array | None) -> tuple[Array, str]:
    """The case's own rate, times the rebuilt inflow over what that rate brings to the vessel."""
    table, _, name = key.partition(".")
    typed = case.tables.get(table, {}).get(name) if name in _RATES else None
    if inflow is None or not isinstance(typed, str) or case.model.wells or case.model.sources:
        raise InputError(
            f"'{INFLOW}' needs the outputs vessel_level and vessel_outflow, and a case whose only "
            f"feed is {key}."
        )
    number, _, unit = typed.strip().partition(" ")
    steady = solve_line(case.with_boundaries().line).march.delivered.liquid_rate
    return float(number) * np.gradient(inflow, time) / steady, unit


def _typed(key: str, values: Array, unit: str) -> list[Any]:
    """An input's values as a case would give them."""
    if key.endswith(("opening", "water_cut")):
        percent = unit == "%" or (not unit and values.max() > 1.5)
        return np.round(values / (100 if percent else 1), 5).clip(0, 1).tolist()
    if not unit:
        raise InputError("its tag has no unit. Give it, as in { tag = ..., unit = ... }.")
    if kinds := kinds_of(re.sub(r"^(wells|sources)\.[^.]*", r"\1.0", key)):
        read_unit(unit, kinds)
    values = values.clip(0) if key.endswith((*_RATES, "lift_gas")) else values
    return [f"{own:.6g} {unit}" for own in values.tolist()]


def _driven(
    case: Setup, inputs: dict[str, tuple[Array, Array, str]], notices: list[Notice]
) -> Setup:
    """The case with these inputs as its start and its only schedules."""
    own, tables = case.model, defaultdict[str, list[str]](list)
    values: dict[str, Any] = {"schedule": [], "pigs": [], "study": None, "historian": None}
    for table in ("wells", "sources", "controllers"):
        values |= {f"{table}.{k}.schedule": [] for k in range(len(getattr(own, table)))}
    if own.pigs or len(case.schedule) > 1:
        notices.append(Notice("input_ignored", "The case's own schedules and pigs are not run."))
    for key in inputs:
        table, _, name = key.rpartition(".")
        tables["schedule" if table in ("flow", "pipe") else f"{table}.schedule"].append(key)
        if name in _RATES and (name != "gas" or (own.fluid and table == "flow")):
            others = _RATES if own.fluid and table == "flow" else ("liquid", "oil", "mass")
            values |= {f"{table}.{other}": None for other in others}
    for schedule, keys in tables.items():
        times = np.unique(np.concatenate([inputs[key][0] for key in keys]))
        values[schedule] = entries = [{"time": f"{time:.8g} s"} for time in times[1:].tolist()]
        for key in keys:
            with about(f"inputs.{key}"):
                values[key], *later = _typed(
                    key, np.interp(times, *inputs[key][:2]), inputs[key][2]
                )
            for entry, value in zip(entries, later, strict=True):
                entry[key.rpartition(".")[2]] = value
    moved = {key.split(".")[1] for key in inputs if key.endswith(("gas", "lift_gas"))}
    moved |= {"choke"} if "pipe.choke_opening" in inputs else set()
    if any(c.acts_on in moved for c in own.controllers):
        kept = [c for c in case.tables["controllers"] if c["acts_on"] not in moved]
        values["controllers"] = [{**c, "schedule": []} for c in kept]
        notices.append(Notice("input_ignored", "A logged input takes the place of its controller."))
    return case.with_values(values)


def _check_names(given: TagMap, case: Setup) -> str:
    """Refuse an unknown key, and return the output to fit."""
    kinds = signal_kinds(case)
    for table, known in (("inputs", _drivable(case)), ("outputs", list(kinds))):
        for name in getattr(given, table).keys() - known:
            raise InputError(f"{table}: this case has no '{name}'. {suggest(name, known)}")
    in_line = [n for n, kind in kinds.items() if kind == PRESSURE and n != "vessel_pressure"]
    if not (fitted := next((name for name in in_line if name in given.outputs), None)):
        raise InputError(f"outputs: give the tag of a pressure to fit: {', '.join(in_line)}.")
    return fitted


def read_plant(path: Path, given: TagMap, case: Setup) -> PlantRecord:
    """Read a historian's export by its map of tags."""
    with about("tags"):
        fitted = _check_names(given, case)
    export = read_export(read_table(path))
    notices, inputs = [*export.notices], {}
    with about("tags"):
        stamps = _window(export, given, export.tag(given.outputs[fitted].tag), notices)
        outputs, time = _outputs(export, given, case, stamps, notices), stamps - stamps[0]
        inflow = _inflow(case, time, outputs)
        for key, own in given.inputs.items():
            with about(f"inputs.{key}"):
                if own.tag == INFLOW:
                    values, unit = _of_inflow(case, key, time, inflow)
                else:
                    values, unit = _sampled(export, own, stamps, notices)
            inputs[key] = *_corners(time, _steadied(own.tag, time, values, notices)), unit
        driven = _driven(case, inputs, notices)
    return PlantRecord(path.name, time, outputs, fitted, inflow, driven, export, stamps[0], notices)
