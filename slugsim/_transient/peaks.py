"""Peaks at the ends of the line. Each is the largest mean over a stated time.

They are taken from every step as the run goes, so neither quiet time nor a coarse record can lower
them.
"""

import math
from typing import NamedTuple

import numpy as np

from slugsim._flow.point import GRAVITY
from slugsim._jit import Array
from slugsim._transient.settings import RunSettings

Flash = tuple[Array, Array]  # pressures, and the gas's share of the fluid's mass at each
NO_FLASH: Flash = np.ones(1), np.zeros(1)


class Outflow(NamedTuple):
    """A record of the outlet. The masses and the volume are cumulative."""

    time: Array
    gas_mass: Array
    liquid_mass: Array
    liquid_volume: Array
    velocity: Array  # of the mixture
    slug_holdup: Array  # of a slug that is passing, and 0 between slugs
    inlet_pressure: Array
    end_pressure: Array  # inside the end of the pipe
    outlet_pressure: Array  # of the vessel


class Peaks(NamedTuple):
    """The most that a run brings to the vessel and to a bend at the outlet."""

    gas_mass_rate: float = 0.0  # into the vessel, when its gas load is highest
    gas_pressure: float = math.inf  # of the vessel at that time
    velocity: float = 0.0
    momentum_flux: float = 0.0  # ρ v²
    impact_velocity: float = 0.0  # of the flow that has that flux
    highest_pressure: float = -math.inf  # at the inlet
    lowest_pressure: float = math.inf
    velocity_limited: bool = False  # whether the energy limit lowers the velocity or the flux

    def joined(self, other: "Peaks") -> "Peaks":
        """The worse of each."""
        gas = max(self, other, key=lambda own: own.gas_mass_rate / math.sqrt(own.gas_pressure))
        impact = max(self, other, key=lambda own: own.momentum_flux)
        fastest = max(self, other, key=lambda own: own.velocity)
        return Peaks(
            gas.gas_mass_rate,
            gas.gas_pressure,
            fastest.velocity,
            impact.momentum_flux,
            impact.impact_velocity,
            max(self.highest_pressure, other.highest_pressure),
            min(self.lowest_pressure, other.lowest_pressure),
            impact.velocity_limited or fastest.velocity_limited,
        )


class _Means:
    """Means over every window of one length, of rates that hold from each time to the next."""

    def __init__(self, time: Array, window: float) -> None:
        self.time, self.window = time, min(window, time[-1] - time[0])
        # A mean is largest where one end of its window meets a change of the rate.
        self.starts = np.clip(np.r_[time, time - self.window], time[0], time[-1] - self.window)

    def of(self, rates: Array) -> Array:
        total = np.r_[0.0, np.cumsum(rates * np.diff(self.time))]
        before, after = (np.interp(self.starts + end, self.time, total) for end in (0, self.window))
        return (after - before) / self.window


class Metered(NamedTuple):
    """The peaks of a record so far, and as much of its end as the next window needs."""

    peaks: Peaks = Peaks()
    rest: Outflow = Outflow(*np.empty((len(Outflow._fields), 0)))


class PeakMeter:
    """Finds the peaks of a record that comes piece by piece."""

    def __init__(self, settings: RunSettings, flash: Flash = NO_FLASH) -> None:
        self._settings, self._flash = settings, flash
        self._phases = settings.reference.march.delivered.phases

    def added(self, before: Metered, piece: Outflow) -> Metered:
        """Meter the next rows, which are later than all before them."""
        rows = Outflow(*map(np.concatenate, zip(before.rest, piece, strict=True)))
        window = max(self._settings.gas_peak_time, self._settings.load_peak_time)
        if not rows.time.size or rows.time[-1] - rows.time[0] < window:
            return Metered(before.peaks, rows)
        first = max(np.searchsorted(rows.time, rows.time[-1] - window) - 1, 0)
        peaks = before.peaks.joined(self._peaks_of(rows, before.peaks.highest_pressure))
        return Metered(peaks, Outflow(*(column[first:].copy() for column in rows)))

    def peaks(self, metered: Metered) -> Peaks:
        """The peaks of a whole record. One that is shorter than a window gives its own mean."""
        short = metered.peaks == Peaks() and metered.rest.time.size > 1
        return self._peaks_of(metered.rest, -math.inf) if short else metered.peaks

    def of(self, record: Outflow) -> Peaks:
        """The peaks of a record that is in one piece."""
        return self.peaks(self.added(Metered(), record))

    def _gas(self, rows: Outflow, outlet: Array) -> tuple[float, float]:
        """The gas, with what flashes across the choke. A vessel's load is this over √ρ."""
        piped, delivered = (np.interp(p, *self._flash) for p in (rows.end_pressure[1:], outlet))
        flashing = np.maximum(delivered - piped, 0) / np.maximum(1 - piped, 1e-9)
        rate = (np.diff(rows.gas_mass) + flashing * np.diff(rows.liquid_mass)) / np.diff(rows.time)
        means = _Means(rows.time, self._settings.gas_peak_time)
        rates, pressures = means.of(rate), means.of(outlet)
        k = np.argmax(rates / np.sqrt(pressures))
        return float(rates[k]), float(pressures[k])

    def _velocity_limit(self, rows: Outflow, density: Array, earlier: float) -> Array:
        """The speed at which the outflow's kinetic energy would gain all the pressure in hand.

        That is the highest inlet pressure so far over the outlet's, with the weight of a full
        descent. The model has no convection of momentum, so nothing else holds the flow to this.
        """
        settings, heights = self._settings, self._settings.line.route.elevation
        head = self._phases.liquid_density * GRAVITY * (heights.max() - heights[-1])
        highest = np.maximum.accumulate(np.maximum(rows.inlet_pressure, earlier))
        push = np.maximum(highest[1:] + head - rows.outlet_pressure[1:], 0)
        return np.sqrt(
            settings.reference.units.point.mixture_velocity[-1] ** 2 + 2 * push / density
        )

    def _peaks_of(self, rows: Outflow, earlier: float) -> Peaks:
        """`earlier` is the highest inlet pressure before these rows."""
        settings, phases, speed = self._settings, self._phases, rows.velocity[1:]
        outlet, area = rows.outlet_pressure[1:], settings.line.sections[-1].area
        liquid = np.diff(rows.liquid_volume) / np.diff(rows.time) / area
        share = np.maximum(np.clip(liquid / np.maximum(speed, 1e-9), 0, 1), rows.slug_holdup[1:])
        piped = np.maximum(rows.end_pressure[1:], outlet)
        gas = phases.gas_density * piped / settings.reference.march.outlet_pressure
        density = gas + share * (phases.liquid_density - gas)
        limited = np.clip(speed, 0, self._velocity_limit(rows, density, earlier))
        means = _Means(rows.time, settings.load_peak_time)
        velocity, flux, pressure = map(
            means.of, (limited, density * limited**2, rows.inlet_pressure[1:])
        )
        k = int(np.argmax(flux))
        unlimited = means.of(np.maximum(speed, 0))
        return Peaks(
            *self._gas(rows, outlet),
            float(velocity.max()),
            float(flux[k]),
            float(velocity[k]),
            float(pressure.max()),
            float(pressure.min()),
            bool(unlimited.max() > 1.01 * velocity.max() or unlimited[k] > 1.01 * velocity[k]),
        )
