"""From a solved line to its surge cases, the one that governs, and the vessels that hold it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slugsim._errors import Notice, SolveError
from slugsim._flow.passage import Passage
from slugsim._flow.point import Point
from slugsim._jit import Array
from slugsim._sizing.catcher import Catcher, size_catcher
from slugsim._sizing.separator import Duty, Separator, Vessel, size_separator
from slugsim._sizing.slugs import lognormal_length
from slugsim._sizing.surge import History, Pulse
from slugsim._steady.line import Line
from slugsim._steady.march import March, march_lines
from slugsim._steady.profile import Profile

DESIGN_SLUG = "design slug"
TRACKED = "tracked history"
OWN = "given history"


@dataclass(frozen=True)
class Options:
    """The `[sizing]` table in SI."""

    drain_rate: float
    scheduled_rate: float = 0.0  # the highest liquid rate of the case's schedule
    ramp_from: Line | None = None  # the line before a ramp-up
    history: History | None = None
    vessel: Vessel | None = None
    retention_time: float = 180.0
    design_slug: str = "1_in_1000"
    slug_spread: float = 0.5
    pigging: bool = True
    orientation: str = "horizontal"
    souders_brown_constant: float | None = None
    finger_slope: float = math.radians(1)
    finger_length_limit: float = 150.0
    bend_angle: float = math.pi / 2
    erosion_constant: float = 100.0


class Outlet(NamedTuple):
    """The steady flow at the end of the line, with the slug that the closures give there."""

    mixture_velocity: float
    liquid_velocity: float  # superficial
    gas_density: float
    translational_velocity: float
    slug_holdup: float
    slug_liquid_flux: float


def outlets_of(ends: Point, marches: Sequence[March]) -> list[Outlet]:
    """From the flow at the end of each line.

    A long slug keeps its own holdup through a riser that is shorter than it. So the closures are
    read at the slope on which the largest slug formed. Its liquid is taken to move with the
    mixture, which is on the safe side.
    """
    slopes = [march.slug_slope if march.longest_slug else 0.0 for march in marches]
    p = replace(ends, inclination=np.array(slopes))
    slug = marches[0].line.selection.slug(p)
    columns = [p.mixture_velocity, p.superficial_liquid_velocity, p.gas_density]
    columns += [slug.nose, slug.holdup, slug.holdup * p.mixture_velocity]
    return [Outlet(*row) for row in np.column_stack(columns).tolist()]


class Arrivals(NamedTuple):
    """What a tracked run brought to the outlet."""

    history: History
    mixture_velocity: Array  # at each time of the history
    passage: Passage
    typical_slug: float  # the length that the run's slugs start with

    @property
    def peak_velocity(self) -> float:
        """The top thousandth is left out: it lasts a step, as a slug clears the pipe."""
        return float(np.quantile(self.mixture_velocity, 0.999))

    @property
    def fastest_slug(self) -> float:
        """The highest mixture velocity of a slug, which is its liquid's."""
        in_slug = self.passage.locate(self.passage.time)[1]
        return float(self.mixture_velocity[in_slug].max(initial=0))

    @property
    def frequency(self) -> float:
        """Of slugs."""
        return self.passage.slugs().time.size / self.passage.duration


@dataclass
class Loads:
    """What arrives at the vessel."""

    liquid_rate: float  # the highest that is held for long
    peak_gas_rate: float
    cases: dict[str, Pulse | History] = field(default_factory=dict)
    design_length: float = math.nan
    notices: list[Notice] = field(default_factory=list)


def _ramp_up(before: float, after: float, liquid_rate: float) -> Pulse:
    """Cunliffe (1978): the fall in inventory arrives over the new residence time."""
    if liquid_rate <= 0 or after <= 0:
        return Pulse(0.0, 0.0)
    duration = after / liquid_rate
    return Pulse(liquid_rate + max(before - after, 0.0) / duration, duration)


def steady_loads(
    march: March, outlet: Outlet, options: Options, before: March | SolveError | None
) -> Loads:
    """The surge cases that need no tracking. `before` is the solved start of the ramp-up."""
    line, vessel, area = march.line, march.delivered, march.line.sections[-1].area
    loads = Loads(vessel.liquid_rate, vessel.gas_rate)
    piped = area * outlet.liquid_velocity
    if march.longest_slug:  # behind a slug the gas has the whole mixture velocity to itself
        loads.peak_gas_rate += piped * outlet.gas_density / vessel.phases.gas_density
    # Liquid that flashes across the choke shrinks, and so does each surge.
    kept = min(vessel.liquid_rate / piped, 1.0) if piped and vessel.liquid_rate else 1.0
    if march.longest_slug:
        length = lognormal_length(march.longest_slug, options.slug_spread, options.design_slug)
        if length > line.route.length:
            message = "The design slug would be longer than the line, so it was cut to that length."
            loads.notices.append(Notice("design_slug_cut", message))
        loads.design_length = min(length, line.route.length)
        speed, flux = outlet.translational_velocity, outlet.slug_liquid_flux
        if not (speed > 0 and 0 < outlet.slug_holdup <= 1):  # no closure holds at the outlet
            speed = flux = outlet.mixture_velocity
        # A slug keeps its volume on the way to an outlet of another bore.
        volume = march.largest_slug * loads.design_length / march.longest_slug
        loads.cases[DESIGN_SLUG] = Pulse(kept * area * flux, volume / (area * speed))
    if options.pigging and 1e-12 < march.mean_holdup < 1 - 1e-12:
        rate = area * outlet.mixture_velocity
        swept = max(march.liquid_inventory - march.no_slip_inventory, 0.0)
        loads.cases["pigging"] = Pulse(kept * rate, swept / rate)
    if isinstance(before, SolveError):
        raise SolveError(f"At the rates of sizing.ramp_from: {before}")
    if before is not None:
        inventories = kept * before.liquid_inventory, kept * march.liquid_inventory
        loads.cases["ramp-up"] = _ramp_up(*inventories, loads.liquid_rate)
    if options.history is not None:
        loads.cases[OWN] = options.history
        loads.liquid_rate = max(loads.liquid_rate, options.history.mean_rate)
    return loads


def loads_of(profile: Profile, options: Options, tracked: Arrivals | None) -> Loads:
    """Every surge case of a solved line, at the highest rates of its schedule."""
    before = march_lines([options.ramp_from])[0] if options.ramp_from else None
    (outlet,) = outlets_of(profile.units.point[[-1]], [profile.march])
    loads = steady_loads(profile.march, outlet, options, before)
    loads.liquid_rate = max(loads.liquid_rate, options.scheduled_rate)
    if tracked:
        loads.cases[TRACKED] = tracked.history
        swell = outlet.gas_density / profile.march.delivered.phases.gas_density
        peak = profile.line.sections[-1].area * tracked.peak_velocity * swell
        loads.peak_gas_rate = max(loads.peak_gas_rate, peak)
        held = tracked.history.held(options.drain_rate)
        if held[-1] >= held.max() and held[-(held.size // 50 + 1) :].min() > 0:
            message = (
                "The run ends while the surge is still growing, so the true surge is larger. "
                "Lengthen tracking.duration."
            )
            loads.notices.append(Notice("surge_growing", message))
    return loads


class SurgeCase(NamedTuple):
    """One event's surge, at one drain rate or at each of several."""

    name: str
    surge_volume: float | list[float]


class Design(NamedTuple):
    """The governing surge, and a separator and a finger catcher for it."""

    design_slug_length: float
    surge_volume: float
    tracked_surge_volume: float | None
    governing_case: str
    drain_rate: float
    peak_gas_rate: float
    surge_cases: list[SurgeCase]
    separator: Separator
    slug_catcher: Catcher | None


def size(march: March, loads: Loads, options: Options) -> Design:
    """Size for the largest surge. A caveat is added to those of `loads`."""
    surges = {name: case.surge(options.drain_rate) for name, case in loads.cases.items()}
    surge, fluid = max(surges.values(), default=0.0), march.delivered.phases
    duty = Duty(
        loads.liquid_rate * options.retention_time,
        surge,
        loads.peak_gas_rate,
        fluid.liquid_density,
        fluid.gas_density,
        march.outlet_pressure,
    )
    fingers = options.finger_slope, options.finger_length_limit
    catcher = size_catcher(march.line.sections[-1], fluid, duty, loads.liquid_rate, *fingers)
    if catcher is None:
        message = "No finger catcher of up to 32 fingers of 56 in fits; raise finger_length_limit."
        loads.notices.append(Notice("no_finger_catcher", message))
    return Design(
        design_slug_length=loads.design_length,
        surge_volume=surge,
        tracked_surge_volume=surges.get(TRACKED),
        governing_case=max(surges, key=surges.__getitem__) if surge > 0 else "none",
        drain_rate=options.drain_rate,
        peak_gas_rate=loads.peak_gas_rate,
        surge_cases=[SurgeCase(*case) for case in surges.items()],
        separator=size_separator(duty, options.orientation, options.souders_brown_constant),
        slug_catcher=catcher,
    )
