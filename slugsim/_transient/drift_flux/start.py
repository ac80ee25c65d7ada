"""A run at its start: the mesh, the tables, the boundaries, and the steady line in the cells."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from slugsim._flow.layers import pack
from slugsim._flow.pipe import sections_at
from slugsim._flow.point import GRAVITY, Point
from slugsim._flow.route import RISER_SLOPE
from slugsim._fluids.blend import Blend, Rates, apart
from slugsim._fluids.inhibitors import INHIBITORS
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._model.line import FLUID
from slugsim._model.well import COLUMNS, NODES
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import Profile
from slugsim._transient.drift_flux import fit_out, properties, recorder, walls
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.properties import RunFluid
from slugsim._transient.drift_flux.rows import HOLDUPS
from slugsim._transient.drift_flux.slip import SlipTables
from slugsim._transient.mesh import zones_of
from slugsim._transient.records import Records, one_record
from slugsim._transient.settings import WET_RISER, RunSettings
from slugsim._transient.wakes import wake_table

# A riser starts with this times H (1 − H) more liquid, so that an unstable one cycles. Where the
# pressures drive the feed or a well has no tubing, more weight in the riser cuts the feed, and the
# larger value would kill a line that is stable to any small disturbance.
_DISTURBANCE, _DRIVEN_DISTURBANCE = 0.5, 0.005
_SHORTEST_STEP = 200  # a step is not halved for its pressure once it is this many times shorter
_MIXING_PERIODS = 3  # from slug to slug, for which the liquids stay mixed after one has passed
MAX_SLUGS = 1_000_000


def _mesh(settings: RunSettings) -> tuple[Records, Array]:
    """The cells' shapes, and their roughness."""
    line, edges = settings.line, settings.edges
    mesh, lengths = np.zeros(edges.size - 1, s.MESH), np.diff(edges)
    pipe = sections_at(line.sections, edges[:-1] + 0.5 * lengths)
    # A cell has the volume of its stretch of pipe, even if the bore changes inside it.
    starts = np.array([*(section.start for section in line.sections), edges[-1]])
    volumes = np.r_[0, np.cumsum(np.diff(starts) * [section.area for section in line.sections])]
    mesh["start"], mesh["length"] = edges[:-1], lengths
    mesh["volume"] = mesh["capacity"] = np.diff(np.interp(edges, starts, volumes))
    mesh["capacity"][0] += line.upstream_volume
    mesh["area"] = mesh["volume"] / lengths
    mesh["per_length"], mesh["per_area"] = 1 / lengths, 1 / mesh["area"]
    mesh["diameter"] = np.sqrt(4 / np.pi * mesh["area"])
    mesh["sine"] = np.clip(np.diff(line.route.elevation_at(edges)) / lengths, -1, 1)
    mesh["cosine"] = np.sqrt(1 - mesh["sine"] ** 2)
    mesh["zone"] = zones_of(mesh["sine"], mesh["diameter"], pipe.roughness)
    mesh["joint"][:-1] = np.diff(mesh["zone"]) != 0
    steady = settings.start.march
    mesh["reference_pressure"] = np.interp(middles_of(mesh), steady.distance, steady.pressure)
    kelvin = np.interp(middles_of(mesh), steady.distance, steady.temperature)
    mesh["heating"] = properties.heating(line.fluid, mesh["reference_pressure"], kelvin)
    return mesh, pipe.roughness


def middles_of(mesh: Records) -> Array:
    """The distance of each cell's middle from the inlet."""
    return mesh["start"] + 0.5 * mesh["length"]


def _zones(settings: RunSettings, mesh: Records, roughness: Array) -> Point:
    """The mean pipe of each zone, with the steady flow of one of its cells."""
    zone, weights, reference = mesh["zone"], mesh["length"], settings.reference
    sine, bore, rough = (
        np.bincount(zone, values * weights) / np.bincount(zone, weights)
        for values in (mesh["sine"], mesh["diameter"], roughness)
    )
    first = mesh["start"][np.unique(zone, return_index=True)[1]]
    point = reference.units.point[np.searchsorted(reference.march.distance, first, "right")]
    point.inclination[:], point.diameter[:] = np.arcsin(sine.clip(-1, 1)), bore
    point.roughness[:] = rough
    mesh["gravity_velocity"] = np.sqrt(GRAVITY * bore[zone])
    return point


def temperatures_of(
    marches: Sequence[SteadySolution | None], mesh: Records, before: Array | None = None
) -> Array:
    """Each steady line's temperature in each cell. Where there is no line, those before it hold."""
    found = []
    for march in marches:
        before = np.interp(middles_of(mesh), march.distance, march.temperature) if march else before
        found.append(before)
    return np.array(found)


def normals_of(seed: int) -> Array:
    """The random numbers that all seeds share early in a long warm-up, and then the seed's own.

    The straight-pipe tracker has that second stream too, so a seed gives both the same slugs.
    """
    streams = np.random.default_rng(0), np.random.default_rng(seed).spawn(2)[1]
    return np.array([stream.standard_normal(2**18) for stream in streams])


def new_model(settings: RunSettings, probes: Array) -> tuple[s.Model, s.Inputs, SlipTables]:
    """What is fixed for a run with probes at these positions, its inputs, and its empty tables."""
    line, options, (mesh, roughness) = settings.line, settings.options, _mesh(settings)
    zones, kelvin = _zones(settings, mesh, roughness), temperatures_of(settings.marches, mesh)
    coldest = float(kelvin.min())
    if np.ptp(kelvin) > properties.TEMPERATURE_STEP:  # so that runs at other rates share their rows
        coldest -= coldest % properties.TEMPERATURE_STEP
    steps = np.nan_to_num((kelvin - coldest) / properties.TEMPERATURE_STEP)
    levels = np.arange(math.ceil(steps.max()) + 1 + (bool(steps.any()) or line.stores_heat))
    fluid = RunFluid.of(line)
    wet, inhibitor = fluid.wet, INHIBITORS.get(fluid.wet.inhibitor) if fluid.wet else None
    parameters = one_record(
        s.PARAMETERS,
        length=line.route.length,
        time_step=settings.time_step,
        long_step=settings.long_step,
        seeded_from=settings.seeded_from,
        long_cells=settings.long_cells,
        shortest_step=settings.time_step / _SHORTEST_STEP,
        warming_time=settings.transit,
        spread=options.inlet_spread,
        inlet_slug=options.inlet_slug_length or 0.0,
        inlet_frequency=options.inlet_frequency or 0.0,
        choke_mixing=line.constants.choke_mixing_length,
        load_time=settings.load_peak_time,
        tracks_slugs=not options.mean_flow,
        exchanges=settings.live,
        gas_carries=settings.live and fluid.gas_carries([m for m in settings.marches if m]),
        blended=wet is not None,
        evaporates=bool(wet and wet.vapour),
        water_slips=line.constants.water_slip,
        mixing_froude=line.constants.mixing_froude,
        mixing_time=_MIXING_PERIODS * settings.period,
        moles_as_water=wet.moles_as_water if wet else 0.0,
        inhibitor_molar_mass=inhibitor.molar_mass if inhibitor else 1.0,
        strongest=inhibitor.strongest if inhibitor else 0.0,
        datum=coldest,
        stores_heat=line.stores_heat,
        has_equipment=line.has_equipment,
    )
    at_vessel = np.array([settings.start.march.outlet_temperature])
    model = s.Model(
        mesh,
        parameters,
        fluid.table(coldest + properties.TEMPERATURE_STEP * levels),
        fluid.table(at_vessel) if line.vessel else np.empty((0, 0, 0)),
        wake_table(zones, line.selection),
        probes,
        settings.cells_at(probes),
        normals_of(options.seed),
        pack(zones),
        *walls.walls_of(line, mesh),
    )
    steps = steps if np.ptp(steps, axis=0).any() and not line.stores_heat else steps[:0].copy()
    inputs = s.Inputs(settings.schedule, steps, *fit_out.curves_for(line, settings.schedule))
    places = line.places(middles_of(mesh)[np.unique(mesh["zone"], return_index=True)[1]])
    return model, inputs, SlipTables(fluid, zones, places[FLUID:], coldest)


def _nodes(settings: RunSettings, inflow: float) -> Records:
    """The inlet, each source, each well, and the outlet."""
    line = settings.line
    nodes = np.zeros(len(line.inflows) + 2, s.NODE)
    inlet, joining, outlet = nodes[:1], nodes[1:-1], nodes[-1:]
    nodes["to_carrier"], nodes["to_gas"], nodes["to_water"] = RunFluid.of(line).basis
    nodes["strength"] = blend.own.strength if (blend := apart(line.fluid)) else 0.0
    inlet["kind"], inlet["column"] = s.RATE, schedule.FLUID
    if settings.driven:
        inlet["kind"], inlet["column"], inlet["flow"] = s.PRESSURE, schedule.INLET, inflow
        inlet["gas_ratio"] = line.feed.gas / (line.feed.fluid + line.feed.gas)
    joining["kind"] = [s.SOURCE] * len(line.sources) + [s.WELL] * len(line.wells)
    joining["column"] = [
        schedule.column_of(line, kind, k)
        for kind in ("sources", "wells")
        for k in range(len(getattr(line, kind)))
    ]
    joining["cell"] = settings.cells_at([source.position for source in line.inflows])
    march = settings.start.march
    for node, source in zip(joining, line.inflows, strict=True):
        there = np.array([np.searchsorted(march.distance, source.position)])
        flows = properties.flows_at(
            line.fluid, source.rates, march.pressure[there], march.temperature[there]
        )
        node["flow"], node["temperature"] = np.sum(flows), source.temperature
        if source.is_injection and isinstance(line.fluid, Blend):
            node["strength"] = line.fluid.lean_strength
    outlet["kind"], outlet["column"], outlet["cell"] = (
        s.OUTLET,
        schedule.OUTLET,
        settings.edges.size - 2,
    )
    outlet["loss_coefficient"], outlet["exponent"] = line.choke.coefficient, line.choke.exponent
    return nodes


def _pigs(settings: RunSettings) -> Records:
    pigs = np.zeros(len(settings.pigs), s.PIG)
    for name in schedule.Pig._fields:
        pigs[name] = [getattr(pig, name) for pig in settings.pigs]
    pigs["cell"], pigs["arrival"] = s.WAITING, np.nan
    return pigs


def _sample_streams(cells: Records, own: RunFluid, rates: Array, kelvin: Array) -> None:
    """Put a kilogram of its steady stream in each cell of a blended line, to start it from.

    A stream of gas alone gets a trace of the liquid that reaches the outlet.
    """
    line, blend, mass = own.line, apart(own.line.fluid), rates.sum(axis=0)
    assert blend
    fluid, gas, water = rates / mass + 1e-6 * np.array(line.outflow)[:, None] / line.mass_rate
    to_carrier, _, to_water = own.basis
    cells["carrier"], cells["water"] = fluid * to_carrier, np.maximum(water + fluid * to_water, 0)
    cells["liquid"] = fluid + gas + water
    injected = np.minimum(blend.injection / mass, cells["water"]) * blend.lean_strength
    cells["inhibitor"] = injected + cells["water"] * blend.own.strength


def _gathered(profile: Profile, fluid: RunFluid, mesh: Records, kelvin: Array) -> tuple[Any, Any]:
    """The factor by which slip has raised each cell's water over its oil, and its `cut_index`."""
    nodes = np.searchsorted(profile.march.distance, middles_of(mesh))
    fed, held = profile.units.water_cut[nodes], profile.units.water_share[nodes]
    with np.errstate(all="ignore"):
        factor = np.where(fed == held, 1.0, held * (1 - fed) / (fed * (1 - held)))
    state = mesh["reference_pressure"], kelvin
    (density, _, _), _, steady = fluid.water(*state)
    oil = (1 - held) * properties.phases_at(fluid.dry, *state).liquid_density
    return factor, properties.CUT_STEPS * (1 + held * density / (held * density + oil) - steady)


def new_state(settings: RunSettings, model: s.Model, datum: float) -> tuple[s.State, s.Scratch]:
    """The steady line's flows at the start of the warm-up. The first step fills in the masses.

    `datum` is the temperature from which those of the cells are counted.
    """
    mesh, line, profile = model.mesh, settings.line, settings.start
    cells, work = np.zeros(mesh.size, s.CELL), np.zeros(mesh.size, s.WORK)
    own, units = np.zeros(mesh.size, s.PHASES), np.zeros(mesh.size, s.UNIT)
    kelvin, places = temperatures_of([profile.march], mesh)[0], line.places(middles_of(mesh))
    cells["pressure"] = mesh["reference_pressure"]
    cells["temperature"] = np.nan_to_num((kelvin - datum) / properties.TEMPERATURE_STEP)
    liquid, gas = properties.flows_at(line.fluid, Rates(*places[FLUID:]), cells["pressure"], kelvin)
    cells["liquid_flow"], cells["flow"], own["bubble_point"] = liquid, liquid + gas, math.inf
    cells["mixed_until"] = -math.inf
    faces = np.interp(settings.edges, profile.march.distance, profile.march.temperature)
    cells["half_rise"] = np.nan_to_num(faces[1:] - kelvin)
    if (fluid := RunFluid.of(line)).wet:
        _sample_streams(cells, fluid, places[FLUID:], kelvin)
        if not model.parameters[0]["exchanges"]:  # so no flash will take the sample's gas out
            cells["liquid"] = cells["carrier"] + cells["water"]
        work["spare"], own["cut_index"] = _gathered(profile, fluid, mesh, kelvin)
    work["trial_flow"], units["length_factor"], units["next_factor"] = cells["flow"], 1.0, 1.0
    own["holdup"] = profile.units.mean_holdup[
        np.searchsorted(profile.march.distance, middles_of(mesh))
    ]
    if settings.warm_up > 0:
        wet_riser = (mesh["sine"] > math.sin(RISER_SLOPE)) & (own["holdup"] > WET_RISER)
        driven = settings.driven or not all(well.tubing for well in line.wells)
        work["level_change"] = wet_riser * (_DRIVEN_DISTURBANCE if driven else _DISTURBANCE)
    expected = line.route.length / (settings.period * settings.nose_speed)
    slugs = np.zeros(int(min(4096 + 4 * expected, MAX_SLUGS)), s.SLUG)
    nodes = _nodes(settings, cells["flow"][0])
    wells, vessel, valves, loops = fit_out.equipment_of(settings, model, nodes)
    width = recorder.FIRST_PROBE + recorder.PER_PROBE * model.probes.size
    width += vessel.size * len(recorder.VESSEL_COLUMNS) + wells.size * len(recorder.WELL_COLUMNS)
    state = s.State(
        one_record(s.CLOCK, time=-settings.warm_up, step=settings.time_step),
        cells,
        own,
        np.zeros(2 * mesh.size, s.LOOKUP),
        units,
        nodes,
        wells,
        vessel,
        valves,
        loops,
        _pigs(settings),
        slugs,
        np.zeros(model.probes.size, bool),
        np.zeros(width + loops.size * len(recorder.LOOP_COLUMNS)),
        walls.steady_rings(model.walls, model.rings, kelvin),
    )
    curve = np.empty((NODES, COLUMNS))
    more = (
        model.pipes[:, :1].copy(),
        np.zeros(model.walls.size, s.HEAT),
        np.empty(model.rings.shape[1]),
    )
    return state, s.Scratch(work, np.empty((2, HOLDUPS)), curve, slugs.copy(), slugs.copy(), *more)
