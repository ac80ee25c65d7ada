"""Score an analysis method against the truth of a synthetic data set."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from slugsim import analysis
from slugsim._dimensions import PLAIN
from slugsim._errors import InputError, suggest
from slugsim._io import netcdf
from slugsim._jit import Array
from slugsim._jobs.sensing import TRUE_QUANTITIES
from slugsim._record import from_rows
from slugsim._results.traces import Confusion, MethodScores
from slugsim.analysis._regime import VERDICTS


def _counting(holdup: Array, rate: float) -> Mapping[str, float | Array]:
    slugs = analysis.count_slugs(holdup, rate)
    return {"frequency": slugs.frequency, "front_times": slugs.front_times}


def _modes(holdup: Array, rate: float) -> Mapping[str, float | Array]:
    modes = analysis.holdup_distribution(holdup)
    return {name: getattr(modes, name) for name in ("slug_holdup", "film_holdup", "mean_holdup")}


def _cross_correlation(
    first: Array, second: Array, rate: float, spacing: float
) -> Mapping[str, float | Array]:
    velocity = analysis.cross_velocity(first, second, rate, spacing).velocity
    lengths, _ = analysis.slug_lengths(analysis.count_slugs(first, rate), velocity)
    return {"translational_velocity": abs(velocity), "slug_length": lengths.mean}


_BUILT_IN: dict[str, Callable[..., Any]] = {
    "counting": _counting,
    "spectrum": lambda holdup, rate: analysis.spectrum(holdup, rate).peak_frequency,
    "diffusion": lambda holdup, rate: 1 / analysis.diffusional_analysis(holdup, rate).period,
    "modes": _modes,
    "cross_correlation": _cross_correlation,
    "regime": lambda holdup, rate: analysis.classify_regime(holdup, rate).verdict,
    "pattern": lambda holdup, rate: analysis.classify_regime(holdup, rate).pattern,
}
_CLASSES = ("regime", "pattern")


def matched(found: Array, fronts: Array, durations: Array) -> int:
    """How many true slugs were found. One found time serves one slug.

    A time matches from half a slug's duration before its front until its tail.
    """
    found, hits, k = np.sort(found), 0, 0
    for front, duration in zip(fronts, durations, strict=True):
        k = max(k, int(np.searchsorted(found, front - 0.5 * np.nan_to_num(duration))))
        if k < found.size and not found[k] > front + duration:
            hits, k = hits + 1, k + 1
    return hits


def _holdup(data: Any, run: int, sensor: str) -> Array:
    own = data.sel(run=run, sensor=sensor)
    return np.array(own["measured_holdup"].values[own["label"].values >= 0], dtype=float)


def _estimates(
    data: Any, run: int, method: Callable[..., Any], sensors: list[str], quantity: str
) -> Mapping[str, Any]:
    traces = [_holdup(data, run, sensor) for sensor in sensors]
    spacing = np.abs(np.diff(data["position"].sel(run=run, sensor=sensors).values)).tolist()
    found = method(*traces, float(data["rate"].sel(sensor=sensors[0])), *spacing)
    found = found if isinstance(found, Mapping) else {quantity: found}
    for name in found:
        if name not in (*TRUE_QUANTITIES, "front_times"):
            raise InputError(
                f"The method gave '{name}', which has no truth. {suggest(name, TRUE_QUANTITIES)}"
            )
    return {
        name: value.to_base_units().magnitude if hasattr(value, "units") else value
        for name, value in found.items()
    }


def _score(
    data: Any, method: Any, sensors: list[str], quantity: str, by: str | None
) -> MethodScores:
    pairs: dict[Any, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    tallies: dict[Any, Array] = defaultdict(lambda: np.zeros(3))
    here = data["slug_sensor"].values == sensors[0]
    slug_run, fronts, durations = (
        data[name].values[here] for name in ("slug_run", "slug_front_time", "slug_duration")
    )
    for run in data["run"].values[data["status"].values == "ok"]:
        group, own = data[by].sel(run=run).item() if by else "all", slug_run == run
        for name, value in _estimates(data, run, method, sensors, quantity).items():
            if name == "front_times":
                found = np.ravel(np.asarray(value, dtype=float))
                tallies[group] += (
                    matched(found, fronts[own], durations[own]),
                    found.size,
                    own.sum(),
                )
                pairs[group].setdefault("frequency", [])
            else:
                truth = data[f"true_{name}"].sel(run=run, sensor=sensors[0]).item()
                pairs[group][name].append((np.nan if value is None else float(value), truth))
    rows = []
    for group, quantities in pairs.items():
        hits, detected, real = tallies[group] if group in tallies else np.full(3, np.nan)
        for name, values in quantities.items():
            s = analysis.error_scores(*np.reshape(values, (-1, 2)).T)
            detection = (hits / detected if detected else np.nan, hits / real if real else np.nan)
            rows.append(
                (group, name, len(values), s.count, s.ape, s.standard_deviation, s.aape, *detection)
            )
    if not rows:
        raise InputError("The data set has no finished run to score.")
    return from_rows(MethodScores, rows, by or "group")


def _confusion(data: Any, method: Any, sensor: str, fine: bool) -> Confusion:
    """Count the method's answers against the true regime of each run.

    Runs whose pattern changes, or that have one phase, are left out.
    """
    tally: Counter[tuple[str, str]] = Counter()
    names = {*VERDICTS, *VERDICTS.values()}
    if fine and "sensor_regime" not in data:
        raise InputError("This data set has no finer patterns. Score 'regime', or make it again.")
    for run in data["run"].values[data["status"].values == "ok"]:
        own = data.sel(run=run, sensor=sensor)
        if "sensor_regime" in data:
            truth = str(own["sensor_regime"].item())
        else:  # The earliest data sets label only slugs.
            truth = "slug" if own["true_frequency"].item() > 0 else ""
        if truth not in VERDICTS:
            continue
        found = method(_holdup(data, run, sensor), float(own["rate"]))
        found = getattr(found, "pattern" if fine else "verdict", found)
        if not isinstance(found, str) or found not in names:
            raise InputError(
                f"The method gave {found!r:.40}. Give one of {', '.join(sorted(names))}."
            )
        tally[(truth, found) if fine else (VERDICTS[truth], VERDICTS.get(found, found))] += 1
    if not tally:
        raise InputError("The data set has no finished run of one regime to score.")
    truths = sorted({truth for truth, _ in tally})
    answers = truths + sorted({found for _, found in tally} - set(truths))
    counts = np.array([[tally[truth, found] for found in answers] for truth in truths])
    right, counts = np.r_[counts.diagonal(), counts.trace()], np.vstack([counts, counts.sum(0)])
    runs = counts.sum(axis=1)
    columns = {"truth": np.array([*truths, "all"]), "runs": runs, "right": right / runs}
    return Confusion(
        columns | dict(zip(answers, counts.T, strict=True)), dict.fromkeys(answers, PLAIN)
    )


def score(
    dataset: Any,
    method: str | Callable[..., Any],
    *,
    quantity: str = "frequency",
    sensors: str | list[str] | None = None,
    by: str | None = None,
) -> Any:
    """Score a method over a data set from `synth`, given as itself, its file or its folder.

    `method` is "counting", "spectrum", "diffusion", "modes", "cross_correlation", or a function
    `f(holdup, rate)`. With two `sensors` it is `f(first, second, rate, spacing)`. It returns the
    SI value of `quantity`, or a dictionary of quantities, which may include the `front_times` of
    the slugs it found. The result is a table with a row for each quantity, and for each value of
    the varied key `by`. `bias`, `scatter` and `aape` are percent of the truth.

    The methods "regime" and "pattern" give a confusion matrix. So does a function that names one,
    with that word as its `quantity`.
    """

    if isinstance(dataset, str | os.PathLike):
        path = Path(dataset) / "dataset.nc" if Path(dataset).is_dir() else Path(dataset)
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Make one with `slugsim synth`.")
        with netcdf.open_dataset(path) as data:
            return score(data, method, quantity=quantity, sensors=sensors, by=by)
    if isinstance(method, str) and method not in _BUILT_IN:
        raise InputError(f"There is no method '{method}'. {suggest(method, _BUILT_IN)}")
    known = [
        str(n)
        for n, kind in zip(dataset["sensor"].values, dataset["kind"].values, strict=True)
        if "pressure" not in kind
    ]
    wanted = 2 if method == "cross_correlation" else 1
    sensors = [sensors] if isinstance(sensors, str) else list(sensors or known[:wanted])
    for name in sensors:
        if name not in known:
            raise InputError(f"There is no holdup sensor '{name}'. {suggest(name, known)}")
    if len(sensors) not in ((wanted,) if isinstance(method, str) else (1, 2)):
        raise InputError(f"sensors: this method takes {wanted}, and there are {len(sensors)}.")
    if np.ptp(dataset["rate"].sel(sensor=sensors).values):
        raise InputError("sensors: the two have different rates. Choose two with one rate.")
    keys = [str(name) for name, values in dataset.variables.items() if values.dims == ("run",)]
    if by is not None and by not in keys:
        raise InputError(f"by: the runs have no '{by}'. {suggest(by, keys)}")
    function = _BUILT_IN[method] if isinstance(method, str) else method
    if (kind := method if isinstance(method, str) else quantity) in _CLASSES:
        if by is not None or len(sensors) > 1:
            raise InputError("A confusion matrix takes one sensor, and no `by`.")
        return _confusion(dataset, function, sensors[0], kind == "pattern")
    return _score(dataset, function, sensors, quantity, by)
