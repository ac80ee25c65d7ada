"""What a tracked run brought to the outlet."""

from typing import NamedTuple

from slugsim._flow.probe_record import ProbeRecord
from slugsim._model.outlet_vessel import VesselRun
from slugsim._sizing.surge import History
from slugsim._steady.march import SteadySolution


class Arrivals(NamedTuple):
    """The liquid, the peaks and the slugs that a transient run brought to the outlet.

    Each peak is the more conservative of the grids that were run.
    """

    history: History
    gas_mass_rate: float  # the gas rate into the vessel when its gas load is highest
    gas_pressure: float  # the vessel's pressure when its gas load is highest
    velocity: float  # the peak mixture velocity
    momentum_flux: float  # the peak of ρ v²
    impact_velocity: float  # the velocity of the flow at the peak of ρ v²
    probe_record: ProbeRecord
    typical_slug: float  # the length that the run's slugs start with
    cycle_volumes: list[float]  # the liquid that one period of each cycle brings; NaN if irregular
    pig_volumes: list[float]  # the liquid ahead of each pig that arrived
    stopped: bool  # whether the flow died
    missed: dict[str, str]  # events that the run did not finish, and why
    finer: History | None = None  # the history of the same run on finer cells
    vessels: tuple[VesselRun, ...] = ()  # one that was solved with the line, on each grid
    controlled: SteadySolution | None = None  # the steady line at the controllers' last openings
    water: tuple[History | None, ...] = (None, None)  # the water of the two histories

    @property
    def cycles(self) -> bool:
        """Whether the line cycles in any stretch of the run."""
        return bool(self.cycle_volumes)

    @property
    def frequency(self) -> float:
        """The frequency of the slugs at the outlet."""
        return self.probe_record.slugs().time.size / self.probe_record.duration
