"""A transient run that its user steps, steers, saves and restores."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

from slugsim._case.case import CaseLike, open_case
from slugsim._case.resolve import meter_of
from slugsim._case.set_keys import columns_set_by
from slugsim._dimensions import HOLDUP, PRESSURE, PRESSURE_DIFFERENCE
from slugsim._errors import InputError, Notice, SolveError, announce, distinct
from slugsim._jit import Array
from slugsim._jobs import bends, sensing, set_inputs, system
from slugsim._jobs.grid_check import check_grid
from slugsim._jobs.result import Result
from slugsim._jobs.run_settings import settings_of
from slugsim._jobs.set_inputs import SetInputs
from slugsim._jobs.solved_case import SolvedCase
from slugsim._model import schedule
from slugsim._model.choke import AREA_PER_CV
from slugsim._model.controller import CHOKE
from slugsim._record import Named
from slugsim._results.tracking import Readings
from slugsim._steady.march import SteadySolution
from slugsim._transient.defaults import as_stepped, longest_duration, marches_of
from slugsim._transient.drift_flux.engine import DriftFluxModel
from slugsim._transient.engine import Sample
from slugsim._transient.frames import FrameLog
from slugsim._transient.mesh import default_spacing
from slugsim._transient.run import engine_for
from slugsim._transient.settings import RunSettings
from slugsim._units import QuantityLike, positive_si
from slugsim._version import __version__
from slugsim.analysis._signal import MIN_SAMPLES

_KINDS = {"pressure": PRESSURE, "differential_pressure": PRESSURE_DIFFERENCE}
_ENGINE_CHANGED = Notice(
    "engine_changed",
    "The straight-pipe tracker needs a steady feed, so the first change of an input ran the line "
    "again from its start in the drift-flux model. Give tracking.section_length to start in that.",
)


@dataclass(frozen=True, repr=False, eq=False)
class Snapshot:
    """A `Simulation` at one time, for its `restore`. It can be pickled, and used many times.

    It fits any simulation of the same case in the same version of slugsim.
    """

    _case: tuple[str, str]  # the digest of its inputs, and the version
    _engine_changed: bool
    _time: float
    _saved: Any
    _frames: FrameLog
    _inputs: SetInputs
    _start: Sample
    _notices: tuple[Notice, ...]

    def __repr__(self) -> str:
        return f"Snapshot at {self._time:g} s"


class Simulation:
    """A transient run that you step, and whose inputs you can change between steps.

    `case` is a file's path, a dictionary with the same tables, or a `Case`. The run starts at time
    0, after its warm-up, and goes on for as long as it is stepped. The case's schedule and pigs
    act as they do in `run`.
    """

    def __init__(self, case: CaseLike) -> None:
        self._case = open_case(case)
        self._notices: tuple[Notice, ...] = ()
        self._open(False)
        self._key = self._solved.setup.understood().digest, __version__
        self._go_to(0.0)
        self._start = self._now.sample()

    def _open(self, engine_changed: bool) -> None:
        case = self._case
        if engine_changed:
            spacing = default_spacing(case.line)
            case = case.with_values({"tracking.section_length": f"{spacing!r} m"})
        self._solved = solved = SolvedCase.of(case.with_boundaries())
        self._settings = settings = cast(
            RunSettings, settings_of(solved.setup, solved.profile, True)
        )
        self._longest_step = longest_duration(settings)
        self._devices = solved.instruments(settings)
        self._engine = engine_for(
            settings,
            sensing.probe_positions(
                self._devices, case.line.route.length, bends.load_positions(case.model)
            ),
        )
        self._engine.frame_log = FrameLog.of_steps(settings)
        self._engine_changed, self._inputs = engine_changed, SetInputs(settings.schedule)
        self._marches: dict[bytes, SteadySolution | None] = {}

    def _go_to(self, time: float) -> None:
        self._time = math.nan  # until the engine has arrived
        self._now = self._engine.at(time)
        self._time = time

    def _checked_time(self) -> float:
        if math.isnan(self._time):
            raise SolveError("The last step did not finish. Restore a snapshot, or start again.")
        return self._time

    @property
    def readings(self) -> Readings:
        """The line now, as the last `step` returned it."""
        time, now, start = self._checked_time(), self._now.sample(), self._start
        row, cv = self._inputs.row_at(time), self._solved.setup.model.pipe.choke_cv
        opening = row[schedule.THROAT_AREA] / (AREA_PER_CV * cv) if cv else None
        line = self._settings.line
        outlet = now.vessel["pressure"] if now.vessel else row[schedule.OUTLET]
        for own, loop in zip(line.controllers, now.loops, strict=False):
            if own.acts_on == CHOKE and own.start < time < own.end:
                opening = loop["opening"]
        taps, values = iter(now.pressures[len(self._devices) :]), {}
        for device, pressure, holdup in zip(
            self._devices, now.pressures, now.holdups, strict=False
        ):
            second = next(taps) if device.kind == "differential_pressure" else 0.0
            values[device.name] = holdup if device.reads_holdup else pressure - second
        kinds = {device.name: _KINDS.get(device.kind, HOLDUP) for device in self._devices}
        return Readings(
            {
                "time": time,
                "inlet_pressure": now.inlet_pressure,
                "outlet_pressure": outlet,
                "choke_opening": opening and round(opening, 12),
                "liquid_inventory": now.liquid_inventory,
                "mixture_velocity": now.mixture_velocity,
                "cumulative_liquid": now.cumulative_liquid - start.cumulative_liquid,
                "cumulative_gas": now.cumulative_gas - start.cumulative_gas,
                "cumulative_feed": now.cumulative_feed - start.cumulative_feed,
                "sensors": Named(values, kinds),
                "vessel_pressure": outlet,
                **system.readings_of(line, now),
            }
        )

    def step(self, duration: QuantityLike) -> Readings:
        """Go on for exactly this long, such as "10 s", and return the readings there.

        How a run is cut into steps does not change it, unless an input is set between them.
        """
        seconds = positive_si(duration, "time", "duration")
        if seconds > self._longest_step:
            raise InputError(f"duration: the limit for one step is {self._longest_step:.3g} s.")
        self._go_to(self._checked_time() + seconds)
        return self.readings

    def _steady_lines(self, table: Array) -> list[SteadySolution | None]:
        """The steady line whose temperatures each row tends to.

        None are needed without heat, or where the run solves the energy equation.
        """
        line, found = self._settings.line, []
        follows = line.temperatures.balance and not line.stores_heat
        for row in set_inputs.rounded(line, table) if follows else ():
            if (key := row.tobytes()) not in self._marches:
                points = self._settings.schedule_points[0], set_inputs.point_at(line, row.tolist())
                self._marches[key] = marches_of(self._solved.profile, points)[1]
            found.append(self._marches[key])
        return found

    def set(self, values: Mapping[str, Any]) -> None:
        """Change inputs from now on, such as `{"pipe.choke_opening": 0.2}`.

        A key is any that a schedule can change: a rate or a pressure of `flow`, the opening
        of the choke or of a vessel's valve, a setting of a source or a well, as in
        "wells.A1.lift_gas", or a controller's setpoint. A value holds until it is set again, in
        place of the schedule's. If one is refused, none is changed.
        """
        if not isinstance(values, Mapping):
            raise InputError('set takes a dictionary, such as {"pipe.choke_opening": 0.2}.')
        time, setup, caveats = self._checked_time(), self._solved.setup, list[Notice]()
        now = schedule.point_of(setup.line, self._inputs.row_at(time))
        meter = meter_of(setup.model, setup.line, caveats)
        if not (columns := columns_set_by(setup.model, meter, now, values)):
            return
        for own in setup.line.controllers:
            moves = own.acts_on >= CHOKE and own.start <= time < own.end
            if moves and schedule.actuator_column(setup.line, own) in columns:
                raise InputError(
                    f"The controller '{own.name}' moves that now. Set its setpoint, or give it "
                    "an end."
                )
        if not isinstance(self._engine, DriftFluxModel):
            caveats.append(_ENGINE_CHANGED)
            self._open(True)
            self._go_to(0.0)
            self._start = self._now.sample()
            self._go_to(time)
        if new := [notice for notice in distinct(caveats) if notice not in self._notices]:
            self._notices = (*self._notices, *new)
            announce(new)
        inputs = self._inputs.changed(setup.line, time, columns)
        marches = self._steady_lines(inputs.future)
        cast(DriftFluxModel, self._now).follow(inputs.future, marches)
        self._inputs, self._engine = inputs, self._now  # the step that was cut short now stands

    def snapshot(self) -> Snapshot:
        """Save the run as it is now, with all that it has recorded."""
        return Snapshot(
            self._key,
            self._engine_changed,
            self._checked_time(),
            self._engine.saved(),
            self._engine.frame_log,
            self._inputs,
            self._start,
            self._notices,
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Go back, or forward, to a snapshot. The same steps then give the same numbers."""
        if not isinstance(snapshot, Snapshot):
            raise InputError("restore takes what `snapshot` returned.")
        key, engine_changed, time, saved, frames, inputs, start, notices = vars(snapshot).values()
        if key != self._key:
            raise InputError("The snapshot is of another case, or from another version of slugsim.")
        if engine_changed != self._engine_changed:
            self._open(engine_changed)
        self._engine.load(saved)
        self._engine.frame_log = frames
        self._inputs, self._start, self._notices = inputs, start, notices
        self._go_to(time)

    def result(self) -> Result:
        """The `Result` of the time so far, as `run` gives it for one seed. Stepping can go on."""
        if not (time := self._checked_time()):
            raise InputError("The run has no result at time 0. Call step first.")
        given = self._solved.setup.model.sensors
        rates = [d.rate for d, sensor in zip(self._devices, given, strict=False) if sensor.rate]
        if time < (least := 2 * MIN_SAMPLES / min(rates, default=math.inf)):
            raise InputError(
                f"A result needs {2 * MIN_SAMPLES} samples of each sensor. Step to {least:.6g} s."
            )
        solved, settings = self._solved, replace(self._settings, duration=time, longest=time)
        if (inputs := self._inputs).past:
            points = inputs.points(settings.line, time)
            settings = as_stepped(settings, points, inputs.table, inputs.controlled)
            solved = SolvedCase.of(replace(solved.setup, schedule=points, sizing=None))
        run = self._now.record(settings)
        solved = solved._replace(notices=[*solved.notices, *self._notices, *self._unused()])
        result = solved.result_of_run(run, check_grid(run, solved.states, solved.options))
        announce(result.warnings)
        return result

    def _unused(self) -> list[Notice]:
        """What the result does not show of the run's inputs, and what the run does not use."""
        found = []
        if self._inputs.past:
            message = "Inputs were set as the line ran. The note lists only those of the case."
            found.append(Notice("inputs_set", message))
        if (self._settings.options.seeds or 1) > 1:
            message = "tracking.seeds is not used: a Simulation has one seed."
            found.append(Notice("input_ignored", message))
        return found

    def __repr__(self) -> str:
        return f"Simulation of {self._case.model.name!r} at {self._time:g} s"
