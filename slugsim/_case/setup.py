"""A case, opened: its checked tables, and the plain things that they describe."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path
from types import MappingProxyType
from typing import Any

from slugsim._case import resolve
from slugsim._case.checking import read_section
from slugsim._case.constants_file import read_constants_file
from slugsim._case.files import CompositionFile, beside
from slugsim._case.keys import about
from slugsim._case.model import CaseModel
from slugsim._case.piping import without_noise
from slugsim._case.sizing import sizing_of
from slugsim._case.typed import typed_inputs
from slugsim._case.understood import understood
from slugsim._errors import InputError, Notice
from slugsim._fluids.fixed import Fixed
from slugsim._model.line import Line
from slugsim._model.schedule import SchedulePoint
from slugsim._results.case import Inputs
from slugsim._sizing.options import Options
from slugsim._steady.boundary import driven_by, solve_outlet_pressure, solve_rate
from slugsim._steady.march import SteadySolution
from slugsim._steady.system import all_settled, settled
from slugsim._steady.wells import why_dead


def with_value(tree: Any, path: list[str], value: Any, key: str) -> Any:
    """A copy of the nested tables with one value set, or removed if it is None."""
    if not path:
        return value
    name = path[0]
    if isinstance(tree, list):
        names = [str(item.get("name")) if isinstance(item, Mapping) else "" for item in tree]
        index = int(name) if name.isdecimal() else names.index(name) if name in names else len(tree)
        if index >= len(tree):
            known = [own for own in names if own not in ("", "None")]
            named = f", or go by name: {', '.join(known)}" * bool(known)
            raise InputError(f"{key}: there is no entry '{name}'. Entries count from 0{named}.")
        return [*tree[:index], with_value(tree[index], path[1:], value, key), *tree[index + 1 :]]
    if not isinstance(tree, dict | Mapping):  # a dictionary is quicker to recognise
        raise InputError(f"{key}: '{name}' is inside a value, not a table.")
    changed = {**tree, name: with_value(tree.get(name, {}), path[1:], value, key)}
    return {own: item for own, item in changed.items() if item is not None}


def _files(model: CaseModel) -> list[tuple[tuple[Any, ...], Any]]:
    """The place in the case of each key that may name a file, with what was read for it."""
    keys = ("pipe", "profile"), ("sizing", "history"), ("fluid", "table")
    found: list[tuple[tuple[Any, ...], Any]] = [
        ((table, key), getattr(getattr(model, table), key, None))
        for table, key in (*keys, ("fluid", "hydrate_curve"))
    ]
    if model.fluid and isinstance(model.fluid.composition, CompositionFile):
        found.append((("fluid", "composition"), model.fluid.composition))
    for k, well in enumerate(model.wells):
        found.append((("wells", k, "tubing", "profile"), well.tubing and well.tubing.profile))
    return [(path, read) for path, read in found if read is not None]


@dataclass(frozen=True)
class Setup:
    """All that the jobs need of a case."""

    source: str  # names the case in messages
    folder: Path
    tables: Mapping[str, Any]  # as in the TOML file, but with the files that it names read
    model: CaseModel
    line: Line
    schedule: list[SchedulePoint]
    sizing: Options | None  # None until a solved line gives the state of the vessel's fluid.
    notices: list[Notice]
    files: Mapping[str, str]  # the names of those files, by key
    as_given: Mapping[str, Any]  # what the case has under those keys, before it is read

    @classmethod
    def of(
        cls,
        tables: Mapping[str, Any],
        folder: Path,
        source: str,
        file_notices: Sequence[Notice] = (),
        checked: Mapping[str, Any] = MappingProxyType({}),
    ) -> "Setup":
        """Check a case's tables and build its setup.

        `file_notices` are the caveats of reading their file. `checked` has the models of tables
        that need no second check, whose caveats are then among the `file_notices`.
        """
        notices: list[Notice] = []
        with about(source):
            if "pipe" not in tables and "flow" in tables and "sizing" in tables:
                raise InputError(
                    "pipe is missing. Add it, or use `slugsim vessel` for a vessel with no "
                    "pipeline."
                )
            closures = tables.get("closures")
            if isinstance(closures, dict) and isinstance(closures.get("constants"), str | Path):
                with about("closures.constants"):
                    fitted = read_constants_file(beside(folder, closures["constants"]))
                tables = {**tables, "closures": closures | {"constants": fitted}}
            context = {"notices": notices, "folder": folder}
            model = read_section(CaseModel, {**tables, **checked}, context)
            line = resolve.line_of(model, notices)
            schedule = resolve.schedule_of(model, line, notices)
            known = isinstance(line.fluid, Fixed) and not line.fluid.curve
            sizing = None
            if known and model.flow.inlet_pressure is None and not (line.wells or line.vessel):
                delivery = line.delivery(line.temperatures.outlet)
                sizing = sizing_of(model, line, schedule, delivery, notices)
        files, as_given = {}, {}
        for path, read in _files(model):
            name: Any = reduce(operator.getitem, path, tables)
            as_given[".".join(key := list(map(str, path)))] = name
            name = name.get("file") if isinstance(name, Mapping) else name
            files[".".join(key)] = Path(name).name if isinstance(name, str | Path) else "listed"
            # Keep what was read, so that a copy of the case needs no file.
            tables = with_value(tables, key, read, "")
        notices += file_notices
        return cls(source, folder, tables, model, line, schedule, sizing, notices, files, as_given)

    def with_values(self, values: Mapping[str, Any]) -> "Setup":
        """A copy with other values under dotted keys. None removes a key."""
        return self._changed(values, [], {})

    def varying(self, keys: Iterable[str]) -> Callable[[Mapping[str, Any]], "Setup"]:
        """A quicker `with_values` for many copies that differ only under these dotted keys.

        The tables that have none of the keys are checked once for them all.
        """
        varied, notices = {key.partition(".")[0] for key in keys}, list[Notice]()
        own = {name: getattr(self.model, name) for name in varied & self.tables.keys()}
        context = {"notices": notices, "folder": self.folder}
        model = read_section(CaseModel, {**self.tables, **own}, context)
        checked = {name: getattr(model, name) for name in CaseModel.model_fields.keys() - varied}
        return partial(self._changed, notices=notices, checked=checked)

    def _changed(
        self, values: Mapping[str, Any], notices: Sequence[Notice], checked: Mapping[str, Any]
    ) -> "Setup":
        tables = self.tables
        for key, value in values.items():
            tables = with_value(tables, key.split("."), value, key)
        new = Setup.of(tables, self.folder, self.source, notices, checked)
        if not self.files:
            return new
        files, as_given = (
            {key: own if key in values else old.get(key, own) for key, own in now.items()}
            for old, now in ((self.files, new.files), (self.as_given, new.as_given))
        )
        return replace(new, files=files, as_given=as_given)

    def with_boundaries(self) -> "Setup":
        """The setup with each rate and pressure solved that its boundaries leave open."""
        setup = self._with_inlet_pressure()
        if not (self.line.wells or self.line.vessel):
            return setup
        with about(self.source):
            return Setup._with_equipment(setup)

    def _with_equipment(self) -> "Setup":
        """The setup with the steady flow of its wells and the pressure of its vessel."""
        line, notices = self.line, list[Notice]()
        first = settled(self.schedule[0]).line
        if (
            line.wells
            and not any(well.flow.liquid_rate for well in first.wells)
            and not sum(line.feed.rates)
        ):
            raise InputError(" ".join(why_dead(w, first.feed.outlet_pressure) for w in first.wells))
        if line.wells:  # smoothing the route needs the rates
            line = replace(line, route=without_noise(self.model.pipe, first, notices).route)
        if line.vessel and not line.vessel.set_pressure > 0:
            vessel = line.vessel._replace(set_pressure=first.feed.outlet_pressure)
            line = replace(line, vessel=vessel)
        points = resolve.schedule_of(self.model, line, [])
        schedule = all_settled(points, first if line.route is first.route else None)
        return replace(
            self, line=schedule[0].line, schedule=schedule, notices=[*self.notices, *notices]
        )

    def _with_inlet_pressure(self) -> "Setup":
        """The setup with its outlet pressure or its rate solved to match a given inlet pressure."""
        model, inlet = self.model, self.model.flow.inlet_pressure
        if inlet is None:
            return self
        if (unknown := resolve.unknown_of(model)) == "outlet_pressure":
            line = solve_outlet_pressure(lambda p: resolve.line_of(model, [], p), self.line, inlet)
            notices: list[Notice] = []
        else:
            line, notices = solve_rate(self.line, unknown == "gas", inlet)
            noted: list[Notice] = []
            if (smooth := without_noise(model.pipe, line, noted)) is not line:
                # Smoothing the route needs the rate, so the rate is solved again after it.
                line, notices = solve_rate(smooth, unknown == "gas", inlet)
            notices += noted
        with about(self.source):
            schedule = resolve.schedule_of(model, line, [])
        if schedule[0].inlet_pressure > 0:
            schedule[1:] = [
                m._replace(line=driven_by(m.line, m.inlet_pressure)) for m in schedule[1:]
            ]
        return replace(self, line=line, schedule=schedule, notices=[*self.notices, *notices])

    def sizing_for(self, march: SteadySolution) -> tuple[Options, list[Notice]]:
        """The sizing options, for the fluid that this solution of the line delivers."""
        notices: list[Notice] = []
        if self.sizing:
            return self.sizing, notices
        line = self.line
        delivery = march.delivery if march.line is line else line.delivery(march.outlet_temperature)
        with about(self.source):
            return sizing_of(self.model, line, self.schedule, delivery, notices), notices

    def understood(self, march: SteadySolution | None = None) -> Inputs:
        """The inputs in SI. Without a solved line, what depends on one is left empty."""
        line, outlet, options = self.line, None, self.sizing
        if march:
            outlet, options = march.delivered, self.sizing_for(march)[0]
        elif options and not line.temperatures.balance:
            outlet = line.leaving(line.feed.outlet_pressure, line.temperatures.outlet)
        return understood(self.model, line, outlet, options, *typed_inputs(self.tables, self.files))
