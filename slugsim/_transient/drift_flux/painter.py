"""The frames of a run: its cells and its slugs, averaged over even bins along the line."""

import numpy as np

from slugsim._jit import Array
from slugsim._transient.drift_flux.properties import TEMPERATURE_STEP
from slugsim._transient.drift_flux.start import middles_of
from slugsim._transient.drift_flux.state import Model, State
from slugsim._transient.frames import Frame


def pig_places(model: Model, state: State) -> Array:
    """Each pig's distance from the inlet, or NaN if it is not in the pipe."""
    if not (pigs := state.pigs).size:
        return np.empty(0)
    mesh = model.mesh[np.maximum(pigs["cell"], 0)]
    return np.where(pigs["cell"] >= 0, mesh["start"] + pigs["share"] * mesh["length"], np.nan)


def _with_ends(first: float, values: Array, last: float) -> Array:
    return np.concatenate([[first], values, [last]])


class Painter:
    """Makes frames. It cuts the line into pieces, each of which lies in one cell and one bin."""

    def __init__(self, model: Model, faces: Array, edges: Array, has_water: bool) -> None:
        self._model, self._has_water = model, has_water
        self._cuts = np.union1d(edges, faces)
        self._lengths, self._widths = np.diff(self._cuts), np.diff(edges)
        self._cell = np.searchsorted(faces, self._cuts[:-1], "right").clip(1, faces.size - 1) - 1
        self._bin = np.searchsorted(edges, self._cuts[:-1], "right").clip(1, edges.size - 1) - 1
        self._bins = 0.5 * (edges[1:] + edges[:-1])
        self._places = _with_ends(0.0, middles_of(model.mesh), edges[-1])

    def _in_bodies(self, state: State) -> Array:
        """The length of each piece that slug bodies cover."""
        slugs = state.slugs[: state.clock["slugs"][0]][::-1]
        ends, covered = np.zeros((2, 2 * slugs.size + 1))
        ends[1::2], ends[2::2] = slugs["tail"], slugs["front"]
        ends = np.maximum.accumulate(ends)
        covered[2::2] = ends[2::2] - ends[1::2]
        along = np.interp(self._cuts, ends, covered.cumsum())
        return along[1:] - along[:-1]

    def _holdup(self, state: State) -> Array:
        """The mean holdup in each bin. Slug bodies stand at their places within the cells."""
        mesh, cell, excess = self._model.mesh, self._cell, state.units["excess"]
        held = state.cells["liquid"] / state.phases["compressed_density"]
        liquid = (np.maximum(held - excess, 0) / mesh["volume"])[cell] * self._lengths
        if excess.any():
            inside, bodies = self._in_bodies(state), state.units["in_bodies"]
            for volume, length in ((bodies, inside), (excess - bodies, self._lengths - inside)):
                whole = np.maximum(np.bincount(cell, length, mesh.size), 1e-9)
                liquid += (volume / (mesh["area"] * whole))[cell] * length
        return np.minimum(np.bincount(self._bin, liquid) / self._widths, 1)

    def frame(self, state: State) -> Frame:
        """The line now. The two end cells carry their gradients out to the ends of the pipe."""
        cells, phases, lengths = state.cells, state.phases, self._model.mesh["length"]
        pressure, gradient, rise = cells["pressure"], phases["gradient"], cells["half_rise"]
        inlet = pressure[0] + 0.5 * lengths[0] * gradient[0]
        pressure = _with_ends(inlet, pressure, pressure[-1] - 0.5 * lengths[-1] * gradient[-1])
        kelvin = self._model.parameters["datum"][0] + TEMPERATURE_STEP * cells["temperature"]
        kelvin = _with_ends(kelvin[0] - rise[0], kelvin, kelvin[-1] + rise[-1])

        def in_bins(name: str) -> Array:
            return np.interp(self._bins, self._places[1:-1], phases[name])

        holdup, gas = self._holdup(state), in_bins("gas_density")
        return Frame(
            holdup,
            np.interp(self._bins, self._places, pressure),
            np.interp(self._bins, self._places, kelvin),
            gas + holdup * (in_bins("liquid_density") - gas),
            holdup * in_bins("water_cut") if self._has_water else np.empty(0),
            pig_places(self._model, state),
        )
