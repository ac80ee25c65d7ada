"""The slip tables of a run, which gain each row when the step first needs it.

A row depends only on its own pipe, fluid and velocity. So the process keeps the rows that it has
worked out, and a later run that needs one of them gets the very same row.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._flow.point import Point
from slugsim._fluids.blend import Rates
from slugsim._jit import Array
from slugsim._steady import models
from slugsim._steady.unit import REASONS
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux.properties import TEMPERATURE_STEP, RunFluid, flows_at
from slugsim._transient.drift_flux.slip_rows import Row, Wanted, work_out

_AHEAD = 3  # rows on either side that are worked out with one that is missing
_MOST_KEPT = 20_000  # rows, of about 2 kB each
_COLUMNS = [own.name for own in fields(Point) if own.name != "constants"]
# The places of three of those among a row's numbers, which start with its speed and liquid's share.
_LIQUID, _GAS, _INCLINATION = (
    2 + _COLUMNS.index(name)
    for name in ("superficial_liquid_velocity", "superficial_gas_velocity", "inclination")
)
_kept: dict[Any, dict[bytes, Row]] = {}  # by the closures, and then by the row's own numbers


class SavedRows(NamedTuple):
    """The rows of the tables in a snapshot, in the order of their keys."""

    keys: Array
    tables: tuple[Array, ...]
    undefined: frozenset[int]
    capped: dict[str, int]


class SlipTables:
    """Rows are worked out when the step first needs them, so closures stay Python functions."""

    def __init__(
        self, fluid: RunFluid, zones: Point, feeds: Array, first_temperature: float
    ) -> None:
        """`feeds` has the three mass rates through each zone."""
        self.fluid, self.line, self.zones, self.feeds = fluid, fluid.line, zones, feeds
        self.first_temperature, self.count = first_temperature, 0
        self.known: dict[int, int] = {}
        self._still: dict[int, Array] = {}  # the numbers of rows with no flow, by their keys
        self.undefined: set[int] = set()
        self.capped = {"wave_speed_capped_rows": 0, "acceleration_capped_rows": 0}
        self.tables = rows.empty_tables(1024)

    def _add(self, keys: Array, values: Sequence[Any]) -> None:
        """Add rows to the first four tables. Another thread may read those that are `known`."""
        tables, count = self.tables, self.count + keys.size
        if count > len(tables.flux):
            tables = rows.empty_tables(2 ** math.ceil(math.log2(count)))
            for before, after in zip(self.tables[:4], tables[:4], strict=True):
                after[: self.count] = before[: self.count]
            rows.enter(tables, np.array(list(self.known), np.int64), 0)
        for table, new in zip(tables[:4], values, strict=True):
            table[self.count : count] = new
        rows.enter(tables, keys, self.count)
        self.tables = tables
        self.known |= dict(zip(keys.tolist(), range(self.count, count), strict=True))
        self.count = count

    def _work_out_still(self, keys: Array) -> Array:
        """The `_numbers` of rows with no flow, in a row for each."""
        zone, cut_index, temperature_index, pressure_index, _ = rows.split_keys(keys)
        pipe, pressure = self.zones[zone], np.exp(rows.PRESSURE_STEP * pressure_index)
        state = pressure, self.first_temperature + TEMPERATURE_STEP * temperature_index
        phases, both = self.fluid.of_row(*state, cut_index)
        liquid, gas = flows_at(self.line.fluid, Rates(*self.feeds[:, zone]), *state)
        own = phases._asdict() | {"pressure": pressure}
        columns = [0.0, liquid / np.maximum(liquid + gas, 1e-300)]
        columns += [own[name] if name in own else getattr(pipe, name) for name in _COLUMNS]
        if both and self.fluid.wet:
            columns += [*both, self.fluid.wet.inversion_point]
        return np.array(np.broadcast_arrays(*columns), np.float32).T

    def _numbers(self, keys: Array) -> Array:
        """All that decides each row, in a column for each.

        They are rounded to single precision, so that rows which differ only by rounding are one.
        A call of the fluid costs far more than its states, so the states around are worked out too.
        """
        still = rows.at_rest(keys).tolist()
        if new := set(still).difference(self._still):
            near = rows.around(np.array(list(new)), bool(self.fluid.wet))
            self._still.update(zip(near.tolist(), self._work_out_still(near), strict=True))
        numbers = np.array([self._still[key] for key in still]).T
        zone, *_, velocity_index = rows.split_keys(keys)
        unit = rows.SLOW * self.zones.gravity_velocity[zone]
        numbers[0] = speeds = unit * np.sinh(rows.VELOCITY_STEP * velocity_index)
        numbers[_LIQUID] = numbers[_GAS] = np.where(speeds == 0, 1.0, np.abs(speeds))
        numbers[_INCLINATION] *= np.where(speeds < 0, -1, 1)
        return numbers

    def _kept_rows(self) -> dict[bytes, Row]:
        """The rows of these closures. A user's function may change, so its rows are not kept."""
        line, chosen = self.line, self.line.selection
        functions = (own.function for own in (chosen.velocity, chosen.holdup, chosen.closing))
        if not all(getattr(own, "__module__", "").startswith("slugsim.") for own in functions):
            return {}
        if sum(map(len, list(_kept.values()))) > _MOST_KEPT:
            _kept.clear()
        return _kept.setdefault((chosen.key, line.constants, repr(line.given), line.slugs_seen), {})

    def _rows(self, keys: Array) -> list[Row]:
        numbers, kept = self._numbers(keys), self._kept_rows()
        names = [own.tobytes() for own in numbers.T]
        if new := [k for k, name in enumerate(names) if name not in kept]:
            speeds, shares, *rest = np.ascontiguousarray(numbers[:, new], float)
            pipes = Point(**dict(zip(_COLUMNS, rest, strict=False)), constants=self.zones.constants)
            wanted = Wanted(pipes, speeds, shares, np.array(rest[len(_COLUMNS) :]))
            kept.update(zip([names[k] for k in new], work_out(wanted, self.line), strict=True))
        return [kept[name] for name in names]

    def fill_rows(self, missing: Array) -> None:
        """Add these rows, and those at the next few velocities."""
        near = {key + step for key in set(missing.tolist()) for step in range(-_AHEAD, _AHEAD + 1)}
        keys = np.array(sorted(near.difference(self.known)), np.int64)
        found = self._rows(keys)
        values = [np.array(column) for column in zip(*(row.tables for row in found), strict=True)]
        if not all(np.isfinite(new).all() for new in values):
            raise SolveError("The fluid has no finite properties at a state that the run reaches.")
        self.capped["acceleration_capped_rows"] += sum(row.is_expanding for row in found)
        self.capped["wave_speed_capped_rows"] += sum(row.is_steep for row in found)
        self.undefined.update(*(row.undefined for row in found))
        self._add(keys, values)

    def copy_rows(self, other: "SlipTables", missing: Array) -> bool:
        """Take all the rows that another seed has gained, if these are among them.

        It calls no closure, so a thread may do it while the other run goes on.
        """
        places = other.known.copy()
        if not places.keys() >= set(missing.tolist()):
            return False
        keys = [key for key in places if key not in self.known]
        found = [places[key] for key in keys]
        self._add(np.array(keys, np.int64), [table[found] for table in other.tables[:4]])
        return True

    def saved(self) -> SavedRows:
        """The rows so far. Rows are only ever added, so these are views and not copies."""
        tables = tuple(table[: self.count] for table in self.tables[:4])
        keys = np.array(list(self.known), np.int64)
        return SavedRows(keys, tables, frozenset(self.undefined), dict(self.capped))

    def load(self, saved: SavedRows) -> None:
        """Take saved rows in place of these, which are left as they are for other snapshots."""
        self.count, self.undefined, self.capped = (
            saved.keys.size,
            set(saved.undefined),
            dict(saved.capped),
        )
        self.known = dict(zip(saved.keys.tolist(), range(self.count), strict=True))
        self.tables = rows.empty_tables(2 ** math.ceil(math.log2(max(self.count, 1024))))
        for rows_saved, table in zip(saved.tables, self.tables[:4], strict=True):
            table[: self.count] = rows_saved
        rows.enter(self.tables, saved.keys, 0)

    def notices(self) -> Iterator[Notice]:
        """A warning if the case's closures had no value in some row."""
        if self.undefined:
            reason = REASONS.get(min(self.undefined), REASONS[models.BAD_CLOSURE]).message
            message = "At some rates that a run can pass through, 'auto' stands in for the closures"
            yield Notice("closure_replaced", f"{message} of the case. {reason}")
