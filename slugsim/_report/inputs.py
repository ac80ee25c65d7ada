"""The tables of a case as understood."""

from typing import Any

from slugsim._kinds import kind_in
from slugsim._record import stored
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display, figures
from slugsim._results.case import Fluid, Inputs, Pipe, Rates, Typed

_MOST_ROWS = 30


def _typed(show: Display, value: Typed) -> str:
    return show.text(kind_in(value.unit), value.value, 4)


def _pipe(pipe: Pipe, show: Display) -> list[Block]:
    rows = listed(show, pipe, "diameter length inclination roughness", 4)
    rows += listed(show, pipe, "nominal_size outer_diameter wall", 4)
    rows += listed(show, pipe, "heat_transfer ambient_temperature choke_cv choke_opening")
    extras = listed(show, pipe, "upstream_volume choke_coefficient")
    rows += [row for row in extras if row[1].split()[0] != "0"]
    if not pipe.sections:
        return [Block("Pipe", rows)]
    names = [name for name in pipe.sections[0] if pipe.sections[0][name] is not None]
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


def _values(entry: Rates, show: Display, names: str) -> str:
    given = [(name, stored(entry).get(name)) for name in ("oil", "liquid", "gas")]
    parts = [f"{name} {_typed(show, rate)}" for name, rate in given if rate]
    parts += [f"{name.lower()} {value}" for name, value in listed(show, entry, f"mass {names}", 4)]
    return ", ".join(parts) or "no change until then"


def _events(case: Inputs, show: Display) -> Block:
    """In the order of time."""
    others = "outlet_pressure inlet_pressure choke_opening"
    events: list[tuple[Any, str]] = [(c, _values(c, show, others)) for c in case.schedule]
    for k, source in enumerate(case.sources or (), 1):
        events += [(c, f"source {k}: {_values(c, show, '')}") for c in source.schedule or ()]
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
    """Pipe, flow, fluid and the basis of sizing."""
    flow = listed(show, case.flow, "liquid_rate gas_mass_rate superficial_liquid_velocity", 4)
    flow += listed(show, case.flow, "superficial_gas_velocity outlet_pressure temperature", 4)
    sources: list[tuple[str, ...]] = [
        (f"At {show(s, 'position', 4)}", _values(s, show, "temperature"))
        for s in case.sources or ()
    ]
    liquid = "fluid density viscosity surface_tension water_cut salinity inversion_point"
    gas = "fluid molar_mass density viscosity z_factor heat_capacity"
    basis = "drain_rate retention_time design_slug slug_spread pigging"
    blocks = [
        *_pipe(case.pipe, show),
        Block("Inlet", listed(show, case.flow, "inlet_pressure inlet_temperature", 4)),
        Block("Sources", sources),
        Block("Flow at the outlet", flow),
        _events(case, show),
        *([_fluid(case.fluid, show)] if case.fluid else ()),
        Block("Liquid at the outlet", listed(show, case.liquid, f"{liquid} heat_capacity", 4)),
        Block("Gas at the outlet", listed(show, case.gas, gas, 4)),
        Block("Sizing basis", listed(show, case.sizing, basis, 4)),
        Block("Closure constants", listed(show, case.closures.constants)),
    ]
    return [block for block in blocks if block.rows]
