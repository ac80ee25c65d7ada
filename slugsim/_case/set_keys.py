"""From the dotted keys that `Simulation.set` takes to the columns of a schedule's table."""

from collections.abc import Iterator, Mapping
from typing import Any

from slugsim._case import model, wells
from slugsim._case.checking import read_section
from slugsim._case.controllers import setpoint_of
from slugsim._case.keys import about
from slugsim._case.rates import Meter
from slugsim._case.timeline import changed_point, changed_source
from slugsim._errors import InputError, suggest
from slugsim._fluids.blend import Rates, StockTank
from slugsim._fluids.fixed import Fixed
from slugsim._model import outlet_vessel, schedule
from slugsim._model.line import Source
from slugsim._model.schedule import SchedulePoint, column_of
from slugsim._units import Measure

# The column that each key of `[[schedule]]` sets. Any rate of a live fluid sets the whole.
_COLUMNS = dict.fromkeys(model.Rates.model_fields, schedule.FLUID) | {
    "outlet_pressure": schedule.OUTLET,
    "inlet_pressure": schedule.INLET,
    "choke_opening": schedule.THROAT_AREA,
    "inlet_temperature": schedule.TEMPERATURE,
}
_COLUMNS |= {name: schedule.VESSEL + k for k, name in enumerate(outlet_vessel.SCHEDULED)}
_ENTRIES: dict[str, Any] = {
    "sources": model.SourceChange,
    "wells": model.WellChange,
    "controllers": model.SetpointChange,
}


def _by_table(
    case: model.CaseModel, values: Mapping[str, Any]
) -> dict[tuple[str, int], dict[str, Any]]:
    """Dotted keys, grouped as the entries of the schedules that could change them."""
    tables = {"choke_opening": "pipe"} | dict.fromkeys(model.Valves.model_fields, "sizing.vessel")
    known = {f"{tables.get(n, 'flow')}.{n}": ("flow", 0) for n in model.Change.model_fields}
    for table, entry in _ENTRIES.items():
        for k, own in enumerate(getattr(case, table)):
            for label in (own.name or k, k):
                known |= {f"{table}.{label}.{name}": (table, k) for name in entry.model_fields}
    found: dict[tuple[str, int], dict[str, Any]] = {}
    for key, value in values.items():
        if key not in known or key.endswith(".time"):
            keys = [own for own in known if not own.endswith(".time")]
            raise InputError(
                f"'{key}' is not a key that can change in time. {suggest(str(key), keys)}"
            )
        if value is None:
            raise InputError(f"{key}: give a value.")
        found.setdefault(known[key], {"time": "0 s"})[key.rpartition(".")[2]] = value
    return found


def _as_it_flows(given: model.Source, source: Source, meter: Meter) -> model.Source:
    """A source of the case, with the rate, the gas and the water that it has now."""
    tank = StockTank.of(meter.fluid)
    oil, water, gas = tank.standard(Rates(source.fluid, source.own_gas, source.own_water))
    by_oil = given.oil or (given.liquid and given.liquid.kind == "oil rate")
    rate = Measure(float(oil if by_oil else oil + water), "volume rate")
    now: dict[str, Any] = {
        "liquid": None,
        "oil": None,
        "mass": None,
        "oil" if by_oil else "liquid": rate,
    }
    if oil > 0 and (source.own_gas or source.own_water):
        now |= {"gas_oil_ratio": float(gas / oil), "water_cut": float(water / (oil + water))}
    elif oil > 0:
        now |= {"gas_oil_ratio": None, "water_cut": None}
    return given.model_copy(update=now)


def _of_entry(
    case: model.CaseModel, meter: Meter, now: SchedulePoint, table: str, k: int, change: Any
) -> Iterator[tuple[str, float]]:
    """The fields of a source, a well or a controller that an entry sets, with their values."""
    line, key, names = now.line, f"{table}.{k}", change.model_fields_set - {"time"}
    if table == "controllers":
        yield "setpoint", setpoint_of(line.controllers[k].measure, change.setpoint, key)
    elif table == "wells":
        well = wells.changed(line.wells[k], change, key, meter, line)
        for name in names:
            yield (name := name.replace("choke_opening", "throat_area")), getattr(well, name)
    else:
        given = case.sources[k]
        if meter.fluid.standard.oil > 0 or isinstance(meter.fluid, Fixed):
            given = _as_it_flows(given, line.sources[k], meter)
        source = meter.source(changed_source(given, change), key, line.feed.outlet_pressure)
        fields = ["gas"] * ("gas" in names) + ["fluid", "own_gas", "own_water"] * (names != {"gas"})
        yield from ((name, getattr(source, name)) for name in fields)


def columns_set_by(
    case: model.CaseModel, meter: Meter, now: SchedulePoint, values: Mapping[str, Any]
) -> dict[int, float]:
    """The columns of the schedule's table that these dotted keys set, with their values in SI."""
    found: dict[int, float] = {}
    for (table, k), entry in _by_table(case, values).items():
        if table != "flow":
            with about(f"{table}.{k}"):
                change = read_section(_ENTRIES[table], entry)
            own = _of_entry(case, meter, now, table, k, change)
            found |= {column_of(now.line, table, k, name): value for name, value in own}
            continue
        table = "set" if any(name.endswith("opening") for name in entry) else "flow"
        with about(table):
            change = read_section(model.Change, entry)
        row = schedule.row_of(changed_point(case, meter, now, change, table))
        columns = _COLUMNS | ({"gas": schedule.GAS} if isinstance(now.line.fluid, Fixed) else {})
        names = [*entry, *["set_pressure"] * bool(now.line.vessel and change.outlet_pressure)]
        found |= {columns[name]: row[columns[name]] for name in names if name != "time"}
    return found
