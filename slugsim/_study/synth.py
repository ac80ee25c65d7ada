"""Labelled synthetic sensor data sets."""

import os
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._dimensions import HOLDUP, TIME, kind_in
from slugsim._errors import InputError, SolveError, announce
from slugsim._io import netcdf, output
from slugsim._jobs import sensing
from slugsim._jobs.plant_signals import signal_kinds
from slugsim._jobs.run_settings import settings_of
from slugsim._record import Record, build, fields_of, stored
from slugsim._results.dataset import AtSensors, Conditions, SlugRows
from slugsim._sensors.instruments import Instrument
from slugsim._steady.profile import solve_line
from slugsim._study import plant_synth, rows, runner
from slugsim._study.answers import run_notices
from slugsim._study.design import Design, Settings, design_of
from slugsim._study.runner import Journal, Part
from slugsim._study.study import netcdf_name, variable
from slugsim._transient.checks import notices_of
from slugsim._transient.run import track
from slugsim._transient.settings import RunSettings

if TYPE_CHECKING:
    import xarray as xr

MAX_SAMPLES = 5e9  # over all runs and sensors
_PLANT_WEIGHT = 50  # a scan of a plant's tag counts as so many samples
_SERIES = {
    "signal": ("f4", np.nan, "what the instrument wrote, in the unit of signal_unit"),
    "measured_holdup": ("f4", np.nan, "the signal calibrated to holdup"),
    "true_holdup": ("f4", np.nan, "the holdup at the sensor"),
    "label": ("i1", -1, "model-labelled: 1 slug, 0 film, 2 wave, 3 bubbly liquid, -1 no sample"),
}
_SLUG_NAMES = {
    "time": "front_time",
    "translational_velocity": "velocity",
    "slug_length": "length",
    "slug_holdup": "holdup",
}


def record(case: Setup, rate: float) -> Part:
    """One run's arrays. `rate` is for the sensors that have none."""
    case = case.with_boundaries()
    profile = solve_line(case.line)
    settings = cast(RunSettings, settings_of(case, profile, sensed=True))
    devices = sensing.place_sensors(case.model.sensors, settings, rate)
    tracked = track(settings, sensing.probe_positions(devices, settings.line.route.length))
    traces = sensing.read_sensors(case.model.signal, tracked, devices)
    truths, positions = (
        [stored(sensing.truth_of(trace)) for trace in traces],
        [d.position for d in devices],
    )
    counts = np.array([trace.reading.calibration or (np.nan, np.nan) for trace in traces])
    slugs = stored(sensing.slug_table(traces))
    part: dict[str, object] = {
        "status": "ok",
        "warnings": rows.codes([*case.notices, *profile.notices, *notices_of(tracked)]),
        "regime": next((t for t in traces if t.device.reads_holdup), traces[0]).regime,
        "sensor_regime": [trace.regime for trace in traces],
        "position": positions,
        "gas_count": counts[:, 0],
        "liquid_count": counts[:, 1],
        **{
            n: np.interp(positions, profile.march.distance, getattr(profile.units.point, n))
            for n in fields_of(Conditions)
        },
        **{f"true_{name}": [truth[name] for truth in truths] for name in sensing.TRUE_QUANTITIES},
        **{f"slug_{_SLUG_NAMES.get(n, n)}": c for n, c in slugs.items()},
    }
    part["slug_sensor"] = slugs["sensor"].astype(str)
    for k, trace in enumerate(traces):
        measured = (
            trace.reading.value if trace.device.reads_holdup else np.full(trace.time.size, np.nan)
        )
        series = (trace.reading.raw, measured, trace.holdup, trace.labels)
        part |= {
            f"{name} {k}": s.astype(_SERIES[name][0])
            for name, s in zip(_SERIES, series, strict=True)
        }
    return {name: np.asarray(value) for name, value in part.items()}


def _run(task: tuple[Setup, Settings, float]) -> Part:
    base, values, rate = task
    try:
        return record(base.with_values(values), rate)
    except Exception as error:
        return {name: np.asarray(text) for name, text in rows.failure(error, base).items()}


def _common_clock(design: Design) -> tuple[float, list[Instrument]]:
    """The duration and the sensors, from the case itself or the first run, with slugs if any."""
    for key in (axis.key for axis in design.axes):
        if key == "tracking.duration" or (
            key.startswith("sensors")
            and key.endswith(("sensors", "rate", "preset", "name", "kind"))
            and not key.endswith("count_rate")
        ):
            raise InputError(
                f"study.vary: the runs of a data set share one clock and one set of "
                f"sensors, so {key} cannot vary."
            )
    for sensed, run in product((False, True), range(-1, min(design.runs, 200))):
        try:
            case = design.case.with_values(design.settings(run)) if run >= 0 else design.case
            case = case.with_boundaries()
            settings = settings_of(case, solve_line(case.line), sensed)
        except (InputError, SolveError):
            if run < 0 and design.runs == 1:
                raise
            continue
        if settings is not None:
            return settings.duration, sensing.place_sensors(case.model.sensors, settings)
    raise SolveError(
        "Neither the case nor its first runs can be solved. Check it with `slugsim run`."
    )


def _tables(design: Design, journal: Journal) -> tuple[Record, SlugRows, AtSensors]:
    """All but the series: a table of runs, a table of slugs, and values for each run and sensor."""
    parts = [{n: v for n, v in journal[run].items() if " " not in n} for run in range(design.runs)]
    done = next((part for part in parts if part["status"] == "ok"), None)
    if done is None:
        raise SolveError(f"Every run failed. The first: {parts[0]['reason']}")
    inputs, kinds = design.columns()
    inputs["seed"] = np.array([design.settings(run)["tracking.seed"] for run in range(design.runs)])
    inputs |= {
        n: np.array([str(p.get(n, "")) for p in parts], object)
        for n in ("status", "reason", "warnings", "regime")
    }
    names = [name for name in done if name.startswith("slug_")]
    slugs = {
        "slug_run": np.arange(design.runs).repeat([len(p.get("slug_sensor", ())) for p in parts])
    }
    slugs |= {name: np.concatenate([p[name] for p in parts if name in p]) for name in names}
    slugs["slug_sensor"] = slugs["slug_sensor"].astype(object)
    local = {
        name: np.array([p.get(name, np.full(done[name].shape, blank)) for p in parts], kind)
        for name in fields_of(AtSensors)
        for blank, kind in [("", object) if name == "sensor_regime" else (np.nan, float)]
    }
    return Record(inputs, kinds), build(SlugRows, **slugs), build(AtSensors, **local)


def _write(
    stage: Path,
    design: Design,
    journal: Journal,
    duration: float,
    devices: list[Instrument],
    csv: bool,
) -> Record:
    import xarray as xr

    runs, slugs, local = _tables(design, journal)
    clocks = [sensing.sample_times(device, duration) for device in devices]
    time = np.unique(np.concatenate(clocks))
    places = [np.searchsorted(time, clock) for clock in clocks]
    labels = xr.Dataset(
        {netcdf_name(name): ("run", *variable(runs, name)) for name in runs}
        | {name: ("slug", *variable(slugs, name)) for name in slugs}
        | {
            name: (("run", "sensor"), *variable(local, name))
            for name in local
            if name != "sensor_regime"
        }
        | {"sensor_regime": (("run", "sensor"), local.sensor_regime)},
        {
            "time": ("time", time, {"units": "s"}),
            "sensor": np.array([d.name for d in devices], object),
            "kind": ("sensor", np.array([d.kind for d in devices], object)),
            "rate": ("sensor", [d.rate for d in devices], {"units": "Hz"}),
            "signal_unit": ("sensor", np.array([d.raw_unit for d in devices], object)),
        },
        output.stamp()
        | {"name": design.case.model.name, "seed": str(design.seed), "duration": duration}
        | {"case": output.to_json(design.case.understood())},
    )
    with netcdf.writing(stage / "dataset.nc", labels) as file:
        for name, (kind, blank, meaning) in _SERIES.items():
            chunks, fill = (1, 1, min(time.size, 2**20)), None if kind == "i1" else blank
            made = file.createVariable(
                name,
                kind,
                ("run", "sensor", "time"),
                "zlib",
                complevel=1,
                chunksizes=chunks,
                fill_value=fill,
            )
            made.setncatts({"long_name": meaning} | ({} if name == "signal" else {"units": "1"}))
        for run in range(design.runs):
            part, columns, kinds = journal[run], {"time": time}, {"time": TIME}
            for k, device in enumerate(devices):
                for name, (kind, blank, _) in _SERIES.items():
                    series = np.full(time.size, blank, kind)
                    series[places[k]] = part.get(f"{name} {k}", blank)
                    file[name][run, k] = series
                    columns[head := f"{device.name} {name}"] = series
                    kinds[head] = kind_in(device.raw_unit) if name == "signal" else HOLDUP
            if csv and part["status"] == "ok":
                output.write_table(stage / f"run_{run:05d}.csv", Record(columns, kinds))
    if csv:
        output.write_table(stage / "runs.csv", runs)
        output.write_table(stage / "slugs.csv", slugs)
    return runs


def synth(
    case: CaseLike,
    folder: str | os.PathLike[str],
    *,
    csv: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    restart: bool = False,
    progress: Callable[[float], None] | None = None,
) -> "xr.Dataset":
    """Track each run of the case's `[study]` and write what its sensors see to `dataset.nc`.

    A case with `[historian]` gives a plant's tags in their place, and an export of each run.
    Runs are saved as they finish and a second call resumes, as in `sweep`. Returns the data set,
    opened lazily.
    """

    setup = open_case(case)
    design = design_of(setup, tracked=True)
    output.check_kind(Path(folder), "dataset.nc")
    with about(setup.source):
        duration, devices = _common_clock(design)
        rates = [device.rate for device in devices]
        if historian := setup.model.historian:  # its data set is held in memory whole
            rates = [_PLANT_WEIGHT * len(signal_kinds(setup)) / historian.scan]
        samples = design.runs * duration * sum(rates)
        if samples > MAX_SAMPLES:
            raise InputError(
                f"the data set would hold {samples:.2g} samples, about {samples * 2e-8:.0f} "
                f"GB while it "
                f"is written, and the limit is {MAX_SAMPLES:.0e}. Use fewer runs or a "
                f"shorter duration."
            )
    fixed = {"tracking.duration": f"{duration!r} s"}
    unset = [
        d.rate
        for d, s in zip(devices, setup.model.sensors, strict=False)
        if not (s.rate or s.preset)
    ]
    rate = (unset or [devices[0].rate])[0]
    with (
        runner.connected(scheduler) as client,
        runner.journal_in(Path(folder), design.fingerprint("synth"), restart) as journal,
    ):

        def task(run: int) -> tuple[Setup, Settings, float]:
            return design.case, design.settings(run) | fixed, rate

        runner.complete(
            journal,
            design.runs,
            plant_synth.run_one if historian else _run,
            task,
            workers,
            client,
            progress,
            lambda: rows.warm_up(design.case),
        )
        with output.result_folder(Path(folder)) as stage:
            if historian:
                runs = plant_synth.write(stage, design, journal, duration)
            else:
                runs = _write(stage, design, journal, duration, devices, csv)
        journal.clear()
    announce([*design.notices, *run_notices(stored(runs), design.notices)])
    return netcdf.open_dataset(Path(folder) / "dataset.nc")
