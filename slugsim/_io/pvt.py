"""PVT tables: CSV files and spreadsheets with a row for each state, and OLGA's `.tab` files."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from slugsim._errors import InputError, Notice
from slugsim._flow.point import ATMOSPHERE, GAS_CONSTANT
from slugsim._fluids import natural_gas
from slugsim._fluids.fluid import AIR_MOLAR_MASS, STANDARD_TEMPERATURE, Standard
from slugsim._fluids.table import COLUMNS, Grid, Table
from slugsim._io import olga_tab
from slugsim._io.table_files import is_spreadsheet, read_table
from slugsim._io.text import read_text
from slugsim._jit import Array

# Each column: OLGA's name, its kind of quantity, its highest credible value, and other names.
_COLUMNS = {
    "pressure": ("PT", "pressure", 1e9, "p"),
    "temperature": ("TM", "temperature", 1500, "t temp"),
    "gas_mass_fraction": ("RS", "", 1, "gas_fraction vapour_mass_fraction vapor_mass_fraction"),
    "gas_density": ("ROG", "density", 2e3, "vapour_density vapor_density"),
    "gas_viscosity": ("VISG", "viscosity", 0.1, "vapour_viscosity vapor_viscosity"),
    "liquid_density": ("ROHL", "density", 2e4, "oil_density"),
    "liquid_viscosity": ("VISHL", "viscosity", 1e6, "oil_viscosity"),
    "surface_tension": ("SIGGHL", "surface tension", 1, "interfacial_tension gas_oil_tension"),
    "gas_heat_capacity": ("CPG", "heat capacity", 1e6, ""),
    "liquid_heat_capacity": ("CPHL", "heat capacity", 1e6, "oil_heat_capacity"),
    "gas_enthalpy": ("HG", "enthalpy", math.inf, ""),
    "liquid_enthalpy": ("HHL", "enthalpy", math.inf, "oil_enthalpy"),
    "water_density": ("ROWT", "density", 2e4, ""),
    "water_viscosity": ("VISWT", "viscosity", 1e3, ""),
    "water_tension": ("SIGGWT", "surface tension", 1, ""),
    "water_vapour": ("RSW", "", 1, ""),
}
_NEEDED = list(_COLUMNS)[:8]
_NEAR_STANDARD = 0.02  # 1 bar will do for 1 atm


def _spreadsheet_columns(path: Path, notices: list[Notice]) -> dict[str, Array]:
    table, found, used = read_table(path), {}, set()
    # Only OLGA's tables say how much water there is, without which its vapour means nothing.
    for name, (short, kind, _, others) in list(_COLUMNS.items())[:-1]:
        names = name, *others.split(), short
        column = table.require(*names) if name in _NEEDED else table.find(*names)
        if column is None:
            continue
        used.add(column)
        unit = table.units[column]
        if not kind and unit.lower() not in ("", "-", "1", "%", "kg/kg", "lb/lb", "fraction"):
            raise InputError(
                f"{path}, column '{table.header(column)}': give gas_mass_fraction, the gas's share "
                "of the mass of gas and oil. A table of gas in solution is not read."
            )
        if not kind:
            found[name] = table.numbers(column) / (100 if unit == "%" else 1)
        elif not unit and table.names[column].upper() == short:  # OLGA's names imply its units
            found[name] = table.numbers(column) + 273.15 * (short == "TM")
        else:
            found[name] = table.measure(column, kind).value
    notices += table.notices
    if unused := [name for k, name in enumerate(table.names) if k not in used]:
        message = f"These columns of {path.name} are not used: {', '.join(unused)[:300]}."
        notices.append(Notice("input_ignored", message))
    return found


def _state(columns: Mapping[str, Array], row: int) -> str:
    kelvin = columns["temperature"][row]
    return f"{columns['pressure'][row] / 1e5:.5g} bara and {kelvin - 273.15:.5g} °C"


def _checked(columns: Mapping[str, Array]) -> dict[str, Array]:
    """Check a PVT table's columns, and return them.

    NaN replaces the blanks and zeros that stand for an absent phase.
    """
    share, found = columns["gas_mass_fraction"], {}
    for name in _COLUMNS:
        values = np.asarray(columns.get(name, np.full(share.size, np.nan)), float)
        if "enthalpy" not in name and name != "gas_mass_fraction":
            values = np.where(values > 0, values, np.nan)
        needed = {"gas": share > 0, "liquid": share < 1, "surface": (share > 0) & (share < 1)}
        here = True if name == "gas_mass_fraction" else needed.get(name.partition("_")[0], True)
        bad = (np.isnan(values) & here & (name in _NEEDED)) | np.isinf(values)
        bad |= (values > _COLUMNS[name][2] * (1 + 1e-6)) | ((values < 0) & ("enthalpy" not in name))
        if bad.any():
            row = int(np.argmax(bad))
            raise InputError(
                f"at {_state(columns, row)}, {name} is missing or not credible "
                f"({columns[name][row]:.6g} in SI). Check the value and its unit."
            )
        found[name] = values
    return found


def _enthalpy(c: Mapping[str, Array]) -> Array:
    """The enthalpy per kilogram of gas and oil together."""
    share = c["gas_mass_fraction"]
    gas, liquid = share * c["gas_enthalpy"], (1 - share) * c["liquid_enthalpy"]
    return np.where(share > 0, gas, 0) + np.where(share < 1, liquid, 0)


def _grid(columns: Mapping[str, Array], notices: list[Notice]) -> Grid:
    c = _checked(columns)
    pressures, i = np.unique(c["pressure"], return_inverse=True)
    temperatures, j = np.unique(c["temperature"], return_inverse=True)
    if pressures.size < 2:
        raise InputError("a table needs two or more pressures.")
    counts = np.bincount(j * pressures.size + i) if i.size * 4 > i.max() * j.max() else None
    if counts is not None and counts.max() > 1:
        row = int(np.argmax(counts[j * pressures.size + i] > 1))
        raise InputError(f"it has {_state(c, row)} twice. Keep one fluid, and each state once.")
    if i.size != pressures.size * temperatures.size:
        raise InputError(
            f"it has {i.size} rows for {pressures.size} pressures and {temperatures.size} "
            "temperatures. Give every pressure at every temperature."
        )
    c |= {"gas_fraction": c["gas_mass_fraction"].clip(0, 1), "enthalpy": _enthalpy(c)}
    values = np.empty((pressures.size, temperatures.size, len(COLUMNS)))
    values[i, j] = np.column_stack([c[name] for name in COLUMNS])
    enthalpy = values[..., COLUMNS.index("enthalpy")]
    if temperatures.size == 1 or not np.all(np.diff(enthalpy) > 0):
        if temperatures.size > 1 and np.any(np.abs(enthalpy) > 0):
            message = "The table's enthalpies have gaps or fall as it warms, so they are not used."
            notices.append(Notice("input_ignored", message))
        enthalpy[:] = np.nan
    if temperatures.size == 1:
        # The table holds within 0.05 K of its one temperature, which may have been rounded.
        return Grid(pressures, temperatures + [-0.05, 0.05], values.repeat(2, axis=1))
    return Grid(pressures, temperatures, values)


def _gas_molar_mass(grid: Grid) -> float:
    """Estimate the gas's molar mass.

    It comes from the gas at the lowest pressure that has any, kept to the range of natural gases.
    """
    densities = grid.values[..., COLUMNS.index("gas_density")]
    bounds = np.multiply(natural_gas.GRAVITIES, AIR_MOLAR_MASS)
    if np.isnan(densities).all():
        return float(bounds[0])
    i, j = np.argwhere(densities > 0)[0]
    pressure, kelvin = float(grid.pressures[i]), float(grid.temperatures[j])
    ideal = densities[i, j] * GAS_CONSTANT * kelvin / pressure
    trials = np.linspace(bounds[0], bounds[1], 47)
    return float(
        trials[np.argmin(np.abs(trials / natural_gas.z_factor(trials, pressure, kelvin) - ideal))]
    )


def _standard(table: Table) -> Standard:
    """The fluid at standard conditions, read from the table itself if it reaches them."""
    low, high, cold, hot = table.limits
    reaches = low <= ATMOSPHERE * (1 + _NEAR_STANDARD) and high >= ATMOSPHERE
    if not (reaches and cold <= STANDARD_TEMPERATURE + 1 and hot >= STANDARD_TEMPERATURE - 1):
        return Standard()
    s = table.state(ATMOSPHERE, STANDARD_TEMPERATURE)
    molar_mass = float(s.gas_density) * GAS_CONSTANT * STANDARD_TEMPERATURE / ATMOSPHERE
    share = float(s.gas_fraction)
    return Standard((1 - share) / float(s.liquid_density), 0.0, share / molar_mass, molar_mass)


def read_pvt(path: Path, label: str | None = None) -> tuple[Table, list[Notice]]:
    """Read a PVT table.

    The kind of file is told by its content. `label` picks one of several fluids.
    """
    text, notices = ("", []) if is_spreadsheet(path) else read_text(path)
    standard, water = None, 0.0
    olga = olga_tab.is_tab(text)
    if not olga:
        if label is not None:
            raise InputError(f"{path}: only OLGA's tables have labels. Remove fluid.label.")
        columns = _spreadsheet_columns(path, notices := [])
    try:
        if olga:
            tab = olga_tab.read_tab(text, label, {own[0]: own[1] for own in _COLUMNS.values()})
            columns = {n: tab.columns[s[0]] for n, s in _COLUMNS.items() if s[0] in tab.columns}
            if missing := [_COLUMNS[name][0] for name in _NEEDED if name not in columns]:
                raise InputError(f"it has no column {missing[0]}. Export it with that column.")
            standard, water = tab.standard, tab.water_share
        grid = _grid(columns, notices)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    molar_mass = _gas_molar_mass(grid)
    table = Table(grid, Standard(), molar_mass, water)
    return table._replace(standard=standard or _standard(table)), notices
