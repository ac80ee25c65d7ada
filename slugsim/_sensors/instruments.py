"""Instruments: how each responds to the flow, and what its electronics add."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array, kernel

HOLDUP_KINDS = ("ideal", "capacitance", "conductance", "gamma")
_BLOCK = 500_000  # samples drawn at once

# Rates, and the gamma sources, are those of the papers' rigs. The papers do not give noise levels
# or count rates; those are typical values.
_RING = {"noise": 0.01, "drift": 0.005, "bits": 12}
KIND_DEFAULTS: dict[str, dict[str, float]] = {
    "ideal": {},
    "capacitance": _RING | {"nonlinearity": 1.25},
    "conductance": _RING | {"nonlinearity": 1.5},  # Maxwell's law, 2H/(3 − H)
    "gamma": {},
    "pressure": {"noise": 0.002, "bits": 16},
    "differential_pressure": {"noise": 0.002, "bits": 16},
}
PRESETS: dict[str, dict[str, str | float]] = {
    "capacitance_200hz": {"kind": "capacitance", "rate": 200.0, "bandwidth": 100.0},
    "gamma_250hz": {"kind": "gamma", "rate": 250.0, "mass_attenuation": 0.00857},  # caesium-137
    "gamma_1000hz": {"kind": "gamma", "rate": 1000.0, "mass_attenuation": 0.0195},  # americium-241
}


@dataclass(frozen=True)
class Instrument:
    """A sensor's settings in SI. Noise and drift are shares of its full scale."""

    name: str
    position: float
    rate: float
    kind: str = "ideal"
    raw: bool = False  # report the response itself, not the holdup calibrated from it
    bandwidth: float | None = None
    noise: float = 0.0
    drift: float = 0.0  # standard deviation of a random walk after an hour
    bits: int | None = None
    dropouts: float = 0.0  # share of samples lost
    dropout_duration: float | None = None
    axial_length: float = 0.0
    nonlinearity: float = 1.0  # k in the response H/(H + k (1 − H))
    gas_count_rate: float = 1e6
    mass_attenuation: float = 0.00857
    spacing: float = 0.0  # the distance to the downstream tap of a differential pressure

    @property
    def reads_holdup(self) -> bool:
        """Whether the instrument measures holdup rather than pressure."""
        return self.kind in HOLDUP_KINDS

    @property
    def raw_unit(self) -> str:
        """The unit of the instrument's raw response."""
        return "counts" if self.kind == "gamma" else "-" if self.reads_holdup else "Pa"


class Reading(NamedTuple):
    """What an instrument wrote down, and the holdup or pressure that its calibration gives."""

    raw: Array
    value: Array
    calibration: tuple[float, float] | None = None  # counts in gas and in liquid


def sample(truth: Callable[[Array], Array], times: Array) -> Array:
    """Evaluate a function of time in blocks, to bound the memory of its workings."""
    return np.concatenate([truth(times[k : k + _BLOCK]) for k in range(0, times.size, _BLOCK)])


@kernel
def _low_pass(signal: Array, share: float) -> Array:
    out, level = np.empty(signal.size), signal[0]
    for i in range(signal.size):
        level += share * (signal[i] - level)
        out[i] = level
    return out


def _averaged(response: Callable[[Array], Array], times: Array, window: float) -> Array:
    offsets = window * np.linspace(-0.4, 0.4, 5) if window else np.zeros(1)
    return sum((sample(response, times + offset) for offset in offsets), np.zeros(1)) / offsets.size


def _electronics(
    signal: Array, low: float, span: float, device: Instrument, random: np.random.Generator
) -> Array:
    if device.bandwidth:
        signal = _low_pass(signal, -math.expm1(-2 * math.pi * device.bandwidth / device.rate))
    if device.noise:
        signal = signal + span * device.noise * random.standard_normal(signal.size)
    if device.drift:
        stride = span * device.drift / math.sqrt(3600 * device.rate)
        signal = signal + np.cumsum(stride * random.standard_normal(signal.size))
    if device.bits:
        level = span / 2**device.bits
        signal = low + level * np.round((signal - low) / level)
    if device.dropouts:
        run = max(round((device.dropout_duration or 0) * device.rate), 1)
        lost = (random.random(signal.size // run + 1) < device.dropouts).repeat(run)
        signal = np.where(lost[: signal.size], np.nan, signal)
    return signal


def read_holdup(
    device: Instrument,
    truth: Callable[[Array], Array],
    times: Array,
    speed: float,
    column_mass: float,
    random: np.random.Generator,
) -> Reading:
    """A holdup instrument's reading.

    Structures pass at `speed`, which turns the axial length into a time. `column_mass` is the
    mass for each area that a full pipe puts in a gamma beam, over that of the gas.
    """
    window = device.axial_length / speed
    if device.kind == "gamma":
        depth, gas = device.mass_attenuation * column_mass, device.gas_count_rate / device.rate
        passing = _averaged(
            lambda t: np.exp(-depth * truth(t)), times, math.hypot(window, 1 / device.rate)
        )
        counts = _electronics(random.poisson(gas * passing).astype(float), 0, gas, device, random)
        holdup = -np.log(np.where(counts > 0, counts, np.nan) / gas) / depth
        return Reading(counts, holdup, (gas, gas * math.exp(-depth)))
    k = device.nonlinearity

    def response(t: Array) -> Array:
        holdup = truth(t)
        return holdup / (holdup + k * (1 - holdup))

    signal = _electronics(_averaged(response, times, window), 0, 1, device, random)
    within = np.clip(signal, 0, 1)  # noise past the ends is carried over, so it stays unbiased
    return Reading(signal, k * within / (1 + (k - 1) * within) + signal - within)


def read_pressure(device: Instrument, truth: Array, random: np.random.Generator) -> Reading:
    """A pressure instrument's reading. Its full scale is twice the range of the true signal."""
    span = max(2 * float(np.ptp(truth)), 1.0)
    signal = _electronics(truth, float(truth.min()), span, device, random)
    return Reading(signal, signal)
