"""What the columns of a survey or of a route's table are, and their values in SI."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from slugsim._errors import InputError, suggest
from slugsim._io.tables import Table, key
from slugsim._io.trace import without_markers
from slugsim._jit import Array

_DATUM = r"_?(ss|subsea|r?kb|b?rt|b?[dr]f|[ab]?msl|nap|lat|dfe|gl|below_.*|from_.*|ref.*)"
_SUBJECT = (
    r"((sea_?bed|sea_?floor|pipe(line)?|ground|terrain|route|cent(re|er)_?line|top_of_pipe)_)?"
)
# For each kind of column: the word by which a case names it, and its usual names as a pattern.
_KINDS = {
    "along": (
        "distance",
        r"(cumulative_|pipe(line)?_|route_|log_)?dist(ance)?(_along.*|_from.*)?"
        r"|(cumulative|cum|arc)_length|length_along.*",
    ),
    "measured": ("measured_depth", rf"(md|(m|ah|meas|measured|along_hole)_?depth|ahd)({_DATUM})?"),
    "length": ("length", r"(pipe(line)?_)?length|l"),
    "segment": ("segment_length", r"(segment|section|seg)_length|d_?l"),
    "post": ("chainage", r"kp|pk|kilomet(re|er)_(post|point)|chainage|mile_?post|station(ing)?"),
    "across": (
        "x",
        r"(utm_?)?(x(_coord(inate)?|_offset)?|easting|east)"
        r"|horizontal(_distance|_length|_displacement)?|e_?w|dx",
    ),
    "north": ("northing", r"(utm_?)?(northing|north)|n_?s|dy"),
    "y": ("y", r"(utm_?)?y(_coord(inate)?|_offset)?"),
    "latitude": ("latitude", r"lat(itude)?(_dd)?"),
    "longitude": ("longitude", r"(lon|long|lng|longitude)(_dd)?"),
    "up": (
        "elevation",
        rf"{_SUBJECT}(elevation|elev|height|altitude|level|z(_coord(inate)?)?)(_above.*|{_DATUM})?"
        r"|sea_?bed|sea_?floor",
    ),
    "vertical": (
        "vertical_depth",
        rf"((ss|subsea)_?)?(tvd|tv_depth|(true_)?vert(ical)?_depth)({_DATUM})?",
    ),
    "depth": ("depth", rf"({_SUBJECT}|water_|sea_)(depth|dept)({_DATUM})?|wd|bathymetry"),
    "rise": (
        "rise",
        r"(elevation|height)_(change|difference|gain)|rise|d_?[zh]|delta_(z|h|elevation)",
    ),
    "angle": (
        "inclination",
        r"(hole_|drift_)?(inc|incl|inclination|angle|slope|dev|devi|deviation)(_angle)?"
        r"(_from_(horizontal|vertical))?",
    ),
    "azimuth": ("azimuth", r"(az|azi|azm|azim|azimuth|hazi)(_?(true|grid|tn|gn))?"),
}
_ANGLES = ("angle", "azimuth", "latitude", "longitude")
_PREFIX = re.compile(r"^(survey_)?point_")
_UNIT_IN_NAME = re.compile(r"(.+)_(m|km|ft|feet|usft|metres|meters|mi|deg)")
_LENGTH_UNIT = re.compile(rf"(m|(?:us_?)?(?:ft|feet)(?:_?us)?)(?:_?(?:tvd|md|ah))?(?:{_DATUM})?")
_STATION = r"(\d+)\+(\d{2,3})([.,]\d+)?"  # as 1+250 for metres, or 12+50 for feet


class Naming(NamedTuple):
    """The columns and the units that a case gives, by the words of `_KINDS`."""

    columns: Mapping[str, str | int] = {}
    units: Mapping[str, str] | str = {}  # one unit serves every length


def _by_kind(given: Mapping[str, str | int], what: str) -> dict[str, str | int]:
    words = {word: kind for kind, (word, _) in _KINDS.items()}
    for word in given.keys() - words:
        raise InputError(f"{what}.{word} is not a known key. {suggest(word, words)}")
    return {words[word]: value for word, value in given.items()}


class Columns:
    """Finds a table's columns by their kind, and keeps which of them were read."""

    def __init__(self, table: Table, naming: Naming) -> None:
        self.table, self.used, units = table, set[int](), naming.units
        if isinstance(units, str):
            units = {word: units for kind, (word, _) in _KINDS.items() if kind not in _ANGLES}
        self.units, names = _by_kind(units, "units"), [_PREFIX.sub("", key(n)) for n in table.names]
        for k, match in enumerate(map(_UNIT_IN_NAME.fullmatch, names)):
            if match and not table.units[k]:
                names[k], table.units[k] = match[1], match[2]
        named = {
            kind: self._named(own) for kind, own in _by_kind(naming.columns, "columns").items()
        }
        self.of = {
            kind: [k for k, name in enumerate(names) if re.fullmatch(pattern, name)]
            for kind, (_, pattern) in _KINDS.items()
        }
        for group in ("along measured length segment post", "up vertical depth rise"):
            if set(named) & set(kinds := group.split()):
                self.of |= dict.fromkeys(kinds, [])
        if named.keys() & {"across", "latitude"}:
            self.of |= dict.fromkeys(("along", "measured", "length", "segment", "post"), [])
        if {"measured", "angle"} <= set(named):
            self.of |= dict.fromkeys(("up", "vertical", "depth"), [])
        self.of = {
            kind: [k for k in own if k not in named.values()] for kind, own in self.of.items()
        }
        self.of |= {kind: [k] for kind, k in named.items()}
        if self.first("azimuth") and not self.first("measured", "along"):  # a well's plain "depth"
            self.of["measured"], self.of["depth"] = self.of["depth"], []

    def _named(self, name: str | int) -> int:
        if isinstance(name, str):
            return self.table.require(name)
        if not 0 < name <= len(self.table.names):
            raise InputError(f"{self.table.source} has no column {name}. They count from 1.")
        return name - 1

    def first(self, *kinds: str) -> str | None:
        """The first of these kinds of column that the table has, or None."""
        return next((kind for kind in kinds if self.of[kind]), None)

    def name(self, kind: str) -> str:
        """The name of this kind of column as the file has it, in quotes."""
        return f"'{self.table.names[self.of[kind][0]]}'"

    def missing(self, what: str, example: str) -> InputError:
        """An error for a missing column, which lists the columns that the table has."""
        return InputError(
            f"{self.table.source}: there is no column {what}. Head one {example}, or name them in "
            'the case, as in { file = "route.csv", columns = { distance = "A", depth = "B" } }. '
            f"It has: {', '.join(self.table.names[:20])}."
        )

    def _stations(self, k: int) -> Array | None:
        table = self.table
        if not table.text(k).str.fullmatch(_STATION).all():
            return None
        whole, part, fraction = (own for _, own in table.text(k).str.extract(_STATION).items())
        metres = part.str.len().max() == 3
        feet = key(table.units[k]) in ("ft", "feet", "usft") or not (metres or table.units[k])
        values = (whole + part + fraction.fillna("").str.replace(",", ".")).astype(float)
        return np.asarray(values * (0.3048 if feet else 1.0))

    def _read(self, kind: str, k: int) -> Array:
        table = self.table
        self.used.add(k)
        if kind in ("post", "along") and (stations := self._stations(k)) is not None:
            return stations
        miles = "mi" * key(table.names[k]).startswith("mile")
        unit = table.units[k] or miles or str(self.units.get(kind, ""))
        if kind in _ANGLES:  # a survey's angles are in degrees, but a pipeline's slope may not be
            bare = not unit and (kind != "angle" or self.first("measured"))
            unit = "deg" if bare or key(unit) in ("dega", "dd", "wgs84") else unit
        elif match := _LENGTH_UNIT.fullmatch(key(unit)):
            unit = "survey_foot" if "us" in match[1] else match[1]
        elif kind == "post" and not unit and key(table.names[k])[0] in "kp":
            unit = "km"
        if not unit and np.isfinite(table.numbers(k, strict=False)).any():
            raise InputError(
                f"{table.source}, column '{table.names[k]}': it has no unit. Put one in its "
                'header, in brackets, or in the case, as in { file = "route.csv", units = "m" }.'
            )
        table.units[k] = unit
        values = np.asarray(table.measure(k, "angle" if kind in _ANGLES else "length").value)
        lost = np.isnan(without_markers("", table.numbers(k, False))[0]) & bool(unit)
        return np.where(lost & (kind in ("up", "depth", "vertical")), np.nan, values)

    def values(self, kind: str) -> Array:
        """The values of this kind of column, in SI. Several may differ only in their datum."""
        k, *others = self.of[kind]
        values = self._read(kind, k)
        for other in others:
            own, reach = self._read(kind, other), 1e-3 * np.nanmax(np.abs(values - values[0]))
            if not any(np.ptp(values + sign * own) <= reach for sign in (1, -1)):
                raise InputError(
                    f"{self.table.source}: '{self.table.names[k]}' and '{self.table.names[other]}' "
                    f"say the same. Keep one, or choose one with columns = {{ {_KINDS[kind][0]} = "
                    "... }."
                )
        return values
