"""The ends of the line against time, and the balances, from the recorder's rows."""

from collections.abc import Iterator

import numpy as np

from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._model import schedule
from slugsim._transient.result import BoundaryTrends
from slugsim._transient.settings import RunSettings

_BOILING = 0.1  # of the outlet's pressure, under which a liquid would boil


class Resampled(dict[str, Array]):
    """The recorder's rows at even times. A column is worked out when it is first read."""

    def __init__(self, rows: dict[str, Array], time: Array) -> None:
        super().__init__(time=time)
        self.rows = rows

    def __missing__(self, name: str) -> Array:
        return self.setdefault(name, np.interp(self["time"], self.rows["time"], self.rows[name]))


def _scheduled_feed(settings: RunSettings, times: Array) -> Array:
    """The masses of fluid, gas and water that the case feeds by each time, if it gives them."""
    totals = schedule.totals_at(settings.schedule, times)
    fed = schedule.source_rates(settings.line, totals)
    fed[:2] += totals[:, [schedule.FLUID, schedule.GAS]].T * (not settings.driven)
    return fed


def between_steps(settings: RunSettings, times: Array, clock: Array) -> Array:
    """What the schedule feeds by each time of the clock, over the chords between recorded steps.

    That is zero at every step, so it cannot make up for a feed that the solver did not take.
    """
    if len(settings.schedule) == 1:
        return np.zeros((3, clock.size))
    chords = [np.interp(clock, times, total) for total in _scheduled_feed(settings, times)]
    return np.asarray(_scheduled_feed(settings, clock) - chords)


def trends_of(settings: RunSettings, even: Resampled, curve: Array) -> BoundaryTrends:
    """The solver's own masses, at even times. The feed has the `curve` of `between_steps`."""
    fluid, gas, water = curve
    released = settings.start.inlet_rates.phases.gas_fraction * settings.live
    liquid, gas_held = (
        even["liquid"] + (1 - released) * fluid + water,
        even["gas"] + released * fluid + gas,
    )
    fed = even["fluid_in"] + fluid + even["gas_in"] + gas + even["water_in"] + water
    volume, liquid_out, gas_out = even["volume_out"], even["liquid_out"], even["gas_out"]
    held = (
        even["liquid_volume"]
        + (1 - released) * fluid / settings.start.inlet_rates.phases.liquid_density
    )
    return BoundaryTrends(
        even["time"],
        volume - volume[0],
        gas_out - gas_out[0],
        even["inlet_pressure"],
        held,
        even["outlet_velocity"],
        liquid,
        gas_held,
        liquid_out - liquid_out[0],
        fed - fed[0],
    )


def balance_errors(settings: RunSettings, rows: dict[str, Array]) -> Array:
    """The balance errors of liquid and gas, allowing for what one phase gave the other.

    The feed is the case's, and not the solver's, wherever the case gives it.
    """
    change = {name: column[-1] - column[0] for name, column in rows.items()}
    if not settings.feed_responds:
        change["fluid_in"], change["gas_in"], change["water_in"] = np.diff(
            _scheduled_feed(settings, rows["time"][[0, -1]])
        )[:, 0]
    liquid, released = change["fluid_in"] + change["water_in"], change["released"]
    fed = np.array([liquid - released, change["gas_in"] + released])
    lost = fed - [change["liquid_out"] + change["liquid"], change["gas_out"] + change["gas"]]
    scale = np.maximum(np.abs(fed), [rows["liquid"].max(), rows["gas"].max()])
    return np.abs(lost) / np.maximum(scale, 1e-6 * scale.max())


def range_notices(settings: RunSettings, rows: dict[str, Array]) -> Iterator[Notice]:
    """Warnings for states outside the fluid's data, and for pressures at which a liquid boils."""
    limits, low, high = (
        settings.line.fluid.limits,
        rows["lowest_pressure"].min(),
        rows["highest_pressure"].max(),
    )
    if low < limits.lowest_pressure or high > limits.highest_pressure:
        message = (
            f"The run reaches {low / 1e5:.3g} to {high / 1e5:.3g} bara, and the fluid's data cover "
            f"{limits}. Past them, the properties are those at their edge."
        )
        yield Notice("fluid_range", message)
    if settings.line.stores_heat and (cold := rows["lowest_temperature"].min()) < limits.coldest:
        message = (
            f"The run cools to {cold - 273.15:.3g} °C, and the fluid's data cover {limits}. Past "
            "them, the properties are those at their edge."
        )
        yield Notice("fluid_range", message)
    if low < _BOILING * settings.schedule[:, schedule.OUTLET].min():
        message = (
            f"Pressure falls to {low / 1e5:.2g} bara inside the line, where the liquid would "
            "boil. That vapour is modelled only as a void."
        )
        yield Notice("low_pressure", message)
