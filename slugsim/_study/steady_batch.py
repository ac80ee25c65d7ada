"""A batch of steady runs. Runs that differ only in quantities pass through the Python together."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from slugsim._case.setup import Setup
from slugsim._errors import Notice, SolveError
from slugsim._jit import Array
from slugsim._jobs.sizing import screened
from slugsim._jobs.solved_case import steady_notices, without_controllers
from slugsim._many import Runs, apart, gathered, together
from slugsim._model.line import Line
from slugsim._sizing.loads import State, loads_of, solve_states, states_of
from slugsim._sizing.options import Options
from slugsim._sizing.screens import erosional_velocity
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.margins import near_flags
from slugsim._steady.profile import ends_of, line_caveats, profile_of
from slugsim._steady.unit import Columns, UnitCells
from slugsim._study.axes import Axis
from slugsim._study.rows import (
    HYDRAULICS,
    Row,
    failure,
    is_of_sizing,
    part_of,
    rates_a_vessel,
    sized_row,
)
from slugsim._study.runner import Part

_T = TypeVar("_T")
_FIELDS = attrgetter(*(field.name for field in fields(SteadySolution)[1:]))


class Batch(NamedTuple):
    """The case, and what each of the runs changes in it."""

    base: Setup
    axes: list[Axis]
    runs: int


class _Solved(NamedTuple):
    """What the compiled code gives for one run."""

    flow: tuple[float, ...]  # the fields of the run's `State`, without the march
    outlet: Columns
    others: tuple[State | SolveError, ...]
    codes: frozenset[str]  # the codes of the warnings at the line's ends


def _solved(
    marches: list[SteadySolution], erosion: Sequence[float], others: Sequence[Sequence[Line]]
) -> list[_Solved]:
    lines = [line for own in others for line in own]
    elsewhere, ends = iter(solve_states(lines) if lines else ()), ends_of(marches, [0, -1])
    rest = [tuple(next(elsewhere) for _ in own) for own in others]
    run_codes = _codes(marches, ends, np.array(erosion), True)
    # The other rates of a run add their warnings to its own.
    more = [(k, s.march) for k, own in enumerate(rest) for s in own if isinstance(s, State)]
    if more:
        runs, solved = map(list, zip(*more, strict=True))
        found = _codes(solved, ends_of(solved, [0, -1]), np.array(erosion)[runs], False)
        for k, codes in zip(runs, found, strict=True):
            run_codes[k] |= codes
    flows = map(Columns, *(column[1::2].tolist() for column in ends.columns()))
    states = (state[1:] for state in states_of(marches, ends.point[1::2]))
    return list(map(_Solved, states, flows, rest, run_codes))


def _codes(
    marches: list[SteadySolution], ends: UnitCells, erosion: Array, near: bool
) -> list[frozenset[str]]:
    """The warnings at the two ends of each line. `near` adds those of nearby rates."""
    flags = ends.flags()
    flags += near_flags(ends, np.repeat([m.line.given for m in marches], 2)) if near else ()
    limits = erosional_velocity(ends.point, np.repeat(erosion, 2))
    flags.append((Notice("erosional_velocity", ""), ends.point.mixture_velocity > limits))
    either = np.array([mask.reshape(-1, 2).any(axis=1) for _, mask in flags])
    raised = list(map(tuple, either.T.tolist()))
    codes = {
        own: frozenset(notice.code for (notice, _), up in zip(flags, own, strict=True) if up)
        for own in set(raised)
    }
    return list(map(_with_caveats, (codes[own] for own in raised), marches))


def _with_caveats(codes: frozenset[str], march: SteadySolution) -> frozenset[str]:
    more = [notice.code for notice in line_caveats(march)]
    return codes.union(more) if more else codes


class _Work:
    """The work on one batch of steady runs.

    Each stage gives the groups of runs that are still without a fault.
    """

    def __init__(self, batch: Batch) -> None:
        self.base, self.axes, self.count = batch
        self.rows: list[tuple[Runs, Row]] = []
        self._cases: dict[Runs, Setup] = {}
        self._options: dict[Runs, tuple[Options, list[Notice]]] = {}
        self.marches: dict[int, SteadySolution] = {}
        self.solved: dict[int, _Solved] = {}

    def case(self, runs: Runs) -> Setup:
        if runs not in self._cases:
            values = {a.key: a.settings(runs) for a in self.axes}
            given = {key: value for key, value in values.items() if value is not None}
            self._cases[runs] = self.base.with_values(given).with_boundaries()
        return self._cases[runs]

    def march(self, runs: Runs) -> SteadySolution:
        if not runs[1:]:
            return self.marches[runs[0]]
        return SteadySolution(
            self.case(runs).line, *gathered([_FIELDS(self.marches[run]) for run in runs])
        )

    def options(self, runs: Runs) -> tuple[Options, list[Notice]]:
        if known := self.case(runs).sizing:
            return known, []
        if runs not in self._options:
            self._options[runs] = self.case(runs).sizing_for(self.march(runs))
        return self._options[runs]

    def fail(self, run: int, error: Exception) -> None:
        self.rows.append(((run,), failure(error, self._cases.get((run,), self.base))))

    def stage(self, work: Callable[[Runs], _T], groups: Iterable[Runs]) -> dict[Runs, _T]:
        def guarded(runs: Runs) -> Any:
            try:
                return work(runs)
            except Exception as error:
                if runs[1:]:
                    raise
                return self.fail(runs[0], error)

        return {runs: found for runs, found in together(guarded, groups) if found is not None}

    def compiled(
        self, work: Callable[[list[int]], list[Any]], alike: Iterable[list[int]]
    ) -> dict[int, Any]:
        """Run compiled code on each group of runs.

        A group that raises is halved until the run at fault stands alone.
        """
        pending, found = [runs for runs in alike if runs], {}
        while pending:
            runs = pending.pop()
            try:
                results = work(runs)
            except Exception as error:
                if runs[1:]:
                    pending += runs[: len(runs) // 2], runs[len(runs) // 2 :]
                    continue
                results = [error]
            for run, result in zip(runs, results, strict=True):
                if isinstance(result, Exception):
                    # Open the case so that the failed row has its name.
                    self.stage(self.case, [(run,)])
                    self.fail(run, result)
                else:
                    found[run] = result
        return found

    def row(self, runs: Runs) -> Row:
        case, (options, more_notices) = self.case(runs), self.options(runs)
        # Water may pool in a climb, and a descent with no gas may run slack.
        slope = case.line.route.inclination[0]
        ends_speak = (
            case.line.uniform and not (options.liquids and slope > 0) and not case.schedule[1:]
        )
        ends_speak = ends_speak and not case.line.has_equipment
        ends_speak = ends_speak and not (slope < 0 and self.march(runs).mean_holdup > 1 - 1e-9)
        if runs[1:] and not ends_speak:
            raise NotImplementedError  # `together` then takes them one at a time
        flow, outlet, others, codes = gathered([self.solved[run] for run in runs])
        march, notices = self.march(runs), [*case.notices, *more_notices]
        loads = loads_of(State(march, *flow), others, options)
        if not ends_speak:
            profile = profile_of(march)
            notices += [*steady_notices(profile), *without_controllers(case.line)]
            screened(profile, list(others), loads, options, None)
        return sized_row(case, march, outlet, loads, options, notices, codes)

    def _alike_but_for_quantities(self) -> Iterable[Runs]:
        """Group the runs that differ only in keys with a unit.

        The case's model takes a `Many` only for such a key.
        """
        groups: dict[Any, list[int]] = defaultdict(list)
        others = [axis.numbers.tolist() for axis in self.axes if not axis.kind]
        for run in range(self.count):
            groups[tuple(numbers[run] for numbers in others)].append(run)
        return map(tuple, groups.values())

    def finish(self) -> list[tuple[Runs, Row]]:
        """Open the cases, march, read the options, solve the ends and other rates, and size."""
        opened = self.stage(self.case, self._alike_but_for_quantities())
        lines: dict[int, Line] = {}
        alike: dict[Any, list[int]] = defaultdict(list)
        for runs, case in opened.items():
            lines |= zip(runs, apart(case.line, len(runs)), strict=True)
            alike[case.line.selection.key, case.line.constants] += runs

        self.marches = self.compiled(
            lambda runs: march_lines([lines[k] for k in runs]), alike.values()
        )
        sized = self.stage(self.options, _among(opened, self.marches))
        asked: dict[int, tuple[float, tuple[Line, ...]]] = {}
        for runs, (options, _) in sized.items():
            own = options.erosion_constant, tuple(other.line for other in options.others)
            asked |= zip(runs, apart(own, len(runs)), strict=True)

        def solve(runs: list[int]) -> list[_Solved]:
            erosion, others = zip(*(asked[run] for run in runs), strict=True)
            return _solved([self.marches[run] for run in runs], erosion, others)

        self.solved = self.compiled(solve, map(list, _among(alike.values(), asked)))
        done = self.stage(self.row, _among(sized, self.solved))
        return [*self.rows, *done.items()]


def _among(groups: Iterable[Iterable[int]], left: dict[int, Any]) -> list[Runs]:
    return [tuple(run for run in runs if run in left) for runs in groups]


def steady_rows(batch: Batch) -> Part:
    """Solve and size a batch of steady runs, and return their rows."""
    rated = rates_a_vessel(batch.base, [axis.key for axis in batch.axes])
    part = part_of(_Work(batch).finish(), batch.runs, False, rated)
    unsized = [k for k in np.flatnonzero(part["status"] != "ok") if is_of_sizing(part["reason"][k])]
    if unsized:
        axes = [
            axis.at(np.array(unsized)) for axis in batch.axes if not axis.key.startswith("sizing")
        ]
        again = Batch(batch.base.with_values({"sizing": None}), axes, len(unsized))
        found = part_of(_Work(again).finish(), again.runs, False, False)
        for name in found.keys() & HYDRAULICS:
            part[name] = part[name].astype(np.result_type(part[name], found[name]))
            part[name][unsized] = found[name]
    return part
