"""The closures chosen for a job, and what they give at a set of points."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures import auto, frequency
from slugsim._closures.catalogue import CATALOGUE, VERTICAL, Closure, Flag, find, outside_range
from slugsim._closures.holdup import onset_froude
from slugsim._errors import InputError, Notice
from slugsim._flow.point import Point
from slugsim._jit import Array


class Slug(NamedTuple):
    """What the closures say of the slug at each point."""

    nose: Array  # translational velocity
    holdup: Array
    bubbles: Array  # velocity of the small bubbles in the body
    limited: Any  # true where the feed has too little gas for the holdup closure's void
    crowding: Array  # under 1 where a slug takes in gas, and has room for all of it


class Choice(NamedTuple):
    """A closure in use."""

    name: str
    why: str
    source: str
    basis: str


@dataclass(frozen=True)
class Selection:
    """One closure of each kind. `closing` gives the length or the frequency."""

    velocity: Closure
    holdup: Closure
    closing: Closure
    wake: Closure

    @classmethod
    def of(
        cls,
        velocity: Any = "auto",
        holdup: Any = "auto",
        length: Any = None,
        frequency: Any = None,
        wake: Any = "auto",
    ) -> "Selection":
        """Choose by name or function. A number as length or frequency is a measured SI value."""
        if length not in (None, "auto") and frequency not in (None, "auto"):
            raise InputError(
                "Give a slug length or a frequency, not both: the liquid balance gives the other."
            )
        kind, choice = "length", length or "auto"
        if frequency not in (None, "auto"):
            kind, choice = "frequency", frequency
        closing = measured(kind) if isinstance(choice, float) else find(kind, choice)
        return cls(find("velocity", velocity), find("holdup", holdup), closing, find("wake", wake))

    @property
    def key(self) -> tuple[Any, ...]:
        """What two choices share if they give the same steady flow. It can be hashed."""
        return (
            self.velocity.function,
            self.holdup.function,
            self.closing.function,
            self.closing.kind,
        )

    @property
    def grows(self) -> bool:
        """Whether slugs lengthen along a field line."""
        return self.closing is CATALOGUE["length"]["auto"]

    def slug(self, p: Point) -> Slug:
        """Evaluate the velocity and holdup closures."""
        nose, holdup = p.constants.velocity_scale * self.velocity(p), self.holdup(p)
        if (scale := p.constants.slug_holdup_scale) != 1:
            # Scaling must not take the holdup above 1.
            holdup = np.minimum(scale * holdup, np.maximum(holdup, 1.0))
        bubbles = bubble_velocity(p, nose)
        with np.errstate(all="ignore"):
            most = (
                auto.VOID_LIMIT
                * p.superficial_gas_velocity
                / np.maximum(bubbles, p.mixture_velocity)
            )
            crowding = (1 - p.liquid_fraction) / np.maximum(1 - holdup, 1e-300)
            crowding = np.maximum(crowding, onset_froude(p) / p.froude)
        limited = (1 - holdup > most) & (holdup > 0)
        return Slug(nose, np.where(limited, 1 - most, holdup), bubbles, limited, crowding)

    def closed(self, p: Point) -> Array:
        """The slug length or the frequency from the closing closure, with `slug_length_scale`."""
        scale = p.constants.slug_length_scale
        return self.closing(p) * (scale if self.closing.kind == "length" else 1 / scale)

    def flags(self, p: Point) -> Iterator[Flag]:
        """The caveats of the steady closures at points in slug flow."""
        for chosen in (self.velocity, self.holdup, self.closing):
            yield from range_flags(chosen, p)
        limit = CATALOGUE["limit"]["nakazatomi_vanishing"]
        tested = (p.inclination > VERTICAL[0]) & (p.gas_density > 3.4) & (p.diameter < 0.03)
        tested |= self.closing.name == "nakazatomi"
        if tested.any():
            message = "The gas rate is above Nakazatomi's limit, where slugs vanish at pressure."
            with np.errstate(all="ignore"):
                falling = p.superficial_gas_velocity > frequency.nakazatomi_decline(p)
            gone = p.superficial_gas_velocity > limit(p)
            yield Notice("slugs_vanish", message), tested & gone
            message = "The gas rate is above Nakazatomi's limit, where slug frequency falls."
            yield Notice("slugs_decline", message), tested & falling & ~gone

    def describe(self, p: Point) -> dict[str, Choice]:
        """Each closure by its kind, with why it was chosen at these points."""
        return {
            c.kind: Choice(
                c.name,
                auto.explain(c.kind, p) if c is CATALOGUE[c.kind].get("auto") else "as given",
                c.source,
                c.basis,
            )
            for c in (self.velocity, self.holdup, self.closing, self.wake)
        }


def length_at(p: Point, distance: Array) -> Array:
    """The length of slugs that grow along a field line, at a distance from the inlet."""
    return p.constants.slug_length_scale * auto.grown_length(p, distance)


def calibration_flags(p: Point) -> Iterator[Flag]:
    """Name the calibration in use, and mark the points over a tenth outside its data."""
    if not (source := p.constants.calibration):
        return
    yield Notice("calibrated", f"Constants were fitted to {source.name}."), np.ones(len(p), bool)
    for name, low, high in source.spans:
        value = getattr(p, name)
        below, above = (0.02, 0.02) if name == "inclination" else (0.1 * low, 0.1 * high)
        message = (
            f"The {name.replace('_', ' ')} is outside the calibration's data, which span "
            f"{low:.3g} to {high:.3g} in SI."
        )
        yield Notice("calibration_range", message), (value < low - below) | (value > high + above)


def range_flags(chosen: Closure, p: Point) -> Iterator[Flag]:
    """Warnings for where a closure, or the part of `auto` that is in use, is outside its range."""
    yield from outside_range(chosen, p)
    if chosen is CATALOGUE[chosen.kind].get("auto"):
        yield from auto.extrapolations(chosen.kind, p)


def _not_given(p: Point) -> Array:
    """A value given with the input."""
    return np.full(len(p), np.nan)


def measured(kind: str) -> Closure:
    """A placeholder closure for a measured length or frequency that comes with the points."""
    return Closure(kind, "measured", _not_given, "given value")


def bubble_velocity(p: Point, nose: Array) -> Array:
    """Velocity of the small bubbles in a slug body.

    They gather where the flow is `bubble_distribution` times as fast as its mean, or less in a
    dense gas (Ishii, 1977), and rise at Harmathy's (1960) velocity. They do not outrun the nose,
    and in churn flow they keep up with it.
    """
    excess = (p.constants.bubble_distribution - 1) * (1 - np.sqrt(p.gas_density / p.liquid_density))
    own = (1 + excess) * p.mixture_velocity
    own = np.fmin(own + 1.53 * p.capillary_velocity * p.sine, nose)
    return own + auto.churn_share(p) * np.nan_to_num(nose - own)
