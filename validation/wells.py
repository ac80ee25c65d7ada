"""Flowing oil wells, each solved as an ordinary case."""

from pathlib import Path
from typing import Any

import fluids
import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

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


def _climb(case: dict[str, Any]) -> Any:
    """The pressure against the distance down from the outlet, by Beggs and Brill's gradient."""
    line = open_case(case).line
    (bottom, top, _), route, pipe = line.temperatures, line.route, line.sections[0]
    angles = np.degrees(np.arcsin((np.diff(route.elevation) / np.diff(route.distance)).clip(-1, 1)))

    def gradient(down: float, pressure: Any) -> float:
        s = line.leaving(float(pressure[0]), top + (bottom - top) * down / route.length).phases
        return fluids.Beggs_Brill(
            m=line.mass_rate, x=max(s.gas_fraction, 1e-9), rhol=s.liquid_density,
            rhog=s.gas_density, mul=s.liquid_viscosity, mug=s.gas_viscosity,
            sigma=s.surface_tension, P=pressure[0], D=pipe.diameter, roughness=pipe.roughness,
            angle=np.interp(route.length - down, route.distance[1:], angles),
        )  # fmt: skip

    ends, start = (0, route.length), [line.feed.outlet_pressure]
    longest = route.length / (1 if angles.size == 1 else 40)
    return solve_ivp(gradient, ends, start, rtol=1e-5, max_step=longest, dense_output=True).sol


def beggs_brill(case: dict[str, Any]) -> float:
    """The bottom's pressure from `fluids`' gradient, with slugsim's fluid."""
    return float(_climb(case)(open_case(case).line.route.length)[0])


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


_VOLVE_BORES = {"15/9-F-12": "6.184 in", "15/9-F-15 D": "4.892 in"}
_TREE, _FITTED = 20.0, 0.15  # m down the well; the first share of its days, which places its gauge


def _volve_case(row: Any, survey: pd.DataFrame, gauge: float) -> dict[str, Any]:
    """One day of a well, from its gauge at this measured depth up to its tree."""
    depths = np.unique(np.r_[_TREE, survey.MD, gauge].clip(_TREE, gauge))[::-1]
    heights = -np.interp(depths, np.r_[0, survey.MD], np.r_[0, survey.TVD])
    profile = [[f"{gauge - x} m", f"{z} m"] for x, z in zip(depths, heights, strict=True)]
    fluid = {"api_gravity": 28, "gas_gravity": 0.88, "salinity": 0.1}
    fluid |= {"gas_oil_ratio": f"{row.gas / row.oil} Sm3/Sm3"}
    flow = {"oil": f"{row.oil} Sm3/d", "outlet_pressure": f"{row.wellhead_pressure} barg"}
    flow |= {"inlet_temperature": f"{row.gauge_temperature} degC"}
    return {
        "pipe": {"diameter": _VOLVE_BORES[row.well], "roughness": "0.015 mm", "profile": profile},
        "fluid": fluid | {"water_cut": max(row.water, 0) / (row.oil + max(row.water, 0))},
        "flow": flow | {"temperature": f"{row.wellhead_temperature} degC"},
    }


def _volve_errors(days: pd.DataFrame, survey: pd.DataFrame, bottom: Any) -> np.ndarray:
    """A model's errors in the drop, in percent, on the days that did not place the gauge."""

    def errors(part: pd.DataFrame, gauge: float) -> np.ndarray:
        found = np.array([bottom(_volve_case(row, survey, gauge)) for row in part.itertuples()])
        drop = part.gauge_pressure - part.wellhead_pressure - 1.01325
        return np.asarray(100 * (found / 1e5 - part.gauge_pressure) / drop)

    first = round(_FITTED * len(days))
    gauge = brentq(lambda own: errors(days[:first], own).mean(), 1500, survey.MD.max(), xtol=1)
    return errors(days[first:], gauge)


def volve(folder: Path) -> str:
    """Two deviated wells over their lives. Each model places the gauge on a well's first days."""
    days, surveys = (
        pd.read_csv(folder / f"volve_{name}.csv").rename(columns=lambda own: own.split()[0])
        for name in ("days", "surveys")
    )
    models = (lambda case: slugsim.steady(case).steady.inlet_pressure.m), beggs_brill
    found = {
        well: [_volve_errors(own, surveys[surveys.well == well], model) for model in models]
        for well, own in days.groupby("well")
    }
    found["**Both**"] = [np.concatenate(own) for own in zip(*found.values(), strict=True)]
    rows = [
        (
            well,
            own[0].size,
            *(float(np.abs(e).mean()) for e in own),
            *(float(e.mean()) for e in own),
        )
        for well, own in found.items()
    ]
    return table(("Well", "Days", "Mean error [%]", "Beggs-Brill", "Bias [%]", "Beggs-Brill"), rows)
