"""The case as understood: its tables in SI, with what was worked out from them."""

import math
from typing import Any

from pydantic import BaseModel

from slugsim._case import model
from slugsim._case.fields import PvtFile
from slugsim._case.files import CompositionFile
from slugsim._case.sizing import rules_of
from slugsim._flow.route import Route
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.fluid import Phases
from slugsim._fluids.solids import HydrateCurve
from slugsim._model.line import Line, Stream
from slugsim._record import build
from slugsim._results.case import Inputs
from slugsim._sizing.options import Options
from slugsim._sizing.surge import History
from slugsim._units import KINDS, Measure

_UNKNOWN = Stream(math.nan, math.nan, math.nan, math.nan, Phases(*[math.nan] * 6))


def _resolved(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, BaseModel):
        return {name: _resolved(item) for name, item in vars(value).items()}
    if isinstance(value, Measure):
        return {"value": value.value, "unit": KINDS[value.kind][0] if value.kind else ""}
    if isinstance(value, Route):
        return {"distance": value.distance, "elevation": value.elevation}
    if isinstance(value, HydrateCurve):
        return {"temperature": list(value.temperatures), "pressure": list(value.pressures)}
    if isinstance(value, CompositionFile):
        return dict(zip(*value.analysis[:2], strict=True))
    if isinstance(value, History):
        return {"duration": value.time[-1], "mean_liquid_rate": value.mean_rate}
    if isinstance(value, dict):
        return {name: _resolved(item) for name, item in value.items()}
    if isinstance(value, list) or type(value) is tuple:
        return [_resolved(item) for item in value]
    if callable(value) or isinstance(value, PvtFile):
        return getattr(value, "name", None) or getattr(value, "__name__", "function")
    return str(value)


def understood(
    case: model.CaseModel,
    line: Line,
    outlet: Stream | None,
    options: Options | None,
    typed: dict[str, str],
    digest: str,
) -> Inputs:
    """The inputs of a case in SI, with what was worked out from them.

    Without the `outlet`'s stream, which may need a solved line, its values are left empty.
    """
    tables, inlet, outlet = _resolved(case), line.sections[0], outlet or _UNKNOWN
    s, area = Phases(*map(float, outlet.phases)), line.sections[-1].area
    pipe = inlet._asdict() | {
        "length": line.route.length,
        "upstream_volume": line.upstream_volume,
        "choke_coefficient": line.choke.coefficient,
    }
    del pipe["start"], pipe["construction"]
    tables["pipe"] |= pipe | {"sections": list(line.sections) if line.sections[1:] else []}
    if case.pipe.profile is None:
        tables["pipe"]["inclination"] = case.pipe.inclination or 0.0
    liquid, gas = tables["liquid"] or dict(model.Liquid()), tables["gas"] or dict(model.Gas())
    tables["liquid"] = liquid | {
        "density": s.liquid_density,
        "viscosity": s.liquid_viscosity,
        "surface_tension": s.surface_tension,
    }
    per = (line.delivered_fluid if line.mass_rate > 0 else line.fluid).standard
    tables["gas"] = gas | {
        "molar_mass": per.gas_molar_mass,
        "density": s.gas_density,
        "viscosity": s.gas_viscosity,
    }
    if case.fluid and isinstance(read := case.fluid.composition, CompositionFile):
        own = read.analysis
        tables["fluid"]["composition_by_mass"] = own.by_mass
        tables["fluid"]["fractions"] = {
            name: {"molar_mass": mass, "density": density}
            for name, mass, density in zip(own.names, own.molar_masses, own.densities, strict=True)
            if mass > 0 and density > 0
        } | (tables["fluid"]["fractions"] or {})
    if case.fluid and case.fluid.dead_oil_viscosity:
        tables["fluid"]["dead_oil_viscosity"] = [
            {"temperature": kelvin, "viscosity": _resolved(value)}
            for kelvin, value in case.fluid.dead_oil_viscosity
        ]
    if not isinstance(line.fluid, Fixed):
        tables["liquid"]["water_cut"] = per.water and per.water / (per.oil + per.water)
    tables["flow"] |= {
        "outlet_pressure": case.flow.outlet_pressure or outlet.pressure,
        "superficial_liquid_velocity": float(outlet.liquid_rate) / area,
        "superficial_gas_velocity": float(outlet.gas_rate) / area,
        "liquid_rate": float(outlet.liquid_rate),
        "gas_mass_rate": float(outlet.gas_rate) * s.gas_density,
    }
    tables["sizing"]["drain_rate"] = options.drain_rate if options else math.nan
    rules = options.rules if options else rules_of(case.sizing)
    tables["sizing"]["retention_time"] = rules.retention_time
    tables["sizing"]["water_retention_time"] = rules.water_retention_time
    return build(Inputs, **tables, typed=typed, digest=digest)
