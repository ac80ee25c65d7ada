"""The nodes at which lines are marched, and their zones: the stretches that are alike."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from slugsim._flow.pipe import sections_at
from slugsim._fluids.blend import Rates
from slugsim._jit import Array
from slugsim._model.line import DIAMETER, FLUID, Line, heat_of
from slugsim._steady import lattice

_INTERVALS = 100  # the least number of intervals in a profile
_EVEN = np.linspace(0, 1, _INTERVALS + 1)


def _distances(line: Line) -> Array:
    """The distances of a line's nodes: even steps, and every place where something changes."""
    even = _EVEN * line.route.length
    if line.uniform:
        return even
    starts = [s.start for s in line.sections] + [s.position for s in line.inflows]
    marks = np.union1d(line.route.distance, starts)
    after = np.searchsorted(marks, even).clip(1, marks.size - 1)
    gap = np.minimum(even - marks[after - 1], marks[after] - even)
    return np.union1d(marks, even[gap > 1e-9 * line.route.length])


class _Pipe(NamedTuple):
    """What lines have in common if they share a route, sections and the places of their sources."""

    nodes: Array  # without their state, and with `cooling` for a mass rate of 1 kg/s
    samples: Array  # a distance in each zone

    @classmethod
    def of(cls, line: Line) -> "_Pipe":
        x = _distances(line)
        nodes, places = np.zeros(x.size, lattice.NODE), line.places(x)
        nodes["distance"], nodes["area"] = x, np.pi / 4 * places[DIAMETER] ** 2
        # A source that is idle in this line may flow in another.
        joined = np.searchsorted(sorted(s.position for s in line.inflows if s.position), x)
        order = np.lexsort(features := np.vstack([places, joined]))
        new = np.concatenate([[True], np.diff(features[:, order]).any(axis=0)])
        nodes["zone"][order] = np.cumsum(new) - 1
        if line.temperatures.balance:
            pipe = sections_at(line.sections, x)
            nodes["rise"][1:] = np.diff(line.route.elevation_at(x))
            transfer = line.constants.heat_transfer_scale * pipe.heat_transfer
            nodes["cooling"] = transfer * np.pi * pipe.diameter
            # An insulated pipe needs no ambient temperature.
            nodes["ambient"] = np.nan_to_num(pipe.ambient_temperature)
        return cls(nodes, x[order[new]])


def _pipe_key(line: Line) -> Hashable:
    """What lines share if they have one `_Pipe`. The zones of a dead leg depend on its stream."""
    if line.dead_leg:
        return id(line)
    positions = tuple(source.position for source in line.inflows)
    return line.route, line.sections, positions, line.temperatures.balance


def _mix_sources(line: Line, nodes: Array, zones: Array) -> None:
    """Note the heat of each source, weighted by heat capacities at the outlet pressure."""
    for source in line.inflows:
        if source.temperature > 0 and (brought := sum(source.rates)) > 0:
            n = np.searchsorted(nodes["distance"], source.position) + 1
            state = line.feed.outlet_pressure, source.temperature
            earlier, rates = nodes[n], Rates(*zones[FLUID:, nodes["zone"][n]])
            own = heat_of(line.fluid, source.rates, *state).capacity
            share = brought * own / (sum(rates) * heat_of(line.fluid, rates, *state).capacity)
            heat = earlier["joining"] * earlier["joining_temperature"] + share * source.temperature
            nodes["joining"][n] += share
            nodes["joining_temperature"][n] = heat / max(nodes["joining"][n], 1e-300)


def _of_uniform(lines: Sequence[Line]) -> tuple[Array, Array]:
    """The nodes and the zones of uniform lines at one temperature, which are built all at once."""
    rows = [
        (x.route.length, x.temperatures.inlet, x.route.inclination[0], *x.sections[0][1:3])
        + x.feed.rates
        for x in lines
    ]
    table, nodes = np.array(rows).T, np.zeros((len(lines), _EVEN.size), lattice.NODE)
    (length, kelvin), zones = table[:2, :, None], table[2:]
    nodes["distance"], nodes["area"] = _EVEN * length, np.pi / 4 * zones[DIAMETER, :, None] ** 2
    nodes["temperature"] = nodes["entering"] = kelvin
    nodes["zone"] = np.arange(len(lines))[:, None]
    return nodes.ravel(), zones


def nodes_of(lines: Sequence[Line]) -> tuple[Array, Array, list[int], list[int]]:
    """The nodes and the `Line.places` of the zones of all the lines, and how many of each a line
    has. The lines share their constants."""
    if all(line.uniform and not line.temperatures.vary for line in lines):
        return *_of_uniform(lines), [_EVEN.size] * len(lines), [1] * len(lines)
    known: dict[Hashable, _Pipe] = {}
    pipes = []
    for line in lines:
        if (key := _pipe_key(line)) not in known:
            known[key] = _Pipe.of(line)
        pipes.append(known[key])
    places = [line.places(pipe.samples) for line, pipe in zip(lines, pipes, strict=True)]
    sizes, counts = [p.nodes.size for p in pipes], [p.samples.size for p in pipes]
    # Joining them as plain numbers is far quicker than as records.
    nodes = np.concatenate([p.nodes.view(np.int64) for p in pipes]).view(lattice.NODE)
    zones = np.concatenate(places, axis=1)
    nodes["zone"] += (np.cumsum(counts) - counts).repeat(sizes)
    nodes["cooling"] /= np.maximum(zones[FLUID:].sum(axis=0), 1e-30)[nodes["zone"]]
    inlets = [line.temperatures.inlet for line in lines]
    nodes["temperature"] = nodes["entering"] = np.repeat(inlets, sizes)
    for line, end, size in zip(lines, np.cumsum(sizes).tolist(), sizes, strict=True):
        own = nodes[end - size : end]
        if line.temperatures.balance:
            _mix_sources(line, own, zones)
        elif line.temperatures.vary:
            x = own["distance"]
            own["temperature"] = np.interp(x, (0, x[-1]), line.temperatures[:2])
            own["entering"][1:] = own["temperature"][:-1]
    return nodes, zones, sizes, counts
