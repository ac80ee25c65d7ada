"""What a steady result holds of its water, its solids and its fluid's phase envelope."""

from typing import Any

import numpy as np

from slugsim._flow.point import ATMOSPHERE
from slugsim._fluids.blend import apart
from slugsim._fluids.flash import mixture_of
from slugsim._fluids.phase_envelope import envelope_of
from slugsim._record import build
from slugsim._results.line import PhaseBoundaries
from slugsim._steady.march import SteadySolution
from slugsim._steady.profile import Profile
from slugsim._steady.solids import SolidMargins

_HYDRATE_POINTS, _HYDRATE_REACH = 40, 1.5  # and the highest pressure, over that of the line


def water_and_solids(profile: Profile, solids: SolidMargins) -> dict[str, Any]:
    """The columns of `profile.csv` that only some lines have."""
    units, columns = profile.units, {"hydrate_margin": solids.hydrate, "wax_margin": solids.wax}
    found = {name: own[:-1] for name, own in columns.items() if np.isfinite(own).any()}
    if units.water_cut.any():
        found["water_cut"] = units.water_cut
        found["water_holdup"] = units.water_share * units.mean_holdup
    return found | ({"inhibitor_share": solids.strength[:-1]} if solids.inhibitor else {})


def phase_boundaries(march: SteadySolution) -> PhaseBoundaries | None:
    """The envelope of a composition, and the hydrate curve of a fluid with water."""
    fluid, solids = march.line.fluid, march.line.solids
    blend, parts = apart(fluid), []
    if mixture := mixture_of(blend.own.dry if blend else fluid):
        kelvin, pressure, is_dew = envelope_of(mixture)
        parts.append((np.where(is_dew, "dew", "bubble"), kelvin, pressure))
    if solids.is_wet and solids.has_hydrates:
        lowest = min(5 * ATMOSPHERE, march.outlet_pressure)
        pressure = np.geomspace(lowest, _HYDRATE_REACH * march.highest_pressure, _HYDRATE_POINTS)
        names = np.full(pressure.size, "hydrate")
        parts.append((names, solids.hydrate_temperature(pressure), pressure))
    if not sum(own[0].size for own in parts):
        return None
    names, kelvin, pressure = map(np.concatenate, zip(*parts, strict=True))
    return build(PhaseBoundaries, line=names, temperature=kelvin, pressure=pressure)
