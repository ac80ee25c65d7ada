"""A case with its steady line solved, and the result that it gives with or without a run."""

from dataclasses import replace
from typing import Any, NamedTuple

from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._errors import Notice, ranked
from slugsim._jobs import bends, fluid_tables, sensing, system
from slugsim._jobs.grid_check import Checked
from slugsim._jobs.result import Result
from slugsim._jobs.sizing import line_states, size_line
from slugsim._model.line import Line
from slugsim._record import build
from slugsim._results import line as lines
from slugsim._results import tracking
from slugsim._sensors.instruments import Instrument
from slugsim._sizing.options import Options
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import Profile, solve_line
from slugsim._steady.solids import solid_margins
from slugsim._steady.system import holds_pressure, vessel_notices
from slugsim._steady.wells import well_notices
from slugsim._transient.checks import notices_of
from slugsim._transient.frames import Frames
from slugsim._transient.result import TransientRun
from slugsim._transient.settings import RunSettings


def equipment_notices(march: SteadySolution) -> list[Notice]:
    """The warnings of a line's wells and of a vessel that is solved with it."""
    return [*well_notices(march), *vessel_notices(march)] if march.line.has_equipment else []


def without_controllers(line: Line) -> list[Notice]:
    """A warning for the controllers whose work a steady result leaves out."""
    names = [f"'{own.name}'" for own in line.controllers if not holds_pressure(own)]
    message = (
        f"The steady line has the case's own openings and lift gas. What {' and '.join(names)} "
        "would make of them needs `slugsim run`."
    )
    return [Notice("controllers_ignored", message)] * bool(names)


def _frames(frames: Frames) -> tracking.Frames:
    water = frames.water_holdup
    return build(tracking.Frames, frames, water_holdup=water if water.size else None)


class SolvedCase(NamedTuple):
    """The case, its steady line, its sizing options, and the line at each of their rates."""

    setup: Setup
    profile: Profile
    options: Options
    states: list[Any]
    notices: list[Notice]  # of the case, its sizing options and its steady line

    @classmethod
    def of(cls, setup: Setup) -> "SolvedCase":
        """Solve a case whose boundaries are known."""
        profile = solve_line(setup.line)
        options, of_sizing = setup.sizing_for(profile.march)
        notices = [*setup.notices, *of_sizing, *profile.notices, *profile.margins.notices()]
        notices += equipment_notices(profile.march)
        return cls(setup, profile, options, line_states(profile, options), notices)

    def instruments(self, settings: RunSettings) -> list[Instrument]:
        """The sensors of a run. Their places do not depend on its duration, but their rates may."""
        with about(self.setup.source):
            return sensing.place_sensors(self.setup.model.sensors, settings)

    def result(
        self,
        notices: list[Notice],
        run: TransientRun | None = None,
        finer: TransientRun | None = None,
    ) -> Result:
        """The steady line and the vessels, which are sized for any run too."""
        setup, profile, options, states, known = self
        line, march, units = profile.line, profile.march, profile.units
        with about(setup.source):
            sizing, level, caveats = size_line(profile, options, states, run, finer)
        columns, solids = profile.columns(), solid_margins(march)
        point = units.point[units.slugging] if units.slugging.any() else units.point
        elevation = line.route.elevation_at(march.distance)
        more = fluid_tables.water_and_solids(profile, solids)
        return Result(
            case=setup.understood(march),
            closures=build(lines.Closures, **line.selection.describe(point)),
            warnings=ranked([*known, *notices, *caveats]),
            steady=build(
                lines.Steady,
                march,
                profile,
                line,
                profile.margins,
                solids,
                outlet=columns.at(-1),
                **system.steady_fields(march),
            ),
            sizing=sizing,
            profile=build(lines.Profile, columns, units.point, march, elevation=elevation, **more),
            level=level,
            phase_boundaries=fluid_tables.phase_boundaries(march),
            _selection=line.selection,
        )

    def result_of_run(self, run: TransientRun, check: Checked) -> Result:
        """The same with the run's own record, and with what its sensors measure."""
        settings, model = run.settings, self.setup.model
        traces = sensing.read_sensors(model.signal, run, self.instruments(settings))
        sensors, notices = sensing.compare(traces)
        if not model.sensors and (settings.changes or not run.probe_records[0].slugs().time.size):
            notices = []  # nobody asked these sensors to find slugs
        loads, of_loads = bends.load_parts(model, run)
        notices += of_loads
        own = {"section_length": settings.spacing or None, "grid_check": check.record}
        return replace(
            self.result([*notices_of(run), *check.notices, *notices], run, check.finer),
            tracking=build(
                tracking.Tracking, run, settings, **own, **system.tracking_fields(model, run)
            ),
            sensors=sensors,
            traces=sensing.trace_table(traces),
            slugs=sensing.slug_table(traces),
            outlet=build(tracking.Outlet, run.history, **system.outlet_columns(model, run)),
            frames=_frames(run.frames) if run.frames else None,
            **system.trend_tables(model, run),
            **loads,
        )
