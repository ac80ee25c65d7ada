"""A solved line, with the steady flow at each node and what users should know of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from slugsim._closures.auto import churn_share, field_share
from slugsim._closures.selection import length_at, measured
from slugsim._errors import Notice, SolveError
from slugsim._fluids.table import BOILING_RATIO
from slugsim._jit import Array
from slugsim._model.line import Line, Stream
from slugsim._steady import models, pattern
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.margins import Margins, margin_notices, margins_of, tried_nodes
from slugsim._steady.points import Lines
from slugsim._steady.slack import slack_flow
from slugsim._steady.solids import SolidMargins, solid_margins
from slugsim._steady.unit import Columns, UnitCells, solve_units

_FREEZING = 273.15
_NOTABLE_SLIP = 0.1  # of the cut, by which that in the pipe must differ for a warning
WATER_SLIP = Notice(
    "water_slip",
    "Water slips against the oil where the flow is stratified. No three-phase measurement is "
    "behind the water's inventory and surge.",
)


def water_slips(units: UnitCells) -> Array:
    """A mask of the points at which the cut in the pipe differs notably from that of the flow."""
    return ~(np.abs(units.water_share - units.water_cut) <= _NOTABLE_SLIP * units.water_cut)


def line_caveats(march: SteadySolution, solids: SolidMargins | None = None) -> Iterator[Notice]:
    """The warnings about the fluid, any `solids` and the choke of a solved line."""
    line, span = march.line, march.span
    fluid = line.delivered_fluid
    yield from fluid.caveats(span)
    yield from solids.notices() if solids else ()
    freezes = fluid.standard.water > 0 and not getattr(fluid, "inhibitor", "")
    if line.temperatures.vary and span.coldest < _FREEZING and freezes:
        message = f"The water cools to {span.coldest - _FREEZING:.3g} °C. Ice is not modelled."
        yield Notice("below_freezing", message)
    if (limit := march.throat_pressure) > 1.001 * march.outlet_pressure:
        message = (
            f"Flow through the choke is critical, so an outlet pressure under "
            f"{limit / 1e5:.3g} bara has no effect on the line."
            if line.choke.throat_area
            else "Flow through the choke would be critical, which a loss coefficient or an "
            "orifice does not model. Give pipe.choke_cv."
        )
        yield Notice("choke_critical", message)


@dataclass(frozen=True)
class Profile:
    """A solved line, with the steady flow at each node of its march."""

    march: SteadySolution
    units: UnitCells
    flagged: tuple[Notice, ...]  # the caveats of the closures

    @property
    def line(self) -> Line:
        """The line that was solved."""
        return self.march.line

    @property
    def pattern_shares(self) -> dict[str, float]:
        """The share of the length that each pattern has."""
        names, index = np.unique(self.units.columns().pattern[1:], return_inverse=True)
        lengths = np.bincount(index, np.diff(self.march.distance)) / self.line.route.length
        return dict(zip(names, lengths.tolist(), strict=True))

    @property
    def inlet_rates(self) -> Stream:
        """The stream at the inlet, with any wells and inhibitor there, and without any source."""
        march, line = self.march, self.line
        state = march.inlet_pressure, float(march.temperature[0])
        wells = tuple(well for well in line.wells if not well.position)
        injected = tuple(own for own in line.sources if own.is_injection and not own.position)
        return replace(line, sources=injected, wells=wells).leaving(*state)

    @property
    def outlet_rates(self) -> Stream:
        """The stream at the outlet, downstream of the choke."""
        return self.march.delivered

    @cached_property
    def margins(self) -> Margins:
        """How far the rates are from another kind of flow."""
        march = self.march
        return margins_of(self.units, march.distance, self.line.given, march.liquid_inventory)

    @cached_property
    def solids(self) -> SolidMargins | None:
        """The margins to hydrates and wax, if they matter to the case."""
        return solid_margins(self.march) if self.line.solids.matter else None

    def columns(self) -> Columns:
        """What users see at each node. Slugs that grow along the line have their local length."""
        units, x = self.units, self.march.distance
        if not (units.selection.grows and np.any(units.slugging & (field_share(units.point) > 0))):
            return units.columns()
        length = length_at(units.point, x)
        selection = replace(units.selection, closing=measured("length"))
        local = solve_units(
            units.point, selection, np.where(units.slugging, length, np.nan)
        ).columns()
        names = ("film_holdup", "slug_length", "bubble_length", "frequency")
        return units.columns()._replace(
            **{n: np.where(units.slugging, getattr(local, n), np.nan) for n in names}
        )

    @property
    def notices(self) -> list[Notice]:
        """The caveats of the closures and the fluid along the line."""
        march, units = self.march, self.units
        found = [*self.flagged, *line_caveats(march, self.solids), *slack_flow(march, units)]
        found += self._phase_changes()
        return found + [WATER_SLIP] * bool(water_slips(units).any())

    def _phase_changes(self) -> Iterator[Notice]:
        """A warning for where all of a fluid turns from liquid to gas, or back, between nodes."""
        p, kind = self.units.point, self.units.pattern
        if not (single := kind >= pattern.LIQUID).any():
            return
        density = np.where(kind == pattern.LIQUID, p.liquid_density, p.gas_density)
        for k in np.flatnonzero(single[1:] & single[:-1] & (kind[1:] != kind[:-1]))[:1]:
            place, pair = f"{self.march.distance[k]:.4g} m", density[k : k + 2]
            if pair.max() > BOILING_RATIO * pair.min():
                message = (
                    f"The whole fluid boils or condenses at {place}. It would really be in two "
                    "phases along a stretch, whose holdup, pressure drop and surge are left out."
                )
                yield Notice("phase_change", message)
            else:
                message = (
                    f"The fluid is one dense phase, which counts as liquid on one side of {place} "
                    "and as gas on the other. The liquid inventory only reflects that name."
                )
                yield Notice("dense_phase", message)


def solve_line(line: Line) -> Profile:
    """Solve one line, or raise `SolveError`."""
    (march,) = march_lines([line])
    if isinstance(march, SolveError):
        raise march
    return profile_of(march)


def _flagged(units: UnitCells, starts: Array) -> list[tuple[Notice, ...]]:
    """The caveats of the closures in each line, whose points begin at these indexes."""
    if not (flags := units.flags()):
        return [()] * starts.size
    notices, masks = zip(*flags, strict=True)
    raised = np.logical_or.reduceat(masks, starts, axis=1)
    return [tuple(compress(notices, own)) for own in raised.T.tolist()]


class Flows(NamedTuple):
    """The steady flow at the nodes of several solved lines, which one call finds for them all."""

    marches: Sequence[SteadySolution]
    units: UnitCells  # at the nodes of each line in turn
    distance: Array
    owner: Array  # the index of each node's line
    starts: Array  # the index of each line's first node

    @classmethod
    def along(cls, marches: Sequence[SteadySolution]) -> "Flows":
        """The flow at every node of lines that share their closures."""
        sizes = np.array([march.distance.size for march in marches])
        rows = zip(
            *((m.distance, m.places, m.pressure, m.temperature) for m in marches), strict=True
        )
        return cls._solved(marches, sizes, *(np.concatenate(own, axis=-1) for own in rows))

    @classmethod
    def at(cls, marches: Sequence[SteadySolution], nodes: Sequence[int]) -> "Flows":
        """The flow at the same few nodes of lines that share their closures."""
        states = [(m.distance[n], m.pressure[n], m.temperature[n]) for m in marches for n in nodes]
        places = np.array([m.zones[:, m.zone[n]] for m in marches for n in nodes]).T
        distance, *state = np.array(states).T.copy()
        return cls._solved(marches, np.full(len(marches), len(nodes)), distance, places, *state)

    @classmethod
    def _solved(
        cls, marches: Sequence[SteadySolution], sizes: Array, distance: Array, *points: Array
    ) -> "Flows":
        owner = np.arange(len(marches)).repeat(sizes)
        units = Lines([march.line for march in marches]).units(owner, *points)
        return cls(marches, units, distance, owner, np.cumsum(sizes) - sizes)

    def flagged(self) -> list[tuple[Notice, ...]]:
        """The caveats of the closures in each line."""
        return _flagged(self.units, self.starts)

    def margin_notices(self) -> list[list[Notice]]:
        """The warnings of each line's `Margins`."""
        angle, nodes = self.units.point.inclination, np.arange(self.owner.size)
        if nodes.size > 2 * self.starts.size:  # the two ends of a line are always tried
            parts = np.split(nodes, self.starts[1:])
            nodes = np.concatenate([own[tried_nodes(angle[own])] for own in parts])
        given = np.array([march.line.given for march in self.marches])[self.owner]
        found = margin_notices(self.units, nodes, self.owner[nodes], self.distance, given)
        return [found.get(k, []) for k in range(self.starts.size)]

    def profiles(self) -> list[Profile]:
        """The profile of each line, from the flow `along` them."""
        return [
            Profile(march, self.units[start : start + march.distance.size], flagged)
            for march, start, flagged in zip(
                self.marches, self.starts.tolist(), self.flagged(), strict=True
            )
        ]


def profile_of(march: SteadySolution) -> Profile:
    """The steady flow at each node of a march."""
    return Flows.along([march]).profiles()[0]


def as_churn(profile: Profile) -> Profile:
    """The profile as a run carries it: a wide riser churns even where it is bubbly or annular."""
    units, line = profile.units, profile.line
    rows = (churn_share(units.point) > 0.5) & np.isin(
        units.pattern, (pattern.BUBBLY, pattern.ANNULAR)
    )
    if not rows.any():
        return profile
    own = solve_units(units.point[rows], line.selection, line.given, as_churn=True)
    columns = {name: getattr(units, name).copy() for name in models.OUTPUTS}
    for name, values in columns.items():
        values[rows] = getattr(own, name)
    units = replace(units, **columns)
    return Profile(profile.march, units, *_flagged(units, np.zeros(1, int)))
