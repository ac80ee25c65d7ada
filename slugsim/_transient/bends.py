"""The force of the flow on a bend, its cycles of load, and the density of the pipe's contents."""

import math
from typing import NamedTuple

import numpy as np

from slugsim._flow.probe_record import Motion, ProbeRecord
from slugsim._jit import Array

_EDGE = 1e-6  # s, on each side of a front or a tail
_IN_TRAIN = 5.0  # times the usual gap; a longer bubble is no part of a train of slugs
_GATE = 0.02  # of the peak force; smaller ranges are the film's ripple, and are not counted


class Contents(NamedTuple):
    """What passes a place. The times include both sides of each front and each tail."""

    time: Array
    density: Array
    momentum_flux: Array  # the sum over the phases of holdup times ρ v²


def _film_flux(probe: ProbeRecord, time: Array, holdup: Array, motion: Motion) -> Array:
    """The liquid's superficial velocity between slugs.

    In a train, as much liquid passes back through the nose as the slug sheds (Dukler and Hubbard,
    1975). The cell's own flux would include the slugs.
    """
    if probe.front_time.size < 2:
        return motion.liquid_flux
    gaps = np.r_[probe.front_time[1:], probe.duration] - probe.tail_time
    index = probe.locate(time)[0]
    tracked = (
        probe.velocity > 0 if probe.resolved is None else (probe.velocity > 0) & ~probe.resolved
    )
    in_train = (index >= 0) & (tracked & (gaps <= _IN_TRAIN * np.median(gaps[:-1])))[index]
    nose = probe.velocity[index]
    shed = probe.holdup[index] * np.maximum(nose - motion.velocity, 0)
    return np.where(in_train, holdup * nose - shed, motion.liquid_flux)


def contents_of(probe: ProbeRecord) -> Contents:
    """A slug moves as one mixture. Elsewhere each phase has its own velocity."""
    assert probe.motion
    ends = np.r_[probe.front_time, probe.tail_time]
    time = np.union1d(probe.time, np.clip(np.r_[ends - _EDGE, ends + _EDGE], 0, probe.duration))
    motion = Motion._make(np.interp(time, probe.time, column) for column in probe.motion)
    holdup, speed = np.clip(probe.holdup_at(time), 0, 1), motion.velocity
    # A thin film's flux over its holdup has no meaning, so it is held to what could drive it.
    fastest = np.abs(speed) + np.nan_to_num(probe.velocity).max(initial=0)
    film = _film_flux(probe, time, holdup, motion) / np.maximum(holdup, 1e-9)
    liquid = np.where(probe.locate(time)[1], speed, np.clip(film, -fastest, np.abs(speed)))
    gas = (speed - holdup * liquid) / np.maximum(1 - holdup, 1e-9)
    gas = np.clip(gas, -2 * fastest, 2 * fastest + np.abs(speed) / np.maximum(1 - holdup, 0.1))
    masses = holdup * motion.liquid_density, (1 - holdup) * motion.gas_density
    return Contents(time, masses[0] + masses[1], masses[0] * liquid**2 + masses[1] * gas**2)


def interval_means(time: Array, values: Array, clock: Array) -> Array:
    """The mean around each time of an even clock, so that no slug falls between two of them."""
    total = np.r_[0, np.cumsum(0.5 * (values[1:] + values[:-1]) * np.diff(time))]
    ends = np.r_[clock[0], 0.5 * (clock[1:] + clock[:-1]), clock[-1]]
    return np.asarray(np.diff(np.interp(ends, time, total)) / np.diff(ends))


def rainflow_cycles(force: Array) -> Array:
    """The range, the mean and the count (1 or a half) of each cycle, by ASTM E1049."""
    import rainflow

    cycles = [cycle[:3] for cycle in rainflow.extract_cycles(force.tolist())]
    return np.array(cycles, float).reshape(-1, 3)


class BendLoad(NamedTuple):
    """The resultant force on one bend in a run."""

    time: Array
    force: Array
    counted: Array  # rows of `rainflow_cycles`
    frequency: float
    fatigue_exponent: float

    @classmethod
    def of(cls, probe: ProbeRecord, area: float, angle: float, exponent: float) -> "BendLoad":
        """The force is the change of the momentum that flows through the bend."""
        time, _, flux = contents_of(probe)
        force = 2 * math.sin(angle / 2) * area * flux
        counted = rainflow_cycles(force)
        counted = counted[counted[:, 0] > _GATE * force.max()]
        return cls(time, force, counted, probe.slugs().time.size / probe.duration, exponent)

    @property
    def peak_force(self) -> float:
        """The largest force."""
        return float(self.force.max())

    @property
    def mean_force(self) -> float:
        """The force, averaged over the run."""
        return float(np.trapezoid(self.force, self.time) / self.time[-1])

    @property
    def cycles(self) -> float:
        """The number of cycles of load."""
        return float(self.counted[:, 2].sum())

    @property
    def equivalent_range(self) -> float:
        """The one range that does the same damage in as many cycles, by Miner's rule."""
        ranges, _, counts = self.counted.T
        power = self.fatigue_exponent
        return (
            float(np.average(ranges**power, weights=counts) ** (1 / power)) if ranges.size else 0.0
        )
