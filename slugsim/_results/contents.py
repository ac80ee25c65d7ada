"""What each job's result holds. The reports read these, and the jobs add the files to them."""

from dataclasses import dataclass, field

from slugsim._closures.selection import Selection
from slugsim._errors import Notice
from slugsim._record import Named
from slugsim._results.bends import BendLoad, Densities, Forces, Rainflow
from slugsim._results.case import Inputs, VesselInputs
from slugsim._results.line import Closures, PhaseBoundaries, Profile, Steady
from slugsim._results.searches import EnvelopeSummary, Threshold
from slugsim._results.sizing import Sizing, VesselSizing
from slugsim._results.study import Runs, Summary
from slugsim._results.system import ControllerTrends, WellTrends
from slugsim._results.traces import Channel, CountedSlugs, Pair
from slugsim._results.tracking import Frames, Outlet, Sensor, Slugs, Traces, Tracking
from slugsim._results.vessels import Level


@dataclass(frozen=True, repr=False, eq=False)
class RunContents:
    """The results of a line. The parts that need a transient run are None without one."""

    case: Inputs
    closures: Closures
    warnings: tuple[Notice, ...]
    steady: Steady
    sizing: Sizing
    profile: Profile
    tracking: Tracking | None = None
    sensors: Named[Sensor] | None = None
    traces: Traces | None = None
    slugs: Slugs | None = None
    outlet: Outlet | None = None
    level: Level | None = None
    frames: Frames | None = None
    wells: WellTrends | None = None
    controllers: ControllerTrends | None = None
    bends: list[BendLoad] | None = None
    forces: Forces | None = None
    rainflow: Rainflow | None = None
    density: Densities | None = None
    phase_boundaries: PhaseBoundaries | None = None
    _selection: Selection = field(default_factory=Selection.of)  # a user's functions are not saved


@dataclass(frozen=True, repr=False, eq=False)
class VesselContents:
    """The results of a vessel with no pipeline."""

    case: VesselInputs
    warnings: tuple[Notice, ...]
    sizing: VesselSizing
    level: Level | None = None


@dataclass(frozen=True, repr=False, eq=False)
class AnalysisContents:
    """The figures of a file of traces."""

    name: str
    channels: Named[Channel]
    pair: Pair
    slugs: CountedSlugs | None
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, repr=False, eq=False)
class StudyContents:
    """The rows and the answers of a study."""

    case: Inputs
    table: Runs
    summary: Summary
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, repr=False, eq=False)
class FindingContents:
    """The runs and the answer of a search along one key."""

    case: Inputs
    table: Runs
    summary: Threshold
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, repr=False, eq=False)
class EnvelopeContents:
    """The runs of an envelope's map, and its cures."""

    case: Inputs
    table: Runs
    summary: EnvelopeSummary
    warnings: tuple[Notice, ...]
