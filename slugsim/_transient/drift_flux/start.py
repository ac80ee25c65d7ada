"""The state at the start of a run: the cells, their tables, and the steady line in them."""

import math

import numpy as np

from slugsim._flow.pipe import sections_at
from slugsim._flow.point import GRAVITY, Point
from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._model.line import FLUID, GAS
from slugsim._transient import mesh as cutting
from slugsim._transient.drift_flux import fluid
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.slip import SlipTables
from slugsim._transient.records import Records
from slugsim._transient.settings import RunSettings
from slugsim._transient.wakes import wake_table

# A riser starts with this times H (1 − H) more liquid, so that an unstable one cycles. Where the
# pressures drive the feed, more weight in the riser cuts it, and the larger value would kill a line
# that is stable to any small disturbance.
_NUDGE, _DRIVEN_NUDGE = 0.5, 0.005
_DIATOMIC = 0.027, 0.033  # the molar masses of air and its gases


def _temperatures(settings: RunSettings, middles: Array) -> Array:
    """[moment, cell]. A moment with no steady flow keeps those of the one before."""
    found: list[Array] = []
    for march in settings.marches:
        found.append(np.interp(middles, march.distance, march.temperature) if march else found[-1])
    return np.array(found)


def _geometry(settings: RunSettings) -> tuple[Records, Array]:
    """The cells, and their roughness."""
    line, edges = settings.line, settings.edges
    cells, lengths = np.zeros(edges.size - 1, s.CELL), np.diff(edges)
    pipe = sections_at(line.sections, edges[:-1] + 0.5 * lengths)
    # A cell has the volume of its stretch of pipe, even if the bore changes inside it.
    starts = np.array([*(section.start for section in line.sections), edges[-1]])
    volumes = np.r_[0, np.cumsum(np.diff(starts) * [section.area for section in line.sections])]
    cells["start"], cells["length"] = edges[:-1], lengths
    cells["volume"] = cells["room"] = np.diff(np.interp(edges, starts, volumes))
    cells["room"][0] += line.upstream_volume
    cells["area"] = cells["volume"] / lengths
    cells["per_length"], cells["per_area"] = 1 / lengths, 1 / cells["area"]
    cells["diameter"] = np.sqrt(4 / np.pi * cells["area"])
    cells["sine"] = np.clip(np.diff(line.route.elevation_at(edges)) / lengths, -1, 1)
    cells["cosine"] = np.sqrt(1 - cells["sine"] ** 2)
    cells["zone"] = cutting.zones_of(cells["sine"], cells["diameter"], pipe.roughness)
    cells["joint"][:-1] = np.diff(cells["zone"]) != 0
    return cells, pipe.roughness


def _zones(settings: RunSettings, cells: Records, roughness: Array) -> Point:
    """The mean pipe of each zone, with the steady flow of one of its cells."""
    zone, weights = cells["zone"], cells["length"]
    sine, bore, rough = (
        np.bincount(zone, values * weights) / np.bincount(zone, weights)
        for values in (cells["sine"], cells["diameter"], roughness)
    )
    first = cells["start"][np.unique(zone, return_index=True)[1]]
    point = settings.reference.units.point[
        np.searchsorted(settings.reference.march.distance, first, "right")
    ]
    point.inclination[:], point.diameter[:], point.roughness[:] = (
        np.arcsin(sine.clip(-1, 1)),
        bore,
        rough,
    )
    cells["scale"] = np.sqrt(GRAVITY * bore[zone])
    return point


def _steady_flow(settings: RunSettings, cells: Records, temperatures: Array) -> None:
    profile, middles = settings.start, cells["start"] + 0.5 * cells["length"]
    x, places = profile.march.distance, settings.line.places(middles)
    cells["pressure"] = cells["rest_pressure"] = np.interp(middles, x, profile.march.pressure)
    state = fluid.phases_at(settings.line.fluid, cells["pressure"], temperatures)
    released = places[FLUID] * state.gas_fraction
    cells["liquid_flow"] = (places[FLUID] - released) / state.liquid_density
    cells["flow"] = cells["liquid_flow"] + (released + places[GAS]) / state.gas_density
    cells["trial"], cells["factor"], cells["idle"] = cells["flow"], 1.0, 1e30
    cells["holdup"] = profile.units.mean_holdup[np.searchsorted(x, middles)]
    if settings.warm_up > 0:
        nudge = _DRIVEN_NUDGE if settings.driven else _NUDGE
        cells["level"] = nudge * (cells["sine"] > 0.5) * (cells["holdup"] > 0.1)


def prepare(settings: RunSettings, positions: Array) -> tuple[Records, SlipTables, s.Tables]:
    """The cells and the tables of a run with probes at these positions."""
    line, (cells, roughness) = settings.line, _geometry(settings)
    zones = _zones(settings, cells, roughness)
    kelvin = _temperatures(settings, cells["start"] + 0.5 * cells["length"])
    coldest = float(kelvin.min())
    warmths = np.nan_to_num((kelvin - coldest) / fluid.DEGREES)
    cells["warmth"] = warmths[0]
    _steady_flow(settings, cells, kelvin[0])
    levels = coldest + fluid.DEGREES * np.arange(math.ceil(warmths.max()) + 1 + bool(warmths.any()))

    def cells_at(places: Array) -> Array:
        return np.clip(np.searchsorted(settings.edges, places, "right") - 1, 0, cells.size - 1)

    tables = s.Tables(
        fluid.fluid_table(line.fluid, levels),
        wake_table(zones, line.selection),
        settings.schedule,
        warmths if np.ptp(warmths, axis=0).any() else warmths[:0].copy(),
        cells_at(np.array([source.position for source in line.sources])),
        positions,
        cells_at(positions),
    )
    return cells, SlipTables(line, zones, coldest), tables


def new_run(settings: RunSettings, cells: Records) -> Records:
    """The run's record, at the start of the warm-up."""
    line, options, runs = settings.line, settings.options, np.zeros(1, s.RUN)
    live, molar_mass = not isinstance(line.fluid, Fixed), line.fluid.standard.gas_molar_mass
    values_by_name = {
        "length": line.route.length,
        "end": settings.duration,
        "time_step": settings.time_step,
        "shortest_step": settings.time_step / 200,
        "choke": line.choke.coefficient,
        "choke_exponent": line.choke.exponent,
        "heating": 1 - 1 / (1.4 if _DIATOMIC[0] < molar_mass < _DIATOMIC[1] else 1.3),
        "warming_time": settings.transit,
        "spread": options.inlet_spread,
        "inlet_slug": options.inlet_slug_length or 0.0,
        "inlet_frequency": options.inlet_frequency or 0.0,
        "gas_ratio": line.feed.gas / (line.feed.fluid + line.feed.gas),
        "inflow": cells["flow"][0] * settings.driven,
        "time": -settings.warm_up,
        "step": settings.time_step,
        "driven": settings.driven,
        "exchanges": live,
        "gas_carries": live and fluid.gas_carries([m for m in settings.marches if m]),
    }
    for name, value in values_by_name.items():
        runs[name] = value
    return runs
