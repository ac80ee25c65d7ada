"""The steady flow at a set of operating points: pattern, slug unit, holdup and gradient."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.auto import churn_share, field_share
from slugsim._closures.catalogue import Flag
from slugsim._closures.length import scott
from slugsim._closures.selection import Selection, calibration_flags, length_at
from slugsim._closures.velocity import critical_froude
from slugsim._errors import Notice
from slugsim._flow.layers import pack
from slugsim._flow.point import Point
from slugsim._jit import Array, core_count
from slugsim._steady import models
from slugsim._steady.pattern import PATTERNS
from slugsim._steady.water_slip import Water, separate

_CHUNK = 16384  # the number of points whose arrays stay in the processor's cache
_PLUG = 0.95  # a slug with more holdup than this is a plug
CHOKED = 0.95  # squared Mach number of the mixture at which the flow counts as choked
REASONS = {
    models.NO_SLUG: Notice(
        "no_slug_unit", "The film carries all the liquid, so slugs cannot last."
    ),
    models.NO_BUBBLE: Notice("no_long_bubble", "The slugs hold all the gas; no long bubble forms."),
    models.CROWDED: Notice(
        "frequency_too_high",
        "At this frequency a unit is too short to hold a slug. Give a slug length instead.",
    ),
    models.BAD_CLOSURE: Notice(
        "closure_undefined",
        "A closure has no physical value here: a holdup outside 0 to 1, a length or frequency "
        "that is not positive, or a missing pipe_length. Choose another closure.",
    ),
    models.OVERRIDDEN: Notice(
        "pattern_overridden",
        "The map predicts bubbles, but a slug length or frequency was given, so slugs are assumed.",
    ),
    models.SEVERAL: Notice(
        "several_holdups",
        "On a climb, both a thin layer and slug flow are steady. The thin layer is given; after a "
        "turndown the line can stay in slug flow, with far more liquid.",
    ),
    models.WAVES: Notice(
        "large_waves",
        "The film is thick enough to bridge the pipe, but carries all the liquid. Its large waves "
        "are given as slugs, and their frequency is rough.",
    ),
    models.TRACE: Notice(
        "trace_phase", "One phase is under 1e-5 of the flow; the result is faded to single-phase."
    ),
}
CHOKING = Notice(
    "choked", "The flow is choked: the mixture reaches its speed of sound. Raise the pressure."
)


class Columns(NamedTuple):
    """The steady flow as users see it."""

    pattern: Array
    subregime: Array
    translational_velocity: Array
    slug_holdup: Array
    film_holdup: Array
    mean_holdup: Array
    slug_length: Array
    bubble_length: Array
    frequency: Array
    pressure_gradient: Array

    def at(self, index: int) -> "Columns":
        """The values at one point, as plain Python values."""
        return Columns(*(column[[index]].tolist()[0] for column in self))


@dataclass(frozen=True)
class UnitCells:
    """The steady flow at a set of points, as SI arrays with NaN where a quantity does not apply."""

    point: Point
    selection: Selection
    # These fields are `models.OUTPUTS`, in order.
    pattern: Array
    status: Array
    mean_holdup: Array
    static_gradient: Array
    film_holdup: Array
    slug_length: Array
    bubble_length: Array
    equilibrium_film: Array
    # What the closures give, whether or not there are slugs.
    translational_velocity: Array
    slug_holdup: Array
    limited: Array  # true where the feed has too little gas for the holdup closure's void
    expansion: Array  # the squared Mach number of the mixture
    water_cut: Array  # the water's share of the liquid that flows, by volume
    water_share: Array  # and of the liquid that the pipe holds
    condensed: Array  # true where the gas cannot exist at this pressure

    def __getitem__(self, index: Any) -> "UnitCells":
        return UnitCells(self.point[index], self.selection, *[a[index] for a in _ARRAYS(self)])

    @property
    def slugging(self) -> Any:
        """A mask of the points at which a slug unit was solved."""
        return self.slug_length > 0

    @property
    def design_length(self) -> Array:
        """The mean slug length that sizing starts from, or 0 without slugs.

        Slugs that grow along the line count as fully grown.
        """
        p, length = self.point, self.slug_length
        if self.selection.grows and np.any(p.pipe_length < p.constants.growth_distance):
            length = length_at(p, np.full(len(p), np.inf))
        return np.where(self.slugging, length, 0.0)

    @property
    def choked(self) -> Any:
        """A mask of the points at which the mixture reaches its speed of sound."""
        return self.expansion >= CHOKED

    def columns(self) -> Columns:
        """The columns that users see."""
        return self._columns

    @cached_property
    def _columns(self) -> Columns:
        slug = self.slugging
        aerated = 1 + (self.point.froude >= critical_froude(self.point))
        subregime = np.where(slug, np.where(self.slug_holdup > _PLUG, 0, aerated), 3)
        subregime[(self.status == models.WAVES) | (slug & (churn_share(self.point) > 0.5))] = 4
        with np.errstate(all="ignore"):
            gradient = self.static_gradient / (1 - self.expansion)
        nose = self.translational_velocity
        return Columns(
            pattern=np.array(PATTERNS, dtype=object)[self.pattern.astype(int)],
            subregime=np.array(["plug", "edb", "slug", None, "churn"], dtype=object)[subregime],
            translational_velocity=np.where(slug, nose, np.nan),
            slug_holdup=np.where(slug, self.slug_holdup, np.nan),
            film_holdup=self.film_holdup,
            mean_holdup=self.mean_holdup,
            slug_length=self.slug_length,
            bubble_length=self.bubble_length,
            frequency=nose / (self.slug_length + self.bubble_length),
            pressure_gradient=np.where(self.choked, np.nan, gradient),
        )

    def flags(self) -> list[Flag]:
        """Each caveat that applies, with the mask of its points."""
        p, slug = self.point, self.slugging
        found = [(notice, self.status == status) for status, notice in REASONS.items()]
        found += [(CHOKING, self.choked), *calibration_flags(p)]
        found += [(notice, mask & slug) for notice, mask in self.selection.flags(p)]
        message = "The holdup closure puts more gas in the slug than the feed has; it was reduced."
        named = self.selection.holdup.name != "auto"  # for `auto` the limit is part of the model
        found.append((Notice("slug_void_limited", message), slug & self.limited & named))
        field = slug & (field_share(p) > 0.5)
        if field.any():
            message = (
                "Slugs are far shorter than those measured in field lines of this size. "
                "A vessel sized on them can be ten times too small; use 'auto' or 'scott'."
            )
            with np.errstate(all="ignore"):
                short = self.design_length < 0.3 * scott(p)
            found.append((Notice("laboratory_length", message), field & short))
        return [(notice, mask) for notice, mask in found if mask.any()]


_ARRAYS = attrgetter(*(own.name for own in fields(UnitCells)[2:]))


def _solve(
    p: Point, chosen: Selection, given: Array, modes: Any, water: Water | None, as_churn: bool
) -> list[Array]:
    """The arrays of `UnitCells`, in order."""
    liquid, gas = p.superficial_liquid_velocity, p.superficial_gas_velocity
    slug = chosen.slug(p)
    closing = np.where(np.isnan(given), chosen.closed(p), given)
    slugs, c = np.empty((len(p), models.WIDE + 1)), p.constants
    slugs[:, : models.MIXING] = np.transpose([slug.nose, slug.holdup, slug.bubbles, closing])
    slugs[:, models.MIXING : models.CROWDING] = c.mixing_share, c.falling_holdup, c.sinking_void
    slugs[:, models.CROWDING], slugs[:, models.WIDE] = (
        slug.crowding,
        (churn_share(p) > 0.5) & (not as_churn),
    )
    by_length = chosen.closing.kind == "length"
    flow = pack(p), liquid, gas, slugs, by_length, modes
    out, cut = models.solve_points(*flow), water.rows[0] if water else np.zeros(len(p))
    held = separate(*flow, water, float(c.mixing_froude), out) if water and c.water_slip else cut
    holdup = out[:, models.HOLDUP]
    # Momentum flux times void over pressure: both phases speed up as the gas expands.
    with np.errstate(all="ignore"):
        momentum = p.liquid_density * liquid**2 * (1 - holdup) / np.maximum(holdup, 1e-30)
        expansion = np.fmax((momentum + p.gas_density * gas**2) / p.pressure, 0.0)
    return [
        *out.T,
        slug.nose,
        slug.holdup,
        slug.limited,
        expansion,
        cut,
        held,
        np.zeros(len(p), bool),
    ]


def solve_units(
    point: Point,
    chosen: Selection,
    given: Any = np.nan,
    assume_slug: bool = False,
    seen: Any = False,
    water: Water | None = None,
    as_churn: bool = False,
) -> UnitCells:
    """Solve every point.

    `given` holds measured values that replace the closing closure. A measured value, or `seen`,
    says that slugs were observed, which outweighs a map that predicts bubbles. With `water`, the
    points have the properties of oil and water together, which may then lie in layers. With
    `as_churn`, a wide riser keeps the waves of churn flow where it is bubbly or annular.
    """
    given = np.broadcast_to(given, len(point))
    modes = np.where(np.isfinite(given) | seen, models.SEEN, models.BY_MAP)
    if assume_slug:
        modes[:] = models.ALWAYS
    if len(point) <= 2 * _CHUNK:
        return UnitCells(point, chosen, *_solve(point, chosen, given, modes, water, as_churn))

    def solve_chunk(start: int) -> list[Array]:
        part = slice(start, start + _CHUNK)
        own = water._replace(rows=water.rows[:, part].copy()) if water else None
        return _solve(point[part], chosen, given[part], modes[part], own, as_churn)

    with ThreadPoolExecutor(core_count()) as pool:
        parts = list(pool.map(solve_chunk, range(0, len(point), _CHUNK)))
    return UnitCells(point, chosen, *map(np.concatenate, zip(*parts, strict=True)))
