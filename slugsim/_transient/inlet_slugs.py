"""The slugs that enter a straight pipe."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slugsim._closures.selection import measured
from slugsim._errors import SolveError
from slugsim._jit import Array
from slugsim._steady.profile import Profile
from slugsim._steady.unit import UnitCells, solve_units
from slugsim._transient.options import Options
from slugsim._transient.wakes import SPREAD_LIMIT


class Inlet(NamedTuple):
    """The slugs that the inlet makes."""

    median: float  # slug length
    mean_slug: float
    mean_unit: float
    longest_unit: float


def _inlet_units(profile: Profile, lengths: Array) -> UnitCells:
    selection = replace(profile.line.selection, closing=measured("length"))
    return solve_units(profile.units.point[np.zeros(lengths.size, int)], selection, lengths, True)


def inlet_of(profile: Profile, options: Options) -> Inlet:
    """Lognormal slugs with the mean length, or the frequency, that was asked for."""
    normals, weights = np.polynomial.hermite_e.hermegauss(9)
    factors = np.exp(
        options.inlet_spread * np.r_[normals.clip(-SPREAD_LIMIT, SPREAD_LIMIT), SPREAD_LIMIT]
    )
    weights = np.r_[weights / weights.sum(), 0.0]

    def inlet(median: float) -> Inlet:
        units = _inlet_units(profile, median * factors)
        whole = units.slug_length + units.bubble_length
        return Inlet(median, median * weights @ factors, weights @ whole, whole[-1])

    frequency, steady = options.inlet_frequency, profile.units
    if options.inlet_slug_length is None and profile.line.selection.closing.kind == "frequency":
        frequency = frequency or steady.columns().frequency[0]
    if frequency is None:
        return inlet((options.inlet_slug_length or steady.slug_length[0]) / (weights @ factors))
    from scipy.optimize import brentq

    unit = steady.translational_velocity[0] / frequency
    if inlet(1e-4 * unit).mean_unit > unit:
        raise SolveError(
            f"At an inlet frequency of {frequency:.3g} Hz a unit is too short to hold a slug. "
            "Give a lower frequency, or inlet_slug_length."
        )
    return inlet(brentq(lambda median: inlet(median).mean_unit - unit, 1e-4 * unit, unit))
