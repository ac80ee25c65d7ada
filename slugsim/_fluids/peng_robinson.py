"""The equation of state of Peng and Robinson (1976), and a compiled flash of two phases.

The test of stability and the flash are Michelsen's (1982), by successive substitution that is
extrapolated along its dominant eigenvalue.
"""

import math
from typing import NamedTuple

import numpy as np

from slugsim._flow.point import GAS_CONSTANT
from slugsim._jit import Array, inline, kernel, step

CAPACITY_TEMPERATURES = (250.0, 350.0, 450.0)  # K; an ideal heat capacity is a parabola on these
# What a flash gives for each phase: its share of the moles, and its molar volume without the shift,
# enthalpy and heat capacity. The last two are the departures from the ideal gas.
SHARE, VOLUME, ENTHALPY, CAPACITY = range(4)
_ROOT_TWO = math.sqrt(2.0)
_ITERATIONS, _EXTRAPOLATE = 20_000, 5  # at most; and every how many a step is extrapolated
_PLAIN = 200  # the iteration from which none is
_CONVERGED = 1e-18  # the sum of the squared changes of ln K
_TRIVIAL = 1e-6  # the sum of the squares of ln K, under which two phases are the same one
# A trial phase whose mole numbers add up to more than 1 by the first would form. If they do so
# by the second, the state is far enough from the boundary that a flash must find two phases.
_UNSTABLE, _CLEARLY_UNSTABLE = 1e-8, 1e-4
_LONGEST_LEAP = 2.0  # of any ln K, in one extrapolation


class Equation(NamedTuple):
    """The constants of a mixture, by component."""

    feed: Array
    critical_temperature: Array
    critical_pressure: Array
    acentric_factor: Array
    interaction: Array


class _Work(NamedTuple):
    """The equation at one state, and working space."""

    attraction: Array  # A of each pair
    size: Array  # B of each component
    log_slope: Array  # the derivative of each component's ln √a by ln T
    pull: Array
    phases: Array  # the mole fractions of two phases
    logs: Array  # their logarithms of fugacity coefficients
    log_k: Array
    change: Array  # the last two changes of ln K
    best: Array


@inline
def _root_of_attraction(tc: float, pc: float, acentric: float, t: float) -> tuple[float, float]:
    """√a over R, and the derivative of its logarithm by ln T."""
    m, root = 0.37464 + acentric * (1.54226 - 0.26992 * acentric), math.sqrt(t / tc)
    alpha = 1 + m * (1 - root)
    return math.sqrt(0.45723553 / pc) * tc * alpha, -0.5 * m * root / alpha


@inline
def _log_ratio(z: float, b: float) -> float:
    return math.log((z + (1 + _ROOT_TWO) * b) / (z + (1 - _ROOT_TWO) * b)) / (2 * _ROOT_TWO * b)


@step
def _roots(a: float, b: float) -> tuple[float, float]:
    """The smallest and the largest z-factor of the cubic, which are equal if it has one."""
    c2, c1, c0 = b - 1, a - b * (2 + 3 * b), b * (b * (b + 1) - a)
    q, r = (c2 * c2 - 3 * c1) / 9, (c2 * (2 * c2 * c2 - 9 * c1) + 27 * c0) / 54
    if r * r < q**3:
        angle, size = math.acos(r / math.sqrt(q**3)) / 3, 2 * math.sqrt(q)
        low = -size * math.cos(angle) - c2 / 3
        high = -size * math.cos(angle + 2 * math.pi / 3) - c2 / 3
        low = low if low > b else high
    else:
        u = -math.copysign((abs(r) + math.sqrt(r * r - q**3)) ** (1 / 3), r)
        low = high = u + (q / u if u else 0.0) - c2 / 3
    # A liquid's root at a low pressure is small beside the others, and has lost digits.
    slope = c1 + low * (2 * c2 + 3 * low)
    polished = low - (c0 + low * (c1 + low * (c2 + low))) / slope if slope > 1e-9 else low
    return polished, high if high != low else polished


def liquid_volume(tc: float, pc: float, acentric: float, pressure: float, kelvin: float) -> float:
    """The molar volume of one component as a liquid."""
    m, reduced = 0.37464 + acentric * (1.54226 - 0.26992 * acentric), kelvin / tc
    b = 0.07779607 * pressure / (pc * reduced)
    a = 0.45723553 * (1 + m * (1 - math.sqrt(reduced))) ** 2 * pressure / (pc * reduced**2)
    roots = np.roots([1, b - 1, a - b * (2 + 3 * b), b * (b * (b + 1) - a)])
    smallest = roots.real[(np.abs(roots.imag) < 1e-12) & (roots.real > b)].min()
    return float(smallest * GAS_CONSTANT * kelvin / pressure)


@step
def _set_state(e: Equation, w: _Work, pressure: float, t: float) -> None:
    for i in range(e.feed.size):
        tc, pc = e.critical_temperature[i], e.critical_pressure[i]
        root, w.log_slope[i] = _root_of_attraction(tc, pc, e.acentric_factor[i], t)
        w.pull[i], w.size[i] = root / t, 0.07779607 * tc * pressure / (pc * t)
    for i in range(e.feed.size):
        for j in range(e.feed.size):
            w.attraction[i, j] = pressure * w.pull[i] * w.pull[j] * (1 - e.interaction[i, j])


@step
def _phase(w: _Work, x: Array, logs: Array) -> tuple[float, float]:
    """Set ln φ of the stable root. Returns its z-factor, and its enthalpy departure over RT."""
    a = b = warming = 0.0
    for i in range(x.size):
        pull = 0.0
        for j in range(x.size):
            pull += w.attraction[i, j] * x[j]
        w.pull[i] = pull
        a, b, warming = (
            a + x[i] * pull,
            b + x[i] * w.size[i],
            warming + x[i] * pull * w.log_slope[i],
        )
    low, z = _roots(a, b)
    if low < z and low - math.log(low - b) - a * _log_ratio(low, b) < (
        z - math.log(z - b) - a * _log_ratio(z, b)
    ):
        z = low
    ratio, free = _log_ratio(z, b), math.log(z - b)
    for i in range(x.size):
        logs[i] = w.size[i] / b * (z - 1 + a * ratio) - free - 2 * w.pull[i] * ratio
    return z, z - 1 + (2 * warming - a) * ratio


@step
def _substitute(w: _Work, iteration: int) -> tuple[float, float]:
    """Move ln K on to the ratio of the two fugacity coefficients, or further.

    Returns the sum of the squares of that change, and of ln K.
    """
    now = across = apart = largest = 0.0
    for i in range(w.log_k.size):
        w.change[1, i], w.change[0, i] = w.change[0, i], w.logs[0, i] - w.logs[1, i] - w.log_k[i]
        now, across = now + w.change[0, i] ** 2, across + w.change[0, i] * w.change[1, i]
        largest = max(largest, abs(w.change[0, i]))
    leap = 1.0
    # Extrapolation can go round in a cycle, so plain steps, which always descend, finish the work.
    if iteration % _EXTRAPOLATE == _EXTRAPOLATE - 1 and 0 < now < across and iteration < _PLAIN:
        leap = max(min(across / (across - now), _LONGEST_LEAP / largest), 1.0)
    for i in range(w.log_k.size):
        w.log_k[i] += leap * w.change[0, i]
        apart += w.log_k[i] ** 2
    return now, apart


@step
def _instability(e: Equation, w: _Work, pressure: float, t: float) -> float:
    """The most by which a trial phase's mole numbers exceed 1. `best` gets its ln K."""
    _set_state(e, w, pressure, t)
    _phase(w, e.feed, w.logs[0])
    trial, most = w.phases[1], 1.0
    for way in (1.0, -1.0):
        for i in range(e.feed.size):  # Wilson's estimate
            warm = 5.373 * (1 + e.acentric_factor[i]) * (1 - e.critical_temperature[i] / t)
            w.log_k[i] = way * (math.log(e.critical_pressure[i] / pressure) + warm)
        for iteration in range(_ITERATIONS):
            total = 0.0
            for i in range(trial.size):
                trial[i] = e.feed[i] * math.exp(w.log_k[i])
                total += trial[i]
            for i in range(trial.size):
                trial[i] /= total
            _phase(w, trial, w.logs[1])
            change, apart = _substitute(w, iteration)
            if change < _CONVERGED or apart < _TRIVIAL:
                break
        if total > most and apart >= _TRIVIAL:
            most = total
            for i in range(trial.size):
                w.best[i] = w.log_k[i]
    return most - 1


@step
def _divide(feed: Array, w: _Work, share: float) -> float:
    """Solve Rachford and Rice's equation for the second phase's share, and set both phases."""
    k, least, most = w.pull, 1.0, 1.0
    for i in range(feed.size):
        k[i] = math.exp(w.log_k[i])
        least, most = min(least, k[i]), max(most, k[i])
    low, high = (1 / (1 - most) if most > 1 else -1e9), (1 / (1 - least) if least < 1 else 1e9)
    share = share if low < share < high else 0.5
    for _ in range(200):
        value = slope = size = 0.0
        for i in range(feed.size):
            term = (k[i] - 1) / (1 + share * (k[i] - 1))
            value, slope = value + feed[i] * term, slope + feed[i] * term * term
            size += feed[i] * abs(term)
        low, high = (share, high) if value > 0 else (low, share)
        if abs(value) <= 1e-14 * size or high - low <= 1e-15 * abs(share):
            break
        share += value / slope
        share = share if low < share < high else 0.5 * (low + high)
    first = second = 0.0
    for i in range(feed.size):
        w.phases[0, i] = feed[i] / (1 + share * (k[i] - 1))
        w.phases[1, i] = w.phases[0, i] * k[i]
        first, second = first + w.phases[0, i], second + w.phases[1, i]
    for i in range(feed.size):
        w.phases[0, i], w.phases[1, i] = w.phases[0, i] / first, w.phases[1, i] / second
    return share


@step
def _split(e: Equation, w: _Work, first: int) -> float:
    """The second phase's share, from the trial phase on. NaN if no split is found."""
    share = 0.5
    for i in range(e.feed.size):
        w.log_k[i] = w.best[i]
    for iteration in range(first, _ITERATIONS):
        share = _divide(e.feed, w, share)
        _phase(w, w.phases[0], w.logs[0])
        _phase(w, w.phases[1], w.logs[1])
        change, apart = _substitute(w, iteration)
        if change < _CONVERGED or apart < _TRIVIAL:
            return share if 0 < share < 1 and apart >= _TRIVIAL else math.nan
    return math.nan


@step
def _flash(e: Equation, w: _Work, pressure: float, t: float) -> float:
    """Set the two phases. Returns the second's share: 0 for one phase, and NaN for a failure."""
    instability = _instability(e, w, pressure, t)
    if instability > _UNSTABLE:
        for first in (0, _PLAIN):  # near the critical point, a leap can lose the split
            share = _split(e, w, first)
            if share == share:
                return share
        if instability > _CLEARLY_UNSTABLE:
            return math.nan
    for i in range(e.feed.size):
        w.phases[0, i] = w.phases[1, i] = e.feed[i]
    return 0.0


def working_space(count: int) -> _Work:
    """The space that the kernels need for this many components."""
    one, two = (count,), (2, count)
    return _Work(*map(np.zeros, ((count, count), one, one, one, two, two, one, two, one)))


@kernel
def flash(
    e: Equation, w: _Work, pressures: Array, kelvins: Array, moles: Array, out: Array
) -> None:
    """Flash each state. `moles` and `out` are by state and phase, and the phases are in no order.

    With no room in `moles`, it only tests stability, and sets the second share to 1 or 0.
    """
    for n in range(pressures.size):
        pressure, t = pressures[n], kelvins[n]
        if not moles.size:
            out[n, 1, SHARE] = _instability(e, w, pressure, t) > _UNSTABLE
            continue
        out[n, 1, SHARE] = share = _flash(e, w, pressure, t)
        out[n, 0, SHARE] = 1 - share
        for warmer in (0.0, 1e-4):
            _set_state(e, w, pressure, t + warmer)
            for k in range(2):
                z, departure = _phase(w, w.phases[k], w.logs[k])
                enthalpy = departure * GAS_CONSTANT * (t + warmer)
                if warmer:
                    out[n, k, CAPACITY] = (enthalpy - out[n, k, ENTHALPY]) / warmer
                else:
                    out[n, k, VOLUME], out[n, k, ENTHALPY] = (
                        z * GAS_CONSTANT * t / pressure,
                        enthalpy,
                    )
        for k in range(2):
            for i in range(e.feed.size):
                moles[n, k, i] = w.phases[k, i]
