"""Fit named constants to a user's measurements."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from slugsim._case.case import CaseLike, open_case
from slugsim._case.constants_file import constants_text, own_constants
from slugsim._case.tag_map import TagsLike, read_tag_map
from slugsim._errors import InputError, Notice, announce, ranked
from slugsim._flow.point import Provenance
from slugsim._io import output
from slugsim._jit import Array
from slugsim._record import Named, build
from slugsim._results.calibration import Calibration, FitError, Fitted
from slugsim._study.evidence import AT_POINTS, OF_LINES, Evidence, of_lines, of_points
from slugsim._study.fitting import Factors, Problem

# A constant is fitted only to what it governs, lest it make up for the error of another closure.
_NEEDS = {
    "friction_scale": ("pressure_gradient", "inlet_pressure"),
    "velocity_scale": ("translational_velocity", "mean_holdup", "liquid_inventory"),
    "slug_holdup_scale": ("slug_holdup",),
    "slug_length_scale": ("slug_length", "frequency"),
    "heat_transfer_scale": ("outlet_temperature",),
    "wave_friction": ("mean_holdup", "liquid_inventory"),
}
_IDLE = "Fitting it does not lower the error on rows left out."
# Before the quantities are weighted, this error in temperature counts as much as a factor of e.
_KELVIN = 20.0
_LOST = 1.0  # the residual of a row that the trial constants cannot solve


@dataclass(frozen=True)
class _Values:
    """The measurements that the model can predict, joined into one array."""

    evidence: Evidence
    rows: dict[str, Array]
    unfitted: Mapping[str, Array]  # what the starting constants predict

    def joined(self, columns: Mapping[str, Array]) -> Array:
        return np.concatenate([columns[name][rows] for name, rows in self.rows.items()])

    @cached_property
    def quantity(self) -> Array:
        return np.arange(len(self.rows)).repeat([rows.size for rows in self.rows.values()])

    @cached_property
    def measured(self) -> Array:
        return self.joined(self.evidence.measured)

    @cached_property
    def _floor(self) -> Array:
        """The smallest value that each measurement's error is taken relative to.

        Errors are relative, except for values far below the usual, such as a gradient near zero.
        """
        usual = [np.median(np.abs(self.evidence.measured[n][r])) for n, r in self.rows.items()]
        return 0.02 * np.array(usual)[self.quantity]

    @cached_property
    def _thermal(self) -> Array:
        return np.array([name == "outlet_temperature" for name in self.rows])[self.quantity]

    def constants(self, factors: Factors) -> Factors:
        return {name: getattr(self.evidence.start, name) * f for name, f in factors.items()}

    def predicted(self, factors: Factors) -> Array:
        return self.joined(self.evidence.predict(self.constants(factors)))

    def residuals(self, factors: Factors) -> Array:
        found = self.predicted(factors)
        logs = np.arcsinh(found / self._floor) - np.arcsinh(self.measured / self._floor)
        own = np.where(self._thermal, (found - self.measured) / _KELVIN, logs)
        return np.nan_to_num(own, nan=_LOST)

    def errors(self, found: Array) -> Array:
        """Return the mean absolute error of each quantity. A row with no answer is wholly wrong."""
        scale = np.maximum(np.abs(self.measured), self._floor)
        miss = np.where(np.isnan(found), scale, np.abs(found - self.measured))
        each = np.where(self._thermal, miss, 100 * miss / scale)
        return np.bincount(self.quantity, each) / np.bincount(self.quantity)


def _usable(evidence: Evidence, name: str, notices: list[Notice]) -> _Values:
    start, rows = evidence.predict({}), {}
    for quantity, values in evidence.measured.items():
        good = np.isfinite(values + start[quantity]) & (values != 0)
        if lost := int(np.sum(np.isfinite(values) & ~good)):
            message = (
                f"{lost} values of measured_{quantity} are left out: they are zero, or the model "
                "has no answer for their rows."
            )
            notices.append(Notice("rows_left_out", message))
        if good.any():
            rows[quantity] = np.flatnonzero(good)
    if not rows:
        raise InputError(
            f"{name}: no measured row can be solved. Check the inputs and their units."
        )
    return _Values(evidence, rows, start)


def _reason(name: str, values: _Values, known: Mapping[str, str]) -> str:
    if not set(_NEEDS[name]) & set(values.rows):
        needs = " or ".join(f"measured_{n}" for n in _NEEDS[name] if n in known)
        return f"It needs {needs or 'another kind of table'}."
    return "The data do not fix it within a factor of 1.5."


def _fit(
    values: _Values, problem: Problem
) -> tuple[dict[str, tuple[float, float]], Array, set[str]]:
    """The factors, the cross-validated values, and the constants that do not lower their error."""
    names, idle = [n for n, needs in _NEEDS.items() if set(needs) & set(values.rows)], set[str]()
    before = values.joined(values.unfitted)
    while True:
        fitted, after = problem.determined(names), before.copy()
        for part, factors in problem.folds(list(fitted)):
            after[part] = values.predicted(factors)[part]
        change = np.log((values.errors(after) + 1e-9) / (values.errors(before) + 1e-9))
        own = {n: change[np.isin(list(values.rows), _NEEDS[n])].mean() for n in fitted}
        if max(own.values(), default=-1) < 0:
            return fitted, after, idle
        idle.add(worst := max(own, key=own.__getitem__))
        names = [name for name in fitted if name != worst]


def calibrate(
    data: str | os.PathLike[str],
    folder: str | os.PathLike[str] | None = None,
    *,
    case: CaseLike | None = None,
    tags: TagsLike | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Calibration:
    """Fit constants to the `measured_` columns of a table of points, or of tests of a `case`.

    With `tags`, which is a file or a dictionary that maps tags to the case, `data` is a
    historian's export, and the case is run against it on `workers` cores.
    With a `folder`, it writes `constants.toml`, `calibration.json` and `report.html`.
    """
    path, setup = Path(data), None if case is None else open_case(case)
    if tags is not None:
        from slugsim._study.matching import match

        if setup is None:
            raise InputError("Tags are matched to a case. Give it with --case.")
        own_folder = None if folder is None else Path(folder)
        return match(path, own_folder, setup, read_tag_map(tags), workers, progress)
    evidence = of_lines(path, setup) if setup else of_points(path)
    notices = list(evidence.notices)
    values = _usable(evidence, str(path), notices)
    used = np.concatenate([*values.rows.values()])
    before = values.joined(values.unfitted)
    fitted, after, idle = _fit(
        values, Problem(values.residuals, values.quantity, evidence.runs[used])
    )
    errors = {}
    pairs = zip(values.errors(before).tolist(), values.errors(after).tolist(), strict=True)
    for (name, rows), (old, new) in zip(values.rows.items(), pairs, strict=True):
        unit = "K" if name == "outlet_temperature" else "%"
        errors[name] = build(FitError, rows=rows.size, unit=unit, before=old, after=new)
        if new > 1.05 * old + 0.1:
            message = (
                f"On rows left out of the fit, {name} errs by {new:.3g} {unit}, up from {old:.3g}."
            )
            notices.append(Notice("calibration_no_gain", message))
    if not fitted:
        notices.append(
            Notice("calibration_no_gain", "No constant was fitted; each has its reason.")
        )
    constants = values.constants({name: factor for name, (factor, _) in fitted.items()})
    known = AT_POINTS if case is None else OF_LINES
    found = build(
        Calibration,
        data=path.name,
        constants=Named(
            {
                name: build(
                    Fitted,
                    value=value,
                    interval=(value / fitted[name][1], value * fitted[name][1]),
                    start=getattr(evidence.start, name),
                )
                for name, value in constants.items()
            }
        ),
        not_fitted={
            n: _IDLE if n in idle else _reason(n, values, known) for n in _NEEDS if n not in fitted
        },
        errors=Named(errors),
    )
    if folder is not None:
        from slugsim._report.calibration_page import write_calibration

        mask = np.isin(np.arange(evidence.runs.size), used)
        spans = tuple((n, v.min(), v.max()) for n, v in evidence.conditions(mask).items())
        own = own_constants(setup.tables) if setup else {}
        series = {
            name: [column[values.quantity == k] for column in (values.measured, before, after)]
            for k, name in enumerate(values.rows)
        }
        with output.result_folder(Path(folder)) as stage:
            text = constants_text(own | constants, Provenance(path.name, spans))
            (stage / "constants.toml").write_text(text, "utf-8")
            output.write_json(
                stage / "calibration.json", output.document(ranked(notices), found.to_dict())
            )
            write_calibration(found, series, notices, stage / "report.html")
    announce(ranked(notices))
    return found
