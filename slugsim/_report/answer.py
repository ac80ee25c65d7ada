"""The answer, which leads the note and is all that the terminal shows."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from slugsim._errors import Notice
from slugsim._kinds import VOLUME
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display
from slugsim._results.sizing import Remedies, Sizing, VesselSizing
from slugsim._results.vessels import Catcher, Vessel

if TYPE_CHECKING:
    from slugsim._jobs.result import Result
    from slugsim._jobs.standalone import VesselResult

Row = tuple[str, ...]
LEVELS = {
    "interface_level": "interface",
    "weir_level": "weir",
    "low_trip_level": "low trip",
    "low_level": "low alarm",
    "normal_level": "normal",
    "high_level": "high alarm",
    "high_trip_level": "high trip",
}
_OF_SENSORS = (
    "threshold_moved",
    "threshold_sensitive",
    "too_few_slugs",
    "not_intermittent",
    "no_spectral_peak",
    "no_velocity",
)


def shape(show: Display, v: Vessel) -> str:
    """A vessel in a few words."""
    count = f"{v.count} × " if v.count > 1 else ""
    extent = "long" if v.orientation == "horizontal" else "tall"
    phases = ", three-phase" * (v.get("phases") == 3)
    return f"{count}{v.orientation}{phases}, {show(v, 'diameter')} by {show(v, 'length')} {extent}"


def levels(show: Display, v: Vessel) -> str:
    """Those that it has, from the bottom up."""
    return ", ".join(
        f"{label} {show(v, key)}" for key, label in LEVELS.items() if v.get(key) is not None
    )


def _catcher(show: Display, c: Catcher | None) -> str:
    if not c:
        return "none fits"
    fingers = f"{c.count} finger{'s' * (c.count > 1)}"
    return f"{fingers} of {show(c, 'diameter')} by {show(c, 'length')}, falling {show(c, 'slope')}"


def cures(show: Display, r: Remedies) -> str:
    """Any one should do."""
    found = []
    if r.choke_pressure_drop is not None:
        setting = (
            f"{r.choke_opening:.0%} open"
            if r.choke_opening
            else f"of {show(r, 'choke_coefficient', 2)} velocity heads"
        )
        found.append(f"a choke {setting}, which loses {show(r, 'choke_pressure_drop', 2)}")
    if r.outlet_pressure is not None:
        found.append(f"a back pressure of {show(r, 'outlet_pressure')}")
    if r.gas_lift_mass_rate is not None:
        rate = show(r, "gas_lift_rate" if r.gas_lift_rate else "gas_lift_mass_rate", 2)
        found.append(f"{rate} of gas lift at the riser's foot")
    return "; or ".join(found) or "no choke, back pressure or gas lift within reach"


def _vessels(sizing: VesselSizing, margin: float | None, show: Display) -> Iterator[Row]:
    separator, surge = sizing.separator, sizing.surge_volume.m
    yield "Separator", f"{shape(show, separator)}; governed by {separator.governed_by}"
    yield "Levels", levels(show, separator)
    yield (
        "Or a finger catcher",
        _catcher(show, sizing.slug_catcher) + "; it parts no water" * (separator.phases == 3),
    )
    basis = next(
        (c.get("basis") for c in sizing.surge_cases if c.name == sizing.governing_case), ""
    )
    case = f"{sizing.governing_case}{', ' * bool(basis)}{basis or ''}"
    yield (
        "Surge volume",
        f"{show(sizing, 'surge_volume')} at a drain of {show(sizing, 'drain_rate')} ({case})",
    )
    others = [c for c in sizing.surge_cases if c.name != sizing.governing_case]
    if others:
        yield "Other surge cases", ", ".join(f"{c.name} {show(c, 'surge_volume')}" for c in others)
    for left in sizing.not_evaluated or ():
        yield "Not evaluated", f"{words(left.name)}. {left.reason}"
    if margin is not None:
        spare = [f"{margin:.0%} on the rates"]
        spare += [f"room for {show(separator, 'surge_capacity')} of surge"] * (surge > 0)
        gas = max(c.share for c in separator.checks if "gas" in c.name)
        yield "Margin", ", ".join([*spare, f"gas at {gas:.0%} of its limit"])


def _existing(sizing: VesselSizing, show: Display) -> Iterator[Row]:
    if not (own := sizing.existing):
        return
    share = own.surge_share
    text = (
        f"the surge uses {share:.0%} of its room"
        if share is not None and share < math.inf
        else "it floods"
    )
    text += f", the gas {own.gas_share:.0%} and retention {own.retention_share:.0%}, with no margin"
    if rated := sizing.rating:
        text += (
            f"; {rated.trips or 'no'} trip{'s' * (rated.trips != 1)} on the {rated.history}, "
            f"peaking at {show(rated, 'peak_level')}"
        )
    yield "Existing vessel", text


def _ranges(sizing: Sizing, show: Display) -> Iterator[Row]:
    low, high = sizing.surge_volume_interval.m
    if high > low:
        yield "With the slug halved or doubled", show.interval(sizing, "surge_volume")
    if seeds := sizing.seed_scatter:
        surges = seeds.surge_volume.m
        ends = " to ".join(show.text(VOLUME, pick(surges)) for pick in (min, max))
        mean = f"mean {show(seeds, 'mean')}, 95% interval {show.interval(seeds, 'mean')}"
        if surges.max() > 0:
            yield f"Tracked surge over {surges.size} seeds", f"{ends}; {mean}"
    if known := [
        c.surge_volume.m for c in sizing.interface_surges or () if c.surge_volume is not None
    ]:
        known.append(
            max(c.surge_volume.m for c in sizing.surge_cases if c.name in ("pigging", "ramp-up"))
        )
        ends = " to ".join(show.text(VOLUME, pick(known)) for pick in (min, max))
        if max(known) > 0:
            yield "Over the interface closures", f"{ends} from pigging or ramp-up"
    if half := sizing.half_rate:
        more = "; set sizing.turndown to size for it" * bool(
            half.surge_volume > 1.001 * sizing.surge_volume
        )
        more += "; not tracked" * (sizing.governing_case == "tracked history" and not more)
        yield "Down to half the rates", f"{show(half, 'surge_volume')} ({half.name}){more}"


def _line(result: "Result", show: Display) -> Iterator[Row]:
    steady, run, riser = result.steady, result.tracking, result.sizing.severe_slugging
    pressure = (
        f"{show(steady, 'inlet_pressure', 4)} steady, a drop of {show(steady, 'pressure_drop', 4)}"
    )
    if run:
        pressure += f"; {show(run, 'peak_inlet_pressure', 4)} at the peak"
        on_grid = run.section_length is not None and result.sizing.design_slug_length is not None
        pressure += ", without the swing of single slugs" * on_grid
    yield "Inlet pressure", pressure
    if result.case.flow.inlet_pressure is not None:
        yield from listed(show, steady, "outlet_pressure mass_rate", 4)
    if run and run.period is not None:
        yield "Pressure cycles", f"by {show(run, 'cycle_swing')} every {show(run, 'period')}"
    if riser and riser.remedies:
        yield "To stop severe slugging", cures(show, riser.remedies)


def answer(result: "Result | VesselResult", show: Display) -> Block:
    """The vessel, what governs it, what is left out, and how sure that is."""
    sizing, note = result.sizing, ""
    rows = [*_vessels(sizing, result.case.sizing.margin, show), *_existing(sizing, show)]
    if isinstance(sizing, Sizing):
        rows += [*_ranges(sizing, show), *_line(result, show)]  # type: ignore[arg-type]
    if sizing.governing_case == "tracked history":
        note = "A tracked surge is the largest of one run, and a longer run can exceed it."
        slugs = any(own.source == "tracked" for own in sizing.get("design_slugs") or ())
        note += " So can other seeds: set tracking.seeds." * (
            slugs and not sizing.get("seed_scatter")
        )
    elif sizing.governing_case == "pigging":
        note = "If the line is never pigged, set pigging = false under [sizing]."
    return Block("Answer", rows, note=note, wide=True)


def warnings_of(result: "Result | VesselResult") -> list[Notice]:
    """Those to show. What the default sensors doubt has no bearing on a vessel."""
    sensed = bool(result.case.get("sensors"))
    return [w for w in result.warnings if sensed or w.code not in _OF_SENSORS]
