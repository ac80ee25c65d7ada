"""The `[sizing]` table."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from slugsim._model.line import Feed, Line
from slugsim._model.valves import Valve
from slugsim._model.vessel import Vessel
from slugsim._sizing.catcher import Fingers
from slugsim._sizing.liquids import Parts
from slugsim._sizing.rating import Control
from slugsim._sizing.rules import Liquids, Rules
from slugsim._sizing.surge import History

START, SCHEDULED, TURNED_DOWN = "start", "scheduled", "turned down"


class Other(NamedTuple):
    """The line at other rates than those of `[flow]`."""

    kind: str  # the start of a ramp-up, a point of the schedule, or a turndown
    basis: str
    line: Line


def turned_down(line: Line, share: float) -> Other:
    """Return the line with the rates of its inlet and its wells scaled by `share`.

    Sources and lift gas keep their rates.
    """
    fluid, gas, pressure = line.feed
    if line.wells:
        line = replace(line, wells=tuple(w._replace(flow=w.flow.scaled(share)) for w in line.wells))
    return Other(
        TURNED_DOWN,
        f"{share:.0%} of the rates",
        line.fed(Feed(share * fluid, share * gas, pressure)),
    )


@dataclass(frozen=True)
class Options:
    """The sizing options in SI, with what sizing needs from the rest of the case."""

    drain_rate: float
    scheduled_rate: float = 0.0  # the highest liquid rate of the case's schedule
    others: tuple[Other, ...] = ()
    shuts_in: bool = False
    has_pigs: bool = False
    choke_opening: float = 1.0
    liquids: Liquids | None = None  # the properties of oil and water, if there is water
    rules: Rules = Rules()
    fingers: Fingers = Fingers()
    valve: Valve = Valve()
    vessel: Vessel | None = None
    control: Control = Control()
    phases: int = 2
    history: History | None = None
    surge_volume: float | None = None
    design_slug: str = "1_in_1000"
    slug_spread: float = 0.5
    pigging: bool = True
    pigging_interval: float | None = None
    turndown: float | None = None
    bend_angle: float = math.pi / 2
    erosion_constant: float = 100.0
    wants_fingers: bool = False  # whether the case sets a key of the finger catcher
    has_water_valve: bool = False  # whether the existing vessel drains its water apart
    drains: Parts | None = None  # the drain rates of the oil and of the water, if there is water
