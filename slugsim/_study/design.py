"""The runs of a study: a grid, a table of cases, or samples."""

import hashlib
import inspect
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.checking import kinds_of
from slugsim._case.files import beside
from slugsim._case.keys import about, ignored
from slugsim._case.setup import Setup
from slugsim._dimensions import Kind
from slugsim._errors import InputError, Notice
from slugsim._io.output import to_json
from slugsim._jit import Array
from slugsim._results.case import kind_of_key
from slugsim._study import axes
from slugsim._study.axes import MAX_RUNS, Axis
from slugsim._version import __version__

MAX_TRACKED_RUNS = 50_000
Settings = dict[str, object]  # values for dotted keys of the case


@dataclass(frozen=True)
class Design:
    """What each run changes in the case."""

    case: Setup  # the case without its `[study]` table
    method: str
    tracked: bool
    seed: int
    runs: int
    axes: list[Axis]
    shape: tuple[int, ...]  # the number of levels of each key, on a grid
    # The rows in each block of a Saltelli design: A, B, and A with each column of B.
    base_samples: int
    notices: list[Notice]

    def seed_of(self, run: int) -> int:
        """Return a run's seed, which depends only on the study's seed and the run's index."""
        return int(np.random.SeedSequence([self.seed, run]).generate_state(1)[0] >> 1)

    def settings(self, run: int) -> Settings:
        """The values that a run puts in the case."""
        values = {
            a.key: value
            for a in self.axes
            if not a.is_label and (value := a.setting(run)) is not None
        }
        return ({"tracking.seed": self.seed_of(run)} if self.tracked else {}) | values

    def columns(self) -> tuple[dict[str, Array], dict[str, Kind]]:
        """The varied inputs of every run, and their kinds."""
        columns = {"run": np.arange(self.runs)} | {a.key: a.column() for a in self.axes}
        return columns, {a.key: kind_of_key(a.key, a.unit) for a in self.axes}

    def fingerprint(self, job: str) -> str:
        """Return a hash that is the same for two studies only if their results may be mixed."""
        given, history = self.case.model, self.case.model.sizing.history
        choices = [choice for a in self.axes for choice in a.choices or []]
        code = [_code_of(c) for c in (*dict(given.closures).values(), *choices) if callable(c)]
        parts = [
            job,
            __version__,
            self.tracked,
            self.seed,
            self.runs,
            code,
            self.case.understood(),
        ]
        digest = hashlib.sha256(to_json(parts).encode())
        for a in self.axes:
            digest.update(
                repr((a.key, a.kind, a.choices and list(dict.fromkeys(a.column())))).encode()
            )
            digest.update(a.numbers.astype(float).tobytes())
        if given.fluid and given.fluid.table:
            digest.update(given.fluid.table.read(given.fluid.label)[0].grid.digest().encode())
        if history is not None:
            digest.update(history.time.tobytes() + history.volume.tobytes())
        return digest.hexdigest()


def _code_of(function: Any) -> str:
    """Return text that identifies a user's closure by its code and the values that it captures."""
    function = getattr(function, "function", function)
    if not inspect.isfunction(function):
        return type(function).__qualname__
    seen = inspect.getclosurevars(function)
    values = [
        *function.__code__.co_consts,
        *(function.__defaults__ or ()),
        *seen.nonlocals.values(),
        *seen.globals.values(),
    ]
    return repr(
        (function.__code__.co_code, [v for v in values if isinstance(v, int | float | str)])
    )


def _specs(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Keys with their specs. TOML turns a dotted key without quotes into nested tables."""
    for name, spec in table.items():
        key = prefix + name
        if isinstance(spec, Mapping) and spec and not axes.SPEC_KEYS & set(spec):
            yield from _specs(spec, key + ".")
            continue
        with about("study.vary"):
            kinds_of(key)
        if (
            isinstance(spec, str)
            or key.startswith("study")
            or not (isinstance(spec, Mapping) or np.iterable(spec))
        ):
            raise InputError(
                f"study.vary: {key} needs a list, or a range such as {{ from, to, steps }}."
            )
        yield key, spec if isinstance(spec, Mapping) else list(spec)


def _key_of(header: str, case: Setup) -> str:
    """The key that a column's header names. The name of a well keeps the case's spelling."""
    key = header.lower().replace(" ", "_")
    table, *rest = key.split(".")
    entries = case.tables.get(table)
    if rest and isinstance(entries, list):
        names = [str(own["name"]) for own in entries if isinstance(own, Mapping) and "name" in own]
        typed = header.split(".")[1]
        alike = (name for name in names if name.lower().replace(" ", "_") == rest[0])
        rest[0] = typed if typed in names else next(alike, typed)
    return ".".join([table, *rest])


def _table_axes(case: Setup, name: Any, notices: list[Notice]) -> list[Axis]:
    """Read an axis from each column that is headed by a key of the case.

    Any other column is a label, such as a year.
    """
    from slugsim._io.table_files import read_table

    table, found = read_table(beside(case.folder, name), keep_text=True), []
    if len(set(table.names)) < len(table.names):
        raise InputError(f"{table.source}: two columns have one name. Rename one.")
    for k, header in enumerate(table.names):
        key, cells = _key_of(header, case), table.text(k).tolist()
        numbers = table.numbers(k, strict=False)
        numeric = np.array_equal(np.isnan(numbers), table.missing(k))
        with about("study.table"):
            if "." not in key and key != "name":
                label = table.header(k) + "_" * (key in ("run", "status", "seed"))
                found.append(
                    Axis(label, numbers, is_label=True)
                    if numeric
                    else Axis(label, np.arange(len(cells)), "", cells, True)
                )
            elif kinds_of(key) and table.units[k]:
                values = table.measure(k, *kinds_of(key))
                found.append(Axis(key, values.value, values.kind))
            elif numeric and key != "name" and not kinds_of(key):
                found.append(Axis(key, numbers / (100 if table.units[k] == "%" else 1)))
            else:
                truth = {"true": True, "false": False, "": None}
                with about(key):
                    found.append(axes.of_list(key, [truth.get(c.lower(), c) for c in cells]))
    if all(a.is_label for a in found):
        raise InputError(
            f"{table.source}: no column is headed by a key, such as 'flow.liquid [bbl/d]'."
        )
    empty = np.any([table.missing(k) for k, a in enumerate(found) if not a.is_label], axis=0)
    if empty.any():
        message = (
            f"{empty.sum()} rows of the table, from line {table.frame.index[np.argmax(empty)]}, "
            "have empty cells. Those keep the case's own values."
        )
        table.notices.append(Notice("empty_cells", message))
    if labels := [a.key for a in found if a.is_label]:
        message = f"These columns are labels and change nothing in the case: {', '.join(labels)}."
        table.notices.append(Notice("label_columns", message))
    notices += table.notices
    return found


def _check_size(runs: int, tracked: bool) -> None:
    limit = MAX_TRACKED_RUNS if tracked else MAX_RUNS
    if runs > limit:
        raise InputError(
            f"study: it has {runs:,} runs and the limit is {limit:,} "
            f"{'tracked' if tracked else 'steady'} "
            'runs. Use fewer steps, sample it with method = "sobol", or split it.'
        )


def _unit_samples(study: model.Study, method: str, width: int, tracked: bool) -> Array:
    """Points in the unit cube, one row for each run."""
    from scipy.stats import qmc

    count, random = study.samples, np.random.default_rng(study.seed)
    if count is None or not width:
        raise InputError(f"study: {method} needs samples, such as samples = 256, and keys to vary.")
    _check_size(count * (width + 2 if study.sensitivity else 1), tracked)
    if not study.sensitivity:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            return (qmc.Sobol if method == "sobol" else qmc.LatinHypercube)(
                width, rng=random
            ).random(count)
    if method != "sobol" or count & (count - 1):
        raise InputError(
            'study.sensitivity: it needs method = "sobol" and a power of two as samples.'
        )
    return saltelli(count, width, random)


def saltelli(count: int, width: int, random: np.random.Generator) -> Array:
    """Return a Saltelli design in blocks of `count` rows: A, B, and A with each column of B."""
    from scipy.stats import qmc

    a, b = np.hsplit(qmc.Sobol(2 * width, rng=random).random(count), 2)
    return np.vstack([a, b, *(np.where(np.arange(width) == k, b, a) for k in range(width))])


def design_of(case: Setup, tracked: bool = False) -> Design:
    """Read the case's `[study]`. Without one, the design is the case alone."""
    study, notices = case.model.study or model.Study(), list(case.notices)
    tracked = tracked or study.model == "tracking"
    method = study.method or (
        "table" if study.table is not None else "sobol" if study.samples else "grid"
    )
    with about(case.source):
        specs, found, shape = dict(_specs(study.vary)), [], []
        if (method == "table") != (study.table is not None):
            raise InputError('study: method = "table" and a table file go together. Give both.')
        if method in ("sobol", "latin_hypercube"):
            shares = _unit_samples(study, method, len(specs), tracked)
            for (key, spec), column in zip(specs.items(), shares.T, strict=True):
                with about(f"study.vary: {key}"):
                    found.append(axes.sampled(key, spec, column))
            runs = len(shares)
        else:
            if study.samples or study.sensitivity:
                raise InputError(
                    'study: samples and sensitivity need method = "sobol". Remove them.'
                )
            groups = [_table_axes(case, study.table, notices)] if method == "table" else []
            shape = [group[0].numbers.size for group in groups]
            for key, spec in specs.items():
                with about(f"study.vary: {key}"):
                    shape.append(axes.size_of(spec))
            _check_size(runs := math.prod(shape), tracked)
            for key, spec in specs.items():
                with about(f"study.vary: {key}"):
                    groups.append([axes.levels(key, spec)])
            places = np.unravel_index(np.arange(runs), shape) if shape else ()
            found = [
                a.at(place) for group, place in zip(groups, places, strict=True) for a in group
            ]
        if len({a.key for a in found}) < len(found):
            raise InputError("study: a key is both in the table and in study.vary. Remove one.")
    if (case.model.tracking.seeds or 1) > 1:
        reason = "each run of a study has one seed. Vary tracking.seed for more"
        notices += ignored(case.model.tracking, "tracking", "seeds", reason)
    base = case.with_values({"study": None})
    samples = (study.samples or 0) * study.sensitivity
    return Design(
        base,
        method,
        tracked,
        study.seed,
        runs,
        found,
        tuple(shape) * (method == "grid"),
        samples,
        notices,
    )
