"""Calibration of a gamma densitometer."""

from typing import Any

import numpy as np

from slugsim._errors import InputError
from slugsim._jit import Array


def _check(gas_count: float, liquid_count: float) -> None:
    if not np.inf > gas_count > liquid_count > 0:
        raise InputError(
            f"gamma: the count in gas ({gas_count:g}) must exceed the count in liquid "
            f"({liquid_count:g}), and both must be above zero. Give the gas count first."
        )


def gamma_holdup(counts: Any, gas_count: float, liquid_count: float) -> Array:
    """Holdup by Beer and Lambert: ln(I/I_gas)/ln(I_liquid/I_gas). NaN where nothing was counted.

    Counting noise can take single samples outside 0 to 1. Clipping them would bias the mean.
    """
    _check(gas_count, liquid_count)
    counts = np.asarray(counts, dtype=float)
    return np.log(np.where(counts > 0, counts, np.nan) / gas_count) / np.log(
        liquid_count / gas_count
    )


def gamma_uncertainty(count: Any, gas_count: float, liquid_count: float) -> Array:
    """The standard uncertainty of a holdup found from `count` photons (Okezue's equations 1, 2)."""
    _check(gas_count, liquid_count)
    sensitivity = (gas_count - liquid_count) / (0.5 * (gas_count + liquid_count))
    return 1 / (sensitivity * np.sqrt(np.asarray(count, dtype=float)))
