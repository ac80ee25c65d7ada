"""The tracker's speed."""

import math
import time
from importlib.util import find_spec
from typing import Any

import slugsim
from validation.benchmarks.measure import Row, alone
from validation.conditions import wet_gas
from validation.page import CASES

# Methane over n-decane at 20 bara and 25 °C, as NeqSim's equation of state has them.
LINE = {
    "pipe": {"diameter": "0.2 m", "length": "1 km"},
    "liquid": {"density": "715 kg/m^3", "viscosity": "0.7 cP", "surface_tension": "20 mN/m"},
    "gas": {"density": "13.4 kg/m^3", "viscosity": "0.0115 cP"},
    "flow": {"liquid": "1 m/s", "gas": "3 m/s", "outlet_pressure": "20 bara"},
    "tracking": {"inlet_slug_length": "6 m", "duration": "10 h"},
    "sensors": [{"name": "end", "position": "900 m", "rate": "1 Hz"}],
}


def neqsim_speed(seconds: float = 20.0) -> float:
    """Simulated over wall time for the same line in 50 cells, with the settings that NeqSim's
    documentation gives for liquid-rich transients."""
    import jpype
    from neqsim import jneqsim

    def flash(methane: float) -> Any:
        system = jneqsim.thermo.system.SystemSrkEos(298.15, 20.0)
        for name, moles in (("methane", methane), ("nC10", 1 - methane)):
            system.addComponent(name, moles)
        system.setMixingRule("classic")
        jneqsim.thermodynamicoperations.ThermodynamicOperations(system).TPflash()
        system.initProperties()
        return system

    even = flash(0.5)
    phases = [(even.getPhase("oil"), 1.0), (even.getPhase("gas"), 3.0)]
    masses = [phase.getDensity("kg/m3") * speed * math.pi * 0.01 for phase, speed in phases]
    moles = [mass / phase.getMolarMass() for mass, (phase, _) in zip(masses, phases, strict=True)]
    methane = sum(
        n * phase.getComponent(0).getx() for n, (phase, _) in zip(moles, phases, strict=True)
    )
    stream = jneqsim.process.equipment.stream.Stream("feed", flash(methane / sum(moles)))
    stream.setFlowRate(sum(masses), "kg/sec")
    stream.run()
    line = jneqsim.process.equipment.pipeline.TwoFluidPipe("line", stream)
    settings = {
        "Length": (1000.0,),
        "Diameter": (0.2,),
        "NumberOfSections": (50,),
        "OutletPressure": (20.0, "bara"),
    }
    switches = (
        "EnableInterfacialPressure",
        "ImplicitInterfacialPressureCoupling",
        "EnableCoupledPressureMomentum",
        "AllowOutletPhaseBackflow",
    )
    for name, values in (settings | dict.fromkeys(switches, (True,))).items():
        getattr(line, f"set{name}")(*values)
    line.run()
    started = time.perf_counter()
    while (elapsed := time.perf_counter() - started) < seconds:
        line.runTransient(1.0, jpype.JClass("java.util.UUID").randomUUID())
    return float(line.getSimulationTime()) / elapsed


def figures(case: Any, changes: dict[str, Any], repeats: int = 3) -> tuple[float, float]:
    """Times real time, and nanoseconds for each cell and step: the best of some runs."""
    case = case if isinstance(case, slugsim.Case) else slugsim.load_case(case)
    case = case.with_values(changes).with_values({"tracking.seeds": 1})
    runs = [slugsim.run(case).tracking for _ in range(repeats)]
    t = min(runs, key=lambda t: t.wall_time)
    return float(t.simulated_time / t.wall_time), t.wall_time.m_as("ns") / t.cell_steps


def against_neqsim() -> list[Row]:
    """One core each."""
    (ours, cost), work = figures(LINE, {}, 9), "Tracking 1 km with 6 m slugs, times real time"
    if not find_spec("neqsim"):
        return [(work, f"{ours:,.0f}", "NeqSim is not installed", "–")]
    peer = alone(neqsim_speed)[0]
    ours, cost = max((ours, cost), figures(LINE, {}, 9))
    text = f"{ours:,.0f}, at {cost:.0f} ns a cell and step"
    return [(work, text, f"NeqSim {peer:.2f}", f"{ours / peer:,.0f}")]


def cost_of(kind: str, length: int, hours: int) -> float:
    """Nanoseconds for each cell and step. Cells keep one size, and a pig runs each hour."""
    changes = {"pipe.length": f"{length} km", "tracking.duration": f"{hours} h"}
    changes |= {"tracking.warm_up": "1 h", "sensors": LINE["sensors"]}
    if kind == "slugs":  # at 150 bara, 100 km stays in slug flow
        return figures(LINE, changes | {"flow.outlet_pressure": "150 bara"})[1]
    case = wet_gas(tracking__section_length="50 m", schedule=[{"time": "1 h", "gas": "3 m/s"}])
    if kind == "pigs":
        case = case.with_values({"pigs": [{"time": f"{hour} h"} for hour in range(hours)]})
    return figures(case, changes)[1]


def scaling() -> list[Row]:
    """Each kind of line, longer and for longer, in a process of its own."""
    rows = []
    for kind, hours in (("slugs", 1), ("wet gas", 10), ("pigs", 10)):
        sizes = [(10, hours), (100, hours), (10, 10 * hours), (100, 10 * hours)]
        (first, least), *others = (alone(cost_of, kind, *size) for size in sizes)
        costs, memories = zip(*others, strict=True)
        listed = [", ".join(f"{value:.0f}" for value in values) for values in (costs, memories)]
        rows.append(
            (
                f"A cell's step with {kind}: 10 times the length, the duration, and both",
                "{} ns; {} MB".format(*listed),
                f"10 km for {hours} h: {first:.0f} ns; {least:.0f} MB",
                f"{max(costs) / first:.2f} at most",
            )
        )
    return rows


def terrain() -> list[Row]:
    """The hilly case beside a level line as long."""
    hilly = figures(CASES / "hilly.toml", {})[0]
    level = figures(CASES / "hilly.toml", {"pipe.profile": None, "pipe.length": "20 km"})[0]
    return [
        (
            "Hilly 20 km line, times real time",
            f"{hilly:,.0f}",
            f"level line {level:,.0f}",
            f"{hilly / level:.2f}",
        )
    ]


def wet_gas_ramp() -> list[Row]:
    """48 h of a 24 in line whose rates rise fivefold in an hour, beside the hilly case's 24 h."""
    rates = [{"liquid": f"{10 * gas} bbl/d", "gas": f"{gas} MMscf/d"} for gas in (40, 200)]
    case = wet_gas(
        pipe={"diameter": "24 in", "length": "40 km", "roughness": "0.045 mm"},
        gas={"molar_mass": "19 g/mol", "z_factor": 0.88, "viscosity": "0.013 cP"},
        flow=rates[0] | {"outlet_pressure": "70 bara", "temperature": "15 degC"},
        schedule=[{"time": "1 h"}, {"time": "2 h"} | rates[1]],
        tracking__duration="48 h",
    )
    cases = case, slugsim.load_case(CASES / "hilly.toml").with_values({"tracking.seeds": 1})
    ours, hilly = (min(slugsim.run(c).tracking.wall_time.m for _ in range(3)) for c in cases)
    return [
        (
            "48 h of a 40 km wet gas ramp",
            f"{ours:.2f} s",
            f"`hilly.toml` {hilly:.2f} s",
            f"{ours / hilly:.2f}",
        )
    ]
