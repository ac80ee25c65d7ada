"""The value of a key at which a condition starts to hold."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._errors import InputError, Notice, announce, ranked
from slugsim._io import output
from slugsim._record import fields_of, kind_of, stored
from slugsim._report.display import Display
from slugsim._results.case import kind_of_key
from slugsim._results.contents import FindingContents
from slugsim._results.searches import Threshold
from slugsim._results.study import Runs
from slugsim._study import rows
from slugsim._study.answers import run_notices
from slugsim._study.axes import Span
from slugsim._study.conditions import Condition
from slugsim._study.rows import Row
from slugsim._study.searches import NO_GRID_CHECK, Search, pool_for, table_of

_MOST_RUNS = 12  # for each seed of the case
_CLOSE = 0.02  # of the range, to which the answer is bracketed
_FURTHER = (0.0, 0.04, 0.12)  # of the range past the answer, where another seed is tried
_NEEDS = {
    "trips": "a [sizing.vessel]",
    "catcher_share": "sizing.finger_length",
    "oil": "a [fluid] or wells",
    "final_oil_rate": "wells",
    "stable": "a longer tracking.duration",
    "period": "a cycle. Use stable or swing",
}


@dataclass(frozen=True, repr=False, eq=False)
class Finding(FindingContents):
    """What `find` returns. `summary` has the answer, and `table` a row for each run."""

    @property
    def value(self) -> Any:
        """The value at which the condition starts to hold, or None if it never does."""
        return self.summary.value

    def to_dict(self) -> dict[str, Any]:
        """The content of `find.json`."""
        unit = {"unit": kind_of(self.summary, "value").unit}
        content = self.summary.to_dict() | unit | {"case": self.case.to_dict()}
        return output.document(self.warnings, content)

    def save(self, folder: str | os.PathLike[str], *, units: str = "si") -> Path:
        """Write `find.json`, `find.csv` and `report.html`."""
        from slugsim._report.find_page import write_finding

        with output.result_folder(Path(folder)) as stage:
            output.write_json(stage / "find.json", self.to_dict())
            output.write_table(stage / "find.csv", self.table)
            write_finding(self, stage, units)
        return Path(folder)

    def __repr__(self) -> str:
        value = Display("si")(self.summary, "value", 4)
        return f"Finding: {self.summary.condition!r} from {self.summary.key} = {value}"


class _Bisection:
    """A scan of the range, a bisection of its first change, and a check with another seed.

    Places are shares of the way from the start of the range to its end.
    """

    def __init__(self, case: Setup, span: Span, condition: Condition, tracked: bool) -> None:
        self.span, self.condition, given = span, condition, case.model.tracking
        random = tracked and not given.mean_flow and span.key != "tracking.seed"
        self.seeds = [given.seed + k for k in range((given.seeds or 1) if random else 1)]
        self.checks_seed = random and given.seeds is None
        sizes = any(term.column not in rows.HYDRAULICS for term in condition.terms)
        self.fixed = {} if sizes or not tracked else NO_GRID_CHECK
        self.runs: list[tuple[float, Row]] = []
        self.held: dict[float, bool] = {}
        self.hit: float | None = None
        self.miss: float | None = None
        self.safe: float | None = None
        self.failed = -1.0  # the furthest place at which another seed did not meet the condition

    def _holds(self, places: Sequence[float], seeds: Sequence[int]) -> Search[list[bool]]:
        """Whether the condition holds at each place with all of the seeds."""
        pairs = [(place, seed) for place in places for seed in seeds]
        found = yield [
            {"tracking.seed": seed, **self.fixed, **self.span.settings(place)}
            for place, seed in pairs
        ]
        self.runs += [(place, row) for (place, _), row in zip(pairs, found, strict=True)]
        held = np.reshape(list(map(self.condition.holds, found)), (len(places), -1))
        return [all(own) for own in held]

    def _try(self, places: Sequence[float]) -> Search[None]:
        self.held.update(zip(places, (yield from self._holds(places, self.seeds)), strict=True))
        self.hit = min((place for place, held in self.held.items() if held), default=None)
        self.miss = max((p for p in self.held if self.hit and p < self.hit), default=None)

    def search(self) -> Search[None]:
        """Set `hit`, `miss` and `safe`."""
        yield from self._try([0.0, 0.25, 0.5, 0.75, 1.0])
        if self.hit is None and any(row["status"] == "ok" for _, row in self.runs):
            yield from self._try([0.125, 0.375, 0.625, 0.875])
        while self.hit and self.miss is not None and self.hit - self.miss > _CLOSE:
            ends = self.span.numbers([self.miss, middle := (self.hit + self.miss) / 2, self.hit])
            if ends[1] in ends[::2]:  # a whole number, with none between
                break
            yield from self._try([middle])
        self.safe = self.hit
        if self.hit is None or not self.checks_seed or len(self.runs) >= _MOST_RUNS:
            return
        places = list(dict.fromkeys(min(self.hit + step, 1.0) for step in _FURTHER))
        places = places[: _MOST_RUNS - len(self.runs)]
        held = yield from self._holds(places, [self.seeds[0] + 1])
        self.failed = max((p for p, own in zip(places, held, strict=True) if not own), default=-1.0)
        self.safe = min((place for place in places if place > self.failed), default=None)

    def notices(self, text: Callable[[float], str]) -> Iterator[Notice]:
        """What the user must know of the answer. `text` words the key's value at a place."""
        if self.hit is None:
            message = (
                f"The condition holds at none of {len(self.held)} values from {text(0)} to "
                f"{text(1)}. It could still hold between two of them, or outside that range."
            )
            yield Notice("condition_never_met", message)
            return
        if self.miss is None:
            message = f"The condition already holds at {text(0)}, where the search starts."
            yield Notice("condition_met_at_start", message)
        if lost := sorted(p for p, held in self.held.items() if p > self.hit and not held):
            message = (
                f"The condition holds at {text(self.hit)}, but not at {text(lost[0])} further on. "
                "It may also hold somewhere before the answer, between the values that were run."
            )
            yield Notice("condition_not_monotonic", message)
        if self.safe != self.hit:
            then = "" if self.safe is None else f", and holds at {text(self.safe)}"
            message = (
                f"With another seed the condition fails at {text(self.failed)}{then}. Set "
                "tracking.seeds to search for a value at which it holds for several seeds."
            )
            yield Notice("condition_depends_on_seed", message)
        before = [row for place, row in self.runs if place == self.miss and row["status"] != "ok"]
        if before:
            message = (
                "The run just before the answer failed, so the answer is where the runs start to "
                f"succeed. {before[0]['reason']}"
            )
            yield Notice("runs_failed", message)


def _check_columns(condition: Condition, found: Sequence[Row]) -> None:
    """Refuse a question that no run could answer."""
    if not (good := [row for row in found if row["status"] == "ok"]):
        raise InputError(f"Every run failed. The first: {found[0]['reason']}")
    for name in (term.column for term in condition.terms):
        if all((value := row.get(name)) is None or value != value for row in good):
            needs = _NEEDS.get("trips" if name.startswith("existing") else name)
            raise InputError(f"until: no run has {name}." + f" It needs {needs}." * bool(needs))


def _finding(setup: Setup, until: str, tracked: bool, search: _Bisection) -> Finding:
    span, condition = search.span, search.condition
    places, found = zip(*search.runs, strict=True)
    _check_columns(condition, found)
    kind = kind_of_key(span.key, span.unit)
    held = np.array(list(map(condition.holds, found)))
    table = table_of(found, {span.key: span.numbers(places), "holds": held}, {span.key: kind})
    ends = {"start": 0.0, "end": 1.0, "value": search.hit, "last_miss": search.miss}
    ends["safe_value"] = search.safe
    numbers = {n: None if p is None else span.numbers([p])[0].item() for n, p in ends.items()}
    named = {"key": span.key, "condition": until, "model": "tracking" if tracked else "steady"}
    summary = Threshold(named | numbers | {"runs": len(found)}, dict.fromkeys(ends, kind))
    notices = [*setup.notices]
    notices += search.notices(lambda place: Display("si").text(kind, span.numbers([place])[0], 4))
    for term in (term for term in condition.terms if term.bare):
        unit = kind_of(table, term.column).unit
        message = f"The limit on {term.column} has no unit, and is read in {unit}."
        notices.append(Notice("limit_in_si", message))
    of_runs = run_notices(stored(table), notices)
    notices += [own for own in of_runs if not (search.fixed and own.code == "grid_not_checked")]
    return Finding(setup.understood(), table, summary, ranked(notices))


def find(
    case: CaseLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    vary: str,
    between: Sequence[Any],
    until: str,
    steady: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    restart: bool = False,
    units: str = "si",
    progress: Callable[[float], None] | None = None,
) -> Finding:
    """Find the value of the key `vary`, nearest to `between[0]`, at which `until` holds.

    `until` compares columns of a study, as in "stable and trips == 0". Each run is tracked, unless
    `steady` is true. The other arguments are those of `sweep`.
    """
    setup = open_case(case)
    Display(units)  # Refuse a misspelt system of units before the runs, not after.
    span, base = Span.of(vary, between), setup.with_values({"study": None})
    with about("until"):
        condition = Condition.of(until)
        for name in (term.column for term in condition.terms if steady):
            if fields_of(Runs)[name].sometimes and not name.startswith("existing"):
                raise InputError(f"{name} comes from a run in time, so it cannot be steady.")
    search, path = _Bisection(base, span, condition, not steady), Path(folder) if folder else None
    with pool_for("find", base, not steady, path, workers, scheduler, restart, progress) as pool:
        pool.run(base, [search.search()], not steady, 10 * len(search.seeds))
        finding = _finding(setup, until, not steady, search)
        if path:
            finding.save(path, units=units)
    announce(finding.warnings)
    return finding
