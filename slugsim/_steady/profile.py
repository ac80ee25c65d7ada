"""A solved line, with the steady flow at each node and what users should know of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slugsim._closures.auto import churn_share, field_share
from slugsim._closures.selection import length_at, measured
from slugsim._errors import Notice, SolveError
from slugsim._fluids.table import BOILING_RATIO
from slugsim._model.choke import throat
from slugsim._model.line import Line, Stream
from slugsim._steady import models, pattern
from slugsim._steady.march import SteadySolution, march_lines
from slugsim._steady.margins import Margins, margins_of
from slugsim._steady.points import Lines, only_places
from slugsim._steady.slack import slack_flow
from slugsim._steady.solids import solid_margins
from slugsim._steady.unit import Columns, UnitCells, solve_units

_FREEZING = 273.15
_NOTABLE_SLIP = 0.1  # of the cut, by which that in the pipe must differ for a warning


def line_caveats(march: SteadySolution) -> Iterator[Notice]:
    """The warnings about the fluid and the choke of a solved line."""
    line, span = march.line, march.span
    fluid = line.delivered_fluid
    yield from fluid.caveats(span)
    yield from solid_margins(march).notices()
    freezes = fluid.standard.water > 0 and not getattr(fluid, "inhibitor", "")
    if line.temperatures.vary and span.coldest < _FREEZING and freezes:
        message = f"The water cools to {span.coldest - _FREEZING:.3g} °C. Ice is not modelled."
        yield Notice("below_freezing", message)
    if line.choke.fitted and march.choke_pressure_drop > 0:
        ahead, outlet = float(march.pressure[-1]), march.outlet_pressure
        phases = line.leaving(ahead, float(march.temperature[-1])).phases
        limit = ahead * throat(ahead, outlet, phases, line.choke.exponent)[1]
        if limit > 1.001 * outlet:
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
        flags = (notice for notice, _ in units.flags())
        found = [*flags, *line_caveats(march), *slack_flow(march, units), *self._phase_changes()]
        message = (
            "Water slips against the oil where the flow is stratified. No three-phase measurement "
            "is behind the water's inventory and surge."
        )
        slips = not np.allclose(units.water_share, units.water_cut, rtol=_NOTABLE_SLIP, atol=0)
        return found + [Notice("water_slip", message)] * slips

    def _phase_changes(self) -> Iterator[Notice]:
        """A warning for where all of a fluid turns from liquid to gas, or back, between nodes."""
        p, kind = self.units.point, self.units.pattern
        density = np.where(kind == pattern.LIQUID, p.liquid_density, p.gas_density)
        single = np.isin(kind, (pattern.LIQUID, pattern.GAS))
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


def profile_of(march: SteadySolution) -> Profile:
    """The steady flow at each node of a march."""
    line, x = march.line, march.distance
    units = Lines([line]).units(
        np.zeros(x.size, int), line.places(x), march.pressure, march.temperature
    )
    return Profile(march, units)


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
    return Profile(profile.march, replace(units, **columns))


def ends_of(marches: Sequence[SteadySolution], nodes: list[int]) -> UnitCells:
    """The steady flow at the same nodes of each line, in turn."""
    lines = [m.line for m in marches]
    if all(line.uniform for line in lines):
        places = only_places(lines).repeat(len(nodes), axis=1)
    else:
        places = np.concatenate([m.line.places(m.distance[nodes]) for m in marches], axis=1)
    pressure = np.array([m.pressure[node] for m in marches for node in nodes])
    temperature = np.array([m.temperature[node] for m in marches for node in nodes])
    index = np.arange(len(marches)).repeat(len(nodes))
    return Lines(lines).units(index, places, pressure, temperature)
