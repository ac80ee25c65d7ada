"""A route from a survey, a well's path, a list of segments or an OLGA file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._io import olga_input, olga_plot
from slugsim._io.survey_columns import Columns, Naming
from slugsim._io.tables import Table, key
from slugsim._io.text import check_file
from slugsim._jit import Array

_WELL = 0.3  # the least share of its length by which a well's path falls
_OF_SURVEYS = ("angle", "azimuth", "across", "north", "y", "latitude", "longitude", "up")
_RADIANS = np.radians(2 * np.pi)  # a full turn in radians, if it is taken as degrees
_EQUATOR, _ECCENTRICITY = 6378137.0, 0.0818192  # of WGS 84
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


def _minimum_curvature(depth: Array, inclination: Array, azimuth: Array) -> Array:
    """The vertical depth of each station of a survey, with a circular arc from each to the next."""
    sines, cosines = np.sin(inclination), np.cos(inclination)
    bend = cosines[1:] * cosines[:-1] + sines[1:] * sines[:-1] * np.cos(np.diff(azimuth))
    half = np.maximum(0.5 * np.arccos(bend.clip(-1, 1)), 1e-9)
    falls = 0.5 * np.diff(depth) * (cosines[1:] + cosines[:-1]) * np.tan(half) / half
    return np.r_[0, falls.cumsum()]


def _on_the_globe(latitude: Array, longitude: Array) -> Array:
    """The distance from each point to the next, which is taken to be near it."""
    middle, east = 0.5 * (latitude[1:] + latitude[:-1]), np.diff(np.unwrap(longitude))
    flattening = 1 - (_ECCENTRICITY * np.sin(middle)) ** 2
    north = np.diff(latitude) * (1 - _ECCENTRICITY**2) / flattening
    return np.asarray(_EQUATOR / np.sqrt(flattening) * np.hypot(north, east * np.cos(middle)))


class Reader(Columns):
    """Makes a course of a table's columns, and keeps what was assumed."""

    def __init__(self, table: Table, naming: Naming) -> None:
        super().__init__(table, naming)
        self.said = list[str]()
        self.labels = [f"{table.source}, line {line}" for line in table.frame.index]

    def _surveyed(self) -> Array:
        """The elevations of a well from its inclinations, which are from the vertical."""
        depth, angle = self.values("measured"), self.values("angle")
        angle = 0.5 * np.pi - angle if "horizontal" in self.name("angle").lower() else angle
        for k in np.flatnonzero(~((angle >= 0) & (angle < 0.75 * np.pi)))[:1]:
            raise InputError(
                f"{self.labels[k]}: a well's inclination is 0 to 135° from the vertical."
            )
        unit = self.table.units[self.of["angle"][0]]
        azimuth = self.values("azimuth") if self.first("azimuth") else np.zeros(depth.size)
        if unit == "deg" and 0 < np.nanmax(azimuth) < _RADIANS and angle.max() < _RADIANS / 3:
            raise InputError(f"{self.table.source}: its angles look like radians. Head them [rad].")
        self.said.append(
            f"Its depths are by minimum curvature, from {self.name('angle')} in {unit}."
        )
        return -_minimum_curvature(depth, angle, np.nan_to_num(azimuth)) - depth[0]

    def elevation(self) -> Array | None:
        """The elevation of each row, or None if the table does not give it."""
        kinds = (
            ("vertical", "up", "depth") if self.first("measured") else ("up", "vertical", "depth")
        )
        if not (kind := self.first(*kinds)) and self.first("measured") and self.first("angle"):
            return self._surveyed()
        if not (kind := kind or (self.first("across") and self.first("y"))):
            return None
        values = self.values(kind)
        if kind in ("up", "y"):
            return values
        signed = np.nanmedian(values) < 0
        if self.first("measured") and np.ptp(values):  # a well gets deeper as it gets longer
            signed = (values[-1] - values[0]) * np.diff(self.values("measured")[[0, -1]])[0] < 0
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
        if kind == "latitude":
            run = _on_the_globe(self.values(kind), self.values("longitude"))
        elif side and kind == "across":
            run = np.hypot(run, np.diff(self.values(side)))
            near = max(np.abs(self.values(own)).max() for own in (kind, side)) <= 180
            if near and 0 < run.sum() < min(
                0.1 * run.size, 0.05 * np.abs(np.diff(elevation)).sum()
            ):
                raise InputError(
                    f"{self.table.source}: {self.name(kind)} and {self.name(side)} look like "
                    "degrees. If so, name them as columns = { longitude = ..., latitude = ... }."
                )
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

    def check_against_map(self, course: Course) -> None:
        """Refuse a distance that the table's own coordinates belie."""
        kind = self.first("along", "length", "segment", "post")
        if not (kind and self.first("across") and (side := self.first("north"))):
            return
        east, north = (self.table.numbers(self.of[own][0], False) for own in ("across", side))
        ratio = np.ptp(course.distance) / (np.hypot(np.diff(east), np.diff(north)).sum() + 1e-300)
        # The coordinates may be in feet, and a riser is longer than its trace on the map.
        if np.ptp(east) + np.ptp(north) > 180 and (ratio < 0.2 or ratio > 20):
            raise InputError(
                f"{self.table.source}: {self.name(kind)} gives {np.ptp(course.distance):.6g} m, "
                "which is far from the length of its coordinates. Choose with columns = "
                "{ x = ... }."
            )

    def course(self) -> Course:
        """The course that the table describes, in the order of the rows."""
        kind = self.first("along", "measured", "length", "segment", "post", "across")
        kind = kind or (self.first("longitude") and self.first("latitude"))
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
            if kind in ("post", "across", "latitude")
            else self.points(self.values(kind), elevation)
        )


def one_well(table: Table, name: str | None) -> None:
    """Keep the rows of the named well, in a table that has a column of wells' names."""
    column = table.find("well", "well name", "wellbore", "wellbore name", "uwi")
    names = [] if column is None else [own for own in table.text(column).unique() if own]
    if name not in names if name else len(names) > 1:
        raise InputError(
            f"{table.source}: it has the wells {', '.join(names[:20]) or 'of no name'}. Choose "
            'one, as in { file = "surveys.csv", well = "A1" }.'
        )
    if name and column is not None:
        table.frame = table.frame[table.frame.iloc[:, column].ffill().astype(str) == name]


def _drop_footer(table: Table) -> None:
    """Leave out the lines of text under the table, which have no numbers in their other cells."""
    rest = (table.text(k).str.match(r"[-+−]?[.,]?\d") for k in range(len(table.names)))
    rows = np.flatnonzero(sum(own.to_numpy(int) for own in rest))
    if rows.size and rows[-1] + 1 < len(table.frame):
        line = table.frame.index[rows[-1] + 1]
        message = f"{Path(table.source).name}: the text from line {line} on was left out."
        table.frame = table.frame.iloc[: rows[-1] + 1]
        table.notices.append(Notice("summary_row", message))


def _direction(name: str, said: list[str], course: Course, turned: bool) -> Notice:
    start, end = course.elevation[[0, -1]]
    message = (
        f"{' '.join([f'{name}:', *said])} The flow runs from its "
        f"{'last row to its first' if turned else 'first row to its last'}. "
        f"It is {np.ptp(course.distance):.6g} m long, and "
        f"{'rises' if end >= start else 'falls'} by {abs(end - start):.6g} m, from an elevation of "
        f"{start + 0.0:.6g} m to {end + 0.0:.6g} m. For the other way, set reverse = "
        f"{str(not turned).lower()}."
    )
    return Notice("route_direction", message)


def read_course(table: Table, reverse: bool | None, taken: Sequence[int], naming: Naming) -> Course:
    """Read a route from a table, and add any caveats to the table's notices.

    `taken` are the columns that something else reads. The flow follows the rows, but in a well it
    rises from the deepest point.
    """
    _drop_footer(table)
    reader, name = Reader(table, naming), Path(table.source).name
    if len(table.frame) < 2 and not reader.first("rise", "angle"):
        raise InputError(f"{table.source}: a route needs two points or more.")
    course = reader.course()
    reader.check_against_map(course)
    fall = course.elevation[0] - course.elevation[-1]
    steep = fall > _WELL * abs(course.distance[-1] - course.distance[0])
    if reader.first("measured"):
        well = fall > 0 and (steep or not reader.first("up") or reader.first("vertical"))
    else:
        well = steep and reader.first("vertical") and not reader.first("along", "length", "segment")
    turned = bool(well) if reverse is None else reverse
    course = course.reversed() if turned else course
    if reader.said or turned:
        table.notices.append(_direction(name, reader.said, course, turned))
    if well:  # a survey says the same in several ways
        reader.used.update(k for kind in _OF_SURVEYS for k in reader.of[kind])
    for k, header in enumerate(table.names):
        looks = (
            table.units[k]
            or _LIKE_INPUTS.search(key(header))
            or any(k in own for own in reader.of.values())
        )
        if looks and k not in {*reader.used, *taken} and not table.missing(k).all():
            table.notices.append(
                Notice("input_ignored", f"{name}: the column '{header}' is not used.")
            )
    return course


def olga_course(
    path: Path, branches: Sequence[str], reverse: bool | None
) -> tuple[Course, list[Notice]]:
    """Read a route from an OLGA file's branches, joined in this order."""
    if olga_plot.is_plot(check_file(path)):
        paths, notices = (plot := olga_plot.read_plot(path)).branches, plot.notices
    else:
        paths, notices = olga_input.read_paths(path)
    known = {name.upper(): name for name in paths}
    names = [known.get(name.upper()) for name in branches or known]
    if None in names or not names or (len(names) > 1 and not branches):
        raise InputError(
            f"{path}: name its branches in the order of the flow, as in profile = {{ file = "
            f'"{path.name}", branches = [...] }}. It has: {", ".join(paths)}.'
        )
    distance, elevation, labels = (
        np.zeros(1),
        paths[str(names[0])][1][:1],
        [f"{path}, inlet"],
    )
    for name in map(str, names):
        x, z = paths[name]
        if abs(z[0] - elevation[-1]) > 0.5:
            message = (
                f"{name} starts {z[0] - elevation[-1]:.4g} m from the height at which the branch "
                "before it ends, and was moved to meet it. Check their order."
            )
            notices.append(Notice("route_assumed", message))
        distance, elevation = (
            np.r_[distance, distance[-1] + x[1:] - x[0]],
            np.r_[elevation, elevation[-1] + z[1:] - z[0]],
        )
        labels += [f"{path}, {name}, point {k}" for k in range(2, x.size + 1)]
    course = Course(distance, elevation, labels, np.arange(distance.size - 1))
    return course.reversed() if reverse else course, notices
