"""A run's temperatures against time, from the recorder's rows."""

import numpy as np

from slugsim._jit import Array
from slugsim._model.choke import SHUT
from slugsim._model.line import throttled
from slugsim._transient.drift_flux.trends import Resampled
from slugsim._transient.settings import RunSettings
from slugsim._transient.thermal import ThermalRun

_CHOKE_STATES = 256  # times at which the cooling across the choke is worked out
_LEAST_DROP = 0.01  # of the pressure, over which that is done


def _past_choke(settings: RunSettings, even: dict[str, Array], ahead: Array, time: Array) -> Array:
    """The temperature past the choke, of a stream in the proportions of the steady one.

    `ahead` is the pressure at the end of the pipe. A shut choke has the pipe's temperature.
    """
    line, kelvin, low = settings.line, even["outlet_temperature"], even["outlet_pressure"]
    if not (line.temperatures.balance and line.choke.fitted):
        return kelvin
    drop = np.maximum(ahead - low, 0.0) * (
        even["throat_area"] > 2 * SHUT if line.choke.throat_area else 1
    )
    at = np.linspace(0, time.size - 1, _CHOKE_STATES).round().astype(int)
    limits, span = line.fluid.limits, np.maximum(drop[at], _LEAST_DROP * low[at])
    start = np.clip(kelvin[at], limits.coldest, limits.hottest)
    cooling = (start - throttled(line.fluid, line.outflow, low[at] + span, low[at], start)) / span
    return np.asarray(kelvin - drop * np.interp(time, time[at], cooling))


def thermal_of(settings: RunSettings, even: Resampled, end_pressure: Array) -> ThermalRun:
    """The columns of `outlet.csv` that need a temperature, at the even times of the record."""
    rows, time = even.rows, even["time"]
    if not rows["outlet_temperature"][0] > 0:
        return ThermalRun()
    ahead = np.interp(time, rows["time"], end_pressure)
    columns = {
        "outlet_temperature": _past_choke(settings, even, ahead, time),
        "lowest_temperature": even["lowest_temperature"],
    }
    if settings.line.stores_heat:
        columns["cumulative_heat_loss"] = even["heat_lost"] - even["heat_lost"][0]
        columns["wall_heat"] = even["wall_heat"]
        if settings.line.solids.has_hydrates:
            columns["hydrate_margin"] = even["hydrate_margin"]
    after = np.searchsorted(rows["time"], time).clip(0, rows["time"].size - 1)
    return ThermalRun(settings, time, columns, rows["nearest"][after])
