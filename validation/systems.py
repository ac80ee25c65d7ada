"""Wells, a vessel and controllers that are solved with the line, against second methods."""

import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import fluids
import numpy as np
import pandas as pd
import scipy

import slugsim
from validation.conditions import changed
from validation.page import CASES, table

_DAY, _GRAVITY, _GAS_CONSTANT = 86400, 9.80665, 8.314462618
QUICK = {"tracking.seeds": 1, "tracking.grid_check": False}
LIVE_OIL = {"api_gravity": 35, "gas_gravity": 0.7, "gas_oil_ratio": "120 Sm3/Sm3", "water_cut": 0.3}


def liquid_well(**changes: Any) -> slugsim.Case:
    """A dead oil from 2000 m, through 0.1 m tubing and 3 km of level 0.15 m pipe, to 10 bara."""
    well = {
        "name": "A",
        "reservoir_pressure": "230 bara",
        "productivity_index": "50 Sm3/d/bar",
        "tubing": {"diameter": "0.1 m", "depth": "2000 m"},
    }
    tables = {
        "pipe": {"diameter": "0.15 m", "length": "3 km", "roughness": "0.05 mm"},
        "liquid": {"density": "850 kg/m^3", "viscosity": "5 cP", "surface_tension": "25 mN/m"},
        "gas": {"molar_mass": "20 g/mol", "viscosity": "0.012 cP"},
        "flow": {"outlet_pressure": "10 bara", "temperature": "300 K"},
        "wells": [well],
        "sizing": {"pigging": False},
    }
    return changed(tables, changes)


def hand_rate(outlet: float = 10e5, cv: float = math.inf) -> float:
    """The rate of `liquid_well` in m³/s, with Colebrook's friction factor from `fluids`."""

    def friction(rate: float, bore: float, length: float) -> float:
        speed = rate / (math.pi / 4 * bore**2)
        factor = fluids.friction_factor(850 * speed * bore / 5e-3, 5e-5 / bore)
        return factor * length / bore * 850 * speed**2 / 2

    def surplus(rate: float) -> float:
        choke = 1e5 * 0.85 * (3600 * rate / fluids.Cv_to_Kv(cv)) ** 2
        lost = friction(rate, 0.1, 2000) + friction(rate, 0.15, 3000) + choke
        return 230e5 - rate * _DAY / 50 * 1e5 - 850 * _GRAVITY * 2000 - lost - outlet

    return scipy.optimize.brentq(surplus, 1e-4, 1)


def tubing_and_route(lift: str = "0 Sm3/d", heated: bool = False) -> tuple[float, float]:
    """The liquid of a deviated live-oil well: with its tubing, and drawn as part of the route."""
    tubing = [["0 m", "-2300 m"], ["1800 m", "-1000 m"], ["2800 m", "0 m"]]
    well = {
        "name": "A",
        "reservoir_pressure": "240 bara",
        "productivity_index": "15 Sm3/d/bar",
        "temperature": "90 degC",
    }
    pipe: dict[str, Any] = {"roughness": "0.045 mm"}
    pipe |= {"heat_transfer": "5 W/m^2/K", "ambient_temperature": "90 degC"} if heated else {}
    tables = {
        "fluid": LIVE_OIL,
        "flow": {"outlet_pressure": "25 bara"},
        "sizing": {"pigging": False},
    }
    own = {"diameter": "4.892 in", "profile": tubing}
    own |= {"heat_transfer": "5 W/m^2/K"} if heated else {}
    apart = tables | {
        "pipe": pipe | {"diameter": "6 in", "length": "2 km"},
        "wells": [well | {"tubing": own, "lift_gas": lift}],
    }
    route = {"diameter": "4.892 in", "profile": [*tubing, ["4800 m", "0 m"]]}
    route["sections"] = [{"position": "2800 m", "diameter": "6 in"}]  # type: ignore[list-item]
    drawn = tables | {"pipe": pipe | route, "wells": [well | {"lift_gas": lift}]}
    first, second = (slugsim.steady(case).steady.wells[0].liquid_rate.m for case in (apart, drawn))
    return first, second


def calm_field(**changes: Any) -> slugsim.Case:
    """The `field` template with its choke fixed where the riser is calm."""
    values = {"controllers": None, "pipe.choke_opening": 0.17, "tracking.duration": "3 h"}
    values |= {key.replace("__", "."): value for key, value in changes.items()}
    return slugsim.load_case(CASES / "field.toml").with_values(QUICK | values)


def settled_errors(run: slugsim.Result) -> list[float]:
    """The error of each well's mean rate of liquid in a run's second half, against steady."""
    late = run.wells.time.m > 0.5 * run.tracking.duration.m
    return [
        float(
            run.wells.liquid_rate.m[late & (run.wells.name == w.name)].mean() / w.liquid_rate.m - 1
        )
        for w in run.steady.wells
        if w.liquid_rate
    ]


def imbalances(folder: Path) -> dict[str, float]:
    """What `wells.csv` brings less what `outlet.csv` delivers and holds, at its worst.

    Each is a share of all that the wells bring. The vessel's is of all its mass.
    """
    wells, outlet = (
        pd.read_csv(folder / f"{name}.csv").rename(columns=lambda header: header.split(" [")[0])
        for name in ("wells", "outlet")
    )
    fed = wells.drop(columns="name").groupby("time").sum()
    fed["cumulative_standard_gas"] = fed.cumulative_gas + fed.cumulative_lift_gas
    outlet, found = outlet.set_index("time").loc[fed.index], {}
    for name in ("oil", "water", "standard_gas"):
        held, brought = outlet[f"{name}_inventory"], fed[f"cumulative_{name}"]
        lost = brought - outlet[f"cumulative_{name}"] - (held - held.iloc[0])
        found[name] = float(lost.abs().max() / max(brought.max(), held.max(), 1e-6))
    if "vessel_level" in outlet:
        held = outlet.vessel_gas_mass + outlet.vessel_liquid_mass
        arrived = outlet.cumulative_gas + outlet.cumulative_liquid_mass
        lost = arrived - outlet.cumulative_vessel_gas - outlet.cumulative_vessel_liquid
        found["vessel"] = float(
            (lost - held + held.iloc[0]).abs().max() / max(arrived.max(), held.max())
        )
    return found


def _saved_imbalances(run: slugsim.Result) -> dict[str, float]:
    """From the two tables alone, written as `save` writes them."""
    from slugsim._io.output import write_table

    with tempfile.TemporaryDirectory() as folder:
        for name in ("wells", "outlet"):
            write_table(Path(folder, f"{name}.csv"), getattr(run, name))
        return imbalances(Path(folder))


def with_vessel(**changes: Any) -> slugsim.Case:
    """The riser of `riser_control.toml` with an upright vessel, 3 m by 10 m, at a level of 2 m."""
    vessel = {
        "orientation": "vertical",
        "diameter": "3 m",
        "length": "10 m",
        "low_level": "1 m",
        "normal_level": "2 m",
        "gas_valve_cv": 20,
        "gas_downstream_pressure": "40 bara",
    }
    values = {key.replace("__", "."): value for key, value in changes.items()}
    case = slugsim.load_case(CASES / "riser_control.toml")
    return case.with_values(QUICK | {"sizing.vessel": vessel}).with_values(values)


def shut_vessel_errors() -> tuple[float, float]:
    """The largest errors of its pressure and of its rise in level, while what arrives doubles the
    first. The gas is ideal, and the liquid incompressible."""
    shut = {f"sizing__vessel__{name}_valve_opening": 0 for name in ("gas", "liquid")}
    out = slugsim.run(
        with_vessel(pipe__choke_opening=0.07, tracking__duration="40 min", **shut)
    ).outlet
    area, per_pascal = math.pi / 4 * 3**2, 0.023 / (_GAS_CONSTANT * 335)
    level = out.vessel_level.m[0] + out.cumulative_liquid.m / area
    gas = out.vessel_pressure.m[0] * per_pascal * area * (10 - level[0]) + out.cumulative_gas.m
    pressure = gas / (per_pascal * area * (10 - level))
    if pressure[-1] < 1.5 * pressure[0]:
        raise ValueError("the vessel's pressure hardly rose")
    rise = np.abs(out.vessel_level.m - level).max() / np.ptp(level)
    return float(np.abs(out.vessel_pressure.m / pressure - 1).max()), float(rise)


def large_vessel_errors() -> list[float]:
    """The period, the swing and the surge of a riser's cycle into a gas space of 80,000 m³ whose
    valve is fixed, over those at a fixed pressure, less 1."""
    case = with_vessel(tracking__duration="2 h", tracking__mean_flow=True)
    opening = slugsim.steady(case).steady.gas_valve_opening
    huge = {"diameter": "100 m", "length": "12 m", "gas_valve_opening": opening}
    runs = (
        slugsim.run(case.with_values({f"sizing.vessel.{key}": v for key, v in huge.items()})),
        slugsim.run(case.with_values({"sizing.vessel": None})),
    )
    solved, fixed = (
        np.array([r.tracking.period.m, r.tracking.cycle_swing.m, r.sizing.tracked_surge_volume.m])
        for r in runs
    )
    return (solved / fixed - 1).tolist()


def riser_run(
    opening: float, setpoint: str | None = None, hours: float = 12, **tracking: Any
) -> list[float]:
    """The last quarter's mean opening, mean inlet pressure, and range of its 2 min mean."""
    values: dict[str, Any] = {"pipe.choke_opening": opening, "tracking.duration": f"{hours} h"}
    values |= {f"tracking.{name}": value for name, value in tracking.items()}
    if setpoint:
        loop = {"measure": "inlet_pressure", "acts_on": "choke", "setpoint": setpoint}
        tuning = {"gain": "0.04 1/bar", "integral_time": "2 h", "stroke_time": "120 s"}
        values["controllers"] = [loop | tuning | {"start": "1 h"}]
    out = slugsim.run(
        slugsim.load_case(CASES / "riser_control.toml").with_values(QUICK | values)
    ).outlet
    late, pressure = out.time.m > 0.75 * out.time.m[-1], out.inlet_pressure.m / 1e5
    slow = scipy.ndimage.uniform_filter1d(pressure, round(120 / out.time.m[1]))
    return [
        float(x)
        for x in (out.choke_opening[late].mean(), pressure[late].mean(), np.ptp(slow[late]))
    ]


def second_methods() -> str:
    """The table of the manual."""
    rate = slugsim.steady(liquid_well()).steady.wells[0].liquid_rate.m
    pairs = [tubing_and_route(), tubing_and_route("50000 Sm3/d"), tubing_and_route(heated=True)]
    field = slugsim.run(calm_field(tracking__duration="8 h"))
    mean_flow = slugsim.run(calm_field(tracking__duration="8 h", tracking__mean_flow=True))

    def percent(*errors: float) -> str:
        return "; ".join(f"{100 * error:+z.2f}%" for error in errors)

    rows = [
        ("A liquid well's rate, against the hand solution", percent(rate / hand_rate() - 1)),
        (
            "A live-oil well with tubing, against the same well in the route: alone; with lift "
            "gas; with an energy balance",
            percent(*(first / second - 1 for first, second in pairs)),
        ),
        (
            "The three wells of `field` in a calm run of the mean flow, against steady",
            percent(*settled_errors(mean_flow)),
        ),
        ("The same with slugs", percent(*settled_errors(field))),
        (
            "Their oil, water and gas, and the vessel's mass: the worst balance from the files",
            "; ".join(f"{error:.0e}" for error in _saved_imbalances(field).values()),
        ),
        ("A shut vessel's pressure and level, against the gas law", percent(*shut_vessel_errors())),
        (
            "A riser's period, swing and surge into a very large vessel, against a fixed pressure",
            percent(*large_vessel_errors()),
        ),
    ]
    return table(("Check", "Error"), rows)


def holds_still() -> str:
    """The `field` template with no controller, as its duration, its cells and its seed change."""
    case = slugsim.load_case(CASES / "field.toml").with_values(QUICK | {"controllers": None})
    changes: dict[str, dict[str, Any]] = {
        "As it stands, for 8 h": {},
        "For 32 h": {"tracking.duration": "32 h"},
        "Cells half as long": {"tracking.section_length": "17.7 m"},
        "Another seed": {"tracking.seed": 2},
    }
    rows = []
    for name, values in changes.items():
        run = slugsim.run(case.with_values(values)).tracking
        oil, vessel = run.production.mean_oil_rate.m * _DAY, run.vessel
        trips = vessel.trips * _DAY / run.duration.m
        rows.append(
            (name, oil, run.period.m, trips, vessel.peak_level.m, vessel.peak_pressure.m / 1e5)
        )
    header = "Oil [Sm³/d]", "Period [s]", "Trips a day", "Peak level [m]", "Peak pressure [bara]"
    return table(("Run", *header), rows)


def riser_control() -> str:
    """The riser of `cases/riser_control.toml` with a fixed choke, and under control."""
    runs = [("Fixed", (opening,)) for opening in (0.07, 0.075, 0.08, 0.1, 0.122)]
    runs.append(("PI from 1 h, at 71.4 bara", (0.1, "71.4 bara")))
    rows = [(name, *riser_run(*given)) for name, given in runs]
    for cell in ("31 m", "16 m", "8 m"):
        found = riser_run(0.075, mean_flow=True, section_length=cell)
        rows.append((f"Fixed; the mean flow on cells of {cell}", *found))
    shown = [
        (name, f"{opening:.1%}", f"{mean:.1f}", f"{swing:.2f}")
        for name, opening, mean, swing in rows
    ]
    return table(("Choke", "Opening", "Inlet pressure [bara]", "Slow swing [bar]"), shown)


def _random_well(
    random: np.random.Generator, k: int, length: float, hours: float, live: bool
) -> dict[str, Any]:
    depth, pick = random.uniform(1000, 3500), random.random
    well: dict[str, Any] = {
        "name": f"W{k}",
        "position": f"{length * random.uniform(0, 0.8) * (pick() < (0.6 if k else 0.15))} m",
        "productivity_index": f"{math.exp(random.uniform(math.log(2), math.log(200)))} Sm3/d/bar",
        "reservoir_pressure": f"{depth * random.uniform(0.075, 0.125) + 20} bara",
        "temperature": f"{20 + 0.028 * depth} degC",
        "gas_oil_ratio": f"{math.exp(random.uniform(math.log(15), math.log(400)))} Sm3/Sm3",
        "tubing": {
            "diameter": f"{random.choice([2.992, 3.958, 4.892, 6.184])} in",
            "depth": f"{depth} m",
        },
    }
    change: dict[str, Any] = {
        "reservoir_pressure": f"{depth * random.uniform(0.05, 0.12) + 20} bara"
    }
    if pick() < 0.1:  # a pump, or a well that is only known by its curve at the line
        well |= {"tubing": None, "productivity_index": f"{random.uniform(2, 20)} Sm3/d/bar"}
    if live:
        well["water_cut"] = max(random.uniform(-0.2, 0.9), 0)
        change = {"water_cut": random.uniform(0, 0.95)} if pick() < 0.5 else change
    if pick() < 0.35:
        well["lift_gas"] = f"{random.uniform(1e4, 1e5)} Sm3/d"
        change = {"lift_gas": "0 Sm3/d"} if pick() < 0.4 else change
    if pick() < 0.5:
        well |= {"choke_cv": random.uniform(10, 100), "choke_opening": random.uniform(0.2, 1)}
        change = {"choke_opening": 0} if pick() < 0.5 else change
    if pick() < 0.4:
        start = random.uniform(0.1, 0.4) * hours
        well["schedule"] = [
            {"time": f"{start} h"},
            {"time": f"{start * random.uniform(1, 1.5)} h"} | change,
        ]
    return {key: value for key, value in well.items() if value is not None}


def _random_loops(
    random: np.random.Generator, case: slugsim.Case, tables: dict[str, Any]
) -> list[dict[str, Any]]:
    """Loops with tunings that nobody chose, so some are unstable and some have the wrong sign."""
    steady, loops = slugsim.steady(case).steady, []
    targets = ["choke"] * ("choke_cv" in tables["pipe"])
    targets += [w["name"] for w in tables["wells"] if {"lift_gas", "choke_cv"} & set(w)]
    targets += ["gas_valve"] * ("vessel" in tables["sizing"] and random.random() < 0.3)
    for target in random.permutation(targets)[: random.integers(0, 3)].tolist():
        loop = {
            "measure": "vessel_pressure" if target == "gas_valve" else "inlet_pressure",
            "acts_on": target,
            "gain": f"{random.choice([1, 1, 1, -1]) * math.exp(random.uniform(-5, -1))} 1/bar",
            "integral_time": f"{math.exp(random.uniform(4, 9))} s",
            "stroke_time": f"{random.choice([0, 20, 120])} s",
            "start": f"{random.choice([1, 900])} s",
        }
        pressure = steady.outlet_pressure if target == "gas_valve" else steady.inlet_pressure
        loops.append(loop | {"setpoint": pressure * random.uniform(0.9, 1.1)})
    return loops


def random_system(seed: int) -> slugsim.Case:
    """One to five wells on 1 to 15 km of hilly line, most with a riser, a choke and a vessel."""
    random = np.random.default_rng([seed, 25])
    length, pressure, hours, pick = (
        random.uniform(1e3, 1.5e4),
        random.uniform(8, 50),
        4,
        random.random,
    )
    x = np.r_[0, np.sort(random.uniform(0.05, 0.95, random.integers(0, 5))), 1] * length
    z = np.r_[0, np.cumsum(np.diff(x) * np.sin(np.radians(random.normal(0, 0.7, x.size - 1))))]
    if pick() < 0.7:
        x, z = np.r_[x, length + (height := random.uniform(50, 500))], np.r_[z, z[-1] + height]
    live, count = pick() < 0.8, random.integers(1, 6)
    tables: dict[str, Any] = {
        "name": f"Random system {seed}",
        "pipe": {
            "diameter": f"{random.uniform(5, 8) * math.sqrt(count)} in",
            "roughness": "0.045 mm",
            "profile": [[f"{a} m", f"{b} m"] for a, b in zip(x, z, strict=True)],
        },
        "flow": {"outlet_pressure": f"{pressure} bara"},
        "wells": [_random_well(random, k, length, hours, live) for k in range(count)],
        "sizing": {"pigging": False},
        "tracking": {"duration": f"{hours} h", "warm_up": "1 h", "seeds": 1, "grid_check": False},
    }
    if live:
        tables["fluid"] = LIVE_OIL | {"api_gravity": random.uniform(22, 45)}
    else:
        tables["liquid"] = {
            "density": "840 kg/m^3",
            "viscosity": "4 cP",
            "surface_tension": "20 mN/m",
        }
        tables["gas"] = {"specific_gravity": 0.7}
    if live and pick() < 0.6:
        tables["pipe"] |= {"heat_transfer": "3 W/m^2/K", "ambient_temperature": "6 degC"}
    else:
        tables["flow"]["temperature"] = "50 degC"
    if pick() < 0.6:
        tables["pipe"] |= {
            "choke_cv": random.uniform(100, 300) * count,
            "choke_opening": random.uniform(0.2, 1),
        }
    if pick() < 0.15:
        tables["pigs"] = [{"time": "30 min"}]
    if pick() < 0.75:
        bore = random.uniform(1.5, 4)
        tables["sizing"]["vessel"] = {
            "orientation": "horizontal" if pick() < 0.7 else "vertical",
            "heads": "elliptical",
            "diameter": f"{bore} m",
            "length": f"{bore * random.uniform(2.5, 4)} m",
            "gas_valve_cv": random.uniform(50, 300) * count,
            "gas_downstream_pressure": f"{pressure * random.uniform(0.3, 0.85)} bara",
            "high_trip_pressure": f"{1.2 * pressure} bara",
        }
        wet = all(well.get("water_cut") for well in tables["wells"])
        tables["sizing"]["phases"] = 3 if wet and pick() < 0.5 else 2
    case = changed(tables, {})
    return case.with_values({"controllers": _random_loops(random, case, tables)})


def exercise(seed: int) -> dict[str, Any]:
    """The figures of one random system. It is empty if none of its wells can flow."""
    try:
        case = random_system(seed)
    except slugsim.InputError as error:
        if "cannot flow" in str(error):
            return {}
        raise
    try:
        run = slugsim.run(case)
    except slugsim.SolveError as error:
        return {"stop": str(error)}
    codes = {warning.code for warning in run.warnings}
    return {"balance": max(_saved_imbalances(run).values()), "codes": codes}


def random_systems(count: int = 100) -> str:
    """Seeds are taken in order, but for those in which no well can flow."""
    with ProcessPoolExecutor() as pool:
        runs = [run for run in pool.map(exercise, range(round(1.15 * count))) if run][:count]
    ended = [run for run in runs if "stop" not in run]
    rows: list[tuple[str, Any]] = [
        ("Systems; those that ran to the end", f"{len(runs)}; {len(ended)}"),
        (
            "Worst balance of oil, water, gas or the vessel, from the files",
            f"{max(r['balance'] for r in ended):.0e}",
        ),
    ]
    for what, code in (
        ("a well dies", "well_dies"),
        ("the vessel trips", "vessel_trips"),
        ("a step was forced", "step_forced"),
    ):
        rows.append((f"Those in which {what}", sum(code in run["codes"] for run in ended)))
    return table(("Figure", "Value"), rows)
