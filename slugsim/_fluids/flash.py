"""A composition, flashed by CoolProp into a table.

A mixture takes the Peng-Robinson equation, and a pure fluid its reference equation. Each flash
makes its own CoolProp state, so that neither threads nor the order of the flashes can change it.
"""

import math
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from slugsim._errors import InputError, SolveError
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT
from slugsim._fluids import named, natural_gas
from slugsim._fluids.fluid import AIR_MOLAR_MASS, STANDARD_TEMPERATURE, Standard
from slugsim._fluids.table import COLUMNS, Grid, Table, one_phase_density
from slugsim._jit import Array

Components = tuple[tuple[str, float], ...]  # CoolProp's names, and mole fractions
Phase = tuple[Array, float, float]  # mole fractions, molar density and molar heat capacity
Split = tuple[float, Any, Any, float]  # the gas's share of the moles, each phase or None, enthalpy
_NUDGES = (1.0, 1.002, 0.995)  # factors on the pressure, since a flash can fail on a phase boundary
_PRESSURES = ATMOSPHERE * 1.15 ** np.arange(-5, 46)
_TEMPERATURES = 273.15 + np.arange(-50.0, 201.0, 10.0)
# A cell on a phase boundary is halved up to three times, to 1.8% in pressure and 1.25 K.
_SPLITS = 8
_STEEP = 1.25  # the ratio of densities across a cell of one phase, past which it is halved too
_JOSSI = (0.0093324, -0.040758, 0.058533, 0.023364, 0.1023)
# A floor for the surface tension near the critical point, since the closures need some.
_LEAST_TENSION = 1e-5
_LEAN_GAS = 0.019  # the molar mass of gas that is added to a liquid with none of its own


def _equation(names: tuple[str, ...]) -> Any:
    try:
        return named.coolprop().AbstractState("PR", "&".join(names))
    except ValueError:
        if len(names) == 1:
            raise InputError(f"CoolProp cannot flash {names[0]}. Leave it out.") from None
        for name in names:
            _equation((name,))
        raise


def _needs_halving(corners: Array) -> Array:
    """Whether each cell has a phase boundary in it, or is near the critical point."""
    share, density = corners[..., 0], one_phase_density(corners)
    phases = (share > 0).astype(int) + (share == 1)
    return (np.ptp(phases, axis=0) > 0) | (density.max(axis=0) > _STEEP * density.min(axis=0))


def _split_axis(axis: Array, places: Array) -> Array:
    """The values of an axis at places that count the finest cells."""
    return np.interp(places / _SPLITS, np.arange(axis.size), axis)


class _Flashes(Grid):
    """A table that is flashed on demand.

    A flash takes up to 0.2 s, so each node waits until a line needs it.
    """

    def __init__(self, components: Components) -> None:
        # No node is known ahead, so the table claims no enthalpies and no water.
        super().__init__(_PRESSURES, _TEMPERATURES, np.full((1, 1, len(COLUMNS)), np.nan))
        self.components, self._known = components, dict[tuple[int, int], list[float]]()
        self.names = tuple(name for name, _ in components)
        self.feed = np.array([share for _, share in components])
        library, equation = named.coolprop(), _equation(self.names)
        keys = library.iT_critical, library.iP_critical, library.iacentric_factor
        self.tc, self.pc, acentric, self.masses = (
            np.array([equation.get_fluid_constant(k, key) for k in range(self.feed.size)])
            for key in (*keys, library.imolar_mass)
        )
        scale = GAS_CONSTANT * self.tc / self.pc
        rackett = 0.29056 - 0.08775 * acentric
        self.vc = np.array([1 / library.PropsSI("rhomolar_critical", n) for n in self.names])
        self.shifts = 0.50033 * scale * (0.25969 - rackett)  # Péneloux et al. (1982)
        # Parachors from the critical point (Broseta and Ragil, 1995), with pressure in MPa.
        self.parachors = (
            (0.85 - 0.19 * acentric) * self.tc ** (12 / 11) / (self.pc / 1e6) ** (9 / 11)
        )

    def __reduce__(self) -> Any:
        return _flashes, (self.components,)

    def _nodes(self, i: Array, j: Array) -> Array:
        """The columns at these indexes of the finest cells."""
        pairs, index = np.unique(np.stack([i.ravel(), j.ravel()]), axis=1, return_inverse=True)
        states = _split_axis(_PRESSURES, pairs[0]), _split_axis(_TEMPERATURES, pairs[1])
        keys = list(map(tuple, pairs.T.tolist()))
        for key, pressure, temperature in zip(keys, *states, strict=True):
            if key not in self._known:
                self._known[key] = self.flash(pressure, temperature)
        rows = np.array([self._known[key] for key in keys]).reshape(-1, len(COLUMNS))
        return rows[index.reshape(i.shape)]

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
        return corners.reshape(4, *pressure.shape, -1), a, b

    def _viscosity(self, moles: Array, density: float, temperature: float) -> float:
        """The viscosity of a phase.

        It is CoolProp's for a pure fluid that has one, or else Lohrenz, Bray and Clark's (1964).
        The density is by moles.
        """
        if moles.size == 1:
            with suppress(ValueError):
                state = "Dmolar", density, "T", temperature, self.names[0]
                return float(named.coolprop().PropsSI("V", *state))
        grams, atmospheres, t = 1e3 * self.masses, self.pc / ATMOSPHERE, temperature / self.tc
        dilute = np.where(t > 1.5, 17.78e-5 * np.abs(4.58 * t - 1.67) ** 0.625, 34e-5 * t**0.94)
        dilute *= np.sqrt(grams) * atmospheres ** (2 / 3) / self.tc ** (1 / 6)
        scale = math.sqrt(moles @ grams) * (moles @ atmospheres) ** (2 / 3)
        scale /= (moles @ self.tc) ** (1 / 6)
        dense = (np.polyval(_JOSSI, density * (moles @ self.vc)) ** 4 - 1e-4) * scale
        return float(1e-3 * (np.average(dilute, weights=moles * np.sqrt(grams)) + dense))

    def _named(self, one: Phase, temperature: float, enthalpy: float) -> Split:
        """Label a single phase as liquid or gas.

        It is a liquid if it is dense and below Li's (1971) critical temperature.
        """
        volumes = self.feed * self.vc
        if one[1] * volumes.sum() > 1 and temperature < np.average(self.tc, weights=volumes):
            return 0.0, None, one, enthalpy
        return 1.0, one, None, enthalpy

    def _pure(self, pressure: float, temperature: float) -> Split | None:
        """Flash a pure fluid with its reference equation.

        The result is None for a mixture, and outside the reference equation, as where the fluid
        freezes.
        """
        if self.feed.size > 1:
            return None
        library = named.coolprop()
        state = library.AbstractState("HEOS", self.names[0])
        for nudge in _NUDGES:
            with suppress(ValueError):
                state.update(library.PT_INPUTS, pressure * nudge, temperature)
                one = self.feed, state.rhomolar(), state.cpmolar()
                return self._named(one, temperature, state.hmass())
        return None

    def split(self, pressure: float, temperature: float) -> Split:
        """The phases at one state."""
        if pure := self._pure(pressure, temperature):
            return pure
        library, state = named.coolprop(), _equation(self.names)
        state.set_mole_fractions(self.feed.tolist())
        for nudge in _NUDGES:
            try:
                state.update(library.PT_INPUTS, pressure * nudge, temperature)
                break
            except ValueError as error:
                problem = error
        else:
            raise SolveError(
                f"CoolProp cannot flash the composition at {pressure / 1e5:.4g} bara and "
                f"{temperature - 273.15:.4g} °C ({problem}). Give a PVT table."
            )

        def phase(moles: Any, read: Any) -> Phase:
            moles = np.array(moles)
            return (
                moles,
                1 / (1 / read(library.iDmolar) - moles @ self.shifts),
                read(library.iCpmolar),
            )

        if 0 < state.Q() < 1:
            gas = phase(state.mole_fractions_vapor(), state.saturated_vapor_keyed_output)
            liquid = phase(state.mole_fractions_liquid(), state.saturated_liquid_keyed_output)
            if gas[1] * (gas[0] @ self.masses) > liquid[1] * (liquid[0] @ self.masses):
                return 1 - state.Q(), liquid, gas, state.hmass()
            return state.Q(), gas, liquid, state.hmass()
        return self._named(phase(self.feed, state.keyed_output), temperature, state.hmass())

    def flash(self, pressure: float, temperature: float) -> list[float]:
        """Flash one node of the table, and return its values in the order of `COLUMNS`."""
        share, gas, liquid, enthalpy = self.split(pressure, temperature)
        row = dict.fromkeys(COLUMNS, math.nan) | {"gas_fraction": share, "enthalpy": enthalpy}
        for name, found in (("gas", gas), ("liquid", liquid)):
            if found:
                moles, density, capacity = found
                mass = moles @ self.masses
                row[f"{name}_density"], row[f"{name}_heat_capacity"] = (
                    density * mass,
                    capacity / mass,
                )
                row[f"{name}_viscosity"] = self._viscosity(moles, density, temperature)
        if gas and liquid:  # Weinaug and Katz (1943)
            row["gas_fraction"] *= (gas[0] @ self.masses) / (self.feed @ self.masses)
            contrast = 1e-6 * self.parachors @ (liquid[0] * liquid[1] - gas[0] * gas[1])
            row["surface_tension"] = max(1e-3 * abs(contrast) ** (11 / 3), _LEAST_TENSION)
        return list(row.values())


@lru_cache(maxsize=64)
def _flashes(components: Components) -> _Flashes:
    """The table of a composition.

    A process keeps one table for each composition, however many times it is sent one.
    """
    return _Flashes(components)


@lru_cache(maxsize=64)
def flashed(components: Components) -> Table:
    """The tabulated fluid of a composition.

    Its standard conditions are those of one flash to 1 atm and 60 °F.
    """
    grid = _flashes(components)
    share, gas, liquid, _ = grid.split(ATMOSPHERE, STANDARD_TEMPERATURE)
    moles = 1 / float(grid.feed @ grid.masses)
    molar_mass = float(gas[0] @ grid.masses) if gas else _LEAN_GAS
    oil = float(moles * (1 - share) / liquid[1]) if liquid else 0.0
    lightest, heaviest = np.multiply(natural_gas.GRAVITIES, AIR_MOLAR_MASS)
    estimate = float(np.clip(molar_mass, lightest, heaviest))
    return Table(grid, Standard(oil, 0.0, moles * share, molar_mass), estimate)
