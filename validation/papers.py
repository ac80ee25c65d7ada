"""What the papers print, beside what slugsim gives."""

import numpy as np
from scipy.optimize import brentq

import slugsim
from slugsim import analysis
from validation.conditions import LIGHT_OIL, closure, example, point, solve
from validation.page import DOCS, aape, table

# Gomez et al. (2000), table 2: degrees, vsl, vsg, Nuland's measured holdup, and the prediction.
GOMEZ = np.array([
    (10, 0.50, 1.00, 0.75, 0.77), (10, 0.50, 2.00, 0.56, 0.69), (10, 1.00, 1.98, 0.56, 0.65),
    (20, 0.51, 0.99, 0.67, 0.71), (20, 0.50, 2.01, 0.57, 0.64), (20, 1.00, 1.01, 0.63, 0.67),
    (20, 1.02, 2.04, 0.54, 0.60), (20, 1.02, 3.02, 0.42, 0.54), (45, 0.50, 1.07, 0.54, 0.58),
    (45, 0.50, 2.22, 0.40, 0.51), (45, 0.10, 1.00, 0.54, 0.61), (45, 0.20, 1.00, 0.60, 0.61),
    (60, 0.10, 1.05, 0.42, 0.54), (60, 0.20, 1.05, 0.48, 0.54),
])  # fmt: skip
# Okezue's table 3: for each viscosity, the APE of each closure.
OKEZUE = {
    1.1: {"gregory": -3.90, "abdul_majeed": 1.31, "gomez": 0.98, "kora": -2.50},
    3.4: {"gregory": -4.94, "abdul_majeed": 0.86, "gomez": 0.60, "kora": -4.50},
    4.0: {"gregory": -6.53, "abdul_majeed": 1.20, "gomez": 1.13, "kora": -5.89},
}
_HEAVY_OIL = {
    "liquid_density": 900.32,
    "gas_density": 1.22,
    "gas_viscosity": 1.83e-5,
    "surface_tension": 0.0313,
}


def gomez_predictions() -> np.ndarray:
    """The table names no fluids; ρL D/μL = 4.7e4 s/m is fitted to its predictions."""
    p = point(
        0.047, GOMEZ[:, 1], GOMEZ[:, 2], GOMEZ[:, 0], liquid_density=1e3, liquid_viscosity=1e-3
    )
    return closure("holdup", "gomez")(p)


def okezue_ratios(viscosity: float) -> tuple[float, dict[str, tuple[float, float]]]:
    """The vm at which Gregory over Gomez matches the table, and the other ratios there."""
    printed = {
        name: (100 + ape) / (100 + OKEZUE[viscosity]["gomez"])
        for name, ape in OKEZUE[viscosity].items()
    }

    def ratio(name: str, speed: float) -> float:
        p = point(0.0732, 0.11, speed - 0.11, liquid_viscosity=viscosity, **_HEAVY_OIL)
        return float(closure("holdup", name)(p)[0] / closure("holdup", "gomez")(p)[0])

    speed = brentq(lambda v: ratio("gregory", v) - printed["gregory"], 0.2, 4)
    return speed, {name: (printed[name], ratio(name, speed)) for name in ("abdul_majeed", "kora")}


def gokcal_over_nydal() -> float:
    """At the conditions of Okezue's table 6."""
    p = point(0.0732, 0.11, 1.0, liquid_viscosity=2.5, **_HEAVY_OIL)
    return float(closure("frequency", "gokcal")(p)[0] / closure("frequency", "nydal")(p)[0])


def nakazatomi_limits() -> list[float]:
    """At 20 MPa, 30 °C and vsl = 0.3 m/s."""
    p = point(
        0.0192,
        0.3,
        0.5,
        90,
        liquid_density=1004,
        gas_density=0.225 * 1004,
        liquid_viscosity=8e-4,
        surface_tension=0.0712,
    )
    return [
        float(closure("limit", f"nakazatomi_{name}")(p)[0]) for name in ("decline", "vanishing")
    ]


def paglianti_point(froude: list[float]) -> slugsim.Point:
    """His oil and pipe."""
    return point(0.0317, 0.3, np.array(froude) * (9.80665 * 0.0317) ** 0.5 - 0.3, **LIGHT_OIL)


def printed_values() -> str:
    """Gomez, Okezue and Nakazatomi."""
    ours = gomez_predictions()
    rows = [
        (
            "Gomez, table 2: largest difference over 14 predictions",
            "0",
            float(np.abs(ours - GOMEZ[:, 4]).max()),
        ),
        ("Gomez, table 2: mean error against Nuland's data, %", 14.2, aape(ours, GOMEZ[:, 3])),
    ]
    for viscosity in OKEZUE:
        speed, ratios = okezue_ratios(viscosity)
        for name, pair in ratios.items():
            label = f"Okezue, table 3: `{name}` over `gomez`, {viscosity} Pa s, vm {speed:.2f} m/s"
            rows.append((label, *(f"{value:.4f}" for value in pair)))
    decline, vanishing = nakazatomi_limits()
    rows += [
        ("Okezue, table 6: `gokcal` over `nydal`", "2.00", f"{gokcal_over_nydal():.2f}"),
        ("Nakazatomi, 20 MPa: vsg at which frequency falls, m/s", "not printed", decline),
        ("Nakazatomi, 20 MPa: vsg at which slugs vanish, m/s", "0.65 to 1.0", vanishing),
    ]
    return table(("Check", "Paper", "slugsim"), rows)


def paglianti_trends() -> str:
    """The jump in void at the critical Froude number, and the length that does not vanish."""
    froude = [1, 2, 3, 5.99, 6.01, 10]
    p = paglianti_point(froude)
    found = solve(p, velocity="edb", holdup="andreussi_bendiksen_full", assume_slug=True)
    lengths = [closure("length", name)(p) / p.diameter for name in ("dukler", "dukler_edb")]
    void = 1 - closure("holdup", "andreussi_bendiksen_full")(p)
    rows = zip(
        froude,
        found["subregime"],
        found["translational_velocity"] / p.mixture_velocity,
        void,
        *lengths,
        strict=True,
    )
    return table(
        (
            "Froude number",
            "Subregime",
            "Vt/vm",
            "Slug void",
            "Ls/D, `dukler`",
            "Ls/D, `dukler_edb`",
        ),
        rows,
    )


def paglianti_signals() -> str:
    """Diffusional analysis of synthetic gamma traces in his rig, in records of 8 s as his were."""
    from matplotlib.figure import Figure

    case, rows = example("paglianti"), []
    figure = Figure((8, 3.2), layout="constrained")
    for liquid, ax in zip((1.38, 2.07), figure.subplots(1, 2, sharey=True), strict=True):
        froude, slopes = np.arange(5.0, 13.1, 0.75), []
        for number in froude:
            gas = number * (9.80665 * 0.0317) ** 0.5 - liquid
            length = f"{(15 if number < 6 else 25) * 0.0317} m"
            changes = {
                "flow.liquid": f"{liquid} m/s",
                "flow.gas": f"{gas} m/s",
                "tracking.inlet_slug_length": length,
            }
            records = slugsim.run(case.with_values(changes)).traces["gamma"].reshape(-1, 8000)
            found = [analysis.diffusional_analysis(record, 1000) for record in records]
            slopes.append(np.mean([(d.beta_1, d.beta_2) for d in found], axis=0))
        first, second = np.array(slopes).T
        peak = analysis.locate_beta_maximum(froude, first)
        slugsim.plots.beta_against_froude(froude, first, ax)
        ax.set_ylabel(f"β1 at vsl = {liquid} m/s")
        where = "none" if np.isnan(peak.froude) else f"at Fr {peak.froude:.1f}"
        rows.append(
            (
                liquid,
                f"{first.min():.2f} to {first.max():.2f}",
                f"{second.min():.2f} to {second.max():.2f}",
                where,
            )
        )
    figure.savefig(DOCS / "figures" / "beta.png", dpi=85)
    rows.append(("Paglianti", "1.5 to 2", "0 to 0.6", "near Fr 7.5"))
    return (
        table(("vsl [m/s]", "β1", "β2", "Maximum of β1"), rows)
        + "\n![β1 against Froude number](figures/beta.png)\n"
    )
