"""The rings of each cell's wall, and their temperatures at the start of a run."""

import numpy as np

from slugsim._jit import Array
from slugsim._model.line import Line
from slugsim._transient.drift_flux.energy import CAPACITY, CONDUCTANCE
from slugsim._transient.drift_flux.state import WALL
from slugsim._transient.records import Records


def walls_of(line: Line, mesh: Records) -> tuple[Records, Array]:
    """The `walls` and the `rings` of `Model`. A cell has the wall of the pipe at its middle."""
    if not line.stores_heat:
        return np.zeros(0, WALL), np.zeros((0, 1, 2))
    built = [section.rings(line.constants.heat_transfer_scale) for section in line.sections]
    rings = np.zeros((len(built), max(joins.size for _, joins in built), 2))
    walls = np.zeros(len(built), WALL)
    for k, (capacities, joins) in enumerate(built):
        rings[k, : capacities.size, CAPACITY] = capacities
        rings[k, : joins.size, CONDUCTANCE] = joins
        overall = 1 / (1 / joins).sum() if joins.all() else 0.0
        # An insulated pipe needs no ambient temperature, and its heat counts from the inlet's.
        ambient = line.sections[k].ambient_temperature
        walls[k] = ambient if ambient > 0 else line.temperatures.inlet, overall, capacities.size
    starts = [section.start for section in line.sections]
    own = np.searchsorted(starts, mesh["start"] + 0.5 * mesh["length"], "right") - 1
    walls = walls[own]
    walls["conductance"] *= mesh["length"]
    return walls, rings[own] * mesh["length"][:, None, None]


def steady_rings(walls: Records, rings: Array, kelvin: Array) -> Array:
    """The temperature of each ring in steady conduction, around a fluid at these temperatures."""
    if not walls.size:
        return np.zeros((0, 1))
    loss, joins = walls["conductance"] * (kelvin - walls["ambient"]), rings[..., CONDUCTANCE]
    return np.asarray(kelvin[:, None] - loss[:, None] * np.cumsum(1 / np.where(joins, joins, 1), 1))
