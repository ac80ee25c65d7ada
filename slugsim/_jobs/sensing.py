"""Put sensors on a tracked line, read them, and set what they measure beside the truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._dimensions import HOLDUP, kind_in
from slugsim._errors import InputError, Notice
from slugsim._flow.probe_record import ProbeRecord, Slugs
from slugsim._jit import Array
from slugsim._jobs.figures import channel_figures
from slugsim._record import Named, build, fields_of
from slugsim._results import tracking
from slugsim._sensors import instruments
from slugsim._sensors.instruments import Instrument, Reading
from slugsim._sensors.surface import Surface, regime_of, surface_of
from slugsim._sensors.texture import Texture, scattered, true_holdup
from slugsim._transient.result import TransientRun
from slugsim._transient.settings import RunSettings
from slugsim.analysis._channel import examine, examine_pair
from slugsim.analysis._signal import MIN_SAMPLES

MAX_SAMPLES = 50_000_000  # over all sensors of a run
_DEFAULT_SAMPLES = 1_000_000
TRUE_QUANTITIES = tuple(name for name in fields_of(tracking.SlugFigures) if name != "slug_count")


@dataclass(frozen=True)
class Trace:
    """One sensor's record, with the truth behind it."""

    device: Instrument
    probe_record: ProbeRecord
    time: Array
    reading: Reading
    truth: Array  # holdup or pressure
    regime: str  # of the steady flow there, or "changing" under a schedule
    surface: Surface | None

    @property
    def labels(self) -> Array:
        """The true flow that passes the sensor at each sample."""
        if self.surface:
            return self.surface.labels_at(self.time)
        return self.probe_record.locate(self.time)[1]

    @property
    def holdup(self) -> Array:
        """The true holdup at the sensor's place, whatever it measures."""
        return self.truth if self.device.reads_holdup else self.probe_record.holdup_at(self.time)


def _round_rate(rate: float, up: bool) -> float:
    steps = 10.0 ** math.floor(math.log10(rate)) * np.array([1, 2, 5, 10])
    return float(steps[steps >= rate][0] if up else steps[steps <= rate][-1])


def place_sensors(
    sensors: list[model.Sensor], settings: RunSettings, default_rate: float | None = None
) -> list[Instrument]:
    """The case's sensors with their defaults filled in, or an ideal pair near the outlet."""
    length, bore = settings.line.route.length, settings.line.diameter
    slug = settings.slug_length
    gap = min(max(10 * bore, 0.3 * slug), 0.05 * length)
    wanted = _round_rate(settings.nose_speed * max(30 / slug, 12 / gap), up=True)
    rate = min(
        wanted,
        _round_rate(
            _DEFAULT_SAMPLES / (1 if settings.has_slugs else 50) / settings.duration, up=False
        ),
    )
    rate = default_rate or max(rate, _round_rate(2 * MIN_SAMPLES / settings.duration, up=True))
    devices = []
    for k, sensor in enumerate(sensors):
        given = {name: value for name, value in sensor if value is not None}
        preset = instruments.PRESETS.get(given.pop("preset", ""), {})
        kind = given.get("kind", preset.get("kind", "ideal"))
        ring = {"axial_length": 0.5 * bore} if kind in ("capacitance", "conductance") else {}
        defaults = {"rate": rate, "spacing": gap} | ring | instruments.KIND_DEFAULTS[kind]
        given_values: Any = defaults | preset | given
        device = Instrument(**given_values)
        if kind == "differential_pressure" and device.position + device.spacing > length * (
            1 + 1e-9
        ):
            raise InputError(
                f"sensors.{k}.spacing: the second tap is past the outlet. Move the sensor."
            )
        if device.rate * settings.duration < 2 * MIN_SAMPLES:
            raise InputError(
                f"sensors.{k}.rate: it gives under 64 samples. Raise it or the duration."
            )
        devices.append(device)
    devices = devices or [
        Instrument("upstream", 0.9 * length - gap, rate),
        Instrument("downstream", 0.9 * length, rate),
    ]
    samples = sum(device.rate for device in devices) * settings.duration
    if samples > MAX_SAMPLES:
        raise InputError(
            f"sensors: they would record {samples:.2g} samples, about {samples * 2e-8:,.0f} "
            f"GB of CSV, "
            f"and the limit is {MAX_SAMPLES:.0e}. Lower their rate or tracking.duration."
        )
    return devices


def probe_positions(
    devices: list[Instrument], length: float, loads: Sequence[float] = ()
) -> list[float]:
    """A probe for each sensor, each second pressure tap and each load, and then the outlet."""
    taps = [d.position + d.spacing for d in devices if d.kind == "differential_pressure"]
    return [*(device.position for device in devices), *taps, *loads, length]


def sample_times(device: Instrument, duration: float) -> Array:
    """Even times from 0."""
    return np.arange(int(duration * device.rate + 1e-6)) / device.rate


def read_sensors(
    signal: model.Signal, track: TransientRun, devices: list[Instrument]
) -> list[Trace]:
    """Each sensor's trace. Its noise depends only on the seed and its place in the list."""
    settings, line = track.settings, track.settings.line
    units, distance = settings.reference.units, settings.reference.march.distance
    node = int(np.searchsorted(distance, np.median([d.position for d in devices])))
    point = units.point[[min(node, len(units.point) - 1)]]
    seeds = np.random.SeedSequence([settings.options.seed, 1])
    speed = float(point.mixture_velocity[0])
    # Film waves run ahead of the film, and far behind the slugs.
    waves = 0.3 * speed + 0.5 * float((point.gravity_velocity * (point.cosine - point.sine))[0])
    texture = Texture(line.diameter, speed, waves, int(seeds.generate_state(1)[0]), **dict(signal))
    column_mass = float(point.density_difference[0]) * line.diameter
    taps, traces = iter(track.probe_records[len(devices) :]), []
    for device, probe_record, seed in zip(
        devices, track.probe_records, seeds.spawn(len(devices)), strict=False
    ):
        time, random = sample_times(device, settings.duration), np.random.default_rng(seed)
        probe_record = scattered(
            probe_record, device.position / settings.nose_speed, settings.period, texture
        )
        k = min(int(np.searchsorted(distance, device.position)), distance.size - 1)
        here, local = units.columns().at(k), units.point[[k]]
        regime = regime_of(str(here.pattern), here.subregime, float(here.mean_holdup), local)  # type: ignore[arg-type]
        if here.pattern != "intermittent" and probe_record.slugs().time.size:
            regime = "slug"  # they come from upstream
        regime = "changing" if settings.changes or track.period > 0 else regime
        surface = surface_of(
            regime, float(here.mean_holdup), local, device.position, probe_record, texture
        )
        if device.reads_holdup:
            textured = partial(true_holdup, probe_record, device.position, texture=texture)
            flow = surface.holdup_at if surface else textured
            truth = instruments.sample(flow, time)
            if device == Instrument(
                device.name, device.position, device.rate, spacing=device.spacing
            ):
                reading = Reading(truth, truth)
            else:
                reading = instruments.read_holdup(
                    device,
                    flow,
                    time,
                    surface.speed if surface else settings.nose_speed,
                    column_mass,
                    random,
                )
        else:
            second = next(taps).pressure if device.kind == "differential_pressure" else 0.0
            truth = np.interp(time, probe_record.time, probe_record.pressure - second)
            reading = instruments.read_pressure(device, truth, random)
        traces.append(Trace(device, probe_record, time, reading, truth, regime, surface))
    return traces


def _mean(values: Array, weights: Array | None = None) -> float:
    known = np.isfinite(values) & (True if weights is None else weights > 0)
    return (
        float(np.average(values[known], weights=None if weights is None else weights[known]))
        if known.any()
        else math.nan
    )


def truth_of(trace: Trace) -> tracking.SlugFigures:
    """The true slugs that passed the sensor."""
    slugs, holdup = trace.probe_record.slugs(), trace.holdup
    count, film = slugs.time.size, ~trace.probe_record.locate(trace.time)[1]
    return build(
        tracking.SlugFigures,
        slug_count=count,
        frequency=count / trace.probe_record.duration,
        translational_velocity=_mean(slugs.translational_velocity),
        slug_length=_mean(slugs.slug_length),
        slug_holdup=_mean(slugs.slug_holdup, slugs.duration),
        film_holdup=_mean(holdup[film]),
        mean_holdup=float(holdup.mean()),
    )


def compare(traces: list[Trace]) -> tuple[Named[tracking.Sensor], list[Notice]]:
    """Truth and measurement for each sensor.

    Velocity comes from the nearest other holdup sensor.
    """
    channels = [
        examine(t.device.name, t.reading.value, t.device.rate, t.device.reads_holdup, scaling=False)
        for t in traces
    ]
    notices, found = [n for c in channels for n in c.notices], {}
    for trace, channel in zip(traces, channels, strict=True):
        device, speed, length = trace.device, None, None
        gaps = [abs(t.device.position - device.position) * t.device.reads_holdup for t in traces]
        if device.reads_holdup and any(gaps):
            gap = min(gap for gap in gaps if gap)
            pair = examine_pair(channel, channels[gaps.index(gap)], gap, either_order=True)
            speed, length = abs(pair.velocity.velocity), pair.slugs.mean
            notices += pair.notices
        if trace.regime in ("slug", "plug", "churn") and not trace.probe_record.slugs().time.size:
            message = (
                f"{device.name}: the steady line has slugs here, but the run tracks none, so this "
                "sensor shows only the mean flow."
            )
            notices.append(Notice("sensor_sees_no_slugs", message))
        figures = channel_figures(channel, "")
        measured = build(
            tracking.Measured, figures, translational_velocity=speed, slug_length=length
        )
        found[device.name] = build(
            tracking.Sensor, device, pattern=trace.regime, truth=truth_of(trace), measured=measured
        )
    return Named(found), notices


def trace_table(traces: list[Trace]) -> tracking.Traces:
    """Every sensor on one clock. A slower one has gaps between its samples."""
    time = traces[0].time
    if len({trace.device.rate for trace in traces}) > 1:
        time = np.unique(np.concatenate([trace.time for trace in traces]))
    columns, kinds = {"time": time}, {}
    for trace in traces:
        device, values = (
            trace.device,
            trace.reading.raw if trace.device.raw else trace.reading.value,
        )
        if values.size < time.size:
            values, samples = np.full(time.size, np.nan), values
            values[np.searchsorted(time, trace.time)] = samples
        columns[device.name] = values
        calibrated = device.reads_holdup and not device.raw
        kinds[device.name] = HOLDUP if calibrated else kind_in(device.raw_unit)
    return tracking.Traces(columns, kinds)


def slug_table(traces: list[Trace]) -> tracking.Slugs:
    """The true slugs at each sensor."""
    tables = [trace.probe_record.slugs() for trace in traces]
    names = np.array([trace.device.name for trace in traces], dtype=object)
    joined = Slugs(*map(np.concatenate, zip(*tables, strict=True)))
    return build(tracking.Slugs, joined, sensor=names.repeat([t.time.size for t in tables]))
