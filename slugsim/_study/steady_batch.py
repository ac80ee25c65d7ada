"""A batch of steady runs.

Each run opens its case and sizes its vessels as a single run does. What lies between, the fluids,
the closures and the march, is worked out on arrays for all the runs at once.
"""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from slugsim._case.setup import Setup
from slugsim._errors import Notice, SolveError
from slugsim._jobs.sizing import rates_of
from slugsim._jobs.solved_case import equipment_notices, without_controllers
from slugsim._model.line import Line
from slugsim._sizing.loads import State, loads_of, states_of
from slugsim._sizing.options import Options
from slugsim._sizing.screens import Operating, erosional_velocity, operating, screen
from slugsim._steady import pattern
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.profile import WATER_SLIP, Flows, line_caveats, water_slips
from slugsim._steady.unit import Columns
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

_EROSION = Notice("erosional_velocity", "")  # a row shows only the code


class Batch(NamedTuple):
    """The case, and what each of the runs changes in it."""

    base: Setup
    axes: list[Axis]
    runs: int


class _Ends(NamedTuple):
    """What the two ends of a solved line say of it."""

    state: State
    outlet: Columns
    suffice: bool  # whether nothing between them can add a warning
    notices: list[Notice]  # without those of the margins
    margins: list[Notice]


@dataclass
class _Run:
    """One run whose line has a solution, with all that its row needs."""

    case: Setup
    options: Options
    notices: list[Notice]
    marches: list[SteadySolution | SolveError]  # at the rates of `[flow]`, and then at the others
    states: list[Any] = field(default_factory=list)
    outlet: Any = None
    operating: list[Operating] = field(default_factory=list)  # empty if the ends suffice

    def row(self) -> Row:
        state, *others = self.states
        loads, solids = loads_of(state, others, self.options), None
        if self.operating:
            screens = screen(self.operating, self.options)
            loads.take_screens(screens.notices, screens.not_evaluated)
            self.notices += [*self.operating[0].notices, *equipment_notices(state.march)]
            self.notices += without_controllers(self.case.line)
            solids = self.operating[0].profile.solids
        return sized_row(
            self.case, state.march, self.outlet, solids, loads, self.options, self.notices
        )


def _is_plain(line: Line) -> bool:
    """Whether only the pressure changes along a line, and no screen needs its whole profile."""
    pools = line.delivers_water and line.route.inclination[0] > 0
    others = line.temperatures.vary or line.has_equipment or line.solids.matter or pools
    return line.uniform and not others


def _ends(marches: Sequence[SteadySolution], erosion: Sequence[float]) -> Iterator[_Ends]:
    """Solve the ends of each line.

    If the ends of a plain line have one kind of flow, so has all the rest, and its extremes are at
    the ends. That spares a hundred nodes. A line full of liquid may still run slack.
    """
    flows = Flows.at(marches, [0, -1])
    units, p, slips = flows.units, flows.units.point, water_slips(flows.units)
    states = states_of(marches, p[1::2])
    outlets = map(Columns, *(column[1::2].tolist() for column in units.columns()))
    kinds = np.array([units.pattern, units.status, slips])
    alike = (kinds[:, ::2] == kinds[:, 1::2]).all(axis=0) & (units.pattern[::2] != pattern.LIQUID)
    suffice = [same and _is_plain(m.line) for same, m in zip(alike.tolist(), marches, strict=True)]
    if not any(suffice):
        yield from (_Ends(*own, False, [], []) for own in zip(states, outlets, strict=True))
        return
    fast = p.mixture_velocity > erosional_velocity(p, np.repeat(erosion, 2))
    erodes, slipping = (fast[::2] | fast[1::2]).tolist(), slips[::2].tolist()
    flagged, margins = flows.flagged(), flows.margin_notices()
    for k, (state, outlet) in enumerate(zip(states, outlets, strict=True)):
        notices = [*flagged[k], *line_caveats(state.march)]
        notices += [_EROSION] * erodes[k] + [WATER_SLIP] * slipping[k]
        yield _Ends(state, outlet, suffice[k], notices, margins[k])


def _read_lines(runs: Sequence[_Run]) -> None:
    """Give each run its states, and either the warnings at its ends or its profiles."""
    solved = [(m, run) for run in runs for m in run.marches if isinstance(m, SteadySolution)]
    found = _ends([m for m, _ in solved], [run.options.erosion_constant for _, run in solved])
    profiled = []
    for run in runs:
        ends = [m if isinstance(m, SolveError) else next(found) for m in run.marches]
        run.states = [own.state if isinstance(own, _Ends) else own for own in ends]
        known = [own for own in ends if isinstance(own, _Ends)]
        run.outlet = known[0].outlet
        if all(own.suffice for own in known) and not run.case.schedule[1:]:
            run.notices += [*known[0].margins, *(n for own in known for n in own.notices)]
        else:
            profiled.append((run, rates_of(run.states, run.options)))
    if profiled:
        lines = iter(operating([own for _, rates in profiled for own in rates]))
        for run, rates in profiled:
            run.operating = list(islice(lines, len(rates)))


def _guarded(work: Callable[..., Any], *arguments: Any) -> Any:
    """The result of one run's work, or whatever it raises."""
    try:
        return work(*arguments)
    except Exception as error:
        return error


def _run_of(case: Setup, march: SteadySolution | SolveError) -> _Run:
    if isinstance(march, SolveError):
        raise march
    options, notices = case.sizing_for(march)
    return _Run(case, options, [*case.notices, *notices], [march])


def _rows_together(cases: Sequence[Setup]) -> list[Row]:
    """The rows of cases that share their closures."""
    marches = march_lines([case.line for case in cases])
    found = [_guarded(_run_of, *own) for own in zip(cases, marches, strict=True)]
    if runs := [run for run in found if isinstance(run, _Run)]:
        others = iter(march_lines([other.line for run in runs for other in run.options.others]))
        for run in runs:
            run.marches += islice(others, len(run.options.others))
        _read_lines(runs)
    rows = (_guarded(own.row) if isinstance(own, _Run) else own for own in found)
    return [
        failure(row, case) if isinstance(row, Exception) else row
        for row, case in zip(rows, cases, strict=True)
    ]


def _rows_apart(cases: Sequence[Setup]) -> list[Row]:
    """The rows of such cases. If their arrays raise, they are halved to find the one at fault."""
    try:
        return _rows_together(cases)
    except Exception as error:
        if not cases[1:]:
            return [failure(error, cases[0])]
    half = len(cases) // 2
    return _rows_apart(cases[:half]) + _rows_apart(cases[half:])


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A batch keeps thousands of cases until it ends, and the search for cycles among them would
    take a quarter of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def _rows(batch: Batch) -> list[Row]:
    base, axes, count = batch
    opened = base.varying(axis.key for axis in axes)
    rows: dict[int, Row] = {}
    alike: dict[Any, dict[int, Setup]] = defaultdict(dict)
    for run in range(count):
        values = {a.key: value for a in axes if (value := a.setting(run)) is not None}
        try:
            case = opened(values).with_boundaries()
            alike[case.line.selection.key, case.line.constants][run] = case
        except Exception as error:
            rows[run] = failure(error, base)
    for cases in alike.values():
        rows |= zip(cases, _rows_apart(list(cases.values())), strict=True)
    return [rows[run] for run in range(count)]


def steady_rows(batch: Batch) -> Part:
    """Solve and size a batch of steady runs, and return their rows."""
    rows = _rows(batch)
    unsized = [k for k, row in enumerate(rows) if is_of_sizing(row.get("reason", ""))]
    if unsized:
        axes = [
            axis.at(np.array(unsized)) for axis in batch.axes if not axis.key.startswith("sizing")
        ]
        again = Batch(batch.base.with_values({"sizing": None}), axes, len(unsized))
        for k, found in zip(unsized, _rows(again), strict=True):
            rows[k] |= {name: found[name] for name in HYDRAULICS if name in found}
    return part_of(rows, False, rates_a_vessel(batch.base, [axis.key for axis in batch.axes]))
