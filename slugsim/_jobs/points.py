"""The steady unit at given operating points: scalars, arrays or the rows of a table."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from slugsim._case.checking import read_constants
from slugsim._closures.selection import Selection, measured
from slugsim._dimensions import PLAIN
from slugsim._errors import InputError, Notice, announce, distinct
from slugsim._flow.point import Constants, Point
from slugsim._jit import Array
from slugsim._record import build
from slugsim._results.line import Unit, UnitTable
from slugsim._steady.unit import solve_units
from slugsim._units import Measure, QuantityLike, measure, to_si

if TYPE_CHECKING:
    from slugsim._io.tables import Table

_VISCOSITY = ("viscosity", "kinematic viscosity")
# Each input's kinds of unit and its SI limits. The first nine are needed.
_INPUTS: dict[str, tuple[tuple[str, ...], float, float]] = {
    "diameter": (("length",), 1e-3, 10),
    "inclination": (("angle",), -math.pi / 2 - 1e-4, math.pi / 2 + 1e-4),
    "superficial_liquid_velocity": (("velocity",), 0, 1000),
    "superficial_gas_velocity": (("velocity",), 0, 1000),
    "liquid_density": (("density",), 30, 2e4),
    "gas_density": (("density",), 1e-3, 2e4),
    "liquid_viscosity": (_VISCOSITY, 1e-7, 1e3),
    "gas_viscosity": (_VISCOSITY, 1e-7, 1e-2),
    "surface_tension": (("surface tension",), 1e-5, 1),
    "roughness": (("length",), 0, 1),
    "pipe_length": (("length",), 1e-4, 1e7),
    "pressure": (("pressure",), 1e3, 2e8),
    "slug_length": (("length",), 1e-6, 1e5),
    "frequency": (("frequency",), 1e-6, 1e5),
}
_NEEDED = tuple(_INPUTS)[:9]


def _faults(values: dict[str, Array]) -> dict[str, Array]:
    """What can be wrong with a point, and the mask of the points where it is."""
    found = {}
    for name, value in values.items():
        _, low, high = _INPUTS[name]
        if name in _NEEDED:
            found[f"{name} is missing or not a number."] = np.isnan(value)
        found[f"{name} is outside {low:.3g} to {high:.3g} in SI."] = (value < low) | (value > high)
    flow = values["superficial_liquid_velocity"] + values["superficial_gas_velocity"]
    return found | {
        "gas_density is not below liquid_density.": values["gas_density"]
        >= values["liquid_density"],
        "Both velocities are zero.": flow == 0,
        "roughness is over a tenth of the diameter.": values["roughness"]
        > 0.1 * values["diameter"],
        "Give slug_length or frequency, not both.": np.isfinite(
            values["slug_length"] + values["frequency"]
        ),
    }


def _in_si(given: Mapping[str, Measure]) -> dict[str, Array]:
    each = (given[name].value if name in given else np.nan for name in _INPUTS)
    try:
        values = dict(zip(_INPUTS, np.broadcast_arrays(*each), strict=True))
    except ValueError:
        raise InputError("The arrays do not broadcast to one shape. Give equal lengths.") from None
    for phase in ("liquid", "gas"):
        if given[f"{phase}_viscosity"].kind == "kinematic viscosity":
            values[f"{phase}_viscosity"] = values[f"{phase}_viscosity"] * values[f"{phase}_density"]
    return values | {"roughness": np.nan_to_num(values["roughness"])}


def solve_rows(
    values: dict[str, Array],
    chosen: Selection,
    constants: Constants,
    assume_slug: bool,
    faults: dict[str, Array],
) -> tuple[dict[str, Array], list[Notice]]:
    """The output columns of flat inputs, and each caveat that any point has."""
    size = values["diameter"].size
    flags = [(Notice("bad_input", text), mask) for text, mask in faults.items() if mask.any()]
    left = ~np.any([mask for _, mask in flags], axis=0) if flags else np.ones(size, bool)
    given = {
        kind: values.pop(name)
        for kind, name in (("length", "slug_length"), ("frequency", "frequency"))
    }
    point = Point(**values, constants=constants)
    columns: dict[str, Array] = {}
    for kind in ("length", "frequency", None):  # a measured value closes its own point
        rows = left & np.isfinite(given[kind]) if kind else left
        left = left & ~rows
        if not rows.any() and (kind or columns):
            continue
        selection = replace(chosen, closing=measured(kind)) if kind else chosen
        part = point if rows.all() else point[rows]
        units = solve_units(part, selection, given[kind][rows] if kind else np.nan, assume_slug)
        for name, column in units.columns()._asdict().items():
            if part is point:
                columns[name] = column
            else:
                blank = None if column.dtype == object else np.nan
                columns.setdefault(name, np.full(size, blank, column.dtype))[rows] = column
        for notice, mask in units.flags():
            flags.append((notice, np.zeros(size, bool)))
            flags[-1][1][rows] = mask
    pattern = np.zeros(size, np.int64)  # one bit for each flag
    for bit, (_, mask) in enumerate(flags):
        pattern |= mask.astype(np.int64) << (bit % 63)
    _, first, index = np.unique(pattern, return_index=True, return_inverse=True)
    texts = [" ".join(f"[{n.code}] {n.message}" for n, mask in flags if mask[row]) for row in first]
    return columns | {"warnings": np.array(texts, dtype=object)[index]}, [n for n, _ in flags]


def unit(
    *,
    diameter: QuantityLike,
    superficial_liquid_velocity: QuantityLike,
    superficial_gas_velocity: QuantityLike,
    liquid_density: QuantityLike,
    gas_density: QuantityLike,
    liquid_viscosity: QuantityLike,
    gas_viscosity: QuantityLike,
    surface_tension: QuantityLike,
    inclination: QuantityLike = "0 deg",
    roughness: QuantityLike | None = None,
    pipe_length: QuantityLike | None = None,
    pressure: QuantityLike | None = None,
    velocity: Any = "auto",
    holdup: Any = "auto",
    length: Any = None,
    frequency: Any = None,
    constants: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    assume_slug: bool = False,
) -> Unit:
    """The flow pattern, slug unit, holdup and pressure gradient at each operating point.

    Quantities are text or pint quantities, scalars or arrays that broadcast. A closure is a name
    or a function of a `Point`. `length` or `frequency` may also be measured values. With
    `pressure`, the gradient includes the gas's expansion. `assume_slug` solves the slug unit
    whatever the pattern map says. A point with no answer gets NaN, and a reason in `warnings`.
    """
    arguments = dict(locals())
    given = {}
    for name in tuple(_INPUTS)[:12]:
        if arguments[name] is not None or name in _NEEDED:
            try:
                given[name] = measure(arguments[name], *_INPUTS[name][0])
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    closing = {"length": length, "frequency": frequency}
    for kind, name in (("length", "slug_length"), ("frequency", "frequency")):
        choice = closing[kind]
        if not (
            choice is None or callable(choice) or (isinstance(choice, str) and choice[:1].isalpha())
        ):
            given[name], closing[kind] = Measure(to_si(choice, kind, kind), kind), 1.0
    Selection.of(velocity, holdup, **closing)  # refuses a length together with a frequency
    chosen = Selection.of(velocity, holdup, **{k: c for k, c in closing.items() if c != 1.0})
    values = _in_si(given)
    shape = values["diameter"].shape
    values = {
        name: np.ascontiguousarray(value, dtype=float).ravel() for name, value in values.items()
    }
    for text, mask in _faults(values).items():
        if mask.any():
            raise InputError(f"Point {int(np.argmax(mask))}: {text}" if shape else text)
    columns, notices = solve_rows(values, chosen, read_constants(constants), assume_slug, {})
    announce(distinct(notices))
    return build(
        Unit, **{name: c.reshape(shape) if shape else c.tolist()[0] for name, c in columns.items()}
    )


def points_in(table: "Table", closed: bool) -> tuple[dict[str, Array], dict[str, Array]]:
    """A table's inputs in SI, and the rows that have each fault."""
    found = {name: table.require(name) if name in _NEEDED else table.find(name) for name in _INPUTS}
    if closed:  # a closure that was asked for outranks a measured column
        found["slug_length"] = found["frequency"] = None
    given = {
        n: table.measure(k, *_INPUTS[n][0], strict=False) for n, k in found.items() if k is not None
    }
    values = {name: np.array(value) for name, value in _in_si(given).items()}
    both = np.isfinite(values["slug_length"] + values["frequency"])
    if both.any():
        values["frequency"][both] = np.nan
        message = "Rows with both a slug_length and a frequency were closed by the slug length."
        table.notices.append(Notice("frequency_ignored", message))
    faults = _faults(values)
    for name, k in found.items():
        if k is not None and name not in _NEEDED:
            faults[f"{name} is not a number."] = np.isnan(given[name].value) & ~table.missing(k)
    return values, faults


def unit_table(
    path: str | os.PathLike[str],
    *,
    velocity: Any = "auto",
    holdup: Any = "auto",
    length: Any = None,
    frequency: Any = None,
    constants: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    assume_slug: bool = False,
) -> UnitTable:
    """`unit` for each row of a CSV file or spreadsheet whose headers carry units.

    The file's own columns come first, as text. One whose name is also a result's gets the prefix
    `given_`. A row that fails keeps its place, with the reason in `warnings`.
    """
    from slugsim._io.table_files import read_table
    from slugsim._io.tables import key

    table = read_table(Path(path), keep_text=True)
    values, faults = points_in(table, bool(length or frequency))
    chosen = Selection.of(velocity, holdup, length, frequency)
    columns, notices = solve_rows(values, chosen, read_constants(constants), assume_slug, faults)
    announce(distinct([*table.notices, *notices]))
    passed: dict[str, Array] = {}
    for k, name in enumerate(table.names):
        header = ("given_" if key(name) in columns else "") + table.header(k)
        while header in passed:
            header += "_"
        passed[header] = table.typed(k)
    return UnitTable(passed | columns, dict.fromkeys(passed, PLAIN))
