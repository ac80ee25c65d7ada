"""A composition as a table, whose nodes are flashed when a line first needs them."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np

from slugsim._flow.point import ATMOSPHERE
from slugsim._fluids import natural_gas
from slugsim._fluids.components import Mixture
from slugsim._fluids.fluid import AIR_MOLAR_MASS, STANDARD_TEMPERATURE, Fluid, Standard
from slugsim._fluids.mixture import GAS, LIQUID, Flasher
from slugsim._fluids.table import COLUMNS, Grid, Table, one_phase_density
from slugsim._jit import Array

_PRESSURES = ATMOSPHERE * 1.15 ** np.arange(-5, 45.1, 0.5)
_TEMPERATURES = 273.15 + np.arange(-50.0, 201.0, 5.0)
# A cell on a phase boundary is halved up to twice, to 1.8% in pressure and 1.25 K.
_SPLITS = 4
_STEEP = 1.12  # the ratio of densities across a cell of one phase, past which it is halved too
_LEAN_GAS = 0.019  # the molar mass of gas that is added to a liquid with none of its own


def _needs_halving(corners: Array) -> Array:
    """Whether each cell has a phase boundary in it, or is near the critical point."""
    share, density = corners[..., 0], one_phase_density(corners)
    phases = (share > 0).astype(int) + (share == 1)
    return (np.ptp(phases, axis=0) > 0) | (density.max(axis=0) > _STEEP * density.min(axis=0))


def _split_axis(axis: Array, places: Array) -> Array:
    """The values of an axis at places that count the finest cells."""
    return np.interp(places / _SPLITS, np.arange(axis.size), axis)


class Flashes(Grid):
    """A table that is flashed on demand. A node does not depend on those flashed before it."""

    def __init__(self, mixture: Mixture) -> None:
        # No node is known ahead, so the table claims no enthalpies and no water.
        super().__init__(_PRESSURES, _TEMPERATURES, np.full((1, 1, len(COLUMNS)), np.nan))
        self.flasher, self._lock = Flasher(mixture), threading.Lock()
        self._places = np.full((_SPLITS * _PRESSURES.size, _SPLITS * _TEMPERATURES.size), -1, "i4")
        self._rows = np.empty((0, len(COLUMNS)))

    def __reduce__(self) -> Any:
        return _flashes, (self.flasher.mixture,)

    @property
    def count(self) -> int:
        """The number of nodes that have been flashed."""
        return len(self._rows)

    def _nodes(self, i: Array, j: Array) -> Array:
        """The columns at these indexes of the finest cells."""
        with self._lock:
            if (new := self._places[i, j] < 0).any():
                keys = np.unique(np.ravel_multi_index((i[new], j[new]), self._places.shape))
                a, b = np.unravel_index(keys, self._places.shape)
                rows = self.flasher.rows(_split_axis(_PRESSURES, a), _split_axis(_TEMPERATURES, b))
                self._places[a, b] = len(self._rows) + np.arange(keys.size)
                self._rows = np.concatenate([self._rows, rows])
            return self._rows[self._places[i, j]]

    def cell(self, pressure: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """The four corners around each state, and how far across them it lies on each axis.

        Cells are finer where interpolation would smear a phase boundary.
        """
        places = []
        for axis, values in ((_PRESSURES, pressure.ravel()), (_TEMPERATURES, temperature.ravel())):
            k = np.clip(np.searchsorted(axis, values) - 1, 0, axis.size - 2)
            places.append(_SPLITS * (k + (values - axis[k]) / (axis[k + 1] - axis[k])))
        place, ends = (
            np.array(places),
            _SPLITS * np.array([[_PRESSURES.size], [_TEMPERATURES.size]]),
        )
        corners, across = np.empty((4, pressure.size, len(COLUMNS))), np.empty_like(place)
        left, width = np.arange(pressure.size), _SPLITS
        while left.size and width:
            low = np.clip(np.nan_to_num(place[:, left]) // width * width, 0, ends - _SPLITS - width)
            i, j = (
                low.astype(int)[:, None] + width * np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[..., None]
            )
            corners[:, left], across[:, left] = self._nodes(i, j), (place[:, left] - low) / width
            left, width = left[_needs_halving(corners[:, left])], width // 2
        a, b = across.reshape(2, *pressure.shape)
        return corners.reshape(4, *pressure.shape, len(COLUMNS)), a, b


@lru_cache(maxsize=64)
def _flashes(mixture: Mixture) -> Flashes:
    """The table of a composition.

    A process keeps one table for each composition, however many times it is sent one.
    """
    return Flashes(mixture)


@lru_cache(maxsize=64)
def flashed(mixture: Mixture) -> Table:
    """The tabulated fluid of a composition.

    Its standard conditions are those of one flash to 1 atm and 60 °F.
    """
    grid = _flashes(mixture)
    tank = grid.flasher.split(np.array([ATMOSPHERE]), np.array([STANDARD_TEMPERATURE]))
    masses = grid.flasher.masses
    gas, liquid = (tank.share[0] / (grid.flasher.feed @ masses)).tolist()
    molar_mass = float(tank.moles[0, GAS] @ masses) if gas else _LEAN_GAS
    lightest, heaviest = np.multiply(natural_gas.GRAVITIES, AIR_MOLAR_MASS)
    estimate = float(np.clip(molar_mass, lightest, heaviest))
    oil = liquid / float(tank.density[0, LIQUID])
    return Table(grid, Standard(oil, 0.0, gas, molar_mass), estimate)


def mixture_of(dry: Fluid) -> Mixture | None:
    """The composition of a fluid without its water, if it has one."""
    grid = dry.grid if isinstance(dry, Table) else None
    return grid.flasher.mixture if isinstance(grid, Flashes) else None
