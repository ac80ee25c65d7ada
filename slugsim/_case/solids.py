"""What a case says of hydrates and wax."""

import math
from functools import lru_cache

import numpy as np

from slugsim._case import model
from slugsim._errors import Notice
from slugsim._fluids.black_oil import BlackOil
from slugsim._fluids.blend import apart
from slugsim._fluids.components import Mixture
from slugsim._fluids.fixed import Fixed
from slugsim._fluids.flash import mixture_of
from slugsim._fluids.fluid import AIR_MOLAR_MASS, Fluid
from slugsim._fluids.mixture import GAS, Flasher
from slugsim._fluids.solids import GRAVITIES, Solids

_FORMERS = ("Methane", "Ethane", "n-Propane")
_NATURAL_GAS = 0.5  # the least share of those in a composition's gas, for the correlation to apply
_FORMING = (30e5, 283.15)  # Pa and K, near the hydrate curve: a composition's gas is taken there
_SOUR_H2S, _SOUR_CO2 = 0.005, 0.1  # the mole fractions over which a gas is not sweet


@lru_cache(maxsize=64)
def _forming_gas(mixture: Mixture) -> tuple[bool, Mixture, float]:
    """Whether a mixture has a gas where hydrates form, that gas, and its molar mass."""
    flasher = Flasher(mixture)
    split = flasher.split(*np.array(_FORMING)[:, None])
    gas = split.moles[0, GAS]
    exists = bool(split.share[0, GAS] > 0)
    return exists, mixture._replace(moles=tuple(gas)), float(gas @ flasher.masses)


def solids_of(case: model.CaseModel, fluid: Fluid, notices: list[Notice]) -> Solids:
    """The hydrate curve or the gas for the correlation, and the wax appearance temperature."""
    given = case.fluid
    if isinstance(fluid, Fixed) or given is None:
        if not (isinstance(fluid, Fixed) and fluid.gas.natural and fluid.water_cut):
            return Solids()
        return Solids(None, fluid.gas.molar_mass / AIR_MOLAR_MASS, is_wet=True)
    wet = apart(fluid)
    dry = wet.own.dry if wet else fluid
    molar_mass, sour = getattr(dry, "gas_molar_mass", dry.standard.gas_molar_mass), False
    streams = [*case.wells, *case.sources]
    if isinstance(dry, BlackOil) and not (dry.gas_oil_ratio or streams):
        molar_mass = math.nan
    if mixture := mixture_of(dry):
        exists, gas, own_molar_mass = _forming_gas(mixture)
        if exists and gas.share(*_FORMERS) > _NATURAL_GAS:
            molar_mass = own_molar_mass
        elif not (dry.standard.gas and not exists and mixture.share(*_FORMERS)):
            molar_mass = math.nan  # and otherwise it is an oil whose gas is all dissolved there
        sour = mixture.share("HydrogenSulfide") > _SOUR_H2S
        sour = sour or mixture.share("CarbonDioxide") > _SOUR_CO2
    has_water = fluid.standard.water > 0 or any(own.water_cut for own in streams)
    found = Solids(
        given.hydrate_curve,
        max(molar_mass / AIR_MOLAR_MASS, GRAVITIES[0]),
        given.wax_temperature or math.nan,
        bool(has_water or given.hydrate_curve or given.aqueous),
        sour,
    )
    if mixture and found.is_wet and not found.has_hydrates:
        message = (
            "Hydrates are not checked, since the correlation is for natural gas. Give "
            "fluid.hydrate_curve."
        )
        notices.append(Notice("hydrate_range", message))
    return found
