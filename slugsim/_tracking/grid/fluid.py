"""The fluid as a table, and each cell's phases from their masses."""

import math
from collections.abc import Sequence

import numpy as np

from slugsim._fluids.fluid import Fluid, Phases
from slugsim._jit import Array, inline, step
from slugsim._steady.march import March
from slugsim._tracking.grid import state as s
from slugsim._tracking.records import Record, Records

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
    pressures = s.LOWEST_PRESSURE * np.exp(s.FINE_STEP * np.arange(364))
    pressure, temperature = np.meshgrid(pressures, temperatures)
    found = phases_at(fluid, pressure.ravel(), temperature.ravel())
    columns = found.gas_density / pressure.ravel(), found.liquid_density, found.gas_fraction
    return np.stack([*columns, found.liquid_viscosity], -1).reshape(*pressure.shape, -1)


def gas_carries(marches: Sequence[March]) -> bool:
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
    low, high = table[j, i, column], table[j, i + 1, column]
    if b > 0:
        low += b * (table[j + 1, i, column] - low)
        high += b * (table[j + 1, i + 1, column] - high)
    return low + a * (high - low), (high - low) * (1 / s.FINE_STEP)


@inline
def _exchange(c: Record, run: Record) -> bool:
    """Bring the phases to equilibrium. False if the lesser one has run out."""
    whole, main = c.liquid + c.gas, c.carrier * carried(run, c.gas_share)
    gas = min(main, whole) if run.gas_carries else whole - min(main, whole)
    run.released += gas - c.gas
    c.liquid, c.gas = whole - gas, gas
    return main < whole


@inline
def read_properties(c: Record, table: Array) -> tuple[float, float, float]:
    """Return the rise of the gas's ln(density), the liquid's, and the gas share, with ln(p)."""
    place = math.log(c.pressure * (1 / s.LOWEST_PRESSURE)) * (1 / s.FINE_STEP)
    place = min(place, table.shape[1] - 1.000001) if place > 0 else 0.0
    i, j = int(place), int(c.warmth)
    a, b = place - i, c.warmth - j
    gas, gas_rise = _read(table, j, b, i, a, s.GAS_DENSITY)
    c.liquid_density, liquid_rise = _read(table, j, b, i, a, s.LIQUID_DENSITY)
    c.gas_share, share_rise = _read(table, j, b, i, a, s.GAS_SHARE)
    c.viscosity = table[j, i, s.VISCOSITY]
    c.gas_density = gas * c.pressure / (1 + c.heat)
    c.bulk = c.liquid_density * (1 + (c.pressure - c.rest_pressure) * (1 / BULK_MODULUS))
    return 1 + gas_rise / gas, liquid_rise / c.liquid_density, share_rise


@inline
def vapour_volume(c: Record) -> float:
    """It has no mass."""
    return _VAPOUR * c.volume * c.rest_pressure / c.pressure


@step
def settle_phases(cells: Records, table: Array, run: Record) -> None:
    """Find each cell's densities, volumes and holdup, and how its contents yield to pressure."""
    for i in range(cells.size):
        c = cells[i]
        by_gas, by_liquid, by_share = read_properties(c, table)
        flashing = 0.0
        if run.exchanges:
            swell = 1 / c.gas_density - 1 / c.bulk
            flashing = -by_share * c.carrier * swell if _exchange(c, run) else 0.0
            flashing = max(flashing + by_liquid * c.liquid / c.bulk, 0.0)
        c.liquid_volume, c.gas_volume = c.liquid / c.bulk, c.gas / c.gas_density + vapour_volume(c)
        c.holdup = c.ahead = c.behind = min(c.liquid_volume / c.volume, 1.0)
        squeezed = c.gas_volume * max(by_gas, 0.2) + flashing
        c.compliance = squeezed / c.pressure + c.liquid_volume * (1 / BULK_MODULUS)


@inline
def kept_heat(c: Record, dt: float) -> float:
    """The share of the gas's heat of compression that the wall has not taken after a step.

    The wall's coefficient is Dittus and Boelter's, for a gas of 0.015 cP and a Prandtl number of
    0.7, and at least that of laminar flow.
    """
    per_viscosity = c.gas_density * c.diameter * (1 / 1.5e-5)
    reynolds = per_viscosity * abs(c.flow - c.liquid_flow) / c.area
    nusselt = max(0.02 * reynolds**0.8, 4.0)
    cooling = 0.7 * per_viscosity * c.diameter * (1 - c.holdup) / (4 * nusselt)
    return cooling / (cooling + dt)
