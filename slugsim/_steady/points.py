"""The steady flow at points along lines, many lines to a call."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._flow.point import Point
from slugsim._fluids.blend import Rates, fluid_of, with_liquids
from slugsim._fluids.fluid import Phases
from slugsim._fluids.stack import Stack
from slugsim._jit import Array
from slugsim._model.line import DIAMETER, FLUID, INCLINATION, ROUGHNESS, Line, heat_of, throttled
from slugsim._steady.unit import UnitCells, solve_units
from slugsim._steady.water_slip import Water


class Fluids(NamedTuple):
    """The streams at a set of points, each as one fluid and the gas that stays apart from it."""

    phases: Phases
    mass: Array  # the mass rate of the fluid
    added: Array  # and that of the gas
    water: Array  # the rows of `Water`


class Lines:
    """Lines that share their closures, held as arrays so that one call solves them all.

    Point `i` of a call is in line `index[i]`, at `places[:, i]`.
    """

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines, self._fluids = lines, Stack([x.fluid for x in lines])
        self._table = np.array([(x.route.length, x.given, x.slugs_seen) for x in lines]).T

    def heat(
        self, index: Array, rates: Array, pressure: Array, temperature: Array, phases: Phases
    ) -> Array:
        """The fields of each stream's `Heat` as rows. `rates` has the rows of `Rates`."""
        rows = np.empty((2, index.size))
        for part, fluid in self._fluids.split(index):
            state = pressure[part], temperature[part], Phases(*(own[part] for own in phases))
            rows[0, part], rows[1, part] = heat_of(fluid, Rates(*rates[:, part]), *state)
        return rows

    def throttled(
        self, index: Array, rates: Array, high: Array, low: Array, temperature: Array
    ) -> Array:
        """The temperature of each stream after a choke. `rates` has the rows of `Rates`."""
        found = np.empty(index.size)
        for part, fluid in self._fluids.split(index):
            state = high[part], low[part], temperature[part]
            found[part] = throttled(fluid, Rates(*rates[:, part]), *state)
        return found

    def fluids(self, index: Array, rates: Array, pressure: Array, temperature: Array) -> Fluids:
        """The fluid of each stream at its state. `rates` has the rows of `Rates`."""
        rows, (mass, added) = np.empty((len(Phases._fields), index.size)), np.empty((2, index.size))
        water = np.zeros((6, index.size))
        for part, own in self._fluids.split(index):
            fluid, mass[part], added[part] = fluid_of(own, Rates(*rates[:, part]))
            with np.errstate(all="ignore"):  # the caller deals with a state that has no value
                found, both = with_liquids(fluid, pressure[part], temperature[part])
            for row, value in zip([*rows, *water], [*found, *both], strict=False):
                row[part] = value
        return Fluids(Phases(*rows), mass, added, water)

    def units(self, index: Array, places: Array, pressure: Array, temperature: Array) -> UnitCells:
        """Solve the steady flow at each point."""
        fluids = self.fluids(index, places[FLUID:], pressure, temperature)
        return self.units_of(index, places, pressure, fluids)

    def units_of(self, index: Array, places: Array, pressure: Array, fluids: Fluids) -> UnitCells:
        """Solve the steady flow at points whose fluids are known."""
        s, mass, added, water = fluids
        length, given, seen = self._table[:, index]
        possible = s.gas_density < s.liquid_density
        density = np.where(possible, s.gas_density, 0.5 * s.liquid_density)
        released, area = mass * s.gas_fraction, np.pi / 4 * places[DIAMETER] ** 2
        gas, first = released + added, self.lines[0]
        point = Point(
            diameter=places[DIAMETER],
            inclination=places[INCLINATION],
            superficial_liquid_velocity=(mass - released) / (area * s.liquid_density),
            superficial_gas_velocity=gas / (area * density),
            liquid_density=s.liquid_density,
            gas_density=density,
            liquid_viscosity=s.liquid_viscosity,
            gas_viscosity=np.where(possible, s.gas_viscosity, s.liquid_viscosity),
            surface_tension=s.surface_tension,
            roughness=places[ROUGHNESS],
            pipe_length=length,
            pressure=pressure,
            constants=first.constants,
        )
        wet = Water(water) if water[0].any() else None
        units = solve_units(point, first.selection, given, seen=seen > 0, water=wet)
        return replace(units, condensed=~possible & (gas > 0))


def units_at(line: Line, inclination: Any, pressure: Any) -> UnitCells:
    """The steady flow of the inlet's pipe, stream and temperature at other slopes and pressures."""
    inclination, pressure = np.broadcast_arrays(np.atleast_1d(inclination), pressure)
    places = line.places(np.zeros(pressure.size))
    places[INCLINATION] = inclination
    temperature = np.full(pressure.size, line.temperatures.inlet)
    return Lines([line]).units(np.zeros(pressure.size, int), places, pressure, temperature)
