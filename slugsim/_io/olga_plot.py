"""OLGA's trend (.tpl) and profile (.ppl) files."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from slugsim._errors import InputError, Notice
from slugsim._io.tables import Table
from slugsim._io.text import read_text
from slugsim._jit import Array
from slugsim._units import measure, read_unit

_MOST_VARIABLES, _LISTED = 100_000, 40
_UNITS = {"PA": "Pa", "C": "degC", "M3": "m3", "M3/S": "m3/s", "KG/S": "kg/s", "SM3/S": "Sm3/s"}


class Variable(NamedTuple):
    """One variable in an OLGA file's catalogue.

    In a profile, it has a value for each of its `distances`.
    """

    name: str
    place: str
    branch: str
    unit: str
    first: int  # the index of its first column
    distances: Array | None

    def __str__(self) -> str:
        return f"{self.name} {self.place}".strip()


@dataclass(frozen=True)
class Plot:
    """A whole OLGA trend or profile file.

    All is in SI but the variables, which keep their units.
    """

    source: str
    branches: dict[str, tuple[Array, Array]]  # distance and elevation
    variables: list[Variable]
    text: str  # the series, not yet parsed
    width: int
    seconds: float  # the seconds in the file's unit of time
    notices: list[Notice]

    def unclear(self, problem: str, variables: Sequence[Variable] = ()) -> InputError:
        """An error that states the problem, and lists the file's variables and branches."""
        names = [str(own) for own in variables or self.variables]
        listed = ", ".join(names[:_LISTED]) + ", ..." * (len(names) > _LISTED)
        return InputError(
            f"{self.source}: {problem} It holds: {listed}. Its branches are: "
            f"{', '.join(self.branches)}."
        )

    def find(self, name: str, position: str | None, branch: str | None) -> list[Variable]:
        """Find variables by a name, with or without its place.

        A profile's `position` is left for `table` to apply.
        """
        if branch and branch.upper() not in map(str.upper, self.branches):
            raise self.unclear(f"There is no branch '{branch}'.")
        return [
            own
            for own in self.variables
            if name.upper() in (own.name.upper(), str(own).upper())
            and (not position or own.distances is not None or own.place.upper() == position.upper())
            and (not branch or not own.branch or own.branch.upper() == branch.upper())
        ]

    def series(self) -> Array:
        """The file's numbers, indexed by [time, column].

        A last row that the simulator had not finished is left out.
        """
        try:
            with warnings.catch_warnings(action="error"):
                numbers = np.fromstring(self.text, sep=" ")
        except (ValueError, DeprecationWarning):
            raise InputError(f"{self.source}: its series hold text that is no number.") from None
        if (count := numbers.size // self.width) < 2:
            raise InputError(
                f"{self.source}: it has under two times, or fewer values than its catalogue."
            )
        if numbers.size % self.width:
            self.notices.append(
                Notice(
                    "missing_samples",
                    f"{Path(self.source).name} ends in mid row, which was left out.",
                )
            )
        rows = numbers[: count * self.width].reshape(count, -1)
        if not np.all(np.diff(rows[:, 0]) >= 0):
            raise InputError(
                f"{self.source}: time runs backwards, or a row has the wrong number of values."
            )
        return rows

    def table(self, chosen: Sequence[tuple[Variable, str | None]]) -> Table:
        """A table of time and these variables.

        A profile's variable is read at the point nearest to a distance, or else at the branch's
        end.
        """
        rows, names, columns = self.series(), ["time"], [0]
        for own, position in chosen:
            k, name = 0, str(own)
            if own.distances is not None:
                end = self.branches[own.branch][0][-1]
                wanted = measure(position, "length").value if position else end
                if not 0 <= wanted <= 1.001 * end:
                    raise InputError(
                        f"{self.source}: {position} is past the {end:g} m of {own.branch}."
                    )
                k = int(np.argmin(np.abs(own.distances - wanted)))
                name += f" at {own.distances[k]:g} m"
            names.append(name)
            columns.append(own.first + k)
        frame = pd.DataFrame(
            rows[:, columns] * np.r_[self.seconds, np.ones(len(chosen))],
            pd.RangeIndex(1, len(rows) + 1),
        )
        return Table(
            self.source, names, ["s", *(own.unit for own, _ in chosen)], frame, notices=self.notices
        )


def is_plot(start: bytes) -> bool:
    """Whether a file's first bytes are those of an OLGA trend or profile."""
    return (
        re.search(
            rb"^\s*(TIME|PROFILE) PLOT\s*$", start.replace(b"\0", b"").replace(b"\r", b"\n"), re.M
        )
        is not None
    )


def _scale(head: str, label: str, kind: str) -> float:
    match = re.search(rf"^{label}\s*'\s*\(([^)\n]*)\)", head, re.M)
    if not match:
        raise InputError(f"there is no line '{label}' with its unit.")
    return read_unit(match[1].strip().lower(), (kind,))[0]


def _branches(network: str, scale: float) -> dict[str, tuple[Array, Array]]:
    found = {}
    for name, numbers in re.findall(
        r"^(?:BRANCH|ANNULUS)[ \t]*\n'(.*)'[ \t]*\n([-+.\deE\s]*)", network, re.M
    ):
        values = np.array(numbers.split(), float)
        if values.size < 5 or values.size != 2 * values[0] + 3 or name in found:
            raise InputError(f"the branch '{name}' lacks some of its points, or is there twice.")
        distance, elevation = np.split(scale * values[1:], 2)
        found[name] = distance, elevation
    return found


def _catalogue(
    lines: list[str], branches: dict[str, tuple[Array, Array]], profile: bool
) -> tuple[list[Variable], int]:
    if not lines or int(lines[0]) != len(lines) - 1 or len(lines) > _MOST_VARIABLES:
        raise InputError("its catalogue does not have the number of variables that it states.")
    variables, width = [], 1
    for line in lines[1:]:
        fields = re.findall(r"'([^']*)'", line)
        at = next(
            (k for k, field in enumerate(fields) if re.fullmatch(r"\(.*\)", field)), len(fields)
        )
        place, unit = fields[:at], "".join(fields[at : at + 1]).strip("()")
        branch = "".join(place[place.index("BRANCH:") + 1 :][:1]) if "BRANCH:" in place else ""
        distances = None
        if profile:
            if branch not in branches:
                raise InputError(f"'{line[:60]}' names no branch that it has.")
            ends = branches[branch][0]
            distances = ends if "BOUNDARY:" in place else 0.5 * (ends[1:] + ends[:-1])
        where = " ".join(field for field in place if not field.endswith(":") and field != "GLOBAL")
        variables.append(
            Variable(
                line.split()[0], where, branch, _UNITS.get(unit, unit.lower()), width, distances
            )
        )
        width += 1 if distances is None else distances.size
    return variables, width


def read_plot(path: Path) -> Plot:
    """Read an OLGA trend or profile file. The series are parsed only when they are wanted."""
    text, notices = read_text(path)
    try:
        if not (series := re.search(r"^TIME SERIES.*\n", text, re.M)):
            raise InputError("there is no line 'TIME SERIES'.")
        head = text[: series.start()]
        network, *rest = re.split(r"^CATALOG[ \t]*$", head, maxsplit=1, flags=re.M)
        branches = _branches(network, _scale(network, "GEOMETRY", "length"))
        lines = [line for line in "".join(rest).split("\n") if line.strip()]
        variables, width = _catalogue(lines, branches, "PROFILE PLOT" in head[:500])
        seconds = _scale(series[0], "TIME SERIES", "time")
    except ValueError as error:
        raise InputError(f"{path}: this OLGA file cannot be read: {error}") from None
    return Plot(str(path), branches, variables, text[series.end() :], width, seconds, notices)
