"""The energy equation in time, against analytic solutions and balances from the result files."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import slugsim
from slugsim._fluids.inhibitors import INHIBITORS, depression
from slugsim._fluids.solids import towler_mokhatab
from validation.conditions import changed, example
from validation.page import table

STEEL = {
    "thickness": "15 mm",
    "conductivity": "45 W/m/K",
    "density": "7850 kg/m^3",
    "heat_capacity": "480 J/kg/K",
}
FOAM = {
    "thickness": "50 mm",
    "conductivity": "0.17 W/m/K",
    "density": "750 kg/m^3",
    "heat_capacity": "1800 J/kg/K",
}
_BORE, _AMBIENT, _U = 0.25, 277.15, 3.0
_AREA = math.pi / 4 * _BORE**2
_OIL, _WALL = 850 * 2000 * _AREA, 7850 * 480 * math.pi * (0.14**2 - 0.125**2)  # J/K/m
LUMPED_TIME = (_OIL + _WALL) / (_U * math.pi * _BORE)
_HILLS = [["0 m", "0 m"], ["800 m", "12 m"], ["1400 m", "-5 m"], ["2000 m", "20 m"]]


def oil_line(**changes: Any) -> slugsim.Case:
    """2 km of 0.25 m steel pipe with U = 3 W/m²/K. It is full of an oil at 60 °C, in 4 °C water."""
    pipe = {"diameter": "0.25 m", "length": "2 km", "layers": [STEEL]}
    oil = {"density": "850 kg/m^3", "viscosity": "5 cP", "surface_tension": "25 mN/m"}
    gas = {"molar_mass": "20 g/mol", "viscosity": "0.012 cP", "heat_capacity": "2200 J/kg/K"}
    flow = {"liquid": "1 m/s", "gas": "0 m/s", "outlet_pressure": "20 bara"}
    tables = {
        "pipe": pipe | {"heat_transfer": "3 W/m^2/K", "ambient_temperature": "4 degC"},
        "liquid": oil | {"heat_capacity": "2000 J/kg/K"},
        "gas": gas,
        "flow": flow | {"inlet_temperature": "60 degC"},
        "sizing": {"pigging": False},
        "tracking": {"section_length": "50 m", "mean_flow": True},
    }
    return changed(tables, changes)


def _crossing(outlet: Any, column: str, kelvin: float) -> float:
    """The time at which a column of `outlet.csv` first passes a temperature."""
    values = outlet[column].m_as("K")
    k = int(np.argmax((values > kelvin) != (values[0] > kelvin)))
    return float(outlet.time.m[k])


def lumped_cooldown(**changes: Any) -> tuple[float, float]:
    """The hours for the coldest place of a shut line to reach 20 °C, and those of one lump."""
    stop = [{"time": "0 s", "liquid": "0 m/s"}]
    outlet = slugsim.run(oil_line(schedule=stop, tracking__duration="21 h", **changes)).outlet
    lumped = LUMPED_TIME * math.log((outlet.lowest_temperature.m[0] - _AMBIENT) / 16)
    return _crossing(outlet, "lowest_temperature", 293.15) / 3600, lumped / 3600


def warm_front(**changes: Any) -> tuple[float, float]:
    """The mean delay in s of a step of 20 K at the inlet, and that which a heat balance gives.

    That is the heat capacity of the oil and the wall, over that of the oil which flows in a second.
    """
    step = [{"time": "0 s", "inlet_temperature": "80 degC"}]
    outlet = slugsim.run(oil_line(schedule=step, tracking__duration="2 h", **changes)).outlet
    kelvin = outlet.outlet_temperature.m
    delay = np.trapezoid((kelvin[-1] - kelvin) / (kelvin[-1] - kelvin[0]), outlet.time.m)
    return float(delay), 2000 * (_OIL + _WALL) / _OIL


def gassy_line(**changes: Any) -> slugsim.Case:
    """`oil_line` with gas, over hills. It warms by 20 K, is shut in for 3 h, and restarts."""
    moves = [
        {"time": "10 min", "inlet_temperature": "80 degC"},
        {"time": "1 h"},
        {"time": "65 min", "liquid": "0 m/s", "gas": "0 m/s"},
        {"time": "4 h"},
        {"time": "4.2 h", "liquid": "0.6 m/s", "gas": "1.5 m/s"},
    ]
    own = {"pipe__length": None, "pipe__profile": _HILLS, "flow__gas": "2 m/s", "schedule": moves}
    own |= {"tracking__duration": "5 h", "tracking__section_length": None}
    return oil_line(**own | changes)


def energy_balance(**changes: Any) -> float:
    """The largest error of the energy in `gassy_line`, over the heat that it stores at the start.

    It takes the inputs and the files. The loss is U times the temperatures in `frames.npz`, and
    heat counts from the ambient temperature. The gas is ideal, and the oil incompressible.
    """
    with tempfile.TemporaryDirectory() as folder:
        slugsim.run(gassy_line(**changes)).save(folder)
        out, frames = pd.read_csv(Path(folder, "outlet.csv")), slugsim.load_results(folder).frames
    out.columns = [name.partition(" ")[0] for name in out]
    time, x, warm = frames.time.m, frames.distance.m, frames.temperature.m - _AMBIENT
    holdup, height = frames.holdup, np.interp(x, [0, 800, 1400, 2000], [0, 12, -5, 20]) * 9.80665
    gas = (1 - holdup) * frames.pressure.m * 0.02 / (8.314462618 * frames.temperature.m)
    held = 850 * holdup * (2000 * warm + height) + gas * (2200 * warm + height)
    held = 2000 * _AREA * (held - (1 - holdup) * frames.pressure.m).mean(axis=1)

    def total(rate: Any, against: Any) -> Any:
        return np.r_[0, np.cumsum(0.5 * (rate[1:] + rate[:-1]) * np.diff(against))]

    inlet = np.interp(out.time, [0, 600], [333.15, 353.15]) - _AMBIENT
    oil_in = out.cumulative_liquid_mass + out.liquid_mass_inventory
    gas_in = out.cumulative_gas + out.gas_mass_inventory
    outlet = out.outlet_temperature.to_numpy() - _AMBIENT
    net = total(2000 * inlet + out.inlet_pressure.to_numpy() / 850, oil_in)
    net += total(2200 * inlet, gas_in) - total(2200 * outlet + 20 * 9.80665, out.cumulative_gas)
    net -= total(2000 * outlet + 20e5 / 850 + 20 * 9.80665, out.cumulative_liquid_mass)
    stored = held + np.interp(time, out.time, out.wall_heat)
    lost = total(_U * math.pi * _BORE * 2000 * warm.mean(axis=1), time)
    error = stored - stored[0] + lost - np.interp(time, out.time, net)
    return float(np.abs(error).max() / stored[0])


def settled(case: slugsim.Case, **rates: str) -> float:
    """The largest difference in K from the steady line, once a run has settled at new rates."""
    moves = {"schedule": [{"time": "10 min"} | rates], "tracking.mean_flow": True}
    frames = slugsim.run(case.with_values(moves)).frames
    goal = {f"flow.{key}": value for key, value in rates.items()} | {"schedule": []}
    profile = slugsim.steady(case.with_values(goal)).profile
    steady = np.interp(frames.distance.m, profile.distance.m, profile.temperature.m)
    return float(np.abs(frames.temperature.m[-1] - steady).max())


def second_methods() -> str:
    """Each figure of the energy equation beside its second method."""
    wall = {"pipe__heat_transfer": None, "pipe__layers": [STEEL, FOAM]}
    wall |= {"pipe__inner_film": "1e6 W/m^2/K", "pipe__outer_film": "1e6 W/m^2/K"}
    soil = {"pipe__burial_depth": "1.2 m", "pipe__soil_conductivity": "1.5 W/m/K"}
    rows: list[tuple[str, float, float]] = [
        ("U of steel and foam with no films, W/m²/K", overall(oil_line(**wall)), 4.447),
        ("The same, buried", overall(oil_line(**wall, **soil)), 2.295),
        ("A shut line cools to 20 °C, h; one lump", *lumped_cooldown()),
        ("A warm front arrives, s; heat balance", *warm_front()),
    ]
    text = table(
        ("Quantity", "slugsim", "Second method", "Difference"),
        [(name, f"{a:.4g}", f"{b:.4g}", f"{a / b - 1:+.1%}") for name, a, b in rows],
    )
    trunk = example("trunk_line", pipe__layers=[STEEL])
    coarse = {"tracking__mean_flow": False, "tracking__section_length": "50 m"}
    others = [
        ("Energy from the files, mean flow", f"{energy_balance():.2%}"),
        ("Energy from the files, with slugs", f"{energy_balance(tracking__mean_flow=False):.2%}"),
        ("The same, on cells of 50 m and not 13", f"{energy_balance(**coarse):.2%}"),
        ("`cooldown` at 24,000 STB/d", f"{settled(example('cooldown'), oil='24000 STB/d'):.2f} K"),
        ("`trunk_line` with a wall, at 15 MSm³/d", f"{settled(trunk, gas='15 MSm3/d'):.2f} K"),
    ]
    return (
        text + "\n" + table(("Balance, or settled run less steady line", "Largest error"), others)
    )


def overall(case: slugsim.Case) -> float:
    """The U of `oil_line`, from the fall of its temperature at a rate with next to no friction."""
    slow = slugsim.steady(case.with_values({"flow.liquid": "0.05 m/s"})).steady
    fall = math.log((333.15 - _AMBIENT) / (slow.outlet_temperature.m - _AMBIENT))
    return fall * 0.05 * _OIL / (math.pi * _BORE * 2000)


def holds_still() -> str:
    """The template's answers when its cells, seed, duration and layers' division change."""
    halves = [STEEL, *[FOAM | {"thickness": "35 mm"}] * 2]
    variants = {
        "As it is": {},
        "Another seed": {"tracking__seed": 2},
        "Cells half as long": {"tracking__section_length": "27.7 m"},
        "Twice as many rings in the foam": {"pipe__layers": halves},
        "A run of 48 h": {"tracking__duration": "48 h"},
        "The mean flow alone": {"tracking__mean_flow": True},
    }
    rows = []
    for name, changes in variants.items():
        result = slugsim.run(example("cooldown", **changes))
        own = result.tracking
        hours = own.time_to_hydrate.m_as("h"), own.time_to_wax.m_as("h")
        rows.append((name, *hours, own.hydrate_distance.m, result.sizing.surge_volume.m))
    return table(("Run", "Hydrates, h", "Wax, h", "First at, m", "Surge, m³"), rows)


def hydrates(data: Path) -> str:
    """The correlation against measured equilibria, and the inhibitor against a hand value."""
    kelvin, megapascals = pd.read_csv(data / "hydrate_natural_gas.csv").to_numpy().T
    error, low = towler_mokhatab(0.597, 1e6 * megapascals) - kelvin, megapascals <= 10
    rows = [
        (f"{own.sum()} points {name}", f"{error[own].min():+.1f} to {error[own].max():+.1f} K")
        for name, own in (("up to 100 bara", low), ("over 100 bara", ~low))
    ]
    fall = depression(0.3, INHIBITORS["MEG"].molar_mass, 1.0)
    rows.append(("The fall with 30% MEG, against 8.96 K by hand", f"{fall - 8.96:+.2f} K"))
    return table(("Hydrate temperature", "Error"), rows)
