"""A route from a survey, a well's path, a list of segments or an OLGA file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io import olga_plot
from slugsim._io.tables import Table, key
from slugsim._jit import Array

# The names of each kind of column, as patterns on their keys.
_COLUMNS = {
    "along": r"(cumulative_|pipe(line)?_)?dist(ance)?(_along.*)?|(cumulative|cum|arc)_length",
    "measured": r"md(_?(rkb|kb|rt))?|(measured|along_hole)_depth|ahd",
    "length": r"(pipe(line)?_)?length|l",
    "segment": r"(segment|section|seg)_length|d_?l",
    "post": r"kp|pk|kilomet(re|er)_(post|point)|chainage|mile_?post",
    "across": r"x(_coord(inate)?)?|horizontal(_distance|_length|_displacement)?|easting|east",
    "north": r"northing|north",
    "y": r"y(_coord(inate)?)?",
    "up": r"(seabed_|pipe(line)?_|ground_)?(elevation|elev)|height|altitude|z(_coord(inate)?)?",
    "vertical": r"tvd(_?(ss|rkb|kb|rt|msl))?|(true_)?vertical_depth",
    "depth": r"((water|sea_?bed|sea)_)?depth|wd",
    "rise": r"(elevation|height)_(change|difference|gain)|rise|d_?[zh]|delta_(z|h|elevation)",
    "angle": r"(inclination|angle|slope)(_from_horizontal)?",
}
_LIKE_INPUTS = re.compile(r"diam|bore|wall|thick|rough|temp|heat|insul|(^|_)(od|nps|size|u)($|_)")


class Course(NamedTuple):
    """A route as read from a file, as points from the inlet.

    `rows` has the table's row that describes each segment.
    """

    distance: Array
    elevation: Array
    labels: list[str]
    rows: Array

    def reversed(self) -> "Course":
        """The same course, followed from its other end."""
        return Course(
            self.distance[-1] - self.distance[::-1],
            self.elevation[::-1],
            self.labels[::-1],
            self.rows[::-1],
        )


class Reader:
    """Finds a table's columns by their kind, and keeps what was read and what was assumed."""

    def __init__(self, table: Table) -> None:
        self.table, self.used, self.said = table, set[int](), list[str]()
        self.labels = [f"{table.source}, line {line}" for line in table.frame.index]
        self.columns = {
            kind: [k for k, name in enumerate(table.names) if re.fullmatch(pattern, key(name))]
            for kind, pattern in _COLUMNS.items()
        }

    def first(self, *kinds: str) -> str | None:
        """The first of these kinds of column that the table has, or None."""
        return next((kind for kind in kinds if self.columns[kind]), None)

    def values(self, kind: str) -> Array:
        """The values of this kind of column, in SI.

        A kilometre post with no unit is in kilometres.
        """
        table, (k, *others) = self.table, self.columns[kind]
        if others:
            raise InputError(
                f"{table.source}: '{table.names[k]}' and '{table.names[others[0]]}' say the "
                "same. Keep one."
            )
        if kind == "post" and not table.units[k] and key(table.names[k])[0] in "kp":
            table.units[k] = "km"
        self.used.add(k)
        return np.asarray(table.measure(k, "angle" if kind == "angle" else "length").value)

    def name(self, kind: str) -> str:
        """The name of this kind of column as the file has it, in quotes."""
        return f"'{self.table.names[self.columns[kind][0]]}'"

    def missing(self, what: str, example: str) -> InputError:
        """An error for a missing column, which lists the columns that the table has."""
        have = ", ".join(self.table.names[:20])
        return InputError(
            f"{self.table.source}: there is no column {what}. Head one {example}. It has: {have}."
        )

    def elevation(self) -> Array | None:
        """The elevation of each row, or None if the table has no column of elevation or depth."""
        kind = self.first("up", "vertical", "depth") or (self.first("across") and self.first("y"))
        if not kind:
            return None
        values = self.values(kind)
        if kind in ("up", "y"):
            return values
        signed = kind == "depth" and np.nanmedian(values) < 0
        self.said.append(
            f"{self.name(kind)} is "
            f"{'negative, and so an elevation' if signed else 'measured downwards'}."
        )
        return values if signed else -values

    def points(self, distance: Array, elevation: Array) -> Course:
        """The course of a table with a row for each point.

        Each row describes the pipe from its point to the next.
        """
        if np.all(np.diff(distance) <= 0):  # The rows are listed in order of falling distance.
            distance = distance[0] - distance
            self.said.append("Its distances fall from row to row.")
        return Course(distance, elevation, self.labels, np.arange(distance.size - 1))

    def from_plan(self, kind: str, elevation: Array) -> Course:
        """The course of a table whose distances are horizontal, as on a map."""
        run = np.diff(self.values(kind))
        side = self.first("north") or (
            self.first("y") if self.first("up", "vertical", "depth") else None
        )
        if side and kind == "across":
            run = np.hypot(run, np.diff(self.values(side)))
        elif kind == "post" and (run < 0).any() and (run > 0).any():
            raise InputError(
                f"{self.labels[1 + int(np.argmax(run * np.sign(run[0]) < 0))]}: the posts "
                "must be in order."
            )
        self.said.append(f"{self.name(kind)} is on the map, so the pipe is longer where it slopes.")
        return self.points(np.r_[0, np.hypot(run, np.diff(elevation)).cumsum()], elevation)

    def from_segments(self, kind: str, lengths: Array, elevation: Array | None) -> Course:
        """The course of a table with a row for each segment.

        Each row has the segment's rise, its angle or the elevation of one end.
        """
        self.said.append(f"{self.name(kind)} is that of each segment, and was summed.")
        rows, labels = np.arange(lengths.size), self.labels
        if elevation is None:
            if not (change := self.first("rise", "angle")):
                raise self.missing(
                    "of elevation", "'elevation [m]', 'rise [m]' or 'inclination [deg]'"
                )
            rise = (
                self.values(change) if change == "rise" else lengths * np.sin(self.values(change))
            )
            elevation, labels = np.r_[0, rise.cumsum()], [labels[0], *labels]
        elif not lengths[0] > 0:  # the first row is the inlet
            rows = rows[1:]
        elif not lengths[-1] > 0:  # the last is the outlet
            rows = rows[:-1]
        else:
            elevation, labels = np.r_[0, elevation], [labels[0], *labels]
            message = (
                f"{Path(self.table.source).name}: each elevation was taken as that of its "
                "segment's end, and the "
                "inlet's as 0. To give the inlet's, add a first row with a length of 0."
            )
            self.table.notices.append(Notice("route_assumed", message))
        return Course(np.r_[0, lengths[rows].cumsum()], elevation, labels, rows)

    def course(self) -> Course:
        """The course that the table describes, in the order of the rows."""
        kind = self.first("along", "measured", "length", "segment", "post", "across")
        if not kind:
            raise self.missing("'distance'", "'distance [m]', 'KP [km]', 'MD [m]' or 'x [m]'")
        elevation = self.elevation()
        if kind in ("length", "segment"):
            lengths = self.values(kind)
            grows = kind == "length" and np.all(np.diff(lengths) >= 0) and lengths[-1] > lengths[0]
            # Segments of equal length repeat a value, but a distance repeats only if its elevation
            # does.
            if (
                grows
                and elevation is not None
                and not np.any((np.diff(lengths) == 0) & (np.diff(elevation) != 0))
            ):
                if lengths[0]:
                    message = (
                        f"{self.name(kind)} only grows, so it was read as a distance. To sum it, "
                        "head it 'segment length'."
                    )
                    self.table.notices.append(Notice("route_assumed", message))
                return self.points(lengths, elevation)
            return self.from_segments(kind, lengths, elevation)
        if elevation is None:
            raise self.missing("'elevation'", "'elevation [m]', 'depth [m]' or 'TVD [m]'")
        return (
            self.from_plan(kind, elevation)
            if kind in ("post", "across")
            else self.points(self.values(kind), elevation)
        )


def read_course(table: Table, reverse: bool | None, taken: Sequence[int]) -> Course:
    """Read a route from a table, and add any caveats to the table's notices.

    `taken` are the columns that something else reads. The flow follows the rows, but in a well it
    rises from the deepest point.
    """
    reader, name = Reader(table), Path(table.source).name
    if len(table.frame) < 2 and not reader.first("rise", "angle"):
        raise InputError(f"{table.source}: a route needs two points or more.")
    course = reader.course()
    well = reader.first("measured") and reader.first("vertical", "depth")
    turned = (
        bool(well and np.all(np.diff(reader.values("measured")) >= 0))
        if reverse is None
        else reverse
    )
    course = course.reversed() if turned else course
    if reader.said or turned:
        ends = " m to ".join(f"{z + 0.0:.6g}" for z in course.elevation[[0, -1]])
        message = (
            f"{name}: {' '.join(reader.said)} The flow runs from its "
            f"{'last row to its first' if turned else 'first row to its last'}, "
            f"from an elevation of {ends} m. For the other way, set reverse = "
            f"{str(not turned).lower()}."
        )
        table.notices.append(Notice("route_direction", message))
    for k, header in enumerate(table.names):
        looks = (
            table.units[k]
            or _LIKE_INPUTS.search(key(header))
            or any(k in own for own in reader.columns.values())
        )
        if looks and k not in {*reader.used, *taken} and not table.missing(k).all():
            table.notices.append(
                Notice("input_ignored", f"{name}: the column '{header}' is not used.")
            )
    return course


def olga_course(
    path: Path, branches: Sequence[str], reverse: bool | None
) -> tuple[Course, list[Notice]]:
    """Read a route from an OLGA file's branches, joined in this order. The file gives no bore."""
    plot = olga_plot.read_plot(path)
    known = {name.upper(): name for name in plot.branches}
    names = [known.get(name.upper()) for name in branches or known]
    if None in names or not names or (len(names) > 1 and not branches):
        raise InputError(
            f"{path}: name its branches in the order of the flow, as in profile = {{ file = "
            f'"{path.name}", branches = [...] }}. It has: {", ".join(plot.branches)}.'
        )
    distance, elevation, labels = (
        np.zeros(1),
        plot.branches[str(names[0])][1][:1],
        [f"{path}, inlet"],
    )
    for name in map(str, names):
        x, z = plot.branches[name]
        if abs(z[0] - elevation[-1]) > 0.5:
            message = (
                f"{name} starts {z[0] - elevation[-1]:.4g} m from the height at which the branch "
                "before it ends, and was moved to meet it. Check their order."
            )
            plot.notices.append(Notice("route_assumed", message))
        distance, elevation = (
            np.r_[distance, distance[-1] + x[1:] - x[0]],
            np.r_[elevation, elevation[-1] + z[1:] - z[0]],
        )
        labels += [f"{path}, {name}, point {k}" for k in range(2, x.size + 1)]
    course = Course(distance, elevation, labels, np.arange(distance.size - 1))
    return course.reversed() if reverse else course, plot.notices
