"""Flow pattern, holdup and pressure gradient over many laboratories, beside `fluids`."""

from pathlib import Path

import fluids
import numpy as np
import pandas as pd

from slugsim import Point
from validation.conditions import point, solve
from validation.page import aape, parity, table

_OBSERVED = {
    "DB": "dispersed_bubble",
    "SS": "stratified",
    "SW": "stratified",
    "A": "annular",
    "I": "intermittent",
    "B": "bubbly",
}
_TAITEL_DUKLER = {
    "stratified smooth": "stratified",
    "stratified wavy": "stratified",
    "bubbly": "dispersed_bubble",
}


def peer_arguments(p: Point) -> list[dict[str, float]]:
    """Each point as `fluids` takes it. The pressure is that of air at its density, or 1 atm."""
    area = np.pi / 4 * p.diameter**2
    gas = p.gas_density * p.superficial_gas_velocity * area
    mass = gas + p.liquid_density * p.superficial_liquid_velocity * area
    columns = {
        "m": mass, "x": gas / mass, "rhol": p.liquid_density, "rhog": p.gas_density,
        "mul": p.liquid_viscosity, "mug": p.gas_viscosity, "sigma": p.surface_tension,
        "D": p.diameter, "angle": np.degrees(p.inclination),
        "P": np.maximum(101325, p.gas_density * 287 * 293),
    }  # fmt: skip
    return pd.DataFrame(columns).to_dict("records")


def _without(arguments: dict[str, float], *names: str) -> dict[str, float]:
    return {name: value for name, value in arguments.items() if name not in names}


def shoham(folder: Path) -> str:
    """Every row counts, duplicates and doubtful labels included."""
    d = pd.read_csv(folder / "ShohamDB.csv")
    p = point(
        d.ID,
        d.Vsl,
        d.Vsg,
        d.Ang,
        liquid_density=d.DenL,
        gas_density=d.DenG,
        liquid_viscosity=d.VisL,
        gas_viscosity=d.VisG,
        surface_tension=d.ST,
    )
    seen, ours = d["Flow Pattern"].map(_OBSERVED).to_numpy(), solve(p)["pattern"]

    def taitel_dukler(arguments: dict[str, float]) -> str:
        name = fluids.Taitel_Dukler_regime(**_without(arguments, "sigma", "P"))[0]
        return _TAITEL_DUKLER.get(name, name)

    peer, rows = np.array([taitel_dukler(a) for a in peer_arguments(p)]), []
    for label, part in (
        ("All", d.Ang < 99),
        ("Downward", d.Ang < 0),
        ("Level", d.Ang == 0),
        ("Upward", d.Ang > 0),
    ):
        right = [100 * np.mean((names == seen)[part]) for names in (ours, peer)]
        slug = [
            100 * np.mean(((names == "intermittent") == (seen == "intermittent"))[part])
            for names in (ours, peer)
        ]
        rows.append((label, part.sum(), *right, *slug))
    return table(
        (
            "Angles",
            "Rows",
            "Pattern right [%]",
            "Taitel-Dukler",
            "Slug or not [%]",
            "Taitel-Dukler",
        ),
        rows,
    )


def _flowtech(path: Path) -> tuple[pd.DataFrame, Point]:
    d = pd.read_csv(path).iloc[:, :13]
    d.columns = [
        "source",
        "f1",
        "vl",
        "ml",
        "rl",
        "f2",
        "vg",
        "mg",
        "rg",
        "bore",
        "angle",
        "sigma",
        "y",
    ]
    return d, point(
        d.bore,
        d.vl,
        d.vg,
        d.angle,
        liquid_density=d.rl,
        gas_density=d.rg,
        liquid_viscosity=d.ml,
        gas_viscosity=d.mg,
        surface_tension=d.sigma,
    )


def _compare(d: pd.DataFrame, peer: str, name: str, label: str) -> str:
    def row(title: str, part: pd.DataFrame) -> tuple[object, ...]:
        medians = [float(100 * np.median(np.abs(part[c] / part.y - 1))) for c in ("ours", "peer")]
        return title, len(part), aape(part.ours, part.y), aape(part.peer, part.y), *medians

    zero, d = (d.y == 0).sum(), d[d.y != 0]
    slug = d[d.pattern == "intermittent"]
    rows = [
        row("**Intermittent, all sources**", slug),
        *(row(s, part) for s, part in slug.groupby("source")),
    ]
    rows += [
        row(f"**{n.replace('_', ' ').capitalize()}, all sources**", part)
        for n, part in d.groupby("pattern")
        if n != "intermittent"
    ]
    text = table(
        ("Rows predicted as", "Rows", "Mean error [%]", peer, "Median error [%]", peer), rows
    )
    if zero:
        text += f"\n{zero} rows that measure zero have no relative error and are left out.\n"
    return text + parity(
        name,
        {f"{label}, intermittent": {"slugsim": (slug.ours, slug.y), peer: (slug.peer, slug.y)}},
    )


def holdup(folder: Path) -> str:
    """Beside Woldesemayat and Ghajar (2007)."""
    d, p = _flowtech(folder / "FlowTechHoldupData.csv")
    found = solve(p)
    peer = [1 - fluids.Woldesemayat_Ghajar(**_without(a, "mul", "mug")) for a in peer_arguments(p)]
    d = d.assign(pattern=found["pattern"], ours=found["mean_holdup"], peer=peer)
    return _compare(d, "Woldesemayat-Ghajar", "holdup", "Holdup")


def gradient(folder: Path) -> str:
    """Beside Beggs and Brill (1973). The rows give no pressure, so neither has acceleration."""
    d, p = _flowtech(folder / "FlowTechPressureData.csv")
    found = solve(p)
    peer = [fluids.Beggs_Brill(**a, acceleration=False) for a in peer_arguments(p)]
    d = d.assign(pattern=found["pattern"], ours=found["pressure_gradient"], peer=peer)
    return _compare(d, "Beggs-Brill", "gradient", "Gradient [Pa/m]")
