"""A case's tracking run, with the inlet that gives what was measured further along."""

import math

from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._case.sizing import drains_of
from slugsim._case.timeline import pigs_of
from slugsim._errors import InputError, Notice, SolveError
from slugsim._steady.profile import Profile, solve_line
from slugsim._transient.defaults import make_settings
from slugsim._transient.options import Options
from slugsim._transient.run import track
from slugsim._transient.settings import RunSettings

_CLOSE = 0.015  # of the measured value; 500 slugs fix a mean no better
_FARTHEST = 2.0  # the most by which the inlet's value may differ from it


def _settings(setup: Setup, profile: Profile, sensed: bool = False) -> RunSettings | None:
    options = Options(
        **dict(setup.model.tracking), bends_at=[b.position for b in setup.model.bends]
    )
    drains, pigs, march = None, pigs_of(setup.model), profile.march
    if setup.line.vessel:
        sizing = setup.sizing_for(march)[0]
        drains = drains_of(setup.model, setup.schedule, sizing, march.outlet_temperature)
    with about(setup.source):
        return make_settings(profile, setup.schedule, pigs, options, sensed, drains)


def _measured(setup: Setup, settings: RunSettings) -> tuple[bool, float]:
    """Whether it is a frequency and not a length, and its value."""
    given, line = settings.options, setup.line
    value = given.inlet_frequency or given.inlet_slug_length or line.given
    with about(f"{setup.source}: tracking.measured_at"):
        if not value > 0:
            raise InputError("nothing was measured. Add inlet_frequency or inlet_slug_length.")
        if settings.changes or not settings.has_slugs:
            raise InputError("it needs steady slug flow, with no schedule or pigs.")
    by_closure = not given.inlet_slug_length and line.selection.closing.kind == "frequency"
    return bool(given.inlet_frequency or by_closure), value


def _matched(setup: Setup, settings: RunSettings, position: float) -> RunSettings:
    """Move the inlet's value first. If slugs still merge too much, weaken the wake."""
    by_frequency, target = _measured(setup, settings)
    key, unit = ("inlet_frequency", "Hz") if by_frequency else ("inlet_slug_length", "m")
    wake, tried = setup.line.constants.wake_scale, list[tuple[float, float, float]]()

    def planned(inlet: float, share: float, **others: None) -> RunSettings:
        values = {f"tracking.{key}": f"{inlet!r} {unit}", "closures.constants.wake_scale": share}
        case = setup.with_values(values | others).with_boundaries()
        return _settings(case, solve_line(case.line)) or settings

    def ratio(inlet: float, share: float) -> float:
        """The ratio of the value that arrives to the one that was measured."""
        trial = planned(inlet, share, **{"tracking.duration": None})
        probe_record = track(trial, [position]).probe_records[0]
        lengths = probe_record.slugs().slug_length
        if not lengths.size:
            raise SolveError("No slug reaches tracking.measured_at. Check the rates and the place.")
        found = lengths.size / probe_record.duration if by_frequency else float(lengths.mean())
        tried.append((found / target, inlet, share))
        return found / target

    inlet = target
    for _ in range(6):
        try:
            found = ratio(inlet, wake)
        except SolveError:  # an inlet that cannot make such slugs
            if not tried:
                raise
            break
        inlet /= found
        if abs(found - 1) < _CLOSE or abs(math.log(inlet / target)) > math.log(_FARTHEST):
            break
    low, high, sign = 0.0, wake, -1 if by_frequency else 1
    if sign * (tried[0][0] - 1) > 0:
        while min(abs(own[0] - 1) for own in tried) > _CLOSE and high - low > 2e-3 * wake:
            share = 0.5 * (low + high)
            low, high = (low, share) if sign * (ratio(target, share) - 1) > 0 else (share, high)
    found, inlet, share = min(tried, key=lambda own: abs(own[0] - 1))
    message = f"An {key} of {inlet:.3g} {unit} gives {found * target:.3g} {unit} at {position:g} m"
    message += f", with wake_scale = {share:.3g}." if share != wake else "."
    best = planned(inlet, share)
    best.notices.append(Notice("inlet_solved", message))
    if abs(found - 1) > 3 * _CLOSE:
        message = (
            f"No inlet gives the measured {target:.3g} {unit}; the run is {found - 1:+.0%} out."
        )
        best.notices.append(Notice("measurement_unmet", message))
    return best


def settings_of(setup: Setup, profile: Profile, sensed: bool = False) -> RunSettings | None:
    """The run's settings. They are None if nothing slugs or changes, and nothing is `sensed`."""
    model, position = setup.model, setup.model.tracking.measured_at
    settings = _settings(setup, profile, sensed or position is not None)
    if settings and position is not None:
        settings = _matched(setup, settings, position)
    if settings and settings.changes and model.flow.inlet_pressure and not settings.driven:
        message = (
            "flow.inlet_pressure holds at the start. The outlet pressure that gives it is then "
            "held, and the inlet's moves. Give both pressures and no rate to hold the inlet's."
        )
        settings.notices.append(Notice("inlet_pressure_free", message))
    return settings
