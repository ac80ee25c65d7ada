"""The log of the fronts and tails that pass the probes."""

import math

from slugsim._jit import Array, inline, step
from slugsim._transient.drift_flux.state import Model, State
from slugsim._transient.records import Record, Records

# A probe's events alternate, and a front's comes first.
EVENT_COLUMNS = ("probe", "time", "speed", "length", "body", "bulge", "bulge_length")


@inline
def first_behind(slugs: Records, count: int, place: float) -> int:
    """The first slug whose tail has not passed a place, or `count`."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if slugs[middle].tail > place else (low, middle)
    return low


@inline
def _log(events: Array, state: State, probe: int, slug: Record, share: float, speed: float) -> None:
    """`share` is how much of the slug's own step had gone."""
    clock = state.clock[0]
    state.covered[probe] = not state.covered[probe]
    row = events[clock.events]
    time = slug.old_time + share * (slug.time - slug.old_time)
    row[0], row[1], row[2] = probe, time if speed > 0 else clock.time + clock.dt, speed
    row[3], row[4] = slug.front - slug.tail, slug.holdup
    row[5], row[6] = slug.bulge, slug.bulge_length
    clock.events += 1


@inline
def _note_impact(slug: Record, clock: Record, window: float) -> None:
    """A step's mean outflow hides a slug that leaves within it, so it is kept for the loads."""
    passing = (slug.front - slug.tail) / slug.speed
    if passing < 2 * clock.dt:
        clock.leaving_holdup = max(clock.leaving_holdup, slug.holdup * min(passing / window, 1.0))


@step
def log_crossings(model: Model, state: State, moved: int, events: Array) -> None:
    """Log each front and tail that passed a probe. Only the first slugs may have `moved`."""
    slugs, clock = state.slugs, state.clock[0]
    clock.leaving_holdup = 0.0
    for probe in range(model.probes.size):
        x = model.probes[probe]
        first = here = first_behind(slugs, clock.slugs, x)
        while first > 0 and slugs[first - 1].old_tail <= x:
            first -= 1
        for k in range(first, min(here + 1, moved)):
            slug = slugs[k]
            if slug.front <= slug.tail or slug.front <= x or clock.events + 3 > len(events):
                continue
            if probe == model.probes.size - 1 and slug.old_front <= x:
                _note_impact(slug, clock, model.parameters[0].load_time)
            if not state.covered[probe]:
                share = max(x - slug.old_front, 0.0) / max(slug.front - slug.old_front, 1e-300)
                _log(events, state, probe, slug, share, slug.speed)
            if k < here:
                share = (x - slug.old_tail) / (slug.tail - slug.old_tail)
                _log(events, state, probe, slug, share, slug.speed)
        slug = slugs[min(here, max(clock.slugs - 1, 0))]
        if state.covered[probe] and not (here < clock.slugs and x < slug.front):
            _log(events, state, probe, slug, 1.0, math.nan)  # a slug died or fell back here
