"""The frames of a run: its cells and its slugs, averaged over even bins along the line."""

from typing import Any, NamedTuple

import numpy as np

from slugsim._jit import Array, kernel, step
from slugsim._transient.drift_flux.properties import TEMPERATURE_STEP
from slugsim._transient.drift_flux.start import middles_of
from slugsim._transient.drift_flux.state import Model, State
from slugsim._transient.frames import Frame
from slugsim._transient.records import Records


def pig_places(model: Model, state: State) -> Array:
    """Each pig's distance from the inlet, or NaN if it is not in the pipe."""
    if not (pigs := state.pigs).size:
        return np.empty(0)
    mesh = model.mesh[np.maximum(pigs["cell"], 0)]
    return np.where(pigs["cell"] >= 0, mesh["start"] + pigs["share"] * mesh["length"], np.nan)


class _Pieces(NamedTuple):
    """The line cut into pieces, each of which lies in one cell and one bin."""

    cuts: Array
    cell: Any
    bin: Any
    inside: Array  # the length of each piece that slug bodies cover
    covered: Array  # and of each cell


@step
def _cover(pieces: _Pieces, slugs: Records, count: int) -> None:
    """Find the lengths that bodies cover. Where two overlap, that counts once."""
    cuts, k, reached = pieces.cuts, 0, 0.0
    for n in range(count - 1, -1, -1):
        tail = max(slugs[n].tail, reached)
        reached = max(slugs[n].front, tail)
        while k < pieces.cell.size:
            length = max(min(reached, cuts[k + 1]) - max(tail, cuts[k]), 0.0)
            pieces.inside[k] += length
            pieces.covered[pieces.cell[k]] += length
            if cuts[k + 1] > reached:
                break
            k += 1


@step
def _lay_liquid(mesh: Records, state: State, pieces: _Pieces, bins: Array) -> None:
    """Add up each bin's liquid over the pipe's area. Bodies stand at their places in the cells."""
    for k in range(pieces.cell.size):
        i, length, inside = pieces.cell[k], pieces.cuts[k + 1] - pieces.cuts[k], pieces.inside[k]
        m, u, covered = mesh[i], state.units[i], pieces.covered[i]
        film = max(state.cells[i].liquid / state.phases[i].compressed_density - u.excess, 0.0)
        volume = film * length * m.per_length + u.in_bodies * inside / max(covered, 1e-9)
        volume += (u.excess - u.in_bodies) * (length - inside) / max(m.length - covered, 1e-9)
        bins[pieces.bin[k]] += volume * m.per_area


@step
def _at_node(mesh: Records, state: State, node: int) -> tuple[float, float, float, float, float]:
    """Pressure, kelvin over the datum, the two densities and the water cut at a node.

    The nodes are the inlet, each cell's middle, and the outlet. The two end cells carry their
    gradients out to the ends of the pipe.
    """
    i = min(max(node - 1, 0), mesh.size - 1)
    x, p, way = state.cells[i], state.phases[i], node - 1 - i
    pressure = x.pressure - way * 0.5 * mesh[i].length * p.gradient
    kelvin = TEMPERATURE_STEP * x.temperature + way * x.half_rise
    return pressure, kelvin, p.gas_density, p.liquid_density, p.water_cut


@kernel
def paint(
    mesh: Records, state: State, pieces: _Pieces, places: Array, width: float, rows: Array
) -> None:
    """Fill empty `rows` with the first five fields of a `Frame`. `places` count in nodes."""
    _cover(pieces, state.slugs, state.clock[0].slugs)
    _lay_liquid(mesh, state, pieces, rows[0])
    for k in range(places.size):
        node = int(places[k])
        a, b, part = _at_node(mesh, state, node), _at_node(mesh, state, node + 1), places[k] - node
        holdup, gas = min(rows[0, k] / width, 1.0), a[2] + part * (b[2] - a[2])
        rows[0, k], rows[1, k] = holdup, a[0] + part * (b[0] - a[0])
        rows[2, k] = a[1] + part * (b[1] - a[1])
        rows[3, k] = gas + holdup * (a[3] + part * (b[3] - a[3]) - gas)
        rows[4, k] = holdup * (a[4] + part * (b[4] - a[4]))


def pieces_of(faces: Array, edges: Array) -> _Pieces:
    """The pieces of cells with these faces, and of bins with these edges."""
    cuts = np.union1d(edges, faces)
    cell, bins = (
        np.searchsorted(ends, cuts[:-1], "right").clip(1, ends.size - 1) - 1
        for ends in (faces, edges)
    )
    return _Pieces(cuts, cell, bins, np.zeros(cell.size), np.zeros(faces.size - 1))


class Painter:
    """Makes the frames of one run."""

    def __init__(self, model: Model, faces: Array, edges: Array, has_water: bool) -> None:
        self._model, self._has_water = model, has_water
        self._pieces, self._width = pieces_of(faces, edges), float(edges[1] - edges[0])
        nodes = np.r_[0.0, middles_of(model.mesh), edges[-1]]
        self._places = np.interp(0.5 * (edges[1:] + edges[:-1]), nodes, np.arange(nodes.size))
        self._datum = float(model.parameters["datum"][0])

    def frame(self, state: State) -> Frame:
        """The line now."""
        rows = np.zeros((5, self._places.size))
        self._pieces.inside.fill(0)
        self._pieces.covered.fill(0)
        paint(self._model.mesh, state, self._pieces, self._places, self._width, rows)
        holdup, pressure, kelvin, density, water = rows
        water = water if self._has_water else water[:0]
        pigs = pig_places(self._model, state)
        return Frame(holdup, pressure, self._datum + kelvin, density, water, pigs)
