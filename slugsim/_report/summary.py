"""The tables of a run."""

from collections.abc import Iterator

from slugsim._closures.catalogue import BASES
from slugsim._report import system_tables
from slugsim._report.answer import cures, grid_error, levels, offers_catcher, shape
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display, figures
from slugsim._report.solid_rows import minds_hydrates
from slugsim._results.contents import RunContents
from slugsim._results.sizing import DesignSlug, SevereSlugging, VesselSizing
from slugsim._results.tracking import Tracking
from slugsim._results.vessels import Rating
from slugsim._sizing.slugs import FEWEST_IN_TRAIN

_MOST_PIGS = 30


def steady_line(result: RunContents, show: Display) -> Block:
    """Totals, and the flow at the outlet."""
    steady = result.steady
    shares = ", ".join(
        f"{name.replace('_', ' ')} {share:.0%}" for name, share in steady.pattern_shares.items()
    )
    rows = [("Patterns by length", shares), *listed(show, steady, "liquid_inventory mean_holdup")]
    rows += listed(show, steady, "water_inventory") if steady.water_inventory else []
    rows += listed(show, steady, "inhibitor_share wax_margin")
    rows += listed(show, steady, "hydrate_margin") if minds_hydrates(result) else []
    if steady.choke_pressure_drop.m > 0:
        rows += listed(show, steady, "choke_pressure_drop")
    if result.case.flow.inlet_temperature is not None:
        rows += listed(show, steady, "outlet_temperature")
    if near := steady.slug_boundary:
        change = f"{near.factor:.0%} of the {near.rate} rate"
        where = f"{near.becomes.replace('_', ' ')} at {show(near, 'distance')}"
        rows.append(("Slug flow boundary", f"{change}: {where}"))
    if steady.filling_share:
        rows.append(("A climb fills at", f"{steady.filling_share:.0%} of the rates"))
    if steady.highest_inventory is not None:
        rows.append(("Inventory after a turndown", show(steady, "highest_inventory")))
    outlet = listed(show, steady.outlet)
    return Block(
        "Steady line", rows + [(f"Outlet {name.lower()}", value) for name, value in outlet]
    )


def rates(result: RunContents, show: Display) -> list[Block]:
    """The rates, at standard conditions and in the line."""
    steady = result.steady
    if "standard_rates" not in steady:  # a result of format 1
        return []
    standard = [(f"Standard {n.lower()}", v) for n, v in listed(show, steady.standard_rates, "", 4)]
    actual = [
        (f"{place} {name.lower()}", value)
        for place, there in (("Inlet", steady.inlet_rates), ("Outlet", steady.outlet_rates))
        for name, value in listed(show, there, "", 4)
    ]
    note = "Inlet and outlet rates are actual volumes. The outlet is past any choke."
    return [Block("Rates", [*listed(show, steady, "mass_rate", 4), *standard, *actual], note=note)]


def tracking(t: Tracking, show: Display) -> list[Block]:
    """How the run went, and what each pig brought."""
    names = "duration warm_up time_step section_length mean_pressure_drop pressure_swing period"
    rows = listed(show, t, f"{names} cycle_swing mean_holdup mean_outlet_liquid_rate")
    rows += listed(
        show, t, "peak_outlet_velocity gas_peak_time load_peak_time largest_courant settled"
    )
    rows += listed(show, t, "time_to_hydrate hydrate_distance hydrate_margin time_to_wax")
    rows += [("On cells half as long", grid_error(t.grid_check, show))] if t.grid_check else []
    errors = f"liquid {t.liquid_balance_error:.0e}, gas {t.gas_balance_error:.0e}"
    rows.append(("Balance error", errors))
    rows.append(("Speed", f"{figures(t.simulated_time.m / t.wall_time.m, 2)} times real time"))
    if not t.pigs:
        return [Block("Tracking", rows)]
    keys = [key for key in t.pigs[0] if any(pig[key] is not None for pig in t.pigs)]
    pigs = [tuple(show(pig, key) for key in keys) for pig in t.pigs[:_MOST_PIGS]]
    note = "The rest are in results.json." * (len(t.pigs) > _MOST_PIGS)
    return [Block("Tracking", rows), Block("Pigs", pigs, tuple(map(words, keys)), note)]


def sensors(result: RunContents, show: Display) -> list[Block]:
    """Truth beside measurement, two sensors to a table. Default ones need slugs to be shown."""
    each = result.sensors
    if not each or not (
        result.case.sensors
        or any((s.truth.slug_count or 0) >= FEWEST_IN_TRAIN for s in each.values())
    ):
        return []
    found, blocks = list(each.items()), []
    for pair in (found[k : k + 2] for k in range(0, len(found), 2)):
        sides = [
            (sensor[side], name, side) for name, sensor in pair for side in ("truth", "measured")
        ]
        rows = [
            (
                words(key).replace("Psd", "Spectral"),
                *(show(values, key) for values, _, _ in sides),
            )
            for key in pair[0][1].measured
        ]
        note = "; ".join(
            f"{n}: {s.kind} at {show(s, 'position', 4)}, {show(s, 'rate')}" for n, s in pair
        )
        note += ". True film holdup is a mean; the measured one is the mode."
        blocks.append(
            Block("Sensors", rows, ("", *(f"{name} {side}" for _, name, side in sides)), note)
        )
    return blocks


def liquid_surges(sizing: VesselSizing, show: Display) -> list[Block]:
    """The oil and the water of each surge case, if there is water."""
    names = "oil_surge_volume", "water_surge_volume"
    rows = [
        (words(c.name), *(show(c, n) for n in names)) for c in sizing.surge_cases if names[0] in c
    ]
    header = (
        "",
        *(f"{n.capitalize()} at {show(sizing, f'{n}_drain_rate')}" for n in ("oil", "water")),
    )
    note = (
        "A pig's slug has the cut of the liquid that it sweeps up, and a design slug that of the "
        "flow. Each liquid of a ramp-up has its own inventories. The water includes any inhibitor."
    )
    return [Block("The surge of each liquid, at its own drain", rows, header, note)] * bool(rows)


def design_slugs(result: RunContents, show: Display) -> Block:
    """Length and volume from each source."""

    def cell(slug: DesignSlug, source: str) -> str:
        if slug.length is None:
            return "run too short" if source == "tracked" else "–"
        interval = show.interval(slug, "length")
        return f"{show(slug, 'length')}{f' ({interval})' * bool(interval)}, {show(slug, 'volume')}"

    levels = ("mean", "1_in_100", "1_in_1000")
    rows = [
        (s.source, *(cell(s[level], s.source) for level in levels))
        for s in result.sizing.design_slugs
    ]
    note = "A correlation is the median of a lognormal. Brackets hold 95% intervals."
    if any(row[0] in ("one cycle", "a pig") for row in rows):
        note += " The liquid of a cycle or a pig is the run's largest, as a full bore."
    return Block("Design slugs", rows, ("Source", "Mean", "1 in 100", "1 in 1000"), note)


def vessels(sizing: VesselSizing, show: Display) -> list[Block]:
    """The separator both ways up, and the finger catcher."""
    pair = sizing.separator, sizing.other_separator
    keys = "diameter length count governed_by vessel_volume surge_capacity gas_velocity"
    rows = [(words(key), *(show(vessel, key) for vessel in pair)) for key in keys.split()]
    blocks = [Block("Either way up", rows, ("", *(words(v.orientation) for v in pair)))]
    if (catcher := sizing.slug_catcher) and offers_catcher(sizing):
        note = (
            "The busiest finger holds the lesser of its two capacities. Retention is downstream "
            "of the fingers."
        )
        blocks.append(Block("Finger catcher", listed(show, catcher), note=note))
    return blocks


def rating(r: Rating, show: Display) -> Block:
    """The vessel under level control."""
    names = (
        "controller proportional_band integral_time trips low_trips trips_per_day peak_level "
        "lowest_level"
    )
    rows = listed(show, r, f"{names} peak_outflow drain_rate smallest_drain_rate")
    if r.gentlest_band is not None:
        tuning = (
            f"a band of {show(r, 'gentlest_band')} and an integral time of "
            f"{show(r, 'gentlest_integral_time')}"
        )
        rows.append(("Widest proportional band with no trip", tuning))
    elif r.controller:
        rows.append(("Widest proportional band with no trip", "there is none at this drain rate"))
    return Block(
        f"Rating of the {r.vessel} vessel on the {r.history}",
        [("Vessel", shape(show, r)), ("Levels", levels(show, r)), *rows],
        note=(
            "These figures are for this history alone. Another surge case may need a "
            "tighter tuning."
        ),
    )


def _riser_rows(severe: SevereSlugging, show: Display) -> Iterator[tuple[str, str]]:
    """One verdict, and then what each criterion says. A run outranks the criteria."""
    if severe.run_cycles:
        verdict = "the run cycles, which outranks any criterion that passes"
    elif severe.run_cycles is False:
        verdict = "the run does not cycle"
    elif severe.boe_possible:
        verdict = "possible"
    elif severe.dips_upstream:
        verdict = "not ruled out: dips further up the line could feed a cycle"
    else:
        verdict = "not expected" + ": no stratified line feeds the riser" * (
            severe.pots_number is None
        )
    yield "Severe slugging", verdict
    if severe.pots_number is not None:
        boe = "fails" if severe.boe_possible else "passes"
        yield "Bøe's criterion", f"{boe}, with a Pots number of {figures(severe.pots_number)}"
        taitel = "passes" if severe.taitel_stable else "fails"
        yield (
            "Taitel's criterion",
            f"{taitel}; it needs {show(severe, 'stable_pressure')} at the top",
        )


def screens(result: RunContents, show: Display) -> Block:
    """Bend force, erosion and severe slugging."""
    sizing = result.sizing
    force, erosion, severe = sizing.slug_force, sizing.erosion, sizing.severe_slugging
    speed, limit = (show(erosion, name) for name in ("mixture_velocity", "erosional_velocity"))
    rows: list[tuple[str, ...]] = [
        ("Erosion in steady flow", f"{speed} against a limit of {limit}")
    ]
    if force:
        rows.append((
            f"Force on a {show(force, 'bend_angle')} bend",
            f"{show(force, 'force')}, or {show(force, 'design_force')} with the "
            f"dynamic load factor, from {force.get('source') or 'steady'} flow at "
            f"{show(force, 'mixture_velocity')}; slugs come at {show(force, 'frequency')}",
        ))  # fmt: skip
    rows += _riser_rows(severe, show) if severe else ()
    if severe and severe.remedies:
        rows.append(("Estimated remedies", cures(show, severe.remedies)))
    return Block("Screens", rows, wide=True)


def closures(result: RunContents, cited: bool) -> Block:
    """What was chosen, and why."""
    chosen = result.closures
    if not cited:
        return Block(
            "Closures",
            [(words(k), c.why if c.name == "auto" else c.name) for k, c in chosen.items()],
        )
    rows = [
        (words(k), c.name, c.why, f"{c.source} ({BASES.get(c.basis, 'not checked')})")
        for k, c in chosen.items()
    ]
    return Block("Closures", list(rows), ("Kind", "Name", "Why", "Source"))


def full(result: RunContents, show: Display) -> list[Block]:
    """The tables that follow the answer on a terminal, when they are asked for."""
    blocks = [*vessels(result.sizing, show), *liquid_surges(result.sizing, show)]
    blocks += [design_slugs(result, show), screens(result, show)]
    if rated := result.sizing.rating:
        blocks.append(rating(rated, show))
    blocks += [steady_line(result, show), *rates(result, show), closures(result, False)]
    blocks += [*system_tables.steady_wells(result, show), *system_tables.in_time(result, show)]
    if result.tracking:
        blocks += [*tracking(result.tracking, show), *sensors(result, show)]
    return [block for block in blocks if block.rows]
