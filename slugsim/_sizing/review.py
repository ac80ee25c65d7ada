"""The detail that a reviewer of a design needs: other slugs, drains and vessels, and a rating."""

from typing import NamedTuple

import numpy as np

from slugsim._closures.auto import field_share, grown_length
from slugsim._closures.catalogue import CATALOGUE
from slugsim._closures.length import FIELD_CLOSURES
from slugsim._errors import Notice
from slugsim._sizing import slugs
from slugsim._sizing.design import (
    DESIGN_SLUG,
    OWN,
    TRACKED,
    Arrivals,
    Design,
    Loads,
    Options,
    SurgeCase,
)
from slugsim._sizing.rating import Rating, rate_vessel
from slugsim._sizing.separator import Separator, Vessel, size_separator
from slugsim._sizing.slugs import DesignSlugs, Slug
from slugsim._sizing.surge import History, Pulse
from slugsim._steady.profile import Profile

_FIELD_BORE = 0.1


class SurgeCurve(NamedTuple):
    """Each case against drain rate."""

    drain_rate: list[float]
    cases: list[SurgeCase]


class Rated(NamedTuple):
    """The user's vessel or the sized one, on one of the histories."""

    shell: Vessel
    rating: Rating
    vessel: str
    history: str


class Review(NamedTuple):
    """All the detail, with its caveats."""

    surge_volume_interval: list[float]
    other_separator: Separator
    design_slugs: list[DesignSlugs]
    surge_curve: SurgeCurve
    rated: Rated | None
    notices: list[Notice]


def _correlated_slugs(profile: Profile, spread: float) -> list[DesignSlugs]:
    """From the case's closure, and from the field correlations."""
    line, units = profile.line, profile.units
    if not profile.march.longest_slug:
        return []
    node = int(np.argmax(units.design_length))
    medians = {f"case ({line.selection.closing.name})": profile.march.longest_slug}
    if (bore := units.point.diameter[node]) >= _FIELD_BORE:
        medians |= {
            n: float(CATALOGUE["length"][n](units.point[[node]])[0]) for n in FIELD_CLOSURES
        }
        if line.selection.grows and field_share(there := units.point[[node]])[0] > 0:
            for name, distance in (("expected at the outlet", there.pipe_length), ("not grown", 0)):
                length = float(grown_length(there, np.zeros(1) + distance)[0])
                if length < 0.99 * profile.march.longest_slug:
                    medians[name] = length
    rows, per_length = [], np.pi / 4 * bore**2 * units.slug_holdup[node]
    for source, median in medians.items():
        lengths = (slugs.lognormal_length(median, spread, level) for level in slugs.LEVELS)
        mean, rare, rarest = (Slug(length, length * per_length) for length in lengths)
        rows.append(DesignSlugs(source, mean, rare, rarest))
    return rows


def _tracked_slugs(profile: Profile, tracked: Arrivals, notices: list[Notice]) -> DesignSlugs:
    passed, line = tracked.passage.slugs(), profile.line
    lengths, count = passed.slug_length, passed.time.size
    volumes = line.sections[-1].area * passed.slug_holdup * lengths
    short = [level for level in slugs.LEVELS if count < slugs.slugs_needed(level)]
    if short and count:
        needed = slugs.slugs_needed(short[0])
        message = (
            f"{count} slugs reached the outlet, too few for a tracked "
            f"{short[0].replace('_', '-')} slug. That needs {needed}, or about "
            f"{needed / tracked.frequency / 3600:.3g} h."
        )
        notices.append(Notice("run_too_short", message))
    if tracked.typical_slug > 50 * line.diameter:
        message = (
            "Tracked slug lengths in this line rest on the inlet closure. The wake law cannot "
            "grow slugs this long, so they are no independent check of it."
        )
        notices.append(Notice("inlet_closure_governs", message))
    mean, rare, rarest = (slugs.tracked_slug(lengths, volumes, level) for level in slugs.LEVELS)
    return DesignSlugs("tracked", mean, rare, rarest, count)


def _rated(loads: Loads, design: Design, options: Options, notices: list[Notice]) -> Rated | None:
    """The user's vessel, or else the sized one, on the user's history, or else the tracked one."""
    given = options.vessel
    if given and (share := given.surge_capacity / max(design.surge_volume, 1e-300)) < 1:
        message = (
            f"Between its normal and high levels, the existing vessel holds {share:.0%} of the "
            f"governing surge ({design.governing_case})."
        )
        notices.append(Notice("vessel_too_small", message))
    source = OWN if OWN in loads.cases else TRACKED
    history = loads.cases.get(source)
    if not isinstance(history, History) or not history.volume[-1] > 0:
        if given:
            message = "The vessel was not rated: that needs tracked slugs or sizing.history."
            notices.append(Notice("vessel_not_rated", message))
        return None
    shell = given or design.separator
    rating = rate_vessel(shell, history, options.drain_rate)
    if rating.trips:
        message = f"The vessel trips on high level {rating.trips_per_day:.3g} times a day."
        notices.append(Notice("vessel_trips", message))
    return Rated(shell, rating, "existing" if given else "sized", source)


def _surge_with_slug(loads: Loads, factor: float, drain_rate: float) -> float:
    """The surge if the design slug were longer by a factor: how much rests on that closure."""
    cases, pulse = dict(loads.cases), loads.cases.get(DESIGN_SLUG)
    if isinstance(pulse, Pulse):
        cases[DESIGN_SLUG] = Pulse(pulse.rate, factor * pulse.duration)
    return max((case.surge(drain_rate) for case in cases.values()), default=0.0)


def review(
    profile: Profile, loads: Loads, design: Design, options: Options, tracked: Arrivals | None
) -> Review:
    """Set a design beside its alternatives."""
    notices: list[Notice] = []
    rated = _rated(loads, design, options, notices)
    design_slugs = _correlated_slugs(profile, options.slug_spread)
    if tracked and (design_slugs or tracked.passage.slugs().time.size >= slugs.FEWEST_IN_TRAIN):
        design_slugs.append(_tracked_slugs(profile, tracked, notices))
    fastest = max(3 * loads.liquid_rate, 1.2 * options.drain_rate)
    drains = np.linspace(loads.liquid_rate, fastest, 41).tolist()
    curves = [SurgeCase(n, [c.surge(q) for q in drains]) for n, c in loads.cases.items()]
    other = "vertical" if options.orientation == "horizontal" else "horizontal"
    return Review(
        [_surge_with_slug(loads, factor, options.drain_rate) for factor in (0.5, 2.0)],
        size_separator(design.separator.duty, other),
        design_slugs,
        SurgeCurve(drains, curves),
        rated,
        notices,
    )
