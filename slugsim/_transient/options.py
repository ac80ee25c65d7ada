"""The `[tracking]` table."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """The `[tracking]` table in SI. None asks for the default."""

    duration: float | None = None
    warm_up: float | None = None
    seed: int = 1
    seeds: int | None = None
    inlet_slug_length: float | None = None
    inlet_frequency: float | None = None
    measured_at: float | None = None
    inlet_spread: float = 0.5
    time_step: float | None = None
    section_length: float | None = None
    grid_check: bool | None = None
    mean_flow: bool = False
    gas_peak_time: float | None = None
    load_peak_time: float | None = None
    density_at: Sequence[float] = ()
    bends_at: Sequence[float] = ()  # the positions of `[[bends]]`
