"""Flowing oil wells, each solved as an ordinary case."""

from pathlib import Path
from typing import Any

import fluids
import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

import slugsim
from slugsim._case.case import open_case
from validation.page import aape, parity, table


def well_case(row: Any) -> dict[str, Any]:
    """The data give no gas gravity, salinity, roughness or deviation; these are assumed."""
    return {
        "pipe": {
            "diameter": f"{row.diameter} in",
            "length": f"{row.depth} ft",
            "inclination": "90 deg",
            "roughness": "0.015 mm",
        },
        "fluid": {
            "api_gravity": row.api_gravity,
            "gas_gravity": 0.8,
            "gas_oil_ratio": f"{1000 * row.gas_rate / row.oil_rate} scf/STB",
            "water_cut": row.water_rate / (row.oil_rate + row.water_rate),
        },
        "flow": {
            "oil": f"{row.oil_rate} STB/d",
            "outlet_pressure": f"{row.top_pressure} psia",
            "inlet_temperature": f"{row.bottom_temperature} degF",
            "temperature": f"{row.top_temperature} degF",
        },
    }


def beggs_brill(case: dict[str, Any]) -> float:
    """The bottom's pressure from `fluids`' gradient, with slugsim's fluid."""
    line = open_case(case).line
    (bottom, top, _), depth, pipe = line.temperatures, line.route.length, line.sections[0]

    def gradient(down: float, pressure: Any) -> float:
        s = line.leaving(float(pressure[0]), top + (bottom - top) * down / depth).phases
        return fluids.Beggs_Brill(
            m=line.mass_rate, x=max(s.gas_fraction, 1e-9), rhol=s.liquid_density,
            rhog=s.gas_density, mul=s.liquid_viscosity, mug=s.gas_viscosity,
            sigma=s.surface_tension, P=pressure[0], D=pipe.diameter, angle=90,
            roughness=pipe.roughness,
        )  # fmt: skip

    return solve_ivp(gradient, (0, depth), [line.feed.outlet_pressure], rtol=1e-5).y[0, -1]


def ayoub(folder: Path) -> str:
    """Bottom-hole pressure, with nothing fitted."""
    d = pd.read_csv(folder / "wells_ayoub.csv").rename(columns=lambda name: name.split()[0])
    cases = [well_case(row) for row in d.itertuples()]
    measured = slugsim.quantity(d.bottom_pressure.to_numpy(), "psi").m / 1e5
    found = {
        "slugsim": np.array([slugsim.steady(c).steady.inlet_pressure.m for c in cases]) / 1e5,
        "Beggs-Brill": np.array([beggs_brill(c) for c in cases]) / 1e5,
    }
    rows = [
        (
            name,
            len(d),
            aape(p, measured),
            *map(float, 100 * np.r_[errors.mean(), abs(errors).max()]),
        )
        for name, p in found.items()
        for errors in [p / measured - 1]
    ]
    header = "Gradient from", "Wells", "Mean error [%]", "Bias [%]", "Largest [%]"
    series = {name: (p, measured) for name, p in found.items()}
    return table(header, rows) + parity("wells", {"Bottom-hole pressure [bara]": series})
