"""Three fluids as a laboratory reports them, beside NeqSim's Peng-Robinson equation."""

import math
from importlib.util import find_spec
from typing import Any

import numpy as np

import slugsim
from slugsim._case import model
from slugsim._case.composition import mixture_and_water
from slugsim._fluids.components import Mixture
from slugsim._fluids.flash import flashed
from slugsim._fluids.phase_envelope import saturation_pressure
from validation.page import table

_PURE = {
    "N2": "nitrogen",
    "CO2": "CO2",
    "H2S": "H2S",
    "C1": "methane",
    "C2": "ethane",
    "C3": "propane",
    "iC4": "i-butane",
    "nC4": "n-butane",
    "iC5": "i-pentane",
    "nC5": "n-pentane",
}
_CUTS = ("C6", "C7", "C8", "C9", "C10+")
# Made-up analyses of the usual kind: mol% in the order above, and each cut's g/mol and kg/m³.
_ANALYSES = {
    "Lean gas": (
        (0.6, 2.4, 0.0, 87.2, 5.1, 2.0, 0.35, 0.6, 0.22, 0.2, 0.27, 0.33, 0.28, 0.13, 0.32),
        ((85, 667), (92, 735), (105, 758), (119, 773), (165, 805)),
    ),
    "Rich condensate": (
        (0.7, 3.3, 0.5, 72.6, 7.9, 4.1, 0.7, 1.5, 0.55, 0.65, 0.85, 1.2, 1.25, 0.8, 3.4),
        ((85, 667), (92, 738), (105, 762), (119, 778), (205, 826)),
    ),
    "Volatile oil": (
        (0.5, 2.1, 0.0, 52.3, 8.8, 5.8, 1.0, 2.7, 1.0, 1.4, 1.8, 2.9, 3.1, 2.1, 14.5),
        ((85, 667), (93, 733), (106, 757), (120, 775), (245, 852)),
    ),
}
FLUIDS = tuple(_ANALYSES)
_LINE_STATES = ((120, 50), (100, 5), (70, 25), (40, 5), (20, 40))  # bara and °C
_RESERVOIR = (20, 60, 100)  # °C


def fluid_table(name: str) -> dict[str, Any]:
    """The `[fluid]` of a case."""
    moles, cuts = _ANALYSES[name]
    fractions = {
        cut: {"molar_mass": f"{mass} g/mol", "density": f"{density} kg/m^3"}
        for cut, (mass, density) in zip(_CUTS, cuts, strict=True)
    }
    return {"composition": dict(zip((*_PURE, *_CUTS), moles, strict=True)), "fractions": fractions}


def mixture(name: str) -> Mixture:
    """The fluid as slugsim flashes it."""
    return mixture_and_water(model.Fluid.model_validate(fluid_table(name)), [])[0]


def line_case(name: str) -> slugsim.Case:
    """A hilly 30 km line that cools, from about 100 bara and 60 °C."""
    profile = [["0 km", "-150 m"], ["12 km", "-110 m"], ["20 km", "-140 m"], ["30 km", "0 m"]]
    pipe = {"diameter": "12 in", "roughness": "0.04 mm", "profile": profile}
    pipe |= {"heat_transfer": "10 W/m^2/K", "ambient_temperature": "5 degC"}
    flow = {"mass": "35 kg/s", "outlet_pressure": "70 bara", "inlet_temperature": "60 degC"}
    return slugsim.load_case({"pipe": pipe, "fluid": fluid_table(name), "flow": flow})


class Peer:
    """The same analysis in NeqSim, with its own split of the plus fraction and its own terms."""

    def __init__(self, name: str) -> None:
        from neqsim import jneqsim

        moles, cuts = _ANALYSES[name]
        self.system = system = jneqsim.thermo.system.SystemPrEos(298.15, 50.0)
        system.getCharacterization().setTBPModel("PedersenPR")
        for own, amount in zip(_PURE.values(), moles, strict=False):
            if amount:
                system.addComponent(own, amount)
        for cut, amount, (mass, density) in zip(_CUTS, moles[len(_PURE) :], cuts, strict=True):
            add = system.addPlusFraction if cut.endswith("+") else system.addTBPfraction
            add(cut.rstrip("+"), amount, 1e-3 * mass, 1e-3 * density)
        system.getCharacterization().getLumpingModel().setNumberOfLumpedComponents(12)
        system.getCharacterization().characterisePlusFraction()
        system.setMixingRule("classic")
        self.operations = jneqsim.thermodynamicoperations.ThermodynamicOperations(system)

    def phases(self, bara: float, celsius: float) -> int:
        """Flash, and return the number of phases."""
        self.system.setPressure(float(bara))
        self.system.setTemperature(273.15 + celsius)
        self.operations.TPflash()
        return int(self.system.getNumberOfPhases())

    def liquid_fraction(self, bara: float, celsius: float) -> float:
        """The liquid's share of the mass, where there are two phases."""
        return 1 - float(self.system.getWtFraction(0)) if self.phases(bara, celsius) > 1 else 0.0

    def saturation_pressure(self, celsius: float) -> float:
        """The highest pressure with two phases in bara, by bisection."""
        inside, outside = 60.0, 700.0
        for _ in range(16):
            middle = math.sqrt(inside * outside)
            two = self.phases(middle, celsius) > 1
            inside, outside = (middle, outside) if two else (inside, middle)
        return inside


def beside_neqsim() -> str:
    """Saturation pressures, and the liquid's share of the mass as read from the table."""
    if not find_spec("neqsim"):
        raise FileNotFoundError(2, "", "The package neqsim")
    rows = []
    for name in FLUIDS:
        own, peer = mixture(name), Peer(name)
        for celsius in _RESERVOIR:
            ours = saturation_pressure(own, 273.15 + celsius) / 1e5
            kind = "Bubble" if "oil" in name else "Dew"
            theirs = peer.saturation_pressure(celsius)
            rows.append((name, f"{kind} point at {celsius} °C, bara", ours, theirs))
        for bara, celsius in _LINE_STATES:
            gas = flashed(own).state(np.array(1e5 * bara), np.array(273.15 + celsius)).gas_fraction
            ours, theirs = 100 * (1 - float(gas)), 100 * peer.liquid_fraction(bara, celsius)
            rows.append((name, f"Liquid at {bara} bara and {celsius} °C, mass%", ours, theirs))
    header = "Fluid", "Quantity", "slugsim", "NeqSim", "Difference"
    return table(header, [(*row, f"{row[2] / row[3] - 1:+.1%}") for row in rows])
