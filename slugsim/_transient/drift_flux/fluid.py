"""The fluid as a table, and each cell's phases from their masses."""

import math
from collections.abc import Sequence

import numpy as np

from slugsim._fluids.fluid import Fluid, Phases
from slugsim._jit import Array, inline, step
from slugsim._steady.march import SteadySolution
from slugsim._transient.drift_flux import state as s
from slugsim._transient.records import Record, Records, index

DEGREES = 4.0  # between temperatures
BULK_MODULUS = 1e9  # of the liquid with the pipe's wall
_VAPOUR = (
    1e-5  # share of a cell that vapour fills at its first pressure; it keeps pressure positive
)
_DENSEST = 0.9  # gas over liquid
_TRACE = 1e-3  # the least share of the fluid that its main phase is taken to have


def phases_at(fluid: Fluid, pressure: Array, temperature: Array) -> Phases:
    """Past the ends of its data a fluid keeps their values, and its gas is ideal.

    A run that goes there says so.
    """
    low, high, cold, hot = fluid.limits
    inside = np.clip(pressure, max(low, 2e3), high)
    with np.errstate(all="ignore"):
        state = fluid.state(inside, np.clip(temperature, cold, hot))
    found = Phases(*np.broadcast_arrays(*state, inside)[:-1])
    gas = np.fmin(found.gas_density * pressure / inside, _DENSEST * found.liquid_density)
    viscosity = np.where(found.gas_viscosity > 0, found.gas_viscosity, found.liquid_viscosity)
    return found._replace(gas_density=gas, gas_viscosity=viscosity)


def fluid_table(fluid: Fluid, temperatures: Array) -> Array:
    """To 2000 bar."""
    pressure, temperature = np.meshgrid(s.FLUID_PRESSURES, temperatures)
    found = phases_at(fluid, pressure.ravel(), temperature.ravel())
    columns = found.gas_density / pressure.ravel(), found.liquid_density, found.gas_fraction
    return np.stack([*columns, found.liquid_viscosity], -1).reshape(*pressure.shape, -1)


def gas_carries(marches: Sequence[SteadySolution]) -> bool:
    """Whether liquid condenses from the gas, and not gas from the liquid."""
    shares = np.concatenate(
        [phases_at(m.line.fluid, m.pressure, m.temperature).gas_fraction for m in marches]
    )
    return bool(shares.max() > 0.75 and shares.min() > 1 - shares.max())


@inline
def carried(run: Record, gas_share: float) -> float:
    """The main phase's share of the fluid."""
    return max(gas_share if run.gas_carries else 1 - gas_share, _TRACE)


@inline
def _read(table: Array, j: int, b: float, i: int, a: float, column: int) -> tuple[float, float]:
    """A value, and its rise with ln(pressure)."""
    cold, warm, lower, upper = index(j), index(j + 1), index(i), index(i + 1)
    low, high = table[cold, lower, column], table[cold, upper, column]
    if b > 0:
        low += b * (table[warm, lower, column] - low)
        high += b * (table[warm, upper, column] - high)
    return low + a * (high - low), (high - low) * (1 / s.FINE_STEP)


@inline
def _place(pressure: float, table: Array) -> float:
    place = math.log(pressure * (1 / s.LOWEST_PRESSURE)) * (1 / s.FINE_STEP)
    return min(place, table.shape[1] - 1.000001) if place > 0 else 0.0


@inline
def _exchange(c: Record, run: Record) -> bool:
    """Bring the phases to equilibrium. False if the lesser one runs out first."""
    whole, main = c.liquid + c.gas, c.carrier * carried(run, c.gas_share)
    gas = min(main, whole) if run.gas_carries else whole - min(main, whole)
    run.released += gas - c.gas
    c.liquid, c.gas = whole - gas, gas
    return main <= whole * (1 + 1e-9)


@inline
def read_properties(c: Record, table: Array) -> tuple[float, float, float]:
    """Return the rise of the gas's ln(density), the liquid's, and the flash, for each ln(p)."""
    place = _place(c.pressure, table)
    i, j = int(place), int(c.warmth)
    a, b = place - i, c.warmth - j
    gas, gas_rise = _read(table, j, b, i, a, s.GAS_DENSITY)
    c.liquid_density, liquid_rise = _read(table, j, b, i, a, s.LIQUID_DENSITY)
    c.gas_share, share_rise = _read(table, j, b, i, a, s.GAS_SHARE)
    c.viscosity = table[j, i, s.VISCOSITY]
    c.gas_density = gas * c.pressure / (1 + c.heat)
    c.bulk = c.liquid_density * (1 + (c.pressure - c.rest_pressure) * (1 / BULK_MODULUS))
    return 1 + gas_rise / gas, liquid_rise / c.liquid_density, -share_rise


@step
def _undersaturate(c: Record, table: Array) -> None:
    """An oil that has no gas to take in keeps the density that it has at its own bubble point."""
    i, j = min(int(_place(c.pressure, table)) + 1, table.shape[1] - 2), int(c.warmth)
    wanted, b = 1 - c.liquid / c.carrier, c.warmth - j
    while i > 0 and _read(table, j, b, i, 0.0, s.GAS_SHARE)[0] < wanted:
        i -= 1
    share, rise = _read(table, j, b, i, 0.0, s.GAS_SHARE)
    if rise < 0:
        a = min(max((wanted - share) / (rise * s.FINE_STEP), 0.0), 1.0)
        density = _read(table, j, b, i, a, s.LIQUID_DENSITY)[0]
        c.bulk, c.liquid_density = c.bulk * density / c.liquid_density, density


@inline
def vapour_volume(c: Record) -> float:
    """It has no mass."""
    return _VAPOUR * c.volume * c.rest_pressure / c.pressure


@step
def settle_phases(cells: Records, table: Array, run: Record) -> None:
    """Find each cell's densities, volumes and holdup, and how its contents yield to pressure."""
    for i in range(cells.size):
        c = cells[i]
        by_gas, by_liquid, flash = read_properties(c, table)
        flashing = 0.0
        if run.exchanges:
            if _exchange(c, run):
                swell = flash * c.carrier * (1 / c.gas_density - 1 / c.bulk)
                flashing = max(swell + by_liquid * c.liquid / c.bulk, 0.0)
            elif not run.gas_carries and c.liquid > 0:
                _undersaturate(c, table)
        c.liquid_volume, c.gas_volume = c.liquid / c.bulk, c.gas / c.gas_density + vapour_volume(c)
        c.holdup = c.ahead = c.behind = min(c.liquid_volume / c.volume, 1.0)
        if run.steps % 8 == 0:  # it changes slowly
            c.cooling = cooling_time(c)
        squeezed = c.gas_volume * max(by_gas, 0.2) + flashing
        c.compliance = squeezed / c.pressure + c.liquid_volume * (1 / BULK_MODULUS)


@inline
def cooling_time(c: Record) -> float:
    """In which the wall takes the gas's heat of compression.

    The wall's coefficient is Dittus and Boelter's, for a gas of 0.015 cP and a Prandtl number of
    0.7, and at least that of laminar flow.
    """
    per_viscosity = c.gas_density * c.diameter * (1 / 1.5e-5)
    reynolds = per_viscosity * abs(c.flow - c.liquid_flow) / c.area
    nusselt = max(0.02 * reynolds**0.8, 4.0)
    return 0.7 * per_viscosity * c.diameter * (1 - c.holdup) / (4 * nusselt)
