"""The state at the start of a run: the grid, its tables, and a pipe full of steady flow."""

import math

import numpy as np

from slugsim._jit import Array
from slugsim._tracking import state as s
from slugsim._tracking.lookup import MARGIN
from slugsim._tracking.plan import UNIFORM, Plan, fixed_fluid
from slugsim._tracking.state import Records, Tables
from slugsim._tracking.tables import closure_tables

_PRESSURE_BAND = 0.04  # in ln(pressure): sections this close share their tables
_LONGEST_UNIT = 5.0  # over the mean
_MAX_ZONES = 600


def _stub(plan: Plan) -> float:
    """The least length of the cell that takes the feed."""
    return 2 * plan.line.diameter


def _nodes(plan: Plan) -> Array:
    """Section ends, on the route's bends where those are far enough apart."""
    route = plan.line.route
    spacing = plan.spacing or route.length / 100
    corners = [0.0]
    for bend in route.distance[1:-1]:
        if min(bend - corners[-1], route.length - bend) >= 0.75 * spacing:
            corners.append(bend)
    corners.append(route.length)
    if plan.inlet:  # room for slugs to form whole before they enter
        # A change of rate would sweep that room's liquid into the pipe, so a schedule gets none.
        whole = 4.5 * plan.inlet.mean_slug if len(plan.schedule) == 1 else 0.0
        lead = max(whole, plan.inlet.longest_unit - 0.8 * route.length)
        corners.insert(0, -max(lead + _stub(plan), plan.spacing))
    pieces = []
    for a, b in zip(corners, corners[1:], strict=False):
        count = 1 if b == 0 and not plan.spacing else max(round((b - a) / spacing), 1)
        pieces.append(np.linspace(a, b, count, endpoint=False))
    return np.concatenate([*pieces, [route.length]])


def _velocity_scale(plan: Plan) -> float:
    point = plan.reference.units.point
    return max(float(np.median(point.mixture_velocity)), 0.2 * point.gravity_velocity[0])


def _trails(nodes: Array, sines: Array, reach: Array) -> Array:
    """For each section, the node upstream at which the slope differs or `reach` runs out."""
    first = np.searchsorted(nodes, nodes[:-1] - reach)
    angles, trails = np.arcsin(sines), nodes[first]
    for k, start in enumerate(first):
        bends = np.flatnonzero(np.abs(angles[start:k] - angles[k]) > UNIFORM)
        if bends.size:
            trails[k] = nodes[start + bends[-1] + 1]
    return trails


def build_tables(plan: Plan) -> Tables:
    """The grid, and the closures of each of its zones."""
    line, march, nodes = plan.reference.line, plan.reference.march, _nodes(plan)
    route = line.route
    heights = route.elevation_at(nodes) + np.minimum(nodes, 0) * math.sin(route.inclination[0])
    sines = np.clip(np.diff(heights) / np.diff(nodes), -1, 1)
    levels = np.log(np.interp(0.5 * (nodes[1:] + nodes[:-1]), march.distance, march.pressure))
    coarseness = 1.0
    while True:
        keys = [np.arcsinh(sines / 0.002) / 0.03, levels / _PRESSURE_BAND]
        _, zone = np.unique(np.round(np.array(keys).T / coarseness), axis=0, return_inverse=True)
        if zone.max() < _MAX_ZONES:
            break
        coarseness *= 1.5
    zone = zone.ravel()
    sine, level = (np.bincount(zone, values) / np.bincount(zone) for values in (sines, levels))
    steady = line.units_at(np.arcsin(sine), np.exp(level))
    seed = np.where(
        steady.slugging, steady.slug_length, line.constants.developed_length * line.diameter
    )
    reach = np.fmax(s.TRAIL * line.diameter, _LONGEST_UNIT * (seed + steady.bubble_length))
    trails, closures = (
        _trails(nodes, sines, reach[zone]),
        closure_tables(steady, _velocity_scale(plan)),
    )
    return Tables(
        nodes, heights, sines, zone.astype(np.int64), trails, seed, *closures, plan.schedule
    )


def _equation_of_state(plan: Plan) -> tuple[float, float]:
    """p = ρ (linear + square ρ), through the gas's density at the run's extreme pressures."""
    pressures = np.concatenate([p.march.pressure for p in plan.profiles])
    ends = np.array([0.98 * pressures.min(), pressures.max()])
    gas = fixed_fluid(plan.line).gas
    densities = gas.density(ends, gas.temperature)
    ratios = ends / densities
    square = float(np.diff(ratios)[0] / np.diff(densities)[0]) if gas.name or gas.natural else 0.0
    return ratios[0] - square * densities[0], square


def new_run(plan: Plan) -> Records:
    """The run's record, at the start of the warm-up."""
    line, runs = plan.line, np.zeros(1, s.RUN)
    linear, square = _equation_of_state(plan)
    spread = plan.options.inlet_spread
    median = plan.inlet.median if plan.inlet else 0.0
    settings = {
        "length": line.route.length,
        "diameter": line.diameter,
        "liquid_density": fixed_fluid(line).liquid.density,
        "eos_linear": linear,
        "eos_square": square,
        "choke": line.choke.coefficient,
        "choke_mixing": line.constants.choke_mixing_length * line.diameter,
        "tank": line.upstream_volume / line.area,
        "spacing": plan.spacing,
        "longest_unit": 2 * plan.inlet.longest_unit + _stub(plan) + 2 * plan.spacing
        if plan.inlet
        else 0.0,
        "choke_share": plan.profiles[0].units.point.liquid_fraction[-1],
        "stub": _stub(plan),
        "time_step": plan.time_step,
        "speed_scale": 1.5 * plan.nose_speed,
        "velocity_scale": _velocity_scale(plan),
        "inlet_median": median,
        "inlet_spread": spread,
        "short_seed": line.constants.developed_length * line.diameter,
        "interval": plan.interval,
        "time": -plan.warm_up,
        "next_inlet": median,
        "next_seed": 1.0,
        "exit_distance": 0.0 if plan.profiles[0].units.slugging[-1] else 1e9,
        "exit_speed": plan.nose_speed,
    }
    for name, value in settings.items():
        runs[name] = value
    return runs


def fill_pipe(plan: Plan, tables: Tables, random: np.random.Generator) -> Records:
    """Cells that hold the steady solution: random units where it has slugs, film elsewhere."""
    profile, nodes = plan.profiles[0], tables.nodes
    units, distance = profile.units, profile.march.distance
    slugging, mean, spread = units.slugging, units.mean_holdup, plan.options.inlet_spread
    whole = units.slug_length + units.bubble_length
    if plan.inlet and slugging[0]:
        whole = whole * plan.inlet.mean_unit / whole[0]
    share = units.bubble_length / (units.slug_length + units.bubble_length)
    bulge = (units.film_holdup - units.equilibrium_film) * share
    changes = distance[:-1][np.diff(slugging)]
    end, head, rows = nodes[0] + _stub(plan), nodes[-1], []
    while head > nodes[0]:
        k = int(np.clip(np.searchsorted(distance, head), 0, distance.size - 1))
        floor = max(end, changes[changes < head].max(initial=-np.inf))
        span = whole[k] * math.exp(spread * random.standard_normal() - 0.5 * spread**2)
        slug = bool(slugging[k]) and head - span > floor
        if slug:
            tail = head - span
        elif plan.spacing:
            tail = nodes[max(np.searchsorted(nodes, head - 0.5 * plan.spacing) - 1, 0)]
        else:
            tail = nodes[0]
        k = (
            int(np.clip(np.searchsorted(distance, 0.5 * (head + tail)), 0, distance.size - 1))
            if not slug
            else k
        )
        span, holdup = head - tail, min(mean[k], 0.97)
        body = min(max(units.slug_holdup[k], holdup + 0.02), 1.0) if slug else 1.0
        film, extra = (units.equilibrium_film[k], bulge[k] * span) if slug else (holdup, 0.0)
        film = min(film, body - MARGIN)
        front = head - ((body - holdup) * span + extra) / (body - film) if slug else tail
        pressure = np.interp(head, distance, profile.march.pressure)
        speed = units.point.mixture_velocity[k]
        rows.append(
            (tail, holdup * span, pressure, speed, film, extra, body, max(front, tail), slug)
        )
        head = tail
    cells = np.zeros(len(rows), s.CELL)
    names = ("tail", "liquid", "pressure", "velocity", "film", "bulge", "body", "front", "slug")
    for name, column in zip(names, zip(*rows, strict=True), strict=True):
        cells[name] = column
    volume = np.r_[nodes[-1], cells["tail"][:-1]] - cells["tail"] - cells["liquid"]
    volume[-1] += plan.line.upstream_volume / plan.line.area
    gas = fixed_fluid(plan.line).gas
    cells["gas"] = volume * gas.density(cells["pressure"], gas.temperature)
    sections = np.clip(np.searchsorted(nodes, cells["tail"]) - 1, 0, nodes.size - 2)
    cells["tail_section"] = cells["front_section"] = cells["film_section"] = sections
    return cells
