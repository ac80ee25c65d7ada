"""A fluid that is tabulated against pressure and temperature."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._fluids import natural_gas, oil
from slugsim._fluids.fluid import Heat, Phases, Span, Standard
from slugsim._jit import Array

COLUMNS = (
    *Phases._fields,
    "gas_heat_capacity",
    "liquid_heat_capacity",
    "enthalpy",  # of the whole fluid
    "water_density",
    "water_viscosity",
    "water_tension",
    "water_vapour",  # its share of the gas's mass
)
_GAS_CAPACITY, _LIQUID_CAPACITY, _ENTHALPY, _WATER = range(6, 10)
_VAPOUR = COLUMNS.index("water_vapour")
_OF_GAS, _OF_LIQUID = (
    [COLUMNS.index(f"{phase}_{name}") for name in ("density", "viscosity", "heat_capacity")]
    for phase in ("gas", "liquid")
)
# One phase whose density changes by more than this across a cell has boiled in between.
BOILING_RATIO = 1.5
# A march reads the fluid up to one of its own steps past the state that it needs.
_PRESSURE_SLACK, _TEMPERATURE_SLACK = 1.06, 5.0
# These stand in for a phase that no nearby node has. It has no weight, so any values that keep the
# sums finite will do.
_NO_LIQUID_DENSITY, _NO_LIQUID_VISCOSITY, _NO_TENSION = 700.0, 1e-3, 0.02
_ABSENT_CONTRAST = 1.25  # the least ratio of the two densities, where one phase is absent
_MOST_VAPOUR = 0.99  # of the gas's mass
_LIGHT_CRUDE = 0.8  # the specific gravity for a liquid's heat, where the table gives neither


def one_phase_density(corners: Array) -> Array:
    """The density at each node that has one phase. NaN marks a node that has two."""
    share = corners[..., 0]
    liquid = np.where(share == 0, corners[..., _OF_LIQUID[0]], np.nan)
    return np.where(share == 1, corners[..., _OF_GAS[0]], liquid)


def _as_one_phase(corners: Array, weights: Array) -> Array:
    """Keep a second phase out of cells whose corners are some all gas and the rest all liquid.

    A dense fluid only changes its name there, so all four corners count under the nearer name. A
    fluid that boils between the corners takes those on the nearer side alone.
    """
    gas, density = corners[..., 0] == 1, one_phase_density(corners)
    mixed = np.isfinite(density).all(axis=0) & gas.any(axis=0) & ~gas.all(axis=0)
    if not mixed.any():
        return corners
    as_gas = (weights * gas).sum(axis=0) >= 0.5
    other = mixed & (gas != as_gas)
    renamed = corners.copy()
    renamed[..., 0] = as_gas
    renamed[..., _OF_GAS + _OF_LIQUID] = corners[..., _OF_LIQUID + _OF_GAS]
    boils = density.max(axis=0) > BOILING_RATIO * density.min(axis=0)
    return np.where(other[..., None], np.where(boils[..., None], np.nan, renamed), corners)


class Grid:
    """`COLUMNS` at each pressure and temperature. NaN marks an absent phase or column."""

    def __init__(self, pressures: Array, temperatures: Array, values: Array) -> None:
        self.pressures, self.temperatures, self.values = pressures, temperatures, values

    def digest(self) -> str:
        """A hash of the table's content, which tells one table from another."""
        parts = self.pressures, self.temperatures, self.values
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()

    def cell(self, pressure: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """The four corners around each state, and how far across them it lies on each axis."""
        p, t = self.pressures, self.temperatures
        i = np.clip(np.searchsorted(p, pressure) - 1, 0, p.size - 2)
        j = np.clip(np.searchsorted(t, temperature) - 1, 0, t.size - 2)
        corners = self.values[np.array([i, i, i + 1, i + 1]), np.array([j, j + 1, j, j + 1])]
        return (
            corners,
            (pressure - p[i]) / (p[i + 1] - p[i]),
            (temperature - t[j]) / (t[j + 1] - t[j]),
        )

    def at(self, pressure: Any, temperature: Any) -> Array:
        """Interpolate the table bilinearly, over the corners that have a value.

        The columns are the first axis of the result.
        """
        p, t = self.pressures, self.temperatures
        corners, a, b = self.cell(
            *np.broadcast_arrays(
                np.clip(pressure, p[0] / _PRESSURE_SLACK, p[-1] * _PRESSURE_SLACK),
                np.clip(temperature, t[0] - _TEMPERATURE_SLACK, t[-1] + _TEMPERATURE_SLACK),
            )
        )
        weights = np.array([(1 - a) * (1 - b), (1 - a) * b, a * (1 - b), a * b])
        corners, weights = _as_one_phase(corners, weights), weights[..., None]
        known = corners == corners
        weights = np.where(known.all(axis=0), weights, known * np.maximum(weights, 1e-12))
        with np.errstate(invalid="ignore"):
            found = (weights * np.where(known, corners, 0)).sum(axis=0) / weights.sum(axis=0)
        return np.moveaxis(found, -1, 0)


class TableWater(NamedTuple):
    """The water columns of a table."""

    grid: Grid

    def state(self, pressure: Any, temperature: Any) -> tuple[Any, Any, Any]:
        """The water's density, viscosity, and surface tension against gas, from the table."""
        density, viscosity, tension = self.grid.at(pressure, temperature)[_WATER:_VAPOUR]
        return density, viscosity, tension


class TableVapour(NamedTuple):
    """The water that a table's gas holds."""

    grid: Grid

    def ratio(self, pressure: Any, temperature: Any) -> Any:
        """The mass of vapour with each kilogram of dry gas."""
        share = _vapour_share(self.grid.at(pressure, temperature))
        return share / (1 - share)


def _vapour_share(columns: Array) -> Any:
    return np.clip(np.nan_to_num(columns[_VAPOUR]), 0, _MOST_VAPOUR)


def _or(value: Any, default: Any) -> Any:
    return np.where(value > 0, value, default)


class Table(NamedTuple):
    """A tabulated fluid: gas and oil, without the water that the table may have."""

    grid: Grid
    standard: Standard
    gas_molar_mass: float  # for the estimates that stand in for what the table leaves out
    water_share: float = 0.0  # the water's share of the whole mass, as the file states it
    is_dried: bool = False  # whether the vapour is taken out of its gas, to be counted as water

    @property
    def limits(self) -> Span:
        """The pressures and temperatures that the table covers."""
        return Span(*self.grid.pressures[[0, -1]], *self.grid.temperatures[[0, -1]])

    @property
    def has_enthalpy(self) -> bool:
        """Whether the table has an enthalpy at every node."""
        return not np.isnan(self.grid.values[..., _ENTHALPY]).any()

    @property
    def water(self) -> TableWater | None:
        """The table's water properties, or None unless every node has them."""
        known = np.all(self.grid.values[..., _WATER:_VAPOUR] > 0)
        return TableWater(self.grid) if known else None

    @property
    def vapour(self) -> TableVapour | None:
        """The water vapour in the table's gas, or None if the gas holds none."""
        return TableVapour(self.grid) if np.any(self.grid.values[..., _VAPOUR] > 0) else None

    def state(self, pressure: Any, temperature: Any) -> Phases:
        """The gas fraction and the properties of both phases, interpolated in the table.

        An absent gas is kept lighter than the liquid, and an absent liquid denser than the gas.
        """
        found = Phases(*(columns := self.grid.at(pressure, temperature))[:_GAS_CAPACITY])
        share, density, viscosity, liquid = found[:4]
        if self.is_dried:
            share = 1 - (1 - share) / (1 - share * _vapour_share(columns))
        if not np.all((density > 0) & (viscosity > 0)):
            # Added gas needs these properties even where the table has no gas.
            own = natural_gas.density(self.gas_molar_mass, pressure, temperature)
            density = _or(density, own)
            viscosity = _or(viscosity, natural_gas.viscosity(self.gas_molar_mass, own, temperature))
        share = np.where(share > 1 - 1e-12, 1.0, np.where(share < 1e-12, 0.0, share))
        liquid = _or(liquid, _NO_LIQUID_DENSITY)
        return Phases(
            share,
            np.where(share == 0, np.minimum(density, liquid / _ABSENT_CONTRAST), density),
            viscosity,
            np.where(share == 1, np.maximum(liquid, _ABSENT_CONTRAST * density), liquid),
            _or(found.liquid_viscosity, _NO_LIQUID_VISCOSITY),
            _or(found.surface_tension, _NO_TENSION),
        )

    @property
    def _oil_gravity(self) -> Any:
        volume, _, moles, molar_mass = self.standard
        density = (1 - moles * molar_mass) / np.where(volume > 0, volume, np.nan)
        return _or(density / oil.WATER_DENSITY, _LIGHT_CRUDE)

    def liquid_heat(self, pressure: Any, temperature: Any, phases: Phases) -> Heat:
        """The thermal properties of the oil."""
        liquid = oil.heat(self._oil_gravity, phases.liquid_density, temperature)
        given = self.grid.at(pressure, temperature)[_LIQUID_CAPACITY]
        return liquid._replace(capacity=_or(given, liquid.capacity))

    def heat(self, pressure: Any, temperature: Any, phases: Phases) -> tuple[Heat, Heat]:
        """The thermal properties of the whole fluid, and of its gas alone.

        The table's enthalpies bring in the latent heat; without them it is left out.
        """
        here = self.grid.at(pressure, temperature)
        gas = natural_gas.heat(self.gas_molar_mass, pressure, temperature)
        gas = gas._replace(capacity=_or(here[_GAS_CAPACITY], gas.capacity))
        if np.isnan(here[_ENTHALPY]).all():
            liquid = self.liquid_heat(pressure, temperature, phases)
            return liquid.mixed(gas, phases.gas_fraction), gas
        low, high, cold, hot = self.limits
        p, t = np.clip(pressure, low, high), np.clip(temperature, cold, hot)
        p, t = np.broadcast_arrays(p, t)
        h = self.grid.at([p, p, 0.99 * p, 1.01 * p], [t - 1, t + 1, t, t])[_ENTHALPY]
        return Heat((h[1] - h[0]) / 2, (h[2] - h[3]) / (0.02 * p)), gas

    def caveats(self, span: Span) -> Iterator[Notice]:
        """Yield no warnings: a table has hard limits, and no softer range."""
        yield from ()
