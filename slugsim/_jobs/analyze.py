"""Statistics of a measured or synthetic trace."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._errors import InputError, Notice, announce, distinct, suggest
from slugsim._io import output
from slugsim._io.instruments import read_recording, table_of
from slugsim._io.trace import SIGNALS, Meaning, Recording, as_holdup, check_holdup, to_recording
from slugsim._jobs.figures import channel_figures, pair_figures
from slugsim._record import Named, build
from slugsim._results import traces
from slugsim._units import positive_si
from slugsim.analysis import gamma_holdup, gamma_uncertainty
from slugsim.analysis._channel import Channel, Pair, examine, examine_pair
from slugsim.analysis._signal import MIN_SAMPLES


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """What `analyze` returns. `channels` has the figures of each trace.

    `pair` has those of two sensors together, and `slugs` a row for each slug at the first.
    """

    name: str
    channels: Named[traces.Channel]
    pair: traces.Pair
    slugs: traces.CountedSlugs | None
    warnings: tuple[Notice, ...]
    _channels: list[Channel]
    _pair: Pair | None

    def to_dict(self) -> dict[str, Any]:
        """The content of `analysis.json`."""
        return output.document(
            self.warnings,
            {"name": self.name, "channels": self.channels.to_dict(), **self.pair.to_dict()},
        )

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write `analysis.json`, `report.html` and, if slugs were counted, `slugs.csv`."""
        from slugsim._report import pages

        with output.result_folder(Path(folder)) as stage:
            (stage / "analysis.json").write_text(output.to_json(self.to_dict()), "utf-8")
            if self.slugs is not None:
                output.write_table(stage / "slugs.csv", self.slugs)
            pages.write_analysis(self, self._channels, self._pair, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        return "\n".join(
            [f"Analysis of {self.name!r}", *(f"{n}: {c!r}" for n, c in self.channels.items())]
        )


def _meaning(
    name: str, recording: Recording, signal: str | None, gamma: Any, calibration: Any, chosen: bool
) -> Meaning:
    values, ends = recording.channels[name], gamma or calibration
    if not ends:
        return as_holdup(name, recording.units[name], values, signal)
    holdup = gamma_holdup(values, *gamma) if gamma else (values - ends[0]) / (ends[1] - ends[0])
    middle = np.nanmedian(holdup) if np.isfinite(holdup).any() else np.nan
    if -0.3 < middle < 1.3:
        check_holdup(name, holdup)
        return Meaning(holdup)
    message = (
        f"{name} is about {np.nanmedian(values):.4g}, far from the calibration's {ends[0]:g} to "
        f"{ends[1]:g}."
    )
    if chosen:
        raise InputError(f"{message} Check the calibration, or the column.")
    return Meaning(None, Notice("not_holdup", message + " It was not converted."))


def _slug_table(
    channels: list[Channel], pair: Pair | None, recording: Recording
) -> traces.CountedSlugs | None:
    first = next((c for c in channels if c.slugs is not None), None)
    if first is None or first.counted is None:
        return None
    fronts, ticks = first.counted.front_times, np.arange(recording.time.size) / recording.rate
    return build(
        traces.CountedSlugs,
        pair and pair.each,
        sensor=np.full(fronts.size, first.name, dtype=object),
        time=np.interp(fronts, ticks, recording.time),
        duration=first.counted.tail_times - fronts,
    )


def analyze(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    columns: Sequence[str] = (),
    rate: Any = None,
    spacing: Any = None,
    threshold: float | None = None,
    signal: str | None = None,
    gamma: tuple[float, float] | None = None,
    calibration: tuple[float, float] | None = None,
) -> Analysis:
    """Analyse a trace file, or a dictionary of arrays.

    `columns` chooses channels by name, upstream sensor first. `rate` is for a file with no time
    column, and `spacing` is the distance between two sensors. A channel is converted to holdup by
    its header, or by one of: `signal` ("holdup", "void", "holdup-percent", "void-percent" or
    "other"); `gamma`, the counts in gas and in liquid; `calibration`, a linear sensor's readings
    in gas and in liquid.
    """
    if signal is not None and signal not in SIGNALS:
        raise InputError(f"signal: '{signal}' is not a choice. {suggest(signal, SIGNALS)}")
    if sum(option is not None for option in (signal, gamma, calibration)) > 1:
        raise InputError("Give only one of signal, gamma and calibration.")
    if calibration and not 0 < abs(calibration[0] - calibration[1]) < np.inf:
        raise InputError("calibration: the readings in gas and in liquid must differ.")
    rate = None if rate is None else positive_si(rate, "frequency", "rate")
    spacing = None if spacing is None else positive_si(spacing, "length", "spacing")
    table = (
        table_of("arrays", source) if isinstance(source, Mapping) else read_recording(Path(source))
    )
    columns = [columns] if isinstance(columns, str) else list(columns)
    recording = to_recording(table, columns, rate)
    notices, channels, figures = list(recording.notices), [], {}
    for name, values in recording.channels.items():
        if np.isfinite(values).sum() < MIN_SAMPLES:
            notices.append(
                Notice(
                    "too_few_samples",
                    f"{name} has under {MIN_SAMPLES} samples, too little to go on.",
                )
            )
            continue
        meaning = _meaning(name, recording, signal, gamma, calibration, bool(columns))
        holdup = meaning.holdup is not None
        channels.append(
            examine(name, meaning.holdup if holdup else values, recording.rate, holdup, threshold)
        )
        notices += [*filter(None, [meaning.notice]), *channels[-1].notices]
        noise = float(gamma_uncertainty(np.nanmean(values), *gamma)) if gamma and holdup else None
        figures[name] = channel_figures(
            channels[-1], "-" if holdup else recording.units[name], noise
        )
    if not channels:
        raise InputError(
            f"{table.source}: under {MIN_SAMPLES} samples are too little to go on. Give a "
            f"longer trace."
        )
    pair, sensors = None, [c for c in channels if c.modes is not None] or channels
    if spacing is not None:
        if len(sensors) != 2:
            raise InputError(
                f"{table.source}: a spacing needs two sensors and there are {len(sensors)}. "
                "Choose two with --column, upstream first."
            )
        pair = examine_pair(sensors[0], sensors[1], spacing)
        notices += pair.notices
    slugs = _slug_table(channels, pair, recording)
    name = Path(table.source).name
    analysis = Analysis(
        name,
        Named(figures),
        pair_figures(pair),
        slugs,
        distinct(notices),
        channels,
        pair,
    )
    announce(analysis.warnings)
    return analysis
