"""Fit `[signal]` so that a case's synthetic trace is as rough as a measured one."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._errors import InputError, Notice, announce, ranked
from slugsim._io import output
from slugsim._jit import Array
from slugsim._jobs import sensing
from slugsim._jobs.analyze import analyze
from slugsim._jobs.run_settings import settings_of
from slugsim._record import Named, build
from slugsim._results.calibration import Roughness, SignalFit
from slugsim._steady.profile import solve_line
from slugsim._transient.run import track
from slugsim.analysis import count_slugs
from slugsim.analysis._signal import MIN_SLUGS, present

_MOST = {"slug_scatter": 0.3, "bubble_amplitude": 1.0, "wave_amplitude": 1.0}
_SAMPLES = 200_000


def roughness(holdup: Array, rate: float) -> dict[str, float]:
    """For each key, the figure that it governs. NaN if the trace does not show it.

    They are the deviation of the slugs' own holdups, and the mean step from sample to sample
    within slugs and within films.
    """
    slugs = count_slugs(holdup, rate)

    def middles(starts: Array, spans: Array) -> list[Array]:
        whole = np.isfinite(starts + spans)
        ends = np.rint(rate * (starts[whole] + np.outer([0.2, 0.8], spans[whole]))).astype(int)
        return [present(holdup[first : last + 1]) for first, last in ends.T]

    def step(parts: list[Array]) -> float:
        steps = np.concatenate([np.empty(0), *map(np.diff, parts)])
        return float(np.abs(steps).mean()) if steps.size >= 20 else np.nan

    bodies = middles(slugs.front_times, slugs.tail_times - slugs.front_times)
    levels = [body.mean() for body in bodies if body.size]
    scatter = float(np.std(levels, ddof=1)) if len(levels) >= MIN_SLUGS else np.nan
    figures = scatter, step(bodies), step(middles(slugs.tail_times, slugs.gaps))
    return dict(zip(_MOST, figures, strict=True))


def calibrate_signal(
    trace: Any, case: CaseLike, folder: str | os.PathLike[str] | None = None, **reading: Any
) -> SignalFit:
    """Fit `[signal]` to a measured holdup trace of slug flow, at the case's first holdup sensor.

    `reading` holds arguments of `analyze`. With a `folder`, it writes `signal.toml`,
    `calibration.json` and `report.html`, which sets the two traces side by side.
    """
    analysis, setup = analyze(trace, **reading), open_case(case).with_boundaries()
    channel = next((c for c in analysis._channels if c.modes), None)  # noqa: SLF001
    if not (channel and channel.counted and channel.counted.count >= MIN_SLUGS):
        raise InputError(f"{analysis.name}: the fit needs a holdup trace with five slugs or more.")
    rate, settings = channel.rate, settings_of(setup, solve_line(setup.line))
    if not settings or not settings.has_slugs or settings.changes:
        raise InputError(f"{setup.source}: the fit needs a case in steady slug flow.")
    sensors = [d for d in sensing.place_sensors(setup.model.sensors, settings) if d.reads_holdup]
    if not sensors:
        raise InputError(f"{setup.source}: the fit needs a holdup sensor. Add one.")
    device, duration = replace(sensors[0], rate=rate), min(settings.duration, _SAMPLES / rate)
    tracked = track(replace(settings, duration=duration, longest=duration), [device.position])

    def synthetic(values: dict[str, float], seed: int = settings.options.seed) -> Array:
        own = replace(tracked.settings, options=replace(settings.options, seed=seed))
        signal = setup.model.signal.model_copy(update=values)
        return sensing.read_sensors(signal, replace(tracked, settings=own), [device])[
            0
        ].reading.value

    wanted, before = roughness(channel.values, rate), roughness(synthetic({}), rate)
    shown = [name for name in _MOST if np.isfinite(wanted[name] + before[name])]
    values = {name: getattr(setup.model.signal, name) for name in shown}
    notices = [
        Notice("constant_not_fitted", f"{name} is not fitted: too few samples show it.")
        for name in _MOST
        if name not in values
    ]
    # Bubbles add to the slugs' scatter, so `slug_scatter` is fitted last.
    for name in reversed(list(values)):
        low, high = 0.0, _MOST[name]
        for _ in range(8):
            values[name] = middle = 0.5 * (low + high)
            rougher = roughness(synthetic(values), rate)[name] > wanted[name]
            low, high = (low, middle) if rougher else (middle, high)
    fitted = synthetic(values, settings.options.seed + 1)
    after = roughness(fitted, rate)
    for name in values:
        if not abs(after[name] - wanted[name]) < 0.2 * wanted[name]:
            message = (
                f"No {name} gives the measured {wanted[name]:.2g}; the nearest gives "
                f"{after[name]:.2g}. Check the sensor's noise and the rates."
            )
            notices.append(Notice("measurement_unmet", message))
    rows = {
        n: build(Roughness, value=v, measured=wanted[n], before=before[n], after=after[n])
        for n, v in values.items()
    }
    found = build(SignalFit, data=analysis.name, signal=Named(rows))
    if folder is not None:
        from slugsim._report.calibration_page import write_signal_fit

        all_notices = ranked([*analysis.warnings, *notices])
        with output.result_folder(Path(folder)) as stage:
            lines = ["[signal]", *(f"{name} = {value:.3g}" for name, value in values.items())]
            (stage / "signal.toml").write_text("\n".join(lines) + "\n", "utf-8")
            output.write_json(
                stage / "calibration.json", output.document(all_notices, found.to_dict())
            )
            write_signal_fit(
                found, channel.values, fitted, rate, all_notices, stage / "report.html"
            )
    announce(notices)
    return found
