"""The compilations of many laboratories, as tables with the same columns."""

from pathlib import Path

import pandas as pd

from slugsim import Point
from validation.conditions import point

_FLOWTECH = "source f1 vl ml rl f2 vg mg rg bore angle sigma y seen"
_PLAIN = "bore angle vl vg rl rg ml mg sigma y"


def flowtech(path: Path) -> pd.DataFrame:
    """`y` is what was measured, and `seen` the unified pattern in the file of patterns."""
    d = pd.read_csv(path)
    d.columns = _FLOWTECH.split()
    names = d.source.str.replace(r"G\.H\. |S\. ", "", regex=True)
    return d.assign(source=names.str.extract(r"^([\w-]+)")[0].str.title())


def plain(path: Path) -> pd.DataFrame:
    """A table of points with a measured value and a source."""
    d = pd.read_csv(path)
    d.columns = [*_PLAIN.split(), *d.columns[10:]]
    return d


def _nonzero(*parts: pd.DataFrame) -> pd.DataFrame:
    d = pd.concat(parts)
    return d[d.y != 0].assign(source=lambda d: d.source.str.split().str[0]).reset_index(drop=True)


def holdups(folder: Path) -> pd.DataFrame:
    """Without the rows that measure zero, which have no relative error."""
    return _nonzero(flowtech(folder / "FlowTechHoldupData.csv"), plain(folder / "ribeiro_2020.csv"))


def gradients(folder: Path) -> pd.DataFrame:
    """Likewise."""
    return _nonzero(flowtech(folder / "FlowTechPressureData.csv"), plain(folder / "fan_2005.csv"))


def points(d: pd.DataFrame) -> Point:
    """The operating point of each row."""
    return point(
        d.bore, d.vl, d.vg, d.angle, liquid_density=d.rl, gas_density=d.rg,
        liquid_viscosity=d.ml, gas_viscosity=d.mg, surface_tension=d.sigma,
    )  # fmt: skip
