"""Statistics of a measured or synthetic trace."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow

from slugsim._errors import InputError, Notice, announce, distinct, suggest
from slugsim._io import output
from slugsim._io.arrays import frame_table, is_frame, tables_in
from slugsim._io.historian import Export, export_of
from slugsim._io.instruments import read_olga, read_recording
from slugsim._io.olga_plot import is_plot
from slugsim._io.tables import Table
from slugsim._io.text import check_file
from slugsim._io.trace import SIGNALS, Meaning, Recording, as_holdup, check_holdup, recordings_of
from slugsim._jit import Array
from slugsim._jobs.figures import channel_figures, pair_figures
from slugsim._record import Named, build
from slugsim._results import traces
from slugsim._results.contents import AnalysisContents
from slugsim._units import QuantityLike, positive_si
from slugsim.analysis import gamma_holdup, gamma_uncertainty
from slugsim.analysis._channel import Channel, Pair, examine, examine_pair, mark_episodes
from slugsim.analysis._signal import MIN_SAMPLES, as_inclination


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(AnalysisContents):
    """What `analyze` returns. `channels` has the figures of each trace.

    `pair` has those of two sensors together, and `slugs` a row for each slug at the first.
    """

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
            output.write_json(stage / "analysis.json", self.to_dict())
            if self.slugs is not None:
                output.write_table(stage / "slugs.csv", self.slugs)
            pages.write_analysis(self, self._channels, self._pair, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        return "\n".join(
            [f"Analysis of {self.name!r}", *(f"{n}: {c!r}" for n, c in self.channels.items())]
        )


def _calibrated(name: str, values: Array, gamma: Any, calibration: Any, chosen: bool) -> Meaning:
    """A channel as holdup, by the readings of its sensor in gas and in liquid."""
    ends = gamma or calibration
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
    channels: list[Channel], pair: Pair | None, recordings: Mapping[str, Recording]
) -> traces.CountedSlugs | None:
    first = next((c for c in channels if c.slugs is not None), None)
    if first is None or first.counted is None:
        return None
    recording = recordings[first.name]
    fronts, ticks = first.counted.front_times, np.arange(recording.time.size) / recording.rate
    return build(
        traces.CountedSlugs,
        pair and pair.each,
        sensor=np.full(fronts.size, first.name, dtype=object),
        time=np.interp(fronts, ticks, recording.time),
        duration=first.counted.tail_times - fronts,
    )


def _tables(
    source: Any, columns: list[str], positions: list[str], branch: str | None
) -> tuple[list[Table], list[str]]:
    """Read a trace, and return it with the columns that are still to be chosen from it."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    if path and is_plot(check_file(path)):
        return [read_olga(path, columns, positions, branch)], []
    if positions or branch:
        raise InputError("position and branch are for OLGA's files. Choose channels with columns.")
    if is_frame(source):
        return [frame_table(source)], columns
    if path:
        return read_recording(path), columns
    if not isinstance(source, Mapping | np.ndarray | list | tuple):
        raise InputError(
            "Give a file's path, a dictionary of arrays, or a pandas or xarray object."
        )
    return tables_in(
        "arrays", source if isinstance(source, Mapping) else {"signal": source}
    ), columns


def _read(
    source: Any, columns: list[str], positions: list[str], branch: str | None, rate: float | None
) -> tuple[dict[str, Recording], Export | None, str, list[Notice]]:
    """Each channel's recording, the export if it is one, the source's name, and the repairs."""
    tables, wanted = _tables(source, columns, positions, branch)
    if export := export_of(tables[0], True) if len(tables) == 1 and rate is None else None:
        tables = export.tables()
        pyarrow.default_memory_pool().release_unused()  # or the file's text stays in memory
    recordings = recordings_of(tables, wanted, rate)
    # A tag names its own gaps.
    notices = [n for own in tables for n in own.notices if not (export and n.code == "time_gap")]
    return recordings, export, tables[0].source, notices


def _on_clock(
    channel: Channel, own: Recording, other: Recording, threshold: float | None
) -> Channel:
    """A channel as the other's clock would have sampled it."""
    if np.array_equal(own.time, other.time):
        return channel
    values = np.interp(other.time, own.time, channel.values, np.nan, np.nan)
    if np.isfinite(values).sum() < MIN_SAMPLES:
        raise InputError(
            f"{channel.name} was not recorded at the same time as the other sensor, so they "
            "give no velocity."
        )
    return examine(channel.name, values, other.rate, channel.modes is not None, threshold, False)


def _episodes(
    channel: Channel, recording: Recording, export: Export | None
) -> list[traces.Episode]:
    dated = export if export and np.isfinite(export.origin) else None
    return [
        build(traces.Episode, own, date=dated and dated.when(recording.start + own.start))
        for own in channel.episodes
    ]


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def analyze(
    source: Any,
    *,
    columns: Sequence[str] = (),
    rate: QuantityLike | float | None = None,
    spacing: QuantityLike | float | None = None,
    threshold: float | None = None,
    signal: str | None = None,
    gamma: tuple[float, float] | None = None,
    calibration: tuple[float, float] | None = None,
    position: str | Sequence[str] = (),
    branch: str | None = None,
    inclination: QuantityLike | None = None,
) -> Analysis:
    """Analyse a trace, a historian's export, a dictionary of arrays, or a pandas or xarray object.

    `columns` chooses channels by name, upstream sensor first. `rate` is for a file with no time
    column, and `spacing` is the distance between two sensors. A channel is converted to holdup by
    its header, or by one of: `signal` ("holdup", "void", "holdup-percent", "void-percent" or
    "other"); `gamma`, the counts in gas and in liquid; `calibration`, a linear sensor's readings
    in gas and in liquid. In an OLGA file, `columns` are variables at a `position` or `branch`.
    The pipe's upward `inclination`, such as "90 deg", helps to tell the regime.
    """
    if signal is not None and signal not in SIGNALS:
        raise InputError(f"signal: '{signal}' is not a choice. {suggest(signal, SIGNALS)}")
    if sum(option is not None for option in (signal, gamma, calibration)) > 1:
        raise InputError("Give only one of signal, gamma and calibration.")
    if calibration and not 0 < abs(calibration[0] - calibration[1]) < np.inf:
        raise InputError("calibration: the readings in gas and in liquid must differ.")
    rate = None if rate is None else positive_si(rate, "frequency", "rate")
    spacing = None if spacing is None else positive_si(spacing, "length", "spacing")
    slope = as_inclination(inclination)
    read = _read(source, _listed(columns), _listed(position), branch, rate)
    (recordings, export, named, notices), channels, figures = read, [], {}
    for name, recording in recordings.items():
        values = recording.channels[name]
        if np.isfinite(values).sum() < MIN_SAMPLES:
            notices.append(
                Notice(
                    "too_few_samples",
                    f"{name} has under {MIN_SAMPLES} samples, too little to go on.",
                )
            )
            continue
        if gamma or calibration:
            meaning = _calibrated(name, values, gamma, calibration, bool(columns))
        else:
            meaning = as_holdup(name, recording.units[name], values, signal, bool(export))
        holdup = meaning.holdup is not None
        trace = meaning.holdup if holdup else values
        channels.append(examine(name, trace, recording.rate, holdup, threshold, inclination=slope))
        mark_episodes(channels[-1], recording.time)
        notices += export.repairs_of(export.tag(name)) if export else []
        # Nobody takes a plant's tag for a holdup unless it says that it is one.
        if meaning.notice and not (export and meaning.notice.code == "not_holdup"):
            notices.append(meaning.notice)
        notices += channels[-1].notices
        noise = float(gamma_uncertainty(np.nanmean(values), *gamma)) if gamma and holdup else None
        figures[name] = channel_figures(
            channels[-1],
            "-" if holdup else recording.units[name],
            noise,
            _episodes(channels[-1], recording, export),
        )
    if not channels:
        raise InputError(
            f"{named}: under {MIN_SAMPLES} samples are too little to go on. Give a longer trace."
        )
    pair, sensors = None, [c for c in channels if c.modes is not None] or channels
    if spacing is not None:
        if len(sensors) != 2:
            raise InputError(
                f"{named}: a spacing needs two sensors and there are {len(sensors)}. "
                "Choose two with --column, upstream first."
            )
        first, second = (recordings[sensor.name] for sensor in sensors)
        pair = examine_pair(sensors[0], _on_clock(sensors[1], second, first, threshold), spacing)
        notices += pair.notices
    slugs = _slug_table(channels, pair, recordings)
    name = Path(named).name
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
