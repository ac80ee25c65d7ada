"""Match a case to a plant's record, and rate its vessel again with the fitted constants."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from slugsim._case.constants_file import SPANNED, constants_text, own_constants
from slugsim._case.setup import Setup
from slugsim._case.tag_map import TagMap
from slugsim._case.writing import case_text
from slugsim._dimensions import TIME, VOLUME
from slugsim._errors import InputError, Notice, SolveError, announce, distinct, ranked
from slugsim._flow.point import Provenance
from slugsim._io import output
from slugsim._jit import Array
from slugsim._jobs.plant_signals import Signal, quiet_run, signal_kinds, signals_of
from slugsim._record import Named, Record, build, stored
from slugsim._results import calibration as results
from slugsim._sizing.surge import History
from slugsim._steady.profile import Profile, solve_line
from slugsim._study import runner
from slugsim._study.plant_record import PlantRecord, read_plant
from slugsim._study.run_fitting import Fit, fit_factors
from slugsim._study.stretches import FIGURES, MEAN, PERIOD, Stretches

# How far the trials move the logarithm of each factor to either side.
_WIDTHS = {"friction_scale": 0.25, "slug_length_scale": 0.6, "wave_friction": 0.4}
_USUAL_WIDTH, _WIDEST = 0.12, np.log(10)
_EXPECTED_RUNS = 30
_POOR = 20.0  # percent; an error on the stretches left out that is past this gets a warning
_GRAVE = ("flow_stopped", "vessel_trips", "vessel_floods", "well_dies", "balance_error")


def _run(case: Setup) -> runner.Part:
    """A run's signals and its vessel's figures, or the reason why it failed."""
    try:
        result = quiet_run(case)
    except (InputError, SolveError) as error:
        return {"reason": np.array(str(error))}
    if result.outlet is None:
        return {"reason": np.array("The line is steady, so a run has nothing to match.")}
    outlet, sizing = stored(result.outlet), stored(result.sizing)
    rating = stored(sizing["rating"]) if case.model.sizing.vessel and sizing["rating"] else {}
    part = {f"signal {name}": np.array(own) for name, own in signals_of(case, result).items()}
    part["liquid"] = np.array([outlet["time"], outlet["cumulative_liquid"]])
    part["notices"] = np.array([own[:2] for own in result.warnings if own.code in _GRAVE], str)
    part |= {name: np.array(sizing[name]) for name in ("surge_volume", "drain_rate")}
    return part | {name: np.array(rating.get(name, np.nan)) for name in ("trips", "peak_level")}


@dataclass
class _Matcher:
    """Runs the driven case with trial constants. A factor on the gas volume is on all the gas."""

    plant: PlantRecord
    names: list[str]
    stretches: Stretches
    workers: int
    progress: Callable[[float], None] | None
    runs: int = field(default=0, init=False)

    @cached_property
    def profile(self) -> Profile:
        return solve_line(self.plant.case.with_boundaries().line)

    @cached_property
    def measured(self) -> Array:
        return self.stretches.figures(self.plant.time, self.plant.outputs[self.plant.fitted])

    @cached_property
    def _bases(self) -> tuple[Array, Array]:
        """Each constant's starting value, and what is added to it before its factor acts."""
        line, march = self.profile.line, self.profile.march
        voids = (
            np.pi / 4 * self.profile.units.point.diameter**2 * (1 - self.profile.units.mean_holdup)
        )
        gas = {"upstream_volume": float(np.trapezoid(voids, march.distance))}
        starts = [getattr(line if n in gas else line.constants, n) for n in self.names]
        return np.array(starts), np.array([gas.get(name, 0.0) for name in self.names])

    def values(self, logs: Array) -> dict[str, float]:
        start, added = self._bases
        found = ((start + added) * np.exp(logs) - added).clip(0)
        return dict(zip(self.names, np.where(logs == 0, start, found).tolist(), strict=True))

    def case(self, logs: Array, end: float) -> Setup:
        moved = [pair for pair, log in zip(self.values(logs).items(), logs, strict=True) if log]
        own = {f"closures.constants.{name}": _typed(name, value) for name, value in moved}
        return self.plant.case.with_values(own | {"tracking.duration": f"{end:.8g} s"})

    def parts(self, cases: list[Setup]) -> list[runner.Part]:
        found, workers = {}, min(self.workers, len(cases))
        for k, part in runner.results_of(_run, enumerate(cases), workers, None, lambda: None):
            found[k], self.runs = part, self.runs + 1
            if self.progress:
                self.progress(self.runs / max(_EXPECTED_RUNS, self.runs + 4))
        return [found[k] for k in range(len(cases))]

    def figures(self, part: runner.Part) -> Array:
        if (signal := part.get(f"signal {self.plant.fitted}")) is None:
            return np.full(self.measured.shape, np.nan)
        return self.stretches.figures(*signal)

    def _residuals(self, trials: Array) -> Array:
        """Each trial has a seed of its own, so that the scatter of the slugs shows."""
        end, seed = self.stretches.edges[self.stretches.fitted], self.runs + 2
        cases = [
            self.case(logs, end).with_values({"tracking.seed": seed + k})
            for k, logs in enumerate(trials)
        ]
        figures = map(self.figures, self.parts(cases))
        return np.array([self.stretches.residuals(own, self.measured) for own in figures])

    def fit(self, unfitted: Array) -> Fit:
        """`unfitted` has the figures of the case as it is."""
        (start, added), count = self._bases, self.stretches.fitted
        widths = np.array([_WIDTHS.get(name, _USUAL_WIDTH) for name in self.names])
        lowest = np.log(np.maximum(added / (start + added + 1e-300), np.exp(-_WIDEST)))
        starts: list[Array] = [np.zeros(added.size)]
        cycles = np.isfinite(self.measured[:count, PERIOD])
        # A calm line gives no slope towards a cycle, but more gas behind its riser starts one.
        if added.any() and np.isnan(unfitted[:count, PERIOD][cycles]).any():
            starts += [(added > 0) * own for own in (0.4, 0.8, 1.2)]
        return fit_factors(self._residuals, np.array(starts), widths, lowest)


def _typed(name: str, value: float) -> Any:
    return f"{value:.6g} m^3" if name == "upstream_volume" else value


def _errors(m: _Matcher, before: Array, after: Array) -> Iterator[tuple[str, results.FitError]]:
    """On the stretches left out. A period that the model lacks is wholly wrong."""
    rows = slice(m.stretches.fitted, None)
    errors = [np.abs(m.stretches.errors(own, m.measured))[rows] for own in (before, after)]
    for k, name in enumerate(FIGURES):
        if (there := np.isfinite(m.measured[rows, k])).any():
            old, new = (100 * float(np.nan_to_num(own[there, k], nan=1).mean()) for own in errors)
            yield name, build(results.FitError, rows=there.sum(), unit="%", before=old, after=new)


def _stretch_rows(m: _Matcher, before: Array, after: Array) -> list[results.Stretch]:
    edges, found = m.stretches.edges, []
    for k, figures in enumerate(zip(m.measured, before, after, strict=True)):
        plant, old, new = (dict(zip(FIGURES, own.tolist(), strict=True)) for own in figures)
        own = {"start": edges[k], "end": edges[k + 1], "left_out": k >= m.stretches.fitted}
        date = m.plant.export.when(m.plant.start + edges[k])
        found.append(build(results.Stretch, **own, date=date, plant=plant, before=old, after=new))
    return found


def _vessels(m: _Matcher, before: runner.Part, after: runner.Part) -> Named[results.Rerated]:
    def surge(time: Array, volume: Array) -> float:
        rows = time >= m.stretches.edges[m.stretches.fitted]
        return History(time[rows], volume[rows]).surge(float(after["drain_rate"]))

    found, plant = {}, m.plant
    if plant.inflow is not None:
        own = {"peak_level": np.nanmax(plant.outputs["vessel_level"]), "trips": None}
        own |= {"surge_volume": None, "surge_left_out": surge(plant.time, plant.inflow)}
        found["plant"] = build(results.Rerated, **own, drain_rate=float(after["drain_rate"]))
    for name, part in (("before", before), ("after", after)):
        own = {n: float(part[n]) for n in ("surge_volume", "drain_rate", "peak_level")}
        trips = int(part["trips"]) if np.isfinite(part["trips"]) else None
        found[name] = build(
            results.Rerated, **own, trips=trips, surge_left_out=surge(*part["liquid"])
        )
    return Named(found)


def _caveats(found: results.Calibration, fit: Fit, m: _Matcher, after: Array) -> Iterator[Notice]:
    for name, own in found.errors.items():
        said = f"On the stretches left out, the {name.replace('_', ' ')} errs by {own.after:.3g}%"
        if own.after > 1.05 * own.before + 2:
            yield Notice("calibration_no_gain", f"{said}, up from {own.before:.3g}%.")
        elif own.after > _POOR:
            yield Notice("poor_match", f"{said}. Check the route, the fluid and the choke's Cv.")
    there = np.isfinite(m.measured[:, MEAN])
    if unlike := int(np.sum(np.isnan(m.measured[there, PERIOD]) != np.isnan(after[there, PERIOD]))):
        message = (
            f"In {unlike} of {there.sum()} stretches, only the plant or only the model cycles."
        )
        yield Notice("poor_match", message)
    if not fit.settled:
        yield Notice(
            "poor_match", "The fit was still moving at its last step, so its constants are rough."
        )
    if not found.constants:
        yield Notice("calibration_no_gain", "No constant was fitted; each has its reason.")


def _save(
    folder: Path, m: _Matcher, fit: Fit, found: results.Calibration, notices: Any, parts: Any
) -> None:
    from slugsim._report.matching_page import write_matching

    plant, point = m.plant, m.profile.units.point
    spans = tuple((n, getattr(point, n).min(), getattr(point, n).max()) for n in SPANNED)
    constants = own_constants(plant.case.tables)
    constants |= {name: _typed(name, own.value) for name, own in found.constants.items()}
    series = {
        name: [
            Signal(plant.time, own),
            *(Signal(*p.get(f"signal {name}", ([], []))) for p in parts),
        ]
        for name, own in plant.outputs.items()
    }
    with output.result_folder(folder) as stage:
        text = constants_text(constants, Provenance(plant.name, spans))
        (stage / "constants.toml").write_text(text, "utf-8")
        output.write_json(stage / "calibration.json", output.document(notices, found.to_dict()))
        try:
            text = case_text(m.case(fit.logs, plant.time[-1]), folder)
            (stage / "matched.toml").write_text(text, "utf-8")
        except InputError:  # a case from Python may hold a function, which no file can
            pass
        if plant.inflow is not None:
            columns = {"time": plant.time, "cumulative_liquid": plant.inflow}
            table = Record(columns, {"time": TIME, "cumulative_liquid": VOLUME})
            output.write_table(stage / "inflow.csv", table)
        write_matching(found, series, signal_kinds(plant.case), notices, stage / "report.html")


def match(
    path: Path,
    folder: Path | None,
    case: Setup,
    tags: TagMap,
    workers: int | None,
    progress: Callable[[float], None] | None,
) -> results.Calibration:
    """Fit constants to the mean pressure, the period and the swing in a historian's export."""
    if folder:
        output.check_kind(folder, "calibration.json")
    plant = read_plant(path, tags, case)
    outlet = plant.case.line.feed.outlet_pressure
    stretches = Stretches.of(plant.time, plant.outputs[plant.fitted], tags.left_out, outlet)
    m = _Matcher(
        plant, [*dict.fromkeys(tags.fit)], stretches, runner.worker_count(workers), progress
    )

    def whole_run(logs: Array) -> runner.Part:
        if "reason" in (part := m.parts([m.case(logs, plant.time[-1])])[0]):
            raise SolveError(f"The case does not run with the logged inputs. {part['reason']}")
        return part

    parts = [whole_run(np.zeros(len(m.names)))]
    fit = m.fit(before := m.figures(parts[0])) if m.names else Fit(np.zeros(0), np.zeros(0))
    parts.append(whole_run(fit.logs) if fit.logs.any() else parts[0])
    before, after = map(m.figures, parts)
    start, value, low, high = (
        m.values(own) for own in (0 * fit.logs, fit.logs, fit.logs - fit.half, fit.logs + fit.half)
    )
    fitted = [name for name, half in zip(m.names, fit.half, strict=True) if half < np.inf]
    found = build(
        results.Calibration,
        data=path.name,
        constants=Named(
            {
                n: build(results.Fitted, value=value[n], interval=(low[n], high[n]), start=start[n])
                for n in fitted
            }
        ),
        not_fitted={
            n: "The record does not fix it within a factor of 2."
            for n in m.names
            if n not in fitted
        },
        errors=Named(dict(_errors(m, before, after))),
        stretches=_stretch_rows(m, before, after),
        vessel=_vessels(m, *parts),
    )
    of_run = [Notice(*own) for own in parts[1]["notices"].tolist()]
    notices = ranked(distinct([*plant.notices, *_caveats(found, fit, m, after), *of_run]))
    if folder:
        _save(folder, m, fit, found, notices, parts)
    if progress:
        progress(1.0)
    announce(notices)
    return found
