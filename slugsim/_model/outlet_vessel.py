"""An existing separator that is solved with the line."""

import math
from typing import NamedTuple

from slugsim._jit import Array
from slugsim._model.valves import GasValve, Valve
from slugsim._model.vessel import Vessel


class OutletVessel(NamedTuple):
    """The vessel at the line's outlet. A schedule can change the fields that `SCHEDULED` names.

    A valve whose opening is NaN is left to its controller.
    """

    shell: Vessel
    gas_valve: GasValve
    high_trip_pressure: float  # or NaN
    interface_level: float  # the normal one, or NaN with two phases
    weir_level: float
    settling_share: float  # of the volume under the interface that lies ahead of the weir
    set_pressure: float
    gas_valve_opening: float
    liquid_valve_opening: float
    water_valve_opening: float

    @property
    def three_phase(self) -> bool:
        """Whether the water has an interface and a drain of its own."""
        return self.interface_level > 0

    @property
    def gas_space(self) -> float:
        """The volume over the normal level."""
        return self.shell.whole_volume - self.shell.volume_at(self.shell.normal_level)


SCHEDULED = ("set_pressure", "gas_valve_opening", "liquid_valve_opening", "water_valve_opening")


class Drain(NamedTuple):
    """One of a vessel's liquid outlets, with the tuning of its own controller."""

    largest_rate: float  # that the plant takes
    cv: float  # of all the vessels together, or NaN if the valve does not limit the rate
    density: float
    steady_rate: float
    proportional_band: float
    integral_time: float


class Drains(NamedTuple):
    """A vessel's outlets for liquid. With three phases the first takes the oil."""

    liquid: Drain
    water: Drain | None
    valve: Valve
    stroke_time: float  # of each of the vessel's valves

    def capacity(self, drain: Drain, pressure: float) -> float:
        """The rate through one of them when it is wide open."""
        passed = drain.cv * self.valve.flow_per_cv(pressure, drain.density)
        return passed if passed < drain.largest_rate else drain.largest_rate


class VesselRun(NamedTuple):
    """What a run did to its vessel. The peaks and the trips are taken from every step."""

    time: Array
    vessel_level: Array
    drained: Array  # the volume that has left through the liquid valves
    drain_rate: float  # of those together, wide open at the start
    tuning: tuple[float, float]  # the band and the integral time of the level's controller
    high_level_trips: int
    low_level_trips: int
    high_pressure_trips: int
    peak_level: float
    lowest_level: float
    peak_pressure: float
    lowest_pressure: float
    peak_outflow: float
    carried_over: float  # the volume of liquid that a full vessel passed with its gas
    peak_interface_level: float = math.nan
    water_in_oil_outlet: float = math.nan

    @property
    def trips(self) -> int:
        """The trips of all three kinds."""
        return self.high_level_trips + self.low_level_trips + self.high_pressure_trips
