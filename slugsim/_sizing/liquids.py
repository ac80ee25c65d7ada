"""The oil and the water of each surge, against drains of their own."""

from typing import Any, NamedTuple

from slugsim._sizing.surge import History, Pulse, Volume
from slugsim._steady.march import SteadySolution

Event = Pulse | History | Volume


class Parts(NamedTuple):
    """The same thing for each liquid: an event, a surge or a drain rate."""

    oil: Any
    water: Any


def cut_of(march: SteadySolution) -> float:
    """The water's share of the liquid that reaches the vessel."""
    return march.delivered_water / (march.delivered.liquid_rate + 1e-300)


def by_cut(event: Event, cut: float) -> Parts:
    """An event whose liquid has one cut throughout."""

    def scaled(share: float) -> Event:
        if isinstance(event, Pulse):
            return Pulse(share * event.rate, event.duration)
        return event.scaled(share) if isinstance(event, History) else Volume(share * event.volume)

    return Parts(scaled(1 - cut), scaled(cut))


def of_pig(pulse: Pulse, march: SteadySolution, kept: float) -> Parts:
    """A pig's slug has the cut of the liquid that it sweeps up. Only its oil shrinks."""
    swept = march.liquid_inventory - march.no_slip_inventory
    share = min(max(march.water_inventory - march.no_slip_water, 0.0) / (swept + 1e-300), 1.0)
    water = march.delivered_water + share * (pulse.rate - pulse.steady_rate) / kept
    water = min(water, pulse.rate)
    return Parts(Pulse(pulse.rate - water, pulse.duration), Pulse(water, pulse.duration))


def cunliffe(full: float, left: float, rate: float) -> Pulse:
    """The fall in inventory arrives over the new residence time (Cunliffe, 1978)."""
    if rate <= 0 or left <= 0:
        return Pulse(0.0, 0.0, rate)
    return Pulse(rate * max(full / left, 1.0), left / rate, rate)


def of_ramp(before: SteadySolution, after: SteadySolution, kept: float) -> Parts:
    """Each liquid of a ramp-up has its own inventories and its own residence time."""
    water = after.delivered_water
    full, left = (kept * own.liquid_inventory - own.water_inventory for own in (before, after))
    return Parts(
        cunliffe(full, left, after.delivered.liquid_rate - water),
        cunliffe(before.water_inventory, after.water_inventory, water),
    )


def of_history(whole: History, water: History | None, cut: float) -> Parts:
    """A tracked history, with that of its water if the run followed it."""
    if water is None:
        return by_cut(whole, cut)
    return Parts(History.of(whole.time, whole.volume - water.volume), water)


def surges_of(events: list[Parts], drains: Parts) -> Parts:
    """The largest surge of each liquid in the events of one surge case."""
    return Parts(
        max(own.oil.surge(drains.oil) for own in events),
        max(own.water.surge(drains.water) for own in events),
    )
