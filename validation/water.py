"""Water that slips against oil: its limits, a second solution, and its balance from the files."""

import math
import tempfile
from typing import Any

import numpy as np
from scipy.optimize import brentq

import slugsim
from validation.conditions import changed
from validation.page import table

_BORE, _CUT = 0.4, 0.3
_AREA = math.pi / 4 * _BORE**2
_DENSITIES, _VISCOSITIES = np.array([1000.0, 700.0, 80.0]), np.array([1e-3, 5e-4, 1.5e-5])
_FEED = 0.004  # m/s of liquid for each m/s of gas
_HILLS = [["0 m", "0 m"], ["1500 m", "20 m"], ["2500 m", "5 m"], ["4000 m", "30 m"]]


def climb(gas: float = 4.0, **changes: Any) -> slugsim.Case:
    """2 km of wet gas on a climb. `gas` is the superficial velocity, and the liquid follows it."""
    oil = {"density": "700 kg/m^3", "viscosity": "0.5 cP", "surface_tension": "10 mN/m"}
    water = {"water_cut": _CUT, "water_density": "1000 kg/m^3", "water_viscosity": "1 cP"}
    flow = {"liquid": f"{_FEED * gas} m/s", "gas": f"{gas} m/s", "temperature": "20 degC"}
    case = {
        "pipe": {"diameter": "0.4 m", "length": "2 km", "inclination": "1 deg"},
        "liquid": oil | water,
        "gas": {"density": "80 kg/m^3", "viscosity": "0.015 cP"},
        "flow": flow | {"outlet_pressure": "100 bara"},
        "sizing": {"pigging": False},
    }
    return changed(case, changes)


def outlet_layers(case: slugsim.Case) -> tuple[float, float]:
    """The steady holdup at the outlet, and the water's share of it."""
    profile = slugsim.steady(case).profile
    return float(profile.mean_holdup[-1]), float(profile.water_holdup[-1] / profile.mean_holdup[-1])


def _segment(share: float) -> tuple[float, float]:
    """The wetted wall and the width of a flat layer that fills a share of the bore."""
    angle = brentq(lambda a: (a - math.sin(2 * a) / 2) / math.pi - share, 0, math.pi)
    return angle * _BORE, math.sin(angle) * _BORE


def three_layers(gas: float, degrees: float) -> tuple[float, float]:
    """The same two figures from the balances of Taitel, Barnea and Brill (1995), with no waves."""
    fluxes = gas * np.array([_FEED * _CUT, _FEED * (1 - _CUT), 1.0])

    def differences(holdup: float, cut: float) -> np.ndarray:
        water, oil = holdup * cut, holdup * (1 - cut)
        shares = np.array([water, oil, 1 - water - oil])
        (under, lower), (wetted, upper) = _segment(water), _segment(water + oil)
        walls = np.array([under, wetted - under, math.pi * _BORE - wetted])
        u = fluxes / shares
        widths = 4 * _AREA * shares / (walls + [0, lower, upper])
        reynolds = _DENSITIES * u * widths / _VISCOSITIES
        f = np.maximum(16 / reynolds, (3.6 * np.log10(reynolds / 6.9)) ** -2)
        slips = np.diff(u) * np.abs(np.diff(u)) * _DENSITIES[1:] / 2
        pulls = slips * [max(f[1], 0.014) * lower, f[2] * upper]
        forces = np.diff(np.r_[0, pulls, 0]) - f * _DENSITIES * u**2 / 2 * walls
        weights = _DENSITIES * 9.80665 * math.sin(math.radians(degrees))
        return np.diff(forces / (_AREA * shares) - weights)

    def cut_at(holdup: float) -> float:
        return float(brentq(lambda cut: differences(holdup, cut)[0], 1e-3, 1 - 1e-3))

    def surplus(holdup: float) -> float:
        water_to_oil, oil_to_gas = differences(holdup, cut_at(holdup))
        return float(water_to_oil + oil_to_gas)

    thin = 2 * _FEED  # the thinnest of the steady layers is the stable one
    while surplus(thin) * surplus(1.05 * thin) > 0:
        thin *= 1.05
    holdup = brentq(surplus, thin, 1.05 * thin)
    return holdup, cut_at(holdup)


def equal_liquids(gas: float) -> float:
    """The inventory with a water that is all but the oil, over that of the oil alone."""
    alike = {"liquid__water_density": "700.1 kg/m^3", "liquid__water_viscosity": "0.5 cP"}
    alike |= {"closures__constants__mixing_froude": 100}  # or so alike a pair would count as mixed
    dry = dict.fromkeys(["liquid__water_cut", "liquid__water_density", "liquid__water_viscosity"])
    wet, alone = (slugsim.steady(climb(gas, **own)).steady for own in (alike, dry))
    return float(wet.liquid_inventory / alone.liquid_inventory)


def ramp_and_pig(**changes: Any) -> slugsim.Case:
    """The wet gas over hills. Its rates rise by half in ten minutes, and later a pig is run."""
    ramp = [{"time": "10 min"}, {"time": "20 min", "liquid": "0.018 m/s", "gas": "4.5 m/s"}]
    own = {"pipe__length": None, "pipe__inclination": None, "pipe__profile": _HILLS}
    own |= {"schedule": ramp, "pigs": [{"time": "3 h"}], "tracking__duration": "4 h"}
    return climb(3.0, **own | changes)


def water_balance(run: slugsim.Result) -> tuple[float, float]:
    """The errors of the water in `ramp_and_pig`, over that in the line at the start.

    The first is the largest in `outlet.csv`. The second is from the first and the last of the
    frames, which sample the pipe too coarsely to measure a pig's slug while it is in the line.
    """
    with tempfile.TemporaryDirectory() as folder:
        run.save(folder)
        saved = slugsim.load_results(folder)
    out, time = saved.outlet, saved.outlet.time.m
    fed = 0.012 * time + 0.006 * (np.clip(time - 600, 0, 600) ** 2 / 1200 + (time - 1200).clip(0))
    gained, held = _CUT * _AREA * fed - out.cumulative_aqueous.m, out.aqueous_inventory.m
    first, last = saved.frames.water_holdup[[0, -1]].mean(axis=1) * 4000 * _AREA
    by_then = np.interp(saved.frames.time.m[-1], time, gained)
    errors = np.abs(held - held[0] - gained).max(), abs(last - first - by_then)
    return float(errors[0] / held[0]), float(errors[1] / held[0])


def beside_three_layers(gas: float, degrees: float) -> list[tuple[float, float]]:
    """The holdup and the water's share of it with no waves, each with the second method's."""
    case = climb(gas, closures__interface="smooth", pipe__inclination=f"{degrees} deg")
    case = case.with_values({"closures.constants.mixing_froude": 100})
    return list(zip(outlet_layers(case), three_layers(gas, degrees), strict=True))


def second_methods() -> str:
    """The water on a climb as the rate falls, its second method, and its balance in a run."""
    layers = [(gas, *outlet_layers(climb(gas))) for gas in (8.0, 6.0, 5.0, 4.0, 3.0)]
    falling = table(
        ("Gas, m/s", "Holdup", "Water's share of it", "Equal liquids against two phases"),
        [(gas, h, f"{cut:.1%}", f"{equal_liquids(gas) - 1:+.2%}") for gas, h, cut in layers],
    )
    second = table(
        ("With no waves: gas, m/s", "Slope", "Holdup; second method", "Water's share; likewise"),
        [
            (gas, f"{slope:g}°", *(f"{a:.3g}; {b:.3g}" for a, b in beside_three_layers(gas, slope)))
            for gas, slope in ((8.0, 1), (5.0, 0.3), (2.0, 0), (1.0, -0.3))
        ],
    )
    rows = []
    for name, changes in {
        "A ramp and a pig": {},
        "Cells half as long": {"tracking__section_length": "13.3 m"},
        "Twice the duration": {"tracking__duration": "8 h"},
        "With no slip of the water": {"closures__water_slip": False},
    }.items():
        run = slugsim.run(ramp_and_pig(**changes))
        surges = run.sizing.oil_surge_volume.m, run.sizing.water_surge_volume.m
        rows.append((name, "{:.0e}; {:.2%}".format(*water_balance(run)), *surges))
    header = "Run", "Water's balance: outlet; frames", "Oil surge, m³", "Water surge, m³"
    return "\n".join([falling, second, table(header, rows)])
