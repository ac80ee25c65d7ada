"""Flow pattern, holdup and pressure gradient over many laboratories, beside `fluids`."""

from pathlib import Path

import fluids
import numpy as np
import pandas as pd

from slugsim import Point
from slugsim._closures.selection import Selection
from validation import measurements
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


def _taitel_dukler(p: Point) -> np.ndarray:
    names = (fluids.Taitel_Dukler_regime(**_without(a, "sigma", "P"))[0] for a in peer_arguments(p))
    return np.array([_TAITEL_DUKLER.get(name, name) for name in names])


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

    peer, rows = _taitel_dukler(p), []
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


def patterns(folder: Path) -> str:
    """Slug or not, in wide pipes, dense gas and viscous oil."""
    d = measurements.flowtech(folder / "FlowTechPatternData.csv")
    p = measurements.points(d)
    d = d.assign(
        slug=d.seen == "Intermittent",
        ours=solve(p)["pattern"] == "intermittent",
        peer=_taitel_dukler(p) == "intermittent",
    )
    rows = [
        (
            name,
            len(part),
            *(100 * np.mean(part[c] == part.slug) for c in ("ours", "peer")),
            *(100 * np.mean(~part[c][part.slug]) for c in ("ours", "peer")),
        )
        for name, part in [("**All**", d), *d.groupby("source")]
    ]
    peer = "Taitel-Dukler"
    return table(("Source", "Rows", "Right [%]", peer, "Slug flows missed [%]", peer), rows)


def wide_riser(folder: Path) -> str:
    """Omebere-Iyari's patterns. In so wide a pipe, "intermittent" is churn flow."""
    d = pd.read_csv(folder / "omebere_iyari_2007.csv")
    d.columns = ["rl", "rg", "ml", "mg", "sigma", "bore", "angle", "vl", "vg", "seen"]
    seen, ours = d.seen.map(_OBSERVED), solve(measurements.points(d))["pattern"]
    kinds = "bubbly", "intermittent", "annular"
    rows = [(a, *(int(np.sum((seen == a) & (ours == b))) for b in kinds)) for a in kinds]
    text = table(("Seen", *(f"Called {kind}" for kind in kinds)), rows)
    return f"{text}\n{np.mean(seen == ours):.0%} of the {len(d)} are right.\n"


def slug_holdup(folder: Path) -> str:
    """Absolute errors of `auto` and of the named closures that span these data best."""
    d = measurements.plain(folder / "slug_holdup.csv")
    p, steep, thin = measurements.points(d), d.angle > 15, d.ml < 0.05
    parts = {
        "All": d.y > 0,
        "Thin, to 15°": thin & ~steep,
        "Thin, steeper": thin & steep,
        "From 50 cP": ~thin,
    }
    names = "auto", "gregory", "gomez", "kora"
    errors = [Selection.of(holdup=name).slug(p).holdup - d.y for name in names]
    rows = [
        (label, part.sum(), errors[0][part].mean(), *(e[part].abs().mean() for e in errors))
        for label, part in parts.items()
    ]
    return table(("Liquid and slope", "Rows", "Bias of `auto`", *(f"`{n}`" for n in names)), rows)


def _compare(d: pd.DataFrame, peer: str, name: str, label: str) -> str:
    def row(title: str, part: pd.DataFrame) -> tuple[object, ...]:
        errors = [100 * (part[c] / part.y - 1) for c in ("ours", "peer")]
        medians = [float(np.median(f(e))) for f in (np.array, np.abs) for e in errors]
        return title, len(part), *medians, aape(part.ours, part.y), aape(part.peer, part.y)

    kinds = {"intermittent": "Intermittent", "stratified": "Separated", "annular": "Separated"}
    rows = []
    for kind, part in d.groupby(d.pattern.map(kinds).fillna("Bubbles")):
        rows.append(row(f"**{kind}**", part))
        rows += [row(s, own) for s, own in part.groupby("source") if kind != "Bubbles"]
    slug = d[d.pattern == "intermittent"]
    header = "Median bias [%]", peer, "Median error [%]", peer, "Mean error [%]", peer
    return table(("Rows predicted as", "Rows", *header), rows) + parity(
        name,
        {f"{label}, intermittent": {"slugsim": (slug.ours, slug.y), peer: (slug.peer, slug.y)}},
    )


def holdup(folder: Path) -> str:
    """Beside Woldesemayat and Ghajar (2007)."""
    p = measurements.points(d := measurements.holdups(folder))
    found = solve(p)
    peer = [1 - fluids.Woldesemayat_Ghajar(**_without(a, "mul", "mug")) for a in peer_arguments(p)]
    d = d.assign(pattern=found["pattern"], ours=found["mean_holdup"], peer=peer)
    return _compare(d, "W-G", "holdup", "Holdup")


def gradient(folder: Path) -> str:
    """Beside Beggs and Brill (1973). The rows give no pressure, so neither has acceleration."""
    p = measurements.points(d := measurements.gradients(folder))
    found = solve(p)
    peer = [fluids.Beggs_Brill(**a, acceleration=False) for a in peer_arguments(p)]
    d = d.assign(pattern=found["pattern"], ours=found["pressure_gradient"], peer=peer)
    return _compare(d, "B-B", "gradient", "Gradient [Pa/m]")
