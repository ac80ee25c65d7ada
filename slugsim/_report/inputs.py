"""The tables of a case as understood."""

from typing import Any, cast

from slugsim._dimensions import LENGTH, kind_in
from slugsim._record import Record, stored
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display, figures
from slugsim._results.case import Fluid, Inputs, Pipe, Typed, VesselInputs

_MOST_ROWS, _MOST_KEYS = 30, 150
_OWN = "gas_oil_ratio water_cut"


def _typed(show: Display, value: Typed) -> str:
    return show.text(kind_in(value.unit), value.value, 4)


def _pipe(pipe: Pipe, show: Display) -> list[Block]:
    rows = listed(show, pipe, "diameter length inclination roughness", 4)
    rows += listed(show, pipe, "nominal_size outer_diameter wall", 4)
    rows += listed(show, pipe, "heat_transfer ambient_temperature choke_cv choke_opening")
    extras = listed(show, pipe, "upstream_volume choke_coefficient")
    rows += [row for row in extras if row[1].split()[0] != "0"]
    rows += listed(show, pipe, "burial_depth soil_conductivity")
    if not pipe.sections:
        return [Block("Pipe", rows)]
    names = [n for n in pipe.sections[0] if any(s[n] is not None for s in pipe.sections)]
    names = [name for name in names if name != "layers"]  # those are in the table of given keys
    table = [tuple(show(s, name, 4) for name in names) for s in pipe.sections[:_MOST_ROWS]]
    note = "The rest are in results.json." * (len(pipe.sections) > _MOST_ROWS)
    return [
        Block("Pipe at the inlet", rows),
        Block("Sections", table, tuple(map(words, names)), note),
    ]


def _fluid(fluid: Fluid, show: Display) -> Block:
    names = "api_gravity gas_gravity gas_oil_ratio correlation viscosity_correlation table label"
    rows = listed(show, fluid, f"{names} water_cut salinity inversion_point", 4)
    if point := fluid.bubble_point:
        state = f"{show(point, 'pressure', 4)} at {show(point, 'temperature')}"
        rows.append(("Bubble point", state))
    for measured in fluid.dead_oil_viscosity or ():
        rows.append(
            (f"Dead oil at {show(measured, 'temperature')}", _typed(show, measured.viscosity))
        )
    rows += [(f"Moles of {name}", figures(n, 4)) for name, n in (fluid.composition or {}).items()]
    return Block("Fluid", rows)


def _values(entry: Record, show: Display, names: str) -> str:
    given = [
        (name, stored(entry).get(name)) for name in ("oil", "liquid", "gas", "lift_gas", "setpoint")
    ]
    parts = [f"{name.replace('_', ' ')} {_typed(show, rate)}" for name, rate in given if rate]
    parts += [f"{name.lower()} {value}" for name, value in listed(show, entry, f"mass {names}", 4)]
    return ", ".join(parts) or "no change until then"


def _events(case: Inputs, show: Display) -> Block:
    """Return the table of scheduled changes and pigs, in order of time."""
    others = "outlet_pressure inlet_pressure choke_opening gas_valve_opening liquid_valve_opening"
    others += " water_valve_opening inlet_temperature"
    events: list[tuple[Any, str]] = [(c, _values(c, show, others)) for c in case.schedule]
    for k, source in enumerate(case.sources or (), 1):
        events += [(c, f"source {k}: {_values(c, show, _OWN)}") for c in source.schedule or ()]
    for well in case.wells or ():
        names = f"{_OWN} reservoir_pressure choke_opening"
        events += [(c, f"{well.name}: {_values(c, show, names)}") for c in well.schedule]
    for k, loop in enumerate(case.controllers or (), 1):
        events += [(c, f"controller {k}: {_values(c, show, '')}") for c in loop.schedule]
    for pig in case.pigs or ():
        events.append(
            (pig, f"a pig; bypass {show(pig, 'bypass')}, friction {show(pig, 'friction')}")
        )
    events.sort(key=lambda event: event[0].time)
    note = "The rest are in results.json." * (len(events) > _MOST_ROWS)
    return Block(
        "Schedule", [(show(e, "time"), text) for e, text in events[:_MOST_ROWS]], note=note
    )


def inputs(case: Inputs, show: Display) -> list[Block]:
    """Return the tables of a case's pipe, flow, fluid and sizing basis."""
    flow = listed(show, case.flow, "liquid_rate gas_mass_rate superficial_liquid_velocity", 4)
    flow += listed(show, case.flow, "superficial_gas_velocity outlet_pressure temperature", 4)
    sources: list[tuple[str, ...]] = [
        (f"At {show(s, 'position', 4)}", _values(s, show, f"temperature {_OWN}"))
        for s in case.sources or ()
    ]
    blocks = [
        *as_typed(case, show),
        *_pipe(case.pipe, show),
        Block("Inlet", listed(show, case.flow, "inlet_pressure inlet_temperature", 4)),
        Block("Sources", sources),
        Block("Flow at the outlet", flow),
        _events(case, show),
        *_properties(case, show, "outlet"),
        _basis(case, show),
    ]
    return [block for block in blocks if block.rows]


def _understood(case: Record, key: str, show: Display) -> str:
    """The value that a dotted key has in the case, if it is one value."""
    if key.startswith("pipe.sections."):
        # The result's sections include the first stretch and a route file's, so numbers differ.
        return "see the table of sections"
    *path, name = key.split(".")
    table: Any = case
    for part in path:
        table = table[int(part)] if isinstance(table, list) and int(part) < len(table) else table
        table = table.get(part) if isinstance(table, Record) and not part.isdecimal() else table
    name = "outlet_pressure" if key == "flow.pressure" else name
    value = stored(table).get(name) if isinstance(table, Record) else None
    if name == "profile" and value:
        distance = table.profile.distance.m
        return f"{len(distance)} points over {show.text(LENGTH, distance[-1], 4)}"
    if key == "sizing.history" and value:
        return f"{show(value, 'duration')} at a mean of {show(value, 'mean_liquid_rate')}"
    if isinstance(value, Record) and "unit" in value:
        return _typed(show, cast(Typed, value))
    mixed = (
        path == ["liquid"]
        and name in ("density", "viscosity", "surface_tension")
        and table.water_cut
    )
    return (
        show(table, name, 4) + ", with the water" * bool(mixed)
        if isinstance(value, int | float | str)
        else ""
    )


def as_typed(case: Inputs | VesselInputs, show: Display) -> list[Block]:
    """Tabulate each key as it was given, beside the value as it was understood.

    A result of version 0.1.0 has no such table.
    """
    texts = [(key, text) for key, text in (case.typed or {}).items() if key != "name"]
    rows: list[tuple[str, ...]] = [
        (key, text if len(text) < 300 else f"{text[:300]} ...", _understood(case, key, show))
        for key, text in texts[:_MOST_KEYS]
    ]
    note = "The rest are in results.json." * (len(texts) > _MOST_KEYS)
    return [Block("As given", rows, ("Key", "As typed", "As understood"), note, wide=True)] * bool(
        rows
    )


def _properties(case: Inputs | VesselInputs, show: Display, place: str) -> list[Block]:
    liquid = "fluid density viscosity surface_tension water_cut salinity inversion_point"
    gas = "fluid molar_mass density viscosity z_factor heat_capacity"
    return [
        *([_fluid(case.fluid, show)] if case.fluid and not case.typed else ()),
        Block(f"Liquid at the {place}", listed(show, case.liquid, f"{liquid} heat_capacity", 4)),
        Block(f"Gas at the {place}", listed(show, case.gas, gas, 4)),
    ]


def _basis(case: Inputs | VesselInputs, show: Display) -> Block:
    names = (
        "phases drain_rate margin retention_time water_retention_time level_time level_gap "
        "lowest_level water_drain_rate"
    )
    names += " heads mist_pad gas_rule inlet_device"
    if isinstance(case, Inputs):
        names += " design_slug slug_spread pigging pigging_interval turndown"
    return Block("Sizing basis, with its defaults", listed(show, case.sizing, names, 4))


def vessel_inputs(case: VesselInputs, show: Display) -> list[Block]:
    """Return the input tables of a vessel with no pipeline."""
    flow = Block(
        "Flow at the vessel", listed(show, case.flow, "liquid_rate gas_mass_rate temperature", 4)
    )
    return [*as_typed(case, show), flow, *_properties(case, show, "vessel"), _basis(case, show)]
