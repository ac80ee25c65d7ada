"""The state at the start of a run: the grid, its tables, and a pipe full of steady flow."""

import math

import numpy as np

from slugsim._fluids.fixed import Fixed
from slugsim._jit import Array
from slugsim._steady.points import units_at
from slugsim._transient.inlet_slugs import Inlet
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.cells import cell, column, new_cells
from slugsim._transient.lagrangian.lookup import MARGIN
from slugsim._transient.lagrangian.state import Tables
from slugsim._transient.lagrangian.tables import closure_tables
from slugsim._transient.records import Records
from slugsim._transient.settings import RunSettings

_PRESSURE_BAND = 0.04  # in ln(pressure): sections this close share their tables
# The lead-in holds this many mean slugs, or the longest unit less this share of the pipe.
_LEAD_SLUGS, _LEAD_PIPE = 4.5, 0.8
_SLOWEST_SCALE = 0.2  # of √(gD): the least scale of the tables' velocities, for a line near rest
_SPEED_MARGIN = 1.5  # over the steady speed of noses, for the fastest that a step should expect
_PRESSURE_MARGIN = 0.98  # of the lowest pressure, so that the gas law's two points always differ
# The first units are no fuller than this, and their slugs stand this far over their mean holdup.
_FULLEST, _LEAST_STEP = 0.97, 0.02


def _stub(settings: RunSettings) -> float:
    """The least length of the cell that takes the feed."""
    return 2 * settings.line.diameter


def parts_of(settings: RunSettings) -> tuple[Fixed, Inlet]:
    """The fixed fluid and the inlet slugs, which the settings of a Lagrangian run always have."""
    assert isinstance(settings.line.fluid, Fixed) and settings.inlet
    return settings.line.fluid, settings.inlet


def _nodes(settings: RunSettings) -> Array:
    """The positions of the sections' ends.

    The first section is a lead-in, in which slugs form whole before they enter.
    """
    length, inlet = settings.line.route.length, parts_of(settings)[1]
    lead = max(_LEAD_SLUGS * inlet.mean_slug, inlet.longest_unit - _LEAD_PIPE * length) + _stub(
        settings
    )
    return np.r_[-lead, np.linspace(0, length, s.SECTIONS + 1)]


def _velocity_scale(settings: RunSettings) -> float:
    point = settings.reference.units.point
    return max(float(np.median(point.mixture_velocity)), _SLOWEST_SCALE * point.gravity_velocity[0])


def build_tables(settings: RunSettings) -> Tables:
    """The grid, and the closures of each of its zones."""
    line, march, nodes = settings.reference.line, settings.reference.march, _nodes(settings)
    route = line.route
    heights = route.elevation_at(nodes) + np.minimum(nodes, 0) * math.sin(route.inclination[0])
    sines = np.clip(np.diff(heights) / np.diff(nodes), -1, 1)
    levels = np.log(np.interp(0.5 * (nodes[1:] + nodes[:-1]), march.distance, march.pressure))
    zone = np.unique(np.round(levels / _PRESSURE_BAND), return_inverse=True)[1]
    sine, level = (np.bincount(zone, values) / np.bincount(zone) for values in (sines, levels))
    closures = closure_tables(
        units_at(line, np.arcsin(sine), np.exp(level)), _velocity_scale(settings)
    )
    sections = np.column_stack([heights[:-1] - sines * nodes[:-1], sines, zone, nodes[:-1]])
    return Tables(sections, *closures)


def _equation_of_state(settings: RunSettings) -> tuple[float, float]:
    """Fit p = ρ (linear + square ρ) through the gas's density at the run's extreme pressures."""
    pressures = settings.start.march.pressure
    ends = np.array([_PRESSURE_MARGIN * pressures.min(), pressures.max()])
    gas = parts_of(settings)[0].gas
    densities = gas.density(ends, gas.temperature)
    ratios = ends / densities
    square = float(np.diff(ratios)[0] / np.diff(densities)[0]) if gas.name or gas.natural else 0.0
    return ratios[0] - square * densities[0], square


def new_run(settings: RunSettings) -> Records:
    """The run's record, at the start of the warm-up."""
    line, runs = settings.line, np.zeros(1, s.RUN)
    linear, square = _equation_of_state(settings)
    fluid, inlet = parts_of(settings)
    outlet = line.feed.outlet_pressure
    values_by_name = {
        "length": line.route.length,
        "diameter": line.diameter,
        "liquid_density": fluid.liquid.density,
        "liquid_feed": line.feed.fluid / (fluid.liquid.density * line.area),
        "gas_feed": line.feed.gas / line.area,
        "outlet_pressure": outlet,
        "outlet_density": 2
        * outlet
        / (linear + math.sqrt(max(linear**2 + 4 * square * outlet, 0))),
        "sections_per_metre": s.SECTIONS / line.route.length,
        "eos_linear": linear,
        "eos_square": square,
        "choke": line.choke.coefficient,
        "choke_mixing": line.constants.choke_mixing_length * line.diameter,
        "longest_unit": 2 * inlet.longest_unit + _stub(settings),
        "choke_share": settings.start.units.point.liquid_fraction[-1],
        "stub": _stub(settings),
        "time_step": settings.time_step,
        "speed_scale": _SPEED_MARGIN * settings.nose_speed,
        "velocity_scale": _velocity_scale(settings),
        "inlet_median": inlet.median,
        "inlet_spread": settings.options.inlet_spread,
        "interval": settings.interval,
        "time": -settings.warm_up,
        "next_inlet": inlet.median,
        "exit_speed": settings.nose_speed,
    }
    for name, value in values_by_name.items():
        runs[name] = value
    return runs


def fill_pipe(settings: RunSettings, random: np.random.Generator) -> tuple[Array, int]:
    """Fill the pipe with random unit cells that hold the steady solution.

    One more cell, at the inlet, takes the feed. The second value is how many cells there are.
    """
    profile, nodes = settings.start, _nodes(settings)
    units, distance = profile.units, profile.march.distance
    mean, spread = units.mean_holdup, settings.options.inlet_spread
    whole = units.slug_length + units.bubble_length
    bulge = (units.film_holdup - units.equilibrium_film) * units.bubble_length / whole
    whole = whole * parts_of(settings)[1].mean_unit / whole[0]
    head, rows = nodes[-1], []
    while head > nodes[0]:
        k = int(np.clip(np.searchsorted(distance, head), 0, distance.size - 1))
        span = whole[k] * math.exp(spread * random.standard_normal() - 0.5 * spread**2)
        slug = head - span > nodes[0] + _stub(settings)
        tail = head - span if slug else nodes[0]
        span, holdup = head - tail, min(mean[k], _FULLEST)
        body = min(max(units.slug_holdup[k], holdup + _LEAST_STEP), 1.0) if slug else 1.0
        film, extra = (units.equilibrium_film[k], bulge[k] * span) if slug else (holdup, 0.0)
        film = min(film, body - MARGIN)
        front = head - ((body - holdup) * span + extra) / (body - film) if slug else tail
        pressure = np.interp(head, distance, profile.march.pressure)
        speed = units.point.mixture_velocity[k]
        rows.append((tail, holdup * span, pressure, speed, film, extra, body, max(front, tail)))
        head = tail
    names = ("tail", "liquid", "pressure", "velocity", "film", "bulge", "body", "front")
    fields = dict(zip(names, np.array(rows).T, strict=True))
    volume = -np.diff(np.r_[nodes[-1], fields["tail"]]) - fields["liquid"]
    gas = parts_of(settings)[0].gas
    fields["gas"] = volume * gas.density(fields["pressure"], gas.temperature)
    cells = new_cells(len(rows))
    cell(cells, -1).tail = nodes[-1]
    for name, values in fields.items():
        column(cells, name, len(rows))[:] = values
    return cells, len(rows)
