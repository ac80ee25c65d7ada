"""The PI controller that every loop uses, and the counting of trips."""

import math
from typing import NamedTuple

from slugsim._jit import inline

# What a controller measures. A sensor gives one of the first three.
PRESSURE, DIFFERENTIAL_PRESSURE, HOLDUP, VESSEL_PRESSURE, VESSEL_LEVEL, INTERFACE_LEVEL = range(6)
# What it moves. The vessel's valves come first, in the order of their columns in a schedule.
GAS_VALVE, LIQUID_VALVE, WATER_VALVE, CHOKE, WELL_CHOKE, WELL_LIFT, SOURCE_GAS = range(7)


class Controller(NamedTuple):
    """A PI loop. Its output is an opening: a share of a valve's Cv, or of the most lift gas."""

    name: str
    measure: int
    acts_on: int
    setpoint: float
    gain: float  # the opening for each unit by which the measure is over the setpoint
    integral_time: float = math.inf
    stroke_time: float = 0.0  # from shut to wide open
    filter_time: float = 0.0
    lowest_opening: float = 0.0
    highest_opening: float = 1.0
    start: float = 0.0
    end: float = math.inf
    position: float = 0.0  # of its sensor
    spacing: float = 0.0  # from there to the second tap of a differential pressure
    number: int = 0  # of the well or the source that it acts on
    scale: float = 1.0  # a choke's throat area, or a mass rate of gas, at an opening of 1


@inline
def pi_step(
    opening: float,
    integral: float,
    push: float,
    damping: float,
    limits: tuple[float, float],
    travel: float,
    share: float,
) -> tuple[float, float]:
    """The opening and the integral term after one step of a PI controller.

    `push` is the proportional term. `damping` is its fall within the step for each unit of opening,
    which makes a fast loop implicit. `travel` is the most that the valve moves in the step, and
    `share` is the step over the integral time.

    The integral follows the real opening, and stops at a limit. So it never winds up.
    """
    integral = min(max(integral, limits[0]), limits[1])  # it may take over from outside them
    asked = (integral + push) / (1 + damping)
    allowed = min(max(asked, limits[0]), limits[1])
    opening = min(max(allowed, opening - travel), opening + travel)
    if allowed == asked:
        integral += (opening - integral) * min(share, 1.0)
    return opening, integral


@inline
def watch_trips(
    value: float, low: float, normal: float, high: float, armed: bool
) -> tuple[int, bool]:
    """1 for a high trip, −1 for a low one and else 0; and whether the next one would count.

    A trip counts again only after the value has been halfway back to normal.
    """
    if armed and not low <= value <= high * (1 + 1e-12):
        return 1 if value > normal else -1, False
    return 0, armed or 0.5 * (normal + low) <= value <= 0.5 * (normal + high)
