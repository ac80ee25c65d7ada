"""The closures on offer, and what each predicts for a case."""

from dataclasses import replace

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._closures.catalogue import CATALOGUE, KINDS, Closure
from slugsim._closures.selection import range_flags
from slugsim._errors import InputError, suggest
from slugsim._record import fields_of, from_rows
from slugsim._results.line import Comparison
from slugsim._steady.profile import solve_line
from slugsim._steady.unit import solve_units


def closures(kind: str | None = None) -> list[Closure]:
    """Every closure, or those of one kind: velocity, holdup, length, frequency, wake or limit."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"There is no kind of closure '{kind}'. {suggest(kind, KINDS)}")
    return [c for own in KINDS if kind in (None, own) for c in CATALOGUE[own].values()]


def compare_closures(case: CaseLike, kind: str | None = None) -> Comparison:
    """The slug unit with each closure in turn, the others staying as the case has them.

    It is solved at the last place along the line that has slugs, or else at the outlet.
    `in_range` says whether that place is inside the closure's fitted range.
    """
    profile = solve_line(open_case(case).with_boundaries().line)
    node = np.flatnonzero(profile.units.slugging)[-1:].tolist() or [-1]
    point, line, rows = profile.units.point[node], profile.line, []
    for closure in closures(kind):
        slot = "closing" if closure.kind in ("length", "frequency") else closure.kind
        if slot in ("wake", "limit"):
            continue
        given = np.nan if slot == "closing" else line.given
        units = solve_units(point, replace(line.selection, **{slot: closure}), given, True)
        inside = not any(mask.any() for _, mask in range_flags(closure, point))
        codes = " ".join(dict.fromkeys(notice.code for notice, _ in units.flags()))
        found = {"kind": closure.kind, "name": closure.name, "in_range": inside, "warnings": codes}
        found |= units.columns().at(0)._asdict()
        rows.append([found[name] for name in fields_of(Comparison)])
    if not rows:
        raise InputError(f"A {kind} closure has no steady unit to compare. Choose another kind.")
    return from_rows(Comparison, rows)
