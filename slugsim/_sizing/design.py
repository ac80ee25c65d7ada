"""From a solved line to its surge cases, the one that governs, and the vessels that hold it."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from slugsim._errors import Notice
from slugsim._sizing.catcher import size_catcher
from slugsim._sizing.separator import Duty, size_separator
from slugsim._sizing.slugs import lognormal_length
from slugsim._sizing.surge import History, Pulse
from slugsim._steady.line import Line
from slugsim._steady.march import March

TRACKED = "tracked history"
OWN = "given history"


@dataclass(frozen=True)
class Options:
    """The `[sizing]` table in SI."""

    drain_rate: float
    retention_time: float = 180.0
    design_slug: str = "1_in_1000"
    slug_spread: float = 0.5
    pigging: bool = True
    orientation: str = "horizontal"
    souders_brown_constant: float | None = None
    finger_slope: float = math.radians(1)
    finger_length_limit: float = 150.0
    bend_angle: float = math.pi / 2
    erosion_constant: float = 100.0


class Outlet(NamedTuple):
    """The steady flow at the end of the line, with the slug that the closures give there."""

    mixture_velocity: float
    translational_velocity: float
    slug_holdup: float
    slug_liquid_flux: float


@dataclass
class Loads:
    """What arrives at the vessel. Histories and a ramp are added where there are some."""

    liquid_rate: float  # the highest that is held for long
    peak_gas_rate: float
    cases: dict[str, Pulse | History] = field(default_factory=dict)
    design_length: float = math.nan
    notices: list[Notice] = field(default_factory=list)


def steady_loads(line: Line, march: March, outlet: Outlet, options: Options) -> Loads:
    """The design slug and pigging, from correlations alone."""
    liquid, gas, pressure = line.feed
    # Behind a slug the gas has the whole mixture velocity to itself.
    flux = outlet.mixture_velocity - (0 if march.longest_slug else liquid)
    expansion = line.end_pressure / pressure
    loads = Loads(line.area * liquid, line.area * flux * expansion * (gas > 0))
    if march.longest_slug:
        length = lognormal_length(march.longest_slug, options.slug_spread, options.design_slug)
        if length > line.route.length:
            message = "The design slug would be longer than the line, so it was cut to that length."
            loads.notices.append(Notice("design_slug_cut", message))
        loads.design_length = min(length, line.route.length)
        speed, flux = outlet.translational_velocity, outlet.slug_liquid_flux
        if not (speed > 0 and 0 < outlet.slug_holdup <= 1):  # no closure holds at the outlet
            speed = flux = outlet.mixture_velocity
        loads.cases["design slug"] = Pulse(line.area * flux, loads.design_length / speed)
    if options.pigging and liquid > 0 and gas > 0:
        rate, swept = line.area * outlet.mixture_velocity, march.inventory - march.no_slip_inventory
        loads.cases["pigging"] = Pulse(rate, max(swept, 0.0) / rate)
    return loads


def ramp_up(before: float, after: float, liquid_rate: float) -> Pulse:
    """Cunliffe (1978): the fall in inventory arrives over the new residence time."""
    if liquid_rate <= 0 or after <= 0:
        return Pulse(0.0, 0.0)
    duration = after / liquid_rate
    return Pulse(liquid_rate + max(before - after, 0.0) / duration, duration)


def duty_of(line: Line, loads: Loads, options: Options, surge: float) -> Duty:
    """What a vessel at the outlet must take."""
    pressure = line.feed.outlet_pressure
    retention = loads.liquid_rate * options.retention_time
    gas_density = float(line.gas.density(pressure))
    return Duty(retention, surge, loads.peak_gas_rate, line.liquid.density, gas_density, pressure)


def size(line: Line, loads: Loads, options: Options) -> dict[str, Any]:
    """The governing surge, and a separator and a finger catcher for it."""
    surges = {name: case.surge(options.drain_rate) for name, case in loads.cases.items()}
    surge = max(surges.values(), default=0.0)
    duty = duty_of(line, loads, options, surge)
    catcher = size_catcher(
        line, duty, loads.liquid_rate, options.finger_slope, options.finger_length_limit
    )
    if catcher is None:
        message = "No finger catcher of up to 32 fingers of 56 in fits; raise finger_length_limit."
        loads.notices.append(Notice("no_finger_catcher", message))
    return {
        "design_slug_length": loads.design_length,
        "surge_volume": surge,
        "tracked_surge_volume": surges.get(TRACKED),
        "governing_case": max(surges, key=surges.__getitem__) if surge > 0 else "none",
        "drain_rate": options.drain_rate,
        "peak_gas_rate": loads.peak_gas_rate,
        "surge_cases": [{"name": name, "surge_volume": volume} for name, volume in surges.items()],
        "separator": size_separator(duty, options.orientation, options.souders_brown_constant),
        "slug_catcher": catcher,
    }
