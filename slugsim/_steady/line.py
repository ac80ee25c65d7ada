"""A pipeline with its fluids, rates and closures, in SI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from slugsim._closures.selection import Selection
from slugsim._flow.fluids import Gas, Liquid
from slugsim._flow.point import Constants, Point
from slugsim._flow.route import Route
from slugsim._jit import Array
from slugsim._steady.unit import Units, solve_units


class Feed(NamedTuple):
    """The boundary conditions. Fluxes are for each unit of bore area."""

    liquid_flux: float  # m/s
    gas_mass_flux: float  # kg/m²/s
    outlet_pressure: float


@dataclass(frozen=True)
class Line:
    """All that the steady line and the tracker need to know."""

    route: Route
    diameter: float
    roughness: float
    liquid: Liquid
    gas: Gas
    feed: Feed
    selection: Selection
    given: float = math.nan  # a measured slug length or frequency
    constants: Constants = Constants()
    choke: float = 0.0  # loss at the outlet, in velocity heads
    upstream_volume: float = 0.0
    slugs_seen: bool = False  # the case states what slugs enter

    @property
    def area(self) -> float:
        """Of the bore."""
        return math.pi / 4 * self.diameter**2

    def fed(self, feed: Feed) -> "Line":
        """The same line with other rates or another outlet pressure."""
        return replace(self, feed=feed)

    @property
    def end_pressure(self) -> float:
        """Inside the end of the pipe, ahead of the choke. The phases pass it without slip."""
        liquid, gas, pressure = self.feed
        if not self.choke:
            return pressure
        from scipy.optimize import brentq

        def loss(upstream: float) -> float:
            speed = liquid + gas / np.nan_to_num(
                self.gas.density(upstream), nan=self.liquid.density
            )
            return 0.5 * self.choke * (self.liquid.density * liquid + gas) * speed

        return float(
            brentq(lambda p: p - pressure - loss(p), pressure, pressure + loss(pressure) + 1)
        )

    def units_at(self, inclination: Any, pressure: Any) -> Units:
        """The steady flow at these angles and pressures."""
        inclination, pressure = np.broadcast_arrays(np.atleast_1d(inclination), pressure)
        return Lines([self]).units(np.zeros(pressure.size, int), inclination, pressure)


class Lines:
    """Lines that share their closures, held as arrays so that one call solves them all."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        self._table = np.array(
            [
                (x.diameter, x.roughness, *x.liquid, x.gas.viscosity, x.gas.per_pressure)
                + (x.feed.liquid_flux, x.feed.gas_mass_flux, x.route.length, x.given, x.slugs_seen)
                for x in lines
            ]
        ).T
        self._named = {x.gas for x in lines if x.gas.name}

    def units(self, index: Any, inclination: Array, pressure: Array) -> Units:
        """The steady flow in line `index[i]` at `inclination[i]` and `pressure[i]`."""
        table = self._table[:, index]
        bore, rough, rho, mu, sigma, gas_mu, per, liquid, gas, length, given, seen = table
        density = per * pressure
        for named in self._named:
            mask = np.array([x.gas == named for x in self.lines])[index]
            density[mask] = named.density(pressure[mask])
        possible = density < rho
        density = np.where(possible, density, 0.5 * rho)
        first = self.lines[0]
        point = Point.of(
            first.constants,
            diameter=bore,
            inclination=inclination,
            superficial_liquid_velocity=liquid,
            superficial_gas_velocity=gas / density,
            liquid_density=rho,
            gas_density=density,
            liquid_viscosity=mu,
            gas_viscosity=gas_mu,
            surface_tension=sigma,
            roughness=rough,
            pipe_length=length,
            pressure=pressure,
        )
        units = solve_units(point, first.selection, given, seen=seen > 0)
        return replace(units, condensed=~possible & (gas > 0))
