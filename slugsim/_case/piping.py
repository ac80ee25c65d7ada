"""From `[pipe]` to the route, the sections along it and the choke."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from slugsim._case import model
from slugsim._case.files import Survey
from slugsim._case.keys import about, at_most_one, ignored
from slugsim._errors import InputError, Notice, suggest
from slugsim._flow.layers import stratified
from slugsim._flow.pipe import Section
from slugsim._flow.route import Route
from slugsim._flow.survey import rounding_step, smoothed, unrounded
from slugsim._flow.wall import Construction, Layer
from slugsim._model.choke import AREA_PER_CV, Choke
from slugsim._model.line import Line
from slugsim._steady.points import units_at

_INCH = 0.0254
_FINEST_ROUNDING = 0.01  # m; a file that is this fine is left to the smoothing by the film's depth
# A rounding that is coarser than a decimetre is taken out only where it tilts the segments by this
# much. Further apart, the points' round numbers may be meant.
_COARSE_ROUNDING, _STAIR_SLOPE = 0.1, 0.005
_DISCHARGE = 0.61  # the discharge coefficient of a sharp orifice
# A film that the case does not give gets a warning if it has more of the resistance than this.
_METAL = 8.0  # W/m/K; stainless steel has 15, and concrete 2
_FILM_SHARE = 0.15
_SCHEDULES = (*map(str, (5, 10, 20, 30, *range(40, 161, 20))), "STD", "XS", "XXS")
_SCHEDULES += ("5S", "10S", "40S", "80S")
# From DN 100 on, a nominal size is 25 mm to the inch.
_DN = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 32: 1.25, 40: 1.5, 65: 2.5, 80: 3, 90: 3.5}
_smoothed = lru_cache(maxsize=32)(smoothed)
_unrounded = lru_cache(maxsize=32)(unrounded)
_straight = lru_cache(maxsize=256)(Route.straight)


def route_of(pipe: model.Pipe) -> Route:
    """The route of `[pipe]`: its profile, or else a straight line."""
    at_most_one(pipe, "pipe", "profile", "inclination")
    at_most_one(pipe, "pipe", "profile", "length")
    if pipe.profile is None and pipe.length is None:
        raise InputError('pipe.length is missing. Add one, such as "10 km", or a profile.')
    return pipe.profile or _straight(pipe.length, pipe.inclination or 0.0)


def _layer_depth(line: Line) -> float:
    """The liquid depth of stratified flow in a level pipe.

    The pipe has the inlet's stream, at the outlet's pressure.
    """
    with np.errstate(all="ignore"):
        p = units_at(line, 0.0, line.feed.outlet_pressure).point
    if not p.superficial_liquid_velocity[0] > 0:
        return 0.0
    return float(stratified(p)[1, 0] * p.diameter[0])


def _without_rounding(route: Route, notices: list[Notice]) -> Route:
    """The route without the rounding of its elevations.

    A file's rounding turns a gentle slope into level steps and steep ones.
    """
    if (step := rounding_step(route)) <= _FINEST_ROUNDING:
        return route
    tilt = step / float(np.median(np.diff(route.distance)))
    message = (
        f"The route's elevations are rounded to {step:.4g} m, which tilts its segments by up to "
        f"{math.degrees(math.atan(tilt)):.2g}°."
    )
    if step <= _COARSE_ROUNDING or tilt >= _STAIR_SLOPE:
        route = _unrounded(route, step)
        message += (
            " The straightest route that rounds to them is used, so dips under that depth are "
            'lost. Set pipe.smoothing = "0 m" to keep the points as they are.'
        )
    notices.append(Notice("route_rounded", message))
    return route


def without_noise(pipe: model.Pipe, line: Line, notices: list[Notice]) -> Line:
    """The line without its route file's rounding, and without bumps well under the film's depth."""
    height = pipe.smoothing
    if pipe.profile is None:
        notices += ignored(pipe, "pipe", "smoothing", "it goes with a profile")
    if line.route.distance.size < 5 or height == 0:
        return line
    if (route := _without_rounding(line.route, notices)) is not line.route:
        line = replace(line, route=route)
    if height is None:
        if _smoothed(route, 0.5 * line.diameter) is route:
            return line
        # The height is rounded down in steps of 19%, so that the lines of a study share their
        # routes.
        height = 0.5 * _layer_depth(line)
        height = 2 ** (math.floor(4 * math.log2(height)) / 4) if height > 0 else 0.0
    found = _smoothed(route, height)
    if found is route:
        return line
    moved = np.abs(found.elevation_at(route.distance) - route.elevation).max()
    message = (
        f"Bumps under {height * 1e3:.2g} mm were taken out of the route, which keeps "
        f"{found.distance.size} of its {route.distance.size} corners and moves by up to "
        f'{moved * 1e3:.2g} mm. Set pipe.smoothing = "0 m" to keep them.'
    )
    notices.append(Notice("route_smoothed", message))
    return replace(line, route=found)


@lru_cache(maxsize=256)
def _standard_bore(nominal: float | None, outer: float | None, wall: float | str) -> float:
    """The bore of a pipe from its size and wall, by the sizes of ASME B36.10 and B36.19."""
    if outer is not None and not isinstance(wall, str):
        return outer - 2 * wall
    from fluids.piping import schedule_lookup

    if isinstance(wall, str) and wall not in _SCHEDULES:
        raise InputError(f"there is no schedule '{wall}'. {suggest(wall, _SCHEDULES)}")
    sizes, bores, outers, _ = schedule_lookup[wall if isinstance(wall, str) else "STD"]
    if nominal is None:
        found = [
            k for k, mm in enumerate(outers) if math.isclose(mm / 1e3, outer or 0, rel_tol=3e-3)
        ]
    else:
        dn = round(nominal * 1e3, 6)
        inches = round(nominal / _INCH, 6), _DN.get(dn, dn / 25)  # type: ignore[call-overload]
        found = [k for k, size in enumerate(sizes) if size in inches]
    if not found:
        where = f"Schedule {wall}" if isinstance(wall, str) else "The standard"
        raise InputError(
            f"{where} has no such size, only the nominal sizes {', '.join(f'{s:g}' for s in sizes)}"
            " in. Give one of them, or outer_diameter with a thickness as wall."
        )
    k = found[0]
    return bores[k] / 1e3 if isinstance(wall, str) else outers[k] / 1e3 - 2 * wall


def stated(given: model.Wall, table: str) -> dict[str, float]:
    """The fields of `Section` that a table sets."""
    size = at_most_one(given, table, "diameter", "nominal_size", "outer_diameter")
    found = {n: getattr(given, n) for n in Section._fields[1:-1] if getattr(given, n) is not None}
    if (size in (None, "diameter")) != (given.wall is None):
        raise InputError(
            f'{table}: wall, such as "schedule 80" or "12.7 mm", goes with nominal_size or '
            "outer_diameter, in place of diameter. Give both or neither."
        )
    if given.wall is not None:
        with about(f"{table}.{size}"):
            found["diameter"] = _standard_bore(given.nominal_size, given.outer_diameter, given.wall)
        if found["diameter"] < 1e-3:
            raise InputError(f"{table}.wall: it leaves no bore. Check the unit.")
    return found


def _built(given: model.BuiltWall) -> dict[str, Any]:
    """The fields of `Construction` that a table sets."""
    found = {n: getattr(given, n) for n in Construction._fields if getattr(given, n) is not None}
    if given.layers:
        found["layers"] = tuple(Layer(**dict(layer)) for layer in given.layers)
    return found


def _with_construction(section: Section, given: dict[str, Any], notices: list[Notice]) -> Section:
    """The section with its layers, and with their coefficient unless it has one of its own."""
    where = f" from {section.start:g} m" if section.start else ""
    wall, bore = Construction(**given), section.diameter
    if not wall.layers:
        for name in (name for name, value in given.items() if value):
            raise InputError(
                f"pipe.{name}{where} needs [[pipe.layers]]. Add them, with the steel first."
            )
        return section
    if wall.burial_depth and math.isnan(wall.soil_conductivity):
        raise InputError(
            f"pipe.soil_conductivity is missing{where}, and burial_depth needs it. Add one, such "
            'as "1.5 W/m/K".'
        )
    if 0 < wall.burial_depth <= wall.outer_radius(bore):
        raise InputError(
            f"pipe.burial_depth{where}: it is the depth of the pipe's centre, so it must be over "
            f"the outer radius of {wall.outer_radius(bore):.3g} m. A pipe that is partly buried "
            "needs its own heat_transfer."
        )
    own = wall.heat_transfer(bore)
    if all(layer.conductivity < _METAL for layer in wall.layers):
        message = (
            f"No layer{where} is steel, so the line cools far sooner than a steel pipe would. List "
            "the steel as the first layer; pipe.wall only sets the bore."
        )
        notices.append(Notice("wall_assumed", message))
    if wall.burial_depth and "outer_film" in given:
        notices.append(Notice("input_ignored", f"pipe.outer_film is not used{where} under soil."))
    if section.heat_transfer >= 0:
        if section.heat_transfer > 1.2 * own:
            message = (
                f"pipe.heat_transfer{where} holds, though it is {section.heat_transfer / own:.2g} "
                "times what the layers would pass."
            )
            notices.append(Notice("wall_assumed", message))
        return section._replace(construction=wall)
    for name, resistance in zip(("inner_film", "outer_film"), wall.films(bore), strict=True):
        if name not in given and resistance * own > _FILM_SHARE:
            message = (
                f"The default pipe.{name} of {getattr(wall, name):g} W/m²/K is "
                f"{resistance * own:.0%} of the wall's resistance{where}. Give its true value."
            )
            notices.append(Notice("wall_assumed", message))
    return section._replace(heat_transfer=own, construction=wall)


def _idle_wall_keys(pipe: model.Pipe, sections: list[Section]) -> list[Notice]:
    """Notices for soil that no section lies in, and for a stretch with no layers among others."""
    found = []
    if not any(section.burial_depth for section in sections):
        keys = "soil_conductivity soil_density soil_heat_capacity"
        found += ignored(pipe, "pipe", keys, "there is no burial_depth")
    if sections[-1].construction and not sections[0].construction:
        start = next(section.start for section in sections if section.construction)
        message = f"The wall has no layers before {start:g} m, so it stores no heat there."
        found.append(Notice("wall_assumed", message))
    return found


def _check(section: Section, heated: bool) -> None:
    where = f" from {section.start:g} m" if section.start else ""
    if section.roughness > 0.1 * section.diameter:
        raise InputError(
            f"pipe.roughness{where}: it is over a tenth of the diameter. Check the unit."
        )
    if heated and math.isnan(section.heat_transfer):
        raise InputError(
            "pipe.heat_transfer or layers are given for only part of the line. Add the inlet's."
        )
    if section.heat_transfer > 0 and math.isnan(section.ambient_temperature):
        raise InputError(
            f"pipe.ambient_temperature is missing{where}, and the loss of heat needs it. Add one, "
            'such as "4 degC".'
        )


def sections_of(pipe: model.Pipe, route: Route, notices: list[Notice]) -> tuple[Section, ...]:
    """The sections along the pipe.

    `[pipe]` holds from the inlet until the route file or `[[pipe.sections]]` changes it.
    """
    own, changes = stated(pipe, "pipe"), list(route.changes if isinstance(route, Survey) else ())
    columns = {name for _, values in changes for name in values}
    for name in sorted(changes[0][1] if changes and changes[0][0] == 0 else ()):
        if own.get(name):
            message = f"pipe.{name} is not used: the route file's column holds from the inlet."
            notices.append(Notice("input_ignored", message))
    for k, given in enumerate(pipe.sections):
        key, values = f"pipe.sections.{k}", stated(given, f"pipe.sections.{k}")
        if not given.position < route.length:
            raise InputError(f"{key}.position: it is not inside the {route.length:g} m pipe.")
        if both := sorted(columns & set(values)):
            raise InputError(f"{key}: the route file has a column for {both[0]}. Give it once.")
        changes.append((given.position, values | _built(given)))
    present: dict[str, Any] = own | _built(pipe)
    stretches = {0.0: present}
    for start, values in sorted(changes, key=lambda change: change[0]):
        if "layers" in values and "heat_transfer" in present.keys() - values.keys() - columns:
            message = (
                f"The layers from {start:g} m only store heat, since the heat_transfer from "
                "upstream still holds there."
            )
            notices.append(Notice("wall_assumed", message))
        stretches[start] = present = present | values
    sections: list[Section] = []
    for start, values in stretches.items():
        if "diameter" not in values:
            raise InputError("pipe.diameter is missing. Add it; `slugsim new` writes an example.")
        plain: dict[str, Any] = {n: v for n, v in values.items() if n in Section._fields}
        section = Section(start, **plain)
        if wall := {n: v for n, v in values.items() if n in Construction._fields}:
            section = _with_construction(section, wall, notices)
        if not sections or section[1:] != sections[-1][1:]:
            sections.append(section)
    notices += _idle_wall_keys(pipe, sections)
    heated = any(section.heat_transfer >= 0 for section in sections)
    for section in sections:
        _check(section, heated)
    if not heated and any(section.ambient_temperature > 0 for section in sections):
        message = "pipe.ambient_temperature is not used: the energy balance needs heat_transfer."
        notices.append(Notice("input_ignored", message))
    return tuple(sections)


def choke_of(pipe: model.Pipe, bore: float, notices: list[Notice]) -> Choke:
    """The choke of `[pipe]`, at the end of a pipe of this bore."""
    at_most_one(pipe, "pipe", "choke_coefficient", "choke_diameter", "choke_cv")
    if pipe.choke_cv is not None:
        opening = 1.0 if pipe.choke_opening is None else pipe.choke_opening
        if not opening:
            raise InputError("pipe.choke_opening: no steady flow passes a shut choke. Open it.")
        exponent = pipe.choke_exponent or Choke().exponent
        return Choke(0.0, AREA_PER_CV * pipe.choke_cv * opening, exponent)
    if pipe.choke_opening is not None:
        raise InputError("pipe.choke_opening needs choke_cv, the Cv when wide open. Add it.")
    notices += ignored(pipe, "pipe", "choke_exponent", "it goes with choke_cv")
    if pipe.choke_diameter is None:
        return Choke(pipe.choke_coefficient or 0.0)
    opening = (pipe.choke_diameter / bore) ** 2
    if opening > 1:
        raise InputError("pipe.choke_diameter: it is wider than the pipe. Give a smaller one.")
    throat = opening * (_DISCHARGE + (1 - _DISCHARGE) * opening**3)  # Weisbach's contraction
    return Choke((1 / throat - 1) ** 2)
