"""A condition on the columns of a study, such as "stable and surge_volume < 40 m^3"."""

import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from slugsim._dimensions import PRESSURE_DIFFERENCE
from slugsim._errors import InputError, suggest
from slugsim._record import fields_of
from slugsim._results.study import Runs
from slugsim._steady.pattern import PATTERNS
from slugsim._study.rows import Row
from slugsim._units import KINDS, difference, measure

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq, "=": operator.eq, "!=": operator.ne,
    "<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt,
}  # fmt: skip
_TERM = re.compile(r"(not\s+)?(\w+)\s*(?:(==|!=|<=|>=|<|>|=)\s*(\S.*))?", re.S)
_FLAGS = ("stable", "slug_flow")
_TRUTHS = {"true": 1.0, "false": 0.0}


class Term(NamedTuple):
    """One comparison of a column with a limit, which is in SI or is text."""

    column: str
    comparison: str
    limit: float | str
    negated: bool
    bare: bool  # whether the limit needed a unit and had none

    def holds(self, row: Row) -> bool:
        """An empty cell meets no term, negated or not."""
        value = row.get(self.column)
        if value is None or value != value:
            return False
        return bool(_COMPARISONS[self.comparison](value, self.limit)) != self.negated


def _limit(column: str, text: str) -> tuple[float, bool]:
    kind = fields_of(Runs)[column].kind
    assert kind
    try:
        number = _TRUTHS[text.lower()] if text.lower() in _TRUTHS else float(text)
    except ValueError:
        if not kind.has_dimension:
            raise InputError(f"{column} is a plain number, and '{text}' is not one.") from None
        name = next(name for name, (unit, _) in KINDS.items() if unit == kind.unit)
        read = difference if kind is PRESSURE_DIFFERENCE else measure
        return read(text, name).value, False
    if number != number:
        raise InputError(f"'{text}' is not a number.")
    return number, kind.has_dimension and number != 0


def _term(text: str) -> Term:
    if not (match := _TERM.fullmatch(text.strip())):
        raise InputError(f"'{text}' is not a comparison. Write one such as \"trips == 0\".")
    negated, column, comparison, limit = bool(match[1]), match[2], match[3], match[4]
    known = [name for name in fields_of(Runs) if name != "run"]
    if column not in known:
        raise InputError(f"'{column}' is not a column of a study. {suggest(column, known)}")
    if not comparison:
        if column not in _FLAGS:
            raise InputError(f'{column} needs a comparison, such as "{column} > 0".')
        return Term(column, "!=", 0.0, negated, False)
    limit = limit.strip().strip("'\"")
    if fields_of(Runs)[column].kind:
        number, bare = _limit(column, limit)
        return Term(column, comparison, number, negated, bare)
    if comparison not in ("==", "=", "!="):
        raise InputError(f"{column} is text. Compare it with == or !=.")
    if column == "pattern" and limit not in PATTERNS:
        raise InputError(f"'{limit}' is not a flow pattern. Give one of {', '.join(PATTERNS)}.")
    return Term(column, comparison, limit, negated, False)


class Condition(NamedTuple):
    """It holds if all the terms of any one group hold."""

    groups: list[list[Term]]

    @classmethod
    def of(cls, text: str) -> "Condition":
        """Read terms that are joined by `and` and `or`, of which `and` binds tighter."""
        if not isinstance(text, str):
            raise InputError('give text, such as "trips == 0".')
        groups = (re.split(r"\s+and\s+", group) for group in re.split(r"\s+or\s+", text))
        return cls([list(map(_term, group)) for group in groups])

    @property
    def terms(self) -> list[Term]:
        """The terms of all the groups."""
        return [term for group in self.groups for term in group]

    def holds(self, row: Row) -> bool:
        """A run that failed, or that ended before its schedule did, meets no condition."""
        met = any(all(term.holds(row) for term in group) for group in self.groups)
        return met and row["status"] == "ok" and "schedule_cut_short" not in row.get("warnings", "")
