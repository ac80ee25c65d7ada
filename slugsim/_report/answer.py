"""The answer, which leads the note and is all that the terminal shows."""

import math
from collections.abc import Iterable, Iterator

from slugsim._dimensions import GAS_RATE, LENGTH, VOLUME
from slugsim._errors import Notice
from slugsim._record import Record, kind_of, stored
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display, figures
from slugsim._report.messages import in_units
from slugsim._report.solid_rows import solid_rows
from slugsim._report.system_tables import answer_rows
from slugsim._results.contents import RunContents, VesselContents
from slugsim._results.sizing import Remedies, Sizing, VesselSizing
from slugsim._results.tracking import Cycle, GridCheck
from slugsim._results.vessels import Catcher, Vessel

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
# The labels of warnings that stand in the answer itself: above the vessel, and beside the surge.
_VERDICTS = {
    "flow_stopped": "The flow stops",
    "well_dead": "A dead well",
    "well_dies": "A well dies",
    "left_steady_state": "Not the steady line",
    "gas_valve_limits": "The gas valve is too small",
    "controllers_ignored": "Without control",
    "cooldown_not_modelled": "No cooldown",
}
_OF_SURGE = {"pig_formula_governs": "Why not the case's pig", "history_backflow": "Backflow"}
_MOST_CYCLES = 4
_NOTABLE_DROP = 0.03  # of the steady drop, by which the mean of a run must differ to be shown
_OF_SENSORS = (
    "threshold_moved",
    "threshold_sensitive",
    "too_few_slugs",
    "not_intermittent",
    "no_spectral_peak",
    "no_velocity",
    "no_slug_length",
    "undersampled",
    "velocity_ambiguous",
)


def shape(show: Display, v: Vessel) -> str:
    """Describe a vessel's count, orientation and size in a few words."""
    count = f"{v.count} × " if v.count > 1 else ""
    extent = "long" if v.orientation == "horizontal" else "tall"
    phases = ", three-phase" * (v.get("phases") == 3)
    return f"{count}{v.orientation}{phases}, {show(v, 'diameter')} by {show(v, 'length')} {extent}"


def levels(show: Display, v: Vessel) -> str:
    """List the levels that a vessel has, from the bottom up."""
    return ", ".join(
        f"{label} {show(v, key)}" for key, label in LEVELS.items() if v.get(key) is not None
    )


def _catcher(show: Display, c: Catcher | None) -> str:
    if not c:
        return "none fits"
    fingers = f"{c.count} finger{'s' * (c.count > 1)}"
    return f"{fingers} of {show(c, 'diameter')} by {show(c, 'length')}, falling {show(c, 'slope')}"


def cures(show: Display, r: Remedies) -> str:
    """List the screens' remedies for severe slugging, and say that no run has confirmed them."""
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
    listing = "; or ".join(found) or "no choke, back pressure or gas lift within reach"
    return f"{listing}. This is a screen's estimate at fixed rates; `slugsim envelope` runs cures"


def _said(notices: Iterable[Notice], labels: dict[str, str], show: Display) -> Iterator[Row]:
    yield from ((labels[code], in_units(text, show)) for code, text in notices if code in labels)


def offers_catcher(sizing: VesselSizing) -> bool:
    """Whether to show the finger catcher. A result of an earlier release always does."""
    return sizing.get("catcher_suits") is not False


def _vessels(result: RunContents | VesselContents, show: Display) -> Iterator[Row]:
    sizing, margin = result.sizing, result.case.sizing.margin
    separator, surge = sizing.separator, sizing.surge_volume.m
    yield (
        "A new separator" if sizing.existing else "Separator",
        f"{shape(show, separator)}; governed by {separator.governed_by}",
    )
    yield "Levels", levels(show, separator)
    if offers_catcher(sizing):
        wet = "; two-phase: water is not separated" * (separator.phases == 3)
        label, fingers = "Or a finger catcher", _catcher(show, sizing.slug_catcher)
        if sizing.slug_catcher and sizing.catcher_share is not None:
            label = "Existing finger catcher"
            fingers += f"; it holds {show(sizing.slug_catcher, 'surge_capacity')} of surge"
        yield label, fingers + wet
    basis = next(
        (c.get("basis") for c in sizing.surge_cases if c.name == sizing.governing_case), ""
    )
    case = f"{sizing.governing_case}{', ' * bool(basis)}{basis or ''}"
    case = "no case that was evaluated exceeds the drain" if case == "none" else case
    yield (
        "Surge volume",
        f"{show(sizing, 'surge_volume')} at a drain of {show(sizing, 'drain_rate')} ({case})",
    )
    if sizing.water_surge_volume is not None:
        for name in ("oil", "water"):
            volume, drain = show(sizing, f"{name}_surge_volume"), show(sizing, f"{name}_drain_rate")
            worst = max(sizing.surge_cases, key=lambda own: own[f"{name}_surge_volume"])  # noqa: B023
            yield f"Surge of {name} alone", f"{volume} at a drain of {drain} ({worst.name})"
    others = [c for c in sizing.surge_cases if c.name != sizing.governing_case]
    if others:
        yield "Other surge cases", ", ".join(f"{c.name} {show(c, 'surge_volume')}" for c in others)
    yield from _said(result.warnings, _OF_SURGE, show)
    for left in sizing.not_evaluated or ():
        yield "Not evaluated", f"{words(left.name)}. {in_units(left.reason, show)}"
    if margin is not None:
        spare = [f"{margin:.0%} on the rates"]
        spare += [f"room for {show(separator, 'surge_capacity')} of surge"] * (surge > 0)
        gas = max(c.share for c in separator.checks if "gas" in c.name)
        yield "Margin", ", ".join([*spare, f"gas at {gas:.0%} of its limit"])


def _existing(result: RunContents | VesselContents, show: Display) -> Iterator[Row]:
    sizing = result.sizing
    if not (own := sizing.existing):
        return
    share = own.surge_share
    if share is None or share == math.inf:
        verdict = "it floods, since its valve passes less than the inflow"
    elif rated := sizing.rating:
        count = f"trips {rated.trips} time{'s' * (rated.trips != 1)}" if rated.trips else "no trips"
        verdict = f"{count} on the {rated.history}, peaking at {show(rated, 'peak_level')}"
        solved = isinstance(result, RunContents) and result.tracking and result.tracking.vessel
        if solved and solved.high_pressure_trips:
            verdict += f" and {show(solved, 'peak_pressure')}"
        left = [case.name for case in sizing.not_evaluated or () if case.name != "ramp-up"]
        verdict += f", but {' and '.join(left)} could trip it" * bool(left and not rated.trips)
    else:
        verdict = "not rated for trips"
    uses = (
        [f"the surge uses {share:.0%} of its room"]
        if share is not None and share < math.inf
        else []
    )
    uses.append(f"the gas {own.gas_share:.0%} and retention {own.retention_share:.0%}")
    over = max(share or 0, own.gas_share, own.retention_share) > 1
    yield (
        "Existing vessel",
        f"{verdict}; {'too small: ' * over}{', '.join(uses)}, before any margin",
    )


def grid_error(check: GridCheck, show: Display) -> str:
    """Describe each figure of the grid check on the run's own cells and on cells half as long."""
    labels = {"surge_volume": "surge", "peak_gas_rate": "peak gas", "bend_force": "bend force"}
    parts = []
    for name, label in labels.items():
        own, finer = stored(check)[name]
        change = f" ({finer / own - 1:+z.0%})" if own else ""
        both = " to ".join(show.text(kind_of(check, name), value) for value in (own, finer))
        parts.append(f"{label} {both}{change}")
    return f"{', '.join(parts)}; the larger of each is used"


def _cycle(cycle: Cycle, show: Display, whole: bool) -> Row:
    label, swing = (
        ("Pressure cycles", "swing") if cycle.swing else ("The feed cycles", "rate_swing")
    )
    text = f"by {show(cycle, swing)} "
    text += f"every {show(cycle, 'period')}" if cycle.period else "with no one period"
    text += "" if whole else f", from {show(cycle, 'start')} to {show(cycle, 'end')}"
    if cycle.repeat_period:
        text += f"; large and small ones alternate, and repeat every {show(cycle, 'repeat_period')}"
    if cycle.liquid_volume:
        text += f"; each brings {show(cycle, 'liquid_volume')}"
    return label, text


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
        gases = seeds.get("peak_gas_rate")  # a result of an earlier release has none
        if gases is not None and gases.m.max() >= sizing.peak_gas_rate.m:
            ends = " to ".join(show.text(GAS_RATE, pick(gases.m)) for pick in (min, max))
            yield f"Peak gas over {surges.size} seeds", ends
    if (own := sizing.get("intervals")) and own.surge_volume is not None:
        if own.surge_volume.m.max() > 0:
            yield "Surge, P10 to P90", f"{_ends(own, 'surge_volume', show)} from pigging or ramp-up"
    elif known := [  # in a result of an earlier release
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


def _ends(record: Record, name: str, show: Display) -> str:
    """Two values of one field, with their unit said once."""
    low, high = (show.text(kind_of(record, name), end) for end in record[name].m)
    return f"{low.partition(' ')[0]} to {high}"


def _line(result: RunContents, show: Display) -> Iterator[Row]:
    steady, run, riser = result.steady, result.tracking, result.sizing.severe_slugging
    # A file may have been read the other way round than its owner expects.
    if (result.case.get("typed") or {}).get("pipe.profile", "listed") != "listed":
        distance, elevation = (result.profile[name].m for name in ("distance", "elevation"))
        rise = show.text(LENGTH, abs(elevation[-1] - elevation[0]), 4)
        way = "rises" if elevation[-1] >= elevation[0] else "falls"
        yield "Route", f"{show.text(LENGTH, distance[-1], 4)}; from inlet to outlet it {way} {rise}"
    pressure = (
        f"{show(steady, 'inlet_pressure', 4)} steady, a drop of {show(steady, 'pressure_drop', 4)}"
    )
    if run:
        pressure += f"; {show(run, 'peak_inlet_pressure', 4)} at the peak"
        apart = abs(run.mean_pressure_drop.m - steady.pressure_drop.m)
        if apart > _NOTABLE_DROP * abs(steady.pressure_drop.m):
            pressure += f", and a mean drop of {show(run, 'mean_pressure_drop', 4)} in the run"
        pressure += ", for the mean flow alone" * bool(result.case.tracking.get("mean_flow"))
    yield "Inlet pressure", pressure
    if own := result.sizing.get("intervals"):
        drop, liquid = (_ends(own, name, show) for name in ("pressure_drop", "liquid_inventory"))
        far = "; far from the data" * bool(own.far_from_data)
        yield "Steady line, P10 to P90", f"a drop of {drop}, and {liquid} of liquid{far}"
    if result.case.flow.inlet_pressure is not None:
        yield from listed(show, steady, "outlet_pressure", 4)
        yield "Steady mass rate", show(steady, "mass_rate", 4)
    # A result of an earlier release has no `cycles`.
    if run and run.get("cycles") is None and run.period is not None:
        yield "Pressure cycles", f"by {show(run, 'cycle_swing')} every {show(run, 'period')}"
    for cycle in (run and run.cycles or [])[:_MOST_CYCLES]:
        yield _cycle(cycle, show, bool(run and cycle.end - cycle.start >= run.duration))
    yield from solid_rows(result, show)
    if run and run.grid_check:
        yield "On cells half as long", grid_error(run.grid_check, show)
    for bend in result.bends or ():
        load = f"{show(bend, 'peak_force')} at the peak"
        if bend.cycles:
            load += (
                f"; {figures(bend.cycles)} cycles of {show(bend, 'equivalent_range')} for fatigue"
            )
        yield f"Bend {bend.name}", load
    if riser and riser.remedies:
        yield "Estimated remedies", cures(show, riser.remedies)


def answer(result: RunContents | VesselContents, show: Display) -> Block:
    """The vessel, what governs it, what is left out, and how sure that is."""
    sizing, note = result.sizing, ""
    rows = [
        *_said(result.warnings, _VERDICTS, show),
        *_existing(result, show),
        *(answer_rows(result, show) if isinstance(result, RunContents) else ()),
        *_vessels(result, show),
    ]
    if isinstance(sizing, Sizing):
        rows += [*_ranges(sizing, show), *_line(result, show)]  # type: ignore[arg-type]
    if sizing.governing_case == "tracked history":
        note = "A tracked surge is the largest of one run, and a longer run can exceed it."
        slugs = any(own.source == "tracked" for own in sizing.get("design_slugs") or ())
        one_seed = result.case.get("tracking", {}).get("seeds") == 1
        one_seed = one_seed and not any(own.source == "one cycle" for own in sizing["design_slugs"])
        note += " So can other seeds: set tracking.seeds." * (slugs and one_seed)
    elif sizing.governing_case == "pigging" and not result.case.get("pigs"):
        note = "If the line is never pigged, set pigging = false under [sizing]."
    return Block("Answer", rows, note=note, wide=True)


def warnings_of(result: RunContents | VesselContents) -> list[Notice]:
    """Return the warnings to show.

    Those of the default sensors are left out, since they have no bearing on a vessel.
    """
    sensed = bool(result.case.get("sensors"))
    return [w for w in result.warnings if sensed or w.code not in _OF_SENSORS]
